//! What the tests share.

#![allow(dead_code)]

use std::io::Write;
use std::os::unix::process::ExitStatusExt;
use std::path::{Path, PathBuf};

use terrainguard::{Job, Line, Options, Outcome, Plan, Profile, Raster, Result};

pub const WORKED: [[f64; 9]; 2] =
    [[0.0, 10.0, 20.0, 30.0, 40.0, 50.0, 60.0, 70.0, 80.0], [0.0, 6.0, 2.0, 5.0, 4.0, 12.0, 3.0, 5.0, 0.0]];
pub const DEMO_DEM: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/data/jacksboro.tif");
pub const DEMO_ROUTE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/data/jacksboro_route.geojson");
pub const DEMO_OPTIONS: &str = "mast=10 target=1.5 range=3000";

/// Options from `name=value` words. A `fov` that comes alone is a wedge with no dead zone, which is what most oracles here
/// know. `defaults.rs` tests the cameras that it gives by default.
pub fn options(settings: &str) -> Options {
    let mut options = Options::default();
    if settings.split_whitespace().any(|word| word.starts_with("fov=")) {
        options.set("vertical-fov", "none").unwrap();
    }
    settings
        .split_whitespace()
        .for_each(|word| word.split_once('=').map(|(name, value)| options.set(name, value).unwrap()).unwrap());
    options
}

/// The same for a siting, whose guards are on the ground and see without limit unless `settings` say otherwise.
pub fn of_a_siting(settings: &str) -> Options {
    options(&format!("mast=0 range=inf {settings}"))
}

pub fn worked() -> Profile {
    Profile::new(WORKED[0].into(), WORKED[1].into()).unwrap()
}

pub fn plan(profile: &Profile, options: &Options) -> Plan {
    terrainguard::plan(profile, options, None).unwrap()
}

pub fn indices(plan: &Plan) -> Vec<usize> {
    plan.guards.iter().map(|guard| guard.index).collect()
}

pub fn blind(plan: &Plan) -> Vec<String> {
    plan.blind
        .iter()
        .map(|blind| format!("{}..{} {} {}", blind.from as f32, blind.to as f32, blind.side, blind.reason))
        .collect()
}

pub fn line(vertices: &[[f64; 2]], crs: Option<&str>) -> Line {
    Line::new(&vertices.to_vec().into(), crs).unwrap()
}

/// A north-up grid whose cell centres are at `(column, -row) * cell`, with no CRS.
pub fn grid([width, height]: [usize; 2], cell: f64, mut z: impl FnMut(usize, usize) -> f64) -> Raster {
    let elevations = (0..width * height).map(|index| z(index % width, index / width)).collect();
    Raster::from_grid(elevations, width, height, [-cell / 2.0, cell, 0.0, cell / 2.0, 0.0, -cell], &Options::default())
        .unwrap()
}

pub fn profile_of(dem: impl AsRef<Path>, line: impl AsRef<Path>, settings: &str) -> Result<Profile> {
    let options = options(settings);
    Raster::open(dem, &options)?.profile(&Line::read(line, &options)?, &options)
}

pub fn demo() -> Profile {
    profile_of(DEMO_DEM, DEMO_ROUTE, "").unwrap()
}

pub fn profiles_of(dem: impl AsRef<Path>, lines: impl AsRef<Path>, options: &Options) -> Result<Vec<Outcome<Profile>>> {
    let mut all = Vec::new();
    Job::of_lines(&Raster::open(dem, options)?, lines).with_options(options).profiles(None, |outcome| {
        all.push(outcome);
        Ok(())
    })?;
    Ok(all)
}

#[track_caller]
pub fn assert_fails<T>(result: Result<T>, words: &str) {
    let message = result.err().unwrap_or_else(|| panic!("no error, where one about '{words}' was due")).to_string();
    assert!(message.contains(words), "'{message}' does not say '{words}'");
}

#[track_caller]
pub fn assert_warns(warnings: &[terrainguard::Message], words: &str) {
    assert!(warnings.iter().any(|warning| warning.contains(words)), "none of {warnings:?} says '{words}'");
}

/// NaN equals NaN.
#[track_caller]
pub fn assert_close(found: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(found.len(), expected.len(), "{found:?}");
    for (index, (a, b)) in found.iter().zip(expected).enumerate() {
        assert!((a - b).abs() <= tolerance || (a.is_nan() && b.is_nan()), "value {index} is {a}, not {b}");
    }
}

