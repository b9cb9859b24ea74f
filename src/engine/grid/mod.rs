//! The Cartesian grid: its shape, field storage, ghost cells, and loops over its cells.

mod access;
mod field;
mod geometry;
mod halo;
mod line;
mod lookahead;
mod memory;
mod record;
mod row;
mod shape;
mod sheet;
mod side;
mod sweep;
mod team;
mod workers;

pub use access::{Entry, Read, Rows, View, Write};
pub use field::{Component, Field};
pub use geometry::Geometry;
pub use halo::{Boundary, Halo};
pub use line::{Line, Scratch, Slot};
pub use lookahead::{Stream, Streams};
pub use memory::{Allocator, OutOfMemory};
pub use record::Record;
pub(crate) use record::record;
pub(crate) use row::passes;
pub use row::{Band, Row};
pub use shape::{At, Block, GHOSTS, Region, Shape};
pub use sheet::Sheet;
pub use side::{Column, Side};
pub use sweep::{Sweeper, Tally};
pub use team::{MAX_REDUCED, Network, Team, Traffic};
pub use workers::{THREAD_NAME, Workers};

use crate::simd::{Mask, Simd};
use std::sync::Arc;

pub const AXIS_NAMES: [&str; 3] = ["x", "y", "z"];

/// A uniform grid with its boundaries, and this process's part of it.
#[derive(Clone, Debug)]
pub struct Grid {
    /// The cells of this process.
    pub shape: Shape,
    pub halo: Halo,
    pub whole: Shape,
    /// The boundaries of the whole grid.
    pub edges: [[Boundary; 2]; 3],
    /// The cells of each process, by rank.
    pub blocks: Arc<[Block]>,
    pub lower: [f64; 3],
    pub upper: [f64; 3],
    /// 1 on the axes beyond the grid's dimension.
    pub spacing: [f64; 3],
    pub inverse_spacing: [f64; 3],
}

impl Grid {
    /// A grid that one process holds.
    pub fn new(shape: Shape, edges: [[Boundary; 2]; 3], lower: [f64; 3], upper: [f64; 3]) -> Self {
        let length = |axis: usize| if axis < shape.dims { upper[axis] - lower[axis] } else { 1.0 };
        let spacing = [0, 1, 2].map(|axis| length(axis) / shape.cells[axis] as f64);
        let (halo, blocks) = (Halo { sides: edges, team: None }, [shape.block()].into());
        Self {
            shape,
            halo,
            whole: shape,
            edges,
            blocks,
            lower,
            upper,
            spacing,
            inverse_spacing: spacing.map(f64::recip),
        }
    }

    /// Shares the grid out. The `blocks` must be Cartesian, and [`GHOSTS`] cells thick where they meet.
    pub fn share(&mut self, team: Arc<Team>, blocks: &[Block]) {
        let (rank, own) = (team.rank(), blocks[team.rank()]);
        (self.shape.cells, self.blocks, self.halo.team) = (own.cells, blocks.into(), Some(team));
        for side @ Side { axis, end } in Side::all(self.shape.dims) {
            let length = self.whole.cells[axis];
            if own.cells[axis] < length && (self.is_periodic(axis) || !self.touches(side)) {
                let other = team::neighbour(blocks, rank, axis, end, length).expect("the blocks are Cartesian");
                self.halo.sides[axis][end] = Boundary::Linked(other);
            }
        }
    }

    pub fn team(&self) -> Option<&Team> {
        self.halo.team.as_deref()
    }

    pub fn rank(&self) -> usize {
        self.team().map_or(0, Team::rank)
    }

    /// The cells of this process.
    pub fn block(&self) -> Block {
        self.blocks[self.rank()]
    }

    pub fn is_periodic(&self, axis: usize) -> bool {
        self.edges[axis][0] == Boundary::Periodic
    }

    /// The sides that are not periodic.
    pub fn bounded_sides(&self) -> impl Iterator<Item = Side> {
        Side::all(self.shape.dims).filter(|side| !self.is_periodic(side.axis))
    }

    /// How many faces of this process lie on them.
    pub fn boundary_faces(&self) -> usize {
        self.bounded_sides().filter(|&side| self.touches(side)).map(|side| side.shape(self.shape).count()).sum()
    }

    /// The largest `value` of any process.
    pub fn peak(&self, value: f64) -> f64 {
        let mut peaks = [value];
        self.team().inspect(|team| team.reduce(&mut [], &mut peaks));
        peaks[0]
    }

    /// Whether `holds` is true in any process.
    pub fn anywhere(&self, holds: bool) -> bool {
        self.peak(holds.into()) > 0.0
    }

    /// Whether this process has cells on `side` of the whole grid.
    pub fn touches(&self, Side { axis, end }: Side) -> bool {
        [self.block().first[axis] == 0, self.block().end(axis) == self.whole.cells[axis]][end]
    }

    /// The index in the whole grid of a cell of this process, for messages.
    pub fn global(&self, cell: [usize; 3]) -> Vec<usize> {
        (0..self.shape.dims).map(|axis| cell[axis] + self.block().first[axis]).collect()
    }

    /// The coordinate of the centre of this process's cell number `index` along `axis`.
    pub fn centre(&self, axis: usize, index: usize) -> f64 {
        self.lower[axis] + ((self.block().first[axis] + index) as f64 + 0.5) * self.spacing[axis]
    }

    /// The lanes of a sweep over all faces that are faces normal to `axis`, and not mere corners.
    #[inline(always)]
    pub fn has_face<S: Simd>(&self, at: At<S>, axis: usize) -> Mask<S> {
        let extent = |other: usize| self.shape.cells[other] as isize + isize::from(other == axis);
        at.below(0, extent(0)) & at.below(1, extent(1)) & at.below(2, extent(2))
    }

    /// The shortest cell size, among the axes that have more than one cell if there are any.
    pub fn finest_spacing(&self) -> f64 {
        let divided = (0..3).filter(|&axis| self.whole.cells[axis] > 1);
        divided.map(|axis| self.spacing[axis]).reduce(f64::min).unwrap_or(self.spacing[0])
    }

    /// The area of a face normal to `axis`.
    pub fn face_area(&self, axis: usize) -> f64 {
        self.spacing[(axis + 1) % 3] * self.spacing[(axis + 2) % 3]
    }

    pub fn cell_volume(&self) -> f64 {
        self.spacing.iter().product()
    }
}
