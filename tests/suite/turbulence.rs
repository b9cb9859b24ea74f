//! U1 to U6, and U8, of docs/verification.md on small grids.

use crate::cases::bodies::{OneBody, circle};
use crate::cases::combinations::{check, problem::FIRST_STIRRED};
use crate::cases::coupled::Sides;
use crate::cases::mixtures::{ROOM, bubbles::bubbly};
use crate::cases::turbulence::{eddies::*, walls::*, *};
use crate::cases::*;
use crate::{assert_balanced, assert_close, assert_refused, listen};
use rsimex::{BoundaryKind, ErrorKind, Input, When};

#[test]
fn a_channel_has_its_bulk_speed_on_any_wall_at_any_height() {
    for (height, floor) in [(1.0, Floor::Side), (40.0, Floor::Side), (10.0, Floor::Mask), (10.0, Floor::Body(0.3))] {
        let (bulk, solver) = channel(height, floor);
        assert_close(bulk, BULK, 0.04);
        if floor == Floor::Side {
            assert_close(solver.on_side("y_low", "y_plus")[0], height, 0.02);
            assert_close(solver.on_side("y_low", "end_force_x")[0], solver.on_side("y_low", "force_x")[0], 0.02);
        }
    }
}

#[test]
fn pipes_rub_and_cool_as_colebrook_and_gnielinski_say() {
    for (reynolds, roughness, height) in [(1e5, 0.0, 30.0), (1e6, 1e-3, 100.0)] {
        let [friction, heat] = pipe(reynolds, roughness, Some(height));
        assert_close(friction, 1.0, 0.06);
        assert_close(heat, 1.0, 0.12);
    }
}

#[test]
fn the_flow_behind_a_step_reattaches_and_keeps_its_balances() {
    let (length, mut solver) = step(10, 70.0);
    assert_close(length, 6.26, 0.1);
    assert_balanced(&mut solver, 0.01, [0.0; 6]);
}

#[test]
fn sand_follows_rouse() {
    let [ours, rouse] = suspension(20);
    (0..14).for_each(|n| assert_close(ours[n], rouse[n], 0.05));
    assert!(ours[13] < 0.2, "{ours:?}");
}

#[test]
fn turbulence_does_not_grow_under_waves() {
    // k/ω starts at ten times the viscosity of the water.
    let found = wave(3, SST);
    assert!(found[2][1] < 0.1 && found[2][0] > 0.047, "{found:?}");
}

#[test]
fn even_turbulence_decays_as_its_equations_say() {
    let mut solver = viscous_box(&[3, 3], &[1.0; 2]).with(SST).with("scheme.max_dt = 0.01").create().unwrap();
    solver.fill(&[("alpha1", 0.0), ("p", 1e5), ("T", ROOM), ("k", 2.0), ("omega", 5.0)]);
    assert_close(solver.field("eddy_viscosity")[0], TAP[0] * 0.4, 1e-6);
    solver.step(10.0).unwrap();
    let slowing = 1.0 + 0.0828 * 5.0 * 10.0;
    assert_close(solver.field("omega")[4], 5.0 / slowing, 1e-6);
    assert_close(solver.field("k")[4], 2.0 * f64::powf(slowing, -0.09 / 0.0828), 1e-3);
}

#[test]
fn wale_leaves_a_shear_alone_and_drains_a_vortex() {
    let case = viscous_box(&[4, 9, 3], &[0.01; 3]).with(WALE).bounded("y", "no_slip");
    let case = case.with("boundary.y_high = { kind = 'no_slip', wall_v = [1e-3, 0, 0] }");
    let mut solver = case.start(["alpha1", "p", "T", "v_x"], |[_, y, _]| [0.0, 1e5, ROOM, 0.1 * y]);
    solver.step(50.0).unwrap();
    assert!(largest(solver.field("eddy_viscosity")) < 1e-15);
    assert_close(solver.field("v_x")[0], 0.1 * 0.01 / 18.0, 1e-4);
    let [with, without] = [WALE, ""].map(|options| vortex(8, options)[..16].iter().sum::<f64>());
    assert!(with > 1.1 * without, "{with} {without}");
}

/// A rigid rotation has no strain, so the formula of Nicoud and Ducros comes to (CΔ)² (2/3)^¼ Ω.
#[test]
fn wale_has_its_value_in_a_rigid_rotation() {
    let case = viscous_box(&[5; 3], &[1.0; 3]).with(WALE).bounded("xyz", "wall");
    let solver = case.start(["alpha1", "p", "T", "v_x", "v_y"], |[x, y, _]| [0.0, 1e5, ROOM, -3.0 * y, 3.0 * x]);
    let kinematic = (0.325f64 * 0.2).powi(2) * (2f64 / 3.0).powf(0.25) * 3.0;
    assert_close(solver.field("eddy_viscosity")[62], kinematic * TAP[0], 1e-6);
}

