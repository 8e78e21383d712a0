//! This file solves a program with HiGHS, and uses that to prove one part of a set cover.

use std::cell::Cell;
use std::ffi::{c_char, c_int, c_void};
use std::time::Instant;

use highs::{HighsModelStatus, HighsSolutionStatus, Model, RowProblem, Sense};
use highs_sys::{HighsCallbackDataIn, HighsCallbackDataOut};

use super::matrix::Matrix;
use super::program::{Program, ProgramOutcome, Variable, cost_scale};
use super::{CoverSolution, Limit, cheaper};
use crate::error::{Result, error, fail};
use crate::support::progress::Control;
use crate::support::{memory, parallel};

/// A cover that is solved within a limit of work, and has fewer rows than this, is proven sooner with few cutting
/// planes. A cover with half as many rows again is proven several times sooner with many.
const SMALL_COVER: usize = 200;

/// Improves on `start`, a cover, until it is proven or the limit is reached.
pub(super) fn improve(matrix: &Matrix, start: CoverSolution, limit: Limit, control: &Control) -> Result<CoverSolution> {
    memory::headroom(32 * matrix.entries())?;
    let scale = cost_scale(&matrix.costs);
    let wants_few_cuts = matrix.rows.len() < SMALL_COVER && limit.work.is_finite();
    let mut program = Program { start: Some(start.columns.clone()), wants_few_cuts, ..Program::default() };
    for cost in &matrix.costs {
        program.add_choice(cost * scale);
    }
    matrix.rows.iter().for_each(|row| program.require(1.0, row.iter().map(|&column| (column, 1.0))));
    let outcome = solve(&program, limit, control)?;

    let mut best = start;
    if let Some(values) = outcome.values {
        let found = Vec::from_iter((0..).zip(values).filter(|&(_, value)| value > 0).map(|(column, _)| column));
        if !matrix.rows.iter().all(|row| row.iter().any(|column| found.binary_search(column).is_ok())) {
            fail!(Internal, "HiGHS returned columns that are not a cover");
        }
        if cheaper(matrix.cost(&found), matrix.cost(&best.columns)) {
            best.columns = found;
        }
    }
    let cost = matrix.cost(&best.columns);
    let mut dual = (outcome.bound - 1e-6) / scale;
    if matrix.costs.iter().all(|cost| cost.fract() == 0.0) {
        dual = dual.ceil();
    }
    best.proven = outcome.is_finished || dual >= cost;
    best.bound = if best.proven { cost } else { best.bound.max(dual) };
    best.work += outcome.work;
    Ok(best)
}

/// Solves `program`. HiGHS keeps state for each thread, so it gets a thread of its own. The host may then use HiGHS
/// too, and a progress callback may start another plan.
pub(super) fn solve(program: &Program, limit: Limit, control: &Control) -> Result<ProgramOutcome> {
    // A failed allocation inside HiGHS could not be caught.
    memory::headroom((32 << 20) + 512 * program.entries())?;
    parallel::apart(control, |control| solve_here(program, limit, control))
}

