//! The viscosity that the wakes of bubbles add to their liquid (Sato and Sekoguchi 1975).

use super::Closures;
use super::swarm::{Mix, Swarm};
use crate::grid::At;
use crate::model::Model;
use crate::simd::{Pack, Simd};

const COEFFICIENT: f64 = 0.6;

/// It is dynamic. Bubbles are a dispersed phase that is lighter than the other.
#[inline(always)]
pub fn viscosity<S: Simd>(model: &Model, given: &Closures, at: At<S>, mix: Mix<S>) -> Pack<S> {
    let (mut sum, masses) = (at.zero(), mix.masses());
    for phase in 0..2 {
        let Some(swarm) = Swarm::of(model, given, at, (mix, [at.splat(1.0); 2]), phase) else { continue };
        let own = swarm.share * (1.0 - swarm.carrier_volume) * swarm.diameter * masses[1 - phase];
        sum += own.only(mix.densities[phase].lt(mix.densities[1 - phase]));
    }
    COEFFICIENT * sum * mix.speed
}
