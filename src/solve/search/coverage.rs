//! Tracks how often each tick is seen by a plan that is being changed, and what each mast of the pool would add.
//!
//! The axis is cut into *buckets*, each of which lists the members of the pool that see some of it. A change to the
//! plan visits only the buckets that it touches, and corrects the gains of those members. Nothing is sampled: within a
//! bucket, the ends of views are kept to the tick.
//!
//! The *pool* is the set of masts that one run of the search chooses among, and a *member* is one of them, by its
//! index. A *hole* is a run of ticks that lack a viewer, and is longer than a sliver. A plan's *merit* is minus the
//! total price of the ticks that lack viewers. A *sector* is a span of a view that the same cameras frame throughout. A
//! *panorama* holds what is worth seeing from one mast, by direction.

use std::ops::Range;
use std::sync::Arc;

use crate::cover::Bag;
use crate::error::Result;
use crate::sight::{Tick, TickSpan, Ticks};
use crate::solve::aim::Panorama;
use crate::solve::lanes;
use crate::solve::model::{Bearings, Camera, Part, Sector};
use crate::solve::tuning::search::{BUCKETS_IN_A_VIEW, MOST_BUCKETS, MOST_SEGMENTS};
use crate::support::memory;
use crate::support::spans::leading;

/// What a tick that lacks viewers counts against a plan.
#[derive(Clone, Copy)]
pub(super) enum Shortfall {
    /// The tick counts its price for each viewer that it lacks.
    EachViewer,
    /// The tick counts its price, less up to the share `partial_credit` for the viewers that it has. Those viewers are
    /// worth something only as a start.
    UntilCovered { partial_credit: f64 },
}

/// A run of a bucket's ticks that have the same viewer counts and price. It starts where the segment before it ends.
#[derive(Clone, Copy)]
struct BucketSegment {
    end: u32,
    seen: [u16; 2],
    /// The price of one tick. It starts as the tick's weight, and the search raises it where a hole will not close.
    price: f64,
}

/// A short span of the axis, with one weight and one need in each lane.
struct Bucket {
    start: Tick,
    weight: f64,
    needs: [u16; 2],
    /// The shortfall of a tick is `for_any` if it lacks any viewer at all, plus `for_each` for each viewer that it
    /// lacks.
    for_any: f64,
    for_each: f64,
    segments: Vec<BucketSegment>,
    /// For each lane, where the bucket's viewers are in [`PoolCoverage::viewers`].
    viewers: [Range<u32>; 2],
    /// The standing members that could see any of the bucket.
    standing: Vec<u32>,
}

/// A part of a bucket that a member sees.
#[derive(Clone, Copy, Default)]
struct Viewer {
    member: u32,
    from: u32,
    to: u32,
}

/// A part of a member's view that lies in one bucket and one lane.
#[derive(Clone)]
struct Fragment {
    bucket: u32,
    lane: usize,
    from: u32,
    to: u32,
    /// With cameras, where the fragment's pieces are in [`PoolCoverage::sectors`].
    sectors: Range<u32>,
}

/// A run of a fragment's ticks that the same cameras frame. It starts where the piece before it ends.
#[derive(Clone, Copy)]
struct SectorPiece {
    end: u32,
    bearings: Bearings,
}

/// A run of ticks that lack a viewer in one lane, and that is longer than a sliver.
pub(super) struct Hole {
    pub lane: usize,
    pub length: i64,
    /// The hole's parts, each as a bucket and the start and end of its ticks within that bucket.
    pub parts: Vec<(u32, u32, u32)>,
}

pub(super) struct PoolCoverage {
    buckets: Vec<Bucket>,
    viewers: Vec<Viewer>,
    /// The fragments of each member's view.
    fragments: Vec<Vec<Fragment>>,
    sectors: Vec<SectorPiece>,
    /// For each member, what it would add to `merit` if it saw all round.
    pub gains: Vec<f64>,
    /// For each member, whether anything in its view has changed since its flag was last cleared.
    pub is_stale: Vec<bool>,
    /// `merit` is minus the price of all that is lacking, and `covered` is the share that is covered.
    pub merit: f64,
    pub covered: f64,
    /// The buckets in which any tick lacks a viewer.
    open: Bag,
    /// The least and the greatest weight of a tick.
    weights: [f64; 2],
    sliver: i64,
    /// How many viewers and segments have been visited, for counting work.
    pub steps: usize,
}

