//! The components of [`super::State::q`].

use crate::grid::{Allocator, At, Field, OutOfMemory, Read, Record, Rows, Shape, Write};
use crate::model::Conserved;
use crate::simd::{Simd, Vector};

pub const ALPHA: usize = 0;
pub const MASSES: usize = 1;
pub const ENERGY: usize = 3;
pub const MOMENTUM: usize = 4;

pub const fn w(dims: usize) -> usize {
    MOMENTUM + dims
}

/// The components that kernels read.
pub const fn used(dims: usize, slip: bool) -> usize {
    w(dims) + if slip { dims } else { 0 }
}

pub fn allocate(allocator: &mut Allocator, shape: Shape) -> Result<Field, OutOfMemory> {
    Field::new(allocator, shape, used(shape.dims, true))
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

/// Writes w even without slip, since hosts read it.
#[inline(always)]
pub fn store<S: Simd, const D: usize, const SLIP: bool>(q: &mut Rows, at: At<S>, state: Conserved<S, D, SLIP>) {
    state.store(q, 0, at);
    if !SLIP {
        q.set_all(w(D), at, state.w.0);
    }
}

/// As [`load`], for code that is compiled once for all grids. Absent axes read as zero.
#[inline(always)]
pub fn load_in_space<S: Simd>(q: &impl Read, at: At<S>, dims: usize) -> Conserved<S, 3, true> {
    let [alpha, m1, m2, energy] = q.get_all(ALPHA, at);
    let (momentum, w) = (q.vector_in_space(MOMENTUM, at, dims), q.vector_in_space(w(dims), at, dims));
    Conserved { alpha, masses: [m1, m2], energy, momentum, w }
}

#[inline(always)]
pub fn store_in_space<S: Simd>(q: &mut Rows, at: At<S>, dims: usize, state: Conserved<S, 3, true>) {
    q.set_all(ALPHA, at, [state.alpha, state.masses[0], state.masses[1], state.energy]);
    q.set_in_space(MOMENTUM, at, dims, state.momentum);
    q.set_in_space(w(dims), at, dims, state.w);
}
