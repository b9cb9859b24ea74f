//! How implicit conduction and the pressure solve come to agree on the temperature.
//!
//! Conduction first takes the volume that the latest face flow predicts. If the solved flow then compresses a cell by
//! another amount, heat has flowed from a temperature that never was. So T is solved for again, in turns at constant
//! pressure and at constant volume. The first is exact for short waves, and the second for long ones and for a closed box.

use super::super::super::stage::Stage;
use super::super::super::stage::reference::{self, Reference, matter, response};
use super::{Diffusion, cell, exchange_rate, gain};
use crate::grid::{At, Field, Read, Tally, View, Write};
use crate::linear::{Helmholtz, PRESSURE};
use crate::simd::{Pack, Simd};
use crate::state::{Counters, Retry};

/// Conduction may move this share of the differences of T wrongly, and at least this share of T itself.
const SETTLED: [f64; 2] = [1e-3, 1e-8];
/// The second stage may take back this share of those differences.
const REBOUND: f64 = 1e-2;

/// The heat per volume that raises T by one.
#[inline(always)]
pub fn capacity<S: Simd>(properties: View, own: View, is_isobaric: bool, at: At<S>) -> Pack<S> {
    let isochoric = properties.get(matter::CAPACITY, at);
    if !is_isobaric {
        return isochoric;
    }
    let (t, expansivity) = (properties.get(matter::UNCOMPRESSED_T, at), properties.get(matter::EXPANSIVITY, at));
    // Matter that boils takes any heat.
    isochoric / (1.0 - isochoric * t * expansivity.squared() / own.get(response::COMPLIANCE, at)).max(1e-6)
}

impl Diffusion {
    /// Once the tangents of voids have moved, the reference no longer tells how T follows P.
    fn is_coupled<S: Simd>(&self, stage: &Stage<S>, reference: &Reference) -> bool {
        self.is_stiff && stage.setup.model.conducts() && reference.moves == 0
    }

    /// How far the temperature that the solved `unknowns` give is from the one that has conducted, over what is allowed.
    /// Asks for a step of first order if the second stage has had to take back much of the first one's heat.
    pub fn residual<S: Simd>(
        &mut self,
        stage: &Stage<S>,
        reference: &Reference,
        unknowns: &Field,
    ) -> Result<f64, Retry> {
        if !self.is_coupled(stage, reference) {
            return Ok(0.0);
        }
        let (geometry, span, is_second) = (stage.geometry, stage.clock.delta, !stage.clock.is_first());
        let (cells, gains, earlier) = (self.cells.view(), self.gains.view(), self.earlier_gains.view());
        let (predicted, own, properties) = (reference.cells.view(), reference.response.view(), reference.matter.view());
        let unknowns = unknowns.view();
        let Tally { peaks: [error, rebound, change, highest, lowest], sums: [] } = stage.sweeper.reduce(
            geometry.grid.shape.interior(),
            self.correction.rows(),
            #[inline(always)]
            move |at: At<S>, ends| {
                let (start, heat) = (properties.get(matter::UNCOMPRESSED_T, at), gains.get(gain::HEAT, at));
                let rise = unknowns.get(PRESSURE, at) - predicted.get(reference::P, at);
                let end = start * (1.0 + properties.get(matter::EXPANSIVITY, at) * rise).max(0.0)
                    + heat / capacity(properties, own, true, at);
                ends.set(0, at, end);
                let (t, inertia) = (cells.get(cell::T, at), properties.get(matter::CAPACITY, at));
                let exchange = span * cells.get(cell::CONDUCTIVITY, at) * exchange_rate(&geometry, at);
                let mut first = if is_second { earlier.get(gain::HEAT, at) } else { at.zero() };
                for axis in 0..geometry.grid.shape.dims {
                    // The first stage has left out the faces of mixed cells, so heat that only passes through would seem to return.
                    first = first
                        * cells
                            .get(cell::KEEPS_MASS, at.shift(axis, -1))
                            .min(cells.get(cell::KEEPS_MASS, at.shift(axis, 1)));
                }
                let rebound = (heat - first).abs().min(first.abs()).only((first * (heat - first)).lt(0.0)) / inertia;
                let (fluid, none) = (geometry.fluid(at), at.splat(f64::MIN));
                let peaks = [
                    ((end - t).abs() * exchange / (exchange + inertia)).only(fluid),
                    rebound.only(fluid),
                    (t - start).abs().only(fluid),
                    fluid.select(t, none),
                    fluid.select(-t, none),
                ];
                Tally { sums: [], peaks }
            },
        );
        let (differences, least) = (change.max(highest + lowest), SETTLED[1] * highest);
        let residual = error / (SETTLED[0] * differences + least);
        if residual <= 1.0 && rebound > REBOUND * differences + least / SETTLED[0] {
            return Err(Retry::Jolt { lasts: false });
        }
        Ok(residual)
    }

