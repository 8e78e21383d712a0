//! A validated chain of samples.

use std::any::Any;
use std::ops::Range;
use std::sync::Arc;

use crate::error::{Number, Result, fail};
use crate::options::{Voids, ZUnit};
use crate::support::memory;

/// The most samples that one line may have.
pub const MAX_SAMPLES: usize = 50_000_000;

/// Within these bounds no product in the sight predicate overflows or underflows.
pub(crate) const MAX_MAGNITUDE: f64 = 1e100;
pub(crate) const MIN_MAGNITUDE: f64 = 1e-100;

/// Elevations along a line, at increasing distances. The ground is straight between samples.
///
/// A void is a sample whose elevation is NaN; the ground is missing up to both its neighbours.
/// Clones share their samples.
#[derive(Clone, Debug)]
pub struct Profile {
    pub(crate) name: String,
    pub(crate) distance: Arc<Vec<f64>>,
    pub(crate) elevation: Arc<Vec<f64>>,
    pub(crate) position: Option<Arc<Vec<[f64; 2]>>>,
    pub(crate) crs: Option<Arc<str>>,
    pub(crate) z_unit: Option<(ZUnit, &'static str)>,
    pub(crate) warnings: Vec<String>,
    /// The files that it was read from, besides the raster's.
    pub(crate) files: Arc<[std::path::PathBuf]>,
    /// The error that computing the elevations may have added to their own rounding.
    pub(crate) slack: f64,
    /// The raster and line that the profile was cut from, which only the raster adapter can read.
    pub(crate) source: Option<Arc<dyn Any + Send + Sync>>,
}

impl Profile {
    /// Makes a profile from at least two finite samples.
    pub fn new(distance: Vec<f64>, elevation: Vec<f64>) -> Result<Self> {
        Self::checked(distance, elevation, false)
    }

    /// Like [`Profile::new`], but an elevation of NaN is a void.
    pub fn with_voids(distance: Vec<f64>, elevation: Vec<f64>) -> Result<Self> {
        Self::checked(distance, elevation, true)
    }

    fn checked(distance: Vec<f64>, elevation: Vec<f64>, voids: bool) -> Result<Self> {
        validate(&distance, &elevation, voids, |index| format!("sample {index}"))?;
        Ok(Self::unchecked(distance, elevation))
    }

    pub(crate) fn unchecked(distance: Vec<f64>, elevation: Vec<f64>) -> Self {
        Self {
            name: "profile".into(),
            distance: Arc::new(distance),
            elevation: Arc::new(elevation),
            position: None,
            crs: None,
            z_unit: None,
            warnings: Vec::new(),
            files: Arc::default(),
            slack: 0.0,
            source: None,
        }
    }

    /// Gives it the name that plans and files will carry.
    pub fn named(self, name: impl Into<String>) -> Self {
        Self { name: name.into(), ..self }
    }

    /// The name of the line.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Each sample's distance along the line.
    pub fn distances(&self) -> &[f64] {
        &self.distance
    }

    /// Each sample's true elevation, or NaN for a void.
    pub fn elevations(&self) -> &[f64] {
        &self.elevation
    }

    /// Each sample's x and y in the line's CRS, if the profile has a place on the map.
    pub fn positions(&self) -> Option<&[[f64; 2]]> {
        self.position.as_deref().map(Vec::as_slice)
    }

    /// The CRS of the positions, as WKT.
    pub fn crs(&self) -> Option<&str> {
        self.crs.as_deref()
    }

    /// For a profile from a raster, the unit that its values were converted to metres from, and why:
    /// `option`, `band`, `crs`, `dem` or `default`.
    pub fn z_unit(&self) -> Option<(ZUnit, &str)> {
        self.z_unit
    }

    /// What looked wrong in the input.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    pub(crate) fn len(&self) -> usize {
        self.distance.len()
    }

    pub(crate) fn length(&self) -> f64 {
        self.distance[self.len() - 1] - self.distance[0]
    }

