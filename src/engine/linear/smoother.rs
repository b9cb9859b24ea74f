//! The kernels of a V-cycle: polynomial Jacobi smoothing, restriction and prolongation.
//!
//! Jacobi has no order of cells, so it vectorises, keeps the symmetries of a problem, and does not
//! care whether a periodic axis is odd.

use super::level::Level;
use super::mass;
use super::merge::Merge;
use crate::grid::{At, Band, Boundary, Read, Region, Row, Rows, Stream, Sweeper, Tally, View, Write, passes};
use crate::simd::{Pack, Simd};
use std::mem::swap;
use std::ops::Range;

/// The damping of each sweep. The last must be 1: that sweep solves the rows with a huge σ exactly,
/// and lets `restrict` find the residual without multiplying by σ.
///
/// In 2D, a first weight near ½ wipes out the zigzag that a coarse correction leaves where cells are long. In 3D the
/// sweeps must reach smoother errors, which takes larger weights.
const fn weights(dims: usize) -> [f32; 3] {
    if dims == 2 { [0.535, 1.5, 1.0] } else { [0.56, 1.75, 1.0] }
}

/// In 2D, all sweeps pass over a band of at most this many rows together, each a row behind the one before.
/// The coefficients then come from memory once. A plane in 3D would not stay in the cache.
const BAND_ROWS: usize = 128;
/// Fewer unknowns than this stay in the cache anyway.
const BANDED_UNKNOWNS: usize = 40_000;

/// The equations of one level.
#[derive(Clone, Copy)]
struct Jacobi<'a, const D: usize, const B: usize> {
    coupling: View<'a, f32>,
    inverse: View<'a, f32>,
    rhs: View<'a, f32>,
}

impl<const D: usize, const B: usize> Jacobi<'_, D, B> {
    /// Writes the next iterate, and returns its product with the right-hand side.
    #[inline(always)]
    fn sweep<S: Simd>(
        &self,
        at: At<S, f32>,
        weight: f32,
        old: &impl Read,
        x: &mut Rows<f32>,
    ) -> Tally<Pack<S, f32>, 1, 0> {
        let source: [_; B] = self.rhs.get_all(0, at);
        let mut pull = source;
        for b in 0..B {
            for axis in 0..D {
                let (below, above) = (at.shift(axis, -1), at.shift(axis, 1));
                pull[b] += self.coupling.get(b * D + axis, at) * old.get(b, below)
                    + self.coupling.get(b * D + axis, above) * old.get(b, above);
            }
        }
        let solved = divide::<S, B>(self.inverse, at, pull);
        let mut product = at.zero();
        for b in 0..B {
            let new = solved[b] + (solved[b] - old.get(b, at)) * (weight - 1.0);
            x.set(b, at, new);
            product += new * source[b];
        }
        Tally { sums: [product], peaks: [] }
    }

    /// What a sweep reads, with the iterate `old`.
    fn streams(&self, old: Stream) -> [Stream; 4] {
        [
            self.coupling.stream().only(0..B * D).on_faces(),
            self.inverse.stream().only(0..mass::components(B)),
            self.rhs.stream().only(0..B),
            old.only(0..B).with_neighbours(),
        ]
    }
}

/// Where the sweeps start from.
#[derive(Clone, Copy)]
enum Start<'a> {
    /// From zero, so that the first sweep needs no neighbours.
    Zero,
    Iterate,
    /// By value, the compiler would look into it in the other cases too, and valgrind would report that.
    Corrected(&'a Correction<'a>),
}

/// The solution of a coarse level, as its fine cells see it.
#[derive(Clone, Copy)]
struct Correction<'a> {
    coarse: View<'a, f32>,
    /// Its cells, and where they start in the whole grid.
    region: Region,
    first: [isize; 3],
    merge: &'a Merge,
}

