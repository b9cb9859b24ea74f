//! R12: Ransom's faucet.

use super::*;

/// Water falls at 10 m/s into the top of a pipe of 12 m, through air at rest, and is followed until `time`.
pub fn faucet(cells: usize, time: f64, options: &str) -> Solver {
    let case = Case::new(&[cells], [AIR, WATER]).relaxing(0.0, f64::INFINITY).with(
        "grid.upper = [12]
         physics.gravity = [9.81]
         physics.reference_p = 1e5
         physics.reference_T = 300
         boundary.x_low = { kind = 'inflow', v1 = [0], v2 = [10], alpha1 = 0.2, T = 300 }
         boundary.x_high = { kind = 'outlet', p = 1e5, alpha1 = 1, T = 300 }",
    );
    let mut solver = case.with(options).start(["alpha1", "p", "T", "v1_x", "v2_x"], |_| [0.2, 1e5, 300.0, 0.0, 10.0]);
    solver.step(time).unwrap();
    solver
}

/// α of water that falls freely.
pub fn exact_faucet(solver: &Solver) -> Vec<f64> {
    let front = solver.time() * (10.0 + 0.5 * GRAVITY * solver.time());
    let alpha = |x: f64| if x < front { 1.0 - 8.0 / (100.0 + 2.0 * GRAVITY * x).sqrt() } else { 0.2 };
    solver.centres().iter().map(|&[x, ..]| alpha(x)).collect()
}
