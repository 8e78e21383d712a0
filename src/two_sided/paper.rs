//! The paper's own pipeline, in O(n²): boundary points, witnesses, `L(x)` and `R(x)`, and two greedy
//! passes. It gives the same guards as [`solve`](super::solve).
//!
//! Where the paper's pseudocode and its definitions differ, this follows the definitions.

use super::{Bits, Guards, directions};
use crate::chain::{self, MAX_SAMPLES, mix};
use crate::error::{Number, Result, fail};
use crate::options::Sides;
use crate::sight::graze::{Point, blocks, crossing, lift};
use crate::support::memory;

/// The most vertices that the quadratic steps accept. They take some tens of seconds at this size.
pub const MAX_VERTICES: usize = 100_000;

/// A point inside an edge that stands in for the rest of it (the paper's Lemma 2).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Witness {
    /// Its distance along the chain.
    pub distance: f64,
    /// `L(x)`: the leftmost vertex that sees it.
    pub leftmost: usize,
    /// `R(x)`: the rightmost vertex that sees it.
    pub rightmost: usize,
}

/// Returns whether the points of the chain at distances `a` and `b` see each other. Grazing counts.
pub fn sees(distance: &[f64], elevation: &[f64], a: f64, b: f64) -> Result<bool> {
    let chain = PointChain::new(distance, elevation)?;
    let (start, end) = (distance[0], distance[distance.len() - 1]);
    if let Some(off) = [a, b].into_iter().find(|at| !(start..=end).contains(at)) {
        fail!(
            Argument,
            "distance {} is off the profile, which runs from {} to {}",
            Number(off),
            Number(start),
            Number(end)
        );
    }
    let [p, q] = [a.min(b), a.max(b)].map(|at| {
        let (edge, share) = chain::locate(distance, at);
        chain.point_at(edge, share)
    });
    Ok(!(p.edge + 1..=q.edge).any(|m| blocks(p.at, chain.0[m], q.at, p.slack + q.slack)))
}

/// Returns the distances of the boundary points (Definition 3), in increasing order: where a vertex's view of an edge
/// begins partway along it.
pub fn boundary_points(distance: &[f64], elevation: &[f64]) -> Result<Vec<f64>> {
    let chain = PointChain::of_bounded_size(distance, elevation)?;
    let mut points = Vec::new();
    chain.boundaries(|edge, share| {
        if points.len() == MAX_SAMPLES {
            fail!(TooLarge, "the chain has over {MAX_SAMPLES} boundary points");
        }
        memory::push(&mut points, mix(distance[edge], distance[edge + 1], share))
    })?;
    points.sort_unstable_by(f64::total_cmp);
    points.dedup_by(|next, kept| *next - *kept <= 8.0 * f64::EPSILON * next.abs());
    Ok(points)
}

/// Returns at most `2(n - 1)` witnesses, in increasing order, with `L(x)` and `R(x)` by Algorithm 1. Guards that see
/// them all from both sides see the whole chain from both sides.
pub fn witnesses(distance: &[f64], elevation: &[f64]) -> Result<Vec<Witness>> {
    let chain = PointChain::of_bounded_size(distance, elevation)?;
    let places = chain.witness_places()?;
    let (mirror, mirrored) = chain.mirrored(&places);
    let last = distance.len() - 1;
    let rightmost = mirror.leftmost_viewers(&mirrored).into_iter().rev().map(|vertex| last - vertex);
    let viewers = chain.leftmost_viewers(&places).into_iter().zip(rightmost);
    let witness = |(&(edge, share), (leftmost, rightmost))| Witness {
        distance: chain.point_at(edge, share).at.x,
        leftmost,
        rightmost,
    };
    Ok(places.iter().zip(viewers).map(witness).collect())
}

/// Solves left-guarding (`Forward`), right-guarding (`Backward`) or both, by Algorithm 2.
pub fn solve(distance: &[f64], elevation: &[f64], sides: Sides) -> Result<Guards> {
    let (forward, backward) = directions(sides)?;
    let chain = PointChain::of_bounded_size(distance, elevation)?;
    let places = chain.witness_places()?;
    let count = distance.len();
    let mut guards = Guards { forward: Bits::new(count)?, backward: Bits::new(count)? };
    if forward {
        chain.left_guards(&places).into_iter().for_each(|vertex| guards.forward.set(vertex));
    }
    if backward {
        let (mirror, mirrored) = chain.mirrored(&places);
        mirror.left_guards(&mirrored).into_iter().for_each(|vertex| guards.backward.set(count - 1 - vertex));
    }
    Ok(guards)
}

/// An edge, and a share of the way along it.
type EdgePosition = (usize, f64);

/// A point of the chain, with the error of computing it.
struct ChainPoint {
    edge: usize,
    at: Point,
    slack: f64,
}

struct PointChain(Vec<Point>);

impl PointChain {
    fn new(distance: &[f64], elevation: &[f64]) -> Result<Self> {
        chain::validate(distance, elevation, false, |index| format!("sample {index}"))?;
        memory::collect(distance.iter().zip(elevation).map(|(&x, &z)| Point { x, z })).map(Self)
    }

