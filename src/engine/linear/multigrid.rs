//! The hierarchy of grids and the V-cycle over it.
//!
//! Jacobi smooths only along the short edges of a cell. So each level merges just the narrowest cells of each axis,
//! and a stretched grid turns even on its way down.

use super::System;
use super::coarsest::Coarsest;
use super::gather::Gather;
use super::graph::{Graphs, hides_walls};
use super::level::{Level, SMOOTHING_SUFFICES};
use super::merge::Merge;
use crate::grid::{Allocator, Block, GHOSTS, Geometry, Grid, Halo, OutOfMemory, Sweeper, Tally};
use crate::simd::Simd;

/// A grid with no more cells than this is solved directly.
const COARSEST_CELLS: usize = 16;
/// On no more cells than this, messages cost more than letting every process do all the work.
const GATHERED_CELLS: usize = 4096;
/// Nor is that work felt where a process has so many times as many cells of its own.
const OWN_OVER_GATHERED: usize = 32;
/// Cells merge along an axis if they are at most this much wider than the narrowest. That limit doubles at least.
const ASPECT_LIMIT: f64 = 1.42;
/// What the tables of all levels take, per cell along an axis of the whole grid.
const PAIRING_BYTES: f64 = 64.0;

pub struct Multigrid {
    levels: Vec<Level>,
    /// `merges[n]` leads from level `n` to level `n + 1`.
    merges: Vec<Merge>,
    coarsest: Coarsest,
    /// On a shared grid, the first level that is held whole, and the way there.
    gather: Option<(usize, Gather)>,
    /// The last level that the current system uses.
    bottom: usize,
    graphs: Graphs,
    /// Whether graphs follow that level.
    has_graphs: bool,
}

impl Multigrid {
    pub fn new(allocator: &mut Allocator, grid: &Grid, unknowns: usize) -> Result<Self, OutOfMemory> {
        allocator.grant(grid.axes.iter().map(|axis| axis.cells as f64 * PAIRING_BYTES).sum())?;
        let (mut blocks, mut rank, mut halo) = (grid.blocks.to_vec(), grid.rank(), grid.halo.clone());
        let mut level = |own, halo: &Halo| Level::new(allocator, grid.shape.dims, own, halo.clone(), unknowns);
        let (mut levels, mut merges, mut gather) = (Vec::new(), Vec::new(), None);
        let mut widths =
            grid.axes.each_ref().map(|axis| (0..axis.cells).map(|cell| axis.width(cell)).collect::<Vec<_>>());
        let gathered_cells = GATHERED_CELLS.max(grid.whole.count() / (OWN_OVER_GATHERED * grid.blocks.len()));
        let (mut shape, mut limit) = (grid.whole, 0.0f64);
        loop {
            let is_thin = |block: &Block| {
                (0..3).any(|axis| block.cells[axis] < GHOSTS && grid.shape.cells[axis] < grid.whole.cells[axis])
            };
            if halo.team.is_some() && (shape.count() <= gathered_cells || blocks.iter().any(is_thin)) {
                gather = Some((levels.len(), Gather { part: level(blocks[rank], &halo)?, blocks }));
                (blocks, rank, halo) = (vec![shape.block()], 0, Halo { sides: grid.edges, team: None });
            }
            levels.push(level(blocks[rank], &halo)?);

            // The finest grid is always smoothed, since that is what yields the product for the caller.
            if !merges.is_empty() && shape.count() <= COARSEST_CELLS {
                break;
            }
            let pairs = widths.iter().flat_map(|widths| widths.windows(2));
            limit = (2.0 * limit).max(ASPECT_LIMIT * pairs.map(|pair| pair[0].max(pair[1])).fold(f64::MAX, f64::min));
            let merge = Merge::new(shape.dims, &mut widths, limit, blocks[rank]);
            if blocks.iter().any(|&block| merge.straddles(block)) {
                levels[merges.len()].depth = 2;
            }
            shape.cells = widths.each_ref().map(Vec::len);
            blocks.iter_mut().for_each(|block| *block = merge.coarse_block(*block));
            merges.push(merge);
        }
        let coarsest = Coarsest::new(shape.count() * unknowns);
        Ok(Self { levels, merges, coarsest, gather, bottom: 0, graphs: Graphs::default(), has_graphs: false })
    }

