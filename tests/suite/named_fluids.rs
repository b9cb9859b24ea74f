//! V6 of docs/verification.md, and flows of fluids with a covolume.

use crate::cases::bodies::OneBody;
use crate::cases::coupled::{Sides, bytes_of};
use crate::cases::viscous::{IAPWS, measured_properties};
use crate::cases::*;
use crate::{INTERFACES, assert_close, assert_refused, listen};
use rsimex::{Config, ErrorKind, Solver};

#[track_caller]
fn assert_properties(phase: &str, [p, t]: [f64; 2], expected: [f64; 6], tolerance: f64) {
    measured_properties(phase, p, t)
        .into_iter()
        .zip(expected)
        .for_each(|(ours, expected)| assert_close(ours, expected, tolerance));
}

#[test]
fn fluids_have_their_handbook_properties() {
    assert_properties("fluid = 'water'", [1e5, 300.0], IAPWS, 1e-3);
    for (name, expected) in [
        ("air", [1.161, 347.2, 1007.0, 3.34e-3, 1.85e-5, 0.0263]),
        ("helium", [0.1604, 1019.0, 5193.0, 3.33e-3, 1.99e-5, 0.156]),
        ("nitrogen", [1.123, 353.0, 1041.0, 3.34e-3, 1.78e-5, 0.0259]),
        ("hydrogen", [0.0808, 1319.0, 14310.0, 3.33e-3, 8.96e-6, 0.186]),
        ("dodecane", [744.0, 1273.0, 2218.0, 9.9e-4, 1.32e-3, 0.135]),
        ("Ethanol", [784.0, 1135.0, 2450.0, 1.1e-3, 1.045e-3, 0.163]),
    ] {
        assert_properties(&format!("fluid = '{name}'"), [1e5, 300.0], expected, 0.01);
    }
}

#[test]
fn four_properties_fix_a_fluid_and_a_key_beside_a_name_wins() {
    let warm = "density = 973.7, sound_speed = 1555, cp = 4194, thermal_expansion = 6.24e-4, viscosity = 3.7e-4, \
                conductivity = 0.66, working_p = 2e5, working_T = 350";
    assert_properties(warm, [2e5, 350.0], [973.7, 1555.0, 4194.0, 6.24e-4, 3.7e-4, 0.66], 1e-5);
    let [_, sound, cp, expansion, _, conductivity] = IAPWS;
    let brine = [1025.0, sound, cp, expansion, 1e-3, conductivity];
    assert_properties("fluid = 'water', density = 1025, viscosity = 1e-3", [1e5, 300.0], brine, 1e-3);

    for (lines, words) in [
        ("phase2.fluid = 'watr'", &["phase2.fluid", "water"][..]),
        ("phase2.density = 1000\nphase2.gamma = 2", &["phase2.gamma", "phase2.density"]),
        ("phase2.working_T = 350", &["phase2.density is missing"]),
        ("phase2.thermal_expansion = 0.01", &["no fluid", "covolume"]),
    ] {
        assert_refused(Case::named(&[4], ["air", "water"]).with(lines).create(), ErrorKind::Argument, words);
    }
    let mut solver = Case::named(&[1], ["air", "water"]).create().unwrap();
    let state = [("alpha1", &[0.5]), ("rho1", &[1.0]), ("rho2", &[1200.0]), ("T", &[300.0])];
    let crushed = solver.set_state(&state.map(|(name, value)| rsimex::Input::new(name, value)));
    assert_refused(crushed, ErrorKind::Inadmissible, &["1 - b2 rho2"]);
}

#[test]
fn every_set_of_fields_gives_the_same_state() {
    let case = Case::named(&[3], ["water", "air"]);
    let first = case.start(["alpha1", "p", "T"], |[x, ..]| [(1.5 * x - 0.25).clamp(0.0, 1.0), 3e5, 320.0]);
    for names in [["rho1", "rho2", "T"], ["m1", "m2", "energy"]] {
        let mut solver = case.create().unwrap();
        let [a, b, c] = names.map(|name| (name, first.field(name)));
        solver.load(&[("alpha1", first.field("alpha1")), a, b, c]);
        assert!(
            relative_gap(&solver.field("p"), &[3e5; 3]) < 1e-9 && relative_gap(&solver.field("p1"), &[3e5; 3]) < 1e-6
        );
    }
}

