//! The limits on path loss: how they are written, what they turn on, and what makes no sense beside them.

use super::{Decimal, Options, number};
use crate::error::{Number, Result, error, fail};
use crate::message::option;

/// The frequencies that the model of path loss holds for, in MHz.
pub(crate) const FREQUENCIES_OF_A_LOSS: std::ops::RangeInclusive<f64> = 30.0..=6000.0;

/// Parses the option `name`, which is a number of dB or a link budget such as `14+3+2+130-10`.
pub(super) fn decibels(name: &str, text: &str) -> Result<f64> {
    let signed = text.to_lowercase().replace(['\u{2212}', '\u{2013}'], "-");
    let term = |(index, term): (usize, &str)| {
        let digits = ["dbm", "dbi", "db"].iter().find_map(|unit| term.trim().strip_suffix(unit)).unwrap_or(term);
        number::alone(digits, Decimal::Auto).map(|value| if index == 0 { value } else { -value })
    };
    let sum = || signed.split('+').flat_map(|added| added.split('-').enumerate()).map(term).sum::<Option<f64>>();
    signed.trim().parse().ok().or_else(sum).map(crate::error::tidy).filter(|&limit| limit > 0.0).ok_or_else(|| {
        error!(
            Argument,
            "{name} is '{text}'; it must be over 0 dB, as a number or a sum such as 14+3+2+130-10, in which a sensitivity of -130 dBm adds 130"
        )
    })
}

impl Options {
    /// Returns whether every guard must be connected by hops.
    pub(crate) fn has_radio(&self) -> bool {
        self.link_range.or(self.link_max_loss).is_some()
    }

    /// Returns whether lines, points, areas or hops are judged by their loss. A taller mast may then do worse.
    pub(crate) fn limits_a_loss(&self) -> bool {
        self.max_loss.or(self.link_max_loss).is_some()
    }

    /// Refuses a loss that cannot be worked out, and the options that would be ignored beside one.
    pub(crate) fn validate_signal(&self) -> Result<()> {
        let first_of = |names: &[&'static str]| names.iter().copied().find(|name| self.states(name));
        let asked = [
            ("max-loss", self.max_loss.is_some()),
            ("link-max-loss", self.link_max_loss.is_some()),
            ("loss", self.loss),
        ];
        let Some((name, _)) = asked.into_iter().find(|(_, is_asked)| *is_asked) else { return Ok(()) };
        match self.frequency {
            None => fail!(Argument, "{name} needs a frequency; add {}, in MHz", option("frequency").set_to(868)),
            Some(megahertz) if !FREQUENCIES_OF_A_LOSS.contains(&megahertz) => fail!(
                Argument,
                "frequency is {} MHz, and {name} needs one from 30 to 6000, for which the model holds; 5.8 GHz is 5800",
                Number(megahertz)
            ),
            Some(_) => {}
        }
        let refusals = [
            (
                self.max_loss.is_some() || self.loss,
                &["fov", "camera-models"][..],
                "a signal is not judged through cameras",
            ),
            (self.max_loss.is_some() || self.loss, &["least-height"], "heights are found for lines of sight alone"),
            (
                self.max_loss.is_some(),
                &["target-frequency"],
                "a signal needs no clearance, and its frequency is frequency",
            ),
            (self.max_loss.is_some(), &["margin"], "take a reserve in dB off the limit instead"),
            (self.max_loss.is_some(), &["refraction"], "a signal bends by k-factor"),
        ];
        let of_coverage = if self.max_loss.is_some() { "max-loss" } else { "loss" };
        for (_, others, why) in refusals.into_iter().filter(|refusal| refusal.0) {
            if let Some(other) = first_of(others).filter(|&other| other != "least-height" || self.least_height) {
                fail!(
                    Argument,
                    "{other} makes no sense with {of_coverage}: {why}; add {}",
                    option(other).set_to("none")
                );
            }
        }
        Ok(())
    }
}
