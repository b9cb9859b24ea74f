//! The heat that passes between the phases, H (T₁ − T₂) per volume.

use super::swarm::{Mix, Swarm};
use super::{Closure, Closures};
use crate::grid::{At, Geometry};
use crate::model::{HeatLaw, Model};
use crate::simd::{Pack, Simd};

/// The Nusselt number of conduction inside a sphere.
const INSIDE: f64 = 10.0;

/// The rate at which T₁ − T₂ decays.
#[inline(always)]
pub fn rate<S: Simd>(model: &Model, given: &Closures, geometry: &Geometry, at: At<S>, mix: Mix<S>) -> Pack<S> {
    let transfer = match (model.mixing.heat_law, given.get(Closure::HeatTransfer)) {
        (Some(HeatLaw::Constant(time)), _) => return at.splat(time.recip()),
        (_, Some(transfer)) => transfer.get(at),
        (Some(HeatLaw::RanzMarshall), _) => ranz_marshall(model, given, at, mix),
        _ => across_plane(model, mix.alpha, geometry.least_width(at)),
    };
    let [c1, c2] = model.isobaric_capacities(mix.masses());
    transfer * (c1 + c2) / (c1 * c2)
}

/// Nu = 2 + 0.6 Re^½ Pr^⅓ outside a sphere (Ranz and Marshall 1952). One without a conductivity counts as evenly warm.
#[inline(always)]
fn ranz_marshall<S: Simd>(model: &Model, given: &Closures, at: At<S>, mix: Mix<S>) -> Pack<S> {
    let mut sum = at.zero();
    for phase in 0..2 {
        let Some(swarm) = Swarm::of(model, given, at, mix, phase) else { continue };
        let (own, carrier) = (model.phases[phase].conductivity(), &model.phases[1 - phase]);
        let outside = carrier.conductivity() * (2.0 + 0.6 * carrier.cube_root_of_prandtl() * swarm.reynolds.sqrt());
        let inside = if own > 0.0 { (INSIDE * own).recip() } else { 0.0 };
        let volume = if phase == 0 { mix.alpha } else { 1.0 - mix.alpha };
        sum += 6.0 * swarm.share * volume * outside / (swarm.diameter.squared() * (1.0 + inside * outside));
    }
    sum
}

/// Conduction between the centres of two layers that fill a cell of that `width`.
#[inline(always)]
fn across_plane<S: Simd>(model: &Model, alpha: Pack<S>, width: Pack<S>) -> Pack<S> {
    let [one, two] = &model.phases;
    2.0 / (width.squared() * (alpha * one.conductivity().recip() + (1.0 - alpha) * two.conductivity().recip()))
}
