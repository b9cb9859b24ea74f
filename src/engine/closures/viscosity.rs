//! η = α₁η₁ + α₂η₂.

use crate::model::Model;
use crate::simd::{Pack, Simd};

#[inline(always)]
pub fn of_cell<S: Simd>(model: &Model, alpha: Pack<S>) -> Pack<S> {
    alpha * model.phases[0].viscosity() + (1.0 - alpha) * model.phases[1].viscosity()
}

/// The lesser of two cells', times `factor`.
#[inline(always)]
pub fn least_times<S: Simd>(model: &Model, (below, above): (Pack<S>, Pack<S>), factor: f64) -> Pack<S> {
    let (one, two) = (model.phases[0].viscosity() * factor, model.phases[1].viscosity() * factor);
    two + (below * (one - two)).min(above * (one - two))
}
