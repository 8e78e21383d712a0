//! Real rasters and lines, against GDAL's own readings and measures.

use std::path::Path;

use gdal::Dataset;
use gdal::spatial_ref::{AxisMappingStrategy, CoordTransform, SpatialRef};
use terrainguard::{Options, Profile, Raster};

use crate::support::*;
use crate::terrain::Surface;

const RASTERS: [&str; 6] =
    ["bigtujunga.tif", "n00_e006_3arc_v2.dt1", "meras_100m_dem.tif", "rmnp-dem.tif", "dsm.tif", "west_bijou_gully.asc"];

/// The whole raster as GDAL reads it, with its geotransform.
fn whole(path: &Path) -> (Surface, [f64; 6], Dataset) {
    let dataset = Dataset::open(path).unwrap();
    let band = dataset.rasterband(1).unwrap();
    let (values, mask) =
        (band.read_band_as::<f64>().unwrap(), band.open_mask_band().unwrap().read_band_as::<u8>().unwrap());
    let cells =
        values.data().iter().zip(mask.data()).map(|(&z, &valid)| if valid == 0 { f64::NAN } else { z }).collect();
    (Surface { width: dataset.raster_size().0, cells }, dataset.geo_transform().unwrap(), dataset)
}

fn centre(t: [f64; 6], [u, v]: [f64; 2]) -> [f64; 2] {
    [t[0] + t[1] * (u + 0.5), t[3] + t[5] * (v + 0.5)]
}

#[test]
fn cell_centres_read_as_gdal_reads_them() {
    let Some(folder) = data("dems") else { return };
    for name in RASTERS {
        let (surface, t, _) = whole(&folder.join(name));
        let (raster, rows) =
            (Raster::open(folder.join(name), &Options::default()).unwrap(), surface.cells.len() / surface.width);
        let with_voids = surface.cells.iter().position(|z| z.is_nan()).unwrap_or(0) % surface.width;
        for column in [0, surface.width / 2, with_voids, surface.width - 1] {
            let down = line(&[0, rows - 1].map(|row| centre(t, [column as f64, row as f64])), None);
            let expected = Vec::from_iter((0..rows).map(|row| surface.cells[row * surface.width + column]));
            assert_close(raster.profile(&down, &Options::default()).unwrap().elevations(), &expected, 0.0);
        }
    }
}

#[test]
fn real_lines_have_gdals_elevations_and_spatialites_lengths() {
    let Some(folder) = data("") else { return };
    for (dem, lines, layer, metres, on_raster) in [
        ("dems/bigtujunga.tif", "lines/bigtujunga_route.geojson", "bigtujunga_route", 1.0, 1),
        ("dems/meras_100m_dem.tif", "lines/flowlines.shp", "flowlines", 0.3048, 206),
        ("dems/rmnp-dem.tif", "lines/continental-div-trail.geojson", "continental-div-trail", 1.0, 1),
        ("dems/dsm.tif", "lines/los_local.gpkg", "los_local", 1.0, 6),
        ("demo/jacksboro.tif", "demo/jacksboro_route.geojson", "jacksboro_route", 1.0, 1),
    ] {
        let (dem, lines) = (folder.join(dem), folder.join(lines));
        let outcomes = profiles_of(&dem, &lines, &options(if metres == 1.0 { "" } else { "z-unit=ft" })).unwrap();
        let script = format!(
            "ogr2ogr -t_srs EPSG:4326 -nln l l.gpkg '{}' '{layer}'; ogr2ogr -f CSV /vsistdout/ l.gpkg -sql 'SELECT ST_Length(geom, 1) FROM l' | tail -n +2",
            lines.display()
        );
        let lengths: Vec<f64> = Folder::new().run(&script).lines().map(|row| row.parse().unwrap()).collect();
        assert_eq!((outcomes.len(), outcomes.iter().flatten().count()), (lengths.len(), on_raster), "{layer}");
        let (surface, t, dataset) = whole(&dem);
        let [mut from, mut to] = [
            SpatialRef::from_wkt(outcomes.iter().flatten().next().and_then(Profile::crs).unwrap()),
            dataset.spatial_ref(),
        ]
        .map(Result::unwrap);
        [&mut from, &mut to]
            .into_iter()
            .for_each(|crs| crs.set_axis_mapping_strategy(AxisMappingStrategy::TraditionalGisOrder));
        let transform = CoordTransform::new(&from, &to).unwrap();
        for (profile, length) in
            outcomes.into_iter().zip(lengths).filter_map(|(outcome, length)| Some((outcome.ok()?, length)))
        {
            // Krovak's ellipsoid is not WGS 84's, and differs in scale by some parts in a million.
            assert_close(
                &[profile.distances()[profile.distances().len() - 1] / length],
                &[1.0],
                if layer == "los_local" { 3e-5 } else { 1e-7 },
            );
            let (mut x, mut y): (Vec<f64>, Vec<f64>) =
                profile.positions().unwrap().iter().map(|&[x, y]| (x, y)).unzip();
            transform.transform_coords(&mut x, &mut y, &mut []).unwrap();
            let size = [surface.width, surface.cells.len() / surface.width];
            let expected = x.iter().zip(&y).map(|(x, y)| {
                let cell = [(x - t[0]) / t[1], (y - t[3]) / t[5]].map(|at| (at * 1e6).round() / 1e6 - 0.5);
                if (0..2).all(|k| (-0.5..=size[k] as f64 - 0.5).contains(&cell[k])) {
                    metres * surface.height(cell)
                } else {
                    f64::NAN
                }
            });
            assert_close(profile.elevations(), &expected.collect::<Vec<_>>(), 1e-3);
        }
    }
}

