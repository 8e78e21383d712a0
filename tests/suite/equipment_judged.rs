//! Cameras and radio, against a search of every plan over the [judge](crate::judge)'s views and hops.

use fastrand::Rng;
use terrainguard::{Options, Site, Siting, Status};

use crate::every_point::rounds;
use crate::judge::{Judge, Point, Verdict, World};
use crate::money_judged::{Mast, cost_of, furnish, plans};
use crate::siting_judged::{bare, network, some_lines};
use crate::support::*;

/// Each hop is short and clear, each guard has a way to the end of the network, and each point that a guard claims is in
/// one of its pictures.
#[track_caller]
fn confirm_equipment(world: &World, lines: &[Vec<Point>], options: &Options, siting: &Siting, step: f64, case: &str) {
    let (first, top) = (Judge::new(world, options), |id: usize| {
        ([siting.guards[id - 1].x, siting.guards[id - 1].y], siting.guards[id - 1].mast)
    });
    for hop in &siting.hops {
        let [length, clearance, margin] = first.hop(top(hop.guard), top(hop.uplink), step);
        assert!(length <= options.link_range.unwrap() + 1e-3 && margin > -0.02, "{case}: {hop:?} has {margin}");
        assert_close(&[hop.length, hop.least_clearance], &[length, clearance], 0.02 + 2.0 * step);
    }
    let connected = siting.guards.iter().filter(|guard| !guard.stranded && options.link_range.is_some());
    let end_of =
        |id: usize| std::iter::successors(Some(id), |&id| siting.guards[id - 1].uplink).take(999).last().unwrap();
    let ends = Vec::from_iter(connected.map(|guard| &siting.guards[end_of(guard.id) - 1]));
    assert!(
        ends.iter()
            .all(|end| end.uplink.is_none()
                && if options.gateway.is_some() { end.gateway } else { end.id == ends[0].id })
    );
    for guard in siting.guards.iter().filter(|_| options.fov.is_some()) {
        for watch in &guard.watches {
            let judge = first.on(&lines[watch.line]);
            for point in Judge::points(watch.from + 0.01, watch.to - 0.01) {
                let framing = |camera: &terrainguard::Camera| {
                    judge.framing([guard.x, guard.y], camera.azimuth, judge.point_at(point))
                };
                let is_at_its_foot = watch.line == guard.line && (point - guard.distance).abs() < 10.0;
                assert!(
                    guard.cameras.iter().any(|camera| framing(camera) > -0.002) || (is_at_its_foot && world.in_degrees),
                    "{case}: {point} in {watch:?}"
                );
            }
        }
    }
}

/// A set of the things that must be seen.
type Bits = Vec<u64>;

fn holds(large: &Bits, small: &Bits) -> bool {
    large.iter().zip(small).all(|(large, small)| small & !large == 0)
}

/// A mast, and what one camera on it sees.
type Picture = (usize, Bits);

/// Those that no other picture from the same mast holds.
fn widest(mut pictures: Vec<Picture>) -> Vec<Picture> {
    pictures.sort_by_key(|picture| std::cmp::Reverse(picture.1.iter().map(|word| word.count_ones()).sum::<u32>()));
    let mut kept: Vec<Picture> = Vec::new();
    for picture in pictures {
        if !kept.iter().any(|other| other.0 == picture.0 && holds(&other.1, &picture.1)) {
            kept.push(picture);
        }
    }
    kept
}

struct Search<'a> {
    masts: &'a [Mast],
    /// The plans of masts that are connected, the cheapest first.
    plans: Vec<u32>,
    pictures: Vec<Picture>,
    camera_cost: f64,
    best: f64,
}

impl Search<'_> {
    fn go(&mut self, unseen: &Bits, used: u32, cameras: f64) {
        let Some(&plan) = self.plans.iter().find(|&&plan| plan & used == used) else { return };
        let cost = cost_of(self.masts, plan) + cameras * self.camera_cost;
        let Some(word) = unseen.iter().position(|&word| word != 0) else { return self.best = self.best.min(cost) };
        if cost + self.camera_cost >= self.best {
            return;
        }
        let first = unseen[word] & unseen[word].wrapping_neg();
        let useful = self.pictures.iter().filter(|picture| picture.1[word] & first != 0);
        let fresh =
            useful.map(|(mast, seen)| (*mast, seen.iter().zip(unseen).map(|(seen, unseen)| seen & unseen).collect()));
        for (mast, seen) in widest(fresh.collect()) {
            self.go(
                &unseen.iter().zip(seen).map(|(unseen, seen)| unseen & !seen).collect(),
                used | 1 << mast,
                cameras + 1.0,
            );
        }
    }
}

