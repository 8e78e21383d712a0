//! Sitings, held to their word by the [judge](crate::judge).

use fastrand::Rng;
use terrainguard::{Job, Options, Raster, Reason, Site, Siting, Status};

use crate::every_point::{add_canopy, add_surface, rough_ground, rounds, wandering_line};
use crate::judge::{Judge, Point, SPACING, Verdict, World};
use crate::support::{of_a_siting as options, *};

pub fn network(raster: &Raster, lines: &[Vec<Point>]) -> Job {
    Job::in_memory(raster, lines.iter().map(|vertices| line(vertices, None)))
}

/// Each point is either blind or truly seen by a guard that claims it, and none of `eyes` clearly sees one that is
/// blind. With `every_claim`, each guard truly sees all that it claims. It returns how many points were watched.
#[track_caller]
pub fn confirm(
    world: &World,
    lines: &[Vec<Point>],
    options: &Options,
    siting: &Siting,
    eyes: &[(Point, f64)],
    every_claim: bool,
    case: &str,
) -> usize {
    let (first, mut watched, mut blind_length) = (Judge::new(world, options), 0, 0.0);
    // Hundreds of kilometres get every eighth point, unless more rounds are asked for.
    let stride = if siting.length > 1e5 && rounds(1) == 1 { 8 } else { 1 };
    for sited in &siting.lines {
        let judge = first.on(&lines[sited.id]);
        assert!((judge.length() - sited.length).abs() < 0.01, "{case}");
        let claims = siting.guards.iter().flat_map(|guard| guard.watches.iter().map(move |watch| (guard, watch)));
        let claims = Vec::from_iter(claims.filter(|(_, watch)| watch.line == sited.id));
        for point in Judge::points(0.0, judge.length()).step_by(stride) {
            let mut is_blind = false;
            for &side in judge.sides() {
                let verdict =
                    |eye: Point, mast: f64, offset: f64| judge.watch_from(eye, mast, (point + offset).max(0.0), side);
                let holds = |from: f64, to: f64, margin: f64| from - margin <= point && point <= to + margin;
                if let Some(blind) =
                    sited.blind.iter().find(|blind| blind.side == side && holds(blind.from, blind.to, 0.0))
                {
                    let is_clear = |&&(eye, mast): &&(Point, f64)| {
                        [0.0, -0.1, 0.1].iter().all(|&offset| verdict(eye, mast, offset) == Verdict::Clear)
                    };
                    let seer = eyes.iter().filter(|_| blind.reason != Reason::Void).find(is_clear);
                    assert_eq!(seer, None, "{case}: line {}, {point} in {blind:?}", sited.id);
                    is_blind = true;
                    continue;
                }
                let own = claims.iter().filter(|(_, watch)| watch.side == side && holds(watch.from, watch.to, 0.011));
                let own = Vec::from_iter(own.take(if every_claim { usize::MAX } else { 1 }));
                assert!(!own.is_empty(), "{case}: line {}, {point} is neither watched nor blind", sited.id);
                for (guard, watch) in own {
                    let is_hidden = |offset: f64| verdict([guard.x, guard.y], guard.mast, offset) == Verdict::Hidden;
                    assert!(
                        ![0.0, -0.02, 0.02].into_iter().all(is_hidden),
                        "{case}: guard {} does not see {point}, in {watch:?}",
                        guard.id
                    );
                }
                watched += stride;
            }
            blind_length += SPACING * stride as f64 * f64::from(is_blind);
        }
    }
    let stretches = siting.lines.iter().map(|line| line.blind.len()).sum::<usize>();
    assert!(
        (blind_length - (1.0 - siting.covered) * siting.length).abs() <= SPACING * (stride * (1 + stretches)) as f64,
        "{case}"
    );
    watched
}

fn eyes_of(siting: &Siting) -> Vec<(Point, f64)> {
    siting.guards.iter().map(|guard| ([guard.x, guard.y], guard.mast)).collect()
}

pub fn some_lines(rng: &mut Rng, reach: f64) -> Vec<Vec<Point>> {
    (0..3).map(|number| wandering_line(rng, 3, reach, number == 2)).collect()
}

