//! Cameras and radio, held to their word by the [judge](crate::judge).

use terrainguard::{Options, Siting};

use crate::judge::{Judge, Point, World};
use crate::support::*;

/// Each hop is short and clear, each guard has a way to the end of the network, and each point that a guard claims is in
/// one of its pictures.
#[track_caller]
pub fn confirm_equipment(
    world: &World,
    lines: &[Vec<Point>],
    options: &Options,
    siting: &Siting,
    step: f64,
    case: &str,
) {
    let (first, top) = (Judge::new(world, options), |id: usize| {
        ([siting.guards[id - 1].x, siting.guards[id - 1].y], siting.guards[id - 1].mast)
    });
    for hop in &siting.hops {
        let with_margin = |margin| first.with_margin(margin).hop(top(hop.guard), top(hop.uplink), step);
        let [length, clearance, margin] = with_margin(options.margin.unwrap_or(0.0) / 2.0);
        hop.margin.inspect(|&its_own| assert_close(&[with_margin(its_own)[2]], &[0.0], 0.02 + 2.0 * step));
        assert!(length <= options.link_range.unwrap() + 1e-3 && margin > -0.02, "{case}: {hop:?} has {margin}");
        assert_close(&[hop.length, hop.least_clearance], &[length, clearance], 0.02 + 2.0 * step);
    }
    let connected = siting.guards.iter().filter(|guard| !guard.stranded && options.link_range.is_some());
    let end_of =
        |id: usize| std::iter::successors(Some(id), |&id| siting.guards[id - 1].uplink).take(999).last().unwrap();
    let ends = Vec::from_iter(connected.map(|guard| &siting.guards[end_of(guard.id) - 1]));
    assert!(
        ends.iter()
            .all(|end| end.uplink.is_none()
                && if options.gateway.is_some() { end.gateway } else { end.id == ends[0].id })
    );
    for guard in siting.guards.iter().filter(|_| options.fov.is_some()) {
        for watch in &guard.watches {
            let judge = first.on(&lines[watch.line]);
            for point in Judge::points(watch.from + 0.01, watch.to - 0.01) {
                let framing = |camera: &terrainguard::Camera| {
                    judge.framing([guard.x, guard.y], camera.azimuth, judge.point_at(point))
                };
                let is_at_its_foot = watch.line == guard.line && (point - guard.distance).abs() < 10.0;
                assert!(
                    guard.cameras.iter().any(|camera| framing(camera) > -0.002) || (is_at_its_foot && world.in_degrees),
                    "{case}: {point} in {watch:?}"
                );
            }
        }
    }
}

#[cfg(feature = "gdal")]
#[test]
fn on_the_demo_the_judge_confirms_each_picture_and_each_hop() {
    use crate::every_point::{read_features, read_grid};
    use crate::siting_judged::confirm;

    let route = read_features(DEMO_ROUTE)[0]["geometry"]["coordinates"].clone();
    let lines: Vec<Vec<Point>> = vec![serde_json::from_value(route).unwrap()];
    let world = World::bare(read_grid(DEMO_DEM), lines[0].clone(), true);
    let mut options = options(&format!(
        "{DEMO_OPTIONS} sides=any corridor=500 fov=60 camera-cost=0.25 link-range=4000 frequency=2400"
    ));
    let network = terrainguard::Job::of_lines(&terrainguard::Raster::open(DEMO_DEM, &options).unwrap(), DEMO_ROUTE);
    let siting = network.with_options(&options).site(None).unwrap();
    assert!(siting.covered == 1.0 && siting.hops.len() == siting.guards.len() - 1);
    confirm(&world, &lines, &options, &siting, &[], false, "demo");
    confirm_equipment(&world, &lines, &options, &siting, 0.25, "demo");
    options.threads = 1;
    assert_eq!(network.with_options(&options).site(None).unwrap().guards, siting.guards);
}
