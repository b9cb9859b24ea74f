//! Plane shocks.

use super::*;

/// p, T and the speed behind a shock that runs into fluid at rest, at 1 bar and 300 K.
pub fn behind_shock(material: Material, mach: f64) -> [f64; 3] {
    let ((gamma, _, p_inf), squared) = (material, mach * mach);
    let ratio = (2.0 * gamma * squared - gamma + 1.0) / (gamma + 1.0);
    let squeeze = (gamma + 1.0) * squared / ((gamma - 1.0) * squared + 2.0);
    [
        (1e5 + p_inf) * ratio - p_inf,
        300.0 * ratio / squeeze,
        mach * sound_speed(material, 300.0) * (1.0 - 1.0 / squeeze),
    ]
}

/// R14: the cross flow behind a shock in air, over the speed there. It has run along `axis` for 0.85 `length` cells,
/// which are `aspect` times as long as wide, through noise of 1e-4 in T.
pub fn cross_flow(mach: f64, aspect: f64, length: usize, axis: usize) -> f64 {
    let ([p, t, speed], long) = (behind_shock(AIR, mach), aspect * length as f64 / 20.0);
    let (mut cells, mut upper) = ([20; 2], [1.0; 2]);
    (cells[axis], upper[axis]) = (length, long);
    let case = Case::new(&cells, [AIR, WATER]).with(&format!("grid.upper = {upper:?}"));
    let case = case.bounded(&"xy"[axis..=axis], "open").bounded(&"yx"[axis..=axis], "wall");
    let random = std::cell::RefCell::new(fastrand::Rng::with_seed(0));
    let mut solver = case.start(["alpha1", "p", "T", ["v_x", "v_y"][axis]], |centre| {
        let noise = 1e-4 * 12f64.sqrt() * (random.borrow_mut().f64() - 0.5);
        if centre[axis] < 0.03 * long { [1.0, p, t, speed] } else { [1.0, 1e5, 300.0 * (1.0 + noise), 0.0] }
    });
    solver.step(0.85 * long / (mach * sound_speed(AIR, 300.0))).unwrap();
    largest(solver.field(["v_y", "v_x"][axis]).iter().map(|v| v.abs())) / speed
}
