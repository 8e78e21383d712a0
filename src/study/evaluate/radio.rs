//! Evaluates a layout's radio network: which guards are connected, through which uplinks, and what depends on each.
//!
//! The *root* of the network is its gateways or, if it has none, its first guard. A guard that cannot reach the root is
//! *stranded*, and its view counts for nothing.

use super::layout::Layout;
use crate::error::Result;
use crate::message::option;
use crate::results::{Hop, HopSection, PathLoss, Section, SitedGuard};
use crate::sight::Ticks;
use crate::sight::terrain::{Cause, FresnelTest, SAME_LENGTH};
use crate::solve::tuning::SAME_SHARE;
use crate::solve::{Mesh, Tally, lanes, times_seen};
use crate::study::candidates::describe;
use crate::study::demand::amount::Amount;
use crate::study::visibility::hops::{Radios, limit_of_hops};
use crate::study::warnings::{Warnings, naming};
use crate::support::progress::Control;

/// The number of equal parts into which a hop's cross-section is cut for a report.
const SECTION_PARTS: usize = 215;

/// The hops among a layout's guards, and the connected guards in order of their number of hops from the root.
#[derive(Clone)]
pub(crate) struct Backhaul {
    pub mesh: Mesh,
    pub connected: Vec<usize>,
}

impl Layout {
    /// Strands the guards that do not reach a gateway. With no gateway, it strands all but the group that covers the
    /// most.
    pub fn connect(&mut self, control: &Control) -> Result<()> {
        let candidates = self.candidates();
        let mesh = Radios::on(&candidates, &self.visibility).map(|radios| radios.mesh(control)).transpose()?;
        mesh.map_or(Ok(()), |mesh| self.connect_by(mesh))
    }

    /// Does as [`connect`](Self::connect), where `mesh` has the clear hops.
    pub fn connect_by(&mut self, mesh: Mesh) -> Result<()> {
        let mut groups = mesh.groups();
        let best = if mesh.is_gateway.contains(&true) {
            0
        } else {
            self.group_that_covers_the_most(&groups, &self.views_by_site())?
        };
        let connected = if groups.is_empty() { Vec::new() } else { groups.swap_remove(best) };
        let mut is_stranded = vec![true; self.members.len()];
        connected.iter().for_each(|&guard| is_stranded[guard] = false);
        self.strand(&is_stranded);
        self.backhaul = Some(Backhaul { mesh, connected });
        Ok(())
    }

    /// Returns the index of the group that covers the most. Ties go to the group that sees the most at all, then to the
    /// largest, and then to the first.
    fn group_that_covers_the_most(&self, groups: &[Vec<usize>], views_by_site: &[Ticks]) -> Result<usize> {
        let (mut best, mut best_merits) = (0, [f64::NEG_INFINITY; 3]);
        let whole = self.visibility.in_all_lanes(&self.grounded).measure().max(1) as f64;
        for (index, group) in groups.iter().enumerate() {
            let levels = times_seen(group.iter().map(|&guard| &views_by_site[guard]), self.redundancy)?;
            let seen = levels.iter().map(Ticks::measure).sum::<i64>() as f64 / whole;
            let merits = [self.share_seen(&levels[self.redundancy - 1]), seen, group.len() as f64];
            let first_difference =
                merits.iter().zip(best_merits).find(|(merit, best)| (*merit - best).abs() > SAME_SHARE);
            if first_difference.is_some_and(|(&merit, best)| merit > best) {
                (best, best_merits) = (index, merits);
            }
        }
        Ok(best)
    }

    /// Returns the index of each guard's uplink, which is its nearest neighbour that is one hop closer to the root.
    pub fn uplinks(&self) -> Vec<Option<usize>> {
        let (mut uplinks, mut depths) = (vec![None; self.members.len()], vec![None; self.members.len()]);
        let Some(Backhaul { mesh, connected }) = &self.backhaul else { return uplinks };
        let foot = |guard: usize| &self.members[guard].candidate.ground_point;
        for &guard in connected {
            let closer = mesh.neighbours[guard].iter().filter_map(|&other| Some((depths[other]?, other)));
            let rank = |&(depth, other): &(usize, usize)| {
                (depth, self.visibility.scene.distance(foot(guard), foot(other)).to_bits())
            };
            let uplink = closer.min_by_key(rank).filter(|_| !mesh.is_gateway[guard]);
            (depths[guard], uplinks[guard]) =
                (Some(uplink.map_or(0, |(depth, _)| depth + 1)), uplink.map(|(_, other)| other));
        }
        uplinks
    }

