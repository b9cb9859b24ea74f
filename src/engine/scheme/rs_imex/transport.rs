//! The explicit part: what the face flow carries, and the advection of w.

use super::Stage;
use crate::grid::{At, Read, View};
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
    pub fn new<S: Simd>(stage: &Stage<'a, S>) -> Self {
        Self {
            model: &stage.setup.model,
            inverse_spacing: &stage.setup.grid.inverse_spacing,
            reconstruction: stage.reconstruction,
            carried: stage.carried.view(),
            sources: stage.sources.map(|rates| (rates.view(), stage.past + stage.delta)),
        }
    }

    /// The change of q when `crossing` passes through the faces of the cells `at`, and the sources act. w does not change.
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
        if let Some((rates, span)) = self.sources {
            change = change.plus(span, Conserved { alpha: at.zero(), w: change.w, ..conserved::load(&rates, at) });
        }
        change
    }

    /// α is advected, not conserved, so its flux counts from the cell's `own_alpha`.
    #[inline(always)]
    pub fn flux<S: Simd, const FLOWS: usize>(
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
                let mut ws: [Vector<S, D>; 2] = [
                    self.reconstruction.vector(self.carried, primitive::w(D), below),
                    self.reconstruction.vector(self.carried, primitive::w(D), above),
                ];
                let cells = [face.shift(axis, -1), face];
                let mut vs = [self.carried.vector(primitive::V, cells[0]), self.carried.vector(primitive::V, face)];
                let mut c1s = [self.carried.get(primitive::c1(D), cells[0]), self.carried.get(primitive::c1(D), face)];
                if self.reconstruction.solid.exists() {
                    let (own, other) = (1 - offset as usize, offset as usize);
                    let is_wall = self.reconstruction.solid.holds(cells[other]);
                    ws[other] = ws[own].mirrored(axis).or(is_wall, ws[other]);
                    vs[other] = vs[own].mirrored(axis).or(is_wall, vs[other]);
                    c1s[other] = is_wall.select(c1s[own], c1s[other]);
                }
                let [w_below, w_above] = ws;
                let w_face = (w_below + w_above) * 0.5;
                head_rise += sign * kinetic_head((vs[0] + vs[1]) * 0.5, w_face, 0.5 * (c1s[0] + c1s[1]));
                w_rise = w_rise + w_face * sign;
                let speed = (vs[0][axis].abs() + w_below[axis].abs()).max(vs[1][axis].abs() + w_above[axis].abs());
                diffusion = diffusion + (w_above - w_below) * (0.5 * sign * speed);
            }
            let mut along = diffusion - w_rise * v[axis];
            along[axis] += v.dot(w_rise) - head_rise;
            rate = rate + along * self.inverse_spacing[axis];
        }
        rate
    }
}
