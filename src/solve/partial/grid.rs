//! Summing a stepped function over many views, at the cost of two look-ups for each span.

use super::board::{Board, Needs};
use crate::error::Result;
use crate::support::parallel;
use crate::support::progress::Control;

/// The axis cut into cells. A second lane has the same cells again, after those of the first.
pub(super) struct Grid {
    /// Where each cell starts, and then where the last ends.
    cuts: Vec<f64>,
    /// For equal slots of the axis, the cell in which each starts.
    slots: Vec<u32>,
    slots_per_lane: f64,
    /// How many cells are in a lane.
    pub width: usize,
}

impl Grid {
    /// `cuts` runs from 0 to 1, and increases.
    pub fn new(mut cuts: Vec<f64>, lanes: usize) -> Self {
        let width = cuts.len() - 1;
        if lanes == 2 {
            cuts.extend_from_within(1..);
            cuts[width + 1..].iter_mut().for_each(|cut| *cut += 1.0);
        }
        let (per_lane, mut cell) = ((2 * width).next_power_of_two(), 0);
        let slot = |slot: usize| {
            while cell + 2 < cuts.len() && cuts[cell + 1] <= slot as f64 / per_lane as f64 {
                cell += 1;
            }
            cell as u32
        };
        Self { slots: (0..=lanes * per_lane).map(slot).collect(), cuts, slots_per_lane: per_lane as f64, width }
    }

    /// It is cut into `even` equal cells, at the ends of some sites' views, and wherever the needs change. Each
    /// cell's needs come with it.
    pub fn over(board: &Board, even: usize, sites: &[u32]) -> (Self, Vec<Needs>) {
        let runs = &board.axis.runs;
        let mut cuts = Vec::from_iter((0..=even).map(|cut| cut as f64 / even as f64));
        cuts.extend(runs.iter().map(|run| run.0).chain(board.ends_of(sites).map(|end| end.0)));
        cuts.sort_unstable_by_key(|cut| cut.to_bits());
        cuts.dedup_by(|next, kept| *next - *kept < 1e-13);
        let needs_at = |at: f64| runs[runs.partition_point(|run| run.0 <= at).min(runs.len() - 1)].1;
        let needs = cuts.windows(2).map(|cell| needs_at((cell[0] + cell[1]) / 2.0)).collect();
        (Self::new(cuts, board.axis.lanes), needs)
    }

    pub fn cells(&self) -> usize {
        self.cuts.len() - 1
    }

    pub fn length(&self, cell: usize) -> f64 {
        self.cuts[cell + 1] - self.cuts[cell]
    }

    /// The cell that holds a place, and how far into that it is.
    #[inline(always)]
    pub fn locate(&self, at: f64) -> (usize, f64) {
        let mut cell = self.slots[(at * self.slots_per_lane) as u32 as usize] as usize;
        while cell + 2 < self.cuts.len() && self.cuts[cell + 1] <= at {
            cell += 1;
        }
        (cell, at - self.cuts[cell])
    }

    /// What each site's view is worth, where a unit of length in each cell is worth its price.
    pub fn values(&self, prices: &[f64], board: &Board, sites: &[u32], control: &Control) -> Result<Vec<f64>> {
        let mut sum = 0.0;
        let step = |(cell, &price): (usize, &f64)| {
            let before = sum;
            sum += price * self.length(cell);
            (before, price)
        };
        let steps = Vec::from_iter(prices.iter().enumerate().map(step));
        let up_to = |at: f64| {
            let (cell, into) = self.locate(at);
            steps[cell].0 + steps[cell].1 * into
        };
        let value = |&site: &u32| board.view(site).iter().map(|&(from, to)| up_to(to) - up_to(from)).sum::<f64>();
        let threads = if sites.len() > 6000 { board.threads } else { 1 };
        let of_batch = |batch: &&[u32], _: &Control| Ok(Vec::from_iter(batch.iter().map(value)));
        Ok(parallel::map(threads, control, &Vec::from_iter(sites.chunks(1024)), of_batch)?.concat())
    }

    /// For each cell, how often it is seen on average, where each site counts for its amount.
    pub fn depths(&self, board: &Board, amounts: impl Iterator<Item = (u32, f64)>) -> Vec<f64> {
        let mut changes = vec![(0.0, 0.0); self.cells()];
        for (site, amount) in amounts {
            for (at, amount) in board.view(site).iter().flat_map(|&(from, to)| [(from, amount), (to, -amount)]) {
                let (cell, into) = self.locate(at);
                changes[cell] = (changes[cell].0 + amount, changes[cell].1 + amount * into);
            }
        }
        let mut depth = 0.0;
        let of_cell = |(cell, (change, late)): (usize, (f64, f64))| {
            depth += change;
            depth - late / self.length(cell)
        };
        changes.into_iter().enumerate().map(of_cell).collect()
    }
}
