//! Puts results into words, for plots, reports and the command's summaries.

use super::overview::Overview;
use super::svg::grouped;
use crate::job::Job;
use crate::options::{Base, Cover, Options, Sides, Sight};
use crate::profile::Profile;
use crate::results::{Link, PathLoss, Plan, Reason, SitedArea, Siting, Status, area_in_words, listed};

/// Returns the unit suffix for lengths on `profile`. It is empty if the unit is not known.
pub(super) fn unit_of(profile: &Profile) -> &'static str {
    if profile.z_unit().is_some() { " m" } else { "" }
}

/// Returns the unit suffix for lengths in `overview`. It is empty if the unit is not known.
pub(super) fn unit_in(overview: &Overview) -> &'static str {
    if overview.z_unit.is_some() { " m" } else { "" }
}

pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count as f64), if count == 1 { "" } else { "s" })
}

/// Formats an upper bound on a share as a percentage, rounded up.
pub(super) fn at_most(bound: f64) -> String {
    format!("{}%", (bound * 1000.0).ceil().min(1000.0) / 10.0)
}

/// Formats `share` as a percentage, which is never rounded up to 100.
pub(super) fn percent(share: f64) -> String {
    format!("{}%", thousandths(share) / 10.0)
}

/// Formats a `share` that a plan gains as a percentage. It is rounded down, but is 0 only if the share is.
pub fn percent_gained(share: f64) -> String {
    if share > 0.0 && thousandths(share) == 0.0 { "under 0.1%".into() } else { percent(share) }
}

/// Formats a `share` that a plan loses as a percentage. It is rounded up, so that it and what stays covered add up.
pub fn percent_lost(share: f64) -> String {
    match thousandths(share) {
        0.0 => percent_gained(share),
        _ => format!("{}%", (1000.0 - thousandths(1.0 - share)) / 10.0),
    }
}

/// Returns `share` in thousandths, rounded down after allowing for floating-point error in a share such as 2/5. Only a
/// whole share gives 1000.
pub fn thousandths(share: f64) -> f64 {
    (share * 1000.0 + 1e-9).floor().min(if share < 1.0 { 999.0 } else { f64::INFINITY })
}

pub(super) fn length(length: f64, unit: &str) -> String {
    match length {
        2000.0.. if !unit.is_empty() => format!("{} km", grouped((length / 100.0).round() / 10.0)),
        100.0.. => grouped(length.round()) + unit,
        _ => grouped(format!("{length:.1e}").parse().unwrap_or(length)) + unit,
    }
}

/// Formats `length` with no unit, for a column whose cells all have the same unit.
pub(super) fn plain_length(length: f64) -> String {
    if length >= 10.0 { grouped(length.round()) } else { grouped(format!("{length:.1e}").parse().unwrap_or(length)) }
}

pub(super) fn title(overview: &Overview) -> String {
    overview.job.model.title.clone().unwrap_or_else(|| match subject(overview) {
        counts if counts.starts_with(|first: char| first.is_ascii_digit()) => format!("Coverage of {counts}"),
        name => name,
    })
}

/// Returns the word for why something is not covered. A job with a share and no budget leaves nothing out for want of
/// money, so there [`Reason::Budget`] reads "not needed".
pub fn reason_in(job: &Job, reason: Reason) -> String {
    if reason == Reason::Budget && job.options.budget.is_none() { "not needed".into() } else { reason.to_string() }
}

/// Describes the lines, points and areas that are to be seen.
fn subject(overview: &Overview) -> String {
    let lines = match &overview.lines[..] {
        [] => None,
        [only] => Some(only.profile.name.clone()),
        lines => Some(format!("{}, {}", counted(lines.len(), "line"), length(overview.length, unit_in(overview)))),
    };
    let points = (!overview.points().is_empty()).then(|| counted(overview.points().len(), "point"));
    let areas = match overview.areas() {
        [] => None,
        [only] if only.name != only.id.to_string() => Some(only.name.clone()),
        areas => Some(format!("{} of {}", counted(areas.len(), "area"), size_of(areas))),
    };
    listed([lines, points, areas].into_iter().flatten().collect())
}

fn size_of(areas: &[SitedArea]) -> String {
    area_in_words(areas.iter().map(|area| area.counted).sum())
}

/// Describes how much of the points and of the areas is covered: `412 of 420 points (98%)`, and `96.4% of 310 km²`.
pub fn targets_covered(siting: &Siting) -> Vec<String> {
    let by_weight = if siting.job.options.weight_field.is_some() { " by weight" } else { "" };
    let points = siting.shares.points.map(|share| {
        let covered = grouped(siting.points.iter().filter(|point| point.reason.is_none()).count() as f64);
        format!("{covered} of {} ({}{by_weight})", counted(siting.points.len(), "point"), percent(share))
    });
    let areas =
        siting.shares.areas_checked.map(|share| format!("{}{by_weight} of {}", percent(share), size_of(&siting.areas)));
    points.into_iter().chain(areas).collect()
}

