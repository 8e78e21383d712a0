//! The guards on a map. Each is a dot, with a pin on it or, where guards are close together, beside it. A short name
//! is in the pin, and a longer one next to it.
//!
//! In a report, a guard that has no room for its pin has it hidden, and the script shows it as the map is zoomed.

use std::collections::HashSet;

use super::canvas::Canvas;
use super::panel::Panel;
use super::{INK, LEFT, MAX_GUARDS, RIGHT, VOID, colour_of};
use crate::site::SitedGuard;

/// More pins than this would hide the lines.
const MAX_PINS: usize = 200;

/// A name is cut to so many letters.
const LONGEST_LABEL: usize = 24;

/// The least pixels from a pin's middle to another guard's pin, dot and stalk.
const PINS_APART: f64 = 17.0;
const DOT_APART: f64 = 11.0;
const STALK_APART: f64 = 8.0;

/// A guard, or the middle of a hop.
pub(super) struct Pin {
    /// Its dot's pixel.
    pub at: [f64; 2],
    pub label: String,
    pub fill: &'static str,
    /// The colour of a label that is within it.
    pub ink: &'static str,
    pub is_square: bool,
}

impl Pin {
    pub fn of_guard(guard: &SitedGuard, label: String, panel: &Panel) -> Self {
        let (fill, ink) = match (guard.stranded, guard.spare) {
            (true, _) => (VOID, INK),
            (_, true) => ("#fff", INK),
            _ => (colour_of(guard.id), "#fff"),
        };
        Self { at: panel.pixel([guard.x, guard.y]), label, fill, ink, is_square: guard.existing }
    }
}

pub(super) fn draw(canvas: &mut Canvas, pins: &[Pin], panel: &Panel) {
    let dots = Vec::from_iter(pins.iter().map(|pin| pin.at));
    let offsets = if dots.len() <= MAX_PINS { offsets_of_pins(&dots, panel) } else { vec![None; dots.len()] };
    let (is_zoomed, mut taken) = (canvas.is_fine, HashSet::new());
    let is_shown =
        |&place: &usize| is_zoomed || offsets[place].is_some() || taken.insert(dots[place].map(|at| (at / 3.0) as i64));
    let shown = (0..pins.len()).filter(is_shown).take(MAX_GUARDS);
    canvas.within("g", "class=\"guards\" text-anchor=\"middle\" font-size=\"9\" font-weight=\"bold\"", |canvas| {
        shown.for_each(|place| draw_pin(canvas, &pins[place], place, offsets[place]));
    });
}

fn draw_pin(canvas: &mut Canvas, pin: &Pin, place: usize, offset: Option<[f64; 2]>) {
    let Pin { at: [x, y], ref label, fill, ink, is_square } = *pin;
    if offset.is_none() && !canvas.is_fine {
        return canvas.marker([x, y], 3.0, fill, is_square);
    }
    let (class, [dx, dy]) = (if offset.is_some() { "guard" } else { "guard dot" }, offset.unwrap_or_default());
    let attributes = format!("class=\"{class}\" data-guard=\"{place}\" transform=\"translate({x:.2} {y:.2})\"");
    canvas.within("g", &attributes, |canvas| {
        canvas.marker([0.0, 0.0], 3.0, fill, is_square);
        canvas.within("g", &format!("class=\"pin\" data-offset=\"{dx:.1} {dy:.1}\""), |canvas| {
            let stalk = ([dx, dy] != [0.0; 2]).then_some([[0.0, 0.0], [dx, dy]]);
            canvas.path(&format!("stroke=\"{INK}\" stroke-width=\"0.8\""), stalk);
            let letters = label.chars().count();
            if letters <= 3 {
                canvas.marker([dx, dy], if letters > 2 { 9.0 } else { 7.5 }, fill, is_square);
                return canvas.text([dx, dy + 3.2], &format!("fill=\"{ink}\""), label);
            }
            canvas.marker([dx, dy], 5.5, fill, is_square);
            let shown = label.chars().take(LONGEST_LABEL).chain((letters > LONGEST_LABEL).then_some('…'));
            let (anchor, aside) = if x + dx > (LEFT + 3.0 * RIGHT) / 4.0 { ("end", -8.0) } else { ("start", 8.0) };
            let halo = "stroke=\"#fff\" stroke-width=\"2.5\" paint-order=\"stroke\"";
            let style = format!("fill=\"{INK}\" font-size=\"10\" text-anchor=\"{anchor}\" {halo}");
            canvas.text([dx + aside, dy + 3.5], &style, &String::from_iter(shown));
        });
    });
}

/// For each dot, where its pin stands from it, if there is room for one.
fn offsets_of_pins(dots: &[[f64; 2]], panel: &Panel) -> Vec<Option<[f64; 2]>> {
    let apart = |a: [f64; 2], b: [f64; 2]| (a[0] - b[0]).hypot(a[1] - b[1]);
    let is_within = |[x, y]: [f64; 2]| {
        (LEFT + 9.0..RIGHT - 9.0).contains(&x) && (panel.top + 9.0..panel.top + panel.height - 9.0).contains(&y)
    };
    let around = [16.0, 30.0, 42.0].into_iter().flat_map(|reach: f64| {
        let turns = (0..16).map(|step| (f64::from(step) * std::f64::consts::TAU / 16.0).sin_cos());
        turns.map(move |(sin, cos)| [reach * sin, -reach * cos])
    });
    // The middles of the pins so far, and points along their stalks.
    let (mut pins, mut stalks, mut offsets) = (Vec::new(), Vec::new(), vec![None; dots.len()]);
    // Those that can stand on their dots come first.
    for choices in [vec![[0.0, 0.0]], around.collect()] {
        for (own, offset) in offsets.iter_mut().enumerate().filter(|(_, offset)| offset.is_none()) {
            let at = |[dx, dy]: [f64; 2]| [dots[own][0] + dx, dots[own][1] + dy];
            let stalk = |choice: [f64; 2]| [0.25, 0.5, 0.75].map(|share| at(choice.map(|part| share * part)));
            let has_room = |&choice: &[f64; 2]| {
                let hides = |(other, &dot): (usize, &[f64; 2])| other != own && apart(dot, at(choice)) < DOT_APART;
                is_within(at(choice))
                    && pins.iter().all(|&pin| apart(pin, at(choice)) >= PINS_APART)
                    && pins.iter().all(|&pin| stalk(choice).iter().all(|&point| apart(pin, point) >= STALK_APART))
                    && stalks.iter().all(|&point| apart(point, at(choice)) >= STALK_APART)
                    && !dots.iter().enumerate().any(hides)
            };
            *offset = choices.iter().copied().find(has_room);
            pins.extend(offset.map(at));
            stalks.extend(offset.iter().flat_map(|&choice| stalk(choice)));
        }
    }
    offsets
}
