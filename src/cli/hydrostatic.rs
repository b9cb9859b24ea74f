//! The pressure that holds a fluid at rest on the solver's grid.

use crate::Result;
use rsimex::{Solver, Value};

/// Density changes with pressure so little over a cell that this many rounds reach round-off.
const ROUNDS: usize = 50;

/// Replaces `p` by the balanced pressure. The top cell of each column gives the pressure at the top.
pub fn balance(solver: &Solver, alpha: &[f64], t: &[f64], p: &mut [f64]) -> Result<()> {
    let (config, grid) = (solver.config(), solver.geometry());
    let gravity = if let Some(Value::Reals(gravity)) = config.get("physics.gravity") { &gravity[..] } else { &[] };
    let [axis] = (0..gravity.len()).filter(|&axis| gravity[axis] != 0.0).collect::<Vec<_>>()[..] else {
        return Err("initial.hydrostatic needs physics.gravity along one axis".into());
    };
    let real = |key: &str| if let Some(&Value::Real(value)) = config.get(key) { value } else { f64::NAN };
    let phases = ["phase1", "phase2"].map(|phase| ["gamma", "cv", "p_inf"].map(|key| real(&format!("{phase}.{key}"))));
    let trace = real("scheme.trace");
    let density = |cell: usize, p: f64| {
        let [one, two] = phases.map(|[gamma, cv, p_inf]| (p + p_inf) / ((gamma - 1.0) * cv * t[cell]));
        let share = alpha[cell] + trace * (f64::from(alpha[cell] == 0.0) - f64::from(alpha[cell] == 1.0));
        share * one + (1.0 - share) * two
    };
    let (height, stride) = (grid.cells[axis], grid.cells[..axis].iter().product::<usize>());
    let half_weight = 0.5 * gravity[axis].abs() * (grid.upper[axis] - grid.lower[axis]) / height as f64;
    for bottom in (0..p.len()).filter(|cell| cell / stride % height == 0) {
        let cell_at = |depth: usize| bottom + stride * if gravity[axis] < 0.0 { height - 1 - depth } else { depth };
        let mut above = p[cell_at(0)];
        for cell in (0..height).map(cell_at) {
            p[cell] = (0..ROUNDS).fold(above, |guess, _| above + half_weight * density(cell, guess));
            above = p[cell] + half_weight * density(cell, p[cell]);
        }
    }
    Ok(())
}
