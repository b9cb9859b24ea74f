//! Sides that carry values, and what crosses them.

use crate::cases::coupled::*;
use crate::cases::*;
use crate::{assert_close, assert_refused};
use rsimex::{BoundaryKind, ErrorKind, Input, Solver, When};

const SLIP: &str = "relaxation.tau_friction = 1e-2\nrelaxation.friction_law = 'linear'\nphysics.reference_p = 1e5\nphysics.reference_T = 300";

fn pipe(cells: usize, alpha: f64, ends: [&str; 2], extra: &str) -> Solver {
    let sides = format!("boundary.x_low = {}\nboundary.x_high = {}", ends[0], ends[1]);
    Case::new(&[cells], [AIR, WATER]).with(&sides).with(extra).start(["alpha1", "p", "T"], |_| [alpha, 1e5, 300.0])
}

#[test]
fn every_balance_closes_to_round_off() {
    let loose = "scheme.order = 1\nscheme.linear_tolerance = 1e-3";
    for (cells, extra) in
        [&[40][..], &[21, 18], &[11, 10, 7]].into_iter().flat_map(|cells| ["", loose, SLIP].map(|extra| (cells, extra)))
    {
        crate::assert_busy_is_balanced(&mut busy(cells, extra));
    }
}

#[test]
fn a_pressure_difference_accelerates_a_column_at_any_mach_number() {
    // The column tends to Torricelli's speed, since what enters must first be set in motion.
    for (alpha, material, difference) in [(0.0, WATER, 100.0), (1.0, AIR, 0.1), (0.0, WATER, 0.1)] {
        let outlet = |p: f64| format!("{{ kind = 'outlet', p = {p:?} }}");
        let mut solver = pipe(50, alpha, [&outlet(1e5 + difference), &outlet(1e5)], "");
        (0..10).for_each(|_| solver.step(0.2).unwrap());
        let rho = density(material, 1e5, 300.0);
        let limit = f64::sqrt(2.0 * difference / rho);
        let speed = limit * limit.tanh();
        assert!(relative_gap(&solver.field("v_x"), &[speed; 50]) < 1e-3, "{:?}", solver.field("v_x"));
        assert_close(solver.on_side("x_high", "v_x")[0], speed, 1e-3);
        assert_close(solver.on_side("x_low", "p")[0] - 1e5, difference - 0.5 * rho * speed * speed, 1e-3);
        assert!(solver.count("inner_steps") < 100.0);
    }
}

#[test]
fn a_ramped_inflow_delivers_its_exact_volume_and_feels_the_column() {
    let mut solver = pipe(
        40,
        0.0,
        ["{ kind = 'inflow', alpha1 = 0, T = 300 }", "{ kind = 'outlet', p = 1e5 }"],
        "scheme.max_dt = 0.05",
    );
    solver.hold("x_low", When::EndOfStep, &[("v_x", 0.2)]);
    solver.step(2.0).unwrap();
    let rho = density(WATER, 1e5, 300.0);
    assert_close(-solver.on_side("x_low", "outflow_m2")[0], rho * 0.2, 1e-6);
    assert_close(solver.on_side("x_low", "p")[0] - 1e5, rho * 0.1, 1e-3);
    assert_close(-solver.force("x_low").unwrap()[0] - 1e5, rho * 0.1, 1e-3);
    // The end value holds.
    solver.step(1.0).unwrap();
    assert_close(-solver.on_side("x_low", "outflow_m2")[0], rho * 0.2, 1e-6);
}

#[test]
fn a_moving_wall_sends_out_joukowskys_wave() {
    for (side, velocity) in [("x_low", 0.1f64), ("x_high", -0.1), ("x_high", 0.02)] {
        let mut solver = pipe(200, 0.0, ["'wall'"; 2], "scheme.acoustic_cfl = 0.8");
        let impedance = solver.field("rho")[0] * solver.field("sound_speed")[0];
        solver.hold(side, When::Now, &[("wall_velocity", velocity)]);
        solver.step(4e-4).unwrap();
        let rise = impedance * if side == "x_low" { velocity } else { -velocity };
        assert_close(solver.field("p")[100] - 1e5, rise, 2e-3);
        assert_close(solver.on_side(side, "p")[0] - 1e5, rise, 2e-3);
    }
}

#[test]
fn supersonic_inflow_imposes_its_pressure_and_an_outlet_lets_it_pass() {
    let inflow = "{ kind = 'inflow', v = [900], alpha1 = 1, T = 250, p = 3e5 }";
    let mut solver = pipe(60, 1.0, [inflow, "{ kind = 'outlet', p = 1e5 }"], "");
    solver.step(0.01).unwrap();
    for (name, value) in [("p", 3e5), ("T", 250.0), ("v_x", 900.0)] {
        assert!(relative_gap(&solver.field(name), &[value; 60]) < 1e-6, "{name}: {:?}", solver.field(name));
        assert_close(solver.on_side("x_high", name)[0], value, 1e-6);
    }
}

