//! This file leaves out of a program the masts that are *dominated*, which means that others make them needless.

use std::collections::HashMap;
use std::sync::Arc;

use crate::error::Result;
use crate::sight::Ticks;
use crate::solve::meter::Meter;
use crate::solve::model::{Choices, Mast, Masts};
use crate::solve::tuning::work;

/// Returns `masts`, which see all round, less those that no best plan needs. A mast is needless if another costs no
/// more and `serves_for` it. Where a row may need `k` masts, there must be `k` such others, each the shortest on its
/// site: a plan with the needless mast then either lacks one of them, or meets its rows without it.
///
/// `masts` must begin with the masts that are likeliest to serve for others. `need_of` and `serves_for` take indices
/// into `masts`.
fn undominated(
    masts: &[Mast],
    choices: Choices,
    need_of: impl Fn(usize) -> usize,
    serves_for: impl Fn(usize, usize) -> bool,
    meter: &Meter,
) -> Result<Vec<Mast>> {
    let mut shortest = HashMap::new();
    masts.iter().for_each(|&mast| {
        _ = shortest
            .entry(choices.site_of(mast))
            .and_modify(|least: &mut Mast| *least = mast.min(*least))
            .or_insert(mast)
    });
    let mut kept: Vec<usize> = Vec::new();
    for (place, &mast) in masts.iter().enumerate() {
        meter.control.tick()?;
        let (need, mut stand_ins) = (need_of(place), 0);
        let is_needless = kept.iter().any(|&rival| {
            let other = masts[rival];
            if serves_for(rival, place) && choices.costs[other.index()] <= choices.costs[mast.index()] {
                let is_on_its_site = choices.site_of(other) == choices.site_of(mast);
                stand_ins +=
                    if is_on_its_site { need } else { usize::from(shortest[&choices.site_of(other)] == other) };
            }
            stand_ins >= need
        });
        meter.spend(2.0 * work::STEP * kept.len() as f64);
        kept.extend((!is_needless || choices.is_built(mast)).then_some(place));
    }
    Ok(Masts::of(kept.into_iter().map(|place| masts[place])).members().collect())
}

/// Returns the [`undominated`] masts, where a mast serves for another if it meets all of the other's rows.
pub(super) fn undominated_by_rows(
    masts: Vec<Mast>,
    rows_of: impl Fn(Mast) -> Vec<u32>,
    needs: &[u8],
    choices: Choices,
    meter: &Meter,
) -> Result<Vec<Mast>> {
    let mut masts = Vec::from_iter(masts.into_iter().map(|mast| (mast, rows_of(mast))));
    masts.retain(|(mast, rows)| !rows.is_empty() || choices.is_built(*mast));
    masts.sort_by_key(|(mast, rows)| (std::cmp::Reverse(rows.len()), choices.costs[mast.index()].to_bits()));
    // A subset has no bit that its superset lacks.
    let bits =
        Vec::from_iter(masts.iter().map(|(_, rows)| rows.iter().fold(0_u128, |bits, row| bits | 1 << (row % 128))));
    let serves_for = |a: usize, b: usize| {
        let mut rest = masts[a].1.iter();
        bits[b] & !bits[a] == 0 && masts[b].1.iter().all(|row| rest.find(|&other| other >= row) == Some(row))
    };
    let need_of = |place: usize| masts[place].1.iter().map(|&row| needs[row as usize].into()).max().unwrap_or(1);
    undominated(&Vec::from_iter(masts.iter().map(|pair| pair.0)), choices, need_of, serves_for, meter)
}

/// Returns the [`undominated`] masts, where a mast serves for another if its view contains the other's.
pub(super) fn undominated_by_views(
    masts: &[Mast],
    views: &[Arc<Ticks>],
    need: usize,
    choices: Choices,
    meter: &Meter,
) -> Result<Vec<Mast>> {
    let mut order =
        Vec::from_iter((0..masts.len()).filter(|&place| !views[place].is_empty() || choices.is_built(masts[place])));
    order.sort_by_cached_key(|&place| {
        (std::cmp::Reverse(views[place].measure()), choices.costs[masts[place].index()].to_bits())
    });
    let serves_for = |a: usize, b: usize| views[order[a]].holds(&views[order[b]]);
    undominated(&Vec::from_iter(order.iter().map(|&place| masts[place])), choices, |_| need, serves_for, meter)
}
