//! Friction between grains, as a viscosity.
//!
//! Where grains rub, the viscous stress follows their velocity and acts on them. The fluid between them is held by drag,
//! so its own stress does not matter there.

use super::super::super::stage::Stage;
use super::cell;
use crate::closures::{Closure, grain_friction, viscosity};
use crate::grid::{At, Field, Read, Tally, View, Write};
use crate::model::Packing;
use crate::simd::{Mask, Pack, Simd};
use crate::state::primitive;

/// What presses the grains together. They rub where it is positive.
pub const PRESSURE: usize = 0;
const DENSITY: usize = 1;
/// The force on them over the acceleration that it gives them.
pub const INERTIA: usize = 2;
/// How much of a kick of the flow by ∇P they follow. It is also how much of theirs the flow follows, per inertia.
pub const FOLLOWS: usize = 3;
/// Their transported velocity.
pub const V: usize = 4;

/// Their velocity at the end of the stage, without friction and without a kick.
pub const fn forecast(dims: usize) -> usize {
    V + dims
}

#[derive(Clone, Copy)]
pub struct Rubbing<'a> {
    /// The components are the constants of this module.
    pub cells: &'a Field,
    pub packing: Packing,
}

impl Rubbing<'_> {
    #[inline(always)]
    pub fn acts<S: Simd>(&self, at: At<S>) -> Mask<S> {
        self.get(PRESSURE, at).gt(0.0)
    }

    #[inline(always)]
    pub fn get<S: Simd>(&self, component: usize, at: At<S>) -> Pack<S> {
        self.cells.view().get(component, at)
    }

    /// Gives the `cells` in which grains rub their viscosity at these `gradients`. Returns the largest share of their momentum that
    /// they exchange per time.
    pub(super) fn thicken<S: Simd>(self, stage: &Stage<S>, gradients: View, cells: &mut Field) -> f64 {
        let (geometry, dims, phase) = (stage.geometry, stage.setup.grid.shape.dims, self.packing.phase);
        let given = stage.closures.get([Closure::Diameter1, Closure::Diameter2][phase]);
        let usual = stage.setup.model.mixing.diameters[phase].unwrap_or(0.0);
        let tally = stage.sweeper.reduce(
            geometry.grid.shape.interior(),
            cells.rows(),
            #[inline(always)]
            move |at: At<S>, cells| {
                // 2 D:D.
                let mut squared = at.zero();
                for row in 0..dims {
                    for column in 0..dims {
                        squared += 0.5
                            * (gradients.get(row * dims + column, at) + gradients.get(column * dims + row, at))
                                .squared();
                    }
                }
                if gradients.components() > dims * dims {
                    squared += gradients.get(dims * dims, at).squared() * (2.0 / geometry.grid.shell().bends() as f64);
                }
                let diameter = match given {
                    Some(diameters) => diameters.get(at),
                    None => at.splat(usual),
                };
                let grains = [self.get(PRESSURE, at), self.get(DENSITY, at), diameter];
                let viscosity =
                    grain_friction::viscosity(&self.packing, grains, squared.sqrt(), geometry.least_width(at));
                let viscosity = viscosity.only(self.acts(at) & geometry.fluid(at));
                let of_phases = primitive::Pair::Viscosities.of(&stage.setup.model, stage.carried.view(), at);
                let of_fluid = viscosity::of_cell(of_phases, stage.carried.view().get(primitive::ALPHA, at));
                let total = (of_fluid + viscosity).max(super::LEAST_COEFFICIENT);
                cells.set(cell::VISCOSITY, at, self.acts(at).select(total, cells.get(cell::VISCOSITY, at)));
                let rate = super::fluxes::NORMAL * total.only(self.acts(at)) * super::exchange_rate(&geometry, at)
                    / self.get(INERTIA, at);
                Tally { sums: [], peaks: [rate] }
            },
        );
        tally.peaks[0]
    }
}
