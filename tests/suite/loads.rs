//! The pressure and the loads on moving bodies, however a host divides time.

use crate::cases::bodies::*;
use crate::cases::coupled::bytes_of;
use crate::cases::*;
use rsimex::{Solver, When};
use std::f64::consts::TAU;

#[test]
fn short_calls_make_no_spikes_on_a_towed_cylinder() {
    let case = Case::named(&[72, 48], ["air", "water"]).with("grid.upper = [1.5, 1]\nphase2.viscosity = 0.25");
    let mut solver = case.create().unwrap();
    solver.polygon(&circle([0.5, 0.503], 0.125, 200));
    solver.fill(&[("alpha1", 0.0), ("p", 1e5), ("T", 300.0)]);
    solver.put(When::Now, &[("velocity", &[1.0, 0.0])]);
    solver.advance_to(0.5).unwrap();
    let start = bytes_of(&solver);
    let drags = [5, 50, 500].map(|calls_per_cell| {
        let (mut solver, mut drags) = (Solver::restart_from_buffer(&start).unwrap(), Vec::new());
        for _ in 0..2 * calls_per_cell {
            solver.step(1.0 / 48.0 / f64::from(calls_per_cell)).unwrap();
            // In potential flow, Cp lies between −3 and 1.
            let p = solver.wet("p");
            let [low, high] = <[f64; 2]>::from(bounds(&p)).map(|end| (end - mean(&p)) / (0.5 * 996.6));
            assert!(low > -4.0 && high < 2.0, "{low} to {high} with {calls_per_cell} calls");
            drags.push(solver.of_body("force")[0]);
        }
        mean(&drags)
    });
    assert!(spread(&drags, drags[0]) < 0.1 * drags[0].abs(), "{drags:?}");
}

#[test]
fn a_heaving_foil_has_a_smooth_lift() {
    let case = Case::named(&[96, 64], ["air", "water"]).bounded("y", "wall").with(
        "grid.lower = [-1.2, -1]\ngrid.upper = [1.8, 1]
         boundary.x_low = { kind = 'inflow', v = [1, 0], alpha1 = 0, T = 300 }
         boundary.x_high = { kind = 'outlet', p = 1e6 }",
    );
    let naca_0010 = (0..300).map(|n| TAU * f64::from(n) / 300.0).flat_map(|angle| {
        let x = 0.5 + 0.5 * angle.cos();
        let half = 0.5 * (0.2969 * x.sqrt() - 0.126 * x - 0.3516 * x * x + 0.2843 * x.powi(3) - 0.1036 * x.powi(4));
        [x - 0.497, half.copysign(angle.sin()) + 0.004]
    });
    let mut solver = case.create().unwrap();
    solver.polygon(&naca_0010.collect::<Vec<_>>());
    solver.fill(&[("alpha1", 0.0), ("p", 1e6), ("T", 300.0), ("v_x", 1.0)]);
    let lifts = (1..=600).map(|n| TAU * f64::from(n) / 400.0).map(|phase| {
        let (place, velocity) = ([0.0, 0.05 * (phase.cos() - 1.0)], [0.0, -0.5 * phase.sin()]);
        solver.put(When::EndOfStep, &[("translation", &place), ("velocity", &velocity)]);
        solver.advance_to(phase / 10.0).unwrap();
        ["force", "end_force"].map(|load| solver.of_body(load)[1])
    });
    let lifts: Vec<_> = lifts.collect();
    for load in 0..2 {
        let history: Vec<_> = lifts[200..].iter().map(|both| both[load]).collect();
        let (roughness, (low, high)) =
            (largest(history.windows(3).map(|f| (f[0] - 2.0 * f[1] + f[2]).abs())), bounds(&history));
        assert!(roughness < 0.05 * 0.5 * (high - low), "{roughness} of {low} to {high}");
    }
}
