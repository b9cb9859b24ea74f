//! Cells that a failed attempt has moved to a more cautious scheme, for one step.

use crate::grid::{At, Field, Read};
use crate::simd::{Mask, Simd};

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Rung {
    /// No slopes, and the state at the start of the step is what the cell sends out.
    FirstOrder = 1,
    /// Friction is instantaneous.
    Locked = 2,
    /// The cell first trades a fixed share of its content with its neighbours. That also helps
    /// where a cell cools at a finite rate, so that no step would be short enough.
    Mixed = 3,
}

/// The rung of each cell, if any cell has fallen.
#[derive(Clone, Copy)]
pub struct Fallen<'a>(pub Option<&'a Field>);

impl Fallen<'_> {
    #[inline(always)]
    pub fn reaches<S: Simd>(&self, rung: Rung, at: At<S>) -> Mask<S> {
        match self.0 {
            Some(rungs) => !rungs.view().get(0, at).lt(f64::from(rung as u8)),
            None => Mask::first(at.simd, 0),
        }
    }

    /// The same for one cell.
    #[inline]
    pub fn has_reached(&self, rung: Rung, cell: [isize; 3]) -> bool {
        self.0.is_some_and(|rungs| rungs.at(0, cell) >= f64::from(rung as u8))
    }

    /// The faces with a cell on either side that reaches `rung`.
    #[inline(always)]
    pub fn touches<S: Simd>(&self, rung: Rung, face: At<S>, axis: usize) -> Mask<S> {
        self.reaches(rung, face) | self.reaches(rung, face.shift(axis, -1))
    }
}
