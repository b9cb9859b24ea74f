//! How the cells of a fine grid merge into those of a coarse one.
//!
//! Pairs are counted over the whole grid, so the hierarchy is the same however the grid is shared.
//! A coarse cell belongs to the process that holds its first child.

use crate::grid::{At, Block, Region, Shape};
use crate::simd::Simd;
use std::array::from_fn;

#[derive(Clone, Copy)]
pub struct Merge {
    /// The whole fine grid.
    whole: Shape,
    /// Fine cells per coarse cell, 1 or 2. The last coarse cell of an odd axis has only one.
    pub factors: [usize; 3],
    /// The width of the last fine cell of each axis, over that of the others.
    last_width: [f64; 3],
    /// Where this process's fine cells start in the whole grid.
    pub first: [usize; 3],
    /// The fine cells that its coarse ones cover. The last may be a ghost.
    pub covered: Region,
    /// The index of the first child. It is 1 where cell 0 merges with a cell of the neighbour's.
    pub offset: [isize; 3],
}

/// The sum over the fine cells of the coarse pack `$at` of `$value`, an array of packs at `$child`.
/// Along `$face`, an `Option` of an axis, only the lowest layer of them counts.
macro_rules! sum_children {
    ($merge:expr, $at:expr, $face:expr, $count:expr, |$child:ident| $value:expr) => {{
        let (merge, at, face): (Merge, At<S, f32>, Option<usize>) = ($merge, $at, $face);
        let mut sums = [at.zero(); $count];
        for k in merge.children(at, 2, face) {
            for j in merge.children(at, 1, face) {
                let mut halves = [[at.zero(); $count]; 2];
                for half in 0..merge.factors[0] {
                    let i = merge.children(at, 0, None).start + (half * Pack::<S, f32>::LANES) as isize;
                    let $child = At::<S, f32>::new(at.simd, &merge.covered, [i, j, k]);
                    let values = $value;
                    for n in 0..$count {
                        halves[half][n] = values[n].only($child.inside);
                    }
                }
                for n in 0..$count {
                    let (even, odd) = halves[0][n].deinterleave(halves[1][n]);
                    sums[n] += match (merge.factors[0], face) {
                        (1, _) => halves[0][n],
                        (_, Some(0)) => even,
                        _ => even + odd,
                    };
                }
            }
        }
        sums
    }};
}
pub(super) use sum_children;

impl Merge {
    pub fn new(whole: Shape, own: Block, factors: [usize; 3], last_width: [f64; 3]) -> Self {
        let extent =
            from_fn(|axis| own.end(axis).next_multiple_of(factors[axis]).min(whole.cells[axis]) - own.first[axis]);
        let covered = Region { shape: Shape { cells: own.cells, ..whole }, extent };
        let offset = from_fn(|axis| (own.first[axis] % factors[axis]) as isize);
        Self { whole, factors, last_width, first: own.first, covered, offset }
    }

    /// The coarse cells that belong to the holder of `fine`.
    pub fn coarse_block(&self, fine: Block) -> Block {
        let first: [usize; 3] = from_fn(|axis| fine.first[axis].div_ceil(self.factors[axis]));
        Block { first, cells: from_fn(|axis| fine.end(axis).div_ceil(self.factors[axis]) - first[axis]) }
    }

    /// The whole coarse grid.
    pub fn coarse(&self) -> Shape {
        Shape { cells: self.coarse_block(self.whole.block()).cells, ..self.whole }
    }

    pub fn coarse_last_width(&self, axis: usize) -> f64 {
        let whole_cells = (self.whole.cells[axis] - 1) % self.factors[axis];
        (whole_cells as f64 + self.last_width[axis]) / self.factors[axis] as f64
    }

    /// Fine over coarse distance between centres: at the periodic seam, at the low face of the last
    /// cell, and at every other face.
    pub fn distance_ratios(&self, axis: usize) -> [f32; 3] {
        if self.coarse().cells[axis] == 1 {
            return [0.0; 3];
        }
        let factor = self.factors[axis] as f64;
        let (fine, coarse) = (1.0 + self.last_width[axis], factor * (1.0 + self.coarse_last_width(axis)));
        let last_is_alone = (self.whole.cells[axis] - 1).is_multiple_of(self.factors[axis]);
        [fine / coarse, if last_is_alone { fine } else { 2.0 } / coarse, 1.0 / factor].map(|ratio| ratio as f32)
    }

    #[inline(always)]
    pub fn children<S: Simd>(&self, at: At<S, f32>, axis: usize, face: Option<usize>) -> std::ops::Range<isize> {
        let first = at.index[axis] * self.factors[axis] as isize + self.offset[axis];
        let count = if face == Some(axis) { 1 } else { self.factors[axis] as isize };
        first..(first + count).min(self.covered.extent[axis] as isize)
    }
}
