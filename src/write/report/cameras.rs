//! What a report says of cameras.

use super::Page;
use super::money::Money;
use super::table::{TableCell, TableRow};
use crate::results::{Camera, SitedGuard, Siting};
use crate::write::svg::{MAX_GUARDS, grouped};

/// Returns words for the bearings and tilts at which cameras could be aimed.
pub(super) fn aims(siting: &Siting) -> String {
    let step = |degrees: usize| if degrees == 1 { "whole degrees".into() } else { format!("multiples of {degrees}°") };
    let bearings = format!("cameras on {} from true north", step(360 / siting.bearings.max(1)));
    match siting.tilts {
        0 | 1 => bearings,
        tilts => format!("{bearings} and tilted by {}", step(180 / (tilts - 1))),
    }
}

/// Returns sentences on what was assumed of the cameras.
pub(super) fn assumptions(siting: &Siting) -> Vec<String> {
    let (options, count) = (&siting.job.options, siting.cameras().count());
    let untilted = siting.cameras().filter(|camera| camera.vertical_fov.is_none()).count();
    let dead_zones = match untilted {
        _ if count == 0 => None,
        0 => Some(
            "A point counts only if it is inside a camera's picture, so the dead zone under each mast is allowed for."
                .into(),
        ),
        _ if options.min_range > 0.0 => {
            Some(format!("Each camera is taken to be blind within {} m of its mast.", grouped(options.min_range)))
        }
        _ if untilted == count => {
            Some("Dead zones were not judged: each camera is taken to see the foot of its own mast.".into())
        }
        _ => Some(format!(
            "For {untilted} of the cameras the dead zone was not judged: they are taken to see the foot of their own masts."
        )),
    };
    let sentences = [
        options.fov.filter(|_| !siting.has_lenses()).map(|fov| format!("Each camera sees {}° across.", grouped(fov))),
        match options.density {
            Some(density) => Some(format!("What a camera sees must have {} pixels for each metre.", grouped(density))),
            None => (count > 0)
                .then(|| "Pixel density was not judged: a camera is taken to show all that is in its range.".into()),
        },
        dead_zones,
        options.aim_margin.filter(|&margin| margin > 0.0).map(|margin| {
            format!(
                "Each camera may be aimed wrongly by {}°, in bearing and in tilt, and lose nothing.",
                grouped(margin)
            )
        }),
    ];
    sentences.into_iter().flatten().collect()
}

/// Writes a table with a row for each camera.
pub(super) fn schedule(page: &mut Page, siting: &Siting, money: &Money) {
    let all =
        Vec::from_iter(siting.guards.iter().flat_map(|guard| guard.cameras.iter().map(move |camera| (guard, camera))));
    if all.is_empty() {
        return;
    }
    let labels = siting.labels();
    let tenths = |value: f64| grouped((value * 10.0).round() / 10.0);
    let row = |&(guard, camera): &(&SitedGuard, &Camera)| {
        let model = camera.model.as_ref().map_or(String::new(), |model| format!(" “{model}”"));
        let tilt = camera.tilt.map_or(String::new(), |tilt| format!(", and a tilt of {}°", tenths(tilt)));
        TableRow::of_guard(guard.id - 1)
            .with_data("caption", &format!("Camera{model} on a bearing of {}°{tilt}.", tenths(camera.azimuth)))
            .with("Guard", TableCell::guard(guard, &labels))
            .text("Model", camera.model.clone())
            .number("Bearing (°)", tenths(camera.azimuth))
            .number("Tilt (°)", camera.tilt.map(tenths))
            .number("Across (°)", tenths(camera.fov))
            .number("High (°)", camera.vertical_fov.map(tenths))
            .number("Range (m)", camera.range.map(|range| tenths((range * 10.0 + 1e-6).floor() / 10.0)))
            .number(money.title("Cost"), (camera.cost > 0.0).then(|| money.figure(camera.cost)))
            .text("Remarks", camera.existing.then(|| "existing".to_owned()))
    };
    page.element("h2", "Cameras");
    let north = if siting.viewpoints.map.frame.earth().is_some() { "true north" } else { "the map's north" };
    page.note([
        (true, format!("A bearing is that of the middle of the picture, clockwise from {north}.").as_str()),
        (all.iter().any(|(_, camera)| camera.tilt.is_some()), "A tilt is below the horizontal."),
    ]);
    page.table("cameras", all.iter().take(MAX_GUARDS).map(row));
    page.say_if_cut(MAX_GUARDS, all.len(), "first");
}
