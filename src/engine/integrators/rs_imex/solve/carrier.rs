//! What the fluxes of a stage bring to a row of cells, in the predictor and in the update alike.

use super::super::stage::Stage;
use super::super::terms::diffusion::Gains;
use super::contact::contact;
use super::pointwise::{Brought, Cell};
use crate::closures::{Closures, heat_transfer};
use crate::grid::{At, Field, Line, Read, Row, View, passes};
use crate::model::{Apart, Conserved, Exchange, Model};
use crate::simd::{Pack, Simd};
use crate::state::primitive::Pair;
use crate::state::{Purity, primitive};
use crate::transport::faces::Faces;
use crate::transport::fluxes::{Flux, Transport};
use crate::transport::outflow::Outflows;
use crate::transport::phases::{FirstStage, PhaseFlux};
use crate::transport::squeeze::{Squeeze, Squeezed};
use std::marker::PhantomData;

/// The faces of a row. Whatever rides on a phase takes its mass fluxes from here.
pub struct OnFaces<S, const D: usize, const SLIP: bool>(PhantomData<S>);

impl<S: Simd, const D: usize, const SLIP: bool> OnFaces<S, D, SLIP> {
    /// With two temperatures, p on either side.
    const PRESSURES: Faces<S, [Pack<S>; 2], D> = Faces::at(Cell::<S>::END);
    /// Or for real fluids, the energy of each phase on either side.
    const ENERGIES: Faces<S, [Pack<S>; 4], D> = Faces::at(Cell::<S>::END);
    /// A model has one of these two.
    const FLUXES: Faces<S, Flux<S, D>, D> = Faces::at(Self::ENERGIES.end());
    const PHASES: Faces<S, PhaseFlux<S, D>, D> = Faces::at(Self::ENERGIES.end());
    /// A kernel's own slots follow.
    pub const END: usize = if SLIP { Self::PHASES.end() } else { Self::FLUXES.end() };
}

#[derive(Clone, Copy)]
pub struct Carrier<'a, const D: usize, const SLIP: bool> {
    pub transport: Transport<'a, D, SLIP>,
    model: &'a Model,
    drifts: bool,
    closures: &'a Closures<'a>,
    /// The primitive variables at the start of the step, and those that are transported.
    start: View<'a>,
    carried: View<'a>,
    first_stage: Option<FirstStage<'a>>,
    purity: Purity,
    span: f64,
}

impl<'a, const D: usize, const SLIP: bool> Carrier<'a, D, SLIP> {
    /// See [`Stage::transport`].
    pub fn new<S: Simd>(stage: &'a Stage<'a, S>, solved: Option<&'a Field>, outflows: &'a Outflows) -> Self {
        let (model, start) = (&stage.setup.model, stage.memory.primitives);
        Self {
            transport: stage.transport(solved, outflows),
            model,
            drifts: model.drifts(),
            closures: &stage.carried_closures,
            start,
            carried: stage.carried.view(),
            first_stage: (!stage.clock.is_first())
                .then_some(FirstStage { start, share: stage.clock.delta / stage.clock.dt }),
            purity: Purity::new(&stage.setup.settings),
            span: stage.clock.span(),
        }
    }

    #[inline(always)]
    pub fn drifts(&self) -> bool {
        SLIP && self.drifts
    }

    /// Finds what crosses the faces of `row`.
    #[inline(always)]
    pub fn cross<S: Simd>(&self, row: Row<S>, line: &mut Line) {
        if const { SLIP } && self.drifts {
            self.transport.fill(
                row,
                line,
                OnFaces::<S, D, SLIP>::PHASES,
                #[inline(always)]
                |transport, face, axis| transport.phase_flux(face, axis),
            );
        } else {
            self.transport.find_fluxes(row, line, OnFaces::<S, D, SLIP>::FLUXES);
        }
        if self.model.has_two_temperatures() && self.model.is_real() {
            OnFaces::<S, D, SLIP>::ENERGIES.fill(
                row,
                line.reborrow(),
                &self.transport,
                #[inline(always)]
                |transport, face, axis| transport.energies(face, axis),
            );
        } else if self.model.has_two_temperatures() {
            OnFaces::<S, D, SLIP>::PRESSURES.fill(
                row,
                line.reborrow(),
                &self.transport,
                #[inline(always)]
                |transport, face, axis| transport.pressures(face, axis),
            );
        }
    }

