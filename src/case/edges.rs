//! The edges of the cells.

use rsimex::{Solver, Value};

pub const KEYS: [&str; 3] = ["grid.edges_x", "grid.edges_y", "grid.edges_z"];

/// Those of a solver along one axis.
pub fn of(solver: &Solver, axis: usize) -> Vec<f64> {
    if let Some(Value::Reals(edges)) = solver.config().get(KEYS[axis]) {
        return edges.clone();
    }
    let grid = solver.geometry();
    let spacing = (grid.upper[axis] - grid.lower[axis]) / grid.cells[axis] as f64;
    (0..=grid.cells[axis]).map(|face| grid.lower[axis] + face as f64 * spacing).collect()
}
