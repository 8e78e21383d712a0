//! From a grid in memory and a line to a profile. None of this needs GDAL.

use terrainguard::{Line, Options, Raster};

use crate::support::*;

#[test]
fn a_bilinear_surface_comes_back_exactly_under_any_geotransform() {
    let surface = |u: f64, v: f64| 100.0 + 2.0 * u - 3.0 * v + 0.25 * u * v;
    let elevations: Vec<f64> = (0..600).map(|index| surface((index % 30).into(), (index / 30).into())).collect();
    // North-up, south-up, oblong, and turned by 30 degrees.
    let (sin, cos) = 30_f64.to_radians().sin_cos();
    for t in [
        [500.0, 10.0, 0.0, 900.0, 0.0, -10.0],
        [500.0, 10.0, 0.0, 900.0, 0.0, 10.0],
        [-7.0, 3.0, 0.0, 0.0, 0.0, -11.0],
        [1e6, 5.0 * cos, 5.0 * sin, 4e6, 5.0 * sin, -5.0 * cos],
    ] {
        let on_map =
            |[u, v]: [f64; 2]| [t[0] + t[1] * (u + 0.5) + t[2] * (v + 0.5), t[3] + t[4] * (u + 0.5) + t[5] * (v + 0.5)];
        let raster = Raster::from_grid(elevations.clone(), 30, 20, t, &Options::default()).unwrap();
        let (start, end) = (on_map([1.5, 2.25]), on_map([27.5, 17.5]));
        let profile = raster.profile(&line(&[start, end], None), &Options::default()).unwrap();
        // The two ends, and the crossings of columns 2 to 27 and of rows 3 to 17.
        let mut shares: Vec<f64> = (2..=27)
            .map(|u| (f64::from(u) - 1.5) / 26.0)
            .chain((3..=17).map(|v| (f64::from(v) - 2.25) / 15.25))
            .chain([0.0, 1.0])
            .collect();
        shares.sort_by(f64::total_cmp);
        let cells: Vec<[f64; 2]> = shares.iter().map(|s| [1.5 + 26.0 * s, 2.25 + 15.25 * s]).collect();
        assert_close(
            profile.distances(),
            &Vec::from_iter(shares.iter().map(|s| s * (end[0] - start[0]).hypot(end[1] - start[1]))),
            1e-7,
        );
        assert_close(profile.elevations(), &Vec::from_iter(cells.iter().map(|&[u, v]| surface(u, v))), 1e-7);
        assert_close(
            profile.positions().unwrap().as_flattened(),
            Vec::from_iter(cells.into_iter().map(on_map)).as_flattened(),
            1e-7,
        );
        assert_warns(profile.warnings(), "no CRS");
    }
}

#[test]
fn a_single_row_is_flat_in_its_outer_half_cell_and_void_beyond() {
    let row = grid([3, 1], 10.0, |column, _| [4.0, 8.0, 6.0][column]);
    let profile = row.profile(&line(&[[-20.0, 3.0], [40.0, 3.0]], None), &Options::default()).unwrap();
    assert_close(profile.distances(), &[0.0, 15.0, 20.0, 30.0, 40.0, 45.0, 60.0], 1e-12);
    assert_close(profile.elevations(), &[f64::NAN, 4.0, 4.0, 8.0, 6.0, 6.0, f64::NAN], 0.0);
    assert_warns(profile.warnings(), "off the raster");
}

#[test]
fn a_step_keeps_the_vertices() {
    let profile = grid([9, 9], 10.0, |column, _| column as f64)
        .profile(&line(&[[0.0, 0.0], [0.0, 0.0], [25.0, 0.0], [25.0, -20.0]], None), &options("step=10"))
        .unwrap();
    assert_close(profile.distances(), &[0.0, 10.0, 20.0, 25.0, 30.0, 40.0, 45.0], 1e-12);
    assert_close(profile.elevations(), &[0.0, 1.0, 2.0, 2.5, 2.5, 2.5, 2.5], 1e-12);
    assert_eq!(plan(&profile, &options("step=5")).profile.distances().len(), 10);
}

#[test]
fn level_water_is_exactly_level_and_a_tilted_plane_needs_two_guards() {
    let diagonal = line(&[[3.3, -7.1], [471.9, -333.7]], None);
    let lake = grid([50, 50], 10.0, |_, _| 1234.567).profile(&diagonal, &Options::default()).unwrap();
    assert!(lake.elevations().iter().all(|&z| z == 1234.567));
    let plane = grid([50, 50], 10.0, |column, row| 0.7 * column as f64 - 0.3 * row as f64)
        .profile(&diagonal, &Options::default())
        .unwrap();
    for settings in ["", "sight=terrain"] {
        assert_eq!([&lake, &plane].map(|profile| plan(profile, &options(settings)).guards.len()), [2, 2]);
    }
}

