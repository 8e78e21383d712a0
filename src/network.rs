//! Every line of a source in one call.

use std::cell::Cell;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use crate::dem::{Drape, Line, Raster, Region};
use crate::error::{Error, ErrorKind, Result, error, fail};
use crate::link::{Link, link_under};
use crate::message::option;
use crate::options::spec::Operation;
use crate::options::{Namer, Options, Recipe, Site, source_text};
use crate::plan::{Plan, check_under, plan_under};
use crate::profile::{Profile, Skipped};
use crate::read::{Found, LineSource};
use crate::sight::terrain::TALLEST;
use crate::site::{self, Siting, SitingProgress, Standing, Task};
use crate::support::parallel;
use crate::support::progress::{Control, Progress, StopFlag};

/// The lines of a vector source on a raster, or the profiles of a table.
///
/// Lines are worked on side by side, and only a few are in memory at a time. Results reach `each` on
/// the calling thread, in the order of the input. A line that is unusable is reported there and does
/// not stop the rest, unless none is usable. A failure to read the raster stops everything.
#[derive(Clone, Debug)]
pub struct Network {
    raster: Option<Raster>,
    source: Source,
    /// Sources of lines that follow the first.
    more: Vec<PathBuf>,
}

#[derive(Clone, Debug)]
enum Source {
    Named(PathBuf),
    Listed(Vec<Line>),
}

/// What became of one line.
pub type Outcome<T> = std::result::Result<T, Skipped>;

enum Item {
    Line(Line),
    Profile(Profile),
    Unreadable(String, Error),
}

impl Network {
    /// The lines of a vector file, or of WKT or GeoJSON text. Each separate part of a feature is a line.
    pub fn of_lines(raster: &Raster, source: impl AsRef<Path>) -> Self {
        Self { raster: Some(raster.clone()), source: Source::Named(source.as_ref().to_owned()), more: Vec::new() }
    }

    /// Lines that are already in memory.
    pub fn in_memory(raster: &Raster, lines: impl IntoIterator<Item = Line>) -> Self {
        Self { raster: Some(raster.clone()), source: Source::Listed(lines.into_iter().collect()), more: Vec::new() }
    }

    /// No lines: for a siting of the options' [`targets`](Options::targets) alone.
    ///
    /// ```no_run
    /// use terrainguard::{Network, Options, Raster, Target};
    ///
    /// let mut options = Options::default();
    /// (options.mast, options.target, options.range, options.budget) = (20.0, 30.0, Some(10_000.0), Some(5.0));
    /// options.targets = Target::read_areas("district.gpkg", &options)?;
    /// let siting = Network::of_raster(&Raster::open("dem.tif", &options)?).site(&options, None)?;
    /// println!("{:.1}% of the district is in view", 100.0 * siting.areas[0].checked);
    /// # Ok::<(), terrainguard::Error>(())
    /// ```
    pub fn of_raster(raster: &Raster) -> Self {
        Self::in_memory(raster, [])
    }

    /// The same, and then the lines of another source. Results are in the CRS of the first line.
    pub fn and_lines(mut self, source: impl AsRef<Path>) -> Self {
        self.more.push(source.as_ref().to_owned());
        self
    }

    /// The profiles of a table, as [`Profile::read`] finds them.
    pub fn of_table(path: impl AsRef<Path>) -> Self {
        Self { raster: None, source: Source::Named(path.as_ref().to_owned()), more: Vec::new() }
    }

    /// Takes each line's profile.
    pub fn profiles(
        &self,
        options: &Options,
        progress: Option<Progress>,
        each: impl FnMut(Outcome<Profile>) -> Result<()>,
    ) -> Result<()> {
        self.run(Operation::Profile, options, &Control::optional(progress), 1.0, |profile, _, _| Ok(profile), each)
    }

