//! Rasters that GDAL would pass on wrongly, mosaics, and values that cannot be ground.

use std::io::{BufRead, BufReader, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::support::*;

const NAN: f64 = f64::NAN;
const MIDDLE_ROW: &str = "--line 'LINESTRING (5 15, 25 15)'";
const HEADER: &str = "ncols 3\nnrows 3\nxllcorner 0\nyllcorner 0\ncellsize 10\n";
const GRASS: &str = "north: 30\nsouth: 0\neast: 30\nwest: 0\nrows: 3\ncols: 3\n";

fn elevations(folder: &Folder, arguments: &str) -> Vec<f64> {
    let table = folder.run(&format!("terrainguard profile {arguments}"));
    table.lines().skip(1).map(|row| row.split(',').nth(2).unwrap().parse().unwrap_or(NAN)).collect()
}

#[test]
fn text_grids_are_read_as_they_are_written() {
    let folder = Folder::new();
    let points = |middle: &str| format!("5 25 0\n15 25 1\n25 25 1\n5 15 7\n{middle}25 15 9\n5 5 1\n15 5 1\n25 5 1\n");
    for (name, text, expected) in [
        ("a.asc", format!("{HEADER}NODATA_value NaN\nNaN 1.5 1.5\n7.5 8.5 9.5\n2.5 2.5 2.5\n"), [7.5, 8.5, 9.5]),
        ("a.asc", format!("{HEADER}1 1 1\n7 -nan 9\n2 2 2\n"), [7.0, NAN, 9.0]),
        ("a.asc", format!("{HEADER}NODATA_value NA\n1 1 1\n0 NA 9\n2 2 2\n"), [0.0, NAN, 9.0]),
        ("a.asc", format!("{HEADER}1.5 1 1\n7 -1.#IND00 9\n2 2 2\n"), [7.0, NAN, 9.0]),
        ("a.txt", format!("{GRASS}1 1 1\n7 * 9\n2 2 2\n"), [7.0, NAN, 9.0]),
        ("a.txt", format!("{GRASS}null: *\n1 1 1\n0 * 9\n2 2 2\n"), [0.0, NAN, 9.0]),
        ("a.txt", format!("{GRASS}multiplier: 0.5\n1 1 1\n7 8 9\n2 2 2\n"), [3.5, 4.0, 4.5]),
        ("a.xyz", points(""), [7.0, NAN, 9.0]),
        ("a.xyz", format!("x,y,z\n{}", points("").replace(' ', ",")), [7.0, NAN, 9.0]),
        ("a.xyz", points("15 15 8\n"), [7.0, 8.0, 9.0]),
    ] {
        folder.write(name, &text);
        assert_close(&elevations(&folder, &format!("--dem {name} {MIDDLE_ROW}")), &expected, 0.0);
        folder.run(&format!("gzip -f {name}"));
        assert_close(&elevations(&folder, &format!("--dem {name}.gz {MIDDLE_ROW}")), &expected, 0.0);
    }
    for (rows, words) in [
        ("1 1 1 1\n7 8 9 9\n2 2 2 2\n", "too many values"),
        ("1 1 1\n7 8 9\n2 2\n", "truncated"),
        ("1 1 1\n7 8O 9\n2 2 2\n", "line 7: '8O' is not an elevation"),
    ] {
        folder.write("a.asc", format!("{HEADER}{rows}"));
        folder.says(&format!("profile --dem a.asc {MIDDLE_ROW}"), 1, words);
    }
    folder.write("a.asc", format!("{HEADER}1 1 1\n7 nan 9\n2 2 2\n"));
    folder.run("gdalbuildvrt -q a.vrt a.asc");
    folder.says(&format!("profile --dem a.vrt {MIDDLE_ROW}"), 1, "GDAL misreads under a VRT");
}

#[test]
fn a_raw_file_that_is_cut_short_is_an_error_under_any_name() {
    let folder = Folder::new();
    let last_row = "--line 'LINESTRING (5 0.5, 9 0.5)'";
    for (format, name) in [("EHdr", "wide.bil"), ("ENVI", "wide.img"), ("ERS", "wide.ers")] {
        folder.run(&format!("gdal_create -q -of {format} -outsize 14000 4 -ot Float32 -burn 7 -a_ullr 0 4 14000 0 {name}; gdalbuildvrt -q wide.vrt {name}"));
        assert_eq!(elevations(&folder, &format!("--dem wide.vrt {last_row}"))[0], 7.0);
        folder.run(&format!("truncate -s 150000 {}", name.trim_end_matches(".ers")));
        for dem in [name, "wide.vrt"] {
            folder.says(&format!("profile --dem {dem} {last_row}"), 1, "wide");
        }
        folder.run("rm wide*");
    }
}

#[test]
fn a_folder_of_tiles_is_a_mosaic() {
    let folder = Folder::new();
    let tile = |west: i32, rows: &str| format!("ncols 2\nnrows 2\nxllcorner {west}\nyllcorner 0\ncellsize 10\n{rows}");
    folder.run("mkdir tiles; echo 'Read me' > tiles/licence.txt");
    folder.write("tiles/b.asc", tile(0, "NODATA_value -1\n1 -1\n1 2\n"));
    folder.write("tiles/a.asc", tile(20, "NODATA_value -2\n-1 -2\n3 4\n"));
    folder.write("tiles/c.asc", tile(60, "0 nan\n7 8\n"));
    let along = |y: i32| format!("--dem tiles --line 'LINESTRING (5 {y}, 75 {y})'");
    assert_close(&elevations(&folder, &along(5)), &[1.0, 2.0, 3.0, 4.0, NAN, NAN, 7.0, 8.0], 0.0);
    assert_close(&elevations(&folder, &along(15)), &[1.0, NAN, -1.0, NAN, NAN, NAN, 0.0, NAN], 0.0);
    let tile = with_native_paths("tiles/d.tif");
    for (making, words) in [
        ("-a_ullr 80 20 100 0 -a_srs EPSG:32632", "different CRSs"),
        ("-a_ullr 80 20 100 0 -a_scale 0.1", "different scales"),
        ("-a_ullr 80 20 120 0", "different sizes of cell"),
        ("-a_ullr 83 20 103 0", "different alignments"),
        ("", "cover the same ground"),
    ] {
        folder.run(&format!("gdal_translate -q {making} tiles/a.asc tiles/d.tif"));
        assert!(folder.says(&format!("profile {}", along(5)), 1, words).contains(&tile));
    }
    let feet = r#"<PAMDataset><PAMRasterBand band="1"><UnitType>ft</UnitType></PAMRasterBand></PAMDataset>"#;
    folder.run("gdal_translate -q -a_ullr 80 20 100 0 tiles/a.asc tiles/d.tif");
    folder.write("tiles/d.tif.aux.xml", feet);
    folder.says(&format!("profile {}", along(5)), 1, "different units");
    folder.write("tiles/d.tif", "broken");
    folder.says(&format!("profile {}", along(5)), 1, &tile);
}

#[test]
fn a_fill_value_shows_by_what_is_around_it_and_a_cliff_does_not() {
    let folder = Folder::new();
    let profile = format!("profile {}", RIDGE.replace("ridge.asc", "a.asc"));
    let hills = |column: usize, row: usize| 900.0 + 7.0 * column as f64 + 3.0 * row as f64;
    for fill in [0.0, -1.0, -999.0, -8888.0, 9999.0, -9999.5, 2000.0] {
        folder.write_grid("a.asc", |column, row| if (12..15).contains(&column) { fill } else { hills(column, row) });
        folder.says(&profile, 0, &format!("add --nodata {fill}\n"));
    }
    folder.write_grid("a.asc", |column, row| hills(column, row) + if column > 20 { 800.0 } else { 0.0 });
    assert_eq!(folder.try_run(&format!("terrainguard {profile}")).2, "");
    folder.write_grid("a.asc", |column, row| 100.0 * hills(column, row));
    folder.says(&profile, 0, "higher than any ground on Earth");
    folder.write("table.csv", "d,z\n0,500\n10,-8888\n20,510\n");
    folder.says("plan --profile table.csv", 0, "add --nodata -8888");
}

#[test]
fn a_surface_that_cannot_be_this_grounds_gets_a_warning() {
    let folder = Folder::with_ridge();
    let plan = format!("plan {RIDGE} --mast 5 --voids bridge --obstacles top.asc");
    folder.write_grid("top.asc", |_, _| 328.0);
    folder.says(&plan, 0, "another vertical datum, or another unit");
    folder.write_grid("top.asc", |column, _| if column < 5 { 18.0 } else { NAN });
    folder.says(&plan, 0, "--canopy");
    folder.write_grid("top.asc", |column, _| if column < 25 { 118.0 } else { 100.0 });
    assert!(!folder.says(&plan, 0, "").contains("top.asc"));
}

#[test]
fn only_the_earth_has_air_to_refract_light() {
    let folder = Folder::new();
    folder.write("plain.asc", "ncols 2\nnrows 1\nxllcorner 0\nyllcorner -0.5\ncellsize 1\n0 0\n");
    for (radius, share) in [(1_737_400.0_f64, 1.0), (3_396_190.0, 1.0), (6_371_000.0, 6.0 / 7.0)] {
        let flags = format!("--dem plain.asc --dem-crs '+proj=longlat +R={radius}' --line 'LINESTRING (0.1 0, 0.5 0)'");
        let plan = folder.plans(&format!("check {flags} --guards 0 --mast 10 --sides any --step 2 --sight profile"));
        assert_close(&each(&plan[0]["blind"], "from"), &[(2.0 * radius * 10.0 / share).sqrt()], 2.0);
    }
}

#[test]
fn a_mast_too_tall_for_terrain_sight_is_refused() {
    let folder = Folder::with_ridge();
    let check = format!("check {RIDGE} --sides any --sight terrain --guards 0 --mast");
    assert_eq!(folder.plans(&format!("{check} 1e11"))[0]["covered"], 1.0);
    folder.says(&format!("{check} 2e11"), 1, "the limit for terrain sight");
}

/// GDAL 3.10 added these colours. An older one reads them as undefined.
#[test]
fn a_band_of_any_colour_is_read() {
    let folder = Folder::new();
    folder.write("a.asc", format!("{HEADER}1 1 1\n7 8 9\n2 2 2\n"));
    folder.run("gdalbuildvrt -q a.vrt a.asc; sed -i 's|<SimpleSource>|<ColorInterp>NIR</ColorInterp>&|' a.vrt; grep -q NIR a.vrt");
    assert_eq!(elevations(&folder, &format!("--dem a.vrt {MIDDLE_ROW}")), [7.0, 8.0, 9.0]);
}

/// Serves one file as `/dem.tif`, and counts the bytes of it that are asked for.
fn serve(file: Vec<u8>) -> (u16, Arc<AtomicUsize>) {
    let server = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let (port, sent) = (server.local_addr().unwrap().port(), Arc::new(AtomicUsize::new(0)));
    let count = sent.clone();
    std::thread::spawn(move || {
        for mut stream in server.incoming().map(Result::unwrap) {
            let lines = BufReader::new(&stream).lines().map_while(Result::ok);
            let request: Vec<String> = lines.take_while(|line| !line.is_empty()).collect();
            let range = request.iter().find_map(|line| line.strip_prefix("Range: bytes=")?.split_once('-'));
            let (from, to) = range.map_or((0, usize::MAX), |(from, to)| (from.parse().unwrap(), to.parse().unwrap()));
            let to = to.min(file.len() - 1);
            let (status, body) =
                match request.first().is_some_and(|line| line.split([' ', '?']).nth(1) == Some("/dem.tif")) {
                    true if range.is_some() => {
                        (format!("206 Part\r\nContent-Range: bytes {from}-{to}/{}", file.len()), &file[from..=to])
                    }
                    true => ("200 OK\r\nAccept-Ranges: bytes".into(), &file[..]),
                    false => ("404 Not Found".into(), &file[..0]),
                };
            let _ = write!(stream, "HTTP/1.1 {status}\r\nContent-Length: {}\r\nConnection: close\r\n\r\n", body.len());
            if request.first().is_some_and(|line| line.starts_with("GET")) {
                count.fetch_add(body.len(), Relaxed);
                let _ = stream.write_all(body);
            }
        }
    });
    (port, sent)
}

#[test]
fn a_url_is_read_by_ranges() {
    let folder = Folder::new();
    folder.run("gdal_create -q -outsize 2048 2048 -ot Float32 -burn 7 -a_ullr 0 2048 2048 0 -co TILED=YES dem.tif");
    let (port, sent) = serve(std::fs::read(folder.path("dem.tif")).unwrap());
    let printed = folder
        .run(&format!("no_proxy=127.0.0.1 terrainguard profile --dem http://127.0.0.1:{port}/dem.tif {MIDDLE_ROW}"));
    assert!(printed.contains(",7.0,") && sent.load(Relaxed) < 2 << 20, "{sent:?}");
}

#[test]
fn no_piece_of_a_token_is_shown_when_a_url_is_not_what_it_should_be() {
    let folder = Folder::with_ridge();
    for file in ["Not found".into(), format!("{HEADER}1 1 1\n7 8O 9\n2 2 2\n")] {
        let (port, _) = serve(file.into_bytes());
        for query in ["token=ab/s3cret", "v=1&sig=a/b/s3cret.x", "key=ab\\s3cret"] {
            let url = format!("'http://127.0.0.1:{port}/dem.tif?{query}'");
            for inputs in [format!("--dem {url} {MIDDLE_ROW}"), format!("--dem ridge.asc --line {url}")] {
                let (status, _, said) = folder.try_run(&format!("no_proxy=127.0.0.1 terrainguard profile {inputs}"));
                assert!(status == 1 && said.contains("/dem.tif?") && !said.contains("s3cret"), "{said}");
            }
        }
    }
}
