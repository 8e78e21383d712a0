//! The `terrainguard` command.

mod arguments;
mod console;
mod summary;

use std::ffi::OsString;
use std::io::Write;
use std::path::Path;
use std::process::ExitCode;

use clap::ArgMatches;
use terrainguard::internal::read_site_lists;
use terrainguard::{Error, ErrorKind, Format, Network, Outcome, Plan, Raster, Result, Site, Skipped, Writer, Zone};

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
    let one = |name: &str| all(name).last();
    let mut options = arguments::options(arguments)?;

    for flag in arguments::single_inputs().filter(|flag| all(flag).count() > 1) {
        console.say("warning", &format!("--{flag} is given more than once, and only the last is used"));
    }

    let mut writers: Vec<Writer> = Vec::new();
    for (path, format) in
        all("output").map(|path| (path, None)).chain(all("plot").map(|path| (path, Some(Format::Svg))))
    {
        let writer = Writer::create(path, format)?;
        if writers.iter().any(|other| other.clashes_with(&writer)) {
            return Err(Error::new(ErrorKind::Argument, format!("two outputs name the same file, {}", path.display())));
        }
        writers.push(writer);
    }
    for input in arguments::inputs().flat_map(all) {
        writers.iter().try_for_each(|writer| writer.protect(input))?;
    }
    let saves_files = !writers.is_empty();
    let json = arguments.try_get_one::<bool>("json").is_ok_and(|flag| flag == Some(&true));
    if json || (command == "profile" && !saves_files) {
        writers.push(Writer::to_stream(Stdout, if json { Format::Json } else { Format::Csv })?);
    }

    let roles = ["guards", "sites", "existing"];
    let sources: Vec<&Path> = roles.into_iter().flat_map(all).map(Path::new).collect();
    let mut lists = read_site_lists(&sources, &options)?.into_iter();
    let [guards, sites, existing] =
        roles.map(|role| lists.by_ref().take(all(role).count()).flatten().collect::<Vec<Site>>());
    let zones = |name: &str| {
        all(name).map(|source| Zone::read(source, &options)).collect::<Result<Vec<_>>>().map(|lists| lists.concat())
    };
    (options.forbid, options.ignore) = (zones("forbid")?, zones("ignore")?);
    (options.sites, options.existing) = (one("sites").map(|_| sites), existing);

    let network = match (one("dem"), one("line"), one("profile")) {
        (Some(dem), Some(line), _) => {
            let mut raster = Raster::open(dem, &options)?;
            let open = |flag: &str, path| {
                let opened = Raster::open(path, &arguments::options_of_raster(arguments, flag)?);
                opened.map_err(|error| {
                    Error::new(error.kind(), error.to_string().replace("--z-unit", &format!("--{flag}-z-unit")))
                })
            };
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
    let (mut on_the_ground, mut names) = (false, std::collections::HashSet::new());
    let each_plan = |outcome: Outcome<Plan>| match outcome {
        Ok(plan) => {
            console.warn(plan.profile.name(), &plan.warnings);
            on_the_ground |= plan.guards.iter().all(|guard| guard.mast == 0.0);
            writers.iter_mut().try_for_each(|writer| writer.add_plan(&plan))?;
            if json {
                Ok(())
            } else {
                console
                    .aside(|| {
                        Stdout.write_all(summary::of(&plan, !names.insert(plan.profile.name().to_owned())).as_bytes())
                    })
                    .map_err(unwritable)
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
