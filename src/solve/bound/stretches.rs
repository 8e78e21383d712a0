//! This file finds rows that stop fractions of masts from filling each other's dead zones for nothing.
//!
//! A hundredth of a mast on each of a hundred places has a hundredth of a dead zone at each, which costs next to
//! nothing to fill. A whole mast has to pay for its own, or stand close to the next. So each of these rows says that a
//! *stretch*, which is a span of ticks, is either seen whole by one installation, or in part by two:
//!
//! ```text
//!   stretch            |-------------|
//!   counts 1       |======================|
//!   counts a half  |=========|  o  |======|
//! ```
//!
//! An *installation* is a mast with its cameras. A *sector* is a span of a view that the same cameras frame throughout.

use super::configurations::Configurations;
use crate::sight::{Tick, TickSpan, Ticks};
use crate::solve::model::CameraOptions;
use crate::solve::tuning::bound::{IDLE_STRETCH_ROUNDS, LONGEST_STRETCH, SAME_STRETCH, STRETCH_SHORTFALL};
use crate::support::spans::Span;

pub(super) struct StretchRow {
    span: TickSpan,
    pub price: f32,
    /// For how many rounds the price has been 0.
    idle: usize,
}

pub(super) struct Stretches {
    /// The stretches, in the order of their starts.
    pub all: Vec<StretchRow>,
    longest: i64,
    /// A break in a footprint counts only if it is longer than this.
    sliver: i64,
}

impl Stretches {
    pub fn new(sliver: i64) -> Self {
        Self { all: Vec::new(), longest: 0, sliver }
    }

    /// Returns the indices of the stretches that overlap `ticks`, in order.
    fn meeting(&self, ticks: &Ticks) -> Vec<usize> {
        let mut places = Vec::new();
        for &(from, to) in ticks.iter() {
            let first = self.all.partition_point(|stretch| stretch.span.0 + self.longest <= from);
            let near = (first..self.all.len()).take_while(|&place| self.all[place].span.0 < to);
            places.extend(near.filter(|&place| self.all[place].span.1 > from));
        }
        places.sort_unstable();
        places.dedup();
        places
    }

    fn without_slivers(&self, footprint: &Ticks) -> Ticks {
        let mut joined = Ticks::with_capacity(footprint.len());
        for &(from, to) in footprint.iter() {
            let start = joined.last().map_or(from, |last| if from - last.1 <= self.sliver { last.1 } else { from });
            joined.push(start, to);
        }
        joined
    }

    /// Returns whether `ticks` cover all of the span `from..to`, but for slivers at its ends. The slivers between
    /// `ticks` must already be filled.
    fn is_whole(&self, ticks: &Ticks, (from, to): TickSpan) -> bool {
        ticks.meeting(from, to).iter().any(|span| span.0 - from <= self.sliver && to - span.1 <= self.sliver)
    }

    /// Returns the index of each row that an installation with `footprint` counts for, and how much it counts.
    pub fn met_by(&self, footprint: &Ticks) -> Vec<(usize, f32)> {
        let joined = self.without_slivers(footprint);
        let count = |place: usize| (place, if self.is_whole(&joined, self.all[place].span) { 1.0 } else { 0.5 });
        self.meeting(footprint).into_iter().map(count).collect()
    }

    /// Stores the `prices` of a linear program, and drops the rows that have long had no price.
    pub fn read(&mut self, prices: &[f32]) {
        for (stretch, &price) in self.all.iter_mut().zip(prices) {
            (stretch.price, stretch.idle) = (price, if price > 0.0 { 0 } else { stretch.idle + 1 });
        }
        self.all.retain(|stretch| stretch.idle < IDLE_STRETCH_ROUNDS);
    }

