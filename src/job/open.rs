//! Opens the sources that a job's options name.

use std::path::Path;
use std::sync::Arc;

use super::{Job, Profiles};
use crate::dem::Raster;
use crate::error::{Result, fail};
use crate::message::option;
use crate::options::spec::Topic;
use crate::options::stated::{NONE, known_name, spec_of};
use crate::options::{CameraModel, Near, Options, Site, Target, Zone};
use crate::read::read_site_lists;
use crate::secrets::HIDDEN;

impl Job {
    /// Opens the rasters, and reads the sites, zones and targets. The lines are read when the job is run.
    pub(super) fn with_sources_opened(mut self) -> Result<Self> {
        if self.options.stated.sources.is_empty() && self.options.stated.inherited.is_empty() {
            return self.with_water();
        }
        let mut options = Arc::unwrap_or_clone(std::mem::take(&mut self.options));
        read_targets(&mut options)?;
        let guards = read_sites(&mut options)?;
        if !guards.is_empty() {
            Arc::make_mut(&mut self.guards).extend(guards);
        }
        read_zones(&mut options)?;
        self.open_ground(&options)?;
        options.stated.sources.clear();
        Self { options: Arc::new(options), ..self }.with_water()
    }

    fn open_ground(&mut self, options: &Options) -> Result<()> {
        let mut raster = match (options.named_sources("dem").last(), &self.raster) {
            (Some(dem), _) => Some(Raster::open(dem, options)?),
            (None, Some(raster)) => Some(read_as_inherited(raster, options)?),
            (None, None) => None,
        };
        let obstacles = ["obstacles", "canopy", "buildings"];
        if let Some(name) = obstacles.into_iter().find(|name| options.named_sources(name).next().is_some()) {
            match (&raster, &self.profiles) {
                (Some(ground), None) => raster = Some(with_obstacles(ground.clone(), options)?),
                (Some(_), Some(_)) => fail!(
                    Argument,
                    "the job has {name}, and the profile was cut from a raster that has none; cut it from one that has, or add {}",
                    option(name).set_to(NONE)
                ),
                (None, _) => fail!(Argument, "{} cannot be used with a bare profile; give a raster", option(name)),
            }
        }
        self.raster = raster;
        self.lines.extend(options.named_sources("line").map(Path::to_owned));
        if let Some(table) = options.named_sources("profile").last() {
            self.profiles = Some(Profiles::Table(table.to_owned()));
        }
        Ok(())
    }

    /// Puts the sea on the raster, if the options have one.
    fn with_water(mut self) -> Result<Self> {
        let Some(level) = self.options.sea_level else { return Ok(self.resolved()) };
        if self.profiles.is_some() && self.raster.as_ref().and_then(Raster::sea_level) != Some(level) {
            fail!(
                Argument,
                "{} applies as a line is laid on a raster, and this profile is made already",
                option("sea-level")
            );
        }
        self.raster = self.raster.map(|raster| raster.with_sea_level(Some(level)));
        Ok(self.resolved())
    }
}

/// Returns all that is in the sources of the option `name`.
fn read_all<T: Clone>(name: &str, options: &Options, read: fn(&Path, &Options) -> Result<Vec<T>>) -> Result<Vec<T>> {
    Ok(options.named_sources(name).map(|source| read(source, options)).collect::<Result<Vec<_>>>()?.concat())
}

fn read_targets(options: &mut Options) -> Result<()> {
    options.targets.extend(read_all("points", options, |source, options| Target::read_points(source, options))?);
    options.targets.extend(read_all("area", options, |source, options| Target::read_areas(source, options))?);
    let models = read_all("camera-models", options, |source, options| CameraModel::read(source, options))?;
    options.camera_models.extend(models);
    options.near.extend(read_all("near", options, |source, options| Near::read(source, options))?);
    Ok(())
}

