//! The first Fresnel zone of a hop, against whatever is under it.
//!
//! ```text
//!          _ . - - - - - - - . _
//!   mast o----------------------o far mast        `t` runs from 0 to 1 between them, and the
//!        | ` - . _ _ _ _ _ . - '|                 zone's radius is `width * sqrt(t (1 - t))`.
//!   _____|______/\_____________|_____
//! ```
//!
//! Under a hop, the clearance is quadratic piece by piece. The radius is concave, so it lies between its chord and its
//! tangent. That bounds a whole piece at once, and a piece that is in doubt is halved.

use super::margin::Taper;
use super::place::lerp;
use super::quadratic::Quadratic;
use super::ray::GRAZE;
use super::scene::Cause;
use crate::chain::Chain;
use crate::error::Result;
use crate::options::Options;
use crate::support::memory;

/// Figures are found to this many metres of clearance, which is far within what a verdict allows.
const PRECISION: f64 = GRAZE / 50.0;

/// A far mast of over this many metres is none.
const TALLEST: f64 = 1e7;

/// What a hop has to keep clear.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Radio {
    /// In metres. With no frequency it is 0, and a hop needs only a sight line.
    pub wavelength: f64,
    /// The share of the zone's radius that must be clear.
    pub share: f64,
    /// Ground at distance `d` drops by `drop * d²`.
    pub drop: f64,
    /// The [margin](super::margin) that it must have on top of that.
    pub margin: f64,
}

impl Radio {
    /// `radius` is that of the body, if the ground has a CRS.
    pub fn new(options: &Options, radius: Option<f64>) -> Self {
        Self {
            wavelength: options.frequency.map_or(0.0, wavelength_at),
            share: options.fresnel_share(),
            drop: options.hop_drop_coefficient(radius),
            margin: options.hop_margin(),
        }
    }

    /// What a sight line to a point or an area has to keep clear, if anything.
    pub fn to_targets(options: &Options, radius: Option<f64>) -> Option<Self> {
        let wavelength = options.target_frequency.map(wavelength_at)?;
        Some(Self { wavelength, margin: 0.0, ..Self::new(options, radius) })
    }

    pub fn width(self, length: f64) -> f64 {
        (self.wavelength * length).sqrt()
    }
}

fn wavelength_at(megahertz: f64) -> f64 {
    299.792_458 / megahertz
}

/// The zone's radius, for a width of 1.
pub(crate) fn girth(t: f64) -> f64 {
    (t * (1.0 - t)).max(0.0).sqrt()
}

/// The height of a sight line over one piece of something.
#[derive(Clone, Copy)]
pub(crate) struct Gap {
    pub from: f64,
    pub to: f64,
    pub(super) height: Quadratic,
    pub cause: Cause,
    /// It is over a void that was bridged.
    pub is_guessed: bool,
}

impl Gap {
    /// The gaps under a hop between masts on the ends of a chain.
    pub fn along(chain: &Chain, [near, far]: [f64; 2], drop: f64) -> Result<Vec<Self>> {
        let (x, z, length) = (&chain.distance, &chain.elevation, chain.length());
        let line = super::path::SightPath::heights(z[0] + near, z[z.len() - 1] + far, length, drop);
        memory::collect((1..x.len()).map(|end| {
            let [from, to] = [end - 1, end].map(|sample| (x[sample] - x[0]) / length);
            let cause = if (z[end - 1] + z[end]).is_nan() { Cause::Void } else { Cause::Ground };
            Self {
                from,
                to,
                height: line.part(from, to) - Quadratic::line(z[end - 1], z[end]),
                cause,
                is_guessed: false,
            }
        }))
    }

    /// The same, counted from the other end.
    pub fn reversed(self) -> Self {
        Self { from: 1.0 - self.to, to: 1.0 - self.from, height: self.height.part(1.0, 0.0), ..self }
    }

    /// The least height between two values of `t`, and where that is.
    pub fn least_within(&self, from: f64, to: f64) -> (f64, f64) {
        let Self { from, to, height, .. } = self.part(from.max(self.from), to.min(self.to));
        (height.least(), lerp(from, to, height.trough()))
    }

    fn part(&self, from: f64, to: f64) -> Self {
        let share_at = |t: f64| (t - self.from) / (self.to - self.from).max(f64::MIN_POSITIVE);
        Self { from, to, height: self.height.part(share_at(from), share_at(to)), ..*self }
    }

    /// What is left of it, in one or more parts, once the thing under it is raised by a margin.
    pub(super) fn less_margin(self, margin: f64, taper: Taper) -> impl Iterator<Item = Self> {
        taper.straight_parts(self.from, self.to).map(move |(from, to)| {
            let part = self.part(from, to);
            Self { height: part.height - taper.rise(margin, from, to), ..part }
        })
    }

    /// Whether it keeps a zone of this width clear, and has a margin on top.
    pub(super) fn clears_with(&self, margin: f64, taper: Taper, width: f64) -> bool {
        self.clears(width) && (margin == 0.0 || self.less_margin(margin, taper).all(|part| part.clears(width)))
    }

    pub(super) fn clears(&self, width: f64) -> bool {
        self.breach(0.0, width, GRAZE).is_none()
    }

