//! "Covered" is true of every point, by the [judge](crate::judge).

use fastrand::Rng;
use terrainguard::{Options, Plan, Profile, Site, Status};

use crate::judge::{Grid, Judge, Point, SPACING, Verdict, World};
use crate::support::*;

/// Hills on cells of 10 m, from (0, 0) to (300, -300), with noise, thin walls and single spikes.
pub fn rough_ground(rng: &mut Rng, void_share: f64) -> Grid {
    let waves: Vec<[f64; 3]> =
        (0..4).map(|_| [0.06 * (rng.f64() - 0.5), 0.06 * (rng.f64() - 0.5), 6.0 * rng.f64()]).collect();
    let (wall_x, wall_sum) = (10.0 * f64::from(rng.u8(5..25)), 10.0 * f64::from(rng.i8(-10..10)));
    Grid::of([31, 31], [-5.0, 10.0, 0.0, 5.0, 0.0, -10.0], |[x, y]| {
        let hills: f64 = waves.iter().map(|[a, b, phase]| 4.0 * (a * x + b * y + phase).sin()).sum();
        let is_wall = (x == wall_x && y < -150.0) || (x + y == wall_sum && x < 120.0);
        let standing = if rng.f64() < 0.02 { 25.0 * rng.f64() } else { 6.0 * f64::from(is_wall) };
        if rng.f64() < void_share { f64::NAN } else { 100.0 + hills + 1.5 * rng.f64() + standing }
    })
}

pub fn wandering_line(rng: &mut Rng, vertices: usize, reach: f64, ring: bool) -> Vec<Point> {
    let corner = [0, 1].map(|_| 10.0 + (280.0 - reach) * rng.f64());
    let mut line =
        Vec::from_iter((0..vertices).map(|_| [corner[0] + reach * rng.f64(), -corner[1] - reach * rng.f64()]));
    line.extend(ring.then_some(line[0]));
    line
}

/// A grid over the ground, with its own cells, turned by some angle.
fn turned_grid(rng: &mut Rng, cell: f64, across: f64, value: impl FnMut(Point) -> f64) -> Grid {
    let (count, angle) = ((across / cell) as usize, if rng.bool() { 0.0 } else { rng.f64() });
    let (sin, cos, half) = (cell * angle.sin(), cell * angle.cos(), count as f64 / 2.0);
    Grid::of([count; 2], [150.3 - half * (cos + sin), cos, sin, -150.7 - half * (sin - cos), sin, -cos], value)
}

/// Whether a point is in one of some seeded discs.
fn discs(rng: &mut Rng, count: usize, radius: f64) -> impl Fn(Point) -> bool + use<> {
    let all = Vec::from_iter((0..count).map(|_| [300.0 * rng.f64(), -300.0 * rng.f64(), radius * (0.2 + rng.f64())]));
    move |[x, y]| all.iter().any(|disc| (x - disc[0]).hypot(y - disc[1]) < disc[2])
}

pub fn add_surface(world: &mut World, rng: &mut Rng) {
    let (is_tower, ground) = (discs(rng, 25, 4.0), &world.ground);
    let top = |at: Point| ground.height(at).max(80.0) - 1.0 + 9.0 * f64::from(is_tower(at));
    world.surface = Some(turned_grid(rng, 2.5, 450.0, top));
}

pub fn add_canopy(world: &mut World, rng: &mut Rng) {
    let (is_wood, cell, mut noise) = (discs(rng, 14, 12.0), [2.0, 7.0, 23.0][rng.usize(0..3)], rng.fork());
    // It does not reach every corner of the ground.
    world.canopy =
        Some(turned_grid(rng, cell, 240.0, |at| if is_wood(at) { 2.0 + 8.0 * noise.f64() } else { f64::NAN }));
}

pub fn random_model(rng: &mut Rng) -> Options {
    let mut options =
        options(&format!("sight=terrain sides={}", ["both", "forward", "backward", "any"][rng.usize(0..4)]));
    options.mast = 0.5 + 14.0 * rng.f64();
    options.target = if rng.u8(0..4) == 0 { 0.0 } else { 2.5 * rng.f64() };
    options.range = rng.bool().then(|| 40.0 + 200.0 * rng.f64());
    options.min_range = if rng.u8(0..5) == 0 { 15.0 * rng.f64() } else { 0.0 };
    options.step = (rng.u8(0..3) == 0).then(|| 10.0 + 80.0 * rng.f64());
    options
}

pub fn layout_of(plan: &Plan) -> Vec<Site> {
    plan.guards.iter().map(|guard| Site::at_distance(guard.distance).unwrap()).collect()
}

/// How many cases to run. `TERRAINGUARD_ROUNDS` multiplies it.
pub fn rounds(usual: u64) -> u64 {
    let factor = std::env::var("TERRAINGUARD_ROUNDS").map_or(1, |factor| factor.parse().unwrap());
    factor * if cfg!(debug_assertions) { usual.div_ceil(4) } else { usual }
}

