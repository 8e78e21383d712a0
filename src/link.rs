//! One radio hop, from a profile's first point to its last: options in, verdict out.

use std::sync::Arc;

use serde::Serialize;

use crate::dem::{Drape, Line};
use crate::error::{Result, fail};
use crate::message::Message;
use crate::message::option;
use crate::options::spec::Operation;
use crate::options::{Curvature, Height, Options, Recipe, Units, Voids};
use crate::profile::Profile;
use crate::sight::terrain::{Cause, Cell, Clearance, Compass, End, FresnelTest, Gap, Radio, require_within_limit};
use crate::support::progress::Control;

/// Into how many equal parts a hop is cut for its plot.
const PARTS: usize = 860;

/// The limits of a hop's length, in metres.
const SHORTEST: f64 = 0.001;
const LONGEST: f64 = 1e8;

/// Whether a hop keeps its Fresnel zone clear. This is geometry, and says nothing of a signal's strength.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Link {
    /// Its horizontal length, in metres.
    pub length: f64,
    /// Whether the mast tops see each other.
    pub in_sight: bool,
    /// Whether the share `fresnel` of the zone is clear, with half of the option `margin` to spare. With neither that
    /// nor a `frequency`, it is `in_sight`.
    pub clear: bool,
    /// The least height of the sight line above the ground and what stands on it. It is negative if that is in the way.
    pub least_clearance: f64,
    /// The least clearance over the zone's radius, if there is a `frequency`.
    pub least_ratio: Option<f64>,
    /// How far from the first end that is; with no `frequency`, how far the least clearance is.
    pub at: f64,
    /// By how many metres everything under it could be higher, with the zone still clear. Within 100 m of a mast, that
    /// tapers to nothing. It is negative if the zone is not clear, and `None` if the fault is at a mast itself.
    pub margin: Option<f64>,
    /// The least far mast that makes it `clear`. `None` if the fault is at the first mast itself.
    pub far_mast_needed: Option<f64>,
    /// The height of the mast at its first end.
    pub mast: f64,
    /// The height of the mast at its last.
    pub far_mast: f64,
    /// Where the first mast's antenna points, in degrees clockwise from true north. A bare profile gives none.
    pub azimuth: Option<f64>,
    /// Where the last one's does.
    pub far_azimuth: Option<f64>,
    /// How far above the horizontal the first mast's antenna points, in degrees, with the earth's curvature and refraction.
    pub elevation_angle: f64,
    /// The same for the last one's.
    pub far_elevation_angle: f64,
    /// What looked wrong in the input.
    pub warnings: Vec<Message>,
    /// The line that it joins the ends of.
    #[serde(skip)]
    pub profile: Profile,
    #[serde(skip)]
    pub(crate) model: Options,
    #[serde(skip)]
    pub(crate) recipe: Arc<Recipe>,
    #[serde(skip)]
    pub(crate) section: Section,
}

/// A hop from the side.
#[derive(Clone, Debug)]
pub(crate) struct Section {
    pub length: f64,
    /// The heights of the masts, and the elevations of their tops.
    pub masts: [f64; 2],
    pub tops: [f64; 2],
    pub radio: Radio,
    pub clearance: Clearance,
    /// How far from the first end its worst place is.
    pub at: f64,
    /// For each equal part: the least clearance over the ground, and over what stands on it.
    pub clearances: Vec<[f64; 2]>,
}

impl Section {
    /// If `is_backward`, the gaps are counted from the far end. They are turned round.
    pub fn new(
        (gaps, is_backward): (&mut [Gap], bool),
        [grounds, masts]: [[f64; 2]; 2],
        (radio, length): (Radio, f64),
        parts: usize,
    ) -> Self {
        let clearance = Clearance::of(gaps, radio, length);
        gaps.iter_mut().filter(|_| is_backward).for_each(|gap| *gap = gap.reversed());
        Self {
            length,
            masts,
            tops: [0, 1].map(|end| grounds[end] + masts[end]),
            radio,
            at: length * if is_backward { 1.0 - clearance.at } else { clearance.at },
            clearance,
            clearances: clearances_by_part(gaps, parts),
        }
    }

    /// How far above the horizontal each end's antenna points, in degrees.
    pub fn elevation_angles(&self) -> [f64; 2] {
        let angle_of = |rise: f64| (rise / self.length - self.radio.drop * self.length).atan().to_degrees();
        [angle_of(self.tops[1] - self.tops[0]), angle_of(self.tops[0] - self.tops[1])]
    }
}

