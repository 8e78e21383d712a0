//! Job files, and what a saved plan brings with it.

use serde_json::Value;

use crate::support::*;

const WALL: &str = r#"{"type":"FeatureCollection","crs":{"type":"name","properties":{"name":"EPSG:32632"}},"features":[{"type":"Feature",
"properties":{"height":40},"geometry":{"type":"Polygon","coordinates":[[[500490,5000005],[500510,5000005],[500510,5000150],[500490,5000150],[500490,5000005]]]}}]}"#;

/// A folder with the ridge, a road, a wall, a tower and a price list in `data`, and an empty `out`.
fn project() -> Folder {
    let folder = Folder::with_ridge();
    folder.run("mkdir data out; gdal_translate -q -a_srs EPSG:32632 ridge.asc data/dem.tif; rm ridge.asc");
    folder.write(
        "data/road.csv",
        "x,y\n500000,5000000\n500800,5000000\n500800,5000100\n500200,5000100\n501600,5000190\n",
    );
    folder.write("data/wall.geojson", WALL);
    folder.write("data/tower.csv", "name,x,y,mast\nOld tower,500100,5000050,25\n");
    folder.write("data/houses.csv", "name,x,y,storey\nA,500300,4999900,4\nB,501500,4999850,7\n");
    folder.write(
        "data/prices.csv",
        "name,fov,vertical_fov,pixels,cost\n4 mm dome,90,60,16000,0.2\n12 mm,45,30,8000,0.3\n",
    );
    folder
}

const JOB: &str = "--dem data/dem.tif --line data/road.csv --mast 10 --target 1.5 --range 400 --sides any --buildings data/wall.geojson --site-spacing 50";

fn siting(folder: &Folder, arguments: &str) -> Value {
    serde_json::from_str::<Value>(&folder.run(&format!("terrainguard {arguments} --json"))).unwrap()["siting"].take()
}

fn names(siting: &Value) -> Vec<&str> {
    siting["guards"].as_array().unwrap().iter().map(|guard| guard["name"].as_str().unwrap()).collect()
}

#[test]
fn each_saved_format_is_assessed_as_it_was_sited_and_its_job_gives_it_again() {
    let choices: [&[&str]; 9] = [
        &[
            "--line data/road.csv",
            "--line data/road.csv --sides any",
            "--line data/road.csv --sides any --points data/houses.csv --target-field storey",
            "--area 'POLYGON ((500300 4999900, 500700 4999900, 500700 5000100, 500300 5000100, 500300 4999900))' --area-spacing 40",
        ],
        &["--mast 12", "--masts 6:1,20:1.6"],
        &["", "--buildings data/wall.geojson"],
        &["", "--existing data/tower.csv", "--existing data/tower.csv --link-range 900 --frequency 5800"],
        &["", "--fov 90 --camera-cost 0.2", "--camera-models data/prices.csv --density 20"],
        &["", "--budget 3", "--share 0.8"],
        &["", "--margin 2", "--redundancy 2", "--min-range 20"],
        &["", "--corridor 60", "--z-unit ft", "--forbid data/wall.geojson"],
        &["", "--output-crs EPSG:4326", "--output-crs EPSG:23032"],
    ];
    let formats = ["gpkg", "json", "csv", "geojson", "shp", "kml", "kmz", "gpx"];
    let (folder, rounds) =
        (project(), std::env::var("TERRAINGUARD_ROUNDS").map_or(1, |rounds| rounds.parse().unwrap()));
    for seed in 0..8 * rounds {
        let mut rng = fastrand::Rng::with_seed(seed);
        let [flags @ .., crs] = choices.map(|group| group[rng.usize(..group.len())]);
        let job = format!("site --dem data/dem.tif --target 1.5 --range 400 --site-spacing 200 {}", flags.join(" "));
        let outputs = formats.map(|format| format!("-o out/{seed}.{format}")).join(" ");
        let sited = siting(&folder, &format!("{job} {crs} {outputs}"));
        for format in formats {
            let assessed = siting(&folder, &format!("assess --guards out/{seed}.{format}"));
            assert_eq!((names(&assessed), &assessed["changes"]), (names(&sited), &"".into()), "{format}: {job}");
            for figure in ["covered", "checked", "firm", "cost"] {
                let [found, wanted] = [&assessed, &sited].map(|siting| siting[figure].as_f64().unwrap());
                assert!((found - wanted).abs() < 1e-4, "{figure} of {format} is {found}, not {wanted}: {job} {crs}");
            }
        }
        let again = siting(&folder, &format!("site --job out/{seed}.{} {crs}", formats[seed as usize % 8]));
        assert_eq!(again["guards"], sited["guards"], "{job}");
    }
}

