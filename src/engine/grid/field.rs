//! Storage for several components on every cell or face.
//!
//! Each row along x is stored once per component, as `[row][component][x]`. Kernels load whole
//! packs of one component, and a range of rows is one slice that a thread can own.

use super::{Allocator, At, GHOSTS, OutOfMemory, Shape};
use crate::simd::{Pack, Precision, Simd, Vector};
use std::ops::Range;

const CACHE_LINE: usize = 64;
/// The most values that one load or store covers.
const WIDEST_PACK: usize = 16;
const PREFETCH_ROWS: isize = 3;

/// Where a value lies in a buffer.
#[derive(Clone, Copy, Debug)]
pub(super) struct Strides {
    /// Position of component 0 of cell 0 of row 0.
    pub origin: isize,
    pub component: isize,
    pub row: isize,
    pub components: usize,
}

impl Strides {
    #[inline(always)]
    fn prefetch<S: Simd, T, U: Precision>(&self, data: &[T], at: At<S, U>, components: Range<usize>) {
        let row = at.shift(1, PREFETCH_ROWS).row;
        for component in components {
            crate::simd::prefetch(data.as_ptr().wrapping_add(self.position(component, at.index[0], row)));
        }
    }

    #[inline(always)]
    pub fn position(&self, component: usize, i: isize, row: isize) -> usize {
        (self.origin + row * self.row + component as isize * self.component + i) as usize
    }
}

pub struct Field<T: Precision = f64> {
    pub(super) data: Vec<T>,
    pub(super) strides: Strides,
    pub(super) shape: Shape,
    pub(super) components: usize,
}

impl<T: Precision> Field<T> {
    pub fn new(allocator: &mut Allocator, shape: Shape, components: usize) -> Result<Self, OutOfMemory> {
        let line = CACHE_LINE / size_of::<T>();
        // The low ghosts of a row lie in the padding at the end of the one before. A sweep may
        // zero that padding, which does no harm: writing a field outdates its ghosts anyway.
        let pitch = (shape.cells[0] + 2 * GHOSTS).next_multiple_of(line);
        let data = allocator.zeroed::<T>(&[pitch, components, shape.padded(1), shape.padded(2)], 8 * WIDEST_PACK)?;
        let aligned = data.as_ptr().addr().wrapping_neg() % CACHE_LINE / size_of::<T>();
        let strides = Strides {
            origin: (aligned + line) as isize,
            component: pitch as isize,
            row: (pitch * components) as isize,
            components,
        };
        Ok(Self { data, strides, shape, components })
    }

    #[inline(always)]
    pub fn view(&self) -> View<'_, T> {
        View {
            data: &self.data,
            last_start: self.data.len().checked_sub(WIDEST_PACK).expect("fields are padded"),
            strides: self.strides,
        }
    }

    /// The whole field, as the output of a sweep.
    pub fn rows(&mut self) -> Rows<'_, T> {
        Rows { data: &mut self.data, strides: self.strides }
    }

    pub fn shape(&self) -> Shape {
        self.shape
    }

    pub fn components(&self) -> usize {
        self.components
    }

    fn start(&self, component: usize, j: usize, k: usize) -> usize {
        self.strides.position(component, 0, self.shape.row(j as isize, k as isize))
    }

    /// The first `length` values of a row.
    pub fn line(&self, component: usize, (j, k): (usize, usize), length: usize) -> &[T] {
        &self.data[self.start(component, j, k)..][..length]
    }

    pub fn line_mut(&mut self, component: usize, (j, k): (usize, usize), length: usize) -> &mut [T] {
        let start = self.start(component, j, k);
        &mut self.data[start..][..length]
    }

    pub fn value(&self, component: usize, [i, j, k]: [usize; 3]) -> T {
        self.data[self.start(component, j, k) + i]
    }

    pub fn value_mut(&mut self, component: usize, [i, j, k]: [usize; 3]) -> &mut T {
        let start = self.start(component, j, k);
        &mut self.data[start + i]
    }

    /// As [`Self::value`], for an index that may lie among the ghosts.
    pub fn at(&self, component: usize, [i, j, k]: [isize; 3]) -> T {
        self.data[self.strides.position(component, i, self.shape.row(j, k))]
    }

    pub fn at_mut(&mut self, component: usize, [i, j, k]: [isize; 3]) -> &mut T {
        &mut self.data[self.strides.position(component, i, self.shape.row(j, k))]
    }

    pub fn duplicate(&self, allocator: &mut Allocator) -> Result<Self, OutOfMemory> {
        let mut copy = Self::new(allocator, self.shape, self.components)?;
        copy.copy_from(self);
        Ok(copy)
    }

    /// Copies a field of the same shape and components, ghosts included.
    pub fn copy_from(&mut self, other: &Self) {
        let length = self.strides.row as usize * self.shape.padded(1) * self.shape.padded(2);
        let first = |field: &Self| field.strides.position(0, -(GHOSTS as isize), 0);
        let start = first(self);
        self.data[start..][..length].copy_from_slice(&other.data[first(other)..][..length]);
    }

    pub fn fill(&mut self, value: T) {
        self.data.fill(value);
    }
}

