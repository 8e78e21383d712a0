//! Reading features through OGR, from a file or from WKT or GeoJSON text.

use std::ffi::{CString, c_char};
use std::path::{Path, PathBuf};
use std::ptr::null_mut;
use std::sync::Arc;

use gdal::vector::{Layer, LayerAccess};
use gdal::{Dataset, GdalOpenFlags};
use gdal_sys::OGRGeometryH;
use gdal_sys::OGRwkbGeometryType::*;

use super::features::{Feature, Kind, inline_text};
use super::source::{name_of, split_layer};
use crate::dem::crs::definition;
use crate::dem::gdal_calls::{Listener, Setting, files_of, text};
use crate::error::{Error, ErrorKind, Result, error, fail};
use crate::options::Options;

/// Arcs become chords of this many degrees.
const ARC_STEP: f64 = 1.0;

pub(super) struct Source {
    pub files: Vec<PathBuf>,
    /// About how many lines there are.
    pub count: usize,
    /// The least and greatest x, and y. Features that do not meet that box may be left out.
    pub within: Option<[[f64; 2]; 2]>,
    name: String,
    kind: Kind,
    dataset: Option<Dataset>,
    /// What GeoJSON text is read from.
    in_memory: Option<MemoryFile>,
    layers: Vec<usize>,
    wkt: Option<Feature>,
    /// GeoJSON text with no `crs` member is like WKT, and is not taken to be in degrees.
    ignore_crs: bool,
    id_field: Option<String>,
    weight_field: Option<String>,
}

impl Source {
    /// `path` may end in `|layername=NAME`. The options that pick features apply only to lines.
    pub fn open(path: &Path, kind: Kind, options: &Options) -> Result<Self> {
        let listener = Listener::new();
        let for_lines = |option: &Option<String>| option.clone().filter(|_| kind == Kind::Lines);
        let inline = inline_text(path);
        let (path, layer) = split_layer(path);
        let layer = layer.map(String::from).or(for_lines(&options.layer));
        let name = if inline.is_some() { "the GeoJSON text".into() } else { name_of(path) };
        let mut source = Self {
            files: Vec::new(),
            count: 1,
            within: None,
            name,
            kind,
            dataset: None,
            in_memory: None,
            layers: Vec::new(),
            wkt: None,
            ignore_crs: false,
            id_field: for_lines(&options.id_field),
            weight_field: for_lines(&options.weight_field),
        };
        if let Some(wkt) = inline.filter(|text| !text.starts_with('{')) {
            source.wkt = Some(from_wkt(wkt, &listener)?);
            return Ok(source);
        }
        // GDAL sorts the features of text by their ids, and keeps those of a file in order.
        source.in_memory = inline.map(MemoryFile::new).transpose()?;
        let file = source.in_memory.as_ref().map_or(path, |file| Path::new(&file.0));
        let dataset = match listener.open(file, GdalOpenFlags::GDAL_OF_VECTOR) {
            Ok(dataset) => source.dataset.insert(dataset),
            Err(error) if inline.is_some() => {
                fail!(Input, "{}", error.to_string().replace(&*file.to_string_lossy(), &source.name))
            }
            Err(_) if kind == Kind::Buildings && listener.open(file, GdalOpenFlags::GDAL_OF_RASTER).is_ok() => fail!(
                Input,
                "{} is a raster, not footprints; elevations go in --obstacles, and heights above the ground in --canopy",
                source.name
            ),
            Err(error) => return Err(error),
        };
        match inline {
            Some(json) => {
                source.ignore_crs =
                    serde_json::from_str::<HasCrs>(json).map_or(!json.contains("\"crs\""), |top| top.crs.is_none())
            }
            None => source.files = files_of(dataset).into_iter().chain([path.to_owned()]).collect(),
        }
        source.layers = choose_layers(dataset, kind, layer.as_deref()).map_err(|error| error.at(&source.name))?;
        source.count = 0;
        for &index in &source.layers {
            let mut layer = listener.check(&source.name, dataset.layer(index))?;
            if let Some(filter) = for_lines(&options.filter) {
                let outcome = layer.set_attribute_filter(&filter);
                listener
                    .check(format_args!("{}: where '{filter}'", source.name), outcome)
                    .map_err(|error| Error::new(ErrorKind::Input, error.to_string()))?;
            }
            if kind == Kind::Lines {
                source.count += layer.try_feature_count().unwrap_or_else(|| layer.feature_count()) as usize;
            }
            listener.check(&source.name, Ok(()))?;
        }
        Ok(source)
    }

    /// Whether it is more than a table.
    pub fn has_shapes(&self) -> bool {
        let is_spatial = |dataset: &Dataset| dataset.layers().any(|layer| layer.defn().geometry_type() != wkbNone);
        self.dataset.as_ref().is_none_or(is_spatial)
    }

