//! Finds the best bearings for any number of cameras on one mast.
//!
//! What the mast sees lies round it on a circle, in *pieces*. Each piece has a worth, and the bearings that would frame
//! it. A camera frames a run of pieces. Once the circle is cut open, the best `k` runs from any piece onward either
//! skip that piece, or start with it and go on with the best `k - 1`. The result is exact if the circle is cut in turn
//! at each piece that could start a run across one chosen place.
//!
//! A *panorama* holds what is worth seeing from one mast, by direction.

use super::model::{BEARINGS, Bearings, Camera};

/// The number of bearings that frame a direction is `fov` rounded down, or one more. So there are two slots for each
/// first bearing.
const SLOTS: usize = 2 * BEARINGS as usize;

/// Whether to try each place where the circle could be cut, or only the likeliest.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Care {
    Quick,
    Exact,
}

/// Everything that the same bearings, `first` to `last`, would frame. Bearings run on past north for a second turn.
#[derive(Clone, Copy)]
struct PanoramaPiece {
    first: u16,
    last: u16,
    /// The first piece that a camera leaves out if its run starts with this piece.
    next: usize,
    worth_before: f64,
}

/// What is worth seeing from one mast, by direction. One panorama is reused for one mast after another.
pub(super) struct Panorama {
    width: u16,
    slots: Vec<f64>,
    is_used: [u64; SLOTS.div_ceil(64)],
    /// The worth of what a camera frames at any bearing, such as the mast's own foot.
    anywhere: f64,
    /// The slots that are used, listed for two turns of the circle.
    pieces: Vec<PanoramaPiece>,
    /// For 1, 2 and more cameras: the most that they see, and where the circle was cut for that.
    best: Vec<(f64, usize)>,
    /// For each number of cameras, the most that they see from each piece onward.
    table: Vec<f64>,
    /// How many entries of the table have been worked out.
    pub steps: usize,
}

impl Panorama {
    pub fn new(fov: f64) -> Self {
        Self {
            width: fov as u16,
            slots: vec![0.0; SLOTS],
            is_used: Default::default(),
            anywhere: 0.0,
            pieces: Vec::new(),
            best: Vec::new(),
            table: Vec::new(),
            steps: 0,
        }
    }

    /// Adds `worth` that `bearings` would frame. What lies so near the mast that more bearings than usual frame it
    /// counts as framed by all, which never underestimates.
    #[inline]
    pub fn add(&mut self, bearings: Bearings, worth: f64) {
        if bearings.count > self.width + 1 || bearings.count == BEARINGS {
            self.anywhere += worth;
        } else if worth > 0.0 {
            let slot = 2 * usize::from(bearings.first) + usize::from(bearings.count > self.width);
            self.slots[slot] += worth;
            self.is_used[slot / 64] |= 1 << (slot % 64);
        }
    }

    /// Returns the greatest worth that 1, 2 and up to `most` cameras see of all that has been added, and then forgets
    /// what was added. The list ends at the number of cameras that sees everything.
    pub fn aim(&mut self, most: usize, care: Care) -> impl Iterator<Item = f64> {
        let anywhere = std::mem::take(&mut self.anywhere);
        self.gather_pieces();
        self.best.clear();
        if self.pieces.is_empty() {
            self.best.extend((anywhere > 0.0 && most > 0).then_some((0.0, 0)));
        }
        let mut most = most;
        for start in self.starts(care) {
            self.fill_table(start, most);
            let row = self.pieces.len() / 2 + 1;
            let found = self.table.len() / row - 1;
            self.best.resize(found, (0.0, start));
            for (best, cameras) in self.best.iter_mut().zip(1..) {
                *best = if self.table[cameras * row] > best.0 { (self.table[cameras * row], start) } else { *best };
            }
            most = found;
        }
        self.best.iter().map(move |best| best.0 + anywhere)
    }

    /// Returns the best `count` cameras, where `count` is one of the numbers that [`Self::aim`] last covered. Each
    /// camera has as much room on both sides as possible.
    pub fn cameras(&mut self, count: usize) -> Vec<Camera> {
        if self.pieces.is_empty() {
            return vec![Camera::level(0)];
        }
        let (start, pieces) = (self.best[count - 1].1, self.pieces.len() / 2);
        self.fill_table(start, count);
        let (mut cameras, mut left, mut at) = (Vec::new(), self.table.len() / (pieces + 1) - 1, 0);
        while left > 0 && at < pieces {
            let seen = &self.table[left * (pieces + 1)..];
            if seen[at] > seen[at + 1] {
                let end = self.pieces[start + at].next.min(start + pieces);
                let (least, most) = (self.pieces[end - 1].first, self.pieces[start + at].last);
                cameras.push(Camera::level((least + most) / 2 % BEARINGS));
                (left, at) = (left - 1, end - start);
            } else {
                at += 1;
            }
        }
        cameras.sort_unstable();
        cameras
    }

