//! A report's list of what was assumed.

use super::Page;
use super::answer::{ONLY_A_MEDIAN, ONLY_GEOMETRY, guessed_unit, to_spare};
use crate::options::spec::Operation;
use crate::options::stated::NONE;
use crate::options::{Base, Cover, Curvature, Setting, Sides, Sight};
use crate::results::listed;
use crate::write::overview::Overview;
use crate::write::svg::grouped;
use crate::write::words::{self, counted, percent};

pub(super) fn write(page: &mut Page, overview: &Overview) {
    page.0 += "<h2>What was assumed</h2>\n<ul id=\"assumed\">\n";
    let settings = overview.job.settings();
    let topics = [
        ground(overview),
        obstacles(overview, settings),
        sight(overview),
        sites(overview, settings),
        overview.siting.map_or(Vec::new(), super::cameras::assumptions),
        margin(overview),
        radio(overview),
    ];
    topics.into_iter().filter(|topic| !topic.is_empty()).for_each(|topic| page.element("li", &topic.join(" ")));
    page.0 += "</ul>\n";
}

fn setting<'a>(settings: &'a [Setting], name: &str) -> Option<&'a str> {
    let found = settings.iter().find(|setting| setting.0 == name);
    found.map(|setting| setting.1.as_deref().unwrap_or_default()).filter(|&value| value != NONE)
}

fn ground(overview: &Overview) -> Vec<String> {
    let mut sentences = vec![overview.basemap.as_ref().map_or("The ground is a table of distances and elevations.".into(), |map| {
        let [width, height] = map.cell_sides().map(|side| grouped(format!("{side:.1e}").parse().unwrap_or(side)));
        let cell = if width == height { width } else { format!("{width} by {height}") };
        format!("The ground is an elevation raster with cells of {cell} m. It knows of no bank or ditch that is smaller.")
    })];
    sentences.extend(guessed_unit(overview.z_unit).map(String::from));
    sentences.extend(
        overview
            .job
            .options
            .sea_level
            .map(|level| format!("Ground below {} m is taken as water at that level.", grouped(level))),
    );
    sentences.push(format!(
        "The earth is taken as {}.",
        if overview.job.model.curvature == Curvature::On { "curved" } else { "flat" }
    ));
    sentences.extend(
        overview
            .siting
            .and_then(words::areas_judged)
            .map(|judged| format!("Areas were {judged}. Nothing is claimed of the ground between those points.")),
    );
    sentences.extend(
        overview
            .siting
            .and_then(words::lines_judged)
            .map(|judged| format!("Lines were {judged}. Each point stands for the stretch around it.")),
    );
    sentences.push("All of this is as true as those elevations.".into());
    sentences.extend(overview.basemap.as_ref().and_then(|map| map.raster.credit()).map(String::from));
    sentences
}

fn obstacles(overview: &Overview, settings: &[Setting]) -> Vec<String> {
    let mut sentences = Vec::new();
    if let Some(census) = overview.census {
        let usual = setting(settings, "building-height").unwrap_or_default();
        let guesses = [
            (census.from_storeys, "from their storeys, at 3 m each".to_owned()),
            (census.without_height, format!("taken as {usual} m for want of any")),
        ];
        let guesses = Vec::from_iter(
            guesses.iter().filter(|guess| guess.0 > 0).map(|(count, how)| format!("{} {how}", grouped(*count as f64))),
        );
        sentences.push(format!(
            "Sight is blocked by {} within reach, with flat roofs.",
            counted(census.buildings, "building")
        ));
        sentences.push(match census.from_storeys + census.without_height {
            0 => "No height was guessed.".into(),
            all => format!(
                "Of their heights, {} {} guessed: {}.",
                grouped(all as f64),
                if all == 1 { "was" } else { "were" },
                listed(guesses)
            ),
        });
    }
    sentences.extend(setting(settings, "canopy").map(|_| "Trees block sight, by a raster of their heights.".into()));
    sentences.extend(
        setting(settings, "obstacles").map(|_| "What stands on the ground blocks sight, by a surface model.".into()),
    );
    let lacking = match (overview.census, setting(settings, "canopy"), setting(settings, "obstacles")) {
        (None, None, None) => Some("buildings or trees"),
        (None, Some(_), None) => Some("buildings"),
        (Some(_), None, None) => Some("trees"),
        _ => None,
    };
    match overview.basemap.as_ref().is_some_and(|map| map.raster.is_of_copernicus()) {
        true => sentences.push(
            "The elevations are those of the tops of woods and of towns, as a satellite saw them. A mast or a target there is taken to stand on those."
                .into(),
        ),
        false => sentences.extend(lacking.map(|what| format!("No {what} were given, so none block sight."))),
    }
    sentences
}