/// Read access for kernels. It is `Copy` so that a kernel keeps it in registers.
#[derive(Clone, Copy)]
pub struct View<'a, T: Precision = f64> {
    data: &'a [T],
    last_start: usize,
    strides: Strides,
}

/// Loading packs, from a [`View`] or from the [`Rows`] that a kernel is writing.
pub trait Read {
    /// One component, converted to the precision of the sweep.
    fn get<S: Simd, U: Precision>(&self, component: usize, at: At<S, U>) -> Pack<S, U>;

    /// The `N` components from `first` on.
    #[inline(always)]
    fn get_all<S: Simd, U: Precision, const N: usize>(&self, first: usize, at: At<S, U>) -> [Pack<S, U>; N] {
        let mut values = [at.zero(); N];
        for n in 0..N {
            values[n] = self.get(first + n, at);
        }
        values
    }

    #[inline(always)]
    fn vector<S: Simd, const D: usize>(&self, first: usize, at: At<S>) -> Vector<S, D> {
        Vector(self.get_all(first, at))
    }
}

impl<T: Precision> Read for View<'_, T> {
    #[inline(always)]
    fn get<S: Simd, U: Precision>(&self, component: usize, at: At<S, U>) -> Pack<S, U> {
        const { assert!(Pack::<S, U>::LANES <= WIDEST_PACK) };
        let start = self.strides.position(component, at.index[0], at.row);
        if start > self.last_start {
            outside_the_field();
        }
        // SAFETY: `last_start + WIDEST_PACK` is the length of `data`, and both bounds were just
        // checked. One comparison in place of slicing's two matters in the innermost loops.
        Pack::read(at.simd, unsafe { self.data.get_unchecked(start..start + Pack::<S, U>::LANES) })
    }
}

impl<T: Precision> View<'_, T> {
    /// Starts loading `components` a few rows ahead of `at`; in 3D, those of the given `planes` around it.
    /// A kernel walks more rows at once, and shorter ones, than the processor can foresee.
    #[inline(always)]
    pub fn prefetch<S: Simd, U: Precision>(
        &self,
        dims: usize,
        at: At<S, U>,
        components: Range<usize>,
        planes: &[isize],
    ) {
        if dims >= 2 {
            for &plane in planes {
                self.strides.prefetch(self.data, at.shift(2, plane * (dims as isize - 2)), components.clone());
            }
        }
    }

    /// The same for `count` vectors on the faces of the cells `at`.
    #[inline(always)]
    pub fn prefetch_faces<S: Simd, U: Precision>(&self, dims: usize, at: At<S, U>, count: usize) {
        for vector in 0..count {
            self.prefetch(dims, at, dims * vector..dims * vector + dims - 1, &[0]);
            self.prefetch(dims, at, dims * vector + dims - 1..dims * vector + dims, &[1]);
        }
    }
}

