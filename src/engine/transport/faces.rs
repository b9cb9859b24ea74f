//! Records on the faces of one row, kept in a line.
//!
//! Each face is computed once, and not by both of its cells. Only those normal to z are computed twice,
//! which spares a plane of storage.

use crate::grid::{At, Geometry, Line, Record, Row, Slot, passes};
use crate::simd::Simd;
use std::marker::PhantomData;

/// The place of one kind of record on all faces: one layer for x, and two for each further axis.
#[derive(Clone, Copy)]
pub struct Faces<S, R, const D: usize> {
    first: usize,
    record: PhantomData<(S, R)>,
}

impl<S: Simd, R: Record<S>, const D: usize> Faces<S, R, D> {
    pub const fn at(first: usize) -> Self {
        Self { first, record: PhantomData }
    }

    /// The first component that is free again.
    pub const fn end(self) -> usize {
        self.first + (2 * D - 1) * R::COMPONENTS
    }

    /// The low or the high faces of row `j`. Along y the two layers take turns.
    #[inline(always)]
    fn layer(self, axis: usize, j: usize, end: usize) -> Slot<S, R> {
        Slot::at(self.first + R::COMPONENTS * [0, 1 + (j + end) % 2, 3 + end][axis])
    }

    /// The records on the low and on the high faces of the cells `at`.
    #[inline(always)]
    pub fn around(self, line: &Line, at: At<S>, axis: usize) -> (R, R) {
        let j = at.index[1] as usize;
        (line.take(self.layer(axis, j, 0), at), line.take(self.layer(axis, j, 1), at.shift(axis, 1)))
    }

    /// Stores `record(source, face, axis)` for each pack of faces of `row` that the line does not hold yet.
    ///
    /// One copy of `record` serves every axis and every kernel that calls for it, which keeps the build short.
    #[inline(always)]
    pub fn fill<T: Copy>(self, row: Row<S>, line: Line, source: &T, record: impl Fn(&T, At<S>, usize) -> R) {
        self.fill_layers::<T, false>(row, line, source, record);
    }

    /// The same for a row that is plain, with a copy for each axis.
    #[inline(always)]
    pub fn fill_plain<T: Copy>(self, row: Row<S>, line: Line, source: &T, record: impl Fn(&T, At<S>, usize) -> R) {
        self.fill_layers::<T, true>(row, line, source, record);
    }

    /// Whichever of those two suits the row in a `geometry`.
    #[inline(always)]
    pub fn fill_fitted<T: Copy>(
        self,
        row: Row<S>,
        line: Line,
        (source, geometry): (&T, &Geometry),
        record: impl Fn(&T, At<S>, usize) -> R,
    ) {
        if geometry.irregular(row).is_empty() {
            self.fill_plain(row, line, source, record)
        } else {
            self.fill(row, line, source, record)
        }
    }

    #[inline(never)]
    fn fill_layers<T: Copy, const PLAIN: bool>(
        self,
        row: Row<S>,
        mut line: Line,
        source: &T,
        record: impl Fn(&T, At<S>, usize) -> R,
    ) {
        row.simd.vectorize(
            #[inline(always)]
            move || {
                let source = *source;
                for layer in 0..2 * D - 1 {
                    let (axis, end) = (layer.div_ceil(2), usize::from(layer > 0 && layer % 2 == 0));
                    if (axis, end) == (1, 0) && row.follows {
                        continue;
                    }
                    let slot = self.layer(axis, row.j, end);
                    macro_rules! along {
                        ($axis:expr) => {
                            passes!(row.longer(usize::from($axis == 0)), |at| {
                                let face = at.shift($axis, if $axis == 0 { 0 } else { end as isize });
                                line.put(slot, face, record(&source, if PLAIN { face.plain() } else { face }, $axis));
                            })
                        };
                    }
                    if const { !PLAIN } {
                        along!(axis)
                    } else if const { D > 2 } && axis == 2 {
                        along!(2)
                    } else if const { D > 1 } && axis == 1 {
                        along!(1)
                    } else {
                        along!(0)
                    }
                }
            },
        );
    }
}
