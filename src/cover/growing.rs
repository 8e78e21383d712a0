//! A cover that gains rows as it is solved, and may be too hard to prove.

use super::hard::HardCover;
use super::rich::RichCover;
use super::{Limit, Solution};
use crate::error::Result;
use crate::support::progress::Control;
use crate::support::spans::Spans;

/// What a search is for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Aim {
    /// To meet the new rows at no more cost.
    Repair,
    /// To cost as little as can be.
    Cheapen,
}

/// What there is to choose from. The first columns are masts. After them come the cameras, mast by mast, and a
/// cover that has a camera has its mast too.
#[derive(Clone, Copy)]
pub(crate) struct Columns<'a> {
    /// Of each mast.
    pub costs: &'a [f64],
    /// Where a row may need several masts: the site of each. A site takes one mast, and its taller ones come later.
    pub sites: Option<&'a [u32]>,
    /// How many cameras each mast could carry.
    pub bearings: u32,
    pub camera_cost: f64,
}

impl<'a> Columns<'a> {
    pub fn of_masts(costs: &'a [f64]) -> Self {
        Self { costs, sites: None, bearings: 0, camera_cost: 0.0 }
    }

    pub fn camera(self, mast: u32, bearing: u32) -> u32 {
        self.costs.len() as u32 + mast * self.bearings + bearing
    }

    /// A column's mast, and for a camera its bearing.
    pub fn split(self, column: u32) -> (u32, Option<u32>) {
        match column.checked_sub(self.costs.len() as u32) {
            Some(camera) => (camera / self.bearings, Some(camera % self.bearings)),
            None => (column, None),
        }
    }

    pub fn site_of(self, mast: u32) -> u32 {
        self.sites.map_or(mast, |sites| sites[mast as usize])
    }

    pub fn cost_of(self, column: u32) -> f64 {
        self.costs.get(column as usize).copied().unwrap_or(self.camera_cost)
    }

    pub fn cost(self, columns: &[u32]) -> f64 {
        columns.iter().fold(0.0, |sum, &column| sum + self.cost_of(column))
    }

    /// A cover of these with no rows yet.
    pub fn cover(self, threads: usize) -> Result<Box<dyn GrowingCover + 'a>> {
        Ok(match self.sites.is_none() && self.bearings == 0 {
            true => Box::new(HardCover::new(self.costs, threads)?),
            false => Box::new(RichCover::new(self)?),
        })
    }
}

/// A local search finds covers, and HiGHS finds bounds. All lists of columns are in increasing order.
pub(crate) trait GrowingCover {
    /// Requires `need` of these columns, which must be on that many sites. A row with a camera needs one.
    fn add_row(&mut self, columns: Spans<u32>, need: u8);

    /// `columns`, and enough others to meet every row.
    fn completed(&mut self, columns: &[u32], control: &Control) -> Result<Vec<u32>>;

    /// A cover that is found from `start`, and is like it wherever that costs no more. `limit` is for each
    /// hundred rows that the reductions leave.
    fn search(&mut self, start: &[u32], aim: Aim, limit: Limit, control: &Control) -> Result<Vec<u32>>;

    /// A bound, and the best cover that is found on the way to it from `start`.
    fn prove(&mut self, start: &[u32], limit: Limit, control: &Control) -> Result<Solution>;

    /// A cover that costs no more than `cover`, and is as like `anchor` as is easily made.
    fn drawn_to(&self, _anchor: &[u32], cover: Vec<u32>) -> Vec<u32> {
        cover
    }

    /// All that it has done, as for [`Limit::work`].
    fn work(&self) -> f64;
}

/// Whether one row's columns are all in another.
pub(super) fn is_within(small: &Spans<u32>, large: &Spans<u32>) -> bool {
    small[0].0 >= large[0].0 && small[small.len() - 1].1 <= large[large.len() - 1].1 && large.holds(small)
}
