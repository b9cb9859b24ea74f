//! U7 of docs/verification.md on small grids, and what a host does with scalars.

use crate::cases::coupled::{self, Sides, bytes_of};
use crate::cases::mixtures::{at, bubbles::column_with};
use crate::cases::sharp::SHARP;
use crate::cases::turbulence::{scalars::*, *};
use crate::cases::*;
use crate::{assert_close, assert_refused};
use rsimex::{Config, ErrorKind, Input, Solver, When};
use std::f64::consts::TAU;

#[test]
fn a_gaussian_drifts_spreads_and_decays_to_second_order() {
    for diffusivity in [0.0, 0.01] {
        assert!((gaussian(48, diffusivity) / gaussian(96, diffusivity)).log2() > 1.85);
    }
}

#[test]
fn dye_stays_in_its_water_and_within_its_bounds() {
    let dam =
        dyed(fluids::dam(&[27, 25], &format!("{SHARP}\n{DYE}")), |[x, y, _]| x < 0.25 && y < 0.25, &[0.3, 1e-5, 0.7]);
    let column = dyed(column_with(&[5, 30], 0.03, &format!("{SST}\n{DYE}")), |[_, y, _]| y < 0.3, &[2.0, 1e-4, 1.0]);
    for found @ [balance, excess, in_air] in [dam, column] {
        assert!(balance < 1e-12 && excess < 1e-6 && in_air < 1e-5, "{found:?}");
    }
}

#[test]
fn salt_runs_like_brine() {
    assert_close(lock_exchange(12, true), lock_exchange(12, false), 0.03);
}

#[test]
fn layers_of_salt_rest_and_their_waves_neither_grow_nor_fade() {
    let case = viscous_box(&[16, 16], &[1.0, 0.5])
        .upright(2)
        .bounded("x", "periodic")
        .with("scalar.salt.expansion = 0.02\nscheme.max_dt = 0.2");
    let speed_after = |speed: f64| {
        let mut solver = case.start(["alpha1", "p", "T", "salt", "v_x", "v_y"], |[x, y, _]| {
            let (p, [x, z]) = (1e5 - TAP[0] * GRAVITY * (y - 0.01 * y * y), [x, y].map(|way| TAU * way));
            [0.0, p, mixtures::ROOM, -y, -speed * x.sin() * z.cos(), speed * x.cos() * z.sin()]
        });
        // Two periods, at the frequency N/√2.
        solver.step(2.0 * TAU / (0.01 * GRAVITY).sqrt()).unwrap();
        solver.field("v_y")[16 * 8]
    };
    assert!(speed_after(0.0).abs() < 1e-6);
    assert_close(speed_after(1e-3), 1e-3 * (TAU / 32.0).cos().powi(2), 0.1);
}

#[test]
fn sources_inflows_and_outflows_close_the_balance_and_leave_the_flow_alone() {
    let keys = "scalar = { Dye = { phase = 1, diffusivity = 3 }, salt = {} }";
    let inflow = "boundary.x_low = { kind = 'inflow', v = [8, 1], alpha1 = 0.9, T = 320, dye = 2 }";
    let (mut solver, mut plain) =
        (coupled::busy(&[21, 18], &format!("{keys}\n{inflow}")), coupled::busy(&[21, 18], ""));
    solver.hold("x_low", When::EndOfStep, &[("salt", 5.0)]);
    drive(&mut solver, &[("salt", 0.5)]);
    let volume = 1.0 - mean(&solver.field("solid"));
    for (name, source) in [("Dye", 0.0), ("salt", 0.5), ("Dye", 0.0)] {
        let before = solver.count(&format!("total_{name}"));
        [&mut solver, &mut plain].into_iter().for_each(|own| own.step(0.02).unwrap());
        assert_close(
            solver.count(&format!("total_{name}")),
            before + 0.02 * source * volume - solver.outflow(name),
            1e-12,
        );
    }
    assert!(solver.conserved() == plain.conserved());
    let entered = |name: &str| solver.on_side("x_low", &format!("outflow_{name}"))[9];
    assert_close(entered("Dye"), 2.0 * entered("m1"), 1e-12);
    assert_close(entered("salt"), 5.0 * (entered("m1") + entered("m2")), 1e-12);
    assert_eq!(solver.on_side("x_low", "salt")[9], 5.0);
}

#[test]
fn a_scalar_decays_and_diffuses_at_any_step() {
    let case = Case::new(&[50], [AIR, WATER]).with("scalar.fast = { diffusivity = 1e3, decay = 0.5 }");
    let mut solver = case.start(["alpha1", "p", "T", "fast"], |[x, ..]| [0.0, 1e5, 300.0, f64::from(x < 0.3)]);
    solver.step(2.0).unwrap();
    solver.field("fast").into_iter().for_each(|own| assert_close(own, 0.3 * (-1f64).exp(), 1e-3));
    assert_close(at(&solver, "fast", &[0.001]), 0.3 * (-1f64).exp(), 1e-3);
}

