//! A search of every plan among a few masts, over the [judge](crate::judge)'s views and hops.
//!
//! It has no rule for choosing a network: it lists every set of masts that is connected. Where the judge is in doubt
//! about a sight line, each question says whom that counts for.

use std::cell::Cell;
use std::collections::BTreeMap;

use terrainguard::Options;

use crate::judge::{Judge, Point, SPACING, Verdict, World};

/// A search that takes more steps than this gives no answer.
const MOST_STEPS: u64 = 20_000;

/// A mast that could stand, or that does. Sets of them are bit masks.
#[derive(Clone, Copy)]
pub struct Mast {
    pub site: usize,
    pub at: Point,
    pub height: f64,
    pub cost: f64,
    pub exists: bool,
    pub is_gateway: bool,
}

/// A point to be seen, or a cell of an area.
#[derive(Clone, Copy)]
pub struct Spot {
    pub at: Point,
    pub height: f64,
    pub weight: f64,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Doubt {
    For,
    Against,
}

/// What is the same all along a piece of line.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Outlook {
    /// For each side, the masts that may see it and those that clearly do.
    viewers: Vec<[u32; 2]>,
    /// With cameras: the whole degrees of its bearing from each mast that may see it.
    degrees: Vec<u16>,
}

/// One camera, or a mast that sees all round: the mast, and each piece that it sees, as a row for each side.
#[derive(Clone)]
struct Picture {
    mast: usize,
    rows: Vec<usize>,
}

pub struct Case {
    pub masts: Vec<Mast>,
    /// Each with its share of the lines.
    pieces: Vec<(Outlook, f64)>,
    sides: usize,
    redundancy: u32,
    /// It must be an even number of degrees.
    fov: Option<u16>,
    pub camera_cost: f64,
    /// Every set of masts that may be built, and for each the masts that hops could join to it.
    plans: Vec<(u32, u32)>,
    steps: Cell<u64>,
}

fn members(set: u32) -> impl Iterator<Item = usize> {
    (0..32).filter(move |bit| set >> bit & 1 == 1)
}

