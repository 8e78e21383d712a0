//! From the features of a vector source to lines.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::features::{Feature, Kind, Path as Vertices};
use super::ogr::Source;
use crate::dem::Line;
use crate::error::{Error, Result, error, fail};
use crate::options::Options;

/// A line, or the name of a feature that gives none and why.
pub(crate) type Found = std::result::Result<Line, (String, Error)>;

/// The lines of a file, or of WKT or GeoJSON text.
pub(crate) struct LineSource {
    source: Source,
    crs: Option<Arc<str>>,
}

impl LineSource {
    pub fn open(source: &Path, options: &Options) -> Result<Self> {
        Ok(Self {
            source: Source::open(source, Kind::Lines, options)?,
            crs: options.line_crs.as_deref().map(Arc::from),
        })
    }

    /// About how many lines there are.
    pub fn count(&self) -> usize {
        self.source.count
    }

    pub fn each(mut self, visit: &mut dyn FnMut(Found) -> Result<()>) -> Result<()> {
        let files: Arc<[PathBuf]> = self.source.files.as_slice().into();
        self.source.each(&mut |feature| {
            let Feature { name, crs, lacks_crs, points, paths, polygons, fault, .. } = feature;
            let parts: Vec<Vertices> = joined(paths).into_iter().chain(polygons.into_iter().flatten()).collect();
            let fault = fault.or_else(|| {
                parts
                    .is_empty()
                    .then(|| if points.is_empty() { "it is empty" } else { "it is a point, not a line" }.into())
            });
            if let Some(fault) = fault {
                return visit(Err((name, error!(Input, "{fault}"))));
            }
            let several = parts.len() > 1;
            for (index, part) in parts.into_iter().enumerate() {
                let name = if several { format!("{name} (part {})", index + 1) } else { name.clone() };
                let warnings = (lacks_crs && self.crs.is_none()).then(|| {
                    "the line's file states no CRS, so the raster's is assumed; state one with --line-crs".into()
                });
                visit(match Line::from_vertices(part, self.crs.clone().or(crs.clone())) {
                    Ok(line) => Ok(Line { name, warnings: Vec::from_iter(warnings), files: files.clone(), ..line }),
                    Err(error) => Err((name, error)),
                })?;
            }
            Ok(())
        })
    }
}

impl Line {
    /// Reads the one line of a vector file, or of WKT or GeoJSON text. For more than one, use a
    /// [`Network`](crate::Network).
    ///
    /// It uses the options `line_crs`, `layer`, `filter` and `id_field`.
    pub fn read(source: impl AsRef<Path>, options: &Options) -> Result<Self> {
        let mut first = None;
        LineSource::open(source.as_ref(), options)?.each(&mut |found| {
            if first.replace(found).is_some() {
                fail!(Input, "there is more than one line; pick one with the where option, or go through them all");
            }
            Ok(())
        })?;
        first
            .ok_or_else(|| error!(Input, "there is no line"))?
            .map_err(|(name, error)| error.at(format_args!("line '{name}'")))
    }
}

/// Joins parts that meet end to start: those in a row first, then any others where there is no fork.
fn joined(parts: Vec<Vertices>) -> Vec<Vertices> {
    let is_open = |part: &Vertices| part.first() != part.last();
    let mut runs: Vec<Vertices> = Vec::new();
    for part in parts {
        match runs.last_mut() {
            Some(run) if run.last() == part.first() => run.extend(part),
            _ => runs.push(part),
        }
    }
    // Adding zero makes the two zeros one key.
    let key = |point: [f64; 2]| point.map(|value| (value + 0.0).to_bits());
    let mut meetings: HashMap<[u64; 2], [Vec<usize>; 2]> = HashMap::new();
    for (index, run) in runs.iter().enumerate().filter(|(_, run)| is_open(run)) {
        meetings.entry(key(run[run.len() - 1])).or_default()[0].push(index);
        meetings.entry(key(run[0])).or_default()[1].push(index);
    }
    let (mut next, mut follows) = (vec![None; runs.len()], vec![false; runs.len()]);
    for [ending, starting] in meetings.values() {
        if let (&[before], &[after]) = (&ending[..], &starting[..]) {
            (next[before], follows[after]) = (Some(after), true);
        }
    }
    // What is left once the heads have gone is rings.
    let heads = (0..runs.len()).filter(|&index| !follows[index]).chain(0..runs.len());
    let chains = heads.map(|head| {
        let mut chain = Vec::new();
        for index in std::iter::successors(Some(head), |&index| next[index]) {
            if runs[index].is_empty() {
                break;
            }
            chain.extend(std::mem::take(&mut runs[index]));
        }
        chain
    });
    chains.filter(|chain| !chain.is_empty()).collect()
}
