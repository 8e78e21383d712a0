//! Single hops: on paper, against ITU-R's paths, and against the [judge](crate::judge).

use fastrand::Rng;
use terrainguard::{Link, Options, Profile, Raster, link};

use crate::every_point::{add_canopy, add_surface, rounds};
use crate::judge::{Judge, World};
use crate::siting_judged::bare;
use crate::support::*;

/// At this frequency a wave is 1 m long.
const METRE_WAVE: &str = "frequency=299.792458";

#[test]
fn numbers_that_rounding_would_swamp_are_refused_and_the_largest_that_are_not_get_an_answer() {
    let of = |length: f64, ground: f64, settings: &str| {
        link(&Profile::new(vec![0.0, length], vec![ground; 2])?, &options(&format!("curvature=off {settings}")))
    };
    assert_fails(of(1e30, 0.0, "mast=4"), "must be from 0.001 to 1e8");
    assert_fails(of(1e-30, 0.0, "mast=4"), "must be from 0.001 to 1e8");
    assert_fails(of(400.0, -1e30, "mast=4"), "the limit");
    let mut still = Options::default();
    still.frequency = Some(1e-308);
    assert_fails(still.validate(), "must be from 0.001 to 1e9");
    // The zone's radius is 10 m at the middle, so over level ground the ratio is a tenth of the masts.
    let tall = of(400.0, -1e11, &format!("mast=1e11 {METRE_WAVE}")).unwrap();
    assert!(tall.clear);
    assert_close(&[tall.least_ratio.unwrap() / 1e10, tall.at / 200.0], &[1.0, 1.0], 1e-5);
}

#[test]
fn over_level_ground_the_middle_is_the_worst_place_though_no_sample_is_there() {
    let level = Profile::new(vec![0.0, 400.0], vec![7.0, 7.0]).unwrap();
    let of = |settings: &str| link(&level, &options(&format!("curvature=off {settings}"))).unwrap();
    // The zone's radius is 10 m there. A line from 4 m to 9 m touches the ellipse of 6 m, as 4 times 9 is 6 squared.
    let low = of(&format!("mast=4 {METRE_WAVE}"));
    assert!(low.in_sight && !low.clear);
    assert_close(
        &[low.least_clearance, low.least_ratio.unwrap(), low.far_mast_needed.unwrap()],
        &[4.0, 0.4, 9.0],
        1e-6,
    );
    assert_close(&[low.at], &[200.0], 0.1);
    assert!(of(&format!("mast=6 {METRE_WAVE}")).clear && of(&format!("mast=4 fresnel=0.4 {METRE_WAVE}")).clear);
    assert_eq!(of(&format!("far-mast=500 {METRE_WAVE}")).far_mast_needed, None);
    let bare = of("mast=4");
    assert!(bare.clear && bare.least_ratio.is_none() && bare.far_mast_needed == Some(0.0));
}

#[test]
fn a_hops_margin_is_on_top_of_its_zone_and_it_needs_half_of_the_option() {
    let of = |length: f64, settings: &str| {
        let level = Profile::new(vec![0.0, length], vec![7.0, 7.0]).unwrap();
        link(&level, &options(&format!("curvature=off {settings}"))).unwrap()
    };
    // The middle of 100 m has only half of a margin under it. The zone takes 6 m at the middle of 400 m.
    let zone = format!("mast=8 {METRE_WAVE}");
    let hops = [of(400.0, "mast=4"), of(100.0, "mast=4"), of(400.0, &zone), of(400.0, &format!("mast=4 {METRE_WAVE}"))];
    assert_close(&hops.map(|hop| hop.margin.unwrap()), &[4.0, 8.0, 2.0, -2.0], 1e-3);
    let [enough, short] = [3.9, 4.1].map(|margin| of(400.0, &format!("{zone} margin={margin}")));
    assert!(enough.clear && short.in_sight && !short.clear);
    // To be 5 m up at 100 m from a mast of 4 m, a line must reach 8 m at 400 m.
    assert_close(&[of(400.0, "mast=4 margin=10").far_mast_needed.unwrap()], &[8.0], 1e-3);
}

#[test]
fn a_tables_earth_is_four_thirds_as_large() {
    let sea = Profile::new(vec![0.0, 20_000.0], vec![0.0, 0.0]).unwrap();
    let bulge = |settings: &str| 10.0 - link(&sea, &options(&format!("mast=10 {settings}"))).unwrap().least_clearance;
    assert_close(&["", "link-refraction=0", "curvature=off"].map(bulge), &[5.886, 7.848, 0.0], 0.001);
}

