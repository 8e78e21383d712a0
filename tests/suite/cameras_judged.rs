//! Tilted cameras, held to their word by a judge that projects each point into each picture, from the manual's definition.

use fastrand::Rng;
use terrainguard::{Camera, CameraModel, GivenCamera, Job, Options, Site, SitedGuard, Siting, Status, Target};

use crate::every_point::{rounds, wandering_line};
use crate::judge::{Grid, Judge, Point, Verdict, World};
use crate::siting_judged::{bare, confirm, network};
use crate::support::*;

/// Metres east, north and up from a lens.
type Offset = [f64; 3];

#[derive(Clone, Copy)]
struct Aimed {
    azimuth: f64,
    tilt: f64,
    fov: f64,
    vertical_fov: f64,
    range: f64,
}

impl Aimed {
    /// Its range is worked out afresh from the price list.
    fn of(camera: &Camera, options: &Options) -> Self {
        let listed = options.camera_models.iter().find(|model| camera.model.as_ref() == Some(&model.name));
        Self::with(listed.unwrap(), camera.azimuth, camera.tilt.unwrap(), options)
    }

    fn with(model: &CameraModel, azimuth: f64, tilt: f64, options: &Options) -> Self {
        let by_pixels =
            || model.pixels.unwrap() / options.density.unwrap() / 2.0 / (model.fov / 2.0).to_radians().tan();
        let range = model.range.unwrap_or_else(by_pixels);
        Self { azimuth, tilt, fov: model.fov, vertical_fov: model.vertical_fov.unwrap(), range }
    }

    /// For each edge of a pinhole's picture, about how many metres inside it a point is.
    fn insets(self, [east, north, up]: Offset) -> [f64; 4] {
        let (azimuth, tilt) = (self.azimuth.to_radians(), self.tilt.to_radians());
        let (right, ahead) =
            (east * azimuth.cos() - north * azimuth.sin(), east * azimuth.sin() + north * azimuth.cos());
        let (depth, high) = (ahead * tilt.cos() - up * tilt.sin(), ahead * tilt.sin() + up * tilt.cos());
        let [half_width, half_height] =
            [self.fov, self.vertical_fov].map(|angle| depth * (angle / 2.0).to_radians().tan());
        [half_width - right, half_width + right, half_height - high, half_height + high]
    }

    /// The least of those, and of what is left of its range.
    fn room(self, offset: Offset) -> f64 {
        let [east, north, up] = offset;
        let (over_the_ground, slant) = (east.hypot(north), east.hypot(north).hypot(up));
        if self.fov < 180.0 {
            return self.insets(offset).into_iter().fold(self.range - slant, f64::min);
        }
        let off_bearing = ((east.atan2(north).to_degrees() - self.azimuth + 540.0).rem_euclid(360.0) - 180.0).abs();
        let off_tilt = (up.atan2(over_the_ground).to_degrees() + self.tilt).abs();
        let across = (self.fov / 2.0 - off_bearing).to_radians() * over_the_ground;
        across.min((self.vertical_fov / 2.0 - off_tilt).to_radians() * slant).min(self.range - slant)
    }

    /// The least room that is left when an installer turns it by up to a margin, in bearing and in tilt.
    fn room_when_turned(self, offset: Offset, margin: f64) -> f64 {
        let turns = [-1.0, -0.4, 0.0, 0.5, 1.0].map(|share| share * margin);
        let turned =
            turns.iter().flat_map(|a| turns.map(|b| Self { azimuth: self.azimuth + a, tilt: self.tilt + b, ..self }));
        turned.map(|own| own.room(offset)).fold(f64::INFINITY, f64::min)
    }
}

fn offset(world: &World, (eye, mast): (Point, f64), (at, height): (Point, f64)) -> Offset {
    [at[0] - eye[0], at[1] - eye[1], world.ground.height(at) + height - world.ground.height(eye) - mast]
}

/// The most room that any of a guard's cameras has for a point.
fn room(world: &World, guard: &SitedGuard, at: Point, options: &Options) -> f64 {
    let (offset, margin) = (offset(world, ([guard.x, guard.y], guard.mast), (at, options.target)), options.aim_margin);
    let of_camera = |camera| Aimed::of(camera, options).room_when_turned(offset, margin.unwrap_or(0.0));
    guard.cameras.iter().map(of_camera).fold(f64::NEG_INFINITY, f64::max)
}

/// Each point that a guard claims is in one of its pictures. It gives how many there were.
#[track_caller]
fn confirm_pictures(world: &World, lines: &[Vec<Point>], options: &Options, siting: &Siting, case: &str) -> usize {
    confirm(world, lines, options, siting, &[], true, case);
    let (first, mut count) = (Judge::new(world, options), 0);
    for guard in &siting.guards {
        for watch in &guard.watches {
            let judge = first.on(&lines[watch.line]);
            for point in Judge::points(watch.from + 0.011, watch.to - 0.011) {
                let room = room(world, guard, judge.point_at(point), options);
                assert!(room > -0.01, "{case}: {point} in {watch:?} is {room} out of {:?}", guard.cameras);
                count += 1;
            }
        }
    }
    count
}