impl Start<'_> {
    #[inline(always)]
    fn set<S: Simd, const D: usize, const B: usize>(&self, row: Row<S, f32>, jacobi: &Jacobi<D, B>, x: &mut Rows<f32>) {
        match self {
            Self::Zero => passes!(row, |at| {
                let solved = divide::<S, B>(jacobi.inverse, at, jacobi.rhs.get_all(0, at));
                for b in 0..B {
                    x.set(b, at, solved[b] * weights(D)[0]);
                }
            }),
            Self::Iterate => {}
            Self::Corrected(Correction { coarse, region, first, merge }) => merge.each_with_parents::<S, B>(
                row,
                (*coarse, region, *first),
                #[inline(always)]
                |at, corrections| {
                    for b in 0..B {
                        x.set(b, at, x.get(b, at) + corrections[b]);
                    }
                },
            ),
        }
    }
}

impl Level {
    /// Smooths from a zero start.
    pub fn smooth_first<S: Simd, const D: usize, const B: usize>(&mut self, sweeper: Sweeper<S>) {
        self.smooth::<S, D, B>(sweeper, Start::Zero);
    }

    /// Smooths `x` further, and returns this process's part of its product with the right-hand side.
    pub fn smooth_again<S: Simd, const D: usize, const B: usize>(&mut self, sweeper: Sweeper<S>) -> f64 {
        self.smooth::<S, D, B>(sweeper, Start::Iterate)
    }

    /// As [`Self::smooth_again`], after adding each coarse cell's correction to its fine cells.
    pub fn correct_and_smooth<S: Simd, const D: usize, const B: usize>(
        &mut self,
        sweeper: Sweeper<S>,
        merge: &Merge,
        coarse: &mut Level,
    ) -> f64 {
        if self.depth > 1 {
            coarse.halo.wrap(&mut coarse.x, 1);
        }
        let (region, first) = (coarse.shape.interior(), coarse.first.map(|n| n as isize));
        let correction = Correction { coarse: coarse.x.view(), region, first, merge };
        self.smooth::<S, D, B>(sweeper, Start::Corrected(&correction))
    }

    fn smooth<S: Simd, const D: usize, const B: usize>(&mut self, sweeper: Sweeper<S>, start: Start) -> f64 {
        let is_from_zero = matches!(start, Start::Zero);
        let weights = &const { weights(D) }[usize::from(is_from_zero)..];
        let jacobi =
            Jacobi::<D, B> { coupling: self.coupling.view(), inverse: self.inverse.view(), rhs: self.rhs.view() };
        let (sweeper, region, along) = (sweeper.local(), self.shape.interior(), self.halo.sides[0]);
        let is_banded = D == 2
            && B * self.shape.count() > BANDED_UNKNOWNS
            && !along.iter().any(|side| matches!(side, Boundary::Linked(_)));
        // The number of sweeps that a row can have before it needs a row of another band.
        let reach =
            move |rows: &Range<usize>, j: usize| if is_banded { (j - rows.start).min(rows.end - 1 - j) } else { 0 };
        let whole_rows = if is_banded { BAND_ROWS } else { 1 };
        let reads = || {
            let ([coupling, inverse, rhs, _], divides) = (jacobi.streams(Stream::default()), is_banded || is_from_zero);
            [coupling.when(is_banded), inverse.when(divides), rhs.when(divides)]
        };
        let mut product = sweeper
            .reading(&reads)
            .reduce_bands(
                region,
                whole_rows,
                (self.x.rows().only(B), is_banded.then(|| self.earlier.rows().only(B))),
                #[inline(always)]
                move |band: Band<S, f32>, (mut x, mut earlier), tally| {
                    let rows = band.numbers.clone();
                    for front in band {
                        start.set(front, &jacobi, &mut x);
                        let (true, Some(earlier)) = (const { D == 2 }, &mut earlier) else { continue };
                        let (mut old, mut new) = (x.reborrow(), earlier.reborrow());
                        for (done, &weight) in weights.iter().enumerate() {
                            if front.j < rows.start + 2 * (done + 1) {
                                break;
                            }
                            let row = front.before(done + 1);
                            if along[0] == Boundary::Periodic {
                                old.wrap_row(row.at(0), region.extent[0]);
                            }
                            row.each(
                                #[inline(always)]
                                |at| {
                                    let part = jacobi.sweep(at, weight, &old, &mut new);
                                    if done + 1 == weights.len() {
                                        tally.add(at, part);
                                    }
                                },
                            );
                            (old, new) = (new, old);
                        }
                    }
                },
            )
            .sums[0];
        // What is left: the edges of the bands, or without bands everything.
        for (done, &weight) in weights.iter().enumerate() {
            self.halo.wrap(&mut self.x, self.depth);
            swap(&mut self.x, &mut self.earlier);
            let old = self.earlier.view();
            let rest = sweeper.reading(&|| jacobi.streams(old.stream())).reduce_bands(
                region,
                whole_rows,
                self.x.rows().only(B),
                #[inline(always)]
                move |band: Band<S, f32>, mut x, tally| {
                    let rows = band.numbers.clone();
                    for row in band {
                        if reach(&rows, row.j) <= done {
                            row.each(
                                #[inline(always)]
                                |at| {
                                    tally.add(at, jacobi.sweep(at, weight, &old, &mut x));
                                },
                            );
                        }
                    }
                },
            );
            product += if done + 1 == weights.len() { rest.sums[0] } else { 0.0 };
        }
        product
    }

