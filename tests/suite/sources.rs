//! Volume sources.

use crate::cases::coupled::*;
use crate::cases::*;
use crate::{assert_close, assert_refused};
use rsimex::{ErrorKind, Input, Solver, When};

fn uniform(solver: &mut Solver, when: When, name: &str, rate: f64) {
    solver.set_sources(when, &[Input::with_layout(name, &[rate], UNIFORM)]).unwrap();
}

#[test]
fn heat_raises_the_pressure_of_a_closed_box_until_it_is_cleared() {
    let mut solver = Case::new(&[6, 5], [AIR, AIR]).start(["alpha1", "p", "T"], |_| [0.5, 1e5, 300.0]);
    uniform(&mut solver, When::Now, "energy", 1e5);
    uniform(&mut solver, When::EndOfStep, "energy", 3e5);
    solver.step(2.0).unwrap();
    solver.clear_sources();
    solver.step(2.0).unwrap();
    assert!(relative_gap(&solver.field("p"), &[1e5 + 0.4 * 4e5; 30]) < 1e-12);
}

#[test]
fn injected_water_flows_out_at_once_and_the_pressure_stays_accurate() {
    let sides = "boundary.x_low = 'wall'\nboundary.x_high = { kind = 'outlet', p = 1e5 }";
    let mut solver = Case::new(&[50], [AIR, WATER])
        .with(sides)
        .start(["alpha1", "p", "T", "v_x"], |[x, ..]| [0.0, 1e5, 300.0, 0.1 * x]);
    // A tenth of the volume per second, with its enthalpy and no momentum.
    let rho = density(WATER, 1e5, 300.0);
    uniform(&mut solver, When::Now, "m2", 0.1 * rho);
    uniform(&mut solver, When::Now, "energy", 0.1 * rho * WATER.0 * WATER.1 * 300.0);
    solver.step(3.0).unwrap();
    let [speeds, heads]: [Vec<_>; 2] = [|x: f64| 0.1 * x, |x: f64| 0.01 * (1.0 - x * x)]
        .map(|exact| solver.centres().iter().map(|at| exact(at[0])).collect());
    assert!(relative_gap(&solver.field("v_x"), &speeds) < 1e-3);
    // p + ρv² is uniform. That is 10 Pa in a fluid whose ρa² is 2.4 GPa.
    let found: Vec<_> = solver.field("p").iter().map(|p| (p - 1e5) / rho).collect();
    assert!(l1(&found, &heads) < 0.02 * 0.01, "{found:?}");
}

#[test]
fn walls_hold_a_fluid_at_rest_against_a_body_force() {
    let mut solver = Case::new(&[20], [AIR, WATER])
        .bounded("x", "wall")
        .start(["alpha1", "p", "T"], |[x, ..]| [0.0, 1e5 + 500.0 * x, 300.0]);
    uniform(&mut solver, When::Now, "momentum_x", 500.0);
    solver.step(5.0).unwrap();
    assert!(largest(solver.field("v_x").into_iter().map(f64::abs)) < 1e-8);
}

#[test]
fn a_force_on_one_phase_moves_that_phase() {
    let mut solver = Case::new(&[4], [AIR, (1.67, 3120.0, 0.0)])
        .with(NO_RELAXATION)
        .start(["alpha1", "p", "T"], |_| [0.3, 1e5, 300.0]);
    uniform(&mut solver, When::Now, "momentum2_x", 0.2);
    solver.step(1.5).unwrap();
    let speed = 0.3 / solver.field("m2")[0];
    assert_close(solver.field("v2_x")[0], speed, 1e-12);
    assert!(solver.field("v1_x")[0].abs() < 1e-12 * speed);
}

#[test]
fn invalid_sources_are_named_and_change_nothing() {
    let case = Case::new(&[3, 2], [AIR, AIR]);
    let mut solver = case.start(["alpha1", "p", "T"], |_| [0.5, 1e5, 300.0]);
    let (before, good) = (bytes_of(&solver), Input::new("m1", &[1.0; 6]));
    for (bad, kind, words) in [
        (
            Input::new("energy", &[0.0, 0.0, 0.0, 0.0, f64::INFINITY, 0.0]),
            ErrorKind::Inadmissible,
            &["energy is inf", "[1, 1]"][..],
        ),
        (Input::new("energy", &[0.0; 7]), ErrorKind::Argument, &["length is 7"]),
        (Input::new("momentum", &[0.0; 6]), ErrorKind::Argument, &["did you mean \"momentum_x\""]),
    ] {
        assert_refused(solver.set_sources(When::Now, &[good, bad]), kind, words);
    }
    assert!(bytes_of(&solver) == before);

    // A sink that takes more than there is.
    uniform(&mut solver, When::EndOfStep, "m1", -1.0);
    let before = bytes_of(&solver);
    assert_refused(solver.step(10.0), ErrorKind::Numerical, &["undone"]);
    assert!(bytes_of(&solver) == before);

    let mut explicit = case.with("scheme.method = 'explicit'").create().unwrap();
    assert_refused(explicit.set_sources(When::Now, &[good]), ErrorKind::Argument, &["rs-imex"]);
}
