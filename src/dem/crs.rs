//! Coordinate reference systems: what their coordinates mean on the ground.

use std::sync::{Arc, Mutex};

use geographiclib_rs::{Geodesic, InverseGeodesic};

use super::projection;
use crate::error::{Result, fail};
use crate::sight::terrain::MapPosition;
use crate::support::memory;
use crate::support::parallel::lock;

#[cfg(feature = "gdal")]
pub(crate) use super::projection::{definition, spatial_ref};

/// The horizontal part of a CRS. Coordinates are always x then y.
pub(crate) struct Crs {
    pub name: String,
    pub wkt: Arc<str>,
    /// The ellipsoid and the geographic CRS, or `None` for a local plane.
    pub earth: Option<Earth>,
    pub metres_per_unit: f64,
    /// The metres in one unit of the CRS's vertical part, if it has one.
    pub vertical_unit: Option<f64>,
    /// Whether the vertical axis points down.
    pub is_depth: bool,
}

pub(crate) struct Earth {
    /// The underlying geographic CRS, as WKT.
    pub angles: Arc<str>,
    pub degrees_per_unit: f64,
    pub ellipsoid: Geodesic,
}

impl Crs {
    /// Parses any `definition` that GDAL accepts. The last few results are cached.
    pub fn parse(definition: &str) -> Result<Arc<Self>> {
        static KNOWN: Mutex<Vec<(String, Arc<Crs>)>> = Mutex::new(Vec::new());
        if let Some((_, crs)) = lock(&KNOWN).iter().find(|(text, _)| text == definition) {
            return Ok(crs.clone());
        }
        let crs = Arc::new(projection::describe(definition)?);
        // A file's name is a definition too. It is not cached, because the file may change.
        if !std::path::Path::new(definition).exists() {
            let mut known = lock(&KNOWN);
            // GDAL may write one CRS as different WKT on two threads. Lines that share a CRS must share its text.
            if let Some((_, first)) = known.iter().find(|(text, _)| text == definition) {
                return Ok(first.clone());
            }
            known.insert(0, (definition.to_owned(), crs.clone()));
            known.truncate(32);
        }
        Ok(crs)
    }

    /// Returns the units in a whole turn (360°) of longitude, or `None` if the CRS is not geographic.
    pub fn turn(&self) -> Option<f64> {
        self.earth.as_ref().filter(|earth| earth.angles == self.wkt).map(|earth| 360.0 / earth.degrees_per_unit)
    }
}

/// A CRS, or the plane of a raster that has none.
#[derive(Clone, Default)]
pub(crate) struct Frame(pub Option<Arc<Crs>>);

impl Frame {
    pub fn parse(definition: Option<&str>) -> Result<Self> {
        definition.map(Crs::parse).transpose().map(Self)
    }

    /// Returns the CRS's code, such as `EPSG:32616`, if that stands for just this CRS. Otherwise returns its WKT, on one line.
    pub fn shortest_name(&self) -> Option<String> {
        let wkt = self.wkt()?;
        let id = wkt.rsplit_once("ID[\"").and_then(|(_, id)| id.strip_suffix("]]")?.split_once("\","));
        let code = id.map(|(authority, code)| format!("{authority}:{}", code.trim_matches('"')));
        let is_the_same = |code: &String| projection::are_the_same(code, &wkt);
        Some(code.filter(is_the_same).unwrap_or_else(|| wkt.lines().map(str::trim).collect()))
    }

    pub fn earth(&self) -> Option<&Earth> {
        self.0.as_ref()?.earth.as_ref()
    }

    pub fn turn(&self) -> Option<f64> {
        self.0.as_ref()?.turn()
    }

    pub fn wkt(&self) -> Option<Arc<str>> {
        self.0.as_ref().map(|crs| crs.wkt.clone())
    }

    /// Returns the mean radius of the ellipsoid, or `None` on a plane.
    pub fn radius(&self) -> Option<f64> {
        self.earth().map(|earth| earth.ellipsoid.equatorial_radius() * (1.0 - earth.ellipsoid.flattening() / 3.0))
    }

