//! Comparing plans, on level ground where each figure can be worked out on paper, and beside assessments of each plan alone.

use fastrand::Rng;
use geo_types::polygon;
use terrainguard::{ComparedPlan, Comparison, Format, Job, Site, Target};

use crate::support::*;

/// A level road of 1 km, on which a guard sees 100 m each way.
fn road(settings: &str) -> Job {
    let lines = [line(&[[0.0, -10.0], [1000.0, -10.0]], None)];
    Job::in_memory(&grid([101, 3], 10.0, |_, _| 0.0), lines)
        .with_options(&options(&format!("mast=5 range=100 {settings}")))
}

/// Compares lists of guards on the road. Each row has a name, a distance and a mast.
fn compare(job: &Job, lists: &[&str]) -> Comparison {
    let folder = Folder::new();
    let file = |(place, rows): (usize, &&str)| {
        folder.write(&format!("{place}.csv"), format!("name,x,mast,y\n{},-10\n", rows.replace(' ', ",-10\n")))
    };
    job.compare(&Vec::from_iter(lists.iter().enumerate().map(file)), &[], None).unwrap()
}

fn guards_of(plan: &ComparedPlan) -> [String; 4] {
    [&plan.added, &plan.removed, &plan.moved, &plan.refitted].map(|names| names.join(" "))
}

#[test]
fn each_plan_is_set_beside_the_first() {
    let first = "a,100,5 b,300,5 c,500,5 d,700,5";
    let found = compare(&road("sides=any"), &[first, "a,100,5 b,350,5 d,700,8 e,950,5", "z,100,5 c,500,5", first]);
    let figures = |plan: &ComparedPlan| [plan.count as f64, plan.cost.unwrap(), plan.covered, plan.gained, plan.lost];
    // The second loses 200 to 250 and 450 to 600, and gains 850 to the end.
    let expected =
        [[4.0, 4.0, 0.8, 0.0, 0.0], [4.0, 4.0, 0.75, 0.15, 0.2], [2.0, 2.0, 0.4, 0.0, 0.4], [4.0, 4.0, 0.8, 0.0, 0.0]];
    assert_close(&found.plans.iter().flat_map(figures).collect::<Vec<_>>(), expected.as_flattened(), 1e-4);
    // A guard that has only another name is no change.
    let expected = [["", "", "", ""], ["e", "c", "b", "d"], ["", "b d", "", ""], ["", "", "", ""]];
    assert_eq!(Vec::from_iter(found.plans.iter().map(guards_of)), expected);

    let stretches = found.table("changed_lines").unwrap();
    let cell = |row, name| stretches.value(row, stretches.find(name).unwrap()).unwrap();
    let stretch = |row| {
        format!(
            "{} {:.0} {:.0}",
            cell(row, "change"),
            cell(row, "from").number().unwrap(),
            cell(row, "to").number().unwrap()
        )
    };
    assert_eq!([0, 1, 2].map(stretch), ["gained 850 1000", "lost 200 250", "lost 450 600"]);
    let report = found.to_text(Format::Html).unwrap();
    assert!(report.contains("gains 15% (150 m of line), and loses 20% (200 m of line)"), "{report}");
}

