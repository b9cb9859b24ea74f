//! Sections that change. A cell that narrows is one that gains more of its own fluid, with the work of pushing it in.
//!
//! So the change is a source, and the solve has to make room for its volume. A stage counts everything per volume
//! of its own end, and the source is what makes that exact.

use crate::forcing::Rates;
use crate::grid::{At, Field, Geometry, Read, Sweeper, Tally};
use crate::simd::Simd;
use crate::state::{conserved, primitive};

/// A state, and the geometry that it is counted in.
#[derive(Clone, Copy)]
pub struct Held<'a> {
    pub q: &'a Field,
    pub geometry: Geometry<'a>,
}

/// A stage, as far as its sections go.
#[derive(Clone, Copy)]
pub struct Squeeze<'a> {
    /// At the start of the step.
    pub start: Held<'a>,
    /// What the stage adds to. Its difference from `start` is counted in its geometry, and the rest as `start` is.
    pub base: Held<'a>,
    pub end: Geometry<'a>,
    /// The primitive variables whose pressure the walls work against.
    pub carried: &'a Field,
    pub span: f64,
}

impl Squeeze<'_> {
    /// Adds to `rates`, and returns the work of the walls.
    pub fn add_to<S: Simd>(self, sweeper: Sweeper<S>, rates: &mut Field) -> f64 {
        let (shape, Self { start, base, end, .. }) = (self.end.grid.shape, self);
        let tally = sweeper.reduce(shape.interior(), rates.rows(), move |at: At<S>, rates| {
            let [first, middle, last] = [start.geometry, base.geometry, end].map(|geometry| geometry.section(at));
            let per_volume = (1.0 / (last * self.span)).only(end.fluid(at));
            let [old, new] = [start, base].map(|held| conserved::load_in_space(&held.q.view(), at, shape.dims));
            let mut rate = old.times((first - middle) * per_volume).plus((middle - last) * per_volume, new);
            let volume = (first - last) * per_volume;
            let power = self.carried.view().get(primitive::P, at) * volume;
            rate.energy += power;
            Rates::add(rates, at, shape.dims, volume, rate);
            Tally { sums: [power * end.volume(at)], peaks: [] }
        });
        tally.sums[0] * self.span * end.grid.unit_volume()
    }
}
