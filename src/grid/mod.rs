//! The Cartesian grid: its shape, field storage, ghost cells, and loops over its cells.

mod field;
mod halo;
mod memory;
mod shape;
mod sweep;

pub use field::{Field, Read, Rows, View};
pub use halo::{Boundary, Halo};
pub use memory::{Allocator, OutOfMemory};
pub use shape::{At, GHOSTS, Region, Shape};
pub use sweep::{Sweeper, Tally};

use crate::simd::{Mask, Simd};

pub const AXIS_NAMES: [&str; 3] = ["x", "y", "z"];

/// A uniform grid with its boundaries.
#[derive(Clone, Copy, Debug)]
pub struct Grid {
    pub shape: Shape,
    pub halo: Halo,
    pub lower: [f64; 3],
    pub upper: [f64; 3],
    /// 1 on the axes beyond the grid's dimension.
    pub spacing: [f64; 3],
    pub inverse_spacing: [f64; 3],
}

impl Grid {
    pub fn new(shape: Shape, halo: Halo, lower: [f64; 3], upper: [f64; 3]) -> Self {
        let length = |axis: usize| if axis < shape.dims { upper[axis] - lower[axis] } else { 1.0 };
        let spacing = [0, 1, 2].map(|axis| length(axis) / shape.cells[axis] as f64);
        Self { shape, halo, lower, upper, spacing, inverse_spacing: spacing.map(f64::recip) }
    }

    /// The lanes of a sweep over all faces that are faces normal to `axis`, and not mere corners.
    #[inline(always)]
    pub fn has_face<S: Simd>(&self, at: At<S>, axis: usize) -> Mask<S> {
        let extent = |other: usize| self.shape.cells[other] as isize + isize::from(other == axis);
        at.below(0, extent(0)) & at.below(1, extent(1)) & at.below(2, extent(2))
    }

    /// The shortest cell size, among the axes that have more than one cell if there are any.
    pub fn finest_spacing(&self) -> f64 {
        let divided = (0..3).filter(|&axis| self.shape.cells[axis] > 1);
        divided.map(|axis| self.spacing[axis]).reduce(f64::min).unwrap_or(self.spacing[0])
    }

    pub fn cell_volume(&self) -> f64 {
        self.spacing.iter().product()
    }
}
