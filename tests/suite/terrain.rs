//! Sight lines across the raster.

use terrainguard::{Cause, Options, Plan, Raster, Side, Sides, Sight, Site, Status, Voids};

use crate::support::*;

/// A grid in memory, read slowly and on its own terms. Positions are in cells, whole at the centres.
pub struct Surface {
    pub width: usize,
    pub cells: Vec<f64>,
}

impl Surface {
    fn random(rng: &mut fastrand::Rng, width: usize, void_share: f64) -> Self {
        let waves: Vec<[f64; 4]> =
            (0..6).map(|k| [rng.f64() - 0.5, rng.f64() - 0.5, 6.0 * rng.f64(), 0.5_f64.powi(k)]).collect();
        let mut cell = |index: usize| {
            let (u, v) = ((index % width) as f64, (index / width) as f64);
            let hills: f64 = waves
                .iter()
                .map(|[a, b, phase, size]| 14.0 * size * ((a * u + b * v) / (9.0 * size) + phase).sin())
                .sum();
            if rng.f64() < void_share { f64::NAN } else { hills + rng.f64() }
        };
        Self { width, cells: (0..width * width).map(&mut cell).collect() }
    }

    fn raster(&self) -> Raster {
        grid([self.width; 2], 10.0, |column, row| self.cells[row * self.width + column])
    }

    pub fn height(&self, [u, v]: [f64; 2]) -> f64 {
        let rows = self.cells.len() / self.width;
        let corners = [(0.0, 0.0), (1.0, 0.0), (0.0, 1.0), (1.0, 1.0)].map(|(du, dv)| (u.floor() + du, v.floor() + dv));
        let weighted = corners.map(|(a, b)| {
            (
                (1.0 - (u - a).abs()) * (1.0 - (v - b).abs()),
                (b as usize).min(rows - 1) * self.width + (a as usize).min(self.width - 1),
            )
        });
        weighted
            .into_iter()
            .filter(|(weight, _)| *weight > 1e-12)
            .map(|(weight, index)| weight * self.cells[index])
            .sum()
    }

    /// The least height of a sight line over the ground, from many points along `path`, and the first
    /// share of the way at which it is under the ground. Over a void it is minus infinity.
    pub fn clearance(
        &self,
        path: impl Fn(f64) -> [f64; 2],
        [mast, target]: [f64; 2],
        sag: f64,
        points: usize,
    ) -> (f64, f64) {
        let (start, end) = (self.height(path(0.0)) + mast, self.height(path(1.0)) + target);
        (1..points).map(|k| k as f64 / points as f64).fold((f64::INFINITY, f64::NAN), |(least, first), t| {
            let clear = (start + (end - start) * t - sag * t * (1.0 - t) - self.height(path(t))).max(f64::NEG_INFINITY);
            (least.min(clear), if clear < 0.0 { first.min(t) } else { first })
        })
    }
}

fn cell_of([x, y]: [f64; 2]) -> [f64; 2] {
    [x / 10.0, -y / 10.0]
}

fn straight(a: [f64; 2], b: [f64; 2]) -> impl Fn(f64) -> [f64; 2] {
    move |t| cell_of([0, 1].map(|k| a[k] + (b[k] - a[k]) * t))
}

fn heights(mast: f64, target: f64) -> Options {
    let mut options = Options::default();
    (options.mast, options.target) = (mast, target);
    options
}

