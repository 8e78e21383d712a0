//! From guards and their views to a plan.

use super::coverage::{Coverage, Lane, out_of_lane, union};
use super::lazy::Found;
use super::setup::{Post, Setup, Sites};
use super::{Blind, Plan, Reason, Status, Stretch};
use crate::cover::cheaper;
use crate::error::Result;
use crate::sight::{Eye, Side, tick, unit_of};
use crate::support::memory;
use crate::support::progress::Control;
use crate::support::spans::{Span, Spans};
use crate::two_sided::Looks;

fn given(coverage: &Coverage, control: &Control) -> Result<(Vec<Post>, Vec<Spans>)> {
    let eyes: Vec<Eye> = coverage.setup.given.iter().map(|post| post.eye).collect();
    Ok((coverage.setup.given.clone(), coverage.views(&eyes, control)?))
}

/// The guards that are not existing ones, dearest first, and then shortest.
fn dearest_first(posts: &[Post]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..posts.len()).rev().filter(|&index| !posts[index].existing).collect();
    order.sort_by(|&a, &b| {
        posts[b].cost.total_cmp(&posts[a].cost).then(posts[a].eye.mast.total_cmp(&posts[b].eye.mast))
    });
    order
}

pub(super) fn plan(coverage: &Coverage, sites: &Sites, found: Found, control: &Control) -> Result<Plan> {
    let (mut posts, mut views) = given(coverage, control)?;
    for (site, view) in found.chosen {
        posts.push(Post {
            eye: sites.candidates.eyes[site as usize],
            cost: sites.costs[site as usize],
            existing: false,
        });
        views.push(view);
    }
    // In a proven plan only a free guard can be spare.
    if !found.proven || posts.iter().any(|post| !post.existing && post.cost == 0.0) {
        let spare = coverage.spare(&views, dearest_first(&posts), control)?;
        (posts, views) =
            posts.into_iter().zip(views).zip(spare).filter(|(_, spare)| !spare).map(|(kept, _)| kept).unzip();
    }
    let once = Coverage::seen_once(&views)?;
    if let [Lane::Seen(_), Lane::Seen(_)] = coverage.lanes[..] {
        drop_needless_looks(coverage, &posts, &mut views, control)?;
    }
    let mut plan = describe(coverage, &posts, &views, &once, Some(sites), control)?;
    if !found.proven && cheaper(found.bound, plan.cost) {
        (plan.status, plan.lower_bound) = (Status::Feasible, found.bound);
    }
    plan.guards.sort_by_key(|guard| guard.index);
    Ok(plan)
}

pub(super) fn check(coverage: &Coverage, control: &Control) -> Result<Plan> {
    let (posts, views) = given(coverage, control)?;
    let mut plan = describe(coverage, &posts, &views, &Coverage::seen_once(&views)?, None, control)?;
    for (guard, spare) in plan.guards.iter_mut().zip(coverage.spare(&views, dearest_first(&posts), control)?) {
        guard.spare = spare;
    }
    Ok(Plan { status: Status::Checked, lower_bound: 0.0, ..plan })
}

/// Keeps a new guard's view to one side only where the plan needs it, as each side takes a camera.
fn drop_needless_looks(coverage: &Coverage, posts: &[Post], views: &mut [Spans], control: &Control) -> Result<()> {
    for lane in 0..2 {
        let whole: Spans = super::coverage::into_lane(&coverage.setup.required, lane).collect();
        let looks: Vec<Spans> = views.iter().map(|view| view.intersection(&whole)).collect();
        for (view, spare) in views.iter_mut().zip(coverage.spare(&looks, dearest_first(posts), control)?) {
            if spare {
                *view = view.minus(&whole);
            }
        }
    }
    Ok(())
}

