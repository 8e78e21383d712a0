//! The chart of a siting's curve, which shows what each budget covers.

use super::canvas::{Canvas, axis_ticks, grouped};
use super::{GUARD, INK, LEFT, RIGHT, SIGHT};
use crate::results::{CurvePoint, Siting};

const HEIGHT: f64 = 260.0;

/// Draws the chart, if `siting` has a curve, and returns the y at which it ends.
pub(super) fn draw(canvas: &mut Canvas, siting: &Siting, top: f64) -> f64 {
    let Some(last) = siting.curve.last() else { return top };
    let (title, note) = match siting.goes_by_firm() {
        true => ("How firm each budget is", "No plan is firmer than the top of the pale band"),
        false => ("What each budget covers", "No plan covers more than the top of the pale band"),
    };
    canvas.text([LEFT, top + 22.0], "font-size=\"14\" font-weight=\"bold\"", title);
    let (top, bottom) = (top + 34.0, top + 34.0 + HEIGHT);
    let widest = 1.04 * last.cost.max(siting.cost).max(f64::MIN_POSITIVE);
    let pixel = |cost: f64, share: f64| [LEFT + cost / widest * (RIGHT - LEFT), bottom - share * (HEIGHT - 20.0)];
    for percent in axis_ticks(0.0, 100.0, 5.0) {
        let y = pixel(0.0, percent / 100.0)[1];
        canvas.path("stroke=\"#e3e6e9\"", [[[LEFT, y], [RIGHT, y]]]);
        canvas.text([LEFT - 6.0, y + 4.0], "text-anchor=\"end\"", &format!("{percent}%"));
    }
    for cost in axis_ticks(0.0, widest, 15.0) {
        canvas.text([pixel(cost, 0.0)[0], bottom + 16.0], "text-anchor=\"middle\"", &grouped(cost));
    }
    canvas.text([LEFT, bottom + 34.0], "", "Budget");

    let covered = |point: &CurvePoint| pixel(point.cost, point.share_and_bound().0);
    let bounds = siting.curve.iter().rev().map(|point| pixel(point.cost, point.share_and_bound().1));
    canvas.path(&format!("fill=\"{GUARD}\" fill-opacity=\"0.2\""), [siting.curve.iter().map(covered).chain(bounds)]);
    canvas.path(&format!("stroke=\"{GUARD}\" stroke-width=\"2\""), [siting.curve.iter().map(covered)]);
    let mut labelled_to = f64::NEG_INFINITY;
    for point in &siting.curve {
        let [x, y] = covered(point);
        canvas.marker([x, y], 3.0, GUARD, false);
        if x > labelled_to + 34.0 {
            let label = ((point.share_and_bound().0 * 1000.0).floor() / 10.0).to_string();
            canvas.text([x, y - 8.0], "text-anchor=\"middle\" font-size=\"11\"", &label);
            labelled_to = x;
        }
    }
    let [x, y] = pixel(siting.cost, siting.share());
    canvas.marker([x, y], 5.0, SIGHT, false);
    canvas.text([x + 4.0, y + 20.0], &format!("text-anchor=\"middle\" fill=\"{INK}\""), "this plan");
    canvas.frame([LEFT, top], [RIGHT, bottom]);
    canvas.text([RIGHT, bottom + 34.0], "text-anchor=\"end\" fill=\"#5f6770\"", note);
    bottom + 46.0
}
