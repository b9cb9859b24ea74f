//! The heat that passes between the phases: H (T₁ − T₂) per volume, or with phase change H_l (T_l − T_i) from each phase to
//! the interface.

use super::swarm::{Mix, Swarm};
use super::{Closure, Closures};
use crate::grid::At;
use crate::model::{HeatLaw, Model};
use crate::simd::{Pack, Simd};

/// The Nusselt number of conduction inside a sphere.
const INSIDE: f64 = 10.0;
/// With phase change, a dispersed phase has at least the surface of this volume fraction. It stands for the nuclei that a phase
/// appears on, and lets one vanish in a finite time.
const NUCLEI: f64 = 1e-4;

/// What these laws know of a cell.
#[derive(Clone, Copy)]
pub struct Contact<S: Simd> {
    pub mix: Mix<S>,
    pub viscosities: [Pack<S>; 2],
    pub conductivities: [Pack<S>; 2],
    pub specific_heats: [Pack<S>; 2],
    /// Of a sharp interface: its area per volume, and twice the way from it to the centre of a phase, over that phase's α.
    pub area: Pack<S>,
    pub depth: Pack<S>,
}

impl<S: Simd> Contact<S> {
    #[inline(always)]
    fn capacities(&self) -> [Pack<S>; 2] {
        let [m1, m2] = self.mix.masses();
        [m1 * self.specific_heats[0], m2 * self.specific_heats[1]]
    }

    /// H_l of a sharp interface, over its area.
    #[inline(always)]
    fn per_area(&self) -> [Pack<S>; 2] {
        let [one, two] = self.conductivities;
        [2.0 * one / (self.depth * self.mix.alpha), 2.0 * two / (self.depth * (1.0 - self.mix.alpha))]
    }
}

/// The rate at which T₁ − T₂ decays.
#[inline(always)]
pub fn rate<S: Simd>(model: &Model, given: &Closures, at: At<S>, contact: impl FnOnce() -> Contact<S>) -> Pack<S> {
    if let Some(HeatLaw::Constant(time)) = model.mixing.heat_law {
        return at.splat(time.recip());
    }
    let (contact, mut transfer) = (contact(), at.zero());
    match (model.mixing.heat_law, given.get(Closure::HeatTransfer)) {
        (_, Some(given)) => transfer = given.get(at),
        (Some(HeatLaw::RanzMarshall), _) => {
            for phase in 0..2 {
                let Some([area, outside, inside]) = ranz_marshall(model, given, at, &contact, phase) else { continue };
                transfer += area * outside / (1.0 + outside / inside);
            }
        }
        _ => {
            let [one, two] = contact.per_area();
            transfer = contact.area * one * two / (one + two);
        }
    }
    let [c1, c2] = contact.capacities();
    transfer * (c1 + c2) / (c1 * c2)
}

/// The rates at which T₁ and T₂ go towards the boiling point.
#[inline(always)]
pub fn rates_to_interface<S: Simd>(model: &Model, given: &Closures, at: At<S>, contact: Contact<S>) -> [Pack<S>; 2] {
    let mut transfers = [at.zero(); 2];
    match (model.mixing.heat_law, given.get(Closure::HeatTransfer)) {
        (Some(HeatLaw::Constant(time)), _) => return [at.splat(time.recip()); 2],
        (_, Some(given)) => transfers = [given.get(at); 2],
        (Some(HeatLaw::RanzMarshall), _) => {
            for phase in 0..2 {
                let Some([area, outside, inside]) = ranz_marshall(model, given, at, &contact, phase) else { continue };
                transfers[phase] += area * inside;
                transfers[1 - phase] += area * outside;
            }
        }
        _ => transfers = [contact.per_area()[0] * contact.area, contact.per_area()[1] * contact.area],
    }
    let [c1, c2] = contact.capacities();
    [transfers[0] / c1, transfers[1] / c2]
}

/// The surface per volume of the spheres of a `phase`, and the heat per surface and kelvin outside and inside them.
///
/// Outside, Nu = 2 + 0.6 Re^½ Pr^⅓ (Ranz and Marshall 1952). A sphere without a conductivity counts as evenly warm.
#[inline(always)]
fn ranz_marshall<S: Simd>(
    model: &Model,
    given: &Closures,
    at: At<S>,
    contact: &Contact<S>,
    phase: usize,
) -> Option<[Pack<S>; 3]> {
    let swarm = Swarm::of(model, given, at, (contact.mix, contact.viscosities), phase)?;
    let (own, around, per_diameter) =
        (contact.conductivities[phase], contact.conductivities[1 - phase], 1.0 / swarm.diameter);
    let cube_root_of_prandtl = match model.is_real() {
        true => (swarm.viscosity * contact.specific_heats[1 - phase] / around).powf(1.0 / 3.0),
        false => at.splat(model.phases[1 - phase].cube_root_of_prandtl()),
    };
    let volume = if phase == 0 { contact.mix.alpha } else { 1.0 - contact.mix.alpha };
    let volume = if model.changes_phase() { volume.max(NUCLEI) } else { volume };
    Some([
        6.0 * swarm.share * volume * per_diameter,
        around * (2.0 + 0.6 * cube_root_of_prandtl * swarm.reynolds.sqrt()) * per_diameter,
        own.gt(0.0).select(INSIDE * own * per_diameter, at.splat(1e100)),
    ])
}