/// Judges a plan, and a check of every other one of its guards.
pub fn confirm_plan_and_check(world: &World, profile: &Profile, options: &Options, case: &str) -> [usize; 2] {
    let (judge, plan) = (Judge::new(world, options), plan(profile, options));
    assert!(plan.status == Status::Optimal && plan.guards.iter().all(|guard| !guard.alone.is_empty()), "{case}");
    let half = Vec::from_iter(layout_of(&plan).into_iter().step_by(2));
    judge.confirm(&terrainguard::check(profile, &half, options, None).unwrap(), case);
    judge.confirm(&plan, case)
}

fn confirm_seeded(first_seed: u64, void_share: f64, furnish: impl Fn(&mut World, &mut Rng)) {
    let mut totals = [0; 2];
    for seed in first_seed..first_seed + rounds(14) {
        let rng = &mut Rng::with_seed(seed);
        let mut world = World::bare(rough_ground(rng, void_share), wandering_line(rng, 4, 280.0, seed % 2 == 1), false);
        furnish(&mut world, rng);
        let options = random_model(rng);
        let profile = world.raster().profile(&line(&world.line, None), &options).unwrap();
        let counts = confirm_plan_and_check(&world, &profile, &options, &format!("seed {seed}"));
        totals = [totals[0] + counts[0], totals[1] + counts[1]];
    }
    assert!(totals[0] > 10_000 && totals[1] as u64 > 2 * rounds(14), "{totals:?}");
}

#[test]
fn on_rough_ground_with_thin_walls_and_spikes() {
    confirm_seeded(100_000, 0.0, |_, _| {});
}

#[test]
fn across_voids() {
    confirm_seeded(200_000, 0.01, |_, _| {});
}

#[test]
fn under_a_surface_model_on_another_grid() {
    confirm_seeded(300_000, 0.0, add_surface);
}

#[test]
fn among_trees_on_another_grid() {
    confirm_seeded(400_000, 0.0, add_canopy);
}

/// The fewest guards by trying every subset: with marginal views seen, and with them unseen. The truth is
/// between the two.
pub fn exhaustive(judge: &Judge, sites: &[f64], mast: f64) -> [u32; 2] {
    let (mut lenient, mut strict) = (Vec::new(), Vec::new());
    let points = Vec::from_iter(
        Judge::points(-SPACING, judge.length() + SPACING).map(|at| at.clamp(1e-3, judge.length() - 1e-3)),
    );
    for &side in judge.sides() {
        // For each point, the sites that may see it and those that clearly do.
        let viewers = Vec::from_iter(points.iter().map(|&point| {
            let verdicts =
                Vec::from_iter(sites.iter().map(|&at| judge.watch((judge.point_at(at), at), mast, point, side)));
            [Verdict::Marginal, Verdict::Clear].map(|least| {
                (0..sites.len()).filter(|&site| verdicts[site] >= least).map(|site| 1_u32 << site).sum::<u32>()
            })
        }));
        for three in viewers.windows(3) {
            let may = three[0][0] | three[1][0] | three[2][0];
            let surely = three[0][1] & three[1][1] & three[2][1];
            lenient.extend((three[1][1] != 0).then_some(may));
            // What no site surely sees may need any of those that may see it.
            strict.extend(if surely != 0 {
                vec![surely]
            } else {
                (0..32).map(|site| may & 1 << site).filter(|&bit| bit != 0).collect()
            });
        }
    }
    [lenient, strict].map(|mut rows| {
        rows.sort_unstable();
        rows.dedup();
        (0..1_u32 << sites.len())
            .filter(|chosen| rows.iter().all(|row| row & chosen != 0))
            .map(u32::count_ones)
            .min()
            .unwrap()
    })
}

#[test]
fn small_cases_equal_an_exhaustive_search() {
    let mut decided = 0;
    for seed in 500_000..500_000 + rounds(100) {
        let rng = &mut Rng::with_seed(seed);
        let mut world = World::bare(rough_ground(rng, 0.0), wandering_line(rng, 5, 110.0, seed % 2 == 1), false);
        if seed % 3 == 0 {
            add_canopy(&mut world, rng);
        }
        let mut options = random_model(rng);
        (options.step, options.target) = (Some(Judge::new(&world, &options).length() / 8.5), options.target.max(0.3));
        let plan = plan(&world.raster().profile(&line(&world.line, None), &options).unwrap(), &options);
        let sites = &plan.profile.distances()[..plan.candidates];
        let [least, most] = exhaustive(&Judge::new(&world, &options), sites, options.mast);
        assert!(
            (least..=most).contains(&(plan.guards.len() as u32)),
            "seed {seed}: {} for {least} to {most}",
            plan.guards.len()
        );
        decided += u64::from(least == most);
    }
    assert!(decided >= rounds(100) / 3, "{decided}");
}

/// The ends of the blind stretches, joined across reasons.
pub fn blind_ends(plan: &Plan) -> Vec<f64> {
    let mut all = plan.blind.clone();
    all.sort_by(|a, b| a.side.cmp(&b.side).then(a.from.total_cmp(&b.from)));
    let runs =
        all.chunk_by(|a, b| a.side == b.side && b.from - a.to < 0.1).map(|run| [run[0].from, run[run.len() - 1].to]);
    runs.filter(|[from, to]| to - from > 0.1).flatten().collect()
}

