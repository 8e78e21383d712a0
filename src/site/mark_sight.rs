//! The questions of sight, for the [marks](super::marks). A mark is seen alike from every side, so it is in every lane.

use std::ops::Range;

use super::grades::GRADES;
use super::marks::{Mark, MarkSet};
use super::places::Post;
use super::sight::Candidates;
use super::watching::Watching;
use crate::error::Result;
use crate::sight::terrain::{Lookout, Stand};
use crate::sight::{Optics, TickSpan, Ticks};
use crate::solve::lanes;
use crate::solve::model::{Bearings, Mast, Masts};
use crate::support::parallel;
use crate::support::progress::Control;
use crate::support::spans::Whole;

/// For each grade, the marks that have it.
type ByGrade = [MarkSet; GRADES];

/// Gives a mark, which comes after all that are there, the grades up to one.
fn add(by_grade: &mut ByGrade, index: u32, grade: usize) {
    by_grade[..=grade].iter_mut().for_each(|marks| marks.push(index, index + 1));
}

impl Watching<'_> {
    pub fn lookout<'o, 'c>(&'o self, stand: Stand, control: &'o Control<'c>) -> Lookout<'o, 'c> {
        Lookout::new(&self.scene, self.optics, self.to_targets, stand, control)
    }

    /// The marks that are in any lane and any grade of a set.
    pub fn marks_in(&self, ticks: &Ticks) -> MarkSet {
        self.marks.within(&self.grades.in_any(&lanes::in_any(ticks)))
    }

    /// In every lane.
    fn ticks_of(&self, by_grade: &ByGrade) -> Ticks {
        let of_grade = |(grade, marks)| Vec::from_iter(self.grades.put(&self.marks.ticks(marks), grade));
        self.in_all_lanes(&by_grade.iter().enumerate().flat_map(of_grade).collect())
    }

    /// The margins above 0 that steer the plan.
    fn steering_margins(&self) -> &[f64] {
        &self.grades.margins[1..self.grades.steering]
    }

    /// The marks that a post sees, of all or of those `wanted`; at grade 0 and in every lane. It must not be enclosed.
    pub fn view_of_marks(
        &self,
        post: &Post,
        optics: Optics,
        wanted: Option<&Ticks>,
        control: &Control,
    ) -> Result<Ticks> {
        let (eye, mut near) = (post.eye(), self.marks.near(optics.range, post.station.position));
        if let Some(wanted) = wanted {
            near = near.intersection(&self.marks.within(wanted));
        }
        let (mut lookout, mut seen) =
            (Lookout::new(&self.scene, optics, self.to_targets, Stand::Eye, control), ByGrade::default());
        let horizon = lookout.horizon(eye, near.measure() as usize, self.marks.bounds)?;
        for index in near.members() {
            if lookout.sees(eye, self.marks.at(index).target(), horizon.as_ref())? {
                add(&mut seen, index, 0);
            }
        }
        Ok(self.ticks_of(&seen))
    }

    /// The marks of a post's view, or of a part of it, at each grade that they reach.
    pub fn graded_marks(&self, post: &Post, view: &Ticks, control: &Control) -> Result<Ticks> {
        let (mut lookout, mut reached) = (self.lookout(Stand::Eye, control), ByGrade::default());
        for index in self.marks_in(view).members() {
            let held = lookout.margins_held(post.eye(), self.marks.at(index).target(), &self.grades.margins[1..])?;
            add(&mut reached, index, held);
        }
        Ok(self.ticks_of(&reached))
    }

    /// At least what any of some posts sees of the marks in a set.
    pub fn outline_of_marks(&self, posts: &[Post], within: &Ticks, control: &Control) -> Result<Ticks> {
        let (wanted, margins) = (self.marks_in(within), self.steering_margins());
        let (mut lookout, mut reached) = (self.lookout(Stand::Eye, control), ByGrade::default());
        for eye in posts.iter().map(Post::eye) {
            let near = self.marks.near(self.optics.range, eye.station.position);
            let open = near.intersection(&wanted).minus(&reached[margins.len()]);
            let (horizon, mut own) =
                (lookout.horizon(eye, open.measure() as usize, self.marks.bounds)?, ByGrade::default());
            for index in open.members() {
                let target = self.marks.at(index).target();
                let grade = match &horizon {
                    Some(horizon) => lookout.margins_possible(eye, target, horizon, margins)?,
                    None if lookout.sees(eye, target, None)? => Some(lookout.margins_held(eye, target, margins)?),
                    None => None,
                };
                grade.inspect(|&grade| add(&mut own, index, grade));
            }
            reached.iter_mut().zip(own).for_each(|(all, own)| *all = all.union(&own));
        }
        Ok(self.ticks_of(&reached))
    }

    /// The bearings of the cameras on a post that frame a mark.
    pub fn bearings_to_mark(&self, post: &Post, index: u32) -> Bearings {
        let (position, fov) =
            (self.marks.at(index).station.position, self.wedge.as_ref().map_or(360.0, |wedge| wedge.fov));
        let (least, most) = self.compass(post).bearings_to_point(position, fov);
        Bearings::between(least, most)
    }

    /// The grade of a span, and the marks that it meets. There are none if it is on a line.
    pub fn marks_of(&self, span: TickSpan) -> (usize, Range<u32>) {
        let (grade, span) = self.grades.split_span(lanes::split_span(span).1);
        (grade, self.marks.meeting(span))
    }
}

