//! G1 to G3 and G6 of docs/verification.md on small grids, and every kind of physics on uneven ones.

use crate::cases::capillary::{Pair, top_speed};
use crate::cases::coupled::*;
use crate::cases::grids::*;
use crate::cases::radial::*;
use crate::cases::sharp::SHARP;
use crate::cases::viscous::{HeatedCavity, centre_line_extremes, lid_at_rest, with_all_physics};
use crate::cases::*;
use crate::{INTERFACES, METHODS, assert_busy_is_balanced, assert_close, assert_refused};
use rsimex::{ErrorKind, When};
use std::f64::consts::PI;

#[test]
fn water_rests_and_a_stream_stays_uniform_on_every_grid() {
    for interface in INTERFACES {
        tanks().iter().for_each(|tank| assert!(speed_at_rest(tank, 40, interface) < 1e-6, "{}", tank.0));
        for geometry in ["", AXISYMMETRIC] {
            let [uneven, lost] = carried_ring(20, &format!("{interface}\n{geometry}"));
            assert!(uneven < 1e-6 && lost < 1e-12, "{uneven} {lost}");
        }
    }
}

#[test]
fn smoothly_stretched_cells_keep_second_order() {
    for viscosity in [0.0, 0.05] {
        let [coarse, fine] = [32, 64].map(|n| carried_vortex(n, viscosity));
        assert!((0..2).all(|n| (coarse[n] / fine[n]).log2() > 1.8), "{coarse:?} {fine:?}");
    }
    for geometry in [AXISYMMETRIC, SPHERICAL] {
        assert!((standing_sound(32, geometry) / standing_sound(64, geometry)).log2() > 1.8);
    }
}

#[test]
fn a_bubble_rings_at_minnaerts_frequency() {
    assert_close(ringing(50, 1), minnaert(), 0.02);
}

#[test]
fn a_bubble_collapses_as_keller_and_miksis_say_but_for_the_heat_that_it_shares() {
    let ([time, radius], [coarse, fine]) =
        (smallest(&keller_miksis(AIR)), [25, 50].map(|n| smallest(&collapse(n, 1, AIR))));
    assert_close(radius, 0.273, 0.003);
    assert_close(fine[0], time, 0.02);
    // With one temperature, the gas of at most one cell is as cool as the water.
    for (n, [_, ours]) in [(25.0, coarse), (50.0, fine)] {
        let least = smallest(&keller_miksis_with_skin(AIR, 1.0 / n))[1];
        assert!((least..radius).contains(&ours), "{n} cells: {least} {ours}");
    }
    assert_close(smallest(&collapse(50, 1, COOL_GAS))[1], smallest(&keller_miksis(COOL_GAS))[1], 0.1);
}

#[test]
fn a_blast_is_round_and_follows_sedov() {
    for (n, dims) in [(100, 1), (128, 2)] {
        let radii = shock_radii(&blast(n, dims));
        assert_close(mean(&radii), BLAST_RADIUS, 0.02);
        assert_close(bounds(&radii).1, bounds(&radii).0, 0.02);
    }
}

#[test]
fn fine_cells_on_walls_pay_off_and_keep_multigrid_efficient() {
    let [even, stretched] = [1.0, 150.0].map(|ratio| iterations_with_layers(32, ratio));
    assert!((0..2).all(|n| stretched[n] < 2.0 * even[n]), "{even:?} {stretched:?}");

    let layered = lid_with_layers(32, 3.0).start(["alpha1", "p", "T"], |_| [0.5, 1e6, 300.0]);
    let [even, layered] = [lid_at_rest(32, 1e3), layered].map(|mut solver| {
        solver.step(40.0).unwrap();
        relative_gap(&centre_line_extremes(&solver), &[-0.38857, 0.37694, -0.52708])
    });
    assert!(layered < 0.7 * even && layered < 0.1, "{even} {layered}");

    let cavity = HeatedCavity { rayleigh: 1e6 };
    let mut solver = heated_with_layers(&cavity, 24, 5.0).start(["alpha1", "p", "T"], |_| [0.5, 101_325.0, 600.0]);
    solver.step(0.2 * cavity.time()).unwrap();
    assert_close(cavity.figures(&solver)[0], 8.8598, 0.03);
}

#[test]
fn every_balance_closes_with_all_physics() {
    let ring = format!("{AXISYMMETRIC}\ngrid.lower = [0, 0.1]");
    let grids = [
        (&[21, 18][..], all_wavy(&[21, 18])),
        (&[21, 18], all_wavy(&[21, 18]) + AXISYMMETRIC),
        (&[21, 18], ring),
        (&[9, 10, 7], all_wavy(&[9, 10, 7])),
    ];
    for (cells, grid) in grids {
        for physics in with_all_physics().into_iter().chain([String::new()]) {
            assert_busy_is_balanced(&mut busy(cells, &format!("{grid}\n{physics}")));
        }
    }
}

