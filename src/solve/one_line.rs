//! The solver for guards along one line: a set cover whose rows are found only as they are needed.
//!
//! A *witness* is a point that a plan left blind. Its row holds the sites that see it, and every complete plan has one
//! of them. So the cheapest cover of the witnesses so far is a lower bound, and when that cover leaves nothing blind it
//! is optimal. Each round has two steps:
//!
//! 1. Complete the current plan greedily, taking witnesses wherever it is blind.
//! 2. Find the cheapest cover of all witnesses, keeping to the complete plan where that is no dearer.
//!
//! Each round's witnesses rule out the plan before it, so the rounds end.
//!
//! A *unit* is an edge between two samples of the line, or one sample where only the samples must be seen.

use std::collections::HashMap;
use std::time::Instant;

use super::workers::{Workers, within_limit};
use crate::cover::{SetCover, cheaper};
use crate::error::Result;
use crate::sight::{SiteId, SiteSet, Tick, TickSpan, Ticks};
use crate::support::progress::Control;
use crate::support::spans::Remainder;
use crate::support::{memory, parallel};

/// Views of sites that are not in the plan are forgotten when there are more spans than this.
const SPANS_KEPT: usize = 16 << 20;

/// The queries that say which sites see which ticks.
pub(crate) trait Visibility: Sync {
    /// Returns what `site` sees. This is the authority on what is seen.
    fn view(&self, site: SiteId, control: &Control) -> Result<Ticks>;

    /// Returns the sites that see `at`. Rounding may add a site, but never loses one.
    fn viewers(&self, at: Tick, control: &Control) -> Result<SiteSet>;

    /// Returns whether `span` is too short to be anything but rounding.
    fn is_sliver(&self, span: TickSpan) -> bool;
}

/// Further queries, for sites that are in the order of the ticks that they see.
pub(crate) trait InOrder: Visibility {
    /// Returns `at`, which has no viewer, and other ticks near it that no site sees. On `None`, the solver works these
    /// out from the views of the partial viewers.
    fn unseeable_around(&self, at: Tick, control: &Control) -> Result<Option<Ticks>>;

    /// Returns a superset of the sites that see a part of the unit of `at`, but not all of it.
    fn partial_viewers(&self, at: Tick) -> SiteSet;

    /// Returns whether the guards that see `at` tend to come after it. This only guides the search.
    fn looks_backward(&self, at: Tick) -> bool;

    /// Returns the elevation of the eye at `site`. This only guides the search.
    fn eye_elevation(&self, site: SiteId) -> f64;
}

pub(crate) struct Problem<'a> {
    /// The ticks that must be seen, wherever any site can see them.
    pub required: Ticks,
    /// Whether each unit is one point, which a site sees whole or not at all.
    pub units_are_points: bool,
    /// Each site's cost. The costs must pass [`validate_costs`](super::validate_costs).
    pub costs: &'a [f64],
    pub visibility: &'a dyn InOrder,
    pub workers: Workers,
    /// When the search for a proof stops.
    pub deadline: Option<Instant>,
}

/// A complete plan.
pub(crate) struct Solution {
    /// The sites chosen, each with its view.
    pub chosen: Vec<(SiteId, Ticks)>,
    /// No complete plan costs less.
    pub bound: f64,
    pub proven: bool,
}

struct LineSolver<'a, 'c> {
    problem: &'a Problem<'a>,
    control: &'a Control<'c>,
    /// The set cover, which has a row for each witness.
    cover: SetCover<'a>,
    views: HashMap<SiteId, Ticks>,
    spans_held: usize,
    /// The required ticks, less those that are known to be out of every site's sight.
    required: Ticks,
    /// How many witnesses have had no viewer.
    times_unseeable: usize,
}

/// The result of asking which sites see a witness.
enum WitnessAnswer<T> {
    SeenBy(T),
    /// No site sees these ticks, which include the witness.
    Unseeable(Ticks),
}