impl Bucket {
    #[inline]
    fn lacks(&self, seen: [u16; 2]) -> [u16; 2] {
        [0, 1].map(|lane| self.needs[lane].saturating_sub(seen[lane]))
    }

    #[inline]
    fn shortfall(&self, lacks: [u16; 2]) -> f64 {
        if lacks == [0, 0] { 0.0 } else { self.for_any + self.for_each * f64::from(lacks[0] + lacks[1]) }
    }

    /// Returns how much one more viewer in `lane` would lessen the shortfall.
    #[inline]
    fn relief(&self, lacks: [u16; 2], lane: usize) -> f64 {
        match (lacks[lane], lacks[0] + lacks[1]) {
            (0, _) => 0.0,
            (_, 1) => self.for_any + self.for_each,
            _ => self.for_each,
        }
    }

    /// Makes sure that a segment starts at tick `at`, and returns the segment's index.
    #[inline]
    fn split_at(&mut self, at: u32) -> usize {
        let place = self.segments.iter().take_while(|segment| segment.end <= at).count();
        let start = place.checked_sub(1).map_or(0, |before| self.segments[before].end);
        if start < at {
            self.segments.insert(place, BucketSegment { end: at, ..self.segments[place] });
            return place + 1;
        }
        place
    }

    /// Returns the bucket's ticks that are in a span of the axis, as offsets from the bucket's start.
    fn part_of(&self, (from, to): TickSpan) -> (u32, u32) {
        let end = self.segments[self.segments.len() - 1].end;
        [from, to].map(|at| (at - self.start).clamp(0, end.into()) as u32).into()
    }

    /// Adds the worth of one viewer of the ticks `from..to` in `lane` to `worths`, which has an entry for each sector
    /// between `cuts`. `sector` must be no later than those ticks, and is advanced. Returns the steps taken.
    #[inline]
    fn spread_worth(
        &self,
        (lane, from, to): (usize, u32, u32),
        is_counted: bool,
        (cuts, sector): (&[Tick], &mut usize),
        worths: &mut [f64],
    ) -> usize {
        let (mut start, mut steps) = (from, 10);
        for segment in self.segments.iter().filter(|segment| segment.end > from) {
            let (mut seen, end) = (segment.seen, segment.end.min(to));
            seen[lane] = seen[lane].saturating_sub(is_counted.into());
            let each = self.relief(self.lacks(seen), lane) * segment.price;
            if each > 0.0 && start < end && !worths.is_empty() {
                let (first, last) = lanes::put_span((self.start + i64::from(start), self.start + i64::from(end)), lane);
                *sector += leading(&cuts[*sector + 1..], |&cut| cut <= first);
                for (worth, pair) in
                    worths[*sector..].iter_mut().zip(cuts[*sector..].windows(2)).take_while(|(_, pair)| pair[0] < last)
                {
                    *worth += each * (pair[1].min(last) - pair[0].max(first)) as f64;
                    steps += 1;
                }
            }
            if end == to {
                break;
            }
            (start, steps) = (end, steps + 5);
        }
        steps
    }

    /// Returns the worth of one viewer of the ticks `from..to`. `is_counted` says whether that viewer is already
    /// counted.
    #[inline]
    fn worth_of_a_viewer(&self, lane: usize, (from, to): (u32, u32), is_counted: bool) -> f64 {
        let (mut worth, mut start) = (0.0, from);
        for segment in self.segments.iter().filter(|segment| segment.end > from) {
            let (mut seen, end) = (segment.seen, segment.end.min(to));
            seen[lane] -= u16::from(is_counted);
            worth += self.relief(self.lacks(seen), lane) * segment.price * f64::from(end - start);
            if end == to {
                break;
            }
            start = end;
        }
        worth
    }
}

