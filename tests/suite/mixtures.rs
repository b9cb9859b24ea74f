//! D1 to D12 of docs/verification.md on small grids.

use crate::assert_close;
use crate::cases::combinations::{check, problem::FIRST_MIXTURE};
use crate::cases::coupled::{Sides, bytes_of};
use crate::cases::mixtures::{beds::*, bubbles::*, dust::*, random, *};
use crate::cases::sharp::{SHARP, cushion};
use crate::cases::*;
use rsimex::Solver;

#[test]
fn bubbles_rise_at_their_terminal_speeds_at_any_depth() {
    for [diameter, speed] in TERMINAL_SPEEDS {
        let (speeds, solver) = rise(diameter);
        speeds.into_iter().for_each(|ours| assert_close(ours, speed, 0.01));
        assert!(solver.count("retries") == 0.0 && solver.count("inner_steps") < 100.0, "{solver:?}");
    }
}

#[test]
fn sand_settles_in_water_that_is_warmer_at_the_top() {
    for gradient in [0.0, 20.0] {
        let mut solver = sand(gradient);
        solver.step(10.0).unwrap();
        assert_close(-at(&solver, "w_x", &[0.5]), speed_of_sand(), 0.01);
    }
}

#[test]
fn each_phase_has_its_own_inertia() {
    assert!((crossing_error(32) / crossing_error(64)).log2() > 1.9);
    assert_close(decay_rate(), 2.0, 0.005);
    assert_close(start_of_a_bubble(), 2.0, 0.01);
}

#[test]
fn a_shock_in_dust_starts_frozen_and_ends_in_equilibrium() {
    assert_close(frozen_ratio(), 2.8482, 0.01);
    let ([ratio, error], _) = relaxation_zone(3000);
    assert_close(ratio, 3.3535, 0.01);
    assert!(error < 0.02, "{error}");
}

#[test]
fn beads_settle_into_an_even_bed_as_kynch_says() {
    let Sediment { speed, meeting, packing, solver, .. } = sediment(100);
    assert_close(speed, 6.455e-6, 0.02);
    assert_close(meeting, MEETING, 0.03);
    assert!(packing.0 > 0.599 && packing.1 < 0.6 && packing.1 - packing.0 < 1e-5, "{packing:?}");
    assert!(solver.count("inner_steps") < 4e3);
    let weight = 0.027 * 100.0 * GRAVITY * (1.0 - 0.0003 / 0.045);
    assert_close(solver.field("contact_pressure")[0], weight, 0.01);
}

#[test]
fn a_few_grains_on_the_floor_do_not_shorten_the_step() {
    let case = dusty(&[20], &[0.1], "schiller-naumann").upright(1).with("phase2.diameter = 1e-3");
    let mut solver = case.start(["alpha1", "p", "T"], |_| [1.0 - 1e-5, 1e5, ROOM]);
    solver.step(3.0).unwrap();
    let drop_in_a_cell = (2.0 * GRAVITY * 0.005).sqrt();
    assert!(solver.stable_dt().unwrap() > 0.25 * 0.005 / drop_in_a_cell, "{:?}", solver.field("v2_x"));
}

#[test]
fn a_bed_loses_erguns_pressure_and_then_its_weight() {
    for (speed, expected) in [(0.05, ergun(0.05)), (0.12, WEIGHT)] {
        let [lost, densest, _] = loss(&mut bed(&[50], speed), [2.0, 4.0]);
        assert_close(lost, expected, 0.02);
        assert!(densest <= 0.6 + 1e-6, "{densest}");
    }
}

#[test]
fn a_column_holds_up_its_gas_and_keeps_its_water() {
    let [ratio, lost, hanging] = hold_up(0.05);
    assert!((ratio - 1.0).abs() < 0.03 && lost < 1e-6 && hanging < 1e-4, "{ratio} {lost} {hanging}");
}

#[test]
fn grains_flow_down_a_steep_slope_and_stay_on_a_gentle_one() {
    let [ours, bagnold] = incline(16, 25.0, 5.0);
    assert!(relative_gap(&ours, &bagnold) < 0.05, "{ours:?} {bagnold:?}");
    assert!(largest(incline(16, 15.0, 1.0)[0].clone()) < 1e-3 * (GRAVITY * DEPTH).sqrt());
}

#[test]
fn gas_with_its_own_temperature_is_an_adiabatic_spring() {
    for interface in [SHARP, ""] {
        assert!(cushion(100, &format!("{interface}\nrelaxation.tau_temperature = inf")) > 0.98);
    }
}

#[test]
fn short_times_give_one_velocity_and_one_temperature_and_entropy_never_falls() {
    assert!(l1(&after_wave([1e-9; 2], 50, "v_x"), &after_wave([0.0; 2], 50, "v_x")) < 1e-3);
    assert!([1e-6, 1e-3, 0.1].into_iter().all(|time| least_gain_of_entropy([time; 2]) > 0.0));
    assert!(order("w_x") > 1.8);
}

