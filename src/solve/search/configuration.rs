//! Chooses one mast's cameras from its [`CameraOptions`], for the search. The method is quick, and proves nothing.
//!
//! The caller says what each sector is worth. Cameras are then added one at a time, each the best for what the others
//! leave, and swapped for better ones.
//!
//! A *sector* is a span of a view that the same cameras frame throughout. The *pool* is the set of masts that one run
//! of the search chooses among, and a *member* is one of them, by its index.

use std::sync::Arc;

use crate::solve::model::{Camera, CameraOptions};

pub(super) struct Configurator<'a> {
    /// The cost of each model.
    costs: &'a [f64],
    /// The camera options of each member.
    pub camera_options_by_mast: Vec<Arc<CameraOptions>>,
    /// What each sector of the current member would be worth, if that member had no camera.
    pub worths: Vec<f64>,
    /// For each sector, how many of the current cameras frame it; and the total worth of the unframed sectors before
    /// it.
    framed: Vec<u16>,
    free_before: Vec<f64>,
    pub steps: usize,
}

/// A set of cameras for a member, with the worth of what they see and their cost.
#[derive(Clone)]
pub(super) struct Configuration {
    pub cameras: Vec<Camera>,
    pub worth: f64,
    pub cost: f64,
}

/// One camera, and what it would add.
#[derive(Clone, Copy)]
struct Pick {
    camera: Camera,
    gain: f64,
    cost: f64,
}

impl<'a> Configurator<'a> {
    pub fn new(costs: &'a [f64], camera_options_by_mast: Vec<Arc<CameraOptions>>) -> Self {
        Self {
            costs,
            camera_options_by_mast,
            worths: Vec::new(),
            framed: Vec::new(),
            free_before: Vec::new(),
            steps: 0,
        }
    }

    fn cost_of(&self, camera: Camera) -> f64 {
        self.costs[usize::from(camera.model)]
    }

    /// Makes `member` the current member, with `cameras`. `worths` must have been filled in for it.
    fn start(&mut self, member: usize, cameras: &[Camera]) -> Configuration {
        self.framed.clear();
        self.framed.resize(self.worths.len(), 0);
        let mut configuration = Configuration { cameras: Vec::new(), worth: 0.0, cost: 0.0 };
        cameras.iter().for_each(|&camera| self.put_up(member, camera, &mut configuration));
        configuration
    }

    fn put_up(&mut self, member: usize, camera: Camera, configuration: &mut Configuration) {
        for sector in self.camera_options_by_mast[member]
            .runs_of(camera)
            .iter()
            .flat_map(|&(first, end)| first as usize..end as usize)
        {
            configuration.worth += if self.framed[sector] == 0 { self.worths[sector] } else { 0.0 };
            self.framed[sector] += 1;
        }
        configuration.cameras.push(camera);
        configuration.cost += self.cost_of(camera);
        self.steps += self.worths.len() / 4;
    }

    /// Removes the camera at index `place`, and returns it with the worth that it alone saw.
    fn take_down(&mut self, member: usize, place: usize, configuration: &mut Configuration) -> Pick {
        let (camera, mut gain) = (configuration.cameras.remove(place), 0.0);
        for sector in self.camera_options_by_mast[member]
            .runs_of(camera)
            .iter()
            .flat_map(|&(first, end)| first as usize..end as usize)
        {
            self.framed[sector] -= 1;
            gain += if self.framed[sector] == 0 { self.worths[sector] } else { 0.0 };
        }
        (configuration.worth, configuration.cost) =
            (configuration.worth - gain, configuration.cost - self.cost_of(camera));
        self.steps += self.worths.len() / 4;
        Pick { camera, gain, cost: self.cost_of(camera) }
    }

    /// Returns, for each model, the camera that would add the most to the current cameras, if any adds anything.
    fn best_of_each_model(&mut self, member: usize) -> Vec<Pick> {
        let (camera_options, mut sum) = (&self.camera_options_by_mast[member], 0.0);
        self.free_before.clear();
        self.free_before.push(0.0);
        self.free_before.extend(self.worths.iter().zip(&self.framed).map(|(&worth, &framed)| {
            sum += if framed == 0 { worth } else { 0.0 };
            sum
        }));
        let mut picks: Vec<Pick> = Vec::new();
        for (place, &camera) in camera_options.cameras().iter().enumerate().take(if sum > 0.0 { usize::MAX } else { 0 })
        {
            let of_run = |&(first, end): &(u32, u32)| self.free_before[end as usize] - self.free_before[first as usize];
            let gain: f64 = camera_options.runs(place).iter().map(of_run).sum();
            match picks.last_mut().filter(|last| last.camera.model == camera.model) {
                Some(last) if gain > last.gain => (last.camera, last.gain) = (camera, gain),
                None if gain > 0.0 => picks.push(Pick { camera, gain, cost: self.costs[usize::from(camera.model)] }),
                _ => {}
            }
        }
        self.steps += camera_options.size();
        picks
    }

