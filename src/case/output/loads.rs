//! The loads and the place of a body, with a row per step.

use super::history::History;
use crate::{AXES, Result};
use rsimex::Solver;
use std::path::Path;

const VALUES: [&str; 8] = ["force", "torque", "heat", "end_force", "end_torque", "end_heat", "translation", "rotation"];

pub struct Loads {
    body: String,
    history: History,
}

impl Loads {
    /// Writes nothing yet.
    pub fn new(solver: &Solver, body: &str, folder: &Path) -> Result<Self> {
        let mut columns = Vec::new();
        for name in VALUES {
            let count = solver.get_body(body, name)?.len();
            let is_vector = count > 1 || name.ends_with("force") || name == "translation";
            columns.extend(
                AXES[..count].iter().map(|axis| if is_vector { format!("{name}_{axis}") } else { name.into() }),
            );
        }
        Ok(Self {
            body: body.into(),
            history: History::new(folder.join(format!("loads_{body}.csv")), columns.into_iter()),
        })
    }

    pub fn record(&mut self, solver: &Solver) -> Result<()> {
        let lists = VALUES.iter().map(|name| solver.get_body(&self.body, name));
        self.history.record(solver, &lists.collect::<std::result::Result<Vec<_>, _>>()?.concat())
    }
}
