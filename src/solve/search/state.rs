//! The plan that the local search is changing. Each change can be undone.
//!
//! The *pool* is the set of masts that the search chooses among, whose views are known. A *member* is a mast of the
//! pool, by its index there. A member *stands* if it is in the plan.
//!
//! A plan's *merit* is minus the total price of the ticks that lack viewers. A *panorama* holds what is worth seeing
//! from one mast, by direction. A *sector* is a span of a view that the same cameras frame throughout.

use super::configuration::Configurator;
use super::coverage::{PoolCoverage, Shortfall};
use crate::cover::Bag;
use crate::error::Result;
use crate::solve::Mesh;
use crate::solve::aim::{Care, Panorama};
use crate::solve::model::{BEARINGS, Camera, CameraType, Choices, Goal, Installation, Mast, Plan};
use crate::solve::survey::Survey;
use crate::solve::tuning::work;

pub(super) struct State<'a> {
    pub choices: Choices<'a>,
    /// The members' masts, in sorted order.
    pub pool: Vec<Mast>,
    /// The cost of each member's mast.
    pub costs: Vec<f64>,
    pub coverage: PoolCoverage,
    /// The hops among the members, if the plan must be connected.
    pub mesh: Option<Mesh>,
    pub standing: Bag,
    /// For each member, its cameras if it stands.
    cameras: Vec<Option<Vec<Camera>>>,
    /// For each member, the standing members that it has a hop to.
    pub hops_to_plan: Vec<Vec<usize>>,
    /// For each member, the first member on its site. That member indexes `is_site_taken`.
    site: Vec<usize>,
    is_site_taken: Vec<bool>,
    losses: Vec<Loss>,
    pub cost: f64,
    /// `panorama` aims the cameras, unless there are models to choose from. Then `configurator` does.
    panorama: Panorama,
    configurator: Configurator<'a>,
    undo_point: Option<UndoPoint>,
    /// The steps of work that `coverage`, `panorama` and `configurator` do not count.
    pub steps: usize,
}

/// The merit that would be lost by taking down a standing member.
#[derive(Clone, Copy, Default)]
pub(super) struct Loss {
    pub of_all: f64,
    /// The index of the camera that would be missed least for its cost, and the merit lost without that camera alone.
    pub least_camera: Option<(usize, f64)>,
}

/// New cameras for a member, or just its mast, and what that would add.
pub(super) struct MemberOffer {
    pub member: usize,
    pub cameras: Vec<Camera>,
    pub gain: f64,
    pub cost: f64,
}

struct UndoPoint {
    gains: Vec<f64>,
    merit: f64,
    covered: f64,
    cost: f64,
    /// Each member that has changed since the undo point, with the cameras that it had.
    changes: Vec<(usize, Option<Vec<Camera>>)>,
}

impl<'a> State<'a> {
    /// Makes a state in which nothing stands. `pool` must be sorted. `partial_credit` is as for
    /// [`Shortfall::UntilCovered`].
    pub fn new(
        survey: &mut Survey,
        choices: Choices<'a>,
        goal: Goal,
        pool: Vec<Mast>,
        partial_credit: f64,
    ) -> Result<Self> {
        let views = survey.views(&pool)?;
        let (sectors, camera_options_by_mast) = match choices.camera {
            Some(CameraType::Wedge { .. }) => (survey.sectors(&pool)?, Vec::new()),
            Some(CameraType::Models { .. }) => (Vec::new(), survey.camera_options_by_mast(&pool)?),
            None => Default::default(),
        };
        let (parts, shortfall) = match goal {
            Goal::All => (survey.demand.required_parts(), Shortfall::EachViewer),
            Goal::Budget(_) | Goal::Share(_) => {
                (survey.demand.counted_parts(), Shortfall::UntilCovered { partial_credit })
            }
        };
        let mut first_on_site = std::collections::HashMap::new();
        let site = (0..pool.len()).map(|member| *first_on_site.entry(choices.site_of(pool[member])).or_insert(member));
        Ok(Self {
            choices,
            costs: pool.iter().map(|mast| choices.costs[mast.index()]).collect(),
            coverage: PoolCoverage::new(&parts, shortfall, &views, &sectors, survey.demand.sliver)?,
            mesh: survey.hops.as_mut().map(|hops| hops.mesh(&pool)).transpose()?,
            standing: Bag::new(pool.len()),
            cameras: vec![None; pool.len()],
            hops_to_plan: vec![Vec::new(); pool.len()],
            site: site.collect(),
            is_site_taken: vec![false; pool.len()],
            losses: vec![Loss::default(); pool.len()],
            cost: 0.0,
            panorama: Panorama::new(choices.wedge()),
            configurator: Configurator::new(choices.model_costs(), camera_options_by_mast),
            undo_point: None,
            steps: 0,
            pool,
        })
    }

    /// Puts up a plan whose masts are all in the pool.
    pub fn load(&mut self, plan: &Plan) {
        for Installation { mast, cameras } in plan.iter() {
            self.set(self.pool.partition_point(|other| other < mast), Some(cameras.clone()));
        }
    }

