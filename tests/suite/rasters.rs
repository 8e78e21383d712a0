//! Rasters as people have them, derived from the demo's with GDAL's own tools.

use terrainguard::{ErrorKind, Line, Options, Profile, Raster, ZUnit};

use crate::support::*;

/// Four by three cells of 10 m in UTM zone 16N, as `small.tif`.
fn small(folder: &Folder, middle_row: &str) {
    folder.write(
        "small.asc",
        format!("ncols 4\nnrows 3\nxllcorner 500000\nyllcorner 4000000\ncellsize 10\n1 1 1 1\n{middle_row}\n1 1 1 1\n"),
    );
    folder.run("gdal_translate -q -ot Float32 -a_srs EPSG:32616 small.asc small.tif");
}

const MIDDLE_ROW: &str = "LINESTRING (500005 4000015, 500035 4000015)";

/// A VRT over the demo's raster, with its own geotransform and whatever else the band should have.
fn vrt(srs: &str, transform: &str, band: &str, source: &str) -> String {
    format!(
        r#"<VRTDataset rasterXSize="403" rasterYSize="344"><SRS>{srs}</SRS><GeoTransform>{transform}</GeoTransform>
        <VRTRasterBand dataType="Float64" band="1">{band}<ComplexSource><SourceFilename>{DEMO_DEM}</SourceFilename>{source}</ComplexSource></VRTRasterBand></VRTDataset>"#
    )
}

const DEMO_TRANSFORM: &str = "-84.41375, 0.000833333333333333333, 0, 36.7329166666666667, 0, -0.000833333333333333333";

#[track_caller]
fn assert_same_ground(found: &Profile, expected: &Profile) {
    // Text formats round the cell size, which moves a shallow crossing by some millimetres.
    assert_close(found.distances(), expected.distances(), 0.1);
    assert_close(found.elevations(), expected.elevations(), 0.01);
    for settings in [DEMO_OPTIONS, "sight=profile"] {
        assert_eq!(indices(&plan(found, &options(settings))), indices(&plan(expected, &options(settings))));
    }
}

#[test]
fn every_container_gives_the_same_plan() {
    let folder = Folder::new();
    folder.run(
        r#"gdal_translate -q -of COG -co BLOCKSIZE=128 "$DEM" cog.tif
        gdal_translate -q -mo AREA_OR_POINT=Point "$DEM" point.tif
        gdal_translate -q -of AAIGrid "$DEM" dem.asc
        gdal_translate -q -of netCDF "$DEM" dem.nc
        for x in 0 90; do for y in 0 170; do gdal_translate -q -srcwin $x $y $((x ? 313 : 90)) $((y ? 174 : 170)) "$DEM" tile$x-$y.tif; done; done
        gdalbuildvrt -q mosaic.vrt tile*.tif
        python3 -m zipfile -c dem.zip dem.asc dem.prj
        python3 -m zipfile -c two.zip cog.tif point.tif
        gzip -k cog.tif"#,
    );
    for name in ["cog.tif", "point.tif", "dem.asc", "dem.nc", "mosaic.vrt", "dem.zip", "cog.tif.gz"] {
        assert_same_ground(&profile_of(folder.path(name), DEMO_ROUTE, "").unwrap(), &demo());
    }
    assert_fails(Raster::open(folder.path("two.zip"), &Options::default()), "several datasets");
}

#[test]
fn formats_that_come_in_whole_degrees_give_the_same_plan() {
    let folder = Folder::new();
    // The demo's centres are on the 3-second lattice of these formats, so nothing is resampled.
    folder.run(
        r#"gdal_translate -q -a_nodata -32767 -projwin -85.00041666666667 37.00041666666667 -83.99958333333333 35.99958333333333 "$DEM" tile.tif
        gdal_translate -q -of SRTMHGT tile.tif N36W085.hgt
        gdal_translate -q -of DTED tile.tif tile.dt1
        gdal_translate -q -of USGSDEM -co RESAMPLE=Nearest -co ZRESOLUTION=1 "$DEM" usgs.dem
        python3 -m zipfile -c N36W085.hgt.zip N36W085.hgt"#,
    );
    for name in ["N36W085.hgt", "N36W085.hgt.zip", "tile.dt1"] {
        assert_same_ground(&profile_of(folder.path(name), DEMO_ROUTE, "").unwrap(), &demo());
    }
    // This format rounds its corners, and names a datum of its own.
    let usgs = profile_of(folder.path("usgs.dem"), DEMO_ROUTE, "step=100 dem-crs=EPSG:4326").unwrap();
    assert_close(usgs.elevations(), profile_of(DEMO_DEM, DEMO_ROUTE, "step=100").unwrap().elevations(), 0.01);
}

