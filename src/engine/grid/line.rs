//! Scratch space as long as a row, in which the passes of a kernel hand records to each other.

use super::access::{Placed, load, store};
use super::{Allocator, At, Field, OutOfMemory, Read, Record, Shape, Write};
use crate::simd::{Pack, Precision, Simd};
use std::marker::PhantomData;
use std::sync::{Mutex, MutexGuard};

/// One line for each thread.
pub struct Scratch(Vec<Mutex<Field>>);

impl Scratch {
    pub fn new(
        allocator: &mut Allocator,
        shape: Shape,
        components: usize,
        threads: usize,
    ) -> Result<Self, OutOfMemory> {
        let line = |_| Field::new(allocator, Shape::new(&[shape.cells[0] + 1]), components).map(Mutex::new);
        (0..threads).map(line).collect::<Result<_, _>>().map(Self)
    }

    pub(super) fn borrow(&self) -> MutexGuard<'_, Field> {
        // Starting from the thread's own keeps a line in one core's cache.
        let lines = self.0.iter().cycle().skip(rayon::current_thread_index().unwrap_or(0) % self.0.len());
        lines.take(self.0.len()).find_map(|line| line.try_lock().ok()).expect("there is a line for each thread")
    }
}

/// The place of one kind of record in a line.
#[derive(Clone, Copy)]
pub struct Slot<S, R> {
    first: usize,
    record: PhantomData<(S, R)>,
}

impl<S: Simd, R: Record<S>> Slot<S, R> {
    pub const fn at(first: usize) -> Self {
        Self { first, record: PhantomData }
    }

    /// The first component that is free again.
    pub const fn end(self) -> usize {
        self.first + R::COMPONENTS
    }
}

/// Components along x. Every row of the grid finds the same values here.
pub struct Line<'a> {
    values: &'a mut [f64],
    placed: Placed,
}

impl<'a> Line<'a> {
    #[inline(always)]
    pub(super) fn new(field: &'a mut Field) -> Self {
        Self { placed: Placed::new(field.strides, field.data.len()), values: &mut field.data }
    }

    /// The same line by value, which lets a function that is not inlined keep it in registers.
    #[inline(always)]
    pub fn reborrow(&mut self) -> Line<'_> {
        Line { values: self.values, placed: self.placed }
    }

    #[inline(always)]
    pub fn take<S: Simd, R: Record<S>>(&self, slot: Slot<S, R>, at: At<S>) -> R {
        R::load(self, slot.first, at)
    }

    #[inline(always)]
    pub fn put<S: Simd, R: Record<S>>(&mut self, slot: Slot<S, R>, at: At<S>, record: R) {
        record.store(self, slot.first, at);
    }
}

impl Read for Line<'_> {
    #[inline(always)]
    fn components(&self) -> usize {
        self.placed.components()
    }

    #[inline(always)]
    fn get<S: Simd, U: Precision>(&self, component: usize, at: At<S, U>) -> Pack<S, U> {
        // SAFETY: `placed` was made for the length of `values`.
        unsafe { load(self.values, &self.placed, component, at.in_first_row()) }
    }
}

impl Write for Line<'_> {
    /// Stores every lane, also those beyond the region.
    #[inline(always)]
    fn set<S: Simd, U: Precision>(&mut self, component: usize, at: At<S, U>, value: Pack<S, U>) {
        // SAFETY: `placed` was made for the length of `values`.
        unsafe { store(self.values, &self.placed, component, at.in_first_row(), value) }
    }
}
