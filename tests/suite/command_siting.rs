//! `site` and `assess` on the command line, and their files.

use serde_json::{Value, json};

use crate::support::*;

/// Two streets of one name, 200 m apart, on either side of which a tower sees both.
const JOB: &str =
    "--dem ridge.asc --dem-crs EPSG:32632 --line roads.csv --line-crs EPSG:32632 --sides any --target 1 --range inf";

fn with_roads() -> Folder {
    let folder = Folder::with_ridge();
    let road = |y: i32| format!("\"LINESTRING (500000 {y}, 502000 {y})\",<High & Low>\n");
    folder
        .write("roads.csv", format!("WKT,name\n\"LINESTRING (1 1, 2 2)\",far\n{}{}", road(5_000_100), road(4_999_900)));
    folder.write("towers.csv", "x,y,mast,cost\n500500,5000000,40,2\n501500,5000030,45,3\n501900,5000000,5,9\n");
    folder
}

fn siting(folder: &Folder, arguments: &str) -> Value {
    let mut printed: Value = serde_json::from_str(&folder.run(&format!("terrainguard {arguments} --json"))).unwrap();
    assert_eq!((&printed["schema"], &printed["skipped"][0]["line"]), (&json!(1), &json!("far")));
    printed["siting"].take()
}

#[test]
fn a_saved_siting_joins_by_id_and_comes_back_whole() {
    let folder = with_roads();
    let endings = ["gpkg", "geojson", "shp", "kml", "csv", "json"];
    let outputs = endings.map(|ending| format!("-o s.{ending}")).join(" ");
    let sited = siting(&folder, &format!("site {JOB} --sites towers.csv {outputs} --plot s.svg"));
    let totals = json!({"status": "optimal", "count": 2, "cost": 5.0, "lower_bound": 5.0, "covered": 1.0, "candidates": 3, "warnings": []});
    totals.as_object().unwrap().iter().for_each(|(key, value)| assert_eq!(&sited[key], value, "{key}"));
    assert_eq!((each(&sited["lines"], "id"), each(&sited["guards"], "id")), (vec![1.0, 2.0], vec![1.0, 2.0]));
    let east = sited["guards"].as_array().unwrap().iter().find(|guard| guard["x"] == 501_500.0).unwrap();
    assert_close(
        &["y", "line", "distance", "offset"].map(|key| east[key].as_f64().unwrap()),
        &[5_000_030.0, 1.0, 1500.6, -70.03],
        0.01,
    );

    let join = "select count(*) as joined from coverage c join guards g on c.guard = g.id join line l on c.line_id = l.line_id";
    let watches: usize =
        sited["guards"].as_array().unwrap().iter().map(|guard| guard["watches"].as_array().unwrap().len()).sum();
    assert!(folder.run(&format!("ogrinfo -q s.gpkg -sql '{join}'")).contains(&format!("= {watches}\n")));
    assert!(roxmltree::Document::parse(&folder.read("s.svg")).is_ok());
    for ending in endings {
        let again = siting(&folder, &format!("assess {JOB} --guards s.{ending}"));
        assert_eq!(
            (&again["covered"], &again["cost"], &again["warnings"]),
            (&json!(1.0), &json!(5.0), &json!([])),
            "{ending}"
        );
        for key in ["x", "y", "mast"] {
            assert_close(&each(&again["guards"], key), &each(&sited["guards"], key), 1e-5);
        }
        assert_eq!(siting(&folder, &format!("site {JOB} --mast 0 --existing s.{ending}"))["cost"], 0.0, "{ending}");
    }
}

#[test]
fn existing_guards_stay_so_and_an_empty_siting_comes_back_too() {
    let folder = with_roads();
    for ending in ["json", "csv", "gpkg"] {
        siting(
            &folder,
            &format!("site {JOB} --existing 'POINT (500500 5000000)' --mast 40 --sites towers.csv -o s.{ending}"),
        );
        let again = siting(&folder, &format!("assess {JOB} --guards s.{ending}"));
        assert_eq!(
            again["guards"].as_array().unwrap().iter().filter(|guard| guard["existing"] == true).count(),
            1,
            "{ending}"
        );
        siting(&folder, &format!("site {JOB} --mast 0 --ignore 0:9000 -o s.{ending}"));
        assert_eq!(siting(&folder, &format!("assess {JOB} --guards s.{ending}"))["count"], 0, "{ending}");
    }
}

