//! B1 to B5 of docs/verification.md on small grids, and every kind of physics with bodies.

use crate::cases::bodies::*;
use crate::cases::capillary::{Pair, at_rest, top_speed};
use crate::cases::coupled::*;
use crate::cases::grids::{AXISYMMETRIC, SPHERICAL};
use crate::cases::sharp::{SHARP, ball};
use crate::cases::viscous::{advance, both, gas};
use crate::cases::*;
use crate::{INTERFACES, assert_balanced, assert_close};
use rsimex::{Solver, When};
use std::f64::consts::{PI, TAU};

#[test]
fn added_mass_is_of_second_order() {
    let [coarse, fine] = [8, 16].map(|n| inertia(n, "") / potential_inertia() - 1.0);
    assert!(fine.abs() < 0.003 && coarse / fine > 3.0, "{coarse} {fine}");
    assert_close(inertia(16, AXISYMMETRIC), 1.5, 0.01);
}

#[test]
fn a_slope_holds_water_at_rest_and_lets_a_stream_pass() {
    for (interface, level) in INTERFACES.into_iter().flat_map(|interface| [0.4, 0.7].map(|level| (interface, level))) {
        let speed = speed_on_a_slope(20, level, interface);
        assert!(speed < 1e-6, "{speed} at {level} with {interface:?}");
    }
    let changes = [0.0, 1.0].map(|alpha| stream_on_a_slope(20, alpha));
    assert!(largest(changes) < 1e-6, "{changes:?}");
}

#[test]
fn a_cylinder_in_a_channel_has_its_drag() {
    let history = coefficients(&mut refined(16, 0.2, 6.0), 0.2, 2.0);
    assert_close(history[history.len() - 1][1], 5.5795, 0.01);
}

#[test]
fn a_cylinder_sheds_vortices_at_its_frequency() {
    // On half the cells of B2, the drag may have twice its error.
    let [strouhal, drag] = shedding(&coefficients(&mut refined(16, 1.0, 5.0), 1.0, 1.4));
    assert_close(strouhal, 0.302, 0.01);
    assert_close(drag, 3.227, 2.0 * 0.02);
}

#[test]
fn a_thin_boundary_layer_does_not_thicken_a_body() {
    assert_close(inertia(16, &both("viscosity", [1e-5; 2])), inertia(16, ""), 1e-3);
}

#[test]
fn a_body_that_drifts_leaves_the_stream_alone() {
    let viscous = format!("{}\nphase2.conductivity = 1", both("viscosity", [1e-3, 100.0]));
    let slip = "relaxation.tau_friction = 1e-3\nrelaxation.friction_law = 'linear'";
    for (dims, alpha, options) in
        [(1, 0.0, ""), (2, 1.0, ""), (2, 0.0, SHARP), (2, 0.0, &viscous), (2, 0.5, slip), (3, 0.0, "")]
    {
        let [uneven, lost] = carried_along(dims, alpha, options);
        assert!(uneven < 1e-6 && lost < 1e-12, "{uneven} {lost} in {dims}D with {options}");
    }
}

#[test]
fn a_piston_follows_the_adiabat_and_drives_the_exact_shock() {
    for cells in [&[100][..], &[50, 4], &[20, 3, 3]] {
        let [p, mass, energy] = compression(cells);
        assert!((p - 1.0).abs() < 0.005 && mass.max(energy) < 1e-12, "{p} {mass} {energy}");
    }
    let (ratios, _) = driven_shock(200);
    assert!(spread(&ratios, 1.0) < 0.005, "{ratios:?}");
}

#[test]
fn a_swinging_cylinder_has_its_added_mass() {
    let mut swing = Swing::new(16);
    let period = swing.run(2);
    let [_, mass, _] = swing.figures(&period);
    assert_close(mass, 1.45, 0.05);
    for _ in 0..swing.calls / 8 {
        swing.step();
        assert_close(swing.solver.of_body("end_force")[0], swing.solver.of_body("force")[0], 0.1);
    }
}

