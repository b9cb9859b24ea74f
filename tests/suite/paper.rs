//! P1 to P6 of docs/verification.md with the default method.

use crate::cases::paper::*;
use crate::cases::*;

#[test]
fn vortex_is_accurate_and_second_order() {
    // 1.5 times the errors of an independent implementation with minmod slopes, on 128² cells.
    let limits = [[1.3e-5, 5.7e-5, 2.8e-5, 1.0e-4, 5.4e-5, 4.0e-5], [1.3e-5, 4.8e-6, 5.5e-6, 1.0e-4, 4.9e-5, 2.5e-5]];
    for (gases, limits) in VORTEX_GASES.into_iter().zip(limits) {
        let [coarse, fine] = [128, 256].map(|n| vortex_errors(gases, n, "").unwrap());
        assert!(coarse.iter().zip(limits).all(|(&error, limit)| error <= 1.5 * limit), "{coarse:?}");
        let orders = [0, 3, 4].map(|field| (coarse[field] / fine[field]).log2());
        assert!(orders.iter().all(|&order| order >= 1.8), "{orders:?}");
    }
}

#[test]
fn vortex_converges_at_first_order_too() {
    let [coarse, fine] = [64, 128].map(|n| vortex_errors(VORTEX_GASES[0], n, "scheme.order = 1").unwrap());
    assert!(coarse.iter().zip(fine).all(|(coarse, fine)| (coarse / fine).log2() > 0.75), "{coarse:?} {fine:?}");
}

#[test]
fn riemann_problems_converge_without_ringing() {
    for problem in 0..2 {
        for order in 1..=2 {
            let runs = [500, 1000, 2000].map(|n| riemann_problem(problem, n, order, "").unwrap());
            let errors = runs.each_ref().map(Comparison::worst_error);
            assert!(errors[1] < 0.8 * errors[0] && errors[2] < 0.8 * errors[1], "{errors:?}");
            assert!(runs[2].worst_variation() <= 1.15, "{}", runs[2].worst_variation());
            assert!(order == 1 || errors[2] <= 2.5e-3, "{errors:?}");
        }
    }
}

#[test]
fn a_moving_bubble_leaves_pressure_temperature_and_velocity_uniform() {
    for (bubble, limit) in [(BUBBLES[0], 1e-10), (BUBBLES[1], 1e-10), (FREE_BUBBLE, 1e-10), (AIR_BUBBLE, 1e-7)] {
        for options in ["", "scheme.limiter = 'minmod'", "scheme.order = 1\nscheme.cfl = 0.5"] {
            let lap = bubble.lap(48, options).unwrap();
            assert!(largest(lap.departures) < limit, "{bubble:?} {options}: {:?}", lap.departures);
            assert!(lap.overshoot <= 1e-12, "{bubble:?} {options}: {}", lap.overshoot);
        }
    }
}

#[test]
fn a_bubble_comes_back_after_one_lap() {
    let [coarse, fine] =
        [32, 96].map(|n| BUBBLES[0].lap(n, "").map(|lap| l1(&lap.solver.field("alpha1"), &lap.initial_alpha)).unwrap());
    // A jump converges at order 2/3.
    assert!((coarse / fine).ln() / 3f64.ln() > 0.6, "{coarse} {fine}");
}

#[test]
fn shear_layer_densities_drift_with_the_square_of_the_mach_number() {
    let [faster, slower] = SHEAR_LAYERS.map(|layer| {
        let mut solver = kelvin_helmholtz(&[64, 64], layer, "");
        solver.step(3.0).unwrap();
        density_drift(&solver)
    });
    for (phase, published) in [1.896e-3, 1.327e-3].into_iter().enumerate() {
        assert!(
            (0.5..2.0).contains(&(faster[phase] / published)) && faster[phase] >= 8.0 * slower[phase],
            "{faster:?} {slower:?}"
        );
    }
}

#[test]
fn gresho_vortex_is_the_same_at_every_mach_number() {
    let regimes: [fn(f64) -> (f64, f64); 3] =
        [|_| (0.0, 0.0), |mach| (1e-16, mach * mach), |_| (f64::INFINITY, f64::INFINITY)];
    for taus in regimes {
        let runs = MACH_NUMBERS.map(|mach| low_mach(mach, taus(mach), ""));
        let (least, most) = bounds(&runs.each_ref().map(|run| run.energy_kept));
        assert!(least >= 0.94 && most < 1.0 && most - least <= 1e-3, "{least} {most}");
        // The iterations level off where the residual reaches round-off, which a tight tolerance does sooner.
        let tight = MACH_NUMBERS.map(|mach| low_mach(mach, taus(mach), "scheme.linear_tolerance = 1e-9").iterations);
        assert!(tight.iter().all(|&iterations| iterations <= tight[2] + 0.5), "{tight:?}");
        for (run, most) in runs.iter().zip(tight) {
            assert!(run.variation <= 0.2 || taus(1.0).0.is_infinite(), "{}", run.variation);
            assert_eq!(run.steps, runs[0].steps);
            assert!(run.iterations <= most.min(runs[4].iterations) + 0.5, "{} against {most}", run.iterations);
        }
    }
}

#[test]
fn time_stepping_is_second_order_with_any_relaxation() {
    for taus in RELAXATIONS {
        for limiter in ["none", "mc", "minmod"] {
            let orders = orders_in_time(taus, &format!("scheme.limiter = {limiter:?}"));
            assert!(orders.iter().all(|&order| order >= 1.85), "{taus:?} {limiter}: {orders:?}");
        }
    }
}
