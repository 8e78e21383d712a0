//! What `leeway` adds to a siting's time.

use crate::measure::{best_of, header, time};
use crate::siting::jobs;

pub fn beside_the_siting_alone() {
    let Some(jobs) = jobs() else { return };
    header("lines | job | guards | without | with leeway | added ÷ without");
    for (lines, job) in [
        ("demo", "corridor=0"),
        ("demo", "corridor=1000"),
        ("demo", "corridor=500 link-range=5000 frequency=5800"),
        ("demo", "corridor=500 fov=60 vertical-fov=none camera-cost=0.25"),
        ("Big Tujunga", "corridor=500"),
        ("Bayreuth", "corridor=0"),
        ("Andorra", "corridor=0"),
    ] {
        let own = jobs.iter().find(|own| own.name.starts_with(lines)).unwrap();
        let settings = Vec::from_iter(job.split(' ').flat_map(|word| word.split_once('=')));
        let [without, with] = ["off", "on"]
            .map(|leeway| best_of(3, || own.site_with(&[&settings[..], &[("leeway", leeway)]].concat()).0));
        assert!(with.value.cost == without.value.cost && with.value.guards.iter().all(|own| own.leeway.is_some()));
        let (guards, added) = (with.value.guards.len(), with.seconds / without.seconds - 1.0);
        println!("| {lines} | {job} | {guards} | {} | {} | {added:.2} |", time(without.seconds), time(with.seconds));
    }
}
