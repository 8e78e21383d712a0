//! From places on the map to the masts that could stand there.

use std::collections::{HashMap, HashSet};

use super::candidates::MAX_CANDIDATES;
use super::places::{Post, Spot, UNLISTED, Warnings, describe};
use super::rules;
use super::watching::Watching;
use crate::error::{Result, fail};
use crate::options::{Base, MastType, Options};
use crate::sight::terrain::{Stand, TALLEST, Tolerance};
use crate::solve::model::Mast;
use crate::support::progress::Control;
use crate::support::{memory, parallel};

/// One post for each spot, with `options.mast` and a cost of 1 unless the spot has its own. Ground that is too
/// high for sight lines is as a void.
pub(super) fn posts_at(spots: &[Spot], watching: &Watching, options: &Options, control: &Control) -> Result<Vec<Post>> {
    let of_batch = |batch: &&[Spot], control: &Control| {
        let cells = Vec::from_iter(batch.iter().map(|spot| spot.cell));
        let (mut lookout, mut posts) = (watching.lookout(Stand::Eye, control), memory::with_capacity(batch.len())?);
        for (spot, mut station) in batch.iter().zip(watching.lines.raster.stations_at(&cells, control)?) {
            station.ground = if station.ground.abs() > TALLEST { f64::NAN } else { station.ground };
            let plinth = if options.mast_base == Base::Top { lookout.top_over(&station)? } else { 0.0 };
            let own = spot.mast.and_then(|own| own.over(station.ground));
            let mast = own.map_or(plinth + options.mast, |own| if spot.is_above_ground { own } else { plinth + own });
            let Spot { point, existing, source, .. } = *spot;
            posts.push(Post {
                point,
                station,
                mast,
                plinth,
                cost: spot.cost.unwrap_or(1.0),
                existing,
                gateway: false,
                source,
            });
        }
        Ok(posts)
    };
    let mut posts = memory::with_capacity(spots.len())?;
    for batches in Vec::from_iter(spots.chunks(2048)).chunks(32) {
        posts.extend(parallel::map(watching.threads, control, batches, of_batch)?.into_iter().flatten());
    }
    Ok(posts)
}

/// Refuses a catalogue that gives too many masts, and warns of the heights that it overrules.
pub(super) fn check_catalogue(spots: &[Spot], options: &Options, warnings: &mut Warnings) -> Result<()> {
    if options.masts.is_empty() {
        return Ok(());
    }
    let (count, limit) = (spots.len() * options.masts.len(), 2 * MAX_CANDIDATES);
    if count > limit {
        fail!(TooLarge, "the places times the masts are {count}, and the limit is {limit}; raise --site-spacing");
    }
    if spots.iter().any(|spot| spot.mast.is_some()) {
        warnings.add(
            "new guards take their heights from the catalogue of masts, so those that the sites give are not used"
                .into(),
        );
    }
    if options.mast > 0.0 && options.given_guards().all(|site| site.mast.or(site.top).is_some()) {
        warnings
            .add("new guards take their heights from the catalogue of masts, so the mast option is not used".into());
    }
    Ok(())
}

/// The masts that new guards may have, on the usual spots and on the extra ones. Of those of one place, the taller come later.
pub(super) fn candidates(
    [usual, extra]: [&[Spot]; 2],
    watching: &Watching,
    options: &Options,
    warnings: &mut Warnings,
    control: &Control,
) -> Result<Vec<Post>> {
    let listed_as = options.sites.is_some().then_some("site");
    let mut posts = usable_posts(usual, (listed_as, &options.masts), watching, options, warnings, control)?;
    // An extra site that has a mast of its own takes none from the catalogue.
    let (own, others): (Vec<Spot>, Vec<Spot>) = extra.iter().partition(|spot| spot.mast.is_some());
    let unpriced = own.iter().filter(|spot| spot.cost.is_none() && !options.masts.is_empty()).count();
    warnings.extend((unpriced > 0).then(|| {
        format!("{unpriced} extra site(s) have a mast of their own and no cost, so they cost 1; give them a field named cost")
    }));
    for (spots, catalogue) in [(own, &[][..]), (others, &options.masts)] {
        let more = usable_posts(&spots, (Some("extra site"), catalogue), watching, options, warnings, control)?;
        memory::append(&mut posts, more)?;
    }
    rules::apply(&mut posts, watching.lines, options, warnings, control)?;
    posts.iter_mut().for_each(|post| post.existing = false);
    if let Some(first_extra) = extra.first().map(|spot| spot.source) {
        let is_extra = |post: &Post| (first_extra..UNLISTED).contains(&post.source);
        let usable = HashSet::<u32>::from_iter(posts.iter().filter(|post| is_extra(post)).map(|post| post.source));
        let unused = extra.iter().filter(|spot| !usable.contains(&spot.source)).count();
        warnings.extend((unused > 0 && rules::limit_places(options)).then(|| {
            format!("{unused} of the {} extra site(s) cannot be used; the site rules hold for them too", extra.len())
        }));
        put_taller_later(&mut posts, is_extra);
    }
    Ok(posts)
}