impl View<'_> {
    /// The cells below and above the face `at`.
    #[inline(always)]
    pub fn across<S: Simd>(&self, component: usize, at: At<S>, axis: usize) -> (Pack<S>, Pack<S>) {
        (self.get(component, at.shift(axis, -1)), self.get(component, at))
    }

    /// The mean of the two cells of the face `at`.
    #[inline(always)]
    pub fn face_mean<S: Simd>(&self, component: usize, at: At<S>, axis: usize) -> Pack<S> {
        let (below, above) = self.across(component, at, axis);
        0.5 * (below + above)
    }

    /// The cell above the face `at`, less the cell below.
    #[inline(always)]
    pub fn jump<S: Simd>(&self, component: usize, at: At<S>, axis: usize) -> Pack<S> {
        let (below, above) = self.across(component, at, axis);
        above - below
    }

    /// The divergence of the face vector stored from `first` on.
    #[inline(always)]
    pub fn divergence<S: Simd, const D: usize>(&self, first: usize, at: At<S>, inverse_spacing: &[f64; 3]) -> Pack<S> {
        let mut sum = at.zero();
        for axis in 0..D {
            sum += self.jump(first + axis, at.shift(axis, 1), axis) * inverse_spacing[axis];
        }
        sum
    }
}

#[cold]
fn outside_the_field() -> ! {
    panic!("a kernel read outside its field")
}

/// Write access to a range of rows.
pub struct Rows<'a, T: Precision = f64> {
    data: &'a mut [T],
    strides: Strides,
}

impl<T: Precision> Read for Rows<'_, T> {
    #[inline(always)]
    fn get<S: Simd, U: Precision>(&self, component: usize, at: At<S, U>) -> Pack<S, U> {
        let start = self.strides.position(component, at.index[0], at.row);
        Pack::read(at.simd, &self.data[start..start + Pack::<S, U>::LANES])
    }
}

impl<T: Precision> Rows<'_, T> {
    /// As [`View::prefetch`], for the first `components` of this plane.
    #[inline(always)]
    pub fn prefetch<S: Simd, U: Precision>(&self, dims: usize, at: At<S, U>, components: usize) {
        if dims >= 2 {
            self.strides.prefetch(self.data, at, 0..components);
        }
    }

    /// Fills one ghost at each end of the row `at` from its other end. It must not be the first row.
    #[inline(always)]
    pub fn wrap_row<S: Simd, U: Precision>(&mut self, at: At<S, U>, length: usize, components: usize) {
        for component in 0..components {
            let start = self.strides.position(component, 0, at.row);
            (self.data[start - 1], self.data[start + length]) = (self.data[start + length - 1], self.data[start]);
        }
    }

    /// Stores one component. Lanes beyond the sweep's region, ghost cells among them, become zero.
    #[inline(always)]
    pub fn set<S: Simd, U: Precision>(&mut self, component: usize, at: At<S, U>, value: Pack<S, U>) {
        let start = self.strides.position(component, at.index[0], at.row);
        value.only(at.inside).write(&mut self.data[start..start + Pack::<S, U>::LANES]);
    }

    #[inline(always)]
    pub fn set_all<S: Simd, U: Precision, const N: usize>(
        &mut self,
        first: usize,
        at: At<S, U>,
        values: [Pack<S, U>; N],
    ) {
        for n in 0..N {
            self.set(first + n, at, values[n]);
        }
    }

    /// The rows before `row`, and the rest.
    pub(super) fn split(self, row: isize) -> (Self, Self) {
        let middle = self.strides.position(0, 0, row);
        let (low, high) = self.data.split_at_mut(middle);
        let rebased = Strides { origin: self.strides.origin - middle as isize, ..self.strides };
        (Self { data: low, strides: self.strides }, Self { data: high, strides: rebased })
    }
}
