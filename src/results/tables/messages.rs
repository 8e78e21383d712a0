//! Messages as a table, so that a caller in any language can spell the options that they name.

use super::{Declaration, NO_UNIT, Table};
use crate::message::{Message, MessagePart};
use crate::profile::Skipped;

pub(super) const ROWS: &str = "Each part of each warning, in order: words, or an option that the warning names.";

/// Declares the table of some warnings, and of why some lines were skipped.
pub(super) fn table<'a>(warnings: &'a [Message], skipped: &'a [Skipped]) -> Table<'a> {
    let messages = warnings
        .iter()
        .map(|warning| (None, warning))
        .chain(skipped.iter().enumerate().map(|(place, line)| (Some(place), line.error.message())));
    let parts = messages.enumerate().flat_map(|(number, (skipped, message))| {
        message.parts().into_iter().map(move |part| match part {
            MessagePart::Text(text) => Part { number, skipped, text, option: "", value: "" },
            MessagePart::Option { name, value } => {
                Part { number, skipped, text: "", option: name, value: value.unwrap_or_default() }
            }
        })
    });
    Declaration::of(parts)
        .column("message", NO_UNIT, "Which message it is a part of, from 0.", |part| part.number)
        .column(
            "skipped",
            NO_UNIT,
            "If that message says why a siting skipped a line: which of those, from 0.",
            |part| part.skipped,
        )
        .column("text", NO_UNIT, "Its words, unless it is an option.", |part| part.text)
        .column("option", NO_UNIT, "The option's name.", |part| part.option)
        .column("value", NO_UNIT, "The value that is suggested for the option, if any.", |part| part.value)
        .done()
}

#[derive(Clone, Copy)]
struct Part<'a> {
    number: usize,
    skipped: Option<usize>,
    text: &'a str,
    option: &'a str,
    value: &'a str,
}

impl Message {
    /// Returns its parts as a table, like a result's `messages`.
    pub(crate) fn table(&self) -> Table<'_> {
        table(std::slice::from_ref(self), &[]).named("messages")
    }
}
