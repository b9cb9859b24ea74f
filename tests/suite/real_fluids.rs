//! R1 to R9 of docs/verification.md, and cavitation.

use crate::cases::fluids::*;
use crate::cases::riemann::*;
use crate::cases::*;
use crate::{INTERFACES, assert_close};

#[test]
fn air_over_water_stays_at_rest() {
    for interface in INTERFACES {
        for level in [0.5, 0.51] {
            let speed = speed_at_rest([17, 30], level, interface);
            assert!(speed < 1e-6, "{speed}");
        }
    }
}

#[test]
fn a_tank_sloshes_with_the_period_of_linear_theory() {
    for interface in INTERFACES {
        assert_close(theoretical_period(), 1.183, 1e-3);
        let amplitudes = sloshing(32, 160, interface);
        assert_close(sloshing_period(&amplitudes), theoretical_period(), 0.01);
        assert_close(bounds(&amplitudes).0, -0.02, 0.02);
    }
}

#[test]
fn a_dam_breaks_with_no_step_set_by_hand() {
    for cells in [&[40, 40][..], &[16, 16, 12]] {
        let mut solver = dam(cells, "");
        let masses = ["total_m1", "total_m2"].map(|name| solver.count(name));
        solver.step(0.2).unwrap();
        // Shallow-water theory bounds the front's speed by 2√(gH).
        let wet = solver.centres().into_iter().zip(solver.field("alpha1")).filter(|(_, alpha)| *alpha < 0.5);
        let front = largest(wet.map(|([x, ..], _)| x));
        assert!(front > 0.35 && front < 0.25 + 0.2 * 2.0 * (GRAVITY * 0.5).sqrt(), "{front}");
        solver.step(1.8).unwrap();
        assert_close(solver.count("total_m1"), masses[0], 1e-12);
        assert_close(solver.count("total_m2"), masses[1], 1e-12);
    }
}

#[test]
fn water_drives_air_at_the_exact_speed_without_cavitating() {
    for interface in INTERFACES {
        let tube = water_air_tube();
        assert_close(tube.contact().1, 58.59, 1e-3);
        let solver = tube.run(1000, interface);
        tube.contact_speeds(&solver).into_iter().for_each(|speed| assert_close(speed, 58.59, 0.02));
        // The trace of air expands a thousandfold with the pressure, and no more than ten times that.
        // A sharp interface gathers it in some of the cells.
        let span = if interface.is_empty() { 1 } else { 10 };
        assert!(solver.field("alpha1")[..690].chunks(span).all(|cells| mean(cells) > 1.0 - 1e-4));
    }
}

#[test]
fn gas_tubes_converge_to_the_exact_solutions() {
    for tube in GAS_TUBES {
        for (options, factor) in [("", 0.45), ("scheme.order = 1", 0.7)] {
            let [coarse, fine] = [250, 1000].map(|n| tube.errors(&tube.run(n, options)));
            assert!(
                coarse.iter().zip(fine).all(|(coarse, fine)| fine < factor * coarse),
                "{} {options}: {coarse:?} {fine:?}",
                tube.name
            );
        }
    }
}

#[test]
fn water_hammer_follows_joukowsky_without_overshoot() {
    let (rise, sound) = joukowsky();
    assert_close(rise, 1.585e5, 1e-3);
    for acoustic_cfl in [0.1, 0.5, 1.0] {
        let hammer = water_hammer(400, acoustic_cfl, "");
        assert_close(hammer.rise, rise, 0.01);
        assert_close(hammer.peak, rise, 0.01);
        assert_close(hammer.speed, sound, 0.01);
    }
}

#[test]
fn bubbles_rise_at_the_stokes_speed_and_the_level_settles() {
    let mut solver = bubble_column(&[100]);
    solver.step(1.0).unwrap();
    let (slip, theory) = column_slip(&solver);
    assert_close(slip, theory, 0.01);
    assert_close(theory, 0.17, 0.01);
    for span in [9.0, 5.0, 5.0] {
        solver.step(span).unwrap();
        assert!((water_level(&solver) - 0.8).abs() <= 0.02, "{}", water_level(&solver));
    }
}

#[test]
fn a_bubble_column_is_the_same_in_two_dimensions() {
    let [mut line, mut plane] = [&[50][..], &[5, 50]].map(bubble_column);
    [&mut line, &mut plane].into_iter().for_each(|solver| solver.step(2.0).unwrap());
    let first_column: Vec<_> = plane.field("alpha1").into_iter().step_by(5).collect();
    assert!(relative_gap(&first_column, &line.field("alpha1")) < 1e-6);
}

#[test]
fn relaxation_follows_its_differential_equations() {
    for law in ["mixture", "linear"] {
        let history = relaxation(law, "");
        for pair in history.windows(2) {
            assert!(l1(&pair[1].ours, &pair[1].exact) < 5e-5, "{:?} {:?}", pair[1].ours, pair[1].exact);
            assert_close(pair[1].energy, history[0].energy, 1e-14);
            assert!(pair[1].entropy >= pair[0].entropy);
        }
    }
}

#[test]
fn a_shock_through_a_bubble_stays_symmetric() {
    for interface in INTERFACES {
        for rows in [48, 45] {
            let mut solver = shock_and_bubble(rows, interface);
            solver.step(2e-4).unwrap();
            assert!(asymmetry(&solver) < 1e-8, "{}", asymmetry(&solver));
            assert!(bounds(&solver.field("v_y")).1 > 10.0, "the shock should have reached the bubble");
        }
    }
}

#[test]
fn a_plane_shock_stays_plane_on_cells_of_any_aspect() {
    for (mach, aspect, axis) in [(6.0, 1.0, 0), (6.0, 8.0, 1), (6.0, 20.0, 0), (1.5, 10.0, 0)] {
        let cross_flow = shocks::cross_flow(mach, aspect, 400, axis);
        assert!(cross_flow < 1e-3, "Mach {mach}, aspect {aspect}: {cross_flow}");
    }
}
