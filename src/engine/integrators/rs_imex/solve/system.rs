//! The masses and the right-hand side of the system for P and M. Each cell's equations are weighed by its volume.

use super::super::stage::Stage;
use super::super::stage::reference::{self, Reference, response, slip, void};
use super::super::terms::dissipation::{Dissipation, WaveSpeeds};
use crate::grid::{At, Field, Read, Write};
use crate::integrators::clock::Clock;
use crate::linear::{POTENTIAL, PRESSURE, SOLID_SHARE, System, coupling, coupling_sum, mass};
use crate::simd::Simd;
use crate::state::flow;
use crate::transport::squeeze::{Squeeze, Squeezed};

/// A is singular where the pressures are relaxed and s₁ = s₂. These bound its inverse, at the price
/// of a change in A₂₂ by at most this share of itself, and of A₁₁/ρ².
const SHARE_OF_A22: f64 = 1e-6;
const SHARE_OF_A11: f64 = 1e-12;

/// Completes `system` from the predicted `flow`, and improves the first `guess` for M.
/// Unless it `solves_potential`, M is μ* and only P remains to be found.
pub fn assemble<S: Simd, const D: usize, const SLIP: bool>(
    stage: &Stage<S>,
    reference: &Reference,
    flow: &Field,
    dissipation: Dissipation,
    solves_potential: bool,
    system: &mut System,
    guess: &mut Field,
) {
    let (grid, Stage { geometry, squeeze, clock: Clock { delta, .. }, .. }) = (&stage.setup.grid, *stage);
    let (cells, own, flow, k) =
        (reference.cells.view(), reference.response.view(), flow.view(), system.coupling.view());
    let (per_delta, solid_mass) = (delta.recip().min(1e100), SOLID_SHARE / reference.stiffest);
    let voids = reference.has_fixed_viscosity().then(|| reference.voids.view());
    let reads = || {
        [
            flow.stream().only(flow::fluxes(D, SLIP)).on_faces(),
            cells.stream().only(reference::RHO..reference::V),
            cells.stream().only(slip::masses(D)..slip::a22(D)).when(SLIP),
            k.stream().on_faces().when(SLIP),
            own.stream(),
            dissipation.stream(),
        ]
    };
    stage.sweeper.reading(&reads).fitted_to(geometry).run(
        grid.shape.interior(),
        (system.mass.rows(), system.rhs.rows(), (SLIP || geometry.has_solids()).then(|| guess.rows())),
        #[inline(always)]
        move |at: At<S>, (masses, rhs, guess)| {
            let (fluid, compliance) = (geometry.fluid(at), own.get(response::COMPLIANCE, at));
            let first = match &voids {
                Some(voids) => voids.get(void::COMPLIANCE, at),
                None => compliance,
            };
            let speeds = WaveSpeeds::squared::<D, SLIP>(cells, own, first, at);
            let (rho, p) = (cells.get(reference::RHO, at), cells.get(reference::P, at));
            let (mut viscous, volume) = (dissipation.pressure::<S, D>(at, speeds.pressure), geometry.volume(at));
            if voids.is_some() {
                // The same stress, over another A₁₁.
                (viscous.slope, viscous.offset) =
                    (viscous.slope * (compliance / first), viscous.offset * (compliance / first));
            }
            let lengthening = 1.0 + viscous.slope * per_delta;
            let c = compliance / lengthening;
            let past_volume = (own.get(response::PAST_VOLUME, at) + viscous.offset) / lengthening;
            let mut f = c * p - past_volume - delta * geometry.divergence::<S, D>(flow, flow::U, at);
            if let Some(Squeezed { yielded, swept, .. }) = Squeeze::of(&squeeze, at) {
                // The bulk viscosity resists the flow and the bodies, but not the wall of a duct.
                f -= swept + (yielded - swept) / lengthening;
            }
            if let Some(guess) = guess.as_mut().filter(|_| SLIP) {
                let (beta, mu) = (own.get(response::BETA, at), cells.get(slip::mu(D), at));
                let mut outflow = delta * geometry.divergence::<S, D>(flow, flow::j(D), at);
                let mut potential = mu;
                if solves_potential {
                    let (viscous, schur) = (dissipation.slip::<S, D>(at, speeds.slip), own.get(response::SCHUR, at));
                    let (schur, mu) = (schur * (1.0 + viscous.slope * per_delta), mu - schur * viscous.offset);
                    let floor =
                        SHARE_OF_A22 * beta * beta * volume / (c * volume + coupling_sum::<S, f64, D>(k, PRESSURE, at));
                    let sigma = 1.0 / schur.max(floor).max(SHARE_OF_A11 / (c * rho * rho));
                    let weighed = sigma * volume;
                    masses.set(mass::BETA, at, beta.only(fluid));
                    masses.set(mass::SIGMA, at, fluid.select(weighed, SOLID_SHARE * weighed));
                    rhs.set(POTENTIAL, at, ((sigma * (mu - beta * p) - outflow) * volume).only(fluid));
                    // Where σ rules, a guess off its constraint would swamp the residual.
                    let share = weighed / (weighed + coupling_sum::<S, f64, D>(k, POTENTIAL, at));
                    potential = guess.get(POTENTIAL, at);
                    potential += share * share * (mu + beta * (guess.get(PRESSURE, at) - p) - potential);
                } else {
                    for axis in 0..D {
                        let (above, along) = (at.shift(axis, 1), coupling(POTENTIAL, D, axis));
                        let driven = k.get(along, at) * cells.jump(slip::mu(D), at, axis)
                            - k.get(along, above) * cells.jump(slip::mu(D), above, axis);
                        outflow += geometry.over_volume(driven, at);
                    }
                }
                f -= beta * outflow;
                guess.set(POTENTIAL, at, potential.only(fluid));
            }
            masses.set(mass::C, at, fluid.select(c, at.splat(solid_mass)) * volume);
            rhs.set(PRESSURE, at, (f * volume).only(fluid));
            if let Some(guess) = guess.as_mut().filter(|_| geometry.may_meet_solids(at)) {
                guess.set(PRESSURE, at, guess.get(PRESSURE, at).only(fluid));
            }
        },
    );
}
