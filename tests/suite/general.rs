//! Masts, range and site rules in a profile.

use terrainguard::{Cover, ErrorKind, Options, Profile, Sides, Site, Status, Zone};

use crate::oracle::{Case, Post};
use crate::support::*;

/// Rough hills, in whole numbers.
fn hills(seed: u64, count: usize) -> Profile {
    let (mut rng, mut slope, mut level) = (fastrand::Rng::with_seed(seed), 0, 0);
    let height = |_| {
        slope = (slope + rng.i32(-2..=2)).clamp(-6, 6);
        level += slope;
        f64::from(level)
    };
    Profile::new((0..count).map(|k| 10.0 * k as f64).collect(), (0..count).map(height).collect()).unwrap()
}

#[test]
fn worked_cases() {
    let table: [(&str, [&[usize]; 3], usize); 3] = [
        ("", [&[0, 1, 3, 5, 7, 8], &[0, 1, 3, 5, 7], &[1, 5, 7, 8]], 3),
        ("mast=3", [&[0, 1, 5, 7, 8], &[0, 1, 5], &[1, 5, 7, 8]], 2),
        ("mast=3 range=25", [&[0, 1, 3, 5, 7, 8], &[0, 1, 3, 5, 7], &[1, 3, 5, 7, 8]], 3),
    ];
    for (settings, guards, any) in table {
        let solve = |sides: &str| indices(&plan(&worked(), &options(&format!("{settings} sides={sides}"))));
        assert_eq!(
            (["both", "forward", "backward"].map(solve), solve("any").len()),
            (guards.map(Vec::from), any),
            "{settings}"
        );
    }
}

#[test]
fn every_option_and_rule_costs_what_exhaustive_search_does() {
    let mut rng = fastrand::Rng::with_seed(20);
    for _ in 0..8000 {
        let case = Case::random(&mut rng);
        let (profile, options) = case.inputs();
        let (plan, least) = (plan(&profile, &options), case.optimum().0 as f64);
        assert_eq!((plan.status, plan.cost, plan.lower_bound), (Status::Optimal, least, least), "{case:?}");
        case.assert_valid_plan(&plan);
    }
}

#[test]
fn the_same_cases_typed_in_decimals_far_from_the_origin_cost_the_same() {
    let mut rng = fastrand::Rng::with_seed(21);
    for round in 0..6000 {
        let (case, origin) = (Case::random(&mut rng), [0, 12_345, 70_000_001][round % 3]);
        let tenths = |value: i64| format!("{value}e-1").parse().unwrap();
        let (profile, options) = case.scaled(tenths, |place| tenths(origin + place));
        let (whole, same) = case.inputs();
        let (typed, whole) = (plan(&profile, &options), plan(&whole, &same));
        let sides_blind = |plan: &terrainguard::Plan| {
            Vec::from_iter(plan.blind.iter().map(|blind| blind.side).collect::<std::collections::BTreeSet<_>>())
        };
        assert_eq!((typed.cost, sides_blind(&typed)), (whole.cost, sides_blind(&whole)), "{origin} {case:?}");
        assert_close(&[typed.covered], &[whole.covered], 1e-6);
    }
}

#[test]
fn longer_profiles_are_covered_as_the_definitions_say() {
    let mut rng = fastrand::Rng::with_seed(22);
    for seed in 0..10 {
        let profile = hills(seed, 70);
        let ground = profile.elevations().iter().zip(0..).map(|(&z, x)| (x, Some(z as i64))).collect();
        let sites = (0..30).map(|_| Post { x: rng.i64(0..70), mast: rng.i64(0..9), cost: rng.i64(1..4) }).collect();
        let case =
            Case { ground, sites: Some(sites), range: rng.bool().then_some(40), ..Case::random_model(&mut rng, 2) };
        let (profile, options) = case.inputs();
        case.assert_valid_plan(&plan(&profile, &options));
    }
}

#[test]
fn check_reports_any_layout_and_its_spare_guards_can_go_together() {
    let mut rng = fastrand::Rng::with_seed(23);
    for _ in 0..3000 {
        let case = Case { forbid: Vec::new(), spacing: None, ..Case::random(&mut rng) };
        let (profile, options) = case.inputs();
        let Some(layout) = &options.sites else { continue };
        let checked = terrainguard::check(&profile, layout, &options, None).unwrap();
        case.assert_valid_plan(&checked);
        let needed = checked.guards.iter().filter(|guard| !guard.spare && !guard.existing);
        let needed: Vec<Site> =
            needed.map(|guard| Site::at_distance(guard.distance).unwrap().with_mast(guard.mast).unwrap()).collect();
        let again = terrainguard::check(&checked.profile, &needed, &options, None).unwrap();
        assert_eq!(blind(&again), blind(&checked), "{case:?}");
        assert!(
            again.guards.iter().all(|guard| guard.existing || (!guard.spare && !guard.alone.is_empty())),
            "{case:?}"
        );
    }
}