impl Candidates<'_> {
    fn sees_mark(&self, mast: Mast, (index, grade): (u32, usize), lookout: &mut Lookout) -> Result<bool> {
        let Watching { marks, grades, .. } = self.watching;
        if let Some(view) = self.view_if_built(mast) {
            return Ok(view.contains(grades.put_span(marks.span(index..index + 1), grade).0));
        }
        let (eye, target) = (self.posts[mast.index()].eye(), marks.at(index).target());
        Ok(lookout.sees(eye, target, None)?
            && (grade == 0 || lookout.margins_held(eye, target, &grades.margins[grade..=grade])? == 1))
    }

    /// As for [`Sight::viewers`](crate::solve::model::Sight::viewers). A witness may meet two marks.
    pub fn viewers_of_marks(&self, span: TickSpan, stride: usize, control: &Control) -> Result<Masts> {
        let (watching, mut all) = (self.watching, Masts::default());
        let ((grade, marks), mut lookout) = (watching.marks_of(span), watching.lookout(Stand::Target, control));
        for index in marks.filter(|&index| watching.marks.open.contains(index)) {
            let near = self.clusters.within(watching.optics.range + 1.0, watching.marks.at(index).station.position);
            let mut found = Masts::default();
            for mast in near.filter(|place| place % stride == 0).map(|place| Mast(place as u32)) {
                if self.sees_mark(mast, (index, grade), &mut lookout)? {
                    found.push(mast, mast.next());
                }
            }
            all = all.union(&found);
        }
        Ok(all)
    }

    /// As for [`Sight::near_viewer`](crate::solve::model::Sight::near_viewer).
    pub fn near_viewer_of_marks(
        &self,
        span: TickSpan,
        passes: &dyn Fn(Mast) -> bool,
        control: &Control,
    ) -> Result<Option<Mast>> {
        let watching = self.watching;
        let ((grade, marks), mut lookout) = (watching.marks_of(span), watching.lookout(Stand::Target, control));
        for index in marks.filter(|&index| watching.marks.open.contains(index)) {
            for mast in self.outward_from(watching.marks.at(index)).filter(|&mast| passes(mast)) {
                if self.sees_mark(mast, (index, grade), &mut lookout)? {
                    return Ok(Some(mast));
                }
            }
        }
        Ok(None)
    }

    /// At least the masts in range of a mark, roughly the nearest first.
    pub fn outward_from(&self, mark: &Mark) -> impl Iterator<Item = Mast> {
        let near = self.clusters.outward(self.watching.optics.range + 1.0, mark.station.position);
        near.flatten().map(|place| Mast(place as u32))
    }

    /// As for [`Sight::bearings_to`](crate::solve::model::Sight::bearings_to).
    pub fn bearings_to_marks(&self, marks: Range<u32>, masts: &Masts) -> Vec<Bearings> {
        let of_mast = |mast: Mast| match marks.len() {
            1 => self.watching.bearings_to_mark(&self.posts[mast.index()], marks.start),
            _ => Bearings::ALL,
        };
        masts.members().map(of_mast).collect()
    }

    /// For each count from 1 to `most`, what at least that many new sites see of the marks in a set.
    pub fn seeable_marks(&self, wanted: &Ticks, most: usize, control: &Control) -> Result<Vec<Ticks>> {
        let watching = self.watching;
        let wanted = Vec::from_iter(watching.marks_in(wanted).intersection(&watching.marks.open).members());
        let of_batch = |batch: &&[u32], control: &Control| {
            let (mut lookout, mut viewers) = (watching.lookout(Stand::Target, control), Vec::new());
            let mut levels = vec![ByGrade::default(); most];
            for &index in *batch {
                viewers = self.best_viewers(watching.marks.at(index), most, &viewers, &mut lookout)?;
                levels.iter_mut().zip(&viewers).for_each(|(level, &(_, grade))| add(level, index, grade));
            }
            Ok(Vec::from_iter(levels.iter().map(|level| watching.ticks_of(level))))
        };
        let found = parallel::map(watching.threads, control, &Vec::from_iter(wanted.chunks(256)), of_batch)?;
        (0..most).map(|level| Ticks::union_of(found.iter().map(|levels| &levels[level]))).collect()
    }

    /// Up to `most` sites that see a mark with the highest grades, each with that grade, the highest first. Those of the
    /// mark `before` are tried first.
    fn best_viewers(
        &self,
        mark: &Mark,
        most: usize,
        before: &[(Mast, usize)],
        lookout: &mut Lookout,
    ) -> Result<Vec<(Mast, usize)>> {
        let (margins, choices, mut best) =
            (self.watching.steering_margins(), self.choices(), Vec::<(Mast, usize)>::new());
        let is_another_site = |&mast: &Mast| {
            choices.site_of(mast) == mast
                && !self.posts[mast.index()].existing
                && before.iter().all(|own| own.0 != mast)
        };
        // Nothing is looked up until those have been tried.
        let others = std::iter::once(()).flat_map(|()| self.outward_from(mark)).filter(is_another_site);
        for mast in before.iter().map(|own| own.0).chain(others) {
            let (eye, to_beat) = (self.posts[mast.index()].eye(), best.get(most - 1).map_or(0, |last| last.1));
            if !lookout.sees(eye, mark.target(), None)? {
                continue;
            }
            let grade = to_beat + lookout.margins_held(eye, mark.target(), &margins[to_beat..])?;
            best.insert(best.partition_point(|own| own.1 >= grade), (mast, grade));
            best.truncate(most);
            if best.get(most - 1).is_some_and(|last| last.1 == margins.len()) {
                break;
            }
        }
        Ok(best)
    }
}
