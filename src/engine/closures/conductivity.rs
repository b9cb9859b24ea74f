//! λ = α₁λ₁ + α₂λ₂.

use crate::model::Model;
use crate::simd::{Pack, Simd};

#[inline(always)]
pub fn of_cell<S: Simd>(model: &Model, alpha: Pack<S>) -> Pack<S> {
    alpha * model.phases[0].conductivity() + (1.0 - alpha) * model.phases[1].conductivity()
}
