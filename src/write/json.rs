//! The plan JSON, schema 1.

use std::io::Write;

use serde::Serialize;

use crate::plan::{Blind, Guard, Plan, Status};

pub(super) const OPENING: &str = "{\"schema\": 1, \"plans\": [\n";

#[derive(Serialize)]
struct PlanRecord<'a> {
    line: &'a str,
    line_id: usize,
    length: f64,
    samples: usize,
    sight: String,
    status: Status,
    count: usize,
    cost: f64,
    lower_bound: f64,
    covered: f64,
    candidates: usize,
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

pub(super) fn write_plan(out: &mut dyn Write, plan: &Plan, line_id: usize) -> std::io::Result<()> {
    let (profile, model) = (&plan.profile, &plan.model);
    let record = PlanRecord {
        line: profile.name(),
        line_id,
        length: profile.chain.length(),
        samples: profile.chain.len(),
        sight: plan.sight.to_string(),
        status: plan.status,
        count: plan.guards.len(),
        cost: plan.cost,
        lower_bound: plan.lower_bound,
        covered: plan.covered,
        candidates: plan.candidates,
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
            refraction: model.refraction_on(None),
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
