//! Any lines, points and areas as one problem, with guards anywhere on the map: options in, siting out.

mod aims;
mod alternatives;
mod amount;
mod bill;
mod build_order;
mod camera_views;
mod cameras;
mod candidate_sight;
mod candidates;
mod clusters;
mod demand;
mod demand_points;
mod given;
mod given_cameras;
mod kept;
mod layout;
mod leeway;
mod lines;
mod margin_levels;
mod margins;
mod mover;
mod networks;
mod places;
mod point_sight;
mod radio;
mod reason;
mod report;
mod result;
mod rules;
mod search_area;
mod seeable;
mod sited_targets;
mod solving;
mod spacing;
mod targets;
mod viewshed;
mod visibility;
mod weights;

pub use alternatives::Alternative;
pub(crate) use amount::listed;
pub use amount::{area_in_words, figure_of_area, unit_of_area};
pub use bill::BillItem;
pub(crate) use bill::bill_of;
pub(crate) use radio::HopSection;
pub use result::{
    Camera, CurvePoint, Hop, Margin, Seen, SitedGuard, SitedLine, Siting, SitingProgress, Standing, Watch,
};

pub(crate) use sited_targets::Polygons;
pub use sited_targets::{Shares, SitedArea, SitedPoint};
pub(crate) use viewshed::{Viewpoints, Viewshed};

use std::sync::Arc;
use std::time::Instant;

use crate::dem::Raster;
use crate::error::{Result, fail};
use crate::message::option;
use crate::options::spec::Operation;
use crate::options::{Options, Sight, Site};
use crate::plan::Status;
use crate::profile::Profile;

use crate::sight::terrain::{Cell, require_within_limit};
use crate::support::progress::Control;
use crate::support::{memory, parallel};
use aims::Aims;
use given::Given;
use layout::{Layout, LayoutGuard};
use lines::Lines;
use places::{Location, Warnings, describe, locations_of};
use reason::Reasons;
use search_area::SearchArea;
use solving::Draft;
use spacing::{MAX_CANDIDATES, Spacing};
use targets::Targets;
use visibility::Visibility;

/// What a job is given.
#[derive(Clone, Copy)]
pub(crate) struct Task<'a, 'c> {
    pub raster: &'a Raster,
    pub options: &'a Options,
    pub deadline: Option<Instant>,
    /// Is told of the best plan, and the bound.
    pub announce: &'a dyn Fn(Standing),
    pub control: &'a Control<'c>,
}

/// Finds the cheapest guards that watch all that can be watched.
pub(crate) fn site(profiles: Vec<Profile>, task: &Task) -> Result<Siting> {
    let Task { options, control, .. } = *task;
    refuse_idle_fields(options)?;
    options.validate_cameras(&[])?;
    let lines = Lines::new(task.raster, profiles, options, control)?;
    let mut warnings = warnings_of(&lines, options)?;
    let targets = Targets::new(&lines, options, &mut warnings, control)?;
    let (locations, spacing) =
        control.stage(0.0, 0.01, || candidate_locations(&lines, &targets, options, &mut warnings, control))?;
    candidates::check_catalogue(&locations, options, &mut warnings)?;
    let extra = extra_locations(&lines, options, &mut warnings)?;
    let given = Given::new(None, &lines, options, &mut warnings)?;
    let visibility = control.stage(0.01, 0.02, || {
        survey((&lines, &targets), &given, [&locations, &extra], options, &mut warnings, control)
    })?;
    let layout = layout_of(&given, &visibility, options, &mut warnings, control)?;
    let kept_cost = kept::cost_of(&layout, options, &mut warnings)?;
    kept::warn_of_rules(&layout, &lines, options, &mut warnings, control)?;

    let mut candidates =
        candidates::for_new_guards([&locations, &extra], &visibility, options, &mut warnings, control)?;
    let other_places = if options.leeway { memory::collect(candidates.iter().copied())? } else { Vec::new() };
    let mut existing = Vec::from_iter(layout.members.iter().map(LayoutGuard::as_built));
    if options.viewers_needed() > 1 {
        candidates::keep_apart_from(&mut candidates, &existing);
    }
    // An existing mast may take cameras, and has to be connected.
    if options.has_cameras() || options.link_range.is_some() {
        let shut_in = candidates::take_shut_in(&mut existing, true, &visibility, control)?;
        if let Some(gateway) = shut_in.iter().find(|candidate| candidate.gateway) {
            fail!(
                Input,
                "the gateway at {} is inside a building or an obstacle; give it a taller mast",
                describe(gateway)
            );
        }
        candidates.extend(existing);
    }
    warnings.extend(unpriced_masts_warning(&candidates, options));
    let has_models = options.has_cameras() && visibility.wedge.is_none();
    let aims = has_models.then(|| Aims::choose(options.lenses(), &candidates, &visibility, control)).transpose()?;
    let draft = Draft { layout, kept_cost, warnings, spacing, aims };
    let mut answer = networks::best_answer(&draft, candidates, task)?;
    if options.leeway {
        answer.layout.find_leeway(&mut answer.siting.guards, &other_places, options, control)?;
    }
    let mut siting = answer.judged(options)?;
    if control.is_asked_to_stop() && siting.status != Status::Optimal {
        siting.warn("the search was stopped, and this is the best plan that it had found".into());
    }
    Ok(siting)
}

