use super::*;

const SITES: &str =
    "id,name,x,y\n101,Mill,500000,5000000\n205,\"Knoll <&> \"\"top\"\"\",501000,5000050\n309,Barn,502000,5000000\n";
const KNOLL: &str = "Knoll <&> \"top\"";

fn names(guards: &Value) -> Vec<&str> {
    guards.as_array().unwrap().iter().map(|guard| guard["name"].as_str().unwrap()).collect()
}

#[test]
fn a_guard_keeps_its_name_in_every_output_and_back() {
    let (folder, job) = (ground(), format!("--dem ridge.tif {ROAD} {MODEL} --range inf"));
    folder.write("sites.csv", SITES);
    let endings = ["gpkg", "geojson", "shp", "kml", "kmz", "gpx", "csv", "json"];
    for (choose, judge, flags) in [("site", "assess", ""), ("plan", "check", "--snap 60")] {
        let outputs = String::from_iter(endings.map(|ending| format!(" -o {choose}.{ending}")));
        let said = folder.run(&format!(
            "terrainguard {choose} {job} {flags} --sites sites.csv{outputs} --plot p.svg --report r.html"
        ));
        assert!(said.contains(KNOLL) && !said.contains("Mill"), "{said}");
        for picture in ["p.svg", "r.html"] {
            assert!(folder.read(picture).contains(">Knoll &lt;&amp;&gt; &quot;top&quot;<"), "{choose} {picture}");
        }
        for ending in endings {
            let (found, said) = result(
                &folder,
                &format!("{judge} --dem ridge.tif {ROAD} --guards {choose}.{ending} --target 1.5 --sides any"),
            );
            let found = if judge == "check" { &found[0] } else { &found };
            assert_eq!(
                (names(&found["guards"]), each(&found["guards"], "mast")),
                (vec![KNOLL], vec![10.0]),
                "{choose}.{ending}"
            );
            assert_says_only(&said, &[], ending);
        }
    }
    let (siting, _) = result(&folder, &format!("site --range inf {job} --sites sites.csv --name-field id"));
    assert_eq!((names(&siting["guards"]), each(&siting["guards"], "id")), (vec!["205"], vec![1.0]));
}

#[test]
fn new_guards_get_numbers_that_no_given_guard_has() {
    let (folder, job) = (ground(), format!("--dem flat.tif {ROAD} {MODEL} --range 260"));
    let (first, _) = result(&folder, &format!("site --range inf {job}"));
    assert_eq!(names(&first["guards"]), ["1", "2", "3", "4"]);
    folder.write("built.csv", "name,distance\n2,750\nDepot,1750\n");
    let (second, _) = result(&folder, &format!("site --range inf {job} --existing built.csv"));
    assert_eq!(names(&second["guards"]), ["3", "2", "4", "Depot"]);
    let (plans, _) = result(&folder, &format!("plan {job} {ROAD} --existing built.csv"));
    assert_eq!(
        [names(&plans[0]["guards"]), names(&plans[1]["guards"])],
        [["3", "2", "4", "Depot"], ["5", "2", "7", "Depot"]]
    );
}

#[test]
fn guards_of_one_name_are_told_apart_where_they_are_shown() {
    let folder = ground();
    folder.write("poles.csv", "name,distance\nPole,0\nPole,500\nHut,900\nFar,2000\n");
    let job = format!(
        "terrainguard assess --dem flat.tif {ROAD} {MODEL} --guards poles.csv --link-range 600 --report r.html 2>&1"
    );
    let said = folder.run(&job);
    assert!(said.lines().any(|line| line.trim().starts_with("Hut") && line.contains("Pole #2")), "{said}");
    assert!(said.contains("does not count: Far") && folder.read("r.html").contains(">Pole #1<"));
}