    /// Makes each line's [`plan`](crate::plan()).
    pub fn plan(
        &self,
        options: &Options,
        progress: Option<Progress>,
        each: impl FnMut(Outcome<Plan>) -> Result<()>,
    ) -> Result<()> {
        let control = Control::optional(progress);
        self.read_buildings(Operation::Plan, options, &control)?;
        self.run(
            Operation::Plan,
            options,
            &control,
            0.1,
            |profile, threads, control| plan_under(&profile, options, threads, control),
            in_one_series(self.recipe(Operation::Plan, &[], options), Namer::new(&[], options), each),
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
        self.read_buildings(Operation::Check, options, &control)?;
        self.run(
            Operation::Check,
            options,
            &control,
            0.1,
            |profile, threads, control| check_under(&profile, guards, options, threads, control),
            in_one_series(self.recipe(Operation::Check, guards, options), Namer::new(guards, options), each),
        )
    }

    /// Runs [`link`](crate::link()) on each line, with the masts that its source gives it. The source may also be a table
    /// with a hop in each row, or a saved siting.
    pub fn link(
        &self,
        options: &Options,
        progress: Option<Progress>,
        each: impl FnMut(Outcome<Link>) -> Result<()>,
    ) -> Result<()> {
        let control = Control::optional(progress);
        options.validate_for(Operation::Link)?;
        self.read_buildings(Operation::Link, options, &control)?;
        let recipe = self.recipe(Operation::Link, &[], options);
        let link = |profile, _, control: &Control| {
            Ok(Link { recipe: recipe.clone(), ..link_under(profile, options, control)? })
        };
        self.run(Operation::Link, options, &control, 0.5, link, each)
    }

    /// Finds the cheapest guards, anywhere in the `corridor`, that watch all that can be watched of all the lines, and of
    /// the options' `targets`.
    ///
    /// ```no_run
    /// use terrainguard::{Network, Options, Raster};
    ///
    /// let mut options = Options::default();
    /// (options.mast, options.range, options.corridor) = (15.0, Some(3000.0), Some(500.0));
    /// let siting = Network::of_lines(&Raster::open("dem.tif", &options)?, "roads.gpkg").site(&options, None)?;
    /// println!("{} masts, and no fewer than {}", siting.guards.len(), siting.lower_bound);
    /// # Ok::<(), terrainguard::Error>(())
    /// ```
    pub fn site(&self, options: &Options, progress: Option<SitingProgress>) -> Result<Siting> {
        self.on_the_map(Operation::Site, &[], options, progress, None, site::site)
    }

    /// Like [`site`](Self::site), but once `stop` is true it returns the best plan so far, as if its `time_limit` had
    /// run out. Any thread may set it, and so may `progress`. The first plan is always finished.
    pub fn site_until(&self, stop: &AtomicBool, options: &Options, progress: Option<SitingProgress>) -> Result<Siting> {
        self.on_the_map(Operation::Site, &[], options, progress, Some(stop), site::site)
    }

    /// Reports what guards see of all the lines and the `targets` from where they stand, and which of them could go.
    pub fn assess(&self, guards: &[Site], options: &Options, progress: Option<SitingProgress>) -> Result<Siting> {
        let assess = |profiles, task: &Task| site::assess(profiles, guards, task);
        self.on_the_map(Operation::Assess, guards, options, progress, None, assess)
    }

    fn on_the_map(
        &self,
        operation: Operation,
        guards: &[Site],
        options: &Options,
        mut progress: Option<SitingProgress>,
        stop: StopFlag,
        work: impl FnOnce(Vec<Profile>, &Task) -> Result<Siting>,
    ) -> Result<Siting> {
        options.validate_for(operation)?;
        let Some(raster) = &self.raster else {
            fail!(Argument, "`{}` needs a raster and lines, not a table", operation.name())
        };
        let without_lines = (!self.has_lines()).then(|| options.without_lines()).transpose()?;
        let (as_given, options) = (options, without_lines.as_ref().unwrap_or(options));
        let (deadline, latest) = (
            options.deadline(),
            Cell::new(Standing { done: 0.0, cost: None, lower_bound: 0.0, shares: None, is_firm: false }),
        );
        let mut relay =
            |done: f64| progress.as_mut().is_none_or(|progress| progress(Standing { done, ..latest.get() }));
        let control = &Control::new(&mut relay).heeding(stop);
        let (mut profiles, mut skipped) = (Vec::new(), Vec::new());
        let with_ground = |profile: Profile, _, _: &Control| {
            profile.require_ground(2)?;
            if let Some(odd) = profile.elevations().iter().find(|z| z.abs() > TALLEST) {
                fail!(
                    TooLarge,
                    "its ground is at {odd:e} m, and the limit is {TALLEST:e}; if that marks a void, add {extra_nodata}",
                    extra_nodata = option("extra-nodata").set_to(format!("{odd:e}"))
                );
            }
            Ok(profile)
        };
        let keep = |outcome: Outcome<Profile>| match outcome {
            Ok(profile) => crate::support::memory::push(&mut profiles, profile),
            Err(line) => crate::support::memory::push(&mut skipped, line),
        };
        if self.has_lines() {
            control.stage(0.0, 0.02, || self.run(operation, options, control, 1.0, with_ground, keep))?;
        }
        let announce = &|standing| latest.set(standing);
        let siting =
            control.stage(0.02, 1.0, || work(profiles, &Task { raster, options, deadline, announce, control }))?;
        Ok(Siting { skipped, recipe: self.recipe(operation, guards, as_given), ..siting })
    }

    fn has_lines(&self) -> bool {
        self.has_first_lines() || !self.more.is_empty()
    }

    fn has_first_lines(&self) -> bool {
        !matches!(&self.source, Source::Listed(lines) if lines.is_empty())
    }

    fn recipe(&self, operation: Operation, guards: &[Site], options: &Options) -> Arc<Recipe> {
        let source = if let Source::Named(name) = &self.source { source_text(name) } else { None };
        let more = Vec::from_iter(self.more.iter().map(|source| ("line".to_owned(), source_text(source))));
        let ground = match &self.raster {
            Some(raster) if !self.has_first_lines() => [&raster.settings[..], &more].concat(),
            Some(raster) => [&raster.settings[..], &[("line".into(), source)], &more].concat(),
            None => vec![("profile".into(), source)],
        };
        Recipe::new(operation, ground, guards, options)
    }

    fn lines<'a>(&'a self, raster: &'a Raster, operation: Operation, options: &Options) -> Result<Lines<'a>> {
        let (listed, first) = match &self.source {
            Source::Named(name) => (&[][..], Some(name)),
            Source::Listed(lines) => (&lines[..], None),
        };
        let sources = first.into_iter().chain(&self.more).map(|source| LineSource::open(source, operation, options));
        Ok(Lines {
            raster,
            listed,
            sources: sources.collect::<Result<_>>()?,
            has_relays: operation == Operation::Link && options.relays,
        })
    }

    /// Reads the buildings near all the lines in one pass over their file.
    fn read_buildings(&self, operation: Operation, options: &Options, control: &Control) -> Result<()> {
        let Some(raster) = self.raster.as_ref().filter(|raster| raster.has_buildings()) else { return Ok(()) };
        options.validate()?;
        let mut region = Region::default();
        self.lines(raster, operation, options)?.each(&mut |found| {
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
        operation: Operation,
        options: &Options,
        control: &Control,
        reading: f64,
        work: impl Fn(Profile, usize, &Control) -> Result<T> + Sync,
        mut each: impl FnMut(Outcome<T>) -> Result<()>,
    ) -> Result<()> {
        options.validate()?;
        let (lines, profiles) = match (&self.raster, &self.source) {
            (Some(raster), _) => (Some(self.lines(raster, operation, options)?), Vec::new()),
            (None, Source::Named(table)) if self.more.is_empty() => (None, Profile::read(table, options)?),
            (None, _) => fail!(Argument, "lines need a raster, and this is a table of profiles"),
        };
        let count = lines.as_ref().map_or(profiles.len(), Lines::count);
        let threads = parallel::thread_count(options.threads);
        let side_by_side = threads.min(count).max(1);

        let source = |feed: &mut dyn FnMut(Item) -> Result<()>| match lines {
            Some(lines) => lines
                .each(&mut |found| feed(found.map_or_else(|(name, error)| Item::Unreadable(name, error), Item::Line))),
            None => profiles.into_iter().try_for_each(|profile| feed(Item::Profile(profile))),
        };
        let work = |operation: Item, control: &Control| {
            let readable = !matches!(operation, Item::Unreadable(..));
            let (line, profile) = match (operation, &self.raster) {
                (Item::Line(line), Some(raster)) => (
                    line.name.clone(),
                    control
                        .stage(0.0, reading, || Profile::cut(raster, &line, options, threads / side_by_side, control)),
                ),
                (Item::Line(line), None) => (line.name, Err(error!(Internal, "a line has no raster"))),
                (Item::Profile(profile), _) => (profile.name.clone(), Ok(profile)),
                (Item::Unreadable(name, error), _) => (name, Err(error)),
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
            let why = match &options.filter {
                Some(filter) if filter.contains("tunnel") => &format!(
                    "; the where filter matches none; to leave tunnels out however they are marked, use {}",
                    option("skip-tunnels")
                ),
                Some(_) => "; the where filter matches none",
                None if options.skip_tunnels => ", once the tunnels are left out",
                None => "",
            };
            fail!(Input, "there is no line to work on{why}");
        };
        let others = if held.len() > 1 {
            format!("none of the {} lines is usable; for example, ", held.len())
        } else {
            String::new()
        };
        Err(error.clone().at(format_args!("{others}line '{line}'")))
    }
}

/// The lines of all the sources, as one series.
struct Lines<'a> {
    raster: &'a Raster,
    listed: &'a [Line],
    sources: Vec<LineSource>,
    has_relays: bool,
}

impl Lines<'_> {
    /// About how many there are.
    fn count(&self) -> usize {
        self.listed.len() + self.sources.iter().map(LineSource::count).sum::<usize>()
    }

    /// Their ids count from 0.
    fn each(self, visit: &mut dyn FnMut(Found) -> Result<()>) -> Result<()> {
        let (mut ids, mut first_crs) = (0.., None);
        let mut take = |found: Found, follows_another: bool| {
            let found = found.and_then(|line| {
                let (name, crs) = (line.name.clone(), first_crs.get_or_insert_with(|| line.crs.clone()));
                if follows_another { line.converted(crs, self.raster).map_err(|error| (name, error)) } else { Ok(line) }
            });
            let all = match found {
                Ok(line) if self.has_relays => line.hops().into_iter().map(Ok).collect(),
                found => vec![found],
            };
            all.into_iter().zip(&mut ids).try_for_each(|(found, id)| visit(found.map(|line| Line { id, ..line })))
        };
        self.listed.iter().try_for_each(|line| take(Ok(line.clone()), false))?;
        let mut sources = self.sources.into_iter().enumerate();
        sources.try_for_each(|(place, source)| source.each(&mut |found| take(found, place + self.listed.len() > 0)))
    }
}

/// Passes plans on with their recipe, and with their guards numbered on from those before.
fn in_one_series(
    recipe: Arc<Recipe>,
    mut namer: Namer,
    mut each: impl FnMut(Outcome<Plan>) -> Result<()>,
) -> impl FnMut(Outcome<Plan>) -> Result<()> {
    let mut ids = 1..;
    move |outcome| {
        each(outcome.map(|mut plan| {
            plan.number_guards(&mut ids, &mut namer);
            Plan { recipe: recipe.clone(), ..plan }
        }))
    }
}
