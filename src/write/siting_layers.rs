//! A siting as rows with a shape. Its layers join on `line_id`, and `guard` is a guard's `id`.

use super::layers::Kind::{Real, Text, Whole};
use super::layers::{Kind, Layer, Row, Schema, Shape, Value, geojson, path};
use crate::error::Result;
use crate::site::{Hop, SitedGuard, SitedLine, Siting, Watch};

const WATCHED: &[(&str, Kind)] =
    &[("guard", Whole), ("from", Real), ("to", Real), ("side", Text), ("line", Text), ("line_id", Whole)];

impl Layer {
    pub(super) fn siting_schema(self) -> &'static Schema {
        match self {
            Self::Guards => &Schema {
                name: "guards",
                shape: Shape::Point,
                fields: &[
                    ("id", Whole),
                    ("x", Real),
                    ("y", Real),
                    ("elevation", Real),
                    ("mast", Real),
                    ("cost", Real),
                    ("existing", Whole),
                    ("spare", Whole),
                    ("distance", Real),
                    ("offset", Real),
                    ("at_risk", Real),
                    ("cameras", Whole),
                    ("azimuths", Text),
                    ("gateway", Whole),
                    ("uplink", Whole),
                    ("relay", Whole),
                    ("stranded", Whole),
                    ("cuts_off", Whole),
                    ("line", Text),
                    ("line_id", Whole),
                    ("name", Text),
                ],
            },
            Self::Blind => &Schema {
                name: "blind",
                shape: Shape::Line,
                fields: &[
                    ("from", Real),
                    ("to", Real),
                    ("side", Text),
                    ("reason", Text),
                    ("line", Text),
                    ("line_id", Whole),
                ],
            },
            Self::Line => &Schema {
                name: "line",
                shape: Shape::Line,
                fields: &[("length", Real), ("covered", Real), ("line", Text), ("line_id", Whole)],
            },
            Self::Coverage => &Schema { name: "coverage", shape: Shape::Line, fields: WATCHED },
            Self::SightLines => &Schema { name: "sightlines", shape: Shape::Line, fields: WATCHED },
            Self::Cameras => &Schema {
                name: "cameras",
                shape: Shape::Polygon,
                fields: &[("guard", Whole), ("azimuth", Real), ("fov", Real), ("range", Real), ("existing", Whole)],
            },
            Self::Hops => &Schema {
                name: "hops",
                shape: Shape::Line,
                fields: &[
                    ("guard", Whole),
                    ("uplink", Whole),
                    ("length", Real),
                    ("least_clearance", Real),
                    ("least_ratio", Real),
                    ("margin", Real),
                    ("mast", Real),
                    ("far_mast", Real),
                    ("frequency", Real),
                    ("name", Text),
                ],
            },
            Self::Curve => &Schema {
                name: "curve",
                shape: Shape::None,
                fields: &[
                    ("cost", Real),
                    ("covered", Real),
                    ("covered_bound", Real),
                    ("firm", Real),
                    ("firm_bound", Real),
                ],
            },
            Self::Margins => &Schema {
                name: "margins",
                shape: Shape::Line,
                fields: &[("from", Real), ("to", Real), ("margin", Real), ("line", Text), ("line_id", Whole)],
            },
        }
    }

    pub(super) fn each_siting_row(self, siting: &Siting, visit: &mut dyn FnMut(Row) -> Result<()>) -> Result<()> {
        let text = |value: &dyn ToString| Value::Text(value.to_string());
        let (real, whole) = (Value::Real, |value: usize| Value::Whole(value as i64));
        let or_none = |value: Option<f64>| real(value.unwrap_or(f64::NAN));
        let mut emit = |line: &SitedLine, shape: Vec<[f64; 2]>, values: &[Value]| {
            visit(Row { shape, values: [values, &[text(&line.name), whole(line.id)]].concat() })
        };
        match self {
            Self::Guards => siting.guards.iter().try_for_each(|guard| {
                let numbers = [guard.x, guard.y, guard.elevation, guard.mast, guard.cost].map(real);
                let flags = [guard.existing, guard.spare].map(|flag| whole(flag.into()));
                let azimuths = Vec::from_iter(guard.cameras.iter().map(|camera| camera.azimuth.to_string()));
                let values = [
                    &[whole(guard.id)],
                    &numbers[..],
                    &flags,
                    &[real(guard.distance), real(guard.offset), real(guard.at_risk)],
                    &[whole(guard.cameras.len()), text(&azimuths.join("; ")), whole(guard.gateway.into())],
                    &[guard.uplink.map_or(real(f64::NAN), whole), whole(guard.relay.into())],
                    &[whole(guard.stranded.into()), whole(guard.cuts_off)],
                    &[text(&siting.line(guard.line).name), whole(guard.line), text(&guard.name)],
                ]
                .concat();
                visit(Row { shape: vec![[guard.x, guard.y]], values })
            }),
            Self::Blind => {
                let mut all = siting.lines.iter().flat_map(|line| line.blind.iter().map(move |blind| (line, blind)));
                all.try_for_each(|(line, blind)| {
                    let values = [real(blind.from), real(blind.to), text(&blind.side), text(&blind.reason)];
                    emit(line, path(&line.profile, blind.from, blind.to), &values)
                })
            }
            Self::Line => siting.lines.iter().try_for_each(|line| {
                emit(
                    line,
                    line.profile.positions().unwrap_or_default().to_vec(),
                    &[real(line.length), real(line.covered)],
                )
            }),
            Self::Coverage | Self::SightLines => {
                let mut all =
                    siting.guards.iter().flat_map(|guard| guard.watches.iter().map(move |watch| (guard, watch)));
                all.try_for_each(|(guard, watch)| {
                    let line = siting.line(watch.line);
                    let shape = match self {
                        Self::Coverage => path(&line.profile, watch.from, watch.to),
                        _ => sight_line(siting, guard, watch).to_vec(),
                    };
                    emit(line, shape, &[whole(guard.id), real(watch.from), real(watch.to), text(&watch.side)])
                })
            }
            Self::Cameras => {
                let mut all =
                    siting.guards.iter().flat_map(|guard| guard.cameras.iter().map(|camera| (guard.id, camera)));
                all.try_for_each(|(guard, camera)| {
                    let [azimuth, fov, range] =
                        [camera.azimuth, siting.model.fov.unwrap_or(360.0), camera.range].map(real);
                    let values = vec![whole(guard), azimuth, fov, range, whole(camera.existing.into())];
                    visit(Row { shape: camera.outline.clone(), values })
                })
            }
            Self::Hops => siting.hops.iter().try_for_each(|hop| {
                let figures =
                    [real(hop.length), real(hop.least_clearance), or_none(hop.least_ratio), or_none(hop.margin)];
                let [from, to] = [hop.guard, hop.uplink].map(|id| &siting.guards[id - 1]);
                let name = text(&format_args!("{} to {}", from.name, to.name));
                let ends = [real(from.mast), real(to.mast), or_none(siting.model.frequency), name];
                let values = [&[whole(hop.guard), whole(hop.uplink)][..], &figures, &ends].concat();
                visit(Row { shape: ends_of(siting, hop).into(), values })
            }),
            Self::Curve => siting.curve.iter().try_for_each(|point| {
                let bare = [point.cost, point.covered, point.covered_bound].map(real);
                let firm = [point.firm, point.firm_bound].map(or_none);
                visit(Row { shape: Vec::new(), values: [&bare[..], &firm].concat() })
            }),
            Self::Margins => {
                let mut all = siting.lines.iter().flat_map(|line| line.margins.iter().map(move |own| (line, own)));
                all.try_for_each(|(line, &((from, to), margin))| {
                    emit(line, path(&line.profile, from, to), &[from, to, margin].map(real))
                })
            }
        }
    }
}

pub(super) fn ends_of(siting: &Siting, hop: &Hop) -> [[f64; 2]; 2] {
    [hop.guard, hop.uplink].map(|id| [siting.guards[id - 1].x, siting.guards[id - 1].y])
}

/// From a guard to the middle of a stretch that it watches.
pub(super) fn sight_line(siting: &Siting, guard: &SitedGuard, watch: &Watch) -> [[f64; 2]; 2] {
    let eye = [guard.x, guard.y];
    [eye, siting.line(watch.line).profile.position_at((watch.from + watch.to) / 2.0).unwrap_or(eye)]
}

impl Siting {
    /// One layer as a GeoJSON feature collection, in the lines' CRS.
    pub fn to_geojson(&self, layer: Layer) -> Result<String> {
        geojson(layer.siting_schema(), |visit| layer.each_siting_row(self, visit))
    }
}
