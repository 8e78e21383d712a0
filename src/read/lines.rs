//! From the features of a vector source to lines.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::features::{Feature, Kind, Path as Vertices};
use super::ogr::Source;
use super::source::{is_table, split_layer};
use super::vertices;
use crate::dem::Line;
use crate::error::{Error, Result, error, fail};
use crate::options::Options;

/// A line, or the name of a feature that gives none and why.
pub(crate) type Found = std::result::Result<Line, (String, Error)>;

/// The lines of a file, of a table of vertices, or of WKT or GeoJSON text.
pub(crate) struct LineSource(Lines);

/// A CRS here is one that an option states.
enum Lines {
    Vector(Box<Source>, Option<Arc<str>>),
    Ready(Vec<Line>),
    Vertices(Vec<Feature>, PathBuf, Option<Arc<str>>),
}

impl LineSource {
    pub fn open(source: &Path, options: &Options) -> Result<Self> {
        let (file, crs) = (split_layer(source).0, options.line_crs.as_deref().map(Arc::from));
        let may_be_vertices = file.is_file() && file.extension().is_some() && is_table(source);
        let opened = Source::open(source, Kind::Lines, options);
        if may_be_vertices && !opened.as_ref().is_ok_and(Source::has_shapes) {
            return Ok(Self(Lines::Vertices(vertices::read(source, options)?, file.into(), crs)));
        }
        Ok(Self(Lines::Vector(Box::new(opened?), crs)))
    }

    pub fn of(lines: Vec<Line>) -> Self {
        Self(Lines::Ready(lines))
    }

    /// About how many lines there are.
    pub fn count(&self) -> usize {
        match &self.0 {
            Lines::Vector(source, _) => source.count,
            Lines::Ready(lines) => lines.len(),
            Lines::Vertices(features, ..) => features.len(),
        }
    }

    /// Visits each line. Their ids count from 0.
    pub fn each(self, visit: &mut dyn FnMut(Found) -> Result<()>) -> Result<()> {
        let mut ids = 0..;
        let mut numbered = |found: Found| {
            let id = ids.next().unwrap_or_default();
            visit(found.map(|line| Line { id, ..line }))
        };
        let mut visit_feature = |feature: Feature, files: &Arc<[PathBuf]>, crs: Option<&Arc<str>>| {
            let (weight, fid) = (weight_of(&feature)?, feature.fid);
            let mut lines = lines_of(feature, crs).into_iter();
            lines.try_for_each(|found| numbered(found.map(|line| Line { files: files.clone(), weight, fid, ..line })))
        };
        match self.0 {
            Lines::Vector(mut source, crs) => {
                let files = source.files.as_slice().into();
                source.each(&mut |feature| visit_feature(feature, &files, crs.as_ref()))
            }
            Lines::Vertices(features, file, crs) => {
                let files = [file].into();
                features.into_iter().try_for_each(|feature| visit_feature(feature, &files, crs.as_ref()))
            }
            Lines::Ready(lines) => lines.into_iter().map(Ok).try_for_each(numbered),
        }
    }
}

/// A weight that cannot be read stops the job, for skipping its line would raise the share that is covered.
fn weight_of(feature: &Feature) -> Result<Option<f64>> {
    let is_a_line = !(feature.paths.is_empty() && feature.polygons.is_empty());
    let Some(text) = feature.weight.as_deref().filter(|_| is_a_line) else { return Ok(None) };
    let weight = text.trim().parse().ok().filter(|&weight| crate::options::non_negative("", weight).is_ok());
    weight.map(Some).ok_or_else(|| {
        let what = if text.trim().is_empty() { "no weight".into() } else { format!("the weight '{text}'") };
        error!(Input, "line '{}' has {what}; each line's weight-field must hold a number from 0 up", feature.name)
    })
}

/// `stated_crs` replaces the feature's own.
fn lines_of(feature: Feature, stated_crs: Option<&Arc<str>>) -> Vec<Found> {
    let Feature { name, crs, lacks_crs, points, paths, polygons, fault, .. } = feature;
    let paths = joined(paths);
    let parts_touch = have_an_end_in_common(&paths);
    let parts: Vec<Vertices> = paths.into_iter().chain(polygons.into_iter().flatten()).collect();
    let lack = if points.is_empty() { "it is empty" } else { "it is a point, not a line" };
    if let Some(fault) = fault.or_else(|| parts.is_empty().then(|| lack.into())) {
        return vec![Err((name, error!(Input, "{fault}")))];
    }
    let several = parts.len() > 1;
    let line = |(index, part): (usize, Vertices)| {
        let name = if several { format!("{name} (part {})", index + 1) } else { name.clone() };
        match Line::from_vertices(part, stated_crs.or(crs.as_ref()).cloned()) {
            Ok(line) => Ok(Line { name, lacks_crs: lacks_crs && stated_crs.is_none(), parts_touch, ..line }),
            Err(error) => Err((name, error)),
        }
    };
    parts.into_iter().enumerate().map(line).collect()
}

/// Adding zero makes the two zeros one key.
fn key(point: [f64; 2]) -> [u64; 2] {
    point.map(|value| (value + 0.0).to_bits())
}

fn have_an_end_in_common(parts: &[Vertices]) -> bool {
    let mut ends =
        parts.iter().filter(|part| part.first() != part.last()).flat_map(|part| [part[0], part[part.len() - 1]]);
    let mut met = HashSet::new();
    ends.any(|end| !met.insert(key(end)))
}

impl Line {
    /// Reads the one line of a vector file, of a table of vertices, or of WKT or GeoJSON text. For more than one, use a
    /// [`Network`](crate::Network).
    ///
    /// It uses the options `line_crs`, `layer`, `filter`, `id_field` and `weight_field`.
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
pub(super) fn joined(parts: Vec<Vertices>) -> Vec<Vertices> {
    let is_open = |part: &Vertices| part.first() != part.last();
    let mut runs: Vec<Vertices> = Vec::new();
    for part in parts {
        match runs.last_mut() {
            Some(run) if run.last() == part.first() => run.extend(part),
            _ => runs.push(part),
        }
    }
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