impl PoolCoverage {
    /// Makes the coverage of an empty plan. `sectors` is empty unless there are cameras that see by bearing alone.
    pub fn new(
        parts: &[Part],
        shortfall: Shortfall,
        views: &[Arc<Ticks>],
        sectors: &[Arc<[Sector]>],
        sliver: i64,
    ) -> Result<Self> {
        let buckets = buckets_over(parts, bucket_length(parts, views), shortfall);
        let spans: usize = views.iter().map(|view| view.len() + BUCKETS_IN_A_VIEW).sum();
        memory::headroom(96 * spans + 16 * sectors.iter().map(|of_member| of_member.len()).sum::<usize>())?;
        let mut coverage = Self {
            open: Bag::new(buckets.len()),
            buckets,
            viewers: Vec::new(),
            fragments: Vec::new(),
            sectors: Vec::new(),
            gains: vec![0.0; views.len()],
            is_stale: vec![true; views.len()],
            merit: 0.0,
            covered: 0.0,
            weights: [f64::min, f64::max].map(|pick| parts.iter().map(|part| part.weight).reduce(pick).unwrap_or(0.0)),
            sliver,
            steps: 0,
        };
        for (member, view) in views.iter().enumerate() {
            coverage.add_member(view, sectors.get(member).map(|of_member| &of_member[..]));
        }
        coverage.list_viewers();
        for number in 0..coverage.buckets.len() {
            let bucket = &coverage.buckets[number];
            let (BucketSegment { end, price, .. }, lacks) = (bucket.segments[0], bucket.needs);
            coverage.merit -= bucket.shortfall(lacks) * price * f64::from(end);
            coverage.open.insert(number as u32);
            for (lane, relief) in [0, 1].map(|lane| (lane, bucket.relief(lacks, lane))) {
                credit(&coverage.viewers, &mut coverage.gains, &bucket.viewers[lane], (0, end), relief * price);
            }
        }
        Ok(coverage)
    }

    fn add_member(&mut self, view: &Ticks, mut sectors: Option<&[Sector]>) {
        let mut fragments = Vec::new();
        for (lane, (from, to)) in view.iter().map(|&span| lanes::split_span(span)) {
            let first = self.buckets.partition_point(|bucket| bucket.start <= from).max(1) - 1;
            for (number, bucket) in
                self.buckets.iter().enumerate().skip(first).take_while(|(_, bucket)| bucket.start < to)
            {
                let within = |at: Tick| (at - bucket.start).clamp(0, bucket.segments[0].end.into()) as u32;
                if within(from) == within(to) || bucket.needs[lane] == 0 {
                    continue;
                }
                let first_piece = self.sectors.len() as u32;
                if let Some(rest) = &mut sectors {
                    let span = (bucket.start + i64::from(within(from)), bucket.start + i64::from(within(to)));
                    let pieces = sectors_over(rest, lanes::put_span(span, lane));
                    let piece = |(end, bearings): (Tick, _)| SectorPiece { end: within(lanes::split(end).1), bearings };
                    self.sectors.extend(pieces.map(piece));
                }
                let sectors = first_piece..self.sectors.len() as u32;
                fragments.push(Fragment { bucket: number as u32, lane, from: within(from), to: within(to), sectors });
            }
        }
        self.steps += 40 * fragments.len();
        self.fragments.push(fragments);
    }

    fn list_viewers(&mut self) {
        for fragment in self.fragments.iter().flatten() {
            self.buckets[fragment.bucket as usize].viewers[fragment.lane].end += 1;
        }
        let mut count = 0;
        for list in self.buckets.iter_mut().flat_map(|bucket| &mut bucket.viewers) {
            (*list, count) = (count..count, count + list.end);
        }
        self.viewers = vec![Viewer::default(); count as usize];
        for (member, fragments) in (0..).zip(&self.fragments) {
            for &Fragment { bucket, lane, from, to, .. } in fragments {
                let list = &mut self.buckets[bucket as usize].viewers[lane];
                self.viewers[list.end as usize] = Viewer { member, from, to };
                list.end += 1;
            }
        }
        self.steps += 10 * self.sectors.len();
    }

