//! One radio hop, on the profile that a sequence of C calls has made.

use std::ffi::{CString, c_char, c_int};
use std::ptr::null_mut;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::*;

unsafe extern "C" {
    fn tguard_link_new(profile: Handle, options: Handle, link: *mut Handle) -> c_int;
    fn tguard_link_summary(
        link: Handle,
        length: *mut f64,
        in_sight: *mut c_int,
        clear: *mut c_int,
        least_clearance: *mut f64,
        least_ratio: *mut f64,
        at: *mut f64,
        far_mast_needed: *mut f64,
    ) -> c_int;
    fn tguard_link_margin(link: Handle, margin: *mut f64) -> c_int;
    fn tguard_link_text(link: Handle, format: c_int, text: *mut *mut c_char) -> c_int;
    fn tguard_link_free(link: Handle);
}

/// How many links have been made.
pub static LINKS: AtomicUsize = AtomicUsize::new(0);

/// # Safety
/// `profile` is live.
pub(super) unsafe fn run(profile: Handle, dice: &mut Dice) {
    let names = [c"mast", c"far-mast", c"frequency", c"frequency", c"fresnel", c"link-refraction", c"margin"];
    let (mut options, mut link) = (null_mut(), null_mut());
    // SAFETY: the handles are live until they are freed, and the strings are C strings.
    unsafe {
        assert!(succeeded(tguard_options_new(&mut options)));
        succeeded(tguard_options_set_curvature(options, dice.constant(3)));
        succeeded(tguard_options_set_voids(options, dice.constant(3)));
        for _ in 0..dice.below(4) {
            let value = CString::new(dice.number().to_string()).unwrap();
            succeeded(tguard_options_set(options, names[dice.below(names.len())].as_ptr(), value.as_ptr()));
        }
        if succeeded(tguard_link_new(profile, options, &mut link)) {
            examine_link(link, dice.constant(9));
            examine_a_table(link, tguard_table_of_link, dice);
            tguard_link_free(link);
            LINKS.fetch_add(1, Ordering::Relaxed);
        }
        tguard_options_free(options);
    }
}

/// # Safety
/// `link` is live.
unsafe fn examine_link(link: Handle, format: c_int) {
    let (mut length, mut in_sight, mut clear, mut least, mut at, mut needed) = (0.0, 0, 0, 0.0, 0.0, 0.0);
    let mut text = null_mut();
    // SAFETY: the link is live, and each output is a valid place or NULL.
    unsafe {
        let status = tguard_link_summary(
            link,
            &mut length,
            &mut in_sight,
            &mut clear,
            &mut least,
            null_mut(),
            &mut at,
            &mut needed,
        );
        assert!(succeeded(status));
        assert!(length > 0.0 && (0.0..=length).contains(&at) && !least.is_nan(), "{length} {at} {least}");
        assert!(clear <= in_sight && (in_sight == 1 || least < 0.0), "{clear} {in_sight} {least}");
        assert!(needed >= 0.0 || (needed.is_nan() && clear == 0), "{needed} {clear}");
        let mut margin = 0.0;
        assert!(succeeded(tguard_link_margin(link, &mut margin)));
        assert!(margin.is_nan() || margin > -0.01 || clear == 0, "{margin}");
        if succeeded(tguard_link_text(link, format, &mut text)) {
            tguard_string_free(text);
        }
    }
}
