//! R10: sides that let waves out, and reservoirs.

use crate::assert_close;
use crate::cases::coupled::{Sides, bytes_of};
use crate::cases::open::*;
use crate::cases::*;
use rsimex::Solver;

/// Air and water, towards each end of each axis.
fn ducts() -> impl Iterator<Item = Duct> {
    let places = [(1, 0, 0), (1, 0, 1), (2, 1, 0), (2, 1, 1), (3, 2, 0), (3, 2, 1)];
    places.into_iter().flat_map(|(dims, axis, end)| PURE.map(|fluid| Duct { fluid, dims, axis, end, cells: 200 }))
}

#[test]
fn a_pulse_and_a_shock_leave_through_an_open_side() {
    for duct in ducts() {
        let (pulse, shock) = (duct.echo("'open'"), duct.shock_echo(1.2));
        assert!(pulse < 0.01 && shock < 0.03, "{duct:?}: {pulse} {shock}");
    }
}

#[test]
fn outlets_and_inflows_reflect_sound_unless_they_average() {
    for duct in ducts() {
        for values in
            ["kind = 'outlet', p = 1e5".into(), format!("kind = 'inflow', alpha1 = {}, T = 300", duct.fluid.0)]
        {
            let [firm, soft] = [0.0, 0.1].map(|time| duct.echo(&format!("{{ {values}, averaging_time = {time:?} }}")));
            assert!(firm > 0.9 && soft < 0.01, "{duct:?} {values}: {firm} {soft}");
        }
    }
}

#[test]
fn averaging_sides_hold_their_mean_values_and_restart_exactly() {
    for (alpha, _) in PURE {
        let case = Case::new(&[40], [AIR, WATER]).with(&format!(
            "boundary.x_low = {{ kind = 'inflow', v = [2], alpha1 = {alpha}, T = 300, averaging_time = 0.01 }}
             boundary.x_high = {{ kind = 'outlet', p = 1.2e5, averaging_time = 0.01 }}
             scheme.max_dt = 1e-3"
        ));
        let mut solver = case.start(["alpha1", "p", "T"], |_| [alpha, 1e5, 300.0]);
        solver.step(0.01).unwrap();
        let mut twin = Solver::restart_from_buffer(&bytes_of(&solver)).unwrap();
        [&mut solver, &mut twin].into_iter().for_each(|solver| solver.step(2.0).unwrap());
        assert_eq!(solver.fingerprint(), twin.fingerprint());
        assert_close(mean(&solver.field("v_x")), 2.0, 1e-4);
        assert_close(solver.on_side("x_high", "p")[0], 1.2e5, 1e-4);
    }
}

#[test]
fn a_box_returns_to_the_pressure_around_it() {
    for cells in [&[100][..], &[32, 32], &[12, 12, 12]] {
        assert_close(pressure_after_blast(cells), 1e5, 1e-3);
    }
}

#[test]
fn a_uniform_stream_crosses_open_sides_unchanged() {
    for (alpha, speed) in [(1.0, 10.0), (1.0, 600.0), (0.0, 1.0), (0.3, 5.0)] {
        let case = Case::new(&[12, 10], [AIR, WATER]).bounded("xy", "open");
        let mut solver = case.start(["alpha1", "p", "T", "v_x", "v_y"], |_| [alpha, 1e5, 300.0, speed, -0.5 * speed]);
        let before = ["p", "T", "v_x", "v_y"].map(|name| (name, solver.field(name)));
        solver.step(3.0 / speed).unwrap();
        for (name, values) in before {
            assert!(relative_gap(&solver.field(name), &values) < 1e-8, "{name} at α = {alpha} and {speed} m/s");
        }
    }
}

#[test]
fn water_beside_an_upright_open_side_stays_at_rest() {
    let mut solver = fluids::tank(&[16, 16], "boundary.x_high = 'open'", |[_, y, _]| f64::from(y > 0.5));
    solver.step(5.0).unwrap();
    let speed = largest(solver.field("v_x").iter().zip(solver.field("v_y")).map(|(u, v)| u.hypot(v)));
    assert!(speed < 1e-6, "{speed}");
}

#[test]
fn air_from_a_reservoir_keeps_its_total_temperature() {
    for p in [1.1e5, 1.5e5, 3e5] {
        let [t, flux] = reservoir(p);
        assert_close(t, 300.0, 1e-3);
        assert_close(flux, nozzle_flux(p), 0.01);
    }
}

#[test]
fn an_open_side_ignores_a_mean_pressure_that_falls_far_away() {
    let mut solver = Case::new(&[1000], [AIR, WATER])
        .bounded("x", "open")
        .start(["alpha1", "p", "T"], |[x, ..]| if x < 0.7 { [0.0, 1e8, 300.0] } else { [1.0, 1e5, 300.0] });
    solver.step(2.4e-4).unwrap();
    assert_close(solver.field("p")[999], 1e5, 1e-4);
}