#[test]
fn check_says_when_it_moves_a_sitings_guard_however_little() {
    let folder = Folder::with_ridge();
    for ending in ["json", "gpkg"] {
        folder.run(&format!(
            "terrainguard site {RIDGE} --sides any --sites 'POINT (501000 5000003)' --mast 9 --range inf -o s.{ending}"
        ));
        folder.says(&format!("check {RIDGE} --guards s.{ending}"), 0, "went 3.0 m");
    }
}

#[test]
fn the_table_ends_with_the_totals_and_a_shared_warning_is_given_once() {
    let folder = with_roads();
    let (status, out, said) =
        folder.try_run(&format!("terrainguard site {} --mast 30", JOB.replace("--line-crs EPSG:32632", "")));
    assert!(
        status == 0 && out.trim_end().lines().last().unwrap().starts_with("1 guard, proven optimal among"),
        "{out}"
    );
    assert_eq!(said.matches("states no CRS").count(), 1, "{said}");
}

#[test]
fn plan_hints_at_site_and_each_refuses_the_others_options() {
    let folder = with_roads();
    folder.says(&format!("plan {JOB}"), 0, "`terrainguard site` lets them share");
    folder.says(&format!("plan {RIDGE} --mast 5"), 0, "`terrainguard site` with a --corridor");
    folder.says(
        &format!("plan {RIDGE} --existing 'POINT (500500 5000150)'"),
        0,
        "`terrainguard site` uses every point",
    );
    folder.says(
        &format!("plan {RIDGE} --corridor 100"),
        2,
        "corridor makes no sense for `plan`; it is an option of `site`",
    );
    folder.says(&format!("site {RIDGE} --snap 100"), 2, "snap makes no sense for `site`");
    folder.says(&format!("assess {RIDGE} --guards 0 --sites 5"), 2, "sites makes no sense for `assess`");
}

#[test]
fn the_first_siting_that_was_stored_still_opens() {
    for ending in ["json", "gpkg"] {
        let arguments = format!(
            r#"--dem "$DEM" --line "$ROUTE" --target 1.5 --range 3000 --sides any --guards "$ROOT/tests/stored/siting-1.{ending}""#
        );
        let out = Folder::new().run(&format!("terrainguard assess {arguments}"));
        assert!(out.contains("100.0% covered\n") && out.ends_with("14 guards, 0 of them spare\n"), "{out}");
    }
}

#[test]
fn the_first_points_and_area_that_were_stored_still_open() {
    let job = r#"terrainguard assess --dem "$DEM" --range 3000 --json"#;
    let stored = r#""$ROOT/tests/stored/siting-targets-1"#;
    let then: serde_json::Value = serde_json::from_str(include_str!("../stored/siting-targets-1.json")).unwrap();
    for ending in ["json", "gpkg"] {
        let targets = format!(r#"--points {stored}.gpkg|layername=points" --area {stored}.gpkg|layername=areas""#);
        let out = Folder::new().run(&format!(r#"{job} --target 2 --guards {stored}.{ending}" {targets}"#));
        let now: serde_json::Value = serde_json::from_str(&out).unwrap();
        assert_eq!(now["siting"]["shares"], then["siting"]["shares"]);
    }
}

#[test]
fn ctrl_c_saves_and_prints_the_best_plan_so_far() {
    // Left alone, this would not be proven for hours. The progress bar says when there is a plan.
    let folder = Folder::new();
    folder.write(
        "job.sh",
        r#"stty cols 100; echo $$ > pid
        exec terrainguard site --dem "$DEM" --line "$ROUTE" --mast 10 --target 1.5 --range 3000 --corridor 1000 --time-limit inf -o s.json"#,
    );
    let script = r#"TERM=xterm script -qefc 'exec sh job.sh' screen < /dev/null > /dev/null &
        until grep -qs 'best plan' screen; do sleep 0.05; done; kill -INT $(cat pid); wait $!"#;
    assert_eq!(folder.try_run(script).0, 130);
    let saved: Value = serde_json::from_str(&folder.read("s.json")).unwrap();
    assert_eq!((&saved["siting"]["status"], &saved["siting"]["covered"]), (&json!("feasible"), &json!(1.0)));
    for words in ["the search was stopped", "100.0% covered", "feasible but not proven"] {
        assert!(folder.read("screen").contains(words), "{words}");
    }
}