#[test]
fn sight_lines_agree_with_dense_sampling_from_either_end() {
    let (mut rng, mut verdicts) = (fastrand::Rng::with_seed(30), [0; 3]);
    for round in 0..12 {
        // Wide enough for several tiles.
        let surface = Surface::random(&mut rng, 300, if round % 3 == 0 { 0.002 } else { 0.0 });
        let raster = surface.raster();
        for pair in 0..400 {
            let mut point = || [2999.0 * rng.f64() - 4.9, 4.9 - 2999.0 * rng.f64()];
            let (a, mut b) = (point(), point());
            b = [0, 1].map(|k| a[k] + (b[k] - a[k]) * [1.0, 0.2, 0.03][pair % 3]);
            // Some run along a row of centres, and some from centre to centre.
            let [a, b] = match pair % 8 {
                0 => [a, b].map(|at| [at[0], (a[1] / 10.0).round() * 10.0]),
                1 => [a, b].map(|at| at.map(|value| (value / 10.0).round() * 10.0)),
                _ => [a, b],
            };
            let (mast, target, length) = (30.0 * rng.f64(), 10.0 * rng.f64(), (b[0] - a[0]).hypot(b[1] - a[1]));
            let look = |from, to, mast, target| {
                let mut options = heights(mast, target);
                options.set("curvature", "on").unwrap();
                raster.line_of_sight(from, to, &options)
            };
            let Ok(found) = look(a, b, mast, target) else {
                assert!((surface.height(cell_of(a)) + surface.height(cell_of(b))).is_nan());
                continue;
            };
            let (least, first) = surface.clearance(
                straight(a, b),
                [mast, target],
                length * length * (6.0 / 7.0) / (2.0 * 6_371_008.8),
                8000,
            );
            match found {
                None => assert!(least > -1e-5, "{a:?} {b:?}: {least}"),
                // Dense sampling can miss a graze, or the corner of a void, but not find one that is not there.
                Some(stop) => {
                    assert!(first.is_nan() || stop.distance <= first * length + 1e-3, "{a:?} {b:?}");
                    let t = (stop.distance + 1e-6) / length;
                    let there = surface.height(straight(a, b)(t));
                    assert!(
                        if stop.cause == Cause::Void {
                            (0..50).any(|k| surface.height(straight(a, b)(t + f64::from(k) * 1e-3 / length)).is_nan())
                        } else {
                            least < 0.05 && (there - stop.elevation).abs() < 1e-4
                        },
                        "{a:?} {b:?}: {least} {stop:?}"
                    );
                }
            }
            verdicts[found.map_or(0, |stop| 1 + usize::from(stop.cause == Cause::Void))] += 1;
            assert_eq!(look(b, a, target, mast).unwrap().is_some(), found.is_some());
            assert!(found.is_some() || look(a, b, mast + 5.0 * rng.f64(), target).unwrap().is_none());
        }
    }
    assert!(verdicts.iter().all(|&count| count > 50), "{verdicts:?}");
}

#[test]
fn the_horizon_over_a_smooth_sea() {
    // Two heights see each other up to sqrt(2 R / (1 - k)) (sqrt(10) + sqrt(2.5)) = 18,288.8 m.
    let sea = grid([300, 300], 100.0, |_, _| 0.0);
    let sees = |metres: f64, settings: &str| {
        sea.line_of_sight(
            [0.0, 0.0],
            [0.6 * metres, -0.8 * metres],
            &options(&format!("mast=10 target=2.5 {settings}")),
        )
        .unwrap()
        .is_none()
    };
    assert_eq!(
        [sees(18_287.0, "curvature=on"), sees(18_290.0, "curvature=on"), sees(30_000.0, "")],
        [true, false, true]
    );
}

#[test]
fn a_saddle_blocks_between_its_corners() {
    // Along the low diagonal the ground is 40 t (1 - t), which first reaches 5 at t = (1 - sqrt(1/2)) / 2.
    let saddle = grid([2, 2], 10.0, |column, row| if column == row { 0.0 } else { 20.0 });
    let stop = saddle.line_of_sight([0.0, 0.0], [10.0, -10.0], &heights(5.0, 5.0)).unwrap().unwrap();
    assert_close(&[stop.position[0], stop.elevation, stop.distance], &[1.464466, 5.0, 2.071068], 1e-5);
    assert!(saddle.line_of_sight([0.0, 0.0], [10.0, -10.0], &heights(10.0, 10.0)).unwrap().is_none());
    // As neighbours on a line, they see each other all the same.
    let across = saddle.profile(&line(&[[0.0, 0.0], [10.0, -10.0]], None), &Options::default()).unwrap();
    assert!(plan(&across, &options("sight=terrain")).blind.is_empty());
}