    fn gather_pieces(&mut self) {
        self.pieces.clear();
        let mut worth_before = 0.0;
        for word in 0..self.is_used.len() {
            let mut bits = std::mem::take(&mut self.is_used[word]);
            while bits != 0 {
                let slot = 64 * word + bits.trailing_zeros() as usize;
                let first = (slot / 2) as u16;
                self.pieces.push(PanoramaPiece {
                    first,
                    last: first + self.width - 1 + slot as u16 % 2,
                    next: 0,
                    worth_before,
                });
                worth_before += std::mem::take(&mut self.slots[slot]);
                bits &= bits - 1;
            }
        }
        let count = self.pieces.len();
        self.pieces.extend_from_within(..);
        for piece in &mut self.pieces[count..] {
            (piece.first, piece.last) = (piece.first + BEARINGS, piece.last + BEARINGS);
            piece.worth_before += worth_before;
        }
        let mut next = 0;
        for at in 0..2 * count {
            while next < 2 * count && self.pieces[next].first <= self.pieces[at].last {
                next += 1;
            }
            self.pieces[at].next = next;
        }
        self.steps += 8 * count + 20;
    }

    /// Returns where to cut the circle: at the piece that the fewest runs from earlier pieces reach and, if `care` is
    /// exact, at each of those earlier pieces.
    fn starts(&self, care: Care) -> Vec<usize> {
        let count = self.pieces.len() / 2;
        let (mut earliest, mut fewest) = (0, 0..2 * count);
        for at in count..2 * count {
            earliest = (earliest.max(at + 1 - count)..=at).find(|&other| self.pieces[other].next > at).unwrap_or(at);
            fewest = if at + 1 - earliest < fewest.len() { earliest..at + 1 } else { fewest };
        }
        fewest.rev().take(if care == Care::Exact { count } else { 1 }).map(|at| at % count).collect()
    }

    /// Fills a row for each number of cameras from 0, until everything is seen or there are `most` cameras.
    fn fill_table(&mut self, start: usize, most: usize) {
        let count = self.pieces.len() / 2;
        let pieces = &self.pieces[start..=start + count];
        let total = pieces[count].worth_before - pieces[0].worth_before;
        self.table.clear();
        self.table.resize(count + 1, 0.0);
        for cameras in 1..=most {
            self.table.resize((cameras + 1) * (count + 1), 0.0);
            let (with_fewer, row) = self.table[(cameras - 1) * (count + 1)..].split_at_mut(count + 1);
            for at in (0..count).rev() {
                let end = (pieces[at].next - start).min(count);
                let starting_here = pieces[end].worth_before - pieces[at].worth_before + with_fewer[end];
                row[at] = if starting_here > row[at + 1] { starting_here } else { row[at + 1] };
            }
            self.steps += count;
            if row[0] >= total * (1.0 - 1e-13) {
                break;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn panorama_of(fov: f64, directions: &[(f64, f64)]) -> Panorama {
        let mut panorama = Panorama::new(fov);
        for &(direction, worth) in directions {
            panorama.add(Bearings::between(direction - fov / 2.0, direction + fov / 2.0), worth);
        }
        panorama
    }

    #[test]
    fn a_whole_ring_takes_as_many_cameras_as_go_round() {
        let ring = Vec::from_iter((0..1440).map(|step| (0.1 + f64::from(step) / 4.0, 1.0)));
        // Whole degrees let cameras of 50.5° be only 50° apart.
        let counts =
            [90.0, 45.0, 10.0, 1.0, 360.0, 50.5].map(|fov| panorama_of(fov, &ring).aim(999, Care::Exact).count());
        assert_eq!(counts, [4, 8, 36, 360, 1, 8]);
    }

    #[test]
    fn two_cameras_see_as_much_as_the_best_of_every_pair_of_bearings() {
        let mut rng = fastrand::Rng::with_seed(2);
        for case in 0..40 {
            let fov = [7.0, 33.5, 100.0, 171.2][case % 4];
            let directions = Vec::from_iter((0..1 + case).map(|_| (360.0 * rng.f64(), f64::from(rng.u8(1..9)))));
            let seen_by = |bearings: &[u16]| {
                let off =
                    |direction: f64, bearing: u16| ((direction - f64::from(bearing) + 540.0) % 360.0 - 180.0).abs();
                let framed =
                    directions.iter().filter(|target| bearings.iter().any(|&to| off(target.0, to) <= fov / 2.0));
                framed.map(|target| target.1).sum::<f64>()
            };
            let pairs = (0..360).flat_map(|a| (0..=a).map(move |b| [a, b]));
            let most = pairs.map(|pair| seen_by(&pair)).fold(0.0, f64::max);
            let mut panorama = panorama_of(fov, &directions);
            let found = Vec::from_iter(panorama.aim(2, Care::Exact));
            let bearings = Vec::from_iter(panorama.cameras(found.len()).iter().map(|camera| camera.bearing));
            assert_eq!([found[found.len() - 1], seen_by(&bearings)], [most; 2], "case {case}");
        }
    }
}
