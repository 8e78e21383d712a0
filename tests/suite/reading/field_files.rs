use super::*;

fn texts<'a>(node: roxmltree::Node<'a, 'a>, tag: &str) -> Vec<&'a str> {
    node.descendants().filter(|own| own.has_tag_name(tag)).filter_map(|own| own.text()).collect()
}

#[test]
fn kml_tells_its_layers_apart_and_its_hops_run_from_top_to_top() {
    let folder = ground();
    folder.write("g.csv", "distance,mast,azimuth\n0,30,90\n600,12,90\n");
    let job = format!(
        "terrainguard assess --dem ridge.tif {ROAD} {MODEL} --guards g.csv --fov 40 --link-range 900 --range 900"
    );
    folder.run(&format!("{job} -o s.kml -o s.kmz -o s.gpx; python3 -m zipfile -e s.kmz ."));
    assert_eq!(folder.read("doc.kml").matches("<Style>").count(), folder.read("s.kml").matches("<Style>").count());
    for saved in ["s.kml", "s.kmz", "s.gpx"] {
        let (again, _) = result(&folder, &format!("assess --dem ridge.tif {ROAD} --fov 40 --guards {saved}"));
        assert_eq!(each(&again["guards"][1]["cameras"], "azimuth"), [90.0], "{saved}");
    }
    let text = folder.read("s.kml");
    let document = roxmltree::Document::parse(&text).unwrap();
    let folders = Vec::from_iter(document.descendants().filter(|node| node.has_tag_name("Folder")));
    assert_eq!(
        Vec::from_iter(folders.iter().map(|&own| texts(own, "name")[0])),
        ["guards", "blind", "line", "cameras", "hops"]
    );
    let colours = std::collections::HashSet::<_>::from_iter(folders[1..].iter().map(|&own| texts(own, "color")[0]));
    assert_eq!(colours.len(), 4);
    let heights = |own| {
        Vec::from_iter(
            texts(own, "coordinates")
                .into_iter()
                .flat_map(|all| all.split(' '))
                .map(|at| at.split(',').nth(2).unwrap()),
        )
    };
    let mut ends = heights(folders[4]);
    ends.sort_unstable();
    assert_eq!((heights(folders[0]), ends), (vec!["30", "12"], vec!["12", "30"]));
    assert_eq!(
        [texts(folders[0], "altitudeMode"), texts(folders[4], "altitudeMode")].concat(),
        ["relativeToGround"; 3]
    );
}

#[test]
fn any_name_leaves_the_file_xml() {
    let folder = ground();
    let name = "a\u{fffe}b\u{1}<![CDATA[ & \n\"c\"";
    folder.write("l.geojson", collection(&[feature("LineString", &[[0.0, 0.0], [900.0, 0.0]], json!({"name": name}))]));
    for job in ["site --range inf", "plan", "link", "profile"] {
        folder.run(&format!("terrainguard {job} --dem flat.tif --line l.geojson --mast 9 -o a.kml -o a.gpx"));
        for file in ["a.kml", "a.gpx"] {
            let text = folder.read(file);
            let document = roxmltree::Document::parse(&text).unwrap();
            assert!(document.descendants().any(|node| node.text() == Some("a b <![CDATA[ & \n\"c\"")), "{job} {file}");
        }
    }
}

#[test]
fn gpx_has_waypoints_routes_and_tracks() {
    let folder = ground();
    let job = format!("--dem ridge.tif {ROAD} --line 'LINESTRING (500000 5000100, 500100 5000100)' --mast 10");
    folder.run(&format!("terrainguard assess {job} --guards 1000 -o s.gpx; terrainguard link {job} -o l.gpx; terrainguard profile {job} -o p.gpx"));
    let count =
        |file: &str, layer: &str| folder.run(&format!("ogrinfo -q {file} {layer}")).matches("OGRFeature").count();
    assert_eq!(
        [count("s.gpx", "waypoints"), count("s.gpx", "tracks"), count("l.gpx", "routes"), count("p.gpx", "tracks")],
        [1, 2, 2, 2]
    );
    let waypoint = folder.run("ogrinfo -q s.gpx waypoints");
    assert!(
        waypoint.contains("POINT (9.01271")
            && waypoint.contains("ele (Real) = 114.8")
            && waypoint.contains("mast 10 m"),
        "{waypoint}"
    );
    folder.says(
        "site --range inf --mast 0 --dem ridge.asc --line 'LINESTRING (500000 5000000, 500100 5000000)' -o n.gpx",
        1,
        "GPX is in degrees",
    );
}

#[test]
fn every_format_can_be_saved_in_degrees_and_read_back() {
    let (folder, endings) = (ground(), ["geojson", "gpkg", "shp", "csv", "json", "kml"]);
    let outputs = String::from_iter(endings.map(|ending| format!(" -o d.{ending}")));
    for job in ["assess", "check"] {
        let job = format!("{job} --dem ridge.tif {ROAD} {MODEL}");
        folder.run(&format!("terrainguard {job} --guards 'POINT (501000 5000000)' --output-crs EPSG:4326{outputs}; terrainguard {job} --guards 1000 -o m.geojson"));
        assert!(folder.read("m.geojson").contains("EPSG::32632") && !folder.read("d.geojson").contains("32632"));
        for ending in endings {
            let saved = if ["csv", "json"].contains(&ending) {
                folder.read(&format!("d.{ending}"))
            } else {
                folder.run(&format!("ogrinfo -al -q d.{ending}"))
            };
            // The job has the guard as it was typed.
            let saved = saved.replace("POINT (501000 5000000)", "");
            assert!(
                saved.contains("9.01272") && saved.contains("45.15347") && !saved.contains("501000"),
                "{ending}: {saved}"
            );
            let (siting, _) = result(&folder, &format!("assess --dem ridge.tif {ROAD} --guards d.{ending}"));
            assert_close(&each(&siting["guards"], "x"), &[501_000.0], 0.001);
        }
    }
    folder.says(&format!("site --range inf --dem ridge.tif {ROAD} --output-crs nowhere -o n.csv"), 2, "nowhere");
    folder.says(
        "site --range inf --mast 0 --dem ridge.asc --line 'LINESTRING (500000 5000000, 500100 5000000)' --output-crs EPSG:4326 -o n.csv",
        1,
        "no CRS",
    );
}

#[test]
fn a_cost_is_printed_whole_and_a_density_has_the_names_of_both_editions() {
    let folder = ground();
    folder.write("dear.csv", "distance,cost\n1000,34000309\n");
    let job = format!("--dem flat.tif {ROAD} {MODEL}");
    assert!(folder.run(&format!("terrainguard site --range inf {job} --sites dear.csv")).contains("cost 34000309,"));
    for (name, density) in [("observe", 62.5), ("perceive", 125.0), ("Scrutinize", 1500.0)] {
        let (siting, _) = result(
            &folder,
            &format!("site --range inf {job} --sites dear.csv --fov 60 --pixels 4000 --density {name}"),
        );
        assert_eq!(number(&siting["model"]["density"]), density);
    }
}