#[test]
fn what_cannot_be_judged_is_refused() {
    let holed = Profile::with_voids(vec![0.0, 10.0, 20.0, 30.0], vec![0.0, 1.0, f64::NAN, 0.0]).unwrap();
    assert_fails(
        link(&holed, &options("mast=5")),
        "missing data, 10 m from its start; to guess at it, add --voids bridge",
    );
    assert_warns(&link(&holed, &options("mast=5 voids=bridge")).unwrap().warnings, "bridged 1 void");
    assert_fails(link(&worked(), &options("range=5")), "range makes no sense for `link`");
    assert_fails(link(&worked(), &options("fresnel=0.5")), "fresnel makes no sense without frequency");
    let raster = grid([9, 9], 10.0, |column, _| if column == 4 { f64::NAN } else { column as f64 });
    let of = |vertices: &[[f64; 2]], settings: &str| {
        link(&raster.profile(&line(vertices, None), &Options::default())?, &options(settings))
    };
    assert_fails(of(&[[0.0, 0.0], [20.0, -20.0], [0.0, 0.0]], ""), "ends where it starts");
    assert_fails(of(&[[0.0, 0.0], [40.0, 0.0]], ""), "its last point has no ground");
    assert_fails(of(&[[80.0, -5.0], [0.0, -15.0]], "mast=5"), "crosses missing data");
    assert_close(&[of(&[[80.0, -5.0], [0.0, -15.0]], "mast=5 voids=bridge").unwrap().least_clearance], &[5.0], 1e-9);
}

/// `needed` is just enough for the hop that `of` gives for a far mast.
#[track_caller]
fn assert_just_enough(needed: f64, of: impl Fn(f64) -> Link, case: &str) {
    assert!(of(needed).clear && (needed < 0.01 || !of(needed - 0.01).clear), "{case}: {needed}");
}

#[test]
fn the_validation_paths_of_itu_r() {
    let Some(folder) = data("radio") else { return };
    let expected = std::fs::read_to_string(folder.join("expected.csv")).unwrap();
    for row in expected.lines().skip(1).map(|row| Vec::from_iter(row.split(','))) {
        let profile = Profile::read(folder.join(format!("{}.csv", row[0])), &Options::default()).unwrap().remove(0);
        let of = |far_mast: f64| {
            let settings =
                format!("frequency={} mast={} far-mast={far_mast} link-refraction={}", row[1], row[2], row[4]);
            link(&profile, &options(&settings)).unwrap()
        };
        let number = |column: usize| row[column].parse::<f64>().unwrap();
        let (found, name) = (of(number(3)), row[0]);
        let (ratio, needed) = (found.least_ratio.unwrap(), found.far_mast_needed.unwrap());
        assert_eq!(found.in_sight.to_string(), row[6], "{name}");
        // The published figures are taken at the samples, up to 2 km apart, and between them the ratio can be a little lower. They round the speed of light to four digits.
        assert!((-0.001..2e-5 * ratio.abs()).contains(&(ratio - number(7))), "{name}: {ratio}");
        assert!((needed - number(8)).abs() < 0.01 + 1e-3 * needed, "{name}: {needed}");
        assert!(row[5].is_empty() || (found.at - number(5)).abs() <= 500.0, "{name}: {}", found.at);
        assert_just_enough(needed, of, name);
    }
}

fn confirm_seeded(first_seed: u64, furnish: impl Fn(&mut World, &mut Rng), raster_of: impl Fn(&World) -> Raster) {
    let mut verdicts = [0; 2];
    for seed in first_seed..first_seed + rounds(8) {
        let rng = &mut Rng::with_seed(seed);
        let mut world = bare(rng, 0.0);
        furnish(&mut world, rng);
        let (raster, mut model) = (raster_of(&world), options(&format!("frequency={}", rng.u32(400..6000))));
        let asked = if seed % 2 == 0 { 0.0 } else { 1.5 };
        model.margin = (asked > 0.0).then_some(2.0 * asked);
        for case in (0..12).map(|hop| format!("seed {seed}, hop {hop}")) {
            let [a, b] =
                [0; 2].map(|_| ([20.0 + 260.0 * rng.f64(), -20.0 - 260.0 * rng.f64()], 3.0 + 35.0 * rng.f64().powi(2)));
            let of = |(from, mast), (to, far_mast)| {
                let mut options = model.clone();
                (options.mast, options.far_mast) = (mast, Some(far_mast));
                link(&raster.profile(&line(&[from, to], None), &model).unwrap(), &options).unwrap()
            };
            let ([length, clearance, margin], there, back) =
                (Judge::new(&world, &model).with_margin(asked).hop(a, b, 0.01), of(a, b), of(b, a));
            assert_close(&[there.length, there.least_clearance], &[length, clearance], 0.1);
            assert!(there.clear == (margin > 0.0) || margin.abs() < 0.1, "{case}: {margin}");
            assert_eq!((there.clear, there.in_sight), (back.clear, back.in_sight), "{case}");
            assert_close(&[there.least_clearance], &[back.least_clearance], 1e-6);
            there.far_mast_needed.inspect(|&needed| assert_just_enough(needed, |far| of(a, (b.0, far)), &case));
            if let Some(its_own) = there.margin.filter(|margin| margin.abs() < 200.0) {
                assert_close(&[Judge::new(&world, &model).with_margin(its_own).hop(a, b, 0.01)[2]], &[0.0], 0.1);
                assert_eq!(there.clear, its_own >= asked, "{case}");
            }
            verdicts[usize::from(there.clear)] += 1;
        }
    }
    assert!(verdicts.iter().all(|&count| count > rounds(8)), "{verdicts:?}");
}