/// Sorts the masts of each site that has an extra one, among their own places in the list.
fn put_taller_later(posts: &mut [Post], is_extra: impl Fn(&Post) -> bool) {
    let mut sites = HashMap::<_, Vec<usize>>::from_iter(
        posts.iter().filter(|post| is_extra(post)).map(|post| (post.place(), Vec::new())),
    );
    for (index, post) in posts.iter().enumerate() {
        sites.entry(post.place()).and_modify(|indices| indices.push(index));
    }
    for indices in sites.into_values() {
        let mut own = Vec::from_iter(indices.iter().map(|&index| posts[index]));
        own.sort_by(|a, b| a.mast.total_cmp(&b.mast));
        indices.into_iter().zip(own).for_each(|(index, post)| posts[index] = post);
    }
}

/// Each mast that a spot could have, if it has ground and the mast's top is in the open. A site that is listed, as some
/// noun, may stand on a building if its mast clears the roof; and with `mast-base` any may.
fn usable_posts(
    spots: &[Spot],
    (listed_as, catalogue): (Option<&str>, &[MastType]),
    watching: &Watching,
    options: &Options,
    warnings: &mut Warnings,
    control: &Control,
) -> Result<Vec<Post>> {
    let (mut posts, are_listed) = (posts_at(spots, watching, options, control)?, listed_as.is_some());
    warnings.of_masts(listed_as.unwrap_or("site"), spots, &posts);
    let mut catalogue = catalogue.to_vec();
    catalogue.sort_by(|a, b| a.height.total_cmp(&b.height));
    if let Some(&MastType { height: tallest, .. }) = catalogue.last() {
        for (post, spot) in posts.iter_mut().zip(spots) {
            (post.mast, post.cost) = (post.plinth + tallest, spot.cost.unwrap_or(0.0));
        }
    }
    let on_voids = Vec::from_iter(posts.extract_if(.., |post| post.station.ground.is_nan()));
    let may_be_on_roofs = are_listed || options.mast_base == Base::Top;
    let shut_in = take_shut_in(&mut posts, may_be_on_roofs, watching, control)?;
    if posts.is_empty() && !shut_in.is_empty() && !are_listed && !watching.marks.is_empty() {
        warnings.add(
            "each place for a guard is on a building or under an obstacle; allow more with --corridor or --near, or let guards stand on top with --mast-base top".into(),
        );
    }
    if let Some(noun) = listed_as {
        warnings.left_out(noun, "on a void or off the raster", on_voids.iter().map(describe));
        warnings.left_out(noun, "inside a building or an obstacle", shut_in.iter().map(describe));
    }
    if catalogue.is_empty() {
        if options.viewers_needed() > 1 {
            posts.sort_by(|a, b| a.mast.total_cmp(&b.mast));
        }
        return Ok(posts);
    }
    let mut all = memory::with_capacity(posts.len() * catalogue.len())?;
    for mast in catalogue {
        all.extend(posts.iter().map(|post| Post {
            mast: post.plinth + mast.height,
            cost: post.cost + mast.cost,
            ..*post
        }));
    }
    take_shut_in(&mut all, may_be_on_roofs, watching, control)?;
    Ok(all)
}

/// Takes out the posts whose tops are inside something. Unless they may be on roofs, so are all on buildings.
pub(super) fn take_shut_in(
    posts: &mut Vec<Post>,
    may_be_on_roofs: bool,
    watching: &Watching,
    control: &Control,
) -> Result<Vec<Post>> {
    let mut observer = watching.observer(Stand::Eye, control);
    let mut is_shut_in = Vec::with_capacity(posts.len());
    for post in posts.iter() {
        let is_built_over = !may_be_on_roofs && watching.scene.is_built_over(&post.station);
        is_shut_in.push(is_built_over || observer.is_enclosed(post.eye(), Tolerance::WITNESS)?);
    }
    let mut verdicts = is_shut_in.into_iter();
    Ok(posts.extract_if(.., |_| verdicts.next().unwrap_or(false)).collect())
}

/// Takes away the posts on the sites of some others.
pub(super) fn keep_apart_from(posts: &mut Vec<Post>, others: &[Post]) {
    let taken: HashSet<[i64; 3]> = others.iter().map(Post::place).collect();
    posts.retain(|post| !taken.contains(&post.place()));
}

/// For each post, the tallest of those on its site: the last, if several are as tall. One that exists is a site by
/// itself.
pub(super) fn tallest_on_site(posts: &[Post]) -> Result<Vec<Mast>> {
    memory::headroom(80 * posts.len())?;
    let mut tallest: HashMap<[i64; 3], u32> = HashMap::with_capacity(posts.len());
    for (index, post) in (0..).zip(posts).filter(|(_, post)| !post.existing) {
        let known = tallest.entry(post.place()).or_insert(index);
        *known = if post.mast >= posts[*known as usize].mast { index } else { *known };
    }
    let of_post =
        |(index, post): (usize, &Post)| Mast(if post.existing { index as u32 } else { tallest[&post.place()] });
    memory::collect(posts.iter().enumerate().map(of_post))
}

pub(super) fn count_places(posts: &[Post]) -> usize {
    posts.iter().map(Post::place).collect::<HashSet<_>>().len()
}
