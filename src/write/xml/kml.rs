//! Writes KML, with a folder for each layer, in the colours of the map. Masts are extruded from the ground, and hops
//! run from mast top to mast top.

use super::Record;
use crate::results::tables::{ColumnType, GeometryType, Schema};
use crate::write::svg::{BLIND, COLOURS, VOID, colour_of};

pub(super) const CLOSING: &str = "</Folder>\n</Document></kml>\n";

/// The colours of lines and of hops. They show on imagery of any ground, and no guard has them.
const LINE: &str = "#ffffff";
const HOP: &str = "#ffe600";

/// Returns the start of the document, up to the first folder's placemarks.
pub(super) fn opening(schemas: &[Schema], is_zipped: bool) -> String {
    let mut text = String::from(concat!(
        "<?xml version=\"1.0\" encoding=\"utf-8\"?>\n",
        "<kml xmlns=\"http://www.opengis.net/kml/2.2\">\n<Document id=\"root_doc\">\n"
    ));
    for Schema { name, columns, .. } in schemas.iter().filter(|_| !is_zipped) {
        text += &format!("<Schema name=\"{name}\" id=\"{name}\">\n");
        for column in columns.iter().filter(|column| column.name != "name") {
            let kind = match column.kind {
                ColumnType::Text => "string",
                ColumnType::Integer | ColumnType::Flag => "int",
                ColumnType::Real => "double",
            };
            text += &format!("\t<SimpleField name=\"{}\" type=\"{kind}\"/>\n", column.name);
        }
        text += "</Schema>\n";
    }
    text + &format!("<Folder><name>{}</name>\n", schemas[0].name)
}

pub(super) fn next_folder(schema: &Schema) -> String {
    format!("</Folder>\n<Folder><name>{}</name>\n", schema.name)
}

/// Returns the placemark for `record`. GDAL finds no schema within a KMZ, so if `is_zipped` the fields have no types.
pub(super) fn placemark(record: &Record, is_zipped: bool) -> String {
    let field = |(name, value)| match is_zipped {
        true => format!("\t\t<Data name=\"{name}\"><value>{value}</value></Data>\n"),
        false => format!("\t\t<SimpleData name=\"{name}\">{value}</SimpleData>\n"),
    };
    let mut data = String::from_iter(record.data().map(field));
    if !is_zipped {
        data = format!("\t\t<SchemaData schemaUrl=\"#{}\">\n{data}\t\t</SchemaData>\n", record.schema.name);
    }
    let (name, style, geometry) = (record.title(), style(record), geometry(record));
    format!(
        "<Placemark>\n\t<name>{name}</name>\n\t<Style>{style}</Style>\n\t<ExtendedData>\n{data}\t</ExtendedData>\n\t{geometry}\n</Placemark>\n"
    )
}

/// Converts `web_colour`, which is `#rrggbb`, to a KML colour element, whose order is opacity, blue, green, red.
fn colour(opacity: u8, web_colour: &str) -> String {
    let [red, green, blue] = [1, 3, 5].map(|start| &web_colour[start..start + 2]);
    format!("<color>{opacity:02x}{blue}{green}{red}</color>")
}

