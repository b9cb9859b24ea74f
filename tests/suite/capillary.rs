//! T1 to T5 of docs/verification.md on small grids, and tiny drops.

use crate::assert_close;
use crate::cases::capillary::*;
use crate::cases::coupled::Sides;
use crate::cases::sharp::{SHARP, ball};
use crate::cases::*;
use rsimex::When;

#[test]
fn a_drop_comes_to_rest_with_laplaces_pressure() {
    for [speed, jump] in [static_drop(16, 2, 0.2), water_drop(2, 0.2)] {
        assert!(speed < 1e-6 && jump < 0.02, "{speed} {jump}");
    }
    assert!(static_drop(16, 2, 0.05)[1] > 3.5 * static_drop(32, 2, 0.05)[1]);
    let [speed, jump] = water_drop(3, 0.05);
    assert!(speed < 0.1 && jump < 0.02, "{speed} {jump}");
}

#[test]
fn a_capillary_wave_follows_prosperetti() {
    assert!(wave_error(&capillary_wave(16)) < 0.03 && wave_error(&capillary_wave(32)) < 0.008);
}

#[test]
fn a_drop_oscillates_at_rayleighs_frequency() {
    let [b, c] = damped_fit(&oscillating_drop(25.6, 1.0));
    assert!(b.abs() < 0.3 && (c / 154.84 - 1.0).abs() < 0.01, "{b} {c}");
}

#[test]
fn a_bubble_rises_as_in_hysings_benchmark() {
    let (history, _) = rising_bubble(64);
    assert_close(largest(history.iter().map(|[.., speed]| *speed)), 0.2417, 0.005);
    assert_close(history[history.len() - 1][1], 1.0817, 0.003);
}

#[test]
fn a_drop_takes_its_contact_angle_on_a_wall_and_on_a_solid() {
    for degrees in [45.0, 135.0] {
        let (height, on_wall) = sessile_drop(8, 2, degrees);
        assert_close(height, cap_height(degrees, 2), 0.02);

        let mut by_host = at_rest(&sessile_case(8, 2, 90.0), 1e4, |at| -ball(&[0.0; 2], 1.0)(at));
        by_host.hold("y_low", When::Now, &[("contact_angle", degrees)]);
        let deeper = sessile_case(8, 2, 90.0).with(&format!(
            "grid.cells = [20, 18]\ngrid.upper = [2.5, 2.25]\nsolid.kind = 'wall'\nsolid.contact_angle = {degrees:?}"
        ));
        let mut on_solid = at_rest(&deeper, 1e4, |at| -ball(&[0.0, 0.25], 1.0)(at));
        on_solid.mask(|[_, y, _]| y < 0.25);
        by_host.step(20.0).and_then(|()| on_solid.step(20.0)).unwrap();
        assert_eq!(by_host.field("alpha1"), on_wall.field("alpha1"));
        assert!(l1(&on_solid.field("alpha1")[40..], &on_wall.field("alpha1")) < 1e-3);
    }
}

#[test]
fn a_flat_surface_on_a_face_climbs_a_wall() {
    let pair = Pair { densities: [1.0; 2], viscosities: [0.1; 2], tension: 1.0, p: 1e4 };
    let case = pair.case(&[16, 32], 1.0 / 16.0).with("boundary.x_high = { kind = 'wall', contact_angle = 60 }");
    let mut solver = at_rest(&case, pair.p, |[_, y, _]| 1.0 - y);
    solver.step(10.0).unwrap();
    let p = solver.field("p");
    assert_close(p[p.len() - 1] - p[0], 0.5, 1e-3);
}

#[test]
fn a_drop_of_a_few_cells_does_not_drive_itself() {
    for (dims, radius) in [(2, 0.6), (2, 1.3), (2, 2.0), (2, 3.0), (3, 1.3), (3, 2.5)] {
        let case = Case::named(&vec![10; dims], ["water", "air"]).with(SHARP).with("physics.surface_tension = 0.072");
        let case = case.with(&format!("grid.upper = {:?}", vec![1e-3; dims]));
        let mut solver = at_rest(&case, 1e5, ball(&[5.3e-4, 5.15e-4, 5.06e-4][..dims], 1e-4 * radius));
        solver.step(0.01).unwrap();
        let ((low, high), jump) = (bounds(&solver.field("p")), (dims - 1) as f64 * 720.0 / radius);
        assert!(top_speed(&solver) < (2.0 * jump / 1e3).sqrt(), "{} at {radius} in {dims}D", top_speed(&solver));
        assert!(
            radius < 1.0 || ((high - low) / jump - 1.0).abs() < 0.25,
            "{} at {radius} in {dims}D",
            (high - low) / jump
        );
    }
}
