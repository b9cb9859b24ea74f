//! The `rsimex` command.

mod inspect;
mod progress;
mod run;

use clap::{Arg, ArgAction, ArgMatches, Command, value_parser};
use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

fn command() -> Command {
    let file =
        |name, help| Arg::new("file").value_name(name).help(help).required(true).value_parser(value_parser!(PathBuf));
    let set =
        |help| Arg::new("set").long("set").short('s').value_name("KEY=VALUE").action(ArgAction::Append).help(help);
    let output = |help| {
        Arg::new("output")
            .long("output")
            .short('o')
            .value_name("FOLDER")
            .value_parser(value_parser!(PathBuf))
            .help(help)
    };
    Command::new("rsimex")
        .version(env!("CARGO_PKG_VERSION"))
        .about("Runs a case of two-fluid flow from a file")
        .subcommand_required(true)
        .arg_required_else_help(true)
        .subcommands([
            Command::new("run").about("Runs a case. Ctrl-C writes a checkpoint and stops").args([
                file("CASE", "A TOML file, as in examples/cases"),
                set("Replaces a key of the case, as in --set 'grid.cells=[32,32]'"),
                output("Where the results go [default: the case's name with .out]"),
            ]),
            Command::new("resume").about("Goes on from a checkpoint, bit for bit").args([
                file("CHECKPOINT", "A checkpoint, or the folder of a run"),
                set("Replaces a key of run or output, as in --set run.end_time=2"),
                output("Where the results go [default: the folder of the run]"),
            ]),
            Command::new("inspect")
                .about("Verifies a checkpoint, and prints its time, configuration and field ranges")
                .arg(file("CHECKPOINT", "A checkpoint, or the folder of a run")),
        ])
}

fn dispatch(name: &str, arguments: &ArgMatches) -> rsimex_cli::Result<ExitCode> {
    let file: &PathBuf = arguments.get_one("file").expect("clap requires it");
    let checkpoint = if file.is_dir() { file.join(rsimex_cli::output::CHECKPOINT) } else { file.clone() };
    if name == "inspect" {
        return inspect::print(&checkpoint).map(|()| ExitCode::SUCCESS);
    }
    let settings: Vec<String> = arguments.get_many("set").unwrap_or_default().cloned().collect();
    let folder = arguments.get_one::<PathBuf>("output").cloned();
    if name == "run" { run::start(file, &settings, folder) } else { run::resume(&checkpoint, &settings, folder) }
}

fn main() -> ExitCode {
    let matches = command().get_matches();
    let (name, arguments) = matches.subcommand().expect("clap requires it");
    dispatch(name, arguments).unwrap_or_else(|failure| {
        drop(writeln!(std::io::stderr(), "rsimex: {failure}"));
        ExitCode::FAILURE
    })
}
