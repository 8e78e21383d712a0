//! Cameras and radio, beside the plan that is made in two steps: masts first, and then cameras on them, or relays.

use terrainguard::{Network, Options, Raster, Site, Siting};

use crate::measure::{best_of, data, header, time};

pub fn beside_two_steps() {
    let Some((dem, route)) = data("demo/jacksboro.tif").zip(data("demo/jacksboro_route.geojson")) else { return };
    let site = |settings: &str, amend: &dyn Fn(&mut Options)| -> Siting {
        let mut options = Options::default();
        for (name, value) in format!("mast=10 target=1.5 range=3000 sides=any {settings}")
            .split(' ')
            .flat_map(|word| word.split_once('='))
        {
            options.set(name, value).unwrap();
        }
        amend(&mut options);
        Network::of_lines(&Raster::open(&dem, &options).unwrap(), &route).site(&options, None).unwrap()
    };
    let plain = best_of(3, || site("corridor=500", &|_| ()));
    let masts = Vec::from_iter(plain.value.guards.iter().map(|guard| Site::at_point(guard.x, guard.y, None).unwrap()));
    println!("The plain siting has {} masts, and takes {}.\n", masts.len(), time(plain.seconds));
    header("job | cost in two steps | ours | bound | time | times the plain siting");
    for job in [
        "fov=60 camera-cost=0.25",
        "fov=30 camera-cost=1",
        "fov=30 camera-cost=1 time-limit=10",
        "link-range=5000 frequency=5800",
        "link-range=2000 frequency=900",
    ] {
        let (ours, has_relays) =
            (best_of(3, || site(&format!("{job} corridor=500"), &|_| ())), job.starts_with("link"));
        let second_step = match has_relays {
            true => site(&format!("{job} corridor=500"), &|options| options.existing = masts.clone()),
            false => site(job, &|options| (options.existing, options.sites) = (masts.clone(), Some(Vec::new()))),
        };
        let Siting { cost, lower_bound, covered, .. } = ours.value;
        assert!(covered == 1.0 && second_step.covered == 1.0);
        let (two_steps, times) = (plain.value.cost + second_step.cost, ours.seconds / plain.seconds);
        println!("| {job} | {two_steps} | {cost} | {lower_bound} | {} | {times:.1} |", time(ours.seconds));
    }
}
