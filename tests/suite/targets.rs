//! Points and areas as targets, in cases that are worked out on paper.

use geo_types::{LineString, MultiPolygon, Polygon};
use terrainguard::{Job, Near, Options, Raster, Reason, Result, Site, Siting, Target, Zone};

use crate::support::{of_a_siting as options, *};

/// Level ground from (0, 0) to (200, -200), in cells of 10 m.
fn plain() -> Raster {
    grid([21, 21], 10.0, |_, _| 0.0)
}

fn ring([west, north]: [f64; 2], [east, south]: [f64; 2]) -> LineString {
    vec![[west, north], [east, north], [east, south], [west, south]].into()
}

fn rectangle(corner: [f64; 2], opposite: [f64; 2]) -> Polygon {
    Polygon::new(ring(corner, opposite), Vec::new())
}

fn area(polygons: impl Into<MultiPolygon>) -> Target {
    Target::area(polygons, None).unwrap()
}

fn point(x: f64, y: f64) -> Target {
    Target::point(x, y, None).unwrap()
}

fn with(settings: &str, targets: impl IntoIterator<Item = Target>) -> Options {
    let mut options = options(settings);
    options.targets.extend(targets);
    options
}

fn site(raster: &Raster, options: &Options) -> Result<Siting> {
    Job::of_raster(raster).with_options(options).site(None)
}

fn reasons(siting: &Siting) -> Vec<Option<Reason>> {
    siting.points.iter().map(|point| point.reason).collect()
}

#[test]
fn an_area_is_its_parts_less_its_holes_and_what_is_ignored() {
    let holed = Polygon::new(ring([5.0, -5.0], [105.0, -105.0]), vec![ring([25.0, -25.0], [55.0, -55.0])]);
    let mut options = with("mast=5 area-spacing=10", [area(vec![holed, rectangle([145.0, -145.0], [165.0, -165.0])])]);
    let whole = &site(&plain(), &options).unwrap().areas[0];
    assert_eq!((whole.area, whole.samples, whole.covered, whole.checked), (9500.0, 95, 1.0, 1.0));
    options.ignore = vec![Zone::polygon(rectangle([95.0, 0.0], [200.0, -200.0]), None).unwrap()];
    let rest = &site(&plain(), &options).unwrap().areas[0];
    assert_close(&[rest.area, rest.samples as f64], &[8100.0, 81.0], 1e-3);
}

#[test]
fn ground_that_is_void_or_off_the_raster_is_not_covered() {
    // Of 20 by 2 cells, 10 by 2 are beyond the rim at 205, and a column of 2 is void.
    let raster = grid([21, 21], 10.0, |column, _| if column == 11 { f64::NAN } else { 0.0 });
    let siting =
        site(&raster, &with("mast=5 area-spacing=10", [area(rectangle([105.0, -5.0], [305.0, -25.0]))])).unwrap();
    assert_close(&[siting.covered, siting.areas[0].area], &[0.45, 4000.0], 1e-6);
    // So few cells are checked between their centres, where the void reaches from 100 to 120.
    assert_close(&[siting.areas[0].checked], &[0.425], 0.005);
    assert_warns(&siting.warnings, "2000 m² of what is to be seen is off the raster");
    assert_warns(&siting.warnings, "200 m² of what is to be seen is on voids");
    let far = with("", [area(rectangle([900.0, 0.0], [990.0, -90.0]))]);
    assert_fails(site(&raster, &far), "each area to be seen is off the raster");
}

#[test]
fn a_sparse_spacing_is_checked_at_all_the_cells() {
    // From the corner, 3 + 3 + 2 cell centres are within 25 m. Of the 9 samples, 30 m apart, just one is.
    let options = with("mast=5 range=25 area-spacing=30", [area(rectangle([-5.0, 5.0], [85.0, -85.0]))]);
    let corner = [Site::at_point(0.0, 0.0, None).unwrap()];
    let siting = Job::of_raster(&plain()).with_options(&options).with_guards(&corner).assess(None).unwrap();
    let own = &siting.areas[0];
    assert_eq!((own.samples, own.checked_samples), (9, 81));
    assert_close(
        &[siting.covered, own.checked, siting.shares.areas_checked.unwrap()],
        &[1.0 / 9.0, 8.0 / 81.0, 8.0 / 81.0],
        1e-6,
    );
}

#[test]
fn parts_that_slip_between_the_cells_are_checked() {
    // A square of 4 m lies on a cell centre beside the guard. A strip of 48 m² lies between two rows, out of range.
    let parts = vec![rectangle([8.0, -8.0], [12.0, -12.0]), rectangle([152.0, -153.0], [168.0, -156.0])];
    let mut options = with("mast=5 range=50 area-spacing=10", [area(MultiPolygon(parts))]);
    options.sites = Some(vec![Site::at_point(0.0, 0.0, None).unwrap()]);
    let siting = site(&plain(), &options).unwrap();
    assert_close(&[siting.areas[0].covered, siting.areas[0].checked], &[1.0, 0.25], 0.02);
    assert!(siting.warnings.iter().any(|warning| warning.contains("smaller --area-spacing")), "{:?}", siting.warnings);
    options.area_spacing = None;
    assert_close(&[site(&plain(), &options).unwrap().covered], &[0.25], 0.02);
}

