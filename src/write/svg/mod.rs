//! A plot of a plan, a link or a siting, as a self-contained SVG.
//!
//! Its size does not grow with the profile: whatever would fall on the same pixel is drawn once.

mod canvas;
mod chart;
mod hop;
mod map;
mod network;
mod panel;
mod section;

use crate::error::Result;
use crate::link::Link;
use crate::options::{Cover, Options, Sides, Sight};
use crate::plan::{Plan, Status};
use crate::site::Siting;
use canvas::{Canvas, grouped};

const WIDTH: f64 = 960.0;
const LEFT: f64 = 72.0;
const RIGHT: f64 = WIDTH - 24.0;

const INK: &str = "#22282e";
const GUARD: &str = "#0b5cad";
const BLIND: &str = "#d7191c";
const VOID: &str = "#9aa0a6";
const GROUND: &str = "#e4dac4";
const SIGHT: &str = "#e69f00";

/// The most plans on one sheet.
const MAX_PLANS: usize = 20;

/// The most sight lines in one panel.
const MAX_SIGHT_LINES: usize = 600;

/// Plots, one under another.
#[derive(Default)]
pub(super) struct Sheet {
    canvas: Canvas,
    height: f64,
    plans: usize,
    titles: std::collections::HashSet<String>,
}

impl Sheet {
    /// Starts the plot of one more line, unless the sheet is full.
    fn begin(&mut self, name: &str, line_id: usize) -> bool {
        self.plans += 1;
        if self.plans > MAX_PLANS {
            return false;
        }
        let mut title: String = name.chars().take(80).collect();
        if !self.titles.insert(title.clone()) {
            title += &format!(" (line {line_id})");
        }
        self.canvas.text([LEFT, self.height + 28.0], "font-size=\"17\" font-weight=\"bold\"", &title);
        true
    }

    pub fn add_link(&mut self, link: &Link, line_id: usize) -> Result<()> {
        if self.begin(link.profile.name(), line_id) {
            self.height = hop::draw(&mut self.canvas, link, self.height + 48.0);
        }
        Ok(())
    }

    pub fn add(&mut self, plan: &Plan, line_id: usize) -> Result<()> {
        if !self.begin(plan.profile.name(), line_id) {
            return Ok(());
        }
        let (canvas, top) = (&mut self.canvas, self.height);
        let unit = if plan.profile.z_unit().is_some() { " m" } else { "" };
        canvas.text(
            [LEFT, top + 48.0],
            "font-size=\"13\"",
            &verdict(plan.guards.len(), plan.cost, plan.status, plan.lower_bound, plan.candidates, plan.covered),
        );
        canvas.text([LEFT, top + 65.0], "fill=\"#5f6770\"", &model(&plan.model, plan.sight, unit));
        let bottom = section::draw(canvas, plan, top + 78.0, unit);
        let bottom = map::draw(canvas, plan, bottom, unit)?;
        legend(
            canvas,
            &Vec::from_iter(plan.guards.iter().map(|guard| [guard.existing, guard.spare])),
            true,
            bottom + 16.0,
        );
        self.height = bottom + 36.0;
        Ok(())
    }

    pub fn add_siting(&mut self, siting: &Siting) -> Result<()> {
        let (canvas, &Siting { cost, status, lower_bound, candidates, covered, .. }) = (&mut self.canvas, siting);
        let title = match &siting.lines[..] {
            [only] => only.name.chars().take(80).collect(),
            lines => {
                format!("{} lines, {} km", grouped(lines.len() as f64), grouped((siting.length / 100.0).round() / 10.0))
            }
        };
        canvas.text([LEFT, 28.0], "font-size=\"17\" font-weight=\"bold\"", &title);
        canvas.text(
            [LEFT, 48.0],
            "font-size=\"13\"",
            &verdict(siting.guards.len(), cost, status, lower_bound, candidates, covered),
        );
        canvas.text([LEFT, 65.0], "fill=\"#5f6770\"", &model(&siting.model, Sight::Terrain, " m"));
        let bottom = network::draw(canvas, siting, 78.0)?;
        legend(
            canvas,
            &Vec::from_iter(siting.guards.iter().map(|guard| [guard.existing, guard.spare])),
            false,
            bottom + 16.0,
        );
        self.height = chart::draw(canvas, siting, bottom + 36.0);
        Ok(())
    }

