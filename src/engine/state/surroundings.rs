//! The components of [`super::State::surroundings`]: the fluid beyond each boundary face.
//!
//! They start as the fluid behind the face. An open face keeps them. On an outlet that lets sound out the
//! velocities are running means, and on such an inflow the pressure is.

use crate::grid::{Allocator, OutOfMemory, Sheet};
use crate::setup::{Method, Setup};

pub const ALPHA: usize = 0;
pub const RHO_T: usize = 1;
pub const T: usize = 3;
/// On the face itself.
pub const P: usize = 4;
pub const V: usize = 5;

pub const fn w(dims: usize) -> usize {
    V + dims
}

/// The names of the components before [`V`].
pub const SCALARS: [&str; V] = ["alpha1", "rho1_T", "rho2_T", "T", "p"];

/// One sheet for each of `Grid::bounded_sides`, if the method reads them.
pub fn allocate(allocator: &mut Allocator, setup: &Setup) -> Result<Vec<Sheet>, OutOfMemory> {
    let (grid, dims) = (&setup.grid, setup.grid.shape.dims);
    let sides = grid.bounded_sides().filter(|_| setup.settings.method == Method::RsImex);
    sides.map(|side| Sheet::new(allocator, grid, side, w(dims) + dims)).collect()
}