/// `once` is what just one guard could see, whichever way the others look.
fn describe(
    coverage: &Coverage,
    posts: &[Post],
    views: &[Spans],
    once: &Spans,
    sites: Option<&Sites>,
    control: &Control,
) -> Result<Plan> {
    let setup = coverage.setup;
    memory::headroom(views.iter().map(|view| 256 + 64 * view.len()).sum())?;
    let stretch = |span: Span, side: Side| {
        let (from, to) = setup.distances(span);
        Stretch { from, to, side }
    };
    let mut guards = Vec::with_capacity(posts.len());
    for (&post, view) in posts.iter().zip(views) {
        control.tick()?;
        let mut guard = setup.guard(post, Looks::Both);
        let own = view.intersection(once);
        for (index, lane) in coverage.lanes.iter().enumerate() {
            let real = |spans: &Spans| {
                Vec::from_iter(out_of_lane(spans, index).iter().copied().filter(|span| !coverage.is_sliver(span)))
            };
            let longest = real(&own).into_iter().max_by_key(|span| span.1 - span.0);
            match *lane {
                Lane::Seen(side) => {
                    guard.watches.extend(real(view).into_iter().map(|span| stretch(span, side)));
                    guard.alone.extend(longest.map(|span| stretch(span, side)));
                }
                _ => guard.alone.extend(longest.map(|span| stretch(span, Side::Any))),
            }
        }
        let watches = |side: Side| guard.watches.iter().any(|stretch| stretch.side == side);
        guard.looks = match setup.sides() {
            [only] => Looks::of(*only == Side::Forward, *only == Side::Backward),
            _ => Looks::of(watches(Side::Forward), watches(Side::Backward)),
        };
        guards.push(guard);
    }
    let mut plan = setup.plan(guards);
    let unseen = coverage.wanted.minus(&union(views)?);
    for (side, spans) in coverage.blind_by_side(&unseen) {
        for &span in spans.iter() {
            control.tick()?;
            let parts =
                sites.map_or_else(|| vec![(span, Reason::Unwatched)], |sites| by_reason(setup, sites, span, side));
            plan.blind.extend(parts.into_iter().map(|(span, reason)| {
                let (from, to) = setup.distances(span);
                Blind { from, to, side, reason }
            }));
        }
    }
    plan.blind.sort_by(|a, b| a.from.total_cmp(&b.from).then(a.side.cmp(&b.side)));
    plan.covered = 1.0 - coverage.share_blind(&unseen);
    for warning in coverage.warnings() {
        if !plan.warnings.contains(&warning) {
            plan.warnings.push(warning);
        }
    }
    Ok(plan)
}

/// Cuts a span that no site sees wherever the reason for that changes.
fn by_reason(setup: &Setup, sites: &Sites, (from, to): Span, side: Side) -> Vec<(Span, Reason)> {
    let mut parts: Vec<(Span, Reason)> = Vec::new();
    for unit in unit_of(from)..=unit_of(to - 1) {
        let piece = (from.max(tick(unit)), to.min(tick(unit + 1)));
        let looking = [Side::Forward, Side::Backward].into_iter().filter(|&one| side == one || side == Side::Any);
        let reasons: Vec<Reason> = looking.map(|side| reason(setup, sites, piece, side)).collect();
        let reason = [Reason::Forbidden, Reason::Hidden]
            .into_iter()
            .find(|first| reasons.contains(first))
            .unwrap_or(Reason::Range);
        match parts.last_mut() {
            Some((span, last)) if *last == reason => span.1 = piece.1,
            _ => parts.push((piece, reason)),
        }
    }
    parts
}

/// Judges by the nearest sample on one side that is not within the least range of the piece.
fn reason(setup: &Setup, sites: &Sites, piece: Span, side: Side) -> Reason {
    let (distance, optics) = (&setup.profile.chain.distance, setup.optics);
    // Terrain sight judges whole edges, so there the whole edge has to be in range.
    let whole = setup.sight == crate::options::Sight::Terrain;
    let (from, to) = setup.distances(if whole { (tick(unit_of(piece.0)), tick(unit_of(piece.0) + 1)) } else { piece });
    let (from, to) = if whole { (from, to) } else { ((from + to) / 2.0, (from + to) / 2.0) };
    let nearest = match side {
        Side::Forward => distance.partition_point(|&at| at <= from - optics.min_range).checked_sub(1),
        _ => Some(distance.partition_point(|&at| at < to + optics.min_range)).filter(|&sample| sample < distance.len()),
    };
    let in_range = |&sample: &usize| (distance[sample] - from).abs().max((distance[sample] - to).abs()) <= optics.range;
    let Some(sample) = nearest.filter(in_range).filter(|&sample| !setup.profile.chain.elevation[sample].is_nan())
    else {
        return Reason::Range;
    };
    let is_site = |sample: usize| {
        let sample = if setup.is_ring(setup.sight) { sample % (distance.len() - 1) } else { sample };
        let (first, end) = sites.candidates.on(sample, sample);
        first < end
    };
    // A sample that is its own site, and still blind, lacks the second guard that both sides take.
    let lacks_second = optics.samples && optics.min_range == 0.0 && is_site(sample);
    let neighbours =
        [sample.wrapping_sub(1), sample + 1].into_iter().filter(|&other| other < distance.len() && in_range(&other));
    let others: Vec<usize> = if lacks_second {
        neighbours.filter(|&other| !setup.profile.chain.elevation[other].is_nan()).collect()
    } else {
        vec![sample]
    };
    if !others.iter().all(|&other| is_site(other)) {
        Reason::Forbidden
    } else if optics.min_range > 0.0 || others.is_empty() {
        Reason::Range
    } else {
        Reason::Hidden
    }
}
