//! These tests compare the set cover's solvers with exhaustive search, and check that they stop when told to.

use super::*;

fn random_rows(rng: &mut fastrand::Rng, columns: u32, rows: usize, each: usize) -> Vec<Spans<u32>> {
    let mut span = || {
        let from = rng.u32(0..columns);
        (from, (from + rng.u32(1..3)).min(columns))
    };
    (0..rows).map(|_| (0..each).map(|_| span()).collect()).collect()
}

fn solve(rows: &[Spans<u32>], costs: &[f64], deadline: Option<Instant>, control: &Control) -> Result<CoverSolution> {
    let mut cover = SetCover::new(costs, 1, deadline);
    rows.iter().for_each(|row| cover.add_row(row.clone()));
    let solution = cover.solve(&Vec::from_iter(0..costs.len() as u32), control)?;
    assert!(rows.iter().all(|row| solution.columns.iter().any(|&column| row.contains(column))));
    Ok(solution)
}

/// Returns the least cost of a cover, by trying every subset of the columns.
fn exhaustive(rows: &[Spans<u32>], costs: &[f64]) -> f64 {
    let masks: Vec<u32> = rows.iter().map(|row| row.members().map(|column| 1 << column).sum()).collect();
    let covers = (0..1_u32 << costs.len()).filter(|subset| masks.iter().all(|mask| mask & subset != 0));
    let cost =
        |subset: u32| (0..costs.len()).filter(|column| subset >> column & 1 == 1).map(|column| costs[column]).sum();
    covers.map(cost).fold(f64::INFINITY, f64::min)
}

#[test]
fn equals_exhaustive_search() {
    let mut rng = fastrand::Rng::with_seed(3);
    for case in 0..900 {
        let costs: Vec<f64> = (0..12).map(|_| [1.0, rng.u8(0..5).into(), rng.f64()][case % 3]).collect();
        let rows = random_rows(&mut rng, 12, 1 + case % 40, 3);
        let solution = solve(&rows, &costs, None, &Control::silent()).unwrap();
        let cost: f64 = solution.columns.iter().map(|&column| costs[column as usize]).sum();
        let least = exhaustive(&rows, &costs);
        assert!(
            solution.proven && (cost - least).abs() < 1e-12 && (solution.bound - least).abs() < 1e-12,
            "case {case}"
        );
    }
}

#[test]
fn a_growing_covers_search_and_proof_each_equal_exhaustive_search() {
    let (mut rng, control) = (fastrand::Rng::with_seed(8), &Control::silent());
    let limit = |work: f64| Limit { deadline: None, work };
    for case in 0..300 {
        let costs: Vec<f64> = (0..14).map(|_| [1.0, rng.u8(0..5).into(), rng.f64()][case % 3]).collect();
        let rows = random_rows(&mut rng, 14, 1 + case % 40, 3);
        let (mut cover, least) = (GrowingCover::new(&costs, 1).unwrap(), exhaustive(&rows, &costs));
        rows.iter().for_each(|row| cover.add_row(row.clone()));
        let start = cover.with_enough(&[]);
        assert!(cover.prove(&start, limit(0.0), control).unwrap().bound <= least + 1e-12, "case {case}");
        let searched = cover.search(&start, Aim::Cheapen, limit(1e4), control).unwrap();
        let proved = cover.prove(&start, limit(1e7), control).unwrap();
        assert!(proved.proven && (proved.bound - least).abs() < 1e-12, "case {case}");
        for columns in [searched, proved.columns] {
            assert!(rows.iter().all(|row| columns.iter().any(|&column| row.contains(column))), "case {case}");
            assert!(
                (columns.iter().map(|&column| costs[column as usize]).sum::<f64>() - least).abs() < 1e-12,
                "case {case}"
            );
        }
    }
}

#[cfg(feature = "highs")]
#[test]
fn highs_alone_equals_exhaustive_search_at_any_scale_of_cost() {
    // This stands for a host that has used HiGHS on this thread, with another number of threads.
    let mut problem = ::highs::RowProblem::default();
    problem.add_integer_column(1.0, 0..=1);
    let mut model = problem.optimise(::highs::Sense::Minimise);
    model.set_option("threads", 3);
    model.solve();

    let mut rng = fastrand::Rng::with_seed(4);
    for case in 0..160 {
        let costs: Vec<f64> = (0..12)
            .map(|_| [1.0, 1e-9 * (1.0 + rng.f64()), 1.0 + 1e-8 * rng.f64(), 1e12 + rng.f64().round()][case % 4])
            .collect();
        let rows = random_rows(&mut rng, 12, 30, 3);
        let lists = rows.iter().map(|row| row.members().collect()).collect();
        let matrix = Matrix::new(lists, costs.clone(), (0..12).collect());
        let start = CoverSolution { columns: (0..12).collect(), ..CoverSolution::default() };
        let found =
            highs::improve(&matrix, start, Limit { deadline: None, work: f64::INFINITY }, &Control::silent()).unwrap();
        assert!(
            found.proven && (matrix.cost(&found.columns) / exhaustive(&rows, &costs) - 1.0).abs() < 1e-11,
            "case {case}"
        );
    }
}

/// Returns rows with no structure, which no solver proves in a lifetime, and their columns' costs.
fn hopeless() -> (Vec<Spans<u32>>, Vec<f64>) {
    (random_rows(&mut fastrand::Rng::with_seed(5), 600, 2500, 5), vec![1.0; 600])
}

#[test]
fn a_deadline_gives_a_cover_and_a_bound() {
    let (rows, costs) = hopeless();
    let deadline = Instant::now() + std::time::Duration::from_millis(300);
    let solution = solve(&rows, &costs, Some(deadline), &Control::silent()).unwrap();
    assert!(!solution.proven && solution.bound > 0.0 && solution.bound < solution.columns.len() as f64);
}

#[cfg(feature = "highs")]
#[test]
fn cancelling_stops_highs() {
    let (rows, costs) = hopeless();
    let mut calls = 0;
    let mut progress = |_| {
        calls += 1;
        calls < 8
    };
    let error = solve(&rows, &costs, None, &Control::new(&mut progress)).err().unwrap();
    assert_eq!(error.kind(), crate::ErrorKind::Cancelled);
}

#[test]
fn rows_that_are_single_runs_are_proven_with_no_search() {
    let mut rng = fastrand::Rng::with_seed(6);
    let costs: Vec<f64> = (0..3000).map(|_| rng.u8(1..50).into()).collect();
    let rows: Vec<Spans<u32>> = (0..2960).map(|from| Spans::one(from, from + 40)).collect();
    // `least` holds the least cost of a chain of columns that ends at each column, and never skips 40 in a row.
    let mut least: Vec<f64> = Vec::new();
    for (column, cost) in costs.iter().enumerate() {
        least.push(
            cost + if column < 40 { 0.0 } else { least[column - 40..].iter().copied().fold(f64::INFINITY, f64::min) },
        );
    }
    let solution = solve(&rows, &costs, Some(Instant::now()), &Control::silent()).unwrap();
    assert_eq!(
        (solution.proven, solution.bound),
        (true, least[2959..2999].iter().copied().fold(f64::INFINITY, f64::min))
    );
}
