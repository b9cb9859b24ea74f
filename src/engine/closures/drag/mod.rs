//! The friction between the phases. The force per volume on a dispersed phase d is K (v_c − v_d).
//!
//! A law by diameter gives its K as a multiple of Stokes's, 18 η_c α_d/d².

mod gidaspow;
mod schiller_naumann;
mod timed;
mod tomiyama;

pub use timed::{LOCKED, guarded_divisor, resistance};

use super::swarm::{Mix, Swarm};
use super::{Closure, Closures, Resistance};
use crate::grid::At;
use crate::model::{FrictionLaw, Model};
use crate::simd::{Pack, Simd};

/// What the drag takes of w over `dt`, where each phase has its own momentum.
#[inline(always)]
pub fn of_cell<S: Simd>(
    model: &Model,
    given: &Closures,
    at: At<S>,
    (mix, viscosities): (Mix<S>, [Pack<S>; 2]),
    gravity: Pack<S>,
    dt: f64,
) -> Resistance<S> {
    let ([rho1, rho2], [m1, m2]) = (mix.densities, mix.masses());
    let mut sum = Resistance { secant: at.zero(), excess: at.zero() };
    if model.friction_law.has_time() {
        return resistance(model, m1 * m2 / (m1 + m2).squared(), dt);
    }
    if let Some(drag) = given.get(Closure::Drag) {
        return Resistance { secant: (dt * drag.get(at) * (m1 + m2) / (m1 * m2)).min(LOCKED), ..sum };
    }
    for phase in 0..2 {
        let Some(swarm) = Swarm::of(model, given, at, (mix, viscosities), phase) else { continue };
        let law = over_stokes(model, &swarm, gravity);
        let stokes = (18.0 * dt * swarm.viscosity) * swarm.share * (m1 + m2)
            / (swarm.diameter.squared() * swarm.carrier_volume * (rho1 * rho2));
        sum.secant += (stokes * law.secant).only(swarm.share.gt(0.0));
        sum.excess += (stokes * law.excess).only(swarm.share.gt(0.0));
    }
    Resistance { secant: sum.secant.min(LOCKED), excess: sum.excess.min(LOCKED) }
}

#[inline(always)]
fn over_stokes<S: Simd>(model: &Model, swarm: &Swarm<S>, gravity: Pack<S>) -> Resistance<S> {
    let lone = match model.friction_law {
        FrictionLaw::SchillerNaumann => schiller_naumann::over_stokes(swarm.reynolds),
        FrictionLaw::Tomiyama => tomiyama::over_stokes(swarm, gravity, model.mixing.tension),
        FrictionLaw::Gidaspow => return gidaspow::over_stokes(swarm),
        _ => Resistance { secant: gravity.constant(1.0), excess: gravity.constant(0.0) },
    };
    if model.mixing.hindrance > 0.0 { lone.times(swarm.carrier_volume.powf(-model.mixing.hindrance)) } else { lone }
}

/// What the fluid that moves with the dispersed phase adds to the inertia of w, over that inertia itself.
#[inline(always)]
pub fn added_mass<S: Simd>(model: &Model, mix: Mix<S>) -> Pack<S> {
    if model.mixing.virtual_mass == 0.0 {
        return mix.alpha.constant(0.0);
    }
    let [m1, m2] = mix.masses();
    added_density(model, mix) * (m1 + m2) / (mix.densities[0] * mix.densities[1])
}

/// The mass of that fluid, over α₁α₂.
#[inline(always)]
pub fn added_density<S: Simd>(model: &Model, mix: Mix<S>) -> Pack<S> {
    let first = mix.first_dispersed(model);
    model.mixing.virtual_mass * (first * mix.densities[1] + (1.0 - first) * mix.densities[0])
}
