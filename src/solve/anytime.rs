//! A lazy cover that always has a complete plan and a true bound, and improves both while work is left.
//!
//! A cover of the witnesses is *settled* by looking where it is blind, taking witnesses there, and repairing it,
//! until it is complete or is no cheaper than the best plan. Covers come from a local search, and from HiGHS, which
//! also gives the bound. Each gets more work whenever neither gets further.
//!
//! The first plans are a *sketch*, made from a sample of the sites. That gives no bound, but it finds the hard
//! witnesses cheaply.

use std::collections::HashMap;

use super::connected::{Cut, masts_of};
use super::views::within_limit;
use super::{Backhaul, Visibility, Workers, lacking, spare_beyond, spare_if};
use crate::cover::{Aim, Columns, GrowingCover, Limit, cheaper};
use crate::error::Result;
use crate::sight::{SiteId, SiteSet, Tick, TickSpan, Ticks};
use crate::support::parallel;
use crate::support::progress::Control;
use crate::support::spans::Spans;

/// Views of sites that are in no plan are forgotten when there are more spans than this.
const SPANS_KEPT: usize = 8 << 20;

/// The work that the first local searches get, for each hundred rows.
const FIRST_EFFORT: f64 = 1000.0;

/// The work that HiGHS first gets. It starts over each time, so it is not stopped lightly.
const FIRST_PROOF: f64 = 1e7;

/// The work in which a small job of cameras is often proven, before any part of it is replanned.
const QUICK_TRY: f64 = 3e5;

/// With a fixed amount of work, a proof that has failed is not tried again for a gap under this share.
const SMALL_GAP: f64 = 0.01;

/// Is told the cost of the best plan, and the bound, whenever either changes.
pub(crate) type Announcer<'a> = &'a dyn Fn(f64, f64);

#[derive(Clone, Copy)]
pub(crate) struct MapProblem<'a> {
    /// `needs[n]` is what more than `n` sites must see. There must be that many that do.
    pub needs: &'a [Ticks],
    /// A site of `visibility` is one of these. Their costs must pass [`validate_costs`](super::validate_costs).
    pub columns: Columns<'a>,
    pub visibility: &'a dyn Visibility,
    pub workers: Workers,
    pub limit: Limit,
}

pub(crate) struct Solver<'a, 'c> {
    pub(super) problem: MapProblem<'a>,
    pub(super) control: &'a Control<'c>,
    pub announce: Announcer<'a>,
    pub(super) cover: Box<dyn GrowingCover + 'a>,
    /// Its rows that witnesses gave.
    pub(super) duties: Vec<Spans<u32>>,
    /// If the masts must be connected.
    pub backhaul: Option<Backhaul<'a>>,
    pub(super) views: HashMap<u32, Ticks>,
    /// The problem's, less what only rounding had put within some site's sight.
    needs: Vec<Ticks>,
    /// The cheapest complete plan, once there is one.
    pub(super) best: Option<Vec<u32>>,
    /// No complete plan costs less.
    pub bound: f64,
    /// All but that of `cover` and `backhaul`.
    pub(super) work: f64,
    /// While it is sketching: the witnesses, and whether the sample has been used for any.
    sketch: Option<(Vec<Tick>, bool)>,
    /// Whether a cover that costs as much as the best plan is worth settling.
    takes_ties: bool,
}

impl<'a, 'c> Solver<'a, 'c> {
    pub fn new(problem: MapProblem<'a>, announce: Announcer<'a>, control: &'a Control<'c>) -> Result<Self> {
        Ok(Self {
            problem,
            control,
            announce,
            cover: problem.columns.cover(problem.workers.threads)?,
            duties: Vec::new(),
            backhaul: None,
            views: HashMap::new(),
            needs: problem.needs.to_vec(),
            best: None,
            bound: 0.0,
            work: 0.0,
            sketch: Some((Vec::new(), false)),
            takes_ties: false,
        })
    }

    pub fn solve(&mut self) -> Result<()> {
        self.sketch()?;
        self.prove(0.0)?;
        self.improve()
    }

