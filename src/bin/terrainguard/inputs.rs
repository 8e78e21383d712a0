//! Opening what the flags name.

use std::ffi::OsString;
use std::path::Path;

use clap::ArgMatches;
use terrainguard::internal::read_site_lists;
use terrainguard::{CameraModel, Near, Network, Options, Raster, Result, Site, Target, Zone};

use crate::arguments;

/// Each path that a flag was given.
pub fn paths<'a>(arguments: &'a ArgMatches, flag: &str) -> impl Iterator<Item = &'a Path> + use<'a> {
    arguments.try_get_many::<OsString>(flag).ok().flatten().into_iter().flatten().map(Path::new)
}

/// All that is in the sources of one flag.
fn read_all<T: Clone>(arguments: &ArgMatches, flag: &str, read: impl Fn(&Path) -> Result<Vec<T>>) -> Result<Vec<T>> {
    Ok(paths(arguments, flag).map(read).collect::<Result<Vec<_>>>()?.concat())
}

/// Reads the points, the areas, the sites and the zones into `options`, and returns the guards of a layout.
pub fn read_rules(arguments: &ArgMatches, options: &mut Options) -> Result<Vec<Site>> {
    let points = read_all(arguments, "points", |source| Target::read_points(source, options))?;
    options.targets = [points, read_all(arguments, "area", |source| Target::read_areas(source, options))?].concat();
    options.camera_models = read_all(arguments, "camera-models", |source| CameraModel::read(source, options))?;
    options.near = read_all(arguments, "near", |source| Near::read(source, options))?;
    let count = |flag: &str| paths(arguments, flag).count();
    let roles = ["guards", "sites", "existing", "gateway", "keep", "extra-sites"];
    let sources: Vec<&Path> = roles.into_iter().flat_map(|role| paths(arguments, role)).collect();
    let mut lists = read_site_lists(&sources, options)?.into_iter();
    let [guards, sites, existing, gateway, keep, extra_sites] =
        roles.map(|role| Vec::from_iter(lists.by_ref().take(count(role)).flatten()));
    let zones = |flag: &str| read_all(arguments, flag, |source| Zone::read(source, options));
    (options.forbid, options.ignore, options.allow) =
        (zones("forbid")?, zones("ignore")?, Some(zones("allow")?).filter(|_| count("allow") > 0));
    (options.sites, options.existing) = (Some(sites).filter(|_| count("sites") > 0), existing);
    options.gateway = Some(gateway).filter(|_| count("gateway") > 0);
    (options.keep, options.extra_sites) = (keep, extra_sites);
    Ok(guards)
}

pub fn network(arguments: &ArgMatches, options: &Options) -> Result<Network> {
    let last = |flag: &str| paths(arguments, flag).last();
    let Some(dem) = last("dem") else {
        return Ok(Network::of_table(last("profile").unwrap_or(Path::new(""))));
    };
    let open = |flag: &str, path| {
        let opened = Raster::open(path, &arguments::options_of_raster(arguments, flag)?);
        opened.map_err(|error| error.with_option_renamed("z-unit", &format!("{flag}-z-unit")))
    };
    let mut raster = Raster::open(dem, options)?;
    if let Some(path) = last("obstacles") {
        raster = raster.with_obstacles(&open("obstacles", path)?);
    }
    for path in paths(arguments, "canopy") {
        raster = raster.and_canopy(&open("canopy", path)?)?;
    }
    let buildings = Vec::from_iter(paths(arguments, "buildings"));
    if !buildings.is_empty() {
        raster = raster.with_all_buildings(&buildings, options)?;
    }
    Ok(paths(arguments, "line").fold(Network::of_raster(&raster), Network::and_lines))
}
