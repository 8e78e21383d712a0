//! Budgets, shares, the curve, catalogues, redundancy and weights, against a search of every plan over the
//! [judge](crate::judge)'s views.

use std::collections::HashMap;

use fastrand::Rng;
use terrainguard::{MastType, Network, Options, Site, Siting, Status, Zone};

use crate::equipment_judged::{hops_among, spread};
use crate::every_point::rounds;
use crate::judge::{Judge, Point, SPACING, Verdict, World};
use crate::siting_judged::{bare, some_lines};
use crate::support::*;

const FEATURES: [&str; 9] =
    ["budget", "share", "curve", "masts", "redundancy", "weights", "both", "existing", "forbid"];

/// What the judge's points cannot resolve.
const BLUR: f64 = 3e-4;

/// A mast that could stand, or that does. Sets of them are bit masks.
#[derive(Clone, Copy)]
pub struct Mast {
    pub site: usize,
    pub at: Point,
    pub height: f64,
    pub cost: f64,
}

/// For each side, the masts that may see a point and those that clearly do.
type Viewers = Vec<[u32; 2]>;

struct Case {
    masts: Vec<Mast>,
    existing: u32,
    redundancy: u32,
    /// What share of the lines has each kind of viewers.
    shares: Vec<(Viewers, f64)>,
}

/// Cuts a line wherever something about its points changes, down to a sliver, and gives each piece's length.
pub fn pieces<T: PartialEq + Clone>(length: f64, about: impl Fn(f64) -> T) -> Vec<(T, f64)> {
    let points = Judge::points(-SPACING, length + SPACING).map(|at| at.clamp(0.005, length - 0.005));
    let (mut ahead, mut pieces) = (Vec::from_iter(points.map(|at| (at, about(at)))), Vec::new());
    while let Some((point, own)) = ahead.pop() {
        match ahead.last() {
            Some((next, other)) if *other != own && point - next > 0.005 => {
                let middle = (point + next) / 2.0;
                ahead.extend([(middle, about(middle)), (point, own)]);
            }
            next => pieces.push((own, point - next.map_or(0.0, |next| next.0))),
        }
    }
    pieces
}

/// Each choice of at most one mast from each site, with the `existing` ones.
pub fn plans(masts: &[Mast], existing: u32) -> Vec<u32> {
    let mut plans = vec![existing];
    for (bit, mast) in masts.iter().enumerate().filter(|(bit, _)| existing >> bit & 1 == 0) {
        let rivals: u32 = (0..bit).filter(|&other| masts[other].site == mast.site).map(|other| 1 << other).sum();
        plans.extend(plans.clone().into_iter().filter(|plan| plan & rivals == 0).map(|plan| plan | 1 << bit));
    }
    plans
}

pub fn cost_of(masts: &[Mast], plan: u32) -> f64 {
    (0..).zip(masts).map(|(bit, mast)| mast.cost * f64::from(plan >> bit & 1)).sum()
}

impl Case {
    fn new(world: &World, lines: &[Vec<Point>], weights: &[f64], options: &Options, masts: Vec<Mast>) -> Self {
        let (first, mut shares) = (Judge::new(world, options), HashMap::new());
        let total: f64 = lines.iter().zip(weights).map(|(line, weight)| first.on(line).length() * weight).sum();
        for (judge, weight) in lines.iter().map(|line| first.on(line)).zip(weights) {
            let viewers = |point: f64| -> Viewers {
                let of_side = |&side| {
                    let verdicts =
                        Vec::from_iter(masts.iter().map(|mast| judge.watch_from(mast.at, mast.height, point, side)));
                    let mask = |least| (0..).zip(&verdicts).map(|(bit, &own)| u32::from(own >= least) << bit).sum();
                    [mask(Verdict::Marginal), mask(Verdict::Clear)]
                };
                first.sides().iter().map(of_side).collect()
            };
            for (viewers, length) in pieces(judge.length(), viewers) {
                *shares.entry(viewers).or_insert(0.0) += length * weight / total;
            }
        }
        let existing = u32::from(masts[masts.len() - 1].site == 7) << (masts.len() - 1);
        Self {
            masts,
            existing,
            redundancy: options.redundancy.unwrap_or(1) as u32,
            shares: shares.into_iter().collect(),
        }
    }

    /// From how many sites a point must be seen, if these masts can see it.
    fn need(&self, viewers: u32) -> u32 {
        let sites = (0..).zip(&self.masts).fold(0_u32, |sites, (bit, mast)| sites | (viewers >> bit & 1) << mast.site);
        sites.count_ones().min(self.redundancy)
    }