#[test]
fn an_outlet_to_near_vacuum_chokes() {
    let mut solver = pipe(400, 1.0, ["'wall'", "{ kind = 'outlet', p = 10 }"], "");
    let (rho, sound) = (solver.field("rho")[0], solver.field("sound_speed")[0]);
    solver.step(1e-3).unwrap();
    solver.step(1e-3).unwrap();
    // The sonic point of a centred rarefaction.
    assert_close(solver.outflow("m1"), 1e-3 * rho * sound * (2.0f64 / 2.4).powi(6), 1e-2);
}

#[test]
fn backflow_brings_the_given_state_or_else_that_inside() {
    for (given, alpha, t) in [(", alpha1 = 1, T = 350", 1.0, 350.0), ("", 0.0, 300.0)] {
        let outlet = format!("{{ kind = 'outlet', p = 1e5{given} }}");
        let mut solver = pipe(50, 0.0, ["{ kind = 'wall', wall_velocity = -0.5 }", &outlet], "");
        solver.step(1.0).unwrap();
        assert!((mean(&solver.field("alpha1")) - 0.5 * alpha).abs() < 5e-3, "{:?}", solver.field("alpha1"));
        assert_close(solver.field("T")[49], t, 1e-3);
        assert_close(solver.on_side("x_high", "T")[0], t, 1e-3);
    }
}

#[test]
fn a_nozzle_in_a_wall_delivers_through_its_faces_alone() {
    let mut solver = channel(&[48, 12], 0.0, 0.3, "");
    let kinds: Vec<_> =
        (0..12).map(|j| if (4..7).contains(&j) { BoundaryKind::Inflow } else { BoundaryKind::Wall }).collect();
    solver.set_boundary_kinds("x_low", &kinds).unwrap();
    (0..2).for_each(|_| solver.step(1.0).unwrap());
    let per_face = 0.3 * density(WATER, 1e5, 300.0) / 12.0;
    for (mass, kind) in solver.on_side("x_low", "outflow_m2").into_iter().zip(kinds) {
        assert_close(-mass, if kind == BoundaryKind::Inflow { per_face } else { 0.0 }, 1e-6);
    }
    assert_close(solver.on_side("x_high", "outflow_m2").iter().sum(), 3.0 * per_face, 1e-6);
}

#[test]
fn backflow_through_a_narrow_outlet_does_not_run_away() {
    // The jet widens, which lowers the pressure at its mouth and draws in yet more.
    let mut solver = channel(&[16, 4], 0.0, 0.0, "boundary.x_low = { kind = 'outlet', p = 1.005e5 }");
    let [wall, outlet] = [BoundaryKind::Wall, BoundaryKind::Outlet];
    solver.set_boundary_kinds("x_low", &[wall, outlet, wall, wall]).unwrap();
    let speeds = [(); 2].map(|()| {
        solver.step(60.0).unwrap();
        solver.on_side("x_low", "v_x")[1]
    });
    let torricelli = f64::sqrt(2.0 * 500.0 / density(WATER, 1e5, 300.0));
    assert!(speeds.iter().all(|speed| (0.8..2.0).contains(&(speed / torricelli))), "{speeds:?}");
}

#[test]
fn walls_among_other_faces_are_the_plain_walls() {
    let [plain, mixed] = [false, true].map(|is_mixed| {
        let case =
            Case::new(&[20, 16], [AIR, (1.67, 3120.0, 0.0)]).bounded("xy", "wall").with("physics.gravity = [0, -90]");
        let mut solver = case.with(SLIP).start(["alpha1", "p", "T"], |[x, y, _]| [0.2 + 0.6 * x * y, 1e5, 300.0]);
        solver.mask(|[x, y, _]| x > 0.95 && y > 0.94 || x < 0.05 && y < 0.06);
        // These faces belong to the solid corners, so they stay closed.
        for (side, open) in
            [("x_low", 0), ("y_low", 0), ("x_high", 15), ("y_high", 19)].into_iter().filter(|_| is_mixed)
        {
            let mut kinds = vec![BoundaryKind::Wall; solver.boundary_size(side).unwrap()];
            kinds[open] = BoundaryKind::Open;
            solver.set_boundary_kinds(side, &kinds).unwrap();
        }
        solver.step(0.05).unwrap();
        solver
    });
    for name in ["alpha1", "momentum_x", "momentum_y", "w_y"] {
        assert!(relative_gap(&mixed.field(name), &plain.field(name)) < 1e-6, "{name}");
    }
}

