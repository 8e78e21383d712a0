//! Writes SVG elements, and chooses and formats the numbers on axes.

use std::fmt::Write;

/// The SVG elements that have been written so far. Writing to a string cannot fail, so those results are ignored.
#[derive(Default)]
pub(crate) struct Canvas {
    pub elements: String,
    /// Whether the drawing will be zoomed, in which case its paths get another digit.
    pub is_fine: bool,
}

/// Escapes `text` so that, whatever it holds, it stays text inside an element or between double quotes.
pub(crate) fn escaped(text: &str) -> String {
    let mut safe = String::new();
    for character in text.chars() {
        match character {
            '&' => safe += "&amp;",
            '<' => safe += "&lt;",
            '>' => safe += "&gt;",
            '"' => safe += "&quot;",
            _ if character.is_control() || ('\u{fffe}'..='\u{ffff}').contains(&character) => safe.push(' '),
            _ => safe.push(character),
        }
    }
    safe
}

impl Canvas {
    pub fn text(&mut self, [x, y]: [f64; 2], style: &str, content: &str) {
        let _ = writeln!(self.elements, "<text x=\"{x:.1}\" y=\"{y:.1}\" {style}>{}</text>", escaped(content));
    }

    /// Calls `draw` inside an element with this `tag` and these `attributes`.
    pub fn within<T>(&mut self, tag: &str, attributes: &str, draw: impl FnOnce(&mut Self) -> T) -> T {
        let _ = writeln!(self.elements, "<{tag} {attributes}>");
        let outcome = draw(self);
        let _ = writeln!(self.elements, "</{tag}>");
        outcome
    }

    /// Draws `polylines` in one `style`. They are unfilled unless the style says otherwise.
    pub fn path<P: IntoIterator<Item = [f64; 2]>>(&mut self, style: &str, polylines: impl IntoIterator<Item = P>) {
        let (mut data, digits) = (String::new(), 1 + usize::from(self.is_fine));
        for polyline in polylines {
            for (index, [x, y]) in polyline.into_iter().filter(|[x, y]| (x + y).is_finite()).enumerate() {
                let _ = write!(data, "{}{x:.digits$} {y:.digits$}", if index == 0 { 'M' } else { ' ' });
            }
        }
        if !data.is_empty() {
            let fill = if style.contains("fill=") { "" } else { "fill=\"none\" " };
            let _ = writeln!(self.elements, "<path {fill}{style} d=\"{data}\"/>");
        }
    }

    /// Draws a disc, or a `square`, which is the symbol of an existing guard.
    pub fn marker(&mut self, [x, y]: [f64; 2], radius: f64, fill: &str, square: bool) {
        let outline = format!("fill=\"{fill}\" stroke=\"{}\" stroke-width=\"0.7\"", super::INK);
        let _ = match square {
            true => writeln!(
                self.elements,
                "<rect x=\"{:.1}\" y=\"{:.1}\" width=\"{2}\" height=\"{2}\" {outline}/>",
                x - radius,
                y - radius,
                2.0 * radius
            ),
            false => writeln!(self.elements, "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{radius}\" {outline}/>"),
        };
    }

    pub fn frame(&mut self, [left, top]: [f64; 2], [right, bottom]: [f64; 2]) {
        self.path("stroke=\"#8a9199\"", [[[left, top], [right, top], [right, bottom], [left, bottom], [left, top]]]);
    }
}

/// Returns the least number that is 1, 2 or 5 times a power of ten and is at least `size`.
pub(super) fn round_step(size: f64) -> f64 {
    let power = 10_f64.powf(size.log10().floor());
    [1.0, 2.0, 5.0].into_iter().map(|factor| factor * power).find(|&step| step >= size).unwrap_or(10.0 * power)
}

/// Returns round values from `least` to `most`, at most about `count` of them.
pub(super) fn axis_ticks(least: f64, most: f64, count: f64) -> impl Iterator<Item = f64> {
    let step = round_step((most - least) / count);
    (0..=count as usize)
        .map(move |index| ((least / step).ceil() + index as f64) * step)
        .filter(move |&value| value <= most + 1e-9 * step)
}

/// Formats `value` to at most twelve digits. From 10,000 up, its thousands are set off by thin spaces.
pub(crate) fn grouped(value: f64) -> String {
    let value = format!("{value:.11e}").parse().unwrap_or(value) + 0.0;
    let mut text = crate::error::Number(value).to_string();
    let (start, mut end) = (usize::from(value < 0.0), text.find(['.', 'e']).unwrap_or(text.len()));
    while end > start + 3 && value.abs() >= 1e4 {
        end -= 3;
        text.insert(end, '\u{202f}');
    }
    text
}
