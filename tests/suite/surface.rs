//! The area, normal and curvature that a host reads of a sharp interface.

use crate::cases::coupled::Sides;
use crate::cases::sharp::*;
use crate::cases::*;
use crate::{assert_close, assert_refused};
use rsimex::{ErrorKind, Solver};
use std::f64::consts::PI;

const CENTRE: [f64; 3] = [0.503, 0.48, 0.51];

/// Air where `distance` is negative.
fn shape(cells: &[usize], distance: impl Fn([f64; 3]) -> f64 + Copy) -> Solver {
    let sizes: Vec<_> = cells.iter().map(|&n| 1.0 / n as f64).collect();
    let case = Case::new(cells, [AIR, WATER]).bounded(&"xyz"[..cells.len()], "wall").with(SHARP);
    case.start(["alpha1", "p", "T"], |at| [filled(at, &sizes, distance), 1e5, 300.0])
}

/// The errors of a bubble's area, and the means over that area of those of its normal and its curvature.
fn errors(cells: &[usize], radius: f64) -> [f64; 3] {
    let (dims, solver) = (cells.len(), shape(cells, ball(&CENTRE[..cells.len()], radius)));
    let (areas, total) = (solver.field("interface_area"), solver.count("interface_area"));
    let weighed = |errors: Vec<f64>| errors.iter().zip(&areas).map(|(error, area)| error * area).sum::<f64>() / total;
    let normals: Vec<_> =
        ["x", "y", "z"][..dims].iter().map(|x| solver.field(&format!("interface_normal_{x}"))).collect();
    let tilt = |(cell, at): (usize, [f64; 3])| {
        let from_centre = ball(&CENTRE[..dims], 0.0)(at);
        (0..dims)
            .map(|axis| (normals[axis][cell] - (at[axis] - CENTRE[axis]) / from_centre).powi(2))
            .sum::<f64>()
            .sqrt()
    };
    let curvatures = solver.field("interface_curvature").into_iter();
    [
        (total / if dims == 2 { 2.0 * PI * radius } else { 4.0 * PI * radius * radius } - 1.0).abs(),
        weighed(solver.centres().into_iter().enumerate().map(tilt).collect()),
        weighed(curvatures.map(|curvature| (curvature * radius / (dims - 1) as f64 - 1.0).abs()).collect()),
    ]
}

#[test]
fn a_bubble_has_the_area_normal_and_curvature_of_a_ball() {
    for cells in [&[40, 40][..], &[40, 120], &[36, 36, 36], &[48, 32, 40]] {
        let [area, normal, curvature] = errors(cells, 0.3);
        // The normal is compared at the cell's centre, which is up to half a cell from the piece of surface.
        assert!(
            area < 5e-3 && normal < 0.5 / (0.3 * cells[0] as f64) && curvature < 0.01,
            "{cells:?}: {area} {normal} {curvature}"
        );
    }
}

#[test]
fn the_curvature_is_of_second_order() {
    let [coarse, fine] = [32, 64].map(|n| errors(&[n, n], 0.3)[2]);
    assert!(fine < coarse / 3.0, "{coarse} {fine}");
}

#[test]
fn a_bubble_of_a_few_cells_still_has_a_curvature() {
    for cells in [&[16, 16][..], &[16, 16, 16]] {
        let [area, _, curvature] = errors(cells, 0.11);
        assert!(area < 0.1 && curvature < 0.25, "{cells:?}: {area} {curvature}");
    }
}

#[test]
fn a_level_surface_counts_once_wherever_it_lies() {
    for (cells, level) in [(&[8][..], 0.5), (&[8], 0.43), (&[5, 8], 0.5), (&[5, 8], 0.43), (&[3, 4, 8], 0.5)] {
        let up = cells.len() - 1;
        let solver = shape(cells, |at| level - at[up]);
        assert_close(solver.count("interface_area"), 1.0, 1e-12);
        let normals = solver.field(&format!("interface_normal_{}", &"xyz"[up..=up]));
        let areas = solver.field("interface_area");
        assert!(normals.iter().zip(areas).all(|(normal, area)| *normal == if area > 0.0 { -1.0 } else { 0.0 }));
        assert!(solver.field("interface_curvature").iter().all(|curvature| curvature.abs() < 1e-9));
    }
}

#[test]
fn solids_have_no_surface() {
    let mut solver = shape(&[8, 8], |[_, y, _]| 0.43 - y);
    solver.mask(|[x, ..]| x < 0.25);
    assert_close(solver.count("interface_area"), 0.75, 1e-12);
}

#[test]
fn a_diffuse_interface_has_none_of_this() {
    let solver = Case::new(&[8], [AIR, WATER]).start(["alpha1", "p", "T"], |_| [0.5, 1e5, 300.0]);
    assert!(solver.fields().all(|info| !info.name.starts_with("interface")));
    assert_refused(solver.get_field("interface_area", &mut [0.0; 8], None), ErrorKind::Argument, &["sharp"]);
    assert_refused(solver.statistic("interface_area"), ErrorKind::Argument, &["sharp"]);
}
