//! Results in words, for plots and reports.

use super::svg::grouped;
use crate::link::Link;
use crate::options::{Cover, Options, Sides, Sight};
use crate::plan::Status;
use crate::profile::Profile;
use crate::site::Siting;

/// What follows a length on a profile.
pub(super) fn unit_of(profile: &Profile) -> &'static str {
    if profile.z_unit().is_some() { " m" } else { "" }
}

pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count as f64), if count == 1 { "" } else { "s" })
}

/// It is never rounded up to 100.
pub(super) fn percent(share: f64) -> String {
    format!("{}%", (share * 1000.0).floor() / 10.0)
}

pub(super) fn length(length: f64, unit: &str) -> String {
    match length {
        2000.0.. if !unit.is_empty() => format!("{} km", grouped((length / 100.0).round() / 10.0)),
        100.0.. => grouped(length.round()) + unit,
        _ => grouped(format!("{length:.1e}").parse().unwrap_or(length)) + unit,
    }
}

pub(super) fn title(siting: &Siting) -> String {
    match &siting.lines[..] {
        [only] => only.name.clone(),
        lines => format!("{}, {}", counted(lines.len(), "line"), length(siting.length, unit_of(&lines[0].profile))),
    }
}

pub(super) fn verdict_on(siting: &Siting) -> String {
    let Siting { cost, status, lower_bound, candidates, covered, .. } = *siting;
    let mut text = verdict(siting.guards.len(), cost, status, lower_bound, candidates, covered);
    let cameras = siting.guards.iter().map(|guard| guard.cameras.len()).sum();
    text.extend((cameras > 0).then(|| format!(" by {}", counted(cameras, "camera"))));
    let bound = siting.covered_bound.filter(|_| status == Status::Feasible);
    text.extend(
        bound.map(|bound| {
            format!(", and no plan within the budget covers over {}", percent((bound + 0.000_999).min(1.0)))
        }),
    );
    text
}

pub(super) fn verdict(
    count: usize,
    cost: f64,
    status: Status,
    lower_bound: f64,
    candidates: usize,
    covered: f64,
) -> String {
    let cost = if cost == count as f64 { String::new() } else { format!(" at a cost of {}", grouped(cost)) };
    let status = match status {
        Status::Optimal => format!("proven optimal among {} places", grouped(candidates as f64)),
        Status::Feasible => format!("no plan costs under {}", grouped(lower_bound)),
        Status::Checked => "as given".into(),
    };
    format!("{}{cost}, {status}; {} covered", counted(count, "guard"), percent(covered))
}

pub(super) fn model(model: &Options, sight: Sight, unit: &str) -> String {
    let sides = match model.sides {
        Sides::Both => "from both sides",
        Sides::Forward => "looking forward",
        Sides::Backward => "looking backward",
        Sides::Any => "from any side",
    };
    let what = if model.cover == Cover::Samples { "Samples" } else { "Line" };
    let range = model
        .range
        .filter(|range| range.is_finite())
        .map_or("unlimited".into(), |range| grouped(format!("{range:.4e}").parse().unwrap_or(range)) + unit);
    let times =
        model.redundancy.filter(|&sites| sites > 1).map_or(String::new(), |sites| format!(" by {sites} guards"));
    let heights = Vec::from_iter(model.masts.iter().map(|mast| grouped(mast.height))).join(" or ");
    format!(
        "{what} seen {sides}{times}; mast {}{unit}, target {}{unit}, range {range}; sight lines in the {}",
        if heights.is_empty() { grouped(model.mast) } else { heights },
        grouped(model.target),
        if sight == Sight::Profile { sight } else { Sight::Terrain }
    )
}

pub(super) fn link_verdict(link: &Link) -> String {
    let state = match (link.clear, link.in_sight) {
        (true, _) => "Clear",
        (_, true) => "In sight, but the zone is not clear",
        _ => "Not in sight",
    };
    let ratio =
        link.least_ratio.map_or(String::new(), |ratio| format!(", and at worst {ratio:.2} of the zone's radius"));
    let needed = link.far_mast_needed.map_or("no far mast would do".into(), |height| {
        format!("the far mast needs {} m", grouped((height * 10.0).ceil() / 10.0))
    });
    format!("{state}: the least clearance is {:.1} m{ratio}; {needed}", link.least_clearance)
}

pub(super) fn link_model(link: &Link) -> String {
    let zone = link.model.frequency.zip(link.model.fresnel).map_or("no frequency".into(), |(frequency, share)| {
        format!("{} MHz, with {} of the zone to be clear", grouped(frequency), grouped(share))
    });
    let [length, near, far] = [link.length.round(), link.mast, link.far_mast].map(grouped);
    format!("{length} m between masts of {near} and {far} m; {zone}")
}
