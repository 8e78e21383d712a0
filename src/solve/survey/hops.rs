//! A cache of the radio hops that have been *judged*, that is, tested. Among many masts there are far too many hops to
//! test them all.
//!
//! A mast's *ring* is the set of masts that it has a hop to. A *mesh* is the graph of radio hops among masts.

use std::collections::HashMap;
use std::sync::Arc;

use crate::error::Result;
use crate::solve::Mesh;
use crate::solve::meter::{Meter, Until};
use crate::solve::model::{Links, Mast, Masts};
use crate::solve::tuning::{HOPS_KEPT, work};
use crate::support::progress::Control;
use crate::support::{memory, parallel};

pub(in crate::solve) struct HopGraph<'a, 'c> {
    pub links: Links<'a>,
    meter: &'a Meter<'a, 'c>,
    threads: usize,
    /// For each judged mast, the other judged masts that it has a hop to. Every pair of masts that have lists here has
    /// been tested.
    among_judged: Vec<Option<Vec<Mast>>>,
    judged_count: usize,
    hops_held: usize,
    /// The rings of a few masts: all the masts that each has a hop to.
    rings: HashMap<Mast, Arc<Masts>>,
}

impl<'a, 'c> HopGraph<'a, 'c> {
    pub fn new(links: Links<'a>, meter: &'a Meter<'a, 'c>, threads: usize) -> Result<Self> {
        let among_judged = memory::collect((0..links.hops.count()).map(|_| None))?;
        Ok(Self { links, meter, threads, among_judged, judged_count: 0, hops_held: 0, rings: HashMap::new() })
    }

    /// Returns the ring of each of `masts`: all the other masts that it has a hop to.
    pub fn rings(&mut self, masts: &[Mast]) -> Result<Vec<Arc<Masts>>> {
        if self.rings.len() > 10_000 + masts.len() {
            self.rings = masts.iter().filter_map(|mast| self.rings.remove_entry(mast)).collect();
        }
        let fresh = Vec::from_iter(masts.iter().copied().filter(|mast| !self.rings.contains_key(mast)));
        let (hops, whole) = (self.links.hops, self.is_whole().then_some(&self.among_judged));
        let ring = |&mast: &Mast, control: &Control| {
            if let Some(known) = whole.and_then(|all| all[mast.index()].as_ref()) {
                return Ok((Masts::of(known.iter().copied()), 0));
            }
            let near = Vec::from_iter(hops.near(mast).members().filter(|&other| other != mast));
            Ok((Masts::of(hops.reached(mast, &near, control)?), near.len()))
        };
        for (&mast, (ring, tried)) in fresh.iter().zip(parallel::map(self.threads, self.meter.control, &fresh, ring)?) {
            self.meter.spend(work::MASTS_NEAR + work::HOP * tried as f64);
            self.rings.insert(mast, Arc::new(ring));
        }
        Ok(masts.iter().map(|mast| self.rings[mast].clone()).collect())
    }

    /// Returns the masts outside `group` that any mast of it has a hop to.
    pub fn ring_around(&mut self, group: &[Mast]) -> Result<Masts> {
        let rings = self.rings(group)?;
        self.meter.spend(work::SORTED_SPAN * rings.iter().map(|ring| ring.len()).sum::<usize>() as f64);
        Ok(Masts::union_of(rings.iter().map(|ring| &**ring))?.minus(&Masts::of(group.iter().copied())))
    }

    /// Returns the hops among `masts`, which must be sorted.
    pub fn mesh(&mut self, masts: &[Mast]) -> Result<Mesh> {
        self.judge_among(masts)?;
        let neighbours = |mast: &Mast| {
            let all = self.among_judged[mast.index()].as_deref().unwrap_or_default();
            self.meter.spend(work::SPAN * all.len() as f64);
            all.iter().filter_map(|other| masts.binary_search(other).ok()).collect()
        };
        Ok(Mesh {
            neighbours: masts.iter().map(neighbours).collect(),
            is_gateway: masts.iter().map(|mast| self.links.gateways.binary_search(mast).is_ok()).collect(),
        })
    }

