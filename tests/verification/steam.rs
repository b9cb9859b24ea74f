//! W1 to W10.

use crate::cases::bodies::OneBody;
use crate::cases::mixtures::at;
use crate::cases::steam::{fronts::*, pipes::*, properties::*, random, *};
use crate::cases::*;
use crate::report::{CHECKS, Report};

pub fn properties(report: &mut Report) {
    report.row("Largest relative error | IAPWS | R134a | Allowed");
    let [water, other] = [errors(|cells| Case::named(cells, IAPWS), "iapws.csv"), errors(refrigerant, "r134a.csv")];
    for (n, (name, limit)) in QUANTITIES.into_iter().enumerate() {
        report.row(format!("{name} | {:.1e} | {:.1e} | {limit:e}", water[n], other[n]));
        report.needs(name, water[n] < limit && other[n] < limit);
    }
}

pub fn pipes(report: &mut Report) {
    report.row(CHECKS);
    let tube = torn_tube(1000);
    report.array("torn", &["p", "quality"].map(|name| tube.field(name)).concat());
    report.near("W2 | p in the centre, Pa", at(&tube, "p", &[0.5]), 46_973.0, 2.0);
    report.near("W2 | Quality in the centre", at(&tube, "quality", &[0.5]), 0.0382, 5.0);
    let [density, energy, ..] = vessel();
    report.below("W3 Vessel | Error of ρ", density, 2e-3);
    report.below("W3 Vessel | Error of e", energy, 2e-3);
    let slip = "relaxation.friction_law = 'schiller-naumann'\nphase1.diameter = 1e-3\nphase2.diameter = 1e-3";
    for (name, options) in [("one velocity", ""), ("with slip", slip)] {
        let ([ours, expected], _) = heated_channel(100, options);
        report.near(&format!("W3 Channel, {name} | Quality at the exit"), ours, expected, 0.5);
    }
    for [quality, flux] in CRITICAL_FLOWS {
        for (name, widens) in [("nozzle", true), ("outlet", false)] {
            let what = format!("W4 Quality {quality}, {name} | Mass flux, kg/m² s");
            report.near(&what, nozzle(200, quality, widens), flux, 3.0);
        }
    }
    let (arrival, pressures) = edwards(256, 0.6, "");
    report.array("edwards", &pressures);
    report.near("W5 | The wave crosses, ms", 1e3 * arrival, 3.27, 3.0);
    for (time, measured, percent) in [(20, 2.42, 15.0), (60, 2.53, 15.0), (200, 1.99, 30.0), (300, 1.31, 30.0)] {
        report.near(&format!("W5 | p at {time} ms, MPa"), 1e-6 * pressures[time / 5 - 1], measured, percent);
    }
    let Separation { lifetime, second_peak, warming, pressures } = column_separation(200, "");
    report.array("separation", &pressures);
    report.near("W6 | The cavity lasts, ms", 1e3 * lifetime, 67.6, 5.0);
    report.near("W6 | Second peak, kPa", 1e-3 * second_peak, 1075.0, 10.0);
    report.below("W6 | Largest change of T, K", warming, 5.0);
}

pub fn fronts(report: &mut Report) {
    report.row(CHECKS);
    for cells in [20, 64] {
        report.near(&format!("W7 {cells} cells | Film over Stefan's"), stefan(cells, "").0, 1.0, 2.0);
    }
    for (cells, percent) in [(&[80][..], 3.0), (&[160], 3.0), (&[48, 48], 10.0), (&[96, 96], 10.0)] {
        let (grid, (radius, _)) = (["spherical", "axisymmetric"][cells.len() - 1], scriven(cells, ""));
        report.near(&format!("W8 {} cells, {grid} | Radius over Scriven's", cells[0]), radius, 1.0, percent);
    }
}

pub fn cavities(report: &mut Report) {
    report.row("Cells | Speed, m/s | Steps | Retries | Largest void | Highest p / ρav | Least p / boiling pressure");
    for (ny, speed) in [(16, 15.0), (16, 20.0), (16, 25.0), (16, 50.0), (16, 100.0), (32, 25.0)] {
        let voids::Cavity { spike, void, solver } = cavity(ny, speed, "").unwrap();
        let [steps, retries] = ["inner_steps", "retries"].map(|name| solver.count(name));
        let least = bounds(&solver.wet("p")).0 / if97::boiling_pressure(300.0);
        report.needs(format!("{ny} rows at {speed} m/s"), 50.0 * retries <= steps && spike < 1.2);
        report.row(format!("{} × {ny} | {speed} | {steps} | {retries} | {void:.3} | {spike:.2} | {least:.3}", 3 * ny));
    }
}

pub fn random_starts(report: &mut Report) {
    report.row(CHECKS);
    let outcomes = (0..1000).map(|seed| random::run(seed, 6).inspect_err(|failure| eprintln!("{failure}")));
    let done: Vec<_> = outcomes.flatten().collect();
    report.near("1,000 starts | Those that run", done.len() as f64, 1000.0, 0.0);
    let [steps, retries] = [0, 1].map(|n| done.iter().map(|own| own[n]).sum::<f64>());
    report.row(format!("1,000 starts | Retries per step | {:.3} | | ", retries / steps));
    report.below("1,000 starts | Largest error in a balance", largest(done.iter().map(|own| own[2])), 1e-12);
}
