//! The bill of materials: the masts and cameras that have to be bought.

use serde::Serialize;

use super::Camera;
use crate::error::{Number, tidy};

/// One line of a siting's bill: masts of one height and price, or cameras of one model and price.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct BillItem {
    /// The item, in words: `mast of 6 m`, `camera`, or `camera: ` and its model.
    pub item: String,
    /// The number of items.
    pub count: usize,
    /// The price of one item.
    pub unit_cost: f64,
    /// The price of all `count` items.
    pub cost: f64,
}

/// Lists the new masts, from the shortest, and then the new cameras. `masts` has each guard's length of mast and its
/// cost, or `None` for an existing guard. `unit` is the suffix for a height.
pub(crate) fn bill_of<'a>(
    masts: impl Iterator<Item = Option<(f64, f64)>>,
    cameras: impl Iterator<Item = &'a Camera>,
    unit: &str,
) -> Vec<BillItem> {
    // A mast that was given by its top may have any length, so lengths are rounded to the millimetre.
    let mut masts =
        Vec::from_iter(masts.flatten().map(|(length, cost)| ((1000.0 * length.max(0.0)).round() / 1000.0, cost)));
    masts.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
    let cameras = cameras.filter(|camera| !camera.existing);
    let mut cameras = Vec::from_iter(cameras.map(|camera| (camera.model.as_deref(), camera.cost)));
    cameras.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));

    let line = |item: String, count: usize, unit_cost: f64| BillItem {
        item,
        count,
        unit_cost,
        cost: count as f64 * unit_cost,
    };
    let of_masts = masts.chunk_by(|a, b| a == b).map(|alike| {
        let item = match alike[0].0 {
            0.0 => "guard with no mast".into(),
            length => format!("mast of {}{unit}", Number(tidy(length))),
        };
        line(item, alike.len(), alike[0].1)
    });
    let of_cameras = cameras.chunk_by(|a, b| a == b).map(|alike| {
        line(alike[0].0.map_or("camera".into(), |model| format!("camera: {model}")), alike.len(), alike[0].1)
    });
    of_masts.chain(of_cameras).collect()
}
