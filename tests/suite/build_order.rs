//! The order of building, and the bill.

use terrainguard::{CameraModel, Options, Site, SitedGuard, Siting};

use crate::every_point::{rough_ground, wandering_line};
use crate::revising::{level, on_the_road, plain, road};
use crate::siting_judged::network;
use crate::support::*;

fn assess(guards: &[Site], options: &Options) -> Siting {
    let mut options = options.clone();
    options.site_spacing = None;
    network(&plain(), &road(1000.0)).with_options(&options).with_guards(guards).assess(None).unwrap()
}

fn turns(siting: &Siting) -> Vec<usize> {
    siting.guards.iter().map(|guard| guard.build_order.unwrap_or(0)).collect()
}

/// A guard as it could be given again.
pub fn site_of(guard: &SitedGuard) -> Site {
    let site = Site::at_point(guard.x, guard.y, None).unwrap().named(&guard.name);
    let azimuths = Vec::from_iter(guard.cameras.iter().map(|camera| camera.azimuth));
    site.with_mast(guard.mast).unwrap().with_cost(guard.cost).unwrap().with_cameras(&azimuths).unwrap()
}

#[test]
fn the_most_for_its_cost_is_built_first() {
    // They see 150 m for 1, 200 m for 1, 200 m for 4, and 200 m for 1.25 of which the second sees 120.
    let guards = [(50.0, 1.0), (400.0, 1.0), (800.0, 4.0), (480.0, 1.25)];
    let siting = assess(&guards.map(|(x, cost)| on_the_road(x).with_cost(cost).unwrap()), &level(""));
    assert_eq!(turns(&siting), [2, 1, 4, 3]);
    let covered = Vec::from_iter(siting.guards.iter().map(|guard| guard.covered_when_built.unwrap()));
    assert_close(&covered, &[0.35, 0.2, 0.63, 0.43], 1e-6);
}

#[test]
fn relays_are_built_toward_the_guard_that_is_worth_it() {
    // Bare masts lead west to a camera that sees 20 m, and east to one that sees 100 m.
    let mut options = level("link-range=241 fov=60");
    options.gateway = Some(vec![on_the_road(500.0)]);
    let camera = |x| on_the_road(x).with_cameras(&[270.0]).unwrap();
    let guards = [on_the_road(260.0), camera(20.0), on_the_road(740.0), camera(980.0)];
    assert_eq!(turns(&assess(&guards, &options)), [3, 4, 1, 2, 0]);
}

/// Each part of the plan is assessed afresh, with each guard that could have been the next.
#[test]
fn no_guard_that_could_have_been_next_gains_more_for_its_cost() {
    let jobs = [
        "sides=any masts=3:1,7:1.5",
        "sides=both",
        "sides=any redundancy=2",
        "sides=any link-range=70",
        "sides=any fov=90 camera-cost=0.4 link-range=90",
        "sides=any margin=2 budget=4",
    ];
    let mut compared = 0;
    for (seed, job) in (0..18).zip(jobs.iter().cycle()) {
        let mut rng = fastrand::Rng::with_seed(seed);
        let (ground, lines) =
            (rough_ground(&mut rng, 0.0).raster(&Options::default()), [wandering_line(&mut rng, 3, 250.0, false)]);
        let mut options = options(&format!("mast=4 target=1 range=60 site-spacing=30 {job}"));
        let ends = [lines[0][0], lines[0][2]].map(|[x, y]| Site::at_point(x, y, None).unwrap().with_mast(9.0).unwrap());
        if seed >= 6 && options.fov.is_none() {
            options.existing = vec![ends[1].clone()];
        }
        options.gateway = options.link_range.map(|_| vec![ends[0].clone()]).filter(|_| options.fov.is_none());
        let (network, siting) =
            (network(&ground, &lines), network(&ground, &lines).with_options(&options).site(None).unwrap());
        (options.site_spacing, options.budget, options.masts) = (None, None, Vec::new());
        let mut order = Vec::from_iter(siting.guards.iter().filter(|guard| !guard.existing));
        order.sort_by_key(|guard| guard.build_order);
        assert!(order.iter().zip(1..).all(|(guard, turn)| guard.build_order == Some(turn)), "seed {seed}");

        // The share, if all of these are connected.
        let covered = |built: &[&SitedGuard]| {
            let own = network
                .with_options(&options)
                .with_guards(&Vec::from_iter(built.iter().map(|guard| site_of(guard))))
                .assess(None)
                .ok()?;
            own.guards.iter().all(|guard| guard.existing || !guard.stranded).then_some(own.covered)
        };
        let cost = |guard: &SitedGuard| guard.cost + guard.cameras.iter().map(|camera| camera.cost).sum::<f64>();
        for (turn, guard) in order.iter().enumerate() {
            let (before, after) = (covered(&order[..turn]).unwrap(), covered(&order[..=turn]).unwrap());
            assert_close(&[guard.covered_when_built.unwrap()], &[after], 1e-4);
            for other in &order[turn + 1..] {
                let Some(instead) = covered(&[&order[..turn], &[other]].concat()) else { continue };
                assert!(
                    (instead - before) / cost(other) <= (after - before) / cost(guard) + 1e-4,
                    "seed {seed}, turn {turn}"
                );
                compared += 1;
            }
        }
    }
    assert!(compared > 100, "{compared}");
}

#[test]
fn the_bill_has_all_that_is_bought_and_nothing_that_exists() {
    let mut options = level("");
    options.camera_models =
        [("dome", 280.0), ("bullet", 620.5)].map(|(name, cost)| CameraModel::new(name, 60.0, cost)).into();
    let with = |site: Site, models: &[&str]| {
        models.iter().zip([90.0, 270.0]).fold(site, |site, (model, azimuth)| {
            let mut camera = terrainguard::GivenCamera::new(azimuth);
            camera.model = Some((*model).into());
            site.and_camera(camera).unwrap()
        })
    };
    let mast = |x, height, cost| on_the_road(x).with_mast(height).unwrap().with_cost(cost).unwrap();
    options.existing = vec![with(mast(900.0, 30.0, 5000.0), &["dome"])];
    let guards = [
        with(mast(100.0, 9.0, 1900.0), &["dome", "bullet"]),
        with(mast(300.0, 6.0, 1200.0), &["dome"]),
        with(mast(500.0, 6.0, 1200.0), &["dome"]),
        mast(700.0, 6.0, 1500.0),
    ];
    let siting = assess(&guards, &options);
    assert_eq!(
        Vec::from_iter(siting.bill.iter().map(|line| (&*line.item, line.count, line.unit_cost, line.cost))),
        [
            ("mast of 6 m", 2, 1200.0, 2400.0),
            ("mast of 6 m", 1, 1500.0, 1500.0),
            ("mast of 9 m", 1, 1900.0, 1900.0),
            ("camera: bullet", 1, 620.5, 620.5),
            ("camera: dome", 3, 280.0, 840.0),
        ]
    );
    assert_eq!(siting.cost, 7260.5);
}