    /// Starts from a complete plan, and stops when the work is spent. With `among_sample`, it takes no bound, and
    /// chooses among a sample of the sites where there are many.
    pub fn improve_on(&mut self, plan: &[u32], among_sample: bool) -> Result<()> {
        self.look_from(plan)?;
        self.adopt(plan)?;
        self.sketch.take_if(|_| !among_sample);
        let whole = self.problem.limit;
        if among_sample {
            self.replan_parts(whole.work)?;
            return self.search_until(whole.work);
        }
        self.search_until(QUICK_TRY.min(whole.work))?;
        self.replan_parts(0.4 * whole.work)?;
        // The search could use up any amount of work, so some is kept for a bound.
        self.search_until(0.5 * whole.work)?;
        if !self.is_proven() && !self.is_spent() {
            let found = self.prove(whole.work / 2.0)?;
            self.settle(found, FIRST_EFFORT)?;
        }
        self.improve()
    }

    /// Works at the whole plan, from nothing, until its count of work reaches `work`.
    fn search_until(&mut self, work: f64) -> Result<()> {
        let whole = std::mem::replace(&mut self.problem.limit.work, work);
        if !self.is_proven() && !self.is_spent() {
            self.settle(Vec::new(), FIRST_EFFORT)?;
        }
        self.improve()?;
        self.problem.limit.work = whole;
        Ok(())
    }

    /// Makes one plan from nothing, which takes the place of a complete one unless it costs more.
    pub(super) fn rival(&mut self, plan: &[u32]) -> Result<()> {
        (self.best, self.takes_ties) = (Some(plan.to_vec()), true);
        self.settle(Vec::new(), FIRST_EFFORT / 3.0)
    }

    /// Whether a cover costs too much to become the best plan.
    fn is_too_dear(&self, cover: &[u32]) -> bool {
        let (cost, best) = (self.problem.columns.cost(cover), self.best_cost());
        self.best.is_some() && if self.takes_ties { cheaper(best, cost) } else { !cheaper(cost, best) }
    }

    fn sketch(&mut self) -> Result<()> {
        self.settle(Vec::new(), FIRST_EFFORT)?;
        if !self.is_spent() {
            let found = self.cover.search(&self.best(), Aim::Cheapen, self.within(8.0 * FIRST_EFFORT), self.control)?;
            self.settle(found, FIRST_EFFORT)?;
        }
        if let Some((witnesses, true)) = self.sketch.take() {
            self.work += self.cover.work();
            self.cover = self.problem.columns.cover(self.problem.workers.threads)?;
            self.duties.clear();
            for (row, at) in self.viewers_of(&witnesses)?.into_iter().zip(witnesses) {
                let need = self.need_among(&row, at);
                if need > 0 {
                    self.add_duty(row, need);
                }
            }
        }
        Ok(())
    }

    fn add_duty(&mut self, row: SiteSet, need: u8) {
        self.duties.push(row.clone().cast());
        self.cover.add_row(row.cast(), need);
    }

    fn need_at(&self, at: Tick) -> usize {
        self.needs.iter().filter(|level| level.contains(at)).count()
    }

    /// How many of its viewers a tick needs: no more than there are sites among them.
    fn need_among(&self, viewers: &SiteSet, at: Tick) -> u8 {
        count_sites(self.problem.columns, viewers, self.need_at(at)) as u8
    }

