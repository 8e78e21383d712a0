//! The command line.

use serde_json::{Value, json};

use crate::support::*;

const WORKED_TABLE: &str = "distance,elevation\n0,0\n10,6\n20,2\n30,5\n40,4\n50,12\n60,3\n70,5\n80,0\n";
const DEMO: &str = r#"--dem "$DEM" --line "$ROUTE" --mast 10 --target 1.5 --range 3000"#;

fn first_plan(folder: &Folder, script: &str) -> Value {
    let document: Value = serde_json::from_str(&folder.run(script)).unwrap();
    assert_eq!(document["schema"], 1);
    document["plans"][0].clone()
}

#[test]
fn json_has_the_keys_of_the_contract() {
    let folder = Folder::new();
    folder.write("worked.csv", WORKED_TABLE);
    let plan = first_plan(&folder, "terrainguard plan --profile worked.csv --json");
    let expected = json!({"line": "worked", "length": 80.0, "samples": 9, "sight": "profile", "status": "optimal", "count": 6, "cost": 6.0, "lower_bound": 6.0, "blind": [], "warnings": []});
    expected.as_object().unwrap().iter().for_each(|(key, value)| assert_eq!(&plan[key], value, "{key}"));
    let guard = json!({"index": 3, "distance": 30.0, "elevation": 5.0, "x": null, "y": null, "looks": "forward", "alone": [{"from": 30.0, "to": 40.0, "side": "forward"}]});
    guard.as_object().unwrap().iter().for_each(|(key, value)| assert_eq!(&plan["guards"][2][key], value, "{key}"));

    let checked = first_plan(
        &folder,
        "terrainguard check --profile - --guards 0,10,20,30,50 --sides forward --json < worked.csv",
    );
    assert_eq!(
        (&checked["blind"], &checked["guards"][2]["spare"]),
        (&json!([{"from": 70.0, "to": 80.0, "side": "forward", "reason": "unwatched"}]), &json!(true)).clone()
    );
}

#[test]
fn a_printed_profile_plans_as_the_raster_does() {
    let folder = Folder::new();
    let direct = first_plan(&folder, &format!("terrainguard plan {DEMO} --sight profile --json"));
    let piped = first_plan(
        &folder,
        r#"terrainguard profile --dem "$DEM" --line "$ROUTE" | terrainguard plan --profile - --mast 10 --target 1.5 --range 3000 --curvature on --json"#,
    );
    assert_eq!((&direct["line"], &direct["guards"]), (&piped["line"], &piped["guards"]));
}