    pub fn plan(&self) -> Plan {
        let installation = |member| Installation { mast: self.pool[member], cameras: self.cameras_of(member).to_vec() };
        self.members_standing().map(installation).collect()
    }

    pub fn members_standing(&self) -> impl ExactSizeIterator<Item = usize> {
        self.standing.members.iter().map(|&member| member as usize)
    }

    #[inline]
    pub fn stands(&self, member: usize) -> bool {
        self.standing.contains(member as u32)
    }

    pub fn is_built(&self, member: usize) -> bool {
        self.choices.is_built(self.pool[member])
    }

    /// Returns whether no mast stands on the site of `member`.
    #[inline]
    pub fn is_vacant(&self, member: usize) -> bool {
        !self.is_site_taken[self.site[member]]
    }

    pub fn cameras_of(&self, member: usize) -> &[Camera] {
        self.cameras[member].as_deref().unwrap_or_default()
    }

    /// Puts `member` up with `cameras` or, with `None`, takes it down.
    pub fn set(&mut self, member: usize, cameras: Option<Vec<Camera>>) {
        let before = self.replace(member, cameras, true);
        self.undo_point.iter_mut().for_each(|undo_point| undo_point.changes.push((member, before.clone())));
    }

    pub fn take_camera_down(&mut self, member: usize, place: usize) {
        let mut cameras = self.cameras_of(member).to_vec();
        cameras.remove(place);
        self.set(member, Some(cameras));
    }

    fn replace(&mut self, member: usize, new: Option<Vec<Camera>>, keeps_gains: bool) -> Option<Vec<Camera>> {
        let old = self.cameras[member].take();
        let change = i16::from(new.is_some()) - i16::from(old.is_some());
        if change != 0 {
            self.set_standing(member, new.is_some());
        }
        let [old_cameras, new_cameras] = [&old, &new].map(|cameras| cameras.as_deref().unwrap_or_default());
        match self.choices.camera {
            Some(CameraType::Wedge { .. }) => {
                self.coverage.count_cameras(member, old_cameras, new_cameras, keeps_gains)
            }
            Some(CameraType::Models { .. }) => {
                let [old, new] = [old_cameras, new_cameras]
                    .map(|cameras| self.configurator.camera_options_by_mast[member].footprint(cameras));
                self.coverage.count_ticks(&new.minus(&old), 1, keeps_gains);
                self.coverage.count_ticks(&old.minus(&new), -1, keeps_gains);
                self.steps += 150 + 20 * (old.len() + new.len());
            }
            None => self.coverage.count_view(member, change, keeps_gains),
        }
        let for_cameras = self.choices.cost_of_cameras(new_cameras) - self.choices.cost_of_cameras(old_cameras);
        self.cost += f64::from(change) * self.costs[member] + for_cameras;
        (self.cameras[member], self.coverage.is_stale[member]) = (new, true);
        old
    }

    fn set_standing(&mut self, member: usize, stands: bool) {
        if stands {
            self.standing.insert(member as u32)
        } else {
            self.standing.remove(member as u32)
        }
        self.is_site_taken[self.site[member]] = stands;
        self.coverage.set_standing(member, stands);
        for &other in self.mesh.iter().flat_map(|mesh| &mesh.neighbours[member]) {
            self.hops_to_plan[other].retain(|&neighbour| neighbour != member);
            self.hops_to_plan[other].extend(stands.then_some(member));
            self.steps += 6;
        }
    }

    /// Starts to record changes, until they are kept or taken back.
    pub fn begin(&mut self) {
        let PoolCoverage { gains, merit, covered, .. } = &self.coverage;
        let (gains, changes) = (gains.clone(), Vec::new());
        self.steps += 300 + gains.len() / 4;
        self.undo_point = Some(UndoPoint { gains, merit: *merit, covered: *covered, cost: self.cost, changes });
    }

    pub fn keep(&mut self) {
        self.undo_point = None;
    }

    pub fn take_back(&mut self) {
        let Some(UndoPoint { gains, merit, covered, cost, changes }) = self.undo_point.take() else { return };
        changes.into_iter().rev().for_each(|(member, cameras)| _ = self.replace(member, cameras, false));
        (self.coverage.gains, self.coverage.merit, self.coverage.covered, self.cost) = (gains, merit, covered, cost);
    }

    pub fn loss(&mut self, member: usize) -> Loss {
        if std::mem::take(&mut self.coverage.is_stale[member]) {
            self.fill_worths(member);
            self.losses[member] = match self.cameras[member].as_deref().filter(|_| self.choices.camera.is_some()) {
                Some(cameras) if self.choices.has_models() => {
                    let (of_all, of_each) = self.configurator.losses(member, cameras);
                    let for_its_cost = |&(place, loss): &(usize, f64)| {
                        (loss + 1e-15) / self.choices.cost_of_camera(cameras[place]).max(1e-200)
                    };
                    let least =
                        of_each.into_iter().enumerate().min_by(|a, b| for_its_cost(a).total_cmp(&for_its_cost(b)));
                    Loss { of_all, least_camera: least }
                }
                Some(cameras) => {
                    let (of_all, of_each) = self.coverage.loss_of_cameras(member, cameras);
                    Loss { of_all, least_camera: of_each.into_iter().enumerate().min_by(|a, b| a.1.total_cmp(&b.1)) }
                }
                None => Loss { of_all: self.coverage.loss_of_view(member), least_camera: None },
            };
        }
        self.losses[member]
    }

