//! The candidates, and the answers to the solver's questions of sight.

use std::ops::Range;

use super::aims::Aims;
use super::clusters::Clusters;
use super::lines::metres;
use super::places::Post;
use super::posts::tallest_on_site;
use super::watching::{SLIVER, Watching, cluster_radius};
use crate::error::Result;
use crate::options::Options;
use crate::sight::terrain::{
    Excuse, Horizon, Huddle, Intervals, Leg, LegPart, Observer, Outliner, Stand, Station, Tolerance,
};
use crate::sight::{Optics, Side, TickSpan, Ticks};
use crate::solve::model::{Bearings, CameraType, Choices, Mast, Masts, Repertoire, Sector, Sight, SightWork};
use crate::solve::tuning::sight;
use crate::solve::{self, lanes};
use crate::support::memory;
use crate::support::progress::Control;
use crate::support::spans::{Whole, leading};

pub(super) struct Candidates<'a> {
    pub watching: &'a Watching<'a>,
    pub posts: Vec<Post>,
    pub clusters: Clusters,
    /// How many places they stand on.
    pub places: usize,
    costs: Vec<f64>,
    tallest: Option<Vec<Mast>>,
    /// The posts that exist already; and for each, what more cameras on it could add.
    built: Vec<Mast>,
    pub views_of_built: Vec<Ticks>,
    /// The price of a new camera, where they are all alike and are not tilted; or else how they may be aimed.
    wedge_cost: f64,
    aims: Option<&'a Aims>,
    work: SightWork,
}

/// A point that a witness's viewers are asked about, which stands for a short stretch of a leg.
struct Target<'a> {
    leg: &'a Leg,
    stretch: (f64, f64),
    station: Station,
}

/// What a witness asks of a viewer.
struct Question<'a> {
    side: Side,
    grade: usize,
    targets: Vec<Target<'a>>,
    /// The checkpoints that it is judged by, above grade 0.
    checkpoints: Vec<(&'a Leg, Station)>,
}

impl<'a> Candidates<'a> {
    /// None of `posts` may be enclosed. Those that exist add nothing until they are given `views_of_built`.
    pub fn new(watching: &'a Watching<'a>, posts: Vec<Post>, options: &Options) -> Result<Self> {
        let costs = memory::collect(posts.iter().map(|post| post.cost))?;
        solve::validate_costs(&[costs.clone(), options.lenses().iter().map(|lens| lens.cost).collect()].concat())?;
        let may_share = options.viewers_needed() > 1 || options.masts.len() > 1;
        let tallest = may_share.then(|| tallest_on_site(&posts)).transpose()?;
        let count = |tallest: &Vec<Mast>| (0..).zip(tallest).filter(|&(post, tallest)| post == tallest.0).count();
        let clusters = Clusters::new(posts.iter().map(|post| post.station.position), cluster_radius(watching.optics));
        let built = Vec::from_iter((0..).zip(&posts).filter(|(_, post)| post.existing).map(|(index, _)| Mast(index)));
        Ok(Self {
            watching,
            places: tallest.as_ref().map_or(posts.len(), count),
            work: work_of(watching, &posts, &clusters),
            views_of_built: vec![Ticks::default(); built.len()],
            posts,
            clusters,
            costs,
            tallest,
            built,
            wedge_cost: options.camera_cost.unwrap_or(0.0),
            aims: None,
        })
    }

    /// The same, with models and tilts to choose from.
    pub fn aimed_by(self, aims: Option<&'a Aims>) -> Self {
        Self { aims, work: SightWork { repertoire: aims.map_or(0.0, |aims| aims.work), ..self.work }, ..self }
    }

