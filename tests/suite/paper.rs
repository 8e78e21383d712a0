//! The paper's problem: the linear solver, and the paper's own pipeline.

use terrainguard::two_sided::{self, paper};
use terrainguard::{Looks, Options, Profile, Side, Sides, Site};

use crate::oracle::{Case, Exact, Post, exact, float};
use crate::support::*;

const SIDES: [Sides; 3] = [Sides::Both, Sides::Forward, Sides::Backward];

fn both_solvers(x: &[f64], z: &[f64], sides: Sides) -> Vec<usize> {
    let guards = two_sided::solve(x, z, sides, 0).unwrap();
    assert_eq!(guards, paper::solve(x, z, sides).unwrap(), "{x:?} {z:?}");
    guards.indices().collect()
}

#[test]
fn worked_case() {
    let found = SIDES.map(|sides| both_solvers(&WORKED[0], &WORKED[1], sides));
    assert_eq!(found, [vec![0, 1, 3, 5, 7, 8], vec![0, 1, 3, 5, 7], vec![1, 5, 7, 8]]);
    let looks: Vec<Looks> =
        two_sided::solve(&WORKED[0], &WORKED[1], Sides::Both, 0).unwrap().iter().map(|guard| guard.1).collect();
    assert_eq!(looks, [Looks::Forward, Looks::Both, Looks::Forward, Looks::Both, Looks::Both, Looks::Backward]);
}

#[test]
fn both_solvers_find_the_one_optimum_of_exhaustive_search() {
    let mut rng = fastrand::Rng::with_seed(10);
    for round in 0..4500 {
        let case = Case { sides: SIDES[round % 3], ..Case::random_ground(&mut rng, 10) };
        let ((x, z), (profile, options)) = (case.arrays(), case.inputs());
        let found: Vec<i64> = both_solvers(&x, &z, case.sides).into_iter().map(|index| case.ground[index].0).collect();
        assert_eq!(case.optimum().1, [found], "{case:?}");
        case.assert_valid_plan(&plan(&profile, &options));
    }
}

/// The paper's Figure 3: the middle vertex is seen from both sides, but its own edges are not.
#[test]
fn guarding_the_vertices_is_not_enough() {
    let (x, z) = (vec![0.0, 1.0, 2.0, 3.0, 4.0], vec![0.0, 4.0, 5.0, 4.0, 0.0]);
    assert_eq!(both_solvers(&x, &z, Sides::Both), [0, 1, 2, 3, 4]);
    let (profile, four) = (Profile::new(x, z).unwrap(), [0.0, 1.0, 3.0, 4.0].map(|at| Site::at_distance(at).unwrap()));
    assert!(terrainguard::check(&profile, &four, &options("cover=samples"), None).unwrap().blind.is_empty());
    let line = terrainguard::check(&profile, &four, &Options::default(), None).unwrap();
    assert_eq!(
        (blind(&line), line.covered),
        (vec!["1..2 backward unwatched".into(), "2..3 forward unwatched".into()], 0.5)
    );
}

