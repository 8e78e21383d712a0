//! Margins: on paper, against the [judge](crate::judge), and against `assess` of every plan.

use fastrand::Rng;
use terrainguard::{Job, Margin, Options, Raster, Site, Siting, Status};

use crate::every_point::{add_canopy, add_surface, rounds};
use crate::judge::{Grid, Judge, Point, SPACING, Verdict, World};
use crate::siting_judged::{bare, network, some_lines};
use crate::support::*;

/// Checkpoints are half of the finest cell apart. A canopy of no height puts them 2 cm apart, and changes nothing else.
pub fn with_close_checkpoints(raster: Raster) -> Raster {
    let grass = Grid::of([2, 2], [150.0, 0.04, 0.0, -150.0, 0.0, -0.04], |_| 0.0);
    raster.with_canopy(&grass.raster(&Options::default()))
}

fn shares(siting: &Siting) -> Vec<f64> {
    siting.margins.iter().map(|own| own.covered).collect()
}

/// A straight road of 1,000 m on level ground.
fn road(ground: impl FnMut(usize, usize) -> f64) -> Job {
    Job::in_memory(&grid([101, 41], 10.0, ground), [line(&[[0.0, -10.0], [1000.0, -10.0]], None)])
}

const LEVEL: &str = "mast=10 target=2 sides=any";

/// How far such a mast sees over level ground with 0, 5, 10 and 20 m to spare. A line of length L is 6 m up at its
/// middle, which needs m L / 200 while L is under 200. A longer one is 2 + 800 / L up at 100 m from its target.
const REACH: [f64; 4] = [1000.0, 800.0 / 3.0, 120.0, 60.0];

#[test]
fn on_level_ground_each_margin_has_its_reach() {
    let assess = |settings: &str| {
        let guard = Site::at_point(0.0, -10.0, None).unwrap();
        road(|_, _| 0.0)
            .with_options(&options(&format!("{LEVEL} {settings}")))
            .with_guards(&[guard])
            .assess(None)
            .unwrap()
    };
    let siting = assess("margin=20");
    assert_eq!(Vec::from_iter(siting.margins.iter().map(|own| own.margin)), [0.0, 5.0, 10.0, 20.0]);
    // A checkpoint stands for up to 2.5 m on each side, and the 5 mm of tolerance in height are up to 0.5 m of reach.
    assert_close(&shares(&siting), &REACH.map(|metres| metres / 1000.0), 0.003);
    assert_close(&[siting.firm, siting.covered], &[shares(&siting).iter().sum::<f64>() / 4.0, 1.0], 1e-12);
    assert_eq!(shares(&assess("margin=0")), [1.0; 4]);
    // Cells of 10 m are given 2 m, which a line that is never under 2 m has.
    let usual = assess("");
    assert_eq!((usual.margins[3].margin, usual.firm, usual.firm_bound), (2.0, 1.0, None));
}

#[test]
fn on_level_ground_each_goal_goes_by_the_margin() {
    let site = |goal: &str| {
        road(|_, _| 0.0)
            .with_options(&options(&format!("{LEVEL} range=inf margin=20 site-spacing=5 corridor=0 {goal}")))
            .site(None)
            .unwrap()
    };
    let firm_with = |masts: f64| REACH.iter().map(|reach| (2.0 * reach * masts / 1000.0).min(1.0)).sum::<f64>() / 4.0;
    let (complete, two, most) = (site(""), site("budget=2"), site("share=0.8"));
    assert_eq!((complete.cost, complete.firm, complete.status), (9.0, 1.0, Status::Optimal));
    assert_close(&[two.firm, two.firm_bound.unwrap(), two.covered], &[firm_with(2.0), firm_with(2.0), 1.0], 0.005);
    assert!(firm_with(3.0) < 0.78 && firm_with(4.0) > 0.82 && most.cost == 4.0);
    let curve = site("curve=on").curve;
    let expected = Vec::from_iter((1..=9).map(|masts| firm_with(f64::from(masts))));
    assert_close(&Vec::from_iter(curve.iter().map(|point| point.firm.unwrap())), &expected, 0.015);
    assert!(curve.iter().all(|point| point.covered == 1.0));
}

