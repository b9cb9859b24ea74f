//! W1 to W11 of docs/verification.md on small grids.

use crate::cases::bodies::OneBody;
use crate::cases::combinations::{check, problem::FIRST_REAL};
use crate::cases::coupled::{Sides, bytes_of, imbalance};
use crate::cases::ducts::line;
use crate::cases::steam::{fronts::*, pipes::*, properties::*, random, *};
use crate::cases::*;
use crate::{assert_close, assert_refused};
use rsimex::{ErrorKind, Solver};

#[test]
fn water_steam_and_a_refrigerant_have_their_properties() {
    for found in [errors(|cells| Case::named(cells, IAPWS), "iapws.csv"), errors(refrigerant, "r134a.csv")] {
        QUANTITIES.iter().zip(found).for_each(|((name, limit), error)| assert!(error < *limit, "{name}: {found:?}"));
    }
}

#[test]
fn water_beside_air_is_densest_at_four_degrees() {
    let case = Case::named(&[100], ["air", "iapws-water"]);
    let density = case.start(["alpha1", "p", "T"], |[x, ..]| [0.5, 101_325.0, 273.15 + 10.0 * x]).field("rho2");
    assert_eq!(density.iter().position(|&rho| rho == largest(density.clone())), Some(39));
}

#[test]
fn saturated_liquid_that_is_pulled_apart_boils() {
    let solver = torn_tube(400);
    assert_close(mixtures::at(&solver, "p", &[0.5]), 46_973.0, 0.02);
    assert_close(mixtures::at(&solver, "quality", &[0.5]), 0.0382, 0.05);
}

#[test]
fn a_vessel_boils_dry_and_condenses_again() {
    let [density, energy, driest, pressure] = vessel();
    assert!(density.max(energy) < 2e-3 && driest > 0.9999, "{density} {energy} {driest}");
    assert_close(pressure, 1.0, 1e-4);
}

#[test]
fn a_heated_channel_has_the_quality_of_its_energy_balance() {
    let ([ours, expected], solver) = heated_channel(30, "");
    assert_close(ours, expected, 0.005);
    assert_close(-solver.on_side("x_low", "outflow_m2")[0], 1000.0 * 0.1, 1e-4);
    assert!(solver.count("inner_steps") < 2000.0, "{solver:?}");
}

#[test]
fn nozzles_and_outlets_choke_at_the_sound_of_the_mixture() {
    for [quality, flux] in [CRITICAL_FLOWS[0], CRITICAL_FLOWS[2]] {
        [true, false].into_iter().for_each(|widens| assert_close(nozzle(60, quality, widens), flux, 0.03));
    }
}

#[test]
fn a_hot_pipe_that_bursts_holds_its_boiling_pressure() {
    let (arrival, pressures) = edwards(128, 0.06, "");
    assert_close(arrival, 3.27e-3, 0.05);
    pressures[3..].iter().for_each(|&p| assert_close(p, 2.47e6, 0.15));
}

#[test]
fn a_column_separates_and_slams_back() {
    let Separation { lifetime, second_peak, warming, .. } = column_separation(100, "");
    assert_close(lifetime, 67.6e-3, 0.05);
    assert_close(second_peak, 1075e3, 0.1);
    assert!(warming < 5.0, "{warming}");
}

#[test]
fn conduction_moves_a_sharp_front() {
    assert_close(stefan(20, "").0, 1.0, 0.02);
    assert_close(scriven(&[80], "").0, 1.0, 0.03);
}

#[test]
fn a_cavity_stays_at_the_boiling_pressure() {
    let voids::Cavity { spike, void, solver } = cavity(16, 25.0, "").unwrap();
    assert!(spike < 1.2 && void > 0.01, "{spike} {void}");
    assert!(50.0 * solver.count("retries") <= solver.count("inner_steps"), "{solver:?}");
    assert_close(bounds(&solver.wet("p")).0, if97::boiling_pressure(300.0), 0.05);
}

#[test]
fn random_starts_run_and_keep_their_balances() {
    let errors: Vec<_> = (0..30).map(|seed| random::run(seed, 6).unwrap()[2]).collect();
    assert!(largest(errors.clone()) < 1e-12, "{errors:?}");
}

#[test]
fn real_water_combines_with_every_grid_obstacle_and_duct() {
    let breaches: Vec<_> = (0..50).filter_map(|seed| check(FIRST_REAL + seed).err()).collect();
    assert!(breaches.len() <= 1, "{breaches:#?}");
}