fn solve_here(program: &Program, limit: Limit, control: &Control) -> Result<ProgramOutcome> {
    let mut problem = RowProblem::default();
    let add = |variable: &Variable| {
        problem.add_column_with_integrality(variable.cost, 0.0..=variable.most, variable.is_whole)
    };
    let columns = Vec::from_iter(program.variables.iter().map(add));
    for (least, terms) in &program.rows {
        problem.add_row(*least.., terms.iter().map(|&(variable, factor)| (columns[variable as usize], factor)));
    }
    let broken = |status| error!(Internal, "HiGHS failed: {status:?}");
    let mut model = problem.try_optimise(Sense::Minimise).map_err(broken)?;
    configure(&mut model, program, limit.deadline);
    if let Some(start) = &program.start {
        let mut values = vec![0.0; columns.len()];
        start.iter().for_each(|&variable| values[variable as usize] = 1.0);
        model.try_set_solution(Some(&values), None, None, None).map_err(broken)?;
    }

    let state =
        InterruptState { control, most_iterations: limit.work / iteration_work(program), iterations: Cell::new(0) };
    // SAFETY: the model is live, and `state` outlives the solve, the only time that HiGHS calls
    // back. With one thread it does so on this one.
    unsafe {
        highs_sys::Highs_setCallback(
            model.as_mut_ptr(),
            Some(on_interrupt_check),
            std::ptr::from_ref(&state).cast_mut().cast(),
        );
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
    let cutoff = program.cutoff.unwrap_or(f64::INFINITY);
    // HiGHS has nothing to tell of a solve that it never began, and the status is then negative.
    let solution_status = solved.int_info_value(c"primal_solution_status").map_err(broken)?;
    let dual = solved.double_info_value(c"mip_dual_bound").map_err(broken)?.min(cutoff);
    let dual = if solution_status < 0 { f64::NEG_INFINITY } else { dual };
    let (is_finished, bound) = match solved.status() {
        HighsModelStatus::Optimal => (true, dual),
        HighsModelStatus::Infeasible | HighsModelStatus::ObjectiveBound => (true, cutoff),
        // The program has no variables, so its rows are met or not as they stand.
        HighsModelStatus::ModelEmpty => (true, if program.rows.iter().all(|row| row.0 <= 0.0) { 0.0 } else { cutoff }),
        HighsModelStatus::ReachedTimeLimit | HighsModelStatus::ReachedInterrupt => (false, dual),
        HighsModelStatus::ReachedMemoryLimit => fail!(Memory, "out of memory in HiGHS"),
        status => fail!(Internal, "HiGHS ended with the status {status:?}"),
    };
    let values = (solution_status == HighsSolutionStatus::Feasible as i64)
        .then(|| solved.get_solution().columns().iter().map(|value| value.round() as u32).collect());
    Ok(ProgramOutcome { values, bound, is_finished, work: state.iterations.get() as f64 * iteration_work(program) })
}

/// Returns about how many microseconds HiGHS spends for each simplex iteration, with all that it does between them.
fn iteration_work(program: &Program) -> f64 {
    20.0 + 0.05 * program.rows.len() as f64 + 0.004 * program.entries() as f64
}

fn configure(model: &mut Model, program: &Program, deadline: Option<Instant>) {
    model.set_option("threads", 1);
    model.set_option("mip_rel_gap", 0.0);
    model.set_option("mip_abs_gap", program.gap);
    program.cutoff.inspect(|&cutoff| model.set_option("objective_bound", cutoff));
    // These heuristics run whole solves of their own that never ask whether to stop.
    for heuristic in ["rins", "rens", "root_reduced_cost", "feasibility_jump"] {
        model.set_option(format!("mip_heuristic_run_{heuristic}"), false);
    }
    // Nor does presolve ask, and the reductions have done most of its work.
    model.set_option("presolve", "off");
    model.set_option("mip_detect_symmetry", false);
    // Strong branching takes most of HiGHS's time on a cover, and saves few nodes.
    model.set_option("mip_pscost_minreliable", 0);
    if program.wants_few_cuts {
        model.set_option("mip_pool_soft_limit", 1);
        model.set_option("mip_lp_age_limit", 1);
    }
    if let Some(deadline) = deadline {
        model.set_option("time_limit", deadline.saturating_duration_since(Instant::now()).as_secs_f64());
    }
}

struct InterruptState<'a, 'c> {
    control: &'a Control<'c>,
    /// A count of iterations stops HiGHS at the same point on any machine.
    most_iterations: f64,
    iterations: Cell<i64>,
}

unsafe extern "C" fn on_interrupt_check(
    kind: c_int,
    _: *const c_char,
    data_out: *const HighsCallbackDataOut,
    data_in: *mut HighsCallbackDataIn,
    state: *mut c_void,
) {
    // SAFETY: `state` is the one given in `solve_here`, and HiGHS passes a `data_out` and a `data_in` that are valid or
    // NULL.
    let (state, data_out, data_in) = unsafe { (&*state.cast::<InterruptState>(), data_out.as_ref(), data_in.as_mut()) };
    let data_out = data_out.filter(|_| kind == highs_sys::kHighsCallbackMipInterrupt);
    data_out.inspect(|data_out| state.iterations.set(data_out.mip_total_lp_iterations));
    let is_spent = data_out.is_some() && state.iterations.get() as f64 > state.most_iterations;
    if let Some(data_in) = data_in {
        data_in.user_interrupt =
            c_int::from(is_spent || state.control.is_asked_to_stop() || state.control.tick().is_err());
    }
}
