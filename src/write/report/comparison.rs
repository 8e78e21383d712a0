//! The report of a comparison: one table of the plans, where their jobs differ, and how each differs from the first.

use std::fmt::Write;

use super::coordinates::Coordinates;
use super::money::Money;
use super::table::TableRow;
use super::{Page, answer, assumed, changes, repeat};
use crate::options::Setting;
use crate::results::{ComparedPlan, Comparison, listed};
use crate::write::overview::{Overview, ShownGuard};
use crate::write::svg::{escaped, grouped};
use crate::write::words::{counted, percent, percent_gained, percent_lost};

/// A plan's row names this many kinds of mast and camera, and counts the rest.
const MOST_ITEMS: usize = 6;

/// Writes the report of `comparison`. `grid` is the CRS that was asked for.
pub(in crate::write) fn of_comparison(comparison: &Comparison, grid: Option<&str>) -> String {
    let (mut page, job, first) = (Page::default(), comparison.job(), &comparison.plans[0]);
    let overviews = Vec::from_iter(comparison.plans.iter().map(|plan| Overview::of_siting(&plan.siting)));
    let _ = writeln!(page.0, "<p class=\"answer\">{}</p>", escaped(&verdict(comparison)));
    page.note([
        (true, "All the plans are judged here by the same ground and the same rules, so their figures may differ from those of their own reports.".into()),
        answer::meaning_of_covered(&overviews[0]),
    ]);
    write_plans(&mut page, comparison, &overviews);
    write_purchases(&mut page, comparison);

    let coordinates = Coordinates::of_all(&overviews[0], grid);
    for (place, plan) in comparison.plans.iter().enumerate().skip(1) {
        page.element("h2", &format!("{} beside {}", plan.name, first.name));
        changes::write(&mut page, &format!("changes-{place}"), (&plan.name, &plan.siting), &plan.changes, &coordinates);
    }
    write_differences(&mut page, comparison);
    let guards = comparison.plans.iter().flat_map(|plan| &plan.siting.guards).map(ShownGuard::of_siting).collect();
    assumed::write(&mut page, &Overview { guards, ..Overview::of_siting(&first.siting) });
    page.warnings(comparison.warnings.iter(), &[]);
    page.inputs(&comparison.inputs());

    let is_a_plan = |setting: &&Setting| setting.0 == "guards";
    let plans = comparison.plans.iter().flat_map(|plan| plan.siting.job.settings().iter().filter(is_a_plan));
    let flags = job.settings().iter().filter(|setting| !["guards", "leeway"].contains(&&*setting.0));
    repeat::write(&mut page, "compare", &Vec::from_iter(plans.cloned()), &Vec::from_iter(flags.cloned()));

    // A title that only the first plan has is that plan's, and not the comparison's.
    let is_of_one_plan = |title: &&str| title_of(first) == Some(title) && have_titles_of_their_own(comparison);
    let title = job.model.title.as_deref().filter(|title| !is_of_one_plan(title));
    let subject = title.map_or(String::new(), |title| format!("{title}: "));
    page.into_html(&format!("{subject}{} compared", counted(comparison.plans.len(), "plan")))
}

/// Says which plan covers the most, and which costs the least. One that needs a rejected site is not recommended.
fn verdict(comparison: &Comparison) -> String {
    let (free, barred): (Vec<_>, Vec<_>) = comparison.plans.iter().partition(|plan| plan.rejected.is_empty());
    let barred_names = listed(barred.iter().map(|plan| plan.name.clone()).collect());
    let need = if barred.len() == 1 { "needs" } else { "need" };
    match free[..] {
        _ if barred.is_empty() => best_of(&free),
        [] => format!("Each plan needs a site that another has rejected. {}", best_of(&barred)),
        [only] => format!(
            "{barred_names} {need} a site that was rejected. That leaves {}, which covers {}.",
            only.name,
            figures(only)
        ),
        _ => format!("{barred_names} {need} a site that was rejected. Of the rest, {}", best_of(&free)),
    }
}

/// Returns such words as `98% with 3 guards at a cost of $900`.
fn figures(plan: &ComparedPlan) -> String {
    let overview = Overview::of_siting(&plan.siting);
    let money = Money::of(&overview);
    let cost = plan.cost.filter(|_| money.is_priced).map(|cost| format!(" at a cost of {}", money.in_words(cost)));
    format!("{} with {}{}", percent(plan.checked), counted(plan.count, "guard"), cost.unwrap_or_default())
}