const BEND: [[f64; 2]; 3] = [[0.0, 0.0], [200.0, 0.0], [200.0, -200.0]];

#[test]
fn a_wall_inside_a_bend() {
    let flat = grid([21, 21], 10.0, |_, _| 0.0);
    let walled = grid([21, 21], 10.0, |column, row| if column < 20 && row > 0 { 50.0 } else { 0.0 });
    // The same block as a surface model, on a finer grid that is shifted.
    let model = (0..160 * 160).map(|index| if index % 160 < 139 && index / 160 > 12 { 50.0 } else { 0.0 }).collect();
    let model = Raster::from_grid(model, 160, 160, [-12.2, 1.5, 0.0, 15.3, 0.0, -1.5], &Options::default()).unwrap();
    let places = |raster: &Raster, settings: &str| {
        let plan = plan(&raster.profile(&line(&BEND, None), &Options::default()).unwrap(), &options(settings));
        (Vec::from_iter(plan.guards.iter().map(|guard| guard.distance.round())), plan.sight, plan.warnings)
    };
    assert_eq!((places(&flat, "mast=2").0, places(&flat, "mast=2").1), (vec![0.0, 400.0], Sight::Terrain));
    assert_eq!(places(&walled, "mast=2").0, [0.0, 200.0, 400.0]);
    assert_eq!(places(&flat.with_obstacles(&model), "mast=2").0, [0.0, 200.0, 400.0]);
    assert_eq!(
        flat.with_obstacles(&model).line_of_sight(BEND[0], BEND[2], &heights(2.0, 0.0)).unwrap().unwrap().cause,
        Cause::Obstacle
    );
    // Unrolled, the ends seem to see everything. In truth each leg lacks one side.
    let (guards, _, warnings) = places(&walled, "mast=2 sight=profile");
    assert_eq!(guards, [0.0, 400.0]);
    assert_warns(&warnings, "leave 100.0% of it blind");
    assert_warns(&places(&walled, "mast=2 sight=profile sides=forward").2, "leave 50.0% of it blind");
    // Range is straight: the ends are 283 apart, and 400 along the line.
    assert_eq!([places(&flat, "range=283").0.len(), places(&flat, "range=282").0.len()], [2, 3]);
}

#[test]
fn a_void_under_a_sight_line_blocks_it_unless_bridged() {
    let holed = grid([21, 21], 10.0, |column, row| if column < 19 && row > 1 { f64::NAN } else { 0.0 });
    let profile = holed.profile(&line(&BEND, None), &Options::default()).unwrap();
    let mut options = heights(5.0, 0.0);
    assert_eq!(plan(&profile, &options).guards.len(), 3);
    options.voids = Voids::Bridge;
    assert_eq!(plan(&profile, &options).guards.len(), 2);
    let patch = grid([3, 3], 10.0, |_, _| 0.0);
    let partly = plan(
        &grid([21, 21], 10.0, |_, _| 0.0)
            .with_obstacles(&patch)
            .profile(&line(&BEND, None), &Options::default())
            .unwrap(),
        &heights(5.0, 0.0),
    );
    assert_warns(&partly.warnings, "missing data blocks sight");
}

#[test]
fn auto_takes_the_terrain_once_the_line_bends_or_turns_back() {
    let flat = grid([21, 21], 10.0, |_, _| 0.0);
    let sight = |middle: [f64; 2]| {
        plan(
            &flat.profile(&line(&[[0.0, 0.0], middle, [100.0, 0.0]], None), &Options::default()).unwrap(),
            &Options::default(),
        )
        .sight
    };
    assert_eq!([[50.0, 0.0], [50.0, -0.1], [150.0, 0.0]].map(sight), [Sight::Profile, Sight::Terrain, Sight::Terrain]);
}

