//! Reads a raster's surface in tiles, each with a pyramid of greatest heights, through a bounded cache.
//!
//! A *patch* is the square between four cell centres, over which the surface is bilinear.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use super::place::{Cell, Patch, floor, lerp};
use super::ray::{larger, smaller};
use crate::error::Result;
use crate::support::memory;
use crate::support::parallel::lock;
use crate::support::progress::Control;

/// A tile is `2^TOP` patches across, and level `k` of its pyramid has blocks that are `2^k` patches across.
pub(super) const TOP: usize = 7;
const SIDE: usize = 1 << TOP;

/// The most tiles kept for one raster: about 900 MiB, which is 16 km square on cells of 2 m.
const CAPACITY: usize = 4096;

/// The most tiles on a side of the square that one thread keeps locally. This must be a power of two.
const LOCAL_TILES: usize = 32;

/// A grid of heights in metres.
pub(crate) trait Heights: Send + Sync {
    /// Returns the least and the greatest position that is on the grid, for each axis.
    fn extent(&self) -> [[f64; 2]; 2];

    /// Reads a window of cells, row by row, with NaN for a void. Cells past an edge repeat the edge.
    fn window(&self, corner: [i64; 2], size: [usize; 2]) -> Result<Vec<f64>>;

    /// Returns the values among `heights` that probably stand for missing data. `heights` is a window `width` across.
    fn suspects(&self, heights: &[f64], width: usize) -> Vec<f64>;

    /// Returns the cache of this grid's tiles.
    fn tiles(&self) -> &Tiles;
}

pub(super) struct Tile {
    key: [i64; 2],
    /// The heights at `SIDE + 1` rows of `SIDE + 1` cell centres.
    heights: Vec<f64>,
    /// The levels, coarsest first. Each block has its greatest height, or infinity for a void.
    pyramid: Vec<f32>,
    suspects: Vec<f64>,
}

/// Returns the index at which `level` starts in a pyramid.
#[inline(always)]
const fn level_start(level: usize) -> usize {
    ((1 << (2 * (TOP - level))) - 1) / 3
}

impl Tile {
    fn load(grid: &dyn Heights, key: [i64; 2]) -> Result<Self> {
        let heights = grid.window(key.map(|k| k << TOP), [SIDE + 1; 2])?;
        let ceilings = memory::collect(heights.iter().map(|&z| match z as f32 {
            _ if z.is_nan() => f32::INFINITY,
            near if f64::from(near) < z => near.next_up(),
            near => near,
        }))?;
        let mut pyramid = memory::collect(std::iter::repeat_n(0.0, level_start(0) + SIDE * SIDE))?;
        let highest = |values: &[f32], at: usize, width: usize| {
            let larger = |a: f32, b: f32| if a > b { a } else { b };
            larger(larger(values[at], values[at + 1]), larger(values[at + width], values[at + width + 1]))
        };
        for level in 0..=TOP {
            let across = SIDE >> level;
            for row in 0..across {
                for column in 0..across {
                    pyramid[level_start(level) + row * across + column] = match level {
                        0 => highest(&ceilings, row * (SIDE + 1) + column, SIDE + 1),
                        _ => highest(&pyramid, level_start(level - 1) + 4 * row * across + 2 * column, 2 * across),
                    };
                }
            }
        }
        Ok(Self { key, suspects: grid.suspects(&heights, SIDE + 1), heights, pyramid })
    }

    /// Returns the greatest height in the block of `level` that holds `patch`.
    #[inline(always)]
    pub fn ceiling(&self, level: usize, Patch(patch): Patch) -> f64 {
        let [column, row] = patch.map(|k| (k as usize % SIDE) >> level);
        self.pyramid[level_start(level) + (row << (TOP - level)) + column].into()
    }

    /// Returns the heights at the corners of `patch`, row by row.
    #[inline(always)]
    pub fn corners(&self, Patch(patch): Patch) -> [f64; 4] {
        let at = patch[1] as usize % SIDE * (SIDE + 1) + patch[0] as usize % SIDE;
        [self.heights[at], self.heights[at + 1], self.heights[at + SIDE + 1], self.heights[at + SIDE + 2]]
    }
}

/// The most recently used tiles of one grid, shared by all threads.
#[derive(Default)]
pub(crate) struct Tiles(Mutex<TileCache>);

#[derive(Default)]
struct TileCache {
    tiles: HashMap<[i64; 2], (Arc<Tile>, u64)>,
    clock: u64,
}

impl TileCache {
    fn take(&mut self, key: [i64; 2]) -> Option<Arc<Tile>> {
        self.clock += 1;
        let (tile, used) = self.tiles.get_mut(&key)?;
        *used = self.clock;
        Some(tile.clone())
    }

