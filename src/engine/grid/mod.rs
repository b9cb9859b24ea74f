//! The grid: its shape, field storage, ghost cells, and loops over its cells.

mod access;
mod axis;
mod field;
mod geometry;
mod halo;
mod line;
mod lookahead;
mod measures;
mod memory;
mod openings;
mod ramp;
mod record;
mod row;
mod shape;
mod sheet;
mod side;
mod sizes;
mod sweep;
mod team;
mod workers;
mod zone;

pub use access::{Entry, Read, Rows, View, Write};
pub use axis::{Axis, Shell};
pub use field::{Component, Field};
pub use geometry::Geometry;
pub use halo::{Boundary, Halo};
pub use line::{Line, Scratch, Slot};
pub use lookahead::{Stream, Streams};
pub use memory::{Allocator, OutOfMemory};
pub use openings::{Moment, Openings};
pub use ramp::Ramp;
pub use record::Record;
pub(crate) use record::record;
pub use row::{Band, Row};
pub(crate) use row::{axes, passes};
pub use shape::{At, Block, GHOSTS, Region, Shape};
pub use sheet::Sheet;
pub use side::{Column, Side};
pub use sweep::{Sparse, Sweeper, Tally};
pub use team::{MAX_REDUCED, Network, Team, Traffic};
pub use workers::{THREAD_NAME, Workers};
pub use zone::Zone;

use crate::simd::{Mask, Simd};
use sizes::Sizes;
use std::sync::Arc;

pub const AXIS_NAMES: [&str; 3] = ["x", "y", "z"];

/// A grid with its boundaries, and this process's part of it.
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
    pub axes: [Axis; 3],
    /// The widths on an even grid. Code that serves other grids too asks the [`Geometry`].
    pub spacing: [f64; 3],
    pub inverse_spacing: [f64; 3],
    finest_spacing: f64,
    /// The volume of a cell of an even grid in 3D, to the power ⅔.
    pub squared_mean_width: f64,
    /// The inverse of each axis's unit, and the product of the units.
    per_units: [f64; 3],
    unit_volume: f64,
    sizes: Option<Arc<Sizes>>,
}

impl Grid {
    /// A grid that one process holds. Unless it is even, it must be tabulated before a [`Geometry`] is made of it.
    pub fn new(given: &[Axis], edges: [[Boundary; 2]; 3]) -> Self {
        let axes: [Axis; 3] = std::array::from_fn(|axis| given.get(axis).cloned().unwrap_or(Axis::ABSENT));
        let shape = Shape { dims: given.len(), cells: axes.each_ref().map(|axis| axis.cells) };
        let (spacing, units) = (axes.each_ref().map(|axis| axis.spacing), axes.each_ref().map(Axis::unit));
        let divided = axes.iter().filter(|axis| axis.cells > 1);
        Self {
            shape,
            halo: Halo { sides: edges, team: None },
            whole: shape,
            edges,
            blocks: [shape.block()].into(),
            spacing,
            inverse_spacing: spacing.map(f64::recip),
            finest_spacing: divided.map(Axis::least_width).reduce(f64::min).unwrap_or(spacing[0]),
            squared_mean_width: crate::simd::scalar(spacing.iter().product()).powf(2.0 / 3.0).first(),
            per_units: units.map(f64::recip),
            unit_volume: units.iter().product(),
            sizes: None,
            axes,
        }
    }

    /// Finds the sizes of this process's cells.
    pub fn tabulate(&mut self, allocator: &mut Allocator) -> Result<(), OutOfMemory> {
        self.sizes = (!self.is_even()).then(|| Sizes::new(allocator, self).map(Arc::new)).transpose()?;
        Ok(())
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
    #[inline]
    pub fn centre(&self, axis: usize, index: usize) -> f64 {
        self.axes[axis].centre(self.block().first[axis] + index)
    }

    pub fn is_even(&self) -> bool {
        self.axes.iter().all(Axis::is_even)
    }

    /// What the faces across the last axis are. Unless they are planes, that axis is the radius.
    #[inline]
    pub fn shell(&self) -> Shell {
        self.axes[self.shape.dims - 1].shell
    }

    /// Whether `side` is the axis of a cylinder or the centre of a sphere.
    pub fn is_centre(&self, Side { axis, end }: Side) -> bool {
        self.axes[axis].shell != Shell::Plane && self.axes[axis].ends[end] == 0.0
    }

    /// The lanes of a sweep over all faces that are faces normal to `axis`, and not mere corners.
    #[inline(always)]
    pub fn has_face<S: Simd>(&self, at: At<S>, axis: usize) -> Mask<S> {
        let extent = |other: usize| self.shape.cells[other] as isize + isize::from(other == axis);
        at.below(0, extent(0)) & at.below(1, extent(1)) & at.below(2, extent(2))
    }

    /// The shortest cell size, among the axes that have more than one cell if there are any.
    #[inline(always)]
    pub fn finest_spacing(&self) -> f64 {
        self.finest_spacing
    }

    /// The volume of a typical cell.
    #[inline(always)]
    pub fn unit_volume(&self) -> f64 {
        self.unit_volume
    }
}
