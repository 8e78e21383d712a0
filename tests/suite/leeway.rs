//! How far guards may move, and where else they could stand. The judge is an assessment of the layout with one guard moved.

use terrainguard::{Job, Options, Site, SitedGuard, Siting};

use crate::build_order::site_of;
use crate::every_point::{rough_ground, wandering_line};
use crate::revising::{on_the_road, plain, road};
use crate::siting_judged::network;
use crate::support::*;

#[test]
fn leeway_ends_where_a_hundredth_is_lost_or_a_hop_breaks() {
    let leeways = |settings: &str, guards: &[Site]| {
        let options = options(&format!("mast=5 range=100 sides=any leeway=on {settings}"));
        let siting = network(&plain(), &road(1000.0)).with_options(&options).with_guards(guards).assess(None).unwrap();
        Vec::from_iter(siting.guards.iter().map(|guard| guard.leeway.unwrap_or(f64::NAN)))
    };
    let assert_within = |found: Vec<f64>, exact: &[f64]| {
        assert!(found.iter().zip(exact).all(|(&own, exact)| (0.8 * exact..*exact).contains(&own)), "{found:?}");
    };
    // Alone, a guard sees 200 m, and loses 2 m of that by moving 2 m along the road.
    assert_within(leeways("", &[on_the_road(500.0)]), &[2.0]);
    // The middle one alone sees the 100 m between the others. It loses 1 m of that only from 51 m along.
    let three = [350.0, 500.0, 650.0].map(on_the_road);
    assert_within(leeways("", &three), &[1.5, 51.0, 1.5]);
    assert_within(leeways("link-range=160", &three), &[1.5, 10.0, 1.5]);
    // A camera that looks east loses what lies behind it, and what falls out of its range.
    assert_within(leeways("fov=180", &[on_the_road(500.0).with_cameras(&[90.0]).unwrap()]), &[1.0]);
    assert!(leeways("link-range=100", &three[..2])[1].is_nan());
}

#[cfg(feature = "gdal")]
#[test]
fn a_building_beyond_all_the_sight_lines_limits_leeway() {
    let mut options = options("mast=5 sides=any leeway=on building-height=20");
    options.range = Some(2000.0);
    let shed = "POLYGON ((0 -230, 1000 -230, 1000 -260, 0 -260, 0 -230))";
    let ground = plain().with_buildings(shed, &options).unwrap();
    let siting =
        network(&ground, &road(1000.0)).with_options(&options).with_guards(&[on_the_road(500.0)]).assess(None).unwrap();
    assert!((24.0..30.0).contains(&siting.guards[0].leeway.unwrap()), "{:?}", siting.guards[0].leeway);
}

/// The same layout with one guard elsewhere, or left out.
fn changed(network: &Job, siting: &Siting, options: &Options, guard: &SitedGuard, to: Option<[f64; 3]>) -> Siting {
    let moved = to.map(|[x, y, mast]| {
        let mut moved = guard.clone();
        (moved.x, moved.y, moved.mast) = (x, y, mast);
        site_of(&moved)
    });
    let others = siting.guards.iter().filter(|other| other.id != guard.id).map(site_of);
    let mut options = options.clone();
    (options.leeway, options.site_spacing, options.corridor, options.sites, options.budget) =
        (false, None, None, None, None);
    network.with_options(&options).with_guards(&Vec::from_iter(moved.into_iter().chain(others))).assess(None).unwrap()
}

const JOBS: [&str; 6] = [
    "sides=any",
    "sides=both",
    "sides=any redundancy=2",
    "sides=any link-range=80",
    "sides=any fov=120 camera-cost=0.4",
    "sides=any margin=2 budget=3",
];

