//! The kernels of a V-cycle: polynomial Jacobi smoothing, restriction and prolongation.
//!
//! Jacobi has no order of cells, so it vectorises, keeps the symmetries of a problem, and does not
//! care whether a periodic axis is odd.

use super::level::Level;
use super::merge::{Merge, sum_children};
use crate::grid::{At, Read, Sweeper, Tally, View};
use crate::simd::{Pack, Simd};

/// The damping of each sweep. The last must be 1: that sweep solves the rows with a huge σ exactly,
/// and lets `restrict` find the residual without multiplying by σ.
const WEIGHTS: [f32; 3] = [0.56, 1.75, 1.0];

impl Level {
    /// Smooths from a zero start.
    pub fn smooth_first<S: Simd, const D: usize, const B: usize>(&mut self, sweeper: Sweeper<S>) {
        let (inverse, rhs) = (self.inverse.view(), self.rhs.view());
        sweeper.run(
            self.shape.interior(),
            self.x.rows(),
            #[inline(always)]
            move |at: At<S, f32>, x| {
                let solved = divide::<S, B>(inverse, at, rhs.get_all(0, at));
                for b in 0..B {
                    x.set(b, at, solved[b] * WEIGHTS[0]);
                }
            },
        );
        for &weight in &WEIGHTS[1..] {
            self.sweep::<S, D, B>(sweeper, weight);
        }
    }

    /// Smooths `x` further, and returns this process's part of its product with the right-hand side.
    pub fn smooth_again<S: Simd, const D: usize, const B: usize>(&mut self, sweeper: Sweeper<S>) -> f64 {
        WEIGHTS.iter().fold(0.0, |_, &weight| self.sweep::<S, D, B>(sweeper, weight))
    }

    fn sweep<S: Simd, const D: usize, const B: usize>(&mut self, sweeper: Sweeper<S>, weight: f32) -> f64 {
        self.halo.wrap(&mut self.x, self.depth);
        std::mem::swap(&mut self.x, &mut self.earlier);
        let (coupling, inverse, rhs, old) =
            (self.coupling.view(), self.inverse.view(), self.rhs.view(), self.earlier.view());
        let tally = sweeper.local().reduce(
            self.shape.interior(),
            self.x.rows(),
            #[inline(always)]
            move |at: At<S, f32>, x| {
                for (view, reach) in [(coupling, 1), (old, 1), (inverse, 0), (rhs, 0)] {
                    view.prefetch(D, at, reach);
                }
                x.prefetch(D, at);
                let source: [_; B] = rhs.get_all(0, at);
                let mut pull = source;
                for b in 0..B {
                    for axis in 0..D {
                        let (below, above) = (at.shift(axis, -1), at.shift(axis, 1));
                        pull[b] += coupling.get(b * D + axis, at) * old.get(b, below)
                            + coupling.get(b * D + axis, above) * old.get(b, above);
                    }
                }
                let solved = divide::<S, B>(inverse, at, pull);
                let mut product = at.zero();
                for b in 0..B {
                    let new = solved[b] + (solved[b] - old.get(b, at)) * (weight - 1.0);
                    x.set(b, at, new);
                    product += new * source[b];
                }
                Tally { sums: [product], peaks: [] }
            },
        );
        tally.sums[0]
    }

    /// Sums the residual after `smooth_first` into the coarse right-hand side. After an undamped
    /// sweep the residual is the pull of the neighbours' last change.
    pub fn restrict<S: Simd, const D: usize, const B: usize>(
        &mut self,
        sweeper: Sweeper<S>,
        merge: Merge,
        coarse: &mut Level,
    ) {
        self.halo.wrap(&mut self.x, self.depth);
        let (coupling, new, old) = (self.coupling.view(), self.x.view(), self.earlier.view());
        sweeper.run(
            coarse.shape.interior(),
            coarse.rhs.rows(),
            #[inline(always)]
            move |at: At<S, f32>, rhs| {
                let sums = sum_children!(merge, at, None, B, |child| {
                    for view in [coupling, new, old] {
                        view.prefetch(D, child.shift(1, 1).shift(2, 1), 0);
                    }
                    let mut residual = [child.zero(); B];
                    for b in 0..B {
                        for axis in 0..D {
                            let (below, above) = (child.shift(axis, -1), child.shift(axis, 1));
                            residual[b] += coupling.get(b * D + axis, child) * (new.get(b, below) - old.get(b, below))
                                + coupling.get(b * D + axis, above) * (new.get(b, above) - old.get(b, above));
                        }
                    }
                    residual
                });
                rhs.set_all(0, at, sums);
            },
        );
    }

    /// Adds each coarse cell's correction to its fine cells.
    pub fn prolong<S: Simd, const B: usize>(&mut self, sweeper: Sweeper<S>, merge: Merge, coarse: &mut Level) {
        if self.depth > 1 {
            coarse.halo.wrap(&mut coarse.x, 1);
        }
        let (correction, region) = (coarse.x.view(), coarse.shape.interior());
        let [di, dj, dk] = merge.factors.map(|factor| factor - 1);
        let [oi, oj, ok] =
            [0, 1, 2].map(|axis| merge.first[axis] as isize - (coarse.first[axis] * merge.factors[axis]) as isize);
        sweeper.run(
            self.shape.interior(),
            self.x.rows(),
            #[inline(always)]
            move |at: At<S, f32>, x| {
                let [i, j, k] = at.index;
                let parent = At::<S, f32>::new(at.simd, &region, [(i + oi) >> di, (j + oj) >> dj, (k + ok) >> dk]);
                for b in 0..B {
                    let (even, odd) = (correction.get(b, parent), correction.get(b, parent.shift(0, merge.offset[0])));
                    x.set(b, at, x.get(b, at) + if di == 1 { even.interleave(odd) } else { even });
                }
            },
        );
    }
}

/// Solves each cell's own equations for the right-hand side `source`.
#[inline(always)]
fn divide<S: Simd, const B: usize>(
    inverse: View<f32>,
    at: At<S, f32>,
    mut source: [Pack<S, f32>; B],
) -> [Pack<S, f32>; B] {
    if B == 1 {
        source[0] = source[0] * inverse.get(0, at);
    } else {
        let [d1, gamma, d2] = inverse.get_all(0, at);
        source[0] = d1 * (source[0] + gamma * source[1]);
        source[1] = gamma * source[0] + d2 * source[1];
    }
    source
}
