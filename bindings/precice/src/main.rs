//! Runs a case file as a preCICE participant. docs/coupling.md describes its table `precice`.

mod interface;
mod participant;

use interface::{Interface, Plan};
use participant::Participant;
use rsimex::internal::count_steps;
use rsimex::{Solver, When};
use rsimex_cli::case::Case;
use rsimex_cli::output::{CHECKPOINT, Output};
use rsimex_cli::{Context, Result};
use std::ffi::CString;
use std::path::Path;
use std::process::ExitCode;

fn main() -> ExitCode {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let [path] = &arguments[..] else { return usage() };
    if path.as_encoded_bytes().starts_with(b"-") {
        return usage();
    }
    run(Path::new(path)).map_or_else(
        |failure| {
            eprintln!("rsimex-precice: {failure}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

fn usage() -> ExitCode {
    eprintln!("Usage: rsimex-precice CASE\nRuns a case file with a [precice] table as a preCICE participant.");
    ExitCode::from(2)
}

fn run(path: &Path) -> Result<()> {
    let (case, folder) = (Case::load(path, &[])?, path.parent().unwrap_or(path));
    let mut solver = case.start(folder).within(path.display())?;
    let mut output = Output::new(case.table("output")?, &solver, Output::folder_for(path)).within(path.display())?;
    let mut table = case.table("precice")?;
    let (name, config, subcycles) =
        (table.required_text("participant"), table.text("config")?, table.flag("subcycle")?);
    let plans =
        table.tables("interface")?.into_iter().map(|table| Plan::new(table, &solver)).collect::<Result<Vec<_>>>()?;
    let name = table.finish().and(name).within(path.display())?;
    if plans.is_empty() {
        return Err(format!("{} has no [[precice.interface]]", path.display()).into());
    }
    let config = folder.join(config.as_deref().unwrap_or("precice-config.xml"));
    std::fs::metadata(&config).within(config.display())?;

    let participant = Participant::new(&CString::new(name)?, &CString::new(config.as_os_str().as_encoded_bytes())?);
    let interfaces = plans.iter().map(|plan| plan.connect(&participant, &mut solver)).collect::<Result<Vec<_>>>()?;
    couple(&participant, &interfaces, &mut solver, subcycles.unwrap_or(true), &mut output)?;
    participant.finalise();
    Ok(solver.checkpoint(output.folder.join(CHECKPOINT))?)
}

fn couple(
    participant: &Participant,
    interfaces: &[Interface],
    solver: &mut Solver,
    subcycles: bool,
    output: &mut Output,
) -> Result<()> {
    let write = |solver: &Solver| interfaces.iter().try_for_each(|interface| interface.write(solver));
    let read = |solver: &mut Solver, when, time| {
        interfaces.iter().try_for_each(|interface| interface.read(solver, when, time))
    };
    if participant.needs_initial_data() {
        write(solver)?;
    }
    participant.initialise();
    output.record(solver, false)?;
    let mut saved = None;
    while participant.is_ongoing() {
        if participant.needs_saving() {
            match &mut saved {
                Some(saved) => solver.save(saved)?,
                None => saved = Some(solver.snapshot()?),
            }
        }
        read(solver, When::Now, 0.0)?;
        let (rest, stable_dt) = (participant.rest_of_window(), solver.stable_dt()?);
        let dt = match count_steps(rest, stable_dt) {
            // The window is this participant's to choose.
            _ if rest == f64::MAX => stable_dt,
            steps if subcycles => rest / steps,
            _ => rest,
        };
        read(solver, When::EndOfStep, dt)?;
        solver.step(dt)?;
        write(solver)?;
        participant.advance(dt);
        if participant.needs_restoring() {
            solver.restore(saved.as_ref().ok_or("preCICE wants to go back before anything was saved")?)?;
        } else if participant.has_completed_window() {
            output.record(solver, !participant.is_ongoing())?;
        }
    }
    Ok(())
}