pub(crate) fn solve<'a>(problem: &'a Problem<'a>, control: &Control) -> Result<Solution> {
    let mut solver = LineSolver {
        problem,
        control,
        cover: SetCover::new(problem.costs, problem.workers.threads, problem.deadline),
        views: HashMap::new(),
        spans_held: 0,
        required: problem.required.clone(),
        times_unseeable: 0,
    };
    let cost = |plan: &[SiteId]| plan.iter().map(|site| problem.costs[site.index()]).sum::<f64>();

    let mut plan = Vec::new();
    control.stage(0.0, 0.3, || solver.complete(&mut plan, &problem.required, true))?;
    let (mut best, mut bound, mut proven) = (plan.clone(), 0.0_f64, false);
    for round in 1.. {
        let cover = solver.cover.solve(&Vec::from_iter(plan.iter().map(|site| site.0)), control)?;
        bound = bound.max(cover.bound);
        if !cheaper(bound, cost(&best)) {
            proven = true;
            break;
        }
        let old_plan = std::mem::replace(&mut plan, cover.columns.into_iter().map(SiteId).collect());
        let blind = solver.lost(&old_plan, &plan)?;
        let size = plan.len();
        solver.take_witnesses_across(&blind)?;
        solver.complete(&mut plan, &blind, false)?;
        let was_complete = plan.len() == size;
        if cheaper(cost(&plan), cost(&best)) {
            best.clone_from(&plan);
        }
        proven = !cheaper(bound, cost(&best)) || (cover.proven && was_complete);
        if proven || was_complete || problem.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            break;
        }
        control.report(1.0 - 0.7 * 0.85_f64.powi(round))?;
    }
    solver.look_from(&best)?;
    let chosen = best.into_iter().map(|site| (site, solver.views.remove(&site).unwrap_or_default())).collect();
    Ok(Solution { chosen, bound, proven })
}

impl LineSolver<'_, '_> {
    /// Makes sure that the views of `sites` are cached.
    fn look_from(&mut self, sites: &[SiteId]) -> Result<()> {
        let Problem { workers, visibility, .. } = self.problem;
        let fresh: Vec<SiteId> = sites.iter().copied().filter(|site| !self.views.contains_key(site)).collect();
        let views = workers.views(&fresh, |&site, control| visibility.view(site, control), self.control)?;
        self.hold(views.iter().map(|view| view.len() + 8).sum())?;
        self.views.extend(fresh.into_iter().zip(views));
        Ok(())
    }

    /// Counts spans that are being kept, and now and then checks that there is room for as many again.
    fn hold(&mut self, spans: usize) -> Result<()> {
        let before = self.spans_held;
        self.spans_held += spans;
        if before >> 16 != self.spans_held >> 16 {
            memory::headroom((8 << 20) + 16 * self.spans_held.min(SPANS_KEPT))?;
        }
        Ok(())
    }

    fn forget_all_but(&mut self, plan: &mut [SiteId]) -> Result<()> {
        if self.spans_held > SPANS_KEPT {
            plan.sort_unstable();
            self.views.retain(|site, _| plan.binary_search(site).is_ok());
            self.spans_held = 0;
            within_limit(self.views.values().map(|view| view.len()).sum())?;
        }
        Ok(())
    }

    /// Returns the ticks that `new` leaves blind. These can only be where guards of `old`, a complete plan, were
    /// dropped.
    fn lost(&mut self, old: &[SiteId], new: &[SiteId]) -> Result<Ticks> {
        let dropped: Vec<SiteId> = old.iter().copied().filter(|site| new.binary_search(site).is_err()).collect();
        self.look_from(&[&dropped[..], new].concat())?;
        let mut blind = Ticks::union_of(dropped.iter().map(|site| &self.views[site]))?.intersection(&self.required);
        for batch in new.chunks(1 << 14) {
            self.control.tick()?;
            let seen: Vec<Ticks> = batch.iter().map(|site| self.views[site].intersection(&blind)).collect();
            blind = blind.minus(&Ticks::union_of(&seen)?);
        }
        Ok(blind)
    }

