//! U4 and U6: flows in which a model must hold back.

use super::*;
use crate::cases::sharp::{SHARP, filled};
use std::f64::consts::{PI, TAU};

/// U4: a wave of 0.1 m and 2 m on water of 1 m, to second order. Returns, for each period, its amplitude and the mean eddy
/// viscosity of the water over the fluid's own.
pub fn wave(periods: usize, options: &str) -> Vec<[f64; 2]> {
    let (number, amplitude) = (PI, 0.05);
    let (pace, period) = ((GRAVITY * number * number.tanh()).sqrt(), 2.0 / 1.78586);
    let surface =
        |x: f64| 1.0 + amplitude * (number * x).cos() + 0.51 * number * amplitude.powi(2) * (2.0 * number * x).cos();
    let case = viscous_box(&[40, 78], &[2.0, 1.3]).upright(2).bounded("x", "periodic").with(SHARP).with(options);
    let mut solver = case.create().unwrap();
    let state = |at @ [x, y, _]: [f64; 3]| {
        let alpha = filled(at, &[0.05, 1.0 / 60.0], |[x, y, _]| surface(x) - y);
        let (speed, depth) = if alpha < 0.99 {
            (amplitude * pace / number.sinh(), y)
        } else {
            (-amplitude * pace / (0.3 * number).sinh(), y - 1.3)
        };
        let (along, up) = ((number * depth).cosh() * (number * x).cos(), (number * depth).sinh() * (number * x).sin());
        [alpha, 1e5 + TAP[0] * GRAVITY * (surface(x) - y).max(0.0), ROOM, speed * along, speed * up, 1e-5, 1.0]
    };
    let count = if options == SST { 7 } else { 5 };
    coupled::tabulate(["alpha1", "p", "T", "v_x", "v_y", "k", "omega"], &solver.centres(), state, |fields| {
        solver.set_state(&fields[..count])
    });
    let after_period = |_| {
        solver.step(period).unwrap();
        let (alpha, centres) = (solver.field("alpha1"), solver.centres());
        let part = |shift: f64| {
            alpha.iter().zip(&centres).map(|(alpha, [x, ..])| alpha * (number * x + shift).cos()).sum::<f64>()
        };
        let eddies = if options == SST { mean(&solver.field("eddy_viscosity")[..40 * 54]) / 1e-3 } else { 0.0 };
        [part(0.0).hypot(part(0.25 * TAU)) / (20.0 * 60.0), eddies]
    };
    (0..periods).map(after_period).collect()
}

/// U6: an eighth of the vortex of Taylor and Green at Re = 1600, with so many cells over half its period. Returns the rate at which
/// it loses its kinetic energy, every quarter of a unit of time.
pub fn vortex(cells: usize, options: &str) -> Vec<f64> {
    let case = viscous_box(&[cells; 3], &[PI; 3]).bounded("xyz", "wall").with(options);
    let mut solver = case.with(&format!("phase2.viscosity = {:?}", TAP[0] / 1600.0)).start(
        ["alpha1", "p", "T", "v_x", "v_y"],
        |[x, y, z]| {
            let p = TAP[0] / 16.0 * ((2.0 * x).cos() + (2.0 * y).cos()) * ((2.0 * z).cos() + 2.0);
            [0.0, 1e5 + p, ROOM, x.sin() * y.cos() * z.cos(), -x.cos() * y.sin() * z.cos()]
        },
    );
    let energy = |call: i32| {
        solver.advance_to(0.25 * f64::from(call)).unwrap();
        ["v_x", "v_y", "v_z"]
            .map(|name| solver.field(name))
            .iter()
            .map(|v| 0.5 * dot(v, v) / v.len() as f64)
            .sum::<f64>()
    };
    (0..=56).map(energy).collect::<Vec<_>>().windows(2).map(|pair| 4.0 * (pair[0] - pair[1])).collect()
}
