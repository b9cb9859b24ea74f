//! The advection of the slip: w_t = −∇k − (curl w) × v − ςρ/(α₁ρ₂ + α₂ρ₁) (w·∇α) w, with Rusanov's dissipation.

use super::faces::Faces;
use super::reconstruction::Reconstruction;
use crate::closures::{Mix, drag};
use crate::grid::{At, Geometry, Line, Read, Row, View, record};
use crate::model::{Model, kinetic_head};
use crate::simd::{Pack, Simd, Vector};
use crate::state::primitive;

#[derive(Clone, Copy)]
pub struct SlipOnFace<S: Simd, const D: usize> {
    w: Vector<S, D>,
    diffusion: Vector<S, D>,
    /// k.
    head: Pack<S>,
    /// The share of w that the interfacial pressure takes per time, times the cell size.
    braking: Pack<S>,
}
record!(SlipOnFace<D> { w, diffusion, head, braking });

#[derive(Clone, Copy)]
pub struct SlipAdvection<'a, const D: usize> {
    pub reconstruction: Reconstruction<'a>,
    /// The primitive variables.
    pub carried: View<'a>,
    pub model: &'a Model,
}

impl<const D: usize> SlipAdvection<'_, D> {
    /// Finds what [`Self::rate`] needs on the faces of `row`.
    #[inline(always)]
    pub fn find_faces<S: Simd>(&self, row: Row<S>, line: &mut Line, faces: Faces<S, SlipOnFace<S, D>, D>) {
        faces.fill(
            row,
            line.reborrow(),
            self,
            #[inline(always)]
            |advection, face, axis| advection.on_face(face, axis),
        );
    }

    #[inline(always)]
    fn on_face<S: Simd>(&self, face: At<S>, axis: usize) -> SlipOnFace<S, D> {
        let Self { reconstruction, carried, .. } = self;
        let ([below, above], cells) = (reconstruction.both(face, axis), [face.shift(axis, -1), face]);
        let mut w: [Vector<S, D>; 2] = [
            reconstruction.vector(*carried, primitive::w(D), below),
            reconstruction.vector(*carried, primitive::w(D), above),
        ];
        let mut v = [carried.vector(primitive::V, cells[0]), carried.vector(primitive::V, face)];
        let mut c1 = [carried.get(primitive::c1(D), cells[0]), carried.get(primitive::c1(D), face)];
        if reconstruction.geometry.may_meet_solids(face) {
            for (own, other) in [(0, 1), (1, 0)] {
                let is_solid = reconstruction.geometry.solid(cells[own]);
                w[own] = w[other].mirrored(axis).or(is_solid, w[own]);
                v[own] = v[other].mirrored(axis).or(is_solid, v[own]);
                c1[own] = is_solid.select(c1[other], c1[own]);
            }
        }
        let mean = (w[0] + w[1]) * 0.5;
        let speed =
            (v[0].along(axis).abs() + w[0].along(axis).abs()).max(v[1].along(axis).abs() + w[1].along(axis).abs());
        let head = kinetic_head((v[0] + v[1]) * 0.5, mean, 0.5 * (c1[0] + c1[1]));
        let mut braking = face.zero();
        if self.model.interfacial_pressure > 0.0 {
            braking = self.model.interfacial_pressure
                * mean.along(axis)
                * weighed_jump(self.model, *carried, &reconstruction.geometry, face, axis);
        }
        SlipOnFace { w: mean, diffusion: (w[1] - w[0]) * (0.5 * speed), head, braking }
    }

    /// On a face that a body covers, the cell `at` meets its own values.
    #[inline(always)]
    fn unless_covered<S: Simd>(
        &self,
        given: SlipOnFace<S, D>,
        at: At<S>,
        face: At<S>,
        axis: usize,
    ) -> SlipOnFace<S, D> {
        let (covered, w) = (self.reconstruction.geometry.covered(face, axis), self.carried.vector(primitive::w(D), at));
        let head = kinetic_head(self.carried.vector(primitive::V, at), w, self.carried.get(primitive::c1(D), at));
        let diffusion = Vector::zero(at.simd).or(covered, given.diffusion);
        SlipOnFace { w: w.or(covered, given.w), diffusion, head: covered.select(head, given.head), ..given }
    }

    #[inline(always)]
    pub fn rate<S: Simd>(&self, at: At<S>, line: &Line, faces: Faces<S, SlipOnFace<S, D>, D>) -> Vector<S, D> {
        let v: Vector<S, D> = self.carried.vector(primitive::V, at);
        let mut rate = Vector::zero(at.simd);
        for axis in 0..D {
            let (mut low, mut high) = faces.around(line, at, axis);
            if self.reconstruction.geometry.may_meet_bodies(at) {
                (low, high) =
                    (self.unless_covered(low, at, at, axis), self.unless_covered(high, at, at.shift(axis, 1), axis));
            }
            let rise = high.w - low.w;
            let mut along = (high.diffusion - low.diffusion) - rise * v[axis];
            along[axis] += v.dot(rise) - (high.head - low.head);
            if self.model.interfacial_pressure > 0.0 {
                along = along - (low.w * low.braking + high.w * high.braking) * 0.5;
            }
            rate = rate + along * self.reconstruction.geometry.per_width(at, axis);
        }
        rate
    }
}

/// ρ/(α₁ρ₂ + α₂ρ₁) Δα, by which the interfacial pressure acts. With the means of the face that stays below 2, whatever the jump.
#[inline(always)]
pub fn weighed_jump<S: Simd>(model: &Model, cells: View, geometry: &Geometry, face: At<S>, axis: usize) -> Pack<S> {
    let alpha = cells.face_mean(primitive::ALPHA, face, axis);
    let rho_t = [cells.face_mean(primitive::RHO_T, face, axis), cells.face_mean(primitive::RHO_T + 1, face, axis)];
    let [rho1, rho2] = model.density_ratio(rho_t, cells.face_mean(primitive::T, face, axis));
    let jump = cells.jump(primitive::ALPHA, face, axis).only(geometry.unblocked(face, axis));
    let rho = alpha * rho1 + (1.0 - alpha) * rho2;
    if model.mixing.virtual_mass == 0.0 {
        return jump * rho / (alpha * rho2 + (1.0 - alpha) * rho1);
    }
    // Both phases are as inert as if they were heavier. Weighed as without that, a front of bubbles would run away.
    let added = drag::added_density(model, Mix { alpha, densities: [rho1, rho2], speed: face.zero() });
    let [one, two] = [rho1 + added, rho2 + added];
    jump * rho * (one * two) / ((alpha * two + (1.0 - alpha) * one) * (rho1 * rho2 + added * rho))
}
