//! Opening what the flags name.

use std::ffi::OsString;
use std::path::Path;

use clap::ArgMatches;
use terrainguard::internal::read_site_lists;
use terrainguard::{Error, Network, Options, Raster, Result, Site, Zone};

use crate::arguments;

/// Each path that a flag was given.
pub fn paths<'a>(arguments: &'a ArgMatches, flag: &str) -> impl Iterator<Item = &'a Path> + use<'a> {
    arguments.try_get_many::<OsString>(flag).ok().flatten().into_iter().flatten().map(Path::new)
}

/// Reads the sites and the zones into `options`, and returns the guards of a layout.
pub fn read_rules(arguments: &ArgMatches, options: &mut Options) -> Result<Vec<Site>> {
    let count = |flag: &str| paths(arguments, flag).count();
    let roles = ["guards", "sites", "existing", "gateway"];
    let sources: Vec<&Path> = roles.into_iter().flat_map(|role| paths(arguments, role)).collect();
    let mut lists = read_site_lists(&sources, options)?.into_iter();
    let [guards, sites, existing, gateway] =
        roles.map(|role| Vec::from_iter(lists.by_ref().take(count(role)).flatten()));
    let zones = |flag: &str| {
        paths(arguments, flag)
            .map(|source| Zone::read(source, options))
            .collect::<Result<Vec<_>>>()
            .map(|lists| lists.concat())
    };
    (options.forbid, options.ignore, options.allow) =
        (zones("forbid")?, zones("ignore")?, Some(zones("allow")?).filter(|_| count("allow") > 0));
    (options.sites, options.existing) = (Some(sites).filter(|_| count("sites") > 0), existing);
    options.gateway = Some(gateway).filter(|_| count("gateway") > 0);
    Ok(guards)
}

pub fn network(arguments: &ArgMatches, options: &Options) -> Result<Network> {
    let last = |flag: &str| paths(arguments, flag).last();
    let Some((dem, line)) = last("dem").zip(paths(arguments, "line").next()) else {
        return Ok(Network::of_table(last("profile").unwrap_or(Path::new(""))));
    };
    let open = |flag: &str, path| {
        let opened = Raster::open(path, &arguments::options_of_raster(arguments, flag)?);
        opened.map_err(|error| {
            Error::new(error.kind(), error.to_string().replace("--z-unit", &format!("--{flag}-z-unit")))
        })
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
    Ok(paths(arguments, "line").skip(1).fold(Network::of_lines(&raster, line), Network::and_lines))
}
