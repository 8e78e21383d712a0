//! The moves of the local search. Each works within an *allowance*, the most that the plan may cost, and leaves the
//! plan connected.
//!
//! - **Rebuild.** Take down a few neighbours, and spend the money again on what gains the most for its cost.
//! - **Force.** Put up the best mast for one hole, whatever it costs, and then take down what is missed least.
//!
//! Both moves are made of the same three steps: [`fill`](PlanEditor::fill), [`trim`](PlanEditor::trim) and
//! [`connect`](State::connect).
//!
//! The *pool* is the set of masts that one run of the search chooses among, and a *member* is one of them, by its
//! index. A *hole* is a run of ticks that lack a viewer, and is longer than a sliver. A *bucket* is a short span of the
//! axis of ticks. A *panorama* holds what is worth seeing from one mast, by direction.

use super::coverage::Hole;
use super::state::{MemberOffer, State};
use crate::solve::tuning::search::{
    AIMED_AT_RANDOM, AIMED_BY_GAIN, DRAWN_FROM, FORCED_SKIP_CHANCE, SKIP_CHANCE, chance,
};

pub(super) struct PlanEditor<'a> {
    pub state: State<'a>,
    /// The most that the plan may cost.
    pub allowance: f64,
    /// Filling stops once the plan covers this share.
    pub enough: f64,
    /// A gain under `least_gain` is only rounding. `least_cost` stands in for a cost of 0.
    pub least_gain: f64,
    pub least_cost: f64,
    /// The cost of the cheapest member that is not free.
    pub cheapest: f64,
    pub rng: fastrand::Rng,
}

/// Which members a step may put up, and how strictly it takes the best.
#[derive(Clone, Copy, Default)]
pub(super) struct MoveRules<'a> {
    pub barred: &'a [usize],
    /// The chance that the step skips each member.
    pub skip_chance: f64,
    /// Whether the step may take a member that no hop joins to the plan.
    pub may_strand: bool,
    /// Whether the step passes over the standing members, which could take more cameras.
    pub is_for_a_mast: bool,
}

