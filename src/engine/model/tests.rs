//! The closed forms against the definitions that they derive from.

use super::{FrictionLaw, Matter, Model, Phase};
use crate::simd::{Fallback, scalar};

fn model(phases: [Phase; 2], tau_pressure: f64) -> Model {
    Model {
        real: None,
        phases,
        tau_pressure,
        tau_friction: 1.0,
        friction_law: FrictionLaw::Mixture,
        interfacial_pressure: 0.0,
        gravity: [0.0; 3],
        surface_tension: 0.0,
        mixing: Default::default(),
    }
}

/// Pairs of phases, each with a pressure and a temperature.
fn materials() -> [([Phase; 2], f64, f64); 5] {
    let (air, water) = (Phase::new(1.4, 717.5, 0.0, 0.0), Phase::new(2.8, 1495.0, 8.5e8, 300.0));
    let (dense_air, real_water) =
        (air.with_covolume(1e-3), Phase::new(1.012, 4130.0, 1.8e8, 0.0).with_covolume(9.2e-4));
    [
        ([Phase::new(1.4, 1.0, 0.0, 0.0), Phase::new(2.0, 3.0, 0.0, 0.5)], 2.0, 1.5),
        ([air, water], 1e7, 300.0),
        ([water, air], 1e7, 300.0),
        ([air, real_water], 1e7, 300.0),
        ([real_water, dense_air], 1e7, 300.0),
    ]
}

fn matter(model: &Model, alpha: f64, pressures: [f64; 2], t: f64) -> Matter<Fallback> {
    let (alpha, t) = (scalar(alpha), scalar(t));
    let masses = [0, 1].map(|l| [alpha, 1.0 - alpha][l] * model.phases[l].density(scalar(pressures[l]), t));
    Matter { alpha, masses, internal: model.internal_energy(alpha, masses, t) }
}

#[test]
fn relaxed_alpha_solves_the_backward_euler_equation() {
    for (phases, p, t) in materials() {
        for alpha in [1e-6, 0.01, 0.5, 0.9, 1.0 - 1e-5] {
            for (ratio, strength) in [(1.0, 1.0), (3.0, 0.0), (0.1, 1e-9), (3.0, 1e-2), (0.1, 1.0), (20.0, 1e3)] {
                let before = matter(&model(phases, 0.0), alpha, [ratio * p, p], t);
                let rho = (before.masses[0] + before.masses[1]).first();
                let model = model(phases, strength * p / rho);
                let relaxed = model.relax(before, 1.0).alpha;
                let thermo = model.thermo(Matter { alpha: relaxed, ..before });
                let [p1, p2] = [0, 1].map(|l| phases[l].pressure(thermo.free_densities[l], thermo.t).first());
                let error = p1 - p2 - strength * p * (relaxed.first() - alpha);
                assert!(error.abs() < 1e-8 * p, "α {alpha}, ratio {ratio}, strength {strength}: {error:e}");
            }
        }
    }
}

#[test]
fn response_is_the_derivative_of_pressure_and_potential() {
    for (phases, p, t) in materials() {
        for (alpha, strength) in [(0.3, 0.0), (0.3, 1.0), (0.3, f64::INFINITY), (0.02, 0.0), (0.97, 5.0)] {
            let state = matter(&model(phases, 0.0), alpha, [p; 2], t);
            let [m1, m2] = state.masses.map(|mass| mass.first());
            let model = model(phases, strength * p / (m1 + m2));
            let after = |[dm1, dm2, de]: [f64; 3], step: f64| {
                let masses = [scalar(m1 + step * dm1), scalar(m2 + step * dm2)];
                let moved = Matter { masses, internal: state.internal + step * de, ..state };
                let thermo = model.thermo(model.relax(moved, 1.0));
                [thermo.p.first(), model.potential(thermo, model.entropies(thermo)).first(), thermo.t.first()]
            };
            let derivative =
                |along, step| [0, 1, 2].map(|n| (after(along, step)[n] - after(along, -step)[n]) / (2.0 * step));
            let [a11, a21, warming] = derivative([m1, m2, state.internal.first() + p], 1e-6);
            let [a12, a22, _] = derivative([1.0, -1.0, after([0.0; 3], 0.0)[1]], 1e-5 * m1.min(m2));
            let [by_heat, _, per_capacity] = derivative([0.0, 0.0, 1.0], 1e-3 * p);

            let thermo = model.thermo(state);
            let [s1, s2] = model.entropies(thermo);
            let response = model.response(state, thermo, Some(s1 - s2), 1.0);
            let [stiffness, beta, schur] =
                [response.stiffness, response.beta, response.schur].map(|value| value.first());
            let heating = model.heating(state, thermo, 1.0);
            let pairs = [
                (warming / t, heating.gruneisen.first()),
                (by_heat, heating.gruneisen.first()),
                (1.0 / per_capacity, heating.capacity.first()),
                (a11, stiffness),
                (a12, beta * stiffness),
                (a21, beta * stiffness),
                (a22, schur + beta * beta * stiffness),
            ];
            for (expected, actual) in pairs {
                assert!((actual / expected - 1.0).abs() < 1e-5, "α {alpha}, strength {strength}: {pairs:?}");
            }
        }
    }
}

#[test]
fn matched_entropies_make_the_relaxed_response_singular() {
    let (phases, p, t) = materials()[1];
    let mut model = model(phases, 0.0);
    model.match_entropies(p, t);
    let state = matter(&model, 0.2, [p; 2], t);
    let thermo = model.thermo(state);
    let [s1, s2] = model.entropies(thermo);
    assert!((s1 - s2).first().abs() < 1e-9);
    let response = model.response(state, thermo, Some(s1 - s2), 1.0);
    let volume_gap = (1.0 / thermo.free_densities[0] - 1.0 / thermo.free_densities[1]).first();
    assert!((response.beta.first() / volume_gap - 1.0).abs() < 1e-10);
    assert!(response.schur.first() < 1e-20 * response.stiffness.first());
}