/// For each mast, those that it has a hop to. `None` if one is in doubt.
pub fn hops_among(judge: &Judge, options: &Options, masts: &[Mast]) -> Option<Vec<u32>> {
    let mut hops = vec![(1 << masts.len()) - 1; masts.len()];
    for (a, b) in (0..masts.len()).flat_map(|a| (0..a).map(move |b| (a, b))).filter(|_| options.link_range.is_some()) {
        let [length, _, margin] = judge.hop((masts[a].at, masts[a].height), (masts[b].at, masts[b].height), 0.05);
        (margin.abs() > 0.1).then_some(())?;
        if margin < 0.0 || length > options.link_range? {
            (hops[a], hops[b]) = (hops[a] & !(1 << b), hops[b] & !(1 << a));
        }
    }
    Some(hops)
}

/// The masts that reach one of `from` by hops among `within`.
pub fn spread(hops: &[u32], from: u32, within: u32) -> u32 {
    let step =
        |met: u32, _| (0..hops.len()).filter(|bit| met >> bit & 1 == 1).fold(met, |met, bit| met | hops[bit] & within);
    (0..hops.len()).fold(from, step)
}

/// The least cost with doubt counted for a plan, and against it. `None` if a hop, or the choice of network, is in doubt.
fn exhaustive(world: &World, lines: &[Vec<Point>], options: &Options, masts: &[Mast]) -> Option<[f64; 2]> {
    let (first, all) = (Judge::new(world, options), (1_u32 << masts.len()) - 1);
    let fixed: u32 = (0..masts.len()).map(|bit| u32::from(masts[bit].site >= 7) << bit).sum();
    let hops = hops_among(&first, options, masts)?;
    // Each point from each side: where it is, who may see it, who clearly does, and whether it follows the last.
    let mut points = Vec::new();
    for (judge, &side) in lines.iter().flat_map(|line| first.sides().iter().map(|side| (first.on(line), side))) {
        for (number, at) in
            Judge::points(-0.25, judge.length() + 0.25).map(|at| at.clamp(0.005, judge.length() - 0.005)).enumerate()
        {
            let verdicts = Vec::from_iter(masts.iter().map(|mast| judge.watch_from(mast.at, mast.height, at, side)));
            let mask = |least| (0..).zip(&verdicts).map(|(bit, &own)| u32::from(own >= least) << bit).sum::<u32>();
            points.push((judge.point_at(at), mask(Verdict::Marginal), mask(Verdict::Clear), number > 0));
        }
    }
    let gateway = options.gateway.as_ref().map(|_| masts.len() - 1);
    let merit = |network: u32| {
        100_000 * (network & fixed).count_ones() as usize + points.iter().filter(|point| point.1 & network != 0).count()
    };
    let mut networks = Vec::from_iter((gateway.unwrap_or(0)..masts.len()).map(|mast| spread(&hops, 1 << mast, all)));
    networks.sort_by_key(|&network| (std::cmp::Reverse(merit(network)), network));
    networks.dedup();
    let network = networks.get(1).is_none_or(|&next| merit(next) + 5 < merit(networks[0])).then_some(networks[0])?;
    let is_connected = |&plan: &u32| plan & !network == 0 && spread(&hops, plan & plan.wrapping_neg(), plan) == plan;
    let mut plans =
        Vec::from_iter(plans(masts, fixed).into_iter().map(|plan| plan & !(fixed & !network)).filter(is_connected));
    plans.sort_by(|&a, &b| cost_of(masts, a).total_cmp(&cost_of(masts, b)));

    let bits = |has: &dyn Fn(usize) -> bool| {
        Vec::from_iter(
            (0..points.len())
                .step_by(64)
                .map(|at| (at..points.len().min(at + 64)).map(|at| u64::from(has(at)) << (at % 64)).sum()),
        )
    };
    // Against a plan, one camera must hold a point and the one before it, wherever some mast could.
    let steady = |at: usize| points[at].2 & points[at - usize::from(points[at].3)].2;
    let seers = |at: usize, doubt: usize| match doubt {
        0 => points[at].1,
        _ => [steady(at), points[at].2, points[at].1].into_iter().find(|seers| seers & network != 0).unwrap_or(0),
    };
    Some([0, 1].map(|doubt| {
        let mut pictures = Vec::new();
        for mast in (0..masts.len()).filter(|mast| network >> mast & 1 == 1) {
            let bearings = Vec::from_iter(points.iter().map(|point| first.bearing(masts[mast].at, point.0)));
            for azimuth in (0..if options.fov.is_some() { 360 } else { 1 }).map(f64::from) {
                let frames = |at: usize| {
                    options.fov.is_none_or(|fov| ((bearings[at] - azimuth + 540.0) % 360.0 - 180.0).abs() <= fov / 2.0)
                };
                let has = |at: usize| {
                    seers(at, doubt) >> mast & 1 == 1 && frames(at) && frames(at - doubt * usize::from(points[at].3))
                };
                pictures.push((mast, bits(&has)));
            }
        }
        let camera_cost = options.fov.map_or(0.0, |_| options.camera_cost.unwrap_or(1.0 / 1024.0));
        let mut search =
            Search { masts, plans: plans.clone(), pictures: widest(pictures), camera_cost, best: f64::INFINITY };
        search.go(&bits(&|at| [points[at].2, points[at].1][doubt] & network != 0), 0, 0.0);
        search.best
    }))
}

