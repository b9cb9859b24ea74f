//! V1 to V5 of docs/verification.md on small grids, and walls and solids with viscosity and conduction.

use crate::cases::coupled::{Sides, UNIFORM, busy};
use crate::cases::viscous::*;
use crate::cases::*;
use crate::{INTERFACES, METHODS, assert_close, assert_refused};
use rsimex::{BoundaryKind, ErrorKind, Input, When};
use std::f64::consts::PI;

#[test]
fn layers_are_exact_or_of_second_order() {
    for options in INTERFACES {
        assert!(largest(layers(8, 1.0, 0.0, options)) < 1e-5);
        let [coarse, fine] = [16, 32].map(|n| layers(n, 0.0, 0.1, options));
        assert!((0..2).all(|n| coarse[n] > 3.8 * fine[n] && fine[n] < 4e-3), "{coarse:?} {fine:?}");
    }
    assert!(largest(conducting_layers(8)) < 1e-5);
}

#[test]
fn a_vortex_decays_to_second_order_and_makes_entropy() {
    for viscosity in [0.002, 0.2] {
        for mach in [0.1, 1e-4] {
            let [order, drift, least_rise] = decay(32, mach, viscosity);
            assert!(
                order > 1.8 && drift < 1e-12 && least_rise > 0.0,
                "{mach} {viscosity}: {order} {drift} {least_rise}"
            );
        }
        assert!(decay_error(64, viscosity) < 1e-3);
    }
}

#[test]
fn stiff_conduction_with_a_ramp_is_of_second_order_in_time() {
    let after = |calls: usize| {
        let case = Case::new(&[32], [AIR; 2]).with(&both("conductivity", [300.0; 2])).with(
            "boundary.x_low = { kind = 'wall', wall_T = 300 }\nboundary.x_high = { kind = 'wall', wall_heat_flux = 0 }",
        );
        let mut solver = case.start(["alpha1", "p", "T"], |_| [0.5, 1e5, 300.0]);
        for call in 1..=calls {
            let share = (call as f64 / calls as f64).powi(2);
            solver.hold("x_low", When::EndOfStep, &[("wall_T", 300.0 + 20.0 * share)]);
            solver.hold("x_high", When::EndOfStep, &[("wall_heat_flux", -3e3 * share)]);
            solver.step(1.0 / calls as f64).unwrap();
        }
        solver.field("T")
    };
    let [coarse, middle, fine] = [10, 20, 40].map(after);
    assert!(l1(&coarse, &middle) > 3.5 * l1(&middle, &fine), "{}", l1(&coarse, &middle) / l1(&middle, &fine));
}

#[test]
fn a_lid_drives_the_vortex_of_the_reference() {
    let mut solver = lid_at_rest(32, 1e3);
    solver.step(30.0).unwrap();
    let mut solver = refined(&solver, &lid_case(64, 1e3));
    solver.step(40.0).unwrap();
    // On half the cells, the boundary layers are three cells thick.
    for (ours, expected) in centre_line_extremes(&solver).into_iter().zip([-0.38857, 0.37694, -0.52708]) {
        assert_close(ours, expected, 0.05);
    }
}

#[test]
fn honey_takes_the_steps_of_its_transport() {
    let iterations = [32, 64].map(|n| {
        let mut solver = lid_at_rest(n, 0.01);
        solver.step(0.5).unwrap();
        assert_eq!([solver.count("inner_steps"), solver.count("retries")], [2.0 * n as f64, 0.0]);
        // Stokes flow.
        assert_close(centre_line_extremes(&solver)[0], -0.2078, 0.01);
        solver.iterations_per_solve()
    });
    assert!(iterations[1] < iterations[0] + 2.0, "{iterations:?}");
}

#[test]
fn a_heated_cavity_conducts_or_circulates() {
    // At rest T is linear, which fixes the pressure of the mass.
    let (slow, fast) = (HeatedCavity { rayleigh: 10.0 }, HeatedCavity { rayleigh: 1e6 });
    let (mut conducting, mut circulating) = (slow.at_rest(32), fast.at_rest(48));
    conducting.step(2.0 * slow.time()).and_then(|()| circulating.step(0.12 * fast.time())).unwrap();
    assert!(conducting.count("inner_steps") < 200.0);
    slow.figures(&conducting)
        .into_iter()
        .zip([1.0, 1.0, 1.2 / 4f64.ln()])
        .for_each(|(ours, exact)| assert_close(ours, exact, 1e-3));
    let [hot, cold, p] = fast.figures(&circulating);
    assert_close(0.5 * (hot + cold), 8.8598, 0.1);
    assert_close(p, 0.85634, 0.03);
}

