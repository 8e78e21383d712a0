//! [Row weighting](crate::cover::weighting) for a rich cover.
//!
//! A step adds a mast with the cameras that pay their way, or a camera to a mast that stands. It then drops masts,
//! or single cameras, until the cover is cheaper than the best. What each would gain or lose is counted afresh.

use std::collections::HashMap;

use super::table::Table;
use crate::cover::weighting::Bag;
use crate::cover::{Limit, cheaper};
use crate::error::Result;
use crate::support::progress::Control;

/// A step looks at about this many masts to add, and as many to drop.
const SAMPLE: usize = 60;

/// How many entries of the table it handles in one unit of [work](Limit::work).
const ENTRIES_PER_WORK: f64 = 250.0;

/// A mast, or one of its cameras, by their places in the table.
type Item = (usize, Option<usize>);

pub(super) struct Search<'a> {
    table: &'a Table<'a>,
    standing: Bag,
    /// For each mast: its chosen cameras if it stands.
    cameras: Vec<Option<Vec<usize>>>,
    standing_on: HashMap<u32, usize>,
    unmet: Bag,
    /// For each row, how many more columns it needs. It may be negative.
    lack: Vec<i32>,
    weights: Vec<f64>,
    /// The step at which each mast last lost something.
    dropped_at: Vec<u64>,
    step: u64,
    cost: f64,
    entries_handled: usize,
    rng: fastrand::Rng,
}

impl<'a> Search<'a> {
    /// It starts from `start`, and enough more to meet every row.
    pub fn completing(table: &'a Table, start: &[u32], seed: u64) -> Self {
        let (rows, masts) = (table.needs.len(), table.masts.len());
        let mut search = Self {
            table,
            standing: Bag::new(masts),
            cameras: vec![None; masts],
            standing_on: HashMap::new(),
            unmet: Bag::new(rows),
            lack: table.needs.iter().map(|&need| need.into()).collect(),
            weights: vec![1.0; rows],
            dropped_at: vec![0; masts],
            step: 0,
            cost: 0.0,
            entries_handled: 0,
            rng: fastrand::Rng::with_seed(seed),
        };
        (0..rows as u32).for_each(|row| search.unmet.insert(row));
        start.iter().for_each(|&column| search.add(table.place_of(column)));
        let mut scarcest_first = Vec::from_iter(0..rows);
        scarcest_first.sort_by_key(|&row| table.masts_of[row].len());
        for row in scarcest_first {
            while search.lack[row] > 0 && search.meet(row as u32, usize::MAX).is_some() {}
        }
        search
    }

    pub fn columns(&self) -> Vec<u32> {
        let items = self.standing.members.iter().flat_map(|&mast| self.items_of(mast as usize));
        let mut columns = Vec::from_iter(items.map(|item| self.column_of(item)));
        columns.sort_unstable();
        columns
    }

    /// The cheapest cover that it finds, and the work that it took. It stops at one that costs no more than `enough`.
    pub fn cheapen(mut self, enough: f64, limit: Limit, control: &Control) -> Result<(Vec<u32>, f64)> {
        let mut best = self.columns();
        let mut best_cost = self.table.columns.cost(&best);
        loop {
            if self.unmet.members.is_empty() {
                while let Some((_, items)) = self.least_missed(f64::INFINITY, &[]).filter(|least| least.0 == 0.0) {
                    items.into_iter().for_each(|item| self.drop(item));
                }
                let columns = self.columns();
                // The running sum drifts.
                self.cost = self.table.columns.cost(&columns);
                if !cheaper(best_cost, self.cost) {
                    (best, best_cost) = (columns, self.cost);
                }
            }
            let (work, is_due) = (self.entries_handled as f64 / ENTRIES_PER_WORK, self.step.is_multiple_of(64));
            if best_cost <= enough * (1.0 + 1e-13) || work > limit.work || (is_due && limit.is_late(control)) {
                return Ok((best, work));
            }
            if is_due {
                control.tick()?;
            }
            self.take_step(best_cost);
        }
    }