    /// Adds up to `count` rows that the fractional `plan` falls short of. Returns how many, and the steps of work that
    /// it took.
    pub fn add_against(&mut self, plan: &[(&Ticks, f64)], required: &Ticks, count: usize) -> (usize, usize) {
        let (mut found, steps) = self.shortfalls(plan, required);
        found.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut taken: Vec<TickSpan> = Vec::new();
        for (_, (from, to)) in found {
            let near = (SAME_STRETCH * (to - from) as f64) as i64;
            let is_alike = |other: &TickSpan| (other.0 - from).abs() <= near && (other.1 - to).abs() <= near;
            if taken.len() < count && !taken.iter().any(is_alike) {
                taken.push((from, to));
            }
        }
        self.all.extend(taken.iter().map(|&span| StretchRow { span, price: 0.0, idle: 0 }));
        self.all.sort_by_key(|stretch| stretch.span);
        self.all.dedup_by_key(|stretch| stretch.span);
        self.longest = self.all.iter().map(|stretch| stretch.span.1 - stretch.span.0).max().unwrap_or(0);
        (taken.len(), steps)
    }

    /// Finds, for each start, the stretch that `plan` counts the least for, if that falls short. Also returns the steps
    /// of work that it took.
    fn shortfalls(&self, plan: &[(&Ticks, f64)], required: &Ticks) -> (Vec<(f64, TickSpan)>, usize) {
        // An edge is a tick where a footprint starts or ends, whether it starts there, and the footprint's index.
        let mut edges: Vec<(Tick, bool, usize)> = Vec::new();
        for (place, (footprint, _)) in plan.iter().enumerate() {
            let joined = self.without_slivers(footprint);
            edges.extend(joined.iter().flat_map(|&(from, to)| [(from, true, place), (to, false, place)]));
        }
        edges.sort_unstable();
        let middle_after = |edge: usize| {
            let (from, to) = (edges[edge].0, edges.get(edge + 1)?.0);
            (to - from > 4 * self.sliver).then_some(from + (to - from) / 2)
        };
        // For each footprint, these hold the last start whose stretch it overlapped, and the last whose stretch it has
        // covered so far.
        let (mut met, mut whole) = (vec![usize::MAX; plan.len()], vec![usize::MAX; plan.len()]);
        let (mut present, mut found, mut steps) = (Vec::new(), Vec::new(), 0);
        for (first, &(_, starts, place)) in edges.iter().enumerate() {
            present.retain(|&other| other != place);
            present.extend(starts.then_some(place));
            let Some(from) = middle_after(first) else { continue };
            let Some(&(_, limit)) = required.meeting(from, from + 1).first() else { continue };
            present.iter().for_each(|&footprint| (met[footprint], whole[footprint]) = (first, first));
            let mut meeting: f64 = present.iter().map(|&footprint| plan[footprint].1).sum();
            let (mut seeing_all, mut least) = (meeting, None);
            for (edge, &(_, starts, footprint)) in edges.iter().enumerate().skip(first + 1).take(LONGEST_STRETCH) {
                if starts && std::mem::replace(&mut met[footprint], first) != first {
                    meeting += plan[footprint].1;
                } else if !starts && std::mem::replace(&mut whole[footprint], usize::MAX) == first {
                    seeing_all -= plan[footprint].1;
                }
                let count = (meeting + seeing_all) / 2.0;
                if count < least.map_or(1.0 - STRETCH_SHORTFALL, |least: (f64, TickSpan)| least.0) {
                    least = middle_after(edge).filter(|&to| to <= limit).map(|to| (count, (from, to))).or(least);
                }
                steps += 4;
                if meeting >= 2.0 {
                    break;
                }
            }
            found.extend(least);
        }
        (found, steps)
    }

    /// Returns what a mast with `camera_options` could collect from the stretches that have a price.
    pub fn seen_from(&self, camera_options: &CameraOptions) -> Rewards {
        let (view, cuts) = (camera_options.view(), camera_options.cuts());
        let (joined, mut rewards) = (self.without_slivers(view), Rewards::default());
        for stretch in
            self.meeting(view).into_iter().map(|place| &self.all[place]).filter(|stretch| stretch.price > 0.0)
        {
            let ((from, to), half) = (stretch.span, f64::from(stretch.price) / 2.0);
            let sectors_meeting = |from: Tick, to: Tick| {
                let (first, end) = (cuts.partition_point(|&cut| cut <= from), cuts.partition_point(|&cut| cut < to));
                (first.max(1) as u32 - 1, end.min(cuts.len() - 1) as u32)
            };
            rewards.for_any.push((sectors_meeting(from, to), half));
            let inside =
                self.is_whole(&joined, stretch.span).then(|| sectors_meeting(from + self.sliver, to - self.sliver));
            rewards.for_all.extend(inside.map(|sectors| (sectors, half)));
        }
        if !rewards.for_all.is_empty() {
            rewards.choose_samples(camera_options, self.sliver);
        }
        rewards
    }
}

