//! How kernels read and write fields, a pack at a time.

use super::field::Strides;
use super::{At, Stream};
use crate::simd::{Pack, Precision, Simd, Vector};
use std::ops::{Index, IndexMut};

/// Strides, with the bounds that keep every access inside a buffer.
///
/// One bound covers all the components of a place. A check for each load would slow both the kernels and their
/// compilation.
#[derive(Clone, Copy)]
pub(super) struct Placed {
    strides: Strides,
    /// From component 0 to the last one.
    last_offset: usize,
    /// Component 0 must end here or before, for the last one to end inside the buffer.
    end: usize,
}

impl Placed {
    #[inline(always)]
    pub fn new(strides: Strides, length: usize) -> Self {
        let last_offset = strides.components.saturating_sub(1) * strides.component as usize;
        Self { strides, last_offset, end: length.saturating_sub(last_offset) }
    }

    #[inline(always)]
    pub fn components(&self) -> usize {
        self.strides.components
    }

    /// Where a pack starts. All of it lies inside the buffer.
    ///
    /// A place that lies outside is a fault of the kernel. It is moved inside, for the whole pass over its row, which
    /// costs nothing within that loop.
    #[inline]
    fn start(&self, component: usize, (i, row): (isize, isize), [done, last]: [usize; 2], lanes: usize) -> usize {
        let Some(highest) = self.end.checked_sub(last + lanes) else { outside_the_field() };
        let (first, offset) =
            (self.strides.position(0, i - done as isize, row), component * self.strides.component as usize);
        debug_assert!(first <= highest && offset <= self.last_offset);
        first.min(highest) + offset.min(self.last_offset) + done
    }
}

#[cold]
fn outside_the_field() -> ! {
    panic!("a kernel reached outside its field")
}

/// # Safety
/// `placed` must have been made for the length of `data`.
#[inline(always)]
pub(super) unsafe fn load<S: Simd, T: Precision, U: Precision>(
    data: &[T],
    placed: &Placed,
    component: usize,
    at: At<S, U>,
) -> Pack<S, U> {
    let start = placed.start(component, (at.index[0], at.row), at.progress, Pack::<S, U>::LANES);
    // SAFETY: `start` has checked the range against the length of `data`.
    Pack::read(at.simd, unsafe { std::slice::from_raw_parts(data.as_ptr().add(start), Pack::<S, U>::LANES) })
}

/// # Safety
/// As for [`load`].
#[inline(always)]
pub(super) unsafe fn store<S: Simd, T: Precision, U: Precision>(
    data: &mut [T],
    placed: &Placed,
    component: usize,
    at: At<S, U>,
    value: Pack<S, U>,
) {
    let start = placed.start(component, (at.index[0], at.row), at.progress, Pack::<S, U>::LANES);
    // SAFETY: `start` has checked the range against the length of `data`.
    value.write(unsafe { std::slice::from_raw_parts_mut(data.as_mut_ptr().add(start), Pack::<S, U>::LANES) });
}

pub trait Read {
    fn components(&self) -> usize;

    /// One component, converted to the precision of the sweep.
    fn get<S: Simd, U: Precision>(&self, component: usize, at: At<S, U>) -> Pack<S, U>;

    /// The `N` components from `first` on.
    #[inline(always)]
    fn get_all<S: Simd, U: Precision, const N: usize>(&self, first: usize, at: At<S, U>) -> [Pack<S, U>; N] {
        let mut values = [self.get(first, at); N];
        let mut n = 1;
        while n < N {
            values[n] = self.get(first + n, at);
            n += 1;
        }
        values
    }

    #[inline(always)]
    fn vector<S: Simd, const D: usize>(&self, first: usize, at: At<S>) -> Vector<S, D> {
        Vector(self.get_all(first, at))
    }

    /// A vector with `dims` components, for code that is compiled once for all grids. The rest are zero.
    #[inline(always)]
    fn vector_in_space<S: Simd>(&self, first: usize, at: At<S>, dims: usize) -> Vector<S, 3> {
        Vector([
            if dims > 0 { self.get(first, at) } else { at.zero() },
            if dims > 1 { self.get(first + 1, at) } else { at.zero() },
            if dims > 2 { self.get(first + 2, at) } else { at.zero() },
        ])
    }
}

pub trait Write {
    fn set<S: Simd, U: Precision>(&mut self, component: usize, at: At<S, U>, value: Pack<S, U>);

    #[inline(always)]
    fn set_all<S: Simd, U: Precision, const N: usize>(&mut self, first: usize, at: At<S, U>, values: [Pack<S, U>; N]) {
        let mut n = 0;
        while n < N {
            self.set(first + n, at, values[n]);
            n += 1;
        }
    }

    /// The counterpart of [`Read::vector_in_space`].
    #[inline(always)]
    fn set_in_space<S: Simd>(&mut self, first: usize, at: At<S>, dims: usize, vector: Vector<S, 3>) {
        for axis in 0..3 {
            if axis < dims {
                self.set(first + axis, at, vector[axis]);
            }
        }
    }
}

/// Read access. It is `Copy` so that a kernel keeps it in registers.
#[derive(Clone, Copy)]
pub struct View<'a, T: Precision = f64> {
    data: &'a [T],
    placed: Placed,
}

impl<'a, T: Precision> View<'a, T> {
    #[inline(always)]
    pub(super) fn new(data: &'a [T], strides: Strides) -> Self {
        Self { data, placed: Placed::new(strides, data.len()) }
    }

