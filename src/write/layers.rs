//! Plans, links and profiles as rows with a shape, which every tabular and vector format shares.

use Kind::{Real, Text, Whole};

use crate::error::{Result, fail};
use crate::profile::Profile;
use crate::results::{Guard, Link, Plan, Stretch};
use crate::viewshed::Polygons;

/// One way of showing a plan or a siting on a map.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Layer {
    /// A point for each guard.
    Guards,
    /// A line for each blind stretch.
    Blind,
    /// Each whole line, with its totals.
    Line,
    /// A line for each stretch that each guard watches.
    Coverage,
    /// A straight line from each guard to each stretch that it watches: in a plan to its far end, and in a siting to
    /// its middle.
    SightLines,
    /// A row with no shape for each point of a siting's curve.
    Curve,
    /// A wedge for each camera of a siting.
    Cameras,
    /// A straight line for each radio hop of a siting.
    Hops,
    /// A line for each stretch that a siting covers, with the greatest of its [margins](crate::Siting::margins) that the
    /// stretch has.
    Margins,
    /// Each point that a siting had to see, with the guards that see it or the reason why it is not covered.
    Points,
    /// Each area that a siting had to see, with the share of it that is covered.
    Areas,
    /// The ground that each camera of a siting sees, at the target's height.
    CameraViews,
    /// A row with no shape for each line of a siting's bill.
    Bill,
    /// A point for each of the [`alternatives`](crate::SitedGuard::alternatives) of each guard of a siting.
    Alternatives,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Shape {
    Point,
    Line,
    /// Its shape is one closed ring.
    Polygon,
    /// Its shape is the rings of some polygons, one after another.
    Polygons,
    None,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Text,
    Whole,
    Real,
}

pub(super) struct Schema {
    #[cfg_attr(not(feature = "gdal"), allow(dead_code))]
    pub name: &'static str,
    pub shape: Shape,
    pub fields: &'static [(&'static str, Kind)],
}

impl Schema {
    pub fn names(&self) -> Vec<&'static str> {
        self.fields.iter().map(|field| field.0).collect()
    }
}

#[derive(Clone, serde::Serialize)]
#[serde(untagged)]
pub(super) enum Value {
    Text(String),
    Whole(i64),
    /// NaN is no value.
    Real(f64),
}

pub(super) struct Row {
    /// Empty if the profile has no place on the map.
    pub shape: Vec<[f64; 2]>,
    /// For each polygon of [`Shape::Polygons`], how many vertices its outline has, and then each of its holes.
    rings: Vec<Vec<usize>>,
    pub values: Vec<Value>,
}

impl Row {
    pub fn new(shape: Vec<[f64; 2]>, values: Vec<Value>) -> Self {
        Self { shape, rings: Vec::new(), values }
    }

    pub fn of_polygons(polygons: &Polygons, values: Vec<Value>) -> Self {
        let rings = polygons.iter().map(|rings| rings.iter().map(Vec::len).collect()).collect();
        Self { shape: polygons.iter().flatten().flatten().copied().collect(), rings, values }
    }

    /// For each polygon, its outline and then its holes.
    pub fn polygons(&self) -> Vec<Vec<&[[f64; 2]]>> {
        let mut rest = &self.shape[..];
        let mut ring = |&vertices: &usize| rest.split_off(..vertices).unwrap_or_default();
        self.rings.iter().map(|rings| rings.iter().map(&mut ring).collect()).collect()
    }
}

pub(super) const SAMPLES: Schema = Schema {
    name: "samples",
    shape: Shape::Point,
    fields: &[("line", Text), ("distance", Real), ("elevation", Real), ("x", Real), ("y", Real), ("line_id", Whole)],
};

pub(super) const LINKS: Schema = Schema {
    name: "links",
    shape: Shape::Line,
    fields: &[
        ("line", Text),
        ("length", Real),
        ("in_sight", Whole),
        ("clear", Whole),
        ("least_clearance", Real),
        ("least_ratio", Real),
        ("at", Real),
        ("mast", Real),
        ("far_mast", Real),
        ("far_mast_needed", Real),
        ("line_id", Whole),
        ("margin", Real),
        ("azimuth", Real),
        ("far_azimuth", Real),
        ("elevation_angle", Real),
        ("far_elevation_angle", Real),
    ],
};

const WATCHED: &[(&str, Kind)] =
    &[("line", Text), ("guard", Whole), ("from", Real), ("to", Real), ("side", Text), ("line_id", Whole)];

