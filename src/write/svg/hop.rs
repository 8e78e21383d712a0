//! A hop from the side. The sight line is drawn straight, so the ground bulges with the earth.

use super::canvas::{Canvas, grouped, ticks};
use super::{BLIND, GRAZING, GROUND, GUARD, INK, LEFT, RIGHT, SIGHT};
use crate::chain::mix;
use crate::link::{Link, Section};
use crate::sight::terrain::{Taper, girth};

const HEIGHT: f64 = 300.0;
const OBSTACLE: &str = "#7d9a76";

/// Draws the panel, and returns where it ends.
pub(super) fn draw(canvas: &mut Canvas, link: &Link, top: f64) -> f64 {
    let Section { tops, radio, clearances, .. } = &link.section;
    let width = &radio.width(link.length);
    let (bottom, line) = (top + HEIGHT, |t: f64| mix(tops[0], tops[1], t));
    let places = Vec::from_iter((0..clearances.len()).map(|part| part as f64 / (clearances.len() - 1) as f64));
    let surface = |of: &dyn Fn([f64; 2]) -> f64| {
        let parts = places.iter().zip(clearances).enumerate();
        Vec::from_iter(parts.map(|(part, (&t, &gaps))| [t, line((part as f64 + 0.5) / places.len() as f64) - of(gaps)]))
    };
    let (ground, skyline) = (surface(&|gaps| gaps[0]), surface(&|gaps| gaps[0].min(gaps[1])));
    let (margin, taper) = (link.model.hop_margin(), Taper::over(link.length));
    let raised = Vec::from_iter(skyline.iter().map(|&[t, z]| [t, z + margin * taper.at(t)]));
    let rim = |share: f64| Vec::from_iter(places.iter().map(|&t| [t, line(t) + share * width * girth(t)]));

    let heights = [&ground, &rim(1.0), &rim(-1.0)].map(|all| Vec::from_iter(all.iter().map(|at| at[1]))).concat();
    let [low, high] = [f64::min, f64::max].map(|pick| heights.iter().copied().reduce(pick).unwrap_or(0.0));
    let high = raised.iter().map(|at| at[1].min(high + 130.0)).fold(high, f64::max);
    let relief = (high - low).max(1.0).max(1e-9 * high.abs());
    let (low, high) = (low - 0.1 * relief, high + 0.12 * relief);
    let pixel =
        |[t, z]: [f64; 2]| [mix(LEFT + 6.0, RIGHT - 6.0, t), (bottom - HEIGHT * (z - low) / (high - low)).max(top)];
    for z in ticks(low, high, 7.0) {
        let y = pixel([0.0, z])[1];
        canvas.path("stroke=\"#e6e8ea\"", [[[LEFT, y], [RIGHT, y]]]);
        canvas.text([LEFT - 7.0, y + 4.0], "text-anchor=\"end\"", &format!("{} m", grouped(z)));
    }
    for at in ticks(0.0, link.length, 10.0) {
        let label = if link.length >= 5000.0 { grouped(at / 1000.0) + " km" } else { grouped(at) + " m" };
        canvas.text([pixel([at / link.length, 0.0])[0], bottom + 16.0], "text-anchor=\"middle\"", &label);
    }

    let raised = (margin > 0.0).then_some((raised, GRAZING));
    for (outline, colour) in raised.into_iter().chain([(skyline, OBSTACLE), (ground, GROUND)]) {
        canvas.path(&format!("fill=\"{colour}\""), [outline.into_iter().chain([[1.0, low], [0.0, low]]).map(pixel)]);
    }
    let share = link.model.fresnel.unwrap_or(0.0);
    for (share, style) in [(1.0, "fill-opacity=\"0.08\""), (share, "fill-opacity=\"0.2\"")] {
        let outline = rim(share).into_iter().chain(rim(-share).into_iter().rev());
        canvas.path(&format!("fill=\"{GUARD}\" {style}"), [outline.map(pixel)]);
    }
    canvas.path(&format!("stroke=\"{SIGHT}\" stroke-width=\"1.6\""), [[[0.0, tops[0]], [1.0, tops[1]]].map(pixel)]);
    for (t, mast) in [(0.0, link.mast), (1.0, link.far_mast)] {
        canvas.path(&format!("stroke=\"{INK}\" stroke-width=\"2\""), [[[t, line(t) - mast], [t, line(t)]].map(pixel)]);
        canvas.marker(pixel([t, line(t)]), 3.5, GUARD, false);
    }
    let t = link.at / link.length;
    let gap = link.least_ratio.map_or(link.least_clearance, |ratio| ratio * width * girth(t));
    let ([x, y], colour) = (pixel([t, line(t) - gap]), if link.clear { INK } else { BLIND });
    canvas.path(&format!("stroke=\"{colour}\" stroke-dasharray=\"3 3\""), [[[x, top + 20.0], [x, y]]]);
    canvas.marker([x, y], 3.5, colour, false);
    let style = format!("fill=\"{colour}\" text-anchor=\"{}\"", if t < 0.5 { "start" } else { "end" });
    canvas.text([x, top + 15.0], &style, &format!("worst place, at {} m", grouped(link.at.round())));
    canvas.frame([LEFT, top], [RIGHT, bottom]);
    let zone =
        if *width > 0.0 { " The pale band is the first Fresnel zone, and the darker one must be clear." } else { "" };
    let has_obstacles = clearances.iter().any(|gaps| gaps[1] < gaps[0]);
    let obstacles = if has_obstacles { " Buildings and trees are green." } else { "" };
    let margin = if margin > 0.0 { " The margin is amber." } else { "" };
    canvas.text(
        [LEFT, bottom + 36.0],
        "fill=\"#5f6770\"",
        &format!("The ground includes the earth's bulge.{obstacles}{margin}{zone}"),
    );
    bottom + 48.0
}
