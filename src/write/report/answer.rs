//! The answer in words.

use std::fmt::Write;

use super::Page;
use crate::options::Sides;
use crate::plan::Status;
use crate::site::{SitedGuard, Siting};
use crate::write::svg::{escaped, grouped};
use crate::write::words::{self, counted, percent};

pub(super) const ONLY_GEOMETRY: &str = "A hop's clearance is geometry. It does not predict the strength of a signal.";

pub(super) fn write(page: &mut Page, siting: &Siting, is_of_plans: bool, skipped: usize) {
    let _ = writeln!(page.0, "<p class=\"answer\">{}</p>", escaped(&totals(siting)));
    page.element("p", &proof(siting, is_of_plans));
    let (model, unit) = (&siting.model, words::unit_of(&siting.lines[0].profile));
    let mut sentences = vec![words::model(model, model.sight, unit) + "."];
    sentences.extend(model.fov.map(|fov| format!("Each camera sees {}° across.", grouped(fov))));
    if let Some(longest) = model.link_range {
        let zone = model.frequency.zip(model.fresnel).map_or("has a sight line".into(), |(frequency, share)| {
            format!("keeps {} of its Fresnel zone clear at {} MHz", percent(share + 1e-9), grouped(frequency))
        });
        let limit =
            if longest.is_finite() { format!("is at most {} m long, and ", grouped(longest)) } else { String::new() };
        sentences.push(format!("Each radio hop {limit}{zone}. {ONLY_GEOMETRY}"));
    }
    sentences.push("All of this is as true as the elevations that it was made from.".into());
    page.element("p", &sentences.join(" "));
    let counts = [(siting.warnings.len(), "warning"), (skipped, "skipped line")];
    let notes =
        Vec::from_iter(counts.into_iter().filter(|count| count.0 > 0).map(|(count, noun)| counted(count, noun)));
    if !notes.is_empty() {
        let _ = writeln!(page.0, "<p>Read the <a href=\"#warnings\">{}</a> below.</p>", notes.join(" and "));
    }
}

fn totals(siting: &Siting) -> String {
    let count = |is_one: fn(&SitedGuard) -> bool| siting.guards.iter().filter(|guard| is_one(guard)).count();
    let kinds = [
        (count(|guard| guard.existing), "already built"),
        (count(|guard| guard.relay), "only to relay"),
        (count(|guard| guard.stranded), "not connected"),
    ];
    let kinds =
        Vec::from_iter(kinds.into_iter().filter(|kind| kind.0 > 0).map(|(count, kind)| format!("{count} {kind}")));
    let mut text = counted(siting.guards.len(), if count(|guard| guard.mast > 0.0) > 0 { "mast" } else { "guard" });
    text.extend((!kinds.is_empty()).then(|| format!(" ({})", kinds.join(", "))));
    let cameras = siting.guards.iter().map(|guard| guard.cameras.len()).sum();
    text.extend((cameras > 0).then(|| format!(" with {}", counted(cameras, "camera"))));
    let length = words::length(siting.length, words::unit_of(&siting.lines[0].profile));
    let what = match (siting.recipe.zones[2].is_empty(), &siting.model.weight_field) {
        (true, None) => format!("{length} of line"),
        (true, Some(field)) => format!("{length} of line, weighted by {field}"),
        (false, _) => format!("what must be watched of {length} of line"),
    };
    let verb = if siting.guards.len() == 1 { "covers" } else { "cover" };
    format!("{text} {verb} {} of {what}, at a cost of {}.", percent(siting.covered), grouped(siting.cost))
}

fn proof(siting: &Siting, is_of_plans: bool) -> String {
    let places = counted(siting.candidates, "place");
    let among = match (is_of_plans, siting.bearings) {
        (true, _) if siting.lines.len() > 1 => format!("among {places} on the lines, with each line planned alone"),
        (true, _) => format!("among {places} on the line"),
        (_, 0) => format!("among {places}"),
        _ => format!("among {places}, with cameras on whole degrees from true north"),
    };
    let (least, budget) = (grouped(siting.lower_bound), siting.model.budget.zip(siting.covered_bound));
    let does = match (siting.model.share.filter(|&share| share <= siting.covered + 1e-6), siting.model.sides) {
        (Some(share), _) => format!("covers {}%", grouped(100.0 * share)),
        (None, _) if siting.model.share.is_some() => "covers as much".into(),
        (None, Sides::Both) => "watches all that can be watched, from each side,".into(),
        (None, _) => "watches all that can be watched".into(),
    };
    match (siting.status, budget) {
        (Status::Checked, _) => {
            let spare = siting.guards.iter().filter(|guard| guard.spare).count();
            format!("These guards were given, not chosen. {spare} of them could go together without loss.")
        }
        (Status::Optimal, Some((budget, _))) => {
            format!("It is proven that, {among}, no plan within the budget of {} covers 0.01% more.", grouped(budget))
        }
        (Status::Optimal, None) => format!("It is proven that, {among}, no plan which {does} costs less."),
        (_, Some((budget, bound))) => format!(
            "It is not proven to be the best. It is proven that, {among}, no plan within the budget of {} covers over {}.",
            grouped(budget),
            percent((bound + 0.000_999).min(1.0))
        ),
        (_, None) => {
            format!(
                "It is not proven to be the cheapest. It is proven that, {among}, no plan which {does} costs under {least}."
            )
        }
    }
}
