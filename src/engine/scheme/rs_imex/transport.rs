//! The explicit part: what the face flow carries, and the advection of w.
//!
//! Passes over the faces of a row put their fluxes into a line, from which the cells then take them.

use super::Stage;
use super::passes::Slots;
use crate::grid::{At, Line, Read, Row, View};
use crate::model::{Conserved, Model, kinetic_head};
use crate::scheme::reconstruction::{Reconstruction, primitive};
use crate::scheme::{conserved, flow};
use crate::simd::{Pack, Simd, Vector};

#[derive(Clone, Copy)]
pub struct Transport<'a, const D: usize, const SLIP: bool> {
    model: &'a Model,
    inverse_spacing: &'a [f64; 3],
    reconstruction: Reconstruction<'a>,
    carried: View<'a>,
    /// The rates of the sources, and how long they act.
    sources: Option<(View<'a>, f64)>,
}

/// The volume and the slip mass that cross each face, as a combination of two face flows.
#[derive(Clone, Copy)]
pub struct Crossing<'a, const FLOWS: usize> {
    pub flows: [View<'a>; FLOWS],
    /// How long each acts.
    pub times: [f64; FLOWS],
}

impl<const FLOWS: usize> Crossing<'_, FLOWS> {
    #[inline(always)]
    fn get<S: Simd>(&self, component: usize, face: At<S>) -> Pack<S> {
        let mut sum = self.times[0] * self.flows[0].get(component, face);
        for n in 1..FLOWS {
            sum += self.times[n] * self.flows[n].get(component, face);
        }
        sum
    }
}

impl<'a, const D: usize, const SLIP: bool> Transport<'a, D, SLIP> {
    /// In a layer of faces: w, its diffusive flux, and the kinetic head.
    const W: usize = Slots::<D, SLIP>::OWN;
    const DIFFUSION: usize = Self::W + D;
    const HEAD: usize = Self::DIFFUSION + D;

    pub fn new<S: Simd>(stage: &Stage<'a, S>) -> Self {
        Self {
            model: &stage.setup.model,
            inverse_spacing: &stage.setup.grid.inverse_spacing,
            reconstruction: stage.reconstruction,
            carried: stage.carried.view(),
            sources: stage.sources.map(|rates| (rates.view(), stage.past + stage.delta)),
        }
    }

    /// Finds what `crossing` carries through the faces of `row`.
    #[inline(always)]
    pub fn find_fluxes<S: Simd, const FLOWS: usize>(&self, row: Row<S>, line: &mut Line, crossing: &Crossing<FLOWS>) {
        Slots::<D, SLIP>::each_face(
            row,
            #[inline(always)]
            |face, axis, layer| {
                // Each pass fetches what it is the first to need. Other planes have often left the cache.
                if axis != 1 {
                    let planes: &[isize] = if axis == 0 { &[0] } else { &[-2, 1] };
                    self.carried.prefetch(D, face, 0..primitive::RHO, planes);
                    self.carried.prefetch(D, face, primitive::V..primitive::components(D, SLIP), planes);
                }
                for flow in crossing.flows {
                    flow.prefetch(D, face, axis..axis + 1, &[0]);
                }
                let (flux, volume) = self.flux(face, axis, crossing);
                line.set_all(layer, face, [flux.alpha, flux.masses[0], flux.masses[1], flux.energy]);
                line.set_all(layer + conserved::MOMENTUM, face, flux.momentum.0);
                line.set_all(layer + Slots::<D, SLIP>::VOLUME, face, [volume]);
            },
        );
    }

    /// The change of q by those fluxes and by the sources. w does not change.
    #[inline(always)]
    pub fn change<S: Simd>(&self, at: At<S>, line: &Line) -> Conserved<S, D, SLIP> {
        let own_alpha = self.carried.get(primitive::ALPHA, at);
        let mut change = Conserved::<S, D, false>::zero(at.simd);
        for axis in 0..D {
            let mut fluxes = [change; 2];
            for end in 0..2 {
                let (layer, face) = Slots::<D, SLIP>::faces(at, axis)[end];
                fluxes[end] = conserved::load_from(line, layer, face);
                // α is advected, not conserved, so its flux counts from the cell's own.
                fluxes[end].alpha = line.get(layer + Slots::<D, SLIP>::VOLUME, face) * (fluxes[end].alpha - own_alpha);
            }
            // Equal fluxes must cancel exactly, so they meet before they join the sum.
            change = change.plus(self.inverse_spacing[axis], fluxes[0].plus(-1.0, fluxes[1]));
        }
        if let Some((rates, span)) = self.sources {
            change = change.plus(span, Conserved { alpha: at.zero(), ..conserved::load(&rates, at) });
        }
        let Conserved { alpha, masses, energy, momentum, w } = change;
        Conserved { alpha, masses, energy, momentum, w }
    }

