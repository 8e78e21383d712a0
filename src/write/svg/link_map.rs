//! The map of a job's radio hops: each in the colour of its verdict, with its line's id in the middle.

use super::canvas::Canvas;
use super::legend::{Key, Legend};
use super::panel::Panel;
use super::pins::{self, Pin};
use super::{BLIND, COLOURS, INK, backdrop};
use crate::link::Link;
use crate::write::words;

/// At how many points along each hop the backdrop is wanted.
const TRACK_POINTS: u32 = 100;

/// A verdict's colour, and the dashes that tell it apart when it is printed in grey.
fn style_of(link: &Link) -> (&'static str, &'static str) {
    match (link.clear, link.in_sight) {
        (true, _) => (COLOURS[2], "none"),
        (_, true) => (COLOURS[1], "9 3"),
        _ => (BLIND, "3 3"),
    }
}

/// Each link comes after its line's id. Draws the map and returns where it ends, if every link has a raster and they
/// share a CRS.
pub(super) fn draw(
    canvas: &mut Canvas,
    links: &[(usize, Link)],
    top: f64,
    tallest: f64,
    legend: &mut Legend,
) -> Option<f64> {
    let (_, first) = links.first()?;
    let ends_of = |(_, link): &(usize, Link)| {
        let all = link.profile.positions().filter(|_| link.profile.crs == first.profile.crs)?;
        Some([*all.first()?, *all.last()?])
    };
    let ends = links.iter().map(ends_of).collect::<Option<Vec<_>>>()?;
    let basemap = first.profile.drape()?.basemap();
    let panel = Panel::around(ends.as_flattened(), &basemap, top, tallest);
    let hops = Vec::from_iter(ends.iter().map(|ends| ends.map(|at| panel.pixel(at))));
    let along = |[from, to]: [[f64; 2]; 2], share: f64| [0, 1].map(|axis| from[axis] + share * (to[axis] - from[axis]));

    panel.within(canvas, |canvas| {
        let shares = (0..=TRACK_POINTS).map(|step| f64::from(step) / f64::from(TRACK_POINTS));
        let track = Vec::from_iter(shares.flat_map(|share| hops.iter().map(move |&hop| along(hop, share))));
        backdrop::draw(canvas, &panel, &track, &first.recipe, legend);
        canvas.within("g", "class=\"lines\"", |canvas| draw_hops(canvas, links, &hops, legend));

        let mut pins = Vec::new();
        for (place, ((line_id, link), &hop)) in links.iter().zip(&hops).enumerate() {
            let (colour, _) = style_of(link);
            if canvas.is_fine {
                canvas.path(&format!("class=\"watched\" data-guard=\"{place}\" stroke=\"{colour}\""), [hop]);
            }
            pins.push(Pin {
                at: along(hop, 0.5),
                label: line_id.to_string(),
                fill: colour,
                ink: "#fff",
                is_square: false,
            });
        }
        pins::draw(canvas, &pins, &panel);
    });
    Some(panel.finish(canvas))
}

fn draw_hops(canvas: &mut Canvas, links: &[(usize, Link)], hops: &[[[f64; 2]; 2]], legend: &mut Legend) {
    canvas.path("stroke=\"#fff\" stroke-width=\"4.5\" stroke-opacity=\"0.8\"", hops.iter().copied());
    for ((_, link), &hop) in links.iter().zip(hops) {
        let (colour, dashes) = style_of(link);
        canvas.path(&format!("stroke=\"{colour}\" stroke-width=\"2.4\" stroke-dasharray=\"{dashes}\""), [hop]);
        legend.add(words::link_state(link), Key::Line(colour, 2.4));
    }
    // A path of no length is a dot that keeps its size as the map is zoomed.
    let masts = hops.as_flattened().iter().map(|&at| [at; 2]);
    canvas.path(&format!("class=\"masts\" stroke=\"{INK}\" stroke-width=\"7\" stroke-linecap=\"round\""), masts);
    legend.add("mast", Key::Marker(INK, false));
}
