//! P1 to P6.

use crate::cases::paper::*;
use crate::cases::*;
use crate::report::{Report, columns};

const METHODS: [&str; 2] = ["rs-imex", "rs-imex-energy"];

fn method(name: &str) -> String {
    format!("scheme.method = {name:?}")
}

pub fn vortex(report: &mut Report) {
    report.row("Case | Method | Cells | α | ρ₁ | ρ₂ | v₁ | v₂ | T");
    for (case, gases) in ["a", "b"].into_iter().zip(VORTEX_GASES) {
        let mut variants = METHODS.map(|name| (format!("`{name}`"), method(name))).to_vec();
        if case == "b" {
            variants
                .push(("the same, `acoustic_cfl` 0.5".into(), format!("{}\nscheme.acoustic_cfl = 0.5", variants[1].1)));
        }
        for (index, (label, options)) in variants.into_iter().enumerate() {
            let errors = [16, 32, 64, 128, 256].map(|n| vortex_errors(gases, n, &options).unwrap());
            report.row(format!("{case} | {label} | 128² | {}", columns(errors[3])));
            report.row(format!(" | | 256² | {}", columns(errors[4])));
            let orders = (0..6).map(|field| format!("{:.2}", (errors[3][field] / errors[4][field]).log2()));
            report.row(format!(" | | order | {}", orders.collect::<Vec<_>>().join(" | ")));
            report.array(&format!("vortex-{case}-{index}"), errors.as_flattened());
        }
    }
}

pub fn riemann_problems(report: &mut Report) {
    report.row("Problem | Method | L1, order 1 | L1, order 2 | Total variation, order 1 | Total variation, order 2");
    for problem in 0..2 {
        for name in ["rs-imex", "rs-imex-energy", "explicit"] {
            let runs = [1, 2].map(|order| riemann_problem(problem, 2000, order, &method(name)).unwrap());
            let [first, second] = runs.each_ref().map(Comparison::worst_variation);
            report.row(format!(
                "RP{} | `{name}` | {} | {first:.3} | {second:.3}",
                problem + 1,
                columns(runs.each_ref().map(Comparison::worst_error))
            ));
            (1..).zip(&runs).for_each(|(order, run)| {
                report.array(&format!("riemann-{problem}-{name}-{order}"), &run.ours.concat())
            });
            report.array(&format!("riemann-{problem}-reference"), &runs[0].reference.concat());
        }
    }
}

pub fn bubbles(report: &mut Report) {
    report.row("Case | Method | Order | p | T | v | α beyond its bounds | L1 of α");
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
            let alpha = lap.solver.field("alpha1");
            let figures = lap.departures.into_iter().chain([lap.overshoot, l1(&alpha, &lap.initial_alpha)]);
            report.row(format!("{label} | `{name}` | {order} | {}", columns(figures)));
            report.array(&format!("bubble-{index}-{name}-{order}"), &alpha);
            report.array(&format!("bubble-{index}-initial"), &lap.initial_alpha);
        }
    }
}

pub fn shear_layers(report: &mut Report) {
    report.row("Method | Cells | M | ρ₁ | ρ₂ | Steps");
    report.row("The paper | 512² | 0.1 | 1.896e-3 | 1.327e-3 | ");
    report.row("The paper | 512² | 0.03 | 5.037e-4 | 3.525e-4 | ");
    for (name, locked) in [(METHODS[0], false), (METHODS[1], true), (METHODS[1], false)] {
        for n in [256, 512] {
            for (mach, layer) in ["0.1", "0.03"].into_iter().zip(SHEAR_LAYERS) {
                let layer = if locked { (layer.0, 0.0) } else { layer };
                let mut solver = kelvin_helmholtz(&[n, n], layer, &format!("{}\nparallel.threads = 2", method(name)));
                // The flow itself never gets faster than 1, so a faster phase means an instability.
                let speed = |solver: &rsimex::Solver| 0.25 / n as f64 / solver.stable_dt().unwrap();
                let calm = (0..100).all(|_| solver.step(0.03).is_ok() && speed(&solver) < 1.0);
                let result = if calm {
                    columns(density_drift(&solver))
                } else {
                    format!("unstable at t = {:.2} | ", solver.time())
                };
                let label = format!("`{name}`{}", if locked { ", τ_w = 0" } else { "" });
                report.row(format!("{label} | {n}² | {mach} | {result} | {}", solver.count("inner_steps")));
                report.array(&format!("layers-{name}-{locked}-{n}-{mach}"), &solver.field("alpha1"));
            }
        }
    }
}

pub fn low_mach_limit(report: &mut Report) {
    report.row("M | Energy kept | Variation of ρ₁ / M² | Steps | Iterations | Without relaxation: energy kept | Steps | Iterations");
    for mach in MACH_NUMBERS {
        let [relaxed, free] =
            [(1e-16, mach * mach), (f64::INFINITY, f64::INFINITY)].map(|taus| low_mach(mach, taus, ""));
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
        let orders = METHODS
            .map(|name| orders_in_time(taus, &format!("{}\nscheme.limiter = 'none'", method(name))))
            .map(|[first, second]| format!("{first:.2}, {second:.2}"));
        report.row(format!("{:?}, {:?} | {}", taus.0, taus.1, orders.join(" | ")));
    }
}
