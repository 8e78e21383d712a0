//! What cameras on the masts see. A camera's picture is the part of its mast's view that lies in its wedge.

use super::Camera;
use super::places::Post;
use super::watching::Watching;
use crate::error::Result;
use crate::sight::terrain::Compass;
use crate::sight::{Tick, TickSpan, Ticks};
use crate::solve::lanes;
use crate::solve::model::{Bearings, Sector};

impl Watching<'_> {
    pub fn fov(&self) -> Option<f64> {
        self.lens.as_ref().map(|lens| lens.fov)
    }

    pub fn compass<'p>(&self, post: &'p Post) -> Compass<'p> {
        Compass::at(&post.station, self.scene.radius.is_some())
    }

    /// The part of a post's view that cameras with these bearings have in their pictures. With no `fov`, it is all.
    pub fn pictures(&self, post: &Post, view: &Ticks, azimuths: &[f64]) -> Ticks {
        let Some(fov) = self.fov() else { return view.clone() };
        let (compass, mut framed) = (self.compass(post), Vec::new());
        let seen = lanes::in_any(&self.grades.take(view, 0));
        let is_framed = |&index: &u32| compass.frames(self.marks.at(index).station.position, azimuths, fov);
        framed.extend(
            self.marks.within(&seen).members().filter(is_framed).map(|index| self.marks.span(index..index + 1)),
        );
        for &span in self.lines.spans_in(&seen) {
            let (line, from, to) = self.lines.stretch(span);
            for leg in self.legs_between(line, from, to) {
                for &azimuth in azimuths {
                    framed.extend(compass.framed(leg, azimuth, fov).iter().map(|&part| self.lines.span(line, part)));
                }
            }
        }
        self.in_all_lanes(&self.grades.in_all(&framed.into_iter().collect())).intersection(view)
    }

    /// Some ticks, cut wherever the new cameras on a post that would frame them change. With no `fov`, there are none.
    pub fn sectors(&self, post: &Post, ticks: &Ticks) -> Vec<Sector> {
        let (Some(lens), compass) = (&self.lens, self.compass(post)) else { return Vec::new() };
        let mut sectors: Vec<Sector> = Vec::new();
        for &whole in ticks.iter() {
            let (lane, span) = lanes::split_span(whole);
            let (grade, span) = self.grades.split_span(span);
            let (marks, first) = (self.marks.meeting(span), sectors.len());
            let mut reach = |end: Tick, bearings: Bearings| match sectors[first..].last_mut() {
                Some(last) if last.bearings == bearings || end <= last.span.1 => last.span.1 = end.max(last.span.1),
                last => {
                    let start = last.map_or(whole.0, |last| last.span.1);
                    sectors.extend((start < end).then_some(Sector { span: (start, end), bearings }));
                }
            };
            let end_of = |span: TickSpan| lanes::put_span(self.grades.put_span(span, grade), lane).1.min(whole.1);
            for index in marks.clone() {
                reach(end_of(self.marks.span(index..index + 1)), self.bearings_to_mark(post, index));
            }
            if let Some((line, from, to)) = marks.is_empty().then(|| self.lines.stretch(span)) {
                for leg in self.legs_between(line, from, to).filter(|leg| leg.from < to && from < leg.to) {
                    compass.sectors(leg, (from.max(leg.from), to.min(leg.to)), lens, |end, (least, most)| {
                        reach(end_of(self.lines.span(line, (from, end))), Bearings::between(least, most));
                    });
                }
            }
            match sectors[first..].last_mut() {
                Some(last) => last.span.1 = whole.1,
                None => sectors.push(Sector { span: whole, bearings: Bearings::ALL }),
            }
        }
        sectors
    }

    /// A camera as a siting gives it. Its wedge is drawn out to the range, or with none to the last that it sees.
    pub fn camera(&self, post: &Post, view: &Ticks, azimuth: f64, existing: bool) -> Result<Camera> {
        let (fov, picture) = (self.fov().unwrap_or(360.0), lanes::in_any(&self.pictures(post, view, &[azimuth])));
        let ends =
            self.lines.spans_in(&picture).iter().flat_map(|&(from, to)| [from + 1, from + (to - from) / 2, to - 1]);
        let away = |at: Tick| self.leg_at(at).map(|(leg, at)| self.scene.distance(&post.station, &leg.station_at(at)));
        let range = Some(self.optics.range).filter(|&range| range < 1e6);
        let marks = self.marks.within(&picture);
        let to_marks = marks.members().map(|index| self.scene.distance(&post.station, &self.marks.at(index).station));
        let range = range.unwrap_or_else(|| ends.filter_map(away).chain(to_marks).fold(10.0, f64::max));
        let (compass, steps) = (self.compass(post), (fov / 5.0).ceil());
        let arc =
            (0..=steps as u32).map(|step| compass.cell_toward(azimuth + fov * (0.5 - f64::from(step) / steps), range));
        let mut outline = self.lines.raster.points_of(&Vec::from_iter(arc), self.lines.frame())?;
        outline.retain(|[x, y]| (x + y).is_finite());
        outline.splice(..0, (fov < 360.0).then_some(post.point));
        outline.truncate(if fov < 360.0 { outline.len() } else { steps as usize });
        outline.extend(outline.first().copied());
        Ok(Camera { azimuth, existing, range, outline })
    }
}