    pub fn least_weight(&self) -> f64 {
        self.weights[0]
    }

    pub fn greatest_weight(&self) -> f64 {
        self.weights[1]
    }

    /// Notes that a member now stands, or no longer does.
    pub fn set_standing(&mut self, member: usize, stands: bool) {
        for fragment in &self.fragments[member] {
            let standing = &mut self.buckets[fragment.bucket as usize].standing;
            standing.retain(|&other| other != member as u32);
            standing.extend(stands.then_some(member as u32));
        }
        self.steps += 4 * self.fragments[member].len();
    }

    /// Adds all that `member` sees to the counts or, with a `change` of -1, removes it. Unless `keeps_gains` is set,
    /// the caller must put the gains right.
    pub fn count_view(&mut self, member: usize, change: i16, keeps_gains: bool) {
        for place in 0..self.fragments[member].len() {
            let Fragment { bucket, lane, from, to, .. } = self.fragments[member][place];
            self.count(bucket, lane, (from, to), change, keeps_gains);
        }
    }

    /// Updates the counts, as [`Self::count_view`] does, when the cameras of `member` change from `old` to `new`.
    pub fn count_cameras(&mut self, member: usize, old: &[Camera], new: &[Camera], keeps_gains: bool) {
        for place in 0..self.fragments[member].len() {
            let Fragment { bucket, lane, from, ref sectors, .. } = self.fragments[member][place];
            let (mut run, mut run_change) = ((from, from), 0);
            self.steps += 2 * sectors.len();
            for piece in sectors.clone() {
                let SectorPiece { end, bearings } = self.sectors[piece as usize];
                let change = i16::from(bearings.holds_any(new)) - i16::from(bearings.holds_any(old));
                if change != run_change {
                    self.count(bucket, lane, run, run_change, keeps_gains);
                    (run.0, run_change) = (run.1, change);
                }
                run.1 = end;
            }
            self.count(bucket, lane, run, run_change, keeps_gains);
        }
    }

    /// Adds `change` to the counts of `ticks`, as [`Self::count_view`] does for a view.
    pub fn count_ticks(&mut self, ticks: &Ticks, change: i16, keeps_gains: bool) {
        for (lane, span) in ticks.iter().map(|&span| lanes::split_span(span)) {
            for number in self.buckets_meeting(span) {
                let bucket = &self.buckets[number];
                if bucket.needs[lane] > 0 {
                    self.count(number as u32, lane, bucket.part_of(span), change, keeps_gains);
                }
            }
        }
    }

    /// Returns a superset of the buckets that meet a span of the axis.
    fn buckets_meeting(&self, (from, to): TickSpan) -> Range<usize> {
        let first = self.buckets.partition_point(|bucket| bucket.start <= from).max(1) - 1;
        first..first + leading(&self.buckets[first..], |bucket| bucket.start < to)
    }

    /// Fills `worths` with what `member` would gain by seeing each sector between `cuts`. A sector in the member's
    /// present `footprint` gets what would be lost without it.
    pub fn fill_worths(&mut self, member: usize, footprint: &Ticks, cuts: &[Tick], worths: &mut Vec<f64>) {
        worths.clear();
        worths.resize(cuts.len().saturating_sub(1), 0.0);
        let (mut sector, mut steps) = (0, self.fragments[member].len() + cuts.len() / 4);
        for &Fragment { bucket, lane, from, to, .. } in &self.fragments[member] {
            if self.open.contains(bucket) {
                steps +=
                    self.buckets[bucket as usize].spread_worth((lane, from, to), false, (cuts, &mut sector), worths);
            }
        }
        sector = 0;
        for &whole in footprint.iter() {
            let [first, end] = [whole.0, whole.1].map(|at| cuts.partition_point(|&cut| cut < at));
            worths[first..end].fill(0.0);
            let (lane, span) = lanes::split_span(whole);
            for bucket in &self.buckets[self.buckets_meeting(span)] {
                let (from, to) = bucket.part_of(span);
                steps += bucket.spread_worth((lane, from, to), true, (cuts, &mut sector), worths);
            }
        }
        self.steps += steps;
    }

