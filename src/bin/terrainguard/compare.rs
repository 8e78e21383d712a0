//! The subcommand `compare`.

use std::io::Write;

use clap::ArgMatches;
use terrainguard::internal::{Operation, percent_gained, percent_lost, tidy};
use terrainguard::{ComparedPlan, Comparison, Format, JobDifference, Result, Writer};

use crate::arguments;
use crate::console::{Console, Stdout, printable, unwritable};
use crate::summary::{model_of, percent};
use crate::table::TextTable;

/// A cell names up to this many guards, and counts any more.
const MOST_NAMED: usize = 3;

pub fn run(arguments: &ArgMatches, console: &Console) -> Result<()> {
    let (flags, plans) = (arguments::job_flags(arguments), Vec::from_iter(arguments::paths(arguments, "plans")));
    let (job, mut writers) = (flags.job_but_for_its_guards(Operation::Assess)?, crate::writers(arguments)?);
    let json = arguments.get_flag("json");
    writers.extend(json.then(|| Writer::to_stream(Stdout, Format::Json)).transpose()?);
    for writer in &mut writers {
        writer.format().require_for_a_comparison()?;
        plans.iter().try_for_each(|plan| writer.protect(plan))?;
        arguments::value(arguments, "output-crs").map_or(Ok(()), |crs| writer.set_crs(crs))?;
    }

    let comparison = job.compare(&plans, &[], Some(&mut |share| console.advance(share, "")))?;
    console.close();
    comparison.plans.iter().for_each(|plan| console.say_what_was_read(plan.siting.job()));
    flags
        .warnings(comparison.job())
        .iter()
        .chain(&comparison.warnings)
        .for_each(|warning| console.say("warning", warning));
    // A writer that fails says why when it is finished.
    writers.iter_mut().for_each(|writer| _ = writer.add_comparison(&comparison));
    let printed = if json { Ok(()) } else { Stdout.write_all(summary(&comparison).as_bytes()) };
    Writer::finish_all(writers)?;
    printed.and_then(|()| Stdout.flush()).map_err(unwritable)
}

fn summary(comparison: &Comparison) -> String {
    let has_areas = !comparison.plans[0].siting.areas.is_empty();
    let is_by_sight = comparison.job().options().max_loss.is_none();
    let guards = |names: &[String]| match names.len() {
        0 => String::new(),
        1 => format!("guard {}", printable(&names[0])),
        2..=MOST_NAMED => format!("guards {}", printable(&names.join(","))),
        count => format!("{count} guards"),
    };
    let row = |(place, plan): (usize, &ComparedPlan)| {
        let only_if = |applies: bool, cell: String| if applies { cell } else { String::new() };
        vec![
            printable(&plan.name),
            plan.count.to_string(),
            plan.cost.map_or("not known".into(), |cost| tidy(cost).to_string()),
            percent(plan.covered),
            only_if(has_areas, percent(plan.checked)),
            only_if(is_by_sight, percent(plan.firm)),
            only_if(place > 0, percent_gained(plan.gained)),
            only_if(place > 0, percent_lost(plan.lost)),
            guards(&plan.added),
            guards(&plan.removed),
            guards(&plan.moved),
            guards(&plan.refitted),
        ]
    };
    let titles = [
        "plan", "guards", "cost", "covered", "checked", "firm", "gained", "lost", "added", "removed", "moved",
        "refitted",
    ];
    let table = TextTable::of(&titles, comparison.plans.iter().enumerate(), row).within(usize::MAX);
    let greatest_margin = comparison.plans[0].siting.margins.last().filter(|_| is_by_sight);
    let scale = greatest_margin.map(|last| format!("firm is for errors in the DEM of up to {} m\n", tidy(last.margin)));
    table
        + &scale.unwrap_or_default()
        + &String::from_iter(comparison.differences.iter().map(difference))
        + &model_of(comparison.job())
}

/// Returns such a line as `their own jobs have range 3000 | 2000; all are judged with 3000`.
fn difference(JobDifference { option, values, judged_by, .. }: &JobDifference) -> String {
    let values = Vec::from_iter(values.iter().map(|value| value.as_deref().unwrap_or("not known"))).join(" | ");
    let judged = judged_by.as_ref().map_or(String::new(), |value| format!("; all are judged with {value}"));
    printable(&format!("their own jobs have {option} {values}{judged}")) + "\n"
}
