//! T1 to T5.

use crate::cases::capillary::*;
use crate::cases::*;
use crate::report::{CHECKS, Report};

pub fn drops_and_waves(report: &mut Report) {
    report.row(CHECKS);
    for dims in [2, 3] {
        for (fluids, [speed, jump]) in
            [("equal fluids", static_drop(16, dims, 1.0)), ("water in air", water_drop(dims, 1.0))]
        {
            report.below(&format!("T1, {dims}D, {fluids} | Speed over √(σ/ρD)"), speed, 1e-6);
            report.below(&format!("T1, {dims}D, {fluids} | Error of Δp"), jump, 0.02);
        }
    }
    report.above("T1, 2D | Order of Δp", (static_drop(16, 2, 0.2)[1] / static_drop(32, 2, 0.2)[1]).log2(), 1.9);
    for (n, bound) in [(16, 0.03), (32, 0.008)] {
        let history = capillary_wave(n);
        report.below(&format!("T2 | RMS error at {n} cells"), wave_error(&history), bound);
        report.array(&format!("capillary-wave-{n}"), history.as_flattened());
    }
    let history = oscillating_drop(25.6, 1.0);
    let [b, c] = damped_fit(&history);
    report.near("T3 | c", c, 154.84, 1.0);
    report.below("T3 | Magnitude of b", b.abs(), 0.3);
    report.array("oscillating-drop", history.as_flattened());

    let (history, solver) = rising_bubble(64);
    report.near("T4 | Top speed", largest(history.iter().map(|[.., speed]| *speed)), 0.2417, 0.5);
    report.near("T4 | Centroid at t = 3", history[history.len() - 1][1], 1.0817, 0.3);
    report.array("rising-bubble", &solver.field("alpha1"));
    for degrees in [45.0, 135.0] {
        let (height, solver) = sessile_drop(16, 2, degrees);
        report.near(&format!("T5 | Height at {degrees}°"), height, cap_height(degrees, 2), 2.0);
        report.array(&format!("sessile-{degrees}"), &solver.field("alpha1"));
    }
}
