//! Fields at fixed points, as a CSV file that grows by a row per step.

use crate::{Context, Result};
use rsimex::Solver;
use std::fs::File;
use std::io::{BufRead, BufReader, Write};
use std::path::PathBuf;

pub struct Probes {
    path: PathBuf,
    /// The coordinates of one point after the other.
    points: Vec<f64>,
    fields: Vec<String>,
    file: Option<File>,
}

impl Probes {
    /// Writes nothing yet.
    pub fn new(solver: &Solver, path: PathBuf, points: Vec<f64>, fields: Vec<String>) -> Result<Self> {
        let probes = Self { path, points, fields, file: None };
        probes.row(solver).within("output.probes").map(|_| probes)
    }

    fn count(&self, solver: &Solver) -> usize {
        self.points.len() / solver.geometry().dims
    }

    fn row(&self, solver: &Solver) -> Result<String> {
        let (mut row, mut values) = (format!("{:?}", solver.time()), vec![0.0; self.count(solver)]);
        for name in &self.fields {
            solver.sample(name, &self.points, &mut values)?;
            row.extend(values.iter().map(|value| format!(",{value:?}")));
        }
        Ok(row + "\n")
    }

    /// Opens the file, and keeps its rows from before the solver's time if they have the same columns.
    fn open(&self, solver: &Solver) -> std::io::Result<File> {
        let columns =
            self.fields.iter().flat_map(|name| (1..=self.count(solver)).map(move |n| format!(",{name}[{n}]")));
        let header = format!("time{}\n", columns.collect::<String>());
        let open = || File::options().read(true).append(true).create(true).open(&self.path);
        let (mut earlier, mut line, mut kept) = (BufReader::new(open()?), Vec::new(), 0);
        let is_earlier = |line: &[u8]| {
            let time = String::from_utf8_lossy(line).split(',').next().and_then(|time| time.parse::<f64>().ok());
            line.ends_with(b"\n") && time.is_some_and(|time| time < solver.time())
        };
        while earlier.read_until(b'\n', &mut line)? > 0
            && if kept == 0 { line == header.as_bytes() } else { is_earlier(&line) }
        {
            kept += std::mem::take(&mut line).len() as u64;
        }
        if kept == 0 && !line.is_empty() && solver.time() > 0.0 {
            std::fs::rename(&self.path, self.path.with_file_name(format!("probes_until_{:?}.csv", solver.time())))?;
        }
        let mut file = open()?;
        file.set_len(kept)?;
        file.write_all(if kept == 0 { header.as_bytes() } else { &[] }).map(|()| file)
    }

    pub fn record(&mut self, solver: &Solver) -> Result<()> {
        let row = self.row(solver)?;
        let mut file = self.file.take().map_or_else(|| self.open(solver), Ok).within(self.path.display())?;
        file.write_all(row.as_bytes()).within(self.path.display())?;
        self.file = Some(file);
        Ok(())
    }
}
