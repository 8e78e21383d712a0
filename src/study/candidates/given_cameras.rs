//! The cameras of the given guards. The options and the price list supply whatever a camera does not state.

use super::layout_guard::MountedCamera;
use crate::error::{Result, error};
use crate::message::option;
use crate::options::{GivenCamera, Options, Site};
use crate::study::warnings::Warnings;

/// Returns the cameras of each of `sites`. Unless `all_need_cameras`, a site that states no lens has no cameras, and
/// sees all round. `noun` names a site in messages, and `existing` says whether the cameras are already installed.
pub(crate) fn of(
    sites: &[Site],
    noun: &str,
    existing: bool,
    all_need_cameras: bool,
    options: &Options,
    warnings: &mut Warnings,
) -> Result<Vec<Vec<MountedCamera>>> {
    let (mut by_site, mut tilts) = (Vec::new(), Vec::new());
    for (index, site) in sites.iter().enumerate() {
        if !(all_need_cameras || site.states_a_lens) {
            let has_bearings = site.cameras.as_ref().is_ok_and(|cameras| !cameras.is_empty());
            warnings.extend(has_bearings.then(|| {
                format!("some guards have bearings, but with no {} each is taken to see all round", option("fov"))
            }));
            by_site.push(Vec::new());
            continue;
        }
        let name = name_of(site, index);
        let mounted = |camera: &GivenCamera| {
            let lens = options.lens_of(camera).and_then(|lens| lens.ok_or_else(|| no_lens(camera, options)));
            let lens = lens.map_err(|error| error.at(format_args!("the {noun} {name}")))?;
            tilts.extend(lens.vertical_fov.map(|_| camera.tilt));
            let tilt = lens.vertical_fov.map(|_| camera.tilt.unwrap_or(0.0));
            Ok(MountedCamera { lens, azimuth: camera.azimuth, tilt, existing })
        };
        by_site.push(site.cameras.clone()?.iter().map(mounted).collect::<Result<_>>()?);
    }
    warn_of_tilts(&tilts, noun, warnings);
    let cameras = Vec::from_iter(sites.iter().flat_map(|site| site.cameras.iter().flatten()));
    warn_of_reach(&cameras, noun, options, warnings);
    warn_of_overruled(sites, noun, options, warnings);
    Ok(by_site)
}

fn name_of(site: &Site, index: usize) -> String {
    site.name.as_ref().map_or(format!("number {}", index + 1), |name| format!("'{name}'"))
}

fn no_lens(camera: &GivenCamera, options: &Options) -> crate::Error {
    let models = Vec::from_iter(options.camera_models.iter().map(|model| model.name.as_str())).join(", ");
    match (&camera.model, models.is_empty()) {
        (_, true) => {
            error!(Input, "it has a camera with no field of view; give it a field named fov, or add {}", option("fov"))
        }
        (Some(model), _) => error!(Input, "its model '{model}' is not in the price list, which has {models}"),
        (None, _) => error!(Input, "it has a camera with no model; give it a field named model, with one of {models}"),
    }
}

/// Warns if tilts are missing, or if they all look up. `tilts` holds the stated tilt of each camera that has a vertical
/// field of view.
fn warn_of_tilts(tilts: &[Option<f64>], noun: &str, warnings: &mut Warnings) {
    let lacking = tilts.iter().filter(|tilt| tilt.is_none()).count();
    warnings.extend((lacking > 0).then(|| {
        format!(
            "{lacking} camera(s) of the {noun}s have no tilt, so they are taken as level; give them a field named tilt"
        )
    }));
    let all_look_up = tilts.len() > 1 && tilts.iter().all(|tilt| tilt.is_some_and(|tilt| tilt < 0.0));
    warnings.extend(all_look_up.then(|| {
        format!(
            "each camera of the {noun}s has a tilt under 0, and so looks up; a tilt is in degrees below the horizontal"
        )
    }));
}

/// Warns of cameras that state a field of view but have no range, or whose pixels give no range for want of a density.
fn warn_of_reach(cameras: &[&GivenCamera], noun: &str, options: &Options, warnings: &mut Warnings) {
    let (mut with_unused_pixels, mut unlimited) = (0, 0);
    for camera in cameras.iter().filter(|camera| camera.fov.is_some()) {
        let Ok(Some(lens)) = options.lens_of(camera) else { continue };
        match camera.pixels {
            Some(_) if lens.slant_range.is_infinite() => with_unused_pixels += 1,
            _ => unlimited += usize::from(lens.reach().is_infinite()),
        }
    }
    for (count, fault) in [
        (with_unused_pixels, &format!("have pixels, which give no range without density; add {}", option("density"))),
        (
            unlimited,
            &format!(
                "have no range, so they see without limit; give them a field named range, or add {}",
                option("range")
            ),
        ),
    ] {
        warnings.extend((count > 0).then(|| format!("{count} camera(s) of the {noun}s {fault}")));
    }
}

/// Warns of cameras whose own values override those of the options or the price list.
fn warn_of_overruled(sites: &[Site], noun: &str, options: &Options, warnings: &mut Warnings) {
    type CameraProperty = fn(&GivenCamera) -> Option<f64>;
    let properties: [(&str, CameraProperty); 4] = [
        ("fov", |camera| camera.fov),
        ("vertical-fov", |camera| camera.vertical_fov),
        ("range", |camera| camera.range),
        ("cost", |camera| camera.cost),
    ];
    for (name, property) in properties {
        let differs = |camera: &&GivenCamera| {
            let camera = &options.without_stale_figures(camera);
            let usual = options.model_of(camera).map_or_else(|| options.usual_camera(), GivenCamera::from);
            // A saved value may have been rounded.
            property(camera).zip(property(&usual)).is_some_and(|(stated, usual)| (stated - usual).abs() > 1e-4 * usual)
                && !(name == "range" && camera.has_saved_range && options.density.and(usual.pixels).is_some())
        };
        let counts = Vec::from_iter(sites.iter().map(|site| site.cameras.iter().flatten().filter(differs).count()));
        warnings.extend(counts.iter().position(|&count| count > 0).map(|first| {
            let (count, example) = (counts.iter().sum::<usize>(), name_of(&sites[first], first));
            format!(
                "{count} camera(s) of the {noun}s have a {name} of their own, which they keep, as on {example}; to take the model's or the option's, empty that cell"
            )
        }));
    }
}
