//! A job as it is saved: a TOML file whose keys are the flags' names, or the same keys as JSON.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use toml::{Table, Value};

use super::paths;
use super::settings::in_order;
use crate::dem::crs::Frame;
use crate::error::{Error, ErrorKind, Result, error, fail};
use crate::options::spec::Kind;
use crate::options::stated::{NONE, is_a_source, known_name, may_be_repeated, spec_of};
use crate::options::{History, Options, Place, Setting, Site, Units};

/// The version of the format. A job that states none has this one.
const SCHEMA: i64 = 1;

/// The value of a source that cannot be named, because a program gave it from memory.
const MEMORY: &str = "<memory>";

/// The flags that say where results go. A job holds none of them.
const OUTPUTS: [&str; 6] = ["o", "output", "output-crs", "report", "plot", "json"];

/// A job's settings, whose paths can be opened from here, and what it remembers of earlier rounds.
#[derive(Clone, Debug, Default)]
pub(crate) struct SavedJob {
    pub settings: Vec<Setting>,
    pub history: History,
}

#[derive(Default, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
struct SavedHistory {
    id: Option<String>,
    kept_from: Option<String>,
    last_name: u32,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    rejected: Vec<RejectedGuard>,
}

#[derive(Default, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
struct RejectedGuard {
    name: String,
    x: Option<f64>,
    y: Option<f64>,
    crs: Option<String>,
    distance: Option<f64>,
}

impl SavedJob {
    /// Reads TOML or JSON whose paths are relative to `folder`.
    pub fn parse(text: &str, folder: &Path) -> Result<Self> {
        let table: Table = match text.trim_start().starts_with('{') {
            true => {
                serde_json::from_str(text).map_err(|cause| error!(Input, "the job is damaged or cut short: {cause}"))?
            }
            false => text.parse().map_err(|cause| not_toml(&cause, text))?,
        };
        Self::of_table(table, folder).map_err(|error| error.with_kind(ErrorKind::Input))
    }

    pub fn of_table(mut table: Table, folder: &Path) -> Result<Self> {
        if let Some(schema) = table.remove("schema").filter(|schema| schema.as_integer() != Some(SCHEMA)) {
            fail!(Input, "the job has schema {schema}, and this version of terrainguard reads schema {SCHEMA}");
        }
        let history = table.remove("history").map_or(Ok(SavedHistory::default()), Value::try_into);
        let history = history.map_err(|cause| error!(Input, "in its history: {}", cause.message()))?;
        // The values pass through options, which check them, and which write each in one way.
        let (mut options, mut others) = (Options::default(), Vec::new());
        for (key, value) in &table {
            if OUTPUTS.contains(&&*key.replace('_', "-")) || key == "job" {
                fail!(Input, "it has the key '{key}', but a job holds no outputs, and no other job");
            }
            let name = known_name(key)?;
            for text in texts_of(name, value)? {
                match spec_of(name).filter(|spec| spec.has_a_field()) {
                    _ if text == MEMORY => others.push((name.to_owned(), None)),
                    Some(_) => options.set(name, &text)?,
                    None if is_a_source(name) => {
                        others.push((name.to_owned(), Some(paths::resolved(&text, folder).into())))
                    }
                    None => others.push((name.to_owned(), Some(text.into()))),
                }
            }
        }
        let rejected = history.rejected.into_iter().map(RejectedGuard::site).collect::<Result<_>>()?;
        Ok(Self {
            settings: in_order([options.settings(|_| true), others].concat()),
            history: History {
                id: history.id,
                kept_from: history.kept_from,
                last_name: history.last_name as usize,
                rejected,
            },
        })
    }

    /// Gives the job an id, which follows from all that it says for a file in `folder`. The letter keeps a spreadsheet from
    /// taking that for a number.
    pub fn identify(&mut self, folder: Option<&Path>) {
        let hash = BuildHasherDefault::<DefaultHasher>::default().hash_one(self.to_toml(folder));
        self.history.id = Some(format!("j{:08x}", hash as u32));
    }

    /// Keeps only what `other` has too. Whatever differs must be stated again, as if it had come from memory.
    pub fn keep_what_is_shared_with(&mut self, other: &Self) {
        let of =
            |job: &Self, name: &str| Vec::from_iter(job.settings.iter().filter(|setting| setting.0 == name).cloned());
        let shared = |name: &str| match of(self, name) {
            settings if settings == of(other, name) => settings,
            _ => vec![(name.to_owned(), None)],
        };
        self.settings = crate::options::stated::names().flat_map(shared).collect();
    }

    /// Writes the job for a file in `folder`, or else with whole paths.
    pub fn to_toml(&self, folder: Option<&Path>) -> String {
        self.to_table(folder).to_string()
    }

