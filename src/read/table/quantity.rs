//! A number with its unit, as people write it in a field.

use super::table::parse_number;
use crate::options::{Decimal, ZUnit};

/// The metres in a length such as `12`, `12,5 m`, `40 ft` or `12'6"`. A bare number is in `unit`.
pub(super) fn metres(text: &str, unit: ZUnit) -> Option<f64> {
    let text = text.trim();
    if let Some((feet, inches)) = text.split_once(['\'', '′']) {
        let inches = if inches.trim().is_empty() { 0.0 } else { number(inches.strip_suffix(['"', '″'])?)? };
        return Some((number(feet)? + inches / 12.0) * ZUnit::Foot.definition().1);
    }
    let digits_end = text.rfind(|c: char| c.is_ascii_digit())? + 1;
    let (value, word) = text.split_at(digits_end);
    let unit = if word.trim_matches(['.', ' ']).is_empty() { unit } else { word.parse().ok()? };
    Some(number(value)? * unit.definition().1)
}

/// A number with either decimal mark, and no thousands.
pub(super) fn number(text: &str) -> Option<f64> {
    parse_number(text.trim(), if text.contains(',') { Decimal::Comma } else { Decimal::Point })
}
