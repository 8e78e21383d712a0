//! This file finds the most profitable configuration of cameras on one mast at given prices, and an upper bound on that
//! profit.
//!
//! Each *item* has a price, which is collected once if any chosen camera frames it. Each camera has a charge. The
//! profit is what is collected, less the charges. That is a prize-collecting cover, and its dual gives a *ceiling*, or
//! upper bound: charge to each item as much of its price as the charges of its cameras can still pay for. No choice
//! profits more than what is left over.
//!
//! A *bundle* of items has a price too, which is collected only if all of them are framed. That price may be charged to
//! any of its items.
//!
//! Where each footprint is one run of items, as along a fence, going through the items in order is exact (Hoffman,
//! Kolen and Sakarovitch, 1985). Otherwise the search branches on cameras, up to a limit.
//!
//! An *option* is a camera on offer, and an item's *framers* are the options that frame it.

use std::cmp::Reverse;

use crate::solve::model::Camera;
use crate::solve::tuning::bound::CONFIGURATION_GAP;
use crate::support::spans::Span;

/// A camera that could pay its charge.
struct OfferedCamera {
    camera: Camera,
    charge: f64,
    /// Where the camera's runs of items are in [`Configurations::runs`].
    runs: std::ops::Range<usize>,
}

struct Bundle {
    span: Span<u32>,
    price: f64,
}

impl Bundle {
    fn items(&self) -> std::ops::Range<usize> {
        self.span.0 as usize..self.span.1 as usize
    }
}

/// The search for a mast's best cameras. One value is reused for one mast after another.
#[derive(Default)]
pub(super) struct Configurations {
    prices: Vec<f64>,
    /// The running sum of the items' prices, starting from 0.
    before: Vec<f64>,
    bundles: Vec<Bundle>,
    /// The first item that is in any bundle, and the sum of the bundles' prices.
    first_bundled: u32,
    of_bundles: f64,
    options: Vec<OfferedCamera>,
    runs: Vec<Span<u32>>,
    /// For each item, where the options that frame it are in `framers`. A final entry ends the last item's list.
    starts: Vec<u32>,
    framers: Vec<u32>,
    /// The two orders in which items are charged: by index, and with the fewest framers first.
    orders: [Vec<u32>; 2],
    pub steps: usize,
}

pub(super) struct BestCameras {
    /// The best cameras that were found, and the prices that they collect.
    pub cameras: Vec<Camera>,
    pub collected: f64,
    /// No choice of cameras profits more.
    pub ceiling: f64,
}

/// A set of options, and its profit.
#[derive(Clone, Default)]
struct Picked {
    options: Vec<u32>,
    profit: f64,
}

/// A node of the search: the options that are taken, and the options that are ruled out.
struct Branch {
    taken: Vec<u32>,
    is_out: Vec<bool>,
    ceiling: f64,
}

impl Configurations {
    /// Starts on a new mast, given the `prices` of its items in order. Returns their sum.
    pub fn start(&mut self, prices: impl Iterator<Item = f64>) -> f64 {
        self.options.clear();
        self.bundles.clear();
        (self.first_bundled, self.of_bundles) = (u32::MAX, 0.0);
        self.runs.clear();
        self.before.clear();
        self.before.push(0.0);
        let mut sum = 0.0;
        self.before.extend(prices.map(|price| {
            sum += price;
            sum
        }));
        self.steps += 2 * self.before.len();
        sum
    }

    /// Makes a bundle of the items in `span`. All bundles must be made before any camera is offered.
    pub fn bundle(&mut self, span: Span<u32>, price: f64) {
        self.bundles.push(Bundle { span, price });
        (self.first_bundled, self.of_bundles) = (self.first_bundled.min(span.0), self.of_bundles + price);
    }

