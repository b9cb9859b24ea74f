//! What the face flow carries, upwinded.

use super::crossings::{Crossing, Crossings};
use super::faces::Faces;
use super::fallen::Rung;
use super::outflow::Outflow;
use super::reconstruction::{Reconstruction, Side};
use super::squeeze::Squeezed;
use crate::closures::viscosity;
use crate::grid::{At, Geometry, Line, Read, Record, Row, Stream, View, axes, record};
use crate::model::{Conserved, Model, Primitive, kinetic_head};
use crate::setup::Setup;
use crate::simd::{Mask, Pack, Simd, Vector};
use crate::state::primitive::Pair;
use crate::state::{Survey, flow, primitive};

/// A phase with less than this share of the mass stays behind. In a void it could otherwise drain until it underflows.
const DRAINED: f64 = 1e-40;
/// A void keeps the mass of this many traces of its liquid. With less, round-off would set its temperature.
const LEAST_TRACES: f64 = 0.25;
/// Beyond this many mean temperatures, heat makes that mass no smaller. Else each would drive the other without end.
const HOTTEST_VOID: f64 = 10.0;

/// Up to this Reynolds number of a cell, central differences make no wiggles.
const SMOOTH_REYNOLDS: f64 = 2.0;

/// What crosses a face, per breadth.
#[derive(Clone, Copy)]
pub struct Flux<S: Simd, const D: usize> {
    pub volume: Pack<S>,
    /// The α of that volume.
    pub alpha: Pack<S>,
    pub masses: [Pack<S>; 2],
    pub energy: Pack<S>,
    pub momentum: Vector<S, D>,
}
record!(Flux<D> { volume, alpha, masses, energy, momentum });

/// The mass of a cell that a flow leaves, and the least that it keeps, both times the same factor.
#[derive(Clone, Copy)]
struct Supply<S: Simd> {
    held: Pack<S>,
    least: Pack<S>,
}

impl<S: Simd> Supply<S> {
    #[inline(always)]
    fn is_void(self) -> Mask<S> {
        self.held.lt(2.0 * self.least)
    }
}

#[derive(Clone, Copy)]
pub struct Transport<'a, const D: usize, const SLIP: bool> {
    pub(super) model: &'a Model,
    pub(super) reconstruction: Reconstruction<'a>,
    /// The primitive variables that are transported.
    pub(super) carried: View<'a>,
    pub(super) crossings: Crossings<'a>,
    /// With a sharp interface.
    outflow: Option<Outflow<'a>>,
    pub(super) trace: f64,
    mean_temperature: f64,
}

impl<'a, const D: usize, const SLIP: bool> Transport<'a, D, SLIP> {
    pub fn new(
        setup: &'a Setup,
        survey: &Survey,
        reconstruction: Reconstruction<'a>,
        carried: View<'a>,
        crossings: Crossings<'a>,
        outflow: Option<Outflow<'a>>,
    ) -> Self {
        Self {
            model: &setup.model,
            reconstruction,
            carried,
            crossings,
            outflow,
            mean_temperature: survey.mean_temperature,
            trace: setup.settings.trace,
        }
    }

    pub fn streams(&self) -> [Stream; 6] {
        // Of the planes that a limiter reaches, the near ones are still in the cache.
        let carried = self.carried.stream().planes(&[-2, -1, 0, 1, 2]);
        let count = self.carried.components();
        let faces = |crossing: Crossing| crossing.flow.stream().only(flow::fluxes(D, SLIP)).on_faces();
        [
            carried
                .only(primitive::ALPHA..if self.model.has_two_temperatures() { primitive::V } else { primitive::RHO }),
            carried.only(primitive::V..if self.model.is_real() { Pair::Temperatures.place(count) } else { count }),
            faces(self.crossings.first),
            self.crossings.then.map(faces).unwrap_or_default(),
            self.outflow.as_ref().map(Outflow::stream).unwrap_or_default(),
            self.reconstruction.geometry.stream(),
        ]
    }

