//! The volume fractions that planes are cut from.

use super::shifted;
use crate::grid::{At, Entry, Field, Geometry, Read, Side, Sparse, Sweeper, View, axes};
use crate::setup::Setup;
use crate::simd::{Pack, Simd, scalar, with_simd};
use crate::state::{Purity, primitive};
use std::ops::Range;

#[derive(Clone, Copy)]
pub struct Fractions<'a> {
    pub setup: &'a Setup,
    pub geometry: Geometry<'a>,
    pub primitives: View<'a>,
    pub purity: Purity,
}

impl<'a> Fractions<'a> {
    pub fn new(setup: &'a Setup, geometry: Geometry<'a>, primitives: &'a Field) -> Self {
        Self { setup, geometry, primitives: primitives.view(), purity: Purity::new(&setup.settings) }
    }

    pub fn dims(&self) -> usize {
        self.setup.grid.shape.dims
    }

    /// Has `kernel` write the entry of each mixed cell of the fluid. The rest of `field` stays as it is.
    #[inline(always)]
    pub fn fill_mixed(&self, field: &mut Field, kernel: impl Fn([isize; 3], &mut Entry) + Sync) {
        self.fill::<false>(field, &kernel);
    }

    /// The same, and for each pure cell that borders on the other phase.
    #[inline(always)]
    pub fn fill_touched(&self, field: &mut Field, kernel: impl Fn([isize; 3], &mut Entry) + Sync) {
        self.fill::<true>(field, &kernel);
    }

    #[inline(never)]
    fn fill<const BORDERING: bool>(&self, field: &mut Field, kernel: &(dyn Fn([isize; 3], &mut Entry) + Sync)) {
        with_simd!(self.setup.instructions, simd => self.sweep::<_, BORDERING>(self.setup.sweeper(simd), field, kernel));
    }

    fn sweep<S: Simd, const BORDERING: bool>(
        &self,
        sweeper: Sweeper<S>,
        field: &mut Field,
        kernel: &(dyn Fn([isize; 3], &mut Entry) + Sync),
    ) {
        let (Self { primitives, purity, geometry, .. }, dims) = (*self, self.dims());
        let reads = || primitives.stream().only(primitive::ALPHA..primitive::RHO_T).planes(&[0, 1]);
        sweeper.reading(&reads).run(
            field.shape().interior(),
            Sparse(field.rows()),
            #[inline(always)]
            move |at: At<S>, Sparse(rows)| {
                let mut mixed = purity.mixed(primitives.get(primitive::ALPHA, at));
                if BORDERING {
                    axes!(dims, |axis| {
                        for face in [at, at.shift(axis, 1)] {
                            let parts =
                                primitives.jump(primitive::ALPHA, face, axis).abs().gt(1.0 - 2.0 * purity.least());
                            mixed = mixed | (parts & geometry.unblocked(face, axis));
                        }
                    });
                }
                if mixed.any() {
                    let chosen = at.splat(1.0).only(mixed & at.inside & geometry.fluid(at));
                    for (lane, _) in (0..).zip(chosen.lanes()).filter(|(_, flag)| **flag > 0.0) {
                        kernel(shifted(at.index, 0, lane), &mut rows.entry(at.shift(0, lane)));
                    }
                }
            },
        );
    }

    #[inline]
    pub fn is_mixed(&self, cell: [isize; 3]) -> bool {
        let alpha = self.primitives.at(primitive::ALPHA, cell);
        (alpha > self.purity.least()) & (1.0 - alpha > self.purity.least())
    }

    /// The share of a cell that lies behind its plane.
    #[inline]
    pub fn share(&self, cell: [isize; 3]) -> f64 {
        self.purity.share(self.primitives.at(primitive::ALPHA, cell))
    }

    /// The same without wisps, which the curvature must not feel come and go.
    #[inline]
    pub fn smooth_share(&self, cell: [isize; 3]) -> f64 {
        self.purity.without_wisps(scalar(self.primitives.at(primitive::ALPHA, cell))).first()
    }

    /// That of α without wisps across a face between two cells of the fluid, and 0 elsewhere.
    #[inline(always)]
    pub fn rise<S: Simd>(&self, face: At<S>, axis: usize) -> Pack<S> {
        let (below, above) = self.primitives.across(primitive::ALPHA, face, axis);
        (self.purity.without_wisps(above) - self.purity.without_wisps(below)).only(self.geometry.joining(face, axis))
    }

    /// Whether one end of a fluid cell is a side of the grid, or a solid.
    #[inline(always)]
    pub fn is_bounded(&self, cell: [isize; 3], side: Side) -> bool {
        let (Side { axis, end }, step) = (side, 2 * side.end as isize - 1);
        self.geometry.mirrored_index(axis, cell[axis] + step) != cell[axis] + step
            || self.geometry.is_solid(shifted(cell, axis, step))
            || self.geometry.is_covered(shifted(cell, axis, end as isize), axis)
    }

    /// False if no end of it is.
    #[inline(always)]
    pub fn may_be_bounded(&self, cell: [isize; 3]) -> bool {
        let cells = &self.geometry.grid.shape.cells;
        let is_outer = |axis: usize| axis < self.dims() && (cell[axis] < 1 || cell[axis] + 1 >= cells[axis] as isize);
        self.geometry.has_solids() || is_outer(0) || is_outer(1) || is_outer(2)
    }