    /// Solves for T again, from the temperatures that [`Self::residual`] has left.
    pub fn follow<S: Simd, const D: usize>(
        &mut self,
        stage: &Stage<S>,
        reference: &mut Reference,
        helmholtz: &mut Helmholtz,
        counters: &mut Counters,
    ) -> Result<(), Retry> {
        if !self.is_coupled(stage, reference) {
            return Ok(());
        }
        self.is_isobaric = !self.is_isobaric;
        let (geometry, is_isobaric) = (stage.geometry, self.is_isobaric);
        let (gains, own, properties) = (self.gains.view(), reference.response.view(), reference.matter.view());
        stage.sweeper.run(
            geometry.grid.shape.interior(),
            self.correction.rows(),
            #[inline(always)]
            move |at: At<S>, ends| {
                ends.set(
                    0,
                    at,
                    ends.get(0, at) - gains.get(gain::HEAT, at) / capacity(properties, own, is_isobaric, at),
                );
            },
        );
        for row in geometry.grid.shape.interior().rows() {
            let length = geometry.grid.shape.cells[0];
            reference.matter.line_mut(matter::T, row, length).copy_from_slice(self.correction.line(0, row, length));
        }
        self.make_volume(stage, reference, -1.0);
        self.conduct::<S, D>(stage, reference, helmholtz, counters)?;
        self.make_volume(stage, reference, 1.0);
        Ok(())
    }

    /// With phase change, half of the largest share of a cell that conduction has made or taken over a step. More than a whole
    /// cell would use a phase up unawares.
    pub fn boiled<S: Simd>(&self, stage: &Stage<S>, reference: &Reference) -> f64 {
        if !(stage.setup.model.changes_phase() && stage.setup.model.conducts()) {
            return 0.0;
        }
        let (geometry, gains, properties) = (stage.geometry, self.gains(), reference.matter.view());
        let tally = stage.sweeper.reduce(
            geometry.grid.shape.interior(),
            (),
            #[inline(always)]
            move |at: At<S>, _| Tally {
                sums: [],
                peaks: [(gains.heat(at) * properties.get(matter::EXPANSIVITY, at)).abs().only(geometry.fluid(at))],
            },
        );
        0.5 * tally.peaks[0] * stage.clock.dt / stage.clock.span()
    }

    /// Enters the volume that the heat makes, `times` over.
    fn make_volume<S: Simd>(&self, stage: &Stage<S>, reference: &mut Reference, times: f64) {
        let (geometry, gains, properties) = (stage.geometry, self.gains.view(), reference.matter.view());
        stage.sweeper.run(
            geometry.grid.shape.interior(),
            reference.response.rows().only(1),
            #[inline(always)]
            move |at: At<S>, own| {
                let made =
                    (gains.get(gain::HEAT, at) * properties.get(matter::EXPANSIVITY, at)).only(geometry.fluid(at));
                own.set(response::PAST_VOLUME, at, own.get(response::PAST_VOLUME, at) - times * made);
            },
        );
    }
}