    /// Adds guards to `plan` until it sees all of `blind` that can be seen, and leaves `plan` sorted.
    ///
    /// The ticks are walked the way that their guards look, so that the witnesses form the chain that
    /// limits how far apart guards can be.
    fn complete(&mut self, plan: &mut Vec<SiteId>, blind: &Ticks, shows_progress: bool) -> Result<()> {
        let visibility = self.problem.visibility;
        let (mut rest, mut unseeable) = (Remainder::new(blind), Vec::new());
        let total = blind.measure() as f64;
        while let Some(first) = rest.end(false) {
            let backward = visibility.looks_backward(first.0);
            let piece = end_piece(rest.end(backward).unwrap_or(first), backward);
            if visibility.is_sliver(piece) {
                rest.remove(&[piece]);
                continue;
            }
            match self.choose_viewer(just_inside(piece, backward), &rest)? {
                WitnessAnswer::SeenBy(site) => {
                    rest.remove(&self.views[&site]);
                    plan.push(site);
                    self.forget_all_but(plan)?;
                }
                WitnessAnswer::Unseeable(ticks) => {
                    rest.remove(&ticks);
                    unseeable.extend_from_slice(&ticks);
                }
            }
            self.control.report(if shows_progress { 1.0 - rest.measure() as f64 / total } else { 0.0 })?;
        }
        self.required = self.required.minus(&unseeable.into_iter().collect());
        plan.sort_unstable();
        Ok(())
    }

    /// Takes the middle and the far end of each stretch of `blind` as witnesses. [`Self::complete`] will take the near
    /// end.
    fn take_witnesses_across(&mut self, blind: &Ticks) -> Result<()> {
        let Problem { visibility, workers, units_are_points, .. } = *self.problem;
        let mut witnesses = Vec::new();
        for &(from, to) in blind.iter() {
            let backward = visibility.looks_backward(from);
            let mut take = |piece: TickSpan, at_its_end: bool| {
                witnesses.extend((!visibility.is_sliver(piece)).then(|| just_inside(piece, at_its_end)));
            };
            if to - from > Tick::PER_UNIT || !units_are_points {
                take(end_piece((from, to), !backward), !backward);
            }
            if to - from > 2 * Tick::PER_UNIT {
                let middle = Tick::span_of((from + (to - from) / 2).unit());
                take((middle.0.max(from), middle.1.min(to)), backward);
            }
        }
        let threads = workers.threads_for(witnesses.len());
        let rows = parallel::map(threads, self.control, &witnesses, |&at, control| visibility.viewers(at, control))?;
        self.hold(rows.iter().map(|row| row.len() + 4).sum())?;
        rows.into_iter().filter(|row| !row.is_empty()).for_each(|row| self.cover.add_row(row.cast()));
        Ok(())
    }

    /// Adds a row for `witness`, and picks a site that sees it and much of `rest`.
    fn choose_viewer(&mut self, witness: Tick, rest: &Remainder<Tick>) -> Result<WitnessAnswer<SiteId>> {
        let mut row = self.problem.visibility.viewers(witness, self.control)?;
        loop {
            if row.is_empty() {
                match self.find_unseeable(witness)? {
                    WitnessAnswer::SeenBy(viewers) => row = viewers,
                    WitnessAnswer::Unseeable(ticks) => return Ok(WitnessAnswer::Unseeable(ticks)),
                }
            }
            let tried = self.promising(&row);
            self.look_from(&tried)?;
            // The row may hold sites that miss the witness by rounding. Any site of the plan that is in the row is one
            // of those, and must go, or the row would not rule this plan out.
            let misses = |site: &SiteId| self.views.get(site).is_some_and(|view| !view.contains(witness));
            row = row.minus(&SiteSet::of(row.members().filter(misses)));
            let worth =
                |site: SiteId| rest.overlap(&self.views[&site]) as f64 / self.problem.costs[site.index()].max(1e-200);
            let viewers = tried.into_iter().filter(|&site| row.contains(site));
            if let Some((_, site)) = viewers.map(|site| (worth(site), site)).max_by(|a, b| a.0.total_cmp(&b.0)) {
                self.hold(row.len() + 4)?;
                self.cover.add_row(row.cast());
                return Ok(WitnessAnswer::SeenBy(site));
            }
        }
    }

