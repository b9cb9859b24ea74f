//! The right-hand side and the first guess of the system for P and M.

use super::Stage;
use super::reference::{self, Slip};
use crate::grid::{At, Field, Read};
use crate::linear::{System, coupling_sum, mass};
use crate::simd::Simd;

/// A is singular where the pressures are relaxed and s₁ = s₂. These bound its inverse, at the price
/// of a change in A₂₂ by at most this share of itself, and of A₁₁/ρ².
const SHARE_OF_A22: f64 = 1e-6;
const SHARE_OF_A11: f64 = 1e-12;

#[derive(Clone, Copy)]
pub enum WarmStart<'a> {
    Repeat(&'a Field),
    /// The second stage differs from the first as it did in the last step.
    Follow {
        last_step: &'a [Field; 2],
        first_stage: &'a Field,
    },
}

/// Completes `system` from the predicted `flow`, and puts the first guess into `solved`.
/// Unless `block` is set, M is μ* and only P remains to be found.
pub fn complete<S: Simd, const D: usize, const SLIP: bool>(
    stage: &Stage<S>,
    reference: &Field,
    flow: &Field,
    start: WarmStart,
    block: bool,
    system: &mut System,
    solved: &mut Field,
) {
    let (grid, delta) = (&stage.setup.grid, stage.delta);
    let (cells, flow, coupling) = (reference.view(), flow.view(), system.coupling.view());
    let (latest, drift) = match start {
        WarmStart::Repeat(field) => (field.view(), None),
        WarmStart::Follow { last_step, first_stage } => {
            (first_stage.view(), Some(last_step.each_ref().map(Field::view)))
        }
    };
    stage.sweeper.run(
        grid.shape.interior(),
        (system.mass.rows(), system.rhs.rows(), solved.rows()),
        #[inline(always)]
        move |at: At<S>, (masses, rhs, solved)| {
            let mut guess = [at.zero(); 2];
            for b in 0..1 + usize::from(SLIP) {
                guess[b] = latest.get(b, at);
                if let Some([first, second]) = drift {
                    guess[b] += second.get(b, at) - first.get(b, at);
                }
            }
            let mut f = rhs.get(0, at) - delta * flow.divergence::<S, D>(0, at, &grid.inverse_spacing);
            if SLIP {
                let ([c, beta, schur], [p, mu]) =
                    (masses.get_all(mass::C, at), cells.get_all(Slip::<D>::POTENTIALS, at));
                let mut outflow = delta * flow.divergence::<S, D>(D, at, &grid.inverse_spacing);
                if block {
                    let rho = cells.get(reference::RHO, at);
                    let floor = SHARE_OF_A22 * beta * beta / (c + coupling_sum::<S, f64, D>(coupling, 0, at));
                    let sigma = 1.0 / schur.max(floor).max(SHARE_OF_A11 / (c * rho * rho));
                    masses.set(mass::SIGMA, at, sigma);
                    rhs.set(1, at, sigma * (mu - beta * p) - outflow);
                    // Where σ rules, a guess off its constraint would swamp the residual.
                    let share = sigma / (sigma + coupling_sum::<S, f64, D>(coupling, 1, at));
                    guess[1] += share * share * (mu + beta * (guess[0] - p) - guess[1]);
                } else {
                    for axis in 0..D {
                        let (above, potential) = (at.shift(axis, 1), Slip::<D>::POTENTIALS + 1);
                        outflow += coupling.get(D + axis, at) * cells.jump(potential, at, axis)
                            - coupling.get(D + axis, above) * cells.jump(potential, above, axis);
                    }
                    guess[1] = mu;
                }
                f -= beta * outflow;
                solved.set(1, at, guess[1]);
            }
            rhs.set(0, at, f);
            solved.set(0, at, guess[0]);
        },
    );
}
