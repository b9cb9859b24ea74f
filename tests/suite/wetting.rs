//! Surface tension as a whole: no net force on a closed surface, and the contact angle on bodies.

use crate::cases::bodies::OneBody;
use crate::cases::capillary::{at_rest, top_speed};
use crate::cases::grids::AXISYMMETRIC;
use crate::cases::sharp::{SHARP, ball, filled};
use crate::cases::*;
use crate::{assert_balanced, assert_close};
use rsimex::{Solver, When};

/// Water and air with surface tension, in cubic cells of that `size`.
fn drops(cells: &[usize], size: f64) -> Case {
    let upper: Vec<_> = cells.iter().map(|&n| n as f64 * size).collect();
    Case::named(cells, ["water", "air"])
        .with(SHARP)
        .with(&format!("grid.upper = {upper:?}\nphysics.surface_tension = 0.072"))
}

/// The volume of the water, and its mean of `values`.
fn in_water(solver: &Solver, values: &[f64]) -> [f64; 2] {
    let [alpha, volume, solid] = ["alpha1", "volume", "solid"].map(|name| solver.field(name));
    let water: Vec<_> = (0..alpha.len()).map(|n| alpha[n] * volume[n] * (1.0 - solid[n])).collect();
    [water.iter().sum(), dot(&water, values) / water.iter().sum::<f64>()]
}

#[test]
fn drops_drift_with_the_air_also_across_a_periodic_end() {
    for (cells, options, across) in
        [(&[32, 12][..], AXISYMMETRIC, 0.0), (&[31, 17], "", 1.7e-3), (&[24, 13, 13], "", 1.3e-3)]
    {
        let (length, sizes) = (2e-4 * cells[0] as f64, vec![2e-4; cells.len()]);
        let centres = [-0.5e-3, length - 0.5e-3].map(|x| [x, across, across]);
        let distance = |at| centres.iter().map(|centre| ball(&centre[..cells.len()], 1e-3)(at)).fold(1.0, f64::min);
        let case = drops(cells, 2e-4).bounded(&"yz"[..cells.len() - 1], "wall").with(options);
        let case =
            if options.is_empty() { case } else { drops(cells, 2e-4).with(options).with("boundary.y_high = 'wall'") };
        let mut solver = case.start(["alpha1", "p", "T", "v_x"], |at| [filled(at, &sizes, distance), 1e5, 300.0, 0.02]);
        solver.step(if cells.len() == 3 { 0.02 } else { 0.1 }).unwrap();
        assert!(solver.count("tension_momentum_x").abs() < 1e-9 * solver.count("total_momentum_x"));
        assert_close(in_water(&solver, &solver.field("v_x"))[1], 0.02, 0.01);
    }
}

#[test]
fn each_of_two_drops_stays_where_it_is_on_stretched_cells() {
    let edges: Vec<_> = (0..=40).map(|n| 6e-3 * (1.2 * f64::from(n) / 40.0).exp_m1() / 1.2f64.exp_m1()).collect();
    let case = drops(&[40, 40], 1.5e-4).bounded("xy", "wall").with_edges(0, &edges);
    let distance = |at| ball(&[1.5e-3, 1.6e-3], 9e-4)(at).min(ball(&[4e-3, 4.4e-3], 1e-3)(at));
    let width = |x: f64| edges.windows(2).find(|ends| ends[1] > x).map_or(0.0, |ends| ends[1] - ends[0]);
    let mut solver = case.start(["alpha1", "p", "T"], |at| [filled(at, &[width(at[0]), 1.5e-4], distance), 1e5, 300.0]);
    let moments = |solver: &Solver| {
        [false, true].map(|is_upper| {
            let places: Vec<_> =
                solver.centres().iter().map(|&[x, y, _]| if (y > 3e-3) == is_upper { x } else { 0.0 }).collect();
            in_water(solver, &places)[1]
        })
    };
    let start = moments(&solver);
    solver.step(0.1).unwrap();
    assert!(l1(&moments(&solver), &start) < 1e-5, "{:?} from {start:?}", moments(&solver));
}

#[test]
fn a_drop_on_a_slope_settles_at_its_contact_angle() {
    for (slope, angle) in [(25.0, 60.0), (0.0, 120.0), (45.0, 90.0), (70.0, 135.0_f64)] {
        let (sin, cos) = f64::to_radians(slope).sin_cos();
        let height = move |[x, y, _]: [f64; 3]| (y - 1.93e-3) * cos - (x - 2e-3) * sin;
        let case = drops(&[40, 40], 1e-4).bounded("xy", "wall").with("phase1.viscosity = 0.05");
        let mut solver = at_rest(&case, 1e5, ball(&[2e-3, 1.93e-3], 8e-4));
        solver.shape(When::Now, [-1e-3, 5e-3], 2, height);
        solver.put(When::Now, &[("contact_angle", &[180.0 - angle])]);
        solver.step(0.04).unwrap();
        // The circular cap with the same area and centroid.
        let [area, centroid] = in_water(&solver, &solver.centres().into_iter().map(height).collect::<Vec<_>>());
        let excess = |q: f64| {
            let unit_area = q - q.sin() * q.cos();
            (area / unit_area).sqrt() * (2.0 / 3.0 * q.sin().powi(3) / unit_area - q.cos()) - centroid
        };
        let ours = root(excess, [0.2, 3.0]).to_degrees();
        // A wedge of air that is thinner than a cell keeps a jitter.
        assert!(
            (ours - angle).abs() < 3.0 && (angle > 120.0 || top_speed(&solver) < 5e-3),
            "{ours}° for {angle}°, and {} m/s",
            top_speed(&solver)
        );
    }
}

#[test]
fn a_meniscus_between_bodies_holds_its_pressure() {
    let (size, sixty) = (6.25e-5, 0.5);
    for (cells, options, rows, bends) in
        [(&[40, 11][..], AXISYMMETRIC, 8.4, 2.0), (&[40, 11], "", 7.8, 1.0), (&[24, 8, 8], "", 5.7, 2.0)]
    {
        let (radius, dims) = (rows * size, cells.len());
        let case = drops(cells, size).with("phase1.viscosity = 0.01").bounded("x", "wall").with(options);
        let case = if options.is_empty() {
            case.bounded(&"yz"[..dims - 1], "wall")
        } else {
            case.with("boundary.y_high = 'wall'")
        };
        let mut solver = at_rest(&case, 1e5, |[x, ..]| x - 0.507 * size * cells[0] as f64);
        solver.shape(When::Now, [-2.0 * size, 14.0 * size], 33, |[_, y, z]| {
            radius - if dims == 3 { y.hypot(z) } else { y }
        });
        solver.put(When::Now, &[("contact_angle", &[120.0])]);
        solver.step(0.015).unwrap();
        let p = solver.field("p");
        assert_close(p[cells[0] - 1] - p[0], bends * 0.072 * sixty / radius, 0.03);
        assert_balanced(&mut solver, 1e-4, [0.0; 6]);
    }
}
