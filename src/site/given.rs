//! The guards that a job is given: existing ones, gateways, and a layout to assess.

use std::collections::HashSet;

use super::layout::Member;
use super::lines::Lines;
use super::places::{Post, Spot, Warnings, describe, spots_of};
use super::posts;
use super::watching::Watching;
use crate::error::{Result, fail};
use crate::options::{Options, Site};
use crate::sight::terrain::{Stand, Tolerance};
use crate::support::progress::Control;

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Existing,
    Layout,
    Gateway,
}

impl Role {
    fn noun(self) -> &'static str {
        ["existing guard", "guard", "gateway"][self as usize]
    }
}

/// Each list of sites, with where they stand.
pub(super) struct Given<'a>(Vec<(Role, &'a [Site], Vec<Spot>)>);

impl<'a> Given<'a> {
    pub fn new(layout: &'a [Site], lines: &Lines, options: &'a Options, warnings: &mut Warnings) -> Result<Self> {
        let gateways = options.gateway.as_deref().unwrap_or_default();
        let lists = [(Role::Existing, &options.existing[..]), (Role::Layout, layout), (Role::Gateway, gateways)];
        let placed = |(role, sites): (Role, &'a [Site])| {
            Ok((role, sites, spots_of(sites, role.noun(), lines, options, warnings)?))
        };
        lists.into_iter().map(placed).collect::<Result<_>>().map(Self)
    }

    /// The layout to assess.
    pub fn guards(&self) -> &'a [Site] {
        self.0[Role::Layout as usize].1
    }

    pub fn spots(&self) -> impl Iterator<Item = &Spot> + Clone {
        self.0.iter().flat_map(|list| &list.2)
    }

    /// Those that have ground. With cameras, rows for the same mast are one guard; so are a guard and a gateway, and an
    /// existing guard that a saved siting has too.
    pub fn members(
        &self,
        watching: &Watching,
        options: &Options,
        warnings: &mut Warnings,
        control: &Control,
    ) -> Result<Vec<Member>> {
        let (mut members, mut observer) = (Vec::<Member>::new(), watching.observer(Stand::Eye, control));
        for &(role, sites, ref spots) in &self.0 {
            let (mut on_voids, first) = (Vec::new(), members.len());
            let posts = posts::posts_at(spots, watching, options, control)?;
            warnings.of_masts(role.noun(), spots, &posts);
            for (spot, post) in spots.iter().zip(posts) {
                if post.station.ground.is_nan() {
                    on_voids.push(describe(&post));
                    continue;
                }
                if observer.is_enclosed(post.eye(), Tolerance::WITNESS)? {
                    let (noun, place) = (role.noun(), describe(&post));
                    warnings
                        .add(format!("the {noun} at {place} is inside a building or an obstacle, and sees nothing"));
                }
                let member = member_of(&sites[spot.source as usize], post, role, options, warnings)?;
                let rivals = match role {
                    Role::Gateway => &mut members[..],
                    Role::Layout if post.existing => &mut members[..],
                    _ if options.fov.is_some() => &mut members[first..],
                    _ => &mut [],
                };
                let is_same = |other: &&mut Member| {
                    other.post.place() == post.place()
                        && (other.post.mast == post.mast
                            || (role == Role::Gateway && spot.mast.is_none() && other.post.existing))
                };
                match rivals.iter_mut().find(is_same) {
                    Some(same) => same.take_in(member),
                    None => members.push(member),
                }
            }
            let is_astray = !spots.is_empty() && !spots.iter().any(|spot| watching.lines.raster.holds(spot.cell));
            let place = if is_astray {
                "off the raster (if they are in another CRS, state it with --points-crs)"
            } else {
                "on a void or off the raster"
            };
            warnings.left_out(role.noun(), place, on_voids.into_iter());
        }
        let mut places = HashSet::new();
        let doubles = Vec::from_iter(members.iter().filter(|member| !places.insert(member.post.place())));
        if let Some(place) = doubles.first().map(|member| describe(&member.post)) {
            warnings.add(format!(
                "{} guard(s) stand where another does, as at {place}; each is counted, but they would fail together",
                doubles.len()
            ));
        }
        let on_the_ground = members.iter().find(|member| member.post.mast == 0.0 && options.link_range.is_some());
        if let Some(place) = on_the_ground.map(|member| describe(&member.post)) {
            warnings.add(format!(
                "the guard at {place} has no mast, so few hops reach it; give it a height, or set --mast"
            ));
        }
        if options.gateway.is_some() && !members.iter().any(|member| member.post.gateway) {
            fail!(Input, "there is no gateway that has ground under it");
        }
        Ok(members)
    }
}

fn member_of(site: &Site, post: Post, role: Role, options: &Options, warnings: &mut Warnings) -> Result<Member> {
    let azimuths = if options.fov.is_some() { site.azimuths.clone()? } else { Vec::new() };
    if options.fov.is_none() && site.azimuths.as_ref().is_ok_and(|own| !own.is_empty()) {
        warnings.add("some guards have bearings, but with no --fov each is taken to see all round".into());
    }
    let gateway =
        options.link_range.is_some() && (role == Role::Gateway || (site.is_gateway && options.gateway.is_none()));
    let post = if role == Role::Layout {
        Post { gateway, ..post }
    } else {
        Post { cost: 0.0, existing: true, gateway, ..post }
    };
    Ok(Member {
        post,
        name: site.name.clone(),
        cameras: azimuths.into_iter().map(|azimuth| (azimuth, role != Role::Layout)).collect(),
        is_stranded: false,
    })
}

impl Member {
    fn take_in(&mut self, other: Self) {
        if other.post.gateway {
            self.post = Post { cost: 0.0, existing: true, gateway: true, ..self.post };
        }
        self.name = self.name.take().or(other.name);
        let fresh = Vec::from_iter(other.cameras.into_iter().filter(|camera| !self.azimuths().contains(&camera.0)));
        self.cameras.extend(fresh);
    }
}
