//! Waves that must neither gain energy nor lose much of it: on a sharp surface, and of sound.

use crate::cases::capillary::top_speed;
use crate::cases::coupled::{Sides, tabulate};
use crate::cases::fluids::settle;
use crate::cases::sharp::SHARP;
use crate::cases::*;
use rsimex::{Solver, When};
use std::f64::consts::PI;

/// Water under air, with gravity along the last axis. Its surface has that `height` over each x.
fn pool(cells: &[usize], options: &str, height: impl Fn(f64) -> f64) -> Solver {
    let (up, gravity) = (cells.len() - 1, &[0.0, 0.0, -GRAVITY][3 - cells.len()..]);
    let case = Case::named(cells, ["air", "water"]).bounded(&"xyz"[..=up], "wall").with(SHARP);
    let alpha = |at: [f64; 3]| (0.5 + cells[up] as f64 * (at[up] - height(at[0]))).clamp(0.0, 1.0);
    let mut solver = case
        .with(&format!("physics.gravity = {gravity:?}\n{options}"))
        .start(["alpha1", "p", "T"], |at| [alpha(at), 1e5, 300.0]);
    settle(&mut solver, up);
    solver
}

/// Those of its motion and of its surface, per volume.
fn wave_energy(solver: &Solver) -> f64 {
    let (columns, alpha, rho) = (solver.geometry().cells[0], solver.field("alpha1"), solver.field("rho"));
    let depths: Vec<_> =
        (0..columns).map(|i| mean(&alpha.iter().skip(i).step_by(columns).copied().collect::<Vec<_>>())).collect();
    let variance = mean(&depths.iter().map(|depth| (depth - mean(&depths)).powi(2)).collect::<Vec<_>>());
    let squares =
        |axis: &&str| dot(&rho, &solver.field(&format!("v_{axis}")).iter().map(|v| v * v).collect::<Vec<_>>());
    0.5 * (995.4 * GRAVITY * variance
        + AXES[..solver.geometry().dims].iter().map(squares).sum::<f64>() / rho.len() as f64)
}

#[test]
fn a_wave_gains_no_energy_at_any_level_in_a_hundred_periods() {
    // A period is 1.18 s. The first levels lie on a row of faces, and the last in the middle of a row of cells.
    let flat = [(0.5, 1e-3), (0.5, 1e-2), (0.5005, 1e-4), (0.51, 3e-2), (0.52, 1e-3)].map(|wave| (&[24, 24][..], wave));
    for (cells, (level, height)) in flat.into_iter().chain([(&[24, 2, 24][..], (0.5, 1e-3))]) {
        let mut solver = pool(cells, "", |x| level + height * (PI * x).cos());
        let first = wave_energy(&solver);
        for time in (1..=12).map(|n| 10.0 * f64::from(n)) {
            solver.advance_to(time).unwrap();
            let kept = wave_energy(&solver) / first;
            assert!(
                kept < 1.02 && (kept > 0.7 || time > 50.0 || height > 0.01),
                "{kept} after {time} s at {level} + {height}"
            );
        }
    }
}

#[test]
fn still_water_stays_still_at_an_outlet() {
    for level in [0.5, 0.513, 0.549] {
        let mut solver = pool(
            &[13, 20],
            "boundary.x_high = 'outlet'\nboundary.y_high = { kind = 'outlet', p = 1e5, alpha1 = 1, T = 300 }",
            |_| level,
        );
        let exact = |[_, y, _]: [f64; 3]| {
            let weight = 1.1616 * (1.0 - y.max(level)) + 996.556 * (level - y).max(0.0);
            [1e5 + GRAVITY * weight, (0.5 + 20.0 * (y - level)).clamp(0.0, 1.0), 300.0]
        };
        tabulate(["p", "alpha1", "T"], &solver.face_centres("x_high"), exact, |values| {
            solver.set_boundary("x_high", When::Now, values)
        });
        solver.step(4.0).unwrap();
        let water = solver.field("v_x").into_iter().zip(solver.field("alpha1")).filter(|&(_, alpha)| alpha < 0.99);
        assert!(largest(water.map(|(v, _)| v.abs())) < 0.005, "{} at {level}", top_speed(&solver));
    }
}

#[test]
fn a_drop_in_free_fall_feels_no_weight() {
    let case = Case::named(&[20, 20], ["water", "air"]).with(SHARP).with("physics.gravity = [0, -9.81]");
    let mut solver = capillary::at_rest(&case, 1e5, sharp::ball(&[0.5, 0.5], 0.25));
    viscous::advance(&mut solver, 1e-3, 10);
    assert!(
        bodies::spread(&solver.field("v_y"), -1e-3 * GRAVITY) < 1e-6 * GRAVITY,
        "{:?}",
        bounds(&solver.field("v_y"))
    );
}

#[test]
fn smooth_sound_converges_at_second_order() {
    let bump = |x: f64| (-(x / 0.1).powi(2)).exp();
    let [coarse, fine] = [200, 400].map(|cells| {
        let case = Case::new(&[cells], [AIR, WATER]).bounded("x", "wall").with("scheme.acoustic_cfl = 0.8");
        let mut solver = case.start(["alpha1", "p", "T"], |[x, ..]| {
            [1.0, 1e5 + 10.0 * bump(x), 300.0 * (1.0 + 1e-4 * bump(x)).powf(2.0 / 7.0)]
        });
        solver.step(0.55 / solver.field("sound_speed")[cells - 1]).unwrap();
        let exact: Vec<_> = solver.centres().into_iter().map(|[x, ..]| 1e5 + 5.0 * bump(x - 0.55)).collect();
        relative_gap(&solver.field("p"), &exact) * 1e5 / 5.0
    });
    assert!(fine < 0.005 && coarse / fine > 3.3, "{coarse} {fine}");
}
