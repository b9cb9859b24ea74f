//! G4 and G5 of docs/verification.md on small grids, and ducts that move, bend and brake.

use crate::cases::coupled::*;
use crate::cases::ducts::*;
use crate::cases::grids::{AXISYMMETRIC, all_wavy};
use crate::cases::viscous::with_all_physics;
use crate::cases::*;
use crate::{METHODS, assert_balanced, assert_busy_is_balanced, assert_close, assert_refused};
use rsimex::{ErrorKind, Input, When};

#[test]
fn a_nozzle_has_its_mass_flux_and_its_shock() {
    for back_pressure in [0.96e5, 0.75e5] {
        let nozzle = Nozzle { back_pressure };
        let (solver, flux) = nozzle.run(100);
        assert_close(flux, nozzle.mass_flux(), 0.005);
        assert!(nozzle.shock().is_none_or(|shock| (steepest_rise(&solver) - shock).abs() < 0.02));
    }
}

#[test]
fn pipes_lose_the_pressure_that_darcy_and_poiseuille_say() {
    darcy_drops(20).into_iter().for_each(|(name, ratio)| assert!((ratio - 1.0).abs() < 0.005, "{name}: {ratio}"));
    let [drop, profile] = poiseuille(16, "");
    assert!((drop - 1.0).abs() < 0.005 && profile < 0.01, "{drop} {profile}");
}

#[test]
fn an_elastic_wall_slows_the_hammer_to_kortewegs_speed() {
    assert!(relative_gap(&elastic_hammer(100, 2.0, 1.0), &[1.0; 2]) < 0.01);
}

#[test]
fn friction_of_any_strength_neither_shortens_the_step_nor_turns_the_flow() {
    for factor in [1.0, 1e4, 1e12] {
        let mut solver = Case::new(&[8], [AIR, WATER]).start(["alpha1", "p", "T", "v_x"], |_| [0.0, 1e5, 300.0, 1.0]);
        line(&mut solver, &[("diameter", 0.5), ("friction_factor", factor)]);
        let energy = solver.count("total_energy");
        solver.step(0.5).unwrap();
        let (speed, exact) = (solver.field("v_x")[3], 1.0 / (1.0 + 0.5 * factor));
        assert!(
            speed > 0.0 && (speed - exact).abs() < 5e-3 && solver.count("inner_steps") <= 16.0,
            "{speed} for {exact}"
        );
        assert_close(solver.count("total_energy"), energy, 1e-14);
    }
}

#[test]
fn water_swings_in_a_u_tube_at_its_period() {
    // The column is 0.6 m long, and each of its ends is in an upright leg.
    let case = Case::new(&[100], [AIR, WATER]).with(sharp::SHARP);
    let mut solver = case.start(["alpha1", "p", "T"], |[x, ..]| [f64::from(!(0.23..0.83).contains(&x)), 1e5, 300.0]);
    let gravity = |[x, ..]: [f64; 3]| [GRAVITY * (10.0 * (0.5 - x)).clamp(-1.0, 1.0)];
    tabulate(["gravity_x"], &solver.centres(), gravity, |fields| solver.set_duct(When::Now, fields));
    let ratio = density(AIR, 1e5, 300.0) / density(WATER, 1e5, 300.0);
    let frequency = (2.0 * GRAVITY * (1.0 - ratio) / (0.6 + 0.4 * ratio)).sqrt();
    for quarter in 1..=3 {
        viscous::advance(&mut solver, std::f64::consts::FRAC_PI_2 / frequency * f64::from(quarter), 50);
        let water = solver.field("m2");
        let shift = dot(&water, &solver.field("position_x")) / water.iter().sum::<f64>() - 0.5;
        assert!((shift - 0.03 * (frequency * solver.time()).cos()).abs() < 3e-4, "{shift}");
    }
}

#[test]
fn a_duct_that_narrows_compresses_a_gas_along_its_adiabat() {
    let mut solver = Case::new(&[5], [AIR; 2]).start(["alpha1", "p", "T"], |_| [0.5, 1e5, 300.0]);
    for call in 1..=50 {
        solver.set_duct(When::EndOfStep, &[Input::new("section", &[1.0 - 0.01 * f64::from(call); 5])]).unwrap();
        solver.step(1e-4).unwrap();
    }
    assert_close(solver.field("p")[2], 1e5 * 2f64.powf(1.4), 1e-3);
}