    /// The indices along an `axis` of the cells that are at most `reach` from one.
    #[inline(always)]
    fn near(&self, cell: [isize; 3], reach: isize, axis: usize) -> Range<isize> {
        let (grid, reach) = (self.geometry.grid, if axis < self.dims() { reach } else { 0 });
        let ([low, high], [first, end]) = (grid.halo.sides[axis], [cell[axis] - reach, cell[axis] + reach + 1]);
        let first = if low.has_cells_beyond() { first } else { first.max(0) };
        first..if high.has_cells_beyond() { end } else { end.min(grid.shape.cells[axis] as isize) }
    }

    /// Visits the cells that are at most `reach` from one along each axis, itself included.
    #[inline(always)]
    pub fn visit_near(&self, cell: [isize; 3], reach: isize, mut visit: impl FnMut([isize; 3])) {
        for k in self.near(cell, reach, 2) {
            for j in self.near(cell, reach, 1) {
                self.near(cell, reach, 0).for_each(|i| visit([i, j, k]));
            }
        }
    }

    /// The same for the mixed cells of the fluid within two. Finding them all first spares the processor wrong guesses.
    #[inline(always)]
    pub fn visit_mixed_near(&self, cell: [isize; 3], mut visit: impl FnMut([isize; 3])) {
        let (mut found, mut count) = ([[0i8; 4]; 126], 0);
        self.visit_near(
            cell,
            2,
            #[inline(always)]
            |other| {
                found[count] = [(other[0] - cell[0]) as i8, (other[1] - cell[1]) as i8, (other[2] - cell[2]) as i8, 0];
                count += usize::from(self.is_mixed(other) & !self.geometry.is_solid(other));
            },
        );
        for &[x, y, z, _] in &found[..count] {
            visit([cell[0] + isize::from(x), cell[1] + isize::from(y), cell[2] + isize::from(z)]);
        }
    }

    /// The shares of a fluid `cell` and its neighbours. Sides and solids are mirrors.
    #[inline]
    pub fn block<const D: usize>(&self, cell: [isize; 3]) -> Block {
        let (mut block, span) = (Block([0.0; 27]), |axis: usize| if axis < D { -1..2 } else { 0..1 });
        if !self.may_be_bounded(cell) {
            for z in span(2) {
                for y in span(1) {
                    let line = self.primitives.run::<3>(primitive::ALPHA, [cell[0] - 1, cell[1] + y, cell[2] + z]);
                    (0..3).for_each(|x| block.0[Block::place([-1, y, z]) + x] = self.purity.share(line[x]));
                }
            }
            return block;
        }
        let index = |axis: usize, step: isize| self.geometry.mirrored_index(axis, cell[axis] + step);
        for (z, k) in span(2).map(|z| (z, index(2, z))) {
            for (y, j) in span(1).map(|y| (y, index(1, y))) {
                for (x, i) in span(0).map(|x| (x, index(0, x))) {
                    let is_solid = self.geometry.is_solid([i, j, k]);
                    block.0[Block::place([x, y, z])] =
                        if is_solid { self.in_solid(cell, [x, y, z]) } else { self.share([i, j, k]) };
                }
            }
        }
        block
    }

    /// The mean of those fluid cells that are reached by dropping the fewest parts of `offset`.
    #[cold]
    fn in_solid(&self, cell: [isize; 3], offset: [isize; 3]) -> f64 {
        let image = |kept: u8| [0, 1, 2].map(|axis| cell[axis] + offset[axis] * isize::from(kept >> axis & 1));
        let images = (0..8).map(|kept: u8| (kept.count_ones(), self.geometry.mirrored(image(kept))));
        let fluid = images.filter(|(_, image)| !self.geometry.is_solid(*image));
        let most = fluid.clone().map(|(parts, _)| parts).max();
        let nearest = fluid.filter(|(parts, _)| Some(*parts) == most);
        nearest.clone().map(|(_, image)| self.share(image)).sum::<f64>() / nearest.count() as f64
    }
}

/// The shares of three cells along each axis.
pub struct Block([f64; 27]);

impl Block {
    #[inline(always)]
    fn place([x, y, z]: [isize; 3]) -> usize {
        (13 + x + 3 * y + 9 * z) as usize
    }

    /// The mean of the layer that is `step` along `axis` from the middle, with Youngs' weights of 1, 2 and 1.
    #[inline(always)]
    pub fn layer<const D: usize>(&self, axis: usize, step: isize) -> f64 {
        let stride = |axis: usize| if axis % 3 < D { [1, 3, 9][axis % 3] } else { 0 };
        let (middle, a, b) = (Self::place(shifted([0; 3], axis, step)), stride(axis + 1), stride(axis + 2));
        let line = |place: usize| self.0[place - a] + self.0[place + a] + 2.0 * self.0[place];
        (line(middle - b) + line(middle + b) + 2.0 * line(middle)) / 16.0
    }

    /// Youngs' normal, times the fall of the share over one cell.
    #[inline(always)]
    pub fn fall<const D: usize>(&self) -> [f64; 3] {
        let mut fall = [0.0; 3];
        for axis in 0..D {
            fall[axis] = 0.5 * (self.layer::<D>(axis, -1) - self.layer::<D>(axis, 1));
        }
        fall
    }

    /// By the offset from the middle one.
    #[inline(always)]
    pub fn at(&self, offset: [isize; 3]) -> f64 {
        self.0[Self::place(offset)]
    }
}
