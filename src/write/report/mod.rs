//! A report to hand over: one HTML file that loads nothing, and that prints well.

mod answer;
mod cameras;
mod margins;
mod repeat;
mod tables;
mod targets;

use std::fmt::Write;

use super::json::SkippedRecord;
use super::svg::{Figure, Sections, escaped};
use super::words;
use crate::link::Link;
use crate::options::Recipe;
use crate::site::Siting;
use crate::two_sided::Looks;

/// The most warnings that are listed.
const MAX_WARNINGS: usize = 200;

/// The body so far. Writing to a string cannot fail.
#[derive(Default)]
struct Page(String);

impl Page {
    fn element(&mut self, tag: &str, text: &str) {
        let _ = writeln!(self.0, "<{tag}>{}</{tag}>", escaped(text));
    }

    fn figure(&mut self, figure: &Figure) {
        let _ = writeln!(self.0, "<figure>{}</figure>", figure.to_svg());
    }

    fn map(&mut self, map: &Figure, hint: &str) {
        let _ = write!(self.0, include_str!("map.html"), hint = hint, map = map.to_svg());
    }

    fn sections(&mut self, sections: &Sections, has_map: bool) {
        let (figures, note) = sections.shown(has_map);
        figures.iter().for_each(|figure| self.figure(figure));
        note.inspect(|note| self.element("p", note));
    }

    fn warnings<'a>(&mut self, warnings: impl Iterator<Item = &'a String>, skipped: &[SkippedRecord]) {
        let skipped = skipped.iter().map(|skipped| format!("skipped line '{}': {}", skipped.line, skipped.error));
        let mut met = std::collections::HashSet::new();
        let all = Vec::from_iter(warnings.filter(|&warning| met.insert(warning)).cloned().chain(skipped));
        if all.is_empty() {
            return;
        }
        self.0 += "<h2 id=\"warnings\">Warnings</h2>\n<ul>\n";
        all.iter().take(MAX_WARNINGS).for_each(|warning| self.element("li", warning));
        all.get(MAX_WARNINGS).inspect(|_| self.element("li", &format!("and {} more", all.len() - MAX_WARNINGS)));
        self.0 += "</ul>\n";
    }

    fn finish(mut self, title: &str, recipe: &Recipe) -> String {
        repeat::write(&mut self, recipe);
        format!(
            include_str!("page.html"),
            title = escaped(title),
            style = include_str!("style.css"),
            body = self.0,
            script = include_str!("map.js")
        )
    }
}

/// `looks` is given for plans that were gathered as one siting.
pub(super) fn of_siting(
    siting: &Siting,
    looks: Option<&[Looks]>,
    sections: &Sections,
    skipped: &[SkippedRecord],
) -> String {
    let (mut page, map) = (Page::default(), Figure::map_of(siting, true));
    answer::write(&mut page, siting, looks.is_some(), skipped.len());
    margins::write(&mut page, siting);
    if let Some(map) = &map {
        page.map(map, "Choose a guard to see what it watches.");
    }
    page.sections(sections, map.is_some());
    tables::schedule(&mut page, siting, looks);
    targets::areas(&mut page, siting);
    targets::points(&mut page, siting);
    tables::blind(&mut page, siting);
    if let Some(curve) = Figure::curve_of(siting) {
        page.figure(&curve);
        tables::curve(&mut page, siting);
    }
    page.warnings(siting.warnings.iter(), skipped);
    page.finish(&words::title(siting), &siting.recipe)
}

/// There must be a link. Each comes after its line's id.
pub(super) fn of_links(links: &[(usize, Link)], sections: &Sections, skipped: &[SkippedRecord]) -> String {
    let (mut page, title) = (Page::default(), words::counted(links.len(), "radio hop"));
    answer::write_of_links(&mut page, links);
    if let Some(map) = Figure::map_of_links(links, true) {
        page.map(&map, "Choose a hop by its number.");
    }
    tables::links(&mut page, links);
    page.sections(sections, false);
    page.warnings(links.iter().flat_map(|(_, link)| &link.warnings), skipped);
    page.finish(&title, &links[0].1.recipe)
}
