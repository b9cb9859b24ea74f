//! U7: scalars.

use super::*;
use crate::cases::coupled::Sides;

/// A Gaussian drifts, spreads and decays. Returns the L1 error.
pub fn gaussian(cells: usize, diffusivity: f64) -> f64 {
    let exact = |[x, y, _]: [f64; 3], t: f64| {
        let (variance, near) = (0.06f64.powi(2) + 2.0 * diffusivity * t, |way: f64| way - way.round());
        let squared = near(x - 0.5 - t).powi(2) + near(y - 0.5 + 0.6 * t).powi(2);
        0.06f64.powi(2) / variance * (-0.5 * squared / variance - 2.0 * t).exp()
    };
    let case = Case::new(&[cells; 2], [AIR, WATER])
        .with(&format!("scalar.dye = {{ diffusivity = {diffusivity:?}, decay = 2 }}"));
    let mut solver =
        case.start(["alpha1", "p", "T", "v_x", "v_y", "dye"], |at| [0.0, 1e5, 300.0, 1.0, -0.6, exact(at, 0.0)]);
    solver.step(0.2).unwrap();
    l1(&solver.field("dye"), &solver.centres().into_iter().map(|at| exact(at, 0.2)).collect::<Vec<_>>())
}

pub const DYE: &str = "scalar.dye = { phase = 2, diffusivity = 1e-4 }";

/// Dyes the water where `is_dyed`, and takes calls of these `lengths`. Returns the largest error in the balance of the dye, its
/// largest way beyond 0 and 1, and the share of it in cells of air.
pub fn dyed(mut solver: Solver, is_dyed: impl Fn([f64; 3]) -> bool, lengths: &[f64]) -> [f64; 3] {
    let mut fields = solver.conserved();
    fields.push(("dye", solver.centres().into_iter().map(|at| is_dyed(at).into()).collect()));
    solver.load(&fields);
    let (mut worst, first) = ([0f64; 3], solver.count("total_dye"));
    for &length in lengths {
        let before = solver.count("total_dye");
        solver.step(length).unwrap();
        let [dye, mass, alpha] = ["dye", "m2", "alpha1"].map(|name| solver.field(name));
        let in_air: f64 = (0..dye.len()).filter(|&n| alpha[n] > 1.0 - 1e-6).map(|n| dye[n] * mass[n]).sum();
        let lost = before - solver.count("total_dye") - solver.outflow("dye");
        let found =
            [lost.abs() / first, largest(dye.iter().map(|own| (own - 0.5).abs() - 0.5)), in_air / dot(&dye, &mass)];
        worst = [0, 1, 2].map(|n| largest([worst[n], found[n]]));
    }
    worst
}

/// Water that is 2 % heavier leaves its lock, as salt or as a phase. Returns how far its front has come.
pub fn lock_exchange(rows: usize, is_salt: bool) -> f64 {
    let brine = dense(1, [1.02 * TAP[0], TAP_WATER[1], TAP_WATER[2], TAP_WATER[3]]);
    let case = mixture(&[8 * rows, rows], &[0.8, 0.1], [brine, dense(2, TAP_WATER)], "mixture")
        .upright(2)
        .with("scalar.salt.expansion = 0.02");
    let mut solver = case.start(["alpha1", "p", "T", "salt"], |[x, y, _]| {
        let heavy = f64::from(x < 0.4);
        [heavy * f64::from(!is_salt), 1e5 + TAP[0] * GRAVITY * (0.1 - y), ROOM, heavy * f64::from(is_salt)]
    });
    solver.step(4.0).unwrap();
    let floor = &solver.field(if is_salt { "salt" } else { "alpha1" })[..8 * rows];
    let last = floor.iter().rposition(|&share| share > 0.5).unwrap();
    0.1 / rows as f64 * (last as f64 + 0.5 + (floor[last] - 0.5) / (floor[last] - floor[last + 1])) - 0.4
}