/// Refuses an option that says how to read points, where there are none to read.
fn refuse_idle_fields(options: &Options) -> Result<()> {
    let is_any_given = options.given_guards().chain(&options.extra_sites).next().is_some();
    let has_sites = is_any_given || options.sites.is_some() || options.gateway.is_some();
    let has_shapes = !(options.targets.is_empty() && options.near.is_empty());
    let names_targets = options.name_field.as_ref().is_some_and(|field| options.targets_have(field));
    if let Some(field) =
        options.name_field.as_ref().filter(|_| !(options.targets.is_empty() || has_sites || names_targets))
    {
        fail!(Input, "no point and no area has a field '{field}' for name-field");
    }
    let of_sites = [
        ("points-crs", options.points_crs.is_some() && !has_shapes),
        ("name-field", options.name_field.is_some() && !names_targets),
        ("mast-field", options.mast_field.is_some()),
        ("mast-top-field", options.mast_top_field.is_some()),
        ("cost-field", options.cost_field.is_some()),
    ];
    match of_sites.iter().find(|&&(_, is_set)| is_set && !has_sites) {
        Some((name, _)) => fail!(Argument, "{name} makes no sense without sites or existing guards"),
        None => Ok(()),
    }
}

/// Reports what a layout sees. The `existing` guards and the gateways of the options are part of it.
pub(crate) fn assess(profiles: Vec<Profile>, guards: &[Site], task: &Task) -> Result<Siting> {
    let Task { options, control, .. } = *task;
    options.validate_cameras(guards)?;
    let lines = Lines::new(task.raster, profiles, options, control)?;
    let mut warnings = warnings_of(&lines, options)?;
    let targets = Targets::new(&lines, options, &mut warnings, control)?;
    let given = Given::new(Some(guards), &lines, options, &mut warnings)?;
    let visibility =
        control.stage(0.0, 0.2, || survey((&lines, &targets), &given, [&[]; 2], options, &mut warnings, control))?;
    let mut layout = control.stage(0.2, 0.9, || layout_of(&given, &visibility, options, &mut warnings, control))?;
    if options.has_cameras()
        && !layout.members.is_empty()
        && layout.members.iter().all(|member| member.cameras.is_empty())
    {
        fail!(
            Input,
            "{} is set, and no guard has a bearing; give them a field named azimuth, or let `site` choose bearings with these guards as {existing}",
            options.fov.map_or("camera-models", |_| "fov"),
            existing = option("existing")
        );
    }
    layout.connect(control)?;
    let mut siting = finish(&layout, None, options, warnings, control)?;
    layout.mark_spare(&mut siting.guards, &layout.order_of_going(), control)?;
    if options.leeway {
        layout.find_leeway(&mut siting.guards, &[], options, control)?;
    }
    let bare = siting.guards.iter().filter(|guard| given.all_need_cameras && guard.spare && guard.cameras.is_empty());
    siting.warnings.extend(naming(bare, "have no bearing, so they see nothing and are spare").map(Into::into));
    Ok(siting)
}

/// A warning about some guards, if there are any, with the names of the first.
fn naming<'a>(guards: impl Iterator<Item = &'a SitedGuard>, fault: &str) -> Option<String> {
    let names = Vec::from_iter(guards.map(|guard| guard.name.as_str()));
    (!names.is_empty())
        .then(|| format!("{} guard(s) {fault}: {}", names.len(), names[..names.len().min(10)].join(", ")))
}

fn warnings_of(lines: &Lines, options: &Options) -> Result<Warnings> {
    let mut warnings = Warnings::default();
    lines.check_fields(options, &mut warnings)?;
    warnings.of_origins(options.camera_models.iter().map(|model| &model.origin));
    for (profile, drape) in lines.profiles.iter().zip(&lines.drapes) {
        warnings.extend(
            profile.warnings().iter().map(crate::Message::draft).chain(drape.unheeded(Operation::Site, options)?),
        );
    }
    Ok(warnings)
}

