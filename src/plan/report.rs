//! Builds a [`Plan`] from guards and their views.

use super::candidates::Candidates;
use super::coverage::{Coverage, Lane};
use super::reason::BlindReasons;
use super::setup::{Placement, Setup};
use crate::cover::cheaper;
use crate::error::Result;
use crate::options::Sight;
use crate::results::{Blind, Guard, Plan, Reason, Status, Stretch};
use crate::sight::{Side, TickSpan, Ticks};
use crate::solve::one_line::Solution;
use crate::solve::{self, lanes};
use crate::support::memory;
use crate::support::progress::Control;
use crate::two_sided::Looks;

/// The guards of one line, and the view of each.
struct LineLayout<'a> {
    coverage: &'a Coverage<'a>,
    guards: Vec<Placement<'a>>,
    views: Vec<Ticks>,
}

/// Builds the plan of the given guards and the guards that the solver `found`, without any new guard that is spare.
pub(super) fn plan<'a>(
    coverage: &'a Coverage<'a>,
    candidates: &Candidates<'a>,
    found: Solution,
    control: &Control,
) -> Result<Plan> {
    let mut layout = LineLayout::given(coverage, control)?;
    for (site, view) in found.chosen {
        layout.guards.push(candidates.placement(site));
        layout.views.push(view);
    }
    // In a proven plan a guard can be spare only if it is free, or if the others see its part within the
    // tolerance of terrain sight.
    let has_free_guard = layout.guards.iter().any(|guard| !guard.existing && guard.cost == 0.0);
    if !found.proven || has_free_guard || coverage.setup.sight == Sight::Terrain {
        layout.drop_spare_guards(control)?;
    }
    let once = solve::seen_once(&layout.views)?;
    if let [Lane::Seen(_), Lane::Seen(_)] = coverage.lanes[..] {
        layout.drop_needless_looks(control)?;
    }
    let mut plan = layout.describe(
        &once,
        Some(BlindReasons { setup: coverage.setup, sight: &*coverage.sight, candidates }),
        control,
    )?;
    if !found.proven && cheaper(found.bound, plan.cost) {
        (plan.status, plan.lower_bound) = (Status::Feasible, found.bound);
    }
    plan.candidates = candidates.costs.len();
    plan.guards.sort_by_key(|guard| guard.index);
    Ok(plan)
}

/// Builds the plan of the given guards alone, and flags the spare guards.
pub(super) fn check(coverage: &Coverage, control: &Control) -> Result<Plan> {
    let layout = LineLayout::given(coverage, control)?;
    let mut plan = layout.describe(&solve::seen_once(&layout.views)?, None, control)?;
    for (guard, spare) in plan.guards.iter_mut().zip(layout.spare(&layout.views, control)?) {
        guard.spare = spare;
    }
    Ok(Plan { status: Status::Checked, lower_bound: 0.0, ..plan })
}

impl<'a> LineLayout<'a> {
    fn given(coverage: &'a Coverage<'a>, control: &Control) -> Result<Self> {
        let setup = coverage.setup;
        Ok(Self { coverage, guards: setup.given.clone(), views: coverage.views(&setup.given_eyes(), control)? })
    }

    /// Returns which of `views`, one for each guard, can be dropped together with no loss. The dearest guards are tried
    /// first, and among them the shortest masts. An existing guard's view is never dropped.
    fn spare(&self, views: &[Ticks], control: &Control) -> Result<Vec<bool>> {
        let guards = &self.guards;
        let mut order: Vec<usize> = (0..guards.len()).rev().filter(|&index| !guards[index].existing).collect();
        order.sort_by(|&a, &b| {
            guards[b].cost.total_cmp(&guards[a].cost).then(guards[a].eye.mast.total_cmp(&guards[b].eye.mast))
        });
        solve::spare(views, order, |span| self.coverage.is_sliver(span), control)
    }

    fn drop_spare_guards(&mut self, control: &Control) -> Result<()> {
        let spare = self.spare(&self.views, control)?;
        let all = self.guards.drain(..).zip(self.views.drain(..)).zip(spare);
        (self.guards, self.views) = all.filter(|(_, spare)| !spare).map(|(kept, _)| kept).unzip();
        Ok(())
    }

    /// Drops each side of a new guard's view that the plan does not need, as each side takes a camera.
    fn drop_needless_looks(&mut self, control: &Control) -> Result<()> {
        for lane in 0..2 {
            let whole: Ticks = lanes::put(&self.coverage.setup.demand.required, lane).collect();
            let looks: Vec<Ticks> = self.views.iter().map(|view| view.intersection(&whole)).collect();
            let spare = self.spare(&looks, control)?;
            for (view, _) in self.views.iter_mut().zip(spare).filter(|(_, spare)| *spare) {
                *view = view.minus(&whole);
            }
        }
        Ok(())
    }

