//! What a plot or a report needs of the results that a writer is given.

use std::sync::Arc;

use super::gathered::Gathered;
use super::json::SkippedRecord;
use super::{Format, report, svg};
use crate::link::Link;
use crate::plan::Plan;
use crate::site::Siting;

#[derive(Default)]
pub(super) struct Pictures {
    sections: svg::Sections,
    plans: Option<Gathered>,
    siting: Option<Siting>,
    /// Each after its line's id.
    links: Vec<(usize, Link)>,
    /// The CRS that was asked for, for a report's grid coordinates.
    pub grid: Option<Arc<str>>,
}

impl Pictures {
    pub fn add_plan(&mut self, plan: &Plan, line_id: usize, format: Format) {
        self.sections.add_plan(plan, line_id);
        if format == Format::Html || plan.profile.drape().is_some() {
            Gathered::add(&mut self.plans, plan, line_id);
        }
    }

    pub fn add_link(&mut self, link: &Link, line_id: usize) {
        self.sections.add_link(link, line_id);
        let mut kept = link.clone();
        kept.section.clearances = Vec::new();
        self.links.push((line_id, kept));
    }

    pub fn add_siting(&mut self, siting: &Siting) {
        self.siting = Some(siting.clone());
    }

    pub fn finish(&self, format: Format, skipped: &[SkippedRecord]) -> String {
        let whole = self.siting.as_ref().or(self.plans.as_ref().map(|plans| &plans.siting));
        let (looks, grid) = (self.plans.as_ref().map(|plans| &plans.looks[..]), self.grid.as_deref());
        match (format, whole) {
            (Format::Html, Some(whole)) => report::of_siting(whole, looks, &self.sections, skipped, grid),
            (Format::Html, None) => report::of_links(&self.links, &self.sections, skipped, grid),
            _ => svg::plot(whole, &self.links, &self.sections),
        }
    }
}