#[test]
fn the_papers_steps_follow_their_definitions() {
    let mut rng = fastrand::Rng::with_seed(11);
    for _ in 0..1500 {
        let case = Case::random_ground(&mut rng, 10);
        let (x, z) = case.arrays();
        let seers = |at: Exact| {
            Vec::from_iter(
                (0..x.len())
                    .filter(|&vertex| case.sees(Post { x: case.ground[vertex].0, mast: 0, cost: 1 }, at, Side::Any)),
            )
        };

        let witnesses = paper::witnesses(&x, &z).unwrap();
        assert!(witnesses.len() >= x.len() - 1 && witnesses.len() <= 2 * (x.len() - 1));
        for witness in witnesses {
            let seers = seers(Exact::new((witness.distance * 1e9).round() as i128, 1_000_000_000));
            assert_eq!(
                (witness.leftmost, witness.rightmost),
                (seers[0], seers[seers.len() - 1]),
                "{witness:?} in {case:?}"
            );
        }

        // A boundary point is where, inside an edge, the set of seers changes.
        let points = case.points();
        let changes = points.windows(2).filter(|pair| {
            seers(pair[0]) != seers(pair[1])
                && !case.ground.iter().any(|vertex| pair[0] < exact(vertex.0) && exact(vertex.0) < pair[1])
        });
        let changes: Vec<_> = changes.map(|pair| float(pair[0])..float(pair[1])).collect();
        let boundaries = paper::boundary_points(&x, &z).unwrap();
        assert!(
            changes.iter().all(|change| boundaries.iter().filter(|at| change.contains(at)).count() == 1)
                && changes.len() == boundaries.len(),
            "{boundaries:?} in {case:?}"
        );

        let [a, b] =
            [0; 2].map(|_| Exact::new(rng.i64(4 * case.ground[0].0..=4 * case.ground[x.len() - 1].0).into(), 4));
        assert_eq!(
            paper::sees(&x, &z, float(a), float(b)).unwrap(),
            case.is_clear((a, 0), (b, 0)),
            "{a} {b} in {case:?}"
        );
    }
}

#[test]
fn a_straight_ramp_typed_in_decimals_needs_two_guards() {
    for (x0, z0) in [(0, 0), (-2000, -700), (5_000_000_000, 88_480), (123_456_789_012, -4_000_000_000_i64)] {
        for (dx, dz) in [(1, 1), (3, 7), (11, -1)] {
            let typed = |start: i64, step: i64| {
                Vec::from_iter((0..700).map(|k| format!("{}e-1", start + k * step).parse::<f64>().unwrap()))
            };
            let (x, z) = (typed(x0, dx), typed(z0, dz));
            assert_eq!(both_solvers(&x, &z, Sides::Both), [0, 699]);
            let profile = Profile::new(x, z).unwrap();
            for settings in ["", "step=0.03", "site-spacing=0", "cover=samples"] {
                assert_eq!(plan(&profile, &options(settings)).guards.len(), 2, "{x0} {dx} {settings}");
            }
        }
    }
}

#[test]
fn a_dome_too_gentle_to_show_at_any_one_vertex_still_blocks() {
    // Each vertex stands 1e-13 above its neighbours' chord, which is rounding, but the top is 2.5e-4 up.
    let x: Vec<f64> = (0..100_001).map(f64::from).collect();
    let z: Vec<f64> = x.iter().map(|x| 1000.0 - 1e-13 * (x - 50_000.0).powi(2)).collect();
    assert!(two_sided::solve(&x, &z, Sides::Both, 0).unwrap().count() > 1000);
}

#[test]
fn long_chains_match_a_hull_in_whole_numbers_on_any_number_of_threads() {
    let mut rng = fastrand::Rng::with_seed(12);
    for (count, step, bend) in [
        (63, 2, 0),
        (64, 2, 0),
        (65, 2, 0),
        (129, 1, 0),
        (5000, 3, 1),
        (5000, 900, -1),
        (70_001, 50, 0),
        (131_072, 1, 0),
    ] {
        let (mut x, mut level) = (0, 0);
        let mut vertex = |k: i64| {
            (x, level) = (x + rng.i64(1..3), level + rng.i64(-step..=step));
            (x, level + bend * (k - count / 2).pow(2))
        };
        let chain: Vec<(i64, i64)> = (0..count).map(&mut vertex).collect();
        let mut expected = vec![[false; 2]; chain.len()];
        for (side, sign) in [(0, 1), (1, -1)] {
            let mut hull: Vec<usize> = Vec::new();
            for i in (0..chain.len()).map(|k| if side == 0 { k } else { chain.len() - 1 - k }) {
                while let [.., a, b] = hull[..] {
                    let [a, b, c] = [a, b, i].map(|k| chain[k]);
                    if sign * ((b.1 - a.1) * (c.0 - a.0) - (c.1 - a.1) * (b.0 - a.0)) > 0 {
                        break;
                    }
                    hull.pop();
                }
                hull.last().filter(|top| top.abs_diff(i) == 1).into_iter().for_each(|&top| expected[top][side] = true);
                hull.push(i);
            }
        }
        let (x, z): (Vec<f64>, Vec<f64>) = chain.iter().map(|&(x, z)| (x as f64, z as f64)).unzip();
        for threads in [1, 2] {
            let mut found = vec![[false; 2]; chain.len()];
            two_sided::solve(&x, &z, Sides::Both, threads)
                .unwrap()
                .iter()
                .for_each(|(index, looks)| found[index] = [looks != Looks::Backward, looks != Looks::Forward]);
            assert!(found == expected, "{count} vertices on {threads} threads");
        }
    }
}

