//! What the face flow carries, upwinded.

use super::planes::Faces;
use super::reconstruction::Reconstruction;
use crate::grid::{At, Line, Read, Row, Stream, View, record};
use crate::model::{Conserved, Model, Primitive, kinetic_head};
use crate::setup::Setup;
use crate::simd::{Pack, Simd, Vector};
use crate::state::{flow, primitive};

/// A phase with less than this share of the mass stays behind. In a void it could otherwise drain until it underflows.
const DRAINED: f64 = 1e-40;
/// A void keeps the mass of this many traces of its liquid. With less, round-off would set its temperature.
const LEAST_TRACES: f64 = 0.25;

/// What crosses a face, per area.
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

/// A face flow, and how long it acts.
#[derive(Clone, Copy)]
pub struct Crossing<'a> {
    pub flow: View<'a>,
    pub time: f64,
}

#[derive(Clone, Copy)]
pub struct Transport<'a, const D: usize, const SLIP: bool> {
    model: &'a Model,
    inverse_spacing: &'a [f64; 3],
    reconstruction: Reconstruction<'a>,
    /// The primitive variables that are transported.
    carried: View<'a>,
    first: Crossing<'a>,
    then: Option<Crossing<'a>>,
    /// The least density of a void, over that of its liquid.
    void_share: f64,
}

impl<'a, const D: usize, const SLIP: bool> Transport<'a, D, SLIP> {
    /// The transport of `carried` by the sum of one or two crossings.
    pub fn new(
        setup: &'a Setup,
        reconstruction: Reconstruction<'a>,
        carried: View<'a>,
        first: Crossing<'a>,
        then: Option<Crossing<'a>>,
    ) -> Self {
        let (model, inverse_spacing) = (&setup.model, &setup.grid.inverse_spacing);
        Self {
            model,
            inverse_spacing,
            reconstruction,
            carried,
            first,
            then,
            void_share: LEAST_TRACES * setup.settings.trace,
        }
    }

    pub fn streams(&self) -> [Stream; 5] {
        // Of the planes that a limiter reaches, the near ones are still in the cache.
        let carried = self.carried.stream().planes(&[-2, -1, 0, 1, 2]);
        let faces = |crossing: Crossing| crossing.flow.stream().only(flow::fluxes(D, SLIP)).on_faces();
        [
            carried.only(primitive::ALPHA..primitive::RHO),
            carried.only(primitive::V..primitive::components(D, SLIP)),
            faces(self.first),
            self.then.map(faces).unwrap_or_default(),
            self.reconstruction.geometry.stream(),
        ]
    }

    /// Finds the fluxes through the faces of `row`.
    #[inline(always)]
    pub fn find_fluxes<S: Simd>(&self, row: Row<S>, line: &mut Line, fluxes: Faces<S, Flux<S, D>, D>) {
        fluxes.fill(
            row,
            line.reborrow(),
            self,
            #[inline(always)]
            |transport, face, axis| transport.flux(face, axis),
        );
    }

    #[inline(always)]
    pub fn flux<S: Simd>(&self, face: At<S>, axis: usize) -> Flux<S, D> {
        let volume = self.crossed(flow::U + axis, face);
        let side = self.reconstruction.upwind(face, axis, volume);
        let mut flux = self.carry(self.reconstruction.state::<S, D, SLIP>(self.carried, side), volume);
        if SLIP {
            let slip = self.crossed(flow::j(D) + axis, face);
            let (v, w) = (self.mean_vector(primitive::V, face, axis), self.mean_vector(primitive::w(D), face, axis));
            flux.masses = [flux.masses[0] + slip, flux.masses[1] - slip];
            flux.momentum = flux.momentum + w * slip;
            flux.energy += slip * kinetic_head(v, w, self.carried.face_mean(primitive::c1(D), face, axis));
        }
        flux
    }

    /// What a `volume` of the `upwind` state takes along. A void keeps its last matter.
    #[inline(always)]
    fn carry<S: Simd>(&self, upwind: Primitive<S, D, SLIP>, volume: Pack<S>) -> Flux<S, D> {
        let content = self.model.conserved(upwind);
        let Conserved { mut masses, mut energy, mut momentum, .. } = content.times(volume);
        let (rho, [m1, m2]) = (content.density(), content.masses);
        let (held, least) = (rho * upwind.t, self.void_share * upwind.rho_t[0].max(upwind.rho_t[1]));
        if (held.lt(2.0 * least) | m1.min(m2).lt(DRAINED * rho)).any() {
            let share = (held / least - 1.0).max(0.0).min(1.0);
            masses = [(masses[0] * share).only(m1.gt(DRAINED * rho)), (masses[1] * share).only(m2.gt(DRAINED * rho))];
            (energy, momentum) = (energy * share, momentum * share);
        }
        Flux { volume, alpha: upwind.alpha, masses, energy, momentum }
    }

    /// The change of q by the fluxes. w does not change.
    #[inline(always)]
    pub fn change<S: Simd>(&self, at: At<S>, line: &Line, fluxes: Faces<S, Flux<S, D>, D>) -> Conserved<S, D, SLIP> {
        let alpha = self.carried.get(primitive::ALPHA, at);
        let mut change = Conserved::<S, D, SLIP>::zero(at.simd);
        for axis in 0..D {
            let ((low, high), per_length) = (fluxes.around(line, at, axis), self.inverse_spacing[axis]);
            // α is advected, not conserved, so its flux counts from the cell's own.
            change.alpha += (low.volume * (low.alpha - alpha) - high.volume * (high.alpha - alpha)) * per_length;
            // Equal fluxes must cancel exactly, so they meet before they join the sum.
            change.masses[0] += (low.masses[0] - high.masses[0]) * per_length;
            change.masses[1] += (low.masses[1] - high.masses[1]) * per_length;
            change.energy += (low.energy - high.energy) * per_length;
            change.momentum = change.momentum + (low.momentum - high.momentum) * per_length;
        }
        change
    }

    /// The integral over time of one component of the face flow.
    #[inline(always)]
    fn crossed<S: Simd>(&self, component: usize, face: At<S>) -> Pack<S> {
        let first = self.first.time * self.first.flow.get(component, face);
        match &self.then {
            Some(then) => first + then.time * then.flow.get(component, face),
            None => first,
        }
    }

    #[inline(always)]
    fn mean_vector<S: Simd>(&self, first: usize, face: At<S>, axis: usize) -> Vector<S, D> {
        (self.carried.vector(first, face.shift(axis, -1)) + self.carried.vector(first, face)) * 0.5
    }
}
