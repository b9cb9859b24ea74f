//! What the viscous solve must know of the cells in which grains rub on each other.

use super::super::super::stage::Stage;
use super::super::super::stage::reference::{self, Reference, phases};
use super::super::diffusion::rubbing;
use super::super::drift::{Cell, Drift};
use super::grains::{Openings, cell};
use super::{Contact, grain_fraction, of_grains};
use crate::grid::{At, Read, Write};
use crate::simd::Simd;
use crate::state::{Purity, primitive};

/// A face takes the harmonic mean of its cells, which falls short where the pressure rises steeply, as under a surface.
/// This share of the squared rise makes up for that to within 3 %.
const SHORTFALL: f64 = 1.0 / 3.0;

impl Contact {
    /// Follows [`Drift::linearise`].
    pub fn prepare_friction<S: Simd, const D: usize>(
        &mut self,
        stage: &Stage<S>,
        drift: &Drift,
        reference: &Reference,
    ) {
        if self.rubbing().is_none() {
            return;
        }
        let (Stage { setup, geometry, gravity, clock, .. }, packing) = (*stage, self.packing);
        let (cells, known, carried) = (self.cells.view(), self.acceleration.view(), stage.carried.view());
        let (outcome, single, purity) =
            (drift.outcome(reference), reference.cells.view(), Purity::new(&setup.settings));

        let openings = Openings(self.openings.view());
        stage.sweeper.run(
            setup.grid.shape.interior(),
            self.rubbing.rows(),
            #[inline(always)]
            move |at: At<S>, rows| {
                let viscosity =
                    clock.delta * primitive::Pair::Viscosities.of(&setup.model, carried, at)[1 - packing.phase];
                let fraction = grain_fraction(&packing, outcome.phases.get(phases::ALPHA, at));
                let [own, other] = [packing.phase, 1 - packing.phase];
                let [own, other] = [
                    outcome.phases.get(phases::DENSITIES + own, at),
                    outcome.phases.get(phases::DENSITIES + other, at),
                ];
                // Loose grains on top of a bed, or on a wall, press on it with their own weight.
                let (mass, mut pressure) =
                    (of_grains(&packing, Cell::load(outcome.phases, at).masses), cells.get(cell::KNOWN, at));
                let (mut rise, mut v) = (at.zero(), carried.vector::<S, D>(primitive::phase_v(D, packing.phase), at));
                for axis in 0..D {
                    let weight = fraction * (own - other) * gravity.in_cell(at, axis);
                    let is_held = (weight.lt(0.0) & !openings.pass(&geometry, at, axis))
                        | (weight.gt(0.0) & !openings.pass(&geometry, at.shift(axis, 1), axis));
                    let is_held = is_held & weight.constant(setup.grid.whole.cells[axis] as f64).gt(1.0);
                    let borne = (mass * known.get(axis, at)).abs().max(weight.abs().only(is_held));
                    // They have landed, so their fall is no shear.
                    v[axis] = v[axis].only(!is_held);
                    rise = rise.max(borne * geometry.width(at, axis));
                }
                pressure = (pressure.max(0.5 * rise).squared() + SHORTFALL * rise.squared()).sqrt()
                    * purity.presence(fraction);

                let answer = outcome.answer::<S, D>(at, packing.phase);
                // Among few grains the fluid keeps its own stress.
                let holds_fluid = (answer.drag * geometry.least_width(at).squared()).gt(viscosity);
                pressure = pressure.only(holds_fluid | cells.get(cell::KNOWN, at).gt(0.0));
                let inertia = single.get(reference::RHO, at);
                let felt = single.vector::<S, D>(reference::felt(D), at) * clock.delta;
                let unpushed = single.vector::<S, D>(reference::V, at) + felt + answer.lead;
                let follows = inertia * answer.to_pressure;
                rows.set_all(rubbing::PRESSURE, at, [pressure, own, 1.0 / answer.to_own, follows]);
                rows.set_all(rubbing::V, at, v.0);
                rows.set_all(rubbing::forecast(D), at, (unpushed - felt * follows).0);
            },
        );
        setup.grid.halo.fill(&mut self.rubbing, 1, &[]);
    }
}
