//! Fields at fixed points, with a row per step.

use crate::history::History;
use crate::{Context, Result};
use rsimex::Solver;
use std::path::PathBuf;

pub struct Probes {
    /// The coordinates of one point after the other.
    points: Vec<f64>,
    count: usize,
    fields: Vec<String>,
    history: History,
}

impl Probes {
    /// Writes nothing yet.
    pub fn new(solver: &Solver, path: PathBuf, points: Vec<f64>, fields: Vec<String>) -> Result<Self> {
        let count = points.len() / solver.geometry().dims;
        let history =
            History::new(path, fields.iter().flat_map(|name| (1..=count).map(move |n| format!("{name}[{n}]"))));
        let probes = Self { points, count, fields, history };
        probes.row(solver).within("output.probes").map(|_| probes)
    }

    fn row(&self, solver: &Solver) -> Result<Vec<f64>> {
        let mut row = vec![0.0; self.count * self.fields.len()];
        for (name, values) in self.fields.iter().zip(row.chunks_mut(self.count)) {
            solver.sample(name, &self.points, values)?;
        }
        Ok(row)
    }

    pub fn record(&mut self, solver: &Solver) -> Result<()> {
        self.history.record(solver.time(), &self.row(solver)?)
    }
}