    /// Builds the plan of this layout. `once` holds the ticks that just one guard could see, whichever way the others
    /// look. Without `reasons`, every blind stretch with ground is reported as unwatched.
    fn describe(&self, once: &Ticks, reasons: Option<BlindReasons>, control: &Control) -> Result<Plan> {
        let (coverage, setup) = (self.coverage, self.coverage.setup);
        memory::headroom(self.views.iter().map(|view| 256 + 64 * view.len()).sum())?;
        let mut guards = Vec::with_capacity(self.guards.len());
        for (&placement, view) in self.guards.iter().zip(&self.views) {
            control.tick()?;
            guards.push(self.describe_guard(placement, view, &view.intersection(once)));
        }
        let mut plan = with_only_voids_blind(setup, guards);
        let unseen = coverage.wanted.minus(&Ticks::union_of(&self.views)?);
        for (side, ticks) in coverage.blind_by_side(&unseen) {
            for &span in ticks.iter() {
                control.tick()?;
                let parts = match &reasons {
                    Some(reasons) => reasons.along(span, side, control)?,
                    None => vec![(span, Reason::Unwatched)],
                };
                for (span, reason) in parts {
                    let (from, to) = setup.demand.distances(span);
                    plan.blind.push(Blind { from, to, side, reason });
                }
            }
        }
        plan.blind.sort_by(|a, b| a.from.total_cmp(&b.from).then(a.side.cmp(&b.side)));
        plan.covered = 1.0 - coverage.share_blind(&unseen);
        for warning in coverage.warnings().into_iter().map(crate::Message::from) {
            if !plan.warnings.contains(&warning) {
                plan.warnings.push(warning);
            }
        }
        Ok(plan)
    }

    /// Builds the result for one guard. `seen_alone` is the part of its `view` that no other guard sees.
    fn describe_guard(&self, placement: Placement, view: &Ticks, seen_alone: &Ticks) -> Guard {
        let (coverage, demand) = (self.coverage, &self.coverage.setup.demand);
        let spans_in = |ticks: &Ticks, lane: usize| -> Vec<TickSpan> {
            lanes::take(ticks, lane).iter().copied().filter(|&span| !coverage.is_sliver(span)).collect()
        };
        let stretch = |span: TickSpan, side: Side| {
            let (from, to) = demand.distances(span);
            Stretch { from, to, side }
        };
        let mut guard = idle_guard(coverage.setup, placement, Looks::Both);
        for (index, lane) in coverage.lanes.iter().enumerate() {
            let longest_alone = spans_in(seen_alone, index).into_iter().max_by_key(|span| span.1 - span.0);
            match *lane {
                Lane::Seen(side) => {
                    guard.watches.extend(spans_in(view, index).into_iter().map(|span| stretch(span, side)));
                    guard.alone.extend(longest_alone.map(|span| stretch(span, side)));
                }
                _ => guard.alone.extend(longest_alone.map(|span| stretch(span, Side::Any))),
            }
        }
        let watches = |side: Side| guard.watches.iter().any(|stretch| stretch.side == side);
        guard.looks = match demand.sides {
            [only] => Looks::of(*only == Side::Forward, *only == Side::Backward),
            _ => Looks::of(watches(Side::Forward), watches(Side::Backward)),
        };
        guard
    }
}

/// Returns a guard that as yet watches nothing.
pub(super) fn idle_guard(
    setup: &Setup,
    Placement { name, eye, cost, existing, moved }: Placement,
    looks: Looks,
) -> Guard {
    let profile = &setup.profile;
    let position = profile.positions().map(|all| all[eye.sample]);
    Guard {
        id: 0,
        name: name.unwrap_or_default().into(),
        is_named: name.is_some(),
        index: eye.sample,
        distance: profile.distances()[eye.sample],
        elevation: profile.elevations()[eye.sample],
        x: position.map(|at| at[0]),
        y: position.map(|at| at[1]),
        looks,
        mast: eye.mast,
        cost,
        existing,
        spare: false,
        moved,
        alone: Vec::new(),
        watches: Vec::new(),
    }
}

/// Returns an optimal plan of `guards` in which only the voids are blind.
pub(super) fn with_only_voids_blind(setup: &Setup, guards: Vec<Guard>) -> Plan {
    let demand = &setup.demand;
    let cost = guards.iter().fold(0.0, |sum, guard| sum + guard.cost);
    let mut blind = Vec::new();
    for (from, to) in demand.void.iter().map(|&span| demand.distances(span)) {
        blind.extend(demand.sides.iter().map(|&side| Blind { from, to, side, reason: Reason::Void }));
    }
    Plan {
        profile: setup.profile.clone(),
        sight: setup.sight,
        status: Status::Optimal,
        cost,
        lower_bound: cost,
        candidates: 0,
        covered: 1.0 - demand.share(&demand.void),
        guards,
        blind,
        warnings: setup.profile.warnings.clone(),
        job: setup.job.clone(),
        required: demand.size(&demand.required),
    }
}
