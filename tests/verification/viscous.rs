//! V1 to V6.

use crate::cases::viscous::*;
use crate::cases::*;
use crate::report::{CHECKS, Report};

pub fn exact_flows(report: &mut Report) {
    report.row(CHECKS);
    let [velocity, force] = layers(16, 1.0, 0.0, "");
    report.below("V1 Couette | Error of v, and of the wall's force", velocity.max(force), 1e-5);
    let [coarse, fine] = [32, 64].map(|n| layers(n, 0.0, 0.1, ""));
    report.above("V1 Poiseuille | Order of v", (coarse[0] / fine[0]).log2(), 1.9);
    report.above("V1 Poiseuille | Order of the wall's force", (coarse[1] / fine[1]).log2(), 1.9);
    report.below("V1 Conduction | Error of T, and of the wall's flux", largest(conducting_layers(16)), 1e-5);
    for (mach, viscosity) in [(0.1, 0.002), (0.1, 0.2), (1e-4, 0.002), (1e-4, 0.2)] {
        let ([order, drift, rise], label) = (decay(64, mach, viscosity), format!("V2, M = {mach}, ν = {viscosity}"));
        report.above(&format!("{label} | Order of v"), order, 1.8);
        report.below(&format!("{label} | Change of the energy"), drift, 1e-12);
        report.above(&format!("{label} | Least rise of entropy in a step, over the mean"), rise, 0.0);
    }
    let names = ["ρ", "sound speed", "c_p", "thermal expansion", "viscosity", "conductivity"];
    for ((name, ours), expected) in names.into_iter().zip(measured_properties("fluid = 'water'", 1e5, 300.0)).zip(IAPWS)
    {
        report.near(&format!("V6 | Water's {name}"), ours, expected, 1.0);
    }
}

pub fn driven_cavity(report: &mut Report) {
    report.row(CHECKS);
    let mut solver = lid_at_rest(32, 1e3);
    for (n, time) in [(64, 40.0), (128, 30.0)] {
        solver.step(time).unwrap();
        solver = refined(&solver, &lid_case(n, 1e3));
    }
    solver.step(40.0).unwrap();
    let expected = [("Least u", -0.38857), ("Greatest v", 0.37694), ("Least v", -0.52708)];
    for ((name, expected), ours) in expected.into_iter().zip(centre_line_extremes(&solver)) {
        report.near(&format!("V3 | {name}"), ours, expected, 1.0);
    }
    report.array("lid", &[solver.field("v_x"), solver.field("v_y")].concat());
}

pub fn honey(report: &mut Report) {
    report.row("Cells | Lid: steps | Iterations | Least u | Heat: steps | Iterations | Nu");
    let cavity = HeatedCavity { rayleigh: 10.0 };
    for n in [32, 64, 128, 256] {
        let (mut driven, mut heated) = (lid_at_rest(n, 0.01), cavity.at_rest(n));
        driven.step(0.5).and_then(|()| heated.step(cavity.time())).unwrap();
        let [lid, heat] =
            [&driven, &heated].map(|run| format!("{} | {:.1}", run.count("inner_steps"), run.iterations_per_solve()));
        report.row(format!(
            "{n}² | {lid} | {:.4} | {heat} | {:.4}",
            centre_line_extremes(&driven)[0],
            cavity.figures(&heated)[0]
        ));
    }
}

pub fn heated_cavity(report: &mut Report) {
    report.row(CHECKS);
    let cavity = HeatedCavity { rayleigh: 1e6 };
    let mut solver = cavity.at_rest(32);
    for (n, share) in [(64, 0.3), (128, 0.15)] {
        solver.step(share * cavity.time()).unwrap();
        solver = refined(&solver, &cavity.case(n));
    }
    solver.step(0.08 * cavity.time()).unwrap();
    let [hot, cold, p] = cavity.figures(&solver);
    report.near("V5 | Nu of the hot wall", hot, 8.8598, 1.5);
    report.near("V5 | Nu of the cold wall", cold, 8.8598, 1.5);
    report.near("V5 | p/p₀", p, 0.85634, 0.5);
    report.array("heated", &["v_x", "v_y", "T"].map(|name| solver.field(name)).concat());
}
