//! Bubbles in contaminated liquid (Tomiyama et al. 1998): a sphere's C_d, or 8 Eo/3(Eo + 4) once they deform.

use super::super::Resistance;
use super::super::swarm::Swarm;
use super::schiller_naumann;
use crate::simd::{Pack, Simd};

#[inline(always)]
pub fn over_stokes<S: Simd>(swarm: &Swarm<S>, gravity: Pack<S>, tension: f64) -> Resistance<S> {
    let eotvos = gravity * swarm.density_gap * swarm.diameter.squared() * tension.recip();
    schiller_naumann::at_least((8.0 / 3.0) * eotvos / (eotvos + 4.0), swarm.reynolds)
}
