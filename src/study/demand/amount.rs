//! How much there is of each kind of thing to be seen, and that in words.

use crate::results::{area_in_words, listed};

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Amount {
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
