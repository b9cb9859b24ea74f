//! The rates at which the sources change each cell. They lie as the conserved variables do.

use crate::grid::{Allocator, At, Component, Field, OutOfMemory, Read, Record, Rows, Stream};
use crate::model::Conserved;
use crate::setup::Setup;
use crate::simd::{Pack, Simd};
use crate::state::conserved::{self, MOMENTUM};

/// No source acts on α itself. In its place is the volume that the sources make at constant pressure.
const VOLUME: usize = conserved::ALPHA;

/// Read access to a field that [`super::Sources::evaluate`] has filled.
#[derive(Clone, Copy)]
pub struct Rates<'a> {
    field: &'a Field,
}

impl<'a> Rates<'a> {
    pub fn allocate(allocator: &mut Allocator, setup: &Setup) -> Result<Field, OutOfMemory> {
        conserved::allocate(allocator, setup)
    }

    pub fn new(field: &'a Field) -> Self {
        Self { field }
    }

    pub fn stream(rates: Option<Self>) -> Stream {
        rates.map(|rates| rates.field.stream()).unwrap_or_default()
    }

    #[inline(always)]
    pub(super) fn store<S: Simd>(rows: &mut Rows, at: At<S>, dims: usize, volume: Pack<S>, q: Conserved<S, 3, true>) {
        conserved::store_in_space(rows, at, dims, Conserved { alpha: volume, ..q });
    }

    #[inline(always)]
    pub fn volume<S: Simd>(&self, at: At<S>) -> Pack<S> {
        self.field.view().get(VOLUME, at)
    }

    /// The rate of q.
    #[inline(always)]
    pub fn of_state<S: Simd, const D: usize, const SLIP: bool>(&self, at: At<S>) -> Conserved<S, D, SLIP> {
        Conserved { alpha: at.zero(), ..Conserved::load(&self.field.view(), 0, at) }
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