    fn of_bounded_size(distance: &[f64], elevation: &[f64]) -> Result<Self> {
        if distance.len() > MAX_VERTICES {
            fail!(
                TooLarge,
                "the paper's pipeline is quadratic and takes at most {MAX_VERTICES} vertices, not {}; the linear solver gives the same guards",
                distance.len()
            );
        }
        Self::new(distance, elevation)
    }

    fn mirrored(&self, places: &[EdgePosition]) -> (Self, Vec<EdgePosition>) {
        let chain = self.0.iter().rev().map(|p| Point { x: -p.x, z: p.z }).collect();
        (Self(chain), places.iter().rev().map(|&(edge, share)| (self.0.len() - 2 - edge, 1.0 - share)).collect())
    }

    fn point_at(&self, edge: usize, share: f64) -> ChainPoint {
        let (p, q) = (self.0[edge], self.0[edge + 1]);
        let at = Point { x: mix(p.x, q.x, share), z: mix(p.z, q.z, share) };
        let slack = if share == 0.0 || share == 1.0 { 0.0 } else { crate::sight::graze::interpolation_slack(p, q) };
        ChainPoint { edge, at, slack }
    }

    /// Visits every boundary point, once for each vertex that makes it.
    fn boundaries(&self, mut visit: impl FnMut(usize, f64) -> Result<()>) -> Result<()> {
        let last_edge = self.0.len() - 2;
        self.boundaries_ahead(&mut visit)?;
        self.mirrored(&[]).0.boundaries_ahead(|edge, share| visit(last_edge - edge, 1.0 - share))
    }

    fn boundaries_ahead(&self, mut visit: impl FnMut(usize, f64) -> Result<()>) -> Result<()> {
        let v = &self.0;
        for (i, &eye) in v.iter().enumerate().take(v.len() - 1) {
            let mut horizon = v[i + 1];
            for (k, &here) in v.iter().enumerate().skip(i + 2) {
                if lift(eye, horizon, here) <= 0.0 {
                    let flip = |p: Point| Point { x: p.x, z: -p.z };
                    let rises_above = blocks(flip(eye), flip(horizon), flip(here), 0.0);
                    if rises_above && blocks(eye, horizon, v[k - 1], 0.0) {
                        visit(k - 1, crossing(eye, horizon, v[k - 1], here))?;
                    }
                    horizon = here;
                }
            }
        }
        Ok(())
    }

    /// Returns the witnesses of Lemma 2: the middle of each edge's first piece and of its last.
    fn witness_places(&self) -> Result<Vec<EdgePosition>> {
        let mut outer = vec![(1.0_f64, 0.0_f64); self.0.len() - 1];
        self.boundaries(|edge, share| {
            outer[edge] = (outer[edge].0.min(share), outer[edge].1.max(share));
            Ok(())
        })?;
        let mut places: Vec<EdgePosition> = (outer.into_iter().enumerate())
            .flat_map(|(edge, (first, last))| [(edge, first / 2.0), (edge, (last + 1.0) / 2.0)])
            .collect();
        places.dedup();
        Ok(places)
    }

    /// Returns whether vertex `m` hides the witness at `point` from vertex `from`.
    fn hides(&self, from: usize, m: usize, point: &ChainPoint) -> bool {
        // The edge's own first vertex hides all of it or none, and the far end tells which without
        // the rounding of a point close by.
        let (to, slack) = if m == point.edge { (self.0[m + 1], 0.0) } else { (point.at, point.slack) };
        blocks(self.0[from], self.0[m], to, slack)
    }

    /// Finds `L(x)` for each of `places` by Algorithm 1, in linear time, by following `L` from vertex to vertex.
    fn leftmost_viewers(&self, places: &[EdgePosition]) -> Vec<usize> {
        let mut of_vertex = vec![0; self.0.len()];
        let mut of_place = Vec::with_capacity(places.len());
        for on_edge in places.chunk_by(|a, b| a.0 == b.0) {
            let edge = on_edge[0].0;
            // A vertex that sees a point of an edge from the left sees the rest of the edge too.
            let mut viewer = edge;
            for &(_, share) in on_edge {
                let point = self.point_at(edge, share);
                while viewer > 0 && !self.hides(of_vertex[viewer], viewer, &point) {
                    viewer = of_vertex[viewer];
                }
                of_place.push(viewer);
            }
            while viewer > 0 && !blocks(self.0[of_vertex[viewer]], self.0[viewer], self.0[edge + 1], 0.0) {
                viewer = of_vertex[viewer];
            }
            of_vertex[edge + 1] = viewer;
        }
        of_place
    }

    /// Finds the left guards by Algorithm 2: from left to right, a witness that no guard sees gets `L(x)`.
    fn left_guards(&self, places: &[EdgePosition]) -> Vec<usize> {
        let (mut guards, mut useful) = (Vec::new(), Vec::<usize>::new());
        for (&(edge, share), leftmost) in places.iter().zip(self.leftmost_viewers(places)) {
            let point = self.point_at(edge, share);
            loop {
                match useful.last() {
                    Some(&guard) if guard == leftmost => break,
                    Some(&guard) if guard > leftmost => {
                        if !(guard + 1..=edge).rev().any(|m| self.hides(guard, m, &point)) {
                            break;
                        }
                        // By the order lemma, whatever this guard sees from here on, L(x) sees too.
                        useful.pop();
                    }
                    _ => {
                        useful.push(leftmost);
                        guards.push(leftmost);
                    }
                }
            }
        }
        guards
    }
}
