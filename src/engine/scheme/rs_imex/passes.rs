//! What the passes over one row hand to each other in a line.
//!
//! Each face is computed once, and not by both of its cells. Only those normal to z are computed twice,
//! which spares a plane of storage.

use crate::grid::{At, Row};
use crate::scheme::conserved;
use crate::simd::Simd;

/// The components of a line. It starts with layers of faces: one for x, and two for each further axis.
pub struct Slots<const D: usize, const SLIP: bool>;

const fn layer(dims: usize, slip: bool) -> usize {
    conserved::w(dims) + 1 + if slip { 2 * dims + 2 } else { 3 }
}

pub const fn components(dims: usize, slip: bool) -> usize {
    (2 * dims - 1) * layer(dims, slip) + 2 * conserved::used(dims, slip)
}

impl<const D: usize, const SLIP: bool> Slots<D, SLIP> {
    /// A layer starts with the flux of q, without w. Then come the volume that crosses, and a pass's own values.
    pub const VOLUME: usize = conserved::w(D);
    pub const OWN: usize = Self::VOLUME + 1;
    /// After the layers, room for two states per cell.
    pub const STATES: [usize; 2] =
        [components(D, SLIP) - 2 * conserved::used(D, SLIP), components(D, SLIP) - conserved::used(D, SLIP)];

    /// Where the low or the high faces of row `j` start. Along y the two layers take turns.
    #[inline(always)]
    fn layer(axis: usize, j: usize, end: usize) -> usize {
        layer(D, SLIP) * [0, 1 + (j + end) % 2, 3 + end][axis]
    }

    /// The layer and the place of the low and of the high faces of the cells `at`.
    #[inline(always)]
    pub fn faces<S: Simd>(at: At<S>, axis: usize) -> [(usize, At<S>); 2] {
        let j = at.index[1] as usize;
        [(Self::layer(axis, j, 0), at), (Self::layer(axis, j, 1), at.shift(axis, 1))]
    }

    /// Calls `pass` with each pack of faces of `row` that the line does not hold yet, its axis and its layer.
    #[inline(always)]
    pub fn each_face<S: Simd>(row: Row<S>, mut pass: impl FnMut(At<S>, usize, usize)) {
        row.with_last_face().each(
            #[inline(always)]
            |face| pass(face, 0, 0),
        );
        if D > 1 {
            for end in usize::from(row.follows)..2 {
                row.each(
                    #[inline(always)]
                    |at| pass(at.shift(1, end as isize), 1, Self::layer(1, row.j, end)),
                );
            }
        }
        if D > 2 {
            for end in 0..2 {
                row.each(
                    #[inline(always)]
                    |at| pass(at.shift(2, end as isize), 2, Self::layer(2, row.j, end)),
                );
            }
        }
    }
}

/// Runs each block on every pack `$at` of `$row`, one block after the other.
macro_rules! passes {
    ($row:expr, |$at:ident| $($pass:block)then+) => {$(
        $row.each(
            #[inline(always)]
            |$at| $pass,
        );
    )+};
}
pub(super) use passes;
