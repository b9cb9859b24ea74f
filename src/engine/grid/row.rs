//! The rows of a sweep.

use super::lookahead::Lookahead;
use super::{At, Region};
use crate::simd::{Pack, Precision, Simd, prefetch};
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
    precision: PhantomData<T>,
}

impl<S: Simd, T: Precision> Row<'_, S, T> {
    #[inline(always)]
    pub fn at(self, i: usize) -> At<S, T> {
        At::new(self.simd, &self.region, [i as isize, self.j as isize, self.k as isize])
    }

    /// Calls `pass` on every pack.
    #[inline(always)]
    pub fn each(self, mut pass: impl FnMut(At<S, T>)) {
        let fetched = match self.lookahead {
            Some((lookahead, j)) => lookahead.deal(j, self.k),
            None => &[],
        };
        let mut i = 0;
        while i < self.region.extent[0] {
            for start in fetched {
                prefetch(start.get().wrapping_add(i * size_of::<T>()));
            }
            pass(self.at(i));
            i += Pack::<S, T>::LANES;
        }
    }

    /// As [`Self::each`], with a second copy of `pass` that knows that the geometry `is_plain`.
    #[inline(always)]
    pub fn each_fitted(self, is_plain: bool, mut pass: impl FnMut(At<S, T>)) {
        if !is_plain {
            return self.each(pass);
        }
        self.each(
            #[inline(always)]
            |at| pass(at.plain()),
        );
    }

    /// The row `count` further down along y.
    #[inline(always)]
    pub fn before(self, count: usize) -> Self {
        Self { j: self.j - count, follows: false, ..self }
    }

    /// The same row with `count` more entries. Its faces normal to x have one.
    #[inline(always)]
    pub fn longer(mut self, count: usize) -> Self {
        self.region.extent[0] += count;
        self
    }
}

/// Runs each block on every pack `$at` of `$row`, one block after the other.
macro_rules! passes {
    ($row:expr, fitted to $geometry:expr, |$at:ident| $pass:block) => {
        $row.each_fitted(
            $geometry.is_plain($row.at(0).index),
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

/// The rows that one thread sweeps in one go, numbered with y fastest.
pub struct Band<'a, S: Simd, T: Precision> {
    pub numbers: Range<usize>,
    next: Row<'a, S, T>,
}

impl<'a, S: Simd, T: Precision> Band<'a, S, T> {
    #[inline(always)]
    pub(super) fn new(simd: S, region: Region, numbers: Range<usize>, lookahead: Option<&'a Lookahead<'a>>) -> Self {
        let (j, k) = (numbers.start % region.extent[1], numbers.start / region.extent[1]);
        let lookahead = lookahead.zip(Some(j));
        Self { numbers, next: Row { simd, region, j, k, follows: false, lookahead, precision: PhantomData } }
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
        Some(row)
    }
}
