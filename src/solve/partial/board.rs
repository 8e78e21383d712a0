//! What is at stake, laid on an axis from 0 to 1 on which every part is worth its length; and each site's view there.
//!
//! A second lane runs from 1 to 2.

use crate::cover::Columns;
use crate::sight::{TickSpan, Ticks};
use crate::solve::lanes;

/// For each lane, how many more sites must see a point for it to be covered.
pub(crate) type Needs = [u8; 2];

/// A part of the lines that is not covered yet, and could be.
pub(crate) struct Stake {
    pub span: TickSpan,
    /// What a tick of it is worth.
    pub weight: f64,
    pub needs: Needs,
}

/// Spans of the axis, in order.
pub(super) type View = Box<[(f64, f64)]>;

pub(super) struct Axis {
    stakes: Vec<Stake>,
    /// Where each stake starts, and then 1.
    starts: Vec<f64>,
    /// What all of them are worth.
    pub worth: f64,
    pub lanes: usize,
    /// Where the needs change, each with those that held up to there.
    pub runs: Vec<(f64, Needs)>,
}

impl Axis {
    /// The stakes are in order, and there must be one.
    pub fn new(stakes: Vec<Stake>) -> Self {
        let mut starts = vec![0.0];
        for stake in &stakes {
            starts.push(starts[starts.len() - 1] + (stake.span.1 - stake.span.0) as f64 * stake.weight);
        }
        let worth = starts[stakes.len()];
        starts.iter_mut().for_each(|start| *start /= worth);
        let mut runs: Vec<(f64, Needs)> = Vec::new();
        for (stake, &end) in stakes.iter().zip(&starts[1..]) {
            runs.pop_if(|last| last.1 == stake.needs);
            runs.push((end, stake.needs));
        }
        let lanes = if runs.iter().any(|run| run.1[1] > 0) { 2 } else { 1 };
        Self { stakes, starts, worth, lanes, runs }
    }

    /// The part of a view that is needed.
    pub fn place(&self, view: &Ticks) -> View {
        let mut placed: Vec<(f64, f64)> = Vec::new();
        for lane in 0..self.lanes {
            let own = placed.len();
            for &(from, to) in lanes::take(view, lane).iter() {
                let first = self.stakes.partition_point(|stake| stake.span.1 <= from);
                let met = self.stakes.iter().enumerate().skip(first).take_while(|(_, stake)| stake.span.0 < to);
                for (index, Stake { span, .. }) in met.filter(|(_, stake)| stake.needs[lane] > 0) {
                    let [start, end] = [from.max(span.0), to.min(span.1)].map(|at| {
                        let share = (at - span.0) as f64 / (span.1 - span.0) as f64;
                        lane as f64 + crate::chain::mix(self.starts[index], self.starts[index + 1], share)
                    });
                    match placed[own..].last_mut() {
                        Some(last) if last.1 >= start => last.1 = end,
                        _ => placed.extend((start < end).then_some((start, end))),
                    }
                }
            }
        }
        placed.into()
    }
}

pub(super) struct Board<'a> {
    pub axis: Axis,
    pub columns: Columns<'a>,
    /// That of a site which has not been looked from is empty.
    pub views: Vec<View>,
    pub threads: usize,
}

/// A part of the axis, in the first lane, along which a plan lacks the same.
#[derive(Clone, Copy)]
pub(super) struct Piece {
    pub from: f64,
    pub to: f64,
    pub needs: Needs,
    pub lacks: Needs,
}

impl Board<'_> {
    pub fn view(&self, site: u32) -> &[(f64, f64)] {
        &self.views[site as usize]
    }

    pub fn spans_in(&self, sites: &[u32]) -> usize {
        sites.iter().map(|&site| self.view(site).len() + 1).sum()
    }

    /// Where some sites' views start and stop, moved to the first lane; each with its lane, and 1 or -1.
    pub fn ends_of(&self, sites: &[u32]) -> impl Iterator<Item = (f64, usize, i32)> {
        sites.iter().flat_map(|&site| self.view(site)).flat_map(|&(from, to)| {
            let lane = usize::from(from >= 1.0);
            [(from - lane as f64, lane, 1), (to - lane as f64, lane, -1)]
        })
    }

    /// The whole axis, cut wherever what a plan lacks changes.
    pub fn pieces(&self, plan: &[u32]) -> Vec<Piece> {
        let mut ends = Vec::from_iter(self.ends_of(plan));
        // Each view is in order already, which this sort makes use of.
        ends.sort_by_key(|end| end.0.to_bits());
        let (mut ends, mut seen, mut from) = (ends.into_iter().peekable(), [0; 2], 0.0);
        let mut pieces: Vec<Piece> = Vec::new();
        for &(run_end, needs) in &self.axis.runs {
            while from < run_end {
                while let Some((_, lane, change)) = ends.next_if(|end| end.0 <= from) {
                    seen[lane] += change;
                }
                let to = ends.peek().map_or(run_end, |end| end.0.min(run_end));
                let lacks = [0, 1].map(|lane| (i32::from(needs[lane]) - seen[lane]).max(0) as u8);
                match pieces.last_mut() {
                    Some(last) if (last.needs, last.lacks) == (needs, lacks) => last.to = to,
                    _ => pieces.push(Piece { from, to, needs, lacks }),
                }
                from = to;
            }
        }
        pieces
    }

    pub fn covered(&self, plan: &[u32]) -> f64 {
        self.pieces(plan).iter().filter(|piece| piece.lacks == [0, 0]).map(|piece| piece.to - piece.from).sum()
    }
}
