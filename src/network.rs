//! Every line of a source in one call.

use std::path::{Path, PathBuf};

use crate::dem::{Drape, Line, Raster, Region};
use crate::error::{Error, ErrorKind, Result, error};
use crate::options::{Options, Site};
use crate::plan::{Plan, check_under, plan_under};
use crate::profile::Profile;
use crate::read::LineSource;
use crate::support::parallel;
use crate::support::progress::{Control, Progress};

/// The lines of a vector source on a raster, or the profiles of a table.
///
/// Lines are worked on side by side, and only a few are in memory at a time. Results reach `each` on
/// the calling thread, in the order of the input. A line that is unusable is reported there and does
/// not stop the rest, unless none is usable. A failure to read the raster stops everything.
#[derive(Clone, Debug)]
pub struct Network {
    raster: Option<Raster>,
    source: PathBuf,
}

/// A line that gave no result.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Skipped {
    /// Its name.
    pub line: String,
    /// What was wrong with it.
    pub error: Error,
}

/// What became of one line.
pub type Outcome<T> = std::result::Result<T, Skipped>;

enum Job {
    Line(Line),
    Profile(Profile),
    Unreadable(String, Error),
}

impl Network {
    /// The lines of a vector file, or of WKT or GeoJSON text. Each separate part of a feature is a line.
    pub fn of_lines(raster: &Raster, source: impl AsRef<Path>) -> Self {
        Self { raster: Some(raster.clone()), source: source.as_ref().to_owned() }
    }

    /// The profiles of a table, as [`Profile::read`] finds them.
    pub fn of_table(path: impl AsRef<Path>) -> Self {
        Self { raster: None, source: path.as_ref().to_owned() }
    }

    /// Takes each line's profile.
    pub fn profiles(
        &self,
        options: &Options,
        progress: Option<Progress>,
        each: impl FnMut(Outcome<Profile>) -> Result<()>,
    ) -> Result<()> {
        self.run(options, &Control::optional(progress), 1.0, |profile, _, _| Ok(profile), each)
    }

    /// Makes each line's [`plan`](crate::plan()).
    pub fn plan(
        &self,
        options: &Options,
        progress: Option<Progress>,
        each: impl FnMut(Outcome<Plan>) -> Result<()>,
    ) -> Result<()> {
        let control = Control::optional(progress);
        self.read_buildings(options, &control)?;
        self.run(
            options,
            &control,
            0.1,
            |profile, threads, control| plan_under(&profile, options, threads, control),
            each,
        )
    }

    /// Runs [`check`](crate::check()) on each line, with the guards that are near it.
    pub fn check(
        &self,
        guards: &[Site],
        options: &Options,
        progress: Option<Progress>,
        each: impl FnMut(Outcome<Plan>) -> Result<()>,
    ) -> Result<()> {
        let control = Control::optional(progress);
        self.read_buildings(options, &control)?;
        self.run(
            options,
            &control,
            0.1,
            |profile, threads, control| check_under(&profile, guards, options, threads, control),
            each,
        )
    }

    /// Reads the buildings near all the lines in one pass over their file.
    fn read_buildings(&self, options: &Options, control: &Control) -> Result<()> {
        let Some(raster) = self.raster.as_ref().filter(|raster| raster.has_buildings()) else { return Ok(()) };
        options.validate()?;
        let mut region = Region::default();
        LineSource::open(&self.source, options)?.each(&mut |found| {
            control.tick()?;
            // A line that is unusable is reported in its turn.
            let drape = found.ok().and_then(|line| Drape::new(raster, &line, options, &Control::silent()).ok());
            drape.map_or(Ok(()), |drape| drape.add_to(&mut region, options))
        })?;
        raster.read_buildings(&region, control)
    }

    /// `reading` is the share of each line's work that goes to its profile.
    fn run<T: Send>(
        &self,
        options: &Options,
        control: &Control,
        reading: f64,
        work: impl Fn(Profile, usize, &Control) -> Result<T> + Sync,
        mut each: impl FnMut(Outcome<T>) -> Result<()>,
    ) -> Result<()> {
        options.validate()?;
        let (lines, profiles) = match self.raster {
            Some(_) => (Some(LineSource::open(&self.source, options)?), Vec::new()),
            None => (None, Profile::read(&self.source, options)?),
        };
        let count = lines.as_ref().map_or(profiles.len(), LineSource::count);
        let threads = parallel::thread_count(options.threads);
        let side_by_side = threads.min(count).max(1);

        let source = |feed: &mut dyn FnMut(Job) -> Result<()>| match lines {
            Some(lines) => lines
                .each(&mut |found| feed(found.map_or_else(|(name, error)| Job::Unreadable(name, error), Job::Line))),
            None => profiles.into_iter().try_for_each(|profile| feed(Job::Profile(profile))),
        };
        let work = |job: Job, control: &Control| {
            let readable = !matches!(job, Job::Unreadable(..));
            let (line, profile) = match (job, &self.raster) {
                (Job::Line(line), Some(raster)) => (
                    line.name.clone(),
                    control
                        .stage(0.0, reading, || Profile::cut(raster, &line, options, threads / side_by_side, control)),
                ),
                (Job::Line(line), None) => (line.name, Err(error!(Internal, "a line has no raster"))),
                (Job::Profile(profile), _) => (profile.name.clone(), Ok(profile)),
                (Job::Unreadable(name, error), _) => (name, Err(error)),
            };
            let result = profile
                .and_then(|profile| control.stage(reading, 1.0, || work(profile, threads / side_by_side, control)));
            result.map_err(|error| (Skipped { line, error }, readable))
        };
        // Failures are held back until a line succeeds, so that a wholly wrong input gives one error.
        let mut held = Some(Vec::new());
        parallel::stream(side_by_side, control, count, source, work, |outcome| match (outcome, &mut held) {
            (Err((skipped, _)), _) if !matches!(skipped.error.kind(), ErrorKind::Input | ErrorKind::TooLarge) => {
                Err(skipped.error)
            }
            (Err(failure), Some(held)) => crate::support::memory::push(held, failure),
            (outcome, held) => {
                held.take().into_iter().flatten().try_for_each(|(skipped, _)| each(Err(skipped)))?;
                each(outcome.map_err(|(skipped, _)| skipped))
            }
        })?;
        let Some(held) = held else { return Ok(()) };
        let Some((Skipped { line, error }, _)) = held.iter().find(|(_, readable)| *readable).or(held.first()) else {
            return Err(error!(
                Input,
                "there is no line to work on{}",
                if options.filter.is_some() { "; the where filter matches none" } else { "" }
            ));
        };
        let others = if held.len() > 1 {
            format!("none of the {} lines is usable; for example, ", held.len())
        } else {
            String::new()
        };
        Err(error.clone().at(format_args!("{others}line '{line}'")))
    }
}
