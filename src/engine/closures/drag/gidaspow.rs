//! Beds and suspensions of grains (Gidaspow 1994): Ergun's law where they are dense, and Wen and Yu's elsewhere.

use super::super::Resistance;
use super::super::swarm::Swarm;
use super::schiller_naumann;
use crate::simd::Simd;

/// The voidages between which one gives way to the other.
const BLEND: [f64; 2] = [0.78, 0.82];

#[inline(always)]
pub fn over_stokes<S: Simd>(swarm: &Swarm<S>) -> Resistance<S> {
    let (voidage, dilute) = (swarm.carrier_volume, swarm.carrier_volume.smooth_step(BLEND));
    let per_voidage = (1.0 - dilute) / (18.0 * voidage);
    let excess = 1.75 * swarm.reynolds * per_voidage;
    let ergun = Resistance { secant: 150.0 * (1.0 - voidage) * per_voidage + excess, excess };
    if !dilute.gt(0.0).any() {
        return ergun;
    }
    let wen_yu = schiller_naumann::over_stokes(swarm.reynolds).times(dilute * voidage.powf(-2.65));
    Resistance { secant: ergun.secant + wen_yu.secant, excess: ergun.excess + wen_yu.excess }
}
