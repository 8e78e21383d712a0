//! A bound on a rich cover.

use super::table::Table;
use crate::cover::program::{Program, cost_scale, grain};
use crate::cover::{Limit, Solution, cheaper};
use crate::error::Result;
use crate::support::progress::Control;

/// Improves on `start`, a cover, until it is proven or the limit is reached.
pub(super) fn prove(table: &Table, start: Vec<u32>, limit: Limit, control: &Control) -> Result<Solution> {
    let columns = table.columns;
    let costs = Vec::from_iter(table.masts.iter().map(|mast| mast.cost).chain([columns.camera_cost]));
    let grain = grain(&costs);
    let rounded_up = |bound: f64| grain.map_or(bound, |grain| (bound / grain - 1e-6).ceil() * grain);
    let mut best = Solution { columns: start, bound: rounded_up(priced_bound(table)), proven: false, work: 0.0 };
    if cheaper(best.bound, columns.cost(&best.columns)) && limit.work > 0.0 && !limit.is_late(control) {
        let scale = grain.map_or_else(|| cost_scale(&costs), f64::recip);
        let (mut program, names) = program_of(table, |cost| grain.map_or(cost * scale, |_| (cost * scale).round()));
        let is_in_start = |&variable: &u32| best.columns.binary_search(&names[variable as usize]).is_ok();
        program.start = Some((0..names.len() as u32).filter(is_in_start).collect());
        let outcome = program.solve(limit, control)?;
        if let Some(chosen) = outcome.chosen {
            let mut found = Vec::from_iter(chosen.into_iter().map(|variable| names[variable as usize]));
            found.sort_unstable();
            if cheaper(columns.cost(&found), columns.cost(&best.columns)) {
                best.columns = found;
            }
        }
        let bound = if outcome.is_finished { f64::INFINITY } else { rounded_up((outcome.bound - 1e-6) / scale) };
        (best.bound, best.work) = (best.bound.max(bound), outcome.work);
    }
    best.proven = !cheaper(best.bound, columns.cost(&best.columns));
    best.bound = if best.proven { columns.cost(&best.columns) } else { best.bound };
    Ok(best)
}

/// Each row in turn gets the highest price that keeps every mast's rows within its cost. A cover pays each row's price
/// as often as the row needs.
fn priced_bound(table: &Table) -> f64 {
    let mut left = Vec::from_iter(table.masts.iter().map(|mast| mast.cost));
    let mut scarcest_first = Vec::from_iter(table.masts_of.iter().zip(&table.needs));
    scarcest_first.sort_by_key(|(masts, _)| masts.len());
    let mut bound = 0.0;
    for (masts, &need) in scarcest_first.into_iter().filter(|(masts, _)| !masts.is_empty()) {
        let price = masts.iter().map(|&mast| left[mast as usize]).fold(f64::INFINITY, f64::min);
        masts.iter().for_each(|&mast| left[mast as usize] -= price);
        bound += price * f64::from(need);
    }
    bound
}

/// The program, and the column that each of its variables stands for.
fn program_of(table: &Table, scaled: impl Fn(f64) -> f64) -> (Program, Vec<u32>) {
    let (mut program, mut names) = (Program::default(), Vec::new());
    for mast in &table.masts {
        program.add_choice(scaled(mast.cost));
        names.push(mast.column);
    }
    let mut meeting = vec![Vec::new(); table.needs.len()];
    for (place, mast) in (0..).zip(&table.masts) {
        mast.rows.iter().for_each(|&row| meeting[row as usize].push((place, 1.0)));
        for camera in &mast.cameras {
            let variable = program.add_choice(scaled(table.columns.camera_cost));
            names.push(camera.column);
            program.require(0.0, [(place, 1.0), (variable, -1.0)]);
            camera.rows.iter().for_each(|&row| meeting[row as usize].push((variable, 1.0)));
        }
    }
    for (row, meeting) in meeting.into_iter().enumerate() {
        // For a row of cameras this follows from the next, but it makes the bound far tighter.
        program.require(table.needs[row].into(), table.masts_of[row].iter().map(|&mast| (mast, 1.0)));
        if table.is_aimed[row] {
            program.require(1.0, meeting);
        }
    }
    program.allow_one_of_each(table.masts.iter().map(|mast| table.columns.site_of(mast.column)).zip(0..));
    (program, names)
}
