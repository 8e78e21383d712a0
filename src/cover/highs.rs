//! Proving one part with HiGHS.

use std::cell::Cell;
use std::ffi::{c_char, c_int, c_void};
use std::time::Instant;

use highs::{HighsModelStatus, HighsSolutionStatus, Model, RowProblem, Sense};
use highs_sys::{HighsCallbackDataIn, HighsCallbackDataOut};

use super::matrix::Matrix;
use super::{Limit, Solution, cheaper};
use crate::error::{Result, error, fail};
use crate::support::progress::Control;
use crate::support::{memory, parallel};

/// Improves on `start`, a cover, until it is proven or the limit is reached.
///
/// HiGHS keeps state for each thread. It gets a thread of its own, so that the host may use it too, and so that
/// a progress callback may start another plan.
pub(super) fn improve(matrix: &Matrix, start: Solution, limit: Limit, control: &Control) -> Result<Solution> {
    // A failed allocation inside HiGHS could not be caught.
    memory::headroom((32 << 20) + 512 * matrix.entries())?;
    parallel::apart(control, |control| solve(matrix, start.clone(), limit, control))
}

fn solve(matrix: &Matrix, start: Solution, limit: Limit, control: &Control) -> Result<Solution> {
    let scale = cost_scale(&matrix.costs);
    let mut problem = RowProblem::default();
    let columns: Vec<_> = matrix.costs.iter().map(|cost| problem.add_integer_column(cost * scale, 0..=1)).collect();
    for row in &matrix.rows {
        problem.add_row(1.., row.iter().map(|&column| (columns[column as usize], 1.0)));
    }
    let broken = |status| error!(Internal, "HiGHS failed: {status:?}");
    let mut model = problem.try_optimise(Sense::Minimise).map_err(broken)?;
    configure(&mut model, limit.deadline);
    let mut values = vec![0.0; columns.len()];
    start.columns.iter().for_each(|&column| values[column as usize] = 1.0);
    model.try_set_solution(Some(&values), None, None, None).map_err(broken)?;

    let listener = Listener { control, most_iterations: limit.work / iteration_work(matrix), iterations: Cell::new(0) };
    // SAFETY: the model is live, and `listener` outlives the solve, the only time that HiGHS calls
    // back. With one thread it does so on this one.
    unsafe {
        highs_sys::Highs_setCallback(model.as_mut_ptr(), Some(listen), std::ptr::from_ref(&listener).cast_mut().cast());
        highs_sys::Highs_startCallback(model.as_mut_ptr(), highs_sys::kHighsCallbackMipInterrupt);
        highs_sys::Highs_startCallback(model.as_mut_ptr(), highs_sys::kHighsCallbackSimplexInterrupt);
    }
    // HiGHS refuses a solve that wants a scheduler of another size. None is inherited, and none is left behind.
    // SAFETY: the scheduler belongs to this thread, and no solve is running on it.
    let reset = || unsafe { highs_sys::Highs_resetGlobalScheduler(1) };
    reset();
    let solved = model.try_solve();
    reset();
    control.tick()?;
    let solved = solved.map_err(broken)?;
    let optimal = match solved.status() {
        HighsModelStatus::Optimal => true,
        HighsModelStatus::ReachedTimeLimit | HighsModelStatus::ReachedInterrupt => false,
        HighsModelStatus::ReachedMemoryLimit => fail!(Memory, "out of memory in HiGHS"),
        status => fail!(Internal, "HiGHS ended with the status {status:?}"),
    };

    let mut best = start;
    if solved.primal_solution_status() == HighsSolutionStatus::Feasible {
        let values = solved.get_solution();
        let taken = |&column: &u32| values.columns()[column as usize] > 0.5;
        if !matrix.rows.iter().all(|row| row.iter().any(taken)) {
            fail!(Internal, "HiGHS returned columns that are not a cover");
        }
        let found: Vec<u32> = (0..columns.len() as u32).filter(taken).collect();
        if cheaper(matrix.cost(&found), matrix.cost(&best.columns)) {
            best.columns = found;
        }
    }
    let cost = matrix.cost(&best.columns);
    let mut dual = (solved.double_info_value(c"mip_dual_bound").map_err(broken)? - 1e-6) / scale;
    if matrix.costs.iter().all(|cost| cost.fract() == 0.0) {
        dual = dual.ceil();
    }
    best.proven = optimal || dual >= cost;
    best.bound = if best.proven { cost } else { best.bound.max(dual) };
    best.work += listener.iterations.get() as f64 * iteration_work(matrix);
    Ok(best)
}

/// HiGHS's tolerances are absolute, near 1e-6. Whole costs are safe as they are. Others are scaled
/// by a power of two that brings the least to about a million, or the greatest to 1e13.
fn cost_scale(costs: &[f64]) -> f64 {
    if costs.iter().all(|cost| cost.fract() == 0.0) {
        return 1.0;
    }
    let (least, most) =
        costs.iter().fold((f64::INFINITY, 0.0), |(least, most), &cost| (cost.min(least), cost.max(most)));
    (1e6 / least).min(1e13 / most).log2().floor().exp2()
}

/// About how many microseconds HiGHS spends for each simplex iteration, with all that it does between them.
fn iteration_work(matrix: &Matrix) -> f64 {
    20.0 + 0.05 * matrix.rows.len() as f64 + 0.004 * matrix.entries() as f64
}

fn configure(model: &mut Model, deadline: Option<Instant>) {
    model.set_option("threads", 1);
    model.set_option("mip_rel_gap", 0.0);
    model.set_option("mip_abs_gap", 0.0);
    // These run whole solves of their own that never ask whether to stop.
    for heuristic in ["rins", "rens", "root_reduced_cost", "feasibility_jump"] {
        model.set_option(format!("mip_heuristic_run_{heuristic}"), false);
    }
    // Nor does presolve ask, and the reductions have done most of its work.
    model.set_option("presolve", "off");
    model.set_option("mip_detect_symmetry", false);
    if let Some(deadline) = deadline {
        model.set_option("time_limit", deadline.saturating_duration_since(Instant::now()).as_secs_f64());
    }
}

struct Listener<'a, 'c> {
    control: &'a Control<'c>,
    /// A count of iterations stops it at the same point on any machine.
    most_iterations: f64,
    iterations: Cell<i64>,
}

unsafe extern "C" fn listen(
    kind: c_int,
    _: *const c_char,
    news: *const HighsCallbackDataOut,
    reply: *mut HighsCallbackDataIn,
    listener: *mut c_void,
) {
    // SAFETY: `listener` is the one given in `solve`, and HiGHS passes valid news and a valid reply, or NULL.
    let (listener, news, reply) = unsafe { (&*listener.cast::<Listener>(), news.as_ref(), reply.as_mut()) };
    let news = news.filter(|_| kind == highs_sys::kHighsCallbackMipInterrupt);
    news.inspect(|news| listener.iterations.set(news.mip_total_lp_iterations));
    let is_spent = news.is_some() && listener.iterations.get() as f64 > listener.most_iterations;
    if let Some(reply) = reply {
        reply.user_interrupt = c_int::from(is_spent || listener.control.tick().is_err());
    }
}
