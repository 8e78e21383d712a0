//! The `terrainguard` command.

mod arguments;
mod console;
mod summary;

use std::ffi::OsString;
use std::io::Write;
use std::process::ExitCode;

use clap::ArgMatches;
use terrainguard::{
    Error, ErrorKind, Format, Network, Options, Outcome, Plan, Raster, Result, Site, Skipped, Writer, Zone,
};

use console::{Console, Stdout};

fn main() -> ExitCode {
    let matches = arguments::command().get_matches();
    let console = Console::new();
    let outcome = match matches.subcommand() {
        Some(("completions" | "manual", arguments)) => arguments::print_reference(arguments).map_err(unwritable),
        Some((command, arguments)) => run(command, arguments, &console),
        None => Ok(()),
    };
    console.close();
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) if error.kind() == ErrorKind::Cancelled && Stdout::is_closed() => ExitCode::SUCCESS,
        Err(error) => {
            console.say("error", &error.to_string());
            ExitCode::from(match error.kind() {
                ErrorKind::Argument => 2,
                ErrorKind::Cancelled => 130,
                _ => 1,
            })
        }
    }
}

fn unwritable(cause: std::io::Error) -> Error {
    Error::new(ErrorKind::Io, format!("cannot write to standard output: {cause}"))
}

fn run(command: &str, arguments: &ArgMatches, console: &Console) -> Result<()> {
    let all = |name: &str| arguments.try_get_many::<OsString>(name).ok().flatten().into_iter().flatten();
    let one = |name: &str| all(name).next();
    let mut options = arguments::options(arguments)?;

    let mut writers = Vec::new();
    writers.extend(one("output").map(|path| Writer::create(path, None)).transpose()?);
    writers.extend(one("plot").map(|path| Writer::create(path, Some(Format::Svg))).transpose()?);
    if one("output").is_some_and(|output| one("plot") == Some(output)) {
        return Err(Error::new(ErrorKind::Argument, "--output and --plot name the same file"));
    }
    for input in arguments::inputs().flat_map(all) {
        writers.iter().try_for_each(|writer| writer.protect(input))?;
    }
    let saves_files = !writers.is_empty();
    let json = arguments.try_get_one::<bool>("json").is_ok_and(|flag| flag == Some(&true));
    if json || (command == "profile" && !saves_files) {
        writers.push(Writer::to_stream(Stdout, if json { Format::Json } else { Format::Csv })?);
    }

    // The field options are for the sites if there are any, and else for the guards.
    let mut plain = options.clone();
    if one("sites").is_some() {
        (plain.mast_field, plain.cost_field) = (None, None);
    }
    let sites = |name: &str, options: &Options| {
        all(name).map(|source| Site::read(source, options)).collect::<Result<Vec<_>>>().map(|lists| lists.concat())
    };
    let zones = |name: &str| {
        all(name).map(|source| Zone::read(source, &plain)).collect::<Result<Vec<_>>>().map(|lists| lists.concat())
    };
    let guards = sites("guards", &plain)?;
    options.sites = one("sites").map(|_| sites("sites", &options)).transpose()?;
    (options.existing, options.forbid, options.ignore) =
        (sites("existing", &plain)?, zones("forbid")?, zones("ignore")?);

    let network = match (one("dem"), one("line"), one("profile")) {
        (Some(dem), Some(line), _) => {
            let mut raster = Raster::open(dem, &options)?;
            let open = |flag: &str, path| Raster::open(path, &arguments::options_of_raster(arguments, flag)?);
            if let Some(path) = one("obstacles") {
                raster = raster.with_obstacles(&open("obstacles", path)?);
            }
            if let Some(path) = one("canopy") {
                raster = raster.with_canopy(&open("canopy", path)?);
            }
            if let Some(source) = one("buildings") {
                raster = raster.with_buildings(source, &options)?;
            }
            Network::of_lines(&raster, line)
        }
        (.., table) => Network::of_table(table.cloned().unwrap_or_default()),
    };

    // Once nobody is reading, only a file is worth finishing.
    let mut progress = |share: f64| console.advance(share) && (saves_files || !Stdout::is_closed());
    let skip = |writers: &mut [Writer], skipped: Skipped| {
        console.say("warning", &format!("skipped line '{}': {}", skipped.line, skipped.error));
        writers.iter_mut().for_each(|writer| writer.add_skipped(&skipped.line, &skipped.error.to_string()));
        Ok(())
    };
    let mut on_the_ground = false;
    let each_plan = |outcome: Outcome<Plan>| match outcome {
        Ok(plan) => {
            console.warn(plan.profile.name(), &plan.warnings);
            on_the_ground |= plan.guards.iter().all(|guard| guard.mast == 0.0);
            writers.iter_mut().try_for_each(|writer| writer.add_plan(&plan))?;
            if json {
                Ok(())
            } else {
                console.aside(|| Stdout.write_all(summary::of(&plan).as_bytes())).map_err(unwritable)
            }
        }
        Err(skipped) => skip(&mut writers, skipped),
    };
    match command {
        "plan" => network.plan(&options, Some(&mut progress), each_plan)?,
        "check" => network.check(&guards, &options, Some(&mut progress), each_plan)?,
        _ => network.profiles(&options, Some(&mut progress), |outcome| match outcome {
            Ok(profile) => {
                console.warn(profile.name(), profile.warnings());
                if let Some(note) = summary::unit(&profile)
                    .filter(|_| profile.z_unit().is_some_and(|(unit, _)| unit != terrainguard::ZUnit::Metre))
                {
                    console.say_once("note", &note);
                }
                console.aside(|| writers.iter_mut().try_for_each(|writer| writer.add_profile(&profile)))
            }
            Err(skipped) => skip(&mut writers, skipped),
        })?,
    }
    console.close();
    if console.is_interrupted() {
        return Err(Error::new(ErrorKind::Cancelled, "cancelled"));
    }
    writers.into_iter().try_for_each(Writer::finish)?;
    if on_the_ground && one("dem").is_some() && !arguments.contains_id("mast") {
        console
            .say("hint", "these guards stand on the ground, so many are needed; for cameras on masts, try --mast 10");
    }
    Stdout.flush().map_err(unwritable)
}