/// Describes the samples at which the areas were judged, and the further points at which they were checked. Returns `None` if there are no areas.
pub fn areas_judged(siting: &Siting) -> Option<String> {
    let (sampled, spacing) = siting.shares.areas.zip(siting.area_spacing)?;
    let samples = siting.areas.iter().map(|area| area.samples).sum();
    let more = siting.areas.iter().map(|area| area.checked_samples).sum();
    let judged = format!("judged at {}, {} apart", counted(samples, "sample"), length(spacing, " m"));
    Some(match more > samples {
        true => format!("{judged}, of which {} are covered; checked at {}", percent(sampled), counted(more, "point")),
        false => judged,
    })
}

/// Describes the points at which the lines were judged, if a signal decided what is covered.
pub fn lines_judged(siting: &Siting) -> Option<String> {
    siting.line_spacing.map(|spacing| format!("judged at points up to {} apart", length(spacing, " m")))
}

pub(super) fn verdict_on(overview: &Overview) -> String {
    let Overview { cost, status, lower_bound, candidates, covered, .. } = *overview;
    let bound = overview.siting.and_then(|siting| Some((siting.share_bound()?, siting)));
    let mut text =
        verdict(overview.guards.len(), cost, status, bound.is_none().then_some(lower_bound), candidates, covered);
    let cameras = overview.cameras().count();
    text.extend((cameras > 0).then(|| format!(" by {}", counted(cameras, "camera"))));
    let by_sight = overview.siting.filter(|siting| siting.job.options.max_loss.is_none());
    text.extend(by_sight.map(|siting| format!(", {} firm", percent(siting.firm))));
    let bound = bound.filter(|&(bound, _)| status == Status::Feasible && says_something(bound));
    text.extend(bound.map(|(bound, siting)| format!(", and no plan within the budget {}", passes(bound, siting))));
    text
}

/// Returns whether an upper `bound` on a share is worth showing. One that rounds up to 100% is not.
pub fn says_something(bound: f64) -> bool {
    bound <= 0.999
}

/// Describes a plan that exceeds `bound`, in the measure that the goals of `siting` use: `covers over 76%`, or
/// `is over 76% firm`.
fn passes(bound: f64, siting: &Siting) -> String {
    match siting.goes_by_firm() {
        true => format!("is over {} firm", at_most(bound)),
        false => format!("covers over {}", at_most(bound)),
    }
}

/// Describes in one line what `siting` covers at its margin levels. Returns `None` if the margins are all 0.
pub fn room_to_spare(siting: &Siting) -> Option<String> {
    let [_, quarter, half, whole] = siting.four_margins()?.map(|level| (percent(level.covered), grouped(level.margin)));
    Some(format!(
        "{} firm: {} is covered with {} m to spare, {} with {} m, and {} with {} m",
        percent(siting.firm),
        quarter.0,
        quarter.1,
        half.0,
        half.1,
        whole.0,
        whole.1
    ))
}

/// Formats a hop's `margin`, in metres or in dB, rounded down.
pub fn link_margin(margin: Option<f64>) -> String {
    margin.map_or(String::new(), |metres| format!("{:.1}", (metres * 10.0 + 1e-6).floor() / 10.0 + 0.0))
}

pub(super) fn verdict(
    count: usize,
    cost: f64,
    status: Status,
    lower_bound: Option<f64>,
    candidates: usize,
    covered: f64,
) -> String {
    let cost = if cost == count as f64 { String::new() } else { format!(" at a cost of {}", grouped(cost)) };
    let status = match status {
        Status::Optimal => format!("proven optimal among {} places", grouped(candidates as f64)),
        Status::Feasible => lower_bound
            .filter(|&bound| bound > 0.0)
            .map_or("not proven".into(), |bound| format!("no plan costs under {}", grouped(bound))),
        Status::Checked => "as given".into(),
    };
    format!("{}{cost}, {status}; {} covered", counted(count, "guard"), percent(covered))
}

/// Describes the heights in `masts`, with those of the mast types in `options`. If there are none, it gives the option
/// `mast`.
pub(super) fn heights(masts: impl Iterator<Item = f64>, options: &Options) -> String {
    let mut heights = Vec::from_iter(masts.chain(options.masts.iter().map(|mast| mast.height)));
    heights.sort_by(f64::total_cmp);
    heights.dedup();
    let short = |height: f64| grouped(format!("{height:.4e}").parse().unwrap_or(height));
    match heights[..] {
        [] => short(options.mast),
        [least, _, _, .., most] => format!("{} to {}", short(least), short(most)),
        [least, middle, most] => format!("{}, {} or {}", short(least), short(middle), short(most)),
        _ => Vec::from_iter(heights.into_iter().map(short)).join(" or "),
    }
}

pub(super) fn model_of_plan(plan: &Plan) -> String {
    let masts = plan.guards.iter().map(|guard| guard.mast);
    model(&line_seen(&plan.job), &plan.job, plan.sight, masts, unit_of(&plan.profile))
}

