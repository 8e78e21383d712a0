//! No layout that `assess` is given beats a bound, among too many sites for an exhaustive search.
//!
//! The sites stand in close rows, so that they share outlines. The layouts are the sitings' own plans, which are held to
//! each other's bounds, and those of a rival that knows only what `assess` says of each site by itself.

use fastrand::Rng;
use terrainguard::{Job, Options, Raster, Site, Siting, Status};

use crate::every_point::rounds;
use crate::goals_judged::{of_point, share_and_bound};
use crate::judge::Point;
use crate::siting_judged::network;
use crate::support::*;

/// The rival looks at a point every so many metres, and tries a camera every so many degrees.
const STEP: f64 = 2.0;
const TURN: usize = 10;

/// A site by its number, and a camera's bearing.
type Pick = (usize, Option<f64>);

struct Trial {
    network: Job,
    sites: Vec<Point>,
    /// The options that `assess` takes too.
    model: Options,
    /// Each thing that the rival could buy, with the points that it sees.
    offers: Vec<(Pick, Vec<usize>)>,
    points: usize,
}

/// Hills; or a plane with ripples of a few centimetres, along which the sight lines from low masts only graze.
fn ground(rng: &mut Rng, grazes: bool) -> Raster {
    let [a, b, c, d] = [(); 4].map(|()| 0.15 + 0.5 * rng.f64());
    let height = if grazes { 0.05 * rng.f64() } else { 4.0 + 8.0 * rng.f64() };
    grid([41, 41], 10.0, |column, row| {
        let [x, y] = [column, row].map(|cells| cells as f64);
        2.0 * x * f64::from(grazes) + height * ((a * x + b * y).sin() + (c * x).cos() * (d * y).sin())
    })
}

fn anywhere(rng: &mut Rng) -> Point {
    [30.0 + 340.0 * rng.f64(), -30.0 - 340.0 * rng.f64()]
}

fn site_at([x, y]: Point) -> Site {
    Site::at_point(x, y, None).unwrap()
}

impl Trial {
    fn new(rng: &mut Rng, grazes: bool, equipment: &str) -> Self {
        let lines = Vec::from_iter((0..3).map(|_| vec![anywhere(rng), anywhere(rng)]));
        let rows = Vec::from_iter((0..14).map(|_| (anywhere(rng), 6.3 * rng.f64())));
        let in_row = |&([x, y], angle): &(Point, f64)| {
            (0..8).map(f64::from).map(move |metres| [x + metres * angle.cos(), y + metres * angle.sin()])
        };
        let heights = if grazes { "mast=0.03 target=0" } else { "mast=6 target=1" };
        let mut trial = Self {
            network: network(&ground(rng, grazes), &lines),
            sites: rows.iter().flat_map(in_row).collect(),
            model: options(&format!("sides=any range=200 {heights} {equipment}")),
            offers: Vec::new(),
            points: 0,
        };
        trial.take_offers(&lines, &options(&format!("sides=any range=200 {heights}")));
        trial
    }

    fn take_offers(&mut self, lines: &[Vec<Point>], all_round: &Options) {
        let mut points = Vec::new();
        for (line, ends) in lines.iter().enumerate() {
            let along = [0, 1].map(|axis| ends[1][axis] - ends[0][axis]);
            let length = along[0].hypot(along[1]);
            let distances = (0..).map(|step| STEP * f64::from(step)).take_while(|&distance| distance < length);
            points.extend(distances.map(|at| (line, at, [0, 1].map(|axis| ends[0][axis] + along[axis] * at / length))));
        }
        let all = Vec::from_iter(self.sites.iter().copied().map(site_at));
        for guard in self.network.with_options(all_round).with_guards(&all).assess(None).unwrap().guards {
            let site = self.sites.iter().position(|at| *at == [guard.x, guard.y]).unwrap();
            let is_watched = |&point: &usize| {
                let (line, at, _) = points[point];
                guard.watches.iter().any(|watch| watch.line == line && (watch.from..watch.to).contains(&at))
            };
            let seen = Vec::from_iter((0..points.len()).filter(is_watched));
            let Some(fov) = self.model.fov else {
                self.offers.push(((site, None), seen));
                continue;
            };
            for bearing in (0..360).step_by(TURN).map(f64::from) {
                let is_framed = |&point: &usize| {
                    let [x, y] = points[point].2;
                    ((x - guard.x).atan2(y - guard.y).to_degrees() - bearing + fov / 2.0).rem_euclid(360.0) <= fov
                };
                self.offers.push(((site, Some(bearing)), seen.iter().copied().filter(is_framed).collect()));
            }
        }
        self.points = points.len();
    }