    /// Returns the pick with the highest `score`, among each model's best camera that costs at most `money`.
    fn best(&mut self, member: usize, money: f64, score: impl Fn(&Pick) -> f64) -> Option<Pick> {
        let affordable = self.best_of_each_model(member).into_iter().filter(|pick| pick.cost <= money);
        affordable.reduce(|best, pick| if score(&pick) > score(&best) { pick } else { best })
    }

    /// Returns the worth of what `cameras` on `member` see together, and of what each of them alone sees.
    pub fn losses(&mut self, member: usize, cameras: &[Camera]) -> (f64, Vec<f64>) {
        let of_all = self.start(member, cameras).worth;
        let alone = |&camera: &Camera| {
            let sectors = self.camera_options_by_mast[member]
                .runs_of(camera)
                .iter()
                .flat_map(|&(first, end)| first as usize..end as usize);
            sectors.filter(|&sector| self.framed[sector] == 1).map(|sector| self.worths[sector]).sum()
        };
        (of_all, cameras.iter().map(alone).collect())
    }

    /// Returns the cameras with which a new mast gains the most for its cost. They cost at most `money`. `rate` scores
    /// a gain for a cost.
    pub fn for_a_new_mast(
        &mut self,
        member: usize,
        mast_cost: f64,
        money: f64,
        rate: impl Fn(f64, f64) -> f64,
    ) -> Option<Configuration> {
        let mut configuration = self.start(member, &[]);
        let first = self.best(member, money, |pick| rate(pick.gain, mast_cost + pick.cost))?;
        self.put_up(member, first.camera, &mut configuration);
        // Each further camera must gain more for its cost than the whole configuration has so far.
        loop {
            let so_far = rate(configuration.worth, mast_cost + configuration.cost);
            let profit = |pick: &Pick| pick.gain - so_far * pick.cost;
            let Some(next) =
                self.best(member, money - configuration.cost, profit).filter(|pick| so_far > 0.0 && profit(pick) > 0.0)
            else {
                break;
            };
            self.put_up(member, next.camera, &mut configuration);
        }
        // The first cameras were chosen before the others were there.
        for _ in 1..configuration.cameras.len() {
            let so_far = rate(configuration.worth, mast_cost + configuration.cost);
            let (old, profit) =
                (self.take_down(member, 0, &mut configuration), |pick: &Pick| pick.gain - so_far * pick.cost);
            let new =
                self.best(member, (money - configuration.cost).max(old.cost), profit).filter(|pick| profit(pick) > 0.0);
            new.inspect(|new| self.put_up(member, new.camera, &mut configuration));
        }
        Some(configuration).filter(|configuration| !configuration.cameras.is_empty())
    }

    /// Returns the change to a standing member's `current` cameras that gains the most for its cost: one more camera,
    /// or a swap of one. The result's `worth` and `cost` are what the change adds.
    pub fn for_a_standing_mast(
        &mut self,
        member: usize,
        current: &[Camera],
        money: f64,
        rate: impl Fn(f64, f64) -> f64,
    ) -> Option<Configuration> {
        let mut configuration = self.start(member, current);
        let with = |others: &[Camera], pick: Pick, old: Option<Pick>| Configuration {
            cameras: [others, &[pick.camera]].concat(),
            worth: pick.gain - old.map_or(0.0, |old| old.gain),
            cost: pick.cost - old.map_or(0.0, |old| old.cost),
        };
        let mut best =
            self.best(member, money, |pick| rate(pick.gain, pick.cost)).map(|pick| with(current, pick, None));
        for _ in current {
            let old = self.take_down(member, 0, &mut configuration);
            let score = |pick: &Pick| rate(pick.gain - old.gain, pick.cost - old.cost);
            let to_beat = best.as_ref().map_or(0.0, |best| rate(best.worth, best.cost));
            let swap = self.best(member, money + old.cost, score).filter(|pick| score(pick) > to_beat);
            best = swap.map(|pick| with(&configuration.cameras, pick, Some(old))).or(best);
            self.put_up(member, old.camera, &mut configuration);
        }
        best
    }

    /// Returns cheap cameras that frame every sector of any worth.
    pub fn for_all(&mut self, member: usize) -> Vec<Camera> {
        let mut configuration = self.start(member, &[]);
        let token = self.costs.iter().copied().filter(|&cost| cost > 0.0).fold(1.0, f64::min) * 1e-3;
        while let Some(pick) = self.best(member, f64::INFINITY, |pick| pick.gain / pick.cost.max(token)) {
            self.put_up(member, pick.camera, &mut configuration);
        }
        configuration.cameras
    }
}
