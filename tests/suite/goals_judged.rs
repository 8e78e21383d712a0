//! Each goal with each kind of equipment, against an [exhaustive](crate::exhaustive) search, and against `assess`.

use fastrand::Rng;
use terrainguard::{CurvePoint, Job, MastType, Options, Site, SitedGuard, Siting, Status, Target, Zone};

use crate::equipment_judged::confirm_equipment;
use crate::every_point::rounds;
use crate::exhaustive::{Case, Doubt, Mast, Spot};
use crate::judge::{Judge, Point, World};
use crate::margins::with_close_checkpoints;
use crate::siting_judged::{bare, some_lines};
use crate::support::*;
use crate::targets_judged::{as_target, centres, confirm_points, district};

const GOALS: [&str; 4] = ["all", "budget", "share", "curve"];
const EXTRAS: [&str; 6] = ["masts", "redundancy", "weights", "both", "existing", "forbid"];

/// What the judge's points cannot resolve, with the share that a proof overlooks.
const BLUR: f64 = 5e-4;

/// Every price is a multiple of this.
const GRAIN: f64 = 0.5;

fn anywhere(rng: &mut Rng) -> Point {
    [20.0 + 260.0 * rng.f64(), -20.0 - 260.0 * rng.f64()]
}

fn mast_at([x, y]: Point, height: f64) -> Site {
    Site::at_point(x, y, None).unwrap().with_mast(height).unwrap()
}

/// The options that say what is seen and what is connected, which `assess` takes too.
fn model(rng: &mut Rng, has: &dyn Fn(&str) -> bool) -> Options {
    let mut model = options(&format!("sides={} target=4 range=160", if has("both") { "both" } else { "any" }));
    model.redundancy = has("redundancy").then(|| if has("cameras") { 2 } else { rng.usize(2..4) });
    model.fov = has("cameras").then(|| f64::from(2 * if has("narrow") { rng.u8(5..16) } else { rng.u8(30..100) }));
    model.set("vertical-fov", "none").unwrap();
    model.camera_cost = (has("cameras") && !has("free")).then(|| GRAIN * f64::from(rng.u8(1..6)));
    model.link_range = has("radio").then(|| 110.0 + 50.0 * rng.f64());
    model.frequency = has("radio").then_some(100.0);
    model.margin = has("margin").then(|| 8.0 + 24.0 * rng.f64());
    model
}

/// Gives the model eight points and a small area. It returns those, and the cells of that.
fn add_targets(rng: &mut Rng, has: &dyn Fn(&str) -> bool, world: &World, model: &mut Options) -> Vec<Vec<Spot>> {
    model.area_spacing = Some(10.0);
    let weight = |rng: &mut Rng| if has("weights") { f64::from(rng.u8(1..9)) } else { 1.0 };
    let points =
        Vec::from_iter((0..8).map(|_| Spot { at: anywhere(rng), height: 1.0 + 7.0 * rng.f64(), weight: weight(rng) }));
    let point =
        |own: &Spot| Target::point(own.at[0], own.at[1], None)?.with_height(own.height)?.with_weight(own.weight);
    let district = district(rng, 25.0);
    model.targets = points.iter().map(|own| point(own).unwrap()).chain([as_target(&district)]).collect();
    let cells = centres(&world.ground).into_iter().filter(|&at| district.holds(at));
    vec![points, cells.map(|at| Spot { at, height: model.target, weight: 1.0 }).collect()]
}

