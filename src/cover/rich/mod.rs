//! A growing cover in which a row may need masts on several sites, or a camera on a mast.

mod proof;
mod search;
mod table;

use super::growing::{Aim, Columns, GrowingCover, is_within};
use super::{Limit, Solution};
use crate::error::Result;
use crate::support::memory;
use crate::support::progress::Control;
use crate::support::spans::Spans;
use search::Search;
use table::Table;

pub(super) struct RichCover<'a> {
    columns: Columns<'a>,
    /// Each row's columns, and how many of them it needs. None follows from another.
    rows: Vec<(Spans<u32>, u8)>,
    /// For each mast, how many rows it could have met. Of masts that serve alike, one with more is the safer choice.
    hits: Vec<u32>,
    /// No cover costs less.
    bound: f64,
    searches: u64,
    work: f64,
}

impl<'a> RichCover<'a> {
    pub fn new(columns: Columns<'a>) -> Result<Self> {
        let hits = memory::collect(std::iter::repeat_n(0, columns.costs.len()))?;
        Ok(Self { columns, rows: Vec::new(), hits, bound: 0.0, searches: 0, work: 0.0 })
    }

    fn table(&mut self, kept: &[u32], control: &Control) -> Result<Table<'a>> {
        let table = Table::new(self.columns, &self.rows, &self.hits, kept, control)?;
        self.work += table.work;
        Ok(table)
    }
}

impl GrowingCover for RichCover<'_> {
    fn add_row(&mut self, columns: Spans<u32>, need: u8) {
        table::each_mast(self.columns, &columns, |mast, _| self.hits[mast as usize] += 1);
        if !self.rows.iter().any(|(known, own)| *own >= need && is_within(known, &columns)) {
            self.rows.retain(|(known, own)| *own > need || !is_within(&columns, known));
            self.rows.push((columns, need));
        }
    }

    fn completed(&mut self, columns: &[u32], control: &Control) -> Result<Vec<u32>> {
        Ok(Search::completing(&self.table(columns, control)?, columns, 0).columns())
    }

    fn search(&mut self, start: &[u32], aim: Aim, limit: Limit, control: &Control) -> Result<Vec<u32>> {
        let (table, rows) = (self.table(start, control)?, self.rows.len() as f64 / 100.0);
        let enough = if aim == Aim::Repair { self.columns.cost(start).max(self.bound) } else { self.bound };
        let limit = Limit { work: 2.0 * limit.work * rows, ..limit };
        self.searches += 1;
        let (found, work) = Search::completing(&table, start, self.searches).cheapen(enough, limit, control)?;
        self.work += work;
        Ok(found)
    }

    fn prove(&mut self, start: &[u32], limit: Limit, control: &Control) -> Result<Solution> {
        let table = self.table(start, control)?;
        let found = proof::prove(&table, Search::completing(&table, start, 0).columns(), limit, control)?;
        (self.bound, self.work) = (self.bound.max(found.bound), self.work + found.work);
        Ok(found)
    }

    fn work(&self) -> f64 {
        self.work
    }
}