    /// Who sees each tick. In a sketch it is those of the sample, if there are any.
    fn viewers_of(&mut self, points: &[Tick]) -> Result<Vec<SiteSet>> {
        let MapProblem { workers, visibility, columns, .. } = self.problem;
        let (is_sketching, most) = (self.sketch.is_some(), self.needs.len());
        let ask = |&at: &Tick, control: &Control| {
            let sampled = is_sketching.then(|| visibility.sampled_viewers(at, control)).flatten().transpose()?;
            match sampled.filter(|row| count_sites(columns, row, most) == most) {
                Some(row) => Ok((row, true)),
                None => visibility.viewers(at, control).map(|row| (row, false)),
            }
        };
        let answers = parallel::map(workers.threads_for(points.len()), self.control, points, ask)?;
        let sampled = answers.iter().filter(|(_, is_sampled)| *is_sampled).count();
        self.work += (points.len() - sampled * 3 / 4) as f64 * workers.microseconds;
        self.sketch.iter_mut().for_each(|(_, used_sample)| *used_sample |= sampled > 0);
        Ok(answers.into_iter().map(|(row, _)| row).collect())
    }

    pub(super) fn improve(&mut self) -> Result<()> {
        let mut effort = FIRST_EFFORT;
        while !self.is_proven() && !self.is_spent() {
            let found = self.cover.search(&self.best(), Aim::Cheapen, self.within(30.0 * effort), self.control)?;
            if cheaper(self.problem.columns.cost(&found), self.best_cost()) {
                self.settle(found, effort)?;
                continue;
            }
            let found = self.prove(FIRST_PROOF * effort / FIRST_EFFORT)?;
            self.settle(found, effort)?;
            if self.problem.limit.work.is_finite() && self.bound > (1.0 - SMALL_GAP) * self.best_cost() {
                break;
            }
            effort *= 3.0;
        }
        Ok(())
    }

    pub fn best(&self) -> Vec<u32> {
        self.best.clone().unwrap_or_default()
    }

    pub fn best_cost(&self) -> f64 {
        self.best.as_ref().map_or(0.0, |best| self.problem.columns.cost(best))
    }

    pub fn is_proven(&self) -> bool {
        !cheaper(self.bound, self.best_cost())
    }

    pub fn work(&self) -> f64 {
        self.cover.work() + self.work + self.backhaul.as_ref().map_or(0.0, |backhaul| backhaul.work)
    }

    pub(super) fn is_spent(&self) -> bool {
        self.work() >= self.problem.limit.work || self.problem.limit.is_late(self.control)
    }

    fn within(&self, work: f64) -> Limit {
        Limit { work: work.min(self.problem.limit.work - self.work()), ..self.problem.limit }
    }

    /// Raises the bound, and returns the cheapest cover that was met on the way.
    pub(super) fn prove(&mut self, work: f64) -> Result<Vec<u32>> {
        let found = self.cover.prove(&self.best(), self.within(work), self.control)?;
        self.bound = if matches!(self.sketch, Some((_, true))) { self.bound } else { self.bound.max(found.bound) };
        (self.announce)(self.best_cost(), self.bound.min(self.best_cost()));
        Ok(found.columns)
    }

    /// Makes a cover complete, and the best plan, unless it comes to cost as much as that.
    fn settle(&mut self, mut plan: Vec<u32>, effort: f64) -> Result<()> {
        /// After this many rounds a first plan is completed by adding to it.
        const FIRST_ROUNDS: usize = 6;
        for round in 0.. {
            if self.is_too_dear(&plan) {
                break;
            }
            let blind = self.blind_of(&plan)?;
            if blind.is_empty() {
                self.adopt(&plan)?;
                match if self.is_spent() { Cut::Needless } else { self.cut(&plan)? } {
                    Cut::Needless => break,
                    Cut::Made => {}
                    Cut::Enough(part) => {
                        plan = part;
                        continue;
                    }
                }
            } else {
                self.take_witnesses(&blind, &plan, 64.max(2 * plan.len()))?;
                // A cover of cameras takes many rounds to close its last gaps, and one more camera may close them now.
                if self.problem.columns.bearings > 0 && self.best.is_some() && round % 4 == 3 {
                    self.patch(plan.clone())?;
                }
            }
            let is_hurried = self.is_spent() || (self.best.is_none() && round >= FIRST_ROUNDS);
            let aim = if self.best.is_none() { Aim::Cheapen } else { Aim::Repair };
            plan = match is_hurried {
                true => self.cover.completed(&plan, self.control)?,
                false => self.cover.search(&plan, aim, self.within(effort), self.control)?,
            };
            if let Some(best) = self.best.as_ref().filter(|_| !is_hurried) {
                plan = self.cover.drawn_to(best, plan);
            }
            self.control.report(self.share_done())?;
        }
        Ok(())
    }