    fn take_step(&mut self, cost_to_beat: f64) {
        (self.step, self.entries_handled) = (self.step + 1, self.entries_handled + 100);
        let pick = self.rng.usize(..self.unmet.members.len().max(1));
        let added = self.unmet.members.get(pick).copied().and_then(|row| self.meet(row, SAMPLE)).unwrap_or_default();
        while self.cost > cost_to_beat * (1.0 - 1e-10) {
            let excess = self.cost - cost_to_beat;
            let Some((_, items)) = self.least_missed(excess, &added).or_else(|| self.least_missed(excess, &[])) else {
                break;
            };
            items.into_iter().for_each(|item| self.drop(item));
        }
        self.unmet.members.iter().for_each(|&row| self.weights[row as usize] += 1.0);
    }

    /// Adds what does the most for its cost, of what meets a row.
    fn meet(&mut self, row: u32, sample: usize) -> Option<Vec<Item>> {
        let masts = &self.table.masts_of[row as usize];
        let stride = masts.len().div_ceil(sample).max(1);
        let (first, mut best) = (self.rng.usize(..stride), (f64::NEG_INFINITY, None));
        self.entries_handled += masts.len() / 2;
        for (index, mast) in masts.iter().map(|&mast| mast as usize).enumerate() {
            let is_barred = self.cameras[mast].is_none() && self.step > 2 && self.dropped_at[mast] + 2 >= self.step;
            if (index % stride == first || self.cameras[mast].is_some()) && !is_barred {
                let offer = self.offer(mast, row).filter(|offer| offer.0 > best.0);
                best = offer.map_or(best, |(worth, items)| (worth, Some(items)));
            }
        }
        best.1.inspect(|items| items.iter().for_each(|&item| self.add(item)))
    }

    /// The best way for a mast to meet a row, and the weight that it gains for its cost.
    fn offer(&mut self, mast: usize, row: u32) -> Option<(f64, Vec<Item>)> {
        let (table, own) = (self.table, &self.table.masts[mast]);
        let rival = self.standing_on.get(&table.columns.site_of(own.column)).copied();
        let mut items = Vec::new();
        let (mut gain, mut cost) = (0.0, 0.0);
        if rival != Some(mast) {
            if rival.is_some_and(|rival| rival > mast || table.masts[rival].rows.contains(&row)) {
                return None;
            }
            gain = rival.map_or(0.0, |rival| -self.count((rival, None), -1)) + self.count((mast, None), 1);
            cost = own.cost - rival.map_or(0.0, |rival| table.masts[rival].cost);
            items.push((mast, None));
        }
        let mut is_due = table.is_aimed[row as usize] && !own.rows.contains(&row);
        while let Some((more, camera)) = self.best_camera(mast, is_due.then_some(row)) {
            if !is_due && more * cost <= gain * table.columns.camera_cost {
                break;
            }
            (gain, cost, is_due) = (gain + more, cost + table.columns.camera_cost, false);
            self.count((mast, Some(camera)), 1);
            items.push((mast, Some(camera)));
        }
        let meets = items.iter().any(|&item| self.rows_of(item).contains(&row));
        for &item in &items {
            self.count(item, -1);
        }
        rival.filter(|&rival| rival != mast).map(|rival| self.count((rival, None), 1));
        meets.then(|| (gain / cost.max(1e-200), items))
    }

    /// The camera of a mast that gains the most, if any gains, among those that meet `row`.
    fn best_camera(&mut self, mast: usize, row: Option<u32>) -> Option<(f64, usize)> {
        let mut best = (0.0, None);
        for (place, camera) in self.table.masts[mast].cameras.iter().enumerate() {
            self.entries_handled += camera.rows.len() + 2;
            if row.is_none_or(|row| camera.rows.contains(&row)) {
                let unmet = camera.rows.iter().map(|&row| row as usize).filter(|&row| self.lack[row] > 0);
                let gain: f64 = unmet.map(|row| self.weights[row]).sum();
                best = if gain > best.0 { (gain, Some(place)) } else { best };
            }
        }
        best.1.map(|place| (best.0, place))
    }