#[test]
fn what_is_gained_less_what_is_lost_is_the_difference_of_two_assessments() {
    for (seed, settings) in
        (0..12).zip(["sides=any", "sides=both", "sides=any redundancy=2", "sides=any link-range=260"].iter().cycle())
    {
        let rng = &mut Rng::with_seed(seed);
        let raster = grid([51, 21], 10.0, |_, _| 4.0 * rng.f64());
        let mut options = options(&format!("mast=6 range=220 target=1 {settings}"));
        let yard = polygon![(x: 50.0, y: -20.0), (x: 400.0, y: -40.0), (x: 300.0, y: -180.0)];
        options.targets = vec![Target::area(yard, None).unwrap()];
        options.targets.extend((0..9).map(|_| Target::point(500.0 * rng.f64(), -200.0 * rng.f64(), None).unwrap()));
        let job = Job::in_memory(&raster, [line(&[[5.0, -100.0], [495.0, -70.0]], None)]).with_options(&options);
        let (folder, plans) =
            (Folder::new(), [3, 5].map(|count| Vec::from_iter((0..count).map(|_| [rng.u32(0..500), rng.u32(0..200)]))));
        let files = [0, 1].map(|plan| {
            let rows = String::from_iter(plans[plan].iter().map(|[x, y]| format!("{x},-{y}\n")));
            folder.write(&format!("{plan}.csv"), format!("x,y\n{rows}"))
        });
        let alone = plans.map(|guards| {
            let sites =
                Vec::from_iter(guards.iter().map(|&[x, y]| Site::at_point(x.into(), -f64::from(y), None).unwrap()));
            job.with_guards(&sites).assess(None).unwrap()
        });
        let found = job.compare(&files, &["A", "B"], None).unwrap();
        let (second, difference) = (&found.plans[1], alone[1].covered - alone[0].covered);
        assert_close(
            &[second.covered, second.firm, second.gained - second.lost],
            &[alone[1].covered, alone[1].firm, difference],
            1e-9,
        );
        let has_changed =
            |point: &usize| alone[0].points[*point].reason.is_none() != alone[1].points[*point].reason.is_none();
        assert_eq!(
            found.table("changed_points").unwrap().row_count(),
            (0..9).filter(has_changed).count(),
            "seed {seed}"
        );
    }
}

#[test]
fn a_number_that_two_runs_gave_out_is_no_move() {
    // Guard 2 is moved by 20 m. Each plan has a guard 101 of its own, in place of a guard that the other has kept.
    let found = compare(&road("sides=any"), &["1,100,5 2,500,5 101,880,5", "101,120,5 2,520,5 3,900,5"]);
    assert_eq!(guards_of(&found.plans[1]), ["101 3", "1 101", "2", ""]);
}

#[test]
fn a_count_of_guards_is_never_set_beside_money() {
    let folder = Folder::new();
    let [priced, bare] = [("a.csv", "x,y,cost\n100,-10,4000\n"), ("b.csv", "x,y\n300,-10\n")]
        .map(|(name, rows)| folder.write(name, rows));
    let costs = |found: &Comparison| Vec::from_iter(found.plans.iter().map(|plan| plan.cost));
    let found = road("sides=any").compare(&[&priced, &bare], &["A", "B"], None).unwrap();
    assert_eq!(costs(&found), [Some(4000.0), None]);
    assert_warns(&found.warnings, "the masts of B have no prices");
    let report = found.to_text(Format::Html).unwrap();
    assert!(report.contains("Not all of their costs can be compared") && !report.contains("costs less"), "{report}");
    assert!(report.contains("a.csv: 1 row") && report.contains("b.csv: 1 row"), "{report}");
    assert_eq!(costs(&road("sides=any").compare(&[&bare, &bare], &[], None).unwrap()), [Some(1.0); 2]);
}

#[test]
#[cfg(all(feature = "gdal", feature = "cli"))]
fn money_in_two_currencies_is_never_ranked() {
    let folder = Folder::with_ridge();
    for (name, currency) in
        [("euro", "EUR"), ("sign", "€"), ("yen", "JPY"), ("sek", "SEK"), ("nok", "NOK"), ("bare", "none")]
    {
        let job = format!("--masts 20:900 --range 5000 --sides any --currency {currency}");
        folder.run(&format!("terrainguard site {RIDGE} {job} -o {name}.json"));
    }
    for (arguments, costs) in [
        ("euro.json sign.json yen.json", "900.0 900.0 null"),
        ("bare.json yen.json euro.json", "900.0 900.0 null"),
        ("sek.json nok.json", "900.0 null"),
        ("euro.json yen.json --currency JPY", "null 900.0"),
    ] {
        let found = folder.plans(&format!("compare {arguments}"));
        assert_eq!(Vec::from_iter(found.iter().map(|plan| plan["cost"].to_string())).join(" "), costs, "{arguments}");
    }
    folder.says("compare euro.json yen.json", 0, "yen.json is priced in JPY, and not in EUR");
}