/// A file of the outside data. Without that folder, the test says that it skipped.
pub fn data(name: &str) -> Option<PathBuf> {
    let folder = std::env::var_os("TERRAINGUARD_DATA");
    if folder.is_none() {
        // This goes round the harness, which hides what a passing test prints.
        let _ = writeln!(
            std::io::stderr(),
            "skipped {}: TERRAINGUARD_DATA is not set",
            std::thread::current().name().unwrap_or_default()
        );
    }
    Some(Path::new(&folder?).join(name))
}

/// Whether the command under test is the one for Windows, under Wine.
pub fn command_is_for_windows() -> bool {
    std::env::var_os("TERRAINGUARD_COMMAND_IS_FOR_WINDOWS").is_some()
}

/// Returns `text` with its paths written as the command under test writes them.
pub fn with_native_paths(text: &str) -> String {
    if command_is_for_windows() { text.replace('/', "\\") } else { text.into() }
}

/// A folder for one test.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> PathBuf {
        std::fs::write(self.path(name), contents).unwrap();
        self.path(name)
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn names(&self) -> Vec<String> {
        let mut names: Vec<_> = std::fs::read_dir(self.0.path())
            .unwrap()
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    /// Runs a shell script here, with `$DEM` and `$ROUTE` set to the demo's files. A status under zero is the signal that
    /// ended it.
    pub fn try_run(&self, script: &str) -> (i32, String, String) {
        // With a whole path it is spawned without a fork, which could hang on a lock that another test holds in GDAL.
        let mut command = std::process::Command::new("/bin/bash");
        command.args(["-e", "-c", script]).current_dir(self.0.path()).envs([
            ("DEM", DEMO_DEM),
            ("ROUTE", DEMO_ROUTE),
            // No test may reach the real server.
            ("TERRAINGUARD_DEM_URL", "http://127.0.0.1:9"),
            ("ROOT", env!("CARGO_MANIFEST_DIR")),
        ]);
        let built = option_env!("CARGO_BIN_EXE_terrainguard").and_then(|path| Path::new(path).parent());
        if let Some(folder) = std::env::var_os("TERRAINGUARD_COMMAND").map(PathBuf::from).or(built.map(Path::to_owned))
        {
            command.env("PATH", format!("{}:{}", folder.display(), std::env::var("PATH").unwrap()));
        }
        let output = command.output().unwrap();
        (
            output.status.code().unwrap_or_else(|| -output.status.signal().unwrap()),
            String::from_utf8_lossy(&output.stdout).into(),
            String::from_utf8_lossy(&output.stderr).into(),
        )
    }

    #[track_caller]
    pub fn run(&self, script: &str) -> String {
        let (status, out, errors) = self.try_run(script);
        assert_eq!(status, 0, "{script}\n{out}\n{errors}");
        out
    }
}

/// A level plain at 100 m in UTM 32N, with a ridge 15 m high across the middle of a road 2 km long.
pub const RIDGE: &str = "--dem ridge.asc --dem-crs EPSG:32632 --line 'LINESTRING (500000 5000000, 502000 5000000)'";

impl Folder {
    /// A folder that holds the raster of [`RIDGE`].
    pub fn with_ridge() -> Self {
        let folder = Self::new();
        folder.write_grid("ridge.asc", |column, _| if column == 20 { 115.0 } else { 100.0 });
        folder
    }

    /// A text grid like that of [`RIDGE`]: 41 by 9 cells of 50 m, with the road along row 4.
    pub fn write_grid(&self, name: &str, z: impl Fn(usize, usize) -> f64) {
        let row = |row: usize| Vec::from_iter((0..41).map(|column| z(column, row).to_string())).join(" ") + "\n";
        let header = "ncols 41\nnrows 9\nxllcenter 500000\nyllcenter 4999800\ncellsize 50\n";
        self.write(name, header.to_owned() + &(0..9).map(row).collect::<String>());
    }

    /// The plans that the command prints with `--json`.
    #[track_caller]
    pub fn plans(&self, arguments: &str) -> Vec<serde_json::Value> {
        let printed: serde_json::Value =
            serde_json::from_str(&self.run(&format!("terrainguard {arguments} --json"))).unwrap();
        printed["plans"].as_array().unwrap().clone()
    }

    /// What the command says on standard error, which must hold `words`.
    #[track_caller]
    pub fn says(&self, arguments: &str, status: i32, words: &str) -> String {
        let (found, _, said) = self.try_run(&format!("terrainguard {arguments}"));
        assert!(found == status && said.contains(words), "{arguments}\nended with {found}, and said: {said}");
        said
    }
}

/// One number of each item of a list in JSON.
pub fn each(items: &serde_json::Value, key: &str) -> Vec<f64> {
    items.as_array().unwrap().iter().map(|item| item[key].as_f64().unwrap()).collect()
}
