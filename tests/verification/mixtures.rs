//! D1 to D10.

use crate::cases::mixtures::{beds::*, bubbles::*, dust::*, random, *};
use crate::cases::sharp::{SHARP, cushion};
use crate::cases::slip::{exact_faucet, faucet};
use crate::cases::*;
use crate::report::{CHECKS, Report};

const ADIABATIC: &str = "relaxation.tau_temperature = inf";

pub fn bubbles_and_sand(report: &mut Report) {
    report.row(CHECKS);
    for [diameter, speed] in TERMINAL_SPEEDS {
        let (speeds, solver) = rise(diameter);
        for (depth, ours) in [8, 1].into_iter().zip(speeds) {
            report.near(&format!("D1 Bubbles of {} mm | Speed {depth} m down, m/s", 1e3 * diameter), ours, speed, 1.0);
        }
        report.needs("D1 without retries", solver.count("retries") == 0.0);
    }
    for gradient in [0.0, 20.0] {
        let mut solver = sand(gradient);
        solver.step(10.0).unwrap();
        report.near(
            &format!("D1 Sand at {gradient} K/m | Speed, m/s"),
            -at(&solver, "w_x", &[0.5]),
            speed_of_sand(),
            1.0,
        );
    }
    report.above(
        "D2 Dust crosses a shear | Order from 64 to 128 cells",
        (crossing_error(64) / crossing_error(128)).log2(),
        1.9,
    );
    report.near("D2 Slip decays | Rate × Stokes time", decay_rate(), 2.0, 0.5);
    report.near("D2 A bubble starts | Acceleration / g", start_of_a_bubble(), 2.0, 1.0);
    report.near("D8 A host's drag | Speed, m/s", rise_under_a_host(), TERMINAL_SPEEDS[2][1], 1.0);
}

pub fn dusty_shock(report: &mut Report) {
    report.row(CHECKS);
    report.near("D3 | Pressure ratio at first", frozen_ratio(), 2.8482, 1.0);
    let ([ratio, error], solver) = relaxation_zone(6000);
    report.array("dust", &["position_x", "v1_x", "v2_x", "T1", "T2"].map(|name| solver.field(name)).concat());
    report.near("D3 | Pressure ratio in equilibrium", ratio, 3.3535, 1.0);
    report.below("D3 | Error in the relaxation zone", error, 0.02);
    let [edge, grain] = edge_of_the_cloud(1000);
    report.near("D3 | Way of the cloud's edge in 0.1 ms, mm", 1e3 * edge, 1e3 * grain, 5.0);
}

pub fn beds(report: &mut Report) {
    report.row(CHECKS);
    let Sediment { speed, meeting, packing, unrest, solver } = sediment(200);
    report.near("D4 | Speed of the top, µm/s", 1e6 * speed, 6.455, 2.0);
    report.near("D4 | The fronts meet, s, against theory", meeting, MEETING, 2.0);
    report.near("D4 | The same against the experiment", meeting, 1140.0, 15.0);
    let mut settling = suspension(200);
    let profiles = [0.0, 600.0, 1200.0, 1800.0].map(|time| {
        settling.advance_to(time).unwrap();
        settling.field("alpha1")
    });
    report.array("sediment", &profiles.concat());
    report.near("D4 | Least α in the bed", packing.0, 0.6, 0.1);
    report.below("D4 | Range of α in the bed", packing.1 - packing.0, 1e-5);
    report.below("D4 | Speed in the bed, over that of the top", unrest, 0.01);
    report.below("D4 | Steps", solver.count("inner_steps"), 8e3);
    for speed in [0.02, 0.05, 0.08, 0.1, 0.15] {
        let expected = if speed < LIFT_OFF { ergun(speed) } else { WEIGHT };
        report.near(
            &format!("D5 1D, {speed} m/s | Loss, Pa"),
            loss(&mut bed(&[100], speed), [2.0, 6.0])[0],
            expected,
            2.0,
        );
    }
    let mut solver = bed(&[28, 100], 4.0 * LIFT_OFF);
    let grains = solver.count("total_m2");
    let [lost, densest, borne] = loss(&mut solver, [2.0, 10.0]);
    report.array("bed", &solver.field("alpha1"));
    report.near("D5 2D | Loss, Pa", lost, WEIGHT, 3.0);
    report.near("D5 2D | The same with what the floor bears", lost + borne, WEIGHT, 1.0);
    report.above("D5 2D | Room left at the densest, ‰", 1e3 * (0.6 - densest), 0.0);
    report.below("D5 2D | Grains lost", (solver.count("total_m2") / grains - 1.0).abs(), 1e-6);
    let [ours, bagnold] = incline(32, 25.0, 6.0);
    report.below("D7 25° | Error of the profile", relative_gap(&ours, &bagnold), 0.05);
    report.below("D7 15° | Creep / √(gH)", largest(incline(32, 15.0, 3.0)[0].clone()) / (GRAVITY * DEPTH).sqrt(), 1e-3);
    let ([early, late], solver) = heap(20, [1.0, 10.0]);
    report.array("heap", &solver.field("alpha1"));
    report.near("D7 Heap | Height after 10 s against 1 s, mm", 1e3 * late[0], 1e3 * early[0], 1.0);
    report.near("D7 Heap | The same for its centre of mass", 1e3 * late[1], 1e3 * early[1], 1.0);
}

