//! Cell counts, and positions on the grid.

use crate::simd::{Mask, Pack, Precision, Simd};

/// Layers of ghost cells on each side; the reconstruction reads two.
pub const GHOSTS: usize = 2;

/// The number of cells along each axis. Axes beyond `dims` have one cell and no ghosts.
///
/// Storage is by rows along x. Rows are numbered with y fastest, ghost rows included.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shape {
    pub dims: usize,
    pub cells: [usize; 3],
}

/// A box of cells or faces that starts at the origin. Face `i` is the low face of cell `i`.
#[derive(Clone, Copy, Debug)]
pub struct Region {
    pub shape: Shape,
    pub extent: [usize; 3],
}

/// The cells that one process holds, by their indices in the whole grid.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Block {
    pub first: [usize; 3],
    pub cells: [usize; 3],
}

impl Block {
    pub fn end(&self, axis: usize) -> usize {
        self.first[axis] + self.cells[axis]
    }
}

impl Shape {
    pub fn new(counts: &[usize]) -> Self {
        let mut cells = [1; 3];
        cells[..counts.len()].copy_from_slice(counts);
        Self { dims: counts.len(), cells }
    }

    pub fn count(&self) -> usize {
        self.cells.iter().product()
    }

    #[inline(always)]
    pub fn ghosts(&self, axis: usize) -> usize {
        if axis < self.dims { GHOSTS } else { 0 }
    }

    #[inline(always)]
    pub fn padded(&self, axis: usize) -> usize {
        self.cells[axis] + 2 * self.ghosts(axis)
    }

    #[inline(always)]
    pub fn row(&self, j: isize, k: isize) -> isize {
        (k + self.ghosts(2) as isize) * self.padded(1) as isize + j + self.ghosts(1) as isize
    }

    /// All of it, as one block.
    pub fn block(&self) -> Block {
        Block { first: [0; 3], cells: self.cells }
    }

    pub fn interior(&self) -> Region {
        Region { shape: *self, extent: self.cells }
    }

    /// The faces normal to `axis`.
    pub fn faces(&self, axis: usize) -> Region {
        let mut region = self.interior();
        region.extent[axis] += 1;
        region
    }

    /// The smallest box that holds the faces of every axis.
    pub fn all_faces(&self) -> Region {
        let extent = std::array::from_fn(|axis| self.cells[axis] + usize::from(axis < self.dims));
        Region { shape: *self, extent }
    }
}

impl Region {
    /// The (j, k) of each row, y fastest.
    pub fn rows(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        let [_, ny, nz] = self.extent;
        (0..nz).flat_map(move |k| (0..ny).map(move |j| (j, k)))
    }

    /// Every index, x fastest.
    pub fn indices(&self) -> impl Iterator<Item = [usize; 3]> + use<> {
        let nx = self.extent[0];
        self.rows().flat_map(move |(j, k)| (0..nx).map(move |i| [i, j, k]))
    }
}

/// The position of one pack of cells.
#[derive(Clone, Copy)]
pub struct At<S: Simd, T: Precision = f64> {
    pub simd: S,
    /// The index of the first lane.
    pub index: [isize; 3],
    /// The lanes that lie inside the region of the sweep.
    pub inside: Mask<S, T>,
    /// Whether the kernel was compiled for a [plain](super::Geometry::is_plain) geometry without solids.
    pub is_plain: bool,
    /// Whether the pack is known to lie outside the [`super::Zone`] of the bodies, so that they need not be looked up.
    pub is_clear: bool,
    pub(super) row: isize,
    rows_per_plane: isize,
    /// How far a pass has come along its row, and how far it will come. The first is never more than the second.
    pub(super) progress: [usize; 2],
}

impl<S: Simd, T: Precision> At<S, T> {
    #[inline(always)]
    pub fn new(simd: S, region: &Region, index: [isize; 3]) -> Self {
        Self {
            simd,
            index,
            inside: Mask::first(simd, region.extent[0] as isize - index[0]),
            is_plain: false,
            is_clear: false,
            row: region.shape.row(index[1], index[2]),
            rows_per_plane: region.shape.padded(1) as isize,
            progress: [0; 2],
        }
    }

    /// The position `cells` further along `axis`.
    #[inline(always)]
    pub fn shift(mut self, axis: usize, cells: isize) -> Self {
        let [i, j, k] =
            [cells * isize::from(axis == 0), cells * isize::from(axis == 1), cells * isize::from(axis == 2)];
        self.index = [self.index[0] + i, self.index[1] + j, self.index[2] + k];
        self.row += j + k * self.rows_per_plane;
        self
    }

    /// The same, for a kernel that knows that the geometry is plain.
    #[inline(always)]
    pub fn plain(self) -> Self {
        Self { is_plain: true, ..self }
    }

    /// The first child of each lane, on the row `(j, k)` of a `region` with twice the cells along x.
    #[inline(always)]
    pub fn doubled(self, region: &Region, (j, k): (isize, isize)) -> Self {
        let [done, last] = self.progress;
        Self::new(self.simd, region, [2 * self.index[0], j, k]).in_pass([2 * done, 2 * last])
    }

    /// The next pack along x, in that `region`.
    #[inline(always)]
    pub fn next(self, region: &Region) -> Self {
        let next = self.shift(0, Pack::<S, T>::LANES as isize);
        Self { inside: Mask::first(self.simd, region.extent[0] as isize - next.index[0]), ..next }
    }

    #[inline(always)]
    pub(super) fn in_pass(self, progress: [usize; 2]) -> Self {
        Self { progress, ..self }
    }

    #[inline(always)]
    pub(super) fn in_first_row(self) -> Self {
        Self { row: 0, ..self }
    }

    #[inline(always)]
    pub fn splat(self, value: T) -> Pack<S, T> {
        Pack::splat(self.simd, value)
    }

    #[inline(always)]
    pub fn zero(self) -> Pack<S, T> {
        self.splat(T::default())
    }
}

impl<S: Simd> At<S> {
    /// The lanes whose index along `axis` is less than `bound`.
    #[inline(always)]
    pub fn below(self, axis: usize, bound: isize) -> Mask<S> {
        let (lanes, done) = (Pack::<S>::LANES as isize, self.progress[0] as isize);
        match axis {
            // The left side is the same for all calls on a pack, and the right side for all packs of a row.
            0 => (Pack::lane_numbers(self.simd) + done as f64).lt((bound - (self.index[0] - done)) as f64),
            1 => Mask::first(self.simd, isize::from(self.index[1] < bound) * lanes),
            _ => Mask::first(self.simd, isize::from(self.index[2] < bound) * lanes),
        }
    }
}
