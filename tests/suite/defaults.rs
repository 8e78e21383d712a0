//! Plans that are made with the defaults hold up before the judge, on ground that they were not chosen for.

use fastrand::Rng;
use geo_types::polygon;
use terrainguard::{Job, Options, Reason, Sight, Site, SitedGuard, Siting, Target};

use crate::judge::{Grid, Judge, Verdict, World};
use crate::support::*;

/// Rolling ground of 30 by 30 cells, whose south-west corner is at the origin.
fn hills(rng: &mut Rng, cell: f64, relief: f64, line: Vec<[f64; 2]>) -> World {
    let ground = Grid::of([30, 30], [0.0, cell, 0.0, 30.0 * cell, 0.0, -cell], |_| relief * rng.f64());
    World::bare(ground, line, false)
}

/// Unlike [`options`], this leaves `vertical-fov` to its default.
fn by_default(settings: &str) -> Options {
    let mut options = Options::default();
    settings
        .split_whitespace()
        .filter_map(|word| word.split_once('='))
        .for_each(|(name, value)| options.set(name, value).unwrap());
    options
}

/// Whether a pinhole camera of `guard` has a point in its picture, for a picture that is 9/16 as high as `fov`.
fn is_in_a_picture(guard: &SitedGuard, fov: f64, [east, north, up]: [f64; 3]) -> bool {
    guard.cameras.iter().any(|camera| {
        let (azimuth, tilt) = (camera.azimuth.to_radians(), camera.tilt.unwrap().to_radians());
        let (right, ahead) =
            (east * azimuth.cos() - north * azimuth.sin(), east * azimuth.sin() + north * azimuth.cos());
        let (depth, high) = (ahead * tilt.cos() - up * tilt.sin(), ahead * tilt.sin() + up * tilt.cos());
        let half = |angle: f64| depth * (angle / 2.0).to_radians().tan() + 0.02;
        right.abs() <= half(fov) && high.abs() <= half(fov * 9.0 / 16.0)
    })
}

/// The share of `points` that the judge finds to be seen.
fn share_seen(siting: &Siting, judge: &Judge, options: &Options, points: &[[f64; 2]]) -> f64 {
    let is_seen = |&&[x, y]: &&[f64; 2]| {
        siting.guards.iter().any(|guard| {
            let up = judge.world.ground.height([x, y]) + options.target
                - judge.world.ground.height([guard.x, guard.y])
                - guard.mast;
            options.fov.is_none_or(|fov| is_in_a_picture(guard, fov, [x - guard.x, y - guard.y, up]))
                && judge.look([guard.x, guard.y], guard.mast, [x, y]) != Verdict::Hidden
        })
    };
    points.iter().filter(is_seen).count() as f64 / points.len() as f64
}

#[test]
fn a_plan_for_a_nearly_straight_line_is_true_of_the_terrain() {
    for seed in 0..4 {
        let rng = &mut Rng::with_seed(seed);
        // The first is quite straight, and the others stray by under half a cell.
        let stray = if seed == 0 { 0.0 } else { 13.0 };
        let road = Vec::from_iter(
            (0..9)
                .map(|step| [60.0 + 95.0 * f64::from(step), 440.0 + stray * [0.0, 1.0, 0.0, -1.0][step as usize % 4]]),
        );
        let (world, options) = (hills(rng, 30.0, 25.0, road.clone()), by_default("mast=10 target=1.5 sides=any"));
        let plan = plan(&world.raster().profile(&line(&road, None), &options).unwrap(), &options);
        assert!(Judge::new(&world, &options).confirm(&plan, &format!("seed {seed}"))[0] > 0);
    }
}

#[test]
fn only_the_papers_own_problem_on_a_straight_line_is_solved_in_the_profile() {
    let raster = grid([21, 5], 10.0, |column, _| (column % 3) as f64);
    let sight = |middle: f64, settings: &str| {
        let road = line(&[[0.0, -20.0], [100.0, middle], [200.0, -20.0]], None);
        plan(&raster.profile(&road, &Options::default()).unwrap(), &by_default(settings)).sight
    };
    assert_eq!(sight(-20.0, ""), Sight::Profile);
    assert_eq!(
        [sight(-21.0, ""), sight(-20.0, "mast=2"), sight(-20.0, "target=1"), sight(-20.0, "range=50")],
        [Sight::Terrain; 4]
    );
}

