//! The values that hold in a job, whether they were stated or not.

use crate::options::{Curvature, Options, Sides};

/// The options whose defaults depend on the ground or on each other, or are not those of their types. The study and the
/// results read them here, so what a result says that it used is what it used.
#[derive(Clone, Debug)]
pub(crate) struct Model {
    /// Points and areas have no sides, so without lines this is `Any`.
    pub sides: Sides,
    /// How far a new guard sees: the option, or its cameras' reach if that is less.
    pub range: Option<f64>,
    pub aspect: f64,
    pub corridor: f64,
    pub redundancy: usize,
    pub aim_margin: f64,
    pub camera_cost: f64,
    /// This is never `Auto`.
    pub curvature: Curvature,
    pub refraction: f64,
    pub link_refraction: f64,
    /// The share of the Fresnel zone that must be clear, if there is a frequency to judge that at.
    pub fresnel: Option<f64>,
    /// A title or a currency that is blank is none.
    pub title: Option<String>,
    pub currency: Option<String>,
}

impl Model {
    /// `radius` is that of the body which the ground is on, if it has a CRS.
    pub(super) fn new(options: &Options, radius: Option<f64>, has_lines: bool) -> Self {
        Self {
            sides: if has_lines { options.sides } else { Sides::Any },
            range: Some(options.max_range()).filter(|range| range.is_finite()).or(options.range),
            aspect: options.aspect.unwrap_or(90.0),
            corridor: options.corridor.unwrap_or(0.0),
            redundancy: options.viewers_needed(),
            aim_margin: options.spare_degrees(),
            camera_cost: options.camera_cost.unwrap_or(0.0),
            curvature: if options.drop_coefficient(radius) > 0.0 { Curvature::On } else { Curvature::Off },
            refraction: options.refraction_on(radius),
            link_refraction: options.hop_refraction_on(radius),
            fresnel: options.frequency.or(options.target_frequency).map(|_| options.fresnel_share()),
            title: options.title.clone().filter(|title| !title.trim().is_empty()),
            currency: options.currency.as_deref().map(str::trim).filter(|sign| !sign.is_empty()).map(String::from),
        }
    }
}
