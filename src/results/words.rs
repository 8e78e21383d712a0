//! Sizes and lists in words, for warnings, summaries and reports.

/// `a, b and c`
pub(crate) fn listed(mut parts: Vec<String>) -> String {
    let last = parts.pop().unwrap_or_default();
    if parts.is_empty() { last } else { format!("{} and {last}", parts.join(", ")) }
}

/// The unit that suits an area, and the square metres in it.
pub fn unit_of_area(square_metres: f64) -> (&'static str, f64) {
    match square_metres {
        1e6.. => ("km²", 1e6),
        1e4.. => ("ha", 1e4),
        _ => ("m²", 1.0),
    }
}

/// A number of some unit of area, to three digits or to the unit.
pub fn figure_of_area(square_metres: f64, unit: f64) -> String {
    let value = square_metres / unit;
    if value >= 100.0 { format!("{value:.0}") } else { format!("{value:.2e}").parse().unwrap_or(value).to_string() }
}

/// In square metres, hectares or square kilometres.
pub fn area_in_words(square_metres: f64) -> String {
    let (symbol, unit) = unit_of_area(square_metres);
    format!("{} {symbol}", figure_of_area(square_metres, unit))
}

/// Returns what each guard is shown as, given its id and its name: the name, and the id too where another has that name.
pub(crate) fn labels_of<'a>(guards: impl Iterator<Item = (usize, &'a str)> + Clone) -> Vec<String> {
    let mut counts = std::collections::HashMap::<&str, usize>::new();
    guards.clone().for_each(|(_, name)| *counts.entry(name).or_default() += 1);
    guards.map(|(id, name)| if counts[name] == 1 { name.into() } else { format!("{name} #{id}") }).collect()
}