fn confirm_seeded(first_seed: u64, furnish: impl Fn(&mut Rng) -> World, raster_of: impl Fn(&World) -> Raster) {
    let mut watched = 0;
    for seed in first_seed..first_seed + rounds(8) {
        let (rng, case) = (&mut Rng::with_seed(seed), &format!("seed {seed}"));
        let (world, lines) = (furnish(rng), some_lines(rng, 150.0));
        let mut options =
            options(&format!("sides={} site-spacing=10", ["both", "forward", "backward", "any"][seed as usize % 4]));
        (options.mast, options.target) = (1.0 + 12.0 * rng.f64(), 2.0 * rng.f64() * f64::from(rng.bool()));
        options.range = rng.bool().then(|| 40.0 + 200.0 * rng.f64()).or(options.range);
        options.min_range = if rng.u8(0..4) == 0 { 15.0 * rng.f64() } else { 0.0 };
        options.aspect = (rng.u8(0..3) == 0).then(|| 20.0 + 120.0 * rng.f64());
        // The judge keeps clear of the outer half cell, and a corridor of 9 m does too.
        options.corridor = Some(9.0);
        let network = network(&raster_of(&world), &lines);
        let siting = network.with_options(&options).site(None).unwrap();
        assert!(siting.guards.iter().all(|guard| !guard.alone.is_empty() && guard.offset.abs() <= 9.001), "{case}");
        // Each vertex in the open is a candidate.
        let is_usable = |at: &&Point| !world.houses.iter().any(|house| house.holds(**at));
        let vertices = lines.iter().flatten().filter(is_usable).map(|&at| (at, options.mast));
        let eyes = Vec::from_iter(vertices.chain(eyes_of(&siting)));
        watched += confirm(&world, &lines, &options, &siting, &eyes, true, case);

        let half = Vec::from_iter(
            siting.guards.iter().step_by(2).map(|guard| Site::at_point(guard.x, guard.y, None).unwrap()),
        );
        (options.site_spacing, options.corridor) = (None, None);
        let assessed = network.with_options(&options).with_guards(&half).assess(None).unwrap();
        confirm(&world, &lines, &options, &assessed, &eyes_of(&assessed), false, case);
    }
    assert!(watched as u64 > 250 * rounds(8), "{watched}");
}

pub fn bare(rng: &mut Rng, void_share: f64) -> World {
    World::bare(rough_ground(rng, void_share), vec![[0.0; 2]], false)
}

#[test]
fn on_rough_ground_and_across_voids() {
    confirm_seeded(1_100_000, |rng| bare(rng, 0.0), World::raster);
    confirm_seeded(1_200_000, |rng| bare(rng, 0.01), World::raster);
}

#[test]
fn under_a_surface_and_among_trees() {
    let furnish = |rng: &mut Rng| {
        let mut world = bare(rng, 0.0);
        add_surface(&mut world, rng);
        add_canopy(&mut world, rng);
        world
    };
    confirm_seeded(1_300_000, furnish, World::raster);
}

#[cfg(feature = "gdal")]
#[test]
fn among_buildings() {
    let furnish = |rng: &mut Rng| {
        let mut world = bare(rng, 0.0);
        crate::obstacles::add_houses(&mut world, rng);
        world
    };
    confirm_seeded(1_400_000, furnish, crate::obstacles::raster_with_houses);
}

/// The least cost by trying every subset of the sites: with marginal views counted for it, and against it.
fn exhaustive(world: &World, lines: &[Vec<Point>], options: &Options, sites: &[(Point, f64, f64)]) -> [f64; 2] {
    let (first, mut lenient, mut strict) = (Judge::new(world, options), Vec::new(), Vec::new());
    for (judge, &side) in lines.iter().flat_map(|line| first.sides().iter().map(|side| (first.on(line), side))) {
        // A point, the sites that may see it, and those that clearly do.
        let viewers = |point: f64| {
            let verdicts = Vec::from_iter(sites.iter().map(|&(eye, mast, _)| judge.watch_from(eye, mast, point, side)));
            let mask = |least: Verdict| {
                (0..).zip(&verdicts).map(|(bit, &verdict)| u32::from(verdict >= least) << bit).sum::<u32>()
            };
            (point, mask(Verdict::Marginal), mask(Verdict::Clear))
        };
        let points =
            Judge::points(-SPACING, judge.length() + SPACING).map(|at| at.clamp(0.005, judge.length() - 0.005));
        let mut ahead = Vec::from_iter(points.map(viewers));
        while let Some((point, may, clear)) = ahead.pop() {
            // Wherever the viewers change, the points are taken closer together, down to a sliver.
            if let Some(&(next, ..)) = ahead.last().filter(|next| next.2 != clear && point - next.0 > 0.005) {
                ahead.extend([viewers((point + next) / 2.0), (point, may, clear)]);
            } else if clear != 0 {
                lenient.push(may);
                strict.push(clear);
            } else {
                strict.extend((0..32).map(|bit| may & 1 << bit).filter(|&one| one != 0));
            }
        }
    }
    [lenient, strict].map(|mut rows| {
        rows.sort_unstable();
        rows.dedup();
        let covers = (0..1_u32 << sites.len()).filter(|chosen| rows.iter().all(|row| row & chosen != 0));
        let cost = |chosen: u32| (0..).zip(sites).map(|(bit, site)| site.2 * f64::from(chosen >> bit & 1)).sum::<f64>();
        covers.map(cost).fold(f64::INFINITY, f64::min)
    })
}

