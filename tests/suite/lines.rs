//! Lines as people have them.

use terrainguard::{Options, Outcome, Profile};

use crate::support::*;

/// Each line's name and its length, or why it has none, on a flat plane of 1 km with no CRS.
fn lengths(source: &str, settings: &str) -> Vec<String> {
    let folder = Folder::new();
    let plane = folder.write("plane.asc", "ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 500\n0 0\n0 0\n");
    let describe = |outcome: Outcome<Profile>| match outcome {
        Ok(profile) => format!("{} {:.1}", profile.name(), profile.distances()[profile.distances().len() - 1]),
        Err(skipped) => format!("{}: {}", skipped.line, skipped.error.to_string().split(':').next().unwrap()),
    };
    profiles_of(plane, source, &options(settings)).unwrap().into_iter().map(describe).collect()
}

#[test]
fn every_format_and_crs_gives_the_same_profile() {
    let folder = Folder::new();
    folder.run(
        r#"ogr2ogr route.gpkg "$ROUTE"; ogr2ogr route.shp "$ROUTE"; ogr2ogr route.kml "$ROUTE"; ogr2ogr -f LIBKML route.kmz "$ROUTE"
        ogr2ogr routes.gpx "$ROUTE"; ogr2ogr -lco FORCE_GPX_TRACK=YES tracks.gpx "$ROUTE"; ogr2ogr -dim XYZM measured.gpkg "$ROUTE"
        ogr2ogr -t_srs EPSG:3857 mercator.gpkg "$ROUTE"; ogr2ogr -t_srs EPSG:2274 feet.gpkg "$ROUTE"
        python3 -m zipfile -c route.zip route.shp route.shx route.dbf route.prj; ogr2ogr bare.shp "$ROUTE"; rm bare.prj"#,
    );
    let expected = profile_of(DEMO_DEM, DEMO_ROUTE, "step=50").unwrap();
    for name in [
        "route.gpkg",
        "route.shp",
        "route.kml",
        "route.kmz",
        "routes.gpx",
        "tracks.gpx",
        "measured.gpkg",
        "mercator.gpkg",
        "feet.gpkg",
        "route.zip",
        "bare.shp",
    ] {
        let found = profile_of(DEMO_DEM, folder.path(name), "step=50").unwrap();
        assert_eq!((found.name(), found.warnings().len()), ("valley route", usize::from(name == "bare.shp")), "{name}");
        assert_close(
            &[found.distances(), found.elevations()].concat(),
            &[expected.distances(), expected.elevations()].concat(),
            0.01,
        );
    }
    // Coordinates come back in the line's own CRS: x = a × longitude in radians.
    assert_close(
        &profile_of(DEMO_DEM, folder.path("mercator.gpkg"), "").unwrap().positions().unwrap()[0][..1],
        &[6_378_137.0 * (-84.39697_f64).to_radians()],
        1e-3,
    );
}

#[test]
fn parts_are_joined_only_where_they_meet_end_to_start() {
    assert_eq!(lengths("MULTILINESTRING ((0 0, 30 40), (30 40, 30 100))", ""), ["line 110.0"]);
    assert_eq!(
        lengths("MULTILINESTRING ((30 40, 30 100), (500 0, 501 0), (0 0, 30 40))", ""),
        ["line (part 1) 1.0", "line (part 2) 110.0"]
    );
    assert_eq!(
        lengths("MULTILINESTRING ((0 0, 30 40), (30 100, 30 40), (30 41, 40 41))", ""),
        ["line (part 1) 50.0", "line (part 2) 60.0", "line (part 3) 10.0"]
    );
}

#[test]
fn every_kind_of_geometry() {
    assert_eq!(lengths("LINESTRING ZM (5 0 9 1, 5 0 8 2, 5 700 900 3)", ""), ["line 700.0"]);
    assert_eq!(lengths("COMPOUNDCURVE (CIRCULARSTRING (0 0, 100 100, 200 0), (200 0, 300 0))", ""), ["line 414.2"]);
    assert_eq!(
        lengths("POLYGON ((0 0, 100 0, 100 100, 0 100, 0 0), (10 10, 40 10, 10 50, 10 10))", ""),
        ["line (part 1) 400.0", "line (part 2) 120.0"]
    );
    assert_eq!(lengths("GEOMETRYCOLLECTION (POINT (1 1), LINESTRING (-500 10, 1500 10))", ""), ["line 2000.0"]);
    // Due north along a column of centres, there is one sample for each row.
    assert_eq!(profile_of(DEMO_DEM, "LINESTRING (-84.4 36.5, -84.4 36.6)", "").unwrap().distances().len(), 121);
}

