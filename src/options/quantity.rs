//! Parses a number with its unit or its currency, as people write it in a cell or in an option.

use super::{Decimal, Unit, number};

/// Each list has the codes and symbols of one currency. The first of them names the currency.
const CURRENCIES: [&[&str]; 17] = [
    &["USD", "US$", "$"],
    &["EUR", "€", "Euro"],
    // A code page for Central Europe has these letters where the Western one has the signs, and a short file fits both.
    &["GBP", "£", "Ł"],
    &["JPY", "¥", "Ą"],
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
pub(crate) fn split_length(cell: &str) -> Option<(&str, Unit)> {
    let (digits, word) = cell.split_at(cell.rfind(|c: char| c.is_ascii_digit())? + 1);
    let word = word.trim().to_lowercase();
    let word = word.strip_suffix("agl").unwrap_or(&word).trim();
    let is_plain = word.chars().all(|c| c.is_alphabetic() || " .-".contains(c));
    Some((digits, Unit::parse(word).filter(|_| is_plain)?))
}

/// Parses `40'` or `12'6"` as a number of feet.
pub(crate) fn feet_and_inches(cell: &str) -> Option<f64> {
    let (feet, inches) = cell.split_once(['\'', '′', '’'])?;
    let inches =
        if inches.trim().is_empty() { 0.0 } else { number::ungrouped(inches.strip_suffix(['"', '″', '”'])?)? };
    Some(number::alone(feet, Decimal::Point)? + inches / 12.0)
}

/// Splits a price such as `$1,200.50` or `1.200,- €` into its number, as text, and its currency.
pub(crate) fn split_price(cell: &str) -> Option<(&str, &'static str)> {
    let is_digit = |c: char| c.is_ascii_digit();
    let (start, end) = (cell.find(is_digit)?, cell.rfind(is_digit)? + 1);
    let (before, after) = (cell[..start].trim(), &cell[end..]);
    let after = [",-", ".-", ",–", ".–"].iter().find_map(|none| after.strip_prefix(none)).unwrap_or(after).trim();
    let mark = (before.is_empty() != after.is_empty()).then_some(if before.is_empty() { after } else { before })?;
    Some((&cell[start..end], marks_of_currency(mark)?[0]))
}

/// Returns all the codes and symbols of the currency that `mark` is one of.
fn marks_of_currency(mark: &str) -> Option<&'static [&'static str]> {
    CURRENCIES.into_iter().find(|marks| marks.iter().any(|known| known.eq_ignore_ascii_case(mark)))
}

/// Returns whether two labels, such as `EUR` and `€`, name one currency.
pub(crate) fn is_the_same_currency(one: &str, other: &str) -> bool {
    // The three kronor share a symbol, so two codes are the same only if they are equal.
    let is_a_code = |mark: &str| mark.len() == 3 && mark.chars().all(|c| c.is_ascii_alphabetic());
    let are_of_one = marks_of_currency(one).is_some_and(|marks| Some(marks) == marks_of_currency(other));
    one.eq_ignore_ascii_case(other) || (are_of_one && !(is_a_code(one) && is_a_code(other)))
}

/// Parses the `digits` of a price. Money does not have three decimals, so a last point or comma that three digits
/// follow separates thousands.
pub(crate) fn amount(digits: &str) -> Option<f64> {
    let last_mark = digits.rfind(['.', ',']);
    let has_comma_last = last_mark.is_some_and(|at| digits[at..].starts_with(','));
    let is_grouped = last_mark.is_some_and(|at| digits.len() - at == 4);
    number::parse(digits, if has_comma_last != is_grouped { Decimal::Comma } else { Decimal::Point })
}

/// Parses a price, with or without its currency.
pub(crate) fn price(text: &str, decimal: Decimal) -> Option<f64> {
    match split_price(text) {
        Some((digits, _)) => amount(digits),
        None => number::alone(text, decimal),
    }
}

/// Parses an angle such as `30`, `30°` or `12,5 deg`.
pub(crate) fn degrees(text: &str) -> Option<f64> {
    let text = text.trim().to_lowercase();
    number::ungrouped(
        ["degrees", "deg", "°", "º", "˚"].iter().find_map(|unit| text.strip_suffix(unit)).unwrap_or(&text),
    )
}

/// Parses a length such as `12`, `12,5 m`, `1,200 ft` or `12'6"` as metres. A bare number is in `unit`.
pub(crate) fn metres(text: &str, unit: Unit, decimal: Decimal) -> Option<f64> {
    let text = text.trim();
    let (digits, unit) = split_length(text).unwrap_or((text, unit));
    // Those who measure in feet and miles write decimal points.
    let decimal = if decimal == Decimal::Auto && unit.is_imperial() { Decimal::Point } else { decimal };
    let of_digits = || Some(unit.in_metres(number::alone(digits, decimal)?));
    of_digits().or_else(|| feet_and_inches(text).map(|feet| Unit::FOOT.in_metres(feet)))
}

/// Returns whether `text` is a length that states its unit.
pub(crate) fn has_a_unit(text: &str) -> bool {
    split_length(text.trim()).is_some() || feet_and_inches(text.trim()).is_some()
}

/// Parses a frequency such as `868`, `868 MHz` or `5.8GHz` as megahertz.
pub(crate) fn megahertz(text: &str) -> Option<f64> {
    let text = text.trim().to_lowercase();
    let in_unit = |(unit, factor)| Some((text.strip_suffix(unit)?, factor));
    let (digits, factor) =
        [("ghz", 1e3), ("mhz", 1.0), ("khz", 1e-3)].into_iter().find_map(in_unit).unwrap_or((&text, 1.0));
    Some(number::alone(digits, Decimal::Auto)? * factor)
}

/// Returns what to add to the error for `text`, if it was refused because it has two readings.
pub(crate) fn doubt_about(text: &str) -> &'static str {
    match number::is_ambiguous(digits_of(text)) && text.contains(',') {
        true => {
            "; its comma could be a decimal mark or a thousands separator, so write it with a point or with neither"
        }
        false => "",
    }
}

/// Returns `text` without its unit of length.
pub(crate) fn digits_of(text: &str) -> &str {
    split_length(text.trim()).map_or(text.trim(), |(digits, _)| digits)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_length_has_one_reading_or_none() {
        let (auto, point, comma) = (Decimal::Auto, Decimal::Point, Decimal::Comma);
        for (text, decimal, expected) in [
            ("3km", auto, Some(3000.0)),
            ("2,5 km", auto, Some(2500.0)),
            ("30ft", auto, Some(9.144)),
            ("1,200 ft", auto, Some(365.76)),
            ("1,200'", auto, Some(365.76)),
            ("12'6\"", auto, Some(3.81)),
            ("1'200", auto, Some(1200.0)),
            ("1 200 m", auto, Some(1200.0)),
            ("1.200", auto, Some(1.2)),
            ("1,200 m", auto, None),
            ("1,200 m", point, Some(1200.0)),
            ("1,200 m", comma, Some(1.2)),
            ("1.200 m", comma, Some(1200.0)),
            ("0,125", auto, Some(0.125)),
            ("10+20", auto, None),
            ("3 furlongs", auto, None),
        ] {
            assert_eq!(metres(text, Unit::METRE, decimal), expected, "{text}");
        }
    }
}