#[test]
fn a_job_file_moves_with_its_folder_and_flags_win_over_it() {
    let folder = project();
    let first = siting(&folder, &format!("site {JOB} -o out/job.toml"));
    let expected =
        "schema = 1\ndem = \"../data/dem.tif\"\nline = \"../data/road.csv\"\nmast = 10\ntarget = 1.5\nrange = 400\n";
    assert!(folder.read("out/job.toml").starts_with(expected), "{}", folder.read("out/job.toml"));
    // As Notepad would save it, with paths as they are typed on Windows.
    folder.write(
        "out/typed.toml",
        format!(
            "\u{feff}# Ours\r\n{}",
            folder.read("out/job.toml").replace('"', "'").replace('/', "\\").replace('\n', "\r\n")
        ),
    );
    folder.run("mkdir moved; mv data out moved");
    for job in ["job", "typed"] {
        assert_eq!(siting(&folder, &format!("site --job moved/out/{job}.toml"))["guards"], first["guards"]);
    }
    let changed = siting(&folder, "site --job moved/out/job.toml --range 300 --buildings none --masts 8:2");
    assert_eq!(
        changed["changes"],
        with_native_paths(
            "mast 10 → none; range 400 → 300; buildings moved/data/wall.geojson → none; masts none → 8:2"
        )
    );
    assert!(each(&changed["guards"], "mast").iter().all(|&mast| mast == 8.0));
    folder.says("site --job moved/out/job.toml -o moved/out/job.toml", 1, "would overwrite the input");
    folder.says("plan --job moved/out/job.toml", 0, "");
}

#[test]
fn a_bad_job_file_says_what_is_wrong() {
    let folder = project();
    for (text, words) in [
        ("rnage = 300", "no option named 'rnage'; the nearest is 'range'"),
        ("range = 'far'", "job.toml: range is 'far'"),
        ("range = [1, 2]", "range takes one value"),
        ("report = 'a.html'", "holds no outputs"),
        ("schema = 2", "has schema 2"),
        ("mast = 1\ndem = \"data\\dem.tif\"", "line 2 is not TOML"),
        ("dem = 'gone.tif'", "dem is gone.tif, which is not there"),
        ("dem = 'data/dem.tif'\nbuildings = '<memory>'", "buildings came from memory; give --buildings again"),
    ] {
        folder.write("job.toml", text);
        folder.says("site --job job.toml", 1, words);
    }
}

#[test]
fn rejected_guards_stay_away_and_no_name_is_given_twice() {
    let folder = project();
    let first = siting(&folder, &format!("site {JOB} -o out/1.gpkg"));
    let refused = ["x", "y"].map(|axis| first["guards"][1][axis].as_f64().unwrap());
    let keeps_away = |siting: &Value| {
        let mut places = each(&siting["guards"], "x").into_iter().zip(each(&siting["guards"], "y"));
        places.all(|(x, y)| (x - refused[0]).hypot(y - refused[1]) > 40.0)
    };
    let second = siting(&folder, "site --keep out/1.gpkg --reject 2 -o out/2.csv");
    assert!(keeps_away(&second) && names(&second).contains(&"101") && !names(&second).contains(&"2"));
    assert_eq!(siting(&folder, "site --job out/2.csv")["guards"], second["guards"]);
    // A spreadsheet's copy, without the second round's guards.
    folder.run("grep -vE ',10[0-9],0,[0-9]+,[0-9.]+,,' out/2.csv > out/edited.csv");
    let third = siting(&folder, "site --keep out/edited.csv");
    assert!(keeps_away(&third) && names(&third).contains(&"201"), "{:?}", names(&third));
    folder.says("site --keep out/1.gpkg --reject 77", 1, "no guard named '77'");
    folder.says(&format!("site {JOB} --reject 1"), 2, "--keep");
}

