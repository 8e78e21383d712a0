//! The locations that are on offer for new guards.

use super::masts;
use super::search_area::SearchArea;
use super::spacing::{MAX_CANDIDATES, Spacing};
use crate::error::{Result, fail};
use crate::job::Job;
use crate::options::Options;
use crate::study::demand::lines::Lines;
use crate::study::demand::locations::{Location, locations_of};
use crate::study::demand::targets::Targets;
use crate::study::warnings::Warnings;
use crate::support::parallel;
use crate::support::progress::Control;

/// The locations for new guards, before the ground under them is read.
#[derive(Default)]
pub(crate) struct Offered {
    /// The listed `sites`, or else the locations of the search area.
    pub usual: Vec<Location>,
    /// The `extra-sites`.
    pub extra: Vec<Location>,
    /// The metres between locations along a line, or the cell size if the sites are listed.
    pub spacing: f64,
}

impl Offered {
    pub fn find(
        lines: &Lines,
        targets: &Targets,
        job: &Job,
        warnings: &mut Warnings,
        control: &Control,
    ) -> Result<Self> {
        let (usual, spacing) = usual_locations(lines, targets, job, warnings, control)?;
        masts::check_catalogue(&usual, &job.options, warnings)?;
        Ok(Self { usual, extra: extra_locations(lines, &job.options, warnings)?, spacing })
    }

    pub fn all(&self) -> impl Iterator<Item = &Location> + Clone {
        self.usual.iter().chain(&self.extra)
    }
}

/// Returns the values of [`Offered::usual`] and [`Offered::spacing`].
fn usual_locations(
    lines: &Lines,
    targets: &Targets,
    job: &Job,
    warnings: &mut Warnings,
    control: &Control,
) -> Result<(Vec<Location>, f64)> {
    let options = &*job.options;
    let Some(sites) = &options.sites else {
        let search_area = SearchArea::new(lines, targets, options, warnings)?;
        let spacing = Spacing::choose(&search_area, job, warnings, control)?;
        return Ok((spacing.locations(&search_area, parallel::thread_count(options.threads), control)?, spacing.along));
    };
    if options.site_spacing.is_some() {
        fail!(Argument, "site-spacing makes no sense with sites, which lists every place for a guard");
    }
    if !options.near.is_empty() {
        fail!(Argument, "near makes no sense with sites, which lists every place for a guard");
    }
    if sites.len() > MAX_CANDIDATES {
        fail!(TooLarge, "there are {} sites, and the limit is {MAX_CANDIDATES}", sites.len());
    }
    if job.model.corridor > 0.0 {
        warnings.add("the sites are listed, so the corridor neither limits them nor adds to them".into());
    }
    Ok((locations_of(sites, "site", lines, options, warnings)?, lines.map.cell_size))
}

fn extra_locations(lines: &Lines, options: &Options, warnings: &mut Warnings) -> Result<Vec<Location>> {
    let sites = &options.extra_sites;
    if sites.len() > MAX_CANDIDATES {
        fail!(TooLarge, "there are {} extra sites, and the limit is {MAX_CANDIDATES}", sites.len());
    }
    let mut locations = locations_of(sites, "extra site", lines, options, warnings)?;
    locations.iter_mut().for_each(|location| location.source += options.sites.as_ref().map_or(0, Vec::len) as u32);
    Ok(locations)
}
