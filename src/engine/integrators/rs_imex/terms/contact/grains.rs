//! The grains as faces bear them.
//!
//! A cell's grains lie towards its fuller neighbour, so those of a half-filled cell on top of a bed come to rest as well. A
//! wall has the S of its cell. Beyond an opening there are no grains, and S is zero.

use crate::grid::{At, Field, Geometry, Read, View};
use crate::simd::{Mask, Pack, Simd, Vector};

/// The components of [`Grains::cells`].
pub mod cell {
    /// The S that the solve for P has known.
    pub const KNOWN: usize = 0;
    /// The part of the new S that ∇P does not take up. It moves the mixture, and walls feel it.
    pub const STRESS: usize = 1;
    /// The share that it does take up.
    pub const BORNE: usize = 2;
    /// See [`super::super::super::drift::Yielding`].
    pub const SLIPPING: usize = 3;
    pub const LASTING: usize = 4;
    pub const MASS: usize = 5;

    /// The share of that mass which rests on one face.
    pub const fn resting(axis: usize, end: usize) -> usize {
        MASS + 1 + 2 * axis + end
    }
}

#[derive(Clone, Copy)]
pub struct Grains<'a> {
    pub geometry: Geometry<'a>,
    pub cells: View<'a>,
    openings: Openings<'a>,
}

/// 1 on the faces of the sides that have a pressure of their own.
#[derive(Clone, Copy)]
pub struct Openings<'a>(pub View<'a>);

impl Openings<'_> {
    #[inline(always)]
    pub fn are<S: Simd>(&self, face: At<S>, axis: usize) -> Mask<S> {
        self.0.get(axis, face).gt(0.0)
    }

    /// The faces across which S pushes grains.
    #[inline(always)]
    pub fn pass<S: Simd>(&self, geometry: &Geometry, face: At<S>, axis: usize) -> Mask<S> {
        geometry.joining(face, axis) | self.are(face, axis)
    }

    /// The values of the cells below and above a face, with zero beyond an opening.
    #[inline(always)]
    pub fn inside<S: Simd>(
        &self,
        geometry: &Geometry,
        (below, above): (Pack<S>, Pack<S>),
        face: At<S>,
        axis: usize,
    ) -> [Pack<S>; 2] {
        let is_open = self.are(face, axis);
        if !is_open.any() {
            return [below, above];
        }
        let [has_below, has_above] = geometry.has_cells(face, axis);
        [below.only(has_below | !is_open), above.only(has_above | !is_open)]
    }

    #[inline(always)]
    pub fn jump<S: Simd>(
        &self,
        geometry: &Geometry,
        (field, component): (View, usize),
        face: At<S>,
        axis: usize,
    ) -> Pack<S> {
        let [below, above] = self.inside(geometry, field.across(component, face, axis), face, axis);
        above - below
    }
}

impl<'a> Grains<'a> {
    pub fn new(geometry: Geometry<'a>, cells: &'a Field, openings: &'a Field) -> Self {
        Self { geometry, cells: cells.view(), openings: Openings(openings.view()) }
    }

    #[inline(always)]
    pub fn pass<S: Simd>(&self, face: At<S>, axis: usize) -> Mask<S> {
        self.openings.pass(&self.geometry, face, axis)
    }

    /// That of a stress.
    #[inline(always)]
    pub fn jump<S: Simd>(&self, stress: (View, usize), face: At<S>, axis: usize) -> Pack<S> {
        self.openings.jump(&self.geometry, stress, face, axis)
    }

    /// What the cell below a face, and the cell above, rest on it.
    #[inline(always)]
    pub fn masses<S: Simd>(&self, face: At<S>, axis: usize) -> [Pack<S>; 2] {
        let (cells, below) = (&self.cells, face.shift(axis, -1));
        let both = (
            cells.get(cell::MASS, below) * cells.get(cell::resting(axis, 1), below),
            cells.get(cell::MASS, face) * cells.get(cell::resting(axis, 0), face),
        );
        self.openings.inside(&self.geometry, both, face, axis)
    }

    /// The acceleration of a face's grains, per fall of S across it.
    #[inline(always)]
    pub fn lightness<S: Simd>(&self, face: At<S>, axis: usize) -> Pack<S> {
        let (geometry, [below, above]) = (&self.geometry, self.masses(face, axis));
        (geometry.area(face, axis) * geometry.breadth(face, axis) / (below + above)).only(self.pass(face, axis))
    }

    /// That of a cell's grains, by a `component` of `stresses`.
    #[inline(always)]
    pub fn acceleration<S: Simd, const D: usize>(&self, stresses: View, component: usize, at: At<S>) -> Vector<S, D> {
        let mut sum = Vector::zero(at.simd);
        for axis in 0..D {
            for end in 0..2 {
                let face = at.shift(axis, end as isize);
                sum[axis] -= self.cells.get(cell::resting(axis, end), at)
                    * self.lightness(face, axis)
                    * self.jump((stresses, component), face, axis);
            }
        }
        sum
    }
}