    /// A place, and the height there, at which it is inside a zone of this width once the far end is raised by `lift`.
    /// One is found if it is inside by over `slack`, and never if by under half of that.
    fn breach(&self, lift: f64, width: f64, slack: f64) -> Option<(f64, f64)> {
        let Self { from, to, height, .. } = *self;
        let middle = (from + to) / 2.0;
        let rim = |t: f64| match width > 0.0 {
            true => girth(middle) + (t - middle) * (0.5 - middle) / girth(middle).max(1e-12),
            false => girth(t),
        };
        let [start, end] = [from, to].map(|t| width * rim(t) - lift * t);
        let margin = height - Quadratic::line(start, end);
        if margin.least() >= -slack {
            return None;
        }
        let (t, there) = (lerp(from, to, margin.trough()), height.at(margin.trough()));
        let room = there + lift * t - width * girth(t);
        if room < -slack / 2.0 || !room.is_finite() || !margin.least().is_finite() {
            return Some((t, there));
        }
        // Halving brings the bound closer to the zone, and can do nothing about a doubt that is only rounding.
        if width * (lerp(rim(from), rim(to), margin.trough()) - girth(t)) < slack / 4.0 {
            return None;
        }
        let half = |a: f64, b: f64| Self {
            from: lerp(from, to, a),
            to: lerp(from, to, b),
            height: height.part(a, b),
            ..*self
        };
        let halves = [half(0.0, 0.5), half(0.5, 1.0)];
        halves.iter().filter(|_| to - from > 1e-14).find_map(|half| half.breach(lift, width, slack))
    }
}

/// How a hop fares.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Clearance {
    pub in_sight: bool,
    pub clear: bool,
    /// In metres, under the sight line.
    pub least: f64,
    /// The least clearance over the zone's radius, if there is a zone.
    pub ratio: Option<f64>,
    /// The `t` of that, or with no zone of `least`.
    pub at: f64,
    /// The margin that it has on top of its share of the zone, which is negative if that is not clear. There is none if
    /// the fault is at a mast itself, where a margin has tapered to nothing.
    pub margin: Option<f64>,
}

impl Clearance {
    /// There must be a gap, and none that is a void.
    pub fn of(gaps: &[Gap], radio: Radio, length: f64) -> Self {
        let (width, lows) = (radio.width(length), gaps.iter().map(|gap| gap.least_within(0.0, 1.0)));
        let (least, lowest_at) =
            lows.fold((f64::INFINITY, 0.0), |least, low| if low.0 < least.0 { low } else { least });
        let ratio_at = |t: f64, height: f64| (height / (width * girth(t.clamp(1e-12, 1.0 - 1e-12))), t);
        let worst = (width > 0.0).then(|| {
            let middles = gaps.iter().map(|gap| ratio_at((gap.from + gap.to) / 2.0, gap.height.at(0.5)));
            least_of(gaps, middles, |gap, ratio| gap.breach(0.0, ratio * width, PRECISION).map(|(t, z)| ratio_at(t, z)))
        });
        let taper = Taper::over(length);
        Self {
            margin: greatest_margin(gaps, taper, radio.share * width),
            in_sight: gaps.iter().all(|gap| gap.clears(0.0)),
            clear: gaps.iter().all(|gap| gap.clears_with(radio.margin, taper, radio.share * width)),
            least: if least > -GRAZE { least.max(0.0) } else { least },
            ratio: worst.map(|worst| worst.0),
            at: worst.map_or(lowest_at, |worst| worst.1),
        }
    }

    /// By how much the far end must rise, or may sink, for the hop to be just clear. `None` if no height would do.
    pub fn lift_needed(gaps: &[Gap], radio: Radio, length: f64) -> Option<f64> {
        let (width, taper) = (radio.share * radio.width(length), Taper::over(length));
        let less_margin = || Vec::from_iter(gaps.iter().flat_map(|gap| gap.less_margin(radio.margin, taper)));
        let gaps = if radio.margin > 0.0 { &less_margin() } else { gaps };
        let room_at = |t: f64, height: f64| ((height - width * girth(t)) / t.max(1e-15), t);
        let ends = gaps.iter().map(|gap| room_at(gap.to, gap.height.at(1.0))).filter(|end| end.1 > 0.0);
        let tighter = |gap: &Gap, room: f64| gap.breach(-room, width, PRECISION).map(|(t, z)| room_at(t, z));
        Some(-least_of(gaps, ends, tighter).0).filter(|&lift| lift < TALLEST)
    }
}

fn greatest_margin(gaps: &[Gap], taper: Taper, width: f64) -> Option<f64> {
    let margin_at = |t: f64, height: f64| ((height - width * girth(t)) / taper.at(t).max(1e-15), t);
    let middles = gaps.iter().map(|gap| margin_at((gap.from + gap.to) / 2.0, gap.height.at(0.5)));
    let less = |gap: &Gap, margin: f64| {
        let (t, left) = gap.less_margin(margin, taper).find_map(|part| part.breach(0.0, width, PRECISION))?;
        Some(margin_at(t, left + margin * taper.at(t)))
    };
    let is_inside = |&(_, t): &(f64, f64)| taper.at(t) > 1e-9;
    Some(least_of(gaps, middles.filter(is_inside), less).0).filter(|margin| margin.abs() < TALLEST / 1e3)
}

/// The least value of something along a hop, and its place. `lower` finds a place in a gap where it is under a value.
fn least_of(
    gaps: &[Gap],
    guesses: impl Iterator<Item = (f64, f64)>,
    lower: impl Fn(&Gap, f64) -> Option<(f64, f64)>,
) -> (f64, f64) {
    let mut least = guesses.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
    for gap in gaps {
        while let Some(found) = lower(gap, least.0).filter(|found| found.0 < least.0 && least.0 > -TALLEST) {
            least = found;
        }
    }
    least
}
