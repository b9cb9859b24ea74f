//! From the tables `define` and `initial` to a solver's state and mask.

use crate::formula::Formula;
use crate::table::{Table, number};
use crate::{AXES, Context, Result, field, hydrostatic, npy, shapes};
use rsimex::{Input, Solver};
use std::collections::BTreeMap;
use std::path::Path;

const SCALARS: [&str; 9] = ["alpha1", "p", "T", "rho1", "rho2", "m1", "m2", "energy", "solid"];
const VECTORS: [&str; 5] = ["v", "w", "v1", "v2", "momentum"];
const MAX_DEFINITIONS: usize = 256;

/// The variables of formulas, and their values in every cell.
struct Scope<'a> {
    names: Vec<String>,
    /// Each has one value, or one per cell.
    values: Vec<Vec<f64>>,
    /// The definitions that are formulas, with their places. Each needs only earlier ones.
    formulas: Vec<(usize, Formula)>,
    cells: &'a [usize],
    /// Whether a shape gives `alpha1` the share of each cell that it fills, and not its value at the centre.
    takes_shares: bool,
    /// What the names of files are relative to.
    folder: &'a Path,
}

impl<'a> Scope<'a> {
    fn new(solver: &Solver, cells: &'a [usize], folder: &'a Path, mut definitions: Table) -> Result<Self> {
        let (grid, takes_shares) =
            (solver.geometry(), solver.config().get("scheme.interface") == Some(&"sharp".into()));
        let mut scope =
            Self { names: Vec::new(), values: Vec::new(), formulas: Vec::new(), cells, takes_shares, folder };
        for (axis, name) in AXES.into_iter().enumerate().take(grid.dims) {
            let spacing = (grid.upper[axis] - grid.lower[axis]) / cells[axis] as f64;
            scope.names.extend([name.into(), format!("d{name}")]);
            scope.values.extend([field(solver, &format!("position_{name}"))?, vec![spacing]]);
        }
        let (first, keys) = (scope.names.len(), definitions.keys());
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
    fn term(&self, table: &mut Table, key: &str) -> Result<Option<Term>> {
        let Some(value) = table.take(key)? else { return Ok(None) };
        let name = table.name(key);
        Ok(Some(match value {
            toml::Value::String(text) if text.to_lowercase().ends_with(".npy") => {
                return Err(format!("{name}: write {{ file = {text:?} }}").into());
            }
            toml::Value::String(text) => Term::Formula(Formula::parse(&text, &self.names).within(name)?),
            toml::Value::Boolean(holds) => Term::Formula(Formula::constant(holds.into())),
            toml::Value::Table(inner) => {
                let mut inner = Table::new(&name, inner);
                let file = inner.required_text("file");
                let path = self.folder.join(inner.finish().and(file)?);
                Term::Array(npy::load(&path, self.cells).within(format_args!("{name}: {}", path.display()))?)
            }
            value => Term::Formula(Formula::constant(number(&value).ok_or_else(|| {
                format!("{name} must be a finite number, a formula in quotes or {{ file = \"name.npy\" }}")
            })?)),
        }))
    }

    fn evaluate(&self, term: Term) -> Vec<f64> {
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
    fn shares(&self, condition: &Formula) -> Vec<f64> {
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
            (0..self.cells.len()).for_each(|axis| variables[2 * axis] += offset[axis] * self.values[2 * axis + 1][0]);
            needed
                .iter()
                .rev()
                .for_each(|(place, formula)| variables[*place] = formula.evaluate(&variables, &mut stack));
            condition.evaluate(&variables, &mut stack).abs() > 0.0
        })
    }

    /// The values of `alpha1`. A formula that gives only 0 and 1 is a shape.
    fn fractions(&self, term: Term) -> Vec<f64> {
        let (formula, values) = (term.formula().filter(|_| self.takes_shares), self.evaluate(term));
        let is_shape = values.len() > 1 && values.iter().all(|&value| value == 0.0 || value == 1.0);
        formula.filter(|_| is_shape).map_or(values, |shape| self.shares(&shape))
    }

