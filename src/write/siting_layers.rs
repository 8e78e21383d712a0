//! A siting as rows with a shape. Its layers join on `line_id`, and `guard` is a guard's `id`.

use std::sync::OnceLock;

use super::Format;
use super::layers::Kind::{self, Real, Text, Whole};
use super::layers::{Layer, Row, Schema, Shape, Value, geojson, path};
use crate::error::Result;
use crate::results::{Camera, Hop, SitedGuard, SitedLine, Siting, Watch};

const WATCHED: &[(&str, Kind)] =
    &[("guard", Whole), ("from", Real), ("to", Real), ("side", Text), ("line", Text), ("line_id", Whole)];

const GUARDS: &[(&str, Kind)] = &[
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
    ("kept", Whole),
    ("build_order", Whole),
    ("covered_when_built", Real),
    ("leeway", Real),
];

const OF_TARGETS: &[(&str, Kind)] =
    &[("sees_points", Whole), ("sees_area", Real), ("points_at_risk", Whole), ("area_at_risk", Real)];

/// Each is a list, with an item for each of the guard's `azimuths`.
pub(super) const OF_LENSES: &[(&str, Kind)] = &[
    ("tilts", Text),
    ("models", Text),
    ("fovs", Text),
    ("vertical_fovs", Text),
    ("ranges", Text),
    ("slant_ranges", Text),
    ("camera_costs", Text),
];

/// Which further fields a siting's guards have.
#[derive(Clone, Copy, Default)]
pub(super) struct GuardFields {
    of_targets: bool,
    of_lenses: bool,
}

impl GuardFields {
    pub fn of(siting: &Siting) -> Self {
        Self { of_targets: siting.has_targets(), of_lenses: siting.has_lenses() }
    }

    fn schema(self) -> &'static Schema {
        static SCHEMAS: [OnceLock<Schema>; 4] = [const { OnceLock::new() }; 4];
        SCHEMAS[usize::from(self.of_targets) + 2 * usize::from(self.of_lenses)].get_or_init(|| {
            let parts = [(true, GUARDS), (self.of_targets, OF_TARGETS), (self.of_lenses, OF_LENSES)];
            let fields = Vec::from_iter(parts.into_iter().filter(|part| part.0).flat_map(|part| part.1).copied());
            Schema { name: "guards", shape: Shape::Point, fields: fields.leak() }
        })
    }
}

/// A guard's values for [`OF_LENSES`].
fn lenses_of(guard: &SitedGuard) -> [Value; 7] {
    let listed = |item: &dyn Fn(&Camera) -> Option<String>| {
        let items = Vec::from_iter(guard.cameras.iter().map(|camera| item(camera).unwrap_or_default()));
        Value::Text(if items.iter().all(String::is_empty) { String::new() } else { items.join("; ") })
    };
    let numbers = |figure: fn(&Camera) -> Option<f64>| listed(&|camera| figure(camera).map(|value| value.to_string()));
    [
        numbers(|camera| camera.tilt),
        listed(&|camera| camera.model.clone()),
        numbers(|camera| Some(camera.fov)),
        numbers(|camera| camera.vertical_fov),
        numbers(|camera| camera.range),
        numbers(|camera| camera.slant_range),
        numbers(|camera| Some(camera.cost)),
    ]
}

