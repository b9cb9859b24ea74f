//! Bubbles, drops or grains in the fluid that carries them.

use super::{Closure, Closures};
use crate::grid::At;
use crate::model::Model;
use crate::simd::{Pack, Simd};

/// Where both phases have a diameter, bubbles give way to drops between these volume fractions of the lighter one.
const INVERSION: [f64; 2] = [0.55, 0.85];

/// What the laws between the phases know of a cell.
#[derive(Clone, Copy)]
pub struct Mix<S: Simd> {
    pub alpha: Pack<S>,
    pub densities: [Pack<S>; 2],
    /// |w|.
    pub speed: Pack<S>,
}

impl<S: Simd> Mix<S> {
    #[inline(always)]
    pub fn masses(&self) -> [Pack<S>; 2] {
        [self.alpha * self.densities[0], (1.0 - self.alpha) * self.densities[1]]
    }

    /// How far it is phase 1 that is dispersed, from 0 to 1.
    #[inline(always)]
    pub fn first_dispersed(&self, model: &Model) -> Pack<S> {
        match model.mixing.diameters {
            [Some(_), None] => self.alpha.constant(1.0),
            [None, Some(_)] => self.alpha.constant(0.0),
            _ => {
                let is_heavier = self.densities[0].gt(self.densities[1]);
                let drops = is_heavier.select(1.0 - self.alpha, self.alpha).smooth_step(INVERSION);
                is_heavier.select(drops, 1.0 - drops)
            }
        }
    }
}

/// One phase, dispersed in the other.
pub struct Swarm<S: Simd> {
    /// Its weight in the blend.
    pub share: Pack<S>,
    pub diameter: Pack<S>,
    pub carrier_volume: Pack<S>,
    /// That of the carrier.
    pub viscosity: Pack<S>,
    pub density_gap: Pack<S>,
    /// α_c ρ_c |w| d/η_c.
    pub reynolds: Pack<S>,
}

impl<S: Simd> Swarm<S> {
    /// None if that `phase` is dispersed in no lane.
    #[inline(always)]
    pub fn of(
        model: &Model,
        given: &Closures,
        at: At<S>,
        (mix, viscosities): (Mix<S>, [Pack<S>; 2]),
        phase: usize,
    ) -> Option<Self> {
        let (usual, first) = (model.mixing.diameters[phase]?, mix.first_dispersed(model));
        let (share, carrier_volume, carrier_density) = if phase == 0 {
            (first, 1.0 - mix.alpha, mix.densities[1])
        } else {
            (1.0 - first, mix.alpha, mix.densities[0])
        };
        if !share.gt(0.0).any() {
            return None;
        }
        let diameter = match given.get(if phase == 0 { Closure::Diameter1 } else { Closure::Diameter2 }) {
            Some(diameters) => diameters.get(at),
            None => at.splat(usual),
        };
        let (viscosity, density_gap) =
            (if phase == 0 { viscosities[1] } else { viscosities[0] }, (mix.densities[0] - mix.densities[1]).abs());
        let reynolds = carrier_volume * carrier_density * mix.speed * diameter * (1.0 / viscosity);
        Some(Self { share, diameter, carrier_volume, viscosity, density_gap, reynolds })
    }
}
