//! F4 to F6.

use crate::cases::marine::{frames::*, tank::*, *};
use crate::cases::*;
use crate::report::{CHECKS, Report};

pub fn tanks(report: &mut Report) {
    report.row(CHECKS);
    for (name, zone) in [("Without zones", 0.0), ("With zones", 2.0)] {
        let keys = [format!("{}, zone = {zone}", regular()), format!("zone = {zone}")];
        let case = tank(20.0 + zone, [0.05, 1.0 / 60.0], [&keys[0], &keys[1]]);
        let mut solver = flooded(&case, 0.0, |_, _| 1.0);
        solver.step(40.0 * PERIOD).unwrap();
        let Measured { speed, heights, echo, mean } = measure(&mut solver, [0.0, 20.0]);
        report.near(&format!("F4 {name} | Speed, m/s"), speed, SPEED, 0.5);
        report.near(&format!("F4 {name} | Height in the first length, m"), heights[0], 0.1, 5.0);
        report.near(&format!("F4 {name} | Height in the tenth, m"), heights[1], 0.1, 5.0);
        report.below(&format!("F4 {name} | Reflected share"), echo, 0.03);
        report.below(&format!("F4 {name} | Error of the mean level, over the height"), mean.abs() / 0.1, 0.01);
    }
    let (record, _) = irregular([0.05, 0.02], 160);
    report.near("F5 | Significant height, m", 4.0 * (dot(&record, &record) / record.len() as f64).sqrt(), 0.06, 5.0);
}

pub fn frames(report: &mut Report) {
    report.row(CHECKS);
    let theory: Vec<_> = (0..300).map(|n| linear_side_force(INTERVAL * (f64::from(n) + 0.5))).collect();
    let frame = side_forces(64, None, theory.len());
    report.below(
        "F6 Rolling tank | Largest gap to linear theory, over the largest force",
        relative_gap(&frame, &theory),
        0.02,
    );
    for (margin, name) in [(1.6, "within cells"), (2.0, "on faces")] {
        let gap = relative_gap(&frame, &side_forces(64, Some(margin), theory.len()));
        report.below(&format!("F6 Rolling tank | The same to a body with its walls {name}"), gap, 0.02);
    }
    for cells in [16, 32] {
        let [moved, speed] = bucket(cells, 10.0);
        report.below(
            &format!("F6 Bucket, {cells}³ | Largest move of the surface, in cells"),
            moved * cells as f64,
            0.01,
        );
        report.below(
            &format!("F6 Bucket, {cells}³ | Highest speed of the water, over that of the rim"),
            speed / 1.5,
            0.01,
        );
    }
}
