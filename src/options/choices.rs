//! The options that are a choice among words.

use crate::error::{Error, error};

/// Defines an enum with a word for each value. The order is that of the C constants.
macro_rules! choice {
    ($(#[$meta:meta])* $name:ident, $option:literal { $($(#[$doc:meta])* $value:ident = $word:literal,)* }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum $name {
            $($(#[$doc])* $value,)*
        }

        impl $name {
            pub(crate) const WORDS: &[&str] = &[$($word),*];
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(Self::WORDS[*self as usize])
            }
        }

        impl std::str::FromStr for $name {
            type Err = Error;

            fn from_str(text: &str) -> Result<Self, Error> {
                match text.trim().to_lowercase().as_str() {
                    $($word => Ok(Self::$value),)*
                    _ => Err(error!(Argument, "{} is '{text}'; it must be one of {}", $option, Self::WORDS.join(", "))),
                }
            }
        }
    };
}

choice! {
    /// From where each point must be seen.
    Sides, "sides" {
        /// Each point is seen by a guard before it and by another after it.
        #[default]
        Both = "both",
        /// Each point is seen by a guard before it, looking along the line.
        Forward = "forward",
        /// Each point is seen by a guard after it, looking back.
        Backward = "backward",
        /// Each point is seen by any guard.
        Any = "any",
    }
}

choice! {
    /// What must be seen.
    Cover, "cover" {
        /// Every point of the line, between the samples too.
        #[default]
        Line = "line",
        /// The samples alone.
        Samples = "samples",
    }
}

choice! {
    /// Where sight lines run.
    Sight, "sight" {
        /// `Terrain` if there is a raster and some of the line is over half a cell off the straight line between its
        /// ends, or if the raster has obstacles; else `Profile`.
        #[default]
        Auto = "auto",
        /// Sight lines run in the unrolled profile.
        Profile = "profile",
        /// Sight lines run straight across the raster.
        Terrain = "terrain",
    }
}

choice! {
    /// Whether the earth is curved.
    Curvature, "curvature" {
        /// The earth is curved for a raster with a CRS, and else flat.
        #[default]
        Auto = "auto",
        /// The earth is curved. Lengths are taken to be metres.
        On = "on",
        /// The earth is flat.
        Off = "off",
    }
}

choice! {
    /// What to do where the ground is missing.
    Voids, "voids" {
        /// A void holds no guard, blocks sight and is reported as blind.
        #[default]
        Gap = "gap",
        /// The ground is interpolated across a void.
        Bridge = "bridge",
        /// A line with a void is refused.
        Error = "error",
    }
}

choice! {
    /// What a height is measured from.
    Base, "a base" {
        /// The ground.
        #[default]
        Ground = "ground",
        /// The roof, the canopy or the surface that stands there; and where none does, the ground.
        Top = "top",
    }
}

choice! {
    /// The decimal mark of a table.
    Decimal, "decimal" {
        /// Whichever the table's numbers allow; an error if they allow both and it matters.
        #[default]
        Auto = "auto",
        /// `1,234.5`
        Point = "point",
        /// `1.234,5`
        Comma = "comma",
    }
}

/// A unit of elevation. It parses from the usual spellings: `m`, `metre`, `ft`, `US survey foot`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ZUnit {
    /// The metre.
    Metre,
    /// The international foot, 0.3048 m.
    Foot,
    /// The US survey foot, 1200/3937 m.
    UsSurveyFoot,
    /// 1,000 m.
    Kilometre,
    /// 0.1 m.
    Decimetre,
    /// 0.01 m.
    Centimetre,
    /// 0.001 m.
    Millimetre,
}

impl ZUnit {
    pub(crate) const WORDS: &[&str] = &["m", "ft", "us-ft", "km", "dm", "cm", "mm"];

    /// Returns the unit's symbol, and its length in metres.
    pub(crate) fn definition(self) -> (&'static str, f64) {
        match self {
            Self::Metre => ("m", 1.0),
            Self::Foot => ("ft", 0.3048),
            Self::UsSurveyFoot => ("us-ft", 1200.0 / 3937.0),
            Self::Kilometre => ("km", 1000.0),
            Self::Decimetre => ("dm", 0.1),
            Self::Centimetre => ("cm", 0.01),
            Self::Millimetre => ("mm", 0.001),
        }
    }
}

impl std::fmt::Display for ZUnit {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(self.definition().0)
    }
}

impl std::str::FromStr for ZUnit {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let letters: String = text.to_lowercase().chars().filter(|c| c.is_alphanumeric()).collect();
        let word =
            letters.replace("meter", "metre").replace("metres", "metre").replace("feet", "ft").replace("foot", "ft");
        let datums = ["abovemeansealevel", "abovesealevel", "amsl", "asl", "msl"];
        Ok(match datums.iter().find_map(|datum| word.strip_suffix(datum)).unwrap_or(&word) {
            "m" | "metre" => Self::Metre,
            "ft" | "internationalft" | "ftinternational" | "intlft" | "ftintl" => Self::Foot,
            "usft" | "ftus" | "ussurveyft" | "ftussurvey" | "surveyft" | "ftsurveyus" => Self::UsSurveyFoot,
            "km" | "kilometre" => Self::Kilometre,
            "dm" | "decimetre" => Self::Decimetre,
            "cm" | "centimetre" => Self::Centimetre,
            "mm" | "millimetre" => Self::Millimetre,
            _ => return Err(error!(Argument, "z-unit is '{text}'; it must be one of {}", Self::WORDS.join(", "))),
        })
    }
}
