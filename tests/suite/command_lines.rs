//! Lines as people draw and name them, and the files that results go to.

use serde_json::json;

use crate::support::*;

const GROUND: &str = "--dem ridge.asc --dem-crs EPSG:32632 --mast 2";

fn collection(features: &[(serde_json::Value, serde_json::Value, [f64; 2])]) -> String {
    let features = features.iter().map(|(id, properties, [from, to])| {
        let geometry = json!({"type": "LineString", "coordinates": [[500_000.0 + from, 5e6], [500_000.0 + to, 5e6]]});
        json!({"type": "Feature", "id": id, "properties": properties, "geometry": geometry})
    });
    let crs = json!({"type": "name", "properties": {"name": "EPSG:32632"}});
    json!({"type": "FeatureCollection", "crs": crs, "features": Vec::from_iter(features)}).to_string()
}

fn of_each<T: serde::de::DeserializeOwned>(plans: &[serde_json::Value], key: &str) -> Vec<T> {
    plans.iter().map(|plan| serde_json::from_value(plan[key].clone()).unwrap()).collect()
}

#[test]
fn geojson_keeps_its_order_and_its_names_as_a_file_and_as_text() {
    let folder = Folder::with_ridge();
    let span = [0.0, 100.0];
    for (features, names) in [
        ([(9, "c"), (2, "a"), (5, "b")].map(|(id, name)| (json!(id), json!({"name": name}), span)), ["c", "a", "b"]),
        (
            ["2020-01-02", "12:30:00", "3/4/5"].map(|name| (json!(null), json!({"name": name}), span)),
            ["2020-01-02", "12:30:00", "3/4/5"],
        ),
        (["w9", "w10", "007"].map(|id| (json!(id), json!({}), span)), ["w9", "w10", "007"]),
    ] {
        folder.write("lines.geojson", collection(&features));
        for source in ["lines.geojson", "\"$(cat lines.geojson)\""] {
            assert_eq!(of_each::<String>(&folder.plans(&format!("plan {GROUND} --line {source}")), "line"), names);
        }
    }
}

#[test]
fn lines_of_one_name_come_back_whole_from_every_format() {
    let folder = Folder::with_ridge();
    // Level ground takes a guard at each end, and the ridge one more.
    let street = |number: i32, span| (json!(number), json!({"name": "High Street", "n": number}), span);
    folder.write(
        "lines.geojson",
        collection(&[street(0, [0.0, 900.0]), street(1, [900.0, 2000.0]), street(2, [0.0, 400.0])]),
    );
    let endings = ["gpkg", "geojson", "shp", "kml", "csv", "json"];
    let outputs = endings.map(|ending| format!("-o plan.{ending}")).join(" ");
    let planned = folder.plans(&format!("plan {GROUND} --line lines.geojson {outputs} --plot plan.svg"));
    assert_eq!(
        (of_each::<i32>(&planned, "count"), of_each::<i32>(&planned, "line_id")),
        (vec![2, 3, 2], vec![0, 1, 2])
    );
    assert!(folder.read("plan.svg").contains("High Street (line 2)"));
    for ending in endings {
        let check = format!("check {GROUND} --line lines.geojson --guards plan.{ending}");
        assert_eq!(of_each::<i32>(&folder.plans(&check), "count"), [2, 3, 2], "{ending}");
        assert_eq!(of_each::<i32>(&folder.plans(&format!("{check} --where 'n = 1'")), "count"), [3], "{ending}");
    }
    folder.run("terrainguard profile --dem ridge.asc --dem-crs EPSG:32632 --line lines.geojson -o ground.csv");
    assert_eq!(of_each::<i32>(&folder.plans("check --profile ground.csv --guards plan.csv"), "count"), [2, 3, 2]);
}

