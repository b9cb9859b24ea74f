//! What the columns of ghost cells add to a height, beyond the reach of the ghosts themselves.

use super::heights::Half;
use super::{Fractions, shifted};
use crate::grid::{Allocator, Field, GHOSTS, Grid, OutOfMemory};

/// For each axis that has cells beyond an end: a grid of just the layers at its ends, with the excesses of [`Half::both`].
pub struct Ends([Option<Field>; 3]);

impl Ends {
    pub fn new(allocator: &mut Allocator, grid: &Grid) -> Result<Self, OutOfMemory> {
        let mut along = |axis: usize| {
            let mut shape = grid.shape;
            shape.cells[axis] = shape.cells[axis].min(2 * GHOSTS);
            let is_needed = axis < shape.dims && grid.halo.sides[axis].iter().any(|side| side.has_cells_beyond());
            is_needed.then(|| Field::new(allocator, shape, 2)).transpose()
        };
        Ok(Self([along(0)?, along(1)?, along(2)?]))
    }

    /// `ahead` tells which way the normal of a mixed cell points along an axis.
    pub fn find(&mut self, fractions: &Fractions, ahead: impl Fn([isize; 3], usize) -> isize) {
        let grid = fractions.geometry.grid;
        for (axis, field) in self.0.iter_mut().enumerate().filter_map(|(axis, field)| Some((axis, field.as_mut()?))) {
            let skipped = (grid.shape.cells[axis] - field.shape().cells[axis]) as isize;
            for index in field.shape().interior().indices() {
                let cell = shifted(index.map(|n| n as isize), axis, if index[axis] < GHOSTS { 0 } else { skipped });
                if fractions.is_mixed(cell) && !fractions.geometry.is_solid(cell) {
                    for (n, half) in Half::both(axis, ahead(cell, axis)).into_iter().enumerate() {
                        *field.value_mut(n, index) = half.excess(fractions, cell);
                    }
                }
            }
            grid.halo.wrap(field, GHOSTS);
        }
    }

    /// That of a `half` from any mixed cell, which may be a ghost.
    #[inline(always)]
    pub fn excess(&self, fractions: &Fractions, cell: [isize; 3], half: Half) -> f64 {
        let (index, count) = (cell[half.axis], fractions.geometry.grid.shape.cells[half.axis] as isize);
        match &self.0[half.axis] {
            Some(field) if !(0..count).contains(&index) => {
                let skipped = if index < 0 { 0 } else { count - field.shape().cells[half.axis] as isize };
                field.at(usize::from(half.end == 0.0), shifted(cell, half.axis, -skipped))
            }
            _ => half.excess(fractions, cell),
        }
    }
}
