//! A formula of the place and the time, with the definitions that it needs.

use crate::formula::Formula;
use crate::table::{Table, number};
use crate::{AXES, Context, Result};
use rsimex::Solver;

#[derive(Clone)]
pub struct Function {
    /// x, y, z and t, the mean widths, and the definitions.
    variables: Vec<f64>,
    /// The definitions that it needs, with their places. Each needs only earlier ones.
    steps: Vec<(usize, Formula)>,
    formula: Formula,
    stack: Vec<f64>,
}

const TIME: usize = 3;

/// What a [`Function`] may use.
pub struct Definitions {
    names: Vec<String>,
    widths: [f64; 3],
    table: Table,
}

impl Definitions {
    pub fn new(solver: &Solver, table: Table) -> Self {
        let grid = solver.geometry();
        // A name that no formula can spell stands in for what is absent.
        let axis = |prefix: &str, n: usize| if n < grid.dims { format!("{prefix}{}", AXES[n]) } else { String::new() };
        let time = if table.keys().iter().any(|key| key.eq_ignore_ascii_case("t")) { "" } else { "t" };
        let own = [axis("", 0), axis("", 1), axis("", 2), time.into(), axis("d", 0), axis("d", 1), axis("d", 2)];
        let widths = [0, 1, 2].map(|n| (grid.upper[n] - grid.lower[n]) / grid.cells[n] as f64);
        Self { names: own.into_iter().chain(table.keys()).collect(), widths, table }
    }

    fn formula(&self, value: &toml::Value) -> Result<Formula> {
        match value {
            toml::Value::String(text) => Formula::parse(text, &self.names),
            toml::Value::Boolean(holds) => Ok(Formula::constant((*holds).into())),
            value => Ok(Formula::constant(number(value).ok_or("it must be a finite number or a formula in quotes")?)),
        }
    }

    pub fn function(&self, value: &toml::Value) -> Result<Function> {
        let (formula, mut steps) = (self.formula(value)?, Vec::new());
        self.gather(&formula, &mut steps, 0)?;
        let mut variables = vec![0.0; self.names.len()];
        variables[TIME + 1..][..3].copy_from_slice(&self.widths);
        Ok(Function { variables, steps, formula, stack: Vec::new() })
    }

    fn gather(&self, formula: &Formula, steps: &mut Vec<(usize, Formula)>, depth: usize) -> Result<()> {
        for place in formula.variables().filter(|&place| place > TIME + 3) {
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
        formulas.flat_map(Formula::variables).any(|place| places.contains(&place))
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
