//! Conduction to a sharp interface at which the phase changes.
//!
//! The T of a mixed cell is that of its liquid, at the centre of the liquid. Heat goes on from there to the plane as the phases
//! trade it. A neighbour of pure vapour conducts to the plane itself, whose T is nearly the same.

use super::super::super::stage::Stage;
use super::super::super::stage::reference::matter;
use super::{cell, exchange_rate};
use crate::grid::{At, Field, Geometry, Read, Tally, View, Write};
use crate::simd::{Pack, Simd};
use crate::state::Purity;
use crate::state::primitive::Pair;

/// What [`load`] adds to the cells: the conductivity towards pure vapour, and the share of liquid, which is 0 or 1 in pure cells.
pub const COMPONENTS: usize = 2;

#[derive(Clone, Copy)]
pub struct Front {
    first: usize,
}

impl Front {
    /// None unless the model has one.
    pub fn new<S: Simd>(stage: &Stage<S>) -> Option<Self> {
        stage.setup.has_front().then_some(Self { first: cell::V + stage.setup.grid.shape.dims })
    }

    /// Completes the `cells`, which have the `properties` of the reference. Returns the largest share of its heat that a mixed one
    /// may exchange per time.
    pub fn load<S: Simd>(self, stage: &Stage<S>, properties: View, cells: &mut Field) -> f64 {
        let (carried, purity) = (stage.carried.view(), Purity::new(&stage.setup.settings));
        let tally = stage.sweeper.reduce(
            stage.setup.grid.shape.interior(),
            cells.rows(),
            #[inline(always)]
            move |at: At<S>, cells| {
                let (alpha, [vapour, liquid]) =
                    (properties.get(matter::ALPHA, at), Pair::Conductivities.get(&carried, at));
                let (mixed, own) = (purity.mixed(alpha), cells.get(cell::CONDUCTIVITY, at));
                let added = own - (alpha * vapour + (1.0 - alpha) * liquid);
                let wetness = mixed.select(1.0 - alpha, at.splat(1.0).only(alpha.lt(0.5)));
                cells.set(cell::CONDUCTIVITY, at, mixed.select(liquid + added, own));
                cells.set_all(self.first, at, [mixed.select((vapour + added) / (2.0 * alpha), own), wetness]);
                let rate = 2.0 * (vapour.max(liquid) + added) * exchange_rate(&stage.geometry, at)
                    / properties.get(matter::CAPACITY, at);
                Tally { sums: [], peaks: [rate.only(mixed & stage.geometry.fluid(at))] }
            },
        );
        tally.peaks[0]
    }

    /// The conductivities of the two halves of cells that lie between their temperatures.
    #[inline(always)]
    pub fn across<S: Simd>(self, cells: View, geometry: &Geometry, face: At<S>, axis: usize) -> (Pack<S>, Pack<S>) {
        let (own, dry, wet) = (
            cells.across(cell::CONDUCTIVITY, face, axis),
            cells.across(self.first, face, axis),
            cells.across(self.first + 1, face, axis),
        );
        let (is_wet, joining, wetted) = (wet.0.min(wet.1).gt(0.0), geometry.joining(face, axis), wet.0.max(wet.1));
        (
            joining.select(is_wet.select(own.0 * wetted / wet.0, dry.0), own.0),
            joining.select(is_wet.select(own.1 * wetted / wet.1, dry.1), own.1),
        )
    }
}
