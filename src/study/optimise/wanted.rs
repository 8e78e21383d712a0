//! The demand that the new guards are asked to see, and the share that it is worth.

use crate::error::Result;
use crate::sight::Ticks;
use crate::solve::model::{Demand, Needs};
use crate::solve::tuning::NEAR_ENOUGH_IN_FIRM;
use crate::solve::{lanes, times_seen};
use crate::study::demand::lines::{SLIVER, ticks_in, without_slivers};
use crate::study::evaluate::layout::Layout;
use crate::study::visibility::candidate_sight::CandidateSight;
use crate::study::visibility::seeable::{Seeable, seeable};
use crate::study::warnings::Warnings;
use crate::support::progress::Control;

pub(crate) struct Wanted {
    pub demand: Demand,
    /// The ticks, in every lane, that some candidate sees and that the existing guards do not cover.
    pub seeable: Ticks,
    /// The share that is covered with no new guard.
    pub already: f64,
    /// The share that is covered with a complete plan.
    pub at_most: f64,
}

/// Returns the demand that the existing guards in `layout` leave for new guards. If `only_counted`, a complete plan
/// need not see ticks that would add nothing to the share covered.
pub(crate) fn wanted(
    layout: &Layout,
    sight: &CandidateSight,
    only_counted: bool,
    warnings: &mut Warnings,
    control: &Control,
) -> Result<Wanted> {
    let (visibility, most) = (&*layout.visibility, layout.redundancy);
    let (whole, existing) = (visibility.in_all_lanes(&layout.grounded), times_seen(&layout.views_by_site(), most)?);
    // `lacking`, `seeable` and `required` each have a level for each number of new sites, as `Needs` has.
    let lacking = Vec::from_iter(existing.iter().rev().map(|enough| without_slivers(&whole.minus(enough))));
    // The fringe holds ticks that views may reach beyond `seeable`, which a bound has to allow for.
    let Seeable { levels: seeable, fringe } = seeable(sight, &lacking[0], most, control)?;
    let required = Vec::from_iter(lacking.iter().zip(&seeable).map(|(lacking, seeable)| lacking.intersection(seeable)));

    let unmet =
        lacking.iter().zip(&required).fold(Ticks::default(), |all, (lacking, met)| all.union(&lacking.minus(met)));
    let unmet = without_slivers(&unmet);
    warn_of_too_few_sites(&without_slivers(&unmet.intersection(&existing[0].union(&required[0]))), layout, warnings);

    let total = visibility.weights.worth(&layout.required);
    let of_margin_level = |margin_level| {
        visibility
            .weights
            .spans
            .iter()
            .map(move |&(span, weight)| (visibility.margin_levels.put_span(span, margin_level), weight / total))
    };
    let weights = (0..visibility.margin_levels.steering).flat_map(of_margin_level);
    let weights = Vec::from_iter(weights.filter(|&(_, weight)| weight > 0.0 && total > 0.0));
    let counting = Ticks::from_iter(weights.iter().map(|&(span, _)| span)).minus(&lanes::in_any(&unmet));
    let counted = Needs(required.iter().map(|level| level.intersection(&visibility.in_all_lanes(&counting))).collect());
    let seeable = required[0].clone();
    let required = if only_counted { counted.clone() } else { Needs(required) };
    let near_enough = if visibility.margin_levels.steering > 1 { NEAR_ENOUGH_IN_FIRM } else { 0.0 };
    let mut demand = Demand { required, counted, weights, fringe: 0.0, sliver: ticks_in(SLIVER), near_enough };
    demand.fringe = demand.worth(&fringe);
    Ok(Wanted {
        demand,
        seeable,
        already: layout.share_seen(&existing[most - 1]),
        at_most: layout.share_seen(&whole.minus(&unmet)),
    })
}

/// Warns of the ticks in `underseen`, which can be seen, but from too few sites.
fn warn_of_too_few_sites(underseen: &Ticks, layout: &Layout, warnings: &mut Warnings) {
    let (underseen, lines) =
        (lanes::in_any(&layout.visibility.margin_levels.take(underseen, 0)), &layout.visibility.lines);
    let longest = lines.spans_in(&underseen).iter().max_by_key(|span| span.1 - span.0).map(|&longest| {
        let (line, from, to) = lines.stretch(longest);
        format!("; the longest such stretch is on line {}, from {from:.1} to {to:.1}", lines.profiles[line].id)
    });
    if !underseen.is_empty() {
        warnings.add(format!(
            "{} can be seen from fewer than {} sites, so it does not count as covered{}",
            layout.visibility.amount_of(&underseen),
            layout.redundancy,
            longest.unwrap_or_default()
        ));
    }
}
