//! Converts results from their line's CRS to the output CRS.

use std::borrow::Cow;
use std::sync::Arc;

use crate::dem::crs::Frame;
use crate::error::{Result, fail};
use crate::message::option;
use crate::results::tables::{Row, Schema, Value};
use crate::results::{Plan, Siting};

/// The conversion of coordinates to the output CRS. If none was asked for, it changes nothing.
#[derive(Default)]
pub(super) struct Conversion {
    wanted: Option<Frame>,
    /// The CRS of the line that is being saved.
    source: Option<Frame>,
}

impl Conversion {
    pub fn to(crs: &str) -> Result<Self> {
        Ok(Self { wanted: Some(Frame::parse(Some(crs))?), source: None })
    }

    /// Prepares to convert a line whose CRS is `crs`, and returns the CRS in which the line is saved.
    pub fn start(&mut self, crs: &Option<Arc<str>>) -> Result<Option<Arc<str>>> {
        let Some(wanted) = &self.wanted else { return Ok(crs.clone()) };
        if self.source.insert(Frame::parse(crs.as_deref())?).earth().is_none() {
            fail!(
                Input,
                "the results have no CRS to convert from; state one with {dem_crs}, or leave out {output_crs}",
                dem_crs = option("dem-crs"),
                output_crs = option("output-crs")
            );
        }
        Ok(wanted.wkt())
    }

    /// Returns the output CRS as WKT, if one was asked for.
    pub fn crs(&self) -> Option<Arc<str>> {
        self.wanted.as_ref()?.wkt()
    }

    /// Returns the CRS that is converted from, if there is a conversion.
    pub fn source_crs(&self) -> Option<Arc<str>> {
        self.source.as_ref()?.wkt()
    }

    fn convert(&self, points: &mut [[f64; 2]]) -> Result<()> {
        let Some((source, wanted)) = self.source.as_ref().zip(self.wanted.as_ref()) else { return Ok(()) };
        source.transform(wanted, points)?;
        if points.iter().any(|[x, y]| !(x + y).is_finite()) {
            fail!(Input, "a point has no place in the CRS of {}", option("output-crs"));
        }
        Ok(())
    }

    /// Converts the geometry of `row`, and sets any columns `x` and `y` to its first vertex.
    pub fn row(&self, row: &mut Row, schema: &Schema) -> Result<()> {
        self.convert(&mut row.geometry.vertices)?;
        let Some(at) = row.geometry.vertices.first().filter(|_| self.wanted.is_some()) else { return Ok(()) };
        for (field, value) in schema.columns.iter().zip(&mut row.values) {
            ["x", "y"].iter().position(|name| *name == field.name).inspect(|&axis| *value = Value::Real(at[axis]));
        }
        Ok(())
    }

    /// Returns `plan` with its guards converted. Its profile is not converted.
    pub fn plan<'a>(&self, plan: &'a Plan) -> Result<Cow<'a, Plan>> {
        let mut plan = Cow::Borrowed(plan);
        for guard in self.wanted.as_ref().map_or(&mut [][..], |_| &mut plan.to_mut().guards) {
            let mut at = [[guard.x, guard.y].map(|coordinate| coordinate.unwrap_or(f64::NAN))];
            self.convert(&mut at)?;
            [guard.x, guard.y] = at[0].map(Some);
        }
        Ok(plan)
    }

    /// Returns `siting` with its guards, their alternatives and its points converted.
    pub fn siting<'a>(&self, siting: &'a Siting) -> Result<Cow<'a, Siting>> {
        let Some(crs) = self.crs() else { return Ok(Cow::Borrowed(siting)) };
        let mut siting = Siting { crs: Some(crs), ..siting.clone() };
        let guards = siting.guards.iter_mut().flat_map(|guard| {
            let others = guard.alternatives.iter_mut().map(|other| (&mut other.x, &mut other.y));
            others.chain([(&mut guard.x, &mut guard.y)])
        });
        let coordinates =
            Vec::from_iter(guards.chain(siting.points.iter_mut().map(|point| (&mut point.x, &mut point.y))));
        let mut converted = Vec::from_iter(coordinates.iter().map(|(x, y)| [**x, **y]));
        self.convert(&mut converted)?;
        coordinates.into_iter().zip(converted).for_each(|((x, y), at)| [*x, *y] = at);
        Ok(Cow::Owned(siting))
    }
}