    /// The CRS that it states, and the names of its fields.
    pub fn describe(&self) -> Result<(Option<Arc<str>>, Vec<String>)> {
        let Some(dataset) = &self.dataset else {
            return Ok((self.wkt.as_ref().and_then(|feature| feature.crs.clone()), Vec::new()));
        };
        let (listener, mut crs, mut fields) = (Listener::new(), None, Vec::new());
        for &index in &self.layers {
            let layer = listener.check(&self.name, dataset.layer(index))?;
            crs = layer.spatial_ref().filter(|_| !self.ignore_crs).as_ref().and_then(definition);
            fields.extend(layer.defn().fields().map(|field| field.name()));
        }
        Ok((crs, fields))
    }

    /// Visits each feature in turn. Only one is in memory at a time.
    pub fn each(&mut self, visit: &mut dyn FnMut(Feature) -> Result<()>) -> Result<()> {
        let Some(dataset) = &self.dataset else { return self.wkt.take().map_or(Ok(()), visit) };
        for &index in &self.layers {
            let listener = Listener::new();
            let mut layer = listener.check(&self.name, dataset.layer(index))?;
            let crs: Option<Arc<str>> = layer.spatial_ref().filter(|_| !self.ignore_crs).as_ref().and_then(definition);
            let fields: Vec<String> = layer.defn().fields().map(|field| field.name()).collect();
            // SAFETY: the layer is live, and the name is a C string.
            let fid_column = unsafe { text(gdal_sys::OGR_L_GetFIDColumn(layer.c_layer())) };
            let wanted = self.id_field.as_deref().unwrap_or("name");
            let id = fields.iter().position(|field| field.eq_ignore_ascii_case(wanted));
            if self.id_field.is_some()
                && id.is_none()
                && ![&fid_column, "fid"].iter().any(|fid| fid.eq_ignore_ascii_case(wanted))
            {
                fail!(Input, "{} has no field '{wanted}'; its fields are: {}", self.name, fields.join(", "));
            }
            let weight = self.weight_field.as_ref().map(|wanted| {
                let found = fields.iter().position(|field| field.eq_ignore_ascii_case(wanted));
                found.ok_or_else(|| {
                    error!(Input, "{} has no field '{wanted}'; its fields are: {}", self.name, fields.join(", "))
                })
            });
            let weight = weight.transpose()?;
            let driver = dataset.driver().short_name();
            // A GeoJSON id that is text becomes a field.
            let text_id = fields.iter().position(|field| field == "id").filter(|_| driver.starts_with("GeoJSON"));
            let text_id = text_id.filter(|_| self.id_field.is_none());
            let prefix = if self.layers.len() > 1 { format!("{} ", layer.name()) } else { String::new() };
            if let Some([x, y]) = self.within {
                layer.set_spatial_filter_rect(x[0], y[0], x[1], y[1]);
            }
            listener.failure();
            for (number, record) in layer.features().enumerate() {
                // SAFETY: the feature is live, and each index is that of one of its fields.
                let value =
                    |index: usize| unsafe { text(gdal_sys::OGR_F_GetFieldAsString(record.c_feature(), index as i32)) };
                let named = [id, text_id].into_iter().flatten().map(value).find(|name| !name.trim().is_empty());
                let mut feature = Feature {
                    name: named.unwrap_or_else(|| format!("{prefix}{}", record.fid().unwrap_or(number as u64))),
                    fid: record.fid(),
                    crs: crs.clone(),
                    lacks_crs: crs.is_none() && !self.ignore_crs,
                    weight: weight.map(value),
                    ..Feature::default()
                };
                if self.kind != Kind::Lines {
                    feature.fields = fields.iter().cloned().zip((0..fields.len()).map(value)).collect();
                }
                // SAFETY: the geometry is NULL or belongs to the live feature.
                unsafe { take_apart(gdal_sys::OGR_F_GetGeometryRef(record.c_feature()), &mut feature) };
                if driver.ends_with("KML") && feature.points.len() == 1 {
                    // SAFETY: the same, and it is not NULL.
                    let altitude = unsafe { altitude_of(gdal_sys::OGR_F_GetGeometryRef(record.c_feature())) };
                    feature.kml_altitude = Some(altitude).filter(|&altitude| altitude > 0.0);
                }
                feature.fault = listener.failure();
                // The visitor may run the caller's code, whose own use of GDAL is none of our business.
                listener.paused(|| visit(feature))?;
            }
            listener.check(&self.name, Ok(()))?;
        }
        Ok(())
    }
}