    /// Offers `camera`, which frames `runs` of items. The runs must be in order.
    #[inline]
    pub fn offer(&mut self, camera: Camera, charge: f64, runs: impl Iterator<Item = Span<u32>>) {
        let (first, mut collected) = (self.runs.len(), 0.0);
        for (start, end) in runs {
            // Two runs may meet one item.
            let start = self.runs[first..].last().map_or(start, |last| start.max(last.1));
            if start < end && (self.before[end as usize] > self.before[start as usize] || end > self.first_bundled) {
                collected += self.before[end as usize] - self.before[start as usize];
                match self.runs[first..].last_mut().filter(|last| last.1 == start) {
                    Some(last) => last.1 = end,
                    None => self.runs.push((start, end)),
                }
            }
            self.steps += 3;
        }
        let is_as_the_last =
            |last: &OfferedCamera| last.charge == charge && self.runs[last.runs.clone()] == self.runs[first..];
        let is_in_a_bundle = self.runs[first..].last().is_some_and(|last| last.1 > self.first_bundled);
        let could_collect = collected + if is_in_a_bundle { self.of_bundles } else { 0.0 };
        if could_collect > charge && !self.options.last().is_some_and(is_as_the_last) {
            self.options.push(OfferedCamera { camera, charge, runs: first..self.runs.len() });
        } else {
            self.runs.truncate(first);
        }
    }

    /// Drops each option for which another is charged no more, and frames all of its items.
    fn drop_dominated(&mut self) {
        let (all_runs, items) = (std::mem::take(&mut self.runs), self.before.len() as u32);
        let runs_of = |option: &OfferedCamera| &all_runs[option.runs.clone()];
        let mut options = std::mem::take(&mut self.options);
        options.sort_by_cached_key(|option| {
            (Reverse(runs_of(option).iter().map(|run| run.1 - run.0).sum::<u32>()), option.charge.to_bits())
        });
        // Each kept option has a bit mask of the blocks of items that it overlaps.
        let (mut masks, block) = (Vec::<u128>::new(), items.div_ceil(128));
        for option in options {
            let runs = runs_of(&option);
            let blocks_of =
                |&(start, end): &Span<u32>| u128::MAX << (start / block) & u128::MAX >> (127 - (end - 1) / block);
            let mask = runs.iter().map(blocks_of).fold(0, |all, blocks| all | blocks);
            let is_better = |(other_mask, other): (&u128, &OfferedCamera)| {
                let is_held =
                    |run: &Span<u32>| self.runs[other.runs.clone()].iter().any(|by| by.0 <= run.0 && run.1 <= by.1);
                mask & !other_mask == 0 && other.charge <= option.charge && runs.iter().all(is_held)
            };
            self.steps += 30 + masks.len() / 2;
            if !masks.iter().zip(&self.options).any(is_better) {
                masks.push(mask);
                self.options.push(OfferedCamera { runs: self.runs.len()..self.runs.len() + runs.len(), ..option });
                self.runs.extend(runs);
            }
        }
    }