    pub fn choices(&self) -> Choices<'_> {
        let wedge =
            self.watching.wedge.as_ref().map(|wedge| CameraType::Wedge { cost: self.wedge_cost, fov: wedge.fov });
        let camera = self.aims.map(|aims| CameraType::Models { costs: &aims.costs }).or(wedge);
        Choices { costs: &self.costs, tallest: self.tallest.as_deref(), built: &self.built, camera }
    }

    pub fn view_if_built(&self, mast: Mast) -> Option<&Ticks> {
        self.posts[mast.index()].existing.then(|| &self.views_of_built[self.built.partition_point(|&own| own < mast)])
    }

    /// Its targets stand for all of a witness. The shadow of a wall can end within it, so among buildings those are its
    /// ends.
    fn question_of(&self, span: TickSpan) -> Question<'a> {
        let (watching, (lane, span)) = (self.watching, lanes::split_span(span));
        let (grade, span) = watching.grades.split_span(span);
        let ((line, from), mut targets, mut checkpoints) = (watching.lines.locate(span.0), Vec::new(), Vec::new());
        let to = from + metres(span.1 - span.0);
        for leg in watching.legs_between(line, from, to) {
            let stretch = (from.max(leg.from), to.min(leg.to));
            let places = match watching.scene.buildings {
                Some(_) => &[stretch.0, stretch.1][..],
                None => &[(stretch.0 + stretch.1) / 2.0],
            };
            targets.extend(places.iter().map(|&distance| Target { leg, stretch, station: leg.station_at(distance) }));
            let own = leg.checkpoints(watching.grades.spacing, stretch).filter(|_| grade > 0);
            checkpoints.extend(own.map(|checkpoint| (leg, leg.station_at(checkpoint.at))));
        }
        Question { side: watching.sides[lane], grade, targets, checkpoints }
    }

    /// One that reaches as much further as a witness's ends are from its middle.
    fn observer_of_witnesses<'c>(&'a self, control: &'a Control<'c>) -> Observer<'a, 'c> {
        let (optics, slack) = (self.watching.optics, 0.51 * SLIVER);
        // Along the sight line, the ground's slope adds to that.
        let slant_range = optics.slant_range + 10.0 * slack;
        let optics = Optics { range: optics.range + slack, min_range: optics.min_range - slack, slant_range, ..optics };
        Observer::new(&self.watching.scene, optics, Stand::Target, control)
    }

    fn may_see(
        &self,
        mast: Mast,
        span: TickSpan,
        Question { side, grade, targets, checkpoints }: &Question,
        observer: &mut Observer,
    ) -> Result<bool> {
        if let Some(view) = self.view_if_built(mast) {
            return Ok(!view.meeting(span.0, span.1).is_empty());
        }
        let post = &self.posts[mast.index()];
        for Target { leg, stretch, station } in targets {
            if leg.is_faced_within(*stretch, post.station.position, *side, self.watching.aspect)
                && observer.sees(post.eye(), leg.target_over(station), Tolerance::MAY_SEE, Excuse::default())?
            {
                return if *grade == 0 {
                    Ok(true)
                } else {
                    self.has_margin_to_any(post, checkpoints, *grade, observer)
                };
            }
        }
        Ok(false)
    }

    fn has_margin_to_any(
        &self,
        post: &Post,
        checkpoints: &[(&Leg, Station)],
        grade: usize,
        observer: &mut Observer,
    ) -> Result<bool> {
        let margin = &self.watching.grades.margins[grade..=grade];
        for (leg, checkpoint) in checkpoints {
            if observer.margins_held(post.eye(), leg.target_over(checkpoint), margin)? == 1 {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// What is wanted of the legs in range of some eyes, and the short runs that those parts make along the lines,
    /// each after its line.
    fn runs_of_legs(&self, huddle: &Huddle, mut wanted: &[TickSpan]) -> (Vec<LegPart<'a>>, Vec<(usize, Range<usize>)>) {
        let (watching, mut parts, mut runs) = (self.watching, Vec::new(), Vec::<(usize, Range<usize>)>::new());
        let (mut run_length, mut reached, longest) = (0.0, None, 2.0 * huddle.finest);
        for (line, leg) in watching.legs_near(huddle.position(), huddle.radius) {
            let whole = watching.lines.span(*line, (leg.from, leg.to));
            wanted = &wanted[leading(wanted, |span| span.1 <= whole.0)..];
            let meeting = &wanted[..wanted.iter().take_while(|span| span.0 < whole.1).count()];
            let Some((first, last)) = meeting.first().zip(meeting.last()) else { continue };
            let stretch = (leg.from + metres(first.0 - whole.0 - 1), leg.to + metres(last.1 - whole.1 + 1));
            let Some(part) = LegPart::in_range(leg, stretch, huddle, watching.optics.range) else { continue };
            run_length += part.length();
            match runs.last_mut().filter(|_| reached == Some((*line, part.stretch().0)) && run_length <= longest) {
                Some((_, run)) => run.end += 1,
                None => {
                    runs.push((*line, parts.len()..parts.len() + 1));
                    run_length = part.length();
                }
            }
            reached = Some((*line, part.stretch().1));
            parts.push(part);
        }
        (parts, runs)
    }

    /// With no range, it is the ground that limits how far guards see.
    fn reach(&self) -> f64 {
        self.watching.optics.range.min(3000.0)
    }
}

impl Sight for Candidates<'_> {
    fn view(&self, mast: Mast, control: &Control) -> Result<Ticks> {
        match self.view_if_built(mast) {
            Some(view) => Ok(view.clone()),
            None => self.watching.view(&self.posts[mast.index()], control),
        }
    }

    fn viewers(&self, span: TickSpan, stride: usize, control: &Control) -> Result<Masts> {
        if !self.watching.marks_of(span).1.is_empty() {
            return self.viewers_of_marks(span, stride, control);
        }
        let (witness, mut observer, mut found) =
            (self.question_of(span), self.observer_of_witnesses(control), Masts::default());
        let Some(first) = witness.targets.first() else { return Ok(found) };
        let near = self.clusters.within(self.watching.optics.range + 1.0, first.station.position);
        for mast in near.filter(|index| index % stride == 0).map(|index| Mast(index as u32)) {
            if self.may_see(mast, span, &witness, &mut observer)? {
                found.push(mast, mast.next());
            }
        }
        Ok(found)
    }

    fn near_viewer(&self, span: TickSpan, passes: &dyn Fn(Mast) -> bool, control: &Control) -> Result<Option<Mast>> {
        if !self.watching.marks_of(span).1.is_empty() {
            return self.near_viewer_of_marks(span, passes, control);
        }
        let (witness, mut observer) = (self.question_of(span), self.observer_of_witnesses(control));
        let Some(first) = witness.targets.first() else { return Ok(None) };
        let near = self.clusters.outward(self.watching.optics.range + 1.0, first.station.position).flatten();
        for mast in near.map(|index| Mast(index as u32)).filter(|&mast| passes(mast)) {
            if self.may_see(mast, span, &witness, &mut observer)? {
                return Ok(Some(mast));
            }
        }
        Ok(None)
    }

    fn groups(&self) -> Vec<Range<u32>> {
        let (mut groups, mut first) = (Vec::new(), 0);
        while let Some(post) = self.posts.get(first) {
            let belongs = |other: &&Post| {
                let apart = other.station.position.distance_to(post.station.position);
                !other.existing && other.mast == post.mast && apart <= sight::GROUP_WIDTH * self.reach()
            };
            let size = self.posts[first..].iter().take(*sight::GROUP_SIZES.end()).take_while(belongs).count();
            let size = if sight::GROUP_SIZES.contains(&size) { size } else { 1 };
            groups.push(first as u32..(first + size) as u32);
            first += size;
        }
        groups
    }

    fn outline(&self, masts: Range<u32>, within: &Ticks, control: &Control) -> Result<Ticks> {
        if let Some(view) = self.view_if_built(Mast(masts.start)) {
            return Ok(view.clone());
        }
        let (watching, posts) = (self.watching, &self.posts[masts.start as usize..masts.end as usize]);
        let huddle = Huddle::new(posts.iter().map(Post::eye).collect(), sight::FINEST_OUTLINE * self.reach());
        let (mut observer, mut by_lane) =
            (watching.observer(Stand::Eye, control), vec![Ticks::default(); watching.sides.len()]);
        let (parts, runs) = self.runs_of_legs(&huddle, &watching.grades.in_any(&lanes::in_any(within)));
        let mut outliner = Outliner::new(&mut observer, &huddle, &parts);
        for (line, run) in runs {
            outliner.outline(&parts[run], &mut |part| {
                for (&side, seen) in watching.sides.iter().zip(&mut by_lane) {
                    let mut add = |stretch: (f64, f64)| {
                        let (from, to) = watching.lines.span(line, stretch);
                        seen.push(from, to);
                    };
                    let (from, to) = part.stretch();
                    if watching.aspect.allows_all(side) {
                        add((from, to));
                    } else {
                        let eyes = posts.iter().map(|post| post.station.position);
                        part.leg
                            .faced_by_any(eyes, side, watching.aspect, &Intervals::one(from, to))
                            .iter()
                            .copied()
                            .for_each(add);
                    }
                }
            })?;
        }
        let mut outline: Ticks = by_lane.iter().enumerate().flat_map(|(lane, seen)| lanes::put(seen, lane)).collect();
        if watching.grades.steering > 1 {
            let grade_of = &mut |leg: &Leg, run: &_| outliner.margins_possible(leg, run, &watching.grades.margins[1..]);
            outline = watching.graded_by(&outline, huddle.finest, grade_of)?;
        }
        if !watching.marks.is_empty() {
            outline = outline.union(&watching.outline_of_marks(posts, within, control)?);
        }
        Ok(outline.intersection(within))
    }

    fn sectors(&self, mast: Mast, ticks: &Ticks) -> Vec<Sector> {
        self.watching.sectors(&self.posts[mast.index()], ticks)
    }

    fn bearings_to(&self, span: TickSpan, masts: &Masts) -> Vec<Bearings> {
        if let (_, marks) = self.watching.marks_of(span)
            && !marks.is_empty()
        {
            return self.bearings_to_marks(marks, masts);
        }
        let (targets, fov) =
            (self.question_of(span).targets, self.watching.wedge.as_ref().map_or(360.0, |wedge| wedge.fov));
        let ends = targets.first().zip(targets.last()).map(|(first, last)| {
            [first.leg.station_at(first.stretch.0).position, last.leg.station_at(last.stretch.1).position]
        });
        let of_mast = |mast: Mast| {
            let bearings = ends.map(|ends| self.watching.compass(&self.posts[mast.index()]).bearings_to(ends, fov));
            bearings.map_or(Bearings::ALL, |(least, most)| Bearings::between(least, most))
        };
        masts.members().map(of_mast).collect()
    }

    fn repertoire(&self, mast: Mast, view: &Ticks, control: &Control) -> Result<Repertoire> {
        let Some(aims) = self.aims else { return Ok(Repertoire::default()) };
        Ok(aims.repertoire(&self.posts[mast.index()], view, self.watching, control)?.0)
    }

    fn masts_near(&self, mast: Mast, count: usize) -> Vec<Mast> {
        let position = self.posts[mast.index()].station.position;
        let mut near = Vec::from_iter(self.clusters.outward(f64::INFINITY, position).flatten().take(2 * count + 16));
        near.sort_by_cached_key(|&index| self.posts[index].station.position.distance_to(position).to_bits());
        near.into_iter().take(count).map(|index| Mast(index as u32)).collect()
    }

    fn work(&self) -> SightWork {
        self.work
    }
}

/// It goes by how many legs, marks and posts are in range of a sample of each other, and the buildings between them.
fn work_of(watching: &Watching, posts: &[Post], clusters: &Clusters) -> SightWork {
    fn mean_of_a_sample<T>(items: &[T], count: impl Fn(&T) -> usize) -> f64 {
        let counts = Vec::from_iter(items.iter().step_by(items.len().div_ceil(50).max(1)).map(count));
        counts.iter().sum::<usize>() as f64 / counts.len().max(1) as f64
    }
    let legs = mean_of_a_sample(posts, |post| watching.legs_near(post.station.position, 0.0).count());
    let masts_near = |position| clusters.within(watching.optics.range, position).count();
    let masts = mean_of_a_sample(&watching.legs, |(_, leg)| masts_near(leg.middle())).max(mean_of_a_sample(
        &watching.marks.all,
        |mark| {
            if mark.has_ground() { masts_near(mark.station.position) } else { 0 }
        },
    ));
    let marks = mean_of_a_sample(posts, |post| {
        watching.marks.near(watching.optics.range, post.station.position).measure() as usize
    });
    let for_margins = if watching.grades.steering > 1 { sight::GRADED_OUTLINE } else { 1.0 };
    let marks_in_a_view = for_margins * sight::MARK_IN_A_VIEW * marks;
    let has_horizon = marks >= Horizon::FEWEST_POINTS as f64;
    let marks_in_an_outline =
        if has_horizon { for_margins * sight::MARK_IN_AN_OUTLINE * marks } else { marks_in_a_view };
    let buildings = watching.scene.buildings.as_ref().map_or(0.0, |all| {
        mean_of_a_sample(posts, |post| {
            let near = Vec::from_iter(watching.legs_near(post.station.position, 0.0));
            near.get(near.len() / 3).map_or(0, |(_, leg)| all.count_toward(post.station.position, leg))
        })
    });
    let checkpoints = if watching.grades.steering > 1 {
        let mean_leg =
            watching.legs.iter().map(|(_, leg)| leg.length()).sum::<f64>() / watching.legs.len().max(1) as f64;
        legs * (mean_leg / watching.grades.spacing + 0.5)
    } else {
        0.0
    };
    let of_margins = (sight::CHECKPOINT_IN_A_VIEW + sight::BUILDING_ON_A_SIGHT_LINE * buildings) * checkpoints;
    SightWork {
        view: sight::QUESTION
            + (sight::LEG_IN_A_VIEW + sight::BUILDING_IN_A_VIEW * buildings) * legs
            + of_margins
            + marks_in_a_view,
        viewers: sight::QUESTION + (sight::SIGHT_LINE + sight::BUILDING_ON_A_SIGHT_LINE * buildings) * masts,
        outline: sight::QUESTION / 2.0
            + marks_in_an_outline
            + sight::LEG_IN_AN_OUTLINE * legs * if checkpoints > 0.0 { sight::GRADED_OUTLINE } else { 1.0 },
        repertoire: 0.0,
        masts_in_range: masts as usize,
        all_outlines_of_marks: if has_horizon { marks_in_an_outline * posts.len() as f64 } else { 0.0 },
    }
}
