//! A price list of cameras, and what a siting says of each camera's lens.

use std::ffi::c_char;

use super::boundary::{announce, borrow, borrow_mut, call, fill, give_text, text};
use super::enums::tguard_status;
use super::options::tguard_options;
use super::siting::tguard_siting;
use crate::error::error;
use crate::options::CameraModel;

/// Adds the cameras of a price list, for a siting to choose from: a table, a vector file's fields, or GeoJSON text. Its
/// columns are name, cost, fov, vertical_fov, and pixels or range.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tguard_options_read_camera_models(
    options: *mut tguard_options,
    source: *const c_char,
) -> tguard_status {
    // SAFETY: the header's contract.
    call(|| unsafe {
        let (options, source) = (borrow_mut(options, "options")?, text(source, "source")?);
        let models = CameraModel::read(source, &options.options)?;
        options.options_mut().camera_models.extend(models);
        options.sources.push(source.into());
        Ok(())
    })
}

/// Adds one camera to choose from: the degrees that its picture is across and high, its pixels across, its range in metres
/// from the lens, and its price. Each of `vertical_fov`, `pixels` and `range` is NaN if it is not known.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tguard_options_add_camera_model(
    options: *mut tguard_options,
    name: *const c_char,
    fov: f64,
    vertical_fov: f64,
    pixels: f64,
    range: f64,
    cost: f64,
) -> tguard_status {
    // SAFETY: the header's contract.
    call(|| unsafe {
        let [vertical_fov, pixels, range] =
            [vertical_fov, pixels, range].map(|value| (!value.is_nan()).then_some(value));
        let model = CameraModel { vertical_fov, pixels, range, ..CameraModel::new(text(name, "name")?, fov, cost) };
        model.validate()?;
        borrow_mut(options, "options")?.options_mut().camera_models.push(model);
        Ok(())
    })
}

/// Among how many bearings, and how many tilts, each camera's was chosen. Each is 0 if it was not, and may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tguard_siting_aims(
    siting: *const tguard_siting,
    bearings: *mut usize,
    tilts: *mut usize,
) -> tguard_status {
    // SAFETY: the header's contract.
    call(|| unsafe {
        let siting = &borrow(siting, "siting")?.0;
        fill(bearings, [siting.bearings]);
        fill(tilts, [siting.tilts]);
        Ok(())
    })
}

/// For each of `tguard_siting_cameras`: its tilt in degrees below the horizontal, the degrees that its picture is across
/// and high, its range in metres, and what it adds to the cost. What is not known, or has no limit, is NaN. A bulk getter.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tguard_siting_lenses(
    siting: *const tguard_siting,
    tilt: *mut f64,
    fov: *mut f64,
    vertical_fov: *mut f64,
    range: *mut f64,
    cost: *mut f64,
    capacity: usize,
    count: *mut usize,
) -> tguard_status {
    // SAFETY: the header's contract, and `announce` checks the capacity.
    call(|| unsafe {
        let (siting, columns) = (&borrow(siting, "siting")?.0, [tilt, fov, vertical_fov, range, cost]);
        announce(siting.cameras().count(), !columns.iter().all(|column| column.is_null()), capacity, count)?;
        for (place, column) in columns.into_iter().enumerate() {
            let figures = siting.cameras().map(|camera| {
                [camera.tilt, Some(camera.fov), camera.vertical_fov, camera.range, Some(camera.cost)][place]
            });
            fill(column, figures.map(|figure| figure.unwrap_or(f64::NAN)));
        }
        Ok(())
    })
}

/// The name of the model of the camera at a place among those, from 0; or empty. Free the text with `tguard_string_free`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tguard_siting_camera_model(
    siting: *const tguard_siting,
    camera: usize,
    text: *mut *mut c_char,
) -> tguard_status {
    // SAFETY: the header's contract.
    call(|| unsafe {
        give_text(text, || {
            let siting = &borrow(siting, "siting")?.0;
            match siting.cameras().nth(camera) {
                Some(found) => Ok(found.model.clone().unwrap_or_default()),
                None => Err(error!(Argument, "there is no camera {camera}; there are {}", siting.cameras().count())),
            }
        })
    })
}