    /// This process's part of the finest grid.
    pub fn finest(&mut self) -> &mut Level {
        if let Some((0, gather)) = &mut self.gather { &mut gather.part } else { &mut self.levels[0] }
    }

    /// Builds the coefficients of every level that the system needs.
    pub fn prepare<S: Simd, const D: usize, const B: usize>(
        &mut self,
        sweeper: Sweeper<S>,
        geometry: Geometry,
        system: &System,
        units: [f64; B],
    ) {
        self.finest().copy_system::<S, D, B>(sweeper, system, units);
        if let Some((0, gather)) = &mut self.gather {
            gather.collect_coefficients(&mut self.levels[0], B);
        }
        for (n, merge) in self.merges.iter().enumerate() {
            let (fine, coarse) = pair(&mut self.levels, n);
            let is_last = fine.invert_diagonal::<S, D, B>(sweeper) < SMOOTHING_SUFFICES;
            let (whole, gathered) =
                (geometry.grid.whole, self.gather.as_ref().and_then(|(level, _)| level.checked_sub(n + 1)));
            self.has_graphs = !is_last
                && geometry.has_solids()
                && hides_walls(fine, merge, whole)
                && self.graphs.prepare::<B>(fine, &self.merges[n..], gathered, whole.count());
            if is_last || self.has_graphs {
                self.bottom = n;
                return;
            }
            match self.gather.as_mut().filter(|(level, _)| *level == n + 1) {
                Some((_, gather)) => {
                    gather.part.coarsen::<S, D, B>(sweeper, fine, merge);
                    gather.collect_coefficients(coarse, B);
                }
                None => coarse.coarsen::<S, D, B>(sweeper, fine, merge),
            }
        }
        self.bottom = self.merges.len();
        self.coarsest.factorise(&self.levels[self.bottom], B);
    }

    /// One symmetric V-cycle from the finest `rhs` to the finest `x`. Returns their product.
    pub fn cycle<S: Simd, const D: usize, const B: usize>(&mut self, sweeper: Sweeper<S>) -> f64 {
        if let Some((0, gather)) = &mut self.gather {
            gather.collect(&mut self.levels[0], |level| &mut level.rhs, B);
        }
        for n in 0..self.bottom {
            let (fine, coarse) = pair(&mut self.levels, n);
            fine.smooth_first::<S, D, B>(sweeper);
            match self.gather.as_mut().filter(|(level, _)| *level == n + 1) {
                Some((_, gather)) => {
                    fine.restrict::<S, D, B>(sweeper, &self.merges[n], &mut gather.part);
                    gather.collect(coarse, |level| &mut level.rhs, B);
                }
                None => fine.restrict::<S, D, B>(sweeper, &self.merges[n], coarse),
            }
        }
        let bottom = &mut self.levels[self.bottom];
        let mut product = 0.0;
        if self.bottom == self.merges.len() {
            self.coarsest.solve(bottom, B);
        } else {
            bottom.smooth_first::<S, D, B>(sweeper);
            if self.has_graphs {
                bottom.find_residual::<S, D, B>(sweeper);
                self.graphs.correct::<B>(sweeper.pool(), bottom);
            }
            product = bottom.smooth_again::<S, D, B>(sweeper);
        }
        for n in (0..self.bottom).rev() {
            let (fine, coarse) = pair(&mut self.levels, n);
            product = fine.correct_and_smooth::<S, D, B>(sweeper, &self.merges[n], coarse);
        }
        if let Some((0, gather)) = &mut self.gather {
            gather.take_solution(&self.levels[0], B);
            return product;
        }
        sweeper.combine(Tally { sums: [product], peaks: [] }).sums[0]
    }
}

fn pair(levels: &mut [Level], n: usize) -> (&mut Level, &mut Level) {
    let (finer, coarser) = levels.split_at_mut(n + 1);
    (&mut finer[n], &mut coarser[0])
}
