//! The command that repeats a job.

use std::fmt::Write;

use super::Page;
use crate::options::Recipe;
use crate::secrets::HIDDEN;
use crate::write::svg::escaped;

/// One word for a POSIX shell, whatever it holds.
fn quoted(word: &str) -> String {
    let is_plain = !word.is_empty() && word.chars().all(|c| c.is_ascii_alphanumeric() || "_-+.,:/@".contains(c));
    if is_plain { word.into() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}

pub(super) fn write(page: &mut Page, recipe: &Recipe) {
    page.element("h2", "To repeat this");
    let mut command = format!("terrainguard {}", recipe.job);
    for (name, value) in &recipe.settings {
        let _ = write!(command, " <span>--{name}={}</span>", escaped(&value.as_deref().map_or("FILE".into(), quoted)));
    }
    let _ = writeln!(page.0, "<pre id=\"command\">{command}</pre>");
    let mut note =
        format!("It was made by terrainguard {}. Every other option had its default.", env!("CARGO_PKG_VERSION"));
    if recipe.settings.iter().any(|setting| setting.1.is_none()) {
        note += " FILE stands for data that a program gave from memory; save it to repeat the run.";
    }
    if recipe.settings.iter().flat_map(|setting| &setting.1).any(|value| value.contains(HIDDEN)) {
        let _ = write!(note, " {HIDDEN} stands for a password or a token, which is not kept.");
    }
    page.element("p", &note);
}