#[test]
fn a_bridged_void_has_the_margin_of_its_bridge() {
    let guard = [Site::at_point(500.0, -150.0, None).unwrap()];
    let assess = |is_holed: bool, voids: &str| {
        let ground = |_, row: usize| if is_holed && (6..9).contains(&row) { f64::NAN } else { 0.0 };
        shares(
            &road(ground)
                .with_options(&options(&format!("{LEVEL} margin=10 {voids}")))
                .with_guards(&guard)
                .assess(None)
                .unwrap(),
        )
    };
    let whole = assess(false, "");
    assert!(whole[1] == 1.0 && (0.1..0.9).contains(&whole[2]), "{whole:?}");
    assert_close(&assess(true, "voids=bridge"), &whole, 1e-9);
    assert_eq!(assess(true, ""), [0.0; 4]);
}

/// What the judge makes of one guard, at each of a line's points.
struct Verdicts {
    /// Whether it is seen, from each side.
    seen: Vec<Vec<Verdict>>,
    /// Whether the sight line has each of the siting's margins, whatever the range.
    roomy: Vec<Vec<Verdict>>,
}

/// For each line, those of each guard.
fn verdicts(world: &World, lines: &[Vec<Point>], model: &Options, siting: &Siting) -> Vec<Vec<Verdicts>> {
    let mut unlimited = model.clone();
    (unlimited.range, unlimited.min_range) = (None, 0.0);
    let of_guard = |line: &[Point], eye: Point, mast: f64| {
        let judge = Judge::new(world, model).on(line);
        let points = || Judge::points(0.0, judge.length());
        let seen = |&side| Vec::from_iter(points().map(|point| judge.watch_from(eye, mast, point, side)));
        let roomy = |own: &Margin| {
            let judge = Judge::new(world, &unlimited).on(line).with_margin(own.margin);
            Vec::from_iter(points().map(|point| judge.look(eye, mast, judge.point_at(point))))
        };
        Verdicts { seen: judge.sides().iter().map(seen).collect(), roomy: siting.margins.iter().map(roomy).collect() }
    };
    let of_line =
        |line: &Vec<Point>| siting.guards.iter().map(|own| of_guard(line, [own.x, own.y], own.mast)).collect();
    lines.iter().map(of_line).collect()
}

/// The share of the lines that enough guards cover with one of the margins: at the least, and at the most. The product
/// may judge a point's margin by another that is up to `reach` metres along the line.
fn judged_share(verdicts: &[Vec<Verdicts>], redundancy: usize, grade: usize, reach: f64) -> [f64; 2] {
    let (mut counts, mut all, window) = ([0.0; 2], 0.0, (reach / SPACING).ceil() as usize);
    for guards in verdicts {
        let (sides, points) = (guards[0].seen.len(), guards[0].seen[0].len());
        for point in 0..points {
            let near = point.saturating_sub(window)..(point + window + 1).min(points);
            for (count, least) in counts.iter_mut().zip([Verdict::Clear, Verdict::Marginal]) {
                let has_margin = |guard: &&Verdicts| match least {
                    Verdict::Clear => guard.roomy[grade][near.clone()].iter().all(|&own| own >= least),
                    _ => guard.roomy[grade][near.clone()].iter().any(|&own| own >= least),
                };
                let viewers =
                    |side: usize| guards.iter().filter(has_margin).filter(|own| own.seen[side][point] >= least).count();
                *count += f64::from((0..sides).all(|side| viewers(side) >= redundancy));
            }
        }
        all += points as f64;
    }
    counts.map(|count| count / all)
}