#[test]
fn even_edges_give_the_even_grids_answer() {
    let edges = |axis: &str, n: i32| {
        format!("grid.edges_{axis} = {:?}\n", (0..=n).map(|i| f64::from(i) / f64::from(n)).collect::<Vec<_>>())
    };
    for physics in with_all_physics() {
        let [even, listed] = [String::new(), edges("x", 16) + &edges("y", 16)].map(|grid| {
            let mut solver = busy(&[16, 16], &format!("{grid}{physics}"));
            solver.step(0.01).unwrap();
            solver.conserved()
        });
        even.iter()
            .zip(listed)
            .for_each(|((name, a), (_, b))| assert!(relative_gap(a, &b) < 1e-6, "{name}: {physics}"));
    }
}

#[test]
fn a_round_drop_rests_at_laplaces_pressure() {
    let pair = Pair { densities: [1.0; 2], viscosities: [0.05; 2], tension: 1.0, p: 1e4 };
    let stretched = |n| towards_walls(n, 2.0, 1.0);
    for (case, bends) in [
        (pair.case(&[32], 1.0 / 32.0).with(SPHERICAL), 2.0),
        (pair.case(&[32], 1.0 / 32.0).with(AXISYMMETRIC), 1.0),
        (pair.case(&[24, 24], 1.0 / 24.0).with(AXISYMMETRIC), 2.0),
        (
            pair.case(&[24, 24], 1.0 / 24.0).with(AXISYMMETRIC).with_edges(0, &stretched(24)).with_edges(1, &wavy(24)),
            2.0,
        ),
    ] {
        let mut solver = start_ball(&case, 0.52, |share, _| [share, pair.p, 300.0]);
        solver.step(8.0).unwrap();
        let p = solver.field("p");
        assert_close(p[0] - p[p.len() - 1], bends / 0.52, 0.02);
        assert!(top_speed(&solver) < 1e-3, "{} in {case:?}", top_speed(&solver));
    }
}

#[test]
fn bubbles_slip_and_separate_in_a_round_column() {
    let options = format!("{AXISYMMETRIC}\n{}physics.gravity = [-9.81, 0]\n", all_wavy(&[40, 3]));
    let case = Case::new(&[40, 3], [AIR, WATER]).bounded("xy", "wall").with(&options).relaxing(0.0, fluids::COLUMN_TAU);
    let case = case.with("relaxation.friction_law = 'linear'\nphysics.reference_p = 1e5\nphysics.reference_T = 300");
    let mut solver = case.start(["alpha1", "p", "T"], |_| [0.2, 1e5, 300.0]);
    fluids::settle(&mut solver, 0);
    solver.step(1.0).unwrap();
    let (ours, exact) = fluids::column_slip(&solver);
    assert_close(ours, exact, 0.01);
}

#[test]
fn volumes_areas_and_samples_are_the_true_ones() {
    let case = Case::new(&[7, 5], [AIR, WATER]).bounded("x", "wall").with(&all_wavy(&[7, 5])).with(AXISYMMETRIC);
    let solver = case.with(SHARP).start(["alpha1", "p", "T"], |[x, y, _]| [1.0, 1e5, 300.0 + 20.0 * x + 10.0 * y]);
    assert_close(solver.field("volume").iter().sum(), PI, 1e-14);
    assert_close(solver.on_side("y_high", "area").iter().sum(), 2.0 * PI, 1e-14);
    assert_close(solver.force("x_high").unwrap()[0], PI * 1e5, 1e-12);
    let mut t = [0.0; 2];
    solver.sample("T", &[0.3, 0.4, 0.55, 0.8], &mut t).unwrap();
    assert!(relative_gap(&t, &[310.0, 319.0]) < 1e-12, "{t:?}");
    let ball = Case::new(&[9], [AIR; 2]).with(SPHERICAL).start(["alpha1", "p", "T"], |_| [0.5, 1e5, 300.0]);
    assert_close(ball.count("total_mass"), 4.0 / 3.0 * PI * density(AIR, 1e5, 300.0), 1e-14);
}

#[test]
fn grids_that_cannot_be_are_refused() {
    let plane = Case::new(&[3, 2], [AIR; 2]);
    for (keys, words) in [
        ("grid.edges_x = [0, 0.5, 0.5, 1]", &["grid.edges_x must rise", "edge 1"][..]),
        ("grid.edges_x = [0, nan, 0.5, 1]", &["must rise"]),
        ("grid.edges_x = [0, 0.5, 1]", &["3 entries", "one more"]),
        ("grid.edges_y = [0, 0.5, 2]", &["grid.upper"]),
        ("grid.edges_z = [0, 1]", &["no z axis"]),
        (SPHERICAL, &["1 axes at most"]),
        (&format!("{AXISYMMETRIC}\ngrid.lower = [0, -1]"), &["radius", "negative"]),
        (&format!("{AXISYMMETRIC}\nboundary.y_low = 'no_slip'"), &["radius 0"]),
        (&format!("{AXISYMMETRIC}\nboundary.y_high = 'periodic'"), &["cannot be periodic"]),
        (&format!("{AXISYMMETRIC}\n{}", METHODS[1]), &["rs-imex"]),
        (&format!("{}{}", all_wavy(&[3]), METHODS[2]), &["rs-imex"]),
    ] {
        assert_refused(plane.clone().with(keys).create(), ErrorKind::Argument, words);
    }
    let mut solver = plane.with(AXISYMMETRIC).create().unwrap();
    assert_refused(solver.set_boundary("y_low", When::Now, &[]), ErrorKind::Argument, &["radius 0"]);
}