    #[inline(always)]
    pub fn geometry(&self) -> &Geometry<'a> {
        &self.reconstruction.geometry
    }

    /// None where the interface is diffuse, as it always is with slip.
    #[inline(always)]
    pub fn outflow(&self) -> Option<&Outflow<'a>> {
        if SLIP { None } else { self.outflow.as_ref() }
    }

    /// Finds the fluxes through the faces of `row`.
    #[inline(always)]
    pub fn find_fluxes<S: Simd>(&self, row: Row<S>, line: &mut Line, fluxes: Faces<S, Flux<S, D>, D>) {
        if const { SLIP } {
            fluxes.fill(
                row,
                line.reborrow(),
                self,
                #[inline(always)]
                |transport, face, axis| transport.flux(face, axis),
            );
        } else {
            self.fill(
                row,
                line,
                fluxes,
                #[inline(always)]
                |transport, face, axis| transport.flux(face, axis),
            );
        }
    }

    /// As [`Faces::fill`], with a quicker copy of `record` for plain rows in which no cell has fallen.
    #[inline(always)]
    pub fn fill<S: Simd, R: Record<S>>(
        &self,
        row: Row<S>,
        line: &mut Line,
        faces: Faces<S, R, D>,
        record: impl Fn(&Self, At<S>, usize) -> R,
    ) {
        if const { D > 1 } && self.geometry().irregular(row).is_empty() && self.reconstruction.fallen.0.is_none() {
            faces.fill_plain(
                row,
                line.reborrow(),
                self,
                #[inline(always)]
                |transport, face, axis| {
                    record(
                        &Self { reconstruction: transport.reconstruction.without_fallen(), ..*transport },
                        face,
                        axis,
                    )
                },
            );
        } else {
            faces.fill(row, line.reborrow(), self, record);
        }
    }

    #[inline(always)]
    pub fn flux<S: Simd>(&self, face: At<S>, axis: usize) -> Flux<S, D> {
        let volume = self.crossings.get(flow::U + axis, face);
        let side = self.reconstruction.upwind(face, axis, volume);
        // A slope could make the face of a void far denser than the void itself.
        let supply = self.supply(side);
        let side = side.flattened(supply.is_void());
        let mut upwind = self.reconstruction.state::<S, D, SLIP>(self.carried, side);
        upwind.v = self.through_duct(side, upwind.v, primitive::V);
        if self.geometry().may_meet_bodies(face) && self.model.is_viscous() {
            upwind.v = self.in_wall_layer(side, upwind.v);
        }
        if let Some(outflow) = self.outflow() {
            upwind = outflow.leaving((self.model, self.reconstruction.geometry), side, upwind);
        }
        let mut flux = self.carry(upwind, side, supply, volume);
        if SLIP {
            let slip = self.crossings.get(flow::j(D) + axis, face);
            let (v, w) = (self.mean_vector(primitive::V, face, axis), self.mean_vector(primitive::w(D), face, axis));
            flux.masses = [flux.masses[0] + slip, flux.masses[1] - slip];
            flux.momentum = flux.momentum + w * slip;
            flux.energy += slip * kinetic_head(v, w, self.carried.face_mean(primitive::c1(D), face, axis));
        }
        flux
    }

    /// The `reconstructed` velocity, which is stored from `first` on, as a duct changes it.
    #[inline(always)]
    pub(super) fn through_duct<S: Simd>(
        &self,
        side: Side<S>,
        reconstructed: Vector<S, D>,
        first: usize,
    ) -> Vector<S, D> {
        if side.face.is_plain || !self.geometry().has_sections() {
            return reconstructed;
        }
        // The ghosts of a side are made to reconstruct its own velocity.
        let ([below, above], axis) = (self.geometry().has_cells(side.face, side.axis), side.axis);
        let normal = self.reconstruction.velocity_in_duct(self.carried, first, side);
        reconstructed.with(axis, (below & above).select(normal, reconstructed.along(axis)))
    }

    /// A `component` of the primitive variables in what leaves `side`.
    #[inline(always)]
    fn leaving<S: Simd>(&self, component: usize, side: Side<S>) -> Pack<S> {
        let reconstructed = self.reconstruction.value(self.carried, component, side);
        match self.outflow() {
            Some(outflow) => outflow.value_leaving(self.reconstruction.geometry, (component, side), reconstructed),
            None => reconstructed,
        }
    }

    /// The internal energy per mass of a real `phase` in it.
    #[inline(always)]
    pub fn energy_leaving<S: Simd>(&self, phase: usize, side: Side<S>) -> Pack<S> {
        self.leaving(Pair::Energies.place(self.carried.components()) + phase, side)
    }

    /// Those of both phases for the cell below a face, and then for the cell above.
    #[inline(always)]
    pub fn energies<S: Simd>(&self, face: At<S>, axis: usize) -> [Pack<S>; 4] {
        let [below, above] = self.reconstruction.both(face, axis);
        [
            self.energy_leaving(0, below),
            self.energy_leaving(1, below),
            self.energy_leaving(0, above),
            self.energy_leaving(1, above),
        ]
    }

    /// The pressure of what leaves the cell below a face, and the cell above.
    #[inline(always)]
    pub fn pressures<S: Simd>(&self, face: At<S>, axis: usize) -> [Pack<S>; 2] {
        let [below, above] = self.reconstruction.both(face, axis);
        [self.leaving(primitive::P, below), self.leaving(primitive::P, above)]
    }

    /// The velocity on a face next to a body, where the `reconstructed` one has no slope to go by. Upwinding would
    /// thicken the boundary layer, so it is the mean of the two cells as far as viscosity keeps that smooth.
    #[inline(always)]
    fn in_wall_layer<S: Simd>(&self, side: Side<S>, reconstructed: Vector<S, D>) -> Vector<S, D> {
        let Side { face, axis, .. } = side;
        let is_cut = side.is_cut(self.geometry()) & !self.reconstruction.fallen.touches(Rung::FirstOrder, face, axis);
        if !is_cut.any() {
            return reconstructed;
        }
        let (alpha, mean) = (side.cell(self.carried, primitive::ALPHA), self.mean_vector(primitive::V, face, axis));
        let viscous = viscosity::of_cell(Pair::Viscosities.of(self.model, self.carried, face), alpha)
            * self.geometry().per_distance(face, axis);
        let inertial = side.cell(self.carried, primitive::RHO) * mean[axis].abs();
        let share = (SMOOTH_REYNOLDS * viscous / (inertial + f64::MIN_POSITIVE)).min(1.0);
        reconstructed + (mean - reconstructed) * share.only(is_cut)
    }

    #[inline(always)]
    fn supply<S: Simd>(&self, side: Side<S>) -> Supply<S> {
        let (alpha, t) = (side.cell(self.carried, primitive::ALPHA), side.cell(self.carried, primitive::T));
        let (one, two) = (side.cell(self.carried, primitive::RHO_T), side.cell(self.carried, primitive::RHO_T + 1));
        Supply {
            held: (alpha * one + (1.0 - alpha) * two) * t.min(HOTTEST_VOID * self.mean_temperature),
            least: LEAST_TRACES * self.trace * one.max(two) * t,
        }
    }

    /// What a `volume` of the `upwind` state takes along. A void keeps its last matter, but not the heat in it.
    #[inline(always)]
    fn carry<S: Simd>(
        &self,
        upwind: Primitive<S, D, SLIP>,
        side: Side<S>,
        supply: Supply<S>,
        volume: Pack<S>,
    ) -> Flux<S, D> {
        let mut content = self.model.conserved(upwind);
        if self.model.is_real() {
            let [m1, m2] = content.masses;
            content = content.with_internal(m1 * self.energy_leaving(0, side) + m2 * self.energy_leaving(1, side));
        } else if self.model.has_two_temperatures() {
            let (volumes, p) = ([upwind.alpha, 1.0 - upwind.alpha], self.leaving(primitive::P, side));
            content.energy = self.model.internal_at(volumes, content.masses, p) + content.kinetic_energy();
        }
        let Conserved { mut masses, mut energy, mut momentum, .. } = content.times(volume);
        let (rho, [m1, m2]) = (content.density(), content.masses);
        if (supply.is_void() | m1.min(m2).lt(DRAINED * rho)).any() {
            let share = (supply.held / supply.least - 1.0).max(0.0).min(1.0);
            let heat = self.model.heat_capacity(masses) * (upwind.t - self.mean_temperature).max(0.0);
            masses = [(masses[0] * share).only(m1.gt(DRAINED * rho)), (masses[1] * share).only(m2.gt(DRAINED * rho))];
            (energy, momentum) = (energy * share + heat * (1.0 - share), momentum * share);
        }
        Flux { volume, alpha: upwind.alpha, masses, energy, momentum }
    }

    /// The change of `base` by the fluxes, in a cell that may be `squeezed`. w does not change.
    #[inline(always)]
    pub fn change<S: Simd>(
        &self,
        at: At<S>,
        line: &Line,
        fluxes: Faces<S, Flux<S, D>, D>,
        (base, squeezed): (Conserved<S, D, SLIP>, Option<Squeezed<S>>),
    ) -> Conserved<S, D, SLIP> {
        let alpha = match self.outflow() {
            Some(outflow) => outflow.start_alpha(at),
            None => self.carried.get(primitive::ALPHA, at),
        };
        let (mut change, mut gained) = (Conserved::<S, D, SLIP>::zero(at.simd), at.zero());
        axes!(D, |axis| {
            let ((low, high), per_volume) = (fluxes.around(line, at, axis), self.geometry().per_volume(at, axis));
            // α is advected, not conserved, so its flux counts from the cell's own.
            change.alpha += (low.volume * (low.alpha - alpha) - high.volume * (high.alpha - alpha)) * per_volume;
            gained += (low.volume - high.volume) * per_volume;
            // Equal fluxes must cancel exactly, so they meet before they join the sum.
            change.masses[0] += (low.masses[0] - high.masses[0]) * per_volume;
            change.masses[1] += (low.masses[1] - high.masses[1]) * per_volume;
            change.energy += (low.energy - high.energy) * per_volume;
            change.momentum = change.momentum + (low.momentum - high.momentum) * per_volume;
        });
        if let Some(Squeezed { ratio, .. }) = squeezed {
            let own = Conserved { alpha: base.alpha - alpha, w: change.w, ..base };
            (change, gained) = (change.plus(ratio - 1.0, own), gained + (ratio - 1.0));
        }
        if self.outflow().is_some() {
            // This makes α the share of all the volume that ends up in the cell, even if a phase has left it whole.
            change.alpha = change.alpha / (1.0 + gained);
        }
        change
    }

    #[inline(always)]
    fn mean_vector<S: Simd>(&self, first: usize, face: At<S>, axis: usize) -> Vector<S, D> {
        (self.carried.vector(first, face.shift(axis, -1)) + self.carried.vector(first, face)) * 0.5
    }
}
