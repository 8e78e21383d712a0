//! The general solver: a set cover whose rows are found only as they are needed.
//!
//! A *witness* is a point that some plan left blind. Its row holds the sites that see it, and every
//! complete plan has one of them. So the cheapest cover of the witnesses so far is a lower bound, and
//! when that cover leaves nothing blind it is optimal. Each round:
//!
//! 1. Complete the current plan greedily, taking witnesses wherever it is blind.
//! 2. Find the cheapest cover of all witnesses, keeping to the complete plan where that is no dearer.
//!
//! Each round's witnesses rule out the plan before it, so the rounds end.

use std::collections::HashMap;
use std::time::Instant;

use super::coverage::{Coverage, Lane, into_lane, split, union, within_limit};
use super::setup::Sites;
use crate::cover::{SetCover, cheaper};
use crate::error::Result;
use crate::sight::{Eye, Side, UNIT, unit_of};
use crate::support::progress::Control;
use crate::support::spans::{Remainder, Span, Spans};
use crate::support::{memory, parallel};

/// A complete plan.
pub(super) struct Found {
    /// The sites chosen, each with its view.
    pub chosen: Vec<(u32, Spans)>,
    pub bound: f64,
    pub proven: bool,
}

/// Views of sites that are not in the plan are forgotten when there are more spans than this.
const SPANS_KEPT: usize = 16 << 20;

struct Solver<'a, 'c> {
    coverage: &'a Coverage<'a>,
    sites: &'a Sites,
    control: &'a Control<'c>,
    cover: SetCover<'a>,
    views: HashMap<u32, Spans>,
    spans_held: usize,
    /// What the existing guards leave, less what is known to be out of every site's sight.
    open: Spans,
    /// How many units have been found to be, at least in part, out of every site's sight.
    dead_units: usize,
}

pub(super) fn solve(coverage: &Coverage, sites: &Sites, deadline: Option<Instant>, control: &Control) -> Result<Found> {
    let existing: Vec<Eye> = coverage.setup.given.iter().map(|post| post.eye).collect();
    let open = coverage.unseen(&existing, control)?;
    let cover = SetCover::new(&sites.costs, coverage.setup.threads, deadline);
    let mut solver = Solver {
        coverage,
        sites,
        control,
        cover,
        views: HashMap::new(),
        spans_held: 0,
        open: open.clone(),
        dead_units: 0,
    };
    let cost = |plan: &[u32]| plan.iter().map(|&site| sites.costs[site as usize]).sum::<f64>();

    let mut plan = Vec::new();
    control.stage(0.0, 0.3, || solver.complete(&mut plan, &open, true))?;
    let (mut best, mut bound, mut proven) = (plan.clone(), 0.0_f64, false);
    for round in 1.. {
        let solution = solver.cover.solve(&plan, control)?;
        bound = bound.max(solution.bound);
        if !cheaper(bound, cost(&best)) {
            proven = true;
            break;
        }
        let blind = solver.lost(&plan, &solution.columns)?;
        plan = solution.columns;
        let size = plan.len();
        solver.complete(&mut plan, &blind, false)?;
        if cheaper(cost(&plan), cost(&best)) {
            best.clone_from(&plan);
        }
        proven = !cheaper(bound, cost(&best)) || (solution.proven && plan.len() == size);
        if proven || plan.len() == size || deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            break;
        }
        control.report(1.0 - 0.7 * 0.85_f64.powi(round))?;
    }
    solver.look_from(&best)?;
    let chosen = best.into_iter().map(|site| (site, solver.views.remove(&site).unwrap_or_default())).collect();
    Ok(Found { chosen, bound, proven })
}

