//! Rigid spheres (Schiller and Naumann 1933): C_d = 24 (1 + 0.15 Re^0.687)/Re, and 0.44 once that is more.

use super::super::Resistance;
use crate::simd::{Pack, Simd};

const EXPONENT: f64 = 0.687;

#[inline(always)]
pub fn over_stokes<S: Simd>(reynolds: Pack<S>) -> Resistance<S> {
    at_least(reynolds.constant(0.44), reynolds)
}

/// The same with another least `coefficient`.
#[inline(always)]
pub fn at_least<S: Simd>(coefficient: Pack<S>, reynolds: Pack<S>) -> Resistance<S> {
    let (wake, quadratic) = (0.15 * reynolds.powf(EXPONENT), coefficient * reynolds * (1.0 / 24.0));
    Resistance {
        secant: quadratic.max(1.0 + wake),
        excess: quadratic.gt(1.0 + wake).select(quadratic, EXPONENT * wake),
    }
}