    /// Writes the residual after `smooth_first` into its field.
    pub fn find_residual<S: Simd, const D: usize, const B: usize>(&mut self, sweeper: Sweeper<S>) {
        self.halo.wrap(&mut self.x, self.depth);
        let (coupling, new, old) = (self.coupling.view(), self.x.view(), self.earlier.view());
        let Some(field) = &mut self.residual else { return };
        sweeper.run(
            self.shape.interior(),
            field.rows().only(B),
            #[inline(always)]
            move |at: At<S, f32>, field| field.set_all(0, at, residual::<S, D, B>(coupling, new, old, at)),
        );
    }

    /// Sums the residual after `smooth_first` into the coarse right-hand side.
    pub fn restrict<S: Simd, const D: usize, const B: usize>(
        &mut self,
        sweeper: Sweeper<S>,
        merge: &Merge,
        coarse: &mut Level,
    ) {
        self.halo.wrap(&mut self.x, self.depth);
        let (coupling, new, old) = (self.coupling.view(), self.x.view(), self.earlier.view());
        let cells = |x: View<f32>| x.stream().only(0..B).with_neighbours();
        let reads = || [coupling.stream().only(0..B * D).on_faces(), cells(new), cells(old)];
        sweeper.reading(&|| reads().map(|stream| stream.finer(merge.factors))).run_rows(
            coarse.shape.interior(),
            coarse.rhs.rows().only(B),
            #[inline(always)]
            move |row: Row<S, f32>, rhs| {
                merge.add_up(
                    row,
                    #[inline(always)]
                    |child| residual::<S, D, B>(coupling, new, old, child),
                    rhs,
                );
            },
        );
    }
}

/// After an undamped sweep, the residual is the pull of the neighbours' last change.
#[inline(always)]
fn residual<S: Simd, const D: usize, const B: usize>(
    coupling: View<f32>,
    new: View<f32>,
    old: View<f32>,
    at: At<S, f32>,
) -> [Pack<S, f32>; B] {
    let mut residual = [at.zero(); B];
    for b in 0..B {
        for axis in 0..D {
            let (below, above) = (at.shift(axis, -1), at.shift(axis, 1));
            residual[b] += coupling.get(b * D + axis, at) * (new.get(b, below) - old.get(b, below))
                + coupling.get(b * D + axis, above) * (new.get(b, above) - old.get(b, above));
        }
    }
    residual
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
