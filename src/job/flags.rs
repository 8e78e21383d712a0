//! A job as it is typed, and opening what that names.

// This is public only for the command, and is hidden from the docs.
#![allow(missing_docs)]

use std::ffi::OsString;
use std::path::Path;
use std::sync::Arc;

use super::Job;
use crate::dem::Raster;
use crate::error::Result;
use crate::message::{Message, option};
use crate::options::spec::{Kind, Operation};
use crate::options::table::OPTIONS;
use crate::options::{CameraModel, Near, Options, Site, Target, Zone};
use crate::read::read_site_lists;

/// The names of the inputs that are not in the table of options.
const GROUND_AND_LAYOUT: [&str; 4] = ["dem", "line", "profile", "guards"];

/// Each option's name with its value, and each input's with its source, in the order given.
#[derive(Clone, Debug, Default)]
pub struct Flags(Vec<(&'static str, OsString)>);

impl Flags {
    /// The name of every flag that a job may have.
    pub fn names() -> impl Iterator<Item = &'static str> {
        GROUND_AND_LAYOUT.into_iter().chain(OPTIONS.iter().map(|spec| spec.name))
    }

    pub fn add(&mut self, name: &'static str, value: impl Into<OsString>) {
        self.0.push((name, value.into()));
    }

    pub fn has(&self, name: &str) -> bool {
        self.values(name).next().is_some()
    }

    fn values(&self, name: &str) -> impl Iterator<Item = &Path> {
        self.0.iter().filter(move |flag| flag.0 == name).map(|flag| Path::new(&flag.1))
    }

    /// Returns every source that is read, so that no output replaces one.
    pub fn sources(&self) -> impl Iterator<Item = &Path> {
        let of_the_table = OPTIONS.iter().filter(|spec| spec.kind.is_a_source()).map(|spec| spec.name);
        GROUND_AND_LAYOUT.into_iter().chain(of_the_table).flat_map(|name| self.values(name))
    }

    /// Returns the options that need no file, once they are checked for an operation.
    pub fn options(&self, operation: Operation) -> Result<Options> {
        if let Some(spec) = OPTIONS.iter().find(|spec| !spec.is_accepted_by(operation) && self.has(spec.name)) {
            return Err(spec.refusal(operation));
        }
        let mut options = Options::default();
        for spec in OPTIONS.iter().filter(|spec| spec.is_set_by_name()) {
            self.values(spec.name).try_for_each(|value| options.set(spec.name, &value.to_string_lossy()))?;
        }
        options.validate().map(|()| options)
    }

    /// Warns of the flags that will have no effect.
    pub fn warnings(&self) -> Vec<Message> {
        let repeated = ["dem", "profile", "obstacles"].into_iter().filter(|name| self.values(name).count() > 1);
        let repeated =
            repeated.map(|name| format!("{} is given more than once, and only the last is used", option(name)));
        let absent = OPTIONS.iter().filter(|spec| spec.kind == Kind::Raster && !self.has(spec.name));
        let idle = absent.flat_map(|raster| {
            let warning = |(name, _, _)| format!("{} has no effect without {}", option(name), option(raster.name));
            self.of_raster(raster.name).map(warning)
        });
        repeated.chain(idle).map(Message::from).collect()
    }

    /// Returns the flags of the obstacles or of the canopy. Each has its name, the option that it sets for that raster, and
    /// its value: `canopy-z-unit` sets the canopy's `z-unit`.
    fn of_raster(&self, raster: &str) -> impl Iterator<Item = (&str, &str, &OsString)> {
        self.0
            .iter()
            .filter_map(move |(name, value)| Some((*name, name.strip_prefix(raster)?.strip_prefix('-')?, value)))
    }

    /// Opens the rasters and reads the sites, zones and targets. The lines are read when the job is run.
    pub fn open(&self, operation: Operation) -> Result<Job> {
        let mut options = self.options(operation)?;
        self.read_targets(&mut options)?;
        let guards = self.read_sites(&mut options)?;
        self.read_zones(&mut options)?;
        let job = match self.values("dem").last() {
            Some(dem) => self.values("line").fold(Job::of_raster(&self.open_raster(dem, &options)?), Job::and_lines),
            None => Job::of_table(self.values("profile").last().unwrap_or(Path::new(""))),
        };
        Ok(job.with_shared_options(Arc::new(options)).with_shared_guards(Arc::new(guards)))
    }

    /// Returns all that is in the sources of one flag.
    fn read_all<T: Clone>(&self, name: &str, read: impl Fn(&Path) -> Result<Vec<T>>) -> Result<Vec<T>> {
        Ok(self.values(name).map(read).collect::<Result<Vec<_>>>()?.concat())
    }

    fn read_targets(&self, options: &mut Options) -> Result<()> {
        let points = self.read_all("points", |source| Target::read_points(source, options))?;
        options.targets = [points, self.read_all("area", |source| Target::read_areas(source, options))?].concat();
        options.camera_models = self.read_all("camera-models", |source| CameraModel::read(source, options))?;
        options.near = self.read_all("near", |source| Near::read(source, options))?;
        Ok(())
    }

    /// Reads the sites of each role into `options`, and returns the guards of a layout.
    fn read_sites(&self, options: &mut Options) -> Result<Vec<Site>> {
        let roles = ["guards", "sites", "existing", "gateway", "keep", "extra-sites"];
        let sources = Vec::from_iter(roles.into_iter().flat_map(|role| self.values(role)));
        let mut lists = read_site_lists(&sources, options)?.into_iter();
        let [guards, sites, existing, gateway, keep, extra_sites] =
            roles.map(|role| Vec::from_iter(lists.by_ref().take(self.values(role).count()).flatten()));
        (options.sites, options.gateway) = (self.has("sites").then_some(sites), self.has("gateway").then_some(gateway));
        (options.existing, options.keep, options.extra_sites) = (existing, keep, extra_sites);
        Ok(guards)
    }

    fn read_zones(&self, options: &mut Options) -> Result<()> {
        let zones = |name: &str| self.read_all(name, |source| Zone::read(source, options));
        (options.forbid, options.ignore, options.allow) =
            (zones("forbid")?, zones("ignore")?, self.has("allow").then_some(zones("allow")?));
        Ok(())
    }

    /// Opens the DEM, with whatever stands on it.
    fn open_raster(&self, dem: &Path, options: &Options) -> Result<Raster> {
        let mut raster = Raster::open(dem, options)?;
        if let Some(path) = self.values("obstacles").last() {
            raster = raster.with_obstacles(&self.open_other_raster("obstacles", path)?);
        }
        for path in self.values("canopy") {
            raster = raster.and_canopy(&self.open_other_raster("canopy", path)?)?;
        }
        let buildings = Vec::from_iter(self.values("buildings"));
        if buildings.is_empty() { Ok(raster) } else { raster.with_all_buildings(&buildings, options) }
    }

    fn open_other_raster(&self, role: &str, path: &Path) -> Result<Raster> {
        let mut options = Options::default();
        self.of_raster(role).try_for_each(|(_, name, value)| options.set(name, &value.to_string_lossy()))?;
        Raster::open(path, &options).map_err(|error| error.with_option_renamed("z-unit", &format!("{role}-z-unit")))
    }
}