#[test]
fn a_small_swing_has_the_drag_of_stokes_and_wang() {
    // The Keulegan-Carpenter number UT/D is 0.2, and β = D²/νT is 5, so the Stokes layer is four cells thick.
    let (number, layer) = (0.2, (5.0 * std::f64::consts::PI).sqrt().recip());
    let mut swing = Swing::with(16, 4e-4, 4e-6);
    swing.calls = 100;
    let period = swing.run(3);
    let [drag, mass, _] = swing.figures(&period);
    // Wang (1968), to the third power of the layer.
    assert_close(
        drag,
        1.5 * std::f64::consts::PI.powi(3) / number * (layer + layer.powi(2) - 0.25 * layer.powi(3)),
        0.03,
    );
    assert_close(mass, 1.0 + 4.0 * layer + layer.powi(3), 0.03);
}

#[test]
fn a_cylinder_that_crosses_still_water_has_bernoullis_pressure() {
    let error = pressure_around_a_cruise(20);
    assert!(error < 0.05, "{error}");
}

#[test]
fn a_block_that_slides_along_a_closed_tank_does_not_compress_the_water() {
    for kind in ["wall", "no_slip"] {
        let mut solver = Case::new(&[32, 32], [AIR, WATER]).bounded("xy", kind).create().unwrap();
        solver.polygon(&rectangle([0.3, -0.1], [0.5, 0.3]));
        solver.put(When::Now, &[("velocity", &[0.3, 0.0])]);
        solver.fill(&[("alpha1", 0.0), ("p", 1e5), ("T", 300.0)]);
        solver.step(1.0).unwrap();
        // Only the heat of what eddies have lost raises the pressure.
        let dynamic = density(WATER, 1e5, 300.0) * 0.3 * 0.3;
        assert!((mean(&solver.wet("p")) - 1e5).abs() < dynamic, "{}", mean(&solver.wet("p")));
    }
}

#[test]
fn a_cylinder_that_breathes_gives_back_its_volume() {
    let mut solver = Case::new(&[32, 32], [AIR, WATER]).bounded("xy", "wall").create().unwrap();
    solver.polygon(&circle([0.5; 2], 0.2, 100));
    solver.fill(&[("alpha1", 1.0), ("p", 1e5), ("T", 300.0)]);
    let volume = |solver: &Solver| solver.count("total_mass") / mean(&solver.wet("rho"));
    let start = volume(&solver);
    for call in 1..=20 {
        solver.put(When::EndOfStep, &[("vertices", &circle([0.5; 2], 0.2 + 0.1 * f64::from(call % 2), 100))]);
        solver.step(0.1).unwrap();
    }
    assert_close(volume(&solver), start, 1e-3);
}

#[test]
fn a_distance_that_is_not_a_true_one_deforms_at_the_right_speed() {
    let mut solver = Case::new(&[48, 48], [AIR, WATER]).bounded("xy", "wall").create().unwrap();
    // These ellipses all have one area.
    let ellipse = |stretch: f64| move |[x, y, _]: [f64; 3]| ((x - 0.5) * stretch).hypot((y - 0.5) / stretch) - 0.2;
    solver.shape(When::Now, [0.0, 1.0], 97, ellipse(1.0));
    solver.fill(&[("alpha1", 1.0), ("p", 1e5), ("T", 300.0)]);
    for call in 1..=30 {
        solver.shape(When::EndOfStep, [0.0, 1.0], 97, ellipse(1.0 + 0.01 * f64::from(call)));
        solver.step(0.01).unwrap();
    }
    assert_close(mean(&solver.wet("p")), 1e5, 5e-4);
}

