//! The guards of a plan that was saved as JSON.

use std::path::Path;

use serde::Deserialize;

use crate::error::{Error, Result, error, fail};
use crate::options::{LineKey, Site};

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
        line_id: Option<usize>,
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
    for (place, plan) in document.plans.into_iter().enumerate() {
        let id = plan.line_id.or(Some(place));
        let line = plan.line.filter(|_| several).map(|name| LineKey { name: name.into(), id });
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