    /// All of it, for [`super::Sweeper::reading`].
    pub fn stream(&self) -> Stream {
        self.placed.strides.stream(self.data)
    }
}

impl<T: Precision> Read for View<'_, T> {
    #[inline(always)]
    fn components(&self) -> usize {
        self.placed.components()
    }

    #[inline(always)]
    fn get<S: Simd, U: Precision>(&self, component: usize, at: At<S, U>) -> Pack<S, U> {
        // SAFETY: `new` made `placed` for the length of `data`.
        unsafe { load(self.data, &self.placed, component, at) }
    }
}

impl View<'_> {
    /// One value. The index may lie among the ghosts.
    #[inline]
    pub fn at(&self, component: usize, [i, j, k]: [isize; 3]) -> f64 {
        let strides = &self.placed.strides;
        self.data[strides.position(component, i, strides.first_row + j + k * strides.rows_per_plane)]
    }

    /// `N` values along x, from that index on.
    #[inline(always)]
    pub fn run<const N: usize>(&self, component: usize, [i, j, k]: [isize; 3]) -> &[f64] {
        let strides = &self.placed.strides;
        &self.data[strides.position(component, i, strides.first_row + j + k * strides.rows_per_plane)..][..N]
    }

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

    /// With the [`super::Geometry::slope_weights`] of that `axis`.
    #[inline(always)]
    pub fn slope<S: Simd>(&self, component: usize, at: At<S>, axis: usize, [low, high]: [Pack<S>; 2]) -> Pack<S> {
        low * self.jump(component, at, axis) + high * self.jump(component, at.shift(axis, 1), axis)
    }

    /// The cell above the face `at`, less the cell below.
    #[inline(always)]
    pub fn jump<S: Simd>(&self, component: usize, at: At<S>, axis: usize) -> Pack<S> {
        let (below, above) = self.across(component, at, axis);
        above - below
    }
}

/// Write access to a range of rows.
pub struct Rows<'a, T: Precision = f64> {
    data: &'a mut [T],
    placed: Placed,
}

impl<T: Precision> Read for Rows<'_, T> {
    #[inline(always)]
    fn components(&self) -> usize {
        self.placed.components()
    }

    #[inline(always)]
    fn get<S: Simd, U: Precision>(&self, component: usize, at: At<S, U>) -> Pack<S, U> {
        // SAFETY: `new` made `placed` for the length of `data`.
        unsafe { load(self.data, &self.placed, component, at) }
    }
}

impl<T: Precision> Write for Rows<'_, T> {
    /// Lanes beyond the sweep's region, ghost cells among them, become zero.
    #[inline(always)]
    fn set<S: Simd, U: Precision>(&mut self, component: usize, at: At<S, U>, value: Pack<S, U>) {
        // SAFETY: `new` made `placed` for the length of `data`.
        unsafe { store(self.data, &self.placed, component, at, value.only(at.inside)) }
    }
}

impl<'a, T: Precision> Rows<'a, T> {
    #[inline(always)]
    pub(super) fn new(data: &'a mut [T], strides: Strides) -> Self {
        Self { placed: Placed::new(strides, data.len()), data }
    }

    /// The same rows by value, which lets a kernel keep them in registers.
    #[inline(always)]
    pub fn reborrow(&mut self) -> Rows<'_, T> {
        Rows { data: self.data, placed: self.placed }
    }

    /// The first cell of `at`.
    #[inline]
    pub fn entry<S: Simd>(&mut self, at: At<S>) -> Entry<'_, T> {
        let strides = &self.placed.strides;
        Entry { data: &mut self.data[strides.position(0, at.index[0], at.row)..], pitch: strides.component as usize }
    }

    /// For a kernel that writes only the first `components`.
    pub fn only(self, components: usize) -> Self {
        Self::new(self.data, Strides { components, ..self.placed.strides })
    }

    pub(super) fn stream(&self) -> Stream {
        self.placed.strides.stream(self.data)
    }

    /// Fills one ghost at each end of the row `at` from its other end. It must not be the first row.
    #[inline(always)]
    pub fn wrap_row<S: Simd, U: Precision>(&mut self, at: At<S, U>, length: usize) {
        for component in 0..self.placed.strides.components {
            let start = self.placed.strides.position(component, 0, at.row);
            (self.data[start - 1], self.data[start + length]) = (self.data[start + length - 1], self.data[start]);
        }
    }

    /// The rows before `row`, and the rest.
    pub(super) fn split(self, row: isize) -> (Self, Self) {
        let strides = self.placed.strides;
        let middle = strides.position(0, 0, row);
        let (low, high) = self.data.split_at_mut(middle);
        (Self::new(low, strides), Self::new(high, Strides { origin: strides.origin - middle as isize, ..strides }))
    }
}

/// The components of one cell, for work that is not vectorised.
pub struct Entry<'a, T = f64> {
    data: &'a mut [T],
    pitch: usize,
}

impl<T> Index<usize> for Entry<'_, T> {
    type Output = T;
    #[inline]
    fn index(&self, component: usize) -> &T {
        &self.data[component * self.pitch]
    }
}

impl<T> IndexMut<usize> for Entry<'_, T> {
    #[inline]
    fn index_mut(&mut self, component: usize) -> &mut T {
        &mut self.data[component * self.pitch]
    }
}