#[test]
fn south_up_turned_scaled_or_in_feet_gives_the_same_plan() {
    let folder = Folder::new();
    folder.run(
        r#"gdalwarp -q -te -84.41375 36.7329166666666667 -84.0779166666666667 36.44625 -ts 403 344 "$DEM" south.tif"#,
    );
    assert!(folder.run("gdalinfo south.tif").contains("Pixel Size = (0.000833333333333,0.000833333333333)"));
    let divided = |by: f64| format!("<ScaleRatio>{}</ScaleRatio>", 1.0 / by);
    folder.write(
        "scaled.vrt",
        vrt(
            "EPSG:4326",
            DEMO_TRANSFORM,
            "<Scale>0.1</Scale><Offset>200</Offset>",
            "<ScaleRatio>10</ScaleRatio><ScaleOffset>-2000</ScaleOffset>",
        ),
    );
    folder.write("east.vrt", vrt("EPSG:4326", &DEMO_TRANSFORM.replace("-84.41375", "275.58625"), "", ""));
    folder.write("untagged.vrt", vrt("EPSG:4326", DEMO_TRANSFORM, "", &divided(0.3048)));
    folder.write("compound.vrt", vrt("EPSG:4326+6360", DEMO_TRANSFORM, "", &divided(1200.0 / 3937.0)));
    folder.write("no-crs.vrt", vrt("", DEMO_TRANSFORM, "", ""));
    let mut cases = vec![
        ("south.tif".to_owned(), ""),
        ("scaled.vrt".into(), ""),
        ("east.vrt".into(), ""),
        ("untagged.vrt".into(), "z-unit=ft"),
        ("compound.vrt".into(), ""),
        ("no-crs.vrt".into(), "dem-crs=EPSG:4326"),
    ];
    for (unit, metres) in [
        ("m", 1.0),
        ("Meters", 1.0),
        ("metre", 1.0),
        ("ft", 0.3048),
        ("feet", 0.3048),
        ("US survey foot", 1200.0 / 3937.0),
        ("km", 1000.0),
    ] {
        folder.write(
            &format!("{unit}.vrt"),
            vrt("EPSG:4326", DEMO_TRANSFORM, &format!("<UnitType>{unit}</UnitType>"), &divided(metres)),
        );
        cases.push((format!("{unit}.vrt"), ""));
    }
    for (name, settings) in cases {
        assert_same_ground(&profile_of(folder.path(&name), DEMO_ROUTE, settings).unwrap(), &demo());
    }
    let unit = |name: &str, settings: &str| {
        profile_of(folder.path(name), DEMO_ROUTE, settings)
            .unwrap()
            .z_unit()
            .map(|(unit, why)| (unit, why.to_owned()))
            .unwrap()
    };
    assert_eq!(
        [unit("untagged.vrt", ""), unit("ft.vrt", ""), unit("compound.vrt", ""), unit("ft.vrt", "z-unit=m")],
        [
            (ZUnit::Metre, "default".into()),
            (ZUnit::Foot, "band".into()),
            (ZUnit::UsSurveyFoot, "crs".into()),
            (ZUnit::Metre, "option".into())
        ]
    );
    assert_warns(profile_of(folder.path("no-crs.vrt"), DEMO_ROUTE, "").unwrap().warnings(), "seems to be in degrees");
    assert_fails(
        profile_of(
            folder.write("kelvin.vrt", vrt("EPSG:4326", DEMO_TRANSFORM, "<UnitType>K</UnitType>", "")),
            DEMO_ROUTE,
            "",
        ),
        "--z-unit",
    );

    // Columns that run south and rows that run east: the same cells, mirrored about the diagonal.
    let turned = folder.write("turned.vrt", vrt("EPSG:32616", "500000, 0, 90, 4000000, -90, 0", "", ""));
    let upright = folder.write("upright.vrt", vrt("EPSG:32616", "500000, 90, 0, 4000000, 0, -90", "", ""));
    let (along, down) = (
        profile_of(upright, "LINESTRING (500100 3999000, 520000 3991000)", ""),
        profile_of(turned, "LINESTRING (501000 3999900, 509000 3980000)", ""),
    );
    assert_close(along.unwrap().elevations(), down.unwrap().elevations(), 1e-6);
}