#[test]
fn a_yard_that_is_smaller_than_a_few_cells_is_covered_to_within_a_point() {
    for (seed, equipment) in (0..).zip(["range=40", "range=25", "range=300", "range=50 fov=90 camera-cost=0.3"]) {
        let rng = &mut Rng::with_seed(seed);
        let (west, south) = (900.0 + 90.0 * rng.f64(), 900.0 + 90.0 * rng.f64());
        let (east, north) = (west + 130.0, south + 110.0);
        let world = hills(rng, 90.0, 60.0, vec![[west, south], [east, north]]);
        let mut options = by_default(&format!("mast=6 target=1 {equipment}"));
        let yard = polygon![(x: west, y: south), (x: east, y: south), (x: east, y: north), (x: west, y: north)];
        options.targets = vec![Target::area(yard, None).unwrap()];
        let siting = Job::of_raster(&world.raster()).with_options(&options).site(None).unwrap();
        let points = Vec::from_iter((0..4000).map(|_| [west + 130.0 * rng.f64(), south + 110.0 * rng.f64()]));
        let seen = share_seen(&siting, &Judge::new(&world, &options), &options, &points);
        assert!(
            seen >= 0.99 && (seen - siting.checked()).abs() <= 0.01,
            "{equipment}: {seen} for {}",
            siting.checked()
        );
    }
}

#[test]
fn cameras_that_are_given_by_fov_alone_leave_no_dead_zone() {
    for (seed, fov) in (0..).zip([30, 60, 100]) {
        let fence = vec![[100.0, 150.0], [220.0, 150.0], [220.0, 210.0]];
        let world = hills(&mut Rng::with_seed(seed), 10.0, 1.5, fence.clone());
        let options =
            by_default(&format!("mast=6 target=1.5 range=60 sides=any fov={fov} camera-cost=0.2 site-spacing=10"));
        let siting = Job::in_memory(&world.raster(), [line(&fence, None)]).with_options(&options).site(None).unwrap();
        let judge = Judge::new(&world, &options);
        let points = Vec::from_iter(Judge::points(0.0, judge.length()).map(|distance| judge.point_at(distance)));
        assert_eq!((siting.covered, share_seen(&siting, &judge, &options, &points)), (1.0, 1.0), "fov {fov}");
    }
}

#[test]
fn a_siting_asks_for_its_mast_and_its_range() {
    let road = Job::in_memory(&grid([11, 3], 10.0, |_, _| 0.0), [line(&[[0.0, -10.0], [100.0, -10.0]], None)]);
    let site = |options: &Options| road.with_options(options).site(None);
    assert_fails(site(&by_default("")), "--mast 10 and --range 3000");
    assert_fails(site(&by_default("range=50")), "how tall");
    assert_fails(site(&by_default("masts=5:1")), "how far");
    for enough in ["mast=0 range=inf", "masts=5:1 range=50", "mast=5 fov=90 pixels=2000 density=25"] {
        site(&by_default(enough)).unwrap();
    }
    let mut options = by_default("masts=5:1 range=50 link-range=80");
    options.gateway = Some(vec![Site::at_distance(0.0).unwrap()]);
    assert_fails(site(&options), "the gateway at (0, -10) has no height");
}

#[test]
fn ground_that_areas_share_counts_once_at_the_greatest_weight() {
    let square = |west: f64, side: f64| {
        let east = west + side;
        Target::area(polygon![(x: west, y: -5.0), (x: east, y: -5.0), (x: east, y: -45.0), (x: west, y: -45.0)], None)
            .unwrap()
    };
    let mut options = by_default("mast=5 range=50");
    // From 5 to 45 with a weight of 1, from 25 to 65 with a weight of 3, and far off from 305 to 345 with a weight of 1.
    options.targets = vec![square(5.0, 40.0), square(25.0, 40.0).with_weight(3.0).unwrap(), square(305.0, 40.0)];
    let guards = [Site::at_point(35.0, -25.0, None).unwrap()];
    let siting = Job::of_raster(&grid([41, 6], 10.0, |_, _| 0.0))
        .with_options(&options)
        .with_guards(&guards)
        .assess(None)
        .unwrap();
    assert_close(&Vec::from_iter(siting.areas.iter().map(|area| area.counted)), &[800.0, 1600.0, 1600.0], 1e-3);
    assert_close(&Vec::from_iter(siting.areas.iter().map(|area| area.checked)), &[1.0, 1.0, 0.0], 0.0);
    assert_close(&[siting.covered, siting.checked()], &[5600.0 / 7200.0; 2], 1e-6);
}