fn model(name: &str, [fov, vertical_fov]: [f64; 2], range: f64, cost: f64) -> CameraModel {
    let mut model = CameraModel::new(name, fov, cost);
    (model.vertical_fov, model.range) = (Some(vertical_fov), Some(range));
    model
}

fn price_list(rng: &mut Rng) -> Vec<CameraModel> {
    let mut long = model("long", [25.0 + 20.0 * rng.f64(), 15.0 + 10.0 * rng.f64()], 0.0, 50.0);
    (long.range, long.pixels) = (None, Some(2000.0));
    let wide =
        [[70.0 + 60.0 * rng.f64(), 40.0 + 40.0 * rng.f64()], [180.0 + 150.0 * rng.f64(), 50.0 + 60.0 * rng.f64()]];
    vec![long, model("wide", wide[usize::from(rng.u8(..4) == 0)], 15.0 + 15.0 * rng.f64(), 30.0)]
}

/// A plane that rises by up to 1 in 3.
fn slope(rng: &mut Rng) -> World {
    let rise = [0, 1].map(|_| 0.5 * (rng.f64() - 0.5));
    let ground = Grid::of([31, 31], [-5.0, 10.0, 0.0, 5.0, 0.0, -10.0], |[x, y]| 300.0 + rise[0] * x + rise[1] * y);
    World::bare(ground, vec![[0.0; 2]], false)
}

#[test]
fn each_point_of_a_seeded_fence_is_in_a_picture_however_the_cameras_are_turned() {
    let extras =
        ["", "sides=both", "budget=500", "share=0.9", "redundancy=2", "aspect=40", "link-range=60", "margin=1"];
    let mut points = 0;
    for seed in 9_000_000..9_000_000 + rounds(8) {
        let (rng, case) = (&mut Rng::with_seed(seed), &format!("seed {seed}"));
        let world = if seed % 3 == 0 { bare(rng, 0.0) } else { slope(rng) };
        let (lines, extra) = ([wandering_line(rng, 4, 110.0, true)], extras[seed as usize % extras.len()]);
        let settings = "target=1 sides=any masts=4:100,7:130 density=50 corridor=9 site-spacing=15 time-limit=0.3";
        let mut options = options(&format!("{settings} {extra}"));
        (options.camera_models, options.aim_margin) =
            (price_list(rng), ((seed + seed / 8) % 2 == 0).then(|| 0.5 + 3.0 * rng.f64()));
        let siting = network(&world.raster(), &lines).with_options(&options).site(None).unwrap();
        points += confirm_pictures(&world, &lines, &options, &siting, case);
        assert!(siting.covered == 1.0 || !extra.is_empty() || seed % 3 == 0, "{case}");
        let cameras = siting.guards.iter().flat_map(|guard| &guard.cameras);
        let of_cameras: f64 = cameras.map(|own| if own.model.as_deref() == Some("long") { 50.0 } else { 30.0 }).sum();
        let of_masts: f64 = siting.guards.iter().map(|guard| if guard.mast == 4.0 { 100.0 } else { 130.0 }).sum();
        assert_eq!(siting.cost, of_masts + of_cameras, "{case}");
    }
    assert!(points as u64 > 500 * rounds(8), "{points}");
}

