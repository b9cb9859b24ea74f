//! R11: water that is pulled apart, and closes again.

use crate::cases::fluids::joukowsky;
use crate::cases::random::{Channel, attempts};
use crate::cases::voids::*;
use crate::cases::*;
use crate::{INTERFACES, assert_close};

#[test]
fn water_pulled_apart_opens_a_void_of_the_right_size() {
    for interface in INTERFACES {
        let mut solver = Case::new(&[500], [AIR, WATER])
            .bounded("x", "open")
            .with(interface)
            .start(["alpha1", "p", "T", "v_x"], |[x, ..]| [0.0, 1e5, 300.0, 100f64.copysign(x - 0.5)]);
        solver.step(2e-4).unwrap();
        assert!(bounds(&solver.field("p")).0 >= -1e-3);
        assert_close(mean(&solver.field("alpha1")), 2.0 * 100.0 * 2e-4, 0.02);
    }
}

#[test]
fn water_holds_tension_if_its_gas_cannot_expand() {
    let case = Case::new(&[200], [AIR, WATER])
        .bounded("x", "wall")
        .relaxing(f64::INFINITY, 0.0)
        .with("scheme.acoustic_cfl = 0.5");
    let mut solver = case.start(["alpha1", "p", "T", "v_x"], |_| [0.0, 1e5, 300.0, 1.0]);
    solver.step(2e-4).unwrap();
    assert_close(solver.field("p")[10], 1e5 - 10.0 * joukowsky().0, 0.01);
}

#[test]
fn collapsing_voids_die_down() {
    for interface in INTERFACES {
        let mut solver = Case::new(&[200], [AIR, WATER])
            .bounded("x", "wall")
            .with(interface)
            .start(["alpha1", "p", "T", "v_x"], |[x, ..]| [0.0, 1e5, 300.0, 10f64.copysign(x - 0.5)]);
        solver.step(0.05).unwrap();
        // At rest, the kinetic energy has become heat and raised the pressure by (γ − 1) ρv²/2.
        let (least, most) = bounds(&solver.field("p"));
        let expected = 1e5 + 1.8 * 0.5 * density(WATER, 1e5, 300.0) * 100.0;
        assert_close(least, expected, 0.1);
        assert_close(most, expected, 0.1);
    }
}

#[test]
fn a_lasting_cavity_runs_with_few_retries_and_no_spike() {
    for interface in INTERFACES {
        for (speed, ramp) in [(20.0, 0.3), (25.0, 0.3), (100.0, 0.3), (25.0, 0.0)] {
            let Cavity { spike, void, solver } = cavity(16, speed, ramp, interface).unwrap();
            let [steps, retries] = ["inner_steps", "retries"].map(|name| solver.count(name));
            let bound = if ramp > 0.0 { 1.0 } else { SUDDEN_SPIKE };
            // No froth cushions a sharp cavity, so it closes at the speed of the jet past the block. That jet fills
            // 7/8 of the channel, times a contraction that is at least Kirchhoff's π/(π + 2).
            let bound = if interface.is_empty() { bound } else { 8.0 / 7.0 * (1.0 + 2.0 / std::f64::consts::PI) };
            assert!(void > 1e-3 && spike < bound, "{speed} m/s: {void} {spike}");
            assert!(steps < 5000.0 && retries < 0.1 * steps, "{speed} m/s: {steps} {retries}");
            assert!(solver.count("first_order_steps") > 0.0 && solver.count("unconverged_solves") == 0.0);
        }
    }
}

#[test]
fn an_impulsive_inflow_costs_one_step_of_first_order() {
    let solver = cavity(16, 1.0, 0.0, "").unwrap().solver;
    assert!(solver.count("retries") < 50.0, "{}", solver.count("retries"));
    assert_eq!(solver.count("first_order_steps"), 1.0);
}

#[test]
fn a_drained_void_collapses_like_one_with_a_little_gas() {
    for interface in INTERFACES {
        let [drained, thin] = [1e-30, 1e-3].map(|p| collapsing_void(p, interface).unwrap());
        assert!(l1(&drained.field("alpha1"), &thin.field("alpha1")) < 1e-4);
        assert!(attempts(&drained) < 2.0 * attempts(&thin));
    }
}

#[test]
fn a_void_keeps_its_last_matter() {
    let under_water = Channel { speed: 22.8, layers: [1.0, 0.0], level: 0.123, post: 0.311, friction: 0.0 };
    let with_slip = Channel { speed: 30.7, layers: [0.0; 2], level: 0.129, post: 0.198, friction: 8.2e-5 };
    for channel in [under_water, with_slip] {
        let (mut solver, mut least) = (channel.start(), f64::INFINITY);
        while solver.time() < channel.time() {
            solver.step(solver.stable_dt().unwrap()).unwrap();
            least = least.min(bounds(&solver.field("rho")).0);
        }
        // The floor is a quarter of a trace of water, at ten times the mean temperature at most.
        let traces = least / (1e-8 * density(WATER, 0.0, 10.0 * 301.0));
        assert!((0.25..5.0).contains(&traces), "{channel:?}: {traces}");
    }
}