    fn count(&mut self, number: u32, lane: usize, (from, to): (u32, u32), change: i16, keeps_gains: bool) {
        if change == 0 || from == to {
            return;
        }
        let bucket = &mut self.buckets[number as usize];
        let mut start = from;
        for place in bucket.split_at(from)..bucket.split_at(to) {
            let BucketSegment { end, seen: was_seen, price } = bucket.segments[place];
            bucket.segments[place].seen[lane] = was_seen[lane].wrapping_add_signed(change);
            let (before, after) = (bucket.lacks(was_seen), bucket.lacks(bucket.segments[place].seen));
            if before != after {
                let length = f64::from(end - start);
                self.merit += (bucket.shortfall(before) - bucket.shortfall(after)) * price * length;
                self.covered += (f64::from(after == [0, 0]) - f64::from(before == [0, 0])) * bucket.weight * length;
                for lane in (0..2).filter(|_| keeps_gains) {
                    let relief = bucket.relief(after, lane) - bucket.relief(before, lane);
                    let viewers = &bucket.viewers[lane];
                    self.steps += credit(&self.viewers, &mut self.gains, viewers, (start, end), relief * price);
                }
            }
            start = end;
        }
        bucket.segments.dedup_by(|next, kept| {
            let is_same = next.seen == kept.seen && next.price == kept.price;
            kept.end = if is_same { next.end } else { kept.end };
            is_same
        });
        bucket.standing.iter().for_each(|&member| self.is_stale[member as usize] = true);
        let is_open = bucket.segments.iter().any(|segment| bucket.lacks(segment.seen) != [0, 0]);
        match (self.open.contains(number), is_open) {
            (false, true) => self.open.insert(number),
            (true, false) => self.open.remove(number),
            _ => {}
        }
        self.steps += 20 + 4 * bucket.segments.len();
    }

    /// Returns what `merit` would lose without `member`, which stands and sees all round.
    pub fn loss_of_view(&mut self, member: usize) -> f64 {
        let loss = |&Fragment { bucket, lane, from, to, .. }: &Fragment| {
            self.buckets[bucket as usize].worth_of_a_viewer(lane, (from, to), true)
        };
        self.steps += 10 * self.fragments[member].len();
        self.fragments[member].iter().map(loss).sum()
    }

    /// Visits each piece of the view of `member` that would be worth having if the member had no cameras. `cameras` are
    /// the cameras that it has.
    fn each_piece(&mut self, member: usize, cameras: &[Camera], mut visit: impl FnMut(Bearings, f64)) {
        for &Fragment { bucket: number, lane, from, ref sectors, .. } in &self.fragments[member] {
            self.steps += 2;
            if cameras.is_empty() && !self.open.contains(number) {
                continue;
            }
            let (bucket, mut start) = (&self.buckets[number as usize], from);
            for &SectorPiece { end, bearings } in &self.sectors[sectors.start as usize..sectors.end as usize] {
                let worth = bucket.worth_of_a_viewer(lane, (start, end), bearings.holds_any(cameras));
                if worth > 0.0 {
                    visit(bearings, worth);
                }
                start = end;
            }
            self.steps += 8 * sectors.len();
        }
    }

    /// Returns what `merit` would lose without all the `cameras` of `member`, and without each one.
    pub fn loss_of_cameras(&mut self, member: usize, cameras: &[Camera]) -> (f64, Vec<f64>) {
        let (mut of_all, mut of_each) = (0.0, vec![0.0; cameras.len()]);
        self.each_piece(member, cameras, |bearings, worth| {
            let mut framing = (0..cameras.len()).filter(|&camera| bearings.holds(cameras[camera]));
            if let Some(first) = framing.next() {
                of_all += worth;
                of_each[first] += if framing.next().is_none() { worth } else { 0.0 };
            }
        });
        (of_all, of_each)
    }

