//! The μ(I) law of dense grains (Jop, Forterre and Pouliquen 2006), as the viscosity μ(I) S/|γ̇|.

use crate::model::Packing;
use crate::simd::{Pack, Simd};

/// Grains that should stand still creep instead, at this shear rate in units of √(S/ρ) per cell.
const CREEP: f64 = 3e-6;

/// For grains under a contact `pressure`, in a cell of that `width`.
#[inline(always)]
pub fn viscosity<S: Simd>(
    packing: &Packing,
    [pressure, density, diameter]: [Pack<S>; 3],
    shear: Pack<S>,
    width: Pack<S>,
) -> Pack<S> {
    let (speed, [at_rest, in_flow]) = ((pressure / density).sqrt(), packing.friction);
    // The inertial number is I = |γ̇| d/speed.
    let gain = (in_flow - at_rest) * diameter / (packing.inertial_number * speed + shear * diameter);
    pressure * (at_rest / shear.max(CREEP * speed / width) + gain)
}