/// The places for new guards, and how far apart they are along a line, or would be if they were not listed.
fn candidate_locations<'a>(
    lines: &'a Lines<'a>,
    targets: &Targets,
    options: &Options,
    warnings: &mut Warnings,
    control: &Control,
) -> Result<(Vec<Location>, f64)> {
    let Some(sites) = &options.sites else {
        let search_area = SearchArea::new(lines, targets, options, warnings)?;
        let spacing = Spacing::choose(&search_area, options, warnings, control)?;
        return Ok((spacing.locations(&search_area, parallel::thread_count(options.threads), control)?, spacing.along));
    };
    if options.site_spacing.is_some() {
        fail!(Argument, "site-spacing makes no sense with sites, which lists every place for a guard");
    }
    if !options.near.is_empty() {
        fail!(Argument, "near makes no sense with sites, which lists every place for a guard");
    }
    if sites.len() > MAX_CANDIDATES {
        fail!(TooLarge, "there are {} sites, and the limit is {MAX_CANDIDATES}", sites.len());
    }
    if options.corridor.is_some_and(|corridor| corridor > 0.0) {
        warnings.add("the sites are listed, so the corridor neither limits them nor adds to them".into());
    }
    Ok((locations_of(sites, "site", lines, options, warnings)?, lines.map.cell_size))
}

fn extra_locations(lines: &Lines, options: &Options, warnings: &mut Warnings) -> Result<Vec<Location>> {
    let sites = &options.extra_sites;
    if sites.len() > MAX_CANDIDATES {
        fail!(TooLarge, "there are {} extra sites, and the limit is {MAX_CANDIDATES}", sites.len());
    }
    let mut locations = locations_of(sites, "extra site", lines, options, warnings)?;
    locations.iter_mut().for_each(|location| location.source += options.sites.as_ref().map_or(0, Vec::len) as u32);
    Ok(locations)
}

/// Makes ready for sight lines between some places and all that is to be seen.
fn survey<'a>(
    (lines, targets): (&'a Lines<'a>, &'a Targets<'a>),
    given: &Given,
    for_new_guards: [&[Location]; 2],
    options: &Options,
    warnings: &mut Warnings,
    control: &Control,
) -> Result<Visibility<'a>> {
    let (raster, locations) = (lines.raster, given.locations().chain(for_new_guards.into_iter().flatten()));
    let heights =
        options.masts.iter().map(|mast| mast.height).chain([options.mast, options.target]).chain(options.margin);
    let of_targets = options.targets.iter().map(|own| own.height).chain(lines.drapes.iter().map(|own| own.line.target));
    let of_locations = locations.clone().filter_map(|location| Some(location.mast?.amount()));
    require_within_limit(of_locations.chain(heights).chain(of_targets.flatten()))?;
    let (_, on_lines) = spacing::along_lines(lines, 100.0_f64.max(lines.grounded_length() / 1e6), false, control)?;
    let elsewhere = targets.cells().chain(locations.map(|location| location.cell));
    let cells: Vec<Cell> = on_lines.into_iter().chain(elsewhere.filter(|&cell| raster.holds(cell))).collect();
    let ignored = lines.within(&options.ignore, control)?;
    warnings.of_origins(options.ignore.iter().map(|zone| &zone.origin));
    if ignored.is_empty() && !options.ignore.is_empty() && !targets.has_ignored_some {
        let what = if options.targets.is_empty() { "a line" } else { "anything that is to be seen" };
        warnings.add(format!("no zone to ignore meets {what}"));
    }
    let warn = &mut |warning| warnings.add(warning);
    let [usual, widest] = given.optics(options);
    let scene =
        raster.scene_among(&cells, widest.range.max(options.link_range.unwrap_or(0.0)), options, warn, control)?;
    let visibility = Visibility::new((lines, targets, &ignored), (scene, usual), options, control)?;
    if visibility.scene.grids.len() > 1 {
        let middles = visibility.legs.iter().map(|(_, leg)| leg.ground_point_at((leg.from + leg.to) / 2.0));
        let (mut ground_points, demand_points) = (memory::collect(middles)?, &visibility.demand_points.all);
        ground_points.extend(
            demand_points.iter().step_by(demand_points.len() / 5000 + 1).map(|demand_point| demand_point.ground_point),
        );
        raster.check_obstacles(&ground_points, options, warn, control)?;
    }
    Ok(visibility)
}

fn layout_of<'a>(
    given: &Given<'a>,
    visibility: &'a Visibility<'a>,
    options: &'a Options,
    warnings: &mut Warnings,
    control: &Control,
) -> Result<Layout<'a>> {
    let grounded = visibility
        .lines
        .grounded()
        .union(&visibility.demand_points.ticks_where(demand_points::DemandPoint::has_ground));
    let [required, grounded] = [&visibility.required, &visibility.required.intersection(&grounded)]
        .map(|ticks| visibility.margin_levels.in_all(ticks));
    let mut layout = Layout::new(visibility, required, grounded, (given.guards(), options));
    layout.set(given.members(visibility, options, warnings, control)?, control)?;
    Ok(layout)
}

