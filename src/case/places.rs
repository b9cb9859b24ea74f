//! The faces of a side, or the cells, that this process holds.

use crate::formula::Function;
use crate::{AXES, Result, field};
use rsimex::Solver;

/// One value for each face of a `side`, or without one for each cell.
pub fn values(solver: &Solver, side: Option<&str>, name: &str) -> Result<Vec<f64>> {
    let Some(side) = side else { return field(solver, name) };
    let mut values = vec![0.0; solver.boundary_size(side)?];
    solver.get_boundary(side, name, &mut values, None)?;
    Ok(values)
}

/// Their centres.
pub fn centres(solver: &Solver, side: Option<&str>) -> Result<Vec<[f64; 3]>> {
    let axes = AXES[..solver.geometry().dims].iter().map(|axis| values(solver, side, &format!("position_{axis}")));
    let axes = axes.collect::<Result<Vec<_>>>()?;
    Ok((0..axes[0].len()).map(|n| [0, 1, 2].map(|axis| axes.get(axis).map_or(0.0, |along| along[n]))).collect())
}

/// The numbers of the `places` at which a `condition` is not 0. Without one, those are all.
pub fn chosen(places: &[[f64; 3]], condition: Option<Function>) -> Result<Vec<usize>> {
    let Some(mut condition) = condition else { return Ok((0..places.len()).collect()) };
    let truths: Vec<_> = places.iter().map(|&place| condition.at(place, 0.0)).collect();
    match truths.iter().position(|truth| truth.is_nan()) {
        _ if condition.reads_time() => Err("it cannot depend on t".into()),
        Some(n) => Err(format!("it is not a number at {:?}", places[n]).into()),
        None => Ok((0..places.len()).filter(|&n| truths[n] != 0.0).collect()),
    }
}