#[test]
fn gas_leaves_through_a_degassing_side_and_water_does_not() {
    // The gas that the column does not hold up gathers under the lid, in part of a cell or in several.
    for alpha in [0.025, 0.15] {
        let case = bubbly(&[3, 41], &[0.1, 1.0], 4e-3).aerated(2, 0.005).with("boundary.y_high = 'degassing'");
        let mut solver = case
            .start(["alpha1", "p", "T"], |[_, y, _]| [alpha, 1e5 + 998.0 * (1.0 - alpha) * GRAVITY * (1.0 - y), ROOM]);
        let water = solver.count("total_m2");
        solver.step(30.0).unwrap();
        solver.step(1.0).unwrap();
        let left = |side| solver.on_side(side, "outflow_m1").iter().sum::<f64>();
        assert_close(left("y_high"), -left("y_low"), 0.01);
        assert_close(solver.count("total_m2"), water, 1e-6);
        assert_close(mean(&solver.on_side("y_high", "p")), 1e5, 0.01);
        assert_close(at(&solver, "alpha1", &[0.05, 0.1]), 0.005 / TERMINAL_SPEEDS[2][1], 0.03);
    }
}

#[test]
fn random_mixtures_run_and_keep_their_balances() {
    // In the last two, a front of large bubbles with a virtual mass runs into pure water.
    let outcomes: Vec<_> = (0..40).chain([976, 1645]).map(|seed| random::run(seed, 5).unwrap()).collect();
    assert!(outcomes.iter().all(|own| own.imbalance < 1e-12 && own.excess <= 1e-6));
    assert!(outcomes.iter().map(|own| 20.0 * own.retries - own.steps).sum::<f64>() < 0.0);
}

#[test]
fn mixtures_combine_with_every_grid_obstacle_and_duct() {
    // The page gives the causes.
    let seeds = (0..100).filter(|seed| ![25, 31, 89].contains(seed));
    let breaches: Vec<_> = seeds.filter_map(|seed| check(FIRST_MIXTURE + seed).err()).collect();
    assert!(breaches.len() <= 1, "{breaches:#?}");
}

#[test]
fn every_instruction_set_pushes_packed_grains_alike_on_rows_of_any_length() {
    for cells in 3..20 {
        let [widest, baseline] = ["auto", "baseline"].map(|simd| {
            let case = dusty(&[cells, 4], &[0.5, 0.5], "gidaspow").bounded("y", "no_slip").with(&format!(
                "parallel.simd = {simd:?}\nphase2.diameter = 1e-3\nphase2.max_packing = 0.6\nphase2.friction_angle = 25
                 boundary.x_low = {{ kind = 'inflow', v = [0.2, 0], alpha1 = 1, T = 300 }}
                 boundary.x_high = {{ kind = 'outlet', p = 1e5 }}\nphysics.gravity = [-9, -1]"
            ));
            let mut solver = case.start(["alpha1", "p", "T"], |_| [0.4003, 1e5, ROOM]);
            solver.step(0.02).unwrap();
            solver.field("v_x")
        });
        assert!(l1(&widest, &baseline) < 1e-5, "{cells}: {widest:?} {baseline:?}");
    }
}

#[test]
fn threads_snapshots_and_restarts_give_the_same_bits() {
    let options = "relaxation.heat_law = 'ranz-marshall'\nphase1.conductivity = 0.03\nphase2.max_packing = 0.6
                   phase2.friction_angle = 25";
    for cells in [&[131, 101][..], &[25, 23, 27]] {
        let start = |threads: usize| {
            let case = dusty(cells, &vec![0.1; cells.len()], "gidaspow").aerated(cells.len(), 0.2).with(options);
            let case = case.with(&format!("phase2.diameter = 5e-4\nparallel.threads = {threads}"));
            let mut solver = case.start(["alpha1", "p", "T1", "T2"], |[x, y, z]| {
                [if x + y + z < 0.08 { 0.4003 } else { 1.0 }, 1e5, ROOM, 350.0]
            });
            solver.step(2.5 * solver.stable_dt().unwrap()).unwrap();
            solver
        };
        let (mut solver, mut threaded) = (start(1), start(2));
        let (snapshot, mut restarted) =
            (solver.snapshot().unwrap(), Solver::restart_from_buffer(&bytes_of(&solver)).unwrap());
        let dt = 1.5 * solver.stable_dt().unwrap();
        solver.step(0.3 * dt).unwrap();
        solver.restore(&snapshot).unwrap();
        [&mut solver, &mut threaded, &mut restarted].into_iter().for_each(|own| own.step(dt).unwrap());
        assert!(solver.fingerprint() == threaded.fingerprint() && bytes_of(&solver) == bytes_of(&restarted));
        assert!(largest(solver.field("contact_pressure")) > 0.0);
    }
}
