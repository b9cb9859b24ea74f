//! How the cells of a fine grid merge into those of a coarse one, and how packs pass between the two.

use super::pairing::Pairing;
use crate::grid::{At, Block, Read, Region, Row, Rows, Shape, View, Write, passes};
use crate::simd::{Pack, Simd};
use std::array::from_fn;

/// The most lanes of a pack.
const LANES: usize = 16;

pub struct Merge {
    pub axes: [Pairing; 3],
    /// The fine cells that this process's coarse ones cover. The last may be a ghost.
    pub covered: Region,
    /// Fine cells per coarse cell along each axis, rounded.
    pub factors: [usize; 3],
}

impl Merge {
    /// See [`Pairing::new`].
    pub fn new(dims: usize, widths: &mut [Vec<f64>; 3], limit: f64, own: Block) -> Self {
        let fine = widths.each_ref().map(Vec::len);
        let axes: [_; 3] = from_fn(|axis| Pairing::new(&mut widths[axis], limit, own.first[axis]..own.end(axis)));
        let extent = from_fn(|axis| axes[axis].next_start(own.end(axis)) - own.first[axis]);
        let factors = from_fn(|axis| (fine[axis] as f64 / widths[axis].len() as f64).round() as usize);
        Self { axes, covered: Region { shape: Shape { dims, cells: own.cells }, extent }, factors }
    }

    /// The coarse cells that belong to the holder of `fine`.
    pub fn coarse_block(&self, fine: Block) -> Block {
        let ranges: [_; 3] = from_fn(|axis| self.axes[axis].coarse(fine.first[axis]..fine.end(axis)));
        Block { first: ranges.each_ref().map(|range| range.start), cells: ranges.map(|range| range.len()) }
    }

    /// Whether the first cells of `fine` merge with those of another process.
    pub fn straddles(&self, fine: Block) -> bool {
        (0..3).any(|axis| self.axes[axis].next_start(fine.first[axis]) > fine.first[axis])
    }

    /// Hands `use_them` each pack of the coarse `row`, and the sums of `values` over its fine cells. Along the axis
    /// `face`, only the lowest layer of them counts.
    #[inline(always)]
    pub fn each_with_sums<S: Simd, const N: usize>(
        &self,
        row: Row<S, f32>,
        face: Option<usize>,
        values: impl Fn(At<S, f32>) -> [Pack<S, f32>; N],
        mut use_them: impl FnMut(At<S, f32>, [Pack<S, f32>; N]),
    ) {
        let (lanes, [_, j, k], covered) = (Pack::<S, f32>::LANES, row.at(0).index, self.covered);
        let (rows, planes, all_starts) =
            (self.children(1, j, face), self.children(2, k, face), &self.axes[0].children[..]);
        passes!(row, |at| {
            let (starts, mut halves) = (&all_starts[at.index[0] as usize..][..=lanes], [[at.zero(); 2]; N]);
            for half in 0..2 {
                let i = starts[0] + (half * lanes) as isize;
                if half > 0 && i >= starts[lanes] {
                    break;
                }
                let (first, mut sums) = (At::new(at.simd, &covered, [i, 0, 0]), [at.zero(); N]);
                for k in planes.clone() {
                    for j in rows.clone() {
                        let values = values(first.shift(1, j).shift(2, k));
                        for n in 0..N {
                            sums[n] += values[n];
                        }
                    }
                }
                for n in 0..N {
                    let sum = sums[n].only(first.inside);
                    halves[n] = if half == 0 { [sum, at.zero()] } else { [halves[n][0], sum] };
                }
            }
            let mut sums = [at.zero(); N];
            for n in 0..N {
                sums[n] = Self::add_along_row(halves[n], starts, face != Some(0));
            }
            use_them(at, sums);
        });
    }

    /// Sets a coarse `row` of `sums` to those of `values` over its fine cells.
    #[inline(always)]
    pub fn add_up<S: Simd, const N: usize>(
        &self,
        row: Row<S, f32>,
        values: impl Fn(At<S, f32>) -> [Pack<S, f32>; N],
        sums: &mut Rows<f32>,
    ) {
        let ([_, j, k], covered) = (row.at(0).index, self.covered);
        if !(self.axes[0].is_halved && self.axes[0].children[..2] == [0, 2]) {
            return self.each_with_sums(
                row,
                None,
                values,
                #[inline(always)]
                |at, own| sums.set_all(0, at, own),
            );
        }
        // With one fine row at a time, the addresses stay out of the loop.
        let mut is_first = true;
        for k in self.children(2, k, None) {
            for j in self.children(1, j, None) {
                passes!(row, |at| {
                    let first = at.doubled(&covered, (j, k));
                    let second = first.next(&covered);
                    let (low, high) = (values(first), values(second));
                    for n in 0..N {
                        let (even, odd) = low[n].only(first.inside).deinterleave(high[n].only(second.inside));
                        sums.set(n, at, if is_first { even + odd } else { sums.get(n, at) + (even + odd) });
                    }
                });
                is_first = false;
            }
        }
    }

