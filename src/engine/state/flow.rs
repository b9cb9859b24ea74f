//! The components of [`super::State::flow`]: vectors whose part along each axis lies on that axis's faces.

use super::layout::{Extra, Extras, Layout, vector};
use crate::grid::{Allocator, Field, OutOfMemory};
use crate::setup::Setup;

pub const LAYOUT: Layout = Layout(&[
    vector("face_v"),
    vector("face_J").only_with(Extra::Potential),
    vector("face_w").only_with(Extra::Potential),
    vector("face_drift").only_with(Extra::Drift),
]);

/// The volume flux: the face velocity times the face's `area`, which is 1 on an even grid.
pub const U: usize = LAYOUT.place("face_v").fixed();

/// The slip mass flux, times that area too.
#[inline(always)]
pub const fn j(dims: usize) -> usize {
    const { LAYOUT.place("face_J") }.at(dims)
}

#[inline(always)]
pub const fn w(dims: usize) -> usize {
    const { LAYOUT.place("face_w") }.at(dims)
}

/// With [`Extra::Drift`], w times the face's area takes the place of J. u is then α₁v₁ + α₂v₂.
#[inline(always)]
pub const fn drift(dims: usize) -> usize {
    j(dims)
}

/// The components of u and J, which are what transports.
pub const fn fluxes(dims: usize, slip: bool) -> std::ops::Range<usize> {
    U..if slip { w(dims) } else { j(dims) }
}

/// It has no components unless it `is_needed`.
pub fn allocate(allocator: &mut Allocator, setup: &Setup, is_needed: bool) -> Result<Field, OutOfMemory> {
    let (shape, extras) = (setup.grid.shape, Extras::of(&setup.model));
    Field::new(allocator, shape, if is_needed { LAYOUT.count(shape.dims, extras) } else { 0 })
}