    /// Each plan's cost; and, with doubt counted against it and for it, its share and whether it is complete.
    fn all(&self) -> Vec<(u32, f64, [f64; 2], [bool; 2])> {
        let needs =
            |viewers: &Viewers| Vec::from_iter(viewers.iter().map(|&masks| (masks, masks.map(|mask| self.need(mask)))));
        let rows = Vec::from_iter(self.shares.iter().map(|(viewers, share)| (needs(viewers), *share)));
        let judged = |plan: u32| {
            let (mut covered, mut complete) = ([0.0; 2], [true; 2]);
            for ((sides, share), doubt) in rows.iter().flat_map(|row| [(row, 0), (row, 1)]) {
                let has = |least: u32| {
                    sides.iter().all(|(masks, needs)| (plan & masks[1 - doubt]).count_ones() >= needs[doubt].max(least))
                };
                covered[doubt] += share * f64::from(has(1));
                complete[doubt] &= has(0);
            }
            (plan, cost_of(&self.masts, plan), covered, complete)
        };
        plans(&self.masts, self.existing).into_iter().map(judged).collect()
    }
}

/// Seven sites, and perhaps an existing guard, with the options that give them.
pub fn furnish(rng: &mut Rng, has: impl Fn(&str) -> bool, options: &mut Options) -> Vec<Mast> {
    let place = |rng: &mut Rng| [20.0 + 260.0 * rng.f64(), -20.0 - 260.0 * rng.f64()];
    let (mut masts, mut sites) = (Vec::new(), Vec::new());
    if has("masts") {
        options.masts = vec![MastType::new(70.0, 1.5), MastType::new(25.0, 0.5)];
    }
    for site in 0..7 {
        let (at, height, cost) = (place(rng), 25.0 + 50.0 * rng.f64(), f64::from(rng.u8(1..4)));
        let listed = Site::at_point(at[0], at[1], None).unwrap().with_cost(cost).unwrap();
        sites.push(if has("masts") { listed } else { listed.with_mast(height).unwrap() });
        if site == 0 && has("forbid") {
            let corners = [[-0.1, -0.1], [0.1, -0.1], [0.0, 0.1]].map(|[x, y]| [at[0] + x, at[1] + y]);
            options.forbid =
                vec![Zone::polygon(geo_types::Polygon::new(corners.to_vec().into(), Vec::new()), None).unwrap()];
        } else if has("masts") {
            masts.extend(options.masts.iter().map(|mast| Mast {
                site,
                at,
                height: mast.height,
                cost: cost + mast.cost,
            }));
        } else {
            masts.push(Mast { site, at, height, cost });
        }
    }
    options.sites = Some(sites);
    if has("existing") {
        let at = place(rng);
        options.existing = vec![Site::at_point(at[0], at[1], None).unwrap().with_mast(30.0).unwrap()];
        masts.push(Mast { site: 7, at, height: 30.0, cost: 0.0 });
    }
    masts
}

pub fn mask_of(masts: &[Mast], siting: &Siting) -> u32 {
    let bit = |x: f64, height: f64| masts.iter().position(|mast| mast.at[0] == x && mast.height == height).unwrap();
    siting.guards.iter().map(|guard| 1 << bit(guard.x, guard.mast)).sum()
}

