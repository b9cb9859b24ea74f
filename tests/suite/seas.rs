//! Sides with a level of water, and F4 and F5 of docs/verification.md on small grids.

use crate::cases::bodies::{OneBody, circle};
use crate::cases::coupled::{Sides, bytes_of};
use crate::cases::marine::{tank::*, *};
use crate::cases::*;
use crate::{assert_balanced, assert_close, assert_refused};
use rsimex::{ErrorKind, Input, Solver, When};

const COARSE: [f64; 2] = [0.1, 0.025];

#[test]
fn waves_have_their_speed_and_height_and_leave_without_an_echo() {
    for far_end in ["zone = 0", "zone = 2.0"] {
        let mut solver = flooded(&tank(8.0, COARSE, [&regular(), far_end]), 0.0, |_, _| 1.0);
        solver.step(20.0 * PERIOD).unwrap();
        let Measured { speed, heights, echo, mean } = measure(&mut solver, [0.0, 6.0]);
        // With 20 cells per length, the error of the speed is four times that of the full case.
        assert_close(speed, SPEED, 0.02);
        heights.into_iter().for_each(|height| assert_close(height, 0.1, 0.1));
        assert!(echo < 0.03 && mean.abs() < 1e-3, "{echo}, {mean}");
    }
}

#[test]
fn a_current_carries_the_waves() {
    let keys = format!("height = 0.02, period = {PERIOD}, current = 0.2");
    let mut solver = flooded(&tank(6.0, COARSE, [&keys, "current = 0.2"]), 0.2, |_, _| 1.0);
    solver.step(12.0 * PERIOD).unwrap();
    let frequency = std::f64::consts::TAU / PERIOD;
    let wavenumber = root(|k| (GRAVITY * k * k.tanh()).sqrt() + 0.2 * k - frequency, [1.0, 5.0]);
    assert_close(measure(&mut solver, [0.0, 6.0]).speed, frequency / wavenumber, 0.02);
}

#[test]
fn a_level_holds_water_at_rest_and_fills_a_basin() {
    for side in ["kind = 'waves', zone = 0.5", "kind = 'waves', p = 1e5", "kind = 'outlet', p = 1e5"] {
        let case = basin(&[7, 3, 11], &[1.0; 3]).with(&format!("boundary.y_high = {{ level = 0.52, {side} }}"));
        let mut solver = flooded(&case, 0.0, |_, _| 0.52);
        solver.step(5.0).unwrap();
        depths(&solver).into_iter().for_each(|depth| assert_close(depth, 0.52, 1e-4));
    }
    let case = basin(&[13, 21], &[1.0; 2]).with("boundary.x_high = { kind = 'waves', level = 0.6, p = 1e5 }");
    for level in [0.0, 0.9] {
        let mut solver = flooded(&case, 0.0, |_, _| level);
        solver.step(8.0).unwrap();
        assert_close(mean(&depths(&solver)), 0.6, 0.02);
    }
}

#[test]
fn waves_are_the_same_from_any_side_and_with_water_as_either_phase() {
    let keys = "kind = 'waves', level = 0.5, height = 0.05, period = 0.8, zone = 0.4, p = 1e5";
    let mut plain =
        flooded(&basin(&[15, 12], &[1.0; 2]).with(&format!("boundary.x_low = {{ {keys} }}")), 0.0, |_, _| 0.5);
    let turned = basin(&[12, 15], &[1.0; 2]).with(&format!(
        "boundary.y_high = {{ {keys} }}\nphysics.gravity = [9.81, 0]\nphase1.fluid = 'water'\nphase2.fluid = 'air'"
    ));
    let mut turned = turned.start(["alpha1", "p", "T"], |[x, ..]| {
        [f64::from(x > 0.5), 1e5 + GRAVITY * (x - 0.5) * if x > 0.5 { 998.2 } else { 1.189 }, ROOM]
    });
    [&mut plain, &mut turned].into_iter().for_each(|solver| solver.step(2.0).unwrap());
    let water = turned.field("alpha1");
    let theirs: Vec<_> = water.chunks(12).rev().map(|row| mean(row) - 0.5).collect();
    let ours: Vec<_> = depths(&plain).iter().map(|depth| depth - 0.5).collect();
    assert!(bounds(&ours).1 > 0.01 && relative_gap(&theirs, &ours) < 1e-3, "{ours:?}, {theirs:?}");
}

#[test]
fn a_sea_keeps_its_balances_and_its_bits_beside_a_body() {
    let sharp = "scalar.dye.phase = 2\nturbulence.model = 'k-omega-sst'";
    let drifting = "scheme.interface = 'diffuse'\nrelaxation.friction_law = 'stokes'\nphase1.diameter = 1e-4\nphase2.diameter = 1e-4";
    for options in [sharp, drifting, "phase2.fluid = 'iapws-water'"] {
        let keys = ["spectrum = 'jonswap', height = 0.08, period = 1.0, zone = 1.0, ramp = 0.2", "zone = 1.3"];
        let mut solver = flooded(&tank(3.0, [0.1, 0.05], keys).with(options), 0.0, |_, _| 1.0);
        solver.set_body_surface(bodies::BODY, &circle([2.2, 0.9], 0.2, 24), &[]).unwrap();
        solver.put(When::Now, &[("velocity", &[0.05, 0.0])]);
        solver.step(0.7).unwrap();
        solver.set_boundary("x_low", When::EndOfStep, &[Input::new("T", &[300.0; 24])]).unwrap();
        let (snapshot, mut again) =
            (solver.snapshot().unwrap(), Solver::restart_from_buffer(&bytes_of(&solver)).unwrap());
        for dt in [0.3, 1e-5] {
            assert_balanced(&mut solver, dt, [0.0; 6]);
            again.step(dt).unwrap();
        }
        assert!(solver.count("zone_energy") != 0.0 && solver.outflow("m2") != 0.0);
        assert!(again.fingerprint() == solver.fingerprint(), "{options}");
        solver.restore(&snapshot).unwrap();
        [0.3, 1e-5].into_iter().for_each(|dt| solver.step(dt).unwrap());
        assert!(again.fingerprint() == solver.fingerprint(), "{options}");
    }
}

#[test]
fn waves_that_cannot_be_made_are_refused() {
    for (keys, words) in [
        ("height = 0.15, period = 0.6", "too steep"),
        ("height = 0.1", "x_low.period is missing"),
        ("height = 0.38, period = 3", "the grid ends"),
        ("height = 0.01, period = 1, current = -0.5", "cannot travel"),
        ("seed = 1", "needs spectrum"),
        ("zone = 9", "length of the grid"),
        ("alpha1 = 0", "takes level"),
    ] {
        assert_refused(tank(4.0, COARSE, [keys, "zone = 0"]).create(), ErrorKind::Argument, &[words]);
    }
    let calm = tank(4.0, COARSE, ["zone = 0"; 2]);
    assert_refused(calm.clone().with("physics.gravity = [1, -9]").create(), ErrorKind::Argument, &["upright"]);
    assert_refused(calm.create().unwrap().set_frame(When::Now, &[]), ErrorKind::Argument, &["frame", "level"]);
}
