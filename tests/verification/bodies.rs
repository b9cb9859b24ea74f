//! B1 to B6.

use crate::cases::bodies::*;
use crate::cases::grids::AXISYMMETRIC;
use crate::cases::sharp::SHARP;
use crate::cases::*;
use crate::report::{CHECKS, Report};

pub fn exact_flows(report: &mut Report) {
    report.row(CHECKS);
    let [coarse, middle, fine, finest] = [8, 16, 32, 64].map(|n| inertia(n, ""));
    report.near("B1 Cylinder | Inertia coefficient", fine, potential_inertia(), 1.0);
    report.above(
        "B1 Cylinder | Its order, from 8 to 64 cells",
        ((coarse - middle) / (fine - finest)).abs().log(4.0),
        1.8,
    );
    report.near("B1 Ball, axisymmetric | Inertia coefficient", inertia(32, AXISYMMETRIC), 1.5, 1.0);
    report.below("Moving cylinder | Error of p, over its range", pressure_around_a_cruise(32), 0.05);
    let speeds = ["", SHARP].map(|options| speed_on_a_slope(60, 0.4, options));
    report.below("B1 Slope | Highest speed at rest", largest(speeds), 1e-6);
    report.below("B1 Slope | Change of a stream", largest([0.0, 1.0].map(|alpha| stream_on_a_slope(60, alpha))), 1e-6);
    for (name, alpha) in [("air", 1.0), ("water", 0.0)] {
        report.below(
            &format!("B3 In {name} | Change of v and p"),
            largest([2, 3].map(|dims| carried_along(dims, alpha, "")[0])),
            1e-6,
        );
    }
    let ([p, mass, energy], ([force, way], _)) = (compression(&[100]), driven_shock(400));
    report.near("B4 Slow | p, over the adiabat's", p, 1.0, 0.5);
    report.below("B4 Slow | Change of mass, and of energy less work", mass.max(energy), 1e-12);
    report.near("B4 Shock | Force, over the exact one", force, 1.0, 0.5);
    report.near("B4 Shock | Its way, over the exact one", way, 1.0, 0.5);
    let plain = iterations_around(&[], 128);
    for (name, polygons) in obstacles() {
        let ratios = iterations_around(&polygons, 128).into_iter().zip(plain).map(|(count, plain)| count / plain);
        report.below(&format!("{name} | Iterations, over those without"), largest(ratios), 2.0);
    }
}

pub fn cylinder(report: &mut Report) {
    report.row(CHECKS);
    let history = coefficients(&mut refined(32, 0.2, 8.0), 0.2, 3.0);
    report.near("B2, Re = 20 | Drag", history[history.len() - 1][1], 5.5795, 1.0);
    let mut solver = refined(32, 1.0, 5.0);
    let history = coefficients(&mut solver, 1.0, 2.0);
    let [strouhal, drag] = shedding(&history);
    report.near("B2, Re = 100 | Strouhal number", strouhal, 0.302, 1.0);
    report.near("B2, Re = 100 | Top drag", drag, 3.227, 2.0);
    report.array("shedding", history.as_flattened());
    report.array("wake", &["position_x", "position_y", "v_y", "solid"].map(|name| solver.field(name)).concat());
}

pub fn swing(report: &mut Report) {
    report.row(CHECKS);
    let mut swing = Swing::new(32);
    let period = swing.run(3);
    let [drag, mass, kink] = swing.figures(&period);
    report.near("B5 | Drag coefficient", drag, 2.09, 5.0);
    report.near("B5 | Added-mass coefficient", mass, 1.45, 5.0);
    report.below("B5 | Largest second difference of the force, over its amplitude", kink, 0.05);
    report.array("swing", period.as_flattened());
}

/// Runs the example, which `make verify` has built into the folder of the data.
pub fn floating_box(report: &mut Report) {
    let folder = report.folder.canonicalize().unwrap();
    let output = std::process::Command::new(folder.join("floating_box")).current_dir(&folder).output().unwrap();
    let lengths: Vec<f64> =
        str::from_utf8(&output.stdout).unwrap().split(' ').filter_map(|word| word.parse().ok()).collect();
    report.row(CHECKS);
    report.near("B6 | Draught in m", lengths[0], lengths[1], 1.0);
}
