//! The laws between the phases, those that a host gives, and what each of them needs.

use crate::cases::coupled::{Sides, bytes_of};
use crate::cases::mixtures::{bubbles::*, dust::*, *};
use crate::cases::sharp::SHARP;
use crate::cases::*;
use crate::{assert_close, assert_refused, listen};
use rsimex::{ErrorKind, Input, Solver, When};
use std::f64::consts::TAU;

fn give(solver: &mut Solver, when: When, name: &str, value: f64) {
    solver.set_closures(when, &[Input::new(name, &vec![value; solver.centres().len()])]).unwrap();
}

/// Air at rest with its own mass of dust, which is 1 K warmer.
fn warm_dust(options: &str) -> Solver {
    let case = dusty(&[3], &[1.0], "stokes").with("scheme.max_dt = 1e-5").with(options);
    case.start(["alpha1", "p", "T1", "T2"], |_| [1.0 - 1.2 / 2500.0, 1e5, ROOM, ROOM + 1.0])
}

fn heat_gap(solver: &Solver, cell: usize) -> f64 {
    solver.field("T2")[cell] - solver.field("T1")[cell]
}

#[test]
fn heat_passes_between_the_phases_at_the_rate_of_each_law() {
    // The box is closed, so the air warms at constant volume.
    let per_capacity = 1.0 / (1.2 * 717.5) + 1.0 / (1.2 * 718.0);
    let at_constant_pressure = 1.0 / (1.2 * 1004.5) + 1.0 / (1.2 * 718.0);
    let of_spheres = 12.0 * 0.024 * (1.2 / 2500.0) / 1e-10;
    let mut by_host = warm_dust("relaxation.heat_law = 'host'");
    give(&mut by_host, When::Now, "heat_transfer", 5e5);
    for (mut solver, rate) in [
        (warm_dust("relaxation.tau_temperature = 1e-3"), 1e3 * per_capacity / at_constant_pressure),
        (warm_dust("relaxation.heat_law = 'ranz-marshall'\nphase1.conductivity = 0.024"), of_spheres * per_capacity),
        (by_host, 5e5 * per_capacity),
    ] {
        let energy = solver.count("total_energy");
        solver.step(1.0 / rate).unwrap();
        assert_close(-heat_gap(&solver, 1).ln(), 1.0, 0.01);
        assert_close(solver.count("total_energy"), energy, 1e-14);
    }
}

#[test]
fn heat_crosses_a_sharp_interface_as_between_two_layers() {
    let case = Case::named(&[1], ["water", "ethanol"]).bounded("x", "wall").with(SHARP);
    let case = case.with("boundary.x_high = { kind = 'outlet', p = 1e5 }");
    let case = case.with("grid.upper = [1e-3]\nrelaxation.heat_law = 'interface'\nscheme.max_dt = 0.01");
    let mut solver = case.start(["alpha1", "p", "T1", "T2"], |_| [0.3, 1e5, 300.0, 300.1]);
    // CoolProp's properties of water and ethanol.
    let resistance = 0.5 * (0.3e-3 / 0.6095 + 0.7e-3 / 0.1631);
    let per_capacity = 1.0 / (0.3e-3 * 996.6 * 4181.0) + 1.0 / (0.7e-3 * 783.5 * 2449.0);
    solver.step(resistance / per_capacity).unwrap();
    assert_close((0.1 / heat_gap(&solver, 0)).ln(), 1.0, 0.01);
}

#[test]
fn a_hosts_drag_acts_implicitly_and_ramps() {
    assert_close(rise_under_a_host(), TERMINAL_SPEEDS[2][1], 0.01);
    let case = mixture(&[4], &[1.0], [air(1), dense(2, GLASS)], "host").with("scheme.max_dt = 0.01");
    let mut solver = case.start(["alpha1", "p", "T", "w_x"], |_| [1.0 - 1.2 / 2500.0, 1e5, ROOM, 0.1]);
    give(&mut solver, When::Now, "drag", 0.0);
    give(&mut solver, When::EndOfStep, "drag", 1.2);
    solver.clear_sources();
    let mut restarted = Solver::restart_from_buffer(&bytes_of(&solver)).unwrap();
    [&mut solver, &mut restarted].into_iter().for_each(|own| own.step(1.0).unwrap());
    assert_close(solver.field("w_x")[0], 0.1 / 1f64.exp(), 1e-3);
    assert!(solver.fingerprint() == restarted.fingerprint());
}

#[test]
fn a_hosts_diameter_replaces_the_key() {
    let mut solver = tank(bubbly(&[50], &[2.0], 4e-3), 2.0);
    give(&mut solver, When::Now, "diameter1", TERMINAL_SPEEDS[0][0]);
    solver.step(2.0).unwrap();
    assert_close(at(&solver, "w_x", &[1.5]), TERMINAL_SPEEDS[0][1], 0.01);
}

#[test]
fn a_hosts_viscosity_and_conductivity_add_to_the_fluids_own() {
    for model in ["", "relaxation.tau_temperature = 1", "physics.slip = 'momentum'\nrelaxation.tau_friction = 1e-3"] {
        let case = Case::new(&[3, 64], [AIR, WATER]).with(model).with("scheme.max_dt = 1e-3");
        let case = case.with("phase1.viscosity = 0.01\nphase1.conductivity = 10");
        let mut solver = case.start(["alpha1", "p", "T", "v_x"], |[_, y, _]| {
            [1.0, 1e5, 300.0 + 0.1 * (TAU * y).sin(), 0.1 * (TAU * y).sin()]
        });
        give(&mut solver, When::Now, "viscosity", 0.2);
        give(&mut solver, When::Now, "conductivity", 100.0);
        solver.step(0.1).unwrap();
        let rho = density(AIR, 1e5, 300.0);
        for (name, diffusivity) in [("v_x", 0.21 / rho), ("T", 110.0 / (1004.5 * rho))] {
            let (least, most) = bounds(&solver.field(name));
            assert_close((0.2 / (most - least)).ln(), 0.1 * diffusivity * TAU * TAU, 0.01);
        }
    }
}