/// Seven sites, and perhaps an existing guard and a gateway, with the options that give them.
fn furnish(rng: &mut Rng, has: &dyn Fn(&str) -> bool, options: &mut Options) -> Vec<Mast> {
    let (mut masts, mut sites) = (Vec::new(), Vec::new());
    if has("masts") {
        options.masts = vec![MastType::new(70.0, 1.5), MastType::new(25.0, 0.5)];
    }
    for site in 0..7 {
        let (at, height, cost) = (anywhere(rng), 25.0 + 50.0 * rng.f64(), f64::from(rng.u8(1..4)));
        let listed = Site::at_point(at[0], at[1], None).unwrap().with_cost(cost).unwrap();
        sites.push(if has("masts") { listed } else { listed.with_mast(height).unwrap() });
        let mast = Mast { site, at, height, cost, exists: false, is_gateway: false };
        if site == 0 && has("forbid") {
            let corners = [[-0.1, -0.1], [0.1, -0.1], [0.0, 0.1]].map(|[x, y]| [at[0] + x, at[1] + y]);
            let zone = Zone::polygon(geo_types::Polygon::new(corners.to_vec().into(), Vec::new()), None);
            options.forbid = vec![zone.unwrap()];
        } else if has("masts") {
            masts.extend(options.masts.iter().map(|own| Mast { height: own.height, cost: cost + own.cost, ..mast }));
        } else {
            masts.push(mast);
        }
    }
    options.sites = Some(sites);
    for (site, is_gateway) in [(7, false), (8, true)] {
        if has(if is_gateway { "gateway" } else { "existing" }) {
            let at = anywhere(rng);
            *if is_gateway { options.gateway.insert(Vec::new()) } else { &mut options.existing } =
                vec![mast_at(at, 30.0)];
            masts.push(Mast { site, at, height: 30.0, cost: 0.0, exists: true, is_gateway });
        }
    }
    masts
}

fn as_site(guard: &SitedGuard) -> Site {
    let azimuths = Vec::from_iter(guard.cameras.iter().map(|camera| camera.azimuth));
    mast_at([guard.x, guard.y], guard.mast).with_cameras(&azimuths).unwrap()
}

/// The share that a layout is assessed at. Cameras that point nowhere cover nothing.
fn assessed(network: &Job, layout: &[Site], model: &Options, gateway: &Option<Vec<Site>>) -> f64 {
    let mut model = model.clone();
    model.gateway.clone_from(gateway);
    match network.with_options(&model).with_guards(layout).assess(None) {
        Err(error) if error.to_string().contains("no guard has a bearing") => 0.0,
        other => share_and_bound(&other.unwrap(), &model).0,
    }
}

/// The share that the goals go by, and its bound.
pub fn share_and_bound(siting: &Siting, options: &Options) -> (f64, Option<f64>) {
    if options.margin.is_some() { (siting.firm, siting.firm_bound) } else { (siting.covered, siting.covered_bound) }
}

pub fn of_point(point: &CurvePoint) -> (f64, f64) {
    point.firm.zip(point.firm_bound).unwrap_or((point.covered, point.covered_bound))
}

/// The judge finds the siting's plan to be one that may be built, at its cost and with its share.
fn confirm_the_plan(case: &Case, siting: &Siting, share: f64, name: &str) {
    let of_guard = |guard: &SitedGuard| {
        let mast = case.masts.iter().position(|mast| mast.at[0] == guard.x && mast.height == guard.mast).unwrap();
        (mast, Vec::from_iter(guard.cameras.iter().map(|camera| camera.azimuth as u16)))
    };
    let plan = Vec::from_iter(siting.guards.iter().filter(|guard| !guard.stranded).map(of_guard));
    let (masts, cameras) = (plan.iter().map(|own| 1 << own.0).sum(), plan.iter().map(|own| own.1.len()).sum::<usize>());
    assert!(case.is_a_plan(masts), "{name}: {plan:?}");
    assert_eq!(siting.cost, case.cost_of(masts) + case.camera_cost * cameras as f64, "{name}");
    let [least, most] = [Doubt::Against, Doubt::For].map(|doubt| case.share_of(&plan, doubt));
    assert!((least - BLUR..=most + BLUR).contains(&share), "{name}: {share} in {least}..{most}");
}

