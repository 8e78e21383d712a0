//! A rich cover written out mast by mast, less what no cheapest cover needs.
//!
//! - Of a mast's cameras, only those are kept whose rows no other one of them holds.
//! - A mast is needless if another costs no more, meets its rows, and has a camera as good as each of its own.
//!   Where a row may need `k` masts, it takes `k` such others, each the shortest of its site. A cover with the
//!   needless mast then either lacks one of them, or meets its rows without it.

use std::ops::Range;

use crate::cover::Columns;
use crate::error::Result;
use crate::support::memory;
use crate::support::progress::Control;
use crate::support::spans::Spans;

/// All lists of rows are in increasing order.
pub(super) struct Table<'a> {
    pub columns: Columns<'a>,
    pub needs: Vec<u8>,
    /// For each row, whether a camera can meet it.
    pub is_aimed: Vec<bool>,
    /// In the order of their columns.
    pub masts: Vec<Mast>,
    /// For each row, the places in `masts` of those that can meet it.
    pub masts_of: Vec<Vec<u32>>,
    /// What it took to make.
    pub work: f64,
}

#[derive(Default)]
pub(super) struct Mast {
    pub column: u32,
    pub cost: f64,
    /// The rows that it meets by itself, and those that it or its cameras can.
    pub rows: Vec<u32>,
    pub reach: Vec<u32>,
    pub cameras: Vec<Camera>,
    /// `reach`, hashed to bits. A subset has no bit that its superset lacks.
    signature: u128,
}

pub(super) struct Camera {
    pub column: u32,
    pub rows: Vec<u32>,
}

/// Visits each mast of a row, with the bearings for a row of cameras. It may come twice, where they pass north.
pub(super) fn each_mast(columns: Columns, row: &Spans<u32>, mut visit: impl FnMut(u32, Range<u32>)) {
    for &(mut from, to) in row.iter() {
        while from < to {
            let (mast, bearing) = columns.split(from);
            let bearings = bearing.map_or(0..0, |first| first..columns.bearings.min(first + (to - from)));
            from += (bearings.len() as u32).max(1);
            visit(mast, bearings);
        }
    }
}

fn is_subset(small: &[u32], large: &[u32]) -> bool {
    let mut rest = large.iter();
    small.len() <= large.len() && small.iter().all(|member| rest.find(|&other| other >= member) == Some(member))
}

impl Mast {
    /// `runs` has each row that it can meet, and the bearings that do.
    fn new(columns: Columns, column: u32, runs: &[(u32, Range<u32>)]) -> Self {
        let mut reach = Vec::from_iter(runs.iter().map(|run| run.0));
        reach.dedup();
        Self {
            column,
            cost: columns.cost_of(column),
            rows: runs.iter().filter(|run| run.1.is_empty()).map(|run| run.0).collect(),
            signature: reach.iter().fold(0, |bits, row| bits | 1 << (row % 128)),
            reach,
            cameras: Vec::new(),
        }
    }

    /// A camera is worth having only between a bearing where a run starts and the next where one stops. The middle
    /// one of those has the most room on both sides.
    fn aim_cameras(&mut self, columns: Columns, runs: &[(u32, Range<u32>)], kept: &[u32]) {
        let aimed = runs.iter().filter(|run| !run.1.is_empty());
        let mut walls = Vec::from_iter(aimed.flat_map(|run| [(run.1.start, true), (run.1.end, false)]));
        walls.sort_unstable();
        let camera = |bearing: u32| Camera {
            column: columns.camera(self.column, bearing),
            rows: runs.iter().filter(|run| run.1.contains(&bearing)).map(|run| run.0).collect(),
        };
        let peaks = walls.windows(2).filter(|pair| pair[0].1 && !pair[1].1);
        let mut peaks = Vec::from_iter(peaks.map(|pair| camera((pair[0].0 + pair[1].0 - 1) / 2)));
        peaks.sort_by_key(|camera| std::cmp::Reverse(camera.rows.len()));
        let own = [0, columns.bearings].map(|end| kept.partition_point(|&at| at < columns.camera(self.column, end)));
        let mut cameras = Vec::from_iter(kept[own[0]..own[1]].iter().flat_map(|&at| columns.split(at).1).map(camera));
        for peak in peaks {
            if !cameras.iter().any(|other| is_subset(&peak.rows, &other.rows)) {
                cameras.push(peak);
            }
        }
        self.cameras = cameras;
    }