#[test]
fn a_table_of_vertices_is_a_line_or_several() {
    let folder = Folder::with_ridge();
    // A kilometre of the grid is 1,000.4 m of ground, on the zone's central meridian.
    for (name, table, lengths) in [
        ("a.csv", "name,E,N\nP1,500000,5000000\nP2,501000,5000000\nP3,502000,5000000\n", &[2000.8][..]),
        (
            "a.csv",
            "x,y,seq\n500000,5000000,1\n501000,5000000,2\n501500,5000000,1\n502000,5000000,2\n",
            &[1000.4, 500.2],
        ),
        (
            "a.csv",
            "fid,name,x,y\n1,A,500000,5000000\n1,A,501000,5000000\n2,A,501500,5000000\n2,A,502000,5000000\n",
            &[1000.4, 500.2],
        ),
        (
            "a.csv",
            "line,x,y\nA,500000,5000000\nA,501000,5000000\nB,501200,5000000\nC,501500,5000000\nC,502000,5000000\n",
            &[1000.4, 500.2],
        ),
        ("a.txt", "500000 5000000\n501000 5000000\n", &[1000.4]),
        ("a.csv", "lat;lon\n45,153477;9,006361\n45,153476;9,019083\n", &[1000.4]),
        ("a.csv", "x,y,seq\n500000,5000000,1\n502000,5000000,3\n501000,5000000,2\n", &[2000.8]),
        (
            "a.csv",
            "route,x,y\nA,500000,5000000\nA,501000,5000000\nB,501500,5000000\nB,502000,5000000\n",
            &[1000.4, 500.2],
        ),
    ] {
        folder.write(name, table);
        assert_close(&of_each::<f64>(&folder.plans(&format!("plan {GROUND} --line {name}")), "length"), lengths, 0.1);
    }
}

#[test]
fn a_closed_line_is_an_area_and_an_open_one_is_not() {
    let folder = Folder::with_ridge();
    let (north, south) =
        ("500880 5000000, 501000 5000100, 501120 5000000", "501120 5000000, 501000 4999900, 500880 5000000");
    for zone in [format!("LINESTRING ({north}, {south})"), format!("MULTILINESTRING (({south}), ({north}))")] {
        // Of 41 samples, five lie in it.
        assert_eq!(folder.plans(&format!("plan {RIDGE} --mast 2 --forbid '{zone}'"))[0]["candidates"], 36);
    }
    folder.says(&format!("plan {RIDGE} --forbid 'LINESTRING ({north})'"), 1, "not a polygon or a closed line");
}

#[test]
fn parts_that_touch_and_points_that_are_moved_are_reported() {
    let folder = Folder::with_ridge();
    let parts =
        |second: &str| format!("plan {GROUND} --line 'MULTILINESTRING ((500000 5000000, 500500 5000000), ({second}))'");
    folder.says(&parts("500900 5000000, 500500 5000000"), 0, "`site` plans them as one");
    assert!(!folder.says(&parts("500900 5000000, 500600 5000000"), 0, "").contains("touch"));

    folder.write_grid("ridge.asc", |_, row| if row == 3 { 130.0 } else { 100.0 });
    let check = |north: f64| format!("check {RIDGE} --guards 'POINT (500500 {})'", 5e6 + north);
    folder.says(&check(20.0), 0, "went 20.0 m and lost 12.0 m of height; `assess`");
    let near = &folder.plans(&check(-5.0))[0];
    assert_close(&each(&near["guards"], "moved"), &[5.002], 1e-3);
    assert_eq!(near["warnings"], json!([]));
}

#[test]
fn an_output_replaces_the_old_one_whole_and_never_an_input() {
    let folder = Folder::with_ridge();
    let plan = format!("plan {RIDGE} --mast 2");
    folder.run(&format!(
        "terrainguard {plan} -o OUT.shp; terrainguard {plan} --sides any -o OUT.SHP; rm ridge.asc.aux.xml -f"
    ));
    // On Windows a file that is replaced keeps the case of its name.
    let expected = match command_is_for_windows() {
        true => "OUT.cpg OUT.dbf OUT.job.toml OUT.prj OUT.shp OUT.shx ridge.asc",
        false => "OUT.CPG OUT.DBF OUT.PRJ OUT.SHP OUT.SHX OUT.job.toml ridge.asc",
    };
    assert_eq!(folder.names().join(" "), expected);
    assert_eq!(folder.plans(&format!("check {RIDGE} --guards OUT.SHP"))[0]["count"], 1);
    folder.says(&format!("check {RIDGE} --guards OUT.SHP -o OUT.shp"), 1, "would overwrite the input");
    // Wine hides links from Windows's programs.
    if !command_is_for_windows() {
        folder.run(&format!(
            "ln -s later.csv link.csv; terrainguard {plan} -o link.csv; test -L link.csv -a -s later.csv"
        ));
    }
    folder.write("old.gpkg-journal", "hot");
    folder.says(&format!("{plan} -o old.gpkg"), 1, "old.gpkg-journal");
    folder.says(&format!("{plan} -o a.csv -o ./a.csv"), 2, "name the same file");
    for picture in ["a.png", "a.PDF", "a.json"] {
        folder.says(&format!("{plan} --plot {picture}"), 2, "a plot is drawn as SVG");
    }
    folder.says(&format!("{plan} --dem ridge.asc"), 0, "--dem is given more than once");
}