#[test]
#[cfg(all(feature = "gdal", feature = "cli"))]
fn a_plan_that_needs_a_rejected_site_is_not_recommended() {
    let folder = Folder::new();
    folder.write_grid("ridge.asc", |_, _| 100.0);
    let job = format!("terrainguard site {RIDGE} --mast 5 --sides any --range 510");
    folder.run(&format!("{job} --sites 253,500,750,1250,1500,1750 --title First -o first.json"));
    folder.run("terrainguard site --keep first.json --reject 2 --title Second -o second.json");
    // The site at 1,500 m is rejected, and so is all within 51 m of it. A guard that is built needs nobody's consent.
    folder.run(&format!("{job} --sites 520,1540 -o near.json; {job} --sites 560,1560 -o clear.json"));
    folder.run(&format!("{job} --sites 500 --existing 1500 -o built.json"));
    for order in
        ["first.json near.json second.json clear.json", "second.json clear.json built.json near.json first.json"]
    {
        for plan in folder.plans(&format!("compare {order}")) {
            let is_barred = plan["name"] == "first.json" || plan["name"] == "near.json";
            assert_eq!(plan["rejected"].to_string(), if is_barred { r#"["2"]"# } else { "[]" }, "{plan}");
        }
    }
    let warning = "first.json: 1 guard is within 51 m of a site that another plan has rejected: 2";
    folder.says("compare first.json second.json --report both.html", 0, warning);
    let report = folder.read("both.html");
    for words in [
        "first.json needs a site that was rejected. That leaves second.json, which covers 100% with 3 guards",
        "<title>2 plans compared",
        ">Second<",
        "3 × mast of 5 m",
    ] {
        assert!(report.contains(words), "{words}");
    }
    folder.run("terrainguard compare first.json clear.json --report untitled.html");
    assert!(folder.read("untitled.html").contains("<title>2 plans compared"));
}

#[test]
fn what_is_lost_and_what_stays_covered_add_up() {
    // The last guard is moved from 900 m to 876.5 m, so the last 23.5 m are lost.
    let rest = "a,100,5 b,300,5 c,500,5 d,700,5";
    let found = compare(&road("sides=any"), &[&format!("{rest} e,900,5"), &format!("{rest} e,876.5,5")]);
    let report = found.to_text(Format::Html).unwrap();
    assert!(report.contains(">97.6%<") && report.contains("loses 2.4%"), "{report}");
}

#[test]
fn what_cannot_be_compared_is_refused() {
    let (folder, job) = (Folder::new(), road(""));
    let plan = folder.write("plan.csv", "x,y\n100,-10\n");
    assert_fails(job.compare(&[&plan], &[], None), "from 2 to 50");
    assert_fails(job.compare(&[&plan, &plan], &["one"], None), "2 plans, and 1 names");
    assert_fails(job.compare(&[&plan, &folder.path("gone.csv")], &[], None), "gone.csv");
    assert_fails(road("budget=3").compare(&[&plan, &plan], &[], None), "budget makes no sense");
    assert_fails(job.compare(&[&plan, &plan], &[], Some(&mut |_| false)), "cancelled");
    let twice = job.compare(&[&plan, &plan], &["A", "A"], None).unwrap();
    assert_eq!([&twice.plans[0].name, &twice.plans[1].name], ["A #1", "A #2"]);
    assert_fails(twice.to_text(Format::Svg), "a comparison is saved as");
}

#[test]
fn a_revised_plans_report_says_what_has_changed() {
    let mut options = options("mast=5 range=100 sides=any reject=b");
    let at = |x: f64, name: &str| Site::at_point(x, -10.0, None).unwrap().named(name);
    (options.keep, options.sites) = (vec![at(100.0, "a"), at(300.0, "b")], Some(vec![at(450.0, "c")]));
    let report = road("").with_options(&options).site(None).unwrap().to_text(Format::Html).unwrap();
    for words in [
        "The earlier plan had 2 guards. Judged as this one is, it covers 40%.",
        "This plan gains 15% (150 m of line), and loses 15% (150 m of line). It adds 1 guard and removes 1 guard.",
        "None could stand within 10 m of a site that was rejected: b.",
    ] {
        assert!(report.contains(words), "{words}\n{report}");
    }
    options.keep[0] = at(295.0, "a");
    let beside_it = road("").with_options(&options).site(None).unwrap();
    assert_warns(&beside_it.warnings, "1 kept guard stands within 10 m of a rejected one, and stays there: guard a");
    assert!(!road("sides=any").site(None).unwrap().to_text(Format::Html).unwrap().contains("earlier plan"));
}

#[cfg(all(feature = "cli", feature = "gdal"))]
#[test]
fn the_command_judges_saved_plans_by_the_first_ones_job() {
    let folder = Folder::new();
    folder.write_grid("ridge.asc", |_, _| 100.0);
    let job = format!("terrainguard site {RIDGE} --mast 5 --sides any --sites 253,500,750,1250,1500,1750");
    folder.run(&format!("{job} --range 510 -o far.gpkg; {job} --range 255 -o near.json; terrainguard site --keep far.gpkg --reject 2 -o next.kmz"));
    let compared = |arguments: &str| -> serde_json::Value {
        serde_json::from_str(&folder.run(&format!("terrainguard compare {arguments} --json"))).unwrap()
    };
    // Two guards at 500 and 1,500 m see all with a range of 510, and 51% with 255, which takes four.
    let found = compared("near.json far.gpkg");
    assert_close(
        &[each(&found["plans"], "count"), each(&found["plans"], "covered")].concat(),
        &[4.0, 2.0, 1.0, 0.51],
        1e-3,
    );
    assert_close(&each(&found["plans"], "lost"), &[0.0, 0.49], 1e-3);
    let expected = serde_json::json!([{"option": "range", "values": ["255", "510"], "judged_by": "255"}]);
    assert_eq!(found["differences"], expected);
    // Both have guards numbered 1 and 2, which have nothing to do with each other.
    let names = |plan: &serde_json::Value| ["added", "removed", "moved"].map(|key| plan[key].to_string());
    assert_eq!(names(&found["plans"][1]), [r#"["1","2"]"#, r#"["1","2","3","4"]"#, "[]"]);
    for arguments in ["far.gpkg near.json", "near.json far.gpkg --job far.gpkg", "near.json far.gpkg --range 510"] {
        assert_close(&each(&compared(arguments)["plans"], "covered"), &[1.0, 1.0], 1e-3);
    }
    assert_eq!(names(&compared("far.gpkg next.kmz")["plans"][1]), [r#"["101","102"]"#, r#"["2"]"#, "[]"]);

    let printed =
        folder.run("terrainguard compare near.json far.gpkg -o all.gpkg -o all.csv -o all.json --report all.html");
    assert!(printed.contains("their own jobs have range 255 | 510; all are judged with 255"), "{printed}");
    assert!(folder.read("all.csv").starts_with("name,count,cost,covered,") && folder.path("all.gpkg").exists());
    folder.says("compare near.json far.gpkg -o far.gpkg", 1, "would overwrite the input");
    folder.write("built.csv", "distance\n900\n");
    folder.run(&format!("{job} --range 510 --existing built.csv -o later.gpkg"));
    folder.says("compare near.json later.gpkg -o built.csv", 1, "would overwrite the input");

    for arguments in
        ["near.json far.gpkg", "near.json far.gpkg --job later.gpkg", "later.gpkg near.json --existing none"]
    {
        let printed = folder.run(&format!("terrainguard compare {arguments} --report again.html"));
        let report = folder.read("again.html");
        let command = report.split_once("<pre id=\"command\">").unwrap().1.split_once("</pre>").unwrap().0;
        let command = roxmltree::Document::parse(&format!("<pre>{command}</pre>")).map(|pre| {
            String::from_iter(pre.descendants().filter(|node| node.is_text()).filter_map(|node| node.text()))
        });
        assert_eq!(folder.run(&command.unwrap()), printed);
    }
    folder.says("compare near.json far.gpkg -o all.kml", 2, "a comparison is saved as");
    folder.says("compare near.json all.json", 1, "is a comparison");
}
