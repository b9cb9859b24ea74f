//! The right-hand side of the system for P and M.

use super::Stage;
use super::damping::{Damping, squared_speeds};
use super::reference::{self, Slip};
use crate::grid::{At, Field, Read};
use crate::linear::{System, coupling_sum, mass};
use crate::scheme::flow;
use crate::simd::Simd;

/// A is singular where the pressures are relaxed and s₁ = s₂. These bound its inverse, at the price
/// of a change in A₂₂ by at most this share of itself, and of A₁₁/ρ².
const SHARE_OF_A22: f64 = 1e-6;
const SHARE_OF_A11: f64 = 1e-12;
/// A solid cell has no couplings. With this share of a fluid's masses it does not weigh on coarse grids either.
const SOLID_SHARE: f64 = 1e-12;

/// Completes `system` from the predicted `flow`, and improves the first guess for M in `solved`.
/// Unless `block` is set, M is μ* and only P remains to be found. `stiffest` is the largest ρa².
pub fn complete<S: Simd, const D: usize, const SLIP: bool>(
    stage: &Stage<S>,
    reference: &Field,
    flow: &Field,
    damping: Damping,
    (block, stiffest): (bool, f64),
    system: &mut System,
    solved: &mut Field,
) {
    let (grid, delta) = (&stage.setup.grid, stage.delta);
    let (cells, flow, coupling) = (reference.view(), flow.view(), system.coupling.view());
    let (per_delta, solid) = (delta.recip().min(1e100), stage.reconstruction.solid);
    stage.sweeper.run(
        grid.shape.interior(),
        (system.mass.rows(), system.rhs.rows(), solved.rows()),
        #[inline(always)]
        move |at: At<S>, (masses, rhs, solved)| {
            flow.prefetch_faces(D, at, 1 + usize::from(SLIP));
            cells.prefetch(D, at, 0..reference::V, &[0]);
            masses.prefetch(D, at, mass::components(1 + usize::from(SLIP)));
            rhs.prefetch(D, at, 1 + usize::from(SLIP));
            let (compliance, [rho, p]) = (masses.get(mass::C, at), cells.get_all(reference::RHO, at));
            let speeds = squared_speeds::<S, D, SLIP>(cells, masses, at);
            let viscous = damping.pressure::<S, D>(at, speeds[0]);
            let lengthening = 1.0 + viscous.slope * per_delta;
            let (c, past_volume) = (compliance / lengthening, (rhs.get(0, at) + viscous.offset) / lengthening);
            masses.set(mass::C, at, c);
            let mut f = c * p - past_volume - delta * flow.divergence::<S, D>(flow::U, at, &grid.inverse_spacing);
            if SLIP {
                let ([beta, schur], mu) = (masses.get_all(mass::BETA, at), cells.get(Slip::<D>::MU, at));
                let mut guess: [_; 2] = solved.get_all(0, at);
                let mut outflow = delta * flow.divergence::<S, D>(flow::j(D), at, &grid.inverse_spacing);
                if block {
                    let viscous = damping.slip::<S, D>(at, speeds[1]);
                    let (schur, mu) = (schur * (1.0 + viscous.slope * per_delta), mu - schur * viscous.offset);
                    let floor = SHARE_OF_A22 * beta * beta / (c + coupling_sum::<S, f64, D>(coupling, 0, at));
                    let sigma = 1.0 / schur.max(floor).max(SHARE_OF_A11 / (c * rho * rho));
                    masses.set(mass::SIGMA, at, sigma);
                    rhs.set(1, at, sigma * (mu - beta * p) - outflow);
                    // Where σ rules, a guess off its constraint would swamp the residual.
                    let share = sigma / (sigma + coupling_sum::<S, f64, D>(coupling, 1, at));
                    guess[1] += share * share * (mu + beta * (guess[0] - p) - guess[1]);
                } else {
                    for axis in 0..D {
                        let (above, potential) = (at.shift(axis, 1), Slip::<D>::MU);
                        outflow += coupling.get(D + axis, at) * cells.jump(potential, at, axis)
                            - coupling.get(D + axis, above) * cells.jump(potential, above, axis);
                    }
                    guess[1] = mu;
                }
                f -= beta * outflow;
                solved.set(1, at, guess[1]);
            }
            rhs.set(0, at, f);
            let is_solid = solid.holds(at);
            if is_solid.any() {
                masses.set(mass::C, at, is_solid.select(at.splat(SOLID_SHARE / stiffest), c));
                if SLIP && block {
                    let [beta, sigma] = masses.get_all(mass::BETA, at);
                    masses.set_all(mass::BETA, at, [beta.only(!is_solid), is_solid.select(SOLID_SHARE * sigma, sigma)]);
                }
                for b in 0..1 + usize::from(SLIP) {
                    rhs.set(b, at, rhs.get(b, at).only(!is_solid));
                    solved.set(b, at, solved.get(b, at).only(!is_solid));
                }
            }
        },
    );
}
