//! The explicit part: what the face flow carries, and the advection of w.

use super::Stage;
use crate::grid::{At, Read, View};
use crate::model::{Conserved, Model, kinetic_head};
use crate::scheme::flow;
use crate::scheme::reconstruction::{Reconstruction, primitive};
use crate::simd::{Pack, Simd, Vector};

#[derive(Clone, Copy)]
pub struct Transport<'a, const D: usize, const SLIP: bool> {
    model: &'a Model,
    inverse_spacing: &'a [f64; 3],
    reconstruction: Reconstruction<'a>,
    carried: View<'a>,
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
    pub fn new<S: Simd>(stage: &Stage<'a, S>) -> Self {
        Self {
            model: &stage.setup.model,
            inverse_spacing: &stage.setup.grid.inverse_spacing,
            reconstruction: stage.reconstruction,
            carried: stage.carried.view(),
        }
    }

    /// The change of q when `crossing` passes through the faces of the cells `at`. w does not change.
    #[inline(always)]
    pub fn change<S: Simd, const FLOWS: usize>(&self, at: At<S>, crossing: &Crossing<FLOWS>) -> Conserved<S, D, SLIP> {
        self.carried.prefetch(D, at, 2);
        for flow in crossing.flows {
            flow.prefetch(D, at, 1);
        }
        let own_alpha = self.carried.get(primitive::ALPHA, at);
        let mut change = Conserved::zero(at.simd);
        for axis in 0..D {
            // Equal fluxes must cancel exactly, so they meet before they join the sum.
            let mut inflow = Conserved::zero(at.simd);
            for (offset, sign) in [(0, 1.0), (1, -1.0)] {
                inflow = inflow.plus(sign, self.flux(at.shift(axis, offset), axis, own_alpha, crossing));
            }
            change = change.plus(self.inverse_spacing[axis], inflow);
        }
        change
    }

    /// α is advected, not conserved, so its flux counts from the cell's `own_alpha`.
    #[inline(always)]
    fn flux<S: Simd, const FLOWS: usize>(
        &self,
        face: At<S>,
        axis: usize,
        own_alpha: Pack<S>,
        crossing: &Crossing<FLOWS>,
    ) -> Conserved<S, D, SLIP> {
        let volume = crossing.get(flow::U + axis, face);
        let side = self.reconstruction.upwind(face, axis, volume);
        let upwind = self.model.conserved(self.reconstruction.state::<S, D, SLIP>(self.carried, side));
        let mut flux = Conserved {
            alpha: volume * (upwind.alpha - own_alpha),
            masses: [volume * upwind.masses[0], volume * upwind.masses[1]],
            energy: volume * upwind.energy,
            momentum: upwind.momentum * volume,
            w: Vector::zero(face.simd),
        };
        if SLIP {
            let slip = crossing.get(flow::j(D) + axis, face);
            let (v, w) = (self.mean_vector(primitive::V, face, axis), self.mean_vector(primitive::w(D), face, axis));
            flux.masses = [flux.masses[0] + slip, flux.masses[1] - slip];
            flux.momentum = flux.momentum + w * slip;
            flux.energy += slip * kinetic_head(v, w, self.carried.face_mean(primitive::c1(D), face, axis));
        }
        flux
    }

    #[inline(always)]
    fn mean_vector<S: Simd>(&self, first: usize, face: At<S>, axis: usize) -> Vector<S, D> {
        (self.carried.vector(first, face.shift(axis, -1)) + self.carried.vector(first, face)) * 0.5
    }

    /// −∇k − (curl w) × v, with Rusanov dissipation.
    #[inline(always)]
    pub fn slip_rate<S: Simd>(&self, at: At<S>) -> Vector<S, D> {
        let v: Vector<S, D> = self.carried.vector(primitive::V, at);
        let mut rate = Vector::zero(at.simd);
        for axis in 0..D {
            let (mut head_rise, mut w_rise, mut diffusion) = (at.zero(), Vector::zero(at.simd), Vector::zero(at.simd));
            for (offset, sign) in [(0, -1.0), (1, 1.0)] {
                let face = at.shift(axis, offset);
                let [below, above] = self.reconstruction.both(face, axis);
                let w_below: Vector<S, D> = self.reconstruction.vector(self.carried, primitive::w(D), below);
                let w_above: Vector<S, D> = self.reconstruction.vector(self.carried, primitive::w(D), above);
                let w_face = (w_below + w_above) * 0.5;
                let c1 = self.carried.face_mean(primitive::c1(D), face, axis);
                head_rise += sign * kinetic_head(self.mean_vector(primitive::V, face, axis), w_face, c1);
                w_rise = w_rise + w_face * sign;
                let (v_below, v_above) = self.carried.across(primitive::V + axis, face, axis);
                let speed = (v_below.abs() + w_below[axis].abs()).max(v_above.abs() + w_above[axis].abs());
                diffusion = diffusion + (w_above - w_below) * (0.5 * sign * speed);
            }
            let mut along = diffusion - w_rise * v[axis];
            along[axis] += v.dot(w_rise) - head_rise;
            rate = rate + along * self.inverse_spacing[axis];
        }
        rate
    }
}