#[test]
fn bubbles_add_satos_viscosity() {
    let case = bubbly(&[3], &[1.0], 4e-3).with(WALE);
    let solver = case.start(["alpha1", "p", "T", "w_x"], |_| [0.1, 1e5, ROOM, 0.2]);
    assert_close(solver.field("eddy_viscosity")[1], 0.6 * 0.1 * 4e-3 * 0.2 * 0.9 * TAP[0], 1e-6);
}

#[test]
fn the_wall_distance_is_exact_and_follows_a_body() {
    let mut solver = viscous_box(&[21, 20], &[2.1, 2.0]).with(SST).bounded("y", "wall").create().unwrap();
    let kinds: Vec<_> = (0..21).map(|n| if n < 3 { BoundaryKind::NoSlip } else { BoundaryKind::Wall }).collect();
    solver.set_boundary_kinds("y_low", &kinds).unwrap();
    solver.mask(|[x, y, _]| x > 1.8 && y > 1.6);
    solver.polygon(&circle([0.7, 1.0], 0.25, 400));
    solver.fill(&[("alpha1", 0.0), ("p", 1e5), ("T", ROOM)]);
    for (centre, tolerance) in [(0.7, 2e-4), (1.2, 0.03)] {
        let exact = |[x, y, _]: [f64; 3]| {
            let to_images = [-2.1, 0.0, 2.1].map(|shift| {
                let to_box =
                    |middle: f64, height: f64| ((x + shift - middle).abs() - 0.15).max(0.0).hypot(height.max(0.0));
                to_box(0.15, y).min(to_box(1.95, 1.6 - y)).min((x + shift - centre).hypot(y - 1.0) - 0.25)
            });
            bounds(&to_images).0.max(0.0)
        };
        let errors =
            solver.centres().into_iter().zip(solver.field("wall_distance")).map(|(at, ours)| (ours - exact(at)).abs());
        assert!(largest(errors) < tolerance);
        solver.put(When::EndOfStep, &[("translation", &[0.5, 0.0])]);
        solver.step(1.0).unwrap();
    }
}

#[test]
fn an_inflow_brings_the_turbulence_that_its_keys_imply() {
    let keys =
        format!("{SST}\nturbulence.intensity = 0.1\nturbulence.length = 2\n{}", viscous::both("viscosity", [1e-3; 2]));
    let mut solver = coupled::channel(&[40], 0.0, 3.0, &keys);
    solver.fill(&[("alpha1", 0.0), ("p", 1e5), ("T", 300.0), ("v_x", 3.0), ("k", 0.0)]);
    solver.step(1.0).unwrap();
    assert_close(solver.field("k")[0], 1.5 * 0.09, 0.01);
    assert_close(solver.field("omega")[0], (0.135f64 / 0.3).sqrt() / 2.0, 0.01);
}

#[test]
fn turbulence_and_scalars_combine_with_every_grid_obstacle_and_duct() {
    let breaches: Vec<_> = (0..100).filter_map(|seed| check(FIRST_STIRRED + seed).err()).collect();
    assert!(breaches.len() <= 1, "{breaches:#?}");
}

#[test]
fn what_a_model_cannot_do_is_refused_or_reported() {
    assert_refused(
        Case::new(&[4], [AIR, WATER]).with(SST).create(),
        ErrorKind::Argument,
        &["turbulence.model", "viscosity"],
    );
    let case = viscous_box(&[2, 4], &[1.0; 2]).bounded("y", "no_slip");
    assert_refused(
        case.clone().with("solid.roughness = 1e-3").create(),
        ErrorKind::Argument,
        &["solid.roughness needs"],
    );
    let rough = "boundary.y_low = { kind = 'no_slip', roughness = 1 }";
    for (speed, options, words) in [(10.0, "", "refine"), (1e-3, rough, "roughness"), (0.02, "", "")] {
        let mut solver = case.clone().with(SST).with(options).create().unwrap();
        let warnings = listen(&mut solver);
        solver.fill(&[("alpha1", 0.0), ("p", 1e5), ("T", ROOM), ("v_x", speed)]);
        solver.step(0.01).unwrap();
        assert!(warnings().contains(words) && warnings().contains("y+") != words.is_empty(), "{}", warnings());
        let values = [("alpha1", [0.0; 8]), ("p", [1e5; 8]), ("T", [ROOM; 8]), ("k", [-1e-3; 8])];
        let outcome = solver.set_state(&values.each_ref().map(|(name, values)| Input::new(name, values)));
        assert_refused(outcome, ErrorKind::Inadmissible, &["k is -0.001 in cell [0, 0]"]);
    }
}