#[test]
fn taller_masts_and_longer_ranges_never_cost_more() {
    for (seed, sides) in (0..40).zip(["both", "forward", "any", "backward"].into_iter().cycle()) {
        let cost = |mast: u32, range: u32| {
            let plan = plan(
                &hills(seed, 300),
                &options(&format!("mast={mast} range={range} target={} sides={sides}", seed % 3)),
            );
            assert!(plan.blind.is_empty() && plan.status == Status::Optimal);
            plan.cost
        };
        let costs = [cost(0, 45), cost(4, 45), cost(4, 200), cost(15, 200), cost(15, 5000)];
        assert!(costs.is_sorted_by(|a, b| a >= b) && costs[0] > costs[4], "seed {seed}: {costs:?}");
    }
}

#[test]
fn reversing_the_line_swaps_the_sides_and_keeps_the_cost() {
    for seed in 0..60 {
        let profile = hills(seed, 250);
        let reversed =
            Profile::new(profile.distances().to_vec(), profile.elevations().iter().rev().copied().collect()).unwrap();
        let settings = format!(
            "mast={} target={} range=333 min-range={} cover={}",
            seed % 7,
            seed % 2,
            seed % 3 * 12,
            ["line", "samples"][seed as usize / 30]
        );
        for (sides, swapped) in [("both", "both"), ("forward", "backward"), ("any", "any")] {
            let [there, back] = [(&profile, sides), (&reversed, swapped)]
                .map(|(profile, sides)| plan(profile, &options(&format!("{settings} sides={sides}"))));
            assert!(there.cost == back.cost && (there.covered - back.covered).abs() < 1e-9, "seed {seed} {sides}");
        }
    }
}

#[test]
fn the_general_solver_equals_the_linear_one() {
    for (seed, sides) in (0..30).zip(["both", "forward", "backward"].into_iter().cycle()) {
        let settings = format!("sides={sides} curvature={}", ["on", "off"][seed as usize % 2]);
        // A spacing of 0 changes nothing, but is a site rule.
        let [linear, general] =
            ["", "site-spacing=0"].map(|rule| plan(&hills(seed, 2000), &options(&format!("{settings} {rule}"))));
        assert!(
            linear
                .guards
                .iter()
                .map(|guard| (guard.index, guard.looks))
                .eq(general.guards.iter().map(|guard| (guard.index, guard.looks))),
            "seed {seed}"
        );
    }
}

#[test]
fn the_plan_is_the_same_on_every_run_and_any_number_of_threads() {
    let plans = [1, 1, 2, 5].map(|threads| {
        plan(&hills(1, 6000), &options(&format!("mast=10 range=900 sides=any threads={threads}"))).guards
    });
    assert!(plans.iter().all(|guards| *guards == plans[0]));
}

#[test]
fn flat_ground_takes_one_guard_for_each_range() {
    let flat = Profile::new(vec![0.0, 100_000.0], vec![0.0; 2]).unwrap();
    let counts = ["both", "forward", "any"]
        .map(|sides| plan(&flat, &options(&format!("step=1 range=2000 mast=5 sides={sides}"))).guards.len());
    assert_eq!(counts, [51, 50, 25]);
}

#[test]
fn curvature_hides_the_sea_beyond_the_horizon() {
    // With k = 1/7, an eye 10 m up sees to sqrt(2 R h / (1 - k)) = 12,192 m.
    let sea = Profile::new(vec![0.0, 20_000.0], vec![0.0; 2]).unwrap();
    for (settings, horizon) in [
        ("curvature=on", 12_192.5),
        ("curvature=on refraction=0", 11_288.1),
        ("curvature=on refraction=0.25", 13_034.4),
        ("", 20_000.0),
    ] {
        let checked = terrainguard::check(
            &sea,
            &[Site::at_distance(0.0).unwrap()],
            &options(&format!("mast=10 step=5 sides=forward {settings}")),
            None,
        )
        .unwrap();
        assert_close(&[checked.covered * 20_000.0], &[horizon], 5.0);
    }
}