#[test]
fn every_balance_closes_in_ducts_at_rest_and_in_motion() {
    let grids =
        [(&[40][..], String::new()), (&[21, 18], all_wavy(&[21, 18]) + AXISYMMETRIC), (&[9, 10, 7], String::new())];
    for (cells, grid) in grids {
        for physics in with_all_physics().into_iter().chain([String::new()]) {
            let mut solver = busy(cells, &format!("{grid}\n{physics}"));
            roughen(&mut solver, false);
            assert_busy_is_balanced(&mut solver);
            solver.clear_sources();
            roughen(&mut solver, true);
            assert_balanced(&mut solver, 0.02, [0.0; 6]);
            assert!(solver.count("duct_energy") != 0.0);
        }
    }
}

#[test]
fn ducts_that_cannot_be_are_refused() {
    let (case, start) =
        (Case::new(&[3], [AIR; 2]), |case: Case| case.start(["alpha1", "p", "T"], |_| [0.5, 1e5, 300.0]));
    let mut solver = start(case.clone());
    let before = bytes_of(&solver);
    let mut set = |names: &[&str], value| {
        let values = [1.0, value, 1.0];
        solver.set_duct(When::Now, &names.iter().map(|name| Input::new(name, &values)).collect::<Vec<_>>())
    };
    for value in [0.0, -1.0, f64::NAN] {
        assert_refused(set(&["section"], value), ErrorKind::Inadmissible, &["section", "cell [1]", "positive"]);
    }
    assert_refused(set(&["sektion"], 1.0), ErrorKind::Argument, &["did you mean \"section\""]);
    assert_refused(set(&["roughness", "friction_factor"], 1.0), ErrorKind::Argument, &["takes one"]);
    assert!(bytes_of(&solver) == before);
    line(&mut solver, &[("roughness", 0.0)]);
    assert_refused(solver.step(1.0), ErrorKind::Argument, &["no diameter"]);
    line(&mut solver, &[("diameter", 1.0)]);
    assert_refused(solver.step(1.0), ErrorKind::Argument, &["Reynolds number"]);
    assert_refused(start(case.with(METHODS[2])).set_duct(When::Now, &[]), ErrorKind::Argument, &["rs-imex"]);
}

#[test]
fn a_jump_of_the_section_follows_bernoulli_along_any_axis() {
    for (cells, axis, narrow) in [(&[60][..], 0, 0.25), (&[3, 61], 1, 0.5), (&[2, 2, 59], 2, 3.0)] {
        let (name, section) = (AXES[axis], |at: [f64; 3]| if at[axis] < 0.5 { 1.0 } else { narrow });
        let v: Vec<_> = (0..cells.len()).map(|other| f64::from(other == axis)).collect();
        let case = Case::new(cells, [AIR, WATER]).with(&format!(
            "boundary.{name}_low = {{ kind = 'inflow', v = {v:?}, alpha1 = 0, T = 300 }}
             boundary.{name}_high = {{ kind = 'outlet', p = 3e5 }}"
        ));
        let mut solver =
            case.start(["alpha1", "p", "T", ["v_x", "v_y", "v_z"][axis]], |at| [0.0, 3e5, 300.0, 1.0 / section(at)]);
        tabulate(["section"], &solver.centres(), |at| [section(at)], |fields| solver.set_duct(When::Now, fields));
        solver.step(3.0).unwrap();
        let drop = 0.5 * density(WATER, 3e5, 300.0) * (narrow.powi(-2) - 1.0);
        let exact: Vec<_> = solver.centres().into_iter().map(|at| if at[axis] < 0.5 { drop } else { 0.0 }).collect();
        let gauge: Vec<_> = solver.field("p").iter().map(|p| p - 3e5).collect();
        assert_close(gauge[0] - gauge[gauge.len() - 1], drop, 0.001);
        assert!(relative_gap(&gauge, &exact) < 0.05, "{} along {name}", relative_gap(&gauge, &exact));
    }
}
