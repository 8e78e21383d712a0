//! Finds the parts of a view that have each margin level.
//!
//! Margins are judged at *checkpoints*: points along a line, each of which stands for a short stretch. A guard has a
//! margin to a stretch if it sees that stretch, and has the margin to its checkpoint.

use super::Visibility;
use crate::error::Result;
use crate::sight::Ticks;
use crate::sight::terrain::{Checkpoint, End, Intervals, Leg, Observer};
use crate::solve::lanes;
use crate::study::candidates::Candidate;
use crate::study::demand::lines::metres;
use crate::study::demand::margin_levels::MARGIN_LEVELS;
use crate::support::progress::Control;

/// A function that returns one margin level for a run of consecutive checkpoints on a leg.
type MarginTest<'g> = &'g mut dyn FnMut(&Leg, &[Checkpoint]) -> Result<usize>;

impl Visibility {
    /// Returns `ticks`, which are at margin level 0, with their parts on the lines copied to each margin level that
    /// they reach. `margin_level_of` is given runs of checkpoints at most `longest_run` metres long, or single
    /// checkpoints.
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
                checkpoints.extend(
                    leg.checkpoints(margin_levels.spacing, inside).filter(|checkpoint| (line, checkpoint.at) > done_to),
                );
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

    /// Returns `view` together with its parts at each margin level. `view` is all or part of what `candidate` sees at
    /// margin level 0.
    pub fn with_margin_levels(
        &self,
        candidate: &Candidate,
        view: &Ticks,
        observer: &mut Observer,
        control: &Control,
    ) -> Result<Ticks> {
        let margins = &self.margin_levels.margins[1..];
        let of_lines = self.with_margin_levels_by(view, 0.0, &mut |leg, run| {
            observer.margins_held(candidate.eye(), leg.target_over(&leg.ground_point_at(run[0].at)), margins)
        })?;
        Ok(if self.demand_points.is_empty() {
            of_lines
        } else {
            of_lines.union(&self.points_by_margin_level(candidate, view, control)?)
        })
    }

    /// Returns the stretches of `parts`, on `leg`, to whose checkpoints `eye` has the margin of `margin_level`.
    pub fn with_margin(
        &self,
        eye: End,
        leg: &Leg,
        parts: Intervals,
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
