//! Vectorised, threaded loops over a region. All global sums pass through [`Sweeper::reduce`].
//!
//! A region is halved into blocks of rows by its size alone, and partial results are combined
//! along the same tree. That makes results identical for any number of threads.
//!
//! The sweeps are `#[inline]` so that each kernel is compiled with its own module, and modules in parallel.

use super::lookahead::{Lookahead, Plan};
use super::{At, Band, Line, Region, Row, Rows, Scratch, Stream, Team};
use crate::simd::{Pack, Precision, Simd};
use rayon::ThreadPool;
use std::ops::Range;

/// Blocks this small are not halved: handing one to another thread would cost more than it saves.
const BLOCK_CELLS: usize = 12_000;

/// What a kernel contributes to a reduction, or the result of it.
#[derive(Clone, Copy, Debug)]
pub struct Tally<V, const SUMS: usize, const PEAKS: usize> {
    pub sums: [V; SUMS],
    /// Maxima. They may pass over a NaN, which sums do not.
    pub peaks: [V; PEAKS],
}

impl<const SUMS: usize, const PEAKS: usize> Tally<f64, SUMS, PEAKS> {
    const EMPTY: Self = Self { sums: [0.0; SUMS], peaks: [f64::NEG_INFINITY; PEAKS] };

    fn merge(self, other: Self) -> Self {
        Self {
            sums: std::array::from_fn(|n| self.sums[n] + other.sums[n]),
            peaks: std::array::from_fn(|n| self.peaks[n].max(other.peaks[n])),
        }
    }
}

impl<S: Simd, T: Precision, const SUMS: usize, const PEAKS: usize> Tally<Pack<S, T>, SUMS, PEAKS> {
    /// Takes in the lanes of `other` that are inside the sweep's region.
    #[inline(always)]
    pub fn add(&mut self, at: At<S, T>, other: Self) {
        for n in 0..SUMS {
            self.sums[n] += other.sums[n].only(at.inside);
        }
        for n in 0..PEAKS {
            self.peaks[n] = at.inside.select(other.peaks[n].max(self.peaks[n]), self.peaks[n]);
        }
    }

    #[inline(always)]
    fn total(self) -> Tally<f64, SUMS, PEAKS> {
        let mut total = Tally::EMPTY;
        for n in 0..SUMS {
            total.sums[n] = self.sums[n].sum().to_f64();
        }
        for n in 0..PEAKS {
            total.peaks[n] = self.peaks[n].peak().to_f64();
        }
        total
    }
}

/// The fields that a sweep writes: [`Rows`], or a tuple of them.
pub trait Outputs: Sized + Send {
    fn split(self, row: isize) -> (Self, Self);
    fn streams(&self, visit: &mut dyn FnMut(Stream));
}

impl<T: Precision> Outputs for Rows<'_, T> {
    fn split(self, row: isize) -> (Self, Self) {
        Rows::split(self, row)
    }

    fn streams(&self, visit: &mut dyn FnMut(Stream)) {
        visit(self.stream());
    }
}

impl Outputs for () {
    fn split(self, _: isize) -> (Self, Self) {
        ((), ())
    }

    fn streams(&self, _: &mut dyn FnMut(Stream)) {}
}

impl<O: Outputs> Outputs for Option<O> {
    fn split(self, row: isize) -> (Self, Self) {
        self.map(|outputs| outputs.split(row)).unzip()
    }

    fn streams(&self, visit: &mut dyn FnMut(Stream)) {
        self.iter().for_each(|outputs| outputs.streams(visit));
    }
}

macro_rules! tuple_of_outputs {
    ($($member:ident $index:tt),*) => {
        impl<$($member: Outputs),*> Outputs for ($($member,)*) {
            fn split(self, row: isize) -> (Self, Self) {
                let halves = ($(self.$index.split(row),)*);
                (($(halves.$index.0,)*), ($(halves.$index.1,)*))
            }

            fn streams(&self, visit: &mut dyn FnMut(Stream)) {
                $(self.$index.streams(visit);)*
            }
        }
    };
}
tuple_of_outputs!(A 0, B 1);
tuple_of_outputs!(A 0, B 1, C 2);

/// Runs kernels on one instruction set.
#[derive(Clone, Copy)]
pub struct Sweeper<'a, S: Simd> {
    simd: S,
    pool: Option<&'a ThreadPool>,
    /// The processes that a reduction spans.
    team: Option<&'a Team>,
    reads: &'a [Stream],
}

impl<'a, S: Simd> Sweeper<'a, S> {
    pub fn new(simd: S, pool: Option<&'a ThreadPool>, team: Option<&'a Team>) -> Self {
        Self { simd, pool, team, reads: &[] }
    }

    /// On the calling thread, and within this process.
    pub fn serial(simd: S) -> Self {
        Self::new(simd, None, None)
    }

    /// The same, for a kernel that reads these streams. They and its outputs are fetched ahead.
    pub fn reading(self, reads: &'a [Stream]) -> Self {
        Self { reads, ..self }
    }

    /// The same, with reductions that stay within this process.
    pub fn local(self) -> Self {
        Self { team: None, ..self }
    }

