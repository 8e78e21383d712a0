//! One bar for all of a siting's lines, divided by how much room their sight lines have to spare.

use super::canvas::{Canvas, grouped};
use super::legend::{Key, Legend};
use super::{BLIND, GRAZING, INK, LEFT, RIGHT};
use crate::site::Margin;

const HEIGHT: f64 = 30.0;

/// Draws the bar with its key, and returns where they end.
pub(super) fn draw(canvas: &mut Canvas, [bare, quarter, half, whole]: [Margin; 4]) -> f64 {
    let [least, middle, most] = [quarter, half, whole].map(|own| grouped(own.margin));
    // Each part's label, the share at which it ends, its colour, and that of its figure.
    let parts = [
        (format!("{most} m or more to spare"), whole.covered, "#14663c", "#fff"),
        (format!("{middle} to {most} m"), half.covered, "#6dbb7e", INK),
        (format!("{least} to {middle} m"), quarter.covered, "#cfe8b8", INK),
        (format!("grazes: under {least} m"), bare.covered, GRAZING, INK),
        ("not covered".into(), 1.0, BLIND, "#fff"),
    ];
    let (mut legend, mut start) = (Legend::default(), 0.0);
    for (label, end, colour, ink) in parts {
        let [left, right] = [start, end].map(|share| LEFT + share * (RIGHT - LEFT));
        let style = format!("stroke=\"{colour}\" stroke-width=\"{HEIGHT}\"");
        canvas.path(&style, [[[left, HEIGHT / 2.0], [right, HEIGHT / 2.0]]]);
        if right - left > 38.0 {
            let style = format!("text-anchor=\"middle\" fill=\"{ink}\" font-weight=\"bold\"");
            canvas.text([(left + right) / 2.0, HEIGHT / 2.0 + 4.0], &style, &format!("{:.1}%", 100.0 * (end - start)));
        }
        legend.add(&label, Key::Line(colour, 10.0));
        start = end;
    }
    legend.draw(canvas, HEIGHT) - 8.0
}
