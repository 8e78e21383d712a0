//! The most that cameras from one mast's repertoire could profit, at some prices.
//!
//! Each *item* has a price, which is collected once if any chosen camera frames it. Each camera has a charge. The profit is
//! what is collected, less the charges. That is a prize-collecting cover, and its dual gives a ceiling: hand each item as
//! much of its price as the charges of its cameras can still pay for. No choice profits more than what is left over.
//!
//! Where each picture is one run of items, as along a fence, going through them in order is exact (Hoffman, Kolen and
//! Sakarovitch, 1985). Otherwise it branches on a camera, for a while.

use crate::solve::model::Camera;
use crate::solve::tuning::bound::OUTFIT_GAP;
use crate::support::spans::Span;

/// A camera that could pay its charge.
struct Candidate {
    camera: Camera,
    charge: f64,
    /// Where its runs of items are in [`Outfits::runs`].
    runs: std::ops::Range<usize>,
}

/// It is made once, and used for one mast after another.
#[derive(Default)]
pub(super) struct Outfits {
    prices: Vec<f64>,
    before: Vec<f64>,
    options: Vec<Candidate>,
    runs: Vec<Span<u32>>,
    /// For each item, where the options that frame it are in `framers`. One more ends the last.
    starts: Vec<u32>,
    framers: Vec<u32>,
    /// The orders in which the items are handed their prices.
    orders: [Vec<u32>; 2],
    pub steps: usize,
}

pub(super) struct Choice {
    /// The best that was found, and what it collects.
    pub cameras: Vec<Camera>,
    pub collected: f64,
    /// No choice profits more.
    pub ceiling: f64,
}

/// Some options, and their profit.
#[derive(Clone, Default)]
struct Picked {
    options: Vec<u32>,
    profit: f64,
}

/// A part of the search: the options that are in, and which are out.
struct Branch {
    taken: Vec<u32>,
    is_out: Vec<bool>,
    ceiling: f64,
}

