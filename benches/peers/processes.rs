//! The command as a whole process.

use std::fmt::Write;

use crate::measure::{data, fine_raster, header, process, scratch, time};

pub fn profile() {
    let Some((coarse, route)) = data("dems/bigtujunga.tif").zip(data("lines/bigtujunga_route.geojson")) else { return };
    let fine = fine_raster(&coarse);
    let variables = [("DEM", &*fine), ("ROUTE", &*route)];
    // The peers are handed points, or a line, that are already in the raster's CRS.
    let prepare = r#"rm -rf route.gpkg grass && ogr2ogr -t_srs EPSG:32611 route.gpkg "$ROUTE"
        "$TERRAINGUARD" profile --dem "$DEM" --line route.gpkg --step 1 | tail -n +2 | cut -d, -f4,5 | tr , ' ' > points.txt
        "$TERRAINGUARD" profile --dem "$DEM" --line route.gpkg --step 1e6 | tail -n +2 | cut -d, -f4,5 > vertices.txt
        grass -c "$DEM" -e grass && grass grass/PERMANENT --exec r.external input="$DEM" output=dem"#;
    process(1, prepare, &variables);
    let rasterio = "import os, numpy, rasterio; [print(z[0]) for z in rasterio.open(os.environ['DEM']).sample(numpy.loadtxt('points.txt'))]";
    let runs = [
        ("terrainguard profile", r#""$TERRAINGUARD" profile --dem "$DEM" --line "$ROUTE" --step 1"#.to_owned()),
        ("gdallocationinfo", r#"gdallocationinfo -valonly -geoloc "$DEM" < points.txt"#.into()),
        ("rasterio's sample", format!("/usr/bin/python3 -c \"{rasterio}\"")),
        ("GRASS r.profile", "grass grass/PERMANENT --exec r.profile input=dem file=vertices.txt resolution=1".into()),
    ]
    .map(|(name, script)| (name, process(9, &script, &variables)));
    header("2 m raster, 1 m step | points | time | peak MiB | ÷ ours");
    for (name, run) in &runs {
        println!(
            "| {name} | {} | {} | {:.0} | {:.2} |",
            run.value.lines().count(),
            time(run.seconds),
            run.mebibytes,
            run.seconds / runs[0].1.seconds
        );
    }
    // GDAL gives the nearest cell and we interpolate, so they agree to within the slope across a cell.
    let ours = runs[0].1.value.lines().skip(1).map(|row| row.split(',').nth(2).unwrap());
    assert!(
        ours.zip(runs[1].1.value.lines())
            .all(|(a, b)| (a.parse::<f64>().unwrap() - b.parse::<f64>().unwrap()).abs() < 5.0)
    );

    let mosaic = r#"echo '<VRTDataset rasterXSize="500000" rasterYSize="500000"><SRS>EPSG:32611</SRS><GeoTransform>250000,1,0,4000000,0,-1</GeoTransform>
        <VRTRasterBand dataType="Float32" band="1">' > huge.vrt
        for k in $(seq 0 51); do echo "<SimpleSource><SourceFilename>$DEM</SourceFilename><SourceBand>1</SourceBand><SrcRect xOff='0' yOff='0' xSize='9645' ySize='9645'/>
            <DstRect xOff='$((k * 9645))' yOff='$((k * 9645))' xSize='9645' ySize='9645'/></SimpleSource>"; done >> huge.vrt
        echo '</VRTRasterBand></VRTDataset>' >> huge.vrt
        "$TERRAINGUARD" profile --dem huge.vrt --line 'LINESTRING (250010 3999980, 749980 3500010)' | wc -l"#;
    let across = process(1, mosaic, &variables);
    println!(
        "| terrainguard, across a VRT of 500,000 × 500,000 cells | {} | {} | {:.0} | |",
        across.value.trim(),
        time(across.seconds),
        across.mebibytes
    );
}

/// Winding lines of 3 km, all over the raster.
fn write_network(count: usize) {
    let mut rng = fastrand::Rng::with_seed(7);
    let mut table = String::from("name,WKT\n");
    for number in 0..count {
        let (mut x, mut y, mut heading) =
            (379_500.0 + 29_000.0 * rng.f64(), 3_791_800.0 + 13_000.0 * rng.f64(), 6.3 * rng.f64());
        let vertices = (0..=15).map(|_| {
            heading += rng.f64() - 0.5;
            (x, y) = (x + 190.0 * heading.cos(), y + 190.0 * heading.sin());
            format!("{x:.1} {y:.1}")
        });
        writeln!(table, "n{number},\"LINESTRING ({})\"", vertices.collect::<Vec<_>>().join(",")).unwrap();
    }
    std::fs::write(scratch().join("network.csv"), table).unwrap();
    process(1, "rm -f network.gpkg && ogr2ogr -a_srs EPSG:32611 -select name network.gpkg network.csv", &[]);
}

pub fn network() {
    let Some(dem) = data("dems/bigtujunga.tif") else { return };
    header("lines | one thread | peak MiB | two threads | peak MiB | times faster");
    for count in [1_000, 10_000] {
        write_network(count);
        let plan =
            r#""$TERRAINGUARD" plan --dem "$DEM" --line network.gpkg --mast 10 --target 1.5 --range 3000 --json"#;
        // Turn about, so that a slow spell of the machine falls on both.
        let run = |threads| process(1, &format!("{plan} --threads {threads} > plans{threads}.json"), &[("DEM", &dem)]);
        let (ones, twos): (Vec<_>, Vec<_>) = (0..3).map(|_| (run(1), run(2))).unzip();
        let [one, two] =
            [ones, twos].map(|runs| runs.into_iter().min_by(|a, b| a.seconds.total_cmp(&b.seconds)).unwrap());
        process(1, "cmp plans1.json plans2.json && rm plans1.json plans2.json", &[]);
        println!(
            "| {count} | {} | {:.0} | {} | {:.0} | {:.2} |",
            time(one.seconds),
            one.mebibytes,
            time(two.seconds),
            two.mebibytes,
            one.seconds / two.seconds
        );
    }
}
