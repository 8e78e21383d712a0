//! One guard of a layout, tried in other places with its mast and its cameras as they are. Every other guard stays.

use super::layout::{Layout, Member};
use super::places::Post;
use super::watching::{Watching, without_slivers};
use crate::error::Result;
use crate::sight::terrain::{Observer, SAME_LENGTH, Stand, Surveyor};
use crate::sight::{Optics, Ticks};
use crate::solve::lanes;
use crate::support::progress::Control;

pub(super) struct Mover<'a, 'c> {
    pub watching: &'a Watching<'a>,
    pub members: &'a [Member],
    pub member: &'a Member,
    /// What would be short of viewers without it, of what it sees; in each lane.
    pub own: Ticks,
    /// Ones that reach as far as it sees.
    pub optics: Optics,
    pub control: &'a Control<'c>,
    observer: Observer<'a, 'c>,
    /// With radio: how hops are judged, and the longest.
    radio: Option<(Surveyor<'a, 'c>, f64)>,
}

impl<'a, 'c> Mover<'a, 'c> {
    /// The layout must be [bare](Layout::bare). `plenty` is what more sites see than need to.
    pub fn new(layout: &'a Layout<'a>, guard: usize, plenty: &Ticks, control: &'a Control<'c>) -> Self {
        let (watching, member) = (layout.watching, &layout.members[guard]);
        let of_cameras = member.cameras.iter().map(|camera| watching.optics.through(&camera.lens));
        let optics = of_cameras.reduce(Optics::or).unwrap_or(watching.optics);
        Self {
            watching,
            members: &layout.members,
            member,
            own: without_slivers(&layout.views[guard].minus(plenty)),
            optics,
            control,
            observer: Observer::new(&watching.scene, optics, Stand::Eye, control),
            radio: watching.radio.map(|(radio, longest)| (Surveyor::new(&watching.scene, radio, control), longest)),
        }
    }

    /// The length of its mast, from the ground or from the roof that it stands on.
    pub fn length(&self) -> f64 {
        self.member.post.mast - self.member.post.plinth
    }

    /// What it would see from a post, of some ticks in lanes.
    pub fn sees(&mut self, post: &Post, wanted: &Ticks) -> Result<Ticks> {
        let (watching, on_the_axis) = (self.watching, lanes::in_any(wanted));
        let view = watching.bare_view(post, (self.optics, &mut self.observer), Some(&on_the_axis), self.control)?;
        let view = view.intersection(wanted);
        if self.member.sees_all_round {
            return Ok(view);
        }
        Ticks::union_of(&Vec::from_iter(self.member.cameras.iter().map(|camera| watching.picture(post, &view, camera))))
    }

    /// Whether it would have a hop from a post to another guard.
    pub fn reaches(&mut self, post: &Post, other: usize) -> Result<bool> {
        let (Some((surveyor, longest)), other) = (&mut self.radio, &self.members[other].post) else { return Ok(false) };
        let is_in_range = self.watching.scene.distance(&post.station, &other.station) <= *longest + SAME_LENGTH;
        Ok(is_in_range && surveyor.is_clear([post.eye(), other.eye()])?)
    }
}
