//! What stands in for OGR in a build without GDAL.

pub(super) mod ogr_in {
    use crate::formats::features::{Feature, Kind};
    use crate::{Error, Options, Result};

    pub struct Source {
        pub files: Vec<std::path::PathBuf>,
        pub count: usize,
    }

    impl Source {
        pub fn open(_: &std::path::Path, _: Kind, _: &Options) -> Result<Self> {
            Err(Error::needs_gdal("reading a vector file or WKT"))
        }

        pub fn each(&mut self, _: &mut dyn FnMut(Feature) -> Result<()>) -> Result<()> {
            Ok(())
        }
    }
}

pub(super) mod ogr_out {
    use crate::formats::layers::Schema;
    use crate::formats::{Format, layers::Row};
    use crate::{Error, Result};

    pub enum VectorFile {}

    impl VectorFile {
        pub fn create(_: &std::path::Path, _: Format, _: Option<&str>, _: &[&'static Schema]) -> Result<Self> {
            Err(Error::needs_gdal("writing a vector file"))
        }

        pub fn add(&mut self, _: usize, _: Row) -> Result<()> {
            match *self {}
        }

        pub fn finish(&mut self) -> Result<()> {
            match *self {}
        }
    }
}
