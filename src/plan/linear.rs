//! Plans by the linear-time solver in [`two_sided`]. That solves the problem of its paper: guards on the ground of a
//! profile, with no limit of range and no site rules.

use super::report::{idle_guard, with_only_voids_blind};
use super::setup::{Placement, Setup};
use crate::error::Result;
use crate::options::{Sides, Sight};
use crate::results::{Plan, Stretch};
use crate::sight::{SampleEye, Side, curved};
use crate::support::memory;
use crate::support::progress::Control;
use crate::two_sided::{self, Looks};

/// Returns whether the linear-time solver can solve this line's problem.
pub(super) fn applies(setup: &Setup) -> bool {
    let (options, optics) = (setup.options, setup.optics);
    let on_the_ground = options.mast == 0.0
        && optics.target == 0.0
        && optics.min_range == 0.0
        && optics.range >= setup.profile.chain.length();
    let no_rules = setup.given.is_empty()
        && options.sites.is_none()
        && options.forbid.is_empty()
        && options.ignore.is_empty()
        && options.site_spacing.is_none();
    on_the_ground && no_rules && setup.sight == Sight::Profile && !optics.samples && options.sides != Sides::Any
}

/// Plans the line. No sight line crosses a void, so each run of ground is solved separately.
pub(super) fn plan(setup: &Setup, control: &Control) -> Result<Plan> {
    let profile = &setup.profile;
    let (elevations, slack) = curved(&profile.chain, setup.optics.drop);
    let elevations = memory::collect(elevations)?;
    let mut guards = Vec::new();
    for run in profile.chain.ground().into_iter().filter(|run| run.len() > 1) {
        let (x, z) = (&profile.chain.distance[run.clone()], &elevations[run.clone()]);
        let found = two_sided::solve_with_slack(x, z, setup.options.sides, setup.threads, slack)?;
        memory::reserve(&mut guards, found.count())?;
        memory::headroom(256 * found.count() + 8 * x.len())?;
        let mut guard_on = vec![0; x.len()];
        for (index, looks) in found.iter() {
            if guards.len() % 4096 == 0 {
                control.report(0.7 * (run.start + index) as f64 / profile.chain.len() as f64)?;
            }
            let mut guard = idle_guard(
                setup,
                Placement {
                    name: None,
                    eye: SampleEye { sample: run.start + index, mast: 0.0 },
                    cost: 1.0,
                    existing: false,
                    moved: 0.0,
                },
                looks,
            );
            let forward =
                (looks != Looks::Backward).then(|| Stretch { from: x[index], to: x[index + 1], side: Side::Forward });
            let backward =
                (looks != Looks::Forward).then(|| Stretch { from: x[index - 1], to: x[index], side: Side::Backward });
            guard.alone = forward.into_iter().chain(backward).collect();
            guard.watches.reserve_exact(guard.alone.len());
            guard_on[index] = guards.len() as u32;
            guards.push(guard);
        }
        for &side in setup.demand.sides {
            control.tick()?;
            two_sided::watchers(x, z, &found, side == Side::Backward, slack, |edge, vertex| {
                let (watches, from, to) = (&mut guards[guard_on[vertex] as usize].watches, x[edge], x[edge + 1]);
                match watches.last_mut().filter(|last| last.side == side && (last.to == from || last.from == to)) {
                    Some(last) => (last.from, last.to) = (last.from.min(from), last.to.max(to)),
                    None => watches.push(Stretch { from, to, side }),
                }
            });
        }
    }
    for guard in &mut guards {
        guard.watches.sort_unstable_by(|a, b| a.side.cmp(&b.side).then(a.from.total_cmp(&b.from)));
    }
    let candidates = profile.elevations().iter().filter(|z| !z.is_nan()).count();
    Ok(Plan { candidates, ..with_only_voids_blind(setup, guards) })
}