#[test]
fn results_go_to_standard_output_and_advice_to_standard_error() {
    let (status, out, errors) =
        Folder::new().try_run(r#"terrainguard plan --dem "$DEM" --line "$ROUTE" --sight profile"#);
    assert!(
        status == 0 && out.lines().last().unwrap().starts_with("valley route: ") && out.lines().count() < 24,
        "{out}"
    );
    assert!(
        errors.contains("hint: these guards stand on the ground")
            && errors.contains("warning: valley route: the line was unrolled"),
        "{errors}"
    );
    let errors = Folder::new().try_run(&format!("terrainguard site {DEMO}")).2;
    assert!(errors.starts_with("read ") && errors.lines().count() == 1, "{errors}");
}

#[test]
fn bad_input_is_1_and_bad_usage_is_2() {
    let folder = Folder::new();
    folder.write("worked.csv", WORKED_TABLE);
    // These are the system's own words.
    let (absent, full) = match command_is_for_windows() {
        true => ("absent.csv: File not found", "Disk full"),
        false => ("absent.csv: No such file", "No space left"),
    };
    for (arguments, expected, words) in [
        ("plan --profile absent.csv", 1, absent),
        (r#"plan --dem absent.tif --line "$ROUTE""#, 1, "absent.tif: No such file"),
        (r#"plan --dem "$DEM" --line 'LINESTRING (0 0, 1 1)' --json"#, 1, "misses the raster"),
        (r#"profile --dem "$DEM" --line "$ROUTE" --step 1e-9"#, 1, "the limit is"),
        ("plan --profile worked.csv -o worked.csv", 1, "would overwrite the input"),
        ("plan --profile worked.csv > /dev/full", 1, full),
        ("plan --profile worked.csv --json > /dev/full", 1, full),
        ("plan --profile worked.csv --mast -3", 2, "mast is -3"),
        ("plan --profile worked.csv --sides left", 2, "sides is 'left'"),
        (r#"plan --dem "$DEM""#, 2, "--line"),
        ("check --profile worked.csv", 2, "--guards"),
    ] {
        let (status, out, errors) = folder.try_run(&format!("terrainguard {arguments}"));
        assert!(status == expected && out.is_empty() && errors.contains(words), "{arguments}: {status} {errors}");
    }
    assert_eq!(folder.read("worked.csv"), WORKED_TABLE);
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let (status, out, errors) = Folder::new()
        .try_run(r#"set -o pipefail; terrainguard profile --dem "$DEM" --line "$ROUTE" --step 0.5 | head -n 1"#);
    assert_eq!((status, out.as_str()), (0, "line,distance,elevation,x,y,line_id\n"));
    assert!(errors.lines().all(|line| line.starts_with("read ")), "{errors}");
}

#[test]
fn a_full_disk_is_an_error_and_leaves_the_old_file() {
    for name in ["plan.gpkg", "plan.geojson", "plan.shp", "plan.kml", "plan.csv", "plan.json", "plan.svg"] {
        let folder = Folder::new();
        folder.write(name, "precious");
        // With the signal ignored, a write past the size limit fails as it would on a full disk.
        let (status, _, errors) =
            folder.try_run(&format!("trap '' XFSZ; ulimit -f 8; terrainguard plan {DEMO} -o {name}"));
        assert!(status == 1 && errors.contains(name), "{name}: {status} {errors}");
        assert_eq!((folder.read(name).as_str(), folder.names()), ("precious", vec![name.to_owned()]));
    }
}

#[test]
fn an_interrupted_run_leaves_the_old_file() {
    let folder = Folder::new();
    folder.write("plan.gpkg", "precious");
    // The new file is begun with the short line's plan, and the long line is still being planned when the signal comes.
    let script = r#"short='LINESTRING (-84.2 36.55, -84.2001 36.55)'
        terrainguard plan --dem "$DEM" --line "$short" --line "$ROUTE" --step 0.3 -o plan.gpkg &
        until ls -d .terrainguard-* > /dev/null 2>&1; do sleep 0.05; done; kill $!; wait $!"#;
    assert_eq!(
        (folder.try_run(script).0, folder.read("plan.gpkg").as_str(), folder.names()),
        (130, "precious", vec!["plan.gpkg".to_owned()])
    );
}

#[test]
fn a_terminal_gets_a_progress_bar() {
    let script = r#"TERM=xterm script -qc 'stty cols 80; timeout 2 terrainguard plan --dem "$DEM" --line "$ROUTE" --step 0.3' /dev/null < /dev/null"#;
    assert!(Folder::new().try_run(script).1.contains('░'));
}

#[test]
fn memory_follows_the_line_across_a_mosaic_of_500000_cells_a_side() {
    let folder = Folder::new();
    folder.run("gdal_create -q -outsize 5000 5000 -ot Float32 -burn 7 -co TILED=YES -co COMPRESS=DEFLATE tile.tif");
    let source = |k: usize| {
        let rect = |name: &str, at: usize| format!(r#"<{name} xOff="{at}" yOff="{at}" xSize="5000" ySize="5000"/>"#);
        format!(
            r#"<SimpleSource><SourceFilename relativeToVRT="1">tile{k}.tif</SourceFilename>{}{}</SimpleSource>"#,
            rect("SrcRect", 0),
            rect("DstRect", 5000 * k)
        )
    };
    let sources: String = (0..100).map(source).collect();
    let head = r#"<VRTDataset rasterXSize="500000" rasterYSize="500000"><SRS>EPSG:32611</SRS><GeoTransform>250000,1,0,4000000,0,-1</GeoTransform>"#;
    folder.write(
        "huge.vrt",
        format!(r#"{head}<VRTRasterBand dataType="Float32" band="1">{sources}</VRTRasterBand></VRTDataset>"#),
    );
    let out = folder.run(
        r#"for k in $(seq 0 99); do ln tile.tif tile$k.tif; done
        GDAL_CACHEMAX=4000 python3 -c 'import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True); print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)' \
            terrainguard profile --dem huge.vrt --line 'LINESTRING (250000.5 3999999.5, 749999.5 3500000.5)' -o out.csv
        grep -c ',7.0,' out.csv"#,
    );
    let [kibibytes, samples] = out.lines().map(|row| row.parse().unwrap()).collect::<Vec<usize>>()[..] else {
        panic!("{out}")
    };
    assert!(kibibytes < 300 << 10 && samples == 500_000, "{out}");
}

#[test]
fn buildings_and_a_canopy_block_sight_and_are_not_overwritten() {
    let folder = Folder::new();
    let header = "ncols 9\nnrows 1\nxllcorner -5\nyllcorner -5\ncellsize 10\nNODATA_value -1\n";
    folder.write("level.asc", format!("{header}0 0 0 0 0 0 0 0 0"));
    folder.write("trees.asc", format!("{header}-1 -1 10 -1 -1 -1 -1 -1 -1"));
    folder.write("hall.csv", "roof,WKT\n4,\"POLYGON ((58 -2, 62 -2, 62 2, 58 2, 58 -2))\"\n");
    let job = "terrainguard plan --dem level.asc --line 'LINESTRING (0 0, 80 0)' --mast 2 --target 1.524 --sides any";
    let blocked = "--canopy trees.asc --canopy-z-unit ft --buildings hall.csv --building-height-field roof";
    let plan = first_plan(&folder, &format!("{job} {blocked} --json"));
    let ends = plan["blind"].as_array().unwrap().iter().flat_map(|blind| [&blind["from"], &blind["to"]]);
    // The target is 5 ft up, which is half the height of the tree.
    assert_close(&Vec::from_iter(ends.map(|end| end.as_f64().unwrap())), &[15.0, 25.0, 58.0, 62.0], 0.1);
    assert_eq!((&plan["count"], &plan["candidates"]), (&json!(3), &json!(9)));
    assert!(folder.run(&format!("{job} {blocked}")).contains("3 guards, proven optimal among 9 places"));
    assert!(folder.try_run(&format!("{job} {blocked} -o hall.csv")).2.contains("would overwrite"));
    assert_eq!(folder.try_run(&format!("{job} --building-height 5")).0, 2);
}