impl Drop for Source {
    fn drop(&mut self) {
        let _listener = Listener::new();
        self.dataset = None;
    }
}

/// A file in GDAL's memory, which goes when this does.
struct MemoryFile(String);

impl MemoryFile {
    fn new(text: &str) -> Result<Self> {
        static MADE: std::sync::atomic::AtomicU64 = std::sync::atomic::AtomicU64::new(0);
        let name = format!("/vsimem/terrainguard-{}.geojson", MADE.fetch_add(1, std::sync::atomic::Ordering::Relaxed));
        let made = gdal::vsi::create_mem_file(&name, crate::support::memory::collect(text.bytes())?);
        made.map_err(|cause| Error::io(&name, cause)).map(|()| Self(name))
    }
}

impl Drop for MemoryFile {
    fn drop(&mut self) {
        let _ = gdal::vsi::unlink_mem_file(&self.0);
    }
}

/// Each sheet of a workbook: its name, and its rows of cells as text.
pub(super) fn sheets(path: &Path) -> Result<Vec<(String, Vec<Vec<String>>)>> {
    let no_headers = [c"OGR_XLSX_HEADERS", c"OGR_ODS_HEADERS", c"OGR_XLS_HEADERS"];
    let as_text = [c"OGR_XLSX_FIELD_TYPES", c"OGR_ODS_FIELD_TYPES", c"OGR_XLS_FIELD_TYPES"];
    let _settings =
        (no_headers.map(|name| Setting::new(name, c"DISABLE")), as_text.map(|name| Setting::new(name, c"STRING")));
    let listener = Listener::new();
    let dataset = listener.open(path, GdalOpenFlags::GDAL_OF_VECTOR)?;
    let mut sheets = Vec::new();
    for mut layer in dataset.layers() {
        let mut rows = Vec::new();
        for record in layer.features() {
            // SAFETY: the feature is live, and each index is that of one of its fields.
            let cell = |index| unsafe { text(gdal_sys::OGR_F_GetFieldAsString(record.c_feature(), index as i32)) };
            crate::support::memory::push(&mut rows, (0..record.field_count()).map(cell).collect())?;
        }
        sheets.push((layer.name(), rows));
    }
    listener.check(path.display(), Ok(sheets))
}

/// The greatest Z of a geometry.
///
/// # Safety
/// `geometry` is live.
unsafe fn altitude_of(geometry: OGRGeometryH) -> f64 {
    let mut bounds = gdal_sys::OGREnvelope3D { MinX: 0.0, MaxX: 0.0, MinY: 0.0, MaxY: 0.0, MinZ: 0.0, MaxZ: 0.0 };
    // SAFETY: the caller vouches for it.
    unsafe { gdal_sys::OGR_G_GetEnvelope3D(geometry, &mut bounds) };
    bounds.MaxZ
}

#[derive(serde::Deserialize)]
struct HasCrs {
    crs: Option<serde::de::IgnoredAny>,
}

/// The layer named, or else those that hold the right shapes. Only the formats in which layers are
/// mere folders may give several.
fn choose_layers(dataset: &Dataset, kind: Kind, wanted: Option<&str>) -> Result<Vec<usize>> {
    let names: Vec<String> = dataset.layers().map(|layer| layer.name()).collect();
    let named = |wanted: &str| {
        names
            .iter()
            .position(|name| name == wanted)
            .or_else(|| names.iter().position(|name| name.eq_ignore_ascii_case(wanted)))
    };
    if let Some(wanted) = wanted {
        return named(wanted)
            .map(|index| vec![index])
            .ok_or_else(|| error!(Input, "there is no layer '{wanted}'; the layers are: {}", names.join(", ")));
    }
    let driver = dataset.driver().short_name();
    let usual = match kind {
        Kind::Sites => named(if driver == "GPX" { "waypoints" } else { "guards" }),
        Kind::Lines => named("guards").and(named("line")),
        Kind::Zones | Kind::Buildings => None,
    };
    if let Some(index) = usual.or((names.len() == 1).then_some(0)) {
        return Ok(vec![index]);
    }
    let folders = ["GPX", "KML", "LIBKML"].contains(&driver.as_str());
    let (noun, choices): (_, &[usize]) = match kind {
        Kind::Lines => ("lines", &[1, 2]),
        Kind::Sites => ("points", &[0]),
        Kind::Zones | Kind::Buildings => ("polygons", &[2, 1]),
    };
    let shapes: Vec<[bool; 3]> = dataset.layers().map(shapes_in).collect();
    let holding = |wanted: &[usize]| {
        Vec::from_iter((0..names.len()).filter(|&index| wanted.iter().any(|&shape| shapes[index][shape])))
    };
    let found = if folders && kind == Kind::Lines {
        holding(choices)
    } else {
        choices.iter().map(|&shape| holding(&[shape])).find(|found| !found.is_empty()).unwrap_or_default()
    };
    if found.is_empty() {
        fail!(Input, "no layer holds {noun}; the layers are: {}", names.join(", "));
    }
    if found.len() > 1 && !folders {
        let (list, how) = (
            Vec::from_iter(found.iter().map(|&index| names[index].as_str())),
            if kind == Kind::Lines { "--layer" } else { "FILE|layername=NAME" },
        );
        fail!(Input, "several layers hold {noun} ({}); choose one with {how}", list.join(", "));
    }
    Ok(found)
}