impl PlanEditor<'_> {
    pub fn fits(&self) -> bool {
        self.state.cost <= self.allowance + 1e-3 * self.least_cost
    }

    fn money(&self) -> f64 {
        self.allowance + 1e-3 * self.least_cost - self.state.cost
    }

    pub fn by_chance(&mut self, chance: f64) -> bool {
        self.rng.f64() < chance
    }

    /// Takes down up to `count` members that watch around the bucket `around`, and builds anew. Returns whether the
    /// plan is usable.
    pub fn rebuild(&mut self, around: u32, count: usize) -> bool {
        let (gone, has_cameras) = (self.neighbours_around(around, count), self.state.choices.camera.is_some());
        for (turn, &member) in gone.iter().enumerate() {
            let loses_only_cameras = has_cameras && turn > 0 && self.by_chance(chance::CAMERAS_ALONE);
            self.state.set(member, (loses_only_cameras || self.state.is_built(member)).then(Vec::new));
        }
        let barred_count = if self.by_chance(chance::BARRED) { self.rng.usize(..=gone.len()).max(1) } else { 0 };
        let barred =
            Vec::from_iter(gone.iter().copied().take(barred_count).filter(|&member| !self.state.stands(member)));
        let rules = MoveRules { barred: &barred, skip_chance: self.rng.f64() * SKIP_CHANCE, ..MoveRules::default() };

        let mut added = Vec::new();
        if self.state.mesh.is_some() {
            if !self.reconnect_around(&gone, rules) {
                return false;
            }
        } else if has_cameras && self.by_chance(chance::MAST_FIRST) {
            added.extend(self.add_best(MoveRules { is_for_a_mast: true, ..rules }));
        }
        added.extend(self.fill(rules));
        if has_cameras {
            self.drop_idle(&gone);
        }
        if !self.trim(&[]) {
            return false;
        }
        if self.state.mesh.is_none() {
            // Every added member but the last was chosen before the later ones were there.
            self.choose_again(&added[..added.len().saturating_sub(1)]);
        }
        self.fill(MoveRules::default());
        true
    }

    /// Connects the plan again after the members in `gone` have been taken down, and returns whether it could.
    fn reconnect_around(&mut self, gone: &[usize], rules: MoveRules) -> bool {
        let (is_near, may_strand) = (self.near_in_hops(gone), self.by_chance(chance::STRANDED));
        let first = self.by_chance(chance::BEFORE_RELAYS).then(|| self.add_best(MoveRules { may_strand, ..rules }));
        let is_far = first.flatten().is_some_and(|member| !is_near[member]);
        self.state.connect(&|member| (is_far || is_near[member]) && !rules.barred.contains(&member), &mut self.rng)
    }

    /// Takes down each of `members` in turn, and spends its money afresh.
    fn choose_again(&mut self, members: &[usize]) {
        for &member in members {
            if self.state.stands(member) && !self.state.is_built(member) && self.state.coverage.covered < self.enough {
                self.state.set(member, None);
                self.fill(MoveRules::default());
            }
        }
    }

    /// Puts up the best offer for one tick of `hole`, and pays for it elsewhere. Returns the members that were taken
    /// down, or `None` if the plan is not usable.
    pub fn force(&mut self, hole: &Hole, barred: &[usize]) -> Option<Vec<usize>> {
        let &(bucket, from, to) = self.rng.choice(&hole.parts)?;
        let viewers = Vec::from_iter(self.state.coverage.viewers_at(bucket, hole.lane, self.rng.u32(from..to)));
        let rules = MoveRules {
            barred,
            skip_chance: self.rng.f64() * FORCED_SKIP_CHANCE,
            may_strand: self.by_chance(chance::STRANDED),
            is_for_a_mast: self.by_chance(chance::FORCED_MAST),
        };
        let offer = self.best_offer(viewers.into_iter(), f64::INFINITY, rules)?;
        self.state.set(offer.member, Some(offer.cameras));
        let before = Vec::from_iter(self.state.members_standing());
        if !(self.state.connect(&|_| true, &mut self.rng) && self.trim(&[offer.member])) {
            return None;
        }
        let gone = Vec::from_iter(before.into_iter().filter(|&member| !self.state.stands(member)));
        self.fill(MoveRules { barred: &gone, ..MoveRules::default() });
        Some(gone)
    }

    /// Adds what gains the most for its cost, while anything fits and helps. Returns the members that were put up.
    pub fn fill(&mut self, rules: MoveRules) -> Vec<usize> {
        let mut added = Vec::new();
        while self.state.coverage.covered < self.enough {
            let (count, merit) = (self.state.standing.members.len(), self.state.coverage.merit);
            let Some(member) = self.add_best(rules) else { break };
            added.extend((self.state.standing.members.len() > count).then_some(member));
            // A panorama may promise what lies at a mast's very foot, and no camera deliver it.
            if self.state.coverage.merit <= merit {
                break;
            }
        }
        added
    }

    fn add_best(&mut self, rules: MoveRules) -> Option<usize> {
        let offer = self.best_offer(0..self.state.pool.len(), self.money(), rules)?;
        self.state.set(offer.member, Some(offer.cameras));
        Some(offer.member)
    }

    fn best_offer(
        &mut self,
        among: impl ExactSizeIterator<Item = usize>,
        money: f64,
        rules: MoveRules,
    ) -> Option<MemberOffer> {
        self.state.steps += among.len();
        match self.state.choices.camera {
            Some(_) => self.best_camera_offer(among, money, self.state.choices.cheapest_camera(), rules),
            None => self.best_mast_offer(among, money, rules),
        }
    }

    #[inline]
    fn may_put_up(&self, member: usize, rules: MoveRules) -> bool {
        self.state.is_vacant(member)
            && (rules.may_strand || self.state.is_linked(member))
            && !rules.barred.contains(&member)
    }

    fn best_mast_offer(
        &mut self,
        among: impl Iterator<Item = usize>,
        money: f64,
        rules: MoveRules,
    ) -> Option<MemberOffer> {
        // Where the money buys only one more mast, that mast's cost does not matter.
        let least_counted = if money < 2.0 * self.cheapest { money.max(self.least_cost) } else { self.least_cost };
        let (mut best, mut best_rate) = (None, 0.0);
        for member in among {
            let (gain, cost) = (self.state.coverage.gains[member], self.state.costs[member]);
            let is_better = gain > best_rate * cost.max(least_counted) && gain > self.least_gain && cost <= money;
            if is_better && self.may_put_up(member, rules) && (best.is_none() || self.rng.f64() >= rules.skip_chance) {
                (best, best_rate) = (Some(member), gain / cost.max(least_counted));
            }
        }
        best.map(|member| MemberOffer { member, cameras: Vec::new(), gain: 0.0, cost: 0.0 })
    }

    /// Returns the best offer of cameras. Aiming takes far longer than looking up a gain, so only these members are
    /// aimed: the standing ones that could see more, those that would gain the most if they saw all round, and a few at
    /// random.
    fn best_camera_offer(
        &mut self,
        among: impl Iterator<Item = usize>,
        money: f64,
        camera_cost: f64,
        rules: MoveRules,
    ) -> Option<MemberOffer> {
        let (mut aimed, mut new) = (Vec::new(), Vec::new());
        for member in among.filter(|&member| self.state.coverage.gains[member] > self.least_gain) {
            if self.state.stands(member) {
                aimed.extend((!rules.is_for_a_mast).then_some(member));
            } else if self.state.costs[member] + camera_cost <= money && self.may_put_up(member, rules) {
                new.push((self.state.coverage.gains[member] / (self.state.costs[member] + camera_cost), member));
            }
        }
        self.state.steps += 8 * new.len();
        let wide = (AIMED_BY_GAIN + DRAWN_FROM).min(new.len());
        if wide < new.len() {
            new.select_nth_unstable_by(wide, |a, b| b.0.total_cmp(&a.0));
            new.truncate(wide);
        }
        new.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        self.rng.shuffle(&mut new[AIMED_BY_GAIN.min(wide)..]);
        aimed.extend(new.into_iter().take(AIMED_BY_GAIN + AIMED_AT_RANDOM).map(|(_, member)| member));

        let (least_gain, least_cost) = (self.least_gain, self.least_cost);
        let rate = |gain: f64, cost: f64| if gain > least_gain { gain / cost.max(least_cost) } else { 0.0 };
        let mut best: Option<MemberOffer> = None;
        for member in aimed {
            let to_beat = best.as_ref().map_or(0.0, |best| rate(best.gain, best.cost));
            let least_it_costs = if self.state.stands(member) { 0.0 } else { self.state.costs[member] + camera_cost };
            let could_be_better = rate(self.state.coverage.gains[member], least_it_costs) > to_beat;
            if could_be_better && (best.is_none() || self.state.stands(member) || self.rng.f64() >= rules.skip_chance) {
                best = self.state.camera_offer(member, money, rate, to_beat).or(best);
            }
        }
        best
    }

    /// Takes down the masts and cameras that are missed least for what they save, until the plan fits the allowance.
    /// The members in `spared` go last. Returns whether the plan fits.
    pub fn trim(&mut self, spared: &[usize]) -> bool {
        while !self.fits() {
            let excess = self.state.cost - self.allowance;
            let Some((member, camera)) = self.least_missed(excess, spared).or_else(|| self.least_missed(excess, &[]))
            else {
                return false;
            };
            match camera {
                Some(place) => self.state.take_camera_down(member, place),
                None => self.state.set(member, None),
            }
        }
        true
    }

    /// Returns what would be missed least for its saving: a member, and the index of one of its cameras or `None` for
    /// the whole member. A saving counts only up to `excess`.
    fn least_missed(&mut self, excess: f64, spared: &[usize]) -> Option<(usize, Option<usize>)> {
        let (is_needed, choices) = (self.state.needed_as_relays(), self.state.choices);
        let (mut least, mut least_rate) = (None, f64::INFINITY);
        self.state.steps += 10 * is_needed.len();
        for (place, is_needed) in is_needed.into_iter().enumerate() {
            let member = self.state.standing.members[place] as usize;
            if spared.contains(&member) {
                continue;
            }
            let (loss, cameras) = (self.state.loss(member), self.state.cameras_of(member));
            let whole = (None, loss.of_all, self.state.costs[member] + choices.cost_of_cameras(cameras));
            let whole = (!is_needed && !self.state.is_built(member)).then_some(whole);
            let one_camera =
                loss.least_camera.map(|(place, loss)| (Some(place), loss, choices.cost_of_camera(cameras[place])));
            for (camera, loss, saving) in whole.into_iter().chain(one_camera).filter(|option| option.2 > 0.0) {
                // Of two options that lose nothing, the dearer goes.
                let rate = loss / saving.min(excess) - self.least_gain * saving / self.state.cost / excess;
                if rate < least_rate {
                    (least, least_rate) = (Some((member, camera)), rate);
                }
            }
        }
        least
    }

    /// Takes down any of `members` that has no camera and is not needed as a relay.
    fn drop_idle(&mut self, members: &[usize]) {
        for &member in members {
            let is_idle = self.state.stands(member) && self.state.cameras_of(member).is_empty();
            if is_idle
                && !self.state.is_built(member)
                && !self.state.needed_as_relays()[self.state.standing.place_of(member as u32)]
            {
                self.state.set(member, None);
            }
        }
    }

    /// Returns up to `count` standing members. The first watches around `bucket`, and each later one watches next to an
    /// earlier one, or has a hop to it.
    fn neighbours_around(&mut self, mut bucket: u32, count: usize) -> Vec<usize> {
        let mut found: Vec<usize> = Vec::new();
        for _ in 0..8 * count {
            let last = self.rng.choice(&found).copied();
            let near = match last.filter(|_| self.state.mesh.is_some() && self.by_chance(chance::BY_A_HOP)) {
                Some(last) => self.state.hops_to_plan[last].clone(),
                None => self.state.coverage.standing_around(bucket).collect(),
            };
            let fresh = Vec::from_iter(near.into_iter().filter(|member| !found.contains(member)));
            found.extend(self.rng.choice(fresh));
            if found.len() == count {
                break;
            }
            let from = self.rng.choice(&found).copied();
            bucket = from.and_then(|from| self.state.coverage.bucket_seen_by(from, &mut self.rng)).unwrap_or(bucket);
        }
        if found.len() < count && self.rng.bool() {
            let any = self.rng.choice(self.state.members_standing());
            found.extend(any.filter(|member| !found.contains(member)));
        }
        found
    }

    /// Returns, for each member, whether it has a hop to one of `members`, or to a standing neighbour of one.
    fn near_in_hops(&self, members: &[usize]) -> Vec<bool> {
        let Some(mesh) = &self.state.mesh else { return Vec::new() };
        let mut is_near = vec![false; self.state.pool.len()];
        for &member in members {
            for &centre in self.state.hops_to_plan[member].iter().chain([&member]) {
                is_near[centre] = true;
                mesh.neighbours[centre].iter().for_each(|&other| is_near[other] = true);
            }
        }
        is_near
    }
}