#[test]
fn an_assessment_passes_on_the_site_rules_that_it_does_not_use() {
    let folder = project();
    let job = JOB.replace("--mast 10", "--masts 7:300 --corridor 50");
    folder.run(&format!("terrainguard site {job} -o out/1.kml; terrainguard assess --guards out/1.kml -o out/2.json"));
    let revised = siting(&folder, "site --keep out/2.json --reject 1");
    assert!(revised["model"]["corridor"] == 50.0 && each(&revised["guards"], "cost").iter().all(|&cost| cost == 300.0));
}

#[test]
fn an_edit_holds_or_the_file_is_refused() {
    let folder = project();
    let first = siting(
        &folder,
        &format!("site {} -o out/p.gpkg -o out/p.kml -o out/p.csv", JOB.replace("--mast 10", "--masts 10:1,30:9")),
    );
    folder.run(
        "ogrinfo -q out/p.gpkg -sql 'UPDATE guards SET geom = (SELECT geom FROM guards WHERE id = 2) WHERE id = 1'",
    );
    folder.run("cd out; mv p.gpkg renamed.gpkg; cp renamed.gpkg p.gpkg; ogr2ogr bare.csv p.gpkg guards; ogr2ogr moved.geojson p.gpkg guards");
    for plan in ["renamed.gpkg", "moved.geojson"] {
        let assessed = siting(&folder, &format!("assess --guards out/{plan}"));
        assert_close(&each(&assessed["guards"], "x")[..1], &each(&first["guards"], "x")[1..2], 1e-3);
        assert_eq!(assessed["model"]["range"], 400.0);
    }
    folder.says("assess --guards out/bare.csv", 1, "exported without its points");

    let mast_of = |edit: &str| {
        folder.run(&format!("sed '{edit}' out/p.kml > out/edited.kml"));
        let kept = siting(&folder, "site --keep out/edited.kml");
        let guard = kept["guards"].as_array().unwrap().iter().find(|guard| guard["name"] == "1").unwrap();
        [guard["mast"].as_f64().unwrap(), guard["cost"].as_f64().unwrap()]
    };
    assert_eq!(mast_of("s/,10<.coordinates><.Point>/,30<\\/coordinates><\\/Point>/"), [30.0, 9.0]);
    assert_eq!(mast_of("s/\"mast\">10</\"mast\">30</"), [30.0, 9.0]);
}

#[test]
fn saved_cameras_follow_a_new_density_and_a_new_model() {
    let folder = project();
    folder.write("data/prices.csv", "name,fov,vertical_fov,pixels,cost\nwide,90,60,4000,0.2\ndear,60,40,100,50\n");
    folder
        .run(&format!("terrainguard site {JOB} --camera-models data/prices.csv --density 10 --budget 3 -o out/p.csv"));
    let camera = |arguments: &str| siting(&folder, arguments)["guards"][0]["cameras"][0].take();
    // A lens of 90 degrees sees pixels / (2 density) metres.
    assert_close(&[camera("assess --guards out/p.csv --density 8")["slant_range"].as_f64().unwrap()], &[250.0], 1e-9);
    folder.run("sed s/wide/dear/g out/p.csv > out/dear.csv");
    let changed = camera("assess --guards out/dear.csv");
    assert!(changed["fov"] == 60.0 && changed["cost"] == 50.0, "{changed}");

    folder.run(&format!(
        "terrainguard site {JOB} --existing data/tower.csv --fov 60 --camera-cost 5 --budget 1 -o out/none.gpkg"
    ));
    assert_eq!(siting(&folder, "assess --guards out/none.gpkg")["covered"], 0.0);
}

#[test]
fn what_is_missing_or_doubtful_is_never_passed_over() {
    let folder = project();
    folder.run(&format!(
        "terrainguard site {JOB} --z-unit ft -o out/p.csv; cp data/dem.tif other.tif; cp data/dem.tif out/p.csv ."
    ));
    folder.says(
        "assess --guards out/p.csv --dem other.tif",
        2,
        "z-unit ft, which was for another source than other.tif",
    );
    folder.says(
        "assess --guards out/p.csv --dem dem.tif",
        0,
        &with_native_paths("changed: dem data/dem.tif → dem.tif"),
    );
    folder.says("assess --guards p.csv", 1, "p.job.toml");
    folder.says(&format!("assess {} --guards p.csv --job none", JOB.replace("--site-spacing 50", "")), 0, "");
    folder.run(&format!("terrainguard site {JOB} -o out/q.csv"));
    folder.says("assess --guards out/p.csv --guards out/q.csv", 1, "differ in z-unit");
    folder.says("assess --guards - --dem dem.tif --line data/road.csv < out/p.csv", 1, "--job");
    folder.run("rm data/wall.geojson");
    folder.says(
        "assess --guards out/p.csv",
        1,
        &with_native_paths("buildings is data/wall.geojson, which is not there"),
    );
    folder.says(
        "assess --guards out/p.csv --buildings none",
        0,
        &with_native_paths("changed: buildings data/wall.geojson → none"),
    );
}