    pub fn is_on_earth(&self) -> bool {
        self.radius().is_some_and(crate::options::is_earth)
    }

    /// Returns whether coordinates mean the same in `self` and in `other`. A frame with no CRS agrees with any other.
    pub fn agrees_with(&self, other: &Self) -> bool {
        self.0.as_ref().zip(other.0.as_ref()).is_none_or(|(a, b)| a.wkt == b.wkt)
    }

    /// Transforms `points` into the frame `to`. A point that cannot be transformed becomes NaN.
    pub fn transform(&self, to: &Self, points: &mut [[f64; 2]]) -> Result<()> {
        let Some((a, b)) = self.0.as_ref().zip(to.0.as_ref()).filter(|_| !self.agrees_with(to)) else { return Ok(()) };
        match (&a.earth, &b.earth) {
            (Some(_), Some(_)) => projection::transform(&a.wkt, &b.wkt, points),
            (None, None) if a.metres_per_unit == b.metres_per_unit => Ok(()),
            _ => fail!(
                Input,
                "cannot transform from '{}' to '{}', for a local CRS is tied to no other; state the right one with line-crs or dem-crs",
                a.name,
                b.name
            ),
        }
    }

    /// Converts `points` to *ground* coordinates: degrees of longitude and latitude, or metres on a plane. A point that
    /// is not on the earth becomes NaN.
    pub fn ground(&self, points: &mut [[f64; 2]]) -> Result<()> {
        let Some(crs) = &self.0 else { return Ok(()) };
        if let Some(earth) = crs.earth.as_ref().filter(|earth| earth.angles != crs.wkt) {
            projection::transform(&crs.wkt, &earth.angles, points)?;
        }
        let scale = crs.earth.as_ref().map_or(crs.metres_per_unit, |earth| earth.degrees_per_unit);
        for point in points {
            *point = point.map(|value| value * scale);
            if crs.earth.is_some() && !(point[0].abs() <= 720.0 && point[1].abs() <= 90.0) {
                *point = [f64::NAN; 2];
            }
        }
        Ok(())
    }

    /// Returns the distance in metres between the ground coordinates `a` and `b`, and the bearing from `a` in degrees.
    pub fn course(&self, a: [f64; 2], b: [f64; 2]) -> (f64, f64) {
        match self.earth() {
            Some(earth) => {
                let (distance, bearing, _, _): (f64, f64, f64, f64) = earth.ellipsoid.inverse(a[1], a[0], b[1], b[0]);
                (distance, bearing)
            }
            None => ((b[0] - a[0]).hypot(b[1] - a[1]), (b[0] - a[0]).atan2(b[1] - a[1]).to_degrees()),
        }
    }

    /// Returns the 3D positions of `points` in metres: geocentric on the ellipsoid, or else on a plane.
    pub fn in_space(&self, points: &[[f64; 2]]) -> Result<Vec<MapPosition>> {
        let mut ground = memory::collect(points.iter().copied())?;
        self.ground(&mut ground)?;
        memory::collect(ground.into_iter().map(|[x, y]| {
            let Some(Earth { ellipsoid, .. }) = self.earth() else { return MapPosition([x, y, 0.0]) };
            let ((sin_lon, cos_lon), (sin_lat, cos_lat)) = (x.to_radians().sin_cos(), y.to_radians().sin_cos());
            let axis_ratio_squared = (1.0 - ellipsoid.flattening()).powi(2);
            let normal = ellipsoid.equatorial_radius() / (1.0 - (1.0 - axis_ratio_squared) * sin_lat * sin_lat).sqrt();
            MapPosition([normal * cos_lat * cos_lon, normal * cos_lat * sin_lon, normal * axis_ratio_squared * sin_lat])
        }))
    }
}

/// Returns the value that differs from `value` by whole periods and is nearest to `near`.
pub(crate) fn nearest_turn(value: f64, near: f64, period: f64) -> f64 {
    value - period * ((value - near) / period).round()
}