impl Layer {
    pub(super) fn siting_schema(self, guard_fields: GuardFields) -> &'static Schema {
        match self {
            Self::Guards => guard_fields.schema(),
            Self::CameraViews => &Schema {
                name: "camera_views",
                shape: Shape::Polygons,
                fields: &[("guard", Whole), ("azimuth", Real), ("tilt", Real), ("model", Text)],
            },
            Self::Points => &Schema {
                name: "points",
                shape: Shape::Point,
                fields: &[
                    ("id", Whole),
                    ("name", Text),
                    ("x", Real),
                    ("y", Real),
                    ("target", Real),
                    ("covered", Whole),
                    ("seen_by", Text),
                    ("reason", Text),
                    ("source_id", Whole),
                ],
            },
            Self::Areas => &Schema {
                name: "areas",
                shape: Shape::Polygons,
                fields: &[
                    ("id", Whole),
                    ("name", Text),
                    ("area", Real),
                    ("samples", Whole),
                    ("covered", Real),
                    ("checked", Real),
                    ("checked_samples", Whole),
                    ("target", Real),
                    ("source_id", Whole),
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
                fields: &[
                    ("guard", Whole),
                    ("azimuth", Real),
                    ("fov", Real),
                    ("range", Real),
                    ("existing", Whole),
                    ("tilt", Real),
                    ("model", Text),
                    ("vertical_fov", Real),
                    ("cost", Real),
                ],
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
            Self::Bill => &Schema {
                name: "bill",
                shape: Shape::None,
                fields: &[("item", Text), ("count", Whole), ("unit_cost", Real), ("cost", Real)],
            },
            Self::Alternatives => &Schema {
                name: "alternatives",
                shape: Shape::Point,
                fields: &[
                    ("guard", Whole),
                    ("x", Real),
                    ("y", Real),
                    ("mast", Real),
                    ("covered", Real),
                    ("name", Text),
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
        let id_or_none = |id: Option<u64>| id.map_or(real(f64::NAN), |id| Value::Whole(id as i64));
        let guard_fields = GuardFields::of(siting);
        let model_of = |camera: &Camera| text(&camera.model.as_deref().unwrap_or_default());
        let mut emit = |line: &SitedLine, shape: Vec<[f64; 2]>, values: &[Value]| {
            visit(Row::new(shape, [values, &[text(&line.name), whole(line.id)]].concat()))
        };
        match self {
            Self::Guards => siting.guards.iter().try_for_each(|guard| {
                let numbers = [guard.x, guard.y, guard.elevation, guard.mast, guard.cost].map(real);
                let flags = [guard.existing, guard.spare].map(|flag| whole(flag.into()));
                let azimuths = Vec::from_iter(guard.cameras.iter().map(|camera| camera.azimuth.to_string()));
                let line = match guard.line {
                    SitedGuard::NO_LINE => [text(&""), real(f64::NAN)],
                    id => [text(&siting.line(id).name), whole(id)],
                };
                let of_lenses = lenses_of(guard);
                let of_targets = [
                    whole(guard.sees_points),
                    real(guard.sees_area),
                    whole(guard.points_at_risk),
                    real(guard.area_at_risk),
                ];
                let values = [
                    &[whole(guard.id)][..],
                    &numbers[..],
                    &flags,
                    &[real(guard.distance), real(guard.offset), real(guard.at_risk)],
                    &[whole(guard.cameras.len()), text(&azimuths.join("; ")), whole(guard.gateway.into())],
                    &[guard.uplink.map_or(real(f64::NAN), whole), whole(guard.relay.into())],
                    &[whole(guard.stranded.into()), whole(guard.cuts_off)],
                    &line,
                    &[text(&guard.name), whole(guard.kept.into())],
                    &[guard.build_order.map_or(real(f64::NAN), whole), or_none(guard.covered_when_built)],
                    &[or_none(guard.leeway)],
                    if guard_fields.of_targets { &of_targets } else { &[] },
                    if guard_fields.of_lenses { &of_lenses } else { &[] },
                ]
                .concat();
                visit(Row::new(vec![[guard.x, guard.y]], values))
            }),
            Self::Points => siting.points.iter().try_for_each(|point| {
                let seen_by = Vec::from_iter(point.seen_by.iter().map(usize::to_string)).join("; ");
                let reason = point.reason.map_or(text(&""), |reason| text(&reason));
                let values = [
                    &[whole(point.id), text(&point.name)][..],
                    &[point.x, point.y, point.target].map(real),
                    &[whole(point.reason.is_none().into()), text(&seen_by), reason, id_or_none(point.source_id)],
                ];
                visit(Row::new(vec![[point.x, point.y]], values.concat()))
            }),
            Self::Areas => siting.areas.iter().try_for_each(|area| {
                let size = [whole(area.id), text(&area.name), real(area.area), whole(area.samples)];
                let shares = [real(area.covered), real(area.checked), whole(area.checked_samples)];
                let given = [or_none(area.target), id_or_none(area.source_id)];
                visit(Row::of_polygons(&area.polygons, [&size[..], &shares, &given].concat()))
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
                    let [azimuth, fov, range] = [camera.azimuth, camera.fov, camera.drawn_range].map(real);
                    let wedge = [whole(guard), azimuth, fov, range, whole(camera.existing.into())];
                    let lens =
                        [or_none(camera.tilt), model_of(camera), or_none(camera.vertical_fov), real(camera.cost)];
                    visit(Row::new(camera.outline.clone(), [&wedge[..], &lens].concat()))
                })
            }
            Self::CameraViews => siting.camera_views()?.into_iter().filter(|own| !own.2.is_empty()).try_for_each(
                |(guard, camera, view)| {
                    visit(Row::of_polygons(
                        view,
                        vec![whole(guard.id), real(camera.azimuth), or_none(camera.tilt), model_of(camera)],
                    ))
                },
            ),
            Self::Hops => siting.hops.iter().try_for_each(|hop| {
                let figures =
                    [real(hop.length), real(hop.least_clearance), or_none(hop.least_ratio), or_none(hop.margin)];
                let [from, to] = [hop.guard, hop.uplink].map(|id| &siting.guards[id - 1]);
                let name = text(&format_args!("{} to {}", from.name, to.name));
                let ends = [real(from.mast), real(to.mast), or_none(siting.job.options.frequency), name];
                let values = [&[whole(hop.guard), whole(hop.uplink)][..], &figures, &ends].concat();
                visit(Row::new(ends_of(siting, hop).into(), values))
            }),
            Self::Curve => siting.curve.iter().try_for_each(|point| {
                let bare = [point.cost, point.covered, point.covered_bound].map(real);
                let firm = [point.firm, point.firm_bound].map(or_none);
                visit(Row::new(Vec::new(), [&bare[..], &firm].concat()))
            }),
            Self::Bill => siting.bill.iter().try_for_each(|line| {
                let values = vec![text(&line.item), whole(line.count), real(line.unit_cost), real(line.cost)];
                visit(Row::new(Vec::new(), values))
            }),
            Self::Alternatives => siting.guards.iter().try_for_each(|guard| {
                guard.alternatives.iter().enumerate().try_for_each(|(rank, own)| {
                    let (figures, name) =
                        ([own.x, own.y, own.mast, own.covered].map(real), guard.name_of_alternative(rank));
                    visit(Row::new(vec![[own.x, own.y]], [&[whole(guard.id)][..], &figures, &[text(&name)]].concat()))
                })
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
    /// One layer as a GeoJSON feature collection, in the siting's [CRS](Self::crs).
    pub fn to_geojson(&self, layer: Layer) -> Result<String> {
        geojson(layer.siting_schema(GuardFields::of(self)), |visit| layer.each_siting_row(self, visit))
    }

    /// The layers that a file of some format gets.
    pub(super) fn layers_in(&self, format: Format) -> Vec<Layer> {
        let (has_lines, is_whole) = (!self.lines.is_empty(), format == Format::GeoPackage);
        let is_a_map = is_whole || format.is_kml();
        let further = [
            (Layer::Curve, is_whole && !self.curve.is_empty()),
            (Layer::Cameras, is_a_map && self.has_cameras()),
            (Layer::Hops, is_a_map && self.job.options.link_range.is_some()),
            (Layer::Margins, is_whole && has_lines),
            (Layer::Points, is_a_map && !self.points.is_empty()),
            (Layer::Areas, is_a_map && !self.areas.is_empty()),
            (Layer::CameraViews, is_a_map && self.has_lenses()),
            (Layer::Bill, is_whole),
            (Layer::Alternatives, is_a_map && self.guards.iter().any(|guard| !guard.alternatives.is_empty())),
        ];
        let usual = format.layers().iter().copied().filter(|&layer| has_lines || layer == Layer::Guards);
        usual.chain(further.into_iter().filter(|own| own.1).map(|own| own.0)).collect()
    }
}