#[test]
fn an_installed_system_sees_all_that_is_in_its_pictures_and_no_more() {
    let mut decided = [0; 2];
    for seed in 9_100_000..9_100_000 + rounds(24) {
        let (rng, case) = (&mut Rng::with_seed(seed), &format!("seed {seed}"));
        let world = if seed % 3 == 0 { bare(rng, 0.0) } else { slope(rng) };
        let (lines, mut options) = ([wandering_line(rng, 5, 80.0, true)], options("target=1 sides=any density=50"));
        options.camera_models = price_list(rng);
        let near = |rng: &mut Rng| lines[0][rng.usize(..5)].map(|at| at + 16.0 * (rng.f64() - 0.5));
        let guard = |rng: &mut Rng| {
            let [x, y] = near(rng);
            let mast = Site::at_point(x, y, None).unwrap().with_mast(3.0 + 9.0 * rng.f64()).unwrap();
            (0..4).fold(mast, |site, _| {
                let mut camera = GivenCamera::new(360.0 * rng.f64());
                camera.tilt = Some(-10.0 + 100.0 * rng.f64().powi(2));
                camera.model = Some(["long", "wide"][rng.usize(..2)].into());
                site.and_camera(camera).unwrap()
            })
        };
        let guards = Vec::from_iter((0..3).map(|_| guard(rng)));
        options.targets = (0..60).map(|_| near(rng)).map(|[x, y]| Target::point(x, y, None).unwrap()).collect();
        let siting = network(&world.raster(), &lines).with_options(&options).with_guards(&guards).assess(None).unwrap();
        let judge = Judge::new(&world, &options).on(&lines[0]);
        for guard in &siting.guards {
            let claims = |at: f64| guard.watches.iter().any(|watch| (watch.from..=watch.to).contains(&at));
            let on_the_line = Judge::points(0.0, judge.length()).map(|at| (judge.point_at(at), claims(at)));
            let points = siting.points.iter().map(|own| ([own.x, own.y], own.seen_by.contains(&guard.id)));
            for (at, is_claimed) in on_the_line.chain(points) {
                let room = room(&world, guard, at, &options);
                // On a plane nothing hides anything, and elsewhere the other judge has the word on that.
                if room < -0.02 || (room > 0.02 && seed % 3 != 0) {
                    assert_eq!(is_claimed, room > 0.0, "{case}: {at:?} has {room} from {guard:?}");
                    decided[usize::from(is_claimed)] += 1;
                }
                let is_hidden = || judge.look([guard.x, guard.y], guard.mast, at) == Verdict::Hidden;
                assert!(!(is_claimed && seed % 3 != 0 && is_hidden()), "{case}: {at:?}");
            }
        }
    }
    assert!(decided.iter().all(|&count| count as u64 > 50 * rounds(24)), "{decided:?}");
}

/// Each way that a camera of the price list may be aimed, with its price.
fn every_aim(siting: &Siting, options: &Options) -> Vec<(Aimed, f64)> {
    let bearings = (0..siting.bearings).map(|step| 360.0 * step as f64 / siting.bearings as f64);
    let tilts = (0..siting.tilts).map(|step| 180.0 * step as f64 / (siting.tilts - 1) as f64 - 90.0);
    let aims = Vec::from_iter(bearings.flat_map(|bearing| tilts.clone().map(move |tilt| (bearing, tilt))));
    let of_model =
        |model| aims.iter().map(move |&(bearing, tilt)| (Aimed::with(model, bearing, tilt, options), model.cost));
    options.camera_models.iter().flat_map(of_model).collect()
}

#[track_caller]
fn assert_least(siting: &Siting, least: f64, case: &str) {
    let Siting { cost, lower_bound, status, .. } = *siting;
    assert!(lower_bound <= least && least <= cost, "{case}: {lower_bound} to {cost}, for {least}");
    assert!((status == Status::Optimal && cost == least) || !cfg!(feature = "highs"), "{case}: {cost} {status}");
}

#[test]
fn small_cases_with_points_equal_an_exhaustive_search() {
    const POINTS: usize = 7;
    for seed in 9_200_000..9_200_000 + rounds(8) {
        let (rng, case) = (&mut Rng::with_seed(seed), &format!("seed {seed}"));
        let (world, mut options) = (slope(rng), options("target=1 masts=4:40,9:55 density=30"));
        let mut place = |_| [100.0 + 45.0 * rng.f64(), -100.0 - 45.0 * rng.f64()];
        let (points, sites) = (Vec::from_iter((0..POINTS).map(&mut place)), Vec::from_iter((0..3).map(&mut place)));
        options.camera_models = price_list(rng);
        options.targets = points.iter().map(|&[x, y]| Target::point(x, y, None).unwrap()).collect();
        options.sites = Some(sites.iter().map(|&[x, y]| Site::at_point(x, y, None).unwrap()).collect());
        let network = Job::of_raster(&world.raster());
        let complete = network.with_options(&options).site(None).unwrap();

        // For each set of the points, the least that it costs to see those.
        let nothing = Vec::from_iter((0..1 << POINTS).map(|set| if set == 0 { 0.0 } else { f64::INFINITY }));
        let with = |before: &[f64], after: &mut [f64], (seen, cost): (usize, f64)| {
            (0..before.len()).for_each(|set| after[set | seen] = after[set | seen].min(before[set] + cost));
        };
        let (aims, mut least) = (every_aim(&complete, &options), nothing.clone());
        for &site in &sites {
            let before = least.clone();
            for (mast, mast_cost) in [(4.0, 40.0), (9.0, 55.0)] {
                let offsets = Vec::from_iter(points.iter().map(|&at| offset(&world, (site, mast), (at, 1.0))));
                let mut by_one_camera = nothing.clone();
                for &(aimed, cost) in &aims {
                    let seen: usize = (0..POINTS).filter(|&at| aimed.room(offsets[at]) >= 0.0).map(|at| 1 << at).sum();
                    by_one_camera[seen] = by_one_camera[seen].min(cost);
                }
                let mut by_cameras = nothing.clone();
                by_one_camera.into_iter().enumerate().for_each(|own| with(&by_cameras.clone(), &mut by_cameras, own));
                (0..).zip(by_cameras).for_each(|(seen, cost)| with(&before, &mut least, (seen, cost + mast_cost)));
            }
        }
        let for_count = |count: u32| {
            (0_u32..)
                .zip(&least)
                .filter(|own| own.0.count_ones() >= count)
                .map(|own| *own.1)
                .fold(f64::INFINITY, f64::min)
        };
        assert_least(&complete, for_count(POINTS as u32), case);
        options.share = Some(0.7);
        assert_least(&network.with_options(&options).site(None).unwrap(), for_count(5), case);
        (options.share, options.budget) = (None, Some(110.0));
        let most = (0..=POINTS as u32).filter(|&count| for_count(count) <= 110.0).max().unwrap();
        assert_close(
            &[network.with_options(&options).site(None).unwrap().covered],
            &[f64::from(most) / POINTS as f64],
            1e-9,
        );
    }
}