    /// The whole mast, or the one camera, that loses the least weight for what it saves of `excess`.
    fn least_missed(&mut self, excess: f64, barred: &[Item]) -> Option<(f64, Vec<Item>)> {
        let stride = if excess.is_finite() { self.standing.members.len().div_ceil(4 * SAMPLE).max(1) } else { 1 };
        let mut least: Option<(f64, Vec<Item>)> = None;
        for place in (self.rng.usize(..stride)..self.standing.members.len()).step_by(stride) {
            let whole = Vec::from_iter(self.items_of(self.standing.members[place] as usize));
            let cameras = whole.chunks(1).take(whole.len() - 1);
            for items in cameras.chain([&whole[..]]).filter(|items| !items.iter().any(|item| barred.contains(item))) {
                let loss: f64 = items.iter().map(|&item| self.count(item, -1)).sum();
                items.iter().for_each(|&item| _ = self.count(item, 1));
                let saved: f64 = items.iter().map(|&item| self.table.columns.cost_of(self.column_of(item))).sum();
                let price = loss / saved.min(excess + 1e-6 * self.cost).max(1e-200);
                if least.as_ref().is_none_or(|least| price < least.0) {
                    least = Some((price, items.to_vec()));
                }
            }
        }
        least
    }

    /// A standing mast's cameras, and then itself.
    fn items_of(&self, mast: usize) -> impl Iterator<Item = Item> {
        self.cameras[mast].iter().flatten().map(move |&camera| (mast, Some(camera))).chain([(mast, None)])
    }

    fn column_of(&self, (mast, camera): Item) -> u32 {
        camera.map_or(self.table.masts[mast].column, |camera| self.table.masts[mast].cameras[camera].column)
    }

    fn rows_of(&self, (mast, camera): Item) -> &'a [u32] {
        camera.map_or(&self.table.masts[mast].rows, |camera| &self.table.masts[mast].cameras[camera].rows)
    }

    /// Counts an item in, or out, and returns the weight that is gained or lost.
    fn count(&mut self, item: Item, change: i32) -> f64 {
        let mut weight = 0.0;
        self.entries_handled += self.rows_of(item).len() + 4;
        for row in self.rows_of(item).iter().map(|&row| row as usize) {
            let before = self.lack[row];
            self.lack[row] -= change;
            weight += if before.max(self.lack[row]) > 0 { self.weights[row] } else { 0.0 };
        }
        weight
    }

    fn add(&mut self, item @ (mast, camera): Item) {
        match camera {
            Some(camera) => self.cameras[mast].get_or_insert_default().push(camera),
            None => {
                let site = self.table.columns.site_of(self.table.masts[mast].column);
                self.standing_on.get(&site).copied().inspect(|&shorter| self.drop((shorter, None)));
                self.standing_on.insert(site, mast);
                self.standing.insert(mast as u32);
                self.cameras[mast] = Some(Vec::new());
            }
        }
        self.count(item, 1);
        self.rows_of(item).iter().filter(|&&row| self.lack[row as usize] == 0).for_each(|&row| self.unmet.remove(row));
        self.cost += self.table.columns.cost_of(self.column_of(item));
    }

    fn drop(&mut self, item @ (mast, camera): Item) {
        match camera {
            Some(camera) => self.cameras[mast].iter_mut().for_each(|own| own.retain(|&other| other != camera)),
            None => {
                self.standing_on.remove(&self.table.columns.site_of(self.table.masts[mast].column));
                self.standing.remove(mast as u32);
                self.cameras[mast] = None;
            }
        }
        self.count(item, -1);
        self.rows_of(item).iter().filter(|&&row| self.lack[row as usize] == 1).for_each(|&row| self.unmet.insert(row));
        self.cost -= self.table.columns.cost_of(self.column_of(item));
        self.dropped_at[mast] = self.step;
    }
}
