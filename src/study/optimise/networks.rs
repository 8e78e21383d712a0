//! Which network to plan in, where the candidates fall into groups that no hop joins.
//!
//! With gateways there is one: the candidates that could reach them. With none, an assessment counts the group of guards
//! that covers the most. So each network that could give the best plan is planned, and the bounds hold for them all.

use super::Search;
use super::solving::{Answer, Draft, Purchase, answer, as_new, blind_for};
use crate::cover::cheaper;
use crate::error::{Number, Result, error};
use crate::message::option;
use crate::options::Options;
use crate::results::Reason;
use crate::solve::model::Mast;
use crate::solve::tuning::{MOST_NETWORKS, SAME_SHARE};
use crate::solve::{self, Bounds, Curve, Outcome, times_seen};
use crate::study::candidates::masts::{count_places, tallest_on_site};
use crate::study::candidates::{Candidate, describe};
use crate::study::visibility::candidate_sight::CandidateSight;
use crate::study::visibility::hops::Radios;
use crate::study::visibility::seeable::seeable;
use crate::support::progress::Control;

struct Network {
    /// In order.
    masts: Vec<Mast>,
    /// The share that all of its masts cover, and a bound on that.
    covered: f64,
    covered_bound: f64,
    /// How much they see at all, for each side and each viewer that is needed.
    seen: f64,
    /// The least that a plan in it costs, unless that has no guard.
    cheapest: f64,
}

/// The best answer in any network.
pub(crate) fn best_answer(draft: &Draft, candidates: Vec<Candidate>, search: &Search) -> Result<Answer> {
    let (Search { options, control, .. }, own_curve) =
        (*search, if search.options.curve { Curve::UpToComplete } else { Curve::None });
    let Some(radios) = Radios::on(&candidates, &*draft.layout.visibility) else {
        return match answer(draft, candidates, &[], own_curve, search)? {
            Outcome::Found(answer) => Ok(answer),
            Outcome::BudgetTooSmall { .. } => Err(error!(Internal, "there is no plan")),
        };
    };
    let gateways =
        Vec::from_iter((0..).zip(&candidates).filter(|(_, candidate)| candidate.gateway).map(|own| Mast(own.0)));
    let networks = ranked(solve::networks(&radios, &gateways, control)?, &candidates, draft, control)?;

    let mut all = Answers { answers: Vec::new(), unplanned: Vec::new(), too_dear: None };
    for network in &networks {
        let could_win = all.could_be_beaten_in(network, &networks[0], options);
        let has_enough = all.answers.len() >= MOST_NETWORKS && all.leader(&networks[0], options).is_some();
        if !(could_win || all.could_raise_the_curve(network)) || has_enough {
            all.unplanned.push(network);
        } else {
            let (inside, outside): (Vec<_>, Vec<_>) =
                (0..).zip(&candidates).partition(|own| network.masts.binary_search(&Mast(own.0)).is_ok());
            let [inside, outside] =
                [inside, outside].map(|own| Vec::from_iter(own.into_iter().map(|(_, &candidate)| candidate)));
            let budgets = all.answers.first().map(|first| Vec::from_iter(first.0.curve.iter().map(|point| point.cost)));
            let curve = budgets.as_deref().filter(|_| options.curve).map_or(own_curve, Curve::At);
            match answer(draft, inside, &outside, curve, search)? {
                Outcome::Found(answer) => all.answers.push((answer, network)),
                Outcome::BudgetTooSmall { least_found: cost } => {
                    all.too_dear = Some(all.too_dear.map_or(cost, |least| cost.min(least)));
                    all.unplanned.push(network);
                }
            }
        }
    }
    let mut best = all.best(&networks[0], options)?;
    best.siting.candidates = count_places(&candidates);
    warn_of_unconnected(&mut best, &candidates, &networks[0]);
    Ok(best)
}

