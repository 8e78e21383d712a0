//! Setting an option from its name and its value as text.

use super::Options;
use crate::error::{Result, error, fail};

impl Options {
    /// Sets an option as the command line's flag of that name would: `set("min-range", "25")`.
    ///
    /// Underscores in the name count as hyphens. On failure the options are left as they were.
    pub fn set(&mut self, name: &str, value: &str) -> Result<()> {
        // The lists may be long, so they stay out of the trial copy.
        let lists = (
            std::mem::take(&mut self.existing),
            self.sites.take(),
            std::mem::take(&mut self.forbid),
            std::mem::take(&mut self.ignore),
        );
        let mut trial = self.clone();
        let result = trial.assign(&name.replace('_', "-"), value).and_then(|()| trial.validate_each());
        if result.is_ok() {
            *self = trial;
        }
        (self.existing, self.sites, self.forbid, self.ignore) = lists;
        result
    }

    fn assign(&mut self, name: &str, value: &str) -> Result<()> {
        let number =
            || value.trim().parse::<f64>().map_err(|_| error!(Argument, "{name} is '{value}'; it must be a number"));
        let count = || {
            value
                .trim()
                .parse::<usize>()
                .map_err(|_| error!(Argument, "{name} is '{value}'; it must be a whole number, not negative"))
        };
        let text = || Some(value.to_owned());
        match name {
            "sides" => self.sides = value.parse()?,
            "mast" => self.mast = number()?,
            "target" => self.target = number()?,
            "range" => self.range = Some(number()?),
            "min-range" => self.min_range = number()?,
            "cover" => self.cover = value.parse()?,
            "sight" => self.sight = value.parse()?,
            "curvature" => self.curvature = value.parse()?,
            "refraction" => {
                let fraction = value
                    .split_once('/')
                    .and_then(|(a, b)| Some(a.trim().parse::<f64>().ok()? / b.trim().parse::<f64>().ok()?));
                self.refraction = Some(fraction.map_or_else(number, Ok)?);
            }
            "step" => self.step = Some(number()?),
            "voids" => self.voids = value.parse()?,
            "site-spacing" => self.site_spacing = Some(number()?),
            "snap" => self.snap = Some(number()?),
            "time-limit" => self.time_limit = Some(number()?),
            "threads" => self.threads = count()?,
            "band" => self.band = Some(count()?),
            "z-unit" => self.z_unit = Some(value.parse()?),
            "dem-crs" => self.dem_crs = text(),
            "nodata" => self.nodata = Some(number()?),
            "line-crs" => self.line_crs = text(),
            "layer" => self.layer = text(),
            "where" => self.filter = text(),
            "id-field" => self.id_field = text(),
            "mast-field" => self.mast_field = text(),
            "cost-field" => self.cost_field = text(),
            "decimal" => self.decimal = value.parse()?,
            "distance-column" => self.distance_column = text(),
            "elevation-column" => self.elevation_column = text(),
            _ => fail!(Argument, "there is no option named '{name}'"),
        }
        Ok(())
    }
}