pub(super) fn model_of_all(overview: &Overview) -> String {
    let what = match (overview.lines.is_empty(), overview.has_targets()) {
        (true, _) => "Seen".into(),
        (_, true) => line_seen(overview.job) + ", and the rest from anywhere",
        _ => line_seen(overview.job),
    };
    let what = if overview.lines.is_empty() && overview.job.options.viewers_needed() == 1 {
        "Seen by any guard".into()
    } else {
        what
    };
    model(&what, overview.job, overview.sight, overview.guards.iter().map(|guard| guard.mast), unit_in(overview))
}

fn line_seen(job: &Job) -> String {
    let sides = match job.model.sides {
        Sides::Both => "from both sides",
        Sides::Forward => "looking forward",
        Sides::Backward => "looking backward",
        Sides::Any => "from either side",
    };
    format!("{} seen {sides}", if job.options.cover == Cover::Samples { "Samples" } else { "Line" })
}

/// Describes the model's assumptions, after the opening words `what`. `Sight::Auto` stands for plans of both kinds.
fn model(what: &str, job: &Job, sight: Sight, masts: impl Iterator<Item = f64>, unit: &str) -> String {
    let options = &job.options;
    let range = job
        .model
        .range
        .filter(|range| range.is_finite())
        .map_or("unlimited".into(), |range| grouped(format!("{range:.4e}").parse().unwrap_or(range)) + unit);
    let times =
        options.redundancy.filter(|&sites| sites > 1).map_or(String::new(), |sites| format!(" by {sites} guards"));
    let signal = options
        .max_loss
        .zip(options.frequency)
        .map(|(limit, frequency)| format!("within {} dB at {} MHz", grouped(limit), grouped(frequency)));
    let sight = match sight {
        Sight::Profile => "in the profile",
        Sight::Terrain => "in the terrain",
        Sight::Auto => "in the terrain, or in the profile of a straight line",
    };
    let margin = options.margin.map_or(String::new(), |margin| format!(", margin {}{unit}", grouped(margin)));
    let base = if options.target_base == Base::Top { " above the top" } else { "" };
    let rule = signal.unwrap_or(format!("sight lines {sight}"));
    format!(
        "{what}{times}; mast {}{unit}, target {}{unit}{base}, range {range}{margin}; {rule}",
        heights(masts, options),
        grouped(options.target),
    )
}

/// Returns the state of `link` in words. A hop is never called clear if its Fresnel zone was not judged.
pub fn link_state(link: &Link) -> &'static str {
    match (link.clear, link.in_sight) {
        _ if link.job.options.link_max_loss.is_some() => {
            if link.works() {
                "within its limit"
            } else {
                "over its limit"
            }
        }
        (true, _) if link.least_ratio.is_none() => "in sight",
        (true, _) => "clear",
        (_, true) if link.margin.is_some_and(|margin| margin >= 0.0) => "in sight, but short of its margin",
        (_, true) => "in sight, but not clear",
        _ => "not in sight",
    }
}

/// Describes a hop's path loss and its fade margin, if it has them.
pub fn link_loss(signal: PathLoss) -> Option<String> {
    let (loss, in_free_space) = signal.loss.zip(signal.free_space_loss)?;
    let margin = signal
        .fade_margin
        .map_or(String::new(), |margin| format!(", and its fade margin is {} dB", link_margin(Some(margin))));
    Some(format!("it loses {loss:.1} dB ({in_free_space:.1} in free space){margin}"))
}

pub(super) fn link_verdict(link: &Link) -> String {
    let (initial, rest) = link_state(link).split_at(1);
    let state = initial.to_uppercase() + rest;
    if let Some(loss) = link_loss(link.signal).filter(|_| link.signal.fade_margin.is_some()) {
        return format!("{state}: {loss}");
    }
    let ratio =
        link.least_ratio.map_or(String::new(), |ratio| format!(", and at worst {ratio:.2} of the zone's radius"));
    let needed = link.far_mast_needed.map_or("no far mast would do".into(), |height| {
        format!("the far mast needs {} m", grouped((height * 10.0).ceil() / 10.0))
    });
    let margin = link.margin.map_or(String::new(), |_| format!("the margin is {} m, and ", link_margin(link.margin)));
    format!("{state}: {margin}the least clearance is {:.1} m{ratio}; {needed}", link.least_clearance)
}

pub(super) fn link_model(link: &Link, line_id: usize) -> String {
    let zone = link
        .job
        .options
        .frequency
        .zip(link.job.model.fresnel)
        .map_or("no frequency, so the Fresnel zone is not judged".into(), |(frequency, share)| {
            format!("{} MHz, with {} of the zone to be clear", grouped(frequency), grouped(share))
        });
    let [length, near, far] = [link.length.round(), link.mast, link.far_mast].map(grouped);
    let margin = link
        .job
        .options
        .margin
        .map_or(String::new(), |_| format!("; {} m to spare", grouped(link.job.options.hop_margin())));
    format!("Line {line_id}: {length} m between masts of {near} and {far} m; {zone}{margin}")
}
