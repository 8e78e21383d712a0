//! The map of a siting: every line, and numbered guards.

use super::canvas::Canvas;
use super::panel::{COLOURS, Panel};
use super::{BLIND, INK, MAX_SIGHT_LINES, VOID};
use crate::error::Result;
use crate::plan::Reason;
use crate::site::{SitedGuard, SitedLine, Siting};
use crate::write::siting_layers::{ends_of, sight_line};

/// Guards are numbered if there are no more than this.
const MAX_NUMBERED: usize = 150;

/// A line as points about two pixels apart, and the colour between each two.
struct Drawn {
    track: Vec<[f64; 2]>,
    /// Each colour, after how many pixels off its guard is.
    paint: Vec<(f64, &'static str)>,
    length: f64,
}

impl Drawn {
    fn new(line: &SitedLine, panel: &Panel, metres_per_pixel: f64) -> Self {
        let pieces = ((line.length / metres_per_pixel / 2.0).ceil() as usize).clamp(1, 4000);
        let points =
            (0..=pieces).filter_map(|index| line.profile.position_at(line.length * index as f64 / pieces as f64));
        Self {
            track: points.map(|at| panel.pixel(at)).collect(),
            paint: vec![(f64::INFINITY, INK); pieces],
            length: line.length,
        }
    }

    /// The pieces that a stretch touches.
    fn pieces(&self, from: f64, to: f64) -> std::ops::Range<usize> {
        let [from, to] = [from, to].map(|distance| distance / self.length * self.paint.len() as f64);
        let first = (from as usize).min(self.paint.len() - 1);
        first..(to.ceil() as usize).clamp(first + 1, self.paint.len())
    }

    fn runs_of(&self, colour: &str) -> impl Iterator<Item = impl Iterator<Item = [f64; 2]>> {
        let mut next = 0;
        self.paint.chunk_by(|a, b| a.1 == b.1).filter_map(move |run| {
            next += run.len();
            (run[0].1 == colour).then(|| self.track[next - run.len()..=next].iter().copied())
        })
    }
}

fn colour_of(guard: &SitedGuard) -> &'static str {
    COLOURS[(guard.id - 1) % COLOURS.len()]
}

/// Draws the panel, and returns where it ends.
pub(super) fn draw(canvas: &mut Canvas, siting: &Siting, top: f64) -> Result<f64> {
    let Some(drape) = siting.lines[0].profile.drape() else { return Ok(top) };
    let on_lines = || siting.lines.iter().map(|line| line.profile.positions().unwrap_or_default());
    let all: Vec<[f64; 2]> =
        on_lines().flatten().copied().chain(siting.guards.iter().map(|guard| [guard.x, guard.y])).collect();
    let panel = Panel::around(&all, drape, top, 820.0);
    let apart = |a: [f64; 2], b: [f64; 2]| (a[0] - b[0]).hypot(a[1] - b[1]);
    let edges = on_lines().flat_map(|positions| positions.windows(2));
    let metres_per_pixel =
        siting.length / edges.map(|edge| apart(panel.pixel(edge[0]), panel.pixel(edge[1]))).sum::<f64>();

    let mut drawn: Vec<Drawn> = siting.lines.iter().map(|line| Drawn::new(line, &panel, metres_per_pixel)).collect();
    for (guard, watch) in siting.guards.iter().flat_map(|guard| guard.watches.iter().map(move |watch| (guard, watch))) {
        let line = &mut drawn[siting.lines.partition_point(|line| line.id < watch.line)];
        for piece in line.pieces(watch.from, watch.to) {
            let gap = apart(line.track[piece], panel.pixel([guard.x, guard.y]));
            line.paint[piece] = if gap < line.paint[piece].0 { (gap, colour_of(guard)) } else { line.paint[piece] };
        }
    }
    for (line, drawn) in siting.lines.iter().zip(&mut drawn) {
        for blind in &line.blind {
            let pieces = drawn.pieces(blind.from, blind.to);
            drawn.paint[pieces].fill((0.0, if blind.reason == Reason::Void { VOID } else { BLIND }));
        }
    }

    let eyes = Vec::from_iter(siting.guards.iter().map(|guard| panel.pixel([guard.x, guard.y])));
    let pixels = Vec::from_iter(drawn.iter().flat_map(|line| &line.track).chain(&eyes).copied());
    panel.draw_ground(canvas, &pixels, metres_per_pixel)?;
    for guard in &siting.guards {
        let style = format!("fill=\"{0}\" fill-opacity=\"0.13\" stroke=\"{0}\" stroke-width=\"0.5\"", colour_of(guard));
        canvas.path(&style, guard.cameras.iter().map(|camera| camera.outline.iter().map(|&at| panel.pixel(at))));
    }
    let hops = siting.hops.iter().map(|hop| ends_of(siting, hop).map(|at| panel.pixel(at)));
    canvas.path(&format!("stroke=\"{INK}\" stroke-width=\"1.2\""), hops);
    // Each guard's sight line runs to what only it watches.
    for colour in COLOURS {
        let own = siting.guards.iter().take(MAX_SIGHT_LINES).filter(|guard| colour_of(guard) == colour);
        let sight_lines = own.flat_map(|guard| guard.alone.iter().map(move |watch| sight_line(siting, guard, watch)));
        let style = format!("stroke=\"{colour}\" stroke-width=\"0.9\" stroke-dasharray=\"3 2\"");
        canvas.path(&style, sight_lines.map(|ends| ends.map(|at| panel.pixel(at))));
    }
    canvas.path(
        "stroke=\"#fff\" stroke-width=\"3.6\" stroke-opacity=\"0.8\"",
        drawn.iter().map(|line| line.track.iter().copied()),
    );
    for colour in COLOURS.into_iter().chain([INK, VOID, BLIND]) {
        let style = format!("stroke=\"{colour}\" stroke-width=\"{}\"", if colour == BLIND { 3.2 } else { 1.8 });
        canvas.path(&style, drawn.iter().flat_map(|line| line.runs_of(colour)));
    }
    let is_numbered = siting.guards.len() <= MAX_NUMBERED;
    for (guard, &at) in siting.guards.iter().zip(&eyes) {
        let (fill, ink) = if guard.spare { ("#fff", INK) } else { (colour_of(guard), "#fff") };
        canvas.marker(at, if is_numbered { 7.5 } else { 3.0 }, fill, guard.existing);
        if is_numbered {
            let style = format!("text-anchor=\"middle\" font-size=\"9\" font-weight=\"bold\" fill=\"{ink}\"");
            canvas.text([at[0], at[1] + 3.2], &style, &guard.id.to_string());
        }
    }
    Ok(panel.finish(canvas, metres_per_pixel, " m"))
}