/// Thirteen sites with their masts and costs, and the options that list them.
fn listed(rng: &mut Rng, sides: &str) -> (Vec<(Point, f64, f64)>, Options) {
    let place = |rng: &mut Rng| [5.0 + 290.0 * rng.f64(), -5.0 - 290.0 * rng.f64()];
    let sites = Vec::from_iter((0..13).map(|_| (place(rng), 25.0 + 50.0 * rng.f64(), f64::from(rng.u8(1..5)))));
    let mut options = options(&format!("sides={sides} target=1.5"));
    let site = |&([x, y], mast, cost): &(Point, f64, f64)| Site::at_point(x, y, None)?.with_mast(mast)?.with_cost(cost);
    options.sites = Some(sites.iter().map(site).collect::<Result<_, _>>().unwrap());
    (sites, options)
}

#[test]
fn small_cases_equal_an_exhaustive_search_for_each_side() {
    for sides in ["both", "forward", "backward", "any"] {
        let mut decided = 0;
        for seed in 1_500_000..1_500_000 + rounds(12) {
            let rng = &mut Rng::with_seed(seed);
            let (world, lines, (sites, options)) = (bare(rng, 0.0), some_lines(rng, 60.0), listed(rng, sides));
            let siting = network(&world.raster(), &lines).with_options(&options).site(None).unwrap();
            let [least, most] = exhaustive(&world, &lines, &options, &sites);
            assert!(
                siting.status == Status::Optimal && (least..=most).contains(&siting.cost),
                "{sides} {seed}: {} in {least}..{most}",
                siting.cost
            );
            decided += u64::from(least == most);
        }
        assert!(2 * decided >= rounds(12), "{sides}: {decided}");
    }
}

#[test]
fn splitting_reversing_and_reordering_change_no_optimum() {
    for seed in 1_600_000..1_600_000 + rounds(40) {
        let rng = &mut Rng::with_seed(seed);
        let (world, lines, (_, options)) =
            (bare(rng, 0.0), some_lines(rng, 200.0), listed(rng, ["any", "both"][seed as usize % 2]));
        let mut pieces: Vec<Vec<Point>> = Vec::new();
        for pair in lines.iter().flat_map(|line| line.windows(2)) {
            let share = rng.f64();
            let cut = [0, 1].map(|axis| pair[0][axis] + share * (pair[1][axis] - pair[0][axis]));
            pieces.extend([vec![pair[0], cut], vec![pair[1], cut]]);
        }
        rng.shuffle(&mut pieces);
        let [whole, broken] =
            [&lines, &pieces].map(|lines| network(&world.raster(), lines).with_options(&options).site(None).unwrap());
        assert_eq!(whole.cost, broken.cost, "seed {seed}");
        assert_close(&[whole.covered], &[broken.covered], 1e-3);
    }
}

/// A real job: it is proven to take this many masts, and passes the judge.
#[cfg(feature = "gdal")]
fn confirm_real(dem: &std::path::Path, source: &std::path::Path, settings: &str, masts: usize) {
    use crate::every_point::{read_features, read_grid};

    let vertices =
        |feature: &serde_json::Value| serde_json::from_value(feature["geometry"]["coordinates"].clone()).unwrap();
    let lines: Vec<Vec<Point>> = read_features(source).iter().map(vertices).collect();
    let options = options(&format!("target=1.5 range=3000 sides=any {settings}"));
    // The judge knows no decks, so the lines go without their fields.
    let siting = network(&Raster::open(dem, &options).unwrap(), &lines).with_options(&options).site(None).unwrap();
    assert!(siting.lower_bound <= masts as f64 && masts <= siting.guards.len(), "{}", siting.guards.len());
    assert!(siting.status == Status::Optimal || !cfg!(feature = "highs"));
    let world = World::bare(read_grid(dem), lines[0].clone(), true);
    assert!(confirm(&world, &lines, &options, &siting, &eyes_of(&siting), false, settings) > 130_000);
}

#[cfg(feature = "gdal")]
#[test]
fn the_demo_with_a_corridor() {
    confirm_real(DEMO_DEM.as_ref(), DEMO_ROUTE.as_ref(), "mast=10 corridor=1000", 14);
}

/// The judge knows planes and degrees, so the raster is warped to those.
#[cfg(feature = "gdal")]
#[test]
fn big_tujunga_with_a_corridor() {
    let Some((dem, route)) = data("dems/bigtujunga.tif").zip(data("lines/bigtujunga_route.geojson")) else { return };
    let folder = Folder::new();
    folder.run(&format!("gdalwarp -q -t_srs EPSG:4326 -r bilinear -ot Float32 '{}' dem.tif", dem.display()));
    confirm_real(&folder.path("dem.tif"), &route, "mast=10 corridor=500", 16);
}

#[cfg(feature = "gdal")]
#[test]
fn the_roads_of_bayreuth() {
    let Some(folder) = data("networks/bayreuth") else { return };
    for (settings, masts) in [("mast=15", 25), ("mast=15 corridor=500", 18)] {
        confirm_real(&folder.join("dem.tif"), &folder.join("roads.geojson"), settings, masts);
    }
}

#[cfg(feature = "gdal")]
#[test]
fn the_roads_of_andorra() {
    let Some(folder) = data("networks/andorra") else { return };
    confirm_real(&folder.join("dem.tif"), &folder.join("roads.geojson"), "mast=15", 81);
}