fn sight(overview: &Overview) -> Vec<String> {
    let (options, model, unit) = (&*overview.job.options, &overview.job.model, words::unit_in(overview));
    let masts = words::heights(overview.guards.iter().map(|guard| guard.mast), options);
    let are = if options.masts.len() > 1 { "may be" } else { "are" };
    let base = if options.target_base == Base::Top { "the roof, the trees or the ground" } else { "the ground" };
    let proviso = if overview.has_targets() { ", unless it has a height of its own" } else { "" };
    let reach = match model.range.filter(|range| range.is_finite()) {
        Some(range) => {
            format!("A guard sees up to {}{unit}.", grouped(format!("{range:.4e}").parse().unwrap_or(range)))
        }
        None => "No range was set for the guards.".into(),
    };
    let sides = match model.sides {
        Sides::Both => "from both sides: by a guard behind a traveller there, and by one ahead",
        Sides::Forward => "looking the way in which it was drawn",
        Sides::Backward => "looking against the way in which it was drawn",
        Sides::Any => "from any direction",
    };
    let what = if options.cover == Cover::Samples { "Each sample" } else { "Every point" };
    let is_unrolled = overview.sight != Sight::Terrain && overview.basemap.is_some();
    let sentences = [
        Some(format!("Masts {are} {masts}{unit} high. What must be seen is {}{unit} above {base}{proviso}.", grouped(options.target))),
        (options.mast_base == Base::Top).then(|| "A guard may stand on a roof, and its mast is given from the ground.".into()),
        Some(reach),
        (options.min_range > 0.0).then(|| format!("It sees nothing within {}{unit}.", grouped(options.min_range))),
        (!overview.lines.is_empty()).then(|| format!("{what} of a line must be seen {sides}.")),
        options.aspect.map(|angle| format!("A line of sight must be within {}° of the way of travel.", grouped(angle))),
        options.redundancy.filter(|&sites| sites > 1).map(|sites| format!("A point counts only if {sites} guards see it.")),
        options.target_frequency.map(|frequency| {
            format!("A point counts only if its line of sight has the Fresnel clearance at {} MHz.", grouped(frequency))
        }),
        is_unrolled.then(|| {
            "A straight line may be judged in its profile, which knows neither the ground beside it nor any bulge between its samples.".into()
        }),
    ];
    sentences.into_iter().flatten().collect()
}

/// Returns sentences on where new guards could stand. A proof holds only for those places.
fn sites(overview: &Overview, settings: &[Setting]) -> Vec<String> {
    if overview.operation() != Operation::Site {
        return Vec::new();
    }
    let is_set = |name| setting(settings, name).is_some();
    let about = match overview.lines.len() {
        _ if is_set("near") => "the roads or places that were given for access",
        _ if overview.has_targets() => "what must be seen",
        1 => "the line",
        _ => "the lines",
    };
    let place =
        match setting(settings, "corridor").and_then(|text| text.parse().ok()).filter(|&width: &f64| width > 0.0) {
            _ if is_set("sites") => "only on the sites that were listed".into(),
            Some(width) => format!("within {} m of {about}", grouped(width)),
            None => format!("only on {about}"),
        };
    let options = &overview.job.options;
    let rejected =
        Vec::from_iter(options.history.rejected.iter().filter_map(|site| site.name.as_deref().map(String::from)));
    let sentences = [
        Some(format!("New guards could stand {place}.")),
        is_set("extra-sites").then(|| "Some other sites were on offer too.".into()),
        is_set("allow").then(|| "They had to be on the land that was allowed.".into()),
        is_set("forbid").then(|| "Some land was forbidden to them.".into()),
        (!rejected.is_empty()).then(|| {
            let (apart, names) = (grouped(options.another_place().round()), crate::results::listed(rejected));
            format!("None could stand within {apart} m of a site that was rejected: {names}.")
        }),
        setting(settings, "max-slope").map(|slope| format!("Slopes of over {slope}° were left out.")),
    ];
    sentences.into_iter().flatten().collect()
}

fn margin(overview: &Overview) -> Vec<String> {
    if overview.job.options.max_loss.is_some() {
        return Vec::new();
    }
    vec![match overview.job.options.margin.filter(|&margin| margin > 0.0) {
        Some(margin) => format!(
            "A margin of {} m was asked for, for errors in the elevations. A line of sight with less still counts as covering, but not as firmly.",
            grouped(margin)
        ),
        None => "No margin was asked for, so a line of sight counts even if it only just clears the ground.".into(),
    }]
}

fn radio(overview: &Overview) -> Vec<String> {
    let (options, model) = (&*overview.job.options, &overview.job.model);
    let within = |limit: Option<f64>| {
        limit
            .zip(options.frequency)
            .map(|(limit, frequency)| format!("at most {} dB at {} MHz", grouped(limit), grouped(frequency)))
    };
    let of_coverage = within(options.max_loss).map(|limit| {
        format!("Here a guard “sees” a place if its signal loses {limit} on the way, whether or not the place is in sight. Trees and buildings weaken it, and nothing indoors is covered.")
    });
    let of_hops = options.has_radio().then(|| {
        let zone = options.frequency.zip(model.fresnel).map_or("has a line of sight".into(), |(frequency, share)| {
            format!("keeps {} of its Fresnel zone clear at {} MHz", percent(share + 1e-9), grouped(frequency))
        });
        let rule = within(options.link_max_loss)
            .map_or(format!("{zone}{}. {ONLY_GEOMETRY}", to_spare(options)), |limit| format!("loses {limit}."));
        let longest = options.link_range.filter(|longest| longest.is_finite());
        let limit = longest.map_or(String::new(), |longest| format!("is at most {} m long, and ", grouped(longest)));
        format!("Each radio hop {limit}{rule}")
    });
    let shows_a_loss = options.limits_a_loss()
        || overview.siting.is_some_and(|siting| siting.hops.iter().any(|hop| hop.signal.loss.is_some()));
    [of_coverage, of_hops, shows_a_loss.then(|| ONLY_A_MEDIAN.into())].into_iter().flatten().collect()
}
