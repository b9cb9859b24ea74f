//! One row of a sweep, and scratch space as long as a row.

use super::{Allocator, At, Field, OutOfMemory, Read, Region, Shape};
use crate::simd::{Pack, Precision, Simd};
use std::marker::PhantomData;
use std::ops::Range;
use std::sync::{Mutex, MutexGuard};

#[derive(Clone, Copy)]
pub struct Row<S: Simd, T: Precision = f64> {
    simd: S,
    region: Region,
    pub j: usize,
    k: usize,
    /// Whether the kernel was given row j − 1 just before, with the same line.
    pub follows: bool,
    precision: PhantomData<T>,
}

impl<S: Simd, T: Precision> Row<S, T> {
    #[inline(always)]
    pub fn at(self, i: usize) -> At<S, T> {
        At::new(self.simd, &self.region, [i as isize, self.j as isize, self.k as isize])
    }

    /// Calls `pass` on every pack.
    #[inline(always)]
    pub fn each(self, mut pass: impl FnMut(At<S, T>)) {
        let mut i = 0;
        while i < self.region.extent[0] {
            pass(self.at(i));
            i += Pack::<S, T>::LANES;
        }
    }

    /// The row `count` further down along y.
    #[inline(always)]
    pub fn before(self, count: usize) -> Self {
        Self { j: self.j - count, follows: false, ..self }
    }

    /// The same row with one more entry, as its faces normal to x have.
    #[inline(always)]
    pub fn with_last_face(mut self) -> Self {
        self.region.extent[0] += 1;
        self
    }
}

/// The rows that one thread sweeps in one go, numbered with y fastest.
pub struct Band<S: Simd, T: Precision> {
    pub numbers: Range<usize>,
    next: Row<S, T>,
}

impl<S: Simd, T: Precision> Band<S, T> {
    #[inline(always)]
    pub(super) fn new(simd: S, region: Region, numbers: Range<usize>) -> Self {
        let (j, k) = (numbers.start % region.extent[1], numbers.start / region.extent[1]);
        Self { numbers, next: Row { simd, region, j, k, follows: false, precision: PhantomData } }
    }
}

impl<S: Simd, T: Precision> Iterator for Band<S, T> {
    type Item = Row<S, T>;

    #[inline(always)]
    fn next(&mut self) -> Option<Row<S, T>> {
        self.numbers.next()?;
        let (row, next) = (self.next, &mut self.next);
        next.follows = row.j + 1 < row.region.extent[1];
        (next.j, next.k) = if next.follows { (row.j + 1, row.k) } else { (0, row.k + 1) };
        Some(row)
    }
}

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

/// Components along x. Every row of the grid finds the same values here.
pub struct Line<'a> {
    values: &'a mut [f64],
    pitch: usize,
}

impl<'a> Line<'a> {
    #[inline(always)]
    pub(super) fn new(field: &'a mut Field) -> Self {
        Self { pitch: field.strides.component as usize, values: &mut field.data[field.strides.origin as usize..] }
    }

    /// Stores every lane, also those beyond the region.
    #[inline(always)]
    pub fn set_all<S: Simd, const N: usize>(&mut self, first: usize, at: At<S>, values: [Pack<S>; N]) {
        for n in 0..N {
            let start = (first + n) * self.pitch + at.index[0] as usize;
            values[n].write(&mut self.values[start..start + Pack::<S>::LANES]);
        }
    }
}

impl Read for Line<'_> {
    #[inline(always)]
    fn get<S: Simd, U: Precision>(&self, component: usize, at: At<S, U>) -> Pack<S, U> {
        let start = component * self.pitch + at.index[0] as usize;
        Pack::read(at.simd, &self.values[start..start + Pack::<S, U>::LANES])
    }
}