#[test]
fn a_side_acts_alike_along_each_axis_and_at_each_end() {
    let run = |axis: usize, flipped: bool| {
        let (mut cells, mut v, name) = ([3, 2, 3], [0.0; 3], ["x", "y", "z"][axis]);
        (cells[axis], v[axis]) = (30, if flipped { -40.0 } else { 40.0 });
        let [inlet, outlet] = if flipped { ["high", "low"] } else { ["low", "high"] };
        let case = Case::new(&cells, [AIR, (1.67, 3120.0, 0.0)]).with(&format!(
            "boundary.{name}_{inlet} = {{ kind = 'inflow', v = {v:?}, alpha1 = 0.2, T = 350 }}
             boundary.{name}_{outlet} = {{ kind = 'outlet', p = 0.9e5 }}"
        ));
        let mut solver = case.start(["alpha1", "p", "T"], |_| [0.7, 1e5, 300.0]);
        solver.step(0.012).unwrap();
        let (energy, stride) = (solver.field("energy"), cells[..axis].iter().product::<usize>());
        (0..30).map(|n| energy[stride * if flipped { 29 - n } else { n }]).collect::<Vec<_>>()
    };
    for (axis, flipped) in [(0, true), (1, false), (1, true), (2, false), (2, true)] {
        assert!(relative_gap(&run(axis, flipped), &run(0, false)) < 1e-8, "{axis} {flipped}");
    }
}

#[test]
fn invalid_data_is_named_and_changes_nothing() {
    let mut solver = channel(&[8, 4], 1.0, 1.0, "boundary.y_low = 'periodic'\nboundary.y_high = 'periodic'");
    let before = bytes_of(&solver);
    let good = Input::new("T", &[310.0; 4]);
    for (side, bad, kind, words) in [
        ("x_low", Input::new("v_x", &[1.0; 8]), ErrorKind::Argument, &["v_x", "length is 8", "4 values"][..]),
        (
            "x_low",
            Input::new("v_x", &[1.0, 1.0, f64::NAN, 1.0]),
            ErrorKind::Inadmissible,
            &["v_x is NaN", "x_low", "[0, 2]"],
        ),
        ("x_high", Input::new("p", &[-1.0; 4]), ErrorKind::Inadmissible, &["p is -1.0", "[7, 0]"]),
        ("x_low", Input::new("alpha1", &[1.5; 4]), ErrorKind::Inadmissible, &["from 0 to 1"]),
        ("x_low", Input::new("v_z", &[0.0; 4]), ErrorKind::Argument, &["unknown", "v_z"]),
        ("x_low", good, ErrorKind::Argument, &["twice"]),
        ("y_low", good, ErrorKind::Argument, &["y_low is periodic"]),
        ("z_low", good, ErrorKind::Argument, &["2D"]),
        ("xlow", good, ErrorKind::Argument, &["did you mean \"x_low\""]),
    ] {
        assert_refused(solver.set_boundary(side, When::Now, &[good, bad]), kind, words);
    }
    assert_refused(
        solver.set_boundary_kinds("x_low", &[BoundaryKind::Wall; 3]),
        ErrorKind::Argument,
        &["3", "4 faces"],
    );
    assert_refused(
        solver.get_boundary("x_low", "outflow_m3", &mut [0.0; 4], None),
        ErrorKind::Argument,
        &["outflow_m1"],
    );
    assert_refused(solver.get_boundary("x_low", "p", &mut [0.0; 5], None), ErrorKind::Argument, &["length is 5"]);
    assert_refused(solver.force("solids"), ErrorKind::Argument, &["did you mean \"solid\""]);
    assert!(bytes_of(&solver) == before);

    solver.set_boundary_kinds("x_high", &[BoundaryKind::Inflow; 4]).unwrap();
    assert_refused(solver.step(0.1), ErrorKind::Argument, &["inflow", "x_high", "no value for alpha1"]);
}

#[test]
fn a_configuration_with_values_that_nothing_reads_is_refused() {
    for (lines, words) in [
        ("boundary.x_low = { kind = 'wall', v = [1.0] }", &["boundary.x_low.v", "takes wall_velocity"][..]),
        ("boundary.x_low = { p = 1e5 }", &["boundary.x_low.p", "periodic"]),
        ("boundary.x_low = { kind = 'inflow', v = [1.0, 2.0] }", &["boundary.x_low.v has 2 entries"]),
        ("boundary.x_low = { kind = 'outlet', p = -5 }", &["boundary.x_low.p must exceed"]),
        ("boundary.x_low = { kind = 'outlet', pressure = 5 }", &["unknown key"]),
        ("boundary.x_low = 'outlet'\nscheme.method = 'explicit'", &["x_low", "rs-imex"]),
    ] {
        assert_refused(
            Case::new(&[8], [AIR, WATER]).bounded("x", "wall").with(lines).create(),
            ErrorKind::Argument,
            words,
        );
    }
}