    /// Lays the fields of `table` over `fields`, in a region or everywhere.
    fn paint(&self, mut table: Table, region: Option<&Region>, fields: &mut BTreeMap<String, Vec<f64>>) -> Result<()> {
        let components = VECTORS
            .iter()
            .flat_map(|vector| AXES[..self.cells.len()].iter().map(move |axis| format!("{vector}_{axis}")));
        for name in SCALARS.into_iter().map(String::from).chain(components) {
            let Some(term) = self.term(&mut table, &name)? else { continue };
            if region.is_some() && !fields.contains_key(&name) && SCALARS[..8].contains(&&*name) {
                return Err(
                    format!("{} is set, but initial.{name} is not, for the cells outside", table.name(&name)).into()
                );
            }
            let shape = region.and_then(|region| region.shape.as_ref()).filter(|_| name == "alpha1");
            let shares = shape.map(|shape| self.shares(shape));
            let given = if name == "alpha1" { self.fractions(term) } else { self.evaluate(term) };
            let values = fields.entry(name).or_insert_with(|| vec![0.0; self.cells.iter().product()]);
            for (cell, value) in values.iter_mut().enumerate() {
                let is_inside = region.is_none_or(|region| in_cell(&region.at_centres, cell) != 0.0);
                match shares.as_ref().map_or(is_inside.into(), |shares| shares[cell]) {
                    0.0 => {}
                    1.0 => *value = in_cell(&given, cell),
                    share => *value += share * (in_cell(&given, cell) - *value),
                }
            }
        }
        table.finish()
    }
}

enum Term {
    Formula(Formula),
    Array(Vec<f64>),
}

impl Term {
    fn formula(&self) -> Option<Formula> {
        if let Self::Formula(formula) = self { Some(formula.clone()) } else { None }
    }
}

/// The `where` of a region.
struct Region {
    at_centres: Vec<f64>,
    /// Its formula, if cells take shares of it.
    shape: Option<Formula>,
}

fn in_cell(values: &[f64], cell: usize) -> f64 {
    values[cell.min(values.len() - 1)]
}

fn check_condition(values: &[f64], name: &str) -> Result<()> {
    if values.iter().any(|value| value.is_nan()) {
        Err(format!("{name} is not a number in some cells").into())
    } else {
        Ok(())
    }
}

pub fn apply(solver: &mut Solver, definitions: Table, mut initial: Table, folder: &Path) -> Result<()> {
    let grid = solver.geometry();
    let mut scope = Scope::new(solver, &grid.cells[..grid.dims], folder, definitions)?;
    scope.takes_shares = initial.flag("cell_fractions")?.unwrap_or(scope.takes_shares);
    let (regions, is_hydrostatic) = (initial.tables("region")?, initial.flag("hydrostatic")?.unwrap_or(false));
    let mut fields = BTreeMap::new();
    scope.paint(initial, None, &mut fields)?;
    for mut region in regions {
        let name = region.name("where");
        let term = scope.term(&mut region, "where")?.ok_or_else(|| format!("{name} is missing"))?;
        let inside = Region { shape: term.formula().filter(|_| scope.takes_shares), at_centres: scope.evaluate(term) };
        check_condition(&inside.at_centres, &name)?;
        scope.paint(region, Some(&inside), &mut fields)?;
    }
    if let Some(solid) = fields.remove("solid") {
        check_condition(&solid, "initial.solid")?;
        solver
            .set_solid(&solid.iter().map(|&value| i32::from(value != 0.0)).collect::<Vec<_>>(), None)
            .within("initial.solid")?;
    }
    if is_hydrostatic {
        let (Some(mut p), Some(alpha), Some(t)) = (fields.remove("p"), fields.get("alpha1"), fields.get("T")) else {
            return Err("initial.hydrostatic needs alpha1, p and T".into());
        };
        hydrostatic::balance(solver, alpha, t, &mut p)?;
        fields.insert("p".into(), p);
    }
    solver
        .set_state(&fields.iter().map(|(name, values)| Input::new(name, values)).collect::<Vec<_>>())
        .within("initial")
}