/// Returns whether the judge's doubt left the answer little room.
fn confirm(features: &[&str], seed: u64) -> bool {
    let (rng, has, name) =
        (&mut Rng::with_seed(seed), |feature: &str| features.contains(&feature), format!("{features:?} {seed}"));
    let (world, lines) = (bare(rng, 0.0), some_lines(rng, 80.0));
    let mut options = options(&format!("sides={} target=1.5 range=200", if has("both") { "both" } else { "any" }));
    let masts = furnish(rng, has, &mut options);
    options.budget = has("budget").then(|| f64::from(rng.u8(4..14)) / 2.0);
    options.share = has("share").then(|| 0.3 + 0.65 * rng.f64());
    (options.curve, options.redundancy) = (has("curve"), has("redundancy").then(|| rng.usize(2..4)));
    if has("radio") {
        (options.link_range, options.frequency) = (Some(150.0), Some(100.0));
        options.gateway = Some(std::mem::take(&mut options.existing));
    }
    let weights = if has("weights") { [0.0, 1.0, 7.5] } else { [1.0; 3] };
    let weighted =
        lines.iter().zip(weights).map(|(vertices, weight)| line(vertices, None).with_weight(weight).unwrap());
    let network = Network::in_memory(&world.raster(), weighted);
    let siting = network.site(&options, None).unwrap();

    let case = Case::new(&world, &lines, &weights, &options, masts);
    let mut all = case.all();
    if has("radio") {
        let Some(hops) = hops_among(&Judge::new(&world, &options), &options, &case.masts) else { return false };
        all.retain(|plan| spread(&hops, case.existing, plan.0) == plan.0);
    }
    let most = |budget: f64| {
        [0, 1].map(|doubt| all.iter().filter(|plan| plan.1 <= budget).map(|plan| plan.2[doubt]).fold(0.0, f64::max))
    };
    let cheapest = |passes: &dyn Fn([f64; 2], [bool; 2]) -> bool| {
        all.iter().filter(|plan| passes(plan.2, plan.3)).map(|plan| plan.1).fold(f64::INFINITY, f64::min)
    };
    let is_within = |share: f64, [least, most]: [f64; 2]| (least - BLUR..=most + BLUR).contains(&share);
    let own = all.iter().find(|plan| plan.0 == mask_of(&case.masts, &siting)).expect("one mast to a site");
    assert!(own.1 == siting.cost && is_within(siting.covered, own.2), "{name}: {} in {own:?}", siting.covered);
    let has_highs = cfg!(feature = "highs");
    assert!(siting.status == Status::Optimal || !has_highs, "{name}");
    // Without HiGHS a plan need not be the best, but its bounds must still be true.
    for point in &siting.curve {
        assert!(
            is_within(point.covered, [most(point.cost)[0] * f64::from(has_highs), most(point.cost)[1]])
                && point.covered_bound >= most(point.cost)[0] - BLUR,
            "{name}: {point:?}"
        );
    }
    assert!(siting.curve.is_sorted_by(|a, b| a.cost < b.cost && a.covered <= b.covered), "{name}");
    assert_eq!(siting.curve.is_empty(), !has("curve"), "{name}");

    let layout = siting
        .guards
        .iter()
        .map(|guard| Site::at_point(guard.x, guard.y, None).unwrap().with_mast(guard.mast).unwrap());
    let mut model = Options::default();
    (model.sides, model.target, model.range, model.redundancy) =
        (options.sides, options.target, options.range, options.redundancy);
    let assessed = network.assess(&Vec::from_iter(layout), &model, None).unwrap();
    assert_eq!(assessed.seen, siting.seen, "{name}");
    let is_scarce = siting.warnings.iter().any(|warning| warning.contains("can be seen from fewer"));
    assert!(
        (assessed.covered - siting.covered).abs() < 1e-4 || (is_scarce && assessed.covered < siting.covered),
        "{name}"
    );

    if siting.status != Status::Optimal {
        let bounded = options.budget.is_none_or(|budget| siting.covered_bound.unwrap() >= most(budget)[0] - BLUR);
        assert!(bounded && siting.lower_bound <= siting.cost, "{name}");
        return true;
    }
    if let Some(budget) = options.budget {
        let [least, most] = most(budget);
        assert!(
            siting.cost <= budget && is_within(siting.covered, [least, most]),
            "{name}: {} of {least}",
            siting.covered
        );
        assert!(siting.covered_bound.unwrap() >= least - BLUR, "{name}");
        assert!(siting.cost <= cheapest(&|covered, _| covered[0] >= own.2[1] - 1e-12), "{name}");
        return most - least < 0.02;
    }
    let [dearest, least] = [0, 1].map(|doubt| match options.share {
        Some(share) if share > most(f64::INFINITY)[doubt] => {
            [f64::INFINITY, cheapest(&|covered, _| covered[1] >= most(f64::INFINITY)[0] - BLUR)][doubt]
        }
        Some(share) if doubt == 1 => cheapest(&|covered, _| covered[1] >= share.min(most(f64::INFINITY)[0]) - BLUR),
        Some(share) => cheapest(&|covered, _| covered[0] >= share + BLUR),
        None => cheapest(&|_, complete| complete[doubt]),
    });
    assert!(
        (least..=dearest).contains(&siting.cost) && siting.lower_bound <= dearest,
        "{name}: {} in {least}..{dearest}",
        siting.cost
    );
    let is_short = options.share.is_some_and(|share| siting.covered < share - 1e-6);
    assert_eq!(is_short, siting.warnings.iter().any(|warning| warning.contains("cannot be reached")), "{name}");
    least == dearest
}

#[test]
fn each_option_and_each_pair_equals_an_exhaustive_search() {
    let pairs = (0..6).flat_map(|first| FEATURES[first..].iter().map(move |second| [FEATURES[first], second]));
    for (number, features) in (0..).zip(pairs.filter(|pair| *pair != ["budget", "share"])) {
        let (mut decided, mut seeds) = (0, 2_000_000 + 1000 * number..);
        while decided < rounds(2) {
            decided += u64::from(confirm(&features, seeds.next().unwrap()));
            assert!(seeds.start % 1000 < 20 * rounds(2), "{features:?} is seldom decided");
        }
    }
}

#[test]
fn a_budget_with_radio_equals_an_exhaustive_search() {
    for (number, other) in (0..).zip(["", "masts", "both", "weights", "forbid"]) {
        let decided = |seed: &u64| confirm(&["budget", "radio", "existing", other], 2_500_000 + 1000 * number + seed);
        assert!((0..rounds(6)).filter(decided).count() as u64 >= rounds(3), "{other}");
    }
}