    /// Completes a cover by adding to it, and makes it the best plan if it is then cheaper.
    fn patch(&mut self, mut plan: Vec<u32>) -> Result<()> {
        loop {
            plan = self.cover.completed(&plan, self.control)?;
            if self.is_too_dear(&plan) {
                return Ok(());
            }
            let blind = self.blind_of(&plan)?;
            if blind.is_empty() {
                return self.adopt(&plan);
            }
            self.take_witnesses(&blind, &plan, 64.max(2 * plan.len()))?;
        }
    }

    pub(super) fn share_done(&self) -> f64 {
        // With no limit on work, it creeps toward the end.
        if self.problem.limit.work.is_finite() {
            self.work() / self.problem.limit.work
        } else {
            self.work() / (self.work() + 3e7)
        }
    }

    /// Makes a plan that leaves nothing blind the best, unless it costs more once it is connected.
    pub(super) fn adopt(&mut self, plan: &[u32]) -> Result<()> {
        let joined = self.joined(plan)?;
        self.look_from(&joined)?;
        let plan = self.without_spares(joined)?;
        if self.best.is_none() || !cheaper(self.best_cost(), self.problem.columns.cost(&plan)) {
            self.best = Some(plan);
            (self.announce)(self.best_cost(), self.bound.min(self.best_cost()));
        }
        Ok(())
    }

    /// A mast stays while it has a camera, or others need it as a relay.
    fn without_spares(&mut self, plan: Vec<u32>) -> Result<Vec<u32>> {
        let views: Vec<Ticks> = plan.iter().map(|site| self.views[site].intersection(&self.needs[0])).collect();
        let mut order: Vec<usize> = (0..plan.len()).collect();
        let MapProblem { columns, visibility, .. } = self.problem;
        order.sort_by(|&a, &b| columns.cost_of(plan[b]).total_cmp(&columns.cost_of(plan[a])));
        let (is_sliver, masts) = (|span| visibility.is_sliver(span), masts_of(columns, &plan));
        let spare = if self.needs.len() > 1 {
            spare_beyond(&self.needs, &views, order, is_sliver, self.control)?
        } else {
            let mesh =
                self.backhaul.as_mut().map(|backhaul| backhaul.mesh(&plan[..masts], self.control)).transpose()?;
            order.retain(|&index| self.backhaul.as_ref().is_none_or(|backhaul| !backhaul.fixed.contains(&plan[index])));
            let may_go = |index: usize, gone: &[bool]| {
                let has_camera = || (masts..plan.len()).any(|at| !gone[at] && columns.split(plan[at]).0 == plan[index]);
                index >= masts
                    || (!has_camera() && mesh.as_ref().is_none_or(|mesh| mesh.cut_off_by(index, &gone[..masts]) == 0))
            };
            self.work += mesh.as_ref().map_or(0.0, |_| 0.3 * views.iter().map(|view| view.len()).sum::<usize>() as f64);
            spare_if(&views, order, is_sliver, may_go, self.control)?
        };
        Ok(plan.into_iter().zip(spare).filter(|(_, spare)| !spare).map(|(site, _)| site).collect())
    }

    /// Makes sure that the views of these sites are at hand.
    pub(super) fn look_from(&mut self, sites: &[u32]) -> Result<()> {
        let MapProblem { workers, visibility, .. } = self.problem;
        if self.views.values().map(|view| view.len()).sum::<usize>() > SPANS_KEPT {
            let best = self.best();
            self.views.retain(|site, _| sites.binary_search(site).or(best.binary_search(site)).is_ok());
            within_limit(self.views.values().map(|view| view.len()).sum())?;
        }
        let fresh: Vec<u32> = sites.iter().copied().filter(|site| !self.views.contains_key(site)).collect();
        let views = workers.views(&fresh, |&site, control| visibility.view(SiteId(site), control), self.control)?;
        self.work += fresh.len() as f64 * workers.microseconds;
        self.views.extend(fresh.into_iter().zip(views));
        Ok(())
    }

