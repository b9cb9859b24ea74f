//! A CSV file that grows by a row per step, and goes on where a run is resumed.

use crate::ranks::Ranks;
use crate::{Context, Result};
use rsimex::Solver;
use std::fs::File;
use std::io::{BufRead, BufReader, Write};
use std::path::PathBuf;

pub struct History {
    path: PathBuf,
    header: String,
    file: Option<File>,
}

impl History {
    /// Writes nothing yet. The time comes before the `columns`.
    pub fn new(path: PathBuf, columns: impl Iterator<Item = String>) -> Self {
        Self {
            path,
            header: format!("time{}\n", columns.map(|name| format!(",{name}")).collect::<String>()),
            file: None,
        }
    }

    /// Opens the file, and keeps its rows from before `now` if they have the same columns.
    fn open(&self, now: f64) -> std::io::Result<File> {
        let open = || File::options().read(true).append(true).create(true).open(&self.path);
        let (mut earlier, mut line, mut kept) = (BufReader::new(open()?), Vec::new(), 0);
        let is_earlier = |line: &[u8]| {
            let time = String::from_utf8_lossy(line).split(',').next().and_then(|time| time.parse::<f64>().ok());
            line.ends_with(b"\n") && time.is_some_and(|time| time < now)
        };
        while earlier.read_until(b'\n', &mut line)? > 0
            && if kept == 0 { line == self.header.as_bytes() } else { is_earlier(&line) }
        {
            kept += std::mem::take(&mut line).len() as u64;
        }
        if kept == 0 && !line.is_empty() && now > 0.0 {
            let stem = self.path.file_stem().unwrap_or_default().display();
            std::fs::rename(&self.path, self.path.with_file_name(format!("{stem}_until_{now:?}.csv")))?;
        }
        let mut file = open()?;
        file.set_len(kept)?;
        file.write_all(if kept == 0 { self.header.as_bytes() } else { &[] }).map(|()| file)
    }

    pub fn record(&mut self, solver: &Solver, values: &[f64]) -> Result<()> {
        Ranks::of(solver).on_first(|| self.append(solver.time(), values))
    }

    fn append(&mut self, time: f64, values: &[f64]) -> Result<()> {
        let row = format!("{time:?}{}\n", values.iter().map(|value| format!(",{value:?}")).collect::<String>());
        let mut file = self.file.take().map_or_else(|| self.open(time), Ok).within(self.path.display())?;
        file.write_all(row.as_bytes()).within(self.path.display())?;
        self.file = Some(file);
        Ok(())
    }
}
