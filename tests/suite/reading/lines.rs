use super::*;

/// The road in parts, between these distances.
fn parts(cuts: &[f64], properties: &[Value]) -> String {
    let part = |(ends, own): (&[f64], &Value)| feature("LineString", &[[ends[0], 0.0], [ends[1], 0.0]], own.clone());
    collection(&Vec::from_iter(cuts.windows(2).zip(properties).map(part)))
}

fn covered_from_the_start(folder: &Folder, flags: &str) -> f64 {
    let guard = "--guards 'SRID=32632;POINT (500000 5000000)'";
    number(&result(folder, &format!("assess --dem gorge.tif --line l.geojson {MODEL} {guard} {flags}")).0["covered"])
}

#[test]
fn a_deck_runs_straight_between_its_abutments() {
    let (folder, road) = (ground(), || json!({}));
    for (bridge, is_one) in [
        (json!({"bridge": "yes"}), true),
        (json!({"bridge": "viaduct"}), true),
        (json!({"bridge": "T"}), true),
        (json!({"other_tags": "\"bridge\"=>\"yes\",\"layer\"=>\"1\""}), true),
        (json!({"road_flags": [{"values": ["is_link", "is_bridge"]}]}), true),
        (json!({"bridge": "no"}), false),
        (json!({"bridge": "F"}), false),
        (json!({"bridge": "N/A"}), false),
    ] {
        // Its parts meet in the air, over the floor of the gorge.
        let all = [road(), bridge.clone(), bridge.clone(), bridge.clone(), road()];
        folder.write("l.geojson", parts(&[0.0, 800.0, 930.0, 1010.0, 1200.0, 2000.0], &all));
        let covered = covered_from_the_start(&folder, "");
        assert!(if is_one { covered == 1.0 } else { (0.85..0.86).contains(&covered) }, "{bridge}: {covered}");
    }
    let flags = json!({"road_flags": [{"values": ["is_bridge"], "between": [0.4, 0.6]}]});
    folder.write("l.geojson", parts(&[0.0, 2000.0], &[flags]));
    assert_eq!(covered_from_the_start(&folder, ""), 1.0);
    for sight in ["profile", "terrain"] {
        let (plans, _) =
            result(&folder, &format!("check --dem gorge.tif --line l.geojson {MODEL} --guards 0,1000 --sight {sight}"));
        assert_close(&[number(&plans[0]["guards"][1]["elevation"]), number(&plans[0]["covered"])], &[100.0, 1.0], 1e-6);
    }
    // A profile is of the ground.
    assert!(folder.run("terrainguard profile --dem gorge.tif --line l.geojson").contains(",60.0,"));
}

#[test]
fn a_deck_slopes_and_gives_way_to_higher_ground() {
    let folder = ground();
    // From the floor at 1,000 m to the plain at 1,400 m, it rises 1 in 10, and meets the gorge's side at 1,114.3 m.
    folder.write("l.geojson", parts(&[1000.0, 1400.0], &[json!({"bridge": "yes"})]));
    let (plans, _) =
        result(&folder, &format!("check --dem gorge.tif --line l.geojson {MODEL} --guards 50,110,125,300"));
    assert_close(&each(&plans[0]["guards"], "elevation"), &[65.0, 71.0, 80.0, 100.0], 0.05);
    // An eye 1 m over the floor at 900 m looks up at all of it as far as the rim, at 1,150 m, and 1.5 m over that.
    let guard = "--guards 'SRID=32632;POINT (500900 5000000)' --mast 1 --target 0 --sides any";
    let (siting, _) = result(&folder, &format!("assess --dem gorge.tif --line l.geojson {guard}"));
    assert_close(&[number(&siting["covered"])], &[150.0 / 400.0], 0.001);
}

