//! A case: the library's configuration, an initial state, and what to do with it.

use crate::bodies::{Bodies, Motions};
use crate::table::{Table, merge};
use crate::{Context, Result, edges, initial};
use rsimex::internal::warnings;
use rsimex::{Config, Solver};
use std::io::Write;
use std::path::Path;

const LIBRARY_TABLES: [&str; 9] =
    ["grid", "phase1", "phase2", "relaxation", "physics", "boundary", "solid", "scheme", "parallel"];
const OWN_TABLES: [&str; 7] = ["define", "body", "duct", "initial", "run", "output", "precice"];
/// Starts the host's data of a checkpoint that holds a case. The texts follow, each after a NUL.
const MARK: &str = "rsimex case 1";

pub struct Case {
    /// The file's text, and then each line that replaces keys of it.
    texts: Vec<String>,
    config: Config,
    tables: Table,
}

impl Case {
    /// `settings` are lines such as `grid.cells = [32, 32]`.
    pub fn load(path: &Path, settings: &[String]) -> Result<Self> {
        Self::parse(Config::read_text(path)?, settings, &path.display().to_string())
    }

    /// The case that [`Self::bytes`] put into a checkpoint, if there is one.
    pub fn stored_in(solver: &Solver, settings: &[String]) -> Result<Option<Self>> {
        let mut texts = str::from_utf8(solver.host_data()).unwrap_or_default().split('\0').map(String::from);
        let (Some(MARK), Some(text)) = (texts.next().as_deref(), texts.next()) else { return Ok(None) };
        Self::parse(text, &texts.chain(settings.iter().cloned()).collect::<Vec<_>>(), "the checkpoint's case").map(Some)
    }

    pub fn parse(text: String, settings: &[String], source: &str) -> Result<Self> {
        let texts: Vec<_> = [text].into_iter().chain(settings.iter().cloned()).collect();
        let (mut config, mut merged) = (Config::new(), toml::Table::new());
        for (n, text) in texts.iter().enumerate() {
            let source = if n == 0 { source.into() } else { format!("--set {text}") };
            let table = text.parse::<toml::Table>();
            // An unknown table is named before the library would refuse its first key.
            if let Ok(table) = &table {
                let mut top = Table::new("", table.clone());
                LIBRARY_TABLES
                    .iter()
                    .chain(&OWN_TABLES)
                    .try_for_each(|name| top.take(name).map(drop))
                    .within(&source)?;
                top.finish().within(&source)?;
            }
            for (key, value) in
                Config::parse_except(text, &[&OWN_TABLES[..], &edges::KEYS].concat()).within(&source)?.entries()
            {
                config.set(key, value.clone())?;
            }
            if n == 0 { merged = table? } else { merge(&mut merged, table?) }
        }
        Ok(Self { texts, config, tables: Table::new("", merged) })
    }

    pub fn bytes(&self) -> Vec<u8> {
        [MARK, &self.texts.join("\0")].join("\0").into_bytes()
    }

    /// One of the tables that are not the library's.
    pub fn table(&self, name: &str) -> Result<Table> {
        self.tables.clone().table(name)
    }

    /// Whether `settings` leave the solver and its start alone.
    pub fn only_steers(settings: &[String]) -> bool {
        let steers = |key: &String| ["run", "output"].iter().any(|table| table.eq_ignore_ascii_case(key));
        settings.iter().filter_map(|line| line.parse::<toml::Table>().ok()).all(|table| table.keys().all(steers))
    }

    fn bodies(&self, solver: &Solver) -> Result<Bodies> {
        Bodies::read(solver, self.tables.clone().tables("body")?, self.table("define")?)
    }

    /// What moves the bodies of a solver that this case has started.
    pub fn motions(&self, solver: &Solver) -> Result<Motions> {
        self.bodies(solver)?.motions(solver)
    }

    /// A solver at time 0. Files are found relative to `folder`.
    pub fn start(&self, folder: &Path) -> Result<Solver> {
        let mut config = self.config.clone();
        edges::apply(&mut config, self.table("grid")?, folder)?;
        let mut solver = Solver::new(&config)?;
        self.bodies(&solver)?.make(&mut solver, folder)?;
        initial::apply(&mut solver, [self.table("define")?, self.table("duct")?, self.table("initial")?], folder)?;
        for warning in warnings(&solver) {
            // A run goes on even if nobody reads its log.
            drop(writeln!(std::io::stderr(), "warning: {warning}"));
        }
        Ok(solver)
    }
}
