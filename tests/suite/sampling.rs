//! Fields at points, and coordinates.

use crate::cases::coupled::*;
use crate::cases::*;
use crate::{assert_close, assert_refused};
use rsimex::{ErrorKind, Solver};

fn at(solver: &Solver, name: &str, point: &[f64]) -> f64 {
    let mut value = [0.0];
    solver.sample(name, point, &mut value).unwrap();
    value[0]
}

#[test]
fn a_linear_field_is_exact_between_the_centres_and_on_the_faces() {
    let linear = |[x, y, z]: [f64; 3]| 300.0 + 5.0 * x - 7.0 * y + 11.0 * z;
    let case = Case::new(&[5, 4, 6], [AIR, WATER]).bounded("xyz", "wall").with("grid.lower = [-1, 0, 0.5]");
    let solver = case.start(["alpha1", "p", "T"], |point| [0.5, 1e5, linear(point)]);
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..100 {
        let point = [-0.8 + 1.6 * random.f64(), 0.125 + 0.75 * random.f64(), 0.55 + 0.4 * random.f64()];
        assert_close(at(&solver, "T", &point), linear(point), 1e-12);
    }
    // Beyond the last centre the value stays.
    assert_close(at(&solver, "T", &[1.0, 0.0, 0.75]), linear([0.8, 0.125, 0.75]), 1e-12);
    for side in ["x_low", "y_high", "z_low"] {
        let exact: Vec<_> = solver.face_centres(side).into_iter().map(linear).collect();
        assert!(relative_gap(&solver.on_side(side, "T"), &exact) < 1e-12);
    }
    assert!(
        relative_gap(&solver.field("position_z"), &solver.centres().iter().map(|centre| centre[2]).collect::<Vec<_>>())
            < 1e-15
    );
}

#[test]
fn points_wrap_around_and_solids_are_left_out() {
    let mut solver = Case::new(&[4], [AIR, WATER]).start(["alpha1", "p", "T"], |[x, ..]| [1.0, 1e5, 300.0 + 8.0 * x]);
    for x in [0.0, 1.0, -3.0, 7.0] {
        assert_close(at(&solver, "T", &[x]), 304.0, 1e-12);
    }
    solver.mask(|[x, ..]| x > 0.5);
    assert_close(at(&solver, "T", &[0.45]), 303.0, 1e-12);
    assert_eq!(at(&solver, "v_x", &[0.75]), 0.0);
}

#[test]
fn a_bad_point_is_named_and_nothing_is_written() {
    let (solver, mut values) = (fluids::dam(&[4, 4], ""), [7.0; 2]);
    assert_refused(
        solver.sample("p", &[0.5, 0.5, 0.5, 1.1], &mut values),
        ErrorKind::Argument,
        &["point 1", "y must be"],
    );
    assert_refused(solver.sample("p", &[0.5, 0.5, f64::NAN, 0.5], &mut values), ErrorKind::Argument, &["NaN"]);
    assert_refused(solver.sample("p", &[0.5; 3], &mut values), ErrorKind::Argument, &["need 4 coordinates"]);
    assert_eq!(values, [7.0; 2]);
}