/// The cameras of one price are counted together, which keeps rounding out of the sum.
fn cost_of(guards: &[SitedGuard]) -> f64 {
    let mut prices = Vec::from_iter(guards.iter().flat_map(|guard| &guard.cameras).map(|camera| camera.cost));
    prices.sort_by(f64::total_cmp);
    let of_cameras = prices.chunk_by(|a, b| a == b).fold(0.0, |sum, alike| sum + alike.len() as f64 * alike[0]);
    guards.iter().fold(of_cameras, |sum, guard| sum + guard.cost)
}

/// A price list is in money, and a mast with no price costs 1.
fn unpriced_masts_warning(candidates: &[places::Candidate], options: &Options) -> Option<String> {
    let cheapest =
        options.camera_models.iter().map(|model| model.cost).reduce(f64::min).filter(|&cost| cost >= 20.0)?;
    let mut new = candidates.iter().filter(|candidate| !candidate.existing).peekable();
    (options.masts.is_empty() && new.peek().is_some() && new.all(|candidate| candidate.cost == 1.0)).then(|| {
        format!(
            "a mast is counted at a cost of 1, beside cameras of {cheapest} or more; give its price with {}",
            option("masts")
        )
    })
}

fn dead_zone_warning(guards: &[SitedGuard], options: &Options) -> Option<String> {
    let cameras = Vec::from_iter(guards.iter().flat_map(|guard| &guard.cameras));
    let which = match cameras.iter().filter(|camera| camera.vertical_fov.is_none()).count() {
        _ if options.min_range > 0.0 => return None,
        0 => return None,
        count if count == cameras.len() => "each camera is".into(),
        count => format!("{count} of the {} cameras are", cameras.len()),
    };
    let remedy = if options.camera_models.is_empty() {
        &format!("add {}", option("vertical-fov"))
    } else {
        "give each model a vertical_fov"
    };
    Some(format!("dead zones were not judged: {which} taken to see the foot of its own mast; {remedy}"))
}

/// A siting that is merely checked.
fn finish(
    layout: &Layout,
    reasons: Option<&Reasons>,
    options: &Options,
    mut warnings: Warnings,
    control: &Control,
) -> Result<Siting> {
    let Visibility { lines: all, scene, .. } = layout.visibility;
    let bare = layout.bare();
    let mut guards = bare.guards(control)?;
    let (hops, hop_sections) = layout.link_up(&mut guards, &mut warnings, control)?.into_iter().unzip();
    bare.order_building(&mut guards, control)?;
    options.warnings(all.raster.radius()).for_each(|warning| warnings.add(warning));
    warnings.extend(dead_zone_warning(&guards, options));
    let (mut lines, lost) = bare.lines(reasons, control)?;
    let (covered, viewpoints) = (bare.share_without(&lost), Viewpoints::of(layout, options, control)?);
    let targets = bare.targets((&lost, reasons), &viewpoints, control)?;
    targets.refuse_voids(options)?;
    targets.warn(layout, options, &mut warnings);
    let area_spacing = (!targets.areas.is_empty()).then(|| layout.visibility.targets.lattice.spacing());
    let mut margins = layout.margins(&mut lines, control)?;
    // These are the same share, but for the order in which slivers are overlooked.
    margins.iter_mut().filter(|own| own.margin == 0.0).for_each(|own| own.covered = covered);
    all.raster.untagged(&scene.nodata_met).into_iter().for_each(|warning| warnings.add(warning));
    control.report(1.0)?;
    Ok(Siting {
        status: Status::Checked,
        cost: cost_of(&guards),
        bill: bill_of(&guards, " m"),
        lower_bound: 0.0,
        covered,
        shares: targets.shares,
        covered_bound: None,
        firm: margins.iter().map(|own| own.covered).sum::<f64>() / margins.len() as f64,
        firm_bound: None,
        margins,
        seen: bare.seen()?,
        curve: Vec::new(),
        length: lines.iter().map(|line| line.length).sum(),
        candidates: 0,
        bearings: 0,
        tilts: 0,
        guards,
        hops,
        hop_sections,
        census: scene.buildings.as_ref().map(|buildings| buildings.census),
        lines,
        points: targets.points,
        areas: targets.areas,
        warnings: warnings.0,
        skipped: Vec::new(),
        model: Options { sight: Sight::Terrain, area_spacing, ..options.model(all.raster.radius()) },
        recipe: Default::default(),
        crs: all.frame().wkt(),
        viewpoints: Some(Arc::new(viewpoints)),
    })
}
