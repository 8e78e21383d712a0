//! A whole network as one problem, with guards anywhere on the map: options in, siting out.

mod candidates;
mod choice;
mod clusters;
mod demand;
mod lines;
mod places;
mod posts;
mod reason;
mod report;
mod result;
mod rules;
mod watching;

pub use result::{CurvePoint, Seen, SitedGuard, SitedLine, Siting, SitingProgress, Standing, Watch};

use std::time::Instant;

use crate::dem::Raster;
use crate::error::{Result, fail};
use crate::options::{Options, Site};
use crate::plan::Status;
use crate::profile::Profile;
use crate::sight::Ticks;
use crate::sight::terrain::{Cell, Stand, Tolerance, require_within_limit};
use crate::support::progress::Control;
use crate::support::{memory, parallel};
use candidates::{MAX_CANDIDATES, Spacing};
use demand::Demand;
use lines::Lines;
use places::{Post, Spot, Warnings, describe, spots_of};
use reason::Reasons;
use report::Layout;
use watching::{Candidates, Watching};

/// What a job is given.
pub(crate) struct Task<'a, 'c> {
    pub raster: &'a Raster,
    pub options: &'a Options,
    pub deadline: Option<Instant>,
    /// Is told the cost of the best plan, and the bound.
    pub announce: &'a dyn Fn(f64, f64),
    pub control: &'a Control<'c>,
}

/// Finds the cheapest guards that watch all of the lines that can be watched.
pub(crate) fn site(profiles: Vec<Profile>, task: &Task) -> Result<Siting> {
    let Task { options, control, .. } = *task;
    let of_points =
        [("points-crs", &options.points_crs), ("mast-field", &options.mast_field), ("cost-field", &options.cost_field)];
    let has_points = options.sites.is_some() || !options.existing.is_empty();
    if let Some((name, _)) = of_points.iter().find(|(_, value)| value.is_some() && !has_points) {
        fail!(Argument, "{name} makes no sense without sites or existing guards");
    }
    let lines = Lines::new(task.raster, profiles, control)?;
    lines.check_weights(options)?;
    let mut warnings = warnings_of(&lines);
    let (spots, spacing) = control.stage(0.0, 0.01, || candidate_spots(&lines, options, &mut warnings, control))?;
    posts::check_catalogue(&spots, options, &mut warnings)?;
    let existing = spots_of(&options.existing, "existing guard", &lines, options, &mut warnings)?;
    let watching =
        control.stage(0.01, 0.02, || survey(&lines, [&existing, &spots], options, &mut warnings, control))?;
    let mut layout = layout_of_existing(&watching, &existing, options, &mut warnings, control)?;

    let mut posts = posts::usable_posts(&spots, &watching, options, &mut warnings, control)?;
    rules::apply(&mut posts, &lines, options, &mut warnings, control)?;
    if options.viewers_needed() > 1 {
        posts::keep_apart_from(&mut posts, &layout.posts);
    }
    let candidates = Candidates::new(&watching, posts, options)?;
    let demand = control.stage(0.02, 0.05, || Demand::new(&layout, &candidates, &mut warnings, control))?;
    let choice = control.stage(0.05, 0.98, || choice::choose(&candidates, &demand, task))?;

    let chosen = choice.sites.iter().map(|site| Post { existing: false, ..candidates.posts[site.index()] });
    layout.add_chosen(chosen.collect(), &demand, control)?;
    let reasons = Reasons {
        candidates: &candidates,
        close_by: rules::are_set(options).then_some(2.0 * spacing),
        unafforded: options.budget.or(options.share).map(|_| &demand.needs[0]),
    };
    let mut guards = layout.guards(control)?;
    guards.sort_by(|a, b| a.line.cmp(&b.line).then(a.distance.total_cmp(&b.distance)));
    let siting = finish(&layout, guards, Some(&reasons), options, warnings, control)?;
    Ok(choice.judge(Siting { candidates: candidates.places, ..siting }, options))
}

/// Reports what a layout sees. The `existing` guards of the options are part of it.
pub(crate) fn assess(profiles: Vec<Profile>, guards: &[Site], task: &Task) -> Result<Siting> {
    let Task { options, control, .. } = *task;
    let lines = Lines::new(task.raster, profiles, control)?;
    lines.check_weights(options)?;
    let mut warnings = warnings_of(&lines);
    let existing = spots_of(&options.existing, "existing guard", &lines, options, &mut warnings)?;
    let given = spots_of(guards, "guard", &lines, options, &mut warnings)?;
    let watching = control.stage(0.0, 0.2, || survey(&lines, [&existing, &given], options, &mut warnings, control))?;
    let mut layout = layout_of_existing(&watching, &existing, options, &mut warnings, control)?;
    control.stage(0.2, 0.9, || add_given(&mut layout, &given, "guard", options, &mut warnings, control))?;
    let mut guards = layout.guards(control)?;
    guards.iter_mut().zip(layout.spare(control)?).for_each(|(guard, spare)| guard.spare = spare);
    finish(&layout, guards, None, options, warnings, control)
}

fn warnings_of(lines: &Lines) -> Warnings {
    let mut warnings = Warnings::default();
    lines.profiles.iter().flat_map(Profile::warnings).for_each(|warning| warnings.add(warning.clone()));
    warnings
}

