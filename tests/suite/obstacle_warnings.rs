//! The warnings about a canopy that lacks a tile, and about a surface model that is swapped with the ground.

use crate::support::*;

/// Writes level ground of 3 by 3 km, and a canopy of nine tiles of 1 km, all but `missing`. Its cells are nodata, which
/// here means that there are no trees.
fn with_canopy_lacking(missing: [usize; 2]) -> Folder {
    let folder = Folder::new();
    let grid = |[x, y]: [usize; 2], cells: usize, value: &str| {
        let header =
            format!("ncols {cells}\nnrows {cells}\nxllcorner {x}\nyllcorner {y}\ncellsize 50\nNODATA_value -1\n");
        header + &format!("{}\n", format!("{value} ").repeat(cells)).repeat(cells)
    };
    folder.write("dem.asc", grid([0, 0], 60, "100"));
    std::fs::create_dir(folder.path("trees")).unwrap();
    for [column, row] in (0..9).map(|tile| [tile % 3, tile / 3]).filter(|&tile| tile != missing) {
        folder.write(&format!("trees/{column}{row}.asc"), grid([1000 * column, 1000 * row], 20, "-1"));
    }
    folder
}

/// Returns the percentage in the warning about the canopy, or `None` if there is no such warning.
fn share_without_data(folder: &Folder, job: &str, canopy: &str, of: &str) -> Option<f64> {
    let said = folder.says(&format!("{job} --dem dem.asc --mast 10 --canopy {canopy}"), 0, "");
    let (share, rest) = said.split_once("has no data under ")?.1.split_once('%').unwrap();
    assert!(rest.starts_with(&format!(" of the {of}")), "{said}");
    Some(share.parse().unwrap())
}

#[test]
fn a_missing_tile_of_a_canopy_is_told_from_ground_with_no_trees() {
    let folder = with_canopy_lacking([1, 1]);
    folder.run("gdalbuildvrt -q trees.vrt trees/*.asc");
    // Half of this line, from 1,000 to 2,000, is on the middle tile.
    let across = "--line 'LINESTRING (500 1500, 2500 1500)'";
    let round_it = "--line 'LINESTRING (500 2500, 500 500, 2500 500)' --sides any";
    for (job, canopy, of, expected) in [
        (format!("link {across}"), "trees", "samples", 48.0..52.0),
        (format!("link {across}"), "trees.vrt", "samples", 48.0..52.0),
        (format!("check {across} --guards 0"), "trees", "samples", 46.0..54.0),
        (
            "assess --guards 'POINT (1500 1400)' --area 'POLYGON ((500 1200, 2500 1200, 2500 1800, 500 1800, 500 1200))'".into(),
            "trees",
            "samples",
            46.0..54.0,
        ),
        ("assess --guards 'POINT (500 1500)' --points 'POINT (2500 1500)'".into(), "trees", "length of the lines of sight", 50.0..50.1),
        (
            "site --range 3000 --sites 'POINT (500 1500)' --points 'POINT (2500 1500)' --target 2".into(),
            "trees",
            "length of the lines of sight",
            50.0..50.1,
        ),
        (format!("plan {round_it}"), "trees", "length of the lines of sight", 1.0..50.0),
    ] {
        let share = share_without_data(&folder, &job, canopy, of);
        assert!(share.is_some_and(|share| expected.contains(&share)), "{job}: {share:?}");
    }
    for quiet in ["link --line 'LINESTRING (500 500, 2500 500)'".into(), format!("plan {round_it} --range 300")] {
        assert_eq!(share_without_data(&folder, &quiet, "trees", ""), None);
    }
    // A tile that is missing from a corner leaves the raster as large as it was.
    let share = share_without_data(
        &with_canopy_lacking([0, 0]),
        "link --line 'LINESTRING (500 500, 2500 500)'",
        "trees",
        "samples",
    );
    assert_close(&[share.unwrap()], &[25.0], 2.0);
}

#[test]
fn a_surface_that_is_swapped_with_the_ground_is_said_to_be() {
    let folder = Folder::new();
    folder.write_grid("bare.asc", |_, _| 100.0);
    // One building stands at the west end of the road.
    folder.write_grid("roofs.asc", |column, _| if column == 0 { 120.0 } else { 100.0 });
    folder.write_grid("forest.asc", |_, _| 120.0);
    let road = "--line 'LINESTRING (500000 5000000, 502000 5000000)'";
    let said = |job: &str, dem: &str, surface: &str| {
        folder.says(&format!("{job} --mast 30 --dem {dem}.asc --obstacles {surface}.asc"), 0, "")
    };
    for job in [
        format!("link {road}"),
        format!("plan {road} --sides any"),
        format!("check {road} --guards 1000"),
        format!("site {road} --sides any --range 3000 --sites 1000"),
        // Only the guard stands where the two differ.
        "assess --guards 'POINT (500000 5000000)' --points 'POINT (501000 5000000)'".into(),
    ] {
        let swapped = said(&job, "roofs", "bare");
        assert!(swapped.contains("the surface bare.asc is nowhere above the ground roofs.asc"), "{job}: {swapped}");
        assert!(!said(&job, "bare", "roofs").contains("swapped"), "{job}");
    }
    assert!(said(&format!("link {road}"), "forest", "bare").contains("swapped"));
    assert!(!said(&format!("link {road}"), "bare", "bare").contains("swapped"));
    folder.write_grid("strait.asc", |column, _| if (15..25).contains(&column) { -20.0 } else { 5.0 });
    assert!(!said(&format!("link {road} --sea-level 0"), "strait", "strait").contains("swapped"));
}
