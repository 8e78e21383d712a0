//! One cell as a number.

use crate::options::Decimal;

/// Marks that only ever set off thousands.
const GROUPERS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '\u{2019}'];

/// A finite number with that decimal mark, and perhaps its thousands set off.
pub(super) fn parse(cell: &str, decimal: Decimal) -> Option<f64> {
    let (mark, other) = if decimal == Decimal::Comma { (',', '.') } else { ('.', ',') };
    if mark == '.'
        && let Ok(value) = cell.parse::<f64>()
    {
        return value.is_finite().then_some(value);
    }
    let (sign, rest) = match cell.strip_prefix(['-', '\u{2212}']) {
        Some(rest) => (-1.0, rest),
        None => (1.0, cell.strip_prefix('+').unwrap_or(cell)),
    };
    let (whole, tail) = rest.split_at(rest.find([mark, 'e', 'E']).unwrap_or(rest.len()));
    let groups: Vec<&str> = whole.split(|c| c == other || c == '+' || GROUPERS.contains(&c)).collect();
    let digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    let well_grouped = match groups[..] {
        [_] => true,
        // A surveyor's station, such as 12+50 or 1+250.
        [head, last] if whole.contains('+') => !head.is_empty() && (2..=3).contains(&last.len()),
        _ => {
            (1..=3).contains(&groups[0].len())
                && !groups[0].starts_with('0')
                && groups[1..].iter().all(|group| group.len() == 3)
        }
    };
    if !well_grouped || !groups.iter().all(|group| digits(group)) || tail.contains(other) {
        return None;
    }
    (groups.concat() + &tail.replace(mark, "."))
        .parse::<f64>()
        .ok()
        .filter(|value| value.is_finite())
        .map(|value| sign * value)
}

/// The number, with a point if that is allowed and fits, and else with a comma.
pub(super) fn parse_any(cell: &str, decimal: Decimal) -> Option<f64> {
    parse(cell, decimal).or_else(|| parse(cell, Decimal::Comma).filter(|_| decimal == Decimal::Auto))
}

pub(super) fn is_numeric(cell: &str, decimal: Decimal) -> bool {
    parse_any(cell, decimal).is_some()
}

/// Whether the two decimal marks give it two values, as they do `1,234`.
pub(super) fn is_ambiguous(cell: &str) -> bool {
    let bytes = cell.as_bytes();
    let has_form = bytes.len() > 4 && b".,".contains(&bytes[bytes.len() - 4]);
    has_form && parse(cell, Decimal::Point).zip(parse(cell, Decimal::Comma)).is_some_and(|(a, b)| a != b)
}

/// Whether it is written as `1+250`.
pub(super) fn is_station(cell: &str) -> bool {
    cell.split_once('+').is_some_and(|(head, _)| head.ends_with(|c: char| c.is_ascii_digit()))
}

/// Whether it says that there is no value.
pub(crate) fn is_blank(cell: &str) -> bool {
    ["", "*", "na", "n/a", "#n/a", "null", "none", "nodata"].iter().any(|blank| cell.eq_ignore_ascii_case(blank))
}

pub(super) fn is_nan(cell: &str) -> bool {
    cell.parse::<f64>().is_ok_and(f64::is_nan)
}

/// Whether it is like `#N/A` or `#DIV/0!`, which is no comment.
pub(super) fn is_spreadsheet_error(cell: &str) -> bool {
    cell == "#N/A"
        || (cell.starts_with('#')
            && cell.ends_with(['!', '?'])
            && !cell.contains(|c: char| c.is_lowercase() || c == ' '))
}