    /// Merges neighbouring items that the same options frame, and lists the framers of each item.
    fn index(&mut self) {
        let mut places = vec![0_u32; self.before.len()];
        let all_runs = self.runs.iter().chain(self.bundles.iter().map(|bundle| &bundle.span));
        all_runs.for_each(|&(start, end)| (places[start as usize], places[end as usize]) = (1, 1));
        let cuts = Vec::from_iter((0..places.len()).filter(|&item| places[item] > 0));
        (0..).zip(&cuts).for_each(|(place, &item)| places[item] = place);
        let all_runs = self.runs.iter_mut().chain(self.bundles.iter_mut().map(|bundle| &mut bundle.span));
        all_runs.for_each(|run| *run = (places[run.0 as usize], places[run.1 as usize]));
        self.bundles.sort_by_key(|bundle| bundle.span.1 - bundle.span.0);
        self.prices.clear();
        self.prices.extend(cuts.windows(2).map(|pair| self.before[pair[1]] - self.before[pair[0]]));

        let mut counts = vec![0_u32; self.prices.len()];
        self.runs
            .iter()
            .for_each(|&(start, end)| counts[start as usize..end as usize].iter_mut().for_each(|count| *count += 1));
        self.starts.clear();
        let mut next = 0;
        self.starts.extend(counts.iter().chain([&0]).map(|count| {
            next += count;
            next - count
        }));
        let mut filled = self.starts.clone();
        self.framers.resize(next as usize, 0);
        for (number, option) in (0..).zip(&self.options) {
            for item in self.runs[option.runs.clone()].iter().flat_map(|&(start, end)| start as usize..end as usize) {
                self.framers[filled[item] as usize] = number;
                filled[item] += 1;
            }
        }
        let in_order = Vec::from_iter(
            (0..counts.len() as u32).filter(|&item| counts[item as usize] > 0 && self.prices[item as usize] > 0.0),
        );
        let mut scarcest_first = in_order.clone();
        scarcest_first.sort_by_key(|&item| counts[item as usize]);
        self.orders = [in_order, scarcest_first];
        self.steps += 2 * self.framers.len() + places.len() + 20 * counts.len() + 200;
    }

    fn items_of(&self, option: u32) -> impl Iterator<Item = usize> {
        self.runs[self.options[option as usize].runs.clone()]
            .iter()
            .flat_map(|&(start, end)| start as usize..end as usize)
    }

    fn framers_of(&self, item: usize) -> &[u32] {
        &self.framers[self.starts[item] as usize..self.starts[item + 1] as usize]
    }

    /// Returns, for each item, whether any of `options` frames it.
    fn framed_by(&self, options: &[u32]) -> Vec<bool> {
        let mut is_framed = vec![false; self.prices.len()];
        options.iter().flat_map(|&option| self.items_of(option)).for_each(|item| is_framed[item] = true);
        is_framed
    }

    fn picked(&self, options: Vec<u32>) -> Picked {
        let is_framed = self.framed_by(&options);
        let of_items: f64 = self.prices.iter().zip(&is_framed).filter(|pair| *pair.1).map(|pair| pair.0).sum();
        let whole = self.bundles.iter().filter(|bundle| !is_framed[bundle.items()].contains(&false));
        let charges: f64 = options.iter().map(|&option| self.options[option as usize].charge).sum();
        Picked { profit: of_items + whole.map(|bundle| bundle.price).sum::<f64>() - charges, options }
    }

    /// Charges up to `price` to `item`, out of what its framers have `unpaid`. Returns the amount charged, and the
    /// framer that has the least left.
    fn charge_item(&self, item: usize, price: f64, unpaid: &mut [f64]) -> (f64, u32) {
        let framers = self.framers_of(item);
        let tighter =
            |least: u32, &option: &u32| if unpaid[option as usize] < unpaid[least as usize] { option } else { least };
        let Some(&first) = framers.first() else { return (price, 0) };
        let tightest = framers.iter().fold(first, tighter);
        let charged = price.min(unpaid[tightest as usize]);
        if charged > 0.0 {
            framers.iter().for_each(|&option| unpaid[option as usize] -= charged);
        }
        (charged, tightest)
    }