/// The least number of guards for the samples alone, by trying every subset against dense sampling. `None` if a graze
/// leaves a sight line in doubt.
fn exhaustive(surface: &Surface, plan: &Plan, options: &Options, ring: bool) -> Option<u32> {
    let (at, along) = (plan.profile.positions().unwrap(), plan.profile.distances());
    let (count, length) = (at.len() - usize::from(ring), along[at.len() - 1]);
    let mut sees = vec![vec![false; at.len()]; count];
    for (guard, sample) in (0..count).flat_map(|guard| (0..at.len()).map(move |sample| (guard, sample))) {
        let (a, b) = (at[guard], at[sample]);
        let least =
            if a == b { 1.0 } else { surface.clearance(straight(a, b), [options.mast, options.target], 0.0, 1500).0 };
        if least.abs() < 0.02 {
            return None;
        }
        sees[guard][sample] = least > 0.0
            && (options.min_range..=options.range.unwrap_or(1e9)).contains(&(a[0] - b[0]).hypot(a[1] - b[1]));
    }
    let seers = |sample: usize, side: Side| -> u32 {
        let faces = |guard: usize| {
            let ahead = if side == Side::Forward { along[sample] - along[guard] } else { along[guard] - along[sample] };
            side == Side::Any || if ring { ahead.rem_euclid(length) <= length / 2.0 } else { ahead >= 0.0 }
        };
        (0..count).filter(|&guard| faces(guard) && sees[guard][sample]).map(|guard| 1 << guard).sum()
    };
    let rows = |unit: usize| match options.sides {
        Sides::Both => {
            let (before, after) = (seers(unit, Side::Forward), seers(unit, Side::Backward));
            vec![(before, 1), (after, 1), (before | after, 2)]
        }
        Sides::Forward => vec![(seers(unit, Side::Forward), 1)],
        _ => vec![(seers(unit, Side::Any), 1)],
    };
    let rows: Vec<(u32, u32)> = (0..count).flat_map(rows).collect();
    let is_two =
        |row: u32, unit_rows: &[(u32, u32)]| unit_rows.iter().all(|other| other.0 != 0) && row.count_ones() > 1;
    let per_unit = if options.sides == Sides::Both { 3 } else { 1 };
    let complete = |chosen: u32| {
        rows.chunks(per_unit).all(|unit| {
            unit.iter().all(|&(row, need)| {
                row == 0 || (need == 2 && !is_two(row, unit)) || (row & chosen).count_ones() >= need
            })
        })
    };
    assert!(complete(plan.guards.iter().map(|guard| 1 << guard.index).sum()));
    (0..1 << count).filter(|&chosen| complete(chosen)).map(u32::count_ones).min()
}

#[test]
fn the_samples_of_small_lines_and_rings_equal_exhaustive_search() {
    let (mut rng, mut compared) = (fastrand::Rng::with_seed(31), 0);
    for round in 0..500 {
        let (surface, ring) = (Surface::random(&mut rng, 40, 0.0), round % 2 == 1);
        let reach = if round % 5 == 0 { 25.0 } else { 380.0 };
        let mut vertices: Vec<[f64; 2]> =
            (0..rng.usize(4..11)).map(|_| [reach * rng.f64(), -reach * rng.f64()]).collect();
        vertices.extend(ring.then_some(vertices[0]));
        let settings = format!("step=1e6 sight=terrain cover=samples sides={}", ["both", "forward", "any"][round % 3]);
        let mut options = options(&settings);
        (options.mast, options.target) = (1.0 + 12.0 * rng.f64(), 0.5 + 2.0 * rng.f64());
        (options.range, options.min_range) =
            (rng.bool().then_some(0.8 * reach), if round % 7 == 0 { 0.1 * reach } else { 0.0 });
        let plan = plan(&surface.raster().profile(&line(&vertices, None), &options).unwrap(), &options);
        if let Some(least) = exhaustive(&surface, &plan, &options, ring) {
            assert_eq!((plan.guards.len(), plan.status), (least as usize, Status::Optimal), "round {round}");
            compared += 1;
        }
    }
    assert!(compared > 350, "{compared}");
}