pub fn columns(report: &mut Report) {
    report.row(CHECKS);
    for speed in [1, 3, 5, 10] {
        let [ratio, lost, hanging] = hold_up(0.01 * f64::from(speed));
        report.near(&format!("D6 {speed} cm/s | Hold-up over that of the law"), ratio, 1.0, 3.0);
        report.below(&format!("D6 {speed} cm/s | Water lost"), lost, 1e-6);
        report.below(&format!("D6 {speed} cm/s | Water in the air"), hanging, 1e-4);
    }
    let (places, solver) = plume(25, 30.0);
    report.array("plume", &solver.field("alpha1"));
    let (left, right) = bounds(&places[10..]);
    report.above("D6 2D | The plume's lesser swing to a side, in widths", right.min(-left), 0.1);
}

pub fn limits(report: &mut Report) {
    report.row(CHECKS);
    for (name, options) in [("sharp", SHARP), ("diffuse", "")] {
        report.above(
            &format!("D9 S4, {name} | Rise on 100 cells"),
            cushion(100, &format!("{options}\n{ADIABATIC}")),
            0.98,
        );
    }
    let adiabatic = radial::smallest(&radial::keller_miksis(AIR))[1];
    for cells in [50, 100] {
        let least = radial::smallest(&radial::collapse_with(cells, 1, AIR, ADIABATIC))[1];
        report.near(&format!("D9 G2, {cells} cells | Least radius"), least, adiabatic, 5.0);
    }
    let gap = |times, limit| l1(&after_wave(times, 100, "v_x"), &after_wave(limit, 100, "v_x"));
    report.below("D10 Both times 1e-9 s | L1 of v against 0, m/s", gap([1e-9; 2], [0.0; 2]), 1e-3);
    report.below("D10 Both times 1e6 s | L1 of v against `inf`, m/s", gap([1e6; 2], [f64::INFINITY; 2]), 1e-5);
    for name in ["p", "w_x", "T2"] {
        report.above(&format!("D10 Both times 1 ms | Order of `{name}`"), order(name), 1.8);
    }
    for time in [1e-6, 1e-3, 0.1] {
        report.above(
            &format!("D10 Both times {time:e} s | Least gain of entropy in a step, % of all"),
            1e2 * least_gain_of_entropy([time; 2]),
            0.0,
        );
    }
    for cells in [120, 960] {
        let solver = faucet(cells, 0.5, "physics.slip = 'momentum'");
        report.below(
            &format!("D10 R12, {cells} cells | L1 of α at 0.5 s"),
            l1(&solver.field("alpha1"), &exact_faucet(&solver)),
            4e-3,
        );
    }
}

pub fn random_problems(report: &mut Report) {
    report.row(CHECKS);
    let outcomes: Vec<_> = (0..1000).map(|seed| random::run(seed, 15)).collect();
    outcomes.iter().filter_map(|outcome| outcome.as_ref().err()).for_each(|failure| eprintln!("{failure}"));
    let done: Vec<_> = outcomes.into_iter().flatten().collect();
    report.near("1,000 problems | Those that run", done.len() as f64, 1000.0, 0.0);
    let within = done.iter().filter(|own| own.excess <= 1e-6).count();
    report.near("1,000 problems | Those within 1e-6 of their packing limit", within as f64, 1000.0, 0.0);
    let [steps, retries] = done.iter().fold([0.0; 2], |sums, own| [sums[0] + own.steps, sums[1] + own.retries]);
    report.below("1,000 problems | Retries per step", retries / steps, 0.05);
    report.below("1,000 problems | Largest error in a balance", largest(done.iter().map(|own| own.imbalance)), 1e-12);
}
