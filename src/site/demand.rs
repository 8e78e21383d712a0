//! What the new guards of a siting are asked to see, and what that is worth.

use super::layout::Layout;
use super::lines::{Lines, metres, ticks_in};
use super::places::Warnings;
use super::watching::{Candidates, SLIVER, Watching, is_sliver};
use crate::error::Result;
use crate::sight::terrain::{Excuse, Intervals, Leg, Observer, Stand, Tolerance};
use crate::sight::{Side, Ticks};
use crate::solve::partial::Stake;
use crate::solve::{lanes, times_seen};
use crate::support::parallel;
use crate::support::progress::Control;

/// Sight's tolerance lets a view reach about this many metres past what is surely seen.
const FRINGE: f64 = 0.9;

pub(super) struct Demand<'a> {
    watching: &'a Watching<'a>,
    /// `needs[n]` is what more than `n` new guards must see, in every lane: as many as it lacks, or as can see it.
    pub needs: Vec<Ticks>,
    /// What no existing guard sees, in every lane; and the ticks of the lines that have ground and are required.
    unseen: Ticks,
    grounded: Ticks,
    /// What all that is required is worth.
    total: f64,
}

impl<'a> Demand<'a> {
    /// `layout` has the existing guards.
    pub fn new(
        layout: &Layout<'a>,
        candidates: &Candidates,
        warnings: &mut Warnings,
        control: &Control,
    ) -> Result<Self> {
        let (watching, most) = (layout.watching, layout.redundancy);
        let whole = watching.in_all_lanes(&layout.grounded);
        let without_slivers = |ticks: Ticks| Ticks::from_iter(ticks.iter().copied().filter(|&span| !is_sliver(span)));
        let existing = times_seen(&layout.views_by_site(), most)?;
        let wanted = Vec::from_iter(existing.iter().rev().map(|enough| without_slivers(whole.minus(enough))));
        let seeable = seeable(candidates, &wanted[0], most, control)?;
        let needs = Vec::from_iter(wanted.iter().zip(&seeable).map(|(wanted, seeable)| wanted.intersection(seeable)));

        let unseen = layout.unseen()?;
        let short =
            wanted.iter().zip(&needs).fold(Ticks::default(), |all, (wanted, met)| all.union(&wanted.minus(met)));
        let scarce = watching.in_any_lane(&without_slivers(short.minus(&unseen.minus(&needs[0]))));
        if let Some(&longest) = scarce.iter().max_by_key(|span| span.1 - span.0) {
            let ((line, from, to), length) = (watching.lines.stretch(longest), metres(scarce.measure()));
            warnings.add(format!(
                "{length:.1} m can be seen from fewer than {most} sites, and is covered by as many as see it; the longest such stretch is on line {}, from {from:.1} to {to:.1}",
                watching.lines.profiles[line].id
            ));
        }
        Ok(Self {
            watching,
            needs,
            unseen,
            grounded: layout.grounded.clone(),
            total: watching.lines.worth(&layout.required),
        })
    }

    fn lines(&self) -> &Lines<'a> {
        self.watching.lines
    }

    fn share_of(&self, ticks: &Ticks) -> f64 {
        if self.total > 0.0 { self.lines().worth(ticks) / self.total } else { 1.0 }
    }

    /// The share that is covered with no new guard.
    pub fn share_covered(&self) -> f64 {
        self.share_of(&self.grounded.minus(&self.watching.in_any_lane(&self.unseen.union(&self.needs[0]))))
    }

    /// The share that a complete plan covers. As in a siting, a sliver is not blind.
    pub fn share_coverable(&self) -> f64 {
        let lost = self.unseen.minus(&self.needs[0]).iter().copied().filter(|&span| !is_sliver(span)).collect();
        self.share_of(&self.grounded.minus(&self.watching.in_any_lane(&lost)))
    }

    /// The ticks of the lines that count, that are not covered, and that would be if all of `reachable` were seen.
    fn at_stake(&self, reachable: &Ticks) -> Ticks {
        let [open, lost] = [reachable, &self.unseen.minus(reachable)].map(|ticks| self.watching.in_any_lane(ticks));
        let counts = |span: &_| matches!(span, &(from, _) if self.lines().weight(self.lines().locate(from).0) > 0.0);
        open.minus(&lost).iter().copied().filter(counts).collect()
    }

    /// The share that new guards can add, and the needs of a plan that adds all of it.
    pub fn within_reach(&self) -> (f64, Vec<Ticks>) {
        let open = self.at_stake(&self.needs[0]);
        let in_all_lanes = self.watching.in_all_lanes(&open);
        (self.share_of(&open), self.needs.iter().map(|level| level.intersection(&in_all_lanes)).collect())
    }

    /// What new guards can add, in shares.
    pub fn stakes(&self) -> Vec<Stake> {
        let widened = self.needs[0].iter().map(|&(from, to)| (from - ticks_in(FRINGE), to + ticks_in(FRINGE)));
        let reachable = Ticks::from_iter(widened).intersection(&self.unseen).union(&self.needs[0]);
        let levels = Vec::from_iter([&reachable].into_iter().chain(&self.needs[1..]));
        let by_lane = [0, 1].map(|lane| Vec::from_iter(levels.iter().map(|level| lanes::take(level, lane))));
        let mut cuts = Vec::new();
        for level in by_lane.iter().flatten() {
            level.iter().for_each(|&(from, to)| cuts.extend([from, to]));
        }
        cuts.sort_unstable();
        cuts.dedup();
        let mut stakes = Vec::new();
        for &(from, to) in self.at_stake(&reachable).iter() {
            let weight = self.lines().weight(self.lines().locate(from).0) / self.total;
            let inner = &cuts[cuts.partition_point(|&cut| cut <= from)..cuts.partition_point(|&cut| cut < to)];
            for (&start, &end) in [from].iter().chain(inner).zip(inner.iter().chain(&[to])) {
                let needs =
                    by_lane.each_ref().map(|levels| levels.iter().filter(|level| level.contains(start)).count() as u8);
                stakes.push(Stake { span: (start, end), weight, needs });
            }
        }
        stakes
    }
}