/// Prices on runs of a mast's sectors. Each is collected for framing any sector of its run, or for framing all of them.
#[derive(Default)]
pub(super) struct Rewards {
    for_any: Vec<(Span<u32>, f64)>,
    for_all: Vec<(Span<u32>, f64)>,
    /// For each boundary of the sectors, how many samples come before it. A *sample* is a sector that stands for the
    /// sectors around it.
    samples_before: Vec<u32>,
}

impl Rewards {
    /// Chooses as samples the sectors at the ends of each run, and the sectors that no more cameras frame than frame
    /// either neighbour.
    fn choose_samples(&mut self, camera_options: &CameraOptions, sliver: i64) {
        let framers = camera_options.framer_counts();
        let long = camera_options.sectors().enumerate().filter(|(_, span)| span.1 - span.0 > sliver);
        let long = Vec::from_iter(long.map(|(sector, _)| sector as u32));
        let count_at = |place: usize| long.get(place).map_or(u32::MAX, |&sector| framers[sector as usize]);
        let mut is_sample = vec![false; framers.len()];
        for &((first, end), _) in &self.for_all {
            let [first, end] = [first, end].map(|at| long.partition_point(|&sector| sector < at));
            for place in first..end {
                let is_a_dip = count_at(place) <= count_at(place.wrapping_sub(1)).min(count_at(place + 1));
                is_sample[long[place] as usize] |= is_a_dip || place == first || place + 1 == end;
            }
        }
        self.samples_before.push(0);
        let mut count = 0;
        self.samples_before.extend(is_sample.into_iter().map(|is_chosen| {
            count += u32::from(is_chosen);
            count
        }));
    }

    /// Returns the price of each item. The runs of `for_any` come first, and then the samples, whose price is 0.
    pub fn prices(&self) -> impl Iterator<Item = f64> {
        let samples = self.samples_before.last().map_or(0, |&count| count as usize);
        self.for_any.iter().map(|reward| reward.1).chain(std::iter::repeat_n(0.0, samples))
    }

    /// Adds the runs of `for_all` to `configurations` as bundles, and returns the sum of their prices. `first` is the
    /// index of the first of these rewards' items.
    pub fn bundle(&self, first: u32, configurations: &mut Configurations) -> f64 {
        self.for_all.iter().for_each(|&(run, price)| configurations.bundle(self.samples_in(run, first), price));
        configurations.steps += 20 * self.for_any.len() + self.for_all.len() * self.samples_before.len() / 4;
        self.for_all.iter().map(|reward| reward.1).sum()
    }

    fn samples_in(&self, (start, end): Span<u32>, first: u32) -> Span<u32> {
        [start, end].map(|cut| first + self.for_any.len() as u32 + self.samples_before[cut as usize]).into()
    }

    /// Returns the items that a camera frames, given its `runs` of sectors. `first` is the index of the first of these
    /// rewards' items.
    pub fn framed_by(&self, runs: &[Span<u32>], first: u32) -> impl Iterator<Item = Span<u32>> {
        let is_met =
            |(_, ((start, end), _)): &(u32, &(Span<u32>, f64))| runs.iter().any(|run| run.0 < *end && *start < run.1);
        let met = (first..).zip(&self.for_any).filter(is_met).map(|(item, _)| (item, item + 1));
        met.chain(runs.iter().filter(|_| !self.for_all.is_empty()).map(move |&run| self.samples_in(run, first)))
    }
}