    pub(crate) fn warn(&mut self, warning: String) {
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    /// The edge that holds `distance`, and how far along it that is, from 0 to 1.
    pub(crate) fn locate(&self, distance: f64) -> (usize, f64) {
        locate(&self.distance, distance)
    }

    /// The ground at `distance`.
    pub(crate) fn elevation_at(&self, distance: f64) -> f64 {
        let (edge, share) = self.locate(distance);
        mix(self.elevation[edge], self.elevation[edge + 1], share)
    }

    /// The map position at `distance`.
    pub(crate) fn position_at(&self, distance: f64) -> Option<[f64; 2]> {
        let (edge, share) = self.locate(distance);
        let position = self.positions()?;
        Some([0, 1].map(|axis| mix(position[edge][axis], position[edge + 1][axis], share)))
    }

    /// The runs of samples that have ground.
    pub(crate) fn ground(&self) -> Vec<Range<usize>> {
        let mut next = 0;
        let runs = self.elevation.chunk_by(|a, b| a.is_nan() == b.is_nan());
        runs.filter_map(|run| {
            next += run.len();
            (!run[0].is_nan()).then(|| next - run.len()..next)
        })
        .collect()
    }

    /// The same ground, sampled at other distances, which include every one that it has now.
    pub(crate) fn interpolated(&self, distance: Vec<f64>) -> Result<Self> {
        let elevation = memory::collect(distance.iter().map(|&at| self.elevation_at(at)))?;
        let position = match self.position {
            Some(_) => {
                Some(Arc::new(memory::collect(distance.iter().map(|&at| self.position_at(at).unwrap_or_default()))?))
            }
            None => None,
        };
        let slack = self.slack.max(self.interpolation_error());
        Ok(Self { distance: Arc::new(distance), elevation: Arc::new(elevation), position, slack, ..self.clone() })
    }

    fn interpolation_error(&self) -> f64 {
        8.0 * f64::EPSILON * self.elevation.iter().fold(0.0, |top, z| z.abs().max(top))
    }

    /// Adds samples, evenly within each edge, so that none are further apart than `step`.
    pub(crate) fn densified(&self, step: f64) -> Result<Self> {
        let pieces = |pair: &[f64]| ((pair[1] - pair[0]) / step - 1e-9).ceil().max(1.0);
        let count = self.distance.windows(2).map(pieces).sum::<f64>() + 1.0;
        let mut distance = memory::with_capacity(within_limit(count, "use a larger step")?)?;
        for pair in self.distance.windows(2) {
            let pieces = pieces(pair);
            distance.extend((0..pieces as usize).map(|k| pair[0] + (pair[1] - pair[0]) * k as f64 / pieces));
        }
        distance.push(self.distance[self.len() - 1]);
        if distance.windows(2).any(|pair| pair[1] - pair[0] < MIN_MAGNITUDE) {
            fail!(Argument, "step {} is finer than the distances can express; use a larger step", Number(step));
        }
        if distance.len() == self.len() { Ok(self.clone()) } else { self.interpolated(distance) }
    }

    /// Applies the `voids` option.
    pub(crate) fn treat_voids(mut self, voids: Voids) -> Result<Self> {
        let Some(first) = self.elevation.iter().position(|z| z.is_nan()) else { return Ok(self) };
        match voids {
            Voids::Gap => {}
            Voids::Error => fail!(
                Input,
                "the ground is missing (a void) at distance {}; use voids gap or bridge to plan all the same",
                Number((self.distance[first] * 1e3).round() / 1e3)
            ),
            Voids::Bridge => {
                let ground = self.ground();
                let mut elevation = memory::collect(self.elevation.iter().copied())?;
                let (x, mut bridged) = (&self.distance, 0.0);
                for pair in ground.windows(2) {
                    let (a, b) = (pair[0].end - 1, pair[1].start);
                    bridged += x[b] - x[a];
                    for at in a + 1..b {
                        elevation[at] = mix(elevation[a], elevation[b], (x[at] - x[a]) / (x[b] - x[a]));
                    }
                }
                // On a ring, the void at the end is the one at the start.
                let is_ring = self.positions().is_some_and(|all| all.first() == all.last());
                let closing = ground.last().zip(ground.first()).filter(|(_, first)| is_ring && first.start > 0);
                if let Some((a, b)) = closing.map(|(last, first)| (last.end - 1, first.start)) {
                    let past_a = |at: usize| x[at] - x[a] + if at < a { self.length() } else { 0.0 };
                    let width = x[b] - x[a] + self.length();
                    bridged += width;
                    for at in (a + 1..x.len()).chain(0..b) {
                        elevation[at] = mix(elevation[a], elevation[b], past_a(at) / width);
                    }
                }
                if bridged > 0.0 {
                    self.elevation = Arc::new(elevation);
                    self.slack = self.slack.max(self.interpolation_error());
                    self.warn(format!(
                        "bridged {} void(s), {bridged:.1} long in all; the ground there is a guess",
                        ground.len() - usize::from(closing.is_none())
                    ));
                }
            }
        }
        Ok(self)
    }
}

/// The interval of increasing `values` that holds `value`, and how far along it that is.
pub(crate) fn locate(values: &[f64], value: f64) -> (usize, f64) {
    let edge = values.partition_point(|&at| at <= value).clamp(1, values.len() - 1) - 1;
    (edge, ((value - values[edge]) / (values[edge + 1] - values[edge])).clamp(0.0, 1.0))
}

/// Interpolates. The result is exact at both ends, whatever the other end is, and where `a == b`.
#[inline]
pub(crate) fn mix(a: f64, b: f64, share: f64) -> f64 {
    if share == 0.0 {
        a
    } else if share == 1.0 {
        b
    } else {
        a + (b - a) * share
    }
}

/// Passes a number of samples, or refuses it with `advice`.
pub(crate) fn within_limit(count: f64, advice: &str) -> Result<usize> {
    if count.is_nan() || count > MAX_SAMPLES as f64 {
        fail!(
            TooLarge,
            "the line would have {} samples, and the limit is {MAX_SAMPLES}; {advice}",
            Number(count.ceil())
        );
    }
    Ok(count as usize)
}

/// Checks the two lengths, before any sample is read.
pub(crate) fn validate_count(distances: usize, elevations: usize) -> Result<()> {
    if distances != elevations {
        fail!(Input, "there are {distances} distances but {elevations} elevations");
    }
    if distances < 2 {
        fail!(Input, "a profile needs at least two samples, and this has {distances}");
    }
    within_limit(distances as f64, "split it").map(drop)
}

/// Finds the first thing wrong with a chain of samples. `place` names a sample in the message.
pub(crate) fn validate(
    distance: &[f64],
    elevation: &[f64],
    voids: bool,
    place: impl Fn(usize) -> String,
) -> Result<()> {
    validate_count(distance.len(), elevation.len())?;
    let mut top = (0.0, 0);
    for (index, (&x, &z)) in distance.iter().zip(elevation).enumerate() {
        for (name, value) in [("distance", x), ("elevation", if voids && z.is_nan() { 0.0 } else { z })] {
            if !value.is_finite() {
                let what = if value.is_nan() { "NaN" } else { "infinite" };
                fail!(Input, "{}: the {name} is {what}; it must be a finite number", place(index));
            }
            if value.abs() > MAX_MAGNITUDE {
                fail!(Input, "{}: {name} {value:e} is too large; the limit is ±{MAX_MAGNITUDE:e}", place(index));
            }
        }
        if z.abs() > top.0 {
            top = (z.abs(), index);
        }
        if index > 0 && x - distance[index - 1] < MIN_MAGNITUDE {
            let (here, before) = (Number(x), Number(distance[index - 1]));
            let fault = if x < before.0 {
                format!("distance {here} comes after {before}")
            } else if x > before.0 {
                format!("distance {here} is within {MIN_MAGNITUDE:e} of {before}")
            } else if z == elevation[index - 1] {
                format!("distance {here} is repeated")
            } else {
                format!("distance {here} is repeated with another elevation, which is a vertical step")
            };
            fail!(Input, "{}: {fault}; distances must increase", place(index));
        }
    }
    if top.0 > 0.0 && top.0 < MIN_MAGNITUDE {
        fail!(
            Input,
            "{}: the largest elevation, {:e}, is too small to compute with; scale the profile up",
            place(top.1),
            top.0
        );
    }
    Ok(())
}
