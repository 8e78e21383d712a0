//! Parses a number with its unit or its currency, as people write it in a cell.

use super::number;
use crate::options::{Decimal, Unit};

/// Each list has the codes and symbols of one currency. The first of them names the currency.
const CURRENCIES: [&[&str]; 17] = [
    &["USD", "US$", "$"],
    &["EUR", "€", "Euro"],
    &["GBP", "£"],
    &["JPY", "¥"],
    &["INR", "₹", "Rs.", "Rs"],
    &["CHF", "Fr.", "Fr"],
    &["CAD", "CA$", "C$"],
    &["AUD", "AU$", "A$"],
    &["NZD", "NZ$"],
    &["BRL", "R$"],
    &["PLN", "zł"],
    &["CZK", "Kč"],
    &["kr", "kr.", "SEK", "NOK", "DKK"],
    &["CNY"],
    &["ZAR"],
    &["MXN"],
    &["KRW", "₩"],
];

/// Splits a length such as `12,5 m` or `40 ft AGL` into its number, as text, and its unit.
pub(super) fn split_length(cell: &str) -> Option<(&str, Unit)> {
    let (digits, word) = cell.split_at(cell.rfind(|c: char| c.is_ascii_digit())? + 1);
    let word = word.trim().to_lowercase();
    let word = word.strip_suffix("agl").unwrap_or(&word).trim();
    let is_plain = word.chars().all(|c| c.is_alphabetic() || " .-".contains(c));
    Some((digits, Unit::parse(word).filter(|_| is_plain)?))
}

/// Parses `40'` or `12'6"` as a number of feet.
pub(super) fn feet_and_inches(cell: &str) -> Option<f64> {
    let (feet, inches) = cell.split_once(['\'', '′', '’'])?;
    let inches =
        if inches.trim().is_empty() { 0.0 } else { decimal_number(inches.strip_suffix(['"', '″', '”'])?)? };
    Some(decimal_number(feet)? + inches / 12.0)
}

/// Splits a price such as `$1,200.50` or `1.200,- €` into its number, as text, and its currency.
pub(crate) fn split_price(cell: &str) -> Option<(&str, &'static str)> {
    let is_digit = |c: char| c.is_ascii_digit();
    let (start, end) = (cell.find(is_digit)?, cell.rfind(is_digit)? + 1);
    let (before, after) = (cell[..start].trim(), &cell[end..]);
    let after = [",-", ".-", ",–", ".–"].iter().find_map(|none| after.strip_prefix(none)).unwrap_or(after).trim();
    let mark = (before.is_empty() != after.is_empty()).then_some(if before.is_empty() { after } else { before })?;
    let currency = CURRENCIES.iter().find(|marks| marks.iter().any(|known| known.eq_ignore_ascii_case(mark)))?;
    Some((&cell[start..end], currency[0]))
}

/// Parses the `digits` of a price. Money does not have three decimals, so a last point or comma that three digits
/// follow separates thousands.
pub(super) fn amount(digits: &str) -> Option<f64> {
    let last_mark = digits.rfind(['.', ',']);
    let has_comma_last = last_mark.is_some_and(|at| digits[at..].starts_with(','));
    let is_grouped = last_mark.is_some_and(|at| digits.len() - at == 4);
    number::parse(digits, if has_comma_last != is_grouped { Decimal::Comma } else { Decimal::Point })
}

/// Parses a price, with or without its currency.
pub(crate) fn price(text: &str) -> Option<f64> {
    match split_price(text) {
        Some((digits, _)) => amount(digits),
        None => text.trim().parse().ok().or_else(|| amount(text.trim())),
    }
}

/// Parses an angle such as `30`, `30°` or `12,5 deg`.
pub(crate) fn degrees(text: &str) -> Option<f64> {
    let text = text.trim().to_lowercase();
    decimal_number(["degrees", "deg", "°", "º"].iter().find_map(|unit| text.strip_suffix(unit)).unwrap_or(&text).trim())
}

/// Parses a length such as `12`, `12,5 m`, `40 ft` or `12'6"` as metres. A bare number is in `unit`.
pub(crate) fn metres(text: &str, unit: Unit) -> Option<f64> {
    let text = text.trim();
    let (digits, unit) = split_length(text).unwrap_or((text, unit));
    feet_and_inches(text).map(|feet| feet * Unit::FOOT.metres).or_else(|| Some(decimal_number(digits)? * unit.metres))
}

/// Parses a number whose decimal mark is a comma if it has one, and otherwise a point.
pub(crate) fn decimal_number(text: &str) -> Option<f64> {
    number::parse(text.trim(), if text.contains(',') { Decimal::Comma } else { Decimal::Point })
}

/// Parses a picture's width in pixels, and its height too if `text` is like `3840x2160`.
pub(crate) fn picture_size(text: &str) -> Option<(f64, Option<f64>)> {
    // A smaller count must be megapixels, and a larger one must be two numbers that have run together.
    let count = |text: &str| {
        let digits = text.trim().trim_end_matches("px").replace([',', ' '], "");
        decimal_number(&digits).filter(|count| (32.0..=100_000.0).contains(count) && count.fract() == 0.0)
    };
    match text.split_once(['x', 'X', '×', '*']).filter(|(_, high)| !high.trim().is_empty()) {
        Some((wide, high)) => Some((count(wide)?, Some(count(high)?))),
        None => Some((count(text)?, None)),
    }
}
