//! This file values every mast at given prices, where its cameras are chosen from [`CameraOptions`].
//!
//! The best cameras depend on the rate of value for money that they must pay, and the rate that gives the best bound
//! depends on the cameras. So the appraisal chooses [configurations](super::configurations) at a guessed rate, and
//! works out the rate from those. It then searches harder, at that rate, on each mast that could beat it.
//!
//! An *item* is anything with a price that a camera may frame. An *installation* is a mast with its cameras. An *offer*
//! is a cost on a mast, with the value that it buys at the current prices. The *survey* holds the views, witnesses and
//! radio hops that the solver has found so far.

use super::configurations::Configurations;
use super::knapsack::{Knapsack, MastOffer, Tangent};
use crate::error::Result;
use crate::solve::meter::Until;
use crate::solve::model::{CameraOptions, Choices, Installation, Mast};
use crate::solve::survey::Survey;
use crate::solve::tuning::{bound, work};
use crate::support::parallel;
use crate::support::progress::Control;

/// Prices, as they apply to one mast.
pub(super) trait Prices: Sync {
    /// Returns the value that `mast` collects with no camera.
    fn by_itself(&self, mast: Mast) -> f64;

    /// Returns whether cameras on `mast` could collect anything.
    fn has_items(&self, mast: Mast) -> bool;

    /// [Starts](Configurations::start) `configurations` on the items of `mast`, and offers each of its cameras at its
    /// model's entry in `charges`. Returns the sum of the items' prices.
    fn lay_out(
        &self,
        mast: Mast,
        camera_options: &CameraOptions,
        charges: &[f64],
        configurations: &mut Configurations,
    ) -> f64;
}

pub(super) struct Appraisal {
    /// Upper bounds on value. No installation is worth more than a mix of its mast's offers here that costs as much.
    pub ceilings: Vec<MastOffer>,
    /// For each mast that is of any use, in order, the best installation that was found and its offer.
    found: Vec<(MastOffer, Installation)>,
}

/// What is known of one mast.
struct Appraised {
    ceilings: Vec<MastOffer>,
    found: Option<(MastOffer, Installation)>,
}

impl Appraisal {
    /// Appraises every mast, starting from the rate `guess`. `tangent_of` gives the line that a bound would be read
    /// from. Returns `None` if the work would run out first.
    pub fn new(
        prices: &dyn Prices,
        (guess, tangent_of): (f64, &dyn Fn(&Knapsack) -> Tangent),
        survey: &mut Survey,
        choices: Choices,
        end: Until,
    ) -> Result<Option<Self>> {
        let masts = Vec::from_iter(choices.masts());
        let with_items = Vec::from_iter(masts.iter().copied().filter(|&mast| prices.has_items(mast)));
        if survey.work_for_camera_options(&with_items) > survey.meter.left(end).work {
            return Ok(None);
        }
        let Some(mut all) = appraise(&masts, prices, (guess, 0), survey, choices, end)? else { return Ok(None) };
        let found = Vec::from_iter(all.iter().filter_map(|appraised| Some(appraised.found.as_ref()?.0)));
        let rate = tangent_of(&Knapsack::new(&found)).rate;
        let could_beat_it = |mast: &Mast| all[mast.index()].ceilings.iter().any(|offer| offer.profit(rate) > 0.0);
        let due = Vec::from_iter(with_items.into_iter().filter(|mast| rate > 0.0 && could_beat_it(mast)));
        let closer = appraise(&due, prices, (rate, bound::CONFIGURATION_BRANCHES), survey, choices, end)?;
        for (mast, appraised) in due.iter().zip(closer.into_iter().flatten()) {
            let profit = |found: &(MastOffer, Installation)| found.0.profit(guess);
            let earlier = all[mast.index()].found.take();
            let found = earlier.into_iter().chain(appraised.found).max_by(|a, b| profit(a).total_cmp(&profit(b)));
            all[mast.index()] = Appraised { found, ..appraised };
        }
        let ceilings = all.iter().flat_map(|appraised| &appraised.ceilings).copied().collect();
        Ok(Some(Self { ceilings, found: all.into_iter().filter_map(|appraised| appraised.found).collect() }))
    }

    /// Appraises only `masts`, which must be in order. The result has no ceilings, and so gives no bound.
    pub fn among(
        masts: &[Mast],
        prices: &dyn Prices,
        rate: f64,
        survey: &mut Survey,
        choices: Choices,
        end: Until,
    ) -> Result<Self> {
        let all = appraise(masts, prices, (rate, 0), survey, choices, end)?.unwrap_or_default();
        Ok(Self { ceilings: Vec::new(), found: all.into_iter().filter_map(|appraised| appraised.found).collect() })
    }

