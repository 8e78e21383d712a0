//! The guards of plans, or of a siting, that were saved as JSON.

use std::path::Path;
use std::sync::Arc;

use serde::Deserialize;
use serde::de::IgnoredAny;

use crate::error::{Error, Result, error, fail};
use crate::options::{LineKey, Origin, Site};

#[derive(Deserialize)]
struct Head {
    schema: Option<u64>,
    plans: Option<IgnoredAny>,
    siting: Option<IgnoredAny>,
}

#[derive(Deserialize)]
struct Document {
    #[serde(default)]
    plans: Vec<Stored>,
    siting: Option<Stored>,
}

#[derive(Deserialize)]
struct Stored {
    line: Option<String>,
    line_id: Option<usize>,
    crs: Option<String>,
    guards: Vec<StoredGuard>,
}

#[derive(Deserialize)]
struct StoredGuard {
    distance: f64,
    x: Option<f64>,
    y: Option<f64>,
    mast: Option<f64>,
    cost: Option<f64>,
    #[serde(default)]
    existing: bool,
    #[serde(default)]
    gateway: bool,
    #[serde(default)]
    cameras: Vec<StoredCamera>,
}

#[derive(Deserialize)]
struct StoredCamera {
    azimuth: f64,
}

/// Every guard in a file, or `None` if it is some other JSON.
pub(super) fn read_guards(path: &Path) -> Result<Option<Vec<Site>>> {
    let name = path.display();
    let bytes = std::fs::read(path).map_err(|cause| Error::io(&name, cause))?;
    let head = serde_json::from_slice::<Head>(&bytes).ok().filter(|head| head.plans.or(head.siting).is_some());
    let Some(Head { schema, .. }) = head else { return Ok(None) };
    if let Some(newer) = schema.filter(|&schema| schema > 1) {
        fail!(Input, "{name} has schema {newer}, and this version of terrainguard reads schema 1");
    }
    let document: Document = serde_json::from_slice(&bytes).map_err(|cause| error!(Input, "{name}: {cause}"))?;
    let origin = Arc::new(Origin { is_siting: document.siting.is_some(), ..Origin::default() });
    let several = document.plans.len() > 1;
    let mut sites = Vec::new();
    for (place, plan) in document.plans.into_iter().chain(document.siting).enumerate() {
        let crs: Option<Arc<str>> = plan.crs.map(Arc::from);
        let id = plan.line_id.or(Some(place));
        let line = plan.line.filter(|_| several).map(|name| LineKey { name: name.into(), id });
        for guard in plan.guards {
            let site = match guard.x.zip(guard.y) {
                Some((x, y)) => Site::at_shared_point([x, y], crs.clone(), Some(guard.distance)),
                None => Site::at_distance(guard.distance),
            };
            sites.push(
                site.and_then(|site| {
                    Site { origin: Some(origin.clone()), is_built: guard.existing, is_gateway: guard.gateway, ..site }
                        .with_cameras(&Vec::from_iter(guard.cameras.iter().map(|camera| camera.azimuth)))?
                        .with(guard.mast, guard.cost, line.clone())
                })
                .map_err(|cause| error!(Input, "{name}: {cause}"))?,
            );
        }
    }
    Ok(Some(sites))
}
