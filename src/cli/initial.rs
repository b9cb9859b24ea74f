//! From the tables `duct` and `initial` to a solver's duct, mask and state.

use crate::formula::Formula;
use crate::scope::{Scope, Term, in_cell};
use crate::table::Table;
use crate::{AXES, Context, Result, hydrostatic};
use rsimex::{Input, Solver, When};
use std::collections::BTreeMap;
use std::path::Path;

const SCALARS: [&str; 9] = ["alpha1", "p", "T", "rho1", "rho2", "m1", "m2", "energy", "solid"];
const VECTORS: [&str; 5] = ["v", "w", "v1", "v2", "momentum"];
const DUCT: [&str; 6] = ["section", "diameter", "friction_factor", "roughness", "loss", "gravity_x"];

impl Scope<'_> {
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

/// The `where` of a region.
struct Region {
    at_centres: Vec<f64>,
    /// Its formula, if cells take shares of it.
    shape: Option<Formula>,
}

fn check_condition(values: &[f64], name: &str) -> Result<()> {
    if values.iter().any(|value| value.is_nan()) {
        Err(format!("{name} is not a number in some cells").into())
    } else {
        Ok(())
    }
}

fn inputs(fields: &BTreeMap<String, Vec<f64>>) -> Vec<Input<'_>> {
    fields.iter().map(|(name, values)| Input::new(name, values)).collect()
}

/// Returns the properties that it has set.
fn lay_duct(solver: &mut Solver, scope: &Scope, mut table: Table) -> Result<BTreeMap<String, Vec<f64>>> {
    let mut properties = BTreeMap::new();
    for name in DUCT {
        let Some(values) = scope.term(&mut table, name)?.map(|term| scope.evaluate(term)) else { continue };
        properties.insert(name.into(), (0..scope.cells.iter().product()).map(|cell| in_cell(&values, cell)).collect());
    }
    table.finish()?;
    if !properties.is_empty() {
        solver.set_duct(When::Now, &inputs(&properties)).within("duct")?;
    }
    Ok(properties)
}

pub fn apply(solver: &mut Solver, [definitions, duct, mut initial]: [Table; 3], folder: &Path) -> Result<()> {
    let grid = solver.geometry();
    let mut scope = Scope::new(solver, &grid.cells[..grid.dims], folder, definitions)?;
    scope.takes_shares = initial.flag("cell_fractions")?.unwrap_or(scope.takes_shares);
    let (regions, is_hydrostatic) = (initial.tables("region")?, initial.flag("hydrostatic")?.unwrap_or(false));
    let (duct, mut fields) = (lay_duct(solver, &scope, duct)?, BTreeMap::new());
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
        hydrostatic::balance(solver, duct.get("gravity_x").map(Vec::as_slice), [alpha, t], &mut p)?;
        fields.insert("p".into(), p);
    }
    solver.set_state(&inputs(&fields)).within("initial")
}
