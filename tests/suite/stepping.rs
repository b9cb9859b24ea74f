//! What `step` promises: exact time, safe starts, no trace of a failure, and the same bits on any threads.

use crate::cases::paper::{SHEAR_LAYERS, gresho, kelvin_helmholtz};
use crate::cases::*;
use crate::{METHODS, assert_close, assert_refused};
use rsimex::{ErrorKind, Solver};

fn drifting(options: &str) -> Solver {
    Case::new(&[20], [AIR, WATER]).with(options).start(["alpha1", "p", "T", "v_x"], |[x, ..]| [x, 1e5, 300.0, 2.0])
}

#[test]
fn a_call_takes_as_many_inner_steps_as_it_needs() {
    let mut solver = drifting("");
    let stable = solver.stable_dt().unwrap();
    assert_close(stable, 0.25 * 0.05 / 2.0, 1e-12);
    let mut steps = 0.0;
    for (multiple, expected) in [(1.0, 1.0), (1.01, 2.0), (7.0, 7.0), (0.001, 1.0)] {
        let end = solver.time() + multiple * stable;
        solver.step(multiple * stable).unwrap();
        steps += expected;
        assert_eq!((solver.time(), solver.count("inner_steps")), (end, steps));
    }
    assert_eq!(drifting("scheme.max_dt = 1e-4").stable_dt().unwrap(), 1e-4);
}

#[test]
fn inner_steps_are_equal() {
    let (mut whole, mut parts) = (drifting("scheme.max_dt = 0.001"), drifting("scheme.max_dt = 0.001"));
    whole.step(2f64.powi(-9)).unwrap();
    (0..2).for_each(|_| parts.step(2f64.powi(-10)).unwrap());
    assert_eq!(whole.fingerprint(), parts.fingerprint());
}

#[test]
fn a_wrong_or_empty_step_changes_nothing() {
    let mut solver = drifting("scheme.max_inner_steps = 100");
    let before = solver.fingerprint();
    solver.step(0.0).unwrap();
    for dt in [-1.0, f64::NAN, f64::INFINITY] {
        assert_refused(solver.step(dt), ErrorKind::Argument, &["dt"]);
    }
    for dt in [1.0, 1e308] {
        assert_refused(solver.step(dt), ErrorKind::Argument, &["scheme.max_inner_steps is 100"]);
    }
    assert_eq!(solver.fingerprint(), before);
}

#[test]
fn a_call_that_fails_midway_is_undone_and_the_solver_goes_on() {
    // The dam speeds up, so the call outgrows the limit that it seemed to keep.
    let [mut failing, mut twin] = [(); 2].map(|()| fluids::dam(&[24, 24], "scheme.max_inner_steps = 30"));
    [&mut failing, &mut twin].into_iter().for_each(|solver| solver.step(0.02).unwrap());
    assert_refused(failing.step(0.6), ErrorKind::Numerical, &["undone", "max_inner_steps"]);
    assert_eq!(failing.fingerprint(), twin.fingerprint());
    [&mut failing, &mut twin].into_iter().for_each(|solver| solver.step(0.05).unwrap());
    assert_eq!(failing.fingerprint(), twin.fingerprint());
}

#[test]
fn a_step_that_nothing_can_save_names_the_cell_and_quantity() {
    // The flux of energy overflows, however short the step.
    let case = Case::new(&[8], [AIR, AIR]).with(METHODS[2]);
    let mut solver = case.start(["alpha1", "rho1", "rho2", "T", "v_x"], |_| [0.5, 1e-3, 1e-3, 1e280, 1e140]);
    let before = solver.fingerprint();
    assert_refused(solver.step(solver.stable_dt().unwrap()), ErrorKind::Numerical, &["T is NaN in cell [0]"]);
    assert_eq!(solver.fingerprint(), before);
}

#[test]
fn fluid_at_rest_has_a_finite_step_and_stays_at_rest() {
    for cells in [&[1][..], &[7], &[5, 4], &[3, 1, 4]] {
        let mut solver =
            Case::new(cells, [AIR, WATER]).start(["alpha1", "p", "T"], |[x, ..]| [f64::from(x > 0.5), 1e5, 300.0]);
        let dt = solver.stable_dt().unwrap();
        assert!(dt > 0.0 && dt.is_finite());
        solver.step(3.0 * dt).unwrap();
        assert!(solver.field("v_x").iter().all(|v| v.abs() < 1e-9));
    }
}

