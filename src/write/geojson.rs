//! Writes a table as GeoJSON text, in the result's own CRS.

use serde_json::json;

use crate::error::Result;
use crate::results::tables::{Column, ColumnType, Geometry, GeometryType, Table};
use crate::support::memory;

impl Table<'_> {
    /// Returns the table as a GeoJSON feature collection, in the result's CRS. A row with no place on the map has a
    /// null geometry.
    ///
    /// So that a table with no rows still has its columns, the member `fields` gives each column's type as `text`,
    /// `whole` or `real`, and `flags` names the whole ones that are true or false.
    pub fn to_geojson(&self) -> Result<String> {
        let mut text = Vec::from(*b"{\"type\":\"FeatureCollection\",\"features\":[");
        for (number, row) in self.rows().enumerate() {
            let properties = self.columns().iter().zip(&row.values).map(|(column, value)| member(column, json!(value)));
            let feature = format!(
                "{}{{\"type\":\"Feature\",\"geometry\":{},\"properties\":{{{}}}}}",
                if number == 0 { "" } else { "," },
                geometry(&row.geometry, self.geometry_type()),
                Vec::from_iter(properties).join(",")
            );
            memory::reserve(&mut text, feature.len() + 2)?;
            text.extend(feature.bytes());
        }
        let fields =
            Vec::from_iter(self.columns().iter().map(|column| member(column, json!(type_name(column.kind))))).join(",");
        let flags = Vec::from_iter(
            self.columns().iter().filter(|column| column.kind == ColumnType::Flag).map(|column| column.name),
        );
        text.extend(format!("],\"fields\":{{{fields}}},\"flags\":{}}}", json!(flags)).bytes());
        Ok(String::from_utf8(text).unwrap_or_default())
    }
}

/// Returns one `"name":value` member of an object. Members are joined by hand, to keep the order of the columns.
fn member(column: &Column, value: serde_json::Value) -> String {
    format!("\"{}\":{value}", column.name)
}

fn type_name(kind: ColumnType) -> &'static str {
    match kind {
        ColumnType::Text => "text",
        ColumnType::Integer | ColumnType::Flag => "whole",
        ColumnType::Real => "real",
    }
}

fn geometry(geometry: &Geometry, geometry_type: GeometryType) -> serde_json::Value {
    match (geometry_type, &geometry.vertices[..]) {
        (GeometryType::None, _) | (_, []) => json!(null),
        (GeometryType::Point, [first, ..]) => json!({"type": "Point", "coordinates": first}),
        (GeometryType::LineString, vertices) => json!({"type": "LineString", "coordinates": vertices}),
        (GeometryType::Polygon, vertices) => json!({"type": "Polygon", "coordinates": [vertices]}),
        (GeometryType::MultiPolygon, _) => json!({"type": "MultiPolygon", "coordinates": geometry.polygons()}),
    }
}
