//! Fields at fixed points, with a row per step.

use super::history::History;
use crate::{Context, Result, ranks};
use rsimex::Solver;
use std::path::PathBuf;

pub struct Probes {
    /// The coordinates of one point after the other.
    points: Vec<f64>,
    fields: Vec<String>,
    history: History,
}

impl Probes {
    /// Writes nothing yet.
    pub fn new(solver: &Solver, path: PathBuf, points: Vec<f64>, fields: Vec<String>) -> Result<Self> {
        let count = points.len() / solver.geometry().dims;
        let history =
            History::new(path, fields.iter().flat_map(|name| (1..=count).map(move |n| format!("{name}[{n}]"))));
        let probes = Self { points, fields, history };
        probes.row(solver).within("output.probes").map(|_| probes)
    }

    /// A point inside a solid has no values, and gets NaN.
    fn row(&self, solver: &Solver) -> Result<Vec<f64>> {
        let solids = ranks::sample(solver, "solid", &self.points)?;
        let columns = self.fields.iter().map(|name| {
            let (values, is_of_solids) = (ranks::sample(solver, name, &self.points)?, name.starts_with("solid"));
            Ok(values
                .iter()
                .zip(&solids)
                .map(|(&value, &solid)| if solid < 0.5 || is_of_solids { value } else { f64::NAN })
                .collect())
        });
        Ok(columns.collect::<Result<Vec<Vec<_>>>>()?.concat())
    }

    pub fn record(&mut self, solver: &Solver) -> Result<()> {
        self.history.record(solver, &self.row(solver)?)
    }
}