    /// Combines one process's result with the others'.
    pub fn combine<const SUMS: usize, const PEAKS: usize>(
        self,
        mut tally: Tally<f64, SUMS, PEAKS>,
    ) -> Tally<f64, SUMS, PEAKS> {
        if let Some(team) = self.team.filter(|_| SUMS + PEAKS > 0) {
            team.reduce(&mut tally.sums, &mut tally.peaks);
        }
        tally
    }

    /// Calls `kernel` on every pack of `region`. It may write only the row that it is given.
    #[inline(always)]
    pub fn run<T: Precision, O: Outputs>(
        self,
        region: Region,
        outputs: O,
        kernel: impl Fn(At<S, T>, &mut O) + Copy + Sync,
    ) {
        self.reduce(
            region,
            outputs,
            #[inline(always)]
            move |at, outputs| {
                kernel(at, outputs);
                Tally { sums: [], peaks: [] }
            },
        );
    }

    /// As [`Self::run`], and combines what the kernel returns over the whole region.
    #[inline]
    pub fn reduce<T: Precision, O: Outputs, const SUMS: usize, const PEAKS: usize>(
        self,
        region: Region,
        outputs: O,
        kernel: impl Fn(At<S, T>, &mut O) -> Tally<Pack<S, T>, SUMS, PEAKS> + Copy + Sync,
    ) -> Tally<f64, SUMS, PEAKS> {
        self.reduce_bands(
            region,
            1,
            outputs,
            #[inline(always)]
            move |rows, mut outputs, tally| {
                for row in rows {
                    row.each(
                        #[inline(always)]
                        |at| tally.add(at, kernel(at, &mut outputs)),
                    );
                }
            },
        )
    }

    /// As [`Self::reduce`], for a kernel that passes over each row several times, with a line of
    /// `scratch` for what it hands on. Short passes let the processor overlap neighbouring packs.
    #[inline]
    pub fn reduce_in_passes<O: Outputs, const SUMS: usize, const PEAKS: usize>(
        self,
        region: Region,
        outputs: O,
        scratch: &Scratch,
        kernel: impl Fn(Row<S>, &mut Line, &mut O, &mut Tally<Pack<S>, SUMS, PEAKS>) + Copy + Sync,
    ) -> Tally<f64, SUMS, PEAKS> {
        self.reduce_bands(
            region,
            1,
            outputs,
            #[inline(always)]
            move |rows, mut outputs, tally| {
                let mut field = scratch.borrow();
                let mut line = Line::new(&mut field);
                for row in rows {
                    kernel(row, &mut line, &mut outputs, tally);
                }
            },
        )
    }

    /// Hands `kernel` whole bands of rows. Those of up to `whole_rows` rows are not halved.
    #[inline]
    pub fn reduce_bands<T: Precision, O: Outputs, const SUMS: usize, const PEAKS: usize>(
        self,
        region: Region,
        whole_rows: usize,
        outputs: O,
        kernel: impl Fn(Band<S, T>, O, &mut Tally<Pack<S, T>, SUMS, PEAKS>) + Copy + Sync,
    ) -> Tally<f64, SUMS, PEAKS> {
        let simd = self.simd;
        let planned;
        let plan = if Plan::is_worthwhile(&region) {
            planned = Plan::new(&region, region.extent[0] * size_of::<T>(), &|visit| {
                self.reads.iter().copied().for_each(&mut *visit);
                outputs.streams(visit);
            });
            Some(&planned)
        } else {
            None
        };
        let block = move |rows, outputs| {
            let lookahead = plan.map(Lookahead::new);
            let lookahead = lookahead.as_ref();
            simd.vectorize(
                #[inline(always)]
                move || {
                    let [zero, lowest] = [0.0, f64::NEG_INFINITY].map(T::from_f64);
                    let mut tally =
                        Tally { sums: [Pack::splat(simd, zero); SUMS], peaks: [Pack::splat(simd, lowest); PEAKS] };
                    kernel(Band::new(simd, region, rows, lookahead), outputs, &mut tally);
                    tally.total()
                },
            )
        };
        let whole_rows = whole_rows.max(BLOCK_CELLS / region.extent[0]);
        self.combine(halve(self.pool, &region, whole_rows, 0..region.extent[1] * region.extent[2], outputs, &block))
    }
}

fn halve<O: Outputs, const SUMS: usize, const PEAKS: usize>(
    pool: Option<&ThreadPool>,
    region: &Region,
    whole_rows: usize,
    rows: Range<usize>,
    outputs: O,
    block: &(dyn Fn(Range<usize>, O) -> Tally<f64, SUMS, PEAKS> + Sync),
) -> Tally<f64, SUMS, PEAKS> {
    if rows.len() <= whole_rows {
        return block(rows, outputs);
    }
    let middle = rows.start + rows.len() / 2;
    let ny = region.extent[1];
    let (low, high) = outputs.split(region.shape.row((middle % ny) as isize, (middle / ny) as isize));
    let low = move || halve(pool, region, whole_rows, rows.start..middle, low, block);
    let high = move || halve(pool, region, whole_rows, middle..rows.end, high, block);
    let (low, high) = match pool {
        Some(pool) => pool.join(low, high),
        None => (low(), high()),
    };
    low.merge(high)
}
