//! R1 to R9.

use crate::cases::fluids::*;
use crate::cases::riemann::*;
use crate::cases::*;
use crate::report::{CHECKS, Report, columns};

pub fn tanks(report: &mut Report) {
    report.row(CHECKS);
    report.below("R1 | Largest speed, 64², m/s", speed_at_rest([64, 64], 0.5, ""), 1e-6);
    let amplitudes = sloshing(32, 400, "");
    report.near("R2 | Period, s", sloshing_period(&amplitudes), theoretical_period(), 1.0);
    report.array("sloshing", &amplitudes);
    for (label, cells) in [("128²", &[128, 128][..]), ("40³", &[40, 40, 40])] {
        let mut solver = dam(cells, "");
        let masses = ["total_m1", "total_m2"].map(|name| (name, solver.count(name)));
        for frame in 0..5 {
            solver.step(0.4).unwrap();
            report.array(&format!("dam-{}-{frame}", cells.len()), &solver.field("alpha1")[..cells[0] * cells[1]]);
        }
        let drift = largest(masses.map(|(name, before)| (solver.count(name) / before - 1.0).abs()));
        report.below(
            &format!("R3 | Change of the masses, {label}, {} steps", solver.count("inner_steps")),
            drift,
            1e-12,
        );
    }
}

pub fn tubes(report: &mut Report) {
    report.row("Tube | Cells | ρ | ρv | p | Contact speed by distance, by velocity | Exact");
    for (index, tube) in [water_air_tube()].into_iter().chain(GAS_TUBES).enumerate() {
        for n in [250, 1000, 4000] {
            let solver = tube.run(n, "");
            let [distance, velocity] = tube.contact_speeds(&solver);
            if index == 0 && n == 1000 {
                let is_near = |speed: f64| (speed / tube.contact().1 - 1.0).abs() <= 0.02;
                report.needs("the speed of the contact", is_near(distance) && is_near(velocity));
            }
            let contact = if index < 3 {
                format!("{distance:.3}, {velocity:.3} | {:.3}", tube.contact().1)
            } else {
                " | ".into()
            };
            report.row(format!("{} | {n} | {} | {contact}", tube.name, columns(tube.errors(&solver))));
            if n == 1000 {
                report.array(
                    &format!("tube-{index}"),
                    &[TUBE_FIELDS.map(|name| solver.field(name)), tube.exact(n)].concat().concat(),
                );
            }
        }
    }
}

pub fn waves_and_slip(report: &mut Report) {
    report.row(CHECKS);
    let (hammer, (rise, sound)) = (water_hammer(1000, 0.5, ""), joukowsky());
    report.near("R6 | Rise, Pa", hammer.rise, rise, 1.0);
    report.near("R6 | Highest rise anywhere, Pa", hammer.peak, rise, 1.0);
    report.near("R6 | Speed of the front, m/s", hammer.speed, sound, 1.0);
    report.array("hammer", &[hammer.profile, water_hammer(1000, 4.0, "").profile].concat());

    let (mut column, mut profiles) = (bubble_column(&[100]), Vec::new());
    for second in 1..=20 {
        column.step(1.0).unwrap();
        profiles.extend(column.field("alpha1"));
        match (second, column_slip(&column)) {
            (1, (slip, theory)) => report.near("R7 | Slip at 1 s, m/s", slip, theory, 1.0),
            (10 | 20, _) => report.near(&format!("R7 | Level at {second} s, m"), water_level(&column), 0.8, 2.5),
            _ => {}
        }
    }
    report.array("column", &profiles);

    let history = relaxation("mixture", "");
    report.below("R8 | Error of α and w", largest(history.iter().map(|now| l1(&now.ours, &now.exact))), 5e-5);
    report.below(
        "R8 | Change of ρE",
        largest(history.iter().map(|now| (now.energy / history[0].energy - 1.0).abs())),
        1e-12,
    );
    report.below(
        "R8 | Largest fall of entropy in a step",
        largest(history.windows(2).map(|pair| pair[0].entropy - pair[1].entropy)),
        0.0,
    );
    report.array("relaxation", &history.iter().flat_map(|now| [now.ours, now.exact]).flatten().collect::<Vec<_>>());
}

pub fn shock_and_helium(report: &mut Report) {
    report.row(CHECKS);
    let mut solver = shock_and_bubble(178, "");
    for frame in 1..=4 {
        solver.step(1.5e-4).unwrap();
        report.array(&format!("helium-{frame}"), &solver.field("rho"));
        if frame <= 2 {
            report.below(&format!("R9 | Asymmetry at {} µs", 150 * frame), asymmetry(&solver), 1e-8);
        }
    }
}
