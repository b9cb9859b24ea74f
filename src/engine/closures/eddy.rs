//! What turbulence adds to diffusion, as the rest of a step reads it.

use crate::grid::{At, Field, Geometry, Read};
use crate::simd::{Pack, Simd};

/// What diffuses. Each is a component of [`Eddy::cells`], which holds its eddy coefficient over the density.
pub const MOMENTUM: usize = 0;
pub const HEAT: usize = 1;
/// The largest of a cell's factors, and at least 1.
pub const STIFFER: usize = 2;
pub const COMPONENTS: usize = 3;

#[derive(Clone, Copy)]
pub struct Eddy<'a> {
    pub cells: &'a Field,
    /// The coefficient between a cell and its wall, over the cell's own. See [`Self::place`].
    pub factors: &'a Field,
}

impl Eddy<'_> {
    /// The component of the factors for the faces of an `axis`. The one after the last axis stands for bodies.
    #[inline(always)]
    pub const fn place(what: usize, axis: usize) -> usize {
        2 * axis + what
    }

    #[inline(always)]
    pub fn get<S: Simd>(&self, component: usize, at: At<S>) -> Pack<S> {
        self.cells.view().get(component, at)
    }

    /// It is 1 between two cells of the fluid.
    #[inline(always)]
    pub fn on_face<S: Simd>(&self, what: usize, geometry: &Geometry, face: At<S>, axis: usize) -> Pack<S> {
        let (below, above) = self.factors.view().across(Self::place(what, axis), face, axis);
        geometry.joining(face, axis).select(face.splat(1.0), geometry.fluid(face).select(above, below))
    }

    /// The factor of one cell, or 1 without turbulence.
    pub fn factor(this: Option<Self>, what: usize, axis: usize, cell: [isize; 3]) -> f64 {
        this.map_or(1.0, |eddy| eddy.factors.at(Self::place(what, axis), cell))
    }
}