#[test]
fn what_only_a_void_hides_is_put_down_to_the_void() {
    // A ditch of missing cells at x = 50, and a wall at x = 150.
    let raster =
        grid([21, 5], 10.0, |column, _| if column == 5 { f64::NAN } else { f64::from(u8::from(column == 15)) * 50.0 });
    let mut options = by_default("mast=8 target=1.5 range=500 sides=any");
    options.targets = [100.0, 190.0].map(|x| Target::point(x, -20.0, None).unwrap()).into();
    let job = Job::in_memory(&raster, [line(&[[80.0, -10.0], [120.0, -10.0]], None)]);
    let guards = [Site::at_point(0.0, -20.0, None).unwrap()];
    let assessed = job.with_options(&options).with_guards(&guards).assess(None).unwrap();
    options.sites = Some(guards.into());
    let sited = job.with_options(&options).site(None).unwrap();
    for (siting, behind_the_wall) in [(assessed, Reason::Unwatched), (sited, Reason::Hidden)] {
        assert_eq!([siting.points[0].reason, siting.points[1].reason], [Some(Reason::Void), Some(behind_the_wall)]);
        assert_eq!(Vec::from_iter(siting.lines[0].blind.iter().map(|blind| blind.reason)), [Reason::Void]);
        assert_warns(&siting.warnings, "voids in the raster block the sight of 40");
        assert_warns(&siting.warnings, "--voids bridge");
    }
}

#[test]
fn a_roof_is_seen_though_there_is_no_ground_under_it() {
    let is_house = |column: usize, row: usize| (8..=12).contains(&column) && (2..=6).contains(&row);
    let ground = grid([21, 9], 2.0, |column, row| if is_house(column, row) { f64::NAN } else { 0.0 });
    let surface = grid([21, 9], 2.0, |column, row| if is_house(column, row) { 6.0 } else { 0.0 });
    let covered = |mast: f64| {
        let mut options = by_default(&format!("mast={mast} target=1 target-base=top voids=bridge"));
        options.targets = vec![Target::point(20.0, -8.0, None).unwrap()];
        let guards = [Site::at_point(0.0, -8.0, None).unwrap()];
        Job::of_raster(&ground.with_obstacles(&surface))
            .with_options(&options)
            .with_guards(&guards)
            .assess(None)
            .unwrap()
            .covered
    };
    // The eave is 4 m short of the target and 1 m under it, so the eye must be over 2 m up.
    assert_eq!([covered(12.0), covered(1.0)], [1.0, 0.0]);
}

#[cfg(all(feature = "cli", feature = "gdal"))]
#[test]
fn the_sea_floor_is_not_taken_for_land() {
    let folder = Folder::new();
    // Shores at 2 m on both sides of a strait that is 40 m deep, and is only in the southern rows.
    folder.write_grid("ridge.asc", |column, row| if (5..36).contains(&column) && row >= 3 { -40.0 } else { 2.0 });
    let hop = format!("link {RIDGE} --mast 1 --curvature off");
    folder.says(&hop, 1, "add --sea-level 0, and if it is dry land, --sea-level none");
    let clearance = |sea: &str| {
        let printed = folder.run(&format!("terrainguard {hop} --sea-level {sea} --json"));
        serde_json::from_str::<serde_json::Value>(&printed).unwrap()["links"][0]["least_clearance"].as_f64().unwrap()
    };
    assert_close(&[clearance("none"), clearance("0")], &[1.0, 1.0], 1e-6);

    let ground = "--dem ridge.asc --dem-crs EPSG:32632 --mast 10 --range 3000 --target 1";
    let sees =
        |point: &str| format!("assess {ground} --guards 'POINT (500000 {point})' --points 'POINT (502000 {point})'");
    folder.says(&sees("5000000"), 1, "--sea-level");
    folder.says(&sees("5000200"), 0, "");
    let boat = format!("site {ground} --points 'POINT (501000 5000000)'");
    folder.says(&boat, 1, "--sea-level");
    let afloat = folder.run(&format!("terrainguard {boat} --sea-level 0 --json"));
    assert_eq!(serde_json::from_str::<serde_json::Value>(&afloat).unwrap()["siting"]["guards"][0]["elevation"], 0.0);
}