    pub(super) fn blind_of(&mut self, plan: &[u32]) -> Result<Vec<TickSpan>> {
        self.look_from(plan)?;
        let blind = lacking(&self.needs, plan.iter().map(|site| &self.views[site]))?;
        self.work += 0.05 * plan.iter().map(|site| self.views[site].len()).sum::<usize>() as f64;
        Ok(blind.iter().copied().filter(|&span| !self.problem.visibility.is_sliver(span)).collect())
    }

    /// Asks who sees about `count` points of what a plan leaves blind. Those that few sites see, and that share few of
    /// them, become rows.
    pub(super) fn take_witnesses(&mut self, blind: &[TickSpan], plan: &[u32], count: usize) -> Result<()> {
        let points = spread_over(blind, count);
        let rows = self.viewers_of(&points)?;
        let mut found = Vec::new();
        for (row, at) in rows.into_iter().zip(points) {
            // By rounding, a row may hold a site of the plan that misses its witness, and would not rule the plan out.
            let (seeing, missing): (Vec<u32>, Vec<u32>) = plan.iter().partition(|site| self.views[site].contains(at));
            let [seeing, missing] = [seeing, missing].map(|sites| SiteSet::of(sites.into_iter().map(SiteId)));
            found.push((row.union(&seeing).minus(&missing), at, seeing.measure() as usize));
        }
        found.sort_by_cached_key(|(row, ..)| row.measure());
        let (mut taken, mut unseeable) = (SiteSet::default(), vec![Vec::new(); self.needs.len()]);
        for (row, at, times_seen) in found {
            let need = self.need_among(&row, at);
            if usize::from(need) <= times_seen {
                unseeable[times_seen..].iter_mut().for_each(|level| level.push(self.sliver_around(at)));
            } else if 4 * row.intersection(&taken).measure() <= 3 * row.measure() {
                taken = taken.union(&row);
                self.add_duty(row, need);
                self.sketch.iter_mut().for_each(|(witnesses, _)| witnesses.push(at));
            }
        }
        for (level, slivers) in self.needs.iter_mut().zip(unseeable) {
            *level = level.minus(&slivers.into_iter().collect());
        }
        Ok(())
    }

    /// About the longest sliver that has a tick in its middle.
    fn sliver_around(&self, at: Tick) -> TickSpan {
        let spans = (0..40).map(|power| (at - (1 << power), at + (1 << power)));
        spans.take_while(|&span| self.problem.visibility.is_sliver(span)).last().unwrap_or((at, at + 1))
    }
}

/// On how many sites some columns are, up to `most`.
fn count_sites(columns: Columns, among: &SiteSet, most: usize) -> usize {
    let mut met = Vec::new();
    for site in among.members().map(|column| columns.site_of(column.0)) {
        if met.len() == most {
            break;
        }
        if !met.contains(&site) {
            met.push(site);
        }
    }
    met.len()
}

/// About `count` ticks, evenly spread over some spans. Half go by the spans' lengths, and half by their number.
fn spread_over(spans: &[TickSpan], count: usize) -> Vec<Tick> {
    let total: f64 = spans.iter().map(|&(from, to)| (to - from) as f64).sum();
    let (mut points, mut due) = (Vec::new(), 0.5);
    for &(from, to) in spans {
        due += count as f64 / 2.0 * ((to - from) as f64 / total + 1.0 / spans.len() as f64);
        let own = due.floor();
        due -= own;
        // A plan that is nearly complete has few blind spans, and a few points tell all about each.
        let own = if spans.len() == 1 { own } else { own.min(3.0) } as i64;
        points.extend((0..own).map(|index| from + (to - from) / (2 * own) * (2 * index + 1)));
    }
    points
}