#[test]
fn heat_expands_water_within_the_step() {
    for dt in [1e-4, 10.0] {
        let case = Case::named(&[20], ["air", "water"]).with(
            "grid.upper = [0.002]\nscheme.trace = 1e-12
             boundary.x_low = { kind = 'wall', wall_heat_flux = 100 }\nboundary.x_high = { kind = 'outlet', p = 1e5 }",
        );
        let mut solver = case.start(["alpha1", "p", "T"], |_| [0.0, 1e5, 300.0]);
        solver.step(dt).unwrap();
        assert_close(solver.outflow("m2"), 100.0 * dt * IAPWS[3] / IAPWS[2], 0.01);
        // Held in, the heat would raise p by 4.5e5 Pa per K.
        let (warming, rise) =
            (bounds(&solver.field("T")).1 - 300.0, largest(solver.field("p").iter().map(|p| (p - 1e5).abs())));
        assert!(rise < 0.01 * 4.5e5 * warming, "{rise} Pa for {warming} K");
    }
}

#[test]
fn a_channel_between_solids_is_one_between_walls() {
    // At second order, a wall's gradient differs from a solid's by the curvature of the profile.
    for (viscosity, order, tolerance) in [(1e-3, 1, 1e-6), (10.0, 1, 1e-6), (1e-3, 2, 0.02), (10.0, 2, 0.04)] {
        let fluid = format!("{}\n{}", both("viscosity", [viscosity; 2]), both("conductivity", [1e3 * viscosity; 2]));
        let case = |rows: usize| {
            let case = Case::new(&[12, rows], [AIR; 2])
                .with(&fluid)
                .with(&format!("physics.gravity = [5, 0]\nscheme.order = {order}"));
            case.with(&format!("grid.upper = [1, {:?}]", rows as f64 / 8.0))
        };
        for (kind, key, value) in [("no_slip", "wall_T", 320.0), ("wall", "wall_heat_flux", 500.0)] {
            let side = format!("{{ kind = '{kind}', {key} = {value:?} }}");
            let walled = case(8).with(&format!("boundary.y_low = {side}\nboundary.y_high = {side}"));
            let state = |[x, y, _]: [f64; 3]| [0.5, 1e5, 300.0 + 9.0 * y, (2.0 * PI * x).sin() * (PI * y).cos()];
            let mut solvers = [walled, case(10).with(&format!("solid.kind = '{kind}'"))]
                .map(|case| case.start(["alpha1", "p", "T", "v_x"], state));
            solvers[1].mask(|[_, y, _]| y > 1.0);
            let name = key.replace("wall", "solid");
            solvers[1].set_sources(When::EndOfStep, &[Input::with_layout(&name, &[value], UNIFORM)]).unwrap();
            solvers.iter_mut().for_each(|solver| advance(solver, 0.1, 10));
            let [walled, masked] = &solvers;
            for name in ["v_x", "T"] {
                let gap = relative_gap(&masked.field(name)[..96], &walled.field(name));
                assert!(gap < tolerance, "{name} {kind} {order} {viscosity}: {gap}");
            }
            let drag = walled.force("y_low").unwrap()[0] + walled.force("y_high").unwrap()[0];
            assert!((masked.force("solid").unwrap()[0] - drag).abs() < tolerance * drag.abs() + 1e-12);
            assert_close(0.01 * masked.field("solid_heat").iter().sum::<f64>(), walled.outflow("energy"), tolerance);
        }
    }
}

#[test]
fn a_stream_develops_poiseuilles_profile_and_keeps_it_to_the_outlet() {
    for viscosity in [0.1, 10.0] {
        let extra =
            format!("{}\nboundary.y_low = 'no_slip'\nboundary.y_high = 'no_slip'", both("viscosity", [viscosity; 2]));
        let mut solver = coupled::channel(&[48, 16], 1.0, 0.1, &extra);
        advance(&mut solver, 20.0, 4);
        assert!(solver.count("retries") < 3.0, "{}", solver.count("retries"));
        let (p, profile) = (solver.field("p"), solver.on_side("x_high", "v_x"));
        let exact: Vec<_> = solver.face_centres("x_high").iter().map(|[_, y, _]| 0.6 * y * (1.0 - y)).collect();
        assert!(relative_gap(&profile, &exact) < 0.01, "{profile:?}");
        assert_close(p[8 * 48 + 24] - p[8 * 48 + 36], 1.2 * viscosity, 0.015);
        assert_close(solver.on_side("y_low", "force_x")[30] * 12.0, 0.6 * viscosity, 0.015);
    }
}