    /// Along y or z.
    #[inline(always)]
    fn children(&self, axis: usize, index: isize, face: Option<usize>) -> std::ops::Range<isize> {
        let starts = &self.axes[axis].children[index as usize..][..2];
        starts[0]..if face == Some(axis) { starts[0] + 1 } else { starts[1].min(self.covered.extent[axis] as isize) }
    }

    /// The coarse pack whose children lie in two `fine` ones from `starts` on. It has the first child of each
    /// cell, and if it `takes_second` that too.
    #[inline(always)]
    fn add_along_row<S: Simd>(fine: [Pack<S, f32>; 2], starts: &[isize], takes_second: bool) -> Pack<S, f32> {
        let lanes = Pack::<S, f32>::LANES;
        let count = (starts[lanes] - starts[0]) as usize;
        if count == 2 * lanes {
            let (even, odd) = fine[0].deinterleave(fine[1]);
            return if takes_second { even + odd } else { even };
        }
        if count == lanes {
            return fine[0];
        }
        let (mut values, mut sums) = ([0.0; 2 * LANES], [0.0f32; LANES]);
        fine[0].write::<f32>(&mut values[..lanes]);
        fine[1].write::<f32>(&mut values[lanes..2 * lanes]);
        for lane in 0..lanes {
            let (first, end) = ((starts[lane] - starts[0]) as usize, (starts[lane + 1] - starts[0]) as usize);
            sums[lane] = values[first] + if takes_second && end > first + 1 { values[first + 1] } else { 0.0 };
        }
        Pack::read(fine[0].simd(), &sums[..lanes])
    }

    /// Hands `use_them` each pack of the fine `row`, and the values of its parents. The `coarse` field holds the cells of
    /// `region`, from `first` on.
    #[inline(always)]
    pub fn each_with_parents<S: Simd, const B: usize>(
        &self,
        row: Row<S, f32>,
        (coarse, region, first): (View<f32>, &Region, [isize; 3]),
        mut use_them: impl FnMut(At<S, f32>, [Pack<S, f32>; B]),
    ) {
        let (lanes, [_, j, k], [x, y, z]) = (Pack::<S, f32>::LANES, row.at(0).index, &self.axes);
        let index = [-first[0], y.parents[j as usize] - first[1], z.parents[k as usize] - first[2]];
        let (origin, all_parents) = (At::<S, f32>::new(row.simd, region, index), &x.parents[..]);
        if x.is_halved {
            let (even, odd) = (origin.shift(0, all_parents[0]), origin.shift(0, all_parents[1]));
            return passes!(row, |at| {
                let mut values: [_; B] = coarse.get_all(0, even.shift(0, at.index[0] >> 1));
                for b in 0..B {
                    values[b] = values[b].interleave(coarse.get(b, odd.shift(0, at.index[0] >> 1)));
                }
                use_them(at, values);
            });
        }
        passes!(row, |at| {
            let parents = &all_parents[at.index[0] as usize..][..=lanes];
            let (parent, half) = (origin.shift(0, parents[0]), lanes as isize / 2);
            let mut values: [_; B] = coarse.get_all(0, parent);
            if parents[lanes] - parents[0] == half && parents[lanes - 1] - parents[1] == half - 1 {
                let second = origin.shift(0, parents[1]);
                for b in 0..B {
                    values[b] = values[b].interleave(coarse.get(b, second));
                }
            } else if parents[lanes - 1] - parents[0] < lanes as isize - 1 {
                for value in &mut values {
                    let mut spread = [0.0f32; LANES];
                    for lane in 0..lanes {
                        spread[lane] = value.lanes()[(parents[lane] - parents[0]) as usize];
                    }
                    *value = Pack::read(at.simd, &spread[..lanes]);
                }
            }
            use_them(at, values);
        });
    }
}
