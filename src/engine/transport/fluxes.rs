//! What the face flow carries, upwinded.

use super::planes::Faces;
use super::reconstruction::Reconstruction;
use crate::grid::{At, Line, Read, Row, Stream, View, record};
use crate::model::{Conserved, Model, kinetic_head};
use crate::setup::Setup;
use crate::simd::{Pack, Simd, Vector};
use crate::state::{flow, primitive};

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
        Self { model: &setup.model, inverse_spacing: &setup.grid.inverse_spacing, reconstruction, carried, first, then }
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
        let upwind = self.model.conserved(self.reconstruction.state::<S, D, SLIP>(self.carried, side));
        let Conserved { masses, energy, momentum, .. } = upwind.times(volume);
        let mut flux = Flux { volume, alpha: upwind.alpha, masses, energy, momentum };
        if SLIP {
            let slip = self.crossed(flow::j(D) + axis, face);
            let (v, w) = (self.mean_vector(primitive::V, face, axis), self.mean_vector(primitive::w(D), face, axis));
            flux.masses = [flux.masses[0] + slip, flux.masses[1] - slip];
            flux.momentum = flux.momentum + w * slip;
            flux.energy += slip * kinetic_head(v, w, self.carried.face_mean(primitive::c1(D), face, axis));
        }
        flux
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