#[test]
fn a_rings_closing_point_is_not_special() {
    let mut rng = fastrand::Rng::with_seed(32);
    let corners = [[30.0, -40.0], [520.0, -20.0], [560.0, -480.0], [300.0, -330.0], [50.0, -550.0]];
    for settings in ["mast=6", "mast=3 target=1 sides=forward range=200", "mast=8 cover=samples", "sides=any mast=2"] {
        let raster = Surface::random(&mut rng, 60, 0.0).raster();
        let costs = [0, 1, 2, 3, 4].map(|start| {
            let ring = line(&Vec::from_iter((0..=5).map(|k| corners[(start + k) % 5])), None);
            plan(&raster.profile(&ring, &Options::default()).unwrap(), &options(settings)).cost
        });
        assert_eq!(costs, [costs[0]; 5], "{settings}");
    }
}

#[test]
fn on_a_flat_ring_two_opposite_guards_see_all_from_both_sides() {
    let square = line(&[[0.0, 0.0], [100.0, 0.0], [100.0, -100.0], [0.0, -100.0], [0.0, 0.0]], None);
    let profile = grid([11, 11], 10.0, |_, _| 0.0).profile(&square, &Options::default()).unwrap();
    let guards = plan(&profile, &Options::default()).guards;
    assert!(guards.len() == 2 && (guards[1].distance - guards[0].distance - 200.0).abs() < 1e-9);
    assert_eq!(plan(&profile, &options("cover=samples")).guards.len(), 2);
    // One guard is both before and after the sample opposite it, but is still only one.
    let lone =
        terrainguard::check(&profile, &[Site::at_distance(0.0).unwrap()], &options("cover=samples"), None).unwrap();
    assert_eq!(lone.covered, 0.0);
}

#[cfg(feature = "gdal")]
#[test]
fn check_clears_the_demos_plan_and_faults_the_profiles() {
    use crate::every_point::blind_ends;

    let (profile, model) = (demo(), options(DEMO_OPTIONS));
    let [true_plan, unrolled] =
        ["", "sight=profile"].map(|sight| plan(&profile, &options(&format!("{DEMO_OPTIONS} {sight}"))));
    let check = |plan: &Plan| {
        let layout: Vec<Site> =
            plan.guards.iter().map(|guard| Site::at_point(guard.x.unwrap(), guard.y.unwrap(), None).unwrap()).collect();
        terrainguard::check(&profile, &layout, &model, None).unwrap()
    };
    let (sound, faulty) = (check(&true_plan), check(&unrolled));
    assert_close(&blind_ends(&sound), &blind_ends(&true_plan), 0.02);
    assert!(
        true_plan.status == Status::Optimal && sound.covered > 0.999 && sound.guards.iter().all(|guard| !guard.spare)
    );
    assert!(faulty.covered < 0.7 && !faulty.blind.is_empty(), "{}", faulty.covered);
    assert_warns(&unrolled.warnings, &format!("leave {:.1}% of it blind", 100.0 * (1.0 - faulty.covered)));
    assert_eq!(plan(&profile, &options(&format!("{DEMO_OPTIONS} threads=1"))).guards, true_plan.guards);
}

#[cfg(feature = "gdal")]
#[test]
fn on_a_grid_in_degrees_a_sight_line_follows_the_geodesic() {
    // Between two points at 60 N, 1 degree apart, the geodesic peaks at atan(tan 60 / cos 0.5) = 60.000945 N,
    // which is 9.45 rows of 0.0001 degrees north of the parallel.
    let looks_past_a_tower_at = |rows_north: usize| {
        let cells = (0..1001 * 30)
            .map(|index| if (index % 1001, index / 1001) == (500, 20 - rows_north) { 5000.0 } else { 0.0 })
            .collect();
        let raster = Raster::from_grid(
            cells,
            1001,
            30,
            [9.9995, 0.001, 0.0, 60.00205, 0.0, -0.0001],
            &options("dem-crs=EPSG:4326"),
        )
        .unwrap();
        raster.line_of_sight([10.0, 60.0], [11.0, 60.0], &options("mast=200 target=200")).unwrap().is_none()
    };
    assert_eq!([0, 8, 9, 10, 11].map(looks_past_a_tower_at), [true, true, false, false, true]);
}