impl Solver<'_, '_> {
    /// Makes sure that the views of these sites are at hand.
    fn look_from(&mut self, sites: &[u32]) -> Result<()> {
        let fresh: Vec<u32> = sites.iter().copied().filter(|site| !self.views.contains_key(site)).collect();
        let eyes: Vec<Eye> = fresh.iter().map(|&site| self.sites.candidates.eyes[site as usize]).collect();
        let views = self.coverage.views(&eyes, self.control)?;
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

    fn forget_all_but(&mut self, plan: &mut [u32]) -> Result<()> {
        if self.spans_held > SPANS_KEPT {
            plan.sort_unstable();
            self.views.retain(|site, _| plan.binary_search(site).is_ok());
            self.spans_held = 0;
            within_limit(self.views.values().map(|view| view.len()).sum())?;
        }
        Ok(())
    }

    /// What `new` leaves blind. That can only be where guards of `old`, a complete plan, were dropped.
    fn lost(&mut self, old: &[u32], new: &[u32]) -> Result<Spans> {
        let dropped: Vec<u32> = old.iter().copied().filter(|site| new.binary_search(site).is_err()).collect();
        self.look_from(&[&dropped[..], new].concat())?;
        let doubtful = union(dropped.iter().map(|site| &self.views[site]))?.intersection(&self.open);
        let mut blind = doubtful;
        for batch in new.chunks(1 << 14) {
            self.control.tick()?;
            let seen: Vec<Spans> = batch.iter().map(|site| self.views[site].intersection(&blind)).collect();
            blind = blind.minus(&union(&seen)?);
        }
        Ok(blind)
    }

    /// Adds guards to `plan`, in increasing order, until all of `blind` that can be seen is.
    ///
    /// Each lane is walked the way that its guards look, so that the witnesses form the chain that
    /// limits how far apart guards can be.
    fn complete(&mut self, plan: &mut Vec<u32>, blind: &Spans, first_round: bool) -> Result<()> {
        if !first_round {
            self.take_witnesses_across(blind)?;
        }
        let (mut rest, mut dead) = (Remainder::new(blind), Vec::new());
        let total = blind.measure() as f64;
        while let Some(first) = rest.end(false) {
            let backward = self.coverage.lanes[split(first.0).0] == Lane::Seen(Side::Backward);
            let piece = leading_piece(rest.end(backward).unwrap_or(first), backward);
            if self.coverage.is_sliver(&piece) {
                rest.remove(&[piece]);
                continue;
            }
            let at = just_inside(piece, backward);
            match self.watcher_of(at, &rest)? {
                Ok(site) => {
                    rest.remove(&self.views[&site]);
                    plan.push(site);
                    self.forget_all_but(plan)?;
                }
                Err(unseen) => {
                    rest.remove(&unseen);
                    dead.extend_from_slice(&unseen);
                }
            }
            self.control.report(if first_round { 1.0 - rest.measure() as f64 / total } else { 0.0 })?;
        }
        self.open = self.open.minus(&dead.into_iter().collect());
        plan.sort_unstable();
        Ok(())
    }

    /// Takes the middle and the far end of each blind stretch as witnesses.
    fn take_witnesses_across(&mut self, blind: &Spans) -> Result<()> {
        let (coverage, candidates) = (self.coverage, &self.sites.candidates);
        let mut probes = Vec::new();
        for &(from, to) in blind.iter() {
            let backward = coverage.lanes[split(from).0] == Lane::Seen(Side::Backward);
            let middle = (from + (to - from) / 2) / UNIT * UNIT;
            let pieces = [
                (leading_piece((from, to), !backward), !backward),
                ((middle.max(from), (middle + UNIT).min(to)), backward),
            ];
            let count =
                if to - from > 2 * UNIT { 2 } else { usize::from(to - from > UNIT || !coverage.setup.optics.samples) };
            probes.extend(
                pieces[..count]
                    .iter()
                    .filter(|(piece, _)| !coverage.is_sliver(piece))
                    .map(|&(piece, backward)| just_inside(piece, backward)),
            );
        }
        let rows = parallel::map(coverage.threads_for(probes.len()), self.control, &probes, |&at, control| {
            coverage.seers(at, candidates, control)
        })?;
        self.hold(rows.iter().map(|row| row.len() + 4).sum())?;
        rows.into_iter().filter(|row| !row.is_empty()).for_each(|row| self.cover.add_row(row));
        Ok(())
    }

    /// Takes a tick as a witness and picks a site that sees it. If there is none, it gives instead a
    /// set around the tick that no site sees.
    fn watcher_of(&mut self, at: i64, rest: &Remainder) -> Result<std::result::Result<u32, Spans>> {
        let mut row = self.coverage.seers(at, &self.sites.candidates, self.control)?;
        loop {
            if row.is_empty() {
                match self.settle(at)? {
                    Ok(seers) => row = seers,
                    Err(unseen) => return Ok(Err(unseen)),
                }
            }
            let tried = self.promising(&row);
            self.look_from(&tried)?;
            // The row may hold sites that miss the tick by rounding. All in the plan do, and they must
            // go, or the row would not rule this plan out.
            let misses = |site: &usize| self.views.get(&(*site as u32)).is_some_and(|view| !view.contains(at));
            row = row.minus(&row.members().filter(misses).map(|site| (site as i64, site as i64 + 1)).collect());
            let worth =
                |site: &u32| rest.overlap(&self.views[site]) as f64 / self.sites.costs[*site as usize].max(1e-200);
            let seers = tried.into_iter().filter(|&site| row.contains(site.into()));
            if let Some((_, site)) = seers.map(|site| (worth(&site), site)).max_by(|a, b| a.0.total_cmp(&b.0)) {
                self.hold(row.len() + 4)?;
                self.cover.add_row(row);
                return Ok(Ok(site));
            }
        }
    }

    /// A few sites of a row that are likely to see the most for their cost.
    fn promising(&self, row: &Spans) -> Vec<u32> {
        let (eyes, costs) = (&self.sites.candidates.eyes, &self.sites.costs);
        let height = |site: usize| self.coverage.setup.profile.chain.elevation[eyes[site].sample] + eyes[site].mast;
        let best = row.members().min_by(|&a, &b| costs[a].total_cmp(&costs[b]).then(height(b).total_cmp(&height(a))));
        let mut sites: Vec<u32> = [row[0].0 as usize]
            .into_iter()
            .chain(best)
            .chain([row[row.len() - 1].1 as usize - 1])
            .map(|site| site as u32)
            .collect();
        sites.dedup();
        sites
    }

    /// For a tick that seems to have no seer: what of its unit no site sees, going by their views. If
    /// by rounding some view does hold the tick, it gives those sites instead.
    fn settle(&mut self, at: i64) -> Result<std::result::Result<Spans, Spans>> {
        let (lane, within) = split(at);
        let unit = unit_of(within);
        let glimpsers: Vec<u32> = match self.coverage.lanes[lane] {
            Lane::Seen(side) => self
                .coverage
                .sight
                .glimpsers(unit, side, &self.sites.candidates)
                .members()
                .map(|site| site as u32)
                .collect(),
            _ => Vec::new(),
        };
        self.look_from(&glimpsers)?;
        let seers: Spans = glimpsers
            .iter()
            .filter(|site| self.views[site].contains(at))
            .map(|&site| (i64::from(site), i64::from(site) + 1))
            .collect();
        if !seers.is_empty() {
            return Ok(Ok(seers));
        }
        let whole: Spans = into_lane(&[(unit as i64 * UNIT, (unit as i64 + 1) * UNIT)], lane).collect();
        let glimpses: Vec<Spans> = glimpsers.iter().map(|site| self.views[site].intersection(&whole)).collect();
        let mut unseen = whole.minus(&union(&glimpses)?);
        // Once this has been asked of as many units as there are sites, it is cheaper to ask each site.
        self.dead_units += 1;
        if self.dead_units == self.sites.costs.len() + 1 {
            unseen = unseen.union(&self.coverage.unseen(&self.sites.candidates.eyes, self.control)?);
        }
        Ok(Err(unseen))
    }
}

/// The part of a span that is in its first unit, or its last.
fn leading_piece((from, to): Span, last: bool) -> Span {
    if last { (from.max((to - 1) / UNIT * UNIT), to) } else { (from, to.min((from / UNIT + 1) * UNIT)) }
}

/// A tick near the start of a piece, or its end, but clear of the rounding there.
fn just_inside((from, to): Span, last: bool) -> i64 {
    let inset = ((to - from) / 1024).max(((to - from) / 2).min(1 << 14));
    if last { to - 1 - inset } else { from + inset }
}