#[test]
fn a_drop_with_a_covolume_leaves_a_uniform_stream_alone() {
    for options in INTERFACES.into_iter().chain(["relaxation.tau_pressure = inf", "relaxation.tau_pressure = 1e-3"]) {
        let case = Case::named(&[20, 20], ["air", "water"]).with(options);
        let drop = |at| 1.0 - sharp::filled(at, &[0.05; 2], sharp::ball(&[0.5; 2], 0.25));
        let mut solver = case.start(["alpha1", "p", "T", "v_x", "v_y"], |at| [drop(at), 1e5, 300.0, 10.0, 5.0]);
        solver.step(0.05).unwrap();
        for (name, value) in [("p", 1e5), ("T", 300.0), ("v_x", 10.0)] {
            assert!(relative_gap(&solver.field(name), &[value; 400]) < 1e-7, "{name} with {options}");
        }
    }
}

#[test]
fn a_shock_in_water_obeys_hugoniot_and_leaves_through_an_open_side() {
    let case = Case::named(&[200], ["air", "water"]).with("boundary.x_low = 'open'\nboundary.x_high = 'wall'");
    for speed in [0.1, 30.0] {
        let mut solver = case
            .clone()
            .with("scheme.acoustic_cfl = 0.5")
            .start(["alpha1", "p", "T", "v_x"], |_| [0.0, 1e5, 300.0, speed]);
        let state = |solver: &Solver| ["rho", "p", "energy"].map(|name| solver.field(name)[150]);
        let [rho0, p0, energy0] = state(&solver);
        solver.step(4e-4).unwrap();
        let [rho, p, energy] = state(&solver);
        assert_close((p - p0) * (1.0 / rho0 - 1.0 / rho), speed * speed, 2e-3);
        assert_close(
            energy / rho - energy0 / rho0 + 0.5 * speed * speed,
            0.5 * (p + p0) * (1.0 / rho0 - 1.0 / rho),
            0.02,
        );
        assert!(speed > 1.0 || ((p - p0) / (IAPWS[0] * IAPWS[1] * speed) - 1.0).abs() < 2e-3);
        solver.step(6e-4).unwrap();
        assert_close(state(&solver)[1] - p0, p - p0, 0.01);
        assert!(solver.outflow("m2").abs() < 1e-3 * rho * speed);
    }
}

#[test]
fn water_tears_and_closes_again() {
    for options in INTERFACES {
        let case = Case::named(&[100], ["air", "water"]).bounded("x", "wall").with(options);
        let mut solver = case.start(["alpha1", "p", "T", "v_x"], |[x, ..]| [0.0, 1e5, 300.0, 10f64.copysign(x - 0.5)]);
        let (energy, mut void) = (solver.count("total_energy"), 0.0);
        for _ in 0..40 {
            solver.step(1e-4).unwrap();
            void = largest(solver.field("alpha1")).max(void);
            assert!(largest(solver.field("p")) < 2.5 * IAPWS[0] * IAPWS[1] * 10.0);
        }
        assert_close(solver.count("total_energy"), energy, 1e-12);
        assert!(void > 0.01);
    }
}

fn by_properties([rho, sound, cp, expansion, p, t]: [f64; 6]) -> String {
    format!(
        "density = {rho:?}, sound_speed = {sound:?}, cp = {cp:?}, thermal_expansion = {expansion:?}, working_p = {p:?}, working_T = {t:?}"
    )
}

fn beside_air(cells: usize, properties: [f64; 6], options: &str) -> Solver {
    let keys = format!(
        "grid = {{ cells = [{cells}], upper = [1] }}\nphase1.fluid = 'air'\nphase2 = {{ {} }}\n{options}",
        by_properties(properties)
    );
    Solver::new(&Config::parse(&keys).unwrap()).unwrap()
}