/// Reads the sites of each role into `options`, and returns the guards of a layout.
fn read_sites(options: &mut Options) -> Result<Vec<Site>> {
    let roles = ["guards", "sites", "existing", "gateway", "keep", "extra-sites"];
    let sources = Vec::from_iter(roles.into_iter().flat_map(|role| options.named_sources(role)));
    let mut lists = read_site_lists(&sources, options)?.into_iter();
    let [guards, sites, existing, gateway, keep, extra_sites] = roles.map(|role| {
        let count = options.named_sources(role).count();
        (count > 0).then(|| Vec::from_iter(lists.by_ref().take(count).flatten()))
    });
    for (list, more) in [(&mut options.sites, sites), (&mut options.gateway, gateway)] {
        if let Some(more) = more {
            list.get_or_insert_default().extend(more);
        }
    }
    options.existing.extend(existing.unwrap_or_default());
    options.keep.extend(keep.unwrap_or_default());
    options.extra_sites.extend(extra_sites.unwrap_or_default());
    Ok(guards.unwrap_or_default())
}

fn read_zones(options: &mut Options) -> Result<()> {
    let zones = |name: &str| read_all(name, options, |source, options| Zone::read(source, options));
    let (forbid, ignore, allow) = (zones("forbid")?, zones("ignore")?, zones("allow")?);
    options.forbid.extend(forbid);
    options.ignore.extend(ignore);
    if options.named_sources("allow").next().is_some() {
        options.allow.get_or_insert_default().extend(allow);
    }
    Ok(())
}

/// Returns `raster`, which a program has opened. If the job has inherited a way to read it, such as `z-unit`, it is
/// opened again in that way.
fn read_as_inherited(raster: &Raster, options: &Options) -> Result<Raster> {
    let is_of_reading = |name: &&&str| {
        let is_of = |role: &str| name.starts_with(&format!("{role}-")) && raster.has_setting(role);
        spec_of(name).is_some_and(|spec| spec.topic == Topic::Raster)
            || is_of("obstacles")
            || is_of("canopy")
            || (name.starts_with("building-") && raster.has_buildings())
    };
    let inherited =
        Vec::from_iter(options.stated.inherited.iter().filter(is_of_reading).filter(|name| options.states(name)));
    let Some(first) = inherited.first() else { return Ok(raster.clone()) };
    let mut reading = Options::default();
    for (name, value) in raster.settings.iter() {
        let Some(value) = value.as_ref().filter(|value| !value.contains(HIDDEN)) else {
            fail!(
                Argument,
                "the job has {}, and the raster was opened without it; state it, or drop it with none",
                option(first)
            )
        };
        reading.set(name, value)?;
    }
    let named = options.stated.sources.iter().map(|(name, value)| (name.to_string(), value.to_str().map(Arc::from)));
    for (name, value) in options.settings(|_| true).into_iter().chain(named) {
        if let Some(value) = value.filter(|_| inherited.contains(&&&*name)) {
            reading.set(&name, &value)?;
        }
    }
    let dem = reading.named_sources("dem").last().unwrap_or(Path::new(""));
    with_obstacles(Raster::open(dem, &reading)?, &reading)
}

/// Adds to `raster` whatever `options` name as standing on it.
fn with_obstacles(mut raster: Raster, options: &Options) -> Result<Raster> {
    if let Some(path) = options.named_sources("obstacles").last() {
        raster = raster.with_obstacles(&open_other_raster("obstacles", path, options)?);
    }
    for path in options.named_sources("canopy") {
        raster = raster.and_canopy(&open_other_raster("canopy", path, options)?)?;
    }
    let buildings = Vec::from_iter(options.named_sources("buildings"));
    if buildings.is_empty() { Ok(raster) } else { raster.with_all_buildings(&buildings, options) }
}

/// Opens the obstacles or a canopy. Each has options of its own: `canopy-z-unit` is the canopy's `z-unit`.
fn open_other_raster(role: &str, path: &Path, options: &Options) -> Result<Raster> {
    let mut reading = Options::default();
    for (name, value) in &options.stated.sources {
        if let Some(name) = name.strip_prefix(role).and_then(|rest| rest.strip_prefix('-')) {
            reading.set_as_typed(known_name(name)?, value.as_os_str())?;
        }
    }
    Raster::open(path, &reading).map_err(|error| error.with_option_renamed("z-unit", &format!("{role}-z-unit")))
}
