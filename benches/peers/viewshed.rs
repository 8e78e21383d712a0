//! True sight lines, beside one GDAL viewshed for each candidate followed by HiGHS.

use std::path::Path;
use std::ptr::null_mut;
use std::time::Instant;

use gdal::Dataset;
use gdal::spatial_ref::{AxisMappingStrategy, CoordTransform, SpatialRef};
use terrainguard::{Line, Options, Plan, Raster, Status};

use crate::cover::solve_with_highs;
use crate::measure::{best_of, data, fine_raster, header, time};

const MAST: f64 = 10.0;
pub const TARGET: f64 = 1.5;
pub const RANGE: f64 = 3000.0;

fn options() -> Options {
    let mut options = Options::default();
    (options.mast, options.target, options.range) = (MAST, TARGET, Some(RANGE));
    options
}

#[derive(Clone, Copy)]
pub struct View {
    pub mast: f64,
    pub target: f64,
    pub range: f64,
}

/// With the target and the range of the jobs on lines.
pub fn viewshed(dem: &Dataset, eye: [f64; 2], mast: f64, points: &[[f64; 2]]) -> Vec<bool> {
    viewshed_of(dem, eye, View { mast, target: TARGET, range: RANGE }, points)
}

/// Whether each point's cell is visible in the viewshed from `eye`.
pub fn viewshed_of(dem: &Dataset, eye: [f64; 2], view: View, points: &[[f64; 2]]) -> Vec<bool> {
    use gdal_sys::{GDALViewshedMode::GVM_Edge, GDALViewshedOutputType::GVOT_NORMAL};

    let band = dem.rasterband(1).unwrap();
    // SAFETY: the band is live, the names are C strings, and the result is ours to own.
    let shed = unsafe {
        let (band, driver, name) = (band.c_rasterband(), c"MEM".as_ptr(), c"".as_ptr());
        let shed = gdal_sys::GDALViewshedGenerate(
            band,
            driver,
            name,
            null_mut(),
            eye[0],
            eye[1],
            view.mast,
            view.target,
            1.0,
            0.0,
            0.0,
            -1.0,
            6.0 / 7.0,
            GVM_Edge,
            view.range,
            None,
            null_mut(),
            GVOT_NORMAL,
            null_mut(),
        );
        assert!(!shed.is_null());
        Dataset::from_c_dataset(shed)
    };
    let (t, (width, height)) = (shed.geo_transform().unwrap(), shed.raster_size());
    let cells = shed.rasterband(1).unwrap().read_band_as::<u8>().unwrap();
    let seen = |&[x, y]: &[f64; 2]| {
        let (column, row) = ((x - t[0]) / t[1], (y - t[3]) / t[5]);
        (0.0..width as f64).contains(&column)
            && (0.0..height as f64).contains(&row)
            && cells.data()[row as usize * width + column as usize] == 1
    };
    points.iter().map(seen).collect()
}

/// The plan's samples, in the raster's CRS.
fn candidates(plan: &Plan, dem: &Dataset) -> Vec<[f64; 2]> {
    let mut degrees = SpatialRef::from_epsg(4326).unwrap();
    degrees.set_axis_mapping_strategy(AxisMappingStrategy::TraditionalGisOrder);
    let (mut x, mut y): (Vec<f64>, Vec<f64>) = plan.profile.positions().unwrap().iter().map(|&[x, y]| (x, y)).unzip();
    CoordTransform::new(&degrees, &dem.spatial_ref().unwrap())
        .unwrap()
        .transform_coords(&mut x, &mut y, &mut [])
        .unwrap();
    x.into_iter().zip(y).map(|(x, y)| [x, y]).collect()
}

fn baseline(path: &Path, points: &[[f64; 2]]) -> usize {
    let dem = Dataset::open(path).unwrap();
    let mut rows = vec![Vec::new(); 2 * points.len()];
    for (guard, &eye) in points.iter().enumerate() {
        let seen = viewshed(&dem, eye, MAST, points);
        for edge in
            (0..points.len() - 1).filter(|&edge| (seen[edge] && seen[edge + 1]) || edge == guard || edge + 1 == guard)
        {
            rows[2 * edge + usize::from(edge < guard)].push(guard as u32);
        }
    }
    solve_with_highs(points.len(), &rows)
}

