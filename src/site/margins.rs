//! What guards see with room to spare.
//!
//! Margins are judged at checkpoints. A guard has a margin to a stretch if it sees that stretch, and has the margin to
//! its checkpoint.

use super::layout::Layout;
use super::lines::metres;
use super::margin_levels::MARGIN_LEVELS;
use super::places::Candidate;
use super::visibility::{Visibility, without_slivers};
use super::{Margin, SitedLine};
use crate::error::Result;
use crate::sight::Ticks;
use crate::sight::terrain::{Checkpoint, End, Intervals, Leg, Observer, Stand};
use crate::solve::{lanes, times_seen};
use crate::support::parallel;
use crate::support::progress::Control;

/// Is given checkpoints in a row, and says the margin level of them all.
type MarginTest<'g> = &'g mut dyn FnMut(&Leg, &[Checkpoint]) -> Result<usize>;

impl Visibility<'_> {
    /// Ticks of margin level 0, and their parts on the lines in the copies of each margin level that they reach. `margin_level_of` is given runs of
    /// checkpoints that are at most `longest_run` metres long, or single ones.
    pub fn with_margin_levels_by(&self, ticks: &Ticks, longest_run: f64, margin_level_of: MarginTest) -> Result<Ticks> {
        let (margin_levels, mut reached) = (&self.margin_levels, [const { Vec::new() }; MARGIN_LEVELS]);
        let (run_size, mut checkpoints) = (((longest_run / margin_levels.spacing) as usize).max(1), Vec::new());
        let mut done_to = (0, f64::NEG_INFINITY);
        for &(from, to) in self.lines.spans_in(&lanes::in_any(ticks)) {
            let (line, start) = self.lines.locate(from);
            let stretch = (start, start + metres(to - from));
            // A span that ends where a leg does may seem, by rounding, to meet the next.
            let inside = (stretch.0 + metres(1), stretch.1 - metres(1));
            for leg in self.legs_between(line, inside.0, inside.1) {
                checkpoints.clear();
                checkpoints
                    .extend(leg.checkpoints(margin_levels.spacing, inside).filter(|own| (line, own.at) > done_to));
                for run in checkpoints.chunks(run_size) {
                    let (first, last) = (run[0], run[run.len() - 1]);
                    let span = self.lines.span(line, (first.stretch.0, last.stretch.1));
                    reached[1..=margin_level_of(leg, run)?].iter_mut().for_each(|spans| spans.push(span));
                    done_to = (line, last.at);
                }
            }
        }
        let mut all = ticks.to_vec();
        for (margin_level, spans) in reached.into_iter().enumerate().skip(1) {
            all.extend(
                margin_levels.put(&self.in_all_lanes(&Ticks::from_iter(spans)).intersection(ticks), margin_level),
            );
        }
        Ok(all.into_iter().collect())
    }

    /// A candidate's view, or a part of it, with what it sees at each margin level.
    pub fn with_margin_levels(
        &self,
        candidate: &Candidate,
        view: &Ticks,
        observer: &mut Observer,
        control: &Control,
    ) -> Result<Ticks> {
        let margins = &self.margin_levels.margins[1..];
        let with_margin_levels = self.with_margin_levels_by(view, 0.0, &mut |leg, run| {
            observer.margins_held(candidate.eye(), leg.target_over(&leg.ground_point_at(run[0].at)), margins)
        })?;
        Ok(if self.demand_points.is_empty() {
            with_margin_levels
        } else {
            with_margin_levels.union(&self.points_by_margin_level(candidate, view, control)?)
        })
    }

    /// Those of some parts of a leg to whose checkpoints an eye has a margin level's margin.
    pub fn with_margin(
        &self,
        eye: End,
        (leg, parts): (&Leg, Intervals),
        margin_level: usize,
        observer: &mut Observer,
    ) -> Result<Intervals> {
        if margin_level == 0 {
            return Ok(parts);
        }
        let mut kept = Intervals::default();
        for &(from, to) in parts.iter() {
            for Checkpoint { at, stretch } in leg.checkpoints(self.margin_levels.spacing, (from, to)) {
                let margin = &self.margin_levels.margins[margin_level..=margin_level];
                if observer.margins_held(eye, leg.target_over(&leg.ground_point_at(at)), margin)? == 1 {
                    kept.push(stretch.0.max(from), stretch.1.min(to));
                }
            }
        }
        Ok(kept)
    }
}

impl Layout<'_> {
    /// The same guards, with only what they see at margin level 0.
    pub fn bare(&self) -> Self {
        let bare = |ticks: &Ticks| self.visibility.margin_levels.take(ticks, 0);
        Self {
            required: bare(&self.required),
            grounded: bare(&self.grounded),
            views: self.views.iter().map(bare).collect(),
            unconnected: bare(&self.unconnected),
            ..self.clone()
        }
    }

    /// For each margin level, what enough sites see with its margin; in every lane, and moved to margin level 0.
    fn seen_by_margin_level(&self, control: &Control) -> Result<[Ticks; MARGIN_LEVELS]> {
        let (visibility, margin_levels, mut with_margin_levels) =
            (self.visibility, &self.visibility.margin_levels, self.clone());
        let is_all_bare = margin_levels.margins[MARGIN_LEVELS - 1] == 0.0;
        if margin_levels.steering < MARGIN_LEVELS && !is_all_bare {
            let margin_level = |&guard: &usize, control: &Control| {
                let observer = &mut visibility.observer(Stand::Eye, control);
                visibility.with_margin_levels(&self.members[guard].candidate, &self.views[guard], observer, control)
            };
            with_margin_levels.views =
                parallel::map(visibility.threads, control, &Vec::from_iter(0..self.views.len()), margin_level)?;
        }
        let enough = times_seen(&with_margin_levels.views_by_site(), self.redundancy)?.pop().unwrap_or_default();
        Ok(std::array::from_fn(|margin_level| margin_levels.take(&enough, if is_all_bare { 0 } else { margin_level })))
    }

    /// The share that is covered with each margin. It also gives each of `lines` its covered stretches, each with the
    /// greatest margin that it has.
    pub fn margins(&self, lines: &mut [SitedLine], control: &Control) -> Result<Vec<Margin>> {
        let (visibility, bare, seen) = (self.visibility, self.bare(), self.seen_by_margin_level(control)?);
        let (whole, mut above) = (visibility.in_all_lanes(&bare.grounded), Ticks::default());
        for (seen, margin) in seen.iter().zip(visibility.margin_levels.margins).rev() {
            let covered = bare.grounded.minus(&lanes::in_any(&without_slivers(&whole.minus(seen))));
            for &span in visibility.lines.spans_in(&without_slivers(&covered.minus(&above))) {
                let (line, from, to) = visibility.lines.stretch(span);
                lines[line].margins.push(((from, to), margin));
            }
            above = covered;
        }
        lines.iter_mut().for_each(|line| line.margins.sort_by(|(a, _), (b, _)| a.0.total_cmp(&b.0)));
        let share = |(seen, margin): (&Ticks, f64)| Margin { margin, covered: bare.share_seen(seen) };
        Ok(seen.iter().zip(visibility.margin_levels.margins).map(share).collect())
    }
}