#[test]
fn over_rough_ground_a_surface_and_trees() {
    confirm_seeded(3_000_000, |_, _| (), World::raster);
    let furnish = |world: &mut World, rng: &mut Rng| {
        add_surface(world, rng);
        add_canopy(world, rng);
    };
    confirm_seeded(3_100_000, furnish, World::raster);
}

#[cfg(feature = "gdal")]
#[test]
fn over_buildings() {
    confirm_seeded(3_200_000, crate::obstacles::add_houses, crate::obstacles::raster_with_houses);
}

#[cfg(all(feature = "cli", feature = "gdal"))]
#[test]
fn the_command_prints_saves_and_draws_and_the_first_link_that_was_stored_reads_the_same() {
    let (folder, hop) = (Folder::with_ridge(), format!("link {RIDGE} --mast 20 --far-mast 18 --frequency 900"));
    let said = folder.run(&format!("terrainguard {hop} -o l.json -o l.shp -o l.gpkg -o l.csv --plot l.svg"));
    assert!(said.starts_with("line: in sight, but not clear\n"), "{said}");
    let [mut found, stored] = [&folder.read("l.json"), include_str!("../stored/link-1.json")]
        .map(|text| serde_json::from_str::<serde_json::Value>(text).unwrap()["links"][0].take());
    // Keys may be added, in the model too.
    found["model"].as_object_mut().unwrap().retain(|key, _| stored["model"].get(key).is_some());
    for (key, value) in stored.as_object().unwrap() {
        let apart = value.as_f64().zip(found[key].as_f64()).map(|(a, b)| (a - b).abs());
        assert!(apart.map_or(*value == found[key], |apart| apart < 0.001), "{key}");
    }
    // The ridge is 4 m under the sight line, less the bulge of 1,000 m squared over 17,000 km.
    assert_close(&[found["least_clearance"].as_f64().unwrap()], &[3.941], 0.001);
    assert!(folder.run("ogrinfo -al l.gpkg").contains("LINESTRING (500000 5000000,502000 5000000)"));
    assert!(roxmltree::Document::parse(&folder.read("l.svg")).is_ok() && folder.read("l.svg").contains("worst place"));
    folder.write("km.csv", "distance (km),elevation\n0,1\n2,1\n");
    folder.says("link --profile km.csv --mast 9", 1, "a link needs metres");
    assert!(folder.run("ogrinfo -al l.shp").contains("least_clea (Real) = 3.94") && !said.contains("warning"));
    assert!(folder.read("l.csv").starts_with("line,length,in_sight,clear,least_clearance,least_ratio,at,"));
}

#[cfg(all(feature = "cli", feature = "gdal"))]
#[test]
fn an_option_that_would_do_nothing_is_refused_or_named() {
    let folder = Folder::with_ridge();
    folder.write("feet.csv", "distance,elevation\n0,0\n500,9\n1000,0\n");
    for (name, value) in [("z-unit", "ft"), ("extra-nodata", "9"), ("where", "1=1")] {
        folder.says(&format!("link --profile feet.csv --{name} {value}"), 2, &format!("{name} makes no sense"));
        folder.says(&format!("plan --profile feet.csv --{name} {value}"), 0, &format!("{name} is for a raster"));
    }
    folder.says(&format!("link {RIDGE} --distance-column 2"), 2, "make no sense for a link on a raster");
    folder.says(&format!("link {RIDGE} --curvature off --link-refraction 0.5"), 0, "link-refraction has no effect");
    folder.says(&format!("assess {RIDGE} --guards 0 --curvature off --refraction 0.5"), 0, "refraction has no effect");
    folder.says(&format!("link {RIDGE} --canopy-z-unit ft"), 0, "--canopy-z-unit has no effect without --canopy");
}
