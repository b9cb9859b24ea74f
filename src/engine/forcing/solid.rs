//! Solid cells. They keep a state at rest that nothing reads, and their faces are walls.

use crate::grid::{At, Field, Geometry, Sweeper, Tally};
use crate::model::Conserved;
use crate::setup::Setup;
use crate::simd::{Simd, Vector};
use crate::state::conserved;

/// Brings the solid cells of `q` to rest. Those without an admissible state get the fluid's mean.
pub fn settle<S: Simd>(sweeper: Sweeper<S>, setup: &Setup, geometry: Geometry, q: &mut Field) {
    let (model, shape, cells) = (&setup.model, setup.grid.shape, q.view());
    let Tally { sums, .. } = sweeper.reduce(
        shape.interior(),
        (),
        #[inline(always)]
        move |at: At<S>, _| {
            let matter = conserved::load_in_space(&cells, at, shape.dims).matter();
            let mut sums = [at.splat(1.0), matter.alpha, matter.masses[0], matter.masses[1], matter.internal];
            for sum in &mut sums {
                *sum = sum.only(geometry.fluid(at));
            }
            Tally { sums, peaks: [] }
        },
    );
    let [_, alpha, m1, m2, energy] = sums.map(|sum| sum / sums[0]);
    sweeper.run(
        shape.interior(),
        q.rows(),
        #[inline(always)]
        move |at: At<S>, q| {
            let (given, none) = (conserved::load_in_space(q, at, shape.dims), Vector::zero(at.simd));
            let still = Conserved { energy: given.matter().internal, momentum: none, w: none, ..given };
            let masses = [at.splat(m1), at.splat(m2)];
            let mean = Conserved { alpha: at.splat(alpha), masses, energy: at.splat(energy), ..still };
            let kept = still.or(model.thermo(still.matter()).is_admissible(still.alpha), mean);
            conserved::store_in_space(q, at, shape.dims, kept.or(geometry.solid(at), given));
        },
    );
}