#[test]
fn mixed_kinds_count_alike_and_weights_count_within_each() {
    let targets = [
        point(0.0, -10.0).with_weight(3.0).unwrap(),
        point(200.0, -200.0),
        area(rectangle([-5.0, 5.0], [15.0, -15.0])),
    ];
    let network = Job::in_memory(&plain(), [line(&[[0.0, 0.0], [200.0, 0.0]], None)]);
    let corner = [Site::at_point(0.0, 0.0, None).unwrap()];
    let siting =
        network.with_options(&with("mast=5 range=50 sides=any", targets)).with_guards(&corner).assess(None).unwrap();
    let shares = [siting.shares.lines, siting.shares.points, siting.shares.areas].map(Option::unwrap);
    assert_close(&[&shares[..], &[siting.covered]].concat(), &[0.25, 0.75, 1.0, 2.0 / 3.0], 1e-4);
    let guard = &siting.guards[0];
    assert_close(&[guard.at_risk, guard.points_at_risk as f64, guard.area_at_risk], &[50.0, 1.0, 400.0], 0.02);
    assert_eq!(reasons(&siting), [None, Some(Reason::Unwatched)]);
}

#[test]
fn each_point_that_is_not_covered_has_its_reason() {
    // A wall of 30 m along x = 50, and a wood of 8 m at (20, -100).
    let wood = grid([21, 21], 10.0, |column, row| if (column, row) == (2, 10) { 8.0 } else { 0.0 });
    let raster = grid([21, 21], 10.0, |column, _| if column == 5 { 30.0 } else { 0.0 }).with_canopy(&wood);
    let points =
        [[10.0, -50.0], [70.0, -50.0], [200.0, -200.0], [20.0, -100.0], [900.0, 0.0]].map(|[x, y]| point(x, y));
    let mut options = with("mast=10 target=2 range=100", points);
    options.sites = Some(vec![Site::at_point(0.0, -50.0, None).unwrap()]);
    let siting = site(&raster, &options).unwrap();
    let hopeless = [Reason::Hidden, Reason::Forbidden, Reason::Enclosed, Reason::Void].map(Some);
    assert_eq!(reasons(&siting), [&[None][..], &hopeless].concat());
    assert_warns(&siting.warnings, "add --target-base top");
    options.set("target-base", "top").unwrap();
    let on_top = site(&raster, &options).unwrap();
    assert_eq!((on_top.points[3].reason, on_top.points[3].target), (None, 10.0));
    options.set("redundancy", "2").unwrap();
    assert_eq!(reasons(&site(&raster, &options).unwrap())[0], Some(Reason::Redundancy));

    let too_close = with("mast=5 min-range=20", [point(0.0, 0.0)]);
    assert_eq!(reasons(&site(&plain(), &too_close).unwrap()), [Some(Reason::Range)]);
    let apart = with("mast=5 range=20 budget=1", [point(0.0, 0.0), point(10.0, 0.0), point(200.0, 0.0)]);
    assert_eq!(reasons(&site(&plain(), &apart).unwrap()), [None, None, Some(Reason::Budget)]);
}

#[test]
fn a_frequency_asks_for_the_fresnel_clearance() {
    // Over 200 m at 300 MHz the zone's radius is 7.07 m in the middle, and 0.6 of that is 4.24 m.
    let mut options = with("target-frequency=300", [point(200.0, 0.0)]);
    options.sites = Some(vec![Site::at_point(0.0, 0.0, None).unwrap()]);
    for (height, reason) in [(4.3, None), (4.2, Some(Reason::Fresnel))] {
        (options.mast, options.target) = (height, height);
        assert_eq!(reasons(&site(&plain(), &options).unwrap()), [reason]);
    }
}

#[test]
fn guards_stand_near_what_is_to_be_seen_or_else_near_what_is_named() {
    let mut options = with("mast=5 range=60", [point(50.0, -100.0), point(150.0, -100.0)]);
    assert_eq!(site(&plain(), &options).unwrap().cost, 2.0);
    options.corridor = Some(45.0);
    assert_eq!(site(&plain(), &options).unwrap().cost, 1.0);
    (options.corridor, options.near) = (None, vec![Near::new(&[[0.0, -150.0], [200.0, -150.0]], None).unwrap()]);
    let roadside = site(&plain(), &options).unwrap();
    assert!(roadside.cost == 2.0 && roadside.covered == 1.0 && roadside.guards.iter().all(|guard| guard.y == -150.0));
}

#[test]
fn a_guard_may_stand_on_the_top_and_its_height_is_saved_from_the_ground() {
    let raster = plain().with_canopy(&grid([21, 21], 10.0, |column, _| if column < 3 { 8.0 } else { 0.0 }));
    let mut options = with("mast=3 target=2 mast-base=top", [point(60.0, 0.0)]);
    options.sites = Some(vec![Site::at_point(20.0, 0.0, None).unwrap()]);
    let siting = site(&raster, &options).unwrap();
    assert_eq!((siting.guards[0].mast, siting.covered), (11.0, 1.0));
}

#[test]
fn too_many_samples_are_refused_with_a_spacing_that_fits() {
    let whole = || area(rectangle([0.0, 0.0], [200.0, -200.0]));
    let refusal = site(&plain(), &with("mast=5 area-spacing=0.01", [whole()])).unwrap_err().to_string();
    let spacing: f64 = refusal.rsplit_once("--area-spacing ").unwrap().1.parse().unwrap();
    // A million points in 40,000 m² are 0.2 m apart.
    assert!((0.2..0.25).contains(&spacing), "{refusal}");
    assert_fails(site(&plain(), &with("mast=5 site-spacing=0.01", [whole()])), "they would fit with --site-spacing");
    assert_fails(site(&plain(), &with("sides=forward", [whole()])), "sides is for lines, and there are none");
    assert_fails(site(&plain(), &options("")), "there is nothing to be seen");
}