    /// Runs dual ascent on `branch`. Returns a ceiling on its profit, a good choice in it, and an option to branch on.
    fn ascend(&mut self, branch: &Branch, order: usize) -> (f64, Picked, Option<u32>) {
        let mut is_framed = self.framed_by(&branch.taken);
        let unpaid = |(option, &is_out): (&OfferedCamera, _)| if is_out { f64::INFINITY } else { option.charge };
        let mut unpaid = Vec::from_iter(self.options.iter().zip(&branch.is_out).map(unpaid));
        let mut ceiling = self.picked(branch.taken.clone()).profit;
        // `stopped` lists each item that could not be charged all of its price, with the option that stopped it.
        let (mut stopped, mut is_full) = (Vec::new(), is_framed.clone());
        for item in self.orders[order].iter().map(|&item| item as usize).filter(|&item| !is_framed[item]) {
            let (charged, tightest) = self.charge_item(item, self.prices[item], &mut unpaid);
            if charged < self.prices[item] {
                ceiling += self.prices[item] - charged;
                stopped.push((item, tightest));
            }
        }
        // A bundle's price may go to any of its items.
        let mut is_wanted = vec![false; self.prices.len()];
        for bundle in self.bundles.iter().filter(|bundle| is_framed[bundle.items()].contains(&false)) {
            let mut left = bundle.price;
            for item in bundle.items() {
                if left > 0.0 && !is_full[item] {
                    left -= self.charge_item(item, left, &mut unpaid).0;
                    is_full[item] = left > 0.0;
                }
            }
            ceiling += left;
            is_wanted[bundle.items()].iter_mut().for_each(|wanted| *wanted |= left > 0.0);
        }

        let in_doubt = |&option: &u32| {
            let worth = |item: usize| self.prices[item] + if is_wanted[item] { self.of_bundles / 50.0 } else { 0.0 };
            self.items_of(option).filter(|&item| !is_framed[item]).map(worth).sum::<f64>().to_bits()
        };
        let next = (0..self.options.len() as u32).filter(|&option| unpaid[option as usize] <= 0.0).max_by_key(in_doubt);

        let mut options = branch.taken.clone();
        for &(item, option) in stopped.iter().rev() {
            let gain = || {
                self.items_of(option).filter(|&other| !is_framed[other]).map(|other| self.prices[other]).sum::<f64>()
            };
            if !is_framed[item] && gain() > self.options[option as usize].charge {
                self.items_of(option).for_each(|other| is_framed[other] = true);
                options.push(option);
            }
        }
        let mut picked = self.picked(options);
        if is_wanted.contains(&true) {
            let completed = self.completed(&picked.options, &is_wanted, &unpaid, branch.taken.len());
            picked = if completed.profit > picked.profit { completed } else { picked };
        }
        self.steps += 2 * self.framers.len() + (10 + self.bundles.len() / 2) * self.prices.len() + 100;
        (ceiling, picked, next)
    }

    /// Extends `options` to frame the wanted items, using only options that have nothing `unpaid`. Then drops each
    /// option that does not pay, except the first `kept`.
    fn completed(&self, options: &[u32], is_wanted: &[bool], unpaid: &[f64], kept: usize) -> Picked {
        let (mut is_framed, mut options) = (self.framed_by(options), options.to_vec());
        for item in (0..is_wanted.len()).filter(|&item| is_wanted[item]) {
            let worth = |&option: &u32| {
                let adds = self.items_of(option).filter(|&other| is_wanted[other] && !is_framed[other]).count();
                (adds as f64 / self.options[option as usize].charge).to_bits()
            };
            let tight = self.framers_of(item).iter().copied().filter(|&option| unpaid[option as usize] <= 0.0);
            if let Some(option) = (!is_framed[item]).then(|| tight.max_by_key(worth)).flatten() {
                self.items_of(option).for_each(|other| is_framed[other] = true);
                options.push(option);
            }
        }
        let mut best = self.picked(options);
        for place in (kept..best.options.len()).rev() {
            let without = self.picked([&best.options[..place], &best.options[place + 1..]].concat());
            best = if without.profit > best.profit { without } else { best };
        }
        best
    }