#[test]
fn published_terrains() {
    let Some(folder) = data("tgpil") else { return };
    let table = std::fs::read_to_string(folder.join("expected.csv")).unwrap();
    assert_eq!(table.lines().count(), 21);
    for row in table.lines().skip(1) {
        let [name, _, two_sided, any_side] = row.split(',').collect::<Vec<_>>()[..] else { panic!("{row}") };
        let profile = Profile::read(folder.join(name), &Options::default()).unwrap().remove(0);
        assert_eq!(
            both_solvers(profile.distances(), profile.elevations(), Sides::Both).len().to_string(),
            two_sided,
            "{name}"
        );
        let plan = plan(&profile, &options("sides=any cover=samples"));
        assert!(
            plan.lower_bound <= any_side.parse().unwrap()
                && plan.cost >= any_side.parse().unwrap()
                && plan.blind.is_empty(),
            "{name}"
        );
        assert!(plan.lower_bound == plan.cost || cfg!(not(feature = "highs")), "{name}");
    }
}

#[test]
fn bad_input_is_refused_with_its_place() {
    // A long chain, so that the fault falls in the vectorised part of the scan, and in either half.
    for place in [1, 64, 200, 30_015, 59_999] {
        let faults = [
            (0, f64::NAN, "the distance is NaN"),
            (1, f64::NAN, "the elevation is NaN"),
            (1, f64::NEG_INFINITY, "the elevation is infinite"),
            (1, 1e308, "elevation 1e308 is too large"),
        ];
        for (array, value, words) in
            faults.into_iter().chain([(0, -5.0, "distance -5 comes after"), (0, place as f64 - 1.0, "vertical step")])
        {
            let mut arrays = [0; 2].map(|_| Vec::from_iter((0..60_000).map(f64::from)));
            arrays[array][place] = value;
            assert_fails(two_sided::solve(&arrays[0], &arrays[1], Sides::Both, 2), &format!("sample {place}: "));
            assert_fails(Profile::new(arrays[0].clone(), arrays[1].clone()), words);
        }
    }
    assert_fails(two_sided::solve(&[1.0], &[1.0], Sides::Both, 0), "at least two samples");
    assert_fails(two_sided::solve(&[1.0, 2.0], &[1.0], Sides::Both, 0), "2 distances but 1 elevations");
    assert_fails(two_sided::solve(&[0.0, 1.0, 2.0], &[0.0, 5e-324, 0.0], Sides::Both, 0), "too small");
    assert_fails(two_sided::solve(&[0.0, 5e-324, 1.0], &[0.0, 1.0, 0.0], Sides::Both, 0), "within 1e-100");
    assert_fails(two_sided::solve(&WORKED[0], &WORKED[1], Sides::Any, 0), "not the paper's problem");
    assert_fails(paper::sees(&WORKED[0], &WORKED[1], 0.0, 81.0), "off the profile");
    let long = Vec::from_iter((0..100_001).map(f64::from));
    assert_fails(paper::solve(&long, &long, Sides::Both), "at most 100000 vertices");
}