    /// The change of `base` by that. w changes only where the phases drift.
    #[inline(always)]
    pub fn change<S: Simd>(
        &self,
        at: At<S>,
        line: &Line,
        base: Conserved<S, D, SLIP>,
        squeezed: Option<Squeezed<S>>,
    ) -> Conserved<S, D, SLIP> {
        if const { SLIP } && self.drifts {
            let (fluxes, cell) = (OnFaces::<S, D, SLIP>::PHASES, (base, former_size(at, squeezed)));
            return self.transport.change_by_phase(at, line, fluxes, cell, (&self.first_stage, self.span));
        }
        self.transport.change(at, line, OnFaces::<S, D, SLIP>::FLUXES, (base, squeezed))
    }

    /// The volumes and the masses of the phases on the two faces of an axis.
    #[inline(always)]
    pub fn amounts<S: Simd>(&self, at: At<S>, line: &Line, axis: usize) -> [[[Pack<S>; 2]; 2]; 2] {
        if const { SLIP } && self.drifts {
            let (low, high) = OnFaces::<S, D, SLIP>::PHASES.around(line, at, axis);
            return [[low.volumes, low.masses], [high.volumes, high.masses]];
        }
        let (low, high) = OnFaces::<S, D, SLIP>::FLUXES.around(line, at, axis);
        [
            [[low.volume * low.alpha, low.volume * (1.0 - low.alpha)], low.masses],
            [[high.volume * high.alpha, high.volume * (1.0 - high.alpha)], high.masses],
        ]
    }

    /// With two temperatures, finds what the phases of a `row` relax from, after `reach` times the transport and the heat of the stage.
    #[inline(always)]
    pub fn part_phases<S: Simd>(
        &self,
        row: Row<S>,
        line: &mut Line,
        (squeeze, gains): (&Option<Squeeze>, Option<&Gains>),
        reach: impl Fn(At<S>) -> Pack<S>,
    ) {
        if self.model.has_two_temperatures() && self.model.is_real() {
            passes!(row, |at| {
                line.put(Cell::BROUGHT, at, self.brought(at, line, reach(at), Squeeze::of(squeeze, at)))
            });
        } else if self.model.has_two_temperatures() {
            passes!(row, |at| {
                let mut apart = self.apart(at, line, reach(at), Squeeze::of(squeeze, at));
                if let Some(gains) = gains {
                    apart.conducted = reach(at) * gains.heat(at);
                }
                line.put(Cell::APART, at, apart);
            });
        }
    }

    #[inline(always)]
    fn brought<S: Simd>(&self, at: At<S>, line: &Line, reach: Pack<S>, squeezed: Option<Squeezed<S>>) -> Brought<S> {
        let ((old, _), own) =
            (primitive::thermodynamics(self.model, self.start, at), Pair::Energies.get(&self.start, at));
        let kept = 1.0 + reach * (former_size(at, squeezed) - 1.0);
        let (mut volumes, mut masses) =
            ([old.alpha * kept, (1.0 - old.alpha) * kept], [old.masses[0] * kept, old.masses[1] * kept]);
        let mut energies = [masses[0] * own[0], masses[1] * own[1]];
        for axis in 0..D {
            let ([low, high], weight) =
                (self.amounts(at, line, axis), reach * self.transport.geometry().per_volume(at, axis));
            let (below, above) = OnFaces::<S, D, SLIP>::ENERGIES.around(line, at, axis);
            for n in 0..2 {
                let (inward, outward) = (low[1][n], high[1][n]);
                volumes[n] += (low[0][n] - high[0][n]) * weight;
                masses[n] += (inward - outward) * weight;
                energies[n] += (inward * inward.gt(0.0).select(below[n], below[2 + n])
                    - outward * outward.gt(0.0).select(above[n], above[2 + n]))
                    * weight;
            }
        }
        Brought { volumes, masses, energies, reach }
    }

