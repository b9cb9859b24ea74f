//! The box of cells around the bodies. Beyond it kernels run as if there were none.

use super::{Field, GHOSTS};
use std::ops::Range;

/// No kernel looks at the geometry of a cell that is farther from its own.
const REACH: isize = GHOSTS as isize + 1;

#[derive(Clone, Copy)]
pub struct Zone {
    start: [isize; 3],
    end: [isize; 3],
}

impl Zone {
    pub const EMPTY: Self = Self { start: [isize::MAX; 3], end: [0; 3] };

    /// Grows until no kernel reaches `cell` from outside.
    pub fn include(&mut self, cell: [isize; 3]) {
        self.start = std::array::from_fn(|axis| self.start[axis].min(cell[axis] - REACH));
        self.end = std::array::from_fn(|axis| self.end[axis].max(cell[axis] + REACH + 1));
    }

    /// The same for all cells in which `field` is not 0, ghosts too.
    pub fn include_all(&mut self, field: &Field) {
        for (first, line) in field.padded_lines(0) {
            if line.iter().fold(0, |bits, value| bits | value.to_bits()) != 0 {
                let ends = [line.iter().position(|&value| value != 0.0), line.iter().rposition(|&value| value != 0.0)];
                ends.into_iter().flatten().for_each(|i| self.include([first[0] + i as isize, first[1], first[2]]));
            }
        }
    }

    /// The places in a row at which a pack of so many `lanes` touches it.
    #[inline(always)]
    pub fn span(&self, (j, k): (usize, usize), lanes: usize) -> Range<usize> {
        let holds = |axis: usize, index: usize| (self.start[axis]..self.end[axis]).contains(&(index as isize));
        if holds(1, j) && holds(2, k) {
            (self.start[0] + 1 - lanes as isize).max(0) as usize..self.end[0] as usize
        } else {
            0..0
        }
    }
}
