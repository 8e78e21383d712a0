//! The names of pixel densities, and what the options for radio and targets need of each other.

use super::Options;
use super::table::OPTIONS;
use crate::error::{Result, error, fail};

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

/// Refuses an option that lacks another which it depends on.
pub(super) fn validate(options: &Options) -> Result<()> {
    let is_set = |name: &str| OPTIONS.iter().any(|spec| spec.name == name && spec.is_set(options));
    let needs = [
        ("area-spacing", "area"),
        ("gateway", "link-range"),
        ("frequency", "link-range"),
        ("fresnel", "link-range"),
        ("link-refraction", "link-range"),
        ("k-factor", "link-range"),
    ];
    // These also say what the clearance of a target is.
    let serves_targets =
        |name: &str| ["fresnel", "link-refraction", "k-factor"].contains(&name) && is_set("target-frequency");
    let lacks_prerequisite = |&(name, other): &(&str, &str)| is_set(name) && !is_set(other) && !serves_targets(name);
    if let Some((name, other)) = needs.into_iter().find(lacks_prerequisite) {
        fail!(Argument, "{name} makes no sense without {other}");
    }
    let of_targets = ["target-base", "target-frequency"];
    if let Some(name) = of_targets.into_iter().find(|name| is_set(name) && options.targets.is_empty()) {
        fail!(Argument, "{name} makes no sense without points or area; a line is seen at its height above the ground");
    }
    Ok(())
}