    fn serves_for(&self, other: &Self) -> bool {
        let is_matched = |camera: &Camera| self.cameras.iter().any(|own| is_subset(&camera.rows, &own.rows));
        other.signature & !self.signature == 0
            && self.cost <= other.cost
            && is_subset(&other.reach, &self.reach)
            && (self.rows.len() == self.reach.len() || is_subset(&other.rows, &self.rows))
            && other.cameras.iter().all(is_matched)
    }
}

impl<'a> Table<'a> {
    /// The columns of `kept` are all in it.
    pub fn new(
        columns: Columns<'a>,
        rows: &[(Spans<u32>, u8)],
        hits: &[u32],
        kept: &[u32],
        control: &Control,
    ) -> Result<Self> {
        let mut runs = memory::collect(std::iter::repeat_n(Vec::new(), columns.costs.len()))?;
        let mut entries = 0;
        for (index, (row, _)) in (0..).zip(rows) {
            control.tick()?;
            each_mast(columns, row, |mast, bearings| {
                runs[mast as usize].push((index, bearings));
                entries += 1;
            });
            if index % 64 == 63 {
                memory::headroom(32 * entries)?;
            }
        }
        let mut masts = Vec::new();
        for (column, runs) in (0..).zip(runs) {
            if !runs.is_empty() || kept.binary_search(&column).is_ok() {
                let mut mast = Mast::new(columns, column, &runs);
                if columns.bearings > 0 {
                    mast.aim_cameras(columns, &runs, kept);
                }
                memory::push(&mut masts, mast)?;
            }
        }
        let mut table = Self {
            columns,
            needs: rows.iter().map(|row| row.1).collect(),
            is_aimed: rows.iter().map(|row| columns.split(row.0[row.0.len() - 1].1 - 1).1.is_some()).collect(),
            masts: Vec::new(),
            masts_of: vec![Vec::new(); rows.len()],
            work: entries as f64 * if columns.bearings > 0 { 0.15 } else { 0.04 },
        };
        table.keep_the_useful(masts, hits, kept, control)?;
        Ok(table)
    }

    fn keep_the_useful(&mut self, mut masts: Vec<Mast>, hits: &[u32], kept: &[u32], control: &Control) -> Result<()> {
        let columns = self.columns;
        let mut shortest = vec![u32::MAX; columns.costs.len()];
        masts.iter().rev().for_each(|mast| shortest[columns.site_of(mast.column) as usize] = mast.column);
        let is_kept = |mast: &Mast| kept.binary_search(&mast.column).is_ok();
        masts.sort_by_cached_key(|mast| {
            let merit = (mast.reach.len(), !mast.cost.to_bits(), is_kept(mast), hits[mast.column as usize]);
            (std::cmp::Reverse(merit), mast.column)
        });
        for (count, mast) in masts.into_iter().enumerate() {
            if count % 256 == 255 {
                control.tick()?;
            }
            let rivals = mast.reach.iter().map(|&row| &self.masts_of[row as usize]).min_by_key(|rivals| rivals.len());
            let need = mast.reach.iter().map(|&row| self.needs[row as usize]).max().unwrap_or(1);
            let (site, mut stand_ins) = (columns.site_of(mast.column), 0);
            let is_needless = rivals.into_iter().flatten().map(|&rival| &self.masts[rival as usize]).any(|rival| {
                self.work += 0.004;
                let own = columns.site_of(rival.column);
                let counts = own == site || shortest[own as usize] == rival.column;
                if counts && rival.serves_for(&mast) {
                    stand_ins += if own == site { need } else { 1 };
                }
                stand_ins >= need
            });
            if !is_needless || is_kept(&mast) {
                mast.reach.iter().for_each(|&row| self.masts_of[row as usize].push(self.masts.len() as u32));
                self.masts.push(mast);
            }
        }
        self.masts.sort_unstable_by_key(|mast| mast.column);
        self.masts_of.iter_mut().for_each(Vec::clear);
        for (place, mast) in (0..).zip(&self.masts) {
            mast.reach.iter().for_each(|&row| self.masts_of[row as usize].push(place));
        }
        Ok(())
    }

    /// The place in `masts` of a column that was kept, and for a camera its place on the mast.
    pub fn place_of(&self, column: u32) -> (usize, Option<usize>) {
        let place = self.masts.partition_point(|mast| mast.column < self.columns.split(column).0);
        (place, self.masts[place].cameras.iter().position(|camera| camera.column == column))
    }
}