#[test]
fn a_sunken_body_feels_archimedes_force_where_he_says() {
    let weight = density(WATER, 1e5, 300.0) * GRAVITY;
    for dims in [2, 3] {
        let mut solver = fluids::tank(&vec![24; dims], "", |_| 0.0);
        match dims {
            2 => solver.polygon(&rectangle([0.3; 2], [0.7; 2])),
            _ => solver.set_body_surface(BODY, &cube(0.3, 0.7).0, &cube(0.3, 0.7).1).unwrap(),
        }
        solver.put(When::Now, &[("centre", &[0.4, 0.5, 0.5][..dims]), ("reference_p", &[1e5])]);
        solver.put(When::Now, &[("rotation", &[0.0, 0.0, 0.3][6 - 2 * dims..])]);
        solver.step(0.2).unwrap();
        for prefix in ["", "end_"] {
            let [force, torque, shares] =
                ["force", "torque", "vertex_forces"].map(|load| solver.of_body(&format!("{prefix}{load}")));
            // The cells round the edges of the body off.
            let displaced = 1.0 - solver.wet("volume").iter().sum::<f64>();
            assert_close(displaced, 0.4f64.powi(dims as i32), 3.0 / 9.6f64.powi(2));
            assert_close(force[1], weight * displaced, 0.005);
            assert_close(torque[torque.len() - 1], force[1] * 0.1 * 0.3f64.cos(), 0.02);
            assert_close(shares[1..].iter().step_by(dims).sum(), force[1], 1e-12);
        }
        assert!(top_speed(&solver) < 1e-6);
    }
}

/// A gas between a body of radius 0.2 and one that holds it within 0.45.
fn annulus(keys: &str) -> Solver {
    let mut solver = Case::new(&[48, 48], [gas(1.0, 1e5); 2]).bounded("xy", "wall").with(keys).create().unwrap();
    solver.polygon(&circle([0.5; 2], 0.2, 200));
    solver.set_body_surface("outer", &circle([0.5; 2], 0.45, 200), &[]).unwrap();
    solver.set_body("outer", When::Now, &[rsimex::Input::new("holds_fluid", &[1.0])]).unwrap();
    solver.fill(&[("alpha1", 0.5), ("p", 1e5), ("T", 300.0)]);
    solver
}

#[test]
fn a_turning_cylinder_has_couettes_torque_unless_it_slips() {
    let exact = -2.0 * TAU * 0.1 / (0.2f64.powi(-2) - 0.45f64.powi(-2));
    for no_slip in [1.0, 0.0] {
        let mut solver = annulus(&both("viscosity", [0.1; 2]));
        solver.put(When::Now, &[("centre", &[0.5; 2]), ("angular_velocity", &[1.0]), ("no_slip", &[no_slip])]);
        advance(&mut solver, 1.0, 20);
        let torque = solver.of_body("torque")[0];
        assert!((torque / exact - no_slip).abs() < 0.02, "{torque} for {exact}");
    }
}

#[test]
fn couette_flow_on_slanted_walls_has_a_smooth_pressure() {
    let mut solver = annulus(&both("viscosity", [0.1; 2]));
    solver.put(When::Now, &[("centre", &[0.5; 2]), ("angular_velocity", &[1.0])]);
    advance(&mut solver, 1.0, 20);
    // v = B (1/r − r/R²), and dp/dr = ρv²/r.
    let (b, outer) = (1.0 / (0.2f64.powi(-2) - 0.45f64.powi(-2)), 0.45f64.powi(-2));
    let exact = |r: f64| b * b * (0.5 * (r * outer).powi(2) - 2.0 * r.ln() * outer - 0.5 / (r * r));
    let cells = solver.centres().into_iter().map(|[x, y, _]| (x - 0.5).hypot(y - 0.5)).zip(solver.field("p"));
    let errors: Vec<_> = cells.filter(|(r, _)| (0.215..0.435).contains(r)).map(|(r, p)| p - exact(r)).collect();
    let stress = 2.0 * 0.1 * b / (0.2 * 0.2);
    assert!(spread(&errors, mean(&errors)) < 0.02 * stress, "{}", spread(&errors, mean(&errors)) / stress);
}

