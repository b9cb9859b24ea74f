//! G1 to G6.

use crate::cases::ducts::*;
use crate::cases::grids::*;
use crate::cases::radial::*;
use crate::cases::sharp::SHARP;
use crate::cases::viscous::{HeatedCavity, centre_line_extremes};
use crate::cases::*;
use crate::report::{CHECKS, Report};

pub fn rest_and_order(report: &mut Report) {
    report.row(CHECKS);
    for tank in tanks() {
        let speed = largest(["", SHARP].map(|options| speed_at_rest(&tank, 1000, options)));
        report.below(&format!("G1 Rest, {} | Highest speed", tank.0), speed, 1e-6);
    }
    for (name, geometry) in [("stretched", ""), ("axisymmetric", AXISYMMETRIC)] {
        let [diffuse, sharp] = ["", SHARP].map(|options| carried_ring(64, &format!("{options}\n{geometry}")));
        report.below(&format!("G1 Uniform flow, {name} | Change of v and p"), diffuse[0].max(sharp[0]), 1e-6);
        report.below(&format!("G1 Uniform flow, {name} | Change of the totals"), diffuse[1].max(sharp[1]), 1e-12);
    }
    for viscosity in [0.0, 0.05] {
        let [coarse, fine] = [64, 128].map(|n| carried_vortex(n, viscosity));
        for (n, name) in ["v", "α"].into_iter().enumerate() {
            report.above(&format!("G1 Vortex, ν = {viscosity} | Order of {name}"), (coarse[n] / fine[n]).log2(), 1.8);
        }
    }
    for (name, geometry) in [("cylinder", AXISYMMETRIC), ("sphere", SPHERICAL)] {
        let [coarse, fine] = [64, 128].map(|n| standing_sound(n, geometry));
        report.above(&format!("G1 Sound in a {name} | Order of p"), (coarse / fine).log2(), 1.8);
    }
}

pub fn bubbles(report: &mut Report) {
    report.row(CHECKS);
    let [time, radius] = smallest(&keller_miksis(AIR));
    report.array("collapse-exact", keller_miksis(AIR).as_flattened());
    for (name, dims, grids) in [("Spherical", 1, &[50, 100, 200, 400][..]), ("Axisymmetric", 2, &[100])] {
        report.near(&format!("G2 {name} | Frequency in Hz"), ringing(100 / dims, dims), minnaert(), 2.0);
        for &n in grids {
            let history = collapse(n, dims, AIR);
            report.near(&format!("G2 {name}, {n} cells | Least radius"), smallest(&history)[1], radius, 10.0);
            report.near(
                &format!("G2 {name}, {n} cells | Its time in µs"),
                1e6 * smallest(&history)[0],
                1e6 * time,
                2.0,
            );
            report.array(&format!("collapse-{dims}-{n}"), history.as_flattened());
        }
    }
    let [ours, exact] = [collapse(100, 1, COOL_GAS), keller_miksis(COOL_GAS)].map(|history| smallest(&history)[1]);
    report.near("G2 Spherical, 100 cells, γ = 1.01 | Least radius", ours, exact, 10.0);
}

pub fn blasts(report: &mut Report) {
    report.row(CHECKS);
    for (name, n, dims) in [("Spherical", 400, 1), ("Axisymmetric", 128, 2)] {
        let solver = blast(n, dims);
        let radii = shock_radii(&solver);
        report.near(&format!("G3 {name} | Radius of the shock"), mean(&radii), BLAST_RADIUS, 2.0);
        if dims > 1 {
            report.below(
                &format!("G3 {name} | Its greatest over its least, less 1"),
                bounds(&radii).1 / bounds(&radii).0 - 1.0,
                0.02,
            );
        }
        report.array(&format!("blast-{dims}"), &solver.field("rho"));
    }
}

pub fn ducts(report: &mut Report) {
    report.row(CHECKS);
    for (name, back_pressure) in [("subsonic", 0.96e5), ("shock", 0.75e5)] {
        let nozzle = Nozzle { back_pressure };
        let (solver, flux) = nozzle.run(200);
        report.near(&format!("G4, {name} | Mass flux"), flux, nozzle.mass_flux(), 0.5);
        if let Some(shock) = nozzle.shock() {
            report.below(
                "G4, shock | Its distance from the exact one, in cells",
                200.0 * (steepest_rise(&solver) - shock).abs(),
                2.0,
            );
        }
        let exact = solver.centres().iter().map(|at| nozzle.pressure(at[0])).collect();
        report.array(&format!("nozzle-{name}"), &[solver.field("p"), exact].concat());
    }
    for (name, ratio) in darcy_drops(50) {
        report.near(&format!("G5 {name} | Drop of p, over Darcy's"), ratio, 1.0, 0.5);
    }
    report.near("G5 Round pipe | Drop of p, over Poiseuille's", poiseuille(32, "")[0], 1.0, 0.5);
    for (softness, cfl) in [(0.5, 0.5), (5.0, 0.5), (5.0, 4.0)] {
        let ([speed, rise], label) =
            (elastic_hammer(400, softness, cfl), format!("G5 Elastic wall, χ = {softness}, CFL {cfl}"));
        report.near(&format!("{label} | Speed, over Korteweg's"), speed, 1.0, 1.0);
        report.near(&format!("{label} | Rise of p, over Joukowsky's"), rise, 1.0, 1.0);
    }
}

pub fn wall_layers(report: &mut Report) {
    report.row(CHECKS);
    let [even, stretched] = [1.0, 150.0].map(|ratio| iterations_with_layers(64, ratio));
    for (n, name) in ["Lid", "Dam break"].into_iter().enumerate() {
        report.below(
            &format!("G6 {name}, aspect 100 | Iterations, over those of even cells"),
            stretched[n] / even[n],
            2.0,
        );
    }
    let mut solver = lid_with_layers(32, 3.0).start(["alpha1", "p", "T"], |_| [0.5, 1e6, 300.0]);
    solver.step(40.0).unwrap();
    solver = resampled(&solver, &lid_with_layers(64, 5.0));
    solver.step(50.0).unwrap();
    let expected = [("Least u", -0.38857), ("Greatest v", 0.37694), ("Least v", -0.52708)];
    for ((name, expected), ours) in expected.into_iter().zip(centre_line_extremes(&solver)) {
        report.near(&format!("G6 Lid | {name}"), ours, expected, 1.0);
    }
    let cavity = HeatedCavity { rayleigh: 1e6 };
    let mut solver = heated_with_layers(&cavity, 64, 5.0).start(["alpha1", "p", "T"], |_| [0.5, 101_325.0, 600.0]);
    solver.step(0.35 * cavity.time()).unwrap();
    let [hot, cold, p] = cavity.figures(&solver);
    report.near("G6 Heat | Nu of the hot wall", hot, 8.8598, 1.5);
    report.near("G6 Heat | Nu of the cold wall", cold, 8.8598, 1.5);
    report.near("G6 Heat | p/p₀", p, 0.85634, 0.5);
}
