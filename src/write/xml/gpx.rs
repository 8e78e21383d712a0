//! Writes GPX 1.1: guards as waypoints, links as routes, and lines and profiles as tracks. Other fields are written as
//! extensions, in the form that GDAL reads.

use super::Record;
use crate::read::marks::NOT_A_NUMBER;

const END_OF_TRACK: &str = "</trkseg></trk>\n";

pub(super) fn opening() -> String {
    let namespaces = "xmlns=\"http://www.topografix.com/GPX/1/1\" xmlns:ogr=\"http://osgeo.org/gdal\"";
    format!("<?xml version=\"1.0\" encoding=\"utf-8\"?>\n<gpx version=\"1.1\" creator=\"terrainguard\" {namespaces}>\n")
}

pub(super) fn closing(open_track: Option<i64>) -> String {
    open_track.map_or("", |_| END_OF_TRACK).to_owned() + "</gpx>\n"
}

/// Returns the GPX for `record`. `open_track` holds the id of the line whose samples came last.
pub(super) fn element(record: &Record, open_track: &mut Option<i64>) -> String {
    // The GPX schema allows longitudes up to but not including 180, and no exponents.
    let lat_lon = |&[x, y]: &[f64; 2]| format!("lat=\"{y}\" lon=\"{}\"", if x == 180.0 { -x } else { x });
    let points = |tag: &str| {
        String::from_iter(record.row.geometry.vertices.iter().map(|at| format!("<{tag} {}/>\n", lat_lon(at))))
    };
    let extension = |(name, value): (&str, String)| {
        let starts_as_a_number =
            record.text(name).trim_start().starts_with(|c: char| c.is_ascii_digit() || "+-.".contains(c));
        let is_a_name = ["line", "models", "job"].contains(&name);
        format!("<ogr:{name}>{}{value}</ogr:{name}>", if is_a_name && starts_as_a_number { NOT_A_NUMBER } else { "" })
    };
    let data = || String::from_iter(record.data().map(extension));
    let ground = record.number("elevation").map_or(String::new(), |elevation| format!("<ele>{elevation}</ele>"));
    let (name, first) = (
        format!("<name>{}</name>", record.title()),
        record.row.geometry.vertices.first().map_or(String::new(), lat_lon),
    );
    match record.schema.name {
        "guards" => format!(
            "<wpt {first}>{ground}{name}<desc>{}</desc><extensions>{}</extensions></wpt>\n",
            description(record),
            data()
        ),
        "links" => format!("<rte>{name}<extensions>{}</extensions>\n{}</rte>\n", data(), points("rtept")),
        "samples" => {
            let line = record.number("line_id").map(|id| id as i64);
            let start = format!("<trk><name>{}</name><trkseg>\n", super::escaped(record.text("line")));
            let before = match std::mem::replace(open_track, line) {
                last if last == line => String::new(),
                last => last.map_or("", |_| END_OF_TRACK).to_owned() + &start,
            };
            format!("{before}<trkpt {first}>{ground}</trkpt>\n")
        }
        _ => format!("<trk>{name}<trkseg>\n{}{END_OF_TRACK}", points("trkpt")),
    }
}

/// Returns the description of a guard that a GPS receiver shows: its mast, its bearings and its roles.
fn description(record: &Record) -> String {
    let mut words = vec![format!("mast {} m", record.number("mast").unwrap_or_default() as f32)];
    words.extend(
        Some(record.text("azimuths"))
            .filter(|azimuths| !azimuths.is_empty())
            .map(|azimuths| format!("bearings {azimuths}")),
    );
    words.extend(
        ["existing", "kept", "gateway", "relay", "spare"]
            .into_iter()
            .filter(|flag| record.is_set(flag))
            .map(String::from),
    );
    words.join(", ")
}