/// Water flashes around a pocket of steam.
fn flashing(cells: &[usize], options: &str) -> Solver {
    let case = boiling(cells, &vec![0.01; cells.len()]).bounded("x", "wall").with(options);
    let mut solver =
        case.with("boundary.x_high = { kind = 'outlet', p = 0.9e5 }").start(["alpha1", "p", "T"], |[x, y, z]| {
            [f64::from(x + y + z < 0.006), 1e5, if97::boiling_point(1e5) + 50.0 * x]
        });
    solver.step(2e-4).unwrap();
    solver
}

const HEAT_LAWS: [&str; 3] = [
    "",
    "relaxation.heat_law = 'ranz-marshall'\nrelaxation.friction_law = 'schiller-naumann'\nphase1.diameter = 1e-4",
    AT_PLANES,
];

#[test]
fn threads_snapshots_and_restarts_give_the_same_bits() {
    for (cells, law) in [&[25, 23, 21][..], &[131, 101], &[101, 131]].into_iter().zip(HEAT_LAWS) {
        let [mut solver, mut threaded] = [1, 2].map(|n| flashing(cells, &format!("{law}\nparallel.threads = {n}")));
        let (snapshot, mut restarted) =
            (solver.snapshot().unwrap(), Solver::restart_from_buffer(&bytes_of(&solver)).unwrap());
        assert_eq!(solver.field("evaporation"), restarted.field("evaporation"));
        solver.step(3e-5).unwrap();
        solver.restore(&snapshot).unwrap();
        [&mut solver, &mut threaded, &mut restarted].into_iter().for_each(|own| own.step(1e-4).unwrap());
        assert!(solver.fingerprint() == threaded.fingerprint() && bytes_of(&solver) == bytes_of(&restarted), "{law}");
        assert!(solver.count("total_evaporation") != 0.0);
    }
}

#[test]
fn every_instruction_set_boils_alike_on_rows_of_any_length() {
    for (cells, law) in (3..20).zip(HEAT_LAWS.into_iter().cycle()) {
        let [widest, baseline] = ["auto", "baseline"]
            .map(|simd| flashing(&[cells, 4], &format!("{law}\nparallel.simd = {simd:?}")).field("p"));
        assert!(relative_gap(&widest, &baseline) < 1e-5, "{cells}: {widest:?} {baseline:?}");
    }
}

#[test]
fn every_set_of_fields_gives_the_same_state() {
    let (source, mut copy) = (flashing(&[20], ""), flashing(&[20], ""));
    for set in [["alpha1", "m1", "m2", "energy", "momentum_x"], ["alpha1", "rho1", "rho2", "T", "v_x"]] {
        copy.load(&set.map(|name| (name, source.field(name))));
        assert!(
            ["p", "T", "rho"].iter().all(|name| relative_gap(&copy.field(name), &source.field(name)) < 1e-5),
            "{set:?}"
        );
    }
}

#[test]
fn a_compliant_wall_slows_a_water_hammer_and_loses_no_mass() {
    let case = Case::new(&[200], [AIR, WATER]).with("scheme.acoustic_cfl = 0.5\nboundary.x_high = 'wall'");
    let case = case.with("boundary.x_low = { kind = 'outlet', p = 1e6 }");
    let mut solver = case.start(["alpha1", "p", "T", "v_x"], |_| [0.0, 1e6, 300.0, 0.5]);
    let (rho, sound) = (density(WATER, 1e6, 300.0), 500.0f64);
    line(&mut solver, &[("compliance", (sound.powi(-2) - sound_speed(WATER, 300.0).powi(-2)) / rho)]);
    assert!(imbalance(&mut solver, 0.3 / sound, [0.0; 6]).unwrap().0 < 1e-12);
    let mut restarted = Solver::restart_from_buffer(&bytes_of(&solver)).unwrap();
    [&mut solver, &mut restarted].into_iter().for_each(|own| own.step(0.3 / sound).unwrap());
    assert_eq!(solver.fingerprint(), restarted.fingerprint());
    let rise: Vec<_> = solver.field("p").iter().map(|p| (p - 1e6) / (rho * sound * 0.5)).collect();
    assert_close(rise[190], 1.0, 0.01);
    assert_close(mean(&rise), 0.6, 0.01);
}

#[test]
fn what_does_not_go_with_real_fluids_is_refused() {
    let refused = |case: Case, words: &[&str]| assert_refused(case.create(), ErrorKind::Argument, words);
    refused(Case::named(&[4], ["air", "water"]).with(PHASE_CHANGE), &["phase_change", "no boiling curve"]);
    refused(Case::named(&[4], ["iapws-water", "iapws-steam"]).with(PHASE_CHANGE), &["Phase 1 must be the vapour"]);
    for (key, value) in [("scheme.method", "'explicit'"), ("relaxation.tau_pressure", "1"), ("phase1.gamma", "1.3")] {
        refused(boiling(&[4], &[1.0]).with(&format!("{key} = {value}")), &[key]);
    }
}