impl Layer {
    pub(super) fn schema(self) -> &'static Schema {
        match self {
            Self::Guards => &Schema {
                name: "guards",
                shape: Shape::Point,
                fields: &[
                    ("line", Text),
                    ("index", Whole),
                    ("distance", Real),
                    ("elevation", Real),
                    ("x", Real),
                    ("y", Real),
                    ("looks", Text),
                    ("mast", Real),
                    ("cost", Real),
                    ("existing", Whole),
                    ("spare", Whole),
                    ("moved", Real),
                    ("id", Whole),
                    ("line_id", Whole),
                    ("name", Text),
                ],
            },
            Self::Blind => &Schema {
                name: "blind",
                shape: Shape::Line,
                fields: &[
                    ("line", Text),
                    ("from", Real),
                    ("to", Real),
                    ("side", Text),
                    ("reason", Text),
                    ("line_id", Whole),
                ],
            },
            Self::Line => &Schema {
                name: "line",
                shape: Shape::Line,
                fields: &[
                    ("line", Text),
                    ("length", Real),
                    ("samples", Whole),
                    ("sight", Text),
                    ("status", Text),
                    ("count", Whole),
                    ("cost", Real),
                    ("lower_bound", Real),
                    ("covered", Real),
                    ("line_id", Whole),
                ],
            },
            Self::Coverage => &Schema { name: "coverage", shape: Shape::Line, fields: WATCHED },
            Self::SightLines => &Schema { name: "sightlines", shape: Shape::Line, fields: WATCHED },
            Self::Curve
            | Self::Cameras
            | Self::Hops
            | Self::Margins
            | Self::Points
            | Self::Areas
            | Self::CameraViews
            | Self::Bill
            | Self::Alternatives => self.siting_schema(Default::default()),
        }
    }

    pub(super) fn each_row(self, plan: &Plan, line_id: usize, visit: &mut dyn FnMut(Row) -> Result<()>) -> Result<()> {
        let profile = &plan.profile;
        let text = |value: &dyn ToString| Value::Text(value.to_string());
        let (real, whole) = (Value::Real, |value: usize| Value::Whole(value as i64));
        let mut emit = |shape: Vec<[f64; 2]>, values: &[Value]| {
            visit(Row::new(shape, [&[text(&profile.name)], values, &[whole(line_id)]].concat()))
        };
        match self {
            Self::Guards => plan.guards.iter().try_for_each(|guard| {
                let [x, y] = [guard.x, guard.y].map(|value| real(value.unwrap_or(f64::NAN)));
                let flags = [guard.existing, guard.spare].map(|flag| whole(flag.into()));
                let values = [
                    whole(guard.index),
                    real(guard.distance),
                    real(guard.elevation),
                    x,
                    y,
                    text(&guard.looks),
                    real(guard.mast),
                    real(guard.cost),
                ];
                let last = [real(guard.moved), whole(guard.id), whole(line_id), text(&guard.name)];
                visit(Row::new(
                    Vec::from_iter(profile.position_at(guard.distance)),
                    [&[text(&profile.name)], &values[..], &flags, &last].concat(),
                ))
            }),
            Self::Blind => (plan.blind.iter()).try_for_each(|blind| {
                emit(
                    path(profile, blind.from, blind.to),
                    &[real(blind.from), real(blind.to), text(&blind.side), text(&blind.reason)],
                )
            }),
            Self::Line => {
                let totals = [
                    real(profile.chain.length()),
                    whole(profile.chain.len()),
                    text(&plan.sight),
                    text(&plan.status),
                    whole(plan.guards.len()),
                    real(plan.cost),
                    real(plan.lower_bound),
                    real(plan.covered),
                ];
                emit(profile.positions().unwrap_or_default().to_vec(), &totals)
            }
            Self::Coverage | Self::SightLines => {
                let mut all =
                    plan.guards.iter().flat_map(|guard| guard.watches.iter().map(move |stretch| (guard, stretch)));
                all.try_for_each(|(guard, stretch)| {
                    let shape = match self {
                        Self::Coverage => path(profile, stretch.from, stretch.to),
                        _ => [guard.distance, far_end(guard, stretch)]
                            .into_iter()
                            .filter_map(|at| profile.position_at(at))
                            .collect(),
                    };
                    emit(shape, &[whole(guard.index), real(stretch.from), real(stretch.to), text(&stretch.side)])
                })
            }
            Self::Curve
            | Self::Cameras
            | Self::Hops
            | Self::Margins
            | Self::Points
            | Self::Areas
            | Self::CameraViews
            | Self::Bill
            | Self::Alternatives => {
                fail!(Argument, "only a siting has a layer {}", self.schema().name)
            }
        }
    }
}

