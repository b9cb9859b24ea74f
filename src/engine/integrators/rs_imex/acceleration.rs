//! What gravity, surface tension and a pressure do to the fluid on a face, apart from the solve.

use super::Stage;
use super::reference::{self, Reference};
use crate::grid::{At, Field, Geometry, Read, View};
use crate::linear::PRESSURE;
use crate::simd::{Pack, Simd};
use crate::state::Gravity;

#[derive(Clone, Copy)]
pub struct Acceleration<'a> {
    pub geometry: Geometry<'a>,
    pub gravity: Gravity<'a>,
    pub pull: Option<View<'a>>,
    /// The cells of the reference.
    pub predicted: View<'a>,
}

impl<'a> Acceleration<'a> {
    pub(super) fn new<S: Simd>(stage: &Stage<'a, S>, reference: &'a Reference) -> Self {
        let (geometry, gravity) = (stage.geometry, stage.gravity);
        Self { geometry, gravity, pull: reference.pull(), predicted: reference.cells.view() }
    }

    /// Those of a face's two half cells, per volume between their centres.
    #[inline(always)]
    pub fn masses<S: Simd>(&self, face: At<S>, axis: usize) -> [Pack<S>; 2] {
        self.geometry.halves(self.predicted, reference::RHO, face, axis)
    }

    /// By gravity and surface tension.
    #[inline(always)]
    pub fn of_body<S: Simd>(&self, masses: [Pack<S>; 2], face: At<S>, axis: usize) -> Pack<S> {
        let gravity = self.gravity.on_face(masses, face, axis);
        if let Some(pull) = &self.pull { gravity + pull.get(axis, face) } else { gravity }
    }

    /// By those and the P of `unknowns`.
    #[inline(always)]
    pub fn with_pressure<S: Simd>(&self, unknowns: &Field, face: At<S>, axis: usize) -> Pack<S> {
        let masses = self.masses(face, axis);
        let slope = unknowns.view().jump(PRESSURE, face, axis) * self.geometry.per_distance(face, axis);
        self.of_body(masses, face, axis) - slope / (masses[0] + masses[1])
    }
}

/// The P of `unknowns` on a face between these `masses`. The lighter side sets it.
#[inline(always)]
pub fn face_pressure<S: Simd>(unknowns: View, masses: [Pack<S>; 2], face: At<S>, axis: usize) -> Pack<S> {
    let (below, above) = unknowns.across(PRESSURE, face, axis);
    (below * masses[1] + above * masses[0]) / (masses[0] + masses[1])
}
