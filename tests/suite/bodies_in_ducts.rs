//! A duct and a body in one solver.

use crate::cases::bodies::*;
use crate::cases::coupled::*;
use crate::cases::ducts::{line, roughen};
use crate::cases::grids::porous;
use crate::cases::viscous::{advance, with_all_physics};
use crate::cases::*;
use crate::{assert_balanced, assert_close};
use rsimex::{Solver, When};

fn set_sections(solver: &mut Solver, when: When, section: impl Fn([f64; 3]) -> f64) {
    tabulate(["section"], &solver.centres(), |at| [section(at)], |fields| solver.set_duct(when, fields));
}

#[test]
fn a_piston_in_a_cone_follows_the_adiabat() {
    // The volume ahead of the piston's face is the integral of the section 1 + x.
    let volume = |face: f64| (1.0 - face) + 0.5 * (1.0 - face * face);
    for cells in [&[101][..], &[53, 3]] {
        let mut solver = Case::new(cells, [AIR, WATER]).bounded("x", "wall").create().unwrap();
        solver.shape(When::Now, [-2.0, 3.0], 2, |[x, ..]| x - 0.103);
        set_sections(&mut solver, When::Now, |[x, ..]| 1.0 + x);
        solver.fill(&[("alpha1", 1.0), ("p", 1e5), ("T", 300.0)]);
        assert_close(solver.field("volume").iter().sum(), volume(0.103), 1e-4);
        solver.put(
            When::EndOfStep,
            &[("translation", &[0.5, 0.0][..cells.len()]), ("velocity", &[0.0; 2][..cells.len()])],
        );
        assert_balanced(&mut solver, 1.0, [0.0; 6]);
        let p = 1e5 * (volume(0.103) / volume(0.603)).powf(1.4);
        assert_close(mean(&solver.wet("p")), p, 2e-3);
        // The section is that of the cell which the face is in.
        assert_close(-solver.of_body("end_force")[0], p * 1.603, 1.0 / cells[0] as f64);
    }
}

#[test]
fn a_piston_pushes_water_against_darcys_friction() {
    let case = Case::new(&[100], [AIR, WATER])
        .with("grid.upper = [10]\nboundary = { x_low = 'wall', x_high = { kind = 'outlet', p = 1e5 } }");
    let mut solver = case.create().unwrap();
    line(&mut solver, &[("section", 0.002), ("diameter", 0.05), ("friction_factor", 0.02)]);
    solver.shape(When::Now, [-20.0, 30.0], 2, |[x, ..]| x - 1.03);
    solver.put(When::Now, &[("velocity", &[1.0]), ("reference_p", &[1e5])]);
    solver.fill(&[("alpha1", 0.0), ("p", 1e5), ("T", 300.0), ("v_x", 1.0)]);
    advance(&mut solver, 3.0, 3);
    // Over the last call, the mean length of the water is 10 − 1.03 − 2.5.
    assert_close(-solver.of_body("force")[0], 0.002 * 0.02 * 6.47 / 0.05 * 0.5 * density(WATER, 1e5, 300.0), 0.01);
}

#[test]
fn an_even_section_scales_the_loads_and_leaves_the_flow() {
    let [free, narrow] = [1.0, 0.25].map(|section| {
        let mut solver = busy(&[23, 19], &with_all_physics()[1]);
        solver.clear_sources();
        line(&mut solver, &[("section", section)]);
        stir(&mut solver);
        solver.step(0.01).unwrap();
        solver
    });
    assert!(relative_gap(&narrow.field("v_x"), &free.field("v_x")) < 1e-5);
    for load in ["force", "torque"] {
        assert_close(narrow.of_body(load)[0], 0.25 * free.of_body(load)[0], 1e-5);
    }
}

#[test]
fn water_rests_around_a_body_in_a_porous_bed() {
    let mut solver = fluids::tank(&[31, 29], "", |[_, y, _]| f64::from(y > 0.8));
    solver.polygon(&circle([0.47, 0.4], 0.2, 41));
    set_sections(&mut solver, When::Now, |at| porous(at)[0] * (1.0 + at[1]));
    advance(&mut solver, 1.0, 20);
    assert!(capillary::top_speed(&solver) < 1e-6);
}

#[test]
fn the_order_in_which_they_are_given_does_not_matter() {
    let [one, other] = [true, false].map(|is_body_first| {
        let mut solver = channel(&[40, 11], 0.5, 1.0, "");
        for gives_body in [is_body_first, !is_body_first] {
            if gives_body { solver.polygon(&circle([1.5, 0.45], 0.27, 17)) } else { roughen(&mut solver, false) }
        }
        solver.step(0.1).unwrap();
        solver.fingerprint()
    });
    assert!(one == other);
}

#[test]
fn every_balance_closes_and_a_restart_gives_the_same_bits() {
    for mut solver in busy_without_sources() {
        for is_moving in [false, true] {
            roughen(&mut solver, is_moving);
            stir(&mut solver);
            let mut again = Solver::restart_from_buffer(&bytes_of(&solver)).unwrap();
            assert_balanced(&mut solver, 0.01, [0.0; 6]);
            again.step(0.01).unwrap();
            assert!(bytes_of(&again) == bytes_of(&solver), "{solver:?}");
        }
        assert!(solver.count("body_energy") != 0.0 && solver.count("duct_energy") != 0.0);
    }
}