#[test]
fn salt_stays_behind_as_its_water_boils_away() {
    let case = steam::boiling(&[8], &[1.0])
        .with("scalar.salt.phase = 2\nboundary.x_low = 'wall'\nboundary.x_high = { kind = 'outlet', p = 1e6 }");
    let mut solver = case.start(["alpha1", "p", "T", "salt"], |_| [0.5, 1e6, steam::if97::boiling_point(1e6), 1.0]);
    ducts::line(&mut solver, &[("compliance", 1e-8)]);
    let before = solver.count("total_salt");
    drive(&mut solver, &[("energy", 1e7)]);
    solver.step(1.0).unwrap();
    assert_close(solver.count("total_salt") + solver.outflow("salt"), before, 1e-12);
    assert!(bounds(&solver.field("salt")).0 > 1.01);
}

#[test]
fn threads_snapshots_and_restarts_give_the_same_bits() {
    for (cells, model) in [(&[131, 101][..], SST), (&[25, 23, 27], WALE)] {
        let [mut solver, mut threaded] = [1, 2].map(|threads| {
            let keys = format!("{model}\n{}\nparallel.threads = {threads}", viscous::both("viscosity", [1e-4; 2]));
            let mut solver = coupled::busy(
                cells,
                &format!("{keys}\nscalar.dye = {{ phase = 2, expansion = 0.1, diffusivity = 20 }}"),
            );
            solver.hold("x_low", When::EndOfStep, &[("dye", 1.0)]);
            drive(&mut solver, &[("dye", 3.0)]);
            solver.step(2.5 * solver.stable_dt().unwrap()).unwrap();
            solver
        });
        let (snapshot, mut restarted) =
            (solver.snapshot().unwrap(), Solver::restart_from_buffer(&bytes_of(&solver)).unwrap());
        assert_eq!(solver.field("eddy_viscosity"), restarted.field("eddy_viscosity"));
        let dt = 1.5 * solver.stable_dt().unwrap();
        solver.mask(|[x, ..]| x > 0.8);
        solver.step(0.3 * dt).unwrap();
        solver.restore(&snapshot).unwrap();
        [&mut solver, &mut threaded, &mut restarted].into_iter().for_each(|own| own.step(dt).unwrap());
        assert!(solver.fingerprint() == threaded.fingerprint() && bytes_of(&solver) == bytes_of(&restarted), "{model}");
    }
}

#[test]
fn every_instruction_set_stirs_alike_on_rows_of_any_length() {
    for cells in 3..20 {
        let [widest, baseline] = ["auto", "baseline"].map(|simd| {
            let keys = format!("{SST}\n{}\nparallel.simd = {simd:?}", viscous::both("viscosity", [1e-4; 2]));
            let mut solver =
                coupled::busy(&[cells, 5], &format!("{keys}\nscalar.dye = {{ expansion = 0.1, diffusivity = 1 }}"));
            solver.hold("x_low", When::Now, &[("dye", 1.0)]);
            solver.step(0.03).unwrap();
            ["dye", "k", "v_y"].map(|name| solver.field(name))
        });
        assert!(
            widest.iter().zip(&baseline).all(|(one, other)| relative_gap(one, other) < 1e-4),
            "{cells}: {widest:?} {baseline:?}"
        );
    }
}

#[test]
fn wrong_names_and_values_are_refused() {
    let case = |lines: &str| Case::new(&[4], [AIR, WATER]).with(lines).create();
    for name in ["p", "t", "V", "momentum_y", "k", "mass", "drag", "wall_T", "outflow_a"] {
        assert_refused(case(&format!("scalar.{name}.decay = 1")), ErrorKind::Argument, &[name, "taken"]);
    }
    let many: String = (0..17).map(|n| format!("scalar.s{n} = {{}}\n")).collect();
    for (lines, words) in [
        ("scalar = { dye = {}, Dye = {} }", "taken"),
        ("scalar.'2x'.decay = 1", "a letter"),
        ("scalar.dye.phase = 3", "1, 2 or"),
        ("scalar.dye.diffusivty = 1", "did you mean \"diffusivity\""),
        ("scalar.dye.decay = -1", "0 or more"),
        (&many, "at most 16"),
        ("scalar.dye = {}\nscheme.method = 'explicit'", "scheme.method"),
        ("scalar.dye = {}\nboundary = { x_low = { kind = 'wall', dye = 1 }, x_high = 'wall' }", "x_low.dye is set"),
        ("boundary = { x_low = { kind = 'inflow', dye = 1 }, x_high = 'wall' }", "unknown key"),
    ] {
        assert_refused(case(lines), ErrorKind::Argument, &[words]);
    }
    assert!(Config::new().set("boundary.x_low.dye", 1.0).is_ok(), "keys come in any order");

    let mut solver = Case::new(&[4], [AIR, WATER])
        .with("scalar.dye = {}")
        .start(["alpha1", "p", "T", "dye"], |_| [0.5, 1e5, 300.0, 2.0]);
    let (before, values) = (
        bytes_of(&solver),
        [("alpha1", [0.5; 4]), ("p", [1e5; 4]), ("T", [1.0; 4]), ("dye", [0.0, f64::NAN, 0.0, 0.0])],
    );
    let outcome = solver.set_state(&values.each_ref().map(|(name, values)| Input::new(name, values)));
    assert_refused(outcome, ErrorKind::Inadmissible, &["dye is NaN in cell [1]"]);
    assert_refused(solver.get_field("dey", &mut [0.0; 4], None), ErrorKind::Argument, &["\"dye\""]);
    assert!(bytes_of(&solver) == before && solver.fields().any(|info| info.name == "dye"));
}
