//! What the options for cameras, radio and targets need of each other.

use super::Options;
use super::table::OPTIONS;
use crate::error::{Number, Result, error, fail};

/// Pixels for each metre, as IEC 62676-4 has them: in its edition of 2014, and then in that of 2025.
const DENSITIES: [(&str, f64); 11] = [
    ("detect", 25.0),
    ("observe", 62.5),
    ("recognise", 125.0),
    ("identify", 250.0),
    ("overview", 20.0),
    ("outline", 40.0),
    ("discern", 80.0),
    ("perceive", 125.0),
    ("characterise", 250.0),
    ("validate", 500.0),
    ("scrutinise", 1500.0),
];

/// A number, or the name of a density in either spelling.
pub(super) fn density(text: &str) -> Result<f64> {
    let word = text.trim().to_lowercase().replace("ize", "ise");
    let named = DENSITIES.iter().find(|density| density.0 == word).map(|density| density.1);
    named.or(word.parse().ok()).ok_or_else(|| {
        let names = DENSITIES.map(|density| density.0).join(", ");
        error!(Argument, "density is '{text}'; it must be a number, or one of {names}")
    })
}

/// How far away a picture still has the `density`.
pub(super) fn picture_range(options: &Options) -> Option<f64> {
    Some(options.pixels? / (2.0 * options.density? * (options.fov? / 2.0).to_radians().tan()))
        .filter(|range| *range > 0.0)
}

/// Refuses an option that lacks another which it depends on.
pub(super) fn validate(options: &Options) -> Result<()> {
    let is_set = |name: &str| OPTIONS.iter().any(|spec| spec.name == name && spec.is_set(options));
    let needs = [
        ("area-spacing", "area"),
        ("camera-cost", "fov"),
        ("pixels", "fov"),
        ("density", "fov"),
        ("pixels", "density"),
        ("density", "pixels"),
        ("gateway", "link-range"),
        ("frequency", "link-range"),
        ("fresnel", "link-range"),
        ("link-refraction", "link-range"),
        ("k-factor", "link-range"),
    ];
    // These also say what the clearance of a target is.
    let serves_targets =
        |name: &str| ["fresnel", "link-refraction", "k-factor"].contains(&name) && is_set("target-frequency");
    let lacks_its_own = |&(name, other): &(&str, &str)| is_set(name) && !is_set(other) && !serves_targets(name);
    if let Some((name, other)) = needs.into_iter().find(lacks_its_own) {
        fail!(Argument, "{name} makes no sense without {other}");
    }
    let of_targets = ["target-base", "target-frequency"];
    if let Some(name) = of_targets.into_iter().find(|name| is_set(name) && options.targets.is_empty()) {
        fail!(Argument, "{name} makes no sense without points or area; a line is seen at its height above the ground");
    }
    if let Some(fov) = options.fov.filter(|&fov| fov < 1.0) {
        fail!(Argument, "fov is {}; it must be at least 1 degree, as bearings are whole degrees", Number(fov));
    }
    if let Some(fov) = options.fov.filter(|&fov| fov >= 180.0 && options.pixels.is_some()) {
        fail!(Argument, "pixels and density give no range for a fov of {}; it must be under 180", Number(fov));
    }
    if let Some(range) = picture_range(options).filter(|&range| range < options.min_range) {
        fail!(
            Argument,
            "min-range {} is more than the {range:.1} m that pixels and density give",
            Number(options.min_range)
        );
    }
    Ok(())
}