#[test]
fn a_guard_that_moves_within_its_leeway_loses_under_a_hundredth() {
    let mut moves = 0;
    for seed in 0..6 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let ground = rough_ground(&mut rng, 0.0).raster(&Options::default());
        let network = network(&ground, &[wandering_line(&mut rng, 3, 250.0, false)]);
        let options = options("mast=8 target=1.5 range=70 site-spacing=25 sides=any leeway=on");
        let siting = network.with_options(&options).site(None).unwrap();
        for guard in &siting.guards {
            for _ in 0..8 {
                let (bearing, metres) = (rng.f64() * std::f64::consts::TAU, guard.leeway.unwrap() * rng.f64().sqrt());
                let to = [guard.x + metres * bearing.sin(), guard.y + metres * bearing.cos(), guard.mast];
                let moved = changed(&network, &siting, &options, guard, Some(to));
                let blind =
                    |own: &Siting| Vec::from_iter(own.lines[0].blind.iter().map(|blind| (blind.from, blind.to)));
                let overlap =
                    |a: (f64, f64)| guard.watches.iter().map(move |b| (a.1.min(b.to) - a.0.max(b.from)).max(0.0));
                let lost: f64 = blind(&moved).into_iter().flat_map(overlap).sum();
                assert!(lost < 0.01 * guard.at_risk + 0.02, "seed {seed}: guard {} loses {lost} m at {to:?}", guard.id);
                moves += usize::from(metres > 0.1);
            }
        }
    }
    assert!(moves > 80, "{moves}");
}

#[test]
fn each_alternative_covers_what_it_says_and_among_few_sites_none_is_better() {
    let mut found = 0;
    for (seed, job) in (0..12).zip(JOBS.iter().cycle()) {
        let mut rng = fastrand::Rng::with_seed(seed);
        let ground = rough_ground(&mut rng, 0.0).raster(&Options::default());
        let lines = [wandering_line(&mut rng, 3, 160.0, false)];
        let mut options = options(&format!("mast=6 target=1 range=70 leeway=on {job}"));
        let mut beside =
            |[x, y]: [f64; 2]| [x + 20.0 * rng.f64() - 5.0, y - 20.0 * rng.f64() + 5.0, 4.0 + 6.0 * rng.f64()];
        let along = |step: usize| {
            [0, 1].map(|axis| {
                let [a, b] = [step / 6, step / 6 + 1].map(|vertex| lines[0][vertex][axis]);
                a + (b - a) * (step % 6) as f64 / 6.0
            })
        };
        let listed = Vec::from_iter((0..12).filter(|_| seed < 6).map(|step| beside(along(step))));
        let site = |&[x, y, mast]: &[f64; 3]| Site::at_point(x, y, None).unwrap().with_mast(mast).unwrap();
        options.sites = (seed < 6).then(|| listed.iter().map(site).collect());
        (options.corridor, options.site_spacing) = (Some(30.0).filter(|_| seed >= 6), Some(12.0).filter(|_| seed >= 6));
        let network = network(&ground, &lines);
        let siting = network.with_options(&options).site(None).unwrap();
        for guard in &siting.guards {
            let covered_at = |to: Option<[f64; 3]>| {
                let own = changed(&network, &siting, &options, guard, to);
                own.guards.iter().all(|guard| !guard.stranded).then_some(own.covered)
            };
            let mut places = vec![[guard.x, guard.y]];
            for other in &guard.alternatives {
                assert_close(&[other.covered], &[covered_at(Some([other.x, other.y, other.mast])).unwrap()], 2e-4);
                assert!(places.iter().all(|[x, y]| (x - other.x).hypot(y - other.y) >= 7.0), "seed {seed}");
                places.push([other.x, other.y]);
                found += 1;
            }
            assert!(guard.alternatives.len() <= 5 && guard.alternatives.is_sorted_by(|a, b| a.covered >= b.covered));
            let is_free = |[x, y, _]: &&[f64; 3]| {
                (x - guard.x).hypot(y - guard.y) >= 7.0
                    && siting.guards.iter().all(|other| (other.x, other.y) != (*x, *y))
            };
            let best = listed.iter().filter(is_free).filter_map(|&to| covered_at(Some(to))).fold(0.0, f64::max);
            let stated = guard.alternatives.first().map_or_else(|| covered_at(None).unwrap_or(0.0), |own| own.covered);
            assert!(stated >= best - 2e-4, "seed {seed}: {stated} for guard {}, and {best} can be had", guard.id);
        }
    }
    assert!(found > 100, "{found}");
}