#[test]
fn tracks_on_no_raster_give_one_error_and_on_their_own_ground_give_profiles() {
    let Some(folder) = data("") else { return };
    let (tracks, scratch) = (folder.join("lines/korita-zbevnica.gpx"), Folder::new());
    assert_fails(
        profiles_of(folder.join("dems/rmnp-dem.tif"), &tracks, &Options::default()),
        "none of the 4 lines is usable",
    );
    // A plane that rises by 1,000 for each degree east.
    let plane = scratch.write("plane.asc", "ncols 2\nnrows 1\nxllcorner 13\nyllcorner 45\ncellsize 1\n0 1000\n");
    let outcomes = profiles_of(plane, tracks, &options("dem-crs=EPSG:4326")).unwrap();
    assert_eq!(Vec::from_iter(outcomes.iter().map(Result::is_ok)), [false, true, true, true]);
    for profile in outcomes.iter().flatten() {
        assert_close(
            profile.elevations(),
            &Vec::from_iter(profile.positions().unwrap().iter().map(|at| 1000.0 * (at[0] - 13.5))),
            1e-3,
        );
    }
}

#[test]
fn sight_lines_agree_with_dense_sampling() {
    let Some(folder) = data("dems") else { return };
    let mut rng = fastrand::Rng::with_seed(60);
    for name in RASTERS {
        let (surface, t, dataset) = whole(&folder.join(name));
        let (raster, size) = (
            Raster::open(folder.join(name), &Options::default()).unwrap(),
            [surface.width, surface.cells.len() / surface.width],
        );
        let (degrees, curved) = dataset.spatial_ref().map_or((false, false), |crs| (crs.is_geographic(), true));
        let mut verdicts = [0; 2];
        while verdicts[0] + verdicts[1] < 400 {
            let a = size.map(|count| rng.f64() * (count - 1) as f64);
            let b = [0, 1].map(|k| (a[k] + 60.0 * (rng.f64() - 0.5)).clamp(0.0, (size[k] - 1) as f64));
            let (from, to, mast) = (centre(t, a), centre(t, b), t[1] * rng.f64() * if degrees { 1e5 } else { 1.0 });
            let Ok(found) = raster.line_of_sight(from, to, &options(&format!("mast={mast} target=1.5"))) else {
                continue;
            };
            // In degrees the path is a great circle: the chord between two unit vectors.
            let unit = |at: [f64; 2]| at.map(f64::to_radians).map(f64::sin_cos);
            let [p, q] = [unit(from), unit(to)].map(|[lon, lat]| [lat.1 * lon.1, lat.1 * lon.0, lat.0]);
            let path = |s: f64| {
                let [x, y, z] = [0, 1, 2].map(|k| p[k] + (q[k] - p[k]) * s);
                if degrees {
                    [
                        (y.atan2(x).to_degrees() - t[0]) / t[1] - 0.5,
                        (z.atan2(x.hypot(y)).to_degrees() - t[3]) / t[5] - 0.5,
                    ]
                } else {
                    [0, 1].map(|k| a[k] + (b[k] - a[k]) * s)
                }
            };
            let length = if degrees {
                6_371_008.8 * (0..3).map(|k| (p[k] - q[k]).powi(2)).sum::<f64>().sqrt()
            } else {
                (to[0] - from[0]).hypot(to[1] - from[1])
            };
            let (least, _) = surface.clearance(
                path,
                [mast, 1.5],
                f64::from(curved) * length * length * (3.0 / 7.0) / 6_371_008.8,
                20_000,
            );
            assert!(
                least.abs() < 0.1
                    || found.is_none() == (least > 0.0)
                    || found.is_some_and(|stop| stop.elevation.is_nan()),
                "{name} {a:?} {b:?}: {least}"
            );
            verdicts[usize::from(found.is_none())] += 1;
        }
        assert!(verdicts.iter().all(|&count| count >= 10), "{name}: {verdicts:?}");
    }
}

#[cfg(feature = "cli")]
#[test]
fn a_whole_river_network_runs_in_one_call() {
    let Some(data) = data("") else { return };
    let folder = Folder::new();
    let (status, out, errors) = folder.try_run(&format!("terrainguard plan --dem '{0}/dems/meras_100m_dem.tif' --line '{0}/lines/flowlines.shp' --z-unit ft --mast 10 -o rivers.gpkg", data.display()));
    // 206 of the 432 meet the raster, and 7 of those meet only its voids.
    let counts = [errors.matches("misses the raster"), errors.matches("only voids")];
    assert_eq!((status, counts.map(Iterator::count)), (0, [226, 7]));
    assert!(out.contains("\n199 lines, ") && out.lines().last().unwrap().contains("proven optimal"), "{out}");
    assert!(folder.run("ogrinfo -so rivers.gpkg line").contains("Feature Count: 199"));
}