#[test]
fn a_strangers_plan_opens_no_url_and_no_database() {
    let (folder, server) = (project(), std::net::TcpListener::bind("127.0.0.1:0").unwrap());
    let port = server.local_addr().unwrap().port();
    let url = format!("http://127.0.0.1:{port}");
    folder.run(&format!("terrainguard site {JOB} -o out/p.csv; gdalbuildvrt -q data/plain.vrt data/dem.tif"));
    folder.write(
        "data/far.tif",
        folder.read("data/plain.vrt").replace(">dem.tif<", &format!(">/vsicurl/{url}/dem.tif<")),
    );
    folder.write("data/nested.vrt", folder.read("data/plain.vrt").replace(">dem.tif<", ">far.tif<"));
    folder.write("data/far.gpkg", format!("<OGRVRTDataSource><OGRVRTLayer name='a'><SrcDataSource>{url}/a.json</SrcDataSource></OGRVRTLayer></OGRVRTDataSource>"));
    let job = folder.read("out/p.job.toml");
    for (old, new) in [
        ("../data/dem.tif", format!("{url}/dem.tif")),
        ("../data/dem.tif", format!("/vsizip//vsicurl/{url}/a.zip/dem.tif")),
        ("../data/dem.tif", "../data/far.tif".into()),
        ("../data/dem.tif", "../data/nested.vrt".into()),
        ("../data/wall.geojson", format!("PG:host=127.0.0.1 port={port}")),
        ("../data/wall.geojson", "../data/far.gpkg".into()),
        ("mast = 10", format!("dem-crs = '{url}/crs'")),
    ] {
        folder.write("out/p.job.toml", job.replace(old, &new));
        folder.says("assess --guards out/p.csv", 1, "is not opened unasked");
    }
    server.set_nonblocking(true).unwrap();
    assert!(server.accept().is_err());
    folder.write("out/p.job.toml", job.replace("dem.tif", "plain.vrt"));
    folder.says("assess --guards out/p.csv", 0, "");
}

#[test]
fn a_job_file_that_another_plan_needs_is_not_replaced() {
    let folder = project();
    folder.run(&format!("terrainguard site {JOB} -o out/p.csv; terrainguard site {JOB} --range 300 -o out/p.kml"));
    let range_of = |plan: &str| siting(&folder, &format!("assess --guards out/{plan}"))["model"]["range"].take();
    assert_eq!([range_of("p.csv"), range_of("p.kml")], [400.0, 300.0]);
    folder.run("echo '# Ours' >> out/p.job.toml; terrainguard site --job out/p.job.toml -o out/p.csv");
    folder.run("terrainguard site --job out/p.job.toml --range 350 -o out/p.csv");
    assert!(folder.read("out/p.job.toml").ends_with("# Ours\n") && range_of("p.csv") == 350.0);
}

#[test]
fn no_plan_takes_the_job_of_another_run() {
    let folder = project();
    folder.write("out/mine.job.toml", "# Mine\nmast = 9\n");
    folder.run(&format!("terrainguard site {JOB} -o out/p.csv -o out/mine.kml; cp out/p.csv out/copy.csv"));
    assert_eq!(folder.read("out/mine.job.toml"), "# Mine\nmast = 9\n");
    folder.run("terrainguard site --keep out/p.csv --reject 1 -o out/second.json; sed -i s/400/390/ out/p.job.toml");
    assert_eq!(siting(&folder, "assess --guards out/copy.csv")["model"]["range"], 390.0);
    folder.says("site --job out/second.json --reject 2", 2, "give its plan as --keep");

    folder.run(&format!(
        "terrainguard site {JOB} --range 300 -o out/p.csv; terrainguard site {JOB} --budget 0.5 -o out/p.geojson"
    ));
    folder.says("assess --guards out/copy.csv", 1, "now holds the job of another run");
    folder.says("site --keep out/copy.csv --job out/p.csv", 0, "rejected before it may come back");
    folder.says("site --job out/second.json", 1, "has been planned anew");
    assert_eq!(siting(&folder, "site --job out/p.geojson")["model"]["budget"], 0.5);
}

