//! The *sweep*, a quick greedy method for a complete plan of masts that see all round. It takes the first place that is
//! still blind, adds the viewer that sees the most of what is left, and goes on.
//!
//! Where the range is short, each mast then reaches as far along the line as it can, and the places that called for
//! the masts share no viewer. So the plan is nearly the cheapest, and those witnesses nearly prove it.
//!
//! The *survey* is the solver's cache of views, witnesses and radio hops.

use std::collections::HashSet;

use crate::error::Result;
use crate::sight::{Tick, TickSpan, Ticks};
use crate::solve::meter::Until;
use crate::solve::model::{Choices, Mast, Masts, Needs};
use crate::solve::survey::{Survey, Witness};
use crate::solve::tuning::cover::{HURRIED_SECTIONS, SWEEP_TRIES};
use crate::support::parallel;
use crate::support::progress::Control;
use crate::support::spans::Remainder;

#[derive(Clone, Copy)]
pub(in crate::solve) enum Pace {
    /// The sweep finds all the viewers of each place, and keeps the place as a witness. Once time runs out, it hurries.
    CarefulUntil(Until),
    /// The sweep takes one of the nearest viewers, at several places in parallel.
    Hurried,
}

/// What was found out about one blind place.
struct BlindPlace {
    place: TickSpan,
    witness: Option<Witness>,
    /// The masts that were tried, each with its view unless that was already cached.
    tried: Vec<(Mast, Option<Ticks>)>,
}

/// Returns `start` and enough more masts to give each tick as many viewers as it requires, up to `levels`. If `levels`
/// is more than 1, each mast is the tallest on its site.
pub(in crate::solve) fn sweep(
    survey: &mut Survey,
    choices: Choices,
    start: &[Mast],
    levels: usize,
    mut pace: Pace,
) -> Result<Vec<Mast>> {
    let usable = |mast: Mast| if levels > 1 { choices.site_of(mast) } else { mast };
    let mut plan: HashSet<Mast> = start.iter().chain(choices.built).map(|&mast| usable(mast)).collect();
    let in_order = |plan: &HashSet<Mast>| Vec::from_iter(Masts::of(plan.iter().copied()).members());
    for level in 0..levels {
        let views = survey.views(&in_order(&plan))?;
        let blind = Needs(survey.demand.required.0[..=level].to_vec()).unmet(views.iter().map(|view| &**view))?;
        let starts = section_starts(&blind, HURRIED_SECTIONS);
        let (mut rest, mut unseeable) = (Remainder::new(&blind), Vec::new());
        while rest.measure() > 0 {
            if matches!(pace, Pace::CarefulUntil(end) if survey.meter.is_late(end)) {
                pace = Pace::Hurried;
            }
            let starts = if matches!(pace, Pace::Hurried) { &starts[..] } else { &starts[..1] };
            let places = next_places(&mut rest, starts, survey.demand.sliver);
            let is_free = |mast: Mast| usable(mast) == mast && !plan.contains(&mast);
            for BlindPlace { place, witness, tried } in look_at(&places, survey, choices, &is_free, pace)? {
                let masts = Vec::from_iter(tried.iter().map(|(mast, _)| *mast));
                tried
                    .into_iter()
                    .for_each(|(mast, view)| view.into_iter().for_each(|view| survey.remember_view(mast, view)));
                survey.witnesses.extend(witness.filter(|witness| !witness.viewers.is_empty()));
                if rest.overlap(&[place]) < place.1 - place.0 {
                    continue;
                }
                let offers = masts
                    .iter()
                    .zip(survey.views(&masts)?)
                    .filter(|(mast, view)| !plan.contains(mast) && !view.meeting(place.0, place.1).is_empty());
                let worth =
                    |mast: Mast, view: &Ticks| rest.overlap(view) as f64 / choices.costs[mast.index()].max(1e-200);
                match offers.max_by(|a, b| worth(*a.0, &a.1).total_cmp(&worth(*b.0, &b.1))) {
                    Some((&mast, view)) => {
                        plan.insert(mast);
                        rest.remove(&view);
                    }
                    None if masts.is_empty() => {
                        unseeable.push(place);
                        rest.remove(&[place]);
                    }
                    // The masts that were tried are now known to miss the place, so others will be tried next.
                    None => {}
                }
            }
            survey.meter.report()?;
        }
        survey.demand.waive(&unseeable.into_iter().collect(), level);
    }
    Ok(in_order(&plan))
}

