//! P1 to P6.

use crate::cases::paper::*;
use crate::cases::*;
use crate::report::{Report, columns};

const METHODS: [&str; 2] = ["rs-imex", "rs-imex-energy"];

fn method(name: &str) -> String {
    format!("scheme.method = {name:?}")
}

pub fn vortex(report: &mut Report) {
    report.row("Case | Method | Cells | α | ρ₁ | ρ₂ | v₁ | v₂ | T | Steps");
    for (case, gases) in ["a", "b"].into_iter().zip(VORTEX_GASES) {
        for (index, name) in METHODS.into_iter().enumerate() {
            let runs = [16, 32, 64, 128, 256].map(|n| stationary_vortex(gases, n, &method(name)).unwrap());
            let errors = runs.map(|(errors, _)| errors);
            report.row(format!("{case} | `{name}` | 128² | {} | {}", columns(errors[3]), runs[3].1));
            report.row(format!(" | | 256² | {} | {}", columns(errors[4]), runs[4].1));
            let order = |field: usize| (errors[3][field] / errors[4][field]).log2();
            report.needs(
                format!("the order of case {case}"),
                index > 0 || [0, 3, 4].into_iter().all(|field| order(field) >= 1.8),
            );
            let orders = (0..6).map(|field| format!("{:.2}", order(field)));
            report.row(format!(" | | order | {} | ", orders.collect::<Vec<_>>().join(" | ")));
            report.array(&format!("vortex-{case}-{index}"), errors.as_flattened());
        }
    }
}

pub fn riemann_problems(report: &mut Report) {
    report.row("Problem | Method | L1, order 1 | L1, order 2 | Total variation, order 1 | Total variation, order 2 | Steps, order 2");
    for problem in 0..2 {
        for name in ["rs-imex", "rs-imex-energy", "explicit"] {
            let runs = [1, 2].map(|order| riemann_problem(problem, 2000, order, &method(name)).unwrap());
            let [first, second] = runs.each_ref().map(Comparison::worst_variation);
            report.needs(
                format!("RP{}", problem + 1),
                name != METHODS[0] || runs[1].worst_error() <= 2.5e-3 && second <= 1.15,
            );
            report.row(format!(
                "RP{} | `{name}` | {} | {first:.3} | {second:.3} | {}",
                problem + 1,
                columns(runs.each_ref().map(Comparison::worst_error)),
                runs[1].steps
            ));
            (1..).zip(&runs).for_each(|(order, run)| {
                report.array(&format!("riemann-{problem}-{name}-{order}"), &run.ours.concat())
            });
            report.array(&format!("riemann-{problem}-reference"), &runs[0].reference.concat());
        }
    }
}

pub fn bubbles(report: &mut Report) {
    report.row("Case | Method | Order | p | T | v | α beyond its bounds | L1 of α | Steps");
    let cases = [
        ("ratio 10", BUBBLES[0]),
        ("ratio 50", BUBBLES[1]),
        ("ratio 50, no relaxation", FREE_BUBBLE),
        ("air in water", AIR_BUBBLE),
    ];
    for (index, (label, bubble)) in cases.into_iter().enumerate() {
        let variants = METHODS.into_iter().flat_map(|name| [(name, 2), (name, 1)]);
        for (name, order) in variants.take(if index < 2 { 4 } else { 1 }) {
            let lap = bubble
                .lap(256, &format!("{}\nscheme.order = {order}\nscheme.cfl = {}", method(name), 0.5 / f64::from(order)))
                .unwrap();
            let (alpha, bound) = (lap.solver.field("alpha1"), if bubble.phases[1] == WATER { 1e-7 } else { 1e-10 });
            report.needs(label, name != METHODS[0] || largest(lap.departures) <= bound);
            let figures = lap.departures.into_iter().chain([lap.overshoot, l1(&alpha, &lap.initial_alpha)]);
            report.row(format!(
                "{label} | `{name}` | {order} | {} | {}",
                columns(figures),
                lap.solver.count("inner_steps")
            ));
            report.array(&format!("bubble-{index}-{name}-{order}"), &alpha);
            report.array(&format!("bubble-{index}-initial"), &lap.initial_alpha);
        }
    }
}

pub fn shear_layers(report: &mut Report) {
    report.row("Method | Cells | M | ρ₁ | ρ₂ | Steps");
    report.row("The paper | 512² | 0.1 | 1.896e-3 | 1.327e-3 | ");
    report.row("The paper | 512² | 0.03 | 5.037e-4 | 3.525e-4 | ");
    for (name, grids) in METHODS.into_iter().zip([&[64, 256, 512][..], &[64]]) {
        for &n in grids {
            let mut drifts = Vec::new();
            for (mach, layer) in ["0.1", "0.03"].into_iter().zip(SHEAR_LAYERS) {
                let mut solver = kelvin_helmholtz(&[n, n], layer, &method(name));
                solver.step(3.0).unwrap();
                drifts.push(density_drift(&solver)[0]);
                let (drift, steps) = (columns(density_drift(&solver)), solver.count("inner_steps"));
                report.row(format!("`{name}` | {n}² | {mach} | {drift} | {steps}"));
                report.array(&format!("layers-{name}-{n}-{mach}"), &solver.field("alpha1"));
            }
            let is_met = (drifts[0] / 1.896e-3).log10().abs() < 0.5 && drifts[0] >= 8.0 * drifts[1];
            report.needs(format!("the drift on {n}² cells"), name != METHODS[0] || is_met);
        }
    }
}

pub fn low_mach_limit(report: &mut Report) {
    report.row("M | Energy kept | Variation of ρ₁ / M² | Steps | Iterations | Without relaxation: energy kept | Steps | Iterations");
    let mut first = None;
    for mach in MACH_NUMBERS {
        let [relaxed, free] =
            [(1e-16, mach * mach), (f64::INFINITY, f64::INFINITY)].map(|taus| low_mach(mach, taus, ""));
        let (kept, steps) = *first.get_or_insert((relaxed.energy_kept, relaxed.steps));
        let is_alike =
            |run: &LowMach| run.energy_kept >= 0.94 && (run.energy_kept - kept).abs() <= 1e-3 && run.steps == steps;
        report.needs(format!("M = {mach:e}"), is_alike(&relaxed) && is_alike(&free) && relaxed.variation <= 0.2);
        report.row(format!(
            "{mach:e} | {:.5} | {:.3} | {} | {:.1} | {:.5} | {} | {:.1}",
            relaxed.energy_kept,
            relaxed.variation,
            relaxed.steps,
            relaxed.iterations,
            free.energy_kept,
            free.steps,
            free.iterations
        ));
    }
}

pub fn order_in_time(report: &mut Report) {
    report.row("τ_α, τ_w | `rs-imex` | `rs-imex-energy`");
    for taus in RELAXATIONS {
        let orders = METHODS.map(|name| orders_in_time(taus, &format!("{}\nscheme.limiter = 'none'", method(name))));
        report.needs(format!("{taus:?}"), orders[0].iter().all(|&order| order >= 1.85));
        let orders = orders.map(|[first, second]| format!("{first:.2}, {second:.2}"));
        report.row(format!("{:?}, {:?} | {}", taus.0, taus.1, orders.join(" | ")));
    }
}
