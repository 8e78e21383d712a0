//! Plans again where a plan suits the samples of its areas better than the ground between them.

use std::sync::Arc;

use super::Answer;
use crate::error::Result;
use crate::job::Job;
use crate::sight::terrain::Cell;
use crate::support::progress::Control;

/// A plan may fall this much short when it is checked. A complete plan is held to half of it, because the points that it
/// is checked at come to steer it.
const SHORTFALL: f64 = 0.01;

/// There are no more rounds than this after the first.
const MOST_ROUNDS: usize = 5;

/// At most this many missed points join the samples in one round.
const MOST_MISSED: usize = 20_000;

/// Samples are not put closer together once there are this many.
const ENOUGH_SAMPLES: usize = 50_000;

pub(crate) struct Refinement {
    /// The points that have joined the samples, each list with the id of its area.
    pub missed: Vec<(usize, Vec<Cell>)>,
    rounds_left: usize,
}

impl Refinement {
    /// Samples that `area-spacing` states are left as they are.
    pub fn of(job: &Job) -> Self {
        let applies =
            job.options.area_spacing.is_none() && job.options.targets.iter().any(|target| !target.is_a_point());
        Self { missed: Vec::new(), rounds_left: if applies { MOST_ROUNDS } else { 0 } }
    }

    /// Returns the share of the whole siting that is taken to be done when this round is.
    pub fn share_of_the_work(&self) -> f64 {
        1.0 - 0.02 * self.rounds_left as f64
    }

    /// Returns the job of another round, unless `answer` holds up when it is checked.
    pub fn next_job(&mut self, job: &Arc<Job>, answer: &Answer, control: &Control) -> Result<Option<Arc<Job>>> {
        let (siting, is_complete) = (&answer.siting, job.options.budget.or(job.options.share).is_none());
        let shortfall =
            siting.shares.areas.zip(siting.shares.areas_checked).map_or(0.0, |(sampled, checked)| sampled - checked);
        if self.rounds_left == 0 || shortfall <= if is_complete { SHORTFALL / 2.0 } else { SHORTFALL } {
            return Ok(None);
        }
        self.rounds_left -= 1;
        if is_complete {
            return Ok(self.add_missed(answer, control)?.then(|| job.clone()));
        }
        // A plan that need not see everything goes by what each sample is worth, and missed points would skew that. So all
        // the samples close up. The job states their spacing, so that an assessment has the same ones.
        let samples: usize = siting.areas.iter().map(|area| area.samples).sum();
        let closer =
            siting.area_spacing.filter(|_| samples < ENOUGH_SAMPLES).map(|spacing| format!("{:.2e}", spacing / 2.0));
        let closer = closer.and_then(|text| text.parse::<f64>().ok());
        closer.map(|spacing| job.with_setting("area-spacing", &spacing.to_string())).transpose()
    }

    /// Adds some of the points that `answer` misses, and returns whether any is new. The rest still check the next plan
    /// without steering it.
    fn add_missed(&mut self, answer: &Answer, control: &Control) -> Result<bool> {
        let bits = |cell: &Cell| cell.0.map(f64::to_bits);
        let known =
            std::collections::HashSet::<_>::from_iter(self.missed.iter().flat_map(|(_, cells)| cells).map(bits));
        let mut missed = answer.layout.missed_between_samples(control)?;
        missed.iter_mut().for_each(|(_, cells)| cells.retain(|cell| !known.contains(&bits(cell))));
        let count: usize = missed.iter().map(|(_, cells)| cells.len()).sum();
        let step = count.div_ceil(MOST_MISSED).max(2);
        self.missed.extend(missed.into_iter().map(|(area, cells)| (area, cells.into_iter().step_by(step).collect())));
        Ok(count > 0)
    }
}
