//! What a step keeps of the face flow of the step before.

use crate::forcing::Interior;
use crate::grid::{At, Column, Field, Geometry, Read, View};
use crate::setup::Setup;
use crate::simd::{Pack, Simd};
use crate::state::{State, flow, primitive};

/// How the last step's face flow differs from the mean of its cells.
///
/// Only the face flow is free of divergence at low Mach number. A short step that started from the
/// cell means would have to remove their divergence in no time, with a huge pressure. So a step
/// keeps that share of the difference which it falls short of the stable step.
#[derive(Clone, Copy)]
pub struct Memory<'a> {
    pub primitives: View<'a>,
    pub flow: View<'a>,
    /// At the start of the step.
    pub geometry: Geometry<'a>,
    /// The same two fields.
    fields: [&'a Field; 2],
    pub kept: f64,
    /// See [`primitive::flowing`].
    velocity: usize,
}

impl<'a> Memory<'a> {
    pub fn new(
        setup: &Setup,
        state: &'a State,
        primitives: &'a Field,
        geometry: Geometry<'a>,
        share_of_stable: f64,
    ) -> Self {
        let kept = if state.has_stepped { (1.0 - share_of_stable).max(0.0) } else { 0.0 };
        Self {
            primitives: primitives.view(),
            flow: state.flow.view(),
            geometry,
            fields: [primitives, &state.flow],
            kept,
            velocity: primitive::flowing(setup),
        }
    }

    /// The same for a stage that ends after `part` of the step, and has forgotten only so much. Moving bodies need
    /// that: they change the cells before each step, and the whole change at once would jolt the pressure.
    pub fn after(self, part: f64) -> Self {
        Self { kept: 1.0 - part * (1.0 - self.kept), ..self }
    }

    /// What is kept on a boundary face, where an extrapolation takes the place of the mean.
    pub fn at_opening(&self, interior: Interior, column: Column, is_held: bool) -> f64 {
        let ([primitives, flow], axis) = (self.fields, column.side.axis);
        if self.kept == 0.0 {
            return 0.0;
        }
        let u = flow.at(axis, column.face()) / self.geometry.side_area(column).max(f64::MIN_POSITIVE);
        self.kept * (u - interior.face_velocity(primitives, self.velocity, column, is_held))
    }

    #[inline(always)]
    pub fn mean_flux<S: Simd>(&self, face: At<S>, axis: usize) -> Pack<S> {
        self.weighed_flux(self.geometry.halves(self.primitives, primitive::RHO, face, axis), face, axis)
    }

    #[inline(always)]
    fn weighed_flux<S: Simd>(&self, masses: [Pack<S>; 2], face: At<S>, axis: usize) -> Pack<S> {
        let momentum = face_momentum(masses, self.primitives, self.velocity, face, axis);
        self.geometry.area_for(masses, face, axis) * momentum / (masses[0] + masses[1])
    }

    /// Where the phases drift, the weights of the mean depend on the step. So they are the present `inertias`.
    #[inline(always)]
    pub fn flux<S: Simd>(&self, inertias: [Pack<S>; 2], face: At<S>, axis: usize) -> Pack<S> {
        if self.kept == 0.0 {
            return face.zero();
        }
        let masses = if self.velocity == primitive::V {
            self.geometry.halves(self.primitives, primitive::RHO, face, axis)
        } else {
            inertias
        };
        self.kept * (self.flow.get(flow::U + axis, face) - self.weighed_flux(masses, face, axis))
    }

    #[inline(always)]
    pub fn slip<S: Simd, const D: usize>(&self, face: At<S>, axis: usize) -> Pack<S> {
        if self.kept == 0.0 {
            return face.zero();
        }
        self.kept
            * (self.flow.get(flow::w(D) + axis, face) - self.primitives.face_mean(primitive::w(D) + axis, face, axis))
    }
}

#[inline(always)]
pub fn face_momentum<S: Simd>(masses: [Pack<S>; 2], cells: View, v: usize, face: At<S>, axis: usize) -> Pack<S> {
    let (below, above) = cells.across(v + axis, face, axis);
    masses[0] * below + masses[1] * above
}
