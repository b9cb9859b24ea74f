//! From the bodies at one time to the open parts of the cells and faces.

use super::body::Sight;
use super::clip::{Corners, Part, open_part};
use super::{Bodies, Body, Cuts, Wall};
use crate::grid::{Allocator, Field, Geometry, Grid, OutOfMemory, Shell, Side, Zone};
use crate::setup::Setup;
use glam::DVec3;
use std::ops::Range;

/// A cell lends volume up to this many of its own lengths from a body.
const LENDING_REACH: f64 = 2.0;
/// A corner nearer to the surface than this share of a cell lies on it.
const TOUCHING: f64 = 1e-6;

/// The components of [`Cutter::cells`].
pub(super) mod cell {
    /// The share that is truly open.
    pub const OPEN: usize = 0;
    /// [`super::Wall::depth`] less [`super::Wall::distance`].
    pub const SHIFT: usize = 1;
    /// 1 where there is a [`super::Wall`].
    pub const LISTED: usize = 2;
    pub const TARGET: usize = 3;
}

/// One step within a call.
#[derive(Clone, Copy)]
pub struct Interval {
    /// Of the call.
    pub length: f64,
    /// Of the call, at the two ends of the step.
    pub shares: [f64; 2],
    pub dt: f64,
    /// The part of the step that its first stage takes.
    pub first_stage: f64,
    /// The highest of the flow and the bodies.
    pub speed: f64,
    /// Whether the bodies move in it, so that another cut will follow.
    pub outlasts: bool,
}

impl Interval {
    /// The present.
    pub const NOW: Self =
        Self { length: 1.0, shares: [0.0; 2], dt: 0.0, first_stage: 0.0, speed: 0.0, outlasts: false };
}

/// Work space.
pub struct Cutter {
    /// The distance at the low corner of each cell, or NaN until it is needed.
    corners: Field,
    pub(super) cells: Field,
    /// See [`super::trade`].
    pub(super) offers: Field,
    /// The apertures before the latest cut.
    pub(super) earlier: Field,
    /// See [`super::leap`].
    pub(super) leaps: Field,
    /// Two numbers for each body.
    pub(super) sums: Vec<f64>,
    /// For each block on the way down to the present one, the bodies that may be the nearest somewhere in it. Each has
    /// its number and its least distance.
    candidates: Vec<(usize, f64)>,
}

type Block = [Range<isize>; 3];

fn cells_of([along, rows, planes]: Block) -> impl Iterator<Item = [isize; 3]> {
    let lines = planes.flat_map(move |k| rows.clone().map(move |j| (j, k)));
    lines.flat_map(move |(j, k)| along.clone().map(move |i| [i, j, k]))
}

impl Cutter {
    pub fn new(allocator: &mut Allocator, setup: &Setup) -> Result<Self, OutOfMemory> {
        let shape = setup.grid.shape;
        let mut field = |components| Field::new(allocator, shape, components);
        Ok(Self {
            corners: field(1)?,
            cells: field(cell::TARGET + 1)?,
            offers: field(4)?,
            earlier: field(shape.dims)?,
            leaps: field(1)?,
            sums: Vec::new(),
            candidates: Vec::new(),
        })
    }