pub(super) fn each_sample(profile: &Profile, line_id: usize, visit: &mut dyn FnMut(Row) -> Result<()>) -> Result<()> {
    (0..profile.chain.len()).try_for_each(|index| {
        let position = profile.positions().map(|all| all[index]);
        let [x, y] = position.unwrap_or([f64::NAN; 2]);
        let numbers = [profile.chain.distance[index], profile.chain.elevation[index], x, y].map(Value::Real);
        visit(Row::new(
            Vec::from_iter(position),
            [Value::Text(profile.name.clone())]
                .into_iter()
                .chain(numbers)
                .chain([Value::Whole(line_id as i64)])
                .collect(),
        ))
    })
}

pub(super) fn link_row(link: &Link, line_id: usize) -> Row {
    let real = |value: Option<f64>| Value::Real(value.unwrap_or(f64::NAN));
    Row::new(
        link.profile.positions().map_or(Vec::new(), |all| vec![all[0], all[all.len() - 1]]),
        vec![
            Value::Text(link.profile.name.clone()),
            Value::Real(link.length),
            Value::Whole(link.in_sight.into()),
            Value::Whole(link.clear.into()),
            Value::Real(link.least_clearance),
            real(link.least_ratio),
            Value::Real(link.at),
            Value::Real(link.mast),
            Value::Real(link.far_mast),
            real(link.far_mast_needed),
            Value::Whole(line_id as i64),
            real(link.margin),
            real(link.azimuth),
            real(link.far_azimuth),
            Value::Real(link.elevation_angle),
            Value::Real(link.far_elevation_angle),
        ],
    )
}

/// The end of a stretch that is further along the line from its guard.
pub(super) fn far_end(guard: &Guard, stretch: &Stretch) -> f64 {
    if (stretch.from - guard.distance).abs() > (stretch.to - guard.distance).abs() { stretch.from } else { stretch.to }
}

/// The part of the line between two distances, on the map.
pub(super) fn path(profile: &Profile, from: f64, to: f64) -> Vec<[f64; 2]> {
    let (first, end) = (
        profile.chain.distance.partition_point(|&at| at <= from),
        profile.chain.distance.partition_point(|&at| at < to),
    );
    let between = profile.positions().and_then(|all| all.get(first..end)).unwrap_or_default();
    profile.position_at(from).into_iter().chain(between.iter().copied()).chain(profile.position_at(to)).collect()
}

impl Plan {
    /// One layer as a GeoJSON feature collection, in the line's CRS. Where the profile has no place on
    /// the map, the geometries are null.
    pub fn to_geojson(&self, layer: Layer) -> Result<String> {
        geojson(layer.schema(), |visit| layer.each_row(self, self.profile.id, visit))
    }
}

pub(super) fn geojson(
    schema: &Schema,
    each_row: impl FnOnce(&mut dyn FnMut(Row) -> Result<()>) -> Result<()>,
) -> Result<String> {
    let mut text = Vec::from(*b"{\"type\":\"FeatureCollection\",\"features\":[");
    each_row(&mut |row| {
        let geometry = row.shape.first().map(|first| match schema.shape {
            Shape::Point => serde_json::json!({"type": "Point", "coordinates": first}),
            Shape::Polygon => serde_json::json!({"type": "Polygon", "coordinates": [row.shape]}),
            Shape::Polygons => serde_json::json!({"type": "MultiPolygon", "coordinates": row.polygons()}),
            _ => serde_json::json!({"type": "LineString", "coordinates": row.shape}),
        });
        let properties: Vec<String> = schema
            .fields
            .iter()
            .zip(&row.values)
            .map(|(field, value)| format!("\"{}\":{}", field.0, serde_json::json!(value)))
            .collect();
        let separator = if text.ends_with(b"[") { "" } else { "," };
        let feature = format!(
            "{separator}{{\"type\":\"Feature\",\"geometry\":{},\"properties\":{{{}}}}}",
            serde_json::json!(geometry),
            properties.join(",")
        );
        crate::support::memory::reserve(&mut text, feature.len() + 2)?;
        text.extend(feature.bytes());
        Ok(())
    })?;
    // Another member, so that a layer with no features still has its columns.
    let field = |&(name, kind): &(&str, Kind)| format!("\"{name}\":\"{}\"", ["text", "whole", "real"][kind as usize]);
    text.extend(format!("],\"fields\":{{{}}}}}", Vec::from_iter(schema.fields.iter().map(field)).join(",")).bytes());
    Ok(String::from_utf8(text).unwrap_or_default())
}