pub fn beside_gdal() {
    let Some((coarse, route)) = data("dems/bigtujunga.tif").zip(data("lines/bigtujunga_route.geojson")) else { return };
    let fine = fine_raster(&coarse);
    header("raster | step | candidates | guards | ours | peak MiB | viewsheds, then HiGHS | times faster");
    for (name, path, step) in
        [("30 m", &coarse, Some(30.0)), ("30 m", &coarse, None), ("2 m", &fine, Some(30.0)), ("2 m", &fine, None)]
    {
        let mut options = options();
        options.step = step;
        let plan = best_of(5, || {
            let profile = Raster::open(path, &options)
                .unwrap()
                .profile(&Line::read(&route, &options).unwrap(), &options)
                .unwrap();
            terrainguard::plan(&profile, &options, None).unwrap()
        });
        assert!(plan.value.status == Status::Optimal && plan.value.covered > 0.99);
        let dem = Dataset::open(path).unwrap();
        let points = candidates(&plan.value, &dem);
        let (seconds, note) = if *path == coarse {
            let peer = best_of(3, || baseline(path, &points));
            (peer.seconds, format!("{} guards", peer.value))
        } else {
            // The second time round, the blocks are in GDAL's cache, as they would be in a full run.
            let sample: Vec<_> = points.iter().step_by(points.len() / 20).collect();
            let warm = |&&eye: &&[f64; 2]| {
                (viewshed(&dem, eye, MAST, &points), Instant::now(), viewshed(&dem, eye, MAST, &points))
                    .1
                    .elapsed()
                    .as_secs_f64()
            };
            (
                sample.iter().map(warm).sum::<f64>() * points.len() as f64 / sample.len() as f64,
                format!("scaled from {} viewsheds, without HiGHS", sample.len()),
            )
        };
        let (step, count) = (step.map_or("none".into(), |step| format!("{step} m")), plan.value.guards.len());
        println!(
            "| {name} | {step} | {} | {count} | {} | {:.0} | {} ({note}) | {:.0} |",
            points.len(),
            time(plan.seconds),
            plan.mebibytes,
            time(seconds),
            seconds / plan.seconds
        );
    }
    agreement(&coarse);
}

/// Compares verdicts from cell centres to cell centres, where both programs put their points.
fn agreement(path: &Path) {
    let (dem, raster, mut rng) =
        (Dataset::open(path).unwrap(), Raster::open(path, &options()).unwrap(), fastrand::Rng::with_seed(6));
    let (t, (width, height)) = (dem.geo_transform().unwrap(), dem.raster_size());
    let centre =
        |[column, row]: [i32; 2]| [t[0] + t[1] * (f64::from(column) + 0.5), t[3] + t[5] * (f64::from(row) + 0.5)];
    // By our verdict and GDAL's; then, of the differences, those that 2 m of height would undo.
    let (mut counts, mut marginal) = ([[0_u32; 2]; 2], 0);
    for _ in 0..200 {
        let eye = [rng.i32(100..width as i32 - 100), rng.i32(100..height as i32 - 100)];
        let offsets = std::iter::repeat_with(|| [rng.i32(-99..100), rng.i32(-99..100)])
            .filter(|[a, b]| (1..99 * 99).contains(&(a * a + b * b)));
        let points: Vec<_> = offsets.take(500).map(|[a, b]| centre([eye[0] + a, eye[1] + b])).collect();
        for (&point, theirs) in points.iter().zip(viewshed(&dem, centre(eye), MAST, &points)) {
            let sees = |change: f64| {
                let mut options = options();
                (options.mast, options.target) = (MAST + change, (TARGET + change).max(0.0));
                raster.line_of_sight(centre(eye), point, &options).unwrap().is_none()
            };
            let ours = sees(0.0);
            counts[usize::from(ours)][usize::from(theirs)] += 1;
            marginal += u32::from(ours != theirs && sees(if theirs { 2.0 } else { -2.0 }) == theirs);
        }
    }
    let [[neither, gdal], [ours, both]] = counts;
    println!();
    header("pairs of cells | agree | both see | only we see | only GDAL sees | differences that 2 m of height undoes");
    println!("| 100000 | {:.1}% | {both} | {ours} | {gdal} | {marginal} |", f64::from(both + neither) / 1000.0);
}