fn best_of(plans: &[&ComparedPlan]) -> String {
    let best_by = |better: &dyn Fn(&ComparedPlan, &ComparedPlan) -> bool| {
        plans.iter().fold(plans[0], |best, plan| if better(plan, best) { plan } else { best })
    };
    let cost = |plan: &ComparedPlan| plan.cost.unwrap_or(f64::INFINITY);
    let widest = best_by(&|a, b| (a.checked, -cost(a)) > (b.checked, -cost(b)));
    let cheapest = best_by(&|a, b| (-cost(a), a.checked) > (-cost(b), b.checked));
    if plans.iter().any(|plan| plan.cost.is_none()) {
        return format!(
            "{} covers {}, and no other covers more. Not all of their costs can be compared.",
            widest.name,
            figures(widest)
        );
    }
    match std::ptr::eq(widest, cheapest) {
        true => format!("{} covers {}. No other covers more, or costs less.", widest.name, figures(widest)),
        false => format!(
            "{} covers {}, and no other covers more. {} costs the least, and covers {}.",
            widest.name,
            figures(widest),
            cheapest.name,
            figures(cheapest)
        ),
    }
}

fn write_plans(page: &mut Page, comparison: &Comparison, overviews: &[Overview]) {
    let (first, is_priced) = (&comparison.plans[0], overviews.iter().any(|overview| Money::of(overview).is_priced));
    let margins = first.siting.four_margins().filter(|_| first.siting.job.options.max_loss.is_none());
    let row = |(place, (plan, overview)): (usize, (&ComparedPlan, &Overview))| {
        let (money, unless_first) = (Money::of(overview), |cell: String| (place > 0).then_some(cell));
        let refitted = comparison.plans.iter().any(|plan| !plan.refitted.is_empty()).then_some(&plan.refitted);
        TableRow::default()
            .text("Plan", plan.name.clone())
            .number("Guards", grouped(plan.count as f64))
            .number(
                money.title("Cost"),
                is_priced.then(|| plan.cost.map_or("not known".into(), |cost| money.figure(cost))),
            )
            .number("Covered", percent(plan.checked))
            .number("Firm", margins.map(|_| percent(plan.firm)))
            .number("Gained", unless_first(percent_gained(plan.gained)))
            .number("Lost", unless_first(percent_lost(plan.lost)))
            .number("Added", unless_first(plan.added.len().to_string()))
            .number("Removed", unless_first(plan.removed.len().to_string()))
            .number("Moved", unless_first(plan.moved.len().to_string()))
            .number("Refitted", refitted.and_then(|names| unless_first(names.len().to_string())))
    };
    page.table("plans", comparison.plans.iter().zip(overviews).enumerate().map(row));
    let errors = margins.map_or(String::new(), |margins| grouped(margins[3].margin));
    page.note([
        (true, format!("Gained is what a plan covers that {} does not, and lost is the reverse.", first.name)),
        (
            !first.siting.areas.is_empty(),
            "For areas, those two are measured at fewer points than what is covered.".into(),
        ),
        (
            margins.is_some(),
            format!("Firm is the mean of what stays covered as the elevations are taken to be out by 0 to {errors} m."),
        ),
    ]);
}

fn title_of(plan: &ComparedPlan) -> Option<&str> {
    plan.siting.job.text_of_the_plan("title")
}

fn have_titles_of_their_own(comparison: &Comparison) -> bool {
    comparison.plans.iter().any(|plan| title_of(plan) != title_of(&comparison.plans[0]))
}

/// Lists what each plan buys.
fn write_purchases(page: &mut Page, comparison: &Comparison) {
    let has_titles = have_titles_of_their_own(comparison);
    let row = |plan: &ComparedPlan| {
        let bill = &plan.siting.bill;
        let mut items =
            Vec::from_iter(bill.iter().take(MOST_ITEMS).map(|item| format!("{} × {}", item.count, item.item)));
        items.extend((bill.len() > MOST_ITEMS).then(|| counted(bill.len() - MOST_ITEMS, "other kind")));
        let rejected = Vec::from_iter(plan.rejected.iter().map(|name| format!("guard {name}")));
        TableRow::default()
            .text("Plan", plan.name.clone())
            .text("Title", title_of(plan).filter(|_| has_titles).map(String::from))
            .text("To buy", if items.is_empty() { "nothing".into() } else { listed(items) })
            .text("At rejected sites", (!rejected.is_empty()).then(|| listed(rejected)))
    };
    page.table("purchases", comparison.plans.iter().map(row));
}

fn write_differences(page: &mut Page, comparison: &Comparison) {
    page.element("h2", "How the plans were made");
    let unknown = comparison.plans.iter().filter(|plan| plan.siting.job.settings_of_the_plan().is_none());
    let unknown = listed(unknown.map(|plan| plan.name.clone()).collect());
    page.note([
        (!comparison.differences.is_empty(), "They were made with settings that differ as follows.".to_owned()),
        (
            comparison.differences.is_empty() && unknown.is_empty(),
            "All were made with the settings that judge them here.".into(),
        ),
        (!unknown.is_empty(), format!("The settings of {unknown} are not known.")),
    ]);
    let rows = comparison.differences.iter().map(|difference| {
        let of_plans = comparison.plans.iter().zip(&difference.values);
        let row = TableRow::default().text("Setting", difference.option.replace('-', " "));
        of_plans
            .fold(row, |row, (plan, value)| row.text(&plan.name, value.clone()))
            .text("Judged here with", difference.judged_by.clone())
    });
    page.table("differences", rows);
}