    pub fn finish(mut self) -> String {
        if self.plans > MAX_PLANS {
            self.height += 30.0;
            self.canvas.text(
                [LEFT, self.height - 12.0],
                "font-weight=\"bold\"",
                &format!("These are the first {MAX_PLANS} of {} lines.", self.plans),
            );
        }
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" xmlns:xlink=\"http://www.w3.org/1999/xlink\" width=\"{WIDTH}\" height=\"{0:.0}\" viewBox=\"0 0 {WIDTH} {0:.0}\" \
             font-family=\"Helvetica, Arial, sans-serif\" font-size=\"12\" fill=\"{INK}\" stroke-linejoin=\"round\">\n\
             <rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n{1}</svg>\n",
            self.height, self.canvas.0
        )
    }
}

fn verdict(count: usize, cost: f64, status: Status, lower_bound: f64, candidates: usize, covered: f64) -> String {
    let cost = if cost == count as f64 { String::new() } else { format!(" at a cost of {}", grouped(cost)) };
    let status = match status {
        Status::Optimal => format!("proven optimal among {} places", grouped(candidates as f64)),
        Status::Feasible => format!("no plan costs under {}", grouped(lower_bound)),
        Status::Checked => "as given".into(),
    };
    let covered = (covered * 1000.0).floor() / 10.0;
    format!("{} guard{}{cost}, {status}; {covered}% covered", grouped(count as f64), if count == 1 { "" } else { "s" })
}

fn model(model: &Options, sight: Sight, unit: &str) -> String {
    let sides = match model.sides {
        Sides::Both => "from both sides",
        Sides::Forward => "looking forward",
        Sides::Backward => "looking backward",
        Sides::Any => "from any side",
    };
    let what = if model.cover == Cover::Samples { "Samples" } else { "Line" };
    let range = model.range.filter(|range| range.is_finite()).map_or("unlimited".into(), |range| grouped(range) + unit);
    let times =
        model.redundancy.filter(|&sites| sites > 1).map_or(String::new(), |sites| format!(" by {sites} guards"));
    let heights = Vec::from_iter(model.masts.iter().map(|mast| grouped(mast.height))).join(" or ");
    format!(
        "{what} seen {sides}{times}; mast {}{unit}, target {}{unit}, range {range}; sight lines in the {}",
        if heights.is_empty() { grouped(model.mast) } else { heights },
        grouped(model.target),
        sight
    )
}

/// `guards` says of each whether it exists already, and whether it is spare.
fn legend(canvas: &mut Canvas, guards: &[[bool; 2]], has_section: bool, y: f64) {
    let mut x = LEFT;
    let entries = [
        ("ground", has_section),
        ("guard", true),
        ("existing", guards.iter().any(|&[existing, _]| existing)),
        ("spare", guards.iter().any(|&[_, spare]| spare)),
        ("sight line", true),
        ("blind", true),
        ("void", true),
    ];
    for (label, _) in entries.into_iter().filter(|entry| entry.1) {
        let mut stroke = |colour: &str, width: f64| {
            canvas.path(&format!("stroke=\"{colour}\" stroke-width=\"{width}\""), [[[x, y], [x + 20.0, y]]])
        };
        match label {
            "ground" => stroke(GROUND, 10.0),
            "sight line" => stroke(SIGHT, 1.2),
            "blind" => stroke(BLIND, 5.0),
            "void" => stroke(VOID, 5.0),
            _ => canvas.marker([x + 14.0, y], 3.5, if label == "spare" { "#fff" } else { GUARD }, label == "existing"),
        }
        canvas.text([x + 26.0, y + 4.0], "", label);
        x += 52.0 + 6.0 * label.len() as f64;
    }
}

/// Up to [`MAX_SIGHT_LINES`] pairs of a guard's number and a distance that it sees, evenly drawn from
/// the far ends of all watched stretches.
fn sight_lines(plan: &Plan) -> impl Iterator<Item = (usize, f64)> {
    let total: usize = plan.guards.iter().map(|guard| guard.watches.len()).sum();
    let all = plan.guards.iter().enumerate().flat_map(|(number, guard)| {
        guard.watches.iter().map(move |stretch| (number, super::layers::far_end(guard, stretch)))
    });
    all.step_by(total.div_ceil(MAX_SIGHT_LINES).max(1))
}