/// What lies under a hop.
struct Survey {
    length: f64,
    grounds: [f64; 2],
    masts: [f64; 2],
    azimuths: Option<[f64; 2]>,
    radio: Radio,
    gaps: Vec<Gap>,
    /// The gaps are counted from the far end.
    is_backward: bool,
}

/// Judges the hop between a `mast` on a profile's first point and a `far_mast` on its last. On a raster it runs
/// straight, however the line bends. A bare profile is in metres.
///
/// ```
/// let hill = terrainguard::Profile::new(vec![0.0, 500.0, 1000.0], vec![0.0, 8.0, 0.0])?;
/// let mut options = terrainguard::Options::default();
/// (options.mast, options.frequency) = (10.0, Some(900.0));
/// let link = terrainguard::link(&hill, &options)?;
/// assert!(link.in_sight && !link.clear);
/// # Ok::<(), terrainguard::Error>(())
/// ```
pub fn link(profile: &Profile, options: &Options) -> Result<Link> {
    let link = link_under(profile.clone(), options, &Control::silent())?;
    Ok(Link { recipe: Recipe::new(Operation::Link, profile.settings(), &[], options), ..link })
}

pub(crate) fn link_under(mut profile: Profile, options: &Options, control: &Control) -> Result<Link> {
    options.validate_for(Operation::Link)?;
    let ends_at_a_relay = profile.drape().is_some_and(|drape| drape.line.ends_at_a_relay);
    let masts = [options.mast, options.far_mast.filter(|_| !ends_at_a_relay).unwrap_or(options.mast)];
    require_within_limit([masts[0], masts[1], options.hop_margin()])?;
    let mut options = options.clone();
    if profile.drape.is_none() && options.curvature == Curvature::Auto {
        options.curvature = Curvature::On;
    }
    let Survey { length, grounds, masts: [mast, far_mast], azimuths, radio, mut gaps, is_backward } =
        match profile.drape.clone() {
            Some(drape) => survey_raster(&mut profile, &drape, masts, &options, control)?,
            None => {
                profile = profile.treat_voids(options.voids)?;
                survey_table(&profile, masts, &options)?
            }
        };
    let from_first_end = |t: f64| length * if is_backward { 1.0 - t } else { t };
    if let Some(void) = gaps.iter().find(|gap| gap.cause == Cause::Void) {
        let remedy = if options.voids == Voids::Bridge {
            ""
        } else {
            &format!("; to guess at it, add {}", option("voids").set_to("bridge"))
        };
        fail!(Input, "the hop crosses missing data, {:.0} m from its start{remedy}", from_first_end(void.from));
    }
    if gaps.iter().any(|gap| gap.is_guessed) {
        profile.warn("the hop crosses a void that was bridged; the ground there is a guess".into());
    }
    let radius = profile.drape().and_then(|drape| drape.raster.radius());
    options.warnings(radius).for_each(|warning| profile.warn(warning));
    let section = Section::new((&mut gaps, is_backward), [grounds, [mast, far_mast]], (radio, length), PARTS);
    let (clearance, [elevation_angle, far_elevation_angle]) = (section.clearance, section.elevation_angles());
    Ok(Link {
        length,
        in_sight: clearance.in_sight,
        clear: clearance.clear,
        least_clearance: clearance.least,
        least_ratio: clearance.ratio,
        at: section.at,
        margin: clearance.margin,
        far_mast_needed: Clearance::lift_needed(&gaps, radio, length).map(|lift| (far_mast + lift).max(0.0)),
        mast,
        far_mast,
        azimuth: azimuths.map(|both| both[0]),
        far_azimuth: azimuths.map(|both| both[1]),
        elevation_angle,
        far_elevation_angle,
        warnings: profile.warnings.clone(),
        model: options.model(radius),
        recipe: Arc::default(),
        section,
        profile,
    })
}

fn survey_table(profile: &Profile, masts: [f64; 2], options: &Options) -> Result<Survey> {
    if let Some(name) = options.of_rasters_alone().next() {
        fail!(Argument, "{name} makes no sense for a link on a bare profile, which is in metres and has no raster");
    }
    if let Some(unit) = profile.units.unconvertible_to(Units::default()) {
        fail!(Input, "the profile is in {unit}, and a link needs metres; convert it");
    }
    let (radio, z, length) = (Radio::new(options, None), profile.elevations(), profile.chain.length());
    if !(SHORTEST..=LONGEST).contains(&length) {
        fail!(Input, "the hop is {length:e} m long, and it must be from {SHORTEST} to {LONGEST:e}");
    }
    require_within_limit(z.iter().map(|elevation| elevation.abs()))?;
    let (grounds, gaps) = ([z[0], z[z.len() - 1]], Gap::along(&profile.chain, masts, radio.drop)?);
    require_ground(grounds)?;
    Ok(Survey { length, grounds, masts, azimuths: None, radio, gaps, is_backward: false })
}

