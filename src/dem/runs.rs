//! A set of the points of a lattice, kept as runs along its rows.

use super::Lattice;
use crate::error::{Result, fail};
use crate::message::option;
use crate::sight::terrain::Cell;
use crate::support::memory;
use crate::support::spans::{Span, Spans};

/// The most rows that one shape may cross, and the furthest column or row.
const MOST_ROWS: i64 = 20_000_000;
const FURTHEST: f64 = (1 << 30) as f64;

#[derive(Clone)]
pub(crate) struct Runs {
    step: [f64; 2],
    /// Each point is its [`key`].
    spans: Spans<i64>,
}

/// Keys are in order, row by row, and no run joins two rows.
fn key(column: i64, row: i64) -> i64 {
    (row << 32) + (1 << 31) + column
}

impl Runs {
    /// The points on the raster that some closed rings hold, by the even-odd rule. A point that is on a side belongs to
    /// the shape on its right or below it, so shapes that share a side share no point.
    pub(super) fn inside(sides: impl Iterator<Item = [Cell; 2]>, lattice: Lattice) -> Result<Self> {
        let (step, extent) = (lattice.step, lattice.extent());
        // The first line of the lattice that is at or past a position, once that is brought onto the raster.
        let line_from = |axis: usize, at: f64| {
            let line = (at.clamp(extent[axis][0], extent[axis][1]) / step[axis] - 1e-9).ceil();
            if line.abs() >= FURTHEST {
                fail!(
                    TooLarge,
                    "the points of an area would be too close together to count; raise {}",
                    option("area-spacing")
                );
            }
            Ok(line as i64)
        };
        let mut crossings = Vec::new();
        for [a, b] in sides {
            let (first, end) = (line_from(1, a[1].min(b[1]))?, line_from(1, a[1].max(b[1]))?);
            if end - first > MOST_ROWS {
                fail!(TooLarge, "an area has over {MOST_ROWS} rows of points; raise {}", option("area-spacing"));
            }
            memory::reserve(&mut crossings, (end - first) as usize)?;
            for row in first..end {
                let share = ((row as f64 * step[1] - a[1]) / (b[1] - a[1])).clamp(0.0, 1.0);
                crossings.push(key(line_from(0, a.toward(b, share)[0])?, row));
            }
        }
        crossings.sort_unstable();
        Ok(Self { step, spans: crossings.as_chunks().0.iter().map(|&[enters, leaves]| (enters, leaves)).collect() })
    }

    pub fn union_of(all: &[Self], lattice: Lattice) -> Result<Self> {
        Ok(Self { step: lattice.step, spans: Spans::union_of(all.iter().map(|runs| &runs.spans))? })
    }

    /// The other must be of the same lattice.
    pub fn minus(&self, other: &Self) -> Self {
        Self { step: self.step, spans: self.spans.minus(&other.spans) }
    }

    pub fn count(&self) -> usize {
        self.spans.measure() as usize
    }

    fn key_of(&self, cell: Cell) -> i64 {
        let [column, row] = [0, 1].map(|axis| (cell[axis] / self.step[axis]).round().clamp(-FURTHEST, FURTHEST) as i64);
        key(column, row)
    }

    /// Whether it has the point of the lattice that is nearest to a position.
    pub fn contains(&self, cell: Cell) -> bool {
        self.spans.contains(self.key_of(cell))
    }

    /// Row by row.
    pub fn cells(&self) -> Result<Vec<Cell>> {
        let mut cells = memory::with_capacity(self.count())?;
        let place = |key: i64| [(key & 0xffff_ffff) - (1 << 31), key >> 32];
        cells
            .extend(self.spans.members().map(|key| Cell([0, 1].map(|axis| place(key)[axis] as f64 * self.step[axis]))));
        Ok(cells)
    }
}

/// A number for each of some sets of cells, which may overlap.
pub(crate) struct ValuedRuns(Vec<(Span<i64>, f64)>);

impl ValuedRuns {
    /// The runs must be of the cell centres themselves.
    pub fn new(all: &[(Runs, f64)]) -> Result<Self> {
        let mut valued = Vec::new();
        for (runs, value) in all {
            memory::reserve(&mut valued, runs.spans.len())?;
            valued.extend(runs.spans.iter().map(|&span| (span, *value)));
        }
        valued.sort_by_key(|&(span, _)| span);
        Ok(Self(valued))
    }

    /// The least number of the sets that hold a cell centre.
    #[inline]
    pub fn least_at(&self, cell: Cell) -> Option<f64> {
        let (row, at) = (key(i32::MIN.into(), cell[1] as i64), key(cell[0] as i64, cell[1] as i64));
        let in_its_row = self.0[self.0.partition_point(|(span, _)| span.0 < row)..].iter();
        in_its_row
            .take_while(|(span, _)| span.0 <= at)
            .filter(|(span, _)| at < span.1)
            .map(|&(_, value)| value)
            .reduce(f64::min)
    }
}
