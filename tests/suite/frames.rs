//! Grids that accelerate and turn, and F6 of docs/verification.md on small grids.

use crate::cases::coupled::{busy, bytes_of};
use crate::cases::marine::{frames::*, *};
use crate::cases::*;
use crate::{assert_balanced, assert_close, assert_refused};
use rsimex::{ErrorKind, Input, Solver, When};

#[test]
fn a_rolling_tank_feels_the_force_of_linear_theory() {
    let theory: Vec<_> = (0..150).map(|n| linear_side_force(INTERVAL * (f64::from(n) + 0.5))).collect();
    let gap = relative_gap(&side_forces(32, None, theory.len()), &theory);
    assert!(gap < 0.02, "{gap}");
}

#[test]
fn the_paraboloid_rests() {
    let [moved, speed] = bucket(15, 3.0);
    assert!(moved < 0.01 / 15.0 && speed < 0.015, "{moved}, {speed}");
}

#[test]
fn water_rests_in_a_steady_frame_on_uneven_cells() {
    let case = Case::named(&[13, 9], ["air", "water"]).bounded("xy", "wall").with(&grids::all_wavy(&[13, 9]));
    let mut solver = case.start(["alpha1", "p", "T"], |_| [0.0, 1e5, ROOM]);
    give(&mut solver, When::Now, &[("centre", &[0.3, -0.4]), ("angular_velocity", &[3.0])]);
    solver.step(2.0).unwrap();
    // Finding the pressure has compressed it by a few millionths.
    assert!(largest(solver.field("v_x").iter().map(|v| v.abs())) < 1e-5);
    let squares: Vec<_> = solver.centres().iter().map(|[x, y, _]| (x - 0.3).powi(2) + (y + 0.4).powi(2)).collect();
    let p = solver.field("p");
    assert_close(p[116] - p[0], 998.2 * 4.5 * (squares[116] - squares[0]), 2e-3);
}

#[test]
fn a_tank_that_spins_up_leaves_its_water_without_vorticity() {
    let case = Case::named(&[21, 21], ["air", "water"]).bounded("xy", "wall");
    let mut solver = case.start(["alpha1", "p", "T"], |_| [0.0, 1e5, ROOM]);
    give(&mut solver, When::Now, &[("centre", &[0.5, 0.5])]);
    give(&mut solver, When::EndOfStep, &[("angular_velocity", &[1.0])]);
    solver.step(0.1).unwrap();
    let ([u, v], middle) = (["v_x", "v_y"].map(|name| solver.field(name)), 220);
    assert_close(10.5 * (v[middle + 1] - v[middle - 1] - u[middle + 21] + u[middle - 21]), -2.0, 1e-3);
}

#[test]
fn coriolis_turns_the_mixture_and_its_slip_at_twice_the_spin() {
    for (order, tolerance) in [(2, 5e-3), (1, 5e-2)] {
        let case = Case::new(&[1, 1], [AIR, AIR]).relaxing(0.0, f64::INFINITY).with(&format!("scheme.order = {order}"));
        let mut solver = case.start(["alpha1", "p", "T", "v_x", "w_x"], |_| [0.5, 1e5, ROOM, 0.01, 0.002]);
        give(&mut solver, When::Now, &[("centre", &[0.5, 0.5]), ("angular_velocity", &[2.0])]);
        solver.step(std::f64::consts::FRAC_PI_8).unwrap();
        assert_close(solver.field("v_y")[0], -0.01, tolerance);
        assert_close(solver.field("w_y")[0], -0.002, tolerance);
    }
}

#[test]
fn an_acceleration_is_gravity_the_other_way() {
    let drifting = "scheme.interface = 'diffuse'\nrelaxation.friction_law = 'stokes'\nphase1.diameter = 1e-4\nphase2.diameter = 1e-4";
    for options in ["", drifting] {
        let case = basin(&[11, 14], &[1.0; 2]).with(options).with("scheme.max_dt = 4e-3");
        let mut plain = flooded(&case, 0.0, |x, _| 0.4 + 0.1 * x);
        let mut moving = flooded(&case.with("physics.gravity = [0, 0]"), 0.0, |x, _| 0.4 + 0.1 * x);
        give(
            &mut moving,
            When::Now,
            &[("acceleration", &[-GRAVITY, 0.0]), ("rotation", &[std::f64::consts::FRAC_PI_2])],
        );
        [&mut plain, &mut moving].into_iter().for_each(|solver| solver.step(0.3).unwrap());
        let gap = relative_gap(&moving.field("momentum_x"), &plain.field("momentum_x"));
        assert!(gap < 1e-2, "{gap} with {options}");
    }
}

#[test]
fn a_frame_keeps_its_balances_and_its_bits() {
    let stirred = format!("{}\nturbulence.model = 'k-omega-sst'", viscous::with_all_physics()[5]);
    for (cells, options) in [(&[12, 9][..], ""), (&[19, 17], &stirred), (&[7, 6, 5], sharp::SHARP), (&[17], "")] {
        let (mut solver, turn) = (busy(cells, options), &[0.3, -0.5, 0.8][if cells.len() == 3 { 0 } else { 2 }..]);
        solver.clear_sources();
        if cells[0] == 19 {
            bodies::stir(&mut solver);
        }
        give(&mut solver, When::Now, &[("angular_velocity", turn), ("centre", &[0.2, 0.7, 0.1][..cells.len()])]);
        solver.step(0.01).unwrap();
        give(
            &mut solver,
            When::EndOfStep,
            &[("acceleration", &[3.0, 1.0, -2.0][..cells.len()]), ("angular_velocity", &vec![0.6; turn.len()])],
        );
        let (snapshot, mut again) =
            (solver.snapshot().unwrap(), Solver::restart_from_buffer(&bytes_of(&solver)).unwrap());
        for dt in [0.02, 1e-6] {
            assert_balanced(&mut solver, dt, [0.0; 6]);
            again.step(dt).unwrap();
        }
        assert!(bytes_of(&again) == bytes_of(&solver), "{solver:?}");
        solver.restore(&snapshot).unwrap();
        [0.02, 1e-6].into_iter().for_each(|dt| solver.step(dt).unwrap());
        assert!(bytes_of(&again) == bytes_of(&solver), "{solver:?}");
    }
}

#[test]
fn a_wrong_frame_is_refused_and_changes_nothing() {
    let mut solver = Case::new(&[4, 4], [AIR, WATER]).with(grids::AXISYMMETRIC).bounded("y", "wall").create().unwrap();
    let before = bytes_of(&solver);
    for (name, values, kind, words) in [
        ("acceleration", &[1.0][..], ErrorKind::Argument, "must be 2"),
        ("acceleration", &[f64::NAN, 0.0], ErrorKind::Inadmissible, "finite"),
        ("acceleration", &[0.0, 1.0], ErrorKind::Argument, "along its axis"),
        ("angular_velocity", &[1.0], ErrorKind::Argument, "along its axis"),
        ("centre", &[0.0, 0.0], ErrorKind::Argument, "for now only"),
        ("spin", &[1.0], ErrorKind::Argument, "spin"),
    ] {
        assert_refused(solver.set_frame(When::EndOfStep, &[Input::new(name, values)]), kind, &[words]);
    }
    assert!(bytes_of(&solver) == before);
}