/// Returns whether the judge's doubt left the answer no room.
fn confirm(features: &str, seed: u64) -> bool {
    let (rng, has, case) =
        (&mut Rng::with_seed(seed), |feature: &str| features.contains(feature), format!("{features} {seed}"));
    let (world, lines) = (bare(rng, 0.0), some_lines(rng, 40.0));
    let mut options = options(&format!("sides={} target=4 range=130", if has("both") { "both" } else { "any" }));
    let mut masts = furnish(rng, has, &mut options);
    options.fov = has("cameras").then(|| f64::from(rng.u8(70..200)));
    options.camera_cost = (has("cameras") && !has("free")).then(|| f64::from(rng.u8(1..8)) / 2.0);
    (options.link_range, options.frequency) =
        (has("radio").then(|| 110.0 + 50.0 * rng.f64()), has("radio").then_some(100.0));
    if has("gateway") {
        let at = [20.0 + 260.0 * rng.f64(), -20.0 - 260.0 * rng.f64()];
        options.gateway = Some(vec![Site::at_point(at[0], at[1], None).unwrap().with_mast(20.0).unwrap()]);
        masts.push(Mast { site: 8, at, height: 20.0, cost: 0.0 });
    }
    let siting = network(&world.raster(), &lines).site(&options, None).unwrap();
    confirm_equipment(&world, &lines, &options, &siting, 0.05, &case);
    let Some([least, most]) = exhaustive(&world, &lines, &options, &masts) else { return false };
    let cameras = siting.guards.iter().map(|guard| guard.cameras.len()).sum::<usize>() as f64;
    let cost = siting.cost + if has("free") { cameras / 1024.0 } else { 0.0 };
    assert!(least <= cost && siting.lower_bound <= most, "{case}: {cost} in {least}..{most}");
    assert!(
        !cfg!(feature = "highs") || (siting.status == Status::Optimal && cost <= most),
        "{case}: {cost} in {least}..{most}"
    );
    least == most
}

fn confirm_each(first_seed: u64, jobs: &[&str]) {
    let others = ["", "masts", "existing forbid", "masts existing"];
    for (number, features) in (0..).zip(jobs.iter().flat_map(|job| others.map(|other| format!("{job} {other}")))) {
        let (mut decided, mut seeds) = (0, first_seed + 1000 * number..);
        while decided < rounds(3) {
            decided += u64::from(confirm(&features, seeds.next().unwrap()));
            assert!(seeds.start % 1000 < 10 * rounds(3), "{features} is seldom decided");
        }
    }
}

#[test]
fn cameras_equal_an_exhaustive_search() {
    confirm_each(4_000_000, &["cameras", "cameras free", "cameras both"]);
}

#[test]
fn radio_equals_an_exhaustive_search_with_cameras_too() {
    confirm_each(
        5_000_000,
        &["radio", "radio gateway", "radio gateway both", "radio cameras", "radio cameras gateway"],
    );
}

#[cfg(feature = "gdal")]
#[test]
fn on_the_demo_the_judge_confirms_each_picture_and_each_hop() {
    use crate::every_point::{read_features, read_grid};
    use crate::siting_judged::confirm;

    let route = read_features(DEMO_ROUTE)[0]["geometry"]["coordinates"].clone();
    let lines: Vec<Vec<Point>> = vec![serde_json::from_value(route).unwrap()];
    let world = World::bare(read_grid(DEMO_DEM), lines[0].clone(), true);
    let mut options = options(&format!(
        "{DEMO_OPTIONS} sides=any corridor=500 fov=60 camera-cost=0.25 link-range=4000 frequency=2400"
    ));
    let network = terrainguard::Network::of_lines(&terrainguard::Raster::open(DEMO_DEM, &options).unwrap(), DEMO_ROUTE);
    let siting = network.site(&options, None).unwrap();
    assert!(siting.covered == 1.0 && siting.hops.len() == siting.guards.len() - 1);
    confirm(&world, &lines, &options, &siting, &[], false, "demo");
    confirm_equipment(&world, &lines, &options, &siting, 0.25, "demo");
    options.threads = 1;
    assert_eq!(network.site(&options, None).unwrap().guards, siting.guards);
}