/// The networks that cover the most come first. There is always one.
fn ranked(
    mut networks: Vec<Vec<Mast>>,
    candidates: &[Candidate],
    Draft { layout, kept_cost, .. }: &Draft,
    control: &Control,
) -> Result<Vec<Network>> {
    if networks.len() <= 1 {
        let masts = networks.pop().unwrap_or_default();
        return Ok(vec![Network { masts, covered: 1.0, covered_bound: 1.0, seen: 0.0, cheapest: *kept_cost }]);
    }
    let (visibility, mut ranked) = (&*layout.visibility, Vec::new());
    let wanted = visibility.in_all_lanes(&layout.grounded);
    for masts in networks {
        let own = as_new(&Vec::from_iter(masts.iter().map(|mast| candidates[mast.index()])));
        let cheapest = kept_cost + own.iter().map(|candidate| candidate.cost).fold(f64::INFINITY, f64::min);
        let (levels, fringe) = if own.len() < 64 {
            let tallest = (0..).zip(tallest_on_site(&own)?).filter(|(candidate, tallest)| *candidate == tallest.0);
            let views = visibility.views(&Vec::from_iter(tallest.map(|(_, mast)| own[mast.index()])), control)?;
            (times_seen(&views, layout.redundancy)?, 0.0)
        } else {
            let found = seeable(&CandidateSight::new(visibility, own)?, &wanted, layout.redundancy, control)?;
            (found.levels, 1.0 - layout.share_without(&found.fringe))
        };
        let (covered, seen) = (
            layout.share_seen(&levels[levels.len() - 1]),
            levels.iter().map(|level| level.intersection(&wanted).measure()),
        );
        let seen = seen.sum::<i64>() as f64 / wanted.measure().max(1) as f64;
        ranked.push(Network { masts, covered, covered_bound: (covered + fringe).min(1.0), seen, cheapest });
    }
    ranked.sort_by(|a, b| {
        b.covered.total_cmp(&a.covered).then(b.seen.total_cmp(&a.seen)).then(b.masts.len().cmp(&a.masts.len()))
    });
    Ok(ranked)
}

/// Whether a plan in a network could do what was asked, if that is not a budget. If nothing can reach a share, it is to
/// cover as much as the `first`.
fn could_do(network: &Network, first: &Network, options: &Options) -> bool {
    match options.share {
        Some(share) => network.covered >= share.min(first.covered) - SAME_SHARE,
        // Where no network covers anything, those that see nothing at all would otherwise be the cheapest.
        None => {
            network.covered >= first.covered - SAME_SHARE
                && (first.covered > 0.0 || network.seen >= first.seen - SAME_SHARE)
        }
    }
}

struct Answers<'n> {
    answers: Vec<(Answer, &'n Network)>,
    unplanned: Vec<&'n Network>,
    /// The least that was found to connect the existing guards of a network, where that was over the budget.
    too_dear: Option<f64>,
}

