//! The flags. Their values go to [`Options::set`] as they are.

use std::ffi::OsString;

use clap::{Arg, ArgAction, ArgGroup, ArgMatches, Command, ValueHint, value_parser};
use terrainguard::{Options, Result};

use crate::console::Stdout;

/// An option's name, the name of its value, and its help.
type Flag = (&'static str, &'static str, &'static str);

const MODEL: &[Flag] = &[
    ("mast", "HEIGHT", "Height of a guard's eye above the ground [default: 0]"),
    ("target", "HEIGHT", "Height above the ground of what must be seen [default: 0]"),
    ("range", "LENGTH", "Greatest horizontal distance at which a guard sees [default: none]"),
    ("min-range", "LENGTH", "Least horizontal distance at which a guard sees [default: 0]"),
    ("sides", "both|forward|backward|any", "From where each point must be seen [default: both]"),
    ("cover", "line|samples", "Every point of the line, or the samples alone [default: line]"),
    (
        "sight",
        "auto|profile|terrain",
        "Sight lines in the unrolled profile, or straight across the raster [default: auto]",
    ),
    ("curvature", "auto|on|off", "The earth's curvature; auto is on for a raster with a CRS [default: auto]"),
    ("refraction", "K", "Coefficient of refraction; radio planners use 0.25 [default: 1/7]"),
];

const SAMPLING: &[Flag] = &[
    ("step", "LENGTH", "Sample at this spacing, not at every row and column of cells"),
    ("voids", "gap|bridge|error", "What to do where the ground is missing [default: gap]"),
];

const PLACING: &[Flag] = &[
    ("snap", "LENGTH", "How far from the line a point may lie [default: 10, or one cell if more]"),
    ("mast-field", "NAME", "The field of each site's mast height [default: mast]"),
    ("cost-field", "NAME", "The field of each site's cost [default: cost]"),
];

const CHOOSING: &[Flag] = &[
    ("site-spacing", "LENGTH", "Thin the places where a guard may stand to this far apart"),
    ("time-limit", "SECONDS", "Stop proving after this long for each line, and keep the best plan"),
];

const READING: &[Flag] = &[
    ("band", "NUMBER", "The raster band that holds the elevations [default: 1]"),
    ("z-unit", "m|ft|us-ft|km|dm|cm|mm", "The unit of the raster's elevations, in place of what it says"),
    ("dem-crs", "CRS", "The raster's CRS, in place of what it says"),
    ("nodata", "VALUE", "The raw value that marks missing ground"),
    ("line-crs", "CRS", "The line's CRS, in place of what it says; WKT is otherwise in the raster's"),
    ("layer", "NAME", "The layer that holds the lines"),
    ("where", "FILTER", "Only the features that pass this OGR filter"),
    ("id-field", "NAME", "The field that names each line [default: name]"),
];

const TABLES: &[Flag] = &[
    ("decimal", "auto|point|comma", "A table's decimal mark [default: auto]"),
    ("distance-column", "COLUMN", "A table's distance column, by name or number"),
    ("elevation-column", "COLUMN", "A table's elevation column, by name or number"),
];

const RUNNING: &[Flag] =
    &[("threads", "NUMBER", "The most threads to use; results do not depend on it [default: one for each core]")];

const OBSTACLE_UNIT: Flag = (
    "obstacles-z-unit",
    "m|ft|us-ft|km|dm|cm|mm",
    "The unit of the obstacles' elevations [default: their own, else the DEM's]",
);

const EXAMPLES: &str = "Examples:
  terrainguard plan --dem dem.tif --line road.gpkg --mast 10 --range 3000 -o plan.gpkg --plot plan.svg
  terrainguard check --dem dem.tif --line road.gpkg --guards cameras.gpkg --mast 6
  terrainguard profile --dem dem.tif --line 'LINESTRING (-84.4 36.6, -84.2 36.7)' --line-crs EPSG:4326

Exit status: 0 done (blind stretches or not), 1 bad input, 2 bad usage.";

fn flags(heading: &'static str, flags: &'static [Flag]) -> impl Iterator<Item = Arg> {
    flags.iter().map(move |&(name, value, help)| {
        Arg::new(name).long(name).value_name(value).help(help).help_heading(heading).allow_hyphen_values(true)
    })
}

fn file(heading: &'static str, name: &'static str, value: &'static str, help: &'static str) -> Arg {
    Arg::new(name)
        .long(name)
        .value_name(value)
        .help(help)
        .help_heading(heading)
        .value_parser(value_parser!(OsString))
        .value_hint(ValueHint::AnyPath)
}

fn rule(name: &'static str, value: &'static str, help: &'static str) -> Arg {
    file("Site rules", name, value, help).action(ArgAction::Append).allow_hyphen_values(true)
}

pub fn command() -> Command {
    let dem = || file("Input", "dem", "RASTER", "An elevation raster that GDAL opens").requires("line");
    let line = || file("Input", "line", "LINE", "A vector file of lines or polygon outlines, or WKT").requires("dem");
    let output = |help| file("Output", "output", "FILE", help).short('o');
    let watching = |command: Command, own: Vec<Arg>| {
        command
            .args([
                dem(),
                line(),
                file("Input", "profile", "TABLE", "A table of distances and elevations, or - for standard input")
                    .conflicts_with("line"),
            ])
            .group(ArgGroup::new("ground").args(["dem", "profile"]).required(true))
            .arg(
                file("Input", "obstacles", "RASTER", "A surface model of trees and buildings that blocks sight")
                    .conflicts_with("profile"),
            )
            .args(flags("Model", MODEL).chain(flags("Model", SAMPLING)))
            .arg(
                Arg::new("json")
                    .long("json")
                    .action(ArgAction::SetTrue)
                    .help("Print JSON, not a table")
                    .help_heading("Output"),
            )
            .arg(output("Save as .gpkg, .geojson, .shp, .kml, .csv or .json"))
            .arg(file("Output", "plot", "FILE.svg", "Draw the profile and the map"))
            .arg(rule(
                "existing",
                "POINTS",
                "Guards already built: a vector file, a table, WKT, or distances such as 0,1500",
            ))
            .arg(rule(
                "ignore",
                "ZONES",
                "What needs no watching: polygons, a table of from and to, or stretches such as 200:350",
            ))
            .args(own)
            .args(flags("Site rules", PLACING))
            .args(
                flags("Reading", READING)
                    .chain(flags("Reading", &[OBSTACLE_UNIT]))
                    .chain(flags("Reading", TABLES))
                    .chain(flags("Running", RUNNING)),
            )
    };
    let rules = [
        rule("forbid", "ZONES", "Where no guard may stand, given like --ignore"),
        rule("sites", "POINTS", "The only places where a guard may stand, given like --existing"),
    ];
    // They change no check, but one set of flags can then serve both commands.
    let choosing: Vec<Arg> =
        rules.into_iter().chain(flags("Site rules", &CHOOSING[..1]).chain(flags("Running", &CHOOSING[1..]))).collect();
    let guards =
        rule("guards", "POINTS", "The layout to check: a saved plan, a vector file, a table, WKT, or distances")
            .required(true)
            .help_heading("Input");
    Command::new("terrainguard")
        .version(terrainguard::VERSION)
        .about("The fewest cameras, lights or masts that keep a whole line in view, with proof")
        .after_help(EXAMPLES)
        .subcommand_required(true)
        .arg_required_else_help(true)
        .args_override_self(true)
        .subcommand(watching(
            Command::new("plan").about("Find the fewest guards that watch each line"),
            choosing.clone(),
        ))
        .subcommand(watching(
            Command::new("check").about("Report what a layout of guards sees, and which it could do without"),
            choosing.into_iter().map(|flag| flag.hide(true)).chain([guards]).collect(),
        ))
        .subcommand(
            Command::new("profile")
                .about("Print the ground along each line as CSV")
                .args([
                    dem().required(true),
                    line().required(true),
                    output("Save as .csv, .gpkg, .geojson, .shp or .kml"),
                ])
                .args(flags("Sampling", SAMPLING).chain(flags("Reading", READING)).chain(flags("Running", RUNNING)))
                // The model changes no profile, but one set of flags can then serve every command.
                .args(flags("Model", MODEL).map(|flag| flag.hide(true))),
        )
        .subcommand(
            Command::new("completions")
                .about("Print completions for a shell")
                .arg(Arg::new("shell").required(true).value_parser(value_parser!(clap_complete::Shell))),
        )
        .subcommand(
            Command::new("manual")
                .about("Print the man page of terrainguard, or of one command")
                .arg(Arg::new("command").value_parser(["plan", "check", "profile"])),
        )
}

fn value<'a>(arguments: &'a ArgMatches, name: &str) -> Option<&'a String> {
    arguments.try_get_one(name).ok().flatten()
}

