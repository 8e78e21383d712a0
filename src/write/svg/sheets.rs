//! A map for print, on as many sheets as it takes for every guard to have a name that can be read.
//!
//! If the names do not all fit on the whole map, the guards are halved along the longer side of their box, and so on, until
//! those of each part fit on a sheet of their own. The whole map then shows where each sheet is.

use super::canvas::Canvas;
use super::pins::{self, Bounds, MAX_PINS, Pin};
use super::{DrawnMap, INK, MAX_GUARDS};

/// In the pixels of CSS: 180 by 122 mm. One fits a page that lies on its side, and two fit one that stands.
const SHEET: [f64; 2] = [680.0, 460.0];

/// The pixels that are left around a sheet's own guards, and the most that a sheet enlarges the map.
const BORDER: f64 = 44.0;
const MOST_ZOOM: f64 = 64.0;

pub(crate) struct Sheets {
    /// Each is an `svg` that uses the [ground](DrawnMap::to_screen) of the screen's map.
    pub whole: String,
    pub parts: Vec<String>,
    /// If there are parts, the number of the one that names each guard, from 1.
    pub of_guards: Vec<usize>,
}

/// What one sheet shows of the map.
#[derive(Clone, Copy)]
struct View {
    window: Bounds,
    /// How many of the map's pixels one of the sheet's is.
    scale: f64,
}

impl View {
    fn sheet(self) -> Bounds {
        Bounds { least: [0.0; 2], most: self.window.size().map(|side| (side / self.scale).round()) }
    }

    fn pixel(self, at: [f64; 2]) -> [f64; 2] {
        [0, 1].map(|axis| (at[axis] - self.window.least[axis]) / self.scale)
    }
}

impl DrawnMap {
    pub fn to_sheets(&self) -> Sheets {
        let all = Vec::from_iter(0..self.pins.len().min(MAX_GUARDS));
        let view = View { window: self.bounds, scale: self.bounds.size()[0] / SHEET[0] };
        let mut sheets = Sheets { whole: String::new(), parts: Vec::new(), of_guards: Vec::new() };
        if let Some(names) = self.named(&all, view) {
            return Sheets { whole: self.sheet(view, &names), ..sheets };
        }
        sheets.of_guards = vec![0; all.len()];
        let (mut canvas, mut waiting) = (Canvas::default(), vec![all]);
        let dots = self.pins_in(&[], view);
        pins::draw(&mut canvas, &dots, &vec![None; dots.len()]);
        while let Some(mut own) = waiting.pop() {
            let around = Bounds::around(own.iter().map(|&guard| self.pins[guard].at));
            let close = self.view_of(around);
            if let Some(names) = self.named(&own, close) {
                sheets.parts.push(self.sheet(close, &names));
                own.iter().for_each(|&guard| sheets.of_guards[guard] = sheets.parts.len());
                draw_outline(
                    &mut canvas,
                    Bounds::around([around.least, around.most].map(|at| view.pixel(at))),
                    sheets.parts.len(),
                );
                continue;
            }
            let axis = usize::from(around.size()[1] / SHEET[1] > around.size()[0] / SHEET[0]);
            own.sort_by(|&a, &b| self.pins[a].at[axis].total_cmp(&self.pins[b].at[axis]));
            waiting.extend([own.split_off(own.len() / 2), own]);
        }
        Sheets { whole: self.sheet(view, &canvas), ..sheets }
    }

    /// The closest view of a box.
    fn view_of(&self, around: Bounds) -> View {
        let fitting = [0, 1].map(|axis| around.size()[axis] / (SHEET[axis] - 2.0 * BORDER));
        let scale = fitting[0].max(fitting[1]).max(1.0 / MOST_ZOOM);
        let least = [0, 1].map(|axis| (around.least[axis] + around.most[axis] - scale * SHEET[axis]) / 2.0);
        View { window: Bounds { least, most: [0, 1].map(|axis| least[axis] + scale * SHEET[axis]) }, scale }
    }

    /// Some guards' pins in a view's pixels, and then those of the others that are in it. `own` is in any order.
    fn pins_in(&self, own: &[usize], view: View) -> Vec<Pin> {
        let mut is_own = vec![false; self.pins.len()];
        own.iter().for_each(|&guard| is_own[guard] = true);
        let others = (0..self.pins.len()).filter(|&guard| !is_own[guard] && view.window.holds(self.pins[guard].at));
        let moved = |guard: usize| Pin { at: view.pixel(self.pins[guard].at), ..self.pins[guard].clone() };
        own.iter().copied().chain(others).map(moved).collect()
    }

    /// The pins of a view, if there is room to name each of some guards. One alone is named whatever that hides.
    fn named(&self, own: &[usize], view: View) -> Option<Canvas> {
        let pins = (own.len() <= MAX_PINS).then(|| self.pins_in(own, view))?;
        let (mut offsets, mut canvas) = (pins::offsets(&pins, own.len(), view.sheet()), Canvas::default());
        if own.len() == 1 {
            offsets[0].get_or_insert_default();
        }
        offsets[..own.len()].iter().all(Option::is_some).then(|| pins::draw(&mut canvas, &pins, &offsets))?;
        Some(canvas)
    }

    fn sheet(&self, view: View, on_top: &Canvas) -> String {
        let (mut canvas, sheet) = (Canvas::default(), view.sheet());
        let size = format!("width=\"{}\" height=\"{}\"", sheet.most[0], sheet.most[1]);
        let style = format!("font-size=\"12\" fill=\"{INK}\" stroke-linejoin=\"round\"");
        canvas.within("svg", &format!("{size} viewBox=\"{}\" {style}", sheet.view_box()), |canvas| {
            canvas.within("svg", &format!("{size} viewBox=\"{}\"", view.window.view_box()), |canvas| {
                canvas.elements += "<use href=\"#ground\"/>\n";
            });
            self.draw_frame(canvas, sheet, view.scale);
            canvas.elements += &on_top.elements;
        });
        canvas.elements
    }
}

/// Shows on the whole map where a sheet's guards are.
fn draw_outline(canvas: &mut Canvas, Bounds { least, most }: Bounds, number: usize) {
    let ([left, top], [right, bottom]) = (least.map(|at| at - 3.0), most.map(|at| at + 3.0));
    let corners = [[left, top], [right, top], [right, bottom], [left, bottom], [left, top]];
    canvas.path(&format!("stroke=\"{INK}\" stroke-width=\"1.2\""), [corners]);
    let style = "text-anchor=\"middle\" font-size=\"16\" font-weight=\"bold\" stroke=\"#fff\" stroke-width=\"4\" paint-order=\"stroke\"";
    canvas.text([(left + right) / 2.0, (top + bottom) / 2.0 + 5.0], style, &number.to_string());
}
