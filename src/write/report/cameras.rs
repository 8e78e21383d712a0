//! What a report says of cameras.

use super::Page;
use super::tables::{Cell, say_if_cut, table};
use crate::site::{Camera, SitedGuard, Siting};
use crate::write::svg::{MAX_GUARDS, grouped};

/// The ways in which they could be aimed.
pub(super) fn aims(siting: &Siting) -> String {
    let step = |degrees: usize| if degrees == 1 { "whole degrees".into() } else { format!("multiples of {degrees}°") };
    let bearings = format!("cameras on {} from true north", step(360 / siting.bearings.max(1)));
    match siting.tilts {
        0 | 1 => bearings,
        tilts => format!("{bearings} and tilted by {}", step(180 / (tilts - 1))),
    }
}

/// What was taken to be true of them, in sentences.
pub(super) fn assumptions(siting: &Siting) -> Vec<String> {
    let (model, count) = (&siting.model, siting.cameras().count());
    let untilted = siting.cameras().filter(|camera| camera.vertical_fov.is_none()).count();
    let dead_zones = match untilted {
        _ if count == 0 => None,
        0 => Some(
            "A point counts only if it is inside a camera's picture, so the dead zone under each mast is allowed for."
                .into(),
        ),
        _ if model.min_range > 0.0 => {
            Some(format!("Each camera is taken to be blind within {} m of its mast.", grouped(model.min_range)))
        }
        _ if untilted == count => {
            Some("Dead zones were not judged: each camera is taken to see the foot of its own mast.".into())
        }
        _ => Some(format!(
            "For {untilted} of the cameras the dead zone was not judged: they are taken to see the foot of their own masts."
        )),
    };
    let sentences = [
        model.fov.filter(|_| !siting.has_lenses()).map(|fov| format!("Each camera sees {}° across.", grouped(fov))),
        model
            .density
            .map(|density| format!("What a camera sees must have {} pixels for each metre.", grouped(density))),
        dead_zones,
        model.aim_margin.filter(|&margin| margin > 0.0).map(|margin| {
            format!(
                "Each camera may be aimed wrongly by {}°, in bearing and in tilt, and lose nothing.",
                grouped(margin)
            )
        }),
    ];
    sentences.into_iter().flatten().collect()
}

/// A row for each camera, where they are more than bearings.
pub(super) fn schedule(page: &mut Page, siting: &Siting) {
    let all =
        Vec::from_iter(siting.guards.iter().flat_map(|guard| guard.cameras.iter().map(move |camera| (guard, camera))));
    if all.is_empty() || !siting.has_lenses() {
        return;
    }
    let labels = siting.labels();
    let figure =
        |value: Option<f64>| Cell::Number(value.map_or(String::new(), |value| grouped((value * 10.0).round() / 10.0)));
    let row = |&(guard, camera): &(&SitedGuard, &Camera)| {
        let cells = vec![
            Cell::Guard(labels[guard.id - 1].clone(), guard.id),
            Cell::Text(camera.model.clone().unwrap_or_default()),
            figure(Some(camera.azimuth)),
            figure(camera.tilt),
            figure(Some(camera.fov)),
            figure(camera.vertical_fov),
            figure(camera.range.map(|range| (range * 10.0 + 1e-6).floor() / 10.0)),
            Cell::Number(if camera.cost > 0.0 { grouped(camera.cost) } else { String::new() }),
            Cell::Text(if camera.existing { "existing".into() } else { String::new() }),
        ];
        (String::new(), cells)
    };
    let titles =
        ["Guard", "Model", "Bearing (°)", "Tilt (°)", "Across (°)", "High (°)", "Range (m)", "Cost", "Remarks"];
    page.element("h2", "Cameras");
    page.element(
        "p",
        "The bearing and the tilt are those of the middle of the picture. A tilt is below the horizontal.",
    );
    table(page, "cameras", &titles, &Vec::from_iter(all.iter().take(MAX_GUARDS).map(row)));
    say_if_cut(page, MAX_GUARDS, all.len(), "first");
}