#[test]
fn a_check_at_any_step_agrees_with_the_plan() {
    for seed in 600_000..600_000 + rounds(40) {
        let rng = &mut Rng::with_seed(seed);
        let mut world = World::bare(rough_ground(rng, 0.0), wandering_line(rng, 4, 280.0, seed % 2 == 1), false);
        [add_canopy, add_surface, |_: &mut World, _: &mut Rng| {}][seed as usize % 3](&mut world, rng);
        let mut options = random_model(rng);
        let profile = world.raster().profile(&line(&world.line, None), &options).unwrap();
        let plan = plan(&profile, &options);
        for step in [0.3, 7.0, 1000.0] {
            options.step = Some(step);
            let checked = terrainguard::check(&profile, &layout_of(&plan), &options, None).unwrap();
            assert_close(&blind_ends(&checked), &blind_ends(&plan), 0.1);
        }
    }
}

#[test]
fn a_spike_hides_the_middle_of_an_edge_whose_ends_are_seen() {
    // The eye is 2 m up at (0, 0), and the line's far side runs from (200, 0) to (200, -100). A spike 4 m high
    // at (100, -20) is 4 (1 - |y + 20| / 10) high along x = 100, where a sight line to a target 2 m up at
    // (200, 2y) is 2 m high. So it hides y from -15 to -25, which is 30 to 50 along that side.
    let spiked = grid([21, 11], 10.0, |column, row| if (column, row) == (10, 2) { 4.0 } else { 0.0 });
    let options = options("step=1000 mast=2 target=2 sides=any");
    let profile = spiked.profile(&line(&[[0.0, 0.0], [200.0, 0.0], [200.0, -100.0]], None), &options).unwrap();
    let checked = terrainguard::check(&profile, &[Site::at_distance(0.0).unwrap()], &options, None).unwrap();
    // The 3 cm that a view is allowed are 15 cm along the line here.
    assert_close(&blind_ends(&checked), &[230.075, 249.925], 0.09);
}

#[test]
fn only_a_guard_with_no_mast_is_excused_the_bulge_next_to_it() {
    // Along the low diagonal the ground is 40 t (1 - t). From a mast of 2.5 the tangent touches at t = 1/4.
    let saddle = grid([2, 2], 10.0, |column, row| if column == row { 0.0 } else { 20.0 });
    let across = saddle.profile(&line(&[[0.0, 0.0], [10.0, -10.0]], None), &Options::default()).unwrap();
    assert!(plan(&across, &options("sight=terrain")).blind.is_empty());
    let on_masts = plan(&across, &options("sight=terrain mast=2.5 sides=any"));
    assert!(on_masts.covered > 0.5 && on_masts.covered < 0.65, "{}", on_masts.covered);
    assert_eq!(Vec::from_iter(on_masts.blind.iter().map(|blind| blind.reason)), [terrainguard::Reason::Hidden]);
}

#[cfg(feature = "gdal")]
pub fn read_grid(path: impl AsRef<std::path::Path>) -> Grid {
    let file = gdal::Dataset::open(path).unwrap();
    let band = file.rasterband(1).unwrap();
    let known = |&z: &f64| if Some(z) == band.no_data_value() { f64::NAN } else { z };
    let cells = band.read_band_as::<f64>().unwrap().data().iter().map(known).collect();
    Grid { width: file.raster_size().0, cells, transform: file.geo_transform().unwrap() }
}

/// The features of a GeoJSON file.
#[cfg(feature = "gdal")]
pub fn read_features(path: impl AsRef<std::path::Path>) -> Vec<serde_json::Value> {
    let file: serde_json::Value = serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap();
    file["features"].as_array().unwrap().clone()
}

#[cfg(feature = "gdal")]
fn confirm_the_demo(settings: &str) -> Plan {
    let route = serde_json::from_value(read_features(DEMO_ROUTE)[0]["geometry"]["coordinates"].clone()).unwrap();
    let (world, options) = (World::bare(read_grid(DEMO_DEM), route, true), options(settings));
    let plan = plan(&demo(), &options);
    assert!(Judge::new(&world, &options).confirm(&plan, settings)[0] > 150_000);
    let mut finely = options.clone();
    finely.step = Some(1.0);
    assert_close(
        &blind_ends(&terrainguard::check(&demo(), &layout_of(&plan), &finely, None).unwrap()),
        &blind_ends(&plan),
        0.1,
    );
    plan
}

#[cfg(feature = "gdal")]
#[test]
fn the_demo_from_any_side() {
    assert!(confirm_the_demo("mast=10 target=1.5 range=3000 sides=any").blind.is_empty());
}

#[cfg(feature = "gdal")]
#[test]
fn the_demo_from_both_sides_with_the_target_on_the_ground() {
    confirm_the_demo("mast=10 range=3000");
}

#[cfg(feature = "gdal")]
#[test]
fn the_demo_as_the_readme_has_it() {
    confirm_the_demo(DEMO_OPTIONS);
}
