//! A siting is the assessment of its plan: `site` and `assess` mean the same by "seen", "connected" and "covered".

use fastrand::Rng;
use terrainguard::{Job, Options, Site, SitedGuard, Siting, Status};

use crate::equipment::{at, model, road};
use crate::support::*;

fn sites_of<'a>(guards: impl IntoIterator<Item = &'a SitedGuard>) -> Vec<Site> {
    guards.into_iter().map(|guard| Site::at_point(guard.x, guard.y, None).unwrap()).collect()
}

fn stranded(siting: &Siting) -> Vec<f64> {
    siting.guards.iter().filter(|guard| guard.stranded).map(|guard| guard.x).collect()
}

#[test]
fn what_a_sight_line_only_grazes_counts_for_the_bound_too() {
    // The mast's top is a centimetre under the plane of the ramp, which is within the tolerance of sight.
    let ramp = grid([41, 3], 50.0, |column, _| 5.0 * (column as f64 - 22.0).max(0.0) + 10.0 * f64::from(column >= 22));
    let lines = [line(&[[1200.0, -50.0], [1900.0, -50.0]], None), line(&[[10.0, 0.0], [10.0, -100.0]], None)];
    let network = Job::in_memory(&ramp, lines);
    let [near_ramp, far_off] =
        [(1050.0, 4.99), (0.0, 5.0)].map(|(x, mast)| Site::at_point(x, -50.0, None).unwrap().with_mast(mast).unwrap());
    let mut options = options("sides=any range=900");
    assert_close(
        &[network.with_options(&options).with_guards(std::slice::from_ref(&near_ramp)).assess(None).unwrap().covered],
        &[7.0 / 8.0],
        1e-3,
    );
    (options.sites, options.budget) = (Some(vec![near_ramp, far_off]), Some(1.0));
    let siting = network.with_options(&options).site(None).unwrap();
    assert_close(&[siting.covered, siting.covered_bound.unwrap()], &[7.0 / 8.0; 2], 1e-3);
}

#[test]
fn the_group_that_covers_the_most_counts_and_the_rest_are_named() {
    // The three at the start see 120 m between them, and the one by itself sees 200.
    let (guards, mut options) = (at(&[0.0, 10.0, 20.0, 600.0]), model("range=100 link-range=50 frequency=5000"));
    let assessed = road(0.0).with_options(&options).with_guards(&guards).assess(None).unwrap();
    (options.existing, options.sites) = (guards, Some(Vec::new()));
    for siting in [assessed, road(0.0).with_options(&options).site(None).unwrap()] {
        assert_close(&[siting.covered], &[200.0 / 960.0], 1e-6);
        assert_eq!(stranded(&siting), [0.0, 10.0, 20.0]);
        assert_warns(&siting.warnings, "no hops join the mast at (0, -10) to the others, so raise --link-range");
    }
}

#[test]
fn a_remote_mast_that_exists_does_not_cost_the_lines_their_plan() {
    let raster = grid([101, 101], 10.0, |_, _| 0.0);
    let network = Job::in_memory(&raster, [line(&[[0.0, -10.0], [380.0, -10.0]], None)]);
    let mut options = model("range=100 link-range=200 frequency=5000 site-spacing=10");
    options.existing = vec![Site::at_point(900.0, -900.0, None).unwrap()];
    let siting = network.with_options(&options).site(None).unwrap();
    assert_eq!((siting.cost, siting.covered, stranded(&siting)), (2.0, 1.0, vec![900.0]));
    assert_warns(&siting.warnings, "no hops join the mast at (900, -900)");
}

#[test]
fn the_spares_can_all_go_whichever_group_counts() {
    let mut spares = 0;
    for seed in 0..200 {
        let mut rng = Rng::with_seed(seed);
        let guards = at(&Vec::from_iter((0..rng.usize(2..12)).map(|_| f64::from(20 * rng.u32(0..49)))));
        let mut options = model(&format!("range={} link-range={}", rng.u32(50..400), rng.u32(30..200)));
        options.redundancy = Some(rng.usize(1..3));
        let all = road(0.0).with_options(&options).with_guards(&guards).assess(None).unwrap();
        let kept = sites_of(all.guards.iter().filter(|guard| !guard.spare));
        assert_close(
            &[road(0.0).with_options(&options).with_guards(&kept).assess(None).unwrap().covered],
            &[all.covered],
            1e-9,
        );
        spares += all.guards.len() - kept.len();
    }
    assert!(spares > 100, "{spares}");
}

#[test]
fn a_stretch_with_too_few_viewers_is_not_covered() {
    // Both see from 200 to 500, and only one of them sees the 200 m on either side of that.
    let (sites, mut options) = (at(&[250.0, 450.0]), model("range=250 redundancy=2"));
    let assessed = road(0.0).with_options(&options).with_guards(&sites).assess(None).unwrap();
    options.sites = Some(sites);
    let siting = road(0.0).with_options(&options).site(None).unwrap();
    assert_close(&[siting.covered, assessed.covered, siting.cost], &[300.0 / 960.0, 300.0 / 960.0, 2.0], 1e-6);
    assert_warns(&siting.warnings, "400.0 m can be seen from fewer than 2 sites");
}

#[test]
fn of_plans_that_cost_the_same_it_takes_the_fewest_masts() {
    let site = |options: &Options| road(0.0).with_options(options).site(None).unwrap();
    let free = site(&model("range=100 masts=5:0 site-spacing=10"));
    assert_eq!((free.guards.len(), free.cost, free.status), (5, 0.0, Status::Optimal));
    // The one in the middle costs as much as the two beside it together.
    let mut options = model("range=480");
    let priced = |(site, cost): (Site, f64)| site.with_cost(cost).unwrap();
    options.sites = Some(at(&[240.0, 720.0, 480.0]).into_iter().zip([1.0, 1.0, 2.0]).map(priced).collect());
    assert_eq!(Vec::from_iter(site(&options).guards.iter().map(|guard| guard.x)), [480.0]);
}

#[test]
fn masts_that_exist_are_kept_however_many_networks_cover_more() {
    // Each of twenty pairs sees 39 m, and one of a pair sees 30. The existing pair sees 35, at no cost.
    let pairs = (0..20).flat_map(|pair| [15.0, 24.0].map(|x| x + 45.0 * f64::from(pair)));
    let mut options = model("range=15 link-range=10 budget=1");
    (options.sites, options.existing) = (Some(at(&Vec::from_iter(pairs))), at(&[935.0, 940.0]));
    let siting = road(0.0).with_options(&options).site(None).unwrap();
    assert_close(&[siting.cost, siting.covered], &[0.0, 35.0 / 960.0], 1e-6);
}

#[test]
fn ties_are_broken_among_costs_that_are_large_and_not_round() {
    let priced = |(site, place): (Site, u32)| site.with_cost(if place == 1 { 1.0 / 3.0 } else { 1e7 / 3.0 }).unwrap();
    let sites = at(&Vec::from_iter((0..49).map(|place| 20.0 * f64::from(place))));
    let mut options = model("range=30 fov=100");
    options.sites = Some(sites.into_iter().zip(0..).map(priced).collect());
    // The first mast sees up to 50 m, and each of 16 more adds 60.
    let siting = road(0.0).with_options(&options).site(None).unwrap();
    assert_eq!((siting.guards.len(), siting.covered), (17, 1.0));
}