#[test]
fn only_a_cell_with_weight_makes_a_void() {
    let holed = grid([5, 5], 10.0, |column, row| if (column, row) == (2, 2) { f64::NAN } else { 1.0 });
    let voids = |vertices: &[[f64; 2]]| {
        holed
            .profile(&line(vertices, None), &Options::default())
            .unwrap()
            .elevations()
            .iter()
            .filter(|z| z.is_nan())
            .count()
    };
    assert_eq!(voids(&[[0.0, -10.0], [40.0, -10.0]]), 0);
    assert_eq!(voids(&[[0.0, -11.0], [40.0, -11.0]]), 1);
    // Both crossings have ground here, and what lies between them does not.
    assert_eq!(voids(&[[5.0, -20.0], [20.0, -5.0]]), 1);
}

#[test]
fn far_strays_are_clipped_and_fine_steps_refused() {
    let raster = grid([4, 4], 1.0, |_, _| 0.0);
    let stray = line(&[[0.0, -1.0], [2e7, -1.0]], None);
    assert_close(
        raster.profile(&stray, &Options::default()).unwrap().distances(),
        &[0.0, 1.0, 2.0, 3.0, 3.5, 2e7],
        1e-6,
    );
    assert_fails(raster.profile(&stray, &options("step=1e-9")), "the limit is 50000000; use a larger step");
}

#[test]
fn bad_grids_and_lines_are_refused() {
    let (none, t) = (Options::default(), [0.0, 1.0, 0.0, 0.0, 0.0, -1.0]);
    assert_fails(Raster::from_grid(vec![0.0; 5], 2, 3, t, &none), "2 by 3 cells");
    assert_fails(Raster::from_grid(vec![0.0; 6], 2, 3, [0.0; 6], &none), "geotransform");
    assert_fails(Raster::from_grid(vec![0.0, f64::INFINITY], 2, 1, t, &none), "column 1, row 0");
    assert_fails(Line::from_coordinates(&[1.0, 1.0], &[2.0, 2.0], None), "two different vertices");
    assert_fails(Line::from_coordinates(&[1.0, f64::NAN], &[2.0, 2.0], None), "vertex 1");
    let missing = grid([9, 3], 10.0, |_, _| 0.0).profile(&line(&[[-10.0, 40.0], [-10.0, 70.0]], None), &none);
    assert_fails(missing.clone(), "x -10 to -10, y 40 to 70 (no CRS), and the grid in x -5 to 85, y -25 to 5");
    assert_fails(missing, "swapping x and y would fit");
}

#[cfg(not(feature = "gdal"))]
#[test]
fn what_needs_gdal_says_so() {
    assert_eq!(Raster::open(DEMO_DEM, &Options::default()).unwrap_err().kind(), terrainguard::ErrorKind::Unsupported);
    assert_fails(Line::read(DEMO_ROUTE, &Options::default()), "built without its `gdal` feature");
}

#[test]
fn a_step_does_not_jump_a_void() {
    let holed = grid([40, 1], 10.0, |column, _| if column == 20 { f64::NAN } else { 1.0 });
    let across = line(&[[0.0, 0.0], [390.0, 0.0]], None);
    assert_eq!(
        blind(&plan(&holed.profile(&across, &options("step=60")).unwrap(), &options("sides=any"))),
        ["180..240 any void"]
    );
    assert_fails(holed.profile(&across, &options("step=60 voids=error")), "a void");
    // This line is in the void for only a fifth of a cell.
    let holed = grid([20, 20], 10.0, |column, row| if (column, row) == (10, 10) { f64::NAN } else { 1.0 });
    for step in 11..60 {
        let clipping = line(&[[2.0, -180.0], [180.0, -2.0]], None);
        assert_fails(holed.profile(&clipping, &options(&format!("step={step} voids=error"))), "a void");
    }
}

#[test]
fn a_ring_is_bridged_across_its_closing_point() {
    let holed = grid([9, 9], 10.0, |column, row| if (column, row) == (4, 0) { f64::NAN } else { column as f64 });
    let ring = line(&[[40.0, 0.0], [80.0, 0.0], [80.0, -80.0], [0.0, -80.0], [0.0, 0.0], [40.0, 0.0]], None);
    let profile = holed.profile(&ring, &options("voids=bridge")).unwrap();
    assert_close(
        profile.elevations(),
        &Vec::from_iter(profile.positions().unwrap().iter().map(|at| at[0] / 10.0)),
        1e-9,
    );
}

#[test]
fn a_long_line_is_the_same_in_halves_and_batches() {
    let ramp = grid([20_000, 1], 1.0, |column, _| if column % 1000 == 999 { f64::NAN } else { column as f64 });
    let expected =
        Vec::from_iter((0..20_000).map(|column| if column % 1000 == 999 { f64::NAN } else { f64::from(column) }));
    for threads in ["threads=1", "threads=2"] {
        assert_close(
            ramp.profile(&line(&[[0.0, 0.0], [19_999.0, 0.0]], None), &options(threads)).unwrap().elevations(),
            &expected,
            0.0,
        );
    }
}