    /// Finds the most profitable cameras. Stops once no choice could profit more than `enough`, or after
    /// `most_branches` branches.
    pub fn choose(&mut self, enough: f64, most_branches: usize) -> BestCameras {
        self.drop_dominated();
        self.index();
        let mut open =
            vec![Branch { taken: Vec::new(), is_out: vec![false; self.options.len()], ceiling: f64::INFINITY }];
        let (mut best, mut closed, gap) =
            (Picked::default(), 0.0_f64, CONFIGURATION_GAP * self.before[self.before.len() - 1]);
        for _ in 0..=most_branches {
            let Some(highest) = (0..open.len()).max_by(|&a, &b| open[a].ceiling.total_cmp(&open[b].ceiling)) else {
                break;
            };
            let mut branch = open.swap_remove(highest);
            let mut next = None;
            for order in 0..self.orders.len() {
                if branch.ceiling > enough.max(best.profit + gap) {
                    let (ceiling, picked, in_doubt) = self.ascend(&branch, order);
                    (branch.ceiling, next) = (branch.ceiling.min(ceiling), in_doubt.or(next));
                    best = if picked.profit > best.profit { picked } else { best };
                }
            }
            let Some(option) = next.filter(|_| branch.ceiling > enough.max(best.profit + gap)) else {
                closed = closed.max(branch.ceiling);
                continue;
            };
            branch.is_out[option as usize] = true;
            open.push(Branch {
                taken: [&branch.taken[..], &[option]].concat(),
                is_out: branch.is_out.clone(),
                ceiling: branch.ceiling,
            });
            open.push(branch);
        }
        let chosen = || best.options.iter().map(|&option| &self.options[option as usize]);
        BestCameras {
            cameras: chosen().map(|option| option.camera).collect(),
            collected: chosen().fold(best.profit, |sum, option| sum + option.charge),
            ceiling: open.iter().fold(closed.max(best.profit), |most, branch| most.max(branch.ceiling)) * (1.0 + 1e-12),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_ceiling_is_never_under_the_best_of_every_choice_and_meets_it_given_time() {
        let (mut rng, mut configurations) = (fastrand::Rng::with_seed(3), Configurations::default());
        for case in 0..300 {
            let prices = Vec::from_iter((0..12).map(|_| f64::from(rng.u8(0..6))));
            let footprint = |rng: &mut fastrand::Rng| {
                let mut cuts = Vec::from_iter((0..2 + 2 * (case % 3)).map(|_| rng.u32(0..=12)));
                cuts.sort_unstable();
                (f64::from(rng.u8(1..8)), Vec::from_iter(cuts.chunks(2).map(|pair| (pair[0], pair[1]))))
            };
            let cameras = Vec::from_iter((0..8).map(|_| footprint(&mut rng)));
            let bundles =
                Vec::from_iter((0..case % 2 * 3).map(|_| footprint(&mut rng)).map(|drawn| (drawn.1[0], drawn.0)));
            let profit_of = |set: u32| {
                let chosen =
                    || cameras.iter().enumerate().filter(|(place, _)| set >> place & 1 == 1).map(|pair| pair.1);
                let is_framed =
                    |item: &u32| chosen().flat_map(|camera| &camera.1).any(|run| (run.0..run.1).contains(item));
                let whole = bundles.iter().filter(|((start, end), _)| (*start..*end).all(|item| is_framed(&item)));
                (0..12).filter(is_framed).map(|item| prices[item as usize]).sum::<f64>()
                    + whole.map(|bundle| bundle.1).sum::<f64>()
                    - chosen().map(|camera| camera.0).sum::<f64>()
            };
            let most = (0..256).map(profit_of).fold(0.0, f64::max);
            for branches in [0, 1000] {
                configurations.start(prices.iter().copied());
                bundles.iter().for_each(|&(span, price)| configurations.bundle(span, price));
                for (bearing, (charge, runs)) in (0..).zip(&cameras) {
                    configurations.offer(Camera::level(bearing), *charge, runs.iter().copied());
                }
                let choice = configurations.choose(0.0, branches);
                let found = profit_of(choice.cameras.iter().map(|camera| 1 << camera.bearing).sum());
                assert!(found <= most && most <= choice.ceiling, "case {case}");
                assert!(choice.ceiling < most + 0.5 || (branches == 0 && case % 6 > 0), "case {case}");
            }
        }
    }
}