/// No plan beats the siting's, nor so its bounds. It gives whether the search finds one as good as the siting's, and so would have
/// found a better; and `None` if a search took too long.
fn confirm_it_is_the_best(case: &Case, siting: &Siting, options: &Options, name: &str) -> Option<bool> {
    let surely_covers = |share: f64, budget: f64| case.can_cover(share, budget, Doubt::Against);
    let (covered, bound) = share_and_bound(siting, options);
    assert!(siting.lower_bound <= siting.cost && bound.is_none_or(|own| own >= covered), "{name}");
    let is_short = options.share.is_some_and(|share| covered < share - 1e-6);
    assert_eq!(is_short, siting.warnings.iter().any(|warning| warning.contains("cannot be reached")), "{name}");
    if let Some(budget) = options.budget {
        assert!(siting.cost <= budget && !surely_covers(covered + BLUR, budget)?, "{name}");
    } else if is_short || options.share.is_none() {
        assert!(covered >= case.most(Doubt::Against) - BLUR, "{name}");
    }
    if options.budget.or(options.share).is_some() {
        let asked = options.share.filter(|_| !is_short).unwrap_or(covered);
        assert!(!surely_covers(asked + BLUR, siting.cost - GRAIN / 2.0)?, "{name}");
        return Some(covered > 0.0 && surely_covers(covered - 0.02, siting.cost)?);
    }
    assert!(!case.can_complete(siting.cost - GRAIN / 2.0, None)?, "{name}");
    let things: usize = siting.guards.iter().map(|guard| usize::from(!guard.existing) + guard.cameras.len()).sum();
    if things > 0 && cfg!(feature = "highs") && case.camera_cost == 0.0 {
        assert!(!case.can_complete(siting.cost, Some(things - 1))?, "{name}: a plan as cheap has less to build");
    }
    case.can_complete(siting.cost, None)
}

/// Each point that the search can settle is the most that its cost could cover.
fn confirm_the_curve(case: &Case, siting: &Siting, has_proofs: bool, name: &str) {
    for pair in siting.curve.windows(2) {
        assert!(pair[0].cost < pair[1].cost && of_point(&pair[0]).0 <= of_point(&pair[1]).0, "{name}: {pair:?}");
    }
    for point in &siting.curve {
        let (covered, bound) = of_point(point);
        assert_ne!(case.can_cover(covered - BLUR, point.cost, Doubt::For), Some(false), "{name}: {point:?}");
        let is_beaten = case.can_cover(covered + BLUR, point.cost, Doubt::Against);
        assert_ne!(is_beaten, Some(true), "{name}: {point:?}");
        assert!((0.0..if has_proofs { 1e-4 } else { 1.1 }).contains(&(bound - covered)), "{name}: {point:?}");
        if is_beaten.is_none() {
            break;
        }
    }
}

/// It gives whether the case was one that could have shown a fault.
fn confirm(features: &str, seed: u64) -> bool {
    let (rng, name) = (&mut Rng::with_seed(seed), &format!("{features}, seed {seed}"));
    let has = |feature: &str| features.split(' ').any(|own| own == feature);
    let (world, lines) = (bare(rng, 0.0), some_lines(rng, if has("cameras") { 30.0 } else { 80.0 }));
    let mut model = model(rng, &has);
    let spots = if has("targets") { add_targets(rng, &has, &world, &mut model) } else { Vec::new() };
    let mut options = model.clone();
    let masts = furnish(rng, &has, &mut options);
    options.budget = has("budget").then(|| GRAIN * f64::from(rng.u8(4..14)) + 2.0 * options.camera_cost.unwrap_or(0.0));
    (options.share, options.curve) = (has("share").then(|| 0.2 + 0.7 * rng.f64()), has("curve"));
    let weights = if has("weights") { [0.0, 1.0, 7.5] } else { [1.0; 3] };
    let weighted = lines.iter().zip(weights).map(|(own, weight)| line(own, None).with_weight(weight).unwrap());
    let raster = if has("margin") { with_close_checkpoints(world.raster()) } else { world.raster() };
    let network = Job::in_memory(&raster, weighted);
    let Some(case) = Case::new(&world, (&lines, &weights), &spots, &options, masts) else { return false };
    let siting = match network.with_options(&options).site(None) {
        Err(error) if error.to_string().contains("does not connect the existing guards") => {
            assert_eq!(case.can_cover(-1.0, options.budget.unwrap(), Doubt::For), Some(false), "{name}");
            return false;
        }
        other => other.unwrap_or_else(|error| panic!("{name}: {error}")),
    };
    // A program in which two cameras must meet on a part of the lines may outlast the default effort.
    let has_proofs = cfg!(feature = "highs") && (has("all") || !has("cameras") || !has("redundancy"));
    assert!(siting.status == Status::Optimal || !has_proofs, "{name}");
    assert_eq!(siting.curve.is_empty(), !has("curve"), "{name}");
    confirm_equipment(&world, &lines, &options, &siting, 0.05, name);
    confirm_points(&Judge::new(&world, &options), &options, &siting, name);
    let share = share_and_bound(&siting, &options).0;
    confirm_the_plan(&case, &siting, share, name);
    let layout = Vec::from_iter(siting.guards.iter().map(as_site));
    assert_close(&[assessed(&network, &layout, &model, &options.gateway)], &[share], 1e-9);
    confirm_the_curve(&case, &siting, has_proofs, name);
    confirm_it_is_the_best(&case, &siting, &options, name).unwrap_or(false)
}

