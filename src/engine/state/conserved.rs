//! The components of [`super::State::q`].

use super::layout::{Extra, Extras, Layout, scalar, vector};
use crate::grid::{Allocator, At, Field, OutOfMemory, Read, Record, Rows, Write};
use crate::model::Conserved;
use crate::setup::Setup;
use crate::simd::{Simd, Vector};

pub const LAYOUT: Layout = Layout(&[
    scalar("alpha1"),
    scalar("m1"),
    scalar("m2"),
    scalar("energy"),
    vector("momentum"),
    vector("w").only_with(Extra::Slip),
]);

pub const ALPHA: usize = LAYOUT.place("alpha1").fixed();
pub const MASSES: usize = LAYOUT.place("m1").fixed();
pub const ENERGY: usize = LAYOUT.place("energy").fixed();
pub const MOMENTUM: usize = LAYOUT.place("momentum").fixed();

#[inline(always)]
pub const fn w(dims: usize) -> usize {
    const { LAYOUT.place("w") }.at(dims)
}

/// The components that kernels read.
pub const fn used(dims: usize, slip: bool) -> usize {
    w(dims) + if slip { dims } else { 0 }
}

pub fn allocate(allocator: &mut Allocator, setup: &Setup) -> Result<Field, OutOfMemory> {
    LAYOUT.allocate(allocator, setup.grid.shape, Extras::of(&setup.model))
}

impl<S: Simd, const D: usize, const SLIP: bool> Record<S> for Conserved<S, D, SLIP> {
    const COMPONENTS: usize = used(D, SLIP);

    #[inline(always)]
    fn load(from: &impl Read, first: usize, at: At<S>) -> Self {
        Self {
            alpha: from.get(first + ALPHA, at),
            masses: from.get_all(first + MASSES, at),
            energy: from.get(first + ENERGY, at),
            momentum: from.vector(first + MOMENTUM, at),
            w: if SLIP { from.vector(first + w(D), at) } else { Vector::zero(at.simd) },
        }
    }

    #[inline(always)]
    fn store(self, to: &mut impl Write, first: usize, at: At<S>) {
        to.set_all(first + ALPHA, at, [self.alpha, self.masses[0], self.masses[1], self.energy]);
        to.set_all(first + MOMENTUM, at, self.momentum.0);
        if SLIP {
            to.set_all(first + w(D), at, self.w.0);
        }
    }
}

#[inline(always)]
pub fn load<S: Simd, const D: usize, const SLIP: bool>(q: &impl Read, at: At<S>) -> Conserved<S, D, SLIP> {
    Conserved::load(q, 0, at)
}

/// Without slip it clears a w that a host has given.
#[inline(always)]
pub fn store<S: Simd, const D: usize, const SLIP: bool>(q: &mut Rows, at: At<S>, state: Conserved<S, D, SLIP>) {
    state.store(q, 0, at);
    if !SLIP && q.components() > w(D) {
        q.set_all(w(D), at, state.w.0);
    }
}

#[inline(always)]
fn slip_axes(q: &impl Read, dims: usize) -> usize {
    if q.components() > w(dims) { dims } else { 0 }
}

/// As [`load`], for code that is compiled once for all grids. Absent axes, and an absent w, read as zero.
#[inline(always)]
pub fn load_in_space<S: Simd>(q: &impl Read, at: At<S>, dims: usize) -> Conserved<S, 3, true> {
    let [alpha, m1, m2, energy] = q.get_all(ALPHA, at);
    let (momentum, w) = (q.vector_in_space(MOMENTUM, at, dims), q.vector_in_space(w(dims), at, slip_axes(q, dims)));
    Conserved { alpha, masses: [m1, m2], energy, momentum, w }
}

#[inline(always)]
pub fn store_in_space<S: Simd>(q: &mut Rows, at: At<S>, dims: usize, state: Conserved<S, 3, true>) {
    q.set_all(ALPHA, at, [state.alpha, state.masses[0], state.masses[1], state.energy]);
    q.set_in_space(MOMENTUM, at, dims, state.momentum);
    q.set_in_space(w(dims), at, slip_axes(q, dims), state.w);
}