#[test]
fn heat_crosses_an_annulus_as_fourier_says() {
    let flow = TAU * 100.0 / (0.45f64 / 0.2).ln();
    for (name, value) in [("wall_T", 301.0), ("wall_heat_flux", flow / (TAU * 0.2))] {
        let mut solver = annulus(&format!("{}\nsolid.wall_T = 300", both("conductivity", [100.0; 2])));
        solver.put(When::Now, &[(name, &[value])]);
        advance(&mut solver, 3.0, 30);
        assert_close(-solver.of_body("heat")[0], flow, 0.01);
        assert_close(solver.get_body("outer", "end_heat").unwrap()[0], flow, 0.01);
        assert_close(solver.of_body("vertex_heats").iter().sum(), solver.of_body("heat")[0], 1e-12);
    }
}

#[test]
fn a_drop_meets_a_body_at_its_contact_angle() {
    let (pair, floor) = (Pair { densities: [1.0; 2], viscosities: [0.2; 2], tension: 1.0, p: 1e4 }, 0.27);
    for degrees in [60f64, 120.0] {
        let mut solver = at_rest(&pair.case(&[30, 24], 1.0 / 12.0), 1e4, |at| -ball(&[0.0, floor], 1.0)(at));
        solver.shape(When::Now, [-1.0, 4.0], 2, |[_, y, _]| y - floor);
        solver.put(When::Now, &[("contact_angle", &[degrees])]);
        solver.step(12.0).unwrap();
        let (air, angle) = (solver.field("alpha1").into_iter().step_by(30).skip(6), degrees.to_radians());
        let exact = (1.0 - angle.cos()) * (0.5 * PI / (angle - angle.sin() * angle.cos())).sqrt();
        assert_close(2.0 - floor - air.sum::<f64>() / 12.0, exact, 0.05);
    }
}

#[test]
fn a_ball_that_swells_drives_the_flow_of_a_source() {
    let case = Case::new(&[100], [AIR, WATER]).with(SPHERICAL).with("boundary.x_high = { kind = 'outlet', p = 1e5 }");
    let mut solver = case.start(["alpha1", "p", "T"], |_| [0.0, 1e5, 300.0]);
    for call in 0..=50 {
        let when = if call == 0 { When::Now } else { When::EndOfStep };
        solver.shape(when, [-1.0, 2.0], 2, |[r, ..]| r - 0.2 - 0.002 * f64::from(call));
        solver.step(0.02 * f64::from(call.min(1))).unwrap();
    }
    assert_close(solver.field("v_x")[59], 0.1 * (0.3f64 / 0.595).powi(2), 0.02);
}

#[test]
fn every_balance_closes_with_all_physics() {
    for mut solver in busy_without_sources() {
        for _ in 0..2 {
            stir(&mut solver);
            assert_balanced(&mut solver, 0.02, [0.0; 6]);
        }
        assert!(solver.count("body_energy") != 0.0);
    }
}

#[test]
fn slivers_do_not_shorten_the_step() {
    let steps = [0.5, 1e-3, 1e-7].map(|open| {
        let mut solver = Case::new(&[16, 16], [AIR, WATER]).bounded("y", "wall").create().unwrap();
        solver.shape(When::Now, [-1.0, 2.0], 2, |[_, y, _]| y - (4.0 - open) / 16.0);
        tabulate(
            ["alpha1", "p", "T", "v_x"],
            &solver.centres(),
            |[x, ..]| [0.5 + 0.4 * (TAU * x).sin(), 1e5, 300.0, 1.0],
            |state| solver.set_state(state),
        );
        solver.step(1.0).unwrap();
        solver.count("inner_steps")
    });
    assert!(largest(steps) <= 66.0, "{steps:?}");
}

#[test]
fn multigrid_stays_efficient() {
    let plain = iterations_around(&[], 64);
    for (name, polygons) in obstacles() {
        let counts = iterations_around(&polygons, 64);
        assert!((0..2).all(|n| counts[n] <= 2.0 * plain[n]), "{name}: {counts:?}, against {plain:?}");
    }
}