    /// Sets the apertures for the end of `interval`, and lists the cells that are near a body.
    /// If it `lists_odd`, so are those that [`Survey::list_odd`] finds.
    pub(super) fn cut(
        &mut self,
        (space, mask): (Geometry, Option<&Field>),
        bodies: &mut Bodies,
        interval: Interval,
        lists_odd: bool,
        cuts: &mut Cuts,
    ) {
        let (grid, shape) = (space.grid, space.grid.shape);
        bodies.list.iter_mut().for_each(|body| body.arrive(grid, interval));
        bodies.place_entries();
        std::mem::swap(&mut self.earlier, &mut cuts.openings.apertures);
        cuts.openings.apertures.fill(1.0);
        cuts.openings.zone = Zone::EMPTY;
        cuts.walls.clear();
        self.corners.fill(f64::NAN);
        self.cells.fill(0.0);
        shape.interior().rows().for_each(|row| self.cells.line_mut(cell::OPEN, row, shape.cells[0]).fill(1.0));

        self.candidates.clear();
        self.candidates.extend((0..bodies.list.len()).map(|number| (number, 0.0)));
        let mut survey = Survey { grid, space, mask, bodies: &mut bodies.list, interval, cutter: self, cuts, first: 0 };
        survey.divide([0, 1, 2].map(|axis| {
            let [low, high] =
                grid.halo.sides[axis].map(|side| isize::from(axis < shape.dims && side.has_cells_beyond()));
            -low..shape.cells[axis] as isize + high
        }));
        for row in shape.interior().rows() {
            let length = shape.cells[0];
            if let Some(mask) = mask {
                let open = survey.cutter.cells.line_mut(cell::OPEN, row, length);
                open.iter_mut().zip(mask.line(0, row, length)).for_each(|(open, solid)| *open *= 1.0 - solid);
            }
            if lists_odd {
                survey.list_odd(row);
            }
        }
        cuts.walls.sort_unstable_by_key(|wall| [wall.cell[2], wall.cell[1], wall.cell[0]]);
        grid.halo.wrap(&mut self.cells, 1);
    }
}

/// One pass over the grid.
struct Survey<'a> {
    grid: &'a Grid,
    /// With the sections of a duct.
    space: Geometry<'a>,
    mask: Option<&'a Field>,
    bodies: &'a mut [Body],
    interval: Interval,
    cutter: &'a mut Cutter,
    cuts: &'a mut Cuts,
    /// Where the candidates of the present block start.
    first: usize,
}