/// Divides `ticks` into up to `count` sections of about the same size, and returns where each starts.
fn section_starts(ticks: &Ticks, count: usize) -> Vec<Tick> {
    let (step, mut starts, mut due) = (ticks.measure() / count as i64 + 1, Vec::new(), 0);
    for &(from, to) in ticks.iter() {
        while due < to - from {
            starts.push(from + due);
            due += step;
        }
        due -= to - from;
    }
    starts
}

/// Returns the first blind place from each of `starts` on. Slivers on the way are dropped from `rest`.
fn next_places(rest: &mut Remainder<Tick>, starts: &[Tick], sliver: i64) -> Vec<TickSpan> {
    let mut places = Vec::new();
    for &start in starts {
        while let Some((from, to)) = rest.first_past(start) {
            if to - from > sliver {
                let from = from.max(start).min(to - sliver - 1);
                places.push((from, from + sliver + 1));
                break;
            }
            rest.remove(&[(from, to)]);
        }
    }
    places.dedup();
    places
}

fn look_at(
    places: &[TickSpan],
    survey: &Survey,
    choices: Choices,
    is_free: &(dyn Fn(Mast) -> bool + Sync),
    pace: Pace,
) -> Result<Vec<BlindPlace>> {
    let (sight, required, known) = (survey.sight, survey.demand.required.ticks(), survey.known_views());
    let look = |&place: &TickSpan, control: &Control| {
        let may_serve = |mast: Mast| is_free(mast) && !known.is_miss(mast, place);
        let (masts, witness) = match pace {
            Pace::Hurried => (Vec::from_iter(sight.near_viewer(place, &may_serve, control)?), None),
            Pace::CarefulUntil(_) => {
                let viewers = known.without_misses(&sight.viewers(place, 1, control)?, place);
                let free = Vec::from_iter(viewers.members().filter(|&mast| may_serve(mast)));
                (promising(&free, choices), Some(Witness { span: place, viewers }))
            }
        };
        let with_view = |mast: Mast| match known.get(mast) {
            Some(_) => Ok((mast, None)),
            None => Ok((mast, Some(sight.view(mast, control)?.intersection(required)))),
        };
        Ok(BlindPlace { place, witness, tried: masts.into_iter().map(with_view).collect::<Result<_>>()? })
    };
    let asking = places.len() as f64 * sight.work().viewers * if matches!(pace, Pace::Hurried) { 0.1 } else { 1.0 };
    survey.meter.spend(asking);
    parallel::map(
        survey.threads_for(asking + places.len() as f64 * sight.work().view),
        survey.meter.control,
        places,
        look,
    )
}

/// Returns a few of the cheapest `viewers`, evenly spread through the list. Along a line, the masts at the ends of the
/// list reach the furthest.
fn promising(viewers: &[Mast], choices: Choices) -> Vec<Mast> {
    let least = viewers.iter().map(|mast| choices.costs[mast.index()]).fold(f64::INFINITY, f64::min);
    let cheap = Vec::from_iter(viewers.iter().copied().filter(|mast| choices.costs[mast.index()] <= 1.25 * least));
    let places = (0..SWEEP_TRIES).map(|turn| turn * cheap.len().saturating_sub(1) / (SWEEP_TRIES - 1));
    let mut tried = Vec::from_iter(places.filter_map(|place| cheap.get(place).copied()));
    tried.dedup();
    tried
}
