//! A case: the library's configuration, an initial state, and what to do with it.

use crate::bodies::Bodies;
use crate::course::Course;
use crate::drives::{self, Drives};
use crate::function::Definitions;
use crate::output::CHECKPOINT;
use crate::ranks::Ranks;
use crate::series::Files;
use crate::table::{Table, merge};
use crate::{Context, Result, edges, initial};
use rsimex::internal::{World, warnings};
use rsimex::{Config, Solver};
use std::io::Write;
use std::path::Path;

const LIBRARY_TABLES: [&str; 9] =
    ["grid", "phase1", "phase2", "relaxation", "physics", "boundary", "solid", "scheme", "parallel"];
const OWN_TABLES: [&str; 8] = ["define", "body", "source", "duct", "initial", "run", "output", "precice"];
/// Starts the host's data of a checkpoint that holds a case. The texts follow, each after a NUL.
const MARK: &str = "rsimex case 1";
/// Starts a text that is the name of a CSV file, after which that file follows. No TOML starts so.
const ATTACHED: char = '\x01';

pub struct Case {
    /// The file's text, and then each line that replaces keys of it.
    texts: Vec<String>,
    config: Config,
    tables: Table,
    files: Files,
}

impl Case {
    /// `settings` are lines such as `grid.cells = [32, 32]`.
    pub fn load(path: &Path, settings: &[String]) -> Result<Self> {
        let mut case = Self::parse(Config::read_text(path)?, settings, &path.display().to_string())?;
        for name in ["define", "body", "boundary", "source"] {
            let Some(value) = case.tables.clone().take(name)?.filter(|value| name != "define" || value.is_table())
            else {
                continue;
            };
            // A definition may itself be called `column`.
            let values = value.as_table().map_or(vec![&value], |table| table.values().collect());
            values
                .into_iter()
                .try_for_each(|value| case.files.load(value, path.parent().unwrap_or(path)))
                .within(path.display())?;
        }
        Ok(case)
    }

    /// The case that [`Self::bytes`] put into a checkpoint, if there is one.
    pub fn stored_in(solver: &Solver, settings: &[String]) -> Result<Option<Self>> {
        let mut texts = str::from_utf8(solver.host_data()).unwrap_or_default().split('\0').map(String::from);
        let (Some(MARK), Some(text)) = (texts.next().as_deref(), texts.next()) else { return Ok(None) };
        let (mut lines, mut files) = (Vec::new(), Files::default());
        while let Some(text) = texts.next() {
            match text.strip_prefix(ATTACHED) {
                Some(name) => drop(files.0.insert(name.into(), texts.next().unwrap_or_default())),
                None => lines.push(text),
            }
        }
        Ok(Some(Self { files, ..Self::parse(text, &[&lines, settings].concat(), "the checkpoint's case")? }))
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
            let driven = table.as_ref().map(drives::keys).unwrap_or_default();
            let ours: Vec<_> =
                OWN_TABLES.into_iter().chain(edges::KEYS).chain(driven.iter().map(String::as_str)).collect();
            for (key, value) in Config::parse_except(text, &ours).within(&source)?.entries() {
                config.set(key, value.clone())?;
            }
            if n == 0 { merged = table? } else { merge(&mut merged, table?) }
        }
        Ok(Self { texts, config, tables: Table::new("", merged), files: Files::default() })
    }

    pub fn bytes(&self) -> Vec<u8> {
        let files: String = self.files.0.iter().map(|(name, text)| format!("\0{ATTACHED}{name}\0{text}")).collect();
        format!("{MARK}\0{}{files}", self.texts.join("\0")).into_bytes()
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

    /// What the formulas of a solver that this case has started may use.
    pub fn definitions(&self, solver: &Solver) -> Result<Definitions<'_>> {
        Ok(Definitions::new(solver, self.table("define")?, &self.files))
    }

    fn bodies(&self, solver: &Solver) -> Result<Bodies> {
        Bodies::read(solver, self.tables.clone().tables("body")?, &self.definitions(solver)?)
    }

    fn drives(&self, solver: &Solver) -> Result<Drives> {
        Drives::read(solver, [self.table("boundary")?, self.table("source")?], &self.definitions(solver)?)
    }

    pub fn course(&self, solver: &Solver) -> Result<Course> {
        Ok(Course { motions: self.bodies(solver)?.motions(solver)?, drives: self.drives(solver)?.changing() })
    }

    /// The table `define`, with each column of a CSV file as its value at time 0.
    fn first_definitions(&self) -> Result<Table> {
        let (mut table, mut first) = (self.table("define")?, toml::Table::new());
        for key in table.keys() {
            let Some(value) = table.take(&key)? else { continue };
            let series = self.files.series(&value).within(table.name(&key))?;
            first.insert(key, series.map_or(value, |series| series.at(0.0).into()));
        }
        Ok(Table::new("define", first))
    }

    /// As [`Self::start`], on all processes. The first makes the whole state, and hands it on through a file in `output`.
    pub fn start_on(&self, world: &World, folder: &Path, output: &Path) -> Result<Solver> {
        let (ranks, file) = (Ranks(world.team.as_deref()), output.join(format!("start.{CHECKPOINT}")));
        if ranks.0.is_none() {
            return self.start(folder);
        }
        ranks.on_first(|| {
            let whole = self.start(folder)?;
            std::fs::create_dir_all(output).within(output.display())?;
            Ok(whole.checkpoint(&file)?)
        })?;
        let solver = world.restart(&file);
        ranks.on_first(|| std::fs::remove_file(&file).within(file.display()))?;
        Ok(solver?)
    }

    /// A solver at time 0. Files are found relative to `folder`.
    pub fn start(&self, folder: &Path) -> Result<Solver> {
        let mut config = self.config.clone();
        edges::apply(&mut config, self.table("grid")?, folder)?;
        let mut solver = Solver::new(&config)?;
        self.bodies(&solver)?.make(&mut solver, folder)?;
        initial::apply(&mut solver, [self.first_definitions()?, self.table("duct")?, self.table("initial")?], folder)?;
        self.drives(&solver)?.start(&mut solver)?;
        for warning in warnings(&solver) {
            // A run goes on even if nobody reads its log.
            drop(writeln!(std::io::stderr(), "warning: {warning}"));
        }
        Ok(solver)
    }
}
