//! The shape of a row on the map.

use crate::viewshed::Polygons;

/// The shape that each row of a [`Table`](super::Table) has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum GeometryType {
    /// Its rows have no place on the map.
    None,
    /// A point.
    Point,
    /// A line through some vertices.
    LineString,
    /// One polygon with no holes.
    Polygon,
    /// Some polygons, which may have holes.
    MultiPolygon,
}

/// The vertices of one shape, in one list so that they can be converted to another CRS at once.
#[derive(Default)]
pub(crate) struct Geometry {
    /// There are none if the row has no place on the map.
    pub vertices: Vec<[f64; 2]>,
    /// For each polygon of a multipolygon, how many vertices its outline has, and then each of its holes.
    rings: Vec<Vec<usize>>,
}

impl From<Vec<[f64; 2]>> for Geometry {
    fn from(vertices: Vec<[f64; 2]>) -> Self {
        Self { vertices, rings: Vec::new() }
    }
}

impl From<&Polygons> for Geometry {
    fn from(polygons: &Polygons) -> Self {
        let rings = polygons.iter().map(|rings| rings.iter().map(Vec::len).collect()).collect();
        Self { vertices: polygons.iter().flatten().flatten().copied().collect(), rings }
    }
}

impl Geometry {
    /// Returns each polygon of a multipolygon, as its outline and then its holes.
    pub fn polygons(&self) -> Vec<Vec<&[[f64; 2]]>> {
        let mut rest = &self.vertices[..];
        let mut ring = |&vertices: &usize| rest.split_off(..vertices).unwrap_or_default();
        self.rings.iter().map(|rings| rings.iter().map(&mut ring).collect()).collect()
    }

    /// Returns the shape as little-endian well-known binary, or nothing if it has no vertices.
    pub fn to_wkb(&self, geometry_type: GeometryType) -> Vec<u8> {
        let header = |code: u32| [&[1][..], &code.to_le_bytes()].concat();
        let count = |count: usize| (count as u32).to_le_bytes().to_vec();
        let coordinates = |vertices: &[[f64; 2]]| {
            Vec::from_iter(vertices.as_flattened().iter().flat_map(|value| value.to_le_bytes()))
        };
        let path = |vertices: &[[f64; 2]]| [count(vertices.len()), coordinates(vertices)].concat();
        let polygon = |rings: Vec<&[[f64; 2]]>| {
            [header(3), count(rings.len()), rings.into_iter().flat_map(path).collect()].concat()
        };
        match geometry_type {
            _ if self.vertices.is_empty() => Vec::new(),
            GeometryType::None => Vec::new(),
            GeometryType::Point => [header(1), coordinates(&self.vertices)].concat(),
            GeometryType::LineString => [header(2), path(&self.vertices)].concat(),
            GeometryType::Polygon => polygon(vec![&self.vertices]),
            GeometryType::MultiPolygon => {
                [header(6), count(self.rings.len()), self.polygons().into_iter().flat_map(polygon).collect()].concat()
            }
        }
    }
}