#[test]
fn free_fall_is_exact() {
    for method in [METHODS[0], METHODS[2]] {
        let case = Case::new(&[4, 3], [AIR, WATER]).with("physics.gravity = [3, -4]").with(method);
        let mut solver = case.start(["alpha1", "p", "T"], |_| [0.3, 1e5, 300.0]);
        solver.step(0.5).unwrap();
        for (name, expected) in [("v_x", 1.5), ("v_y", -2.0), ("T", 300.0)] {
            assert_close(solver.field(name)[5], expected, 1e-9);
        }
    }
}

#[test]
fn instantaneous_relaxation_is_the_limit_of_fast_relaxation() {
    let [exact, fast] = [(0.0, 0.0), (1e-14, 1e-14)].map(|(tau_pressure, tau_friction)| {
        let case = Case::new(&[3], [(1.4, 1.0, 0.0), (2.0, 1.5, 0.5)]).relaxing(tau_pressure, tau_friction);
        let mut solver = case.start(["alpha1", "rho1", "rho2", "T", "w_x"], |_| [0.3, 2.0, 2.0, 1.0, 0.8]);
        solver.step(0.01).unwrap();
        solver
    });
    assert_eq!(exact.field("w_x")[0], 0.0);
    assert_close(exact.field("p1")[0], exact.field("p2")[0], 1e-14);
    ["alpha1", "T"].into_iter().for_each(|name| assert_close(fast.field(name)[0], exact.field(name)[0], 1e-10));
}

#[test]
fn a_tiny_step_leaves_no_pressure_spike() {
    let starts: [fn() -> Solver; 4] = [
        || gresho(32, 1e-3, (0.0, 0.0), ""),
        || gresho(32, 1e-6, (1e-16, 1e-12), ""),
        || gresho(32, 1e-4, (f64::INFINITY, f64::INFINITY), ""),
        || fluids::dam(&[24, 24], ""),
    ];
    for start in starts {
        for exponent in [1, 2, 3, 4, 5, 6, 8, 12, 16, 300] {
            let (mut solver, mut twin) = (start(), start());
            [&mut solver, &mut twin].into_iter().for_each(|solver| solver.step(0.1).unwrap());
            let (dt, (low, high)) = (solver.stable_dt().unwrap(), bounds(&twin.field("p")));
            let tiny = dt * 10f64.powi(-exponent);
            for (own, twins) in [(tiny, 0.0), (dt - tiny, dt)] {
                solver.step(own).and_then(|()| twin.step(twins)).unwrap();
                let gap = largest(solver.field("p").iter().zip(twin.field("p")).map(|(a, b)| (a - b).abs()));
                assert!(
                    gap < 0.05 * (high - low),
                    "a step of 1e-{exponent} moved p by {} of its range",
                    gap / (high - low)
                );
            }
        }
    }
}

#[test]
fn any_number_of_threads_gives_the_same_bits() {
    let starts: [fn(&str) -> Solver; 5] = [
        |threads| coupled::busy(&[170, 150], &format!("{threads}\n{}", viscous::with_all_physics()[5])),
        |threads| fluids::dam(&[211, 150], threads),
        |threads| kelvin_helmholtz(&[37, 41, 29], SHEAR_LAYERS[0], threads),
        |threads| kelvin_helmholtz(&[200, 130], SHEAR_LAYERS[0], &format!("{threads}\n{}", METHODS[1])),
        |threads| kelvin_helmholtz(&[200, 130], SHEAR_LAYERS[0], &format!("{threads}\n{}", METHODS[2])),
    ];
    for start in starts {
        let [one, others @ ..] = [1, 2, 5].map(|threads| {
            let mut solver = start(&format!("parallel.threads = {threads}"));
            solver.step(4.5 * solver.stable_dt().unwrap()).unwrap();
            solver.fingerprint()
        });
        assert!(others.iter().all(|other| *other == one));
    }
}

#[test]
fn every_instruction_set_gives_the_same_flow() {
    for method in METHODS {
        for cells in [&[27, 22][..], &[9, 14, 5]] {
            let [best, others @ ..] = ["auto", "avx2", "baseline"].map(|simd| {
                let mut solver =
                    kelvin_helmholtz(cells, SHEAR_LAYERS[0], &format!("{method}\nparallel.simd = {simd:?}"));
                solver.step(0.1).unwrap();
                solver.field("v1_y")
            });
            assert!(others.iter().all(|other| relative_gap(other, &best) < 1e-8), "{method} {cells:?}");
        }
    }
}

#[test]
fn iterations_do_not_grow_with_the_grid_in_air_and_water() {
    let [coarse, fine] = [32, 256].map(|n| {
        let mut solver = fluids::dam(&[n, n], "");
        (0..10).for_each(|_| solver.step(solver.stable_dt().unwrap()).unwrap());
        solver.iterations_per_solve()
    });
    assert!(fine < coarse + 3.0 && fine < 14.0, "{coarse} {fine}");
}
