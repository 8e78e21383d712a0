//! The second round, through the command and its files.

use serde_json::Value;

use crate::support::*;

const DEMO: &str = r#"--dem "$DEM" --line "$ROUTE" --target 1.5 --range 3000 --sides any"#;
const CHOICE: &str = "--masts 10:4000,20:7000 --corridor 500 --site-spacing 600 --fov 120 --camera-cost 300";

fn siting(folder: &Folder, arguments: &str) -> Value {
    serde_json::from_str::<Value>(&folder.run(&format!("terrainguard {arguments} --json"))).unwrap()["siting"].take()
}

/// What has to last of each guard, with its place to a centimetre.
fn lasting(siting: &Value) -> Vec<String> {
    let of_guard = |guard: &Value| {
        let [x, y] = ["x", "y"].map(|key| guard[key].as_f64().unwrap());
        let bearings = each(&guard["cameras"], "azimuth");
        format!("{} at {x:.7} {y:.7}, {} m for {}, {bearings:?}", guard["name"], guard["mast"], guard["cost"])
    };
    siting["guards"].as_array().unwrap().iter().map(of_guard).collect()
}

#[test]
fn a_plan_is_kept_whole_from_each_kind_of_file() {
    let (folder, endings) = (Folder::new(), ["json", "gpkg", "geojson", "csv", "shp", "kml", "kmz", "gpx"]);
    let outputs = endings.map(|ending| format!("-o first.{ending}")).join(" ");
    let first = siting(&folder, &format!("site {DEMO} {CHOICE} --time-limit 0.2 --leeway {outputs}"));
    assert_eq!(first["covered"], 1.0);
    for ending in endings {
        let second = siting(&folder, &format!("site {DEMO} {CHOICE} --keep first.{ending}"));
        assert_eq!((lasting(&second), &second["bill"]), (lasting(&first), &first["bill"]), "{ending}");
        let guards = second["guards"].as_array().unwrap();
        assert!(guards.iter().all(|guard| guard["kept"] == true && guard["existing"] == false), "{ending}");
        assert_eq!((&second["cost"], &second["status"]), (&first["cost"], &"optimal".into()), "{ending}");
    }
    folder.says(&format!("site {DEMO} {CHOICE} --keep first.gpkg -o first.gpkg"), 1, "would overwrite the input");
}

/// Level ground, with a road of 1,000 m on it.
fn with_a_road() -> (Folder, String) {
    let folder = Folder::new();
    folder.write_grid("flat.asc", |_, _| 0.0);
    let ground = "--dem flat.asc --dem-crs EPSG:32632 --line 'LINESTRING (500000 5000000, 501000 5000000)'";
    (folder, format!("{ground} --mast 10 --range 200 --sides any"))
}

#[test]
fn a_third_round_does_not_give_the_names_of_the_second_to_other_sites() {
    let (folder, job) = with_a_road();
    folder.write("first.csv", "name,x,y\n1,500150,5000000\n");
    let names =
        |siting: Value| Vec::from_iter(siting["guards"].as_array().unwrap().iter().map(|own| own["name"].clone()));
    let second = siting(&folder, &format!("site {job} --keep first.csv -o second.gpkg -o second.json"));
    assert_eq!(names(second), ["1", "101", "102"]);

    let mut edited: Value = serde_json::from_str(&folder.read("second.json")).unwrap();
    edited["siting"]["guards"].as_array_mut().unwrap().truncate(1);
    folder.write("third.json", edited.to_string());
    folder.run("ogr2ogr third.gpkg second.gpkg guards -where \"name = '1'\"");
    for file in ["third.json", "third.gpkg"] {
        assert_eq!(names(siting(&folder, &format!("site {job} --keep {file}"))), ["1", "201", "202"], "{file}");
    }
}

#[test]
fn a_radio_plan_that_is_judged_without_its_hops_gets_a_warning() {
    let (folder, job) = with_a_road();
    let endings = ["json", "gpkg", "csv", "shp", "kml"];
    let outputs = |name: &str| endings.map(|ending| format!("-o {name}.{ending}")).join(" ");
    siting(&folder, &format!("site {job} --link-range 500 {}", outputs("radio")));
    siting(&folder, &format!("site {job} {}", outputs("plain")));
    for (ending, reading) in endings.into_iter().zip(["assess --guards", "site --keep"].into_iter().cycle()) {
        let warns = |file: &str, more: &str| {
            siting(&folder, &format!("{reading} {file}.{ending} {job} {more}"))["warnings"]
                .to_string()
                .contains("with radio hops")
        };
        assert!(warns("radio", "--job none") && !warns("radio", "") && !warns("plain", "--job none"), "{ending}");
    }
}

#[test]
fn the_first_revised_siting_that_was_stored_still_opens() {
    let stored = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/stored/siting-revised-1.json");
    let then = serde_json::from_str::<Value>(&std::fs::read_to_string(stored).unwrap()).unwrap()["siting"].take();
    for ending in ["json", "gpkg"] {
        for job in ["assess --guards", "site --masts 10:4000 --keep"] {
            let now =
                siting(&Folder::new(), &format!(r#"{job} "$ROOT/tests/stored/siting-revised-1.{ending}" {DEMO}"#));
            assert_eq!(lasting(&now), lasting(&then), "{job} {ending}");
            assert_eq!([&now["covered"], &now["bill"]], [&then["covered"], &then["bill"]], "{job} {ending}");
        }
    }
}