#[test]
fn missing_ground_is_never_averaged_in() {
    for (row, script, settings) in [
        ("2 4 -9999 8", "gdal_translate -q -a_nodata -9999 small.tif dem.tif", ""),
        ("2 4 0 8", "gdal_translate -q -a_nodata 0 -ot Byte small.tif dem.tif", ""),
        ("2 4 -9999.9 8", "cp small.tif dem.tif", "nodata=-9999.9"),
        ("2 4 -3.4028234e38 8.0", "gdal_translate -q -a_nodata -3.40282e38 small.tif dem.tif", ""),
        (
            "2 4 0 8",
            "gdalwarp -q -srcnodata 0 -dstnodata nan small.tif nan.tif && gdal_translate -q -a_nodata none nan.tif dem.tif",
            "",
        ),
        ("2 4 0 8", "gdalwarp -q -srcnodata 0 -dstnodata None -dstalpha small.tif dem.tif", ""),
        (
            "2 4 0 8",
            "gdal_translate -q -a_nodata 0 small.tif a.tif && gdal_translate -q -mask mask -a_nodata none a.tif dem.tif",
            "",
        ),
        // Nodata is the raw value, before the scale.
        ("1 2 8 4", "gdal_translate -q -a_nodata 8 -a_scale 2 small.tif dem.tif", ""),
    ] {
        let folder = Folder::new();
        small(&folder, row);
        folder.run(script);
        let profile = profile_of(folder.path("dem.tif"), MIDDLE_ROW, settings).unwrap();
        assert_close(profile.elevations(), &[2.0, 4.0, f64::NAN, 8.0], 0.0);
        assert_eq!(profile.warnings(), [""; 0], "{script}");
        assert_close(
            profile_of(folder.path("dem.tif"), MIDDLE_ROW, &format!("{settings} voids=bridge")).unwrap().elevations(),
            &[2.0, 4.0, 6.0, 8.0],
            1e-6,
        );
        assert_fails(profile_of(folder.path("dem.tif"), MIDDLE_ROW, &format!("{settings} voids=error")), "a void");
    }
}

#[test]
fn what_looks_wrong_gets_a_warning() {
    for (row, script, words) in [
        ("2 4 -9999 8", "cp small.tif dem.tif", "--nodata -9999"),
        ("2 4 -32768 8", "cp small.tif dem.tif", "--nodata -32768"),
        ("2 4 6 8", "gdal_translate -q -ot Byte -b 1 -b 1 -b 1 small.tif dem.tif", "colour image"),
        ("2 4 6 8", "gdal_translate -q -a_srs EPSG:32616+5715 small.tif dem.tif", "holds depths"),
        ("2 4 6 8", "gdal_translate -q -b 1 -b 1 small.tif dem.tif", "--band"),
        ("2 4 6 8", "gdal_translate -q -a_srs EPSG:2274 small.tif dem.tif", "--z-unit ft"),
        (
            "2 4 6 8",
            "gdal_translate -q -srcwin 0 0 1 3 small.tif a.tif && gdalbuildvrt -q -te 500000 4000000 500040 4000030 dem.tif a.tif",
            "no tile fills",
        ),
    ] {
        let folder = Folder::new();
        small(&folder, row);
        folder.run(script);
        assert_warns(profile_of(folder.path("dem.tif"), MIDDLE_ROW, "").unwrap().warnings(), words);
    }
}

#[test]
fn another_band_can_be_chosen() {
    let folder = Folder::new();
    small(&folder, "2 4 6 8");
    folder.run("gdal_translate -q -b 1 -b 1 -scale_2 0 1 0 10 small.tif two.tif");
    assert_eq!(
        profile_of(folder.path("two.tif"), MIDDLE_ROW, "band=2").unwrap().elevations(),
        [20.0, 40.0, 60.0, 80.0]
    );
    assert_fails(profile_of(folder.path("two.tif"), MIDDLE_ROW, "band=3"), "no band 3");
}