#[test]
fn nothing_is_seen_under_a_canopy_and_bare_obstacles_change_nothing() {
    let bumpy = Surface::random(&mut fastrand::Rng::with_seed(33), 30, 0.0).raster();
    let slanted = line(&[[3.0, -7.0], [250.0, -40.0], [200.0, -270.0]], None);
    let solve = |raster: &Raster| plan(&raster.profile(&slanted, &Options::default()).unwrap(), &heights(5.0, 0.0));
    assert_eq!(solve(&bumpy.with_obstacles(&bumpy)).guards, solve(&bumpy).guards);
    let wooded = solve(&bumpy.with_obstacles(&grid([30, 30], 10.0, |_, _| 99.0)));
    assert!(wooded.covered == 0.0 && wooded.blind.iter().all(|blind| blind.reason == terrainguard::Reason::Hidden));
}

#[test]
fn untagged_nodata_under_a_sight_line_gets_a_warning() {
    let pitted = grid([21, 21], 10.0, |column, row| if (column, row) == (10, 10) { -9999.0 } else { 0.0 });
    assert_warns(
        &plan(&pitted.profile(&line(&BEND, None), &Options::default()).unwrap(), &heights(5.0, 0.0)).warnings,
        "--nodata -9999",
    );
}

#[test]
fn a_bridge_hides_nothing_that_is_known_and_follows_the_earths_curve() {
    let sees = |raster: &Raster, to: [f64; 2], settings: &str| {
        raster
            .line_of_sight([0.0, 0.0], to, &options(&format!("voids=bridge mast=10 target=2.5 {settings}")))
            .unwrap()
            .is_none()
    };
    // A wall one cell thick, with nothing known on either side of it.
    let ridge = grid([21, 21], 10.0, |column, _| match column {
        10 => 100.0,
        8..=12 => f64::NAN,
        _ => 0.0,
    });
    let hedge = grid([21, 21], 10.0, |column, row| if column + row == 15 { 100.0 } else { f64::NAN });
    assert!(
        !sees(&ridge, [200.0, -33.0], "")
            && !sees(&grid([21, 21], 10.0, |_, _| 0.0).with_obstacles(&hedge), [200.0, -133.0], "")
    );
    // A sea that is stored as a void has the horizon of one that is not: 18,288.8 m.
    for (metres, expected) in [(18_200.0, true), (18_400.0, false)] {
        let sea = grid([200, 3], 100.0, |column, _| if (3..180).contains(&column) { f64::NAN } else { 0.0 });
        assert_eq!(sees(&sea, [metres, -150.0], "curvature=on"), expected);
    }
}

#[test]
fn a_rings_closing_sample_has_the_reasons_and_rules_of_its_first() {
    let square = line(&[[0.0, 0.0], [100.0, 0.0], [100.0, -100.0], [0.0, -100.0], [0.0, 0.0]], None);
    let wooded = grid([11, 11], 10.0, |_, _| 0.0).with_obstacles(&grid([11, 11], 10.0, |_, _| 20.0));
    let profile = wooded.profile(&square, &Options::default()).unwrap();
    assert_eq!(blind(&plan(&profile, &options("mast=30"))), ["0..400 forward hidden", "0..400 backward hidden"]);
    // Not even a guard's own sample is seen under the canopy.
    let mut options = options("mast=30 cover=samples sides=any");
    assert_eq!(blind(&plan(&profile, &options)), ["0..390 any hidden"]);
    options.ignore = vec![terrainguard::Zone::stretch(5.0, 400.0).unwrap()];
    assert!(plan(&profile, &options).blind.is_empty());
}