    /// Each layout on the way, as it adds what gains the most for its cost. It starts by lot, and heeds no hop.
    fn rival_layouts(&self, rng: &mut Rng) -> Vec<Vec<Pick>> {
        let (mut picks, mut layouts, mut viewers) = (Vec::<Pick>::new(), Vec::new(), vec![Vec::new(); self.points]);
        let needed = self.model.redundancy.unwrap_or(1);
        for _ in 0..14 {
            let mut gain = |((site, _), seen): &(Pick, Vec<usize>)| {
                let is_new = |&&point: &&usize| viewers[point].len() < needed && !viewers[point].contains(site);
                let cost = f64::from(picks.iter().all(|pick| pick.0 != *site)) + self.model.camera_cost.unwrap_or(0.0);
                let luck = 1.0 + rng.f64() * if picks.is_empty() { 0.5 } else { 0.02 };
                if cost > 0.0 { luck * seen.iter().filter(is_new).count() as f64 / cost } else { 0.0 }
            };
            let gains = self.offers.iter().map(|offer| (gain(offer), offer)).filter(|own| own.0 > 0.0);
            let Some((_, (pick, seen))) = gains.max_by(|a, b| a.0.total_cmp(&b.0)) else { break };
            for &point in seen.iter() {
                viewers[point].retain(|&site| site != pick.0);
                viewers[point].push(pick.0);
            }
            picks.push(*pick);
            layouts.push(picks.clone());
        }
        layouts
    }

    fn assess(&self, layout: &[Pick]) -> Siting {
        let guard = |&(site, bearing): &Pick| site_at(self.sites[site]).with_cameras(bearing.as_slice()).unwrap();
        self.network
            .with_options(&self.model)
            .with_guards(&Vec::from_iter(layout.iter().map(guard)))
            .assess(None)
            .unwrap()
    }

    fn site(&self, goal: &str, seconds: f64) -> (Options, Siting) {
        let mut options = self.model.clone();
        goal.split_once('=').inspect(|(name, value)| options.set(name, value).unwrap());
        (options.sites, options.time_limit) = (Some(self.sites.iter().copied().map(site_at).collect()), Some(seconds));
        let siting = self.network.with_options(&options).site(None).unwrap();
        (options, siting)
    }
}

/// It gives whether the layout came so close that a bound which was a little too tight would have shown.
fn assert_unbeaten((options, siting): &(Options, Siting), layout: &Siting, case: &str) -> bool {
    let ((covered, bound), (rivals, _)) = (share_and_bound(siting, options), share_and_bound(layout, options));
    let case = format!("{case}: {rivals} for {} beats {siting:?}", layout.cost);
    for point in siting.curve.iter().filter(|point| layout.cost <= point.cost) {
        assert!(rivals <= of_point(point).1 + 1e-6 && layout.covered <= point.covered_bound + 1e-6, "{case}");
    }
    if siting.status == Status::Optimal {
        assert!(siting.lower_bound == siting.cost && bound <= Some(covered + 1e-4), "{case}");
    }
    if Some(layout.cost) <= options.budget {
        assert!(rivals <= bound.unwrap() + 1e-6 && layout.covered <= siting.covered_bound.unwrap() + 1e-6, "{case}");
    }
    // With redundancy, a complete plan also watches what too few can see, which adds nothing to its share.
    let is_comparable = options.budget.or(options.share).is_some() || options.redundancy.is_none();
    let does_as_much = rivals >= options.share.unwrap_or(1.0).min(covered);
    assert!(!(is_comparable && does_as_much) || layout.cost >= siting.lower_bound, "{case}");
    Some(layout.cost) <= options.budget && bound < Some(rivals + 0.01)
}

fn confirm(first_seed: u64, equipment: &str) {
    let mut close_calls = 0;
    for seed in first_seed..first_seed + rounds(4) {
        let (rng, case) = (&mut Rng::with_seed(seed), &format!("{equipment}, seed {seed}"));
        let trial = Trial::new(rng, seed % 2 == 1, equipment);
        let [budget, share] = [format!("budget={}", rng.u8(2..5)), format!("share={}", 0.2 + 0.3 * rng.f64())];
        let runs = ["curve=on", &budget, &share].into_iter().flat_map(|goal| [(goal, 0.0), (goal, 0.2)]);
        let sitings = Vec::from_iter(runs.map(|(goal, seconds)| trial.site(goal, seconds)));
        let layouts = Vec::from_iter((0..3).flat_map(|_| trial.rival_layouts(rng)).map(|own| trial.assess(&own)));
        for siting in &sitings {
            let is_close = |layout: &&Siting| assert_unbeaten(siting, layout, case);
            close_calls += layouts.iter().chain(sitings.iter().map(|other| &other.1)).filter(is_close).count();
        }
    }
    assert!(close_calls > 0, "{equipment}");
}

#[test]
fn for_masts_that_see_all_round() {
    confirm(6_000_000, "");
    confirm(6_100_000, "redundancy=2");
}

#[test]
fn for_cameras() {
    confirm(6_200_000, "fov=40 camera-cost=0.5");
}

#[test]
fn for_radio() {
    confirm(6_300_000, "link-range=130");
    confirm(6_400_000, "link-range=130 fov=90 camera-cost=0.25");
}

#[test]
fn for_a_margin() {
    confirm(6_500_000, "margin=8");
    confirm(6_600_000, "margin=8 fov=90 camera-cost=0.25");
}