    /// The flux of q, with the upwind α in α's place, and the volume that carries it.
    #[inline(always)]
    pub fn flux<S: Simd, const FLOWS: usize>(
        &self,
        face: At<S>,
        axis: usize,
        crossing: &Crossing<FLOWS>,
    ) -> (Conserved<S, D, SLIP>, Pack<S>) {
        let volume = crossing.get(flow::U + axis, face);
        let side = self.reconstruction.upwind(face, axis, volume);
        let upwind = self.model.conserved(self.reconstruction.state::<S, D, SLIP>(self.carried, side));
        let mut flux = Conserved { alpha: upwind.alpha, w: Vector::zero(face.simd), ..upwind.times(volume) };
        if SLIP {
            let slip = crossing.get(flow::j(D) + axis, face);
            let (v, w) = (self.mean_vector(primitive::V, face, axis), self.mean_vector(primitive::w(D), face, axis));
            flux.masses = [flux.masses[0] + slip, flux.masses[1] - slip];
            flux.momentum = flux.momentum + w * slip;
            flux.energy += slip * kinetic_head(v, w, self.carried.face_mean(primitive::c1(D), face, axis));
        }
        (flux, volume)
    }

    #[inline(always)]
    fn mean_vector<S: Simd>(&self, first: usize, face: At<S>, axis: usize) -> Vector<S, D> {
        (self.carried.vector(first, face.shift(axis, -1)) + self.carried.vector(first, face)) * 0.5
    }

    /// Finds what [`Self::slip_rate`] needs on the faces of `row`.
    #[inline(always)]
    pub fn find_slips<S: Simd>(&self, row: Row<S>, line: &mut Line) {
        let (reconstruction, carried) = (self.reconstruction, self.carried);
        Slots::<D, SLIP>::each_face(
            row,
            #[inline(always)]
            |face, axis, layer| {
                let ([below, above], cells) = (reconstruction.both(face, axis), [face.shift(axis, -1), face]);
                let mut w: [Vector<S, D>; 2] = [
                    reconstruction.vector(carried, primitive::w(D), below),
                    reconstruction.vector(carried, primitive::w(D), above),
                ];
                let mut v = [carried.vector(primitive::V, cells[0]), carried.vector(primitive::V, face)];
                let mut c1 = [carried.get(primitive::c1(D), cells[0]), carried.get(primitive::c1(D), face)];
                if reconstruction.solid.exists() {
                    for (own, other) in [(0, 1), (1, 0)] {
                        let is_solid = reconstruction.solid.holds(cells[own]);
                        w[own] = w[other].mirrored(axis).or(is_solid, w[own]);
                        v[own] = v[other].mirrored(axis).or(is_solid, v[own]);
                        c1[own] = is_solid.select(c1[other], c1[own]);
                    }
                }
                let w_face = (w[0] + w[1]) * 0.5;
                let speed = (v[0][axis].abs() + w[0][axis].abs()).max(v[1][axis].abs() + w[1][axis].abs());
                line.set_all(layer + Self::W, face, w_face.0);
                line.set_all(layer + Self::DIFFUSION, face, ((w[1] - w[0]) * (0.5 * speed)).0);
                line.set_all(
                    layer + Self::HEAD,
                    face,
                    [kinetic_head((v[0] + v[1]) * 0.5, w_face, 0.5 * (c1[0] + c1[1]))],
                );
            },
        );
    }

    /// −∇k − (curl w) × v, with Rusanov dissipation.
    #[inline(always)]
    pub fn slip_rate<S: Simd>(&self, at: At<S>, line: &Line) -> Vector<S, D> {
        let v: Vector<S, D> = self.carried.vector(primitive::V, at);
        let mut rate = Vector::zero(at.simd);
        for axis in 0..D {
            let [(low, below), (high, above)] = Slots::<D, SLIP>::faces(at, axis);
            let w_rise = line.vector(high + Self::W, above) - line.vector(low + Self::W, below);
            let diffusion = line.vector(high + Self::DIFFUSION, above) - line.vector(low + Self::DIFFUSION, below);
            let mut along = diffusion - w_rise * v[axis];
            along[axis] += v.dot(w_rise) - (line.get(high + Self::HEAD, above) - line.get(low + Self::HEAD, below));
            rate = rate + along * self.inverse_spacing[axis];
        }
        rate
    }
}