const FEATURES: &str = r#"{"type": "FeatureCollection", "features": [
    {"type": "Feature", "properties": {"code": "A", "lanes": 1}, "geometry": null},
    {"type": "Feature", "properties": {"code": "B", "lanes": 2}, "geometry": {"type": "LineString", "coordinates": [[0, 0], [0, 20]]}},
    {"type": "Feature", "properties": {"code": "C", "lanes": 1}, "geometry": {"type": "LineString", "coordinates": [[5000, 0], [5000, 20]]}},
    {"type": "Feature", "properties": {"code": "D", "lanes": 1}, "geometry": {"type": "LineString", "coordinates": [[7, 7], [7, 7]]}},
    {"type": "Feature", "properties": {"code": "E", "lanes": 2}, "geometry": {"type": "LineString", "coordinates": [[0, 20], [0, 50]]}}]}"#;

#[test]
fn one_bad_feature_is_reported_and_stops_no_other() {
    let expected = [
        "A: it is empty",
        "B 20.0",
        "C: the line misses the raster",
        "D: a line needs at least two different vertices, and this has 1",
        "E 30.0",
    ];
    assert_eq!([1, 4].map(|threads| lengths(FEATURES, &format!("id-field=code threads={threads}"))), [expected; 2]);
    assert_eq!(lengths(FEATURES, "where=lanes>1"), ["1 20.0", "4 30.0"]);
}

#[test]
fn many_lines_come_back_in_order() {
    let parts: Vec<String> = (1..300).map(|k| format!(r#"{{"type": "Feature", "properties": {{}}, "geometry": {{"type": "LineString", "coordinates": [[0, 0], [{k}, 0]]}}}}"#)).collect();
    let found = lengths(
        &format!(r#"{{"type": "FeatureCollection", "features": [{}]}}"#, parts.join(",")),
        "threads=3 step=0.5",
    );
    assert_eq!(found, Vec::from_iter((1..300).map(|k| format!("{} {k}.0", k - 1))));
}

#[test]
fn a_wrong_choice_says_what_there_is() {
    let folder = Folder::new();
    folder.run(r#"ogr2ogr two.gpkg "$ROUTE" -nln roads; ogr2ogr -update two.gpkg "$ROUTE" -nln rivers"#);
    let read = |settings: &str| profiles_of(DEMO_DEM, folder.path("two.gpkg"), &options(settings));
    assert_eq!(read("layer=rivers").unwrap().len(), 1);
    assert_fails(read(""), "several layers hold lines (roads, rivers); choose one with --layer");
    assert_fails(read("layer=rails"), "the layers are: roads, rivers");
    assert_fails(read("layer=roads id-field=code"), "its fields are: name");
    assert_fails(read("layer=roads where=name='x'"), "the where filter matches none");
    assert_fails(read("layer=roads where=lanes>1"), "lanes");
}

#[test]
fn a_line_that_misses_shows_both_extents() {
    let missing = |source: &str| profiles_of(DEMO_DEM, source, &Options::default());
    assert_fails(missing("LINESTRING (10 50, 11 51)"), "x 10 to 11, y 50 to 51 (WGS 84), and ");
    assert_fails(missing("LINESTRING (10 50, 11 51)"), "x -84.41375 to -84.07792, y 36.44625 to 36.73292");
    assert_fails(missing("LINESTRING (36.6 -84.3, 36.7 -84.2)"), "swapping x and y would fit");
    assert_fails(missing("LINESTRING (740000 4060000, 741000 4060000)"), "--line-crs");
    assert_fails(missing("LINESTRING (1 2, 3"), "not valid WKT");
    assert_fails(missing("absent.gpkg"), "absent.gpkg");
    assert!(profile_of(DEMO_DEM, "LINESTRING (740000 4060000, 741000 4060000)", "line-crs=EPSG:32616").is_ok());
}
