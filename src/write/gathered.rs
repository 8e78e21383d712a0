//! The plans of many lines as one siting, for the map and the report that show them together.

use crate::options::{Options, Sight};
use crate::plan::{Plan, Stretch, Totals};
use crate::site::{Seen, SitedGuard, SitedLine, Siting, Watch};
use crate::two_sided::Looks;

pub(super) struct Gathered {
    pub siting: Siting,
    /// Which way each guard looks.
    pub looks: Vec<Looks>,
    totals: Totals,
}

impl Gathered {
    /// The lines' ids must increase.
    pub fn add(gathered: &mut Option<Self>, plan: &Plan, line_id: usize) {
        let totals = gathered.as_ref().map_or(Totals::of(plan), |gathered| gathered.totals.with(plan));
        let all = gathered.get_or_insert_with(|| Self { siting: empty_like(plan), looks: Vec::new(), totals });
        let (siting, profile) = (&mut all.siting, &plan.profile);
        (all.totals, siting.status, siting.cost, siting.lower_bound) =
            (totals, totals.status, totals.cost, totals.lower_bound);
        (siting.covered, siting.length, siting.candidates) = (totals.covered(), totals.length, totals.candidates);
        if siting.model.sight != plan.sight {
            siting.model.sight = Sight::Auto;
        }
        let watch = |&Stretch { from, to, side }: &Stretch| Watch { line: line_id, from, to, side };
        all.looks.extend(plan.guards.iter().map(|guard| guard.looks));
        siting.guards.extend(plan.guards.iter().map(|guard| SitedGuard {
            id: guard.id,
            name: guard.name.clone(),
            x: guard.x.unwrap_or(f64::NAN),
            y: guard.y.unwrap_or(f64::NAN),
            elevation: guard.elevation,
            mast: guard.mast,
            cost: guard.cost,
            existing: guard.existing,
            kept: false,
            spare: guard.spare,
            line: line_id,
            distance: guard.distance,
            watches: guard.watches.iter().map(watch).collect(),
            // A plan does not say the rest.
            offset: 0.0,
            at_risk: 0.0,
            sees_points: 0,
            sees_area: 0.0,
            points_at_risk: 0,
            area_at_risk: 0.0,
            cameras: Vec::new(),
            gateway: false,
            uplink: None,
            relay: false,
            stranded: false,
            cuts_off: 0,
            build_order: None,
            covered_when_built: None,
            leeway: None,
            alternatives: Vec::new(),
            base_height: 0.0,
            alone: Vec::new(),
        }));
        siting.lines.push(SitedLine {
            id: line_id,
            fid: profile.fid(),
            name: profile.name.clone(),
            length: profile.chain.length(),
            covered: plan.covered,
            blind: plan.blind.clone(),
            margins: Vec::new(),
            profile: profile.clone(),
        });
        let fresh = Vec::from_iter(plan.warnings.iter().filter(|warning| !siting.warnings.contains(warning)).cloned());
        siting.warnings.extend(fresh);
    }
}

fn empty_like(plan: &Plan) -> Siting {
    Siting {
        status: plan.status,
        cost: 0.0,
        bill: Vec::new(),
        lower_bound: 0.0,
        covered: 1.0,
        shares: Default::default(),
        covered_bound: None,
        margins: Vec::new(),
        firm: f64::NAN,
        firm_bound: None,
        seen: Seen { once: 0.0, twice: 0.0, more: 0.0 },
        curve: Vec::new(),
        length: 0.0,
        candidates: 0,
        bearings: 0,
        tilts: 0,
        guards: Vec::new(),
        hops: Vec::new(),
        hop_sections: Vec::new(),
        census: plan.profile.drape().and_then(|drape| drape.raster.census()),
        lines: Vec::new(),
        points: Vec::new(),
        areas: Vec::new(),
        warnings: Vec::new(),
        skipped: Vec::new(),
        model: Options { sight: plan.sight, ..plan.model.clone() },
        recipe: plan.recipe.clone(),
        crs: plan.profile.crs.clone(),
        viewpoints: None,
    }
}
