//! A price list, beside each of its models alone; and among candidates that are closer together.

use std::path::Path;

use gdal::Dataset;
use gdal::vector::LayerAccess;
use terrainguard::{CameraModel, Job, Line, Options, Raster, Siting};

use crate::measure::{best_of, data, header, time};

/// The box around Bayreuth's largest cluster of buildings that are within 80 m of each other: 555 of them.
const VILLAGE: [[f64; 2]; 2] = [[11.491_282, 11.510_564], [50.012_837, 50.024_320]];

fn example(name: &str) -> std::path::PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/data").join(name)
}

fn with(models: &[CameraModel], site_spacing: Option<f64>) -> Options {
    let mut options = Options::default();
    let settings = [("masts", "4:900,6:1200"), ("target", "1"), ("sides", "any"), ("density", "observe")];
    settings.into_iter().for_each(|(name, value)| options.set(name, value).unwrap());
    (options.camera_models, options.site_spacing) = (models.to_vec(), site_spacing);
    options
}

/// It prints a row, and gives the cost.
fn run(job: &str, network: &Job, options: &Options) -> f64 {
    let ours = best_of(1, || network.with_options(options).site(None).unwrap());
    let Siting { cost, lower_bound, covered, candidates, bearings, tilts, .. } = ours.value;
    assert!(covered > 0.999 && lower_bound <= cost);
    let (gap, time) = (100.0 * (cost / lower_bound - 1.0), time(ours.seconds));
    println!("| {job} | {candidates} | {bearings} × {tilts} | {cost} | {lower_bound} | {gap:.1}% | {time} |");
    cost
}

fn roads_of_the_village(roads: &Path) -> Vec<Line> {
    let is_inside = |at: &[f64; 2]| (0..2).all(|axis| (VILLAGE[axis][0]..=VILLAGE[axis][1]).contains(&at[axis]));
    let dataset = Dataset::open(roads).unwrap();
    let vertices_of = |road: gdal::vector::Feature| {
        let shape = road.geometry().unwrap();
        Vec::from_iter((0..shape.point_count() as i32).map(|at| shape.get_point(at)).map(|(x, y, _)| [x, y]))
    };
    let all = Vec::from_iter(dataset.layer(0).unwrap().features().map(vertices_of));
    all.into_iter().filter(|own| own.iter().all(is_inside)).map(|own| Line::new(&own.into(), None).unwrap()).collect()
}

pub fn price_list() {
    let models = CameraModel::read(example("cameras.csv"), &Options::default()).unwrap();
    let raster = Raster::open(example("jacksboro.tif"), &Options::default()).unwrap();
    let fence = Job::of_lines(&raster, example("fence.geojson"));
    header("job | places | bearings × tilts | cost | bound | over the bound | time");
    let of_the_list = run("the fence", &fence, &with(&models, None));
    let alone = models.chunks(1).map(|one| run(&format!("{} alone", one[0].name), &fence, &with(one, None)));
    let best_alone = alone.fold(f64::INFINITY, f64::min);
    let spaced = |metres: f64| run(&format!("`site-spacing` {metres}"), &fence, &with(&models, Some(metres)));
    let costs = [[40.0, 20.0, 10.0, 5.0].map(spaced).as_slice(), &[of_the_list]].concat();
    let over_a_coarser = (1..costs.len()).flat_map(|fine| (0..fine).map(move |coarse| (fine, coarse)));
    let over_a_coarser = over_a_coarser.map(|(fine, coarse)| costs[fine] / costs[coarse]).fold(0.0, f64::max);

    if let Some(folder) = data("networks/bayreuth") {
        let mut options = with(&models, None);
        options.set("building-height", "7").unwrap();
        let ground = Raster::open(folder.join("dem.tif"), &options).unwrap();
        let raster = ground.with_buildings(folder.join("buildings.geojson"), &options).unwrap();
        run("the village", &Job::in_memory(&raster, roads_of_the_village(&folder.join("roads.geojson"))), &options);
    }
    let [list, finer] = [of_the_list / best_alone, over_a_coarser].map(|ratio| 100.0 * (ratio - 1.0));
    println!(
        "\nThe list costs {list:+.1}% beside the best model alone, and a spacing at worst {finer:+.1}% beside a coarser."
    );
}