/// The places for new guards, and how far apart they are along a line, or would be if they were not listed.
fn candidate_spots(
    lines: &Lines,
    options: &Options,
    warnings: &mut Warnings,
    control: &Control,
) -> Result<(Vec<Spot>, f64)> {
    let Some(sites) = &options.sites else {
        let spacing = Spacing::choose(lines, options, warnings, control)?;
        return Ok((spacing.spots(lines, parallel::thread_count(options.threads), control)?, spacing.along));
    };
    if options.site_spacing.is_some() {
        fail!(Argument, "site-spacing makes no sense with sites, which lists every place for a guard");
    }
    if sites.len() > MAX_CANDIDATES {
        fail!(TooLarge, "there are {} sites, and the limit is {MAX_CANDIDATES}", sites.len());
    }
    if options.corridor.is_some_and(|corridor| corridor > 0.0) {
        warnings.add("the sites are listed, so the corridor neither limits them nor adds to them".into());
    }
    Ok((spots_of(sites, "site", lines, options, warnings)?, lines.drapes[0].cell_size))
}

/// Makes ready for sight lines between the lines and some places.
fn survey<'a>(
    lines: &'a Lines<'a>,
    spots: [&[Spot]; 2],
    options: &Options,
    warnings: &mut Warnings,
    control: &Control,
) -> Result<Watching<'a>> {
    let (raster, spots) = (lines.raster, spots.into_iter().flatten());
    let heights = options.masts.iter().map(|mast| mast.height).chain([options.mast, options.target]);
    require_within_limit(spots.clone().filter_map(|spot| spot.mast).chain(heights))?;
    let (_, on_lines) = candidates::along_lines(lines, 100.0_f64.max(lines.grounded_length() / 1e6), false, control)?;
    let cells: Vec<Cell> =
        on_lines.into_iter().chain(spots.map(|spot| spot.cell).filter(|&cell| raster.holds(cell))).collect();
    let warn = &mut |warning| warnings.add(warning);
    let scene = raster.scene_among(&cells, options.max_range(), options, warn, control)?;
    let watching = Watching::new(lines, scene, options, parallel::thread_count(options.threads), control)?;
    if watching.scene.grids.len() > 1 {
        let middles = watching.legs.iter().map(|(_, leg)| leg.station_at((leg.from + leg.to) / 2.0));
        raster.check_obstacles(&memory::collect(middles)?, options, warn, control)?;
    }
    Ok(watching)
}

fn layout_of_existing<'a>(
    watching: &'a Watching<'a>,
    existing: &[Spot],
    options: &Options,
    warnings: &mut Warnings,
    control: &Control,
) -> Result<Layout<'a>> {
    let lines = watching.lines;
    let ignored = lines.within(&options.ignore, control)?;
    warnings.of_origins(options.ignore.iter().map(|zone| &zone.origin));
    if ignored.is_empty() && !options.ignore.is_empty() {
        warnings.add("no zone to ignore meets a line".into());
    }
    let required = Ticks::from_iter((0..lines.profiles.len()).map(|line| lines.whole(line))).minus(&ignored);
    let grounded = required.intersection(&lines.grounded());
    let mut layout = Layout::new(watching, required, grounded, options.viewers_needed());
    let free = Vec::from_iter(existing.iter().map(|&spot| Spot { cost: Some(0.0), existing: true, ..spot }));
    add_given(&mut layout, &free, "existing guard", options, warnings, control)?;
    Ok(layout)
}

fn add_given(
    layout: &mut Layout,
    spots: &[Spot],
    noun: &str,
    options: &Options,
    warnings: &mut Warnings,
    control: &Control,
) -> Result<()> {
    let mut posts = posts::posts_at(spots, layout.watching, options, control)?;
    let on_voids = Vec::from_iter(posts.extract_if(.., |post| post.station.ground.is_nan()));
    warnings.left_out(noun, "on a void or off the raster", on_voids.iter().map(describe));
    let mut observer = layout.watching.observer(Stand::Eye, control);
    for post in &posts {
        if observer.is_enclosed(post.eye(), Tolerance::WITNESS)? {
            warnings
                .add(format!("the {noun} at {} is inside a building or an obstacle, and sees nothing", describe(post)));
        }
    }
    let views = layout.watching.views(&posts, control)?;
    layout.add(posts, views);
    Ok(())
}

/// A siting that is merely checked. `guards` are in their final order.
fn finish(
    layout: &Layout,
    mut guards: Vec<SitedGuard>,
    reasons: Option<&Reasons>,
    options: &Options,
    mut warnings: Warnings,
    control: &Control,
) -> Result<Siting> {
    let Watching { lines: all, scene, .. } = layout.watching;
    guards.iter_mut().zip(1..).for_each(|(guard, id)| guard.id = id);
    let (lines, covered) = layout.lines(reasons, control)?;
    all.raster.untagged(&scene.nodata_met).into_iter().for_each(|warning| warnings.add(warning));
    control.report(1.0)?;
    Ok(Siting {
        status: Status::Checked,
        cost: guards.iter().fold(0.0, |sum, guard| sum + guard.cost),
        lower_bound: 0.0,
        covered,
        covered_bound: None,
        seen: layout.seen()?,
        curve: Vec::new(),
        length: lines.iter().map(|line| line.length).sum(),
        candidates: 0,
        guards,
        lines,
        warnings: warnings.0,
        skipped: Vec::new(),
        model: options.model(all.raster.radius()),
        crs: all.frame().wkt(),
    })
}
