//! What guards see with room to spare.
//!
//! Margins are judged at checkpoints. A guard has a margin to a stretch if it sees that stretch, and has the margin to
//! its checkpoint.

use super::grades::GRADES;
use super::layout::Layout;
use super::lines::metres;
use super::places::Post;
use super::watching::{Watching, without_slivers};
use super::{Margin, SitedLine};
use crate::error::Result;
use crate::sight::Ticks;
use crate::sight::terrain::{Checkpoint, End, Intervals, Leg, Observer, Stand};
use crate::solve::{lanes, times_seen};
use crate::support::parallel;
use crate::support::progress::Control;

/// Is given checkpoints in a row, and says the grade of them all.
type Grader<'g> = &'g mut dyn FnMut(&Leg, &[Checkpoint]) -> Result<usize>;

impl Watching<'_> {
    /// Ticks of grade 0, and their parts on the lines in the copies of each grade that they reach. `grade_of` is given runs of
    /// checkpoints that are at most `longest_run` metres long, or single ones.
    pub fn graded_by(&self, ticks: &Ticks, longest_run: f64, grade_of: Grader) -> Result<Ticks> {
        let (grades, mut reached) = (&self.grades, [const { Vec::new() }; GRADES]);
        let (run_size, mut checkpoints) = (((longest_run / grades.spacing) as usize).max(1), Vec::new());
        let mut done_to = (0, f64::NEG_INFINITY);
        for &(from, to) in self.lines.spans_in(&lanes::in_any(ticks)) {
            let (line, start) = self.lines.locate(from);
            let stretch = (start, start + metres(to - from));
            // A span that ends where a leg does may seem, by rounding, to meet the next.
            let inside = (stretch.0 + metres(1), stretch.1 - metres(1));
            for leg in self.legs_between(line, inside.0, inside.1) {
                checkpoints.clear();
                checkpoints.extend(leg.checkpoints(grades.spacing, inside).filter(|own| (line, own.at) > done_to));
                for run in checkpoints.chunks(run_size) {
                    let (first, last) = (run[0], run[run.len() - 1]);
                    let span = self.lines.span(line, (first.stretch.0, last.stretch.1));
                    reached[1..=grade_of(leg, run)?].iter_mut().for_each(|spans| spans.push(span));
                    done_to = (line, last.at);
                }
            }
        }
        let mut all = ticks.to_vec();
        for (grade, spans) in reached.into_iter().enumerate().skip(1) {
            all.extend(grades.put(&self.in_all_lanes(&Ticks::from_iter(spans)).intersection(ticks), grade));
        }
        Ok(all.into_iter().collect())
    }

    /// A post's view, or a part of it, with what it sees at each grade.
    pub fn graded(&self, post: &Post, view: &Ticks, observer: &mut Observer, control: &Control) -> Result<Ticks> {
        let margins = &self.grades.margins[1..];
        let graded = self.graded_by(view, 0.0, &mut |leg, run| {
            observer.margins_held(post.eye(), leg.target_over(&leg.station_at(run[0].at)), margins)
        })?;
        Ok(if self.marks.is_empty() { graded } else { graded.union(&self.graded_marks(post, view, control)?) })
    }

    /// Those of some parts of a leg to whose checkpoints an eye has a grade's margin.
    pub fn with_margin(
        &self,
        eye: End,
        (leg, parts): (&Leg, Intervals),
        grade: usize,
        observer: &mut Observer,
    ) -> Result<Intervals> {
        if grade == 0 {
            return Ok(parts);
        }
        let mut kept = Intervals::default();
        for &(from, to) in parts.iter() {
            for Checkpoint { at, stretch } in leg.checkpoints(self.grades.spacing, (from, to)) {
                let margin = &self.grades.margins[grade..=grade];
                if observer.margins_held(eye, leg.target_over(&leg.station_at(at)), margin)? == 1 {
                    kept.push(stretch.0.max(from), stretch.1.min(to));
                }
            }
        }
        Ok(kept)
    }
}

impl Layout<'_> {
    /// The same guards, with only what they see at grade 0.
    pub fn bare(&self) -> Self {
        let bare = |ticks: &Ticks| self.watching.grades.take(ticks, 0);
        Self {
            required: bare(&self.required),
            grounded: bare(&self.grounded),
            views: self.views.iter().map(bare).collect(),
            unconnected: bare(&self.unconnected),
            ..self.clone()
        }
    }

    /// For each grade, what enough sites see with its margin; in every lane, and moved to grade 0.
    fn seen_by_grade(&self, control: &Control) -> Result<[Ticks; GRADES]> {
        let (watching, grades, mut graded) = (self.watching, &self.watching.grades, self.clone());
        let is_all_bare = grades.margins[GRADES - 1] == 0.0;
        if grades.steering < GRADES && !is_all_bare {
            let grade = |&guard: &usize, control: &Control| {
                let observer = &mut watching.observer(Stand::Eye, control);
                watching.graded(&self.members[guard].post, &self.views[guard], observer, control)
            };
            graded.views = parallel::map(watching.threads, control, &Vec::from_iter(0..self.views.len()), grade)?;
        }
        let enough = times_seen(&graded.views_by_site(), self.redundancy)?.pop().unwrap_or_default();
        Ok(std::array::from_fn(|grade| grades.take(&enough, if is_all_bare { 0 } else { grade })))
    }

    /// The share that is covered with each margin. It also gives each of `lines` its covered stretches, each with the
    /// greatest margin that it has.
    pub fn margins(&self, lines: &mut [SitedLine], control: &Control) -> Result<Vec<Margin>> {
        let (watching, bare, seen) = (self.watching, self.bare(), self.seen_by_grade(control)?);
        let (whole, mut above) = (watching.in_all_lanes(&bare.grounded), Ticks::default());
        for (seen, margin) in seen.iter().zip(watching.grades.margins).rev() {
            let covered = bare.grounded.minus(&lanes::in_any(&without_slivers(&whole.minus(seen))));
            for &span in watching.lines.spans_in(&without_slivers(&covered.minus(&above))) {
                let (line, from, to) = watching.lines.stretch(span);
                lines[line].margins.push(((from, to), margin));
            }
            above = covered;
        }
        lines.iter_mut().for_each(|line| line.margins.sort_by(|(a, _), (b, _)| a.0.total_cmp(&b.0)));
        let share = |(seen, margin): (&Ticks, f64)| Margin { margin, covered: bare.share_seen(seen) };
        Ok(seen.iter().zip(watching.grades.margins).map(share).collect())
    }
}
