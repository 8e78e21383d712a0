//! What OGR's KML driver leaves out: the colours of the guards.

use std::path::Path;

use super::svg::colour_of;

/// Gives a style to each placemark whose name is a number, which only a guard's is.
pub(super) fn colour_guards(path: &Path) -> std::io::Result<()> {
    use std::io::{BufRead, BufReader, BufWriter, Write};

    let coloured = path.with_extension("coloured");
    let (mut out, mut follows_opening) = (BufWriter::new(std::fs::File::create(&coloured)?), false);
    for line in BufReader::new(std::fs::File::open(path)?).lines() {
        let line = line?;
        writeln!(out, "{line}")?;
        let name = line.trim().strip_prefix("<name>").and_then(|rest| rest.strip_suffix("</name>"));
        if let Some(colour) = name.filter(|_| follows_opening).and_then(|name| name.parse().ok()).map(colour_of) {
            let [red, green, blue] = [1, 3, 5].map(|start| &colour[start..start + 2]);
            writeln!(out, "\t<Style><IconStyle><color>ff{blue}{green}{red}</color></IconStyle></Style>")?;
        }
        follows_opening = line.trim_start().starts_with("<Placemark");
    }
    out.flush()?;
    drop(out);
    std::fs::rename(coloured, path)
}