    /// Adds to `panorama` what `member` could gain if its `cameras` were taken down. Returns the worth of the part that
    /// those cameras now see.
    pub fn fill_panorama(&mut self, member: usize, cameras: &[Camera], panorama: &mut Panorama) -> f64 {
        let mut seen = 0.0;
        self.each_piece(member, cameras, |bearings, worth| {
            panorama.add(bearings, worth);
            seen += if bearings.holds_any(cameras) { worth } else { 0.0 };
        });
        seen
    }

    pub fn holes(&mut self) -> Vec<Hole> {
        let mut open = self.open.members.clone();
        open.sort_unstable();
        self.steps += 30 * open.len();
        let mut holes: Vec<Hole> = Vec::new();
        for lane in 0..2 {
            let mut reached = None;
            for &number in &open {
                let (bucket, mut start) = (&self.buckets[number as usize], 0);
                for segment in &bucket.segments {
                    if segment.seen[lane] < bucket.needs[lane] {
                        if reached != Some(bucket.start + i64::from(start)) {
                            holes.pop_if(|last| last.length <= self.sliver);
                            holes.push(Hole { lane, length: 0, parts: Vec::new() });
                        }
                        if let Some(hole) = holes.last_mut() {
                            hole.parts.push((number, start, segment.end));
                            hole.length += i64::from(segment.end - start);
                        }
                        reached = Some(bucket.start + i64::from(segment.end));
                    }
                    start = segment.end;
                }
            }
        }
        holes.pop_if(|last| last.length <= self.sliver);
        holes
    }

    /// Adds `amount` to the price of `hole`, spread evenly along it.
    pub fn raise_price(&mut self, hole: &Hole, amount: f64) {
        let rise = amount / hole.length as f64;
        for &(number, from, to) in &hole.parts {
            let bucket = &mut self.buckets[number as usize];
            let place = bucket.split_at(from);
            let lacks = bucket.lacks(bucket.segments[place].seen);
            bucket.segments[place].price += rise;
            self.merit -= bucket.shortfall(lacks) * rise * f64::from(to - from);
            for lane in 0..2 {
                let (viewers, relief) = (&bucket.viewers[lane], bucket.relief(lacks, lane));
                self.steps += credit(&self.viewers, &mut self.gains, viewers, (from, to), relief * rise);
            }
            bucket.standing.iter().for_each(|&member| self.is_stale[member as usize] = true);
            if bucket.segments.len() > MOST_SEGMENTS {
                even_out_prices(bucket);
            }
        }
    }

    /// Returns a random bucket that `member` could see any of.
    pub fn bucket_seen_by(&self, member: usize, rng: &mut fastrand::Rng) -> Option<u32> {
        rng.choice(&self.fragments[member]).map(|fragment| fragment.bucket)
    }

    /// Returns the standing members that could see any of `bucket`, or of a bucket next to it.
    pub fn standing_around(&self, bucket: u32) -> impl Iterator<Item = usize> {
        let around = bucket.saturating_sub(1) as usize..self.buckets.len().min(bucket as usize + 2);
        self.buckets[around].iter().flat_map(|bucket| &bucket.standing).map(|&member| member as usize)
    }

    /// Returns the members that could see tick `at` of `bucket` in `lane`.
    pub fn viewers_at(&self, bucket: u32, lane: usize, at: u32) -> impl Iterator<Item = usize> {
        let list = &self.buckets[bucket as usize].viewers[lane];
        let viewers = self.viewers[list.start as usize..list.end as usize].iter();
        viewers.filter(move |viewer| (viewer.from..viewer.to).contains(&at)).map(|viewer| viewer.member as usize)
    }

    /// Returns up to `count` places whose prices have risen the most. These have been the hardest to see.
    pub fn dearest_places(&self, count: usize) -> Vec<TickSpan> {
        let mut places = Vec::new();
        for bucket in &self.buckets {
            let starts = [0].into_iter().chain(bucket.segments.iter().map(|segment| segment.end));
            let rises = starts.zip(&bucket.segments).map(|(start, segment)| {
                let span = (bucket.start + i64::from(start), bucket.start + i64::from(segment.end));
                ((segment.price - bucket.weight) * f64::from(segment.end - start), span)
            });
            let dearest = rises.filter(|&(rise, span)| rise > 0.0 && span.1 - span.0 > self.sliver);
            if let Some((rise, span)) = dearest.max_by(|a, b| a.0.total_cmp(&b.0)) {
                places.extend(
                    (0..2).filter(|&lane| bucket.needs[lane] > 0).map(|lane| (rise, lanes::put_span(span, lane))),
                );
            }
        }
        places.sort_by(|a, b| b.0.total_cmp(&a.0));
        places.into_iter().take(count).map(|(_, span)| span).collect()
    }
}