fn in_memory(crs: &str, width: usize, transform: [f64; 6], cells: impl Iterator<Item = usize>) -> Raster {
    let cells: Vec<f64> = cells.map(|value| value as f64).collect();
    Raster::from_grid(cells.clone(), width, cells.len() / width, transform, &options(&format!("dem-crs={crs}")))
        .unwrap()
}

fn length(profile: &Profile) -> f64 {
    profile.distances()[profile.distances().len() - 1]
}

#[test]
fn distance_is_on_the_ellipsoid_whatever_the_crs() {
    let world = in_memory("EPSG:4326", 36, [-180.0, 10.0, 0.0, 90.0, 0.0, -10.0], 0..36 * 18);
    let measure = |a, b, crs| length(&world.profile(&line(&[a, b], Some(crs)), &options("step=1e9")).unwrap());
    // WGS 84's quarter meridian, and a degree of its equator.
    assert_close(
        &[measure([5.0, 0.0], [5.0, 90.0], "EPSG:4326"), measure([5.0, 0.0], [6.0, 0.0], "EPSG:4326")],
        &[10_001_965.729, 111_319.491],
        1e-3,
    );
    // Flinders Peak to Buninyong on GRS 80: Geoscience Australia's worked example.
    assert_close(
        &[measure([144.424_867_889, -37.951_033_417], [143.926_495_528, -37.652_821_139], "EPSG:4283")],
        &[54_972.271],
        1e-3,
    );
    // A Web Mercator line along 60 N has the length of that parallel, a cos(60) / sqrt(1 - e² sin²(60)) for each radian.
    assert_close(&[measure([0.0, 8_399_737.889_818], [10_000.0, 8_399_737.889_818], "EPSG:3857")], &[5_012.599], 1e-3);
    // UTM shrinks its central meridian by 0.9996, and this state plane is in US feet.
    assert_close(&[measure([5e5, 4e6], [5e5, 4.01e6], "EPSG:32616")], &[10_004.002], 1e-3);
    assert_close(&[measure([2e6, 5e5], [2.01e6, 5e5], "EPSG:2274")], &[3_048.006], 0.3);
}

#[test]
fn a_crs_that_puts_northing_first_still_takes_x_then_y() {
    // Gauss-Krüger zone 3 and NZTM both list northing first.
    for (crs, [x, y], degrees) in [
        ("EPSG:31467", [3_500_000.0, 5_540_000.0], [9.0, 50.0]),
        ("EPSG:2193", [1_600_000.0, 5_461_243.0], [173.0, -41.0]),
    ] {
        let raster = in_memory(
            crs,
            3,
            [x - 15_000.0, 10_000.0, 0.0, y + 15_000.0, 0.0, -10_000.0],
            [0, 100, 200].into_iter().cycle().take(9),
        );
        let own = raster.profile(&line(&[[x, y], [x + 10_000.0, y]], None), &Options::default()).unwrap();
        let other = raster
            .profile(&line(&[degrees, [degrees[0], degrees[1] + 0.01]], Some("EPSG:4326")), &Options::default())
            .unwrap();
        assert_close(&[own.elevations(), &other.elevations()[..1]].concat(), &[100.0, 200.0, 100.0], 1.0);
    }
}

#[test]
fn a_line_crosses_the_antimeridian_by_the_short_way() {
    let crossing = line(&[[178.5, 0.0], [-178.5, 0.0]], Some("EPSG:4326"));
    let local = in_memory("EPSG:4326", 6, [177.0, 1.0, 0.0, 0.5, 0.0, -1.0], [9, 358, 359, 0, 1, 9].into_iter());
    let western = in_memory("EPSG:4326", 6, [-183.0, 1.0, 0.0, 0.5, 0.0, -1.0], [9, 358, 359, 0, 1, 9].into_iter());
    let whole = in_memory("EPSG:4326", 360, [-180.0, 1.0, 0.0, 0.5, 0.0, -1.0], 0..360);
    for raster in [local, western, whole] {
        let profile = raster.profile(&crossing, &Options::default()).unwrap();
        assert_close(profile.elevations(), &[358.0, 359.0, 0.0, 1.0], 1e-6);
        assert_close(
            profile.positions().unwrap().as_flattened(),
            &[178.5, 0.0, 179.5, 0.0, -179.5, 0.0, -178.5, 0.0],
            1e-9,
        );
        assert_close(&[length(&profile)], &[3.0 * 111_319.491], 0.01);
        assert_eq!(plan(&profile, &options("sight=terrain curvature=off")).guards.len(), 3);
    }
    // A grid from 0 to 360 has its seam at Greenwich.
    let eastern = in_memory("EPSG:4326", 360, [0.0, 1.0, 0.0, 0.5, 0.0, -1.0], 0..360);
    assert_close(
        eastern.profile(&line(&[[-0.5, 0.0], [0.5, 0.0]], None), &options("step=55659.7454")).unwrap().elevations(),
        &[359.0, 179.5, 0.0],
        1e-4,
    );
}