#[test]
fn the_balances_close_with_everything_at_once() {
    for (cells, extra) in
        [&[30][..], &[17, 12], &[9, 8, 5]].into_iter().flat_map(|cells| with_all_physics().map(|extra| (cells, extra)))
    {
        let mut solver = busy(cells, &extra);
        solver.clear_sources();
        let before = ["m2", "energy", "momentum_x"].map(|name| (name, solver.count(&format!("total_{name}"))));
        solver.step(0.05).unwrap();
        let to_solids = [0.0, solver.field("solid_heat").iter().sum(), solver.force("solid").unwrap()[0]];
        for ((name, before), to_solids) in before.into_iter().zip(to_solids) {
            let added = |by: &str| solver.statistic(&format!("{by}_{name}")).unwrap_or(0.0);
            let gained = added("gravity") + added("tension") - 0.05 * to_solids - solver.outflow(name);
            let gap = solver.count(&format!("total_{name}")) - before - gained;
            assert!(gap.abs() < 1e-12 * (before.abs() + 1e4), "{name} is off by {gap} on {cells:?} with {extra}");
        }
    }
}

#[test]
fn a_host_sets_and_reads_the_walls_face_by_face() {
    let case = Case::named(&[4, 3], ["air", "water"]).bounded("y", "wall");
    let mut solver = case.start(["alpha1", "p", "T"], |_| [0.0, 1e5, 300.0]);
    let (values, conductance) = ([301.0, 302.0, 303.0, 304.0], 6.0 * IAPWS[5]);
    solver.set_boundary("y_low", When::Now, &[Input::new("wall_T", &values)]).unwrap();
    assert_eq!(solver.on_side("y_low", "wall_T"), solver.on_side("y_low", "T"));
    assert!(relative_gap(&solver.on_side("y_low", "T"), &values) < 1e-12);
    assert!(
        relative_gap(&solver.on_side("y_low", "wall_heat_flux"), &values.map(|t| conductance * (t - 300.0))) < 1e-5
    );
    solver.set_boundary("y_low", When::Now, &[Input::new("wall_heat_flux", &values)]).unwrap();
    assert!(relative_gap(&solver.on_side("y_low", "T"), &values.map(|flux| 300.0 + flux / conductance)) < 1e-5);

    let kinds = [BoundaryKind::NoSlip, BoundaryKind::NoSlip, BoundaryKind::Wall, BoundaryKind::Wall];
    solver.set_boundary_kinds("y_high", &kinds).unwrap();
    solver.hold("y_high", When::EndOfStep, &[("wall_v_x", 2.0)]);
    solver.step(1e-3).unwrap();
    let drags = solver.on_side("y_high", "force_x");
    assert!(relative_gap(&drags, &[-1.5, -1.5, 0.0, 0.0].map(|factor| factor * IAPWS[4])) < 1e-4, "{drags:?}");
}

#[test]
fn senseless_properties_and_walls_are_refused() {
    let case = Case::named(&[4, 3], ["air", "water"]).bounded("y", "no_slip");
    let inert = "phase1.conductivity = 0\nphase2.conductivity = 0\n";
    for (lines, words) in [
        ("phase1.viscosity = -1", &["phase1.viscosity", "0 or more"][..]),
        ("phase2.conductivity = nan", &["phase2.conductivity"]),
        ("phase2.covolume = inf", &["phase2.covolume"]),
        ("physics.surface_tension = 0.07", &["surface_tension", "sharp"]),
        ("boundary.y_low = { kind = 'wall', wall_T = 300, wall_heat_flux = 1 }", &["y_low.wall_T", "wall_heat_flux"]),
        ("boundary.y_low = { kind = 'wall', wall_v = [0, 1], wall_velocity = 1 }", &["wall_v", "wall_velocity"]),
        ("boundary.y_low = { kind = 'wall', contact_angle = 200 }", &["contact_angle", "180"]),
        ("solid.wall_T = 300\nsolid.wall_heat_flux = 1", &["solid.wall_T"]),
        (&format!("{inert}solid.wall_T = 300"), &["solid.wall_T", "conductivity"]),
        (METHODS[2], &["phase2.covolume", "rs-imex"]),
    ] {
        assert_refused(case.clone().with(lines).create(), ErrorKind::Argument, words);
    }
    let mut solver = case.start(["alpha1", "p", "T"], |_| [0.0, 1e5, 300.0]);
    let (before, both) = (coupled::bytes_of(&solver), |names: [&'static str; 2]| {
        names.map(|name| Input::with_layout(name, &[1.0], UNIFORM))
    });
    assert_refused(
        solver.set_boundary("y_low", When::Now, &both(["wall_T", "wall_heat_flux"])),
        ErrorKind::Argument,
        &["both"],
    );
    assert_refused(
        solver.set_sources(When::Now, &both(["solid_T", "solid_heat_flux"])),
        ErrorKind::Argument,
        &["both"],
    );
    let frozen = [Input::new("wall_T", &[1.0, 1.0, -1.0, 1.0])];
    assert_refused(solver.set_boundary("y_low", When::Now, &frozen), ErrorKind::Inadmissible, &["wall_T", "[2, 0]"]);
    assert!(coupled::bytes_of(&solver) == before);
}