/// From CoolProp.
const COLD_WATER: [f64; 6] = [999.97, 1426.2, 4205.0, 1.6e-5, 1e5, 278.15];

#[test]
fn ordinary_fluids_are_taken_with_a_warning_for_what_is_not_matched() {
    // Steam, air at 10 bar, propane, water at 155 bar and at 3 °C, and hydrogen at 700 bar.
    for properties @ [rho, sound, cp, expansion, p, t] in [
        [0.547605, 490.307, 2007.76, 2.62989e-3, 1e5, 400.0],
        [11.6455, 348.406, 1020.61, 3.41966e-3, 1e6, 300.0],
        [1.79596, 249.426, 1692.14, 3.50317e-3, 1e5, 300.0],
        [732.915, 987.396, 5384.46, 2.73099e-3, 1.55e7, 570.0],
        [999.964, 1416.28, 4210.58, -1.83237e-5, 1e5, 276.0],
        [39.05, 1945.0, 15040.0, 2.2e-3, 7e7, 300.0],
    ] {
        let ours =
            measured_properties(&format!("{}, viscosity = 1e-4, conductivity = 0.1", by_properties(properties)), p, t);
        for (n, given, tolerance) in [(0, rho, 1e-4), (1, sound, 0.005), (2, cp, 1e-4)] {
            assert_close(ours[n], given, tolerance);
        }
        let mut solver = beside_air(4, properties, "");
        let warnings = listen(&mut solver);
        solver.fill(&[("alpha1", 0.0), ("p", p), ("T", t)]);
        assert_eq!(
            warnings().contains("its thermal_expansion is"),
            (ours[3] / expansion - 1.0).abs() > 0.01,
            "{}",
            warnings()
        );
    }
}

#[test]
fn cold_water_hammers_as_joukowsky_says_and_keeps_its_buoyancy() {
    let [rho, sound, _, expansion, p, t] = COLD_WATER;
    let mut solver =
        beside_air(200, COLD_WATER, "boundary = { x_low = 'open', x_high = 'wall' }\nscheme.acoustic_cfl = 0.5");
    solver.fill(&[("alpha1", 0.0), ("p", p), ("T", t), ("v_x", 5.0)]);
    solver.step(1e-4).unwrap();
    // A shock in water runs at a + 2v.
    assert_close(solver.field("p")[190] - p, rho * (sound + 10.0) * 5.0, 0.03);

    let mut solver = beside_air(1, COLD_WATER, "physics.gravity = [-9.81]");
    solver.fill(&[("alpha1", 0.0), ("p", p), ("T", t + 1.0)]);
    assert_close(rho / solver.field("rho2")[0] - 1.0, expansion, 1e-4);
}

#[test]
fn a_run_that_leaves_the_range_of_a_fit_is_told_once_also_after_a_restart() {
    let warm = [973.7, 1555.0, 4194.0, 6.24e-4, 2e5, 350.0];
    let named = || Case::named(&[50], ["air", "water"]).bounded("x", "wall").create().unwrap();
    for (mut solver, alpha, t, speed, expected) in [
        (named(), 0.0, 300.0, 5.0, 0),
        (named(), 0.0, 300.0, 100.0, 1),
        (named(), 0.0, 360.0, 0.0, 1),
        (named(), 1.0, 360.0, 0.0, 0),
        (beside_air(50, warm, ""), 0.0, 360.0, 0.0, 0),
        (beside_air(50, warm, ""), 0.0, 300.0, 0.0, 1),
    ] {
        solver.fill(&[("alpha1", alpha), ("p", 1e5), ("T", t), ("v_x", speed)]);
        let mut solver = Solver::restart_from_buffer(&bytes_of(&solver)).unwrap();
        let warnings = listen(&mut solver);
        (0..3).for_each(|_| solver.step(1e-4).unwrap());
        assert_eq!(warnings().matches("phase2 has p").count(), expected, "{}", warnings());
    }
}