#[test]
fn a_stray_vertex_across_the_world_is_clipped() {
    let lidar = in_memory("EPSG:32616", 100, [500_000.0, 1.0, 0.0, 4_000_000.0, 0.0, -1.0], 0..10_000);
    let profile =
        lidar.profile(&line(&[[-86.9995, 36.1443], [100.0, -30.0]], Some("EPSG:4326")), &Options::default()).unwrap();
    assert!((20..200).contains(&profile.distances().len()) && length(&profile) > 1.9e7);
}

#[test]
fn a_damaged_raster_is_an_error_each_time_and_never_zeros() {
    let folder = Folder::new();
    folder.run(
        r#"gdal_translate -q "$DEM" plain.tif; gdal_translate -q -co COMPRESS=DEFLATE -co TILED=YES "$DEM" corrupt.tif
        gdal_translate -q -of AAIGrid "$DEM" cut.asc; gdal_translate -q -of ENVI "$DEM" cut.bin
        gdal_translate -q -of netCDF -co WRITE_BOTTOMUP=NO "$DEM" cut.nc; gdal_translate -q -of EHdr "$DEM" cut2.bil
        truncate -s 100000 plain.tif cut.asc cut.bin cut.nc cut2.bil
        dd if=/dev/zero of=corrupt.tif bs=1000 seek=2 count=30 conv=notrunc status=none
        gdal_translate -q -srcwin 0 0 403 200 "$DEM" a.tif; gdal_translate -q -srcwin 0 200 403 144 "$DEM" b.tif
        gdalbuildvrt -q missing.vrt a.tif b.tif; gdalbuildvrt -q -vrtnodata -1 missing-nodata.vrt a.tif b.tif; rm b.tif
        echo words > text.tif"#,
    );
    let route = Line::read(DEMO_ROUTE, &Options::default()).unwrap();
    for name in [
        "plain.tif",
        "corrupt.tif",
        "cut.asc",
        "cut.bin",
        "cut.nc",
        "cut2.bil",
        "missing.vrt",
        "missing-nodata.vrt",
        "text.tif",
        "absent.tif",
    ] {
        let raster = Raster::open(folder.path(name), &Options::default());
        for _ in 0..3 {
            let error = raster
                .clone()
                .and_then(|raster| raster.profile(&route, &Options::default()))
                .err()
                .unwrap_or_else(|| panic!("{name} was read"));
            assert!(error.kind() == ErrorKind::Io && error.to_string().contains(name), "{name}: {error}");
        }
    }
    // Only the blocks along the line are read, so a missing tile elsewhere does no harm.
    assert!(profile_of(folder.path("missing.vrt"), "LINESTRING (-84.4 36.72, -84.1 36.70)", "").is_ok());
}

#[test]
fn a_netcdf_file_that_is_cut_short_in_its_last_variable_is_an_error_by_that_name_too() {
    let folder = Folder::new();
    for format in ["NC", "NC2"] {
        folder.run(&format!(
            "gdal_create -q -outsize 50 50 -bands 2 -ot Float32 -burn 7 -a_ullr 0 50 50 0 -a_srs EPSG:32632 a.tif
            gdal_translate -q -co FORMAT={format} a.tif a.nc"
        ));
        let read =
            || profile_of(format!("NETCDF:\"{}\":Band2", folder.path("a.nc").display()), "LINESTRING (5 45, 9 45)", "");
        assert_eq!(read().unwrap().elevations()[0], 7.0);
        folder.run("truncate -s -40 a.nc");
        assert_fails(read(), "truncated");
    }
}