    fn put(&mut self, tile: Arc<Tile>) {
        if self.tiles.len() >= CAPACITY {
            let mut times: Vec<u64> = self.tiles.values().map(|&(_, used)| used).collect();
            let cut = *times.select_nth_unstable(CAPACITY / 8).1;
            self.tiles.retain(|_, &mut (_, used)| used > cut);
        }
        self.tiles.insert(tile.key, (tile, self.clock));
    }
}

/// One thread's reader of a grid. It keeps tiles locally, so that most look-ups take no lock.
pub(super) struct Surface<'a, 'c> {
    grid: &'a dyn Heights,
    control: &'a Control<'c>,
    pub extent: [[f64; 2]; 2],
    /// The suspected nodata values of the tiles that have been used.
    suspects_met: &'a Mutex<Vec<f64>>,
    /// A square of slots, `2^bits` on a side. A tile's slot is its column and row modulo that size.
    local_tiles: Box<[Option<Arc<Tile>>]>,
    bits: u32,
}

impl<'a, 'c> Surface<'a, 'c> {
    pub fn new(grid: &'a dyn Heights, suspects_met: &'a Mutex<Vec<f64>>, control: &'a Control<'c>) -> Self {
        let extent = grid.extent();
        let tiles = extent.iter().map(|[least, most]| (most - least) / SIDE as f64 + 2.0).fold(1.0, f64::max);
        let bits = (tiles as usize).min(LOCAL_TILES).next_power_of_two().ilog2();
        Self { grid, suspects_met, control, extent, local_tiles: vec![None; 1 << (2 * bits)].into(), bits }
    }

    /// Returns a height that the surface is nowhere above, in the box from `least` to `most`. The height is infinite
    /// over a void, and for a box so large that tiles would be read for it alone.
    #[inline]
    pub fn ceiling(&mut self, least: Cell, most: Cell) -> Result<f64> {
        let least = [0, 1].map(|axis| larger(least[axis], self.extent[axis][0]));
        let most = [0, 1].map(|axis| smaller(most[axis], self.extent[axis][1]));
        if least[0] > most[0] || least[1] > most[1] {
            return Ok(f64::NEG_INFINITY);
        }
        let (first, last) = (least.map(floor), most.map(floor));
        if first == last {
            let patch = Patch(first);
            let corners = self.tile(patch)?.corners(patch);
            let ([u0, v0], [u1, v1]) = (Cell(least).within(patch), Cell(most).within(patch));
            let heights = [[u0, v0], [u1, v0], [u0, v1], [u1, v1]].map(|at| bilinear(corners, at));
            return Ok(if heights[0].is_nan() { f64::INFINITY } else { heights.into_iter().fold(heights[0], larger) });
        }
        // At this level the box lies in two blocks each way, at most.
        let across = (last[0] - first[0]).max(last[1] - first[1]) as u64;
        let level = across.next_power_of_two().trailing_zeros() as usize;
        if level >= TOP {
            return Ok(f64::INFINITY);
        }
        let mut ceiling = f64::NEG_INFINITY;
        for patch in [first, [last[0], first[1]], [first[0], last[1]], last].map(Patch) {
            ceiling = larger(self.tile(patch)?.ceiling(level, patch), ceiling);
        }
        Ok(ceiling)
    }

    /// Returns the heights at the corners of `patch`, row by row.
    #[inline(always)]
    pub fn corners(&mut self, patch: Patch) -> Result<[f64; 4]> {
        Ok(self.tile(patch)?.corners(patch))
    }

    /// Returns the tile that holds `patch`.
    #[inline(always)]
    pub fn tile(&mut self, Patch(patch): Patch) -> Result<&Tile> {
        let key = patch.map(|k| k >> TOP);
        let [column, row] = key.map(|k| k as usize & ((1 << self.bits) - 1));
        let slot = &mut self.local_tiles[row << self.bits | column];
        slot.take_if(|tile| tile.key != key);
        Ok(match slot {
            Some(tile) => tile,
            None => {
                let tile = slot.insert(fetch(self.grid, key, self.control)?);
                for suspect in &tile.suspects {
                    let mut suspects_met = lock(self.suspects_met);
                    if !suspects_met.contains(suspect) {
                        suspects_met.push(*suspect);
                    }
                }
                tile
            }
        })
    }
}

/// Returns the height at `[u, v]` within a patch that has the given corners. The result is NaN if any corner is.
#[inline(always)]
pub(super) fn bilinear([a, b, c, d]: [f64; 4], [u, v]: [f64; 2]) -> f64 {
    lerp(lerp(a, b, u), lerp(c, d, u), v)
}

#[cold]
fn fetch(grid: &dyn Heights, key: [i64; 2], control: &Control) -> Result<Arc<Tile>> {
    if let Some(tile) = lock(&grid.tiles().0).take(key) {
        return Ok(tile);
    }
    control.tick()?;
    let tile = Arc::new(Tile::load(grid, key)?);
    lock(&grid.tiles().0).put(tile.clone());
    Ok(tile)
}