/// Whether a layer has points, lines and polygons. A layer of one type shows it in its first shape.
fn shapes_in(mut layer: Layer) -> [bool; 3] {
    let mixed = layer.defn().geometry_type() == wkbUnknown;
    let mut found = [false; 3];
    for record in layer.features() {
        let mut feature = Feature::default();
        // SAFETY: the geometry is NULL or belongs to the live feature.
        unsafe { take_apart(gdal_sys::OGR_F_GetGeometryRef(record.c_feature()), &mut feature) };
        let here = [feature.points.len(), feature.paths.len(), feature.polygons.len()];
        found = [0, 1, 2].map(|shape| found[shape] || here[shape] > 0);
        if !mixed && found.contains(&true) {
            break;
        }
    }
    found
}

fn from_wkt(wkt: &str, listener: &Listener) -> Result<Feature> {
    let mut feature = Feature { name: "line".into(), ..Feature::default() };
    let wkt = match wkt.split_once(';').filter(|(head, _)| head.to_uppercase().starts_with("SRID=")) {
        Some((head, rest)) => {
            feature.crs = head.split_once('=').map(|(_, code)| format!("EPSG:{code}").into());
            rest
        }
        None => wkt,
    };
    let copy = CString::new(wkt).unwrap_or_default();
    let (mut cursor, mut geometry): (*mut c_char, OGRGeometryH) = (copy.as_ptr().cast_mut(), null_mut());
    // SAFETY: OGR only moves the cursor within the string. The geometry is ours, and is destroyed once.
    let whole = unsafe {
        let parsed =
            gdal_sys::OGR_G_CreateFromWkt(&mut cursor, null_mut(), &mut geometry) == gdal_sys::OGRErr::OGRERR_NONE;
        take_apart(geometry, &mut feature);
        gdal_sys::OGR_G_DestroyGeometry(geometry);
        parsed && text(cursor).trim().is_empty()
    };
    if !whole || listener.failure().is_some() {
        fail!(
            Input,
            "'{}' is not valid WKT; a line looks like LINESTRING (x y, x y)",
            wkt.chars().take(60).collect::<String>()
        );
    }
    Ok(feature)
}

/// Adds the points, lines and polygons of a geometry to a feature.
///
/// # Safety
/// `geometry` is NULL or live.
unsafe fn take_apart(geometry: OGRGeometryH, feature: &mut Feature) {
    // SAFETY: the geometry is live, its parts are asked for within their count, the vertices fit the
    // buffer, and the straightened copy is destroyed once.
    unsafe {
        if geometry.is_null() || gdal_sys::OGR_G_IsEmpty(geometry) != 0 {
            return;
        }
        let vertices = |path: OGRGeometryH| {
            let mut points = vec![[0.0_f64; 2]; gdal_sys::OGR_G_GetPointCount(path).max(0) as usize];
            let first = points.as_mut_ptr().cast::<f64>();
            gdal_sys::OGR_G_GetPoints(path, first.cast(), 16, first.wrapping_add(1).cast(), 16, null_mut(), 0);
            points
        };
        let parts = || {
            (0..gdal_sys::OGR_G_GetGeometryCount(geometry)).map(|index| gdal_sys::OGR_G_GetGeometryRef(geometry, index))
        };
        #[allow(non_upper_case_globals)]
        match gdal_sys::OGR_GT_Flatten(gdal_sys::OGR_G_GetGeometryType(geometry)) {
            wkbPoint => feature.points.extend(vertices(geometry)),
            wkbLineString => feature.paths.push(vertices(geometry)),
            wkbPolygon | wkbTriangle => feature.polygons.push(parts().map(vertices).collect()),
            wkbCircularString | wkbCompoundCurve | wkbCurvePolygon => {
                let straight = gdal_sys::OGR_G_GetLinearGeometry(geometry, ARC_STEP, null_mut());
                take_apart(straight, feature);
                gdal_sys::OGR_G_DestroyGeometry(straight);
            }
            _ => parts().for_each(|part| take_apart(part, feature)),
        }
    }
}