    /// Splits `masts`, which must be sorted, into connected groups. The gateways' group is the first.
    pub fn groups(&mut self, masts: &[Mast]) -> Result<Vec<Vec<Mast>>> {
        let named = |mut group: Vec<usize>| {
            group.sort_unstable();
            group.into_iter().map(|place| masts[place]).collect()
        };
        Ok(self.mesh(masts)?.groups().into_iter().map(named).collect())
    }

    /// Returns whether every hop has been judged.
    pub fn is_whole(&self) -> bool {
        self.judged_count == self.among_judged.len()
    }

    /// Estimates the work of judging every hop that is left.
    pub fn work_to_judge_all(&self) -> f64 {
        let (hops, count) = (self.links.hops, self.among_judged.len());
        let sample = (0..count as u32).step_by(count.div_ceil(20).max(1)).map(|mast| hops.near(Mast(mast)).measure());
        let near = sample.clone().sum::<i64>() as f64 / sample.len().max(1) as f64;
        let share_judged = self.judged_count as f64 / count.max(1) as f64;
        count as f64 * (1.0 - share_judged.powi(2)) * (work::MASTS_NEAR + work::HOP * near / 2.0)
    }

    /// Judges every hop that is left, unless time runs out or there are too many to keep.
    pub fn judge_all(&mut self, end: Until) -> Result<()> {
        for batch in Vec::from_iter((0..self.among_judged.len() as u32).map(Mast)).chunks(512) {
            if self.meter.is_late(end) || self.hops_held > HOPS_KEPT {
                break;
            }
            self.judge_among(batch)?;
        }
        Ok(())
    }

    pub fn hops_judged(&self) -> usize {
        self.hops_held
    }

    /// Returns the masts that `mast` has a hop to, among those that have been judged with it.
    pub fn judged_neighbours(&self, mast: Mast) -> &[Mast] {
        self.among_judged[mast.index()].as_deref().unwrap_or_default()
    }

    /// Judges the hops from `masts` to each other, and to all the masts that were judged before.
    pub fn judge_among(&mut self, masts: &[Mast]) -> Result<()> {
        let is_fresh = |all: &[Option<Vec<Mast>>], mast: &Mast| all[mast.index()].is_none();
        if self.hops_held > HOPS_KEPT && masts.iter().any(|mast| is_fresh(&self.among_judged, mast)) {
            self.among_judged.fill(None);
            (self.judged_count, self.hops_held) = (0, 0);
        }
        let fresh = Vec::from_iter(masts.iter().copied().filter(|mast| is_fresh(&self.among_judged, mast)));
        for batch in fresh.chunks(512) {
            let (hops, known) = (self.links.hops, &self.among_judged);
            let in_batch = Masts::of(batch.iter().copied());
            let judge = |&mast: &Mast, control: &Control| {
                let near = hops.near(mast);
                let earlier = near.intersection(&in_batch);
                let before = near.members().filter(|other| known[other.index()].is_some());
                let others = Vec::from_iter(before.chain(earlier.members().take_while(|&other| other < mast)));
                Ok((hops.reached(mast, &others, control)?, others.len()))
            };
            let found = parallel::map(self.threads, self.meter.control, batch, judge)?;
            let count: usize = found.iter().map(|(reached, _)| reached.len()).sum();
            memory::headroom(32 * count)?;
            (self.judged_count, self.hops_held) = (self.judged_count + batch.len(), self.hops_held + count);
            for (&mast, (reached, tried)) in batch.iter().zip(found) {
                self.meter.spend(work::MASTS_NEAR + work::HOP * tried as f64);
                reached.iter().for_each(|other| self.among_judged[other.index()].get_or_insert_default().push(mast));
                self.among_judged[mast.index()].get_or_insert_default().extend(reached);
            }
        }
        Ok(())
    }
}
