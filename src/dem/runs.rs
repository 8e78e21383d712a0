//! Sets of lattice points, run-length encoded along the lattice's rows.

use super::Lattice;
use crate::error::{Result, fail};
use crate::message::option;
use crate::sight::terrain::Cell;
use crate::support::memory;
use crate::support::spans::{Span, Spans};

/// The most rows that one side of a shape may cross.
const MOST_ROWS: i64 = 20_000_000;
/// The limit on the magnitude of a column or a row.
const FURTHEST: f64 = (1 << 30) as f64;

#[derive(Clone)]
pub(crate) struct Runs {
    step: [f64; 2],
    /// The runs, in which each point is represented by its [`key`].
    spans: Spans<i64>,
}

/// Packs a point into one integer. Keys are in row-major order, and no run joins two rows.
fn key(column: i64, row: i64) -> i64 {
    (row << 32) + (1 << 31) + column
}

impl Runs {
    /// Returns the points of `lattice` that are on the raster and inside the closed rings that `sides` form, by the
    /// even-odd rule. A point on a side belongs to the shape on its right or below it, so shapes that share a side
    /// share no point.
    pub(super) fn inside(sides: impl Iterator<Item = [Cell; 2]>, lattice: Lattice) -> Result<Self> {
        let (step, extent) = (lattice.step, lattice.extent());
        // This gives the lattice's first column or row at or past a position, after clamping the position to the
        // raster.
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

    /// Returns the points that are not in `other`, which must be on the same lattice.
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

    /// Returns whether the set has the lattice point that is nearest to `cell`.
    pub fn contains(&self, cell: Cell) -> bool {
        self.spans.contains(self.key_of(cell))
    }

    /// Returns the cell positions of the points, row by row.
    pub fn cells(&self) -> Result<Vec<Cell>> {
        let mut cells = memory::with_capacity(self.count())?;
        let place = |key: i64| [(key & 0xffff_ffff) - (1 << 31), key >> 32];
        cells
            .extend(self.spans.members().map(|key| Cell([0, 1].map(|axis| place(key)[axis] as f64 * self.step[axis]))));
        Ok(cells)
    }
}

/// Sets of cells, which may overlap, each with a value.
pub(crate) struct ValuedRuns(Vec<(Span<i64>, f64)>);

impl ValuedRuns {
    /// Combines sets with their values. Each set must be on the lattice of all cell centres.
    pub fn new(all: &[(Runs, f64)]) -> Result<Self> {
        let mut valued = Vec::new();
        for (runs, value) in all {
            memory::reserve(&mut valued, runs.spans.len())?;
            valued.extend(runs.spans.iter().map(|&span| (span, *value)));
        }
        valued.sort_by_key(|&(span, _)| span);
        Ok(Self(valued))
    }

    /// Returns the least value among the sets that hold the cell centre `cell`.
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
