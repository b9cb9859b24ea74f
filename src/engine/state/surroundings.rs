//! The components of [`super::State::surroundings`]: the fluid beyond each boundary face.
//!
//! They start as the fluid behind the face. An open face keeps them. On an outlet that lets sound out the
//! velocities are running means, and on such an inflow the pressure is.

use super::layout::{Extra, Extras, Layout, scalar, vector};
use crate::grid::{Allocator, OutOfMemory, Sheet};
use crate::setup::{Method, Setup};

pub const LAYOUT: Layout = Layout(&[
    scalar("alpha1"),
    scalar("rho1_T"),
    scalar("rho2_T"),
    scalar("T"),
    scalar("p"),
    vector("v"),
    vector("w").only_with(Extra::Slip),
    scalar("own_p").only_with(Extra::Real),
    scalar("T1").only_with(Extra::Real),
    scalar("T2").only_with(Extra::Real),
]);

/// Where the point of real fluids starts.
pub fn point(setup: &Setup) -> usize {
    scalars(setup) - 3
}

/// Where the scalars start, per mass.
pub fn scalars(setup: &Setup) -> usize {
    LAYOUT.count(setup.grid.shape.dims, Extras::of(&setup.model))
}

pub const ALPHA: usize = LAYOUT.place("alpha1").fixed();
pub const RHO_T: usize = LAYOUT.place("rho1_T").fixed();
pub const T: usize = LAYOUT.place("T").fixed();
/// On the face itself.
pub const P: usize = LAYOUT.place("p").fixed();
pub const V: usize = LAYOUT.place("v").fixed();

#[inline(always)]
pub const fn w(dims: usize) -> usize {
    const { LAYOUT.place("w") }.at(dims)
}

/// One sheet for each of `Grid::bounded_sides`, if the method reads them.
pub fn allocate(allocator: &mut Allocator, setup: &Setup) -> Result<Vec<Sheet>, OutOfMemory> {
    let grid = &setup.grid;
    let sides = grid.bounded_sides().filter(|_| setup.settings.method == Method::RsImex);
    sides.map(|side| Sheet::new(allocator, grid, side, scalars(setup) + setup.scalars.len())).collect()
}