    /// Returns a few sites of `row` that are likely to see the most for their cost: the first, the highest of the
    /// cheapest, and the last.
    fn promising(&self, row: &SiteSet) -> Vec<SiteId> {
        let Problem { costs, visibility, .. } = self.problem;
        let highest = row.members().min_by(|&a, &b| {
            let by_height = || visibility.eye_elevation(b).total_cmp(&visibility.eye_elevation(a));
            costs[a.index()].total_cmp(&costs[b.index()]).then_with(by_height)
        });
        let (first, last) = (row[0].0, SiteId(row[row.len() - 1].1.0 - 1));
        let mut sites: Vec<SiteId> = [first].into_iter().chain(highest).chain([last]).collect();
        sites.dedup();
        sites
    }

    /// Finds the ticks that no site sees around `witness`, which seems to have no viewer.
    fn find_unseeable(&mut self, witness: Tick) -> Result<WitnessAnswer<SiteSet>> {
        let Problem { costs, visibility, workers, .. } = *self.problem;
        let answer = match visibility.unseeable_around(witness, self.control)? {
            Some(ticks) => WitnessAnswer::Unseeable(ticks),
            None => self.ask_the_views(witness)?,
        };
        let WitnessAnswer::Unseeable(mut unseeable) = answer else { return Ok(answer) };
        // Once there have been more unseeable witnesses than sites, it is cheaper to take every site's view.
        self.times_unseeable += 1;
        if self.times_unseeable == costs.len() + 1 {
            let all = memory::collect((0..costs.len() as u32).map(SiteId))?;
            let view = |&site: &SiteId, control: &Control| visibility.view(site, control);
            unseeable = unseeable.union(&workers.unseen(self.required.clone(), &all, view, self.control)?);
        }
        Ok(WitnessAnswer::Unseeable(unseeable))
    }

    /// Finds the part of the unit of `witness` that no site sees, going by their views. By rounding, a view may hold
    /// the witness after all, and then its viewers are returned.
    fn ask_the_views(&mut self, witness: Tick) -> Result<WitnessAnswer<SiteSet>> {
        let nearby: Vec<SiteId> = self.problem.visibility.partial_viewers(witness).members().collect();
        self.look_from(&nearby)?;
        let viewers = SiteSet::of(nearby.iter().copied().filter(|site| self.views[site].contains(witness)));
        if !viewers.is_empty() {
            return Ok(WitnessAnswer::SeenBy(viewers));
        }
        let unit = Ticks::from_iter([Tick::span_of(witness.unit())]);
        let parts_seen: Vec<Ticks> = nearby.iter().map(|site| self.views[site].intersection(&unit)).collect();
        Ok(WitnessAnswer::Unseeable(unit.minus(&Ticks::union_of(&parts_seen)?)))
    }
}

/// Returns the part of a span that is in its first unit or, if `last`, in its last unit.
fn end_piece((from, to): TickSpan, last: bool) -> TickSpan {
    let (start, end) = Tick::span_of(if last { to - 1 } else { from }.unit());
    (from.max(start), to.min(end))
}

/// Returns a tick near the start of a span or, if `last`, near its end, but clear of the rounding there.
fn just_inside((from, to): TickSpan, last: bool) -> Tick {
    let inset = ((to - from) / 1024).max(((to - from) / 2).min(1 << 14));
    if last { to - 1 - inset } else { from + inset }
}