impl Outfits {
    /// Starts on a mast, with the price of each of its items in order. It gives their sum.
    pub fn start(&mut self, prices: impl Iterator<Item = f64>) -> f64 {
        self.options.clear();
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

    /// Offers a camera that frames some runs of the items, which are in order.
    #[inline]
    pub fn offer(&mut self, camera: Camera, charge: f64, runs: impl Iterator<Item = Span<u32>>) {
        let (first, mut collected) = (self.runs.len(), 0.0);
        for (start, end) in runs {
            // Two runs may meet one item.
            let start = self.runs[first..].last().map_or(start, |last| start.max(last.1));
            if start < end && self.before[end as usize] > self.before[start as usize] {
                collected += self.before[end as usize] - self.before[start as usize];
                self.runs.push((start, end));
            }
            self.steps += 3;
        }
        let is_as_the_last =
            |last: &Candidate| last.charge == charge && self.runs[last.runs.clone()] == self.runs[first..];
        if collected > charge && !self.options.last().is_some_and(is_as_the_last) {
            self.options.push(Candidate { camera, charge, runs: first..self.runs.len() });
        } else {
            self.runs.truncate(first);
        }
    }

    /// Joins the items that the same options frame, and lists those for each.
    fn index(&mut self) {
        let mut places = vec![0_u32; self.before.len()];
        self.runs.iter().for_each(|&(start, end)| (places[start as usize], places[end as usize]) = (1, 1));
        let cuts = Vec::from_iter((0..places.len()).filter(|&item| places[item] > 0));
        (0..).zip(&cuts).for_each(|(place, &item)| places[item] = place);
        self.runs.iter_mut().for_each(|run| *run = (places[run.0 as usize], places[run.1 as usize]));
        self.prices.clear();
        self.prices.extend(cuts.windows(2).map(|pair| self.before[pair[1]] - self.before[pair[0]]));

        let mut counts = vec![0_u32; self.prices.len()];
        self.runs
            .iter()
            .for_each(|&(start, end)| counts[start as usize..end as usize].iter_mut().for_each(|own| *own += 1));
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

    /// Takes an option if it adds to the profit, or if it `must` be taken.
    fn take(&self, option: u32, must: bool, prices: &mut [f64], picked: &mut Picked) {
        let profit = self.items_of(option).map(|item| prices[item]).sum::<f64>() - self.options[option as usize].charge;
        if must || profit > 0.0 {
            self.items_of(option).for_each(|item| prices[item] = 0.0);
            picked.options.push(option);
            picked.profit += profit;
        }
    }

    /// A ceiling on a branch, and a good choice in it.
    fn ascend(&mut self, branch: &Branch, order: usize) -> (f64, Picked) {
        let (mut prices, mut picked) = (self.prices.clone(), Picked::default());
        branch.taken.iter().for_each(|&option| self.take(option, true, &mut prices, &mut picked));
        let unpaid = |(option, &is_out): (&Candidate, _)| if is_out { f64::INFINITY } else { option.charge };
        let (mut unpaid, mut ceiling) =
            (Vec::from_iter(self.options.iter().zip(&branch.is_out).map(unpaid)), picked.profit);
        // Each item that could not be handed all of its price, and the option that stopped it.
        let mut stopped = Vec::new();
        for item in self.orders[order].iter().map(|&item| item as usize).filter(|&item| prices[item] > 0.0) {
            let framers = &self.framers[self.starts[item] as usize..self.starts[item + 1] as usize];
            let tightest = framers.iter().fold(framers[0], |least, &own| {
                if unpaid[own as usize] < unpaid[least as usize] { own } else { least }
            });
            let handed = prices[item].min(unpaid[tightest as usize]);
            if handed > 0.0 {
                framers.iter().for_each(|&option| unpaid[option as usize] -= handed);
            }
            if handed < prices[item] {
                ceiling += prices[item] - handed;
                stopped.push((item, tightest));
            }
        }
        for &(item, option) in stopped.iter().rev() {
            if prices[item] > 0.0 {
                self.take(option, false, &mut prices, &mut picked);
            }
        }
        self.steps += 2 * self.framers.len() + 10 * prices.len() + 100;
        (ceiling, picked)
    }

    /// Stops branching once no choice could profit more than `enough`, or after so many branches.
    pub fn choose(&mut self, enough: f64, most_branches: usize) -> Choice {
        self.index();
        let mut open =
            vec![Branch { taken: Vec::new(), is_out: vec![false; self.options.len()], ceiling: f64::INFINITY }];
        let (mut best, mut closed, gap) = (Picked::default(), 0.0_f64, OUTFIT_GAP * self.before[self.before.len() - 1]);
        for _ in 0..=most_branches {
            let Some(highest) = (0..open.len()).max_by(|&a, &b| open[a].ceiling.total_cmp(&open[b].ceiling)) else {
                break;
            };
            let mut branch = open.swap_remove(highest);
            let mut next = None;
            for order in 0..self.orders.len() {
                if branch.ceiling > enough.max(best.profit + gap) {
                    let (ceiling, picked) = self.ascend(&branch, order);
                    (branch.ceiling, next) =
                        (branch.ceiling.min(ceiling), picked.options.get(branch.taken.len()).copied().or(next));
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
        Choice {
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
        let (mut rng, mut outfits) = (fastrand::Rng::with_seed(3), Outfits::default());
        for case in 0..300 {
            let prices = Vec::from_iter((0..12).map(|_| f64::from(rng.u8(0..6))));
            let picture = |rng: &mut fastrand::Rng| {
                let mut cuts = Vec::from_iter((0..2 + 2 * (case % 3)).map(|_| rng.u32(0..=12)));
                cuts.sort_unstable();
                (f64::from(rng.u8(1..8)), Vec::from_iter(cuts.chunks(2).map(|pair| (pair[0], pair[1]))))
            };
            let cameras = Vec::from_iter((0..8).map(|_| picture(&mut rng)));
            let profit_of = |set: u32| {
                let chosen = || cameras.iter().enumerate().filter(|(place, _)| set >> place & 1 == 1).map(|own| own.1);
                let is_framed = |item: &u32| chosen().flat_map(|own| &own.1).any(|run| (run.0..run.1).contains(item));
                (0..12).filter(is_framed).map(|item| prices[item as usize]).sum::<f64>()
                    - chosen().map(|own| own.0).sum::<f64>()
            };
            let most = (0..256).map(profit_of).fold(0.0, f64::max);
            for branches in [0, 1000] {
                outfits.start(prices.iter().copied());
                for (bearing, (charge, runs)) in (0..).zip(&cameras) {
                    outfits.offer(Camera::level(bearing), *charge, runs.iter().copied());
                }
                let choice = outfits.choose(0.0, branches);
                let found = profit_of(choice.cameras.iter().map(|camera| 1 << camera.bearing).sum());
                assert!(found <= most && most <= choice.ceiling, "case {case}");
                assert!(choice.ceiling < most + 0.5 || (branches == 0 && case % 3 > 0), "case {case}");
            }
        }
    }
}
