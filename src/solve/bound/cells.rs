//! This file cuts the demand that counts toward the covered share into *cells*: spans that have one price in each lane.
//!
//! A *row* is a cell in one lane. A cell's coverage is taken as the sum of the shares of it that the masts see, divided
//! by the number of viewers that it needs. That is never too little, and it is exact for masts whose views all start
//! and stop at the ends of cells.

use crate::sight::{Tick, TickSpan, Ticks};
use crate::solve::lanes;
use crate::solve::model::Part;

pub(super) struct DemandCells {
    pub cells: Vec<Part>,
    pub lanes: usize,
    /// An index of equal slots of the axis. Each holds the last cell that starts no later than the slot does.
    slots: Vec<u32>,
    slot_bits: u32,
}

impl DemandCells {
    /// Cuts `parts` into about `even` cells of equal worth, and also at `ends`, which may be in any lane. `parts` must
    /// not be empty.
    pub fn new(parts: &[Part], even: usize, ends: impl Iterator<Item = Tick>, sliver: i64) -> Self {
        let mut ends = Vec::from_iter(ends.map(|end| lanes::split(end).1));
        ends.sort_unstable();
        let (worth_each, mut cells) = (parts.iter().map(Part::worth).sum::<f64>() / even as f64, Vec::new());
        for part in parts {
            let ((start, end), count) = (part.span, (part.worth() / worth_each).round().max(1.0) as i64);
            let given = &ends[ends.partition_point(|&at| at <= start)..ends.partition_point(|&at| at < end)];
            let evenly = (1..count).map(|index| start + part.length() / count * index);
            let mut cuts = Vec::from_iter([start].into_iter().chain(given.iter().copied()).chain(evenly));
            cuts.sort_unstable();
            // Ends that differ by only the rounding of a bearing would make cells of no worth.
            cuts.dedup_by(|next, kept| *next - *kept <= sliver / 1000);
            cuts.push(end);
            cells.extend(cuts.windows(2).map(|pair| Part { span: (pair[0], pair[1]), ..*part }));
        }
        let (first, length) = (cells[0].span.0, cells[cells.len() - 1].span.1 - cells[0].span.0);
        let slot_bits = (length / (4 * cells.len() as i64)).max(1).ilog2();
        let last_by = |slot: i64| cells.partition_point(|cell| cell.span.0 <= first + (slot << slot_bits)) as u32 - 1;
        let slots = (0..=length >> slot_bits).map(last_by).collect();
        Self { lanes: if parts.iter().any(|part| part.needs[1] > 0) { 2 } else { 1 }, cells, slots, slot_bits }
    }

    pub fn rows(&self) -> usize {
        self.lanes * self.cells.len()
    }

    pub fn need(&self, row: usize) -> u8 {
        self.cells[row % self.cells.len()].needs[row / self.cells.len()]
    }

    /// Returns the last cell that starts no later than the tick `at`, or else the first cell.
    #[inline]
    pub fn locate(&self, at: Tick) -> usize {
        let slot = ((at - self.cells[0].span.0).max(0) >> self.slot_bits) as usize;
        let mut cell = self.slots[slot.min(self.slots.len() - 1)] as usize;
        while self.cells.get(cell + 1).is_some_and(|next| next.span.0 <= at) {
            cell += 1;
        }
        cell
    }

    /// Returns each row that needs a viewer and that `span` overlaps, with the share of the row that is in `span`.
    pub fn shares_of(&self, span: TickSpan) -> impl Iterator<Item = (u32, f64)> {
        let (lane, (from, to)) = lanes::split_span(span);
        let met = self.cells.iter().enumerate().skip(self.locate(from)).take_while(move |(_, cell)| cell.span.0 < to);
        met.filter(move |(_, cell)| cell.span.1 > from && cell.needs[lane] > 0).map(move |(number, cell)| {
            let held = to.min(cell.span.1) - from.max(cell.span.0);
            ((lane * self.cells.len() + number) as u32, held as f64 / cell.length() as f64)
        })
    }

    /// Returns the rows and shares of [`Self::shares_of`] for all of `view`. Each row comes once.
    pub fn shares_in(&self, view: &Ticks) -> Vec<(u32, f64)> {
        let mut shares = Vec::from_iter(view.iter().flat_map(|&span| self.shares_of(span)));
        shares.dedup_by(|next, kept| {
            kept.1 += if next.0 == kept.0 { next.1 } else { 0.0 };
            next.0 == kept.0
        });
        shares
    }
}

/// Cells with a price on each row, per unit of the demand in it. Valuing a span takes two look-ups.
pub(super) struct PricedCells {
    pub cells: DemandCells,
    pub prices: Vec<f32>,
    /// For each row, the value of all the rows before it in its lane, and the value of one of its ticks.
    sums: Vec<(f64, f64)>,
}

impl PricedCells {
    pub fn new(cells: DemandCells, prices: Vec<f32>) -> Self {
        let mut sums = Vec::new();
        for lane in prices.chunks(cells.cells.len()) {
            let mut before = 0.0;
            for (cell, &price) in cells.cells.iter().zip(lane) {
                sums.push((before, f64::from(price) * cell.weight));
                before += f64::from(price) * cell.worth();
            }
        }
        Self { cells, prices, sums }
    }

    #[inline]
    pub fn value_of(&self, span: TickSpan) -> f64 {
        let (lane, (from, to)) = lanes::split_span(span);
        let up_to = |at: Tick| {
            let number = self.cells.locate(at);
            let (cell, (before, each)) = (&self.cells.cells[number], self.sums[lane * self.cells.cells.len() + number]);
            before + each * (at - cell.span.0).clamp(0, cell.length()) as f64
        };
        if lane < self.cells.lanes { up_to(to) - up_to(from) } else { 0.0 }
    }

    /// Returns what the cells are worth beyond the price of the viewers that they need, with every price multiplied by
    /// `scale`.
    pub fn surplus(&self, scale: f64) -> f64 {
        let of_cell = |(number, cell): (usize, &Part)| {
            let lanes = self.prices[number..].iter().step_by(self.cells.cells.len()).zip(cell.needs);
            cell.worth()
                * (1.0 - scale * lanes.map(|(&price, need)| f64::from(price) * f64::from(need)).sum::<f64>()).max(0.0)
        };
        self.cells.cells.iter().enumerate().map(of_cell).sum()
    }
}
