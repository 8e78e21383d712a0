//! The answer in words.

use std::fmt::Write;

use super::Page;
use super::money::Money;
use crate::link::Link;
use crate::options::{Options, Sides, ZUnit};
use crate::plan::Status;
use crate::site::{SitedGuard, Siting, listed};
use crate::write::svg::{escaped, grouped};
use crate::write::words::{self, counted, percent};

pub(super) const ONLY_GEOMETRY: &str = "A hop's clearance is geometry. It does not predict the strength of a signal.";

pub(super) fn write(page: &mut Page, siting: &Siting, is_of_plans: bool, skipped: usize) {
    let _ = writeln!(page.0, "<p class=\"answer\">{}</p>", escaped(&totals(siting)));
    page.element("p", &proof(siting, is_of_plans));
    let counts = [(siting.warnings.len(), "warning"), (skipped, "skipped line")];
    let notes =
        Vec::from_iter(counts.into_iter().filter(|count| count.0 > 0).map(|(count, noun)| counted(count, noun)));
    if !notes.is_empty() {
        let _ = writeln!(page.0, "<p>See <a href=\"#warnings\">the end</a> for {}.</p>", notes.join(" and "));
    }
}

/// There must be a link.
pub(super) fn write_of_links(page: &mut Page, links: &[(usize, Link)]) {
    let is_sight_alone = links.iter().any(|(_, link)| link.least_ratio.is_none());
    let state = if is_sight_alone { "in sight" } else { "clear" }.to_owned() + &to_spare(&links[0].1.model);
    let has_passed =
        |link: &Link| if is_sight_alone && link.model.margin.is_none() { link.in_sight } else { link.clear };
    let passed = links.iter().filter(|(_, link)| has_passed(link)).count();
    let verdict = match links.len() {
        1 => format!("The hop is {}{state}.", if passed == 0 { "not " } else { "" }),
        all => {
            format!("{passed} of the {} {} {state}.", counted(all, "radio hop"), if passed == 1 { "is" } else { "are" })
        }
    };
    let _ = writeln!(page.0, "<p class=\"answer\">{verdict}</p>");
    let notes = [
        is_sight_alone.then_some("No frequency was given, so the Fresnel zone was not judged."),
        Some(ONLY_GEOMETRY),
        guessed_unit(links[0].1.profile.z_unit()),
    ];
    page.element("p", &Vec::from_iter(notes.into_iter().flatten()).join(" "));
}

/// What a hop must have beyond being clear.
pub(super) fn to_spare(model: &Options) -> String {
    model.margin.map_or(String::new(), |_| format!(" with {} m to spare", grouped(model.hop_margin())))
}

pub(super) fn guessed_unit(z_unit: Option<(ZUnit, &str)>) -> Option<&'static str> {
    let is_guessed = z_unit.is_some_and(|(_, source)| source == "default");
    is_guessed.then_some("The raster states no unit, so its elevations were taken as metres.")
}

fn totals(siting: &Siting) -> String {
    let count = |is_one: fn(&SitedGuard) -> bool| siting.guards.iter().filter(|guard| is_one(guard)).count();
    let kinds = [
        (count(|guard| guard.existing), "already built"),
        (count(|guard| guard.kept), "kept from an earlier plan"),
        (count(|guard| guard.relay), "only to relay"),
        (count(|guard| guard.stranded), "not connected"),
    ];
    let kinds =
        Vec::from_iter(kinds.into_iter().filter(|kind| kind.0 > 0).map(|(count, kind)| format!("{count} {kind}")));
    let mut text = counted(siting.guards.len(), if count(|guard| guard.mast > 0.0) > 0 { "mast" } else { "guard" });
    text.extend((!kinds.is_empty()).then(|| format!(" ({})", kinds.join(", "))));
    let cameras = siting.guards.iter().map(|guard| guard.cameras.len()).sum();
    text.extend((cameras > 0).then(|| format!(" with {}", counted(cameras, "camera"))));
    let unit = words::unit_in(siting);
    let mut what = words::length(siting.length, unit);
    what += if unit.is_empty() { " units of line" } else { " of line" };
    what.extend((!siting.recipe.zones[2].is_empty()).then_some(" less the ignored parts"));
    what.extend(siting.model.weight_field.iter().map(|field| format!(", weighted by {field}")));
    let verb = if siting.guards.len() == 1 { "covers" } else { "cover" };
    let of_lines = if siting.has_targets() { siting.shares.lines } else { Some(siting.covered) };
    let of_lines = of_lines.map(|share| format!("{} of {what}", percent(share)));
    let kinds = Vec::from_iter(of_lines.into_iter().chain(words::targets_covered(siting)));
    let mean = if kinds.len() > 1 {
        format!(" The mean of those shares is {}.", percent(siting.covered))
    } else {
        String::new()
    };
    let money = Money::of(siting);
    let cost = if money.is_priced { format!(", at a cost of {}", money.in_words(siting.cost)) } else { String::new() };
    format!("{text} {verb} {}{cost}.{mean}", listed(kinds))
}

fn proof(siting: &Siting, is_of_plans: bool) -> String {
    let places = counted(siting.candidates, "place");
    let among = match (is_of_plans, siting.bearings) {
        (true, _) if siting.lines.len() > 1 => format!("among {places} on the lines, with each line planned alone"),
        (true, _) => format!("among {places} on the line"),
        (_, 0) => format!("among {places}"),
        _ => format!("among {places}, with {}", super::cameras::aims(siting)),
    };
    let among =
        if siting.guards.iter().any(|guard| guard.kept) { format!("with the kept guards and {among}") } else { among };
    let money = Money::of(siting);
    let (least, budget) = (money.in_words(siting.lower_bound), siting.model.budget.zip(siting.share_bound()));
    let counting = if money.is_priced { "" } else { " (each new guard here counts as 1)" };
    let budget = budget.map(|(budget, bound)| (money.in_words(budget) + counting, bound));
    let by_firm = siting.goes_by_firm();
    let does = match (siting.model.share.filter(|&share| share <= siting.share() + 1e-6), siting.model.sides) {
        (Some(share), _) if by_firm => format!("is {}% firm", grouped(100.0 * share)),
        (Some(share), _) => format!("covers {}%", grouped(100.0 * share)),
        (None, _) if siting.model.share.is_some() => if by_firm { "is as firm" } else { "covers as much" }.into(),
        (None, _) if by_firm => "leaves every point as much room for errors in the elevations".into(),
        (None, Sides::Both) => "watches all that can be watched, from each side,".into(),
        (None, _) => "watches all that can be watched".into(),
    };
    match (siting.status, budget) {
        (Status::Checked, _) => {
            let spare = match siting.guards.iter().filter(|guard| guard.spare).count() {
                0 => "None is spare.".into(),
                1 => "One is spare: without it, just as much is covered.".into(),
                spare => format!("{spare} are spare: without them all, just as much is covered."),
            };
            format!("These guards were given, not chosen. {spare}")
        }
        (Status::Optimal, Some((budget, _))) => {
            format!(
                "It is proven that, {among}, no plan within the budget of {budget} {}, to within 0.01%.",
                if by_firm { "is firmer" } else { "covers more" }
            )
        }
        (Status::Optimal, None) => format!("It is proven that, {among}, no plan which {does} costs less."),
        (_, Some((budget, bound))) => format!(
            "It is not proven to be the best. It is proven that, {among}, no plan within the budget of {budget} {}.",
            words::passes(bound, siting)
        ),
        (_, None) => {
            format!(
                "It is not proven to be the cheapest. It is proven that, {among}, no plan which {does} costs under {least}."
            )
        }
    }
}
