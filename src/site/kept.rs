//! Guards that are kept from an earlier plan.
//!
//! To the solver they stand already, and cost nothing. What they do cost is taken off its budget, and added to each cost
//! that it gives back. A siting that keeps guards is thus proven among the plans that have them all.

use super::layout::{Layout, LayoutGuard};
use super::lines::Lines;
use super::places::{Candidate, Warnings, describe};
use super::{Siting, naming, rules};
use crate::cover::cheaper;
use crate::error::{Number, Result, fail, tidy};
use crate::message::option;
use crate::options::{Options, Site};
use crate::support::progress::Control;

/// Heights that differ by less than this many metres are one of the catalogue's.
const SAME_HEIGHT: f64 = 0.001;

/// What a kept guard's mast costs: its own price, or else that of its height in the catalogue.
pub(super) fn price_of(site: &Site, candidate: &Candidate, options: &Options, warnings: &mut Warnings) -> Result<f64> {
    let height = candidate.mast - candidate.base_height;
    let listed = options.masts.iter().find(|mast| (mast.height - height).abs() < SAME_HEIGHT).map(|mast| mast.cost);
    match (site.cost, listed) {
        (Some(own), Some(listed)) if cheaper(own, listed) => {
            let [height, own, listed] = [tidy(height), own, listed].map(Number);
            warnings.add(format!(
                "a kept mast of {height} m is counted at its own cost of {own}, though {} asks {listed} for that height; to take that price, empty its cost",
                option("masts")
            ));
            Ok(candidate.cost)
        }
        (None, Some(listed)) => Ok(listed),
        (None, None) if !options.masts.is_empty() => fail!(
            Input,
            "the kept guard at {} has no cost, and its mast of {} m is not in the catalogue of masts; give it a cost, or one of those heights",
            describe(candidate),
            Number(tidy(height))
        ),
        _ => Ok(candidate.cost),
    }
}

impl LayoutGuard {
    /// Its candidate, as the solver takes one that it has to keep.
    pub fn as_built(&self) -> Candidate {
        Candidate { existing: true, cost: 0.0, ..self.candidate }
    }

    fn cost_of_cameras(&self) -> f64 {
        self.cameras.iter().filter(|camera| !camera.existing).fold(0.0, |sum, camera| sum + camera.lens.cost)
    }
}

/// What the given guards cost, with their cameras. It refuses a budget that is less.
pub(super) fn cost_of(layout: &Layout, options: &Options, warnings: &mut Warnings) -> Result<f64> {
    let cost = layout.members.iter().fold(0.0, |sum, member| sum + member.candidate.cost + member.cost_of_cameras());
    if let Some(budget) = options.budget.filter(|&budget| cheaper(budget, cost)) {
        let [cost, budget] = [tidy(cost), budget].map(Number);
        fail!(Input, "the guards to keep cost {cost}, which is over the budget of {budget}; keep fewer, or raise it");
    }
    let is_paid_on_a_built_mast = |member: &LayoutGuard| member.candidate.existing && member.cost_of_cameras() > 0.0;
    if options.existing.is_empty() && options.gateway.is_none() && layout.members.iter().any(is_paid_on_a_built_mast) {
        warnings.add(
            format!(
                "the kept cameras on masts that are built are paid for; if some are installed already, give those as {} too",
                option("existing")
            ),
        );
    }
    Ok(cost)
}

/// The site rules are for new guards, so a kept one may stand where they allow none.
pub(super) fn warn_of_rules(
    layout: &Layout,
    lines: &Lines,
    options: &Options,
    warnings: &mut Warnings,
    control: &Control,
) -> Result<()> {
    let kept = Vec::from_iter(layout.members.iter().filter(|member| member.is_kept));
    let mut allowed = Vec::from_iter(kept.iter().map(|member| member.candidate));
    if !allowed.is_empty() {
        rules::apply(&mut allowed, lines, options, &mut Warnings::default(), control)?;
    }
    let barred =
        kept.iter().filter(|member| !allowed.iter().any(|candidate| candidate.is_same_mast(&member.candidate)));
    let barred =
        Vec::from_iter(barred.map(|member| member.name.as_deref().map_or(describe(&member.candidate), String::from)));
    warnings.extend((!barred.is_empty()).then(|| {
        let (count, examples) = (barred.len(), barred[..barred.len().min(10)].join(", "));
        format!("{count} kept guard(s) stand where the site rules allow no new one, and stay there: {examples}")
    }));
    Ok(())
}

/// Marks the kept guards that the new plan can do without.
pub(super) fn mark_spare(siting: &mut Siting, layout: &Layout, control: &Control) -> Result<()> {
    let kept = Vec::from_iter(layout.order_of_going().into_iter().filter(|&guard| layout.members[guard].is_kept));
    if !kept.is_empty() {
        layout.mark_spare(&mut siting.guards, &kept, control)?;
    }
    let spare = siting.guards.iter().filter(|guard| guard.spare);
    siting
        .warnings
        .extend(naming(spare, "are kept and paid for, though just as much is covered without them").map(Into::into));
    Ok(())
}