#[test]
fn tunnels_are_warned_of_or_left_out() {
    let (folder, cuts) = (ground(), [0.0, 900.0, 1100.0, 2000.0]);
    let ways = Vec::from_iter(cuts.windows(2).map(|ends| [[ends[0], 0.0], [ends[1], 0.0]]));
    folder.write(
        "l.osm",
        osm(&[(&ways[0], "highway=primary"), (&ways[1], "highway=primary tunnel=yes"), (&ways[2], "highway=primary")]),
    );
    folder.write("l.geojson", parts(&cuts, &["F", "T", "F"].map(|flag| json!({"tunnel": flag}))));
    let site = |flags: &str| result(&folder, &format!("site --range inf --dem ridge.tif {MODEL} --range 3000 {flags}"));
    for source in ["l.osm", "l.geojson"] {
        assert_says_only(&site(&format!("--line {source}")).1, &["1 tunnel(s)"], source);
    }
    for flags in
        ["--line l.osm --skip-tunnels", "--line l.geojson --skip-tunnels", "--line l.osm --where 'tunnel IS NULL'"]
    {
        let (siting, said) = site(flags);
        assert!((number(&siting["length"]) - 1800.7).abs() < 0.1 && said.is_empty(), "{flags}: {said:?}");
    }
    folder.says("site --range inf --dem ridge.tif --line l.geojson --where 'tunnel IS NULL'", 1, "--skip-tunnels");
}

#[test]
fn what_a_line_says_that_is_not_used_is_named() {
    let folder = ground();
    let road = [[0.0, 0.0], [2000.0, 0.0]];
    folder.write(
        "map.osm",
        osm(&[(&road, "highway=track maxheight=3"), (&[[0.0, 50.0], [900.0, 50.0]], "waterway=ditch")]),
    );
    folder.write("ranks.geojson", parts(&[0.0, 900.0, 2000.0], &[json!({"priority": 1}), json!({"priority": 5})]));
    folder
        .write("plain.geojson", parts(&[0.0, 2000.0], &[json!({"name": "A1", "lanes": 2, "height": 3, "weight": 1})]));
    folder.write("unclear.geojson", parts(&[0.0, 2000.0], &[json!({"bridge": "Nein"})]));
    folder.write("targets.csv", "x,y,target\n500000,5000000,4\n502000,5000000,4\n");
    folder.write("uneven.csv", "x,y,bridge\n500000,5000000,no\n500900,5000000,yes\n502000,5000000,no\n");
    let cases: [(&str, &[&str]); 10] = [
        ("unclear.geojson", &["bridge 'Nein'"]),
        ("map.osm", &["(highway, waterway)"]),
        ("map.osm --where 'highway IS NOT NULL'", &[]),
        ("ranks.geojson", &["--weight-field 'priority'"]),
        ("plain.geojson", &[]),
        ("targets.csv --line-crs EPSG:32632", &[]),
        ("uneven.csv --line-crs EPSG:32632", &["'bridge' that changes"]),
        ("'LINESTRING Z (500000 5000000 101, 502000 5000000 98)'", &[]),
        ("'LINESTRING Z (500000 5000000 220, 502000 5000000 220)'", &["altitudes"]),
        ("'POLYGON ((500000 5000000, 500900 5000000, 500900 5000090, 500000 5000000))'", &["outline"]),
    ];
    for (line, warnings) in cases {
        assert_says_only(
            &result(&folder, &format!("site --range inf --dem flat.tif {MODEL} --line {line}")).1,
            warnings,
            line,
        );
    }
}

#[test]
fn the_lines_of_several_sources_are_one_network_in_the_crs_of_the_first() {
    let folder = ground();
    folder.write(
        "spur.geojson",
        collection(&[feature("LineString", &[[500.0, 0.0], [500.0, 100.0]], json!({"name": "spur"}))]),
    );
    for (both, is_in_degrees) in
        [(format!("{ROAD} --line spur.geojson"), false), (format!("--line spur.geojson {ROAD}"), true)]
    {
        let (siting, said) =
            result(&folder, &format!("site --range inf --dem flat.tif {both} {MODEL} -o s.gpkg --report s.html"));
        // UTM's scale is 0.9996 here.
        assert_close(&[number(&siting["length"]), number(&siting["count"])], &[2100.0 / 0.9996, 1.0], 0.05);
        assert!(said.is_empty() && (number(&siting["guards"][0]["x"]) < 10.0) == is_in_degrees);
        assert!(each(&siting["lines"], "id") == [0.0, 1.0] && folder.read("s.html").matches("--line=").count() == 2);
        assert_eq!(
            result(&folder, &format!("plan --dem flat.tif {both} {MODEL} -o p.gpkg")).0.as_array().unwrap().len(),
            2
        );
    }
}
