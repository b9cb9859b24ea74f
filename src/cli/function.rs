//! A formula of the place and the time, or a column of a CSV file, with the definitions that it needs.

use crate::formula::Formula;
use crate::series::{Files, Series};
use crate::table::{Table, number};
use crate::{AXES, Context, Result};
use rsimex::Solver;
use std::rc::Rc;

#[derive(Clone)]
enum Rule {
    Formula(Formula),
    Series(Rc<Series>),
}

impl Rule {
    fn variables(&self) -> Vec<usize> {
        match self {
            Self::Formula(formula) => formula.variables().collect(),
            Self::Series(_) => vec![TIME],
        }
    }

    fn evaluate(&self, variables: &[f64], stack: &mut Vec<f64>) -> f64 {
        match self {
            Self::Formula(formula) => formula.evaluate(variables, stack),
            Self::Series(series) => series.at(variables[TIME]),
        }
    }
}

#[derive(Clone)]
pub struct Function {
    /// x, y, z and t, the mean widths, and the definitions.
    variables: Vec<f64>,
    /// The definitions that it needs, with their places. Each needs only earlier ones.
    steps: Vec<(usize, Rule)>,
    formula: Rule,
    stack: Vec<f64>,
}

const TIME: usize = 3;

/// What a [`Function`] may use.
pub struct Definitions<'a> {
    names: Vec<String>,
    widths: [f64; 3],
    table: Table,
    files: &'a Files,
}

impl<'a> Definitions<'a> {
    pub fn new(solver: &Solver, table: Table, files: &'a Files) -> Self {
        let grid = solver.geometry();
        // A name that no formula can spell stands in for what is absent.
        let axis = |prefix: &str, n: usize| if n < grid.dims { format!("{prefix}{}", AXES[n]) } else { String::new() };
        let time = if table.keys().iter().any(|key| key.eq_ignore_ascii_case("t")) { "" } else { "t" };
        let own = [axis("", 0), axis("", 1), axis("", 2), time.into(), axis("d", 0), axis("d", 1), axis("d", 2)];
        let widths = [0, 1, 2].map(|n| (grid.upper[n] - grid.lower[n]) / grid.cells[n] as f64);
        Self { names: own.into_iter().chain(table.keys()).collect(), widths, table, files }
    }

    fn formula(&self, value: &toml::Value) -> Result<Rule> {
        const WANTED: &str =
            "it must be a finite number, a formula in quotes or { file = \"name.csv\", column = \"title\" }";
        if let Some(series) = self.files.series(value)? {
            return Ok(Rule::Series(series.into()));
        }
        Ok(Rule::Formula(match value {
            toml::Value::String(text) => Formula::parse(text, &self.names)?,
            toml::Value::Boolean(holds) => Formula::constant((*holds).into()),
            value => Formula::constant(number(value).ok_or(WANTED)?),
        }))
    }

    pub fn function(&self, value: &toml::Value) -> Result<Function> {
        let (formula, mut steps) = (self.formula(value)?, Vec::new());
        self.gather(&formula, &mut steps, 0)?;
        let mut variables = vec![0.0; self.names.len()];
        variables[TIME + 1..][..3].copy_from_slice(&self.widths);
        Ok(Function { variables, steps, formula, stack: Vec::new() })
    }

    fn gather(&self, formula: &Rule, steps: &mut Vec<(usize, Rule)>, depth: usize) -> Result<()> {
        for place in formula.variables().into_iter().filter(|&place| place > TIME + 3) {
            let name = &self.names[place];
            if depth > self.names.len() {
                return Err(format!("define.{name} depends on a definition that refers to itself").into());
            }
            if let Some(value) = self.table.clone().take(name)?.filter(|_| steps.iter().all(|(done, _)| *done != place))
            {
                let needed = self.formula(&value).within(format_args!("define.{name}"))?;
                self.gather(&needed, steps, depth + 1)?;
                steps.push((place, needed));
            }
        }
        Ok(())
    }
}

impl Function {
    fn reads(&self, places: std::ops::Range<usize>) -> bool {
        let formulas = self.steps.iter().map(|(_, formula)| formula).chain([&self.formula]);
        formulas.flat_map(Rule::variables).any(|place| places.contains(&place))
    }

    pub fn reads_time(&self) -> bool {
        self.reads(TIME..TIME + 1)
    }

    pub fn reads_place(&self) -> bool {
        self.reads(0..TIME)
    }

    pub fn at(&mut self, [x, y, z]: [f64; 3], time: f64) -> f64 {
        self.variables[..=TIME].copy_from_slice(&[x, y, z, time]);
        for (place, formula) in &self.steps {
            self.variables[*place] = formula.evaluate(&self.variables, &mut self.stack);
        }
        self.formula.evaluate(&self.variables, &mut self.stack)
    }
}
