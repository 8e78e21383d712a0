//! The benchmark's jobs, at the default effort. A change to the solver may better these costs and bounds, and must not
//! make them worse. [`siting_judged`](crate::siting_judged) pins the complete sitings of the real networks.

use std::path::Path;

use terrainguard::{Job, Raster, Siting, Status};

use crate::support::*;

fn site(dem: &Path, lines: &Path, settings: &str) -> Siting {
    let options = options(&format!("target=1.5 range=3000 sides=any {settings}"));
    Job::of_lines(&Raster::open(dem, &options).unwrap(), lines).with_options(&options).site(None).unwrap()
}

fn demo(settings: &str) -> Siting {
    site(DEMO_DEM.as_ref(), DEMO_ROUTE.as_ref(), &format!("mast=10 {settings}"))
}

fn roads_of(network: &str, settings: &str) -> Option<Siting> {
    let folder = data(&format!("networks/{network}"))?;
    Some(site(&folder.join("dem.tif"), &folder.join("roads.geojson"), &format!("mast=15 {settings}")))
}

#[track_caller]
fn assert_costs(siting: &Siting, at_most: f64, bound_at_least: f64) {
    let Siting { cost, lower_bound, covered, .. } = *siting;
    assert!(covered == 1.0 && cost <= at_most && lower_bound >= bound_at_least, "{cost}, over {lower_bound}");
}

#[track_caller]
fn assert_covers(siting: &Siting, at_least: f64, bound_at_most: f64) {
    let (covered, bound) = (siting.covered, siting.covered_bound.unwrap());
    assert!(covered >= at_least && bound <= bound_at_most, "{covered}, under {bound}");
}

#[test]
fn cameras_on_the_demo() {
    assert_costs(&demo("corridor=500 fov=60 camera-cost=0.25"), 22.5, 20.0);
    assert_costs(&demo("corridor=500 fov=30 camera-cost=1"), 54.0, 44.0);
}

#[test]
fn cameras_in_bayreuth() {
    let siting = roads_of("bayreuth", "fov=60 camera-cost=0.25");
    siting.inspect(|siting| assert_costs(siting, 44.75, siting.cost / 1.25));
}

#[test]
fn radio_on_the_demo() {
    assert_costs(&demo("corridor=500 link-range=5000 frequency=5800"), 16.0, 16.0);
    assert_costs(&demo("corridor=500 link-range=2000 frequency=900"), 21.0, 17.0);
}

#[test]
fn a_short_range_on_the_demo() {
    let siting = demo("range=13.3");
    assert_costs(&siting, 1540.0, siting.cost / 1.04);
}

#[test]
fn budgets_on_the_demo() {
    for (budget, share) in [(5, 0.6200), (8, 0.8560), (12, 0.9943)] {
        let siting = demo(&format!("corridor=1000 budget={budget}"));
        assert_covers(&siting, share, share + 2e-4);
        assert_eq!(siting.status, Status::Optimal);
    }
}

#[test]
fn a_budget_in_bayreuth() {
    roads_of("bayreuth", "budget=10").inspect(|siting| assert_covers(siting, 0.9132, 0.9220));
}

#[test]
fn a_budget_in_andorra() {
    roads_of("andorra", "budget=30").inspect(|siting| assert_covers(siting, 0.9250, siting.covered + 0.015));
}

#[test]
fn the_number_of_threads_changes_no_plan_and_no_bound() {
    for job in
        ["fov=60 camera-cost=0.25", "link-range=5000 frequency=5800", "budget=5 curve=on", "redundancy=2 share=0.3"]
    {
        let [one, three] = [1, 3].map(|threads| demo(&format!("corridor=500 {job} threads={threads}")));
        let [one, three] = [one, three].map(|own| (own.guards, own.lower_bound, own.covered_bound, own.curve));
        assert!(one == three, "{job}");
    }
}
