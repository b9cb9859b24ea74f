//! The variables of a case's formulas: the coordinates, and the table `define`.

use crate::formula::Formula;
use crate::table::{Table, number};
use crate::{AXES, Context, Result, edges, field, npy, shapes};
use rsimex::Solver;
use std::path::Path;

const MAX_DEFINITIONS: usize = 256;

/// The variables of formulas, and their values in every cell.
pub struct Scope<'a> {
    names: Vec<String>,
    /// Each has one value, or one per cell.
    values: Vec<Vec<f64>>,
    /// The definitions that are formulas, with their places. Each needs only earlier ones.
    formulas: Vec<(usize, Formula)>,
    pub cells: &'a [usize],
    /// The volume within a radius grows with this power of it. It is 1 on a Cartesian grid.
    radial_power: i32,
    /// Whether a shape gives `alpha1` the share of each cell that it fills, and not its value at the centre.
    pub takes_shares: bool,
    /// What the names of files are relative to.
    folder: &'a Path,
}

impl<'a> Scope<'a> {
    pub fn new(solver: &Solver, cells: &'a [usize], folder: &'a Path, mut definitions: Table) -> Result<Self> {
        let (grid, takes_shares) =
            (solver.geometry(), solver.config().get("scheme.interface") == Some(&"sharp".into()));
        let is = |geometry: &str| i32::from(solver.config().get("grid.geometry") == Some(&geometry.into()));
        let radial_power = 1 + is("axisymmetric") + 2 * is("spherical");
        let mut scope = Self {
            names: Vec::new(),
            values: Vec::new(),
            formulas: Vec::new(),
            cells,
            radial_power,
            takes_shares,
            folder,
        };
        for (axis, name) in AXES.into_iter().enumerate().take(grid.dims) {
            let mut widths = field(solver, &format!("width_{name}"))?;
            if solver.config().get(edges::KEYS[axis]).is_none() {
                widths = vec![widths[0]];
            }
            scope.names.extend([name.into(), format!("d{name}")]);
            scope.values.extend([field(solver, &format!("position_{name}"))?, widths]);
        }
        let keys = definitions.keys();
        if !keys.iter().any(|key| key.eq_ignore_ascii_case("t")) {
            scope.names.push("t".into());
            scope.values.push(vec![0.0]);
        }
        let first = scope.names.len();
        if keys.len() > MAX_DEFINITIONS {
            return Err(format!("define may have at most {MAX_DEFINITIONS} keys").into());
        }
        if let Some(key) = keys
            .iter()
            .find(|key| !Formula::allows(key) || scope.names.iter().any(|name| name.eq_ignore_ascii_case(key)))
        {
            return Err(format!("{} is taken, or is no name of letters, digits and _", definitions.name(key)).into());
        }
        scope.names.extend(keys.iter().cloned());
        scope.values.resize(scope.names.len(), Vec::new());
        let mut pending = Vec::new();
        for (place, key) in (first..).zip(&keys) {
            pending.extend(scope.term(&mut definitions, key)?.map(|term| (place, term)));
        }
        while let Some((stuck, _)) = pending.first() {
            let is_ready = |term: &Term| match term {
                Term::Formula(formula) => formula.variables().all(|place| !scope.values[place].is_empty()),
                Term::Array(_) => true,
            };
            let circular = || format!("define.{} depends on a definition that refers to itself", scope.names[*stuck]);
            let next = pending.iter().position(|(_, term)| is_ready(term)).ok_or_else(circular)?;
            let (place, term) = pending.remove(next);
            scope.formulas.extend(term.formula().map(|formula| (place, formula)));
            scope.values[place] = scope.evaluate(term);
        }
        Ok(scope)
    }

    /// A number, a formula, or `{ file = "name.npy" }`.
    pub fn term(&self, table: &mut Table, key: &str) -> Result<Option<Term>> {
        let Some(value) = table.take(key)? else { return Ok(None) };
        let name = table.name(key);
        if let Some(path) = table.file(key, &value)?.map(|file| self.folder.join(file)) {
            let values = npy::load(&path, self.cells).within(format_args!("{name}: {}", path.display()))?;
            return Ok(Some(Term::Array(values)));
        }
        Ok(Some(match value {
            toml::Value::String(text) => Term::Formula(Formula::parse(&text, &self.names).within(name)?),
            toml::Value::Boolean(holds) => Term::Formula(Formula::constant(holds.into())),
            value => Term::Formula(Formula::constant(number(&value).ok_or_else(|| {
                format!("{name} must be a finite number, a formula in quotes or {{ file = \"name.npy\" }}")
            })?)),
        }))
    }

    pub fn evaluate(&self, term: Term) -> Vec<f64> {
        let formula = match term {
            Term::Array(values) => return values,
            Term::Formula(formula) => formula,
        };
        let mut used: Vec<_> = formula.variables().collect();
        used.sort_unstable();
        used.dedup();
        let (mut variables, mut stack) = (vec![0.0; self.names.len()], Vec::new());
        let count = used.iter().map(|&place| self.values[place].len()).max().unwrap_or(1);
        let at = |cell: usize| {
            used.iter().for_each(|&place| variables[place] = in_cell(&self.values[place], cell));
            formula.evaluate(&variables, &mut stack)
        };
        (0..count).map(at).collect()
    }

    /// The share of each cell in which `condition` is not 0.
    pub fn shares(&self, condition: &Formula) -> Vec<f64> {
        let mut is_used = vec![false; self.names.len()];
        condition.variables().for_each(|place| is_used[place] = true);
        let mut needed = Vec::new();
        for (place, formula) in self.formulas.iter().rev() {
            if is_used[*place] && self.values[*place].len() > 1 {
                formula.variables().for_each(|place| is_used[place] = true);
                needed.push((*place, formula));
            }
        }
        let used: Vec<_> = (0..is_used.len()).filter(|&place| is_used[place]).collect();
        let (mut variables, mut stack) = (vec![0.0; self.names.len()], Vec::new());
        shapes::shares(self.cells, |cell, offset| {
            used.iter().for_each(|&place| variables[place] = in_cell(&self.values[place], cell));
            // The first variables are x, dx, y, dy and so on.
            for axis in 0..self.cells.len() {
                let [centre, width] = [0, 1].map(|n| in_cell(&self.values[2 * axis + n], cell));
                variables[2 * axis] = centre + offset[axis] * width;
                if axis + 1 == self.cells.len() && self.radial_power > 1 {
                    // Shares are of the volume.
                    let [inner, outer] = [-0.5, 0.5].map(|end| (centre + end * width).max(0.0).powi(self.radial_power));
                    variables[2 * axis] =
                        (inner + (0.5 + offset[axis]) * (outer - inner)).powf(1.0 / f64::from(self.radial_power));
                }
            }
            needed
                .iter()
                .rev()
                .for_each(|(place, formula)| variables[*place] = formula.evaluate(&variables, &mut stack));
            condition.evaluate(&variables, &mut stack).abs() > 0.0
        })
    }
}

pub enum Term {
    Formula(Formula),
    Array(Vec<f64>),
}

impl Term {
    pub fn formula(&self) -> Option<Formula> {
        if let Self::Formula(formula) = self { Some(formula.clone()) } else { None }
    }
}

pub fn in_cell(values: &[f64], cell: usize) -> f64 {
    values[cell.min(values.len() - 1)]
}