/// Cuts a line wherever something about its points changes, to a few millimetres, and gives each piece's length.
fn pieces<T: PartialEq>(length: f64, about: impl Fn(f64) -> T) -> Vec<(T, f64)> {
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

/// For each mast, those that it has a hop to. `None` if one is in doubt.
fn hops_among(judge: &Judge, options: &Options, masts: &[Mast]) -> Option<Vec<u32>> {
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

/// Each set with at most one mast to a site, all of which reach a gateway or each other, and which has every existing
/// mast that hops could join to it.
fn connected_plans(masts: &[Mast], hops: &[u32]) -> Vec<(u32, u32)> {
    let set_of = |has: fn(&Mast) -> bool| (0..).zip(masts).map(|(bit, mast)| u32::from(has(mast)) << bit).sum::<u32>();
    let (all, existing, gateways) = (set_of(|_| true), set_of(|mast| mast.exists), set_of(|mast| mast.is_gateway));
    let spread = |from: u32, within: u32| {
        masts.iter().fold(from, |met, _| members(met).fold(met, |met, mast| met | hops[mast] & within))
    };
    let mut plans = vec![0];
    for site in (0..masts.len()).collect::<Vec<_>>().chunk_by(|&a, &b| masts[a].site == masts[b].site) {
        plans.extend(plans.clone().into_iter().flat_map(|plan| site.iter().map(move |mast| plan | 1 << mast)));
    }
    let with_reach = |plan: u32| {
        let (start, reach) = (if gateways > 0 { gateways } else { plan & plan.wrapping_neg() }, spread(plan, all));
        (spread(start, plan) == plan && reach & existing & !plan == 0).then_some((plan, reach))
    };
    plans.into_iter().filter_map(with_reach).collect()
}

impl Case {
    /// The masts of a site must be next to each other. Each list of `spots` counts as much as the lines do. `None` if a
    /// hop is in doubt.
    pub fn new(
        world: &World,
        (lines, weights): (&[Vec<Point>], &[f64]),
        spots: &[Vec<Spot>],
        options: &Options,
        masts: Vec<Mast>,
    ) -> Option<Self> {
        let (first, mut shares) = (Judge::new(world, options), BTreeMap::new());
        let hops = hops_among(&first.with_margin(options.margin.unwrap_or(0.0) / 2.0), options, &masts)?;
        let plans = connected_plans(&masts, &hops);
        let total: f64 = lines.iter().zip(weights).map(|(line, weight)| first.on(line).length() * weight).sum();
        // With a margin, each line counts a quarter for each of the four.
        let margins = options.margin.map_or(vec![0.0], |whole| vec![0.0, whole / 4.0, whole / 2.0, whole]);
        let parts = (margins.len() * (1 + spots.len())) as f64;
        for (&margin, kind) in margins.iter().flat_map(|margin| spots.iter().map(move |kind| (margin, kind))) {
            let (judge, total) = (first.with_margin(margin), kind.iter().map(|spot| spot.weight).sum::<f64>());
            for &Spot { at, height, weight } in kind {
                let verdicts = Vec::from_iter(masts.iter().map(|mast| judge.look_at(mast.at, mast.height, at, height)));
                let mask = |least| (0..).zip(&verdicts).map(|(bit, &own)| u32::from(own >= least) << bit).sum();
                let degree =
                    |mast: &Mast| options.fov.map_or(0, |_| judge.bearing(mast.at, at).rem_euclid(360.0) as u16);
                let viewers = vec![[mask(Verdict::Marginal), mask(Verdict::Clear)]; first.sides().len()];
                let outlook = Outlook { viewers, degrees: masts.iter().map(degree).collect() };
                *shares.entry(outlook).or_insert(0.0) += weight / total / parts;
            }
        }
        let judges = margins.iter().flat_map(|&margin| {
            let first = &first;
            lines.iter().zip(weights).map(move |(line, weight)| (first.on(line).with_margin(margin), weight))
        });
        for (judge, weight) in judges {
            let outlook = |point: f64| {
                let of_side = |&side| {
                    let verdicts =
                        Vec::from_iter(masts.iter().map(|mast| judge.watch_from(mast.at, mast.height, point, side)));
                    let mask = |least| (0..).zip(&verdicts).map(|(bit, &own)| u32::from(own >= least) << bit).sum();
                    [mask(Verdict::Marginal), mask(Verdict::Clear)]
                };
                let viewers: Vec<[u32; 2]> = first.sides().iter().map(of_side).collect();
                let degree =
                    |mast: usize| match options.fov.is_some() && viewers.iter().any(|own| own[0] >> mast & 1 == 1) {
                        true => judge.bearing(masts[mast].at, judge.point_at(point)).rem_euclid(360.0) as u16,
                        false => 0,
                    };
                Outlook { degrees: (0..masts.len()).map(degree).collect(), viewers }
            };
            for (outlook, length) in pieces(judge.length(), outlook) {
                *shares.entry(outlook).or_insert(0.0) += length * weight / total / parts;
            }
        }
        Some(Self {
            masts,
            pieces: shares.into_iter().collect(),
            sides: first.sides().len(),
            redundancy: options.redundancy.unwrap_or(1) as u32,
            fov: options.fov.map(|fov| fov as u16),
            camera_cost: options.camera_cost.unwrap_or(0.0),
            plans,
            steps: Cell::new(0),
        })
    }

    pub fn cost_of(&self, plan: u32) -> f64 {
        members(plan).map(|mast| self.masts[mast].cost).sum()
    }

    pub fn is_a_plan(&self, masts: u32) -> bool {
        self.plans.iter().any(|plan| plan.0 == masts)
    }

    fn viewers(&self, row: usize, doubt: Doubt) -> u32 {
        self.pieces[row / self.sides].0.viewers[row % self.sides][usize::from(doubt == Doubt::Against)]
    }

    fn rows(&self) -> std::ops::Range<usize> {
        0..self.pieces.len() * self.sides
    }

    fn sites_among(&self, masts: u32) -> u32 {
        members(masts).fold(0_u32, |sites, mast| sites | 1 << self.masts[mast].site).count_ones()
    }

    fn frames(&self, mast: usize, azimuth: u16, row: usize) -> bool {
        self.fov.is_none_or(|fov| (self.pieces[row / self.sides].0.degrees[mast] + 360 + fov / 2 - azimuth) % 360 < fov)
    }

    /// The pictures of some masts that no other from the same mast holds. `viewers` are those of each row.
    fn pictures(&self, masts: u32, viewers: &[u32]) -> Vec<Picture> {
        let mut all = Vec::new();
        for mast in members(masts) {
            let seen = Vec::from_iter(self.rows().filter(|&row| viewers[row] >> mast & 1 == 1));
            let framed = |azimuth| Vec::from_iter(seen.iter().copied().filter(|&row| self.frames(mast, azimuth, row)));
            all.extend((0..self.fov.map_or(1, |_| 360)).map(|azimuth| Picture { mast, rows: framed(azimuth) }));
        }
        widest(all)
    }

    /// The share that is covered, where each row is seen by some masts.
    fn covered(&self, seen_by: &[u32]) -> f64 {
        let is_covered = |sides: &[u32]| sides.iter().all(|masts| masts.count_ones() >= self.redundancy);
        seen_by.chunks(self.sides).zip(&self.pieces).filter(|own| is_covered(own.0)).map(|own| own.1.1).sum()
    }

    /// The share that some masts cover, each with the bearings of its cameras.
    pub fn share_of(&self, plan: &[(usize, Vec<u16>)], doubt: Doubt) -> f64 {
        let seen_by = |row: usize| {
            let frames = |(mast, azimuths): &&(usize, Vec<u16>)| {
                self.fov.is_none() || azimuths.iter().any(|&azimuth| self.frames(*mast, azimuth, row))
            };
            plan.iter().filter(frames).map(|own| 1 << own.0).sum::<u32>() & self.viewers(row, doubt)
        };
        self.covered(&Vec::from_iter(self.rows().map(seen_by)))
    }

    fn share_all_round(&self, plan: u32, doubt: Doubt) -> f64 {
        self.covered(&Vec::from_iter(self.rows().map(|row| self.viewers(row, doubt) & plan)))
    }

    /// The greatest share of any plan.
    pub fn most(&self, doubt: Doubt) -> f64 {
        self.plans.iter().map(|plan| self.share_all_round(plan.0, doubt)).fold(0.0, f64::max)
    }

    fn take_a_step(&self) -> Option<()> {
        self.steps.set(self.steps.get() + 1);
        (self.steps.get() < MOST_STEPS).then_some(())
    }

    /// How many cameras the rest of some money buys for a plan.
    fn cameras_within(&self, budget: f64, plan: u32) -> usize {
        ((budget - self.cost_of(plan)) / self.camera_cost + 1e-9) as usize
    }

    /// Whether some plan within a budget covers more than a share. `None` if that would take too long to say.
    pub fn can_cover(&self, share: f64, budget: f64, doubt: Doubt) -> Option<bool> {
        self.steps.set(0);
        let viewers = Vec::from_iter(self.rows().map(|row| self.viewers(row, doubt)));
        let mut pictures = None;
        let affordable = self.plans.iter().map(|plan| plan.0).filter(|&plan| self.cost_of(plan) <= budget + 1e-9);
        for plan in affordable.filter(|&plan| self.share_all_round(plan, doubt) > share) {
            if self.camera_cost == 0.0 {
                return Some(true);
            }
            let all: &Vec<Picture> =
                pictures.get_or_insert_with(|| self.pictures((1 << self.masts.len()) - 1, &viewers));
            let own = Vec::from_iter(all.iter().filter(|picture| plan >> picture.mast & 1 == 1));
            if self.can_add_up_to(share, &vec![0; viewers.len()], &own, self.cameras_within(budget, plan))? {
                return Some(true);
            }
        }
        Some(false)
    }

    /// Branch and bound: no picture adds more than what it sees of the pieces that are not covered yet.
    fn can_add_up_to(&self, share: f64, seen_by: &[u32], pictures: &[&Picture], count: usize) -> Option<bool> {
        let covered = self.covered(seen_by);
        if covered > share || count == 0 {
            return Some(covered > share);
        }
        self.take_a_step()?;
        let gain = |picture: &Picture| {
            let is_wanted =
                |&&row: &&usize| seen_by[row] >> picture.mast & 1 == 0 && seen_by[row].count_ones() < self.redundancy;
            picture.rows.iter().filter(is_wanted).map(|row| self.pieces[row / self.sides].1).sum::<f64>()
        };
        let mut ranked =
            Vec::from_iter(pictures.iter().map(|&picture| (gain(picture), picture)).filter(|own| own.0 > 0.0));
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        let (gains, pictures): (Vec<f64>, Vec<&Picture>) = ranked.into_iter().unzip();
        for first in
            (0..gains.len()).take_while(|&first| covered + gains[first..].iter().take(count).sum::<f64>() > share)
        {
            if self.can_add_up_to(share, &with(seen_by, pictures[first]), &pictures[first + 1..], count - 1)? {
                return Some(true);
            }
        }
        Some(false)
    }

    /// Whether a plan within a budget surely covers the most that any can, and gives each point as many of the viewers
    /// that it needs as its network has. With `most_things`, it has no more new masts and cameras than that in all.
    pub fn can_complete(&self, budget: f64, most_things: Option<usize>) -> Option<bool> {
        self.steps.set(0);
        let mut networks = Vec::from_iter(self.plans.iter().map(|plan| plan.1).filter(|&network| network > 0));
        networks.sort_unstable();
        networks.dedup();
        let share_in = |network: u32, doubt| {
            let own = self.plans.iter().filter(|plan| plan.1 == network);
            own.map(|plan| self.share_all_round(plan.0, doubt)).fold(0.0, f64::max)
        };
        let is_surely_the_best = |&&network: &&u32| {
            networks
                .iter()
                .all(|&other| other == network || share_in(other, Doubt::For) < share_in(network, Doubt::Against))
        };
        let network = *networks.iter().find(is_surely_the_best)?;

        // Where too few masts clearly see a point, it takes all that may.
        let (mut viewers, mut needs) = (Vec::new(), Vec::new());
        for row in self.rows() {
            let [may, clear] = [Doubt::For, Doubt::Against].map(|doubt| self.viewers(row, doubt) & network);
            let is_clear = self.sites_among(clear) >= self.redundancy;
            let is_the_tallest = |&mast: &usize| {
                members(may).all(|other| {
                    self.masts[other].site != self.masts[mast].site
                        || self.masts[other].height <= self.masts[mast].height
                })
            };
            viewers.push(if is_clear {
                clear
            } else {
                clear | members(may).filter(is_the_tallest).map(|mast| 1 << mast).sum::<u32>()
            });
            needs.push(if is_clear { self.redundancy } else { self.sites_among(may) });
        }
        let pictures = self.pictures(network, &viewers);
        for &(plan, _) in self.plans.iter().filter(|plan| plan.1 == network && self.cost_of(plan.0) <= budget + 1e-9) {
            let new_masts = members(plan).filter(|&mast| !self.masts[mast].exists).count();
            let Some(things_left) = most_things.unwrap_or(999).checked_sub(new_masts) else { continue };
            if self.rows().any(|row| (viewers[row] & plan).count_ones() < needs[row]) {
                continue;
            }
            let count =
                if self.camera_cost > 0.0 { self.cameras_within(budget, plan).min(things_left) } else { things_left };
            let own = Vec::from_iter(pictures.iter().filter(|picture| plan >> picture.mast & 1 == 1).cloned());
            if self.fov.is_none() || count > 99 || self.can_meet(&needs, &vec![0; needs.len()], own, count)? {
                return Some(true);
            }
        }
        Some(false)
    }

    /// One of the pictures must be taken for the row that the fewest could help.
    fn can_meet(&self, needs: &[u32], seen_by: &[u32], mut pictures: Vec<Picture>, count: usize) -> Option<bool> {
        let is_short = |row: usize| seen_by[row].count_ones() < needs[row];
        if count == 0 || !self.rows().any(is_short) {
            return Some(!self.rows().any(is_short));
        }
        self.take_a_step()?;
        let mut helpers = vec![Vec::new(); needs.len()];
        for Picture { mast, rows } in &mut pictures {
            rows.retain(|&row| is_short(row) && seen_by[row] >> *mast & 1 == 0);
        }
        let pictures = widest(pictures);
        (0..).zip(&pictures).for_each(|(place, own)| own.rows.iter().for_each(|&row| helpers[row].push(place)));
        let mut short = Vec::from_iter(self.rows().filter(|&row| is_short(row)));
        short.sort_by_key(|&row| helpers[row].len());
        // Rows that share no picture each need their own.
        let (mut is_used, mut at_least) = (vec![false; pictures.len()], 0);
        for &row in &short {
            if helpers[row].iter().all(|&place: &usize| !is_used[place]) {
                helpers[row].iter().for_each(|&place| is_used[place] = true);
                at_least += (needs[row] - seen_by[row].count_ones()) as usize;
            }
        }
        for &place in helpers[short[0]].iter().filter(|_| at_least <= count) {
            if self.can_meet(needs, &with(seen_by, &pictures[place]), pictures.clone(), count - 1)? {
                return Some(true);
            }
        }
        Some(false)
    }
}

fn with(seen_by: &[u32], picture: &Picture) -> Vec<u32> {
    let mut seen_by = seen_by.to_vec();
    picture.rows.iter().for_each(|&row| seen_by[row] |= 1 << picture.mast);
    seen_by
}

/// Those that see something, and that no other picture from the same mast holds.
fn widest(mut pictures: Vec<Picture>) -> Vec<Picture> {
    pictures.sort_by_key(|picture| std::cmp::Reverse(picture.rows.len()));
    let mut kept: Vec<Picture> = Vec::new();
    for picture in pictures.into_iter().filter(|picture| !picture.rows.is_empty()) {
        let holds_it = |other: &Picture| picture.rows.iter().all(|row| other.rows.binary_search(row).is_ok());
        if !kept.iter().any(|other| other.mast == picture.mast && holds_it(other)) {
            kept.push(picture);
        }
    }
    kept
}
