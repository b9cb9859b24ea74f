//! What a checkpoint holds.

use rsimex::{ErrorKind, Solver};
use rsimex_case::{Result, field, range};
use std::fmt::Write as _;
use std::io::Write;
use std::path::Path;

pub fn print(path: &Path) -> Result<()> {
    let solver = Solver::restart(path)?;
    let mut text = format!("{}: the checksums match\n\ntime = {:?}\n", path.display(), solver.time());
    let has_state = !solver.stable_dt().is_err_and(|error| error.kind() == ErrorKind::NoState);
    if has_state {
        writeln!(text, "stable_dt = {:?}", solver.stable_dt()?)?;
        for name in
            ["inner_steps", "retries", "linear_solves", "linear_iterations", "first_order_steps", "unconverged_solves"]
        {
            writeln!(text, "{name} = {}", solver.statistic(name)?)?;
        }
    }
    writeln!(text, "host data: {} bytes\n", solver.host_data().len())?;
    let is_beyond = |key: &str| {
        rsimex_case::AXES[solver.geometry().dims..].iter().any(|axis| key.starts_with(&format!("boundary.{axis}")))
    };
    for (key, value) in solver.config().entries().filter(|(key, _)| !is_beyond(key)) {
        let is_side = key.starts_with("boundary.") && key.matches('.').count() == 1;
        writeln!(text, "{key}{} = {value}", if is_side { ".kind" } else { "" })?;
    }
    if has_state {
        let solid = field(&solver, "solid")?;
        writeln!(text, "\n{:<13} {:>16} {:>16}  unit", "field", "least", "greatest")?;
        for info in solver.fields().filter(|info| !info.name.starts_with("solid") && !info.name.starts_with("position"))
        {
            let (least, most) = range(&field(&solver, info.name)?, &solid);
            writeln!(text, "{:<13} {least:>16.8e} {most:>16.8e}  {}", info.name, info.unit)?;
        }
        writeln!(text, "\n{} of {} cells are solid", solid.iter().sum::<f64>(), solid.len())?;
    } else {
        text += "\nNo state was set.\n";
    }
    match std::io::stdout().write_all(text.as_bytes()) {
        Err(cause) if cause.kind() != std::io::ErrorKind::BrokenPipe => Err(cause.into()),
        _ => Ok(()),
    }
}
