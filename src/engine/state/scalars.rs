//! The components of [`super::State::scalars`]: the amount of each scalar per volume.

use super::conserved;
use crate::grid::{At, Read, View};
use crate::setup::{Phases, Setup};
use crate::simd::{Pack, Simd};

/// The mass per volume of those `phases`, from the conserved variables.
#[inline(always)]
pub fn mass<S: Simd>(phases: Phases, q: View, at: At<S>) -> Pack<S> {
    phases.of(q.get_all(conserved::MASSES, at))
}

/// What the scalars add to the weight per volume, over g.
#[inline(always)]
pub fn added_weight<S: Simd>(setup: &Setup, amounts: View, at: At<S>) -> Pack<S> {
    let mut sum = at.zero();
    for (n, scalar) in setup.scalars.iter().enumerate() {
        if scalar.expansion != 0.0 {
            sum += scalar.expansion * amounts.get(n, at);
        }
    }
    sum
}
