//! How much there is of each kind of thing to be seen, and that in words.

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Amount {
    /// The metres of line, the points, and the square metres of area.
    pub length: f64,
    pub points: usize,
    pub area: f64,
}

impl Amount {
    pub fn is_nothing(self) -> bool {
        self == Self::default()
    }
}

/// It shows as `12.5 m, 3 point(s) and 1.2 ha`, less what it has none of.
impl std::fmt::Display for Amount {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let parts = [
            (self.length > 0.0).then(|| format!("{:.1} m", self.length)),
            (self.points > 0).then(|| format!("{} point(s)", self.points)),
            (self.area > 0.0).then(|| area_in_words(self.area)),
        ];
        f.write_str(&listed(parts.into_iter().flatten().collect()))
    }
}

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