    /// Gives each guard its [uplink](Self::uplinks), and returns those hops. Also records what each guard's failure would cut off, and marks the guards that only relay.
    pub fn assign_uplinks(
        &self,
        guards: &mut [SitedGuard],
        warnings: &mut Warnings,
        control: &Control,
    ) -> Result<Vec<(Hop, Option<HopSection>)>> {
        let candidates = self.candidates();
        let Some((radios, backhaul)) = Radios::on(&candidates, &self.visibility).zip(self.backhaul.as_ref()) else {
            return Ok(Vec::new());
        };
        let mut hops = Vec::new();
        for (guard, uplink) in self.uplinks().into_iter().enumerate() {
            control.tick()?;
            guards[guard].uplink = uplink.map(|other| other + 1);
            hops.extend(uplink.map(|other| radios.hop(guard, other, guards, warnings, control)).transpose()?);
        }
        for &guard in &backhaul.connected {
            guards[guard].hop_count = guards[guard].uplink.map_or(Some(0), |id| Some(guards[id - 1].hop_count? + 1));
        }
        self.judge_failures(guards, backhaul, control)?;
        for (guard, is_idle) in guards.iter_mut().zip(self.spare_if(&self.order_of_going(), |_| true, control)?) {
            guard.relay = is_idle && guard.cameras.is_empty() && !guard.stranded;
        }
        let first_stranded = self.members.iter().find(|member| member.is_stranded);
        if let Some((words, first)) = naming(
            guards.iter().filter(|guard| guard.stranded),
            "cannot be connected, so what (it sees|they see) does not count",
        )
        .zip(first_stranded)
        {
            warnings.add(format!(
                "{words}; no hops join the mast at {} to the others, so raise {link_range}, add relays, or give it as a {gateway} if it has a connection of its own",
                describe(&first.candidate), link_range = option(limit_of_hops(&self.visibility.job.options)), gateway = option("gateway")));
        }
        if radios.radio.wavelength == 0.0 {
            warnings.add(format!(
                "with no {}, each hop has a line of sight, and its Fresnel zone is not judged",
                option("frequency")
            ));
        }
        Ok(hops)
    }

    /// Records, for each guard that others depend on, how many guards its failure would cut off and what would go
    /// blind.
    fn judge_failures(
        &self,
        guards: &mut [SitedGuard],
        Backhaul { mesh, connected }: &Backhaul,
        control: &Control,
    ) -> Result<()> {
        let (splits, has_gateways, by_site) =
            (mesh.splits(connected), mesh.is_gateway.contains(&true), self.views_by_site());
        let covered = self.share_seen(&times_seen(&by_site, self.redundancy)?[self.redundancy - 1]);
        let mut tally = Tally::new(self.views.iter(), control)?;
        let seen_by = |lost: &[usize]| Ticks::union_of(lost.iter().map(|&guard| &self.views[guard]));
        for &failed in connected {
            control.tick()?;
            let mut groups = Vec::from_iter(splits.cut_off_by(failed).map(<[usize]>::to_vec));
            if groups.is_empty() {
                continue;
            }
            let mut lost = [groups.concat(), vec![failed]].concat();
            // The remaining guards surely cover the most, unless the lost guards see half of what is covered.
            if !has_gateways
                && 2.0 * (1.0 - self.share_without(&lanes::in_any(&seen_by(&lost)?))) >= covered - SAME_SHARE
            {
                lost.sort_unstable();
                groups.push(connected.iter().copied().filter(|guard| lost.binary_search(guard).is_err()).collect());
                groups.swap_remove(self.group_that_covers_the_most(&groups, &by_site)?);
                lost = [groups.concat(), vec![failed]].concat();
            }
            if lost.len() > 1 {
                lost.iter().for_each(|&guard| tally.count(&self.views[guard], -1));
                let blinded = tally.seen_at_most(0, &seen_by(&lost)?);
                lost.iter().for_each(|&guard| tally.count(&self.views[guard], 1));
                let (guard, Amount { length, points, area }) =
                    (&mut guards[failed], self.visibility.amount_of(&blinded));
                (guard.cuts_off, guard.at_risk, guard.points_at_risk, guard.area_at_risk) =
                    (lost.len() - 1, length, points, area);
            }
        }
        Ok(())
    }
}

impl Radios<'_> {
    /// Describes the hop between the guards `from` and `to`, which index both the candidates and `guards`. A hop with
    /// no length has no cross-section.
    fn hop(
        &self,
        from: usize,
        to: usize,
        guards: &[SitedGuard],
        warnings: &mut Warnings,
        control: &Control,
    ) -> Result<(Hop, Option<HopSection>)> {
        let (length, ends) = (self.length(from, to), [from, to].map(|end| self.candidates[end].eye()));
        let mut hop = Hop {
            guard: from + 1,
            uplink: to + 1,
            length,
            least_clearance: ends[0].height.min(ends[1].height),
            least_ratio: None,
            margin: None,
            signal: PathLoss::between(ends, &self.visibility.scene, &self.visibility.job.options, control)?,
        };
        let mut hop_section = None;
        if length >= SAME_LENGTH {
            let (mut gaps, is_backward) = FresnelTest::new(&self.visibility.scene, self.radio, control).gaps(ends)?;
            if gaps.iter().any(|gap| gap.is_guessed) {
                warnings.add(format!(
                    "the hop from guard {} to {} crosses a void that was bridged; the ground there is a guess",
                    guards[from].name, guards[to].name
                ));
            }
            // A signal's samples may step over a narrow void.
            gaps.retain(|gap| gap.cause != Cause::Void);
            let heights = [ends.map(|end| end.ground_point.ground), ends.map(|end| end.height)];
            let section = Section::new((&mut gaps, is_backward), heights, (self.radio, length), SECTION_PARTS);
            let clearance = section.clearance;
            (hop.least_clearance, hop.least_ratio, hop.margin) = (clearance.least, clearance.ratio, clearance.margin);
            let azimuth = |[end, other]: [usize; 2]| {
                self.visibility.compass(&self.candidates[end]).azimuth_to(self.candidates[other].ground_point.position)
            };
            hop_section = Some(HopSection { azimuths: [[from, to], [to, from]].map(azimuth), section });
        }
        Ok((hop, hop_section))
    }
}