/// Each goal with some equipment: by itself, with each extra, and with a handful of those.
fn confirm_each_goal(first_seed: u64, equipment: &str) {
    // The judge takes long over these, so each extra is tried by itself only in a longer run.
    let is_slow =
        ["margin ", "targets ", "cameras narrow", "radio cameras"].iter().any(|own| equipment.starts_with(own));
    let first_extra = if is_slow && rounds(1) == 1 { EXTRAS.len() } else { 0 };
    let trials = GOALS.iter().flat_map(|goal| (first_extra..8).map(move |extra| (goal, extra)));
    for (number, (goal, extra)) in (0..).zip(trials) {
        let (mut decided, first) = (0, first_seed + 1000 * number);
        for seed in first.. {
            let mut rng = Rng::with_seed(!seed);
            let extras = (0..EXTRAS.len()).filter(|&own| own == extra || (extra == 7 && rng.bool()));
            let features = format!("{goal} {equipment} {}", Vec::from_iter(extras.map(|own| EXTRAS[own])).join(" "));
            decided += u64::from(confirm(&features, seed));
            if decided == rounds(1) {
                break;
            }
            assert!(seed - first < 40 * rounds(1), "{features} is seldom decided");
        }
    }
}

#[test]
fn masts_that_see_all_round_equal_an_exhaustive_search() {
    confirm_each_goal(2_000_000, "");
    confirm_each_goal(2_100_000, "curve");
}

#[test]
fn cameras_equal_an_exhaustive_search() {
    confirm_each_goal(4_000_000, "cameras");
    confirm_each_goal(4_100_000, "cameras free");
}

#[test]
fn narrow_cameras_equal_an_exhaustive_search() {
    confirm_each_goal(4_200_000, "cameras narrow");
}

#[test]
fn radio_equals_an_exhaustive_search() {
    confirm_each_goal(5_000_000, "radio");
    confirm_each_goal(5_100_000, "radio gateway");
}

#[test]
fn radio_with_cameras_equals_an_exhaustive_search() {
    confirm_each_goal(5_200_000, "radio cameras");
    confirm_each_goal(5_300_000, "radio cameras gateway");
}

#[test]
fn lines_points_and_areas_together_equal_an_exhaustive_search() {
    confirm_each_goal(9_000_000, "targets");
    confirm_each_goal(9_100_000, "targets margin");
}

#[test]
fn those_with_equipment_equal_an_exhaustive_search() {
    confirm_each_goal(9_200_000, "targets cameras");
    confirm_each_goal(9_300_000, "targets radio");
    confirm_each_goal(9_400_000, "targets margin radio cameras gateway");
}

#[test]
fn a_margin_equals_an_exhaustive_search() {
    confirm_each_goal(7_000_000, "margin");
}

#[test]
fn a_margin_with_equipment_equals_an_exhaustive_search() {
    confirm_each_goal(7_100_000, "margin cameras");
    confirm_each_goal(7_200_000, "margin radio");
    confirm_each_goal(7_300_000, "margin radio cameras gateway");
}
