//! The weight that scalars add to the fluid, without adding to its inertia (Boussinesq).
//!
//! The scalars move only after the step. Both stages feel them where the flow would have taken them by half time, so that
//! internal waves neither grow nor fade.

use super::super::stage::Stage;
use super::super::stage::reference::{self, Reference};
use crate::grid::{Allocator, At, Field, OutOfMemory, Read, View, Write};
use crate::setup::Setup;
use crate::simd::{Pack, Simd};
use crate::state::{primitive, scalars};

/// Work space.
pub struct Weight {
    /// Over that of the fluid itself.
    relative: Field,
    own_pull: Field,
}

impl Weight {
    /// None unless a scalar has a weight.
    pub fn new(allocator: &mut Allocator, setup: &Setup) -> Result<Option<Self>, OutOfMemory> {
        let mut field = |components| Field::new(allocator, setup.grid.shape, components);
        let has_weight = setup.scalars.iter().any(|scalar| scalar.expansion != 0.0);
        has_weight.then(|| Ok(Self { relative: field(1)?, own_pull: field(setup.grid.shape.dims)? })).transpose()
    }

    pub fn own_pull(&self) -> View<'_> {
        self.own_pull.view()
    }

    /// Fills the pull of `reference`, or adds to that of the terms before if it `has_others`.
    pub fn pull<S: Simd>(&mut self, stage: &Stage<S>, reference: &mut Reference, has_others: bool) {
        let (Stage { setup, geometry, gravity, .. }, shape) = (*stage, stage.setup.grid.shape);
        if stage.clock.is_first() {
            self.predict(stage);
        }
        let (relative, inertia) = (self.relative.view(), reference.cells.view());
        let (cells, density) =
            if setup.model.drifts() { (stage.carried.view(), primitive::RHO) } else { (inertia, reference::RHO) };
        stage.sweeper.run(
            shape.all_faces(),
            (reference.pull.rows(), self.own_pull.rows()),
            #[inline(always)]
            move |face: At<S>, (pull, own_pull)| {
                for axis in 0..shape.dims {
                    let (masses, (below, above)) =
                        (geometry.halves(cells, density, face, axis), relative.across(0, face, axis));
                    let force = (masses[0] * below + masses[1] * above) * gravity.on_face(masses, face, axis);
                    let is_pulled = geometry.passable(face, axis) & setup.grid.has_face(face, axis);
                    let own = (force / geometry.mean(inertia, reference::RHO, face, axis)).only(is_pulled);
                    own_pull.set(axis, face, own);
                    pull.set(axis, face, if has_others { own + pull.get(axis, face) } else { own });
                }
            },
        );
    }

    fn predict<S: Simd>(&mut self, stage: &Stage<S>) {
        #[inline(always)]
        fn relative<S: Simd>(setup: &Setup, [amounts, cells]: [View; 2], at: At<S>) -> Pack<S> {
            scalars::added_weight(setup, amounts, at) / cells.get(primitive::RHO, at)
        }
        let (Stage { setup, geometry, .. }, half) = (*stage, 0.5 * stage.clock.dt);
        let start = [stage.from.scalars.view(), stage.memory.primitives];
        stage.sweeper.run(
            setup.grid.shape.interior(),
            self.relative.rows(),
            #[inline(always)]
            move |at: At<S>, predicted| {
                let (own, mut change) = (relative(setup, start, at), at.zero());
                for axis in 0..setup.grid.shape.dims {
                    let [low, high] = geometry.slope_weights(at, axis);
                    let back = (low * (own - relative(setup, start, at.shift(axis, -1)))).only(low.gt(0.0));
                    let forth = (high * (relative(setup, start, at.shift(axis, 1)) - own)).only(high.gt(0.0));
                    change += (back + forth) * start[1].get(primitive::V + axis, at);
                }
                predicted.set(0, at, own - half * change);
            },
        );
        setup.grid.halo.fill(&mut self.relative, 1, &[]);
    }
}
