//! Storage for several components on every cell or face.
//!
//! Each row along x is stored once per component, as `[row][component][x]`. Kernels load whole
//! packs of one component, and a range of rows is one slice that a thread can own.

use super::{Allocator, GHOSTS, OutOfMemory, Rows, Shape, Stream, View};
use crate::simd::Precision;

pub(super) const CACHE_LINE: usize = 64;
/// The most values that one load or store covers.
const WIDEST_PACK: usize = 16;
/// What a buffer holds beyond its rows.
const SLACK: usize = 8 * WIDEST_PACK;

/// Where a value lies in a buffer.
#[derive(Clone, Copy, Debug)]
pub(super) struct Strides {
    /// Position of component 0 of cell 0 of row 0.
    pub origin: isize,
    pub component: isize,
    pub row: isize,
    pub components: usize,
    /// The row of cell 0.
    pub first_row: isize,
    pub rows_per_plane: isize,
}

impl Strides {
    pub fn stream<T>(&self, data: &[T]) -> Stream {
        let start = data.as_ptr().wrapping_offset(self.origin + self.first_row * self.row).addr();
        let strides = [self.component, self.row, self.row * self.rows_per_plane].map(|n| n * size_of::<T>() as isize);
        Stream { start, strides, components: self.components, planes: &[0], is_on_faces: false, factors: [1; 3] }
    }

    #[inline(always)]
    fn row_of(&self, j: isize, k: isize) -> isize {
        self.first_row + j + k * self.rows_per_plane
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

/// A cache line into the aligned part of a buffer.
fn origin<T>(data: &[T]) -> isize {
    ((data.as_ptr().addr().wrapping_neg() % CACHE_LINE + CACHE_LINE) / size_of::<T>()) as isize
}

impl<T: Precision> Field<T> {
    pub fn new(allocator: &mut Allocator, shape: Shape, components: usize) -> Result<Self, OutOfMemory> {
        let line = CACHE_LINE / size_of::<T>();
        // The low ghosts of a row lie in the padding at the end of the one before. A sweep may
        // zero that padding, which does no harm: writing a field outdates its ghosts anyway.
        let pitch = (shape.cells[0] + 2 * GHOSTS).next_multiple_of(line);
        let data = allocator.zeroed::<T>(&[pitch, components, shape.padded(1), shape.padded(2)], SLACK)?;
        let strides = Strides {
            origin: origin(&data),
            component: pitch as isize,
            row: (pitch * components) as isize,
            components,
            first_row: shape.row(0, 0),
            rows_per_plane: shape.padded(1) as isize,
        };
        Ok(Self { data, strides, shape, components })
    }

    #[inline(always)]
    pub fn view(&self) -> View<'_, T> {
        View::new(&self.data, self.strides)
    }

    /// The whole field, as the output of a sweep.
    #[inline]
    pub fn rows(&mut self) -> Rows<'_, T> {
        Rows::new(&mut self.data, self.strides)
    }

    /// All of it, for [`super::Sweeper::reading`].
    pub fn stream(&self) -> Stream {
        self.strides.stream(&self.data)
    }

    pub fn shape(&self) -> Shape {
        self.shape
    }

    pub fn components(&self) -> usize {
        self.components
    }

    #[inline]
    fn start(&self, component: usize, j: usize, k: usize) -> usize {
        self.strides.position(component, 0, self.strides.row_of(j as isize, k as isize))
    }

    /// The first `length` values of a row.
    #[inline]
    pub fn line(&self, component: usize, (j, k): (usize, usize), length: usize) -> &[T] {
        &self.data[self.start(component, j, k)..][..length]
    }

    #[inline]
    pub fn line_mut(&mut self, component: usize, (j, k): (usize, usize), length: usize) -> &mut [T] {
        let start = self.start(component, j, k);
        &mut self.data[start..][..length]
    }

    #[inline]
    pub fn value(&self, component: usize, [i, j, k]: [usize; 3]) -> T {
        self.data[self.start(component, j, k) + i]
    }

    #[inline]
    pub fn value_mut(&mut self, component: usize, [i, j, k]: [usize; 3]) -> &mut T {
        let start = self.start(component, j, k);
        &mut self.data[start + i]
    }

    /// As [`Self::value`], for an index that may lie among the ghosts.
    #[inline]
    pub fn at(&self, component: usize, [i, j, k]: [isize; 3]) -> T {
        self.data[self.strides.position(component, i, self.strides.row_of(j, k))]
    }

    #[inline]
    pub fn at_mut(&mut self, component: usize, [i, j, k]: [isize; 3]) -> &mut T {
        &mut self.data[self.strides.position(component, i, self.strides.row_of(j, k))]
    }

    /// Copies all components of one cell from a field of the same shape and components.
    pub fn copy_cell(&mut self, other: &Self, cell: [isize; 3]) {
        (0..self.components).for_each(|component| *self.at_mut(component, cell) = other.at(component, cell));
    }

    /// Each row of a component with its ghosts, and the index that it starts at. Rows of ghosts are among them.
    pub fn padded_lines(&self, component: usize) -> impl Iterator<Item = ([isize; 3], &[T])> {
        let [along, rows, planes] = [0, 1, 2].map(|axis| {
            let ghosts = (self.shape.padded(axis) - self.shape.cells[axis]) as isize / 2;
            -ghosts..self.shape.cells[axis] as isize + ghosts
        });
        planes.flat_map(move |k| rows.clone().map(move |j| (j, k))).map(move |(j, k)| {
            let start = self.strides.position(component, along.start, self.strides.row_of(j, k));
            ([along.start, j, k], &self.data[start..][..along.len()])
        })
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

    /// The same for a field that may have fewer components. The rest become zero.
    pub fn copy_leading(&mut self, other: &Self) {
        if self.components == other.components {
            return self.copy_from(other);
        }
        self.data.fill(bytemuck::Zeroable::zeroed());
        for (component, row) in
            self.shape.interior().rows().flat_map(|row| (0..other.components).map(move |n| (n, row)))
        {
            self.line_mut(component, row, other.shape.cells[0]).copy_from_slice(other.line(
                component,
                row,
                other.shape.cells[0],
            ));
        }
    }

    pub fn fill(&mut self, value: T) {
        let length = self.strides.row as usize * self.shape.padded(1) * self.shape.padded(2);
        self.data[..length + SLACK].fill(value);
    }

    /// For `fields` that are never needed at the same time: the `user` gets the largest of their buffers, with whatever
    /// that holds, and the others are left without any.
    pub fn hand_over(fields: &mut [Option<&mut Self>], user: usize) {
        if fields[user].is_some() {
            let buffers = fields.iter_mut().flatten().map(|field| std::mem::take(&mut field.data));
            if let (Some(largest), Some(user)) = (buffers.max_by_key(Vec::len), &mut fields[user]) {
                (user.strides.origin, user.data) = (origin(&largest), largest);
            }
        }
    }
}

/// One component of a field, or the first of a vector.
#[derive(Clone, Copy)]
pub struct Component<'a> {
    pub field: &'a Field,
    pub index: usize,
}