#[test]
fn a_bad_closure_names_its_cell_and_changes_nothing() {
    let mut solver = tank(mixture(&[3], &[1.0], [air(1), dense(2, TAP_WATER)], "host"), 1.0);
    assert_refused(solver.step(0.1), ErrorKind::Argument, &["drag", "set_closures"]);
    let before = bytes_of(&solver);
    for value in [-1.0, f64::NAN, f64::INFINITY] {
        let values = [1.0, 1.0, value];
        let inputs = [Input::new("viscosity", &[1.0; 3]), Input::new("drag", &values)];
        assert_refused(solver.set_closures(When::Now, &inputs), ErrorKind::Inadmissible, &["drag", "cell [2"]);
    }
    for (name, words) in [("heat_transfer", "heat_law"), ("diameter1", "phase1.diameter"), ("dragg", "drag")] {
        assert_refused(solver.set_closures(When::Now, &[Input::new(name, &[1.0; 3])]), ErrorKind::Argument, &[words]);
    }
    assert!(bytes_of(&solver) == before);
}

#[test]
fn a_law_without_its_ingredients_names_the_key() {
    let stokes = "relaxation.friction_law = 'stokes'\nphase1.diameter = 1e-3\nphase2.viscosity = 1e-3";
    for (base, lines, words) in [
        ("", "relaxation.friction_law = 'gidaspow'", "phase1.diameter or phase2.diameter"),
        (stokes, "phase2.viscosity = 0", "phase2.viscosity"),
        (stokes, "relaxation.friction_law = 'tomiyama'", "physics.interface_tension"),
        (stokes, "relaxation.heat_law = 'ranz-marshall'", "phase2.conductivity"),
        (stokes, "relaxation.tau_friction = 1", "tau_friction"),
        (stokes, "relaxation.tau_pressure = inf", "tau_pressure"),
        (stokes, "physics.slip = 'potential'", "physics.slip"),
        (stokes, "scheme.method = 'explicit'", "scheme.method"),
        (stokes, SHARP, "sharp"),
        (stokes, "phase1.friction_angle = 20", "phase1.max_packing"),
        (stokes, "phase1.max_packing = 0.6\nphase2.max_packing = 0.6", "only one phase"),
        ("", "phase1.max_packing = 0.6", "slip"),
        ("", "relaxation.heat_law = 'interface'", "scheme.interface"),
        ("", "boundary.x_low = 'wall'\nboundary.x_high = 'degassing'", "degassing"),
    ] {
        assert_refused(Case::new(&[4], [AIR, WATER]).with(base).with(lines).create(), ErrorKind::Argument, &[words]);
    }
}

#[test]
fn a_state_beyond_the_packing_limit_names_its_cell_and_changes_nothing() {
    let mut solver = warm_dust("relaxation.tau_temperature = 1\nphase2.max_packing = 0.6");
    let before = bytes_of(&solver);
    let state = [("alpha1", [0.4, 0.39, 1.0]), ("p", [1e5; 3]), ("T", [ROOM; 3])];
    let refusal = solver.set_state(&state.each_ref().map(|(name, values)| Input::new(name, values)));
    assert_refused(refusal, ErrorKind::Inadmissible, &["phase2.max_packing", "cell [1"]);
    assert!(bytes_of(&solver) == before);
}

#[test]
fn an_inflow_gives_each_phase_its_temperature() {
    let case = dusty(&[20], &[1.0], "stokes").with(
        "relaxation.tau_temperature = inf\nboundary.x_high = { kind = 'outlet', p = 1e5 }
         boundary.x_low = { kind = 'inflow', v = [1], alpha1 = 0.999, T1 = 280, T2 = 400 }",
    );
    let mut solver = case.start(["alpha1", "p", "T", "v_x"], |_| [0.999, 1e5, ROOM, 1.0]);
    solver.step(3.0).unwrap();
    for (name, expected) in [("T1", 280.0), ("T2", 400.0)] {
        assert_close(solver.on_side("x_high", name)[0], expected, 1e-4);
    }
}

#[test]
fn the_papers_slip_warns_where_a_gradient_of_t_outweighs_gravity() {
    for (gradient, slip, is_warned) in [(2.0, "potential", true), (0.0, "potential", false), (2.0, "momentum", false)] {
        let case = mixture(&[20], &[1.0], [dense(1, GLASS), dense(2, TAP_WATER)], "linear").upright(1);
        let mut solver =
            case.with(&format!("relaxation.tau_friction = 1e-3\nphysics.slip = {slip:?}")).create().unwrap();
        let (heard, t) = (listen(&mut solver), solver.field("position_x").into_iter().map(|x| ROOM + gradient * x));
        solver.load(&[("alpha1", vec![0.01; 20]), ("p", vec![1e5; 20]), ("T", t.collect())]);
        solver.step(1e-3).unwrap();
        assert_eq!(heard().contains("as hard as gravity"), is_warned, "{}", heard());
    }
}