    #[inline(always)]
    fn apart<S: Simd>(&self, at: At<S>, line: &Line, reach: Pack<S>, squeezed: Option<Squeezed<S>>) -> Apart<S> {
        let (model, geometry, alpha) = (self.model, self.transport.geometry(), self.start.get(primitive::ALPHA, at));
        let kept = 1.0 + reach * (former_size(at, squeezed) - 1.0);
        let mut volumes = [alpha * kept, (1.0 - alpha) * kept];
        for axis in 0..D {
            let ([low, high], weight) = (self.amounts(at, line, axis), reach * geometry.per_volume(at, axis));
            volumes = [volumes[0] + (low[0][0] - high[0][0]) * weight, volumes[1] + (low[0][1] - high[0][1]) * weight];
        }
        // A trace has no temperature of its own.
        let (presence, zero) = (self.purity.presence(volumes[0].min(volumes[1])), at.zero());
        if !presence.gt(0.0).any() {
            let exchange = Exchange { of_old: zero, of_new: zero };
            return Apart { temperatures: [zero; 2], pressures: [zero; 2], gap: zero, exchange, conducted: zero };
        }
        let (old, thermo) = primitive::thermodynamics(model, self.start, at);
        let (mut masses, mut surplus) = ([old.masses[0] * kept, old.masses[1] * kept], [zero; 2]);
        for axis in 0..D {
            let ([low, high], weight) = (self.amounts(at, line, axis), reach * geometry.per_volume(at, axis));
            let (below, above) = OnFaces::<S, D, SLIP>::PRESSURES.around(line, at, axis);
            for n in 0..2 {
                let (inward, outward) = (low[0][n], high[0][n]);
                masses[n] += (low[1][n] - high[1][n]) * weight;
                surplus[n] += (inward * (inward.gt(0.0).select(below[0], below[1]) - thermo.p)
                    - outward * (outward.gt(0.0).select(above[0], above[1]) - thermo.p))
                    * weight;
            }
        }
        let mut temperatures = model.temperatures(thermo);
        let (gap, mut pressures) = (temperatures[0] - temperatures[1], temperatures);
        for n in 0..2 {
            let phase = &model.phases[n];
            let [t, p] = phase.state_in(volumes[n], masses[n], thermo.p + surplus[n] / volumes[n]);
            let is_sound = volumes[n].gt(0.0) & p.gt(0.0) & t.gt(0.0) & t.lt(f64::MAX);
            (temperatures[n], pressures[n]) =
                (is_sound.select(t, temperatures[n]), is_sound.select(p, phase.above_vacuum(thermo.p)));
        }
        let Exchange { of_old, of_new } = Exchange::over(self.cooling(at) * self.span * reach);
        let exchange = Exchange { of_old: of_old * presence, of_new: of_new * presence };
        Apart { temperatures, pressures, gap, exchange, conducted: zero }
    }

    /// See [`heat_transfer::rate`].
    #[inline(always)]
    fn cooling<S: Simd>(&self, at: At<S>) -> Pack<S> {
        heat_transfer::rate(
            self.model,
            self.closures,
            at,
            #[inline(always)]
            || contact(self.model, self.transport.geometry(), self.carried, at),
        )
    }
}

#[inline(always)]
pub fn former_size<S: Simd>(at: At<S>, squeezed: Option<Squeezed<S>>) -> Pack<S> {
    match squeezed {
        Some(squeezed) => squeezed.ratio,
        None => at.splat(1.0),
    }
}
