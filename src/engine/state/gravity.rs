//! The acceleration of gravity, which a duct that bends changes along x.

use crate::grid::{At, Column, Component, Geometry, Ramp, Read};
use crate::simd::{Pack, Simd};

#[derive(Clone, Copy)]
pub struct Gravity<'a> {
    pub uniform: &'a [f64; 3],
    pub along_x: Option<Ramp<'a>>,
    /// A moving frame puts a vector of its own in the place of both, and so does a stage where the phases drift.
    pub felt: Option<Component<'a>>,
}

impl Gravity<'_> {
    pub fn acts(&self) -> bool {
        (0..3).any(|axis| self.acts_along(axis))
    }

    pub fn acts_along(&self, axis: usize) -> bool {
        self.uniform[axis] != 0.0 || (axis == 0 && self.along_x.is_some()) || self.felt.is_some()
    }

    #[inline(always)]
    pub fn in_cell<S: Simd>(&self, at: At<S>, axis: usize) -> Pack<S> {
        if let Some(felt) = &self.felt {
            return felt.field.view().get(felt.index + axis, at);
        }
        match &self.along_x {
            Some(ramp) if axis == 0 && !at.is_plain => ramp.get(at),
            _ => at.splat(self.uniform[axis]),
        }
    }

    /// The mean over the `masses` of a face's two half cells.
    #[inline(always)]
    pub fn on_face<S: Simd>(&self, masses: [Pack<S>; 2], face: At<S>, axis: usize) -> Pack<S> {
        if let Some(felt) = &self.felt {
            let (below, above) = felt.field.view().across(felt.index + axis, face, axis);
            return (masses[0] * below + masses[1] * above) / (masses[0] + masses[1]);
        }
        match &self.along_x {
            Some(ramp) if axis == 0 && !face.is_plain => {
                (masses[0] * ramp.get(face.shift(0, -1)) + masses[1] * ramp.get(face)) / (masses[0] + masses[1])
            }
            _ => face.splat(self.uniform[axis]),
        }
    }

    /// What the half of a cell next to a face has: that of the face, unless the face is blocked.
    #[inline(always)]
    pub fn on_half_cell<S: Simd>(
        &self,
        geometry: &Geometry,
        masses: [Pack<S>; 2],
        [at, face]: [At<S>; 2],
        axis: usize,
    ) -> Pack<S> {
        if self.felt.is_some() {
            return self.in_cell(at, axis);
        }
        let own = self.on_face(masses, face, axis);
        if geometry.has_solids() { geometry.unblocked(face, axis).select(own, self.in_cell(at, axis)) } else { own }
    }

    /// Its outward part in the cell `depth` layers behind a side.
    #[inline]
    pub fn outward(&self, geometry: Geometry, column: Column, depth: isize) -> f64 {
        self.in_cell(geometry.at(column.cell(depth)), column.side.axis).first() * column.side.outward()
    }
}
