//! The rates at which the sources change each cell.

use crate::grid::{Allocator, At, Component, Field, OutOfMemory, Read, Rows, Shape, Stream, Write};
use crate::model::Conserved;
use crate::simd::{Pack, Simd, Vector};

/// The volume that the sources make at constant pressure.
const VOLUME: usize = 0;
const MASSES: usize = 1;
const ENERGY: usize = 3;
const MOMENTUM: usize = 4;

const fn w(dims: usize) -> usize {
    MOMENTUM + dims
}

/// Read access to a field that [`super::Sources::evaluate`] has filled.
#[derive(Clone, Copy)]
pub struct Rates<'a> {
    field: &'a Field,
}

impl<'a> Rates<'a> {
    pub fn allocate(allocator: &mut Allocator, shape: Shape) -> Result<Field, OutOfMemory> {
        Field::new(allocator, shape, w(shape.dims) + shape.dims)
    }

    pub fn new(field: &'a Field) -> Self {
        Self { field }
    }

    pub fn stream(rates: Option<Self>) -> Stream {
        rates.map(|rates| rates.field.stream()).unwrap_or_default()
    }

    #[inline(always)]
    pub(super) fn store<S: Simd>(rows: &mut Rows, at: At<S>, dims: usize, volume: Pack<S>, q: Conserved<S, 3, true>) {
        rows.set_all(VOLUME, at, [volume, q.masses[0], q.masses[1], q.energy]);
        rows.set_in_space(MOMENTUM, at, dims, q.momentum);
        rows.set_in_space(w(dims), at, dims, q.w);
    }

    #[inline(always)]
    pub fn volume<S: Simd>(&self, at: At<S>) -> Pack<S> {
        self.field.view().get(VOLUME, at)
    }

    /// The rate of q. No source acts on α itself.
    #[inline(always)]
    pub fn of_state<S: Simd, const D: usize, const SLIP: bool>(&self, at: At<S>) -> Conserved<S, D, SLIP> {
        Conserved {
            alpha: at.zero(),
            masses: self.field.view().get_all(MASSES, at),
            energy: self.field.view().get(ENERGY, at),
            momentum: self.field.view().vector(MOMENTUM, at),
            w: if SLIP { self.field.view().vector(w(D), at) } else { Vector::zero(at.simd) },
        }
    }

    /// The force per volume, as a vector.
    pub fn force(&self) -> Component<'a> {
        Component { field: self.field, index: MOMENTUM }
    }

    #[inline(always)]
    pub fn force_along<S: Simd>(&self, axis: usize, at: At<S>) -> Pack<S> {
        self.field.view().get(MOMENTUM + axis, at)
    }
}