impl Survey<'_> {
    /// The low corner of a cell within the whole grid, and the way from there to its periodic image.
    fn corner(&self, cell: [isize; 3]) -> [DVec3; 2] {
        let (mut place, mut way) = (DVec3::ZERO, DVec3::ZERO);
        for (n, axis) in self.grid.axes.iter().enumerate().take(self.grid.shape.dims) {
            let (index, count) = (self.grid.block().first[n] as isize + cell[n], axis.cells as isize);
            let turns = if self.grid.is_periodic(n) { index.div_euclid(count) } else { 0 };
            (place[n], way[n]) =
                (axis.edge((index - turns * count) as usize), turns as f64 * (axis.ends[1] - axis.ends[0]));
        }
        [place, way]
    }

    /// 0 along an axis that the grid lacks.
    fn widths(&self, cell: [isize; 3]) -> DVec3 {
        let geometry = Geometry::new(self.grid);
        let width = |axis: usize| {
            if axis < self.grid.shape.dims { geometry.width(geometry.at(cell), axis).first() } else { 0.0 }
        };
        DVec3::new(width(0), width(1), width(2))
    }

    /// Halves a block until it is solid, far from all bodies, or small.
    fn divide(&mut self, block: Block) {
        let ends = [block.clone().map(|range| range.start), block.clone().map(|range| range.end)];
        let [low, high] = ends.map(|cell| self.corner(cell).into_iter().sum::<DVec3>());
        let outer = self.first..self.cutter.candidates.len();
        let [least, most] = self.shortlist(0.5 * (low + high), 0.5 * low.distance(high));
        let widest = |axis: usize| {
            let cells = block[axis].clone().take(if self.grid.axes[axis].edges.is_some() { usize::MAX } else { 1 });
            cells
                .map(|n| self.widths([0, 1, 2].map(|other| if other == axis { n } else { 0 }))[axis])
                .fold(0.0, f64::max)
        };
        let longest = (0..3).max_by_key(|&axis| block[axis].len()).unwrap_or_default();
        if most < 0.0 {
            self.close(block);
        } else if least > 0.0 && least > LENDING_REACH * DVec3::new(widest(0), widest(1), widest(2)).length() {
        } else if block[longest].len() <= 2 {
            cells_of(block).for_each(|cell| self.examine(cell, false));
        } else {
            let Range { start, end } = block[longest];
            for half in [start..(start + end) / 2, (start + end) / 2..end] {
                let mut block = block.clone();
                block[longest] = half;
                self.divide(block);
            }
        }
        self.cutter.candidates.truncate(outer.end);
        self.first = outer.start;
    }

    /// Goes on with the candidates that may be the nearest within `radius` of `point`. Returns bounds on that distance.
    fn shortlist(&mut self, point: DVec3, radius: f64) -> [f64; 2] {
        let (candidates, mut bounds) = (&mut self.cutter.candidates, [f64::INFINITY; 2]);
        let outer = self.first..candidates.len();
        for n in outer.clone() {
            let [least, most] = self.bodies[candidates[n].0].range(self.grid, point, radius);
            (candidates[n].1, bounds) = (least, [bounds[0].min(least), bounds[1].min(most)]);
        }
        self.first = outer.end;
        for n in outer {
            if candidates[n].1 <= bounds[1] {
                candidates.push(candidates[n]);
            }
        }
        bounds
    }

    /// The number of the body that is nearest to a point of the present block, and its sight.
    fn nearest(&mut self, point: DVec3) -> (usize, Sight) {
        let numbers = self.cutter.candidates[self.first..].iter().map(|&(number, _)| number);
        let sights = numbers.map(|number| (number, self.bodies[number].sight(self.grid, point)));
        sights.min_by(|a, b| a.1.distance.total_cmp(&b.1.distance)).expect("there is a body")
    }

    /// Lists the cells of a row that hold another volume than is open of them, or have a leap.
    fn list_odd(&mut self, row @ (j, k): (usize, usize)) {
        let length = self.grid.shape.cells[0];
        let odd = |this: &Self, cells: Range<usize>| {
            let (Cutter { cells: own, leaps, .. }, held) = (&*this.cutter, &this.cuts.openings.held);
            let [open, listed, held, leaps] = [(own, cell::OPEN), (own, cell::LISTED), (held, 0), (leaps, 0)]
                .map(|(field, component)| &field.line(component, row, length)[cells.clone()]);
            (0..open.len()).fold(false, |any, i| any | (listed[i] == 0.0) & ((open[i] != held[i]) | (leaps[i] != 0.0)))
        };
        for i in 0..if odd(self, 0..length) { length } else { 0 } {
            if odd(self, i..i + 1) {
                self.examine([i, j, k].map(|n| n as isize), true);
            }
        }
    }

    fn close(&mut self, block: Block) {
        cells_of(block.clone()).for_each(|cell| *self.cutter.cells.at_mut(cell::OPEN, cell) = 0.0);
        for axis in 0..self.grid.shape.dims {
            let mut faces = block.clone();
            faces[axis].end += 1;
            cells_of(faces).for_each(|face| *self.cuts.openings.apertures.at_mut(axis, face) = 0.0);
        }
    }

    fn distances(&mut self, cell: [isize; 3]) -> Corners {
        let mut corners = Corners::default();
        for (bits, distance) in corners.iter_mut().enumerate().take(1 << self.grid.shape.dims) {
            let index = [0, 1, 2].map(|axis| cell[axis] + (bits >> axis & 1) as isize);
            if self.cutter.corners.at(0, index).is_nan() {
                let least = self.nearest(self.corner(index)[0]).1.distance;
                let touches = least.abs() < TOUCHING * self.grid.finest_spacing();
                *self.cutter.corners.at_mut(0, index) = if touches { 0.0 } else { least };
            }
            *distance = self.cutter.corners.at(0, index);
        }
        corners
    }

    /// Cuts one cell. It gets a wall if it is near a body, or `is_odd`.
    fn examine(&mut self, cell: [isize; 3], is_odd: bool) {
        let (grid, corners, widths) = (self.grid, self.distances(cell), self.widths(cell));
        let (dims, count, geometry) = (grid.shape.dims, 1 << grid.shape.dims, Geometry::new(grid));
        let (mut slope, middle) = (DVec3::ZERO, corners.iter().sum::<f64>() / count as f64);
        for (axis, bits) in (0..dims).flat_map(|axis| (0..count).map(move |bits| (axis, bits))) {
            slope[axis] += corners[bits] * ((bits >> axis & 1) as f64 - 0.5) * 4.0 / (count as f64 * widths[axis]);
        }
        let (normal, slope) = (slope.normalize_or_zero(), slope.length().max(0.5));
        let distance = middle / slope;
        let length = normal.abs().dot(widths).max(geometry.least_width(geometry.at(cell)).first());
        let is_whole = corners[..count].iter().all(|&corner| corner > 0.0);
        let nearness = if is_whole { (LENDING_REACH - middle / length).clamp(0.0, 1.0) } else { 1.0 };
        if nearness == 0.0 && !is_odd {
            return;
        }
        self.cuts.openings.zone.include(cell);

        let centre = self.corner(cell)[0] + 0.5 * widths;
        let mut wall =
            Wall { cell, normal, distance, slope, nearness, volume: geometry.cell_volume(cell), ..Wall::default() };
        let open = self.measure(&corners, centre, widths, &mut wall);
        let is_own = (0..3).all(|axis| (0..grid.shape.cells[axis] as isize).contains(&cell[axis]));
        if !is_own || self.mask.is_some_and(|mask| mask.at(0, cell) > 0.0) {
            return;
        }
        *self.cutter.cells.at_mut(cell::OPEN, cell) = open;
        if open == 0.0 && !is_odd {
            return;
        }
        let (body, sight) = self.nearest(centre);
        (wall.body, wall.arm, wall.spot) = (body, sight.arm, sight.spot);
        if self.interval.dt > 0.0 {
            self.bodies[body].set_paces(&mut wall, self.interval);
        }
        wall.room = self.space.cell_volume(cell);
        wall.depth = Wall::mean_depth(distance, length).max(0.25 * length);
        *self.cutter.cells.at_mut(cell::SHIFT, cell) = wall.depth - distance;
        *self.cutter.cells.at_mut(cell::LISTED, cell) = 1.0;
        self.cuts.walls.push(wall);
    }

    /// Sets the apertures of a cell, and the moment and the hoop of its wall. Returns its open share.
    fn measure(&mut self, corners: &Corners, centre: DVec3, widths: DVec3, wall: &mut Wall) -> f64 {
        let (geometry, dims, shell) = (Geometry::new(self.grid), self.grid.shape.dims, self.grid.shell());
        let (radial, all, at) = (dims - 1, (1 << dims) - 1, geometry.at(wall.cell));
        let slimness = widths[radial] / centre[radial];
        let by_radius =
            |part: Part| if shell == Shell::Plane { part.share } else { part.share + part.moment[radial] * slimness };
        for Side { axis, end } in Side::all(dims) {
            let (part, face) = (open_part(corners, end << axis, all & !(1 << axis)), at.shift(axis, end as isize));
            let aperture =
                if axis == radial || part.share == 1.0 { part.share } else { by_radius(part).clamp(0.0, 1.0) };
            *self.cuts.openings.apertures.at_mut(axis, face.index) = aperture;
            let outward = DVec3::AXES[axis] * (Side { axis, end }.outward() * wall.volume / widths[axis]);
            wall.moment -= (part.moment * widths).cross(outward);
        }
        let part = open_part(corners, 0, all);
        let growth = (geometry.shell(at.shift(radial, 1), radial) - geometry.shell(at, radial)).first();
        wall.hoop = growth * if shell == Shell::Sphere { by_radius(part) } else { part.share };
        if shell != Shell::Sphere || part.share == 0.0 {
            return by_radius(part).clamp(0.0, 1.0);
        }
        let spread = |share: f64| (share * slimness).powi(2) / 12.0;
        part.share * ((by_radius(part) / part.share).powi(2) + spread(part.share)) / (1.0 + spread(1.0))
    }
}