    /// Returns up to `count` of the installations that were found, the best for their money first.
    pub fn best(&self, count: usize) -> impl Iterator<Item = &Installation> {
        let mut ranked = Vec::from_iter(&self.found);
        ranked.sort_by(|a, b| b.0.rate().total_cmp(&a.0.rate()));
        ranked.into_iter().take(count).map(|found| &found.1)
    }

    /// Returns up to `count` of the installations that were found and that beat `rate`.
    pub fn entering(&self, rate: f64, count: usize) -> impl Iterator<Item = Installation> {
        let offers = Vec::from_iter(self.found.iter().map(|found| found.0));
        let paying = super::master::entering(&offers, rate, count, |_| false).into_iter();
        paying.map(|offer| self.found[self.found.partition_point(|found| found.0.mast < offer.mast)].1.clone())
    }
}

/// Appraises each of `masts` at `rate`, with at most `branches` branches. Returns `None` if the time is up, or the host
/// asks to stop.
fn appraise(
    masts: &[Mast],
    prices: &dyn Prices,
    (rate, branches): (f64, usize),
    survey: &mut Survey,
    choices: Choices,
    end: Until,
) -> Result<Option<Vec<Appraised>>> {
    let (charges, mut all) = (Vec::from_iter(choices.model_costs().iter().map(|cost| rate * cost)), Vec::new());
    for batch in masts.chunks(1024) {
        if survey.meter.is_late(end) {
            return Ok(None);
        }
        let with_items = Vec::from_iter(batch.iter().copied().filter(|&mast| prices.has_items(mast)));
        let (camera_options_by_mast, none) = (survey.camera_options_by_mast(&with_items)?, CameraOptions::default());
        let of_run = |run: &&[Mast], _: &Control| {
            let mut configurations = Configurations::default();
            let appraised = Vec::from_iter(run.iter().map(|&mast| {
                let camera_options =
                    with_items.binary_search(&mast).map_or(&none, |place| &*camera_options_by_mast[place]);
                let total = prices.lay_out(mast, camera_options, &charges, &mut configurations);
                appraise_one(mast, [prices.by_itself(mast), total], (rate, branches), &mut configurations, choices)
            }));
            Ok((appraised, configurations.steps))
        };
        let (runs, threads) = (Vec::from_iter(batch.chunks(16)), survey.threads_for(10.0 * with_items.len() as f64));
        for (appraised, steps) in parallel::map(threads, survey.meter.control, &runs, of_run)? {
            survey.meter.spend(work::STEP * steps as f64);
            all.extend(appraised);
        }
        survey.meter.report()?;
    }
    Ok(Some(all))
}

/// Appraises `mast`, whose cameras are already laid out in `configurations`. `total` is all that they could collect.
fn appraise_one(
    mast: Mast,
    [by_itself, total]: [f64; 2],
    (rate, branches): (f64, usize),
    configurations: &mut Configurations,
    choices: Choices,
) -> Appraised {
    let (mast_cost, cheapest) = (choices.costs[mast.index()], choices.cheapest_camera());
    let offer = |cost: f64, value: f64| MastOffer {
        mast,
        masts: 1,
        cameras: 0,
        cost: mast_cost + cost,
        value: by_itself + value,
    };
    let mut ceilings = Vec::from_iter((by_itself > 0.0).then(|| offer(0.0, 0.0)));
    let bare = ceilings.first().map(|&offer| (offer, Installation::bare(mast)));
    if total <= 0.0 {
        return Appraised { ceilings, found: bare };
    }
    let mut choice = configurations.choose(rate * mast_cost - by_itself, branches);
    // Cameras collect no more than the ceiling and their charges, and no more than `total`.
    let with_the_cheapest = total.min(choice.ceiling + rate * cheapest);
    ceilings.push(offer(cheapest, with_the_cheapest));
    ceilings.extend((with_the_cheapest < total && rate > 0.0).then(|| offer((total - choice.ceiling) / rate, total)));
    choice.cameras.sort_unstable();
    let chosen = offer(choice.cameras.iter().map(|&camera| choices.cost_of_camera(camera)).sum(), choice.collected);
    let found = (!choice.cameras.is_empty()).then_some((chosen, Installation { mast, cameras: choice.cameras }));
    Appraised { ceilings, found: found.or(bare) }
}