#[test]
fn what_nobody_can_see_is_blind_with_its_reason() {
    let flat = |distances: &[f64]| Profile::new(distances.into(), vec![0.0; distances.len()]).unwrap();
    assert_eq!(
        blind(&plan(&flat(&[0.0, 100.0]), &options("range=30"))),
        ["0..70 backward range", "30..100 forward range"]
    );
    assert_eq!(blind(&plan(&flat(&[0.0, 10.0, 20.0]), &options("min-range=4 sides=forward"))), ["0..4 forward range"]);
    let mut rules = options("");
    rules.forbid = vec![Zone::stretch(45.0, 55.0).unwrap()];
    assert_eq!(blind(&plan(&worked(), &rules)), ["40..50 backward forbidden", "50..60 forward forbidden"]);

    let gap = Profile::with_voids(vec![0.0, 10.0, 20.0, 30.0, 40.0], vec![0.0, 1.0, f64::NAN, 3.0, 4.0]).unwrap();
    let [apart, bridged] = ["voids=gap", "voids=bridge"].map(|voids| plan(&gap, &options(voids)));
    assert_eq!(
        (indices(&apart), blind(&apart), apart.covered),
        (vec![0, 1, 3, 4], vec!["10..30 forward void".into(), "10..30 backward void".into()], 0.5)
    );
    assert_eq!((indices(&bridged), bridged.covered), (vec![0, 4], 1.0));
    assert_warns(&bridged.warnings, "bridged 1 void");
    assert_fails(terrainguard::plan(&gap, &options("voids=error"), None), "at distance 20");
}

#[test]
fn a_time_limit_gives_a_complete_plan_and_a_true_bound() {
    let profile = hills(2, 20_000);
    let [hurried, best] =
        ["time-limit=0", ""].map(|limit| plan(&profile, &options(&format!("mast=10 range=900 sides=any {limit}"))));
    assert_eq!(hurried.status, Status::Feasible);
    assert!(0.0 < hurried.lower_bound && hurried.lower_bound <= best.cost && best.lower_bound <= hurried.cost);
    let layout: Vec<Site> = hurried.guards.iter().map(|guard| Site::at_distance(guard.distance).unwrap()).collect();
    let checked = terrainguard::check(&profile, &layout, &options("mast=10 range=900 sides=any"), None).unwrap();
    assert!(checked.blind.is_empty() && checked.guards.iter().all(|guard| !guard.spare));
}

#[test]
fn progress_rises_to_one_on_the_calling_thread_and_can_cancel_at_any_call() {
    let (profile, options, here) =
        (hills(3, 3000), options("mast=10 range=900 threads=2"), std::thread::current().id());
    let mut shares = Vec::new();
    let mut listen = |share| {
        shares.push(share);
        std::thread::current().id() == here
    };
    terrainguard::plan(&profile, &options, Some(&mut listen)).unwrap();
    assert!(
        shares.is_sorted() && shares.len() > 10 && (shares[0], shares[shares.len() - 1]) == (0.0, 1.0),
        "{shares:?}"
    );
    for limit in [0.0, 0.1, 0.3, 0.6, 0.96] {
        assert_eq!(
            terrainguard::plan(&profile, &options, Some(&mut |share| share < limit)).unwrap_err().kind(),
            ErrorKind::Cancelled
        );
    }
}

#[test]
fn bad_numbers_are_refused_by_name() {
    for name in ["mast", "target", "range", "min-range", "step", "site-spacing", "time-limit", "snap"] {
        for value in ["-1", "nan", "1e308", "tall"] {
            assert_fails(Options::default().set(name, value), &format!("{name} is "));
        }
    }
    for value in [-1.0, f64::NAN] {
        assert_fails(Site::at_distance(0.0).unwrap().with_cost(value), "cost is ");
        assert_fails(Site::at_distance(0.0).unwrap().with_mast(value), "mast is ");
        let mut options = Options::default();
        options.target = value;
        assert_fails(terrainguard::plan(&worked(), &options, None), "target is ");
    }
    assert_fails(
        terrainguard::plan(&worked(), &options("range=5 min-range=6"), None),
        "min-range 6 is more than range 5",
    );
    assert_fails(terrainguard::plan(&worked(), &options("step=1e-9"), None), "the limit is 50000000");
    assert_fails(terrainguard::plan(&worked(), &options("sight=terrain"), None), "needs a raster");
    assert_fails(Options::default().set("sides", "left"), "one of both, forward, backward, any");
    assert_fails(Zone::stretch(5.0, 4.0), "the lesser first");
}

#[test]
fn a_guard_on_a_sample_serves_one_side_of_it() {
    let mut options = Options::default();
    (options.sides, options.cover) = (Sides::Both, Cover::Samples);
    let peak = Profile::new(vec![0.0, 1.0, 2.0], vec![0.0, 1.0, 0.0]).unwrap();
    assert_eq!(indices(&plan(&peak, &options)), [0, 1, 2]);
}
