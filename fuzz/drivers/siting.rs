//! One siting or assessment, on the raster that a sequence of C calls has made.

use std::ffi::{CStr, CString, c_char, c_int};
use std::ptr::{null, null_mut};

use super::*;

unsafe extern "C" {
    fn tguard_site(raster: Handle, lines: *const c_char, options: Handle, siting: *mut Handle) -> c_int;
    fn tguard_assess(raster: Handle, lines: *const c_char, options: Handle, siting: *mut Handle) -> c_int;
    fn tguard_siting_summary(
        siting: Handle,
        proof: *mut c_int,
        cost: *mut f64,
        bound: *mut f64,
        covered: *mut f64,
        candidates: *mut usize,
    ) -> c_int;
    fn tguard_siting_margins(
        siting: Handle,
        margin: *mut f64,
        covered: *mut f64,
        room: usize,
        count: *mut usize,
    ) -> c_int;
    fn tguard_siting_firm(siting: Handle, firm: *mut f64, bound: *mut f64) -> c_int;
    fn tguard_siting_text(siting: Handle, format: c_int, text: *mut *mut c_char) -> c_int;
    fn tguard_siting_free(siting: Handle);
}

/// # Safety
/// `raster` is live.
pub(super) unsafe fn run(raster: Handle, dice: &mut Dice) {
    let names = [
        c"mast",
        c"target",
        c"range",
        c"min-range",
        c"corridor",
        c"aspect",
        c"max-slope",
        c"site-spacing",
        c"time-limit",
        c"budget",
        c"share",
        c"curve",
        c"redundancy",
        c"fov",
        c"fov",
        c"camera-cost",
        c"link-range",
        c"link-range",
        c"frequency",
        c"margin",
        c"margin",
    ];
    let (mut options, mut made, mut calls) = (null_mut(), null_mut(), 0_u32);
    let mut part = || Vec::from_iter((0..3).map(|_| format!("{} {}", dice.number(), dice.number()))).join(", ");
    let lines = CString::new(format!("MULTILINESTRING (({}), ({}))", part(), part())).unwrap();
    // SAFETY: the handles are live until they are freed, the strings are C strings, and the arrays hold 8 numbers.
    unsafe {
        assert!(succeeded(tguard_options_new(&mut options)));
        succeeded(tguard_options_set_progress(options, patience, (&raw mut calls).cast()));
        succeeded(tguard_options_set(
            options,
            c"sides".as_ptr(),
            [c"any", c"both", c"forward"][dice.below(3)].as_ptr(),
        ));
        for _ in 0..dice.below(5) {
            let value = CString::new(dice.number().to_string()).unwrap();
            succeeded(tguard_options_set(options, names[dice.below(names.len())].as_ptr(), value.as_ptr()));
        }
        if dice.below(4) == 0 {
            let masts = CString::new(format!("{}:{},7:2", dice.number(), dice.number())).unwrap();
            succeeded(tguard_options_set(options, c"masts".as_ptr(), masts.as_ptr()));
        }
        let [x, y, mast]: [[f64; 8]; 3] = [0; 3].map(|_| dice.array(false));
        match dice.below(4) {
            0 => succeeded(tguard_options_add_polygon(
                options,
                dice.constant(3),
                x.as_ptr(),
                y.as_ptr(),
                dice.count(),
                null(),
            )),
            1 | 2 => succeeded(tguard_options_add_points(
                options,
                dice.constant(4),
                x.as_ptr(),
                y.as_ptr(),
                mast.as_ptr(),
                null(),
                dice.count(),
                null(),
            )),
            _ => true,
        };
        if succeeded([tguard_site, tguard_site, tguard_assess][dice.below(3)](
            raster,
            lines.as_ptr(),
            options,
            &mut made,
        )) {
            examine_siting(made, dice.constant(4));
            tguard_siting_free(made);
            SITINGS.fetch_add(1, std::sync::atomic::Ordering::Relaxed);
        }
        tguard_options_free(options);
    }
}

/// How many sitings have been made.
pub static SITINGS: std::sync::atomic::AtomicUsize = std::sync::atomic::AtomicUsize::new(0);

/// # Safety
/// `siting` is live.
unsafe fn examine_siting(siting: Handle, format: c_int) {
    let (mut proof, mut cost, mut bound, mut covered, mut text) = (0, 0.0, 0.0, 0.0, null_mut());
    // SAFETY: the siting is live, and each output is a valid place or NULL.
    unsafe {
        assert!(succeeded(tguard_siting_summary(siting, &mut proof, &mut cost, &mut bound, &mut covered, null_mut())));
        assert!(
            cost.is_finite() && (0.0..=cost).contains(&bound) && (proof != 0 || bound == cost),
            "{proof} {cost} {bound}"
        );
        assert!((0.0..=1.0).contains(&covered), "{covered}");
        let (mut shares, mut count, mut firm, mut firm_bound) = ([0.0; 4], 0, 0.0, 0.0);
        assert!(succeeded(tguard_siting_margins(siting, null_mut(), shares.as_mut_ptr(), 4, &mut count)));
        assert!(succeeded(tguard_siting_firm(siting, &mut firm, &mut firm_bound)));
        assert!(shares[0] == covered && shares.is_sorted_by(|a, b| a + 1e-9 >= *b) && shares[3] >= 0.0, "{shares:?}");
        assert!(firm_bound >= firm || firm_bound.is_nan(), "{firm} {firm_bound}");
        if succeeded(tguard_siting_text(siting, format, &mut text)) {
            let words = CStr::from_ptr(text).to_str().unwrap();
            assert!(
                !words.contains("\"NaN") && !words.contains("\"from\":null") && !words.contains("\"x\":null"),
                "{words}"
            );
            tguard_string_free(text);
        }
    }
}