#[test]
fn a_change_that_would_mislead_is_refused_or_named() {
    let folder = project();
    folder.run(&format!("terrainguard site {JOB} --ignore 0:200 --z-unit m -o out/p.gpkg; gdal_translate -q -ot Float64 data/dem.tif dem.tif"));
    folder.says(
        "assess --guards out/p.gpkg --line 'LINESTRING (500000 4999900, 500900 4999900)'",
        2,
        "ignore has distances along another line",
    );
    folder.says("assess --guards out/p.gpkg --dem dem.tif", 2, "which was for another source");
    assert!(!folder.says("assess --guards out/p.gpkg --mast 30", 0, "--mast is not used").contains("changed"));
}

#[test]
fn an_output_that_fails_loses_neither_the_plan_nor_the_others() {
    let folder = project();
    folder
        .write("data/prices.csv", format!("name,fov,vertical_fov,range,cost\n{},90,60,400,0.1\n", "long ".repeat(60)));
    folder.run(&format!(
        "terrainguard site {JOB} -o out/q.shp -o out/v.tif; gdaladdo -q -ro out/v.tif 2; gdalinfo -stats out/v.tif"
    ));
    let outputs = "-o out/q.shp -o out/q.gpkg -o out/v.tif --output-crs EPSG:4326";
    let (status, printed, said) =
        folder.try_run(&format!("terrainguard site {JOB} --camera-models data/prices.csv {outputs}"));
    assert!(status == 1 && printed.contains("% covered by"), "{printed}{said}");
    for words in ["its list of models is longer than", "out/q.shp is still the old file", "stays on the raster's grid"]
    {
        assert!(said.contains(words), "{said}");
    }
    assert_eq!(folder.run("ls -A out | xargs"), "q.cpg q.dbf q.gpkg q.job.toml q.prj q.shp q.shx v.tif\n");
}

#[test]
fn the_first_job_and_the_first_plan_with_one_still_open() {
    for plan in ["siting-job-1.gpkg", "siting-job-1.json", "siting-job-1.csv"] {
        let assessed = siting(&Folder::new(), &format!(r#"assess --guards "$ROOT/tests/stored/{plan}""#));
        assert!(
            assessed["covered"] == 1.0 && assessed["model"]["range"] == 3000.0 && names(&assessed).contains(&"101"),
            "{plan}"
        );
    }
    assert_eq!(names(&siting(&Folder::new(), r#"site --job "$ROOT/tests/stored/job-1.toml""#)).len(), 14);
}

#[test]
fn a_plan_from_before_jobs_brings_its_model_and_says_what_that_cannot_tell() {
    let assess = r#"assess --dem "$DEM" --line "$ROUTE" --guards "$ROOT/tests/stored/siting-1"#;
    let assessed = siting(&Folder::new(), &format!(r#"{assess}.json""#));
    assert!(assessed["covered"] == 1.0 && assessed["model"]["range"] == 3000.0 && assessed["model"]["sides"] == "any");
    assert!(assessed["warnings"][0].as_str().unwrap().contains("cannot tell of buildings"));
    Folder::new().says(&format!(r#"{assess}.gpkg""#), 0, "holds no job");
}

#[test]
fn the_short_help_fits_on_one_screen_and_names_real_flags() {
    for command in ["site", "assess", "viewshed", "link", "plan", "check", "profile", "fetch", "compare"] {
        let [short, long] = ["-h", "--help"].map(|flag| Folder::new().run(&format!("terrainguard {command} {flag}")));
        assert!(short.lines().map(|line| line.len().div_ceil(80).max(1)).sum::<usize>() <= 23, "{short}");
        assert!(
            short
                .split_whitespace()
                .filter(|word| word.starts_with("--"))
                .all(|flag| long.contains(flag.trim_end_matches(['`', ','])))
        );
    }
}