    pub fn to_json(&self, folder: Option<&Path>) -> String {
        serde_json::to_string(&self.to_table(folder)).unwrap_or_default()
    }

    fn to_table(&self, folder: Option<&Path>) -> Table {
        let mut table = Table::from_iter([("schema".to_owned(), SCHEMA.into())]);
        for of_one_name in self.settings.chunk_by(|a, b| a.0 == b.0) {
            let value = match of_one_name {
                [only] => value_of(only, folder),
                several => Value::Array(several.iter().map(|setting| value_of(setting, folder)).collect()),
            };
            table.insert(of_one_name[0].0.clone(), value);
        }
        let History { id, kept_from, last_name, rejected } = self.history.clone();
        let history = SavedHistory {
            id,
            kept_from,
            last_name: last_name as u32,
            rejected: rejected.iter().map(RejectedGuard::of).collect(),
        };
        let is_worth_saving = last_name > 0 || history.id.is_some() || !rejected.is_empty();
        table.extend(
            Value::try_from(history).ok().filter(|_| is_worth_saving).map(|history| ("history".into(), history)),
        );
        table
    }
}

fn not_toml(cause: &toml::de::Error, text: &str) -> Error {
    let before = cause.span().and_then(|span| text.get(..span.start)).unwrap_or_default();
    let number = before.matches('\n').count();
    let has_backslash = text.lines().nth(number).is_some_and(|line| line.contains('\\'));
    let hint = if has_backslash { "; write a path with / or in single quotes" } else { "" };
    error!(Input, "line {} is not TOML: {}{hint}", number + 1, cause.message().trim())
}

/// Returns the values of the key `name` as they would be typed.
fn texts_of(name: &str, value: &Value) -> Result<Vec<String>> {
    let text_of = |value: &Value| match value {
        Value::String(text) => Ok(text.clone()),
        Value::Boolean(is_on) => Ok(if *is_on { "on" } else { "off" }.to_owned()),
        Value::Integer(_) | Value::Float(_) => Ok(value.to_string()),
        _ => Err(error!(Input, "{name} must be a text or a number")),
    };
    let Value::Array(items) = value else { return text_of(value).map(|text| vec![text]) };
    let texts = items.iter().map(text_of).collect::<Result<Vec<_>>>()?;
    match spec_of(name).map(|spec| spec.kind) {
        _ if texts.is_empty() => Ok(vec![NONE.to_owned()]),
        _ if may_be_repeated(name) => Ok(texts),
        Some(Kind::Text("CATALOGUE" | "VALUES" | "NAMES")) => Ok(vec![texts.join(",")]),
        _ => fail!(Input, "{name} takes one value, and not a list"),
    }
}

/// Returns a setting as a number or a switch where it is one, and else as text.
fn value_of((name, text): &Setting, folder: Option<&Path>) -> Value {
    let Some(text) = text.as_deref() else { return MEMORY.into() };
    let typed = match spec_of(name).map(|spec| spec.kind) {
        Some(Kind::Number(..) | Kind::Whole(_)) => {
            // JSON has no infinity, so that stays a text.
            let real = || text.parse().ok().filter(|number: &f64| number.is_finite()).map(Value::Float);
            text.parse().ok().map(Value::Integer).or_else(real)
        }
        Some(Kind::Switch) if text != NONE => Some(Value::Boolean(text == "on")),
        _ => folder.filter(|_| is_a_source(name)).map(|folder| paths::relative_to(folder, text).into()),
    };
    typed.unwrap_or_else(|| text.into())
}

impl RejectedGuard {
    fn of(site: &Site) -> Self {
        let unplaced = Self { name: site.name.as_deref().unwrap_or_default().into(), ..Self::default() };
        match &site.place {
            Place::Point { at: [x, y], crs, .. } => {
                let code = Frame::parse(crs.as_deref()).ok().and_then(|frame| frame.shortest_name());
                Self { x: Some(*x), y: Some(*y), crs: code.or(crs.as_deref().map(String::from)), ..unplaced }
            }
            &Place::Distance(distance) => {
                Self { distance: Some(site.units().distance_in(Units::METRES, distance)), ..unplaced }
            }
        }
    }

    fn site(self) -> Result<Site> {
        let site = match (self.x.zip(self.y), self.distance) {
            (Some((x, y)), _) => Site::at_shared_point([x, y], self.crs.map(Arc::from), None)?,
            (None, Some(distance)) => Site::at_distance(distance)?,
            (None, None) => fail!(Input, "the rejected guard '{}' needs x and y", self.name),
        };
        Ok(site.named(&self.name))
    }
}
