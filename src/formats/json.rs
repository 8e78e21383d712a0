//! The plan JSON, schema 1.

use std::io::Write;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result, error, fail};
use crate::options::Site;
use crate::plan::{Blind, Guard, Plan, Status};

pub(super) const OPENING: &str = "{\"schema\": 1, \"plans\": [\n";

#[derive(Serialize)]
struct PlanRecord<'a> {
    line: &'a str,
    length: f64,
    samples: usize,
    sight: String,
    status: Status,
    count: usize,
    cost: f64,
    lower_bound: f64,
    covered: f64,
    z_unit: Option<String>,
    z_unit_source: Option<&'a str>,
    model: Model,
    guards: &'a [Guard],
    blind: &'a [Blind],
    warnings: &'a [String],
}

#[derive(Serialize)]
struct Model {
    sides: String,
    cover: String,
    mast: f64,
    target: f64,
    range: Option<f64>,
    min_range: f64,
    curvature: String,
    refraction: f64,
}

#[derive(Serialize)]
pub(super) struct SkippedRecord {
    pub line: String,
    pub error: String,
}

pub(super) fn write_plan(out: &mut dyn Write, plan: &Plan) -> std::io::Result<()> {
    let (profile, model) = (&plan.profile, &plan.model);
    let record = PlanRecord {
        line: profile.name(),
        length: profile.length(),
        samples: profile.len(),
        sight: plan.sight.to_string(),
        status: plan.status,
        count: plan.guards.len(),
        cost: plan.cost,
        lower_bound: plan.lower_bound,
        covered: plan.covered,
        z_unit: profile.z_unit().map(|(unit, _)| unit.to_string()),
        z_unit_source: profile.z_unit().map(|(_, source)| source),
        model: Model {
            sides: model.sides.to_string(),
            cover: model.cover.to_string(),
            mast: model.mast,
            target: model.target,
            range: model.range,
            min_range: model.min_range,
            curvature: model.curvature.to_string(),
            refraction: model.refraction_or_usual(),
        },
        guards: &plan.guards,
        blind: &plan.blind,
        warnings: &plan.warnings,
    };
    Ok(serde_json::to_writer(out, &record)?)
}

pub(super) fn write_closing(out: &mut dyn Write, skipped: &[SkippedRecord]) -> std::io::Result<()> {
    out.write_all(b"\n], \"skipped\": ")?;
    serde_json::to_writer(&mut *out, skipped)?;
    out.write_all(b"}\n")
}

/// The guards of every plan in a file, or `None` if it is some other JSON.
pub(super) fn read_guards(path: &Path) -> Result<Option<Vec<Site>>> {
    #[derive(Deserialize)]
    struct Head {
        schema: Option<u64>,
        plans: Option<serde::de::IgnoredAny>,
    }
    #[derive(Deserialize)]
    struct Document {
        plans: Vec<StoredPlan>,
    }
    #[derive(Deserialize)]
    struct StoredPlan {
        line: Option<String>,
        guards: Vec<StoredGuard>,
    }
    #[derive(Deserialize)]
    struct StoredGuard {
        distance: f64,
        x: Option<f64>,
        y: Option<f64>,
        mast: Option<f64>,
        cost: Option<f64>,
    }

    let name = path.display();
    let bytes = std::fs::read(path).map_err(|cause| Error::io(&name, cause))?;
    let Ok(Head { schema, plans: Some(_) }) = serde_json::from_slice(&bytes) else { return Ok(None) };
    if let Some(newer) = schema.filter(|&schema| schema > 1) {
        fail!(Input, "{name} has schema {newer}, and this version of terrainguard reads schema 1");
    }
    let document: Document = serde_json::from_slice(&bytes).map_err(|cause| error!(Input, "{name}: {cause}"))?;
    let several = document.plans.len() > 1;
    let mut sites = Vec::new();
    for plan in document.plans {
        let line = plan.line.filter(|_| several).map(std::sync::Arc::from);
        for guard in plan.guards {
            let site = match guard.x.zip(guard.y) {
                Some((x, y)) => Site::at_shared_point([x, y], None, Some(guard.distance)),
                None => Site::at_distance(guard.distance),
            };
            sites.push(
                site.and_then(|site| site.with(guard.mast, guard.cost, line.clone()))
                    .map_err(|cause| error!(Input, "{name}: {cause}"))?,
            );
        }
    }
    Ok(Some(sites))
}