/// For each count from 1 to `most`, what at least that many sites see. It looks only at the legs that meet `wanted`.
pub(super) fn seeable(candidates: &Candidates, wanted: &Ticks, most: usize, control: &Control) -> Result<Vec<Ticks>> {
    let Watching { legs, lines, sides, threads, .. } = candidates.watching;
    let of_batch = |batch: &&[(usize, Leg)], control: &Control| {
        let (mut observer, mut levels) = (candidates.watching.observer(Stand::Target, control), vec![Vec::new(); most]);
        for (line, leg) in *batch {
            for (lane, &side) in sides.iter().enumerate() {
                let whole: Ticks = lanes::put(&[lines.span(*line, (leg.from, leg.to))], lane).collect();
                if whole.first().is_none_or(|&(from, to)| wanted.meeting(from, to).is_empty()) {
                    continue;
                }
                for (level, unseen) in levels.iter_mut().zip(unseeable_on(candidates, leg, side, most, &mut observer)?)
                {
                    let unseen = Vec::from_iter(unseen.iter().map(|&stretch| lines.span(*line, stretch)));
                    level.extend_from_slice(&whole.minus(&lanes::put(&unseen, lane).collect()));
                }
            }
        }
        Ok(levels)
    };
    let found = parallel::map(*threads, control, &Vec::from_iter(legs.chunks(32)), of_batch)?;
    Ok((0..most).map(|level| found.iter().flat_map(|levels| levels[level].iter().copied()).collect()).collect())
}

/// For each count from 1 to `most`, the parts of a leg that fewer sites see. The nearest candidates see the most, and
/// leave the others little to look at.
fn unseeable_on(
    candidates: &Candidates,
    leg: &Leg,
    side: Side,
    most: usize,
    observer: &mut Observer,
) -> Result<Vec<Intervals>> {
    let Candidates { watching, posts, sites, clusters, .. } = candidates;
    let mut rests = vec![Intervals::one(leg.from, leg.to); most];
    let near = clusters.outward(watching.optics.range + leg.length(), leg.middle()).flatten();
    for post in
        near.filter(|&index| sites.as_ref().is_none_or(|sites| sites[index] == index as u32)).map(|index| &posts[index])
    {
        let parts = leg.faced(post.station.position, side, watching.aspect, &rests[most - 1]);
        if parts.is_empty() || !watching.is_in_range(post.eye(), leg) {
            continue;
        }
        let seen = observer.view_leg(post.eye(), leg, &parts, Excuse::default(), Tolerance::SEEABLE)?;
        for level in (1..most).rev() {
            let mut seen_again = seen.clone();
            rests[level - 1].iter().for_each(|&(from, to)| seen_again.remove(from, to));
            seen_again.iter().for_each(|&(from, to)| rests[level].remove(from, to));
        }
        seen.iter().for_each(|&(from, to)| rests[0].remove(from, to));
        if !seen.is_empty() && rests[most - 1].iter().all(|(from, to)| to - from < SLIVER / 10.0) {
            return Ok(vec![Intervals::default(); most]);
        }
    }
    Ok(rests)
}
