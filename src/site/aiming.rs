//! The fewest cameras on one mast for what no other mast watches.
//!
//! From the mast, that lies in some arcs of the horizon. Given the first camera, each next one is best turned as far
//! on as still takes in the first direction that is left. Trying every first camera gives the fewest.

use super::cameras::{BEARINGS, Cameras};
use super::places::Post;
use super::watching::{SLIVER, Watching, is_sliver};
use crate::error::Result;
use crate::sight::Ticks;
use crate::sight::terrain::Leg;
use crate::solve::merged;
use crate::support::progress::Control;

/// Degrees that are only rounding.
const SAME_BEARING: f64 = 1e-6;

/// From one bearing clockwise to another, which may be over 360.
type Arc = (f64, f64);

impl Cameras<'_> {
    /// A complete plan, with the cameras of each mast in turn aimed afresh wherever that takes fewer.
    pub fn aimed_afresh(&self, plan: &[u32], needed: &Ticks, control: &Control) -> Result<Vec<u32>> {
        let (columns, watching) = (self.columns, self.candidates.watching);
        let masts = &plan[..plan.partition_point(|&column| columns.split(column).1.is_none())];
        let pictures_of = |mast: u32, bearings: &[u32]| -> Result<Ticks> {
            let azimuths = Vec::from_iter(bearings.iter().map(|&bearing| f64::from(bearing)));
            Ok(watching.pictures(&self.candidates.posts[mast as usize], &*self.view_of(mast, control)?, &azimuths))
        };
        let mut bearings = vec![Vec::new(); masts.len()];
        for (mast, bearing) in plan[masts.len()..].iter().map(|&camera| columns.split(camera)) {
            bearings[masts.partition_point(|&other| other < mast)].extend(bearing);
        }
        let mut pictures: Vec<Ticks> =
            masts.iter().zip(&bearings).map(|(&mast, own)| pictures_of(mast, own)).collect::<Result<_>>()?;
        for (place, &mast) in masts.iter().enumerate() {
            if bearings[place].len() < 2 {
                continue;
            }
            control.tick()?;
            let others = pictures.iter().enumerate().filter(|other| other.0 != place).map(|other| other.1);
            let left = others.fold(needed.clone(), |left, other| left.minus(other));
            let duty = Ticks::from_iter(left.iter().copied().filter(|&span| !is_sliver(span)));
            let arcs = watching.arcs_of(&self.candidates.posts[mast as usize], &duty.intersection(&pictures[place]));
            let fewest = fewest_bearings(arcs, watching.fov.unwrap_or(360.0));
            if (1..bearings[place].len()).contains(&fewest.len()) {
                let fresh = pictures_of(mast, &fewest)?;
                if duty.minus(&fresh).iter().all(|&span| is_sliver(span)) {
                    (bearings[place], pictures[place]) = (fewest, fresh);
                }
            }
        }
        let cameras =
            masts.iter().zip(&bearings).flat_map(|(&mast, own)| own.iter().map(move |&to| columns.camera(mast, to)));
        Ok(merged(masts, &Vec::from_iter(cameras)))
    }
}

impl Watching<'_> {
    /// The directions in which some ticks lie from a post. What is at its very foot has none.
    fn arcs_of(&self, post: &Post, ticks: &Ticks) -> Vec<Arc> {
        let (compass, mut arcs) = (self.compass(post), Vec::new());
        for &span in self.in_any_lane(ticks).iter() {
            let (line, from, to) = self.lines.stretch(span);
            for leg in self.legs_between(line, from, to) {
                let mut pieces = vec![(from.max(leg.from), to.min(leg.to))];
                while let Some((from, to)) = pieces.pop() {
                    let [a, b] = [from, to].map(|distance| compass.bearing_of(leg.station_at(distance).position));
                    let turn = (b - a + 180.0).rem_euclid(360.0) - 180.0;
                    if turn.abs() <= 0.5 || (turn.abs() <= 45.0 && self.is_clear_of(post, leg, [from, to])) {
                        let start = a.min(a + turn).rem_euclid(360.0);
                        arcs.extend((to > from).then_some((start, start + turn.abs())));
                    } else if to - from > SLIVER / 8.0 {
                        pieces.extend([(from, (from + to) / 2.0), ((from + to) / 2.0, to)]);
                    }
                }
            }
        }
        arcs
    }

    /// Whether neither of two points of a leg is at a post's foot.
    fn is_clear_of(&self, post: &Post, leg: &Leg, distances: [f64; 2]) -> bool {
        distances.iter().all(|&at| self.scene.distance(&post.station, &leg.station_at(at)) > SLIVER / 8.0)
    }
}

/// The fewest whole bearings whose pictures hold all the arcs.
fn fewest_bearings(arcs: Vec<Arc>, fov: f64) -> Vec<u32> {
    // The horizon is unrolled, so that a whole turn can start anywhere.
    let turns = [-360.0, 0.0, 360.0, 720.0];
    let mut arcs =
        Vec::from_iter(turns.iter().flat_map(|turn| arcs.iter().map(move |arc| (arc.0 + turn, arc.1 + turn))));
    arcs.sort_by(|a, b| a.0.total_cmp(&b.0));
    arcs.dedup_by(|next, kept| {
        let do_meet = next.0 <= kept.1;
        kept.1 = if do_meet { kept.1.max(next.1) } else { kept.1 };
        do_meet
    });
    let starting_with = |first: u32| {
        let (mut bearings, mut last, end) = (vec![first], f64::from(first), f64::from(first) - fov / 2.0 + 360.0);
        loop {
            let reached = last + fov / 2.0;
            let next = arcs.get(arcs.partition_point(|arc| arc.1 <= reached + SAME_BEARING));
            let Some(left) = next.map(|arc| arc.0.max(reached)).filter(|&left| left < end - SAME_BEARING) else {
                return bearings;
            };
            last = (left + fov / 2.0 + SAME_BEARING).floor().max(last + 1.0);
            bearings.push(last as u32 % BEARINGS);
        }
    };
    let all = Vec::from_iter((0..BEARINGS).map(starting_with));
    all.into_iter().min_by_key(Vec::len).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::fewest_bearings;

    #[test]
    fn arcs_worked_out_on_paper() {
        let count = |arcs: &[(f64, f64)], fov| fewest_bearings(arcs.to_vec(), fov).len();
        assert_eq!([90.0, 45.0, 10.0, 1.0, 360.0].map(|fov| count(&[(0.0, 360.0)], fov)), [4, 8, 36, 360, 1]);
        // Whole degrees let cameras of 50.5° be only 50° apart.
        assert_eq!(count(&[(0.0, 360.0)], 50.5), 8);
        assert_eq!(fewest_bearings(vec![(340.0, 350.0), (10.0, 20.0)], 40.0), [0]);
        assert_eq!(count(&[(340.0, 350.0), (10.0, 20.1), (180.0, 180.0)], 40.0), 3);
    }
}
