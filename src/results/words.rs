//! Puts sizes, lists and guards' labels into words, for warnings, summaries and reports.

/// Joins `parts` as `a, b and c`.
pub(crate) fn listed(mut parts: Vec<String>) -> String {
    let last = parts.pop().unwrap_or_default();
    if parts.is_empty() { last } else { format!("{} and {last}", parts.join(", ")) }
}

/// Returns the symbol of the unit that suits an area of `square_metres`, and the square metres in that unit.
pub fn unit_of_area(square_metres: f64) -> (&'static str, f64) {
    match square_metres {
        1e6.. => ("km²", 1e6),
        1e4.. => ("ha", 1e4),
        _ => ("m²", 1.0),
    }
}

/// Formats an area as a number of units of `unit` square metres: to three digits, or from 100 up as a whole number.
pub fn figure_of_area(square_metres: f64, unit: f64) -> String {
    let value = square_metres / unit;
    if value >= 100.0 { format!("{value:.0}") } else { format!("{value:.2e}").parse().unwrap_or(value).to_string() }
}

/// Formats an area in square metres, hectares or square kilometres, with the unit's symbol.
pub fn area_in_words(square_metres: f64) -> String {
    let (symbol, unit) = unit_of_area(square_metres);
    format!("{} {symbol}", figure_of_area(square_metres, unit))
}

/// Returns a label for each id and name in `guards`: the name, and the id too where another guard has that name.
pub(crate) fn labels_of<'a>(guards: impl Iterator<Item = (usize, &'a str)> + Clone) -> Vec<String> {
    let mut counts = std::collections::HashMap::<&str, usize>::new();
    guards.clone().for_each(|(_, name)| *counts.entry(name).or_default() += 1);
    guards.map(|(id, name)| if counts[name] == 1 { name.into() } else { format!("{name} #{id}") }).collect()
}