impl Answers<'_> {
    /// The place of the best answer so far.
    fn leader(&self, first: &Network, options: &Options) -> Option<usize> {
        let is_usable = |(answer, network): &(Answer, &Network)| {
            answer.is_the_network && (options.budget.is_some() || could_do(network, first, options))
        };
        let usable = || (0..self.answers.len()).filter(|&place| is_usable(&self.answers[place]));
        let siting = |place: usize| &self.answers[place].0.siting;
        let most = usable().map(|place| siting(place).share()).fold(0.0, f64::max);
        let contenders =
            usable().filter(|&place| options.budget.is_none() || siting(place).share() > most - SAME_SHARE);
        contenders.min_by(|&a, &b| {
            siting(a).cost.total_cmp(&siting(b).cost).then(siting(a).guards.len().cmp(&siting(b).guards.len()))
        })
    }

    fn could_be_beaten_in(&self, network: &Network, first: &Network, options: &Options) -> bool {
        let best = self.leader(first, options).map(|place| &self.answers[place].0.siting);
        let could_be_cheaper = best.is_none_or(|best| cheaper(network.cheapest, best.cost));
        match (options.budget, best) {
            (Some(_), None) => true,
            (Some(budget), Some(best)) => {
                let tie = if could_be_cheaper { -SAME_SHARE } else { SAME_SHARE };
                !cheaper(budget, network.cheapest) && network.covered_bound > best.share() + tie
            }
            (None, _) => could_be_cheaper && could_do(network, first, options),
        }
    }

    fn could_raise_the_curve(&self, network: &Network) -> bool {
        let could_raise =
            |point: &Purchase| !cheaper(point.cost, network.cheapest) && network.covered > point.share + SAME_SHARE;
        self.curve().iter().any(could_raise)
    }

    /// At the first answer's budgets, the most that any answer covers, with a bound for the networks so far.
    fn curve(&self) -> Vec<Purchase> {
        let at = |first @ &Purchase { cost, .. }: &Purchase| {
            let points = || self.answers.iter().flat_map(|own| &own.0.curve).filter(|point| point.cost == cost);
            let unplanned =
                self.unplanned.iter().filter(|own| !cheaper(cost, own.cheapest)).map(|own| own.covered_bound);
            let best = points().fold(first, |best, point| if point.share > best.share { point } else { best });
            Purchase { bound: points().map(|point| point.bound).chain(unplanned).fold(0.0, f64::max), ..*best }
        };
        self.answers.first().map_or(Vec::new(), |first| first.0.curve.iter().map(at).collect())
    }

    /// The best answer, with bounds that hold for every network.
    fn best(mut self, first: &Network, options: &Options) -> Result<Answer> {
        let Some(leader) = self.leader(first, options) else {
            return Err(match options.budget.zip(self.too_dear).map(|(budget, cost)| [budget, cost].map(Number)) {
                Some([budget, cost]) if !options.keep.is_empty() => error!(
                    Input,
                    "a budget of {budget} does not connect the guards to keep, for with the cheapest relays found they cost {cost}; keep fewer, or raise it"
                ),
                Some([budget, cost]) => error!(
                    Input,
                    "a budget of {budget} does not connect the existing guards, for the cheapest relays found cost {cost}; if they are connected already, give them as {}",
                    option("gateway")
                ),
                None => error!(Internal, "no network has a plan"),
            });
        };
        let covered = self.answers[leader].0.siting.share();
        let could_match = |network: &Network, bound: Option<f64>| match bound {
            Some(bound) => bound > covered - SAME_SHARE,
            None => could_do(network, first, options),
        };
        let affordable =
            self.unplanned.iter().filter(|own| options.budget.is_none_or(|budget| !cheaper(budget, own.cheapest)));
        let unplanned = affordable
            .map(|&own| (own, Bounds { cost: own.cheapest, covered: options.budget.map(|_| own.covered_bound) }));
        let others = self.answers.iter().enumerate().filter(|(place, _)| *place != leader);
        let mut bounds = self.answers[leader].0.bounds;
        for (network, own) in others.map(|(_, (answer, network))| (*network, answer.bounds)).chain(unplanned) {
            bounds.covered = bounds.covered.zip(own.covered).map(|(a, b)| a.max(b));
            bounds.cost = if could_match(network, own.covered) { bounds.cost.min(own.cost) } else { bounds.cost };
        }
        let (curve, slivers) = (self.curve(), self.answers.iter().map(|own| own.0.slivers).fold(0.0, f64::max));
        let cheapest = self.answers.iter().map(|own| own.0.cheapest).fold(f64::INFINITY, f64::min);
        let mut best = self.answers.swap_remove(leader).0;
        (best.bounds, best.curve, best.slivers, best.cheapest) = (bounds, curve, slivers, cheapest);
        Ok(best)
    }
}

/// `first` is the network of the gateways, if there are any.
fn warn_of_unconnected(answer: &mut Answer, candidates: &[Candidate], first: &Network) {
    let amount = blind_for(Reason::Unconnected, &answer.siting);
    if amount.is_nothing() {
        return;
    }
    let is_isolated = first.masts.iter().all(|mast| candidates[mast.index()].existing);
    let cause = match candidates.iter().find(|candidate| candidate.gateway) {
        Some(gateway) if is_isolated => format!("no hop joins any of them to the gateway at {}", describe(gateway)),
        Some(_) => "no hops join them to a gateway".into(),
        None => "no hops join them to the other guards".into(),
    };
    answer.siting.warn(format!(
        "{amount} is blind though some sites see it, for {cause}; raise {}, use taller masts, or allow sites for relays between them",
        option("link-range")
    ));
}
