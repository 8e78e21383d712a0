//! What a margin buys: plans made on SRTM, and assessed on a better model of the same ground.

use std::path::Path;

use terrainguard::{Job, Options, Raster, Site, Siting};

use crate::measure::{Measured, best_of, data, header, time};
use crate::viewshed::{RANGE, TARGET};

/// Each folder, and the margin that suits its SRTM.
const PAIRS: [(&str, f64); 2] = [("rofental", 20.0), ("bigbutte", 8.0)];
const JOBS: [u32; 3] = [1, 2, 3];

struct Case<'a> {
    folder: &'a Path,
    number: u32,
}

impl Case<'_> {
    fn on(&self, raster: &str, settings: &[(&str, f64)]) -> (Job, Options) {
        let mut options = Options::default();
        (options.mast, options.target, options.range) = (10.0, TARGET, Some(RANGE));
        options.sides = terrainguard::Sides::Any;
        options.set("where", &format!("job = {}", self.number)).unwrap();
        settings.iter().for_each(|(name, value)| options.set(name, &value.to_string()).unwrap());
        let raster = Raster::open(self.folder.join(raster), &options).unwrap();
        (Job::of_lines(&raster, self.folder.join("routes.geojson")), options)
    }

    fn site(&self, settings: &[(&str, f64)]) -> Measured<Siting> {
        best_of(1, || {
            let (network, options) = self.on("srtm.tif", &[&[("corridor", 500.0)], settings].concat());
            network.with_options(&options).site(None).unwrap()
        })
    }

    fn blind_on_the_better_model(&self, siting: &Siting) -> f64 {
        let layout = siting.guards.iter().map(|guard| Site::at_point(guard.x, guard.y, siting.crs()).unwrap());
        let (network, options) = self.on("better.tif", &[]);
        1.0 - network.with_options(&options).with_guards(&Vec::from_iter(layout)).assess(None).unwrap().covered
    }

    /// For the plain plan, for spares, and for two budgets with a margin: the masts, the percentage that is blind, the
    /// seconds, and those of the same budget with no margin.
    fn rows(&self, margin: f64) -> [[f64; 4]; 4] {
        let row = |run: &Measured<Siting>, bare_seconds: f64| {
            [run.value.cost, 100.0 * self.blind_on_the_better_model(&run.value), run.seconds, bare_seconds]
        };
        let plain = self.site(&[]);
        let with_margin = |budget: f64| {
            row(&self.site(&[("budget", budget), ("margin", margin)]), self.site(&[("budget", budget)]).seconds)
        };
        [
            row(&plain, f64::NAN),
            row(&self.site(&[("redundancy", 2.0)]), f64::NAN),
            with_margin(plain.value.cost),
            with_margin((1.5 * plain.value.cost).round()),
        ]
    }
}

pub fn on_real_pairs() {
    let Some(pairs) = data("pairs") else { return };
    header("ground | plan | masts | blind on the better model | time | the same budget with no margin");
    for (name, margin) in PAIRS {
        let jobs = JOBS.map(|number| Case { folder: &pairs.join(name), number }.rows(margin));
        let plans = ["no margin", "redundancy 2", "margin, as many masts", "margin, half as many again"];
        for (row, plan) in plans.into_iter().enumerate() {
            let mean = |column: usize| jobs.iter().map(|job| job[row][column]).sum::<f64>() / JOBS.len() as f64;
            let bare = if mean(3).is_nan() { String::new() } else { time(mean(3)) };
            println!("| {name} | {plan} | {:.1} | {:.2}% | {} | {bare} |", mean(0), mean(1), time(mean(2)));
        }
    }
}
