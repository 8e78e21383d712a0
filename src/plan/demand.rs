//! What must be seen of one line, and the conversion between its ticks and its distances.
//!
//! Ticks divide units. A unit is an edge between two samples or, for `cover samples`, a sample.

use crate::chain::Chain;
use crate::options::{Cover, Options};
use crate::sight::{Side, Tick, TickSpan, Ticks};

pub(super) struct LineDemand {
    chain: Chain,
    /// Whether the units are samples, and not edges.
    pub samples: bool,
    /// The sides that each need a guard.
    pub sides: &'static [Side],
    /// The ticks that are not ignored.
    pub required: Ticks,
    /// The required ticks that have no ground.
    pub void: Ticks,
}

impl LineDemand {
    /// Finds what must be seen of `chain`, less the `ignored` stretches of distance. On a `ring` the last sample is the
    /// first one again.
    pub fn new(chain: &Chain, options: &Options, ring: bool, ignored: &[(f64, f64)]) -> Self {
        let samples = options.cover == Cover::Samples;
        let ticks_of = if samples { samples_within } else { edges_within };
        let ignored: Ticks = ignored.iter().map(|&stretch| ticks_of(chain, stretch)).collect();
        let end = Tick::start_of(chain.len() - usize::from(ring || !samples));
        let closing_sample_is_ignored = ring && samples && ignored.contains(end);
        let required = Ticks::one(Tick::start_of(closing_sample_is_ignored.into()), end).minus(&ignored);

        let units_of =
            |run: std::ops::Range<usize>| (Tick::start_of(run.start), Tick::start_of(run.end - usize::from(!samples)));
        let void = required.minus(&chain.ground().into_iter().map(units_of).collect());
        Self { chain: chain.clone(), samples, sides: Side::required_by(options.sides), required, void }
    }

    /// Returns the distances at which a span of ticks starts and ends.
    pub fn distances(&self, (from, to): TickSpan) -> (f64, f64) {
        if self.samples {
            return (self.chain.distance[from.unit()], self.chain.distance[(to - 1).unit()]);
        }
        (self.distance_at(from), self.distance_at(to))
    }

    fn distance_at(&self, tick: Tick) -> f64 {
        let (distance, edge) = (&self.chain.distance, tick.unit());
        if tick.share() == 0.0 {
            return distance[edge];
        }
        // Digits finer than a tick would only be noise, so the distance is rounded if that moves it by at most a tick.
        let length = distance[edge + 1] - distance[edge];
        let scale = 10_f64.powi(10 - length.log10().floor() as i32);
        let exact = distance[edge] + length * tick.share();
        let tidy = (exact * scale / 10.0).round() * 10.0 / scale;
        if (tidy - exact).abs() <= length / Tick::PER_UNIT as f64 { tidy } else { exact }
    }

    /// Returns the share of the required ticks that lies in `part`.
    pub fn share(&self, part: &Ticks) -> f64 {
        if part.is_empty() { 0.0 } else { (self.size(part) / self.size(&self.required)).min(1.0) }
    }

    /// Returns the length of line in `ticks` or, where the units are samples, the number of ticks.
    pub fn size(&self, ticks: &Ticks) -> f64 {
        match self.samples {
            true => ticks.measure() as f64,
            false => ticks.iter().map(|&span| self.distances(span)).map(|(from, to)| to - from).sum(),
        }
    }
}

/// Returns the ticks of the samples in a stretch, both ends included.
pub(super) fn samples_within(chain: &Chain, (from, to): (f64, f64)) -> TickSpan {
    let rounding = |at: f64| chain.slack.max(4.0 * f64::EPSILON * at.abs().min(f64::MAX));
    let first = chain.distance.partition_point(|&at| at < from - rounding(from));
    let end = chain.distance.partition_point(|&at| at <= to + rounding(to));
    (Tick::start_of(first), Tick::start_of(end))
}

/// Returns the ticks of a stretch, where the units are edges.
pub(super) fn edges_within(chain: &Chain, (from, to): (f64, f64)) -> TickSpan {
    let [from, to] = [from, to].map(|at| chain.locate(at)).map(|(edge, share)| Tick::within(edge, share));
    (from, to)
}
