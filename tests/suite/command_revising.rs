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