fn style(record: &Record) -> String {
    let stroke = |web_colour: &str, width: f64| {
        format!("<LineStyle>{}<width>{width}</width></LineStyle>", colour(255, web_colour))
    };
    let of_guard = |field: &str| colour_of(record.number(field).unwrap_or_default() as usize);
    match record.schema.name {
        "guards" => {
            let icon = "<Icon><href>https://maps.google.com/mapfiles/kml/paddle/wht-blank.png</href></Icon>";
            let foot = "<hotSpot x=\"0.5\" y=\"0\" xunits=\"fraction\" yunits=\"fraction\"/>";
            format!("<IconStyle>{}{icon}{foot}</IconStyle>{}", colour(255, of_guard("id")), stroke(of_guard("id"), 2.0))
        }
        // A camera that is tilted does not see all of its wedge.
        "cameras" if record.number("tilt").is_some() => {
            stroke(of_guard("guard"), 0.5) + "<PolyStyle><fill>0</fill></PolyStyle>"
        }
        "cameras" | "camera_views" => {
            format!("{}<PolyStyle>{}</PolyStyle>", stroke(of_guard("guard"), 1.0), colour(64, of_guard("guard")))
        }
        "blind" => stroke(if record.text("reason") == "void" { VOID } else { BLIND }, 7.0),
        "hops" => stroke(HOP, 2.5),
        "points" => {
            let icon = "<Icon><href>https://maps.google.com/mapfiles/kml/shapes/shaded_dot.png</href></Icon>";
            let tint = colour(255, if record.is_set("covered") { COLOURS[2] } else { BLIND });
            format!("<IconStyle>{tint}<scale>0.6</scale>{icon}</IconStyle><LabelStyle><scale>0</scale></LabelStyle>")
        }
        "alternatives" => {
            let icon = "<Icon><href>https://maps.google.com/mapfiles/kml/shapes/open-diamond.png</href></Icon>";
            format!("<IconStyle>{}<scale>0.8</scale>{icon}</IconStyle>", colour(255, of_guard("guard")))
        }
        "areas" => stroke(LINE, 2.5) + "<PolyStyle><fill>0</fill></PolyStyle>",
        "links" if record.is_set("clear") => stroke(COLOURS[2], 3.0),
        "links" => stroke(if record.is_set("in_sight") { COLOURS[1] } else { BLIND }, 3.0),
        "samples" => "<IconStyle><scale>0.4</scale></IconStyle>".into(),
        _ => stroke(LINE, 2.5),
    }
}

/// Returns the KML geometry of `record`. Heights are relative to the viewer's own terrain, whose datum need not be the
/// raster's.
fn geometry(record: &Record) -> String {
    const ABOVE_GROUND: &str = "<altitudeMode>relativeToGround</altitudeMode>";
    let masts = [record.number("mast").or(record.number("target")), record.number("far_mast")];
    let vertex = |(index, [x, y]): (usize, &[f64; 2])| match masts.get(index).copied().flatten() {
        Some(mast) => format!("{x},{y},{mast}"),
        None => format!("{x},{y}"),
    };
    let listed = |vertices: &[[f64; 2]]| {
        format!("<coordinates>{}</coordinates>", Vec::from_iter(vertices.iter().enumerate().map(vertex)).join(" "))
    };
    let ring = |(index, vertices): (usize, &[[f64; 2]])| {
        let role = if index == 0 { "outerBoundaryIs" } else { "innerBoundaryIs" };
        format!("<{role}><LinearRing>{}</LinearRing></{role}>", listed(vertices))
    };
    let polygon =
        |rings: Vec<_>| format!("<Polygon>{}</Polygon>", String::from_iter(rings.into_iter().enumerate().map(ring)));
    let coordinates = listed(&record.row.geometry.vertices);
    match (record.schema.geometry_type, masts[0]) {
        (GeometryType::Point, Some(0.0) | None) => format!("<Point>{coordinates}</Point>"),
        (GeometryType::Point, _) => format!("<Point><extrude>1</extrude>{ABOVE_GROUND}{coordinates}</Point>"),
        (GeometryType::Polygon, _) => polygon(vec![&record.row.geometry.vertices]),
        (GeometryType::MultiPolygon, _) => {
            format!(
                "<MultiGeometry>{}</MultiGeometry>",
                String::from_iter(record.row.geometry.polygons().into_iter().map(polygon))
            )
        }
        (_, Some(_)) => format!("<LineString>{ABOVE_GROUND}{coordinates}</LineString>"),
        (_, None) => format!("<LineString><tessellate>1</tessellate>{coordinates}</LineString>"),
    }
}