pub fn options(arguments: &ArgMatches) -> Result<Options> {
    let mut options = Options::default();
    for (name, ..) in [MODEL, SAMPLING, PLACING, CHOOSING, READING, TABLES, RUNNING].concat() {
        value(arguments, name).map(|value| options.set(name, value)).transpose()?;
    }
    options.validate().map(|()| options)
}

pub fn obstacle_options(arguments: &ArgMatches) -> Result<Options> {
    let mut options = Options::default();
    value(arguments, OBSTACLE_UNIT.0).map(|unit| options.set("z-unit", unit)).transpose()?;
    Ok(options)
}

/// Prints shell completions or a man page.
pub fn print_reference(arguments: &ArgMatches) -> std::io::Result<()> {
    let mut command = command().disable_help_subcommand(true);
    let mut text = Vec::new();
    if let Ok(Some(&shell)) = arguments.try_get_one::<clap_complete::Shell>("shell") {
        clap_complete::generate(shell, &mut command, "terrainguard", &mut text);
    } else {
        command.build();
        let page = value(arguments, "command").and_then(|name| command.find_subcommand(name)).unwrap_or(&command);
        clap_mangen::Man::new(page.clone()).render(&mut text)?;
    }
    std::io::Write::write_all(&mut Stdout, &text)
}
