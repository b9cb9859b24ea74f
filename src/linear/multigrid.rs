//! The hierarchy of grids and the V-cycle over it.

use super::System;
use super::coarsest::Coarsest;
use super::level::{Level, Merge};
use crate::grid::{Allocator, Halo, OutOfMemory, Shape, Sweeper};
use crate::simd::Simd;

/// A grid with no more cells than this is solved directly.
const COARSEST_CELLS: usize = 16;
/// An axis is coarsened while its cells are at most this much longer than the shortest.
const ASPECT_LIMIT: f64 = 1.42;
/// Where couplings have less than this share of every diagonal, smoothing needs no coarser grid.
const SMOOTHING_SUFFICES: f64 = 0.75;

pub struct Multigrid {
    levels: Vec<Level>,
    /// `merges[n]` leads from level `n` to level `n + 1`.
    merges: Vec<Merge>,
    coarsest: Coarsest,
    halo: Halo,
    /// The last level that the current system uses.
    bottom: usize,
}

impl Multigrid {
    pub fn new(
        allocator: &mut Allocator,
        mut shape: Shape,
        halo: Halo,
        mut spacing: [f64; 3],
        unknowns: usize,
    ) -> Result<Self, OutOfMemory> {
        let (mut levels, mut merges) = (vec![Level::new(allocator, shape, unknowns)?], Vec::new());
        let mut last_width = [1.0; 3];
        // The finest grid is always smoothed, since that is what yields the product for the caller.
        while merges.is_empty() || shape.count() > COARSEST_CELLS {
            let divisible = |axis: usize| shape.cells[axis] > 1;
            let shortest = (0..3).filter(|&axis| divisible(axis)).map(|axis| spacing[axis]).fold(f64::MAX, f64::min);
            let factors = std::array::from_fn(|axis| {
                1 + usize::from(divisible(axis) && spacing[axis] <= ASPECT_LIMIT * shortest)
            });
            let merge = Merge { fine: shape, factors, last_width };
            last_width = [0, 1, 2].map(|axis| merge.coarse_last_width(axis));
            shape = merge.coarse();
            spacing = std::array::from_fn(|axis| spacing[axis] * factors[axis] as f64);
            levels.push(Level::new(allocator, shape, unknowns)?);
            merges.push(merge);
        }
        Ok(Self { levels, merges, coarsest: Coarsest::new(shape.count() * unknowns), halo, bottom: 0 })
    }

    pub fn finest(&mut self) -> &mut Level {
        &mut self.levels[0]
    }

    /// Builds the coefficients of every level that the system needs.
    pub fn prepare<S: Simd, const D: usize, const B: usize>(
        &mut self,
        sweeper: Sweeper<S>,
        system: &System,
        units: [f64; B],
    ) {
        self.levels[0].copy_system::<S, D, B>(sweeper, system, units);
        for (n, &merge) in self.merges.iter().enumerate() {
            let (fine, coarse) = pair(&mut self.levels, n);
            if fine.invert_diagonal::<S, D, B>(sweeper, &self.halo) < SMOOTHING_SUFFICES {
                self.bottom = n;
                return;
            }
            coarse.coarsen::<S, D, B>(sweeper, fine, merge);
        }
        self.bottom = self.merges.len();
        self.coarsest.factorise(&self.levels[self.bottom], B);
    }

    /// One symmetric V-cycle from the finest `rhs` to the finest `x`. Returns their product.
    pub fn cycle<S: Simd, const D: usize, const B: usize>(&mut self, sweeper: Sweeper<S>) -> f64 {
        let halo = &self.halo;
        for n in 0..self.bottom {
            let (fine, coarse) = pair(&mut self.levels, n);
            fine.smooth_first::<S, D, B>(sweeper, halo);
            fine.restrict::<S, D, B>(sweeper, halo, self.merges[n], coarse);
        }
        let bottom = &mut self.levels[self.bottom];
        let mut product = 0.0;
        if self.bottom == self.merges.len() {
            self.coarsest.solve(bottom, B);
        } else {
            bottom.smooth_first::<S, D, B>(sweeper, halo);
            product = bottom.smooth_again::<S, D, B>(sweeper, halo);
        }
        for n in (0..self.bottom).rev() {
            let (fine, coarse) = pair(&mut self.levels, n);
            fine.prolong::<S, B>(sweeper, self.merges[n], coarse);
            product = fine.smooth_again::<S, D, B>(sweeper, halo);
        }
        product
    }
}

fn pair(levels: &mut [Level], n: usize) -> (&mut Level, &mut Level) {
    let (finer, coarser) = levels.split_at_mut(n + 1);
    (&mut finer[n], &mut coarser[0])
}
