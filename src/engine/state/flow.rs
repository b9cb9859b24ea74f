//! The components of [`super::State::flow`]: vectors whose part along each axis lies on that axis's faces.

use crate::grid::{Allocator, Field, OutOfMemory};
use crate::setup::Setup;

/// The volume flux: the face velocity times the face's `area`, which is 1 on an even grid.
pub const U: usize = 0;

/// The slip mass flux, times that area too. Only with slip, as is `w`.
pub const fn j(dims: usize) -> usize {
    dims
}

pub const fn w(dims: usize) -> usize {
    2 * dims
}

/// The components of u and J, which are what transports.
pub const fn fluxes(dims: usize, slip: bool) -> std::ops::Range<usize> {
    U..if slip { w(dims) } else { j(dims) }
}

pub fn allocate(allocator: &mut Allocator, setup: &Setup) -> Result<Field, OutOfMemory> {
    let shape = setup.grid.shape;
    Field::new(allocator, shape, if setup.model.has_slip() { 3 * shape.dims } else { shape.dims })
}