/// The metres along a straight fence that are in a picture, given the offsets of its start and of one metre along it.
fn framed_part(aimed: Aimed, start: Offset, step: Offset) -> (f64, f64) {
    let dot = |a: Offset, b: Offset| a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
    let (nearest, squared) = (-dot(start, step) / dot(step, step), dot(step, step));
    let half = (nearest * nearest - (dot(start, start) - aimed.range.powi(2)) / squared).max(0.0).sqrt();
    let cut = |(from, to): (f64, f64), (inset, growth): (f64, f64)| match growth > 0.0 {
        true => (from.max(-inset / growth), to),
        false => (from, to.min(inset / growth.abs())),
    };
    aimed.insets(start).into_iter().zip(aimed.insets(step)).fold((nearest - half, nearest + half), cut)
}

#[test]
fn small_fences_equal_an_exhaustive_search() {
    const LENGTH: f64 = 130.0;
    for seed in 9_300_000..9_300_000 + rounds(8) {
        let (rng, case) = (&mut Rng::with_seed(seed), &format!("seed {seed}"));
        let (world, mut options) = (slope(rng), options("target=1 sides=any masts=5:60"));
        options.camera_models = vec![model("long", [30.0, 18.0], 60.0, 50.0), model("wide", [90.0, 50.0], 20.0, 30.0)];
        let sites =
            Vec::from_iter((0..6).map(|at| [50.0 + 22.0 * (f64::from(at) + rng.f64()), -150.0 + 4.0 * rng.f64()]));
        options.sites = Some(sites.iter().map(|&[x, y]| Site::at_point(x, y, None).unwrap()).collect());
        let siting = network(&world.raster(), &[vec![[50.0, -150.0], [50.0 + LENGTH, -150.0]]])
            .with_options(&options)
            .site(None)
            .unwrap();

        // Each is where a picture starts and ends, its price, and its site.
        let (aims, mut parts) = (every_aim(&siting, &options), Vec::new());
        for (number, &site) in sites.iter().enumerate() {
            let [start, next] = [50.0, 51.0].map(|x| offset(&world, (site, 5.0), ([x, -150.0], 1.0)));
            let step = [0, 1, 2].map(|axis| next[axis] - start[axis]);
            let mut own =
                Vec::from_iter(aims.iter().map(|&(aimed, cost)| (framed_part(aimed, start, step), cost, number)));
            own.retain(|((from, to), ..)| from < to);
            own.sort_by(|a, b| a.0.0.total_cmp(&b.0.0));
            let mut furthest = [f64::NEG_INFINITY; 2];
            parts.extend(own.into_iter().filter(|&((_, to), cost, _)| {
                let reached = &mut furthest[usize::from(cost == 50.0)];
                to > std::mem::replace(reached, reached.max(to))
            }));
        }
        parts.sort_by(|a, b| a.0.1.total_cmp(&b.0.1));
        let on_sites = |set: u32| {
            // Each is how far some cameras reach with no gap of over a centimetre, and their price. Both rise.
            let mut reaches = vec![(0.0, 0.0)];
            for &((from, to), cost, _) in parts.iter().filter(|part| set >> part.2 & 1 == 1 && part.0.1 > 0.0) {
                if let Some(&(_, before)) = reaches.iter().find(|own| own.0 >= from - 0.01) {
                    reaches.retain(|own| own.1 < before + cost);
                    reaches.push((to, before + cost));
                }
            }
            let of_cameras = reaches.iter().find(|own| own.0 >= LENGTH - 0.01).map_or(f64::INFINITY, |own| own.1);
            of_cameras + 60.0 * f64::from(set.count_ones())
        };
        assert_least(&siting, (0..64).map(on_sites).fold(f64::INFINITY, f64::min), case);
    }
}
