//! The extra friction that holds a light, dilute phase to the speed of the flow around it.
//!
//! Under the linear law a bubble drifts at τ∇p/ρ₁, however fast that is. Past an obstacle in water it would
//! outrun its own sound, and the step would have to follow. Real drag grows faster than Stokes's long before.

use super::super::stage::Stage;
use super::super::stage::reference::{Reference, slip};
use crate::grid::{At, Field, Read, Tally, Write};
use crate::linear::POTENTIAL;
use crate::simd::Simd;
use crate::state::{Purity, Survey, primitive};

/// A phase with less of the volume than this is held to less than the full limit, down to that share of it.
/// It carries next to nothing, and would otherwise set the step.
const DILUTE: f64 = 0.02;
const LEAST_SHARE: f64 = 0.25;

pub fn may_be_reached(survey: &Survey) -> bool {
    2.0 * survey.slip_speed > LEAST_SHARE * survey.slip_limit
}

/// Raises the friction of `reference` where the M of `unknowns` would drive the slip beyond its limit.
/// Returns the highest slip of a phase that is more than a trace, as it would have been, over what is allowed: twice
/// the limit, or as much as the step can carry.
pub fn hold<S: Simd>(stage: &Stage<S>, reference: &mut Reference, unknowns: &Field) -> f64 {
    let (geometry, unknowns, limit) = (stage.geometry, unknowns.view(), stage.survey.slip_limit);
    let (grid, dims, delta) = (geometry.grid, geometry.grid.shape.dims, stage.clock.delta);
    let (w, friction) = (slip::w(dims), slip::friction(dims));
    let start = stage.memory.primitives;
    let (alpha, purity) = (slip::alpha(dims), Purity::new(&stage.setup.settings));
    let Tally { peaks: [fastest], sums: [] } = stage.sweeper.reduce(
        grid.shape.interior(),
        reference.cells.rows(),
        #[inline(always)]
        move |at: At<S>, cells| {
            let (mut squared, present) =
                (at.zero(), start.vector_in_space(primitive::w(dims), at, dims).squared().sqrt());
            for axis in 0..dims {
                let mut fastest = at.zero();
                for face in [at, at.shift(axis, 1)] {
                    let rise = unknowns.jump(POTENTIAL, face, axis).only(geometry.unblocked(face, axis));
                    fastest =
                        fastest.max((cells.get(w + axis, at) - delta * geometry.per_distance(face, axis) * rise).abs());
                }
                squared += fastest.squared();
            }
            let (driven, old, alpha) =
                (squared.sqrt().only(geometry.fluid(at)), cells.get(friction, at), cells.get(alpha, at));
            let scarcer = alpha.min(1.0 - alpha);
            let share = (scarcer * (1.0 / DILUTE)).max(LEAST_SHARE).min(1.0);
            cells.set(friction, at, old.max(driven / present.max(share * limit)));
            Tally { sums: [], peaks: [driven / old * purity.presence(scarcer)] }
        },
    );
    reference.fill_ghosts(stage.setup);
    (fastest / (2.0 * limit)).min(fastest * stage.clock.dt / (stage.most_courant() * grid.finest_spacing()))
}
