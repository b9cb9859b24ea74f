//! The rows of a sweep.

use super::field::CACHE_LINE;
use super::lookahead::Lookahead;
use super::{At, Geometry, Region, Zone};
use crate::simd::{Pack, Precision, Simd, prefetch};
use std::cell::Cell;
use std::marker::PhantomData;
use std::ops::Range;

#[derive(Clone, Copy)]
pub struct Row<'a, S: Simd, T: Precision = f64> {
    pub simd: S,
    region: Region,
    pub j: usize,
    k: usize,
    /// Whether the kernel was given row j − 1 just before, with the same line.
    pub follows: bool,
    /// What is fetched during a pass, and the j that it counts from.
    lookahead: Option<(&'a Lookahead<'a>, usize)>,
    /// The start and the end of [`Self::near_bodies`].
    near: [usize; 2],
    precision: PhantomData<T>,
}

impl<'a, S: Simd, T: Precision> Row<'a, S, T> {
    #[inline(always)]
    pub fn at(self, i: usize) -> At<S, T> {
        let mut at = At::new(self.simd, &self.region, [i as isize, self.j as isize, self.k as isize]);
        at.is_clear = !self.near_bodies().contains(&i);
        at
    }

    /// The packs that are not [clear](At::is_clear), by their first cells.
    #[inline(always)]
    pub fn near_bodies(self) -> Range<usize> {
        self.near[0]..self.near[1]
    }

    /// What is fetched during one pass.
    #[inline(always)]
    fn deal(self) -> &'a [Cell<usize>] {
        match self.lookahead {
            Some((lookahead, j)) => lookahead.deal(j, self.k),
            None => &[],
        }
    }

    /// Calls `pass` on the packs that start from `i` up to `end`, and returns the start of the next. `i` is a multiple
    /// of the lanes.
    #[inline(always)]
    fn run(self, mut i: usize, end: usize, fetched: &[Cell<usize>], mut pass: impl FnMut(At<S, T>)) -> usize {
        let (lanes, length) = (Pack::<S, T>::LANES, self.region.extent[0]);
        let last = length.saturating_sub(1) / lanes * lanes;
        while i < end.min(length) {
            if (i * size_of::<T>()).is_multiple_of(CACHE_LINE) {
                for start in fetched {
                    prefetch(start.get().wrapping_add(i * size_of::<T>()));
                }
            }
            pass(self.at(i).in_pass([i, last]));
            i += lanes;
        }
        i
    }

    /// Calls `pass` on every pack.
    #[inline(always)]
    pub fn each(self, pass: impl FnMut(At<S, T>)) {
        self.run(0, usize::MAX, self.deal(), pass);
    }

    /// The row `count` further down along y.
    #[inline(always)]
    pub fn before(self, count: usize) -> Self {
        Self { j: self.j - count, follows: false, near: [0, usize::MAX], ..self }
    }

    /// The same row with `count` more entries. Its faces normal to x have one.
    #[inline(always)]
    pub fn longer(mut self, count: usize) -> Self {
        self.region.extent[0] += count;
        self
    }
}

impl<S: Simd> Row<'_, S> {
    /// As [`Self::each`], with a second copy of `pass` for the packs where the geometry is plain.
    #[inline(always)]
    #[allow(clippy::redundant_closure, reason = "a call through a reference would not be inlined")]
    pub fn each_fitted(self, geometry: &Geometry, mut pass: impl FnMut(At<S>)) {
        let (Range { start: mut plain_end, end }, fetched, mut i) = (geometry.irregular(self), self.deal(), 0);
        if end == 0 {
            plain_end = usize::MAX;
        }
        while i < self.region.extent[0] {
            i = self.run(
                i,
                std::mem::replace(&mut plain_end, usize::MAX),
                fetched,
                #[inline(always)]
                |at| pass(at.plain()),
            );
            i = self.run(
                i,
                end,
                fetched,
                #[inline(always)]
                |at| pass(at),
            );
        }
    }
}

/// Runs each block on every pack `$at` of `$row`, one block after the other.
macro_rules! passes {
    ($row:expr, fitted to $geometry:expr, |$at:ident| $pass:block) => {
        $row.each_fitted(
            &$geometry,
            #[inline(always)]
            |$at| $pass,
        )
    };
    ($row:expr, |$at:ident| $($pass:block)then+) => {{$(
        $row.each(
            #[inline(always)]
            |$at| $pass,
        );
    )+}};
}
pub(crate) use passes;

/// `for $axis in 0..$dims`, with a copy of the block for each axis. The compiler would leave a long loop as it is, and
/// then find every address anew for each pack.
macro_rules! axes {
    ($dims:expr, |$axis:ident| $block:block) => {{
        let $axis = 0;
        $block
        if $dims > 1 {
            let $axis = 1;
            $block
        }
        if $dims > 2 {
            let $axis = 2;
            $block
        }
    }};
}
pub(crate) use axes;

/// The rows that one thread sweeps in one go, numbered with y fastest.
pub struct Band<'a, S: Simd, T: Precision> {
    pub numbers: Range<usize>,
    next: Row<'a, S, T>,
    zone: Option<&'a Zone>,
}

impl<'a, S: Simd, T: Precision> Band<'a, S, T> {
    #[inline(always)]
    pub(super) fn new(
        simd: S,
        region: Region,
        numbers: Range<usize>,
        lookahead: Option<&'a Lookahead<'a>>,
        zone: Option<&'a Zone>,
    ) -> Self {
        let (j, k) = (numbers.start % region.extent[1], numbers.start / region.extent[1]);
        let lookahead = lookahead.zip(Some(j));
        let next = Row { simd, region, j, k, follows: false, lookahead, near: [0, usize::MAX], precision: PhantomData };
        Self { numbers, next, zone }
    }
}

impl<'a, S: Simd, T: Precision> Iterator for Band<'a, S, T> {
    type Item = Row<'a, S, T>;

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        self.numbers.next()?;
        let (mut row, next) = (self.next, &mut self.next);
        next.follows = row.j + 1 < row.region.extent[1];
        (next.j, next.k) = if next.follows { (row.j + 1, row.k) } else { (0, row.k + 1) };
        if let Some((lookahead, j)) = &mut row.lookahead {
            lookahead.start_row();
            *j = row.j;
        }
        if let Some(zone) = self.zone {
            let Range { start, end } = zone.span((row.j, row.k), Pack::<S, T>::LANES);
            row.near = [start, end];
        }
        Some(row)
    }
}
