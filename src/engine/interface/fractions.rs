//! The volume fractions that planes are cut from.

use super::shifted;
use crate::grid::{At, Entry, Field, Geometry, Read, Side, Sparse, Sweeper, View};
use crate::setup::Setup;
use crate::simd::{Pack, Simd, scalar, with_simd};
use crate::state::{Purity, primitive};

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
                for axis in 0..if BORDERING { dims } else { 0 } {
                    for face in [at, at.shift(axis, 1)] {
                        let parts = primitives.jump(primitive::ALPHA, face, axis).abs().gt(1.0 - 2.0 * purity.least());
                        mixed = mixed | (parts & geometry.unblocked(face, axis));
                    }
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
        alpha.min(1.0 - alpha) > self.purity.least()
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

    /// Visits the cells that are at most `reach` from one along each axis, itself included.
    #[inline(always)]
    pub fn visit_near(&self, cell: [isize; 3], reach: isize, mut visit: impl FnMut([isize; 3])) {
        let along = |axis: usize| {
            let reach = if axis < self.dims() { reach } else { 0 };
            (cell[axis] - reach..cell[axis] + reach + 1).filter(move |&n| self.geometry.mirrored_index(axis, n) == n)
        };
        along(2).for_each(|k| along(1).for_each(|j| along(0).for_each(|i| visit([i, j, k]))));
    }

    /// The shares of a fluid `cell` and its neighbours. Sides and solids are mirrors.
    #[inline]
    pub fn block<const D: usize>(&self, cell: [isize; 3]) -> Block {
        let (mut block, span) = (Block([0.0; 27]), |axis: usize| if axis < D { -1..2 } else { 0..1 });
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
