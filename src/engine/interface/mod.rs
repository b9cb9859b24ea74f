//! The sharp interface: one plane in each cell that holds both phases.
//!
//! Few cells do, so the work on them is not vectorised, and is compiled once for all instruction sets.

mod closed;
mod contact;
mod curvatures;
mod ends;
mod fractions;
mod heights;
mod normal;
mod plane;
mod strata;
mod surface;
#[cfg(test)]
mod tests;

pub use closed::{ClosedSurfaces, Tensed};
pub use contact::{Shore, Shores};
pub use curvatures::{Curvatures, FaceCurvatures};
pub use fractions::Fractions;
pub use plane::Plane;
pub use strata::pressure_excess;
pub use surface::Surface;

use crate::grid::{Allocator, Field, GHOSTS, OutOfMemory, Side};
use crate::setup::Setup;
use ends::Ends;

/// The cosine of the contact angle, for a cell and an end of it that is a side of the grid or a solid.
pub type Wetting<'a> = &'a (dyn Fn([isize; 3], Side) -> f64 + Sync);

/// How far the plane rules over a uniform mixture, from 0 to 1. At 0 the other components mean nothing.
const SHARPNESS: usize = 0;
const OFFSET: usize = 1;
const NORMAL: usize = 2;

/// The planes of a state. Only the entries of its mixed cells are valid.
pub struct Interface {
    planes: Field,
    ends: Ends,
}

impl Interface {
    /// None where the interface is diffuse.
    pub fn new(allocator: &mut Allocator, setup: &Setup) -> Result<Option<Self>, OutOfMemory> {
        let (grid, shape) = (&setup.grid, setup.grid.shape);
        let allocate = || {
            Ok(Self { planes: Field::new(allocator, shape, NORMAL + shape.dims)?, ends: Ends::new(allocator, grid)? })
        };
        setup.settings.is_sharp.then(allocate).transpose()
    }

    pub fn work_space(&mut self) -> &mut Field {
        &mut self.planes
    }

    pub fn cut(&mut self, fractions: Fractions) {
        match fractions.dims() {
            1 => self.cut_in::<1>(fractions),
            2 => self.cut_in::<2>(fractions),
            _ => self.cut_in::<3>(fractions),
        }
        fractions.geometry.grid.halo.wrap(&mut self.planes, GHOSTS);
        self.ends.find(&fractions, |cell, axis| if self.planes.at(NORMAL + axis, cell) > 0.0 { 1 } else { -1 });
    }

    fn cut_in<const D: usize>(&mut self, fractions: Fractions) {
        fractions.fill_mixed(&mut self.planes, |cell, entry| {
            let (plane, sharpness) = normal::fit::<D>(&fractions.block::<D>(cell));
            (entry[SHARPNESS], entry[OFFSET]) = (sharpness, plane.offset);
            (0..D).for_each(|axis| entry[NORMAL + axis] = plane.normal[axis]);
        });
    }

    /// The plane of a mixed cell and its sharpness, unless the cell is a uniform mixture.
    #[inline(always)]
    pub fn plane(&self, cell: [isize; 3]) -> Option<(Plane, f64)> {
        let (planes, dims) = (self.planes.view(), self.planes.shape().dims);
        let along = |axis: usize| if axis < dims { planes.at(NORMAL + axis, cell) } else { 0.0 };
        let (sharpness, normal) = (planes.at(SHARPNESS, cell), [along(0), along(1), along(2)]);
        (sharpness > 0.0).then(|| (Plane { normal, offset: planes.at(OFFSET, cell) }, sharpness))
    }
}

/// The index `cells` further along `axis`. Indexing by the axis would take it out of the registers.
#[inline(always)]
pub fn shifted([i, j, k]: [isize; 3], axis: usize, cells: isize) -> [isize; 3] {
    let along = |own: usize| if own == axis { cells } else { 0 };
    [i + along(0), j + along(1), k + along(2)]
}

#[inline]
pub fn dot(a: [f64; 3], b: [f64; 3]) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

#[inline]
fn unit(vector: [f64; 3]) -> [f64; 3] {
    let per_length = dot(vector, vector).sqrt().recip();
    [vector[0] * per_length, vector[1] * per_length, vector[2] * per_length]
}
