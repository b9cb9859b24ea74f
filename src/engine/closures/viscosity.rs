//! η = α₁η₁ + α₂η₂.

use crate::simd::{Pack, Simd};

#[inline(always)]
pub fn of_cell<S: Simd>([one, two]: [Pack<S>; 2], alpha: Pack<S>) -> Pack<S> {
    alpha * one + (1.0 - alpha) * two
}

/// The lesser of two cells', times `factor`.
#[inline(always)]
pub fn least_times<S: Simd>([one, two]: [Pack<S>; 2], (below, above): (Pack<S>, Pack<S>), factor: f64) -> Pack<S> {
    let (one, two) = (one * factor, two * factor);
    two + (below * (one - two)).min(above * (one - two))
}
