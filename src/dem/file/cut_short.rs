//! Refusing a truncated file. GDAL reads zeros, and reports nothing, past the end of an ENVI or a classic netCDF file.

use std::io::{self, BufReader, Read};

use gdal::{Dataset, Metadata};

use crate::dem::gdal_calls::VirtualFile;
use crate::error::{Result, fail};

pub(super) fn refuse(dataset: &Dataset) -> Result<()> {
    let driver = dataset.driver().short_name();
    let Some(mut file) = ["ENVI", "netCDF"].contains(&driver.as_str()).then(|| VirtualFile::main_of(dataset)).flatten()
    else {
        return Ok(());
    };
    let (name, length) = (file.name.clone(), file.length());
    let needed = if driver == "ENVI" { envi_length(dataset) } else { netcdf_length(BufReader::new(file)).unwrap_or(0) };
    if length < needed {
        fail!(Io, "{name} is truncated: it has {length} bytes, and its header promises {needed}");
    }
    Ok(())
}

/// Returns the length in bytes that an ENVI header promises, or 0 for a compressed file.
fn envi_length(dataset: &Dataset) -> u64 {
    let stated =
        |key: &str| dataset.metadata_item(key, "ENVI").and_then(|value| value.trim().parse().ok()).unwrap_or(0);
    let Some(band) = dataset.rasterband(1).ok().filter(|_| stated("file_compression") == 0) else { return 0 };
    // SAFETY: the band is live.
    let bytes = unsafe { gdal_sys::GDALGetDataTypeSizeBytes(gdal_sys::GDALGetRasterDataType(band.c_rasterband())) };
    let (width, height) = dataset.raster_size();
    [width, height, dataset.raster_count()]
        .into_iter()
        .fold(bytes as u64, |total, count| total.saturating_mul(count as u64))
        .saturating_add(stated("header_offset"))
}

/// Returns the offset at which the last variable ends, according to the header of a classic netCDF file. Returns 0 for
/// any other file.
///
/// The header is parsed as in Unidata's "NetCDF File Format Specifications".
fn netcdf_length(mut file: impl Read) -> io::Result<u64> {
    let mut magic = [0; 4];
    file.read_exact(&mut magic)?;
    let [b'C', b'D', b'F', version] = magic else { return Ok(0) };
    let mut header = Header { file, count_bytes: if version == 5 { 8 } else { 4 } };
    let records = header.count()?;
    let mut dimensions = Vec::new();
    for _ in 0..header.list()? {
        header.skip_values(1)?;
        dimensions.push(header.count()?);
    }
    header.skip_attributes()?;
    let (mut fixed_end, mut first_record_end, mut record_size) = (0, 0, 0_u64);
    for _ in 0..header.list()? {
        header.skip_values(1)?;
        let (mut values, mut is_in_records) = (1_u64, false);
        for _ in 0..header.count()? {
            let length = dimensions.get(header.count()? as usize).copied().unwrap_or(1);
            is_in_records |= length == 0;
            values = values.saturating_mul(length.max(1));
        }
        header.skip_attributes()?;
        let size = values.saturating_mul(header.size_of_type()?);
        // The size that the header states is skipped, because it is padded and can overflow.
        header.count()?;
        let end = header.number(if version == 1 { 4 } else { 8 })?.saturating_add(size);
        if is_in_records {
            (first_record_end, record_size) = (end.max(first_record_end), record_size.saturating_add(size));
        } else {
            fixed_end = end.max(fixed_end);
        }
    }
    // A file that was written as a stream does not count its records.
    let is_counted = (1..u64::from(u32::MAX)).contains(&records);
    let later_records = record_size.saturating_mul(records.saturating_sub(1));
    Ok(fixed_end.max(if is_counted { first_record_end.saturating_add(later_records) } else { 0 }))
}

struct Header<R> {
    file: R,
    count_bytes: usize,
}

impl<R: Read> Header<R> {
    fn number(&mut self, bytes: usize) -> io::Result<u64> {
        let mut big_endian = [0; 8];
        self.file.read_exact(&mut big_endian[8 - bytes..])?;
        Ok(u64::from_be_bytes(big_endian))
    }

    fn count(&mut self) -> io::Result<u64> {
        self.number(self.count_bytes)
    }

    /// Skips a list's tag, and returns the length that follows it.
    fn list(&mut self) -> io::Result<u64> {
        self.number(4)?;
        self.count()
    }

    fn size_of_type(&mut self) -> io::Result<u64> {
        Ok([1, 1, 1, 2, 4, 4, 8, 1, 2, 4, 8, 8].get(self.number(4)? as usize).copied().unwrap_or(1))
    }

    /// Skips a counted and padded array, such as a name.
    fn skip_values(&mut self, size: u64) -> io::Result<()> {
        let bytes = self.count()?.saturating_mul(size).saturating_add(3) & !3;
        io::copy(&mut self.file.by_ref().take(bytes), &mut io::sink()).map(drop)
    }

    fn skip_attributes(&mut self) -> io::Result<()> {
        for _ in 0..self.list()? {
            self.skip_values(1)?;
            let size = self.size_of_type()?;
            self.skip_values(size)?;
        }
        Ok(())
    }
}