    /// Tells the configurator what each sector of `member` is worth, where there are models.
    fn fill_worths(&mut self, member: usize) {
        if let Some(camera_options) = self.configurator.camera_options_by_mast.get(member) {
            let footprint = camera_options.footprint(self.cameras[member].as_deref().unwrap_or_default());
            self.coverage.fill_worths(member, &footprint, camera_options.cuts(), &mut self.configurator.worths);
        }
    }

    /// Does the work of [`Self::camera_offer`] where there are models.
    fn configuration_offer(
        &mut self,
        member: usize,
        money: f64,
        rate: impl Fn(f64, f64) -> f64,
    ) -> Option<MemberOffer> {
        self.fill_worths(member);
        let (mast_cost, configuration) = match (&self.cameras[member], self.costs[member]) {
            (Some(current), _) => (0.0, self.configurator.for_a_standing_mast(member, current, money, rate)?),
            (None, cost) => (cost, self.configurator.for_a_new_mast(member, cost, money - cost, rate)?),
        };
        let mut cameras = configuration.cameras;
        cameras.sort_unstable();
        Some(MemberOffer { member, cameras, gain: configuration.worth, cost: mast_cost + configuration.cost })
    }

    /// Aims the cameras of `member` afresh, with the number of them that gains the most for its cost within `money`. A
    /// standing member keeps at least as many as it has. `rate` scores a gain for a cost, and the offer's score has to
    /// beat `to_beat`.
    pub fn camera_offer(
        &mut self,
        member: usize,
        money: f64,
        rate: impl Fn(f64, f64) -> f64,
        to_beat: f64,
    ) -> Option<MemberOffer> {
        if self.choices.has_models() {
            return self
                .configuration_offer(member, money, &rate)
                .filter(|offer| rate(offer.gain, offer.cost) > to_beat);
        }
        let (current, price) = (self.cameras[member].as_deref().unwrap_or_default(), self.choices.cheapest_camera());
        let mast_cost = if self.stands(member) { 0.0 } else { self.costs[member] };
        let most = current.len() + ((money - mast_cost) / price).clamp(0.0, 360.0) as usize;
        let seen_now = self.coverage.fill_panorama(member, current, &mut self.panorama);
        let cost_of = |count: usize| mast_cost + count.saturating_sub(current.len()) as f64 * price;
        let (mut best, mut best_rate) = (None, to_beat);
        let mut options = (1..).zip(self.panorama.aim(most, Care::Quick)).peekable();
        while let Some((count, seen)) = options.next() {
            let is_allowed = count >= current.len() || options.peek().is_none();
            if is_allowed && rate(seen - seen_now, cost_of(count)) > best_rate {
                (best, best_rate) = (Some((count, seen - seen_now)), rate(seen - seen_now, cost_of(count)));
            }
        }
        drop(options);
        best.map(|(count, gain)| MemberOffer {
            member,
            cameras: self.panorama.cameras(count),
            gain,
            cost: cost_of(count),
        })
    }

    /// Returns the fewest cameras (or, with models, cheap ones) with which `member` sees all that the other members
    /// leave to it.
    pub fn fewest_cameras(&mut self, member: usize) -> Vec<Camera> {
        if self.choices.has_models() {
            self.fill_worths(member);
            let mut cameras = self.configurator.for_all(member);
            cameras.sort_unstable();
            return cameras;
        }
        let current = self.cameras[member].as_deref().unwrap_or_default();
        self.coverage.fill_panorama(member, current, &mut self.panorama);
        match self.panorama.aim(usize::MAX, Care::Exact).count() {
            0 => Vec::new(),
            count => self.panorama.cameras(count),
        }
    }

    /// Returns cameras with which `member` sees all of its view.
    pub fn all_round(&self, member: usize) -> Vec<Camera> {
        match self.configurator.camera_options_by_mast.get(member) {
            Some(camera_options) => camera_options.cameras().to_vec(),
            None => (0..BEARINGS).step_by(self.choices.wedge() as usize).map(Camera::level).collect(),
        }
    }

    /// Returns the work done since the last call, in the units of [`Limit::work`](crate::cover::Limit::work).
    pub fn take_work(&mut self) -> f64 {
        let counters =
            [&mut self.steps, &mut self.coverage.steps, &mut self.panorama.steps, &mut self.configurator.steps];
        work::STEP * counters.into_iter().map(std::mem::take).sum::<usize>() as f64
    }
}