/// Adds `each` to the gain of every viewer in `list`, for each tick of `from..to` that it sees. Returns how many
/// viewers were visited.
#[inline]
fn credit(viewers: &[Viewer], gains: &mut [f64], list: &Range<u32>, (from, to): (u32, u32), each: f64) -> usize {
    if each == 0.0 {
        return 0;
    }
    for viewer in &viewers[list.start as usize..list.end as usize] {
        gains[viewer.member as usize] += each * f64::from(viewer.to.min(to).saturating_sub(viewer.from.max(from)));
    }
    list.len()
}

/// Joins the segments that lack nothing and differ only in price, which keeps a bucket short. No gain depends on them.
fn even_out_prices(bucket: &mut Bucket) {
    let (mut joined, mut kept_start) = (Vec::<BucketSegment>::new(), 0);
    for next in &bucket.segments {
        match joined.last_mut() {
            Some(kept) if kept.seen == next.seen && bucket.lacks(next.seen) == [0, 0] => {
                let sum = kept.price * f64::from(kept.end - kept_start) + next.price * f64::from(next.end - kept.end);
                (kept.price, kept.end) = (sum / f64::from(next.end - kept_start), next.end);
            }
            kept => {
                kept_start = kept.map_or(0, |kept| kept.end);
                joined.push(*next);
            }
        }
    }
    bucket.segments = joined;
}

/// Returns the end within the span, and the bearings, of each sector that meets a span. `rest` is advanced to the first
/// of those sectors.
fn sectors_over<'a>(rest: &mut &'a [Sector], (from, to): TickSpan) -> impl Iterator<Item = (Tick, Bearings)> + use<'a> {
    *rest = &rest[rest.iter().take_while(|sector| sector.span.1 <= from).count()..];
    rest.iter().take_while(move |sector| sector.span.0 < to).map(move |sector| (sector.span.1.min(to), sector.bearings))
}

/// Chooses the length of a bucket. Short buckets list few viewers that a change does not affect, and long buckets cut
/// views into few fragments.
fn bucket_length(parts: &[Part], views: &[Arc<Ticks>]) -> i64 {
    let seen: f64 = views.iter().map(|view| view.measure() as f64).sum();
    let pieces: usize = views.iter().map(|view| view.len().max(BUCKETS_IN_A_VIEW)).sum();
    let whole: f64 = parts.iter().map(|part| part.length() as f64).sum();
    (seen / pieces.max(1) as f64).max(whole / MOST_BUCKETS as f64).clamp(1.0, u32::MAX.into()) as i64
}

fn buckets_over(parts: &[Part], longest: i64, shortfall: Shortfall) -> Vec<Bucket> {
    let mut buckets = Vec::new();
    for part in parts {
        let (count, needs) = ((part.length() as u64).div_ceil(longest as u64) as i64, part.needs.map(u16::from));
        let length = (part.length() as u64).div_ceil(count as u64) as i64;
        let (for_any, for_each) = match shortfall {
            Shortfall::EachViewer => (0.0, 1.0),
            Shortfall::UntilCovered { partial_credit } => {
                (1.0 - partial_credit, partial_credit / f64::from(needs[0] + needs[1]))
            }
        };
        for start in (0..count).map(|index| part.span.0 + index * length).filter(|&start| start < part.span.1) {
            let whole = BucketSegment { end: length.min(part.span.1 - start) as u32, seen: [0; 2], price: part.weight };
            let (segments, viewers, standing) = (vec![whole], [0..0, 0..0], Vec::new());
            buckets.push(Bucket { start, weight: part.weight, needs, for_any, for_each, segments, viewers, standing });
        }
    }
    buckets
}
