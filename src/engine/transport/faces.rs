//! Records on the faces of one row, kept in a line.
//!
//! Each face is computed once, and not by both of its cells. Only those normal to z are computed twice,
//! which spares a plane of storage.

use crate::grid::{At, Line, Record, Row, Slot};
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
    #[inline(never)]
    pub fn fill<T: Copy>(self, row: Row<S>, mut line: Line, source: &T, record: impl Fn(&T, At<S>, usize) -> R) {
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
                    row.longer(usize::from(axis == 0)).each(
                        #[inline(always)]
                        |at| {
                            let face = at.shift(axis, end as isize);
                            line.put(slot, face, record(&source, face, axis));
                        },
                    );
                }
            },
        );
    }
}
