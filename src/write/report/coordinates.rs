//! The coordinate columns of a report's tables: latitude and longitude, and a projected grid.

use super::table::TableCell;
use crate::dem::crs::Frame;
use crate::profile::Profile;
use crate::results::Siting;
use crate::write::overview::Overview;

/// One pair of coordinate columns, and their CRS.
struct CoordinateSystem {
    frame: Frame,
    titles: [String; 2],
    /// Whether y comes before x, as latitude comes before longitude.
    is_swapped: bool,
    digits: usize,
    note: String,
}

pub(super) struct Coordinates {
    /// The CRS of the points that are passed in.
    source: Frame,
    systems: Vec<CoordinateSystem>,
}

/// Returns the CRS of `profiles`, if they all have the same one.
pub(super) fn shared_crs<'a>(mut profiles: impl Iterator<Item = &'a Profile>) -> Option<&'a str> {
    let first = profiles.next()?.crs.as_deref();
    first.filter(|_| profiles.all(|other| other.crs.as_deref() == first))
}

/// Returns whether `frame` is a projected grid that a surveyor could use. Web Mercator is not, because its metre is not
/// a metre on the ground.
fn is_a_grid(frame: &Frame) -> bool {
    frame.is_on_earth()
        && frame.turn().is_none()
        && frame.0.as_ref().is_some_and(|crs| !crs.name.contains("Pseudo-Mercator"))
}

/// Returns the UTM zone that holds a longitude and a latitude, or else the polar grid that does.
fn universal_grid([longitude, latitude]: [f64; 2]) -> Option<Frame> {
    let zone =
        if (-80.0..=84.0).contains(&latitude) { (longitude + 180.0).rem_euclid(360.0) as u32 / 6 + 1 } else { 61 };
    Frame::parse(Some(&format!("EPSG:{}", if latitude < 0.0 { 32700 } else { 32600 } + zone))).ok()
}

impl Coordinates {
    pub fn of_all(overview: &Overview, asked: Option<&str>) -> Self {
        // Plans may each have a CRS of their own.
        let profiles = overview.lines.iter().map(|line| line.profile);
        let crs = if overview.lines.is_empty() {
            overview.siting.and_then(Siting::crs)
        } else {
            shared_crs(profiles.clone())
        };
        let guards = overview.guards.iter().map(|guard| guard.at);
        let others = profiles
            .filter_map(|profile| profile.position_at(0.0))
            .chain(overview.points().iter().map(|point| [point.x, point.y]));
        let of_raster = overview.basemap.as_ref().map(|map| map.frame_of_raster().clone());
        Self::new(crs, &Vec::from_iter(guards.chain(others.take(1))), asked, of_raster)
    }

    /// Chooses the columns for points in `crs`, of which `points` are examples. The grid is the first usable one among
    /// the CRS that was `asked` for, `crs`, and the raster's CRS. If none is usable, the grid is UTM.
    pub fn new(crs: Option<&str>, points: &[[f64; 2]], asked: Option<&str>, of_raster: Option<Frame>) -> Self {
        let source = Frame::parse(crs).unwrap_or_default();
        let mut middle = [points.get(points.len() / 2).copied().unwrap_or_default()];
        let degrees = Frame::parse(Some("EPSG:4326"))
            .ok()
            .filter(|wgs_84| source.is_on_earth() && source.transform(wgs_84, &mut middle).is_ok());
        let Some(degrees) = degrees else {
            let could_be_degrees = !points.iter().any(|[x, y]| x.abs() > 360.0 || y.abs() > 90.0);
            let (titles, digits) = (["x".into(), "y".into()], if could_be_degrees { 6 } else { 2 });
            let plain =
                CoordinateSystem { frame: source.clone(), titles, is_swapped: false, digits, note: String::new() };
            return Self { source, systems: vec![plain] };
        };
        let known = [Frame::parse(asked).ok(), Some(source.clone()), of_raster].into_iter().flatten().find(is_a_grid);
        let grid = known.or_else(|| universal_grid(middle[0])).and_then(|frame| {
            let crs = frame.0.clone()?;
            let unit = match crs.metres_per_unit {
                1.0 => " (m)",
                0.3047..0.3049 => " (ft)",
                _ => "",
            };
            // Some other grids count to the west or to the south.
            let axes = if crs.name.contains("UTM") { ["Easting", "Northing"] } else { ["Grid x", "Grid y"] };
            let note = format!(" {} and {} are in {}.", axes[0], axes[1].to_lowercase(), crs.name);
            Some(CoordinateSystem {
                frame,
                titles: axes.map(|axis| format!("{axis}{unit}")),
                is_swapped: false,
                digits: 1,
                note,
            })
        });
        let (titles, note) = (["Latitude".into(), "Longitude".into()], "Latitude and longitude are on WGS 84.".into());
        let degrees = CoordinateSystem { frame: degrees, titles, is_swapped: true, digits: 6, note };
        Self { source, systems: [degrees].into_iter().chain(grid).collect() }
    }

    pub fn is_on_earth(&self) -> bool {
        self.systems[0].is_swapped
    }

    /// Returns a sentence on what the columns are, for [`Page::note`](super::Page::note).
    pub fn note(&self) -> (bool, String) {
        (self.is_on_earth(), self.systems.iter().map(|system| system.note.as_str()).collect())
    }

    /// Returns the titled cells of each of `points`. A cell is empty if its point cannot be transformed.
    pub fn cells(&self, points: impl IntoIterator<Item = [f64; 2]>) -> Vec<Vec<(String, TableCell)>> {
        let points = Vec::from_iter(points);
        let mut rows = vec![Vec::new(); points.len()];
        for CoordinateSystem { frame, titles, is_swapped, digits, .. } in &self.systems {
            let mut moved = points.clone();
            if self.source.transform(frame, &mut moved).is_err() {
                moved.fill([f64::NAN; 2]);
            }
            let cell =
                |at: f64| TableCell::Coordinate(if at.is_finite() { format!("{at:.digits$}") } else { String::new() });
            for (row, [x, y]) in rows.iter_mut().zip(moved) {
                row.extend(titles.iter().cloned().zip(if *is_swapped { [y, x] } else { [x, y] }.map(cell)));
            }
        }
        rows
    }
}