/// `reach` is half of what the manual says that checkpoints are apart.
fn confirm_seeded(
    first_seed: u64,
    reach: f64,
    furnish: impl Fn(&mut World, &mut Rng),
    raster_of: impl Fn(&World) -> Raster,
) {
    let (mut telling, mut bias) = (0, 0.0);
    for seed in first_seed..first_seed + rounds(6) {
        let rng = &mut Rng::with_seed(seed);
        let (mut world, lines) = (bare(rng, if seed % 3 == 0 { 0.005 } else { 0.0 }), some_lines(rng, 150.0));
        furnish(&mut world, rng);
        let mut model = options(&format!("sides={} corridor=9 site-spacing=40", ["any", "both"][seed as usize % 2]));
        (model.mast, model.target, model.budget) = (4.0 + 8.0 * rng.f64(), 0.5 + 2.0 * rng.f64(), Some(2.0));
        model.range = Some(if rng.bool() { 100.0 + 150.0 * rng.f64() } else { f64::INFINITY });
        let redundancy = if seed % 4 == 0 { 2 } else { 1 };
        model.redundancy = (redundancy > 1).then_some(redundancy);
        model.margin = (seed % 6 > 0).then(|| 20.0 + 24.0 * rng.f64());
        let siting = network(&raster_of(&world), &lines).with_options(&model).site(None).unwrap();
        let verdicts = verdicts(&world, &lines, &model, &siting);
        for (grade, own) in siting.margins.iter().enumerate() {
            let exact = judged_share(&verdicts, redundancy, grade, 0.0);
            let [least, most] = if grade > 0 { judged_share(&verdicts, redundancy, grade, reach) } else { exact };
            assert!((least - 0.003..most + 0.003).contains(&own.covered), "seed {seed}: {own:?} in {least}..{most}");
            assert!((exact[0] - 0.03..exact[1] + 0.03).contains(&own.covered), "seed {seed}: {own:?}, {exact:?}");
            bias += own.covered - own.covered.clamp(exact[0], exact[1]);
            telling += u64::from(least > 0.05 && most < siting.covered - 0.05);
        }
    }
    assert!(telling >= rounds(6) && bias.abs() < 0.004 * 4.0 * rounds(6) as f64, "{telling}, {bias}");
}

#[test]
fn the_judge_finds_the_four_shares_on_rough_ground() {
    confirm_seeded(8_000_000, 2.5, |_, _| (), World::raster);
    confirm_seeded(8_100_000, 0.0, |_, _| (), |world| with_close_checkpoints(world.raster()));
}

#[test]
fn the_judge_finds_the_four_shares_under_a_surface_and_among_trees() {
    let furnish = |world: &mut World, rng: &mut Rng| {
        add_surface(world, rng);
        add_canopy(world, rng);
    };
    confirm_seeded(8_200_000, 0.625, furnish, World::raster);
}

#[cfg(feature = "gdal")]
#[test]
fn the_judge_finds_the_four_shares_among_buildings() {
    use crate::obstacles::{add_houses, raster_with_houses};
    confirm_seeded(8_300_000, 2.0, add_houses, raster_with_houses);
    confirm_seeded(8_400_000, 0.0, add_houses, |world| with_close_checkpoints(raster_with_houses(world)));
}

/// The judge's search needs close checkpoints. This one has them as they usually are.
#[test]
fn each_goal_equals_the_best_that_assess_finds_among_all_plans() {
    for seed in 8_500_000..8_500_000 + rounds(6) {
        let rng = &mut Rng::with_seed(seed);
        let network = network(&bare(rng, 0.0).raster(), &some_lines(rng, 120.0));
        let sides = ["any", "both"][seed as usize % 2];
        let model = options(&format!("sides={sides} mast=25 target=2 range=inf margin={}", rng.u8(8..32)));
        let sites = [(); 7].map(|()| Site::at_point(300.0 * rng.f64(), -300.0 * rng.f64(), None).unwrap());
        let mut firmest = [0.0_f64; 8];
        for plan in 1..128_u32 {
            let layout = Vec::from_iter((0..7).filter(|bit| plan >> bit & 1 == 1).map(|bit| sites[bit].clone()));
            let firm = network.with_options(&model).with_guards(&layout).assess(None).unwrap().firm;
            firmest[layout.len()] = firmest[layout.len()].max(firm);
        }
        let site = |goal: &str, value: &str| {
            let mut options = model.clone();
            options.sites = Some(sites.to_vec());
            options.set(goal, value).unwrap();
            network.with_options(&options).site(None).unwrap()
        };
        let fewest_for = |share: f64| firmest.iter().position(|&firm| firm >= share).unwrap() as f64;
        let (complete, asked) = (site("curve", "on"), firmest[7] * (0.5 + 0.45 * rng.f64()));
        assert_close(&[complete.firm, site("budget", "2").firm], &[firmest[7], firmest[2]], 1e-4);
        assert!(complete.cost >= fewest_for(firmest[7] - 1e-4) && complete.curve.len() == complete.cost as usize);
        for point in &complete.curve {
            assert_close(&[point.firm.unwrap(), point.firm_bound.unwrap()], &[firmest[point.cost as usize]; 2], 2e-4);
        }
        assert_eq!(site("share", &asked.to_string()).cost, fewest_for(asked), "seed {seed}");
    }
}
