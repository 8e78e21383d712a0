//! Chooses the *pool*: the masts that one run of the search chooses among.
//!
//! Views take much work, and each mast of the pool slows every move that it could see. So a pool holds the masts of the
//! best plans, those that the prices (the dual values behind the bound) favour, those that see the hardest places, and
//! those that stand near a mast of the plan.

use std::collections::BTreeSet;

use super::relays::prominence;
use crate::error::Result;
use crate::sight::TickSpan;
use crate::solve::meter::Until;
use crate::solve::model::{Choices, Mast};
use crate::solve::survey::{Survey, spread_over};
use crate::solve::tuning::search::{FAVOURED_SHARE, HARD_SHARE, NEAR_SHARE, POOL, POOL_FOR_EACH_MAST, POOL_WITH_RADIO};
use crate::solve::tuning::work;

/// What is known of the masts that could make a better plan.
pub(in crate::solve) struct Hints<'a> {
    /// The masts of the plan that the search starts from, and others that must be in the pool.
    pub planned: &'a [Mast],
    pub required: &'a [Mast],
    /// The masts that the prices favour, the most promising first.
    pub favoured: &'a [Mast],
    pub hard_places: &'a [TickSpan],
    /// Whether a bound has left a mast any chance of being in a better plan.
    pub is_open: &'a dyn Fn(Mast) -> bool,
}

/// Returns the pool, in sorted order. The new views that its optional masts need take at most `view_work`.
pub(in crate::solve) fn choose(
    survey: &Survey,
    choices: Choices,
    hints: &Hints,
    view_work: f64,
    seed: u64,
    end: Until,
) -> Result<Vec<Mast>> {
    let (for_each, [least, most]) = (survey.hops.as_ref().map_or(POOL_FOR_EACH_MAST, |_| POOL_WITH_RADIO), POOL);
    let size = (for_each * hints.planned.len()).clamp(least, most.max(6 * hints.planned.len()));
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut pool = Pool {
        masts: hints.planned.iter().chain(hints.required).chain(choices.built).copied().collect(),
        new_views: (view_work / (survey.sight.work().view + survey.sight.work().camera_options)) as usize,
        survey,
        is_open: hints.is_open,
    };
    let open = Vec::from_iter(choices.masts().filter(|&mast| (hints.is_open)(mast)));
    if open.len() <= size {
        pool.take(open.into_iter(), size, 1.0);
        return Ok(pool.masts.into_iter().collect());
    }
    let share = |share: f64| (share * size as f64) as usize;
    pool.take(hints.favoured.iter().copied(), share(FAVOURED_SHARE), 0.5);

    let mut near = Vec::new();
    let each = (3 * size / hints.planned.len().max(1)).clamp(4, 200);
    for &mast in hints.planned {
        // The nearest masts are the likeliest to be taken.
        let ranked = survey.sight.masts_near(mast, each).into_iter().enumerate();
        near.extend(ranked.map(|(rank, other)| (rng.usize(..=rank + 3), other)));
    }
    near.sort_unstable();
    survey.meter.spend(work::MASTS_NEAR * hints.planned.len() as f64);
    pool.take(near.into_iter().map(|(_, mast)| mast), share(NEAR_SHARE), 0.5);

    let places = spread_over(hints.hard_places, hints.hard_places.len(), survey.demand.sliver);
    let mut viewers = Vec::new();
    for witness in survey.witnesses_at(&places, 1, end)? {
        let mut shuffled = Vec::from_iter(witness.viewers.members());
        rng.shuffle(&mut shuffled);
        viewers.extend(shuffled.into_iter().take(each).enumerate());
    }
    viewers.sort_unstable();
    pool.take(viewers.into_iter().map(|(_, mast)| mast), share(HARD_SHARE), 0.5);

    let mut others = open;
    rng.shuffle(&mut others);
    if let Some(hops) = &survey.hops {
        let prominence = prominence(hops.links.hops)?;
        others.sort_by_cached_key(|mast| std::cmp::Reverse(prominence[mast.index()].min(rng.u8(..8))));
    }
    let room = size.saturating_sub(pool.masts.len());
    pool.take(others.into_iter(), room, 1.0);
    Ok(pool.masts.into_iter().collect())
}

struct Pool<'p, 'a, 'c> {
    masts: BTreeSet<Mast>,
    /// How many more masts may be taken whose views are not cached.
    new_views: usize,
    survey: &'p Survey<'a, 'c>,
    is_open: &'p dyn Fn(Mast) -> bool,
}

impl Pool<'_, '_, '_> {
    /// Adds up to `count` of `masts`, using at most `share_of_views` of the new views that are left.
    fn take(&mut self, masts: impl Iterator<Item = Mast>, count: usize, share_of_views: f64) {
        let (goal, views_to_leave) =
            (self.masts.len() + count, (self.new_views as f64 * (1.0 - share_of_views)) as usize);
        for mast in masts.filter(|&mast| (self.is_open)(mast)) {
            let is_new = !self.survey.has_looked_from(mast);
            if self.masts.len() >= goal {
                break;
            }
            if (!is_new || self.new_views > views_to_leave) && self.masts.insert(mast) {
                self.new_views -= usize::from(is_new);
            }
        }
    }
}