fn survey_raster(
    profile: &mut Profile,
    drape: &Drape,
    masts: [f64; 2],
    options: &Options,
    control: &Control,
) -> Result<Survey> {
    if options.distance_column.is_some() || options.elevation_column.is_some() {
        fail!(Argument, "distance-column and elevation-column make no sense for a link on a raster");
    }
    let (raster, (_, cells)) = (&drape.raster, drape.places(&[0.0, profile.chain.length()])?);
    let ground_points = raster.ground_points_at(&cells, control)?;
    let grounds = [ground_points[0].ground, ground_points[1].ground];
    require_ground(grounds)?;
    if options.relays && drape.line.vertices.len() > 2 {
        fail!(Argument, "with relays, a line has several links; go through them all, as for a network");
    }
    let warn = &mut |warning| profile.warn(warning);
    drape.unheeded(Operation::Link, options)?.into_iter().for_each(&mut *warn);
    let masts = own_masts(&drape.line, grounds, masts, warn)?;
    let scene = raster.scene_among(&cells, f64::INFINITY, options, warn, control)?;
    let (length, radio) = (scene.distance(&ground_points[0], &ground_points[1]), Radio::new(options, raster.radius()));
    if length < SHORTEST {
        fail!(Input, "it ends where it starts, and a hop runs from a line's first point to its last");
    }
    raster.check_obstacles(&raster.ground_points_at(&cells_between(&cells), control)?, options, warn, control)?;
    let ends = [0, 1].map(|end| End { ground_point: &ground_points[end], height: masts[end] });
    let (gaps, is_backward) = FresnelTest::new(&scene, radio, control).gaps(ends)?;
    raster.untagged(&scene.nodata_met).into_iter().for_each(warn);
    let azimuth = |from: usize| {
        Compass::at(&ground_points[from], raster.radius().is_some()).azimuth_to(ground_points[1 - from].position)
    };
    Ok(Survey { length, grounds, masts, azimuths: Some([0, 1].map(azimuth)), radio, gaps, is_backward })
}

/// The masts that a line's source gives its ends, or else the `usual` ones.
fn own_masts(line: &Line, grounds: [f64; 2], usual: [f64; 2], warn: &mut dyn FnMut(String)) -> Result<[f64; 2]> {
    let own = [line.masts.first(), line.masts.last()].map(|mast| mast.copied().flatten());
    Height::warnings("end", own.into_iter().zip(grounds).filter_map(|(own, ground)| Some((own?, ground))))
        .for_each(&mut *warn);
    let masts = [0, 1].map(|end| own[end].and_then(|own| own.over(grounds[end])).unwrap_or(usual[end]));
    if (0..2).any(|end| usual[end] > 0.0 && masts[end] != usual[end]) {
        warn(format!(
            "a hop has masts of its own, which are used in place of {mast} and {far_mast}",
            mast = option("mast"),
            far_mast = option("far-mast")
        ));
    }
    require_within_limit(masts).map(|()| masts)
}

/// A hundred positions from one to another.
fn cells_between(ends: &[Cell]) -> Vec<Cell> {
    (0..100).map(|step| ends[0].toward(ends[1], f64::from(step) / 99.0)).collect()
}

fn require_ground(grounds: [f64; 2]) -> Result<()> {
    if let Some(end) = grounds.iter().position(|z| z.is_nan()) {
        fail!(Input, "its {} point has no ground under it", ["first", "last"][end]);
    }
    Ok(())
}

fn clearances_by_part(gaps: &[Gap], parts: usize) -> Vec<[f64; 2]> {
    let (mut least, edge) = (vec![[f64::INFINITY; 2]; parts], |part: usize| part as f64 / parts as f64);
    for gap in gaps {
        let first = ((gap.from * parts as f64) as usize).min(parts - 1);
        for part in (first..parts).take_while(|&part| edge(part) < gap.to) {
            let own = &mut least[part][usize::from(gap.cause == Cause::Obstacle)];
            *own = own.min(gap.least_within(edge(part), edge(part + 1)).0);
        }
    }
    least
}
