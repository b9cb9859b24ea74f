//! Closed surfaces, on which tension has no net force.
//!
//! The errors of the curvature do add up to one, which would drive a drop through the fluid. So each closed surface has
//! a linear function of the place taken off its curvature. That acts as a uniform force on all that the surface encloses.

use super::{FaceCurvatures, Fractions, Shores, Wetting, shifted};
use crate::grid::{Allocator, At, Field, Grid, OutOfMemory, Side, Sweeper, Team, Write, axes};
use crate::simd::Simd;
use bytemuck::{Pod, Zeroable};
use glam::{DMat3, DVec2, DVec3};

/// Marks a cell next to a rise of α, until it gets the name of its part.
const UNNAMED: f64 = -1.0;
const ROUND_OFF: f64 = 1e-5;

/// The sums over some cells next to rises of α. Each face counts with that rise times its area.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Part {
    /// Along the axes of the faces: that alone, times the curvature, and times the place.
    rises: DVec3,
    force: DVec3,
    moments: DMat3,
    /// Its size, alone and times the place.
    size: f64,
    places: DVec3,
    /// The outer products of the directions in which something else may bear a force.
    held: DMat3,
    /// The highest cosine of a contact angle, and of its supplement.
    cosines: DVec2,
    name: f64,
    /// 1 if it reaches an end of the block. A part does not go on beyond that.
    is_cut_off: f64,
}

fn outer(left: DVec3, right: DVec3) -> DMat3 {
    DMat3::from_cols(left * right.x, left * right.y, left * right.z)
}

impl Part {
    fn hold(&mut self, direction: DVec3) {
        self.held += outer(direction, direction);
    }

    /// Adds an `other`, whose places are moved by `way`.
    fn add(&mut self, other: Self, way: DVec3) {
        (self.rises, self.force) = (self.rises + other.rises, self.force + other.force);
        self.moments += other.moments + outer(other.rises, way);
        (self.size, self.places) = (self.size + other.size, self.places + other.places + other.size * way);
        (self.held, self.cosines) = (self.held + other.held, self.cosines.max(other.cosines));
    }

    /// The gradient of the curvature that has its net force, in the directions in which that should be 0.
    fn slope(&self, grid: &Grid) -> DVec3 {
        let flat = grid.shape.dims - grid.shell().bends().min(1);
        let mut free = DMat3::from_diagonal(DVec3::from_array([0, 1, 2].map(|axis| f64::from(axis < flat))));
        let held = self.held * (self.held.x_axis.x + self.held.y_axis.y + self.held.z_axis.z).max(1.0).recip();
        // Where the rises do not add up to 0, the surface is not closed.
        for direction in [held.x_axis, held.y_axis, held.z_axis, self.rises / self.size] {
            let rest = free * direction;
            free -= if rest.length() > ROUND_OFF { outer(rest.normalize(), rest.normalize()) } else { DMat3::ZERO };
        }
        let unit = self.size * grid.finest_spacing();
        let matrix = free * self.moments * free * unit.recip() + (DMat3::IDENTITY - free);
        // Where the contact angle varies, a wall does pull along itself.
        let is_balanced = self.cosines.element_sum() <= 0.0 && matrix.determinant().abs() > ROUND_OFF.powi(3);
        if is_balanced { matrix.inverse() * (free * self.force) / unit } else { DVec3::ZERO }
    }
}

/// The names of the parts below and above an end of a block, and what takes a place in the first to that of the second.
type Link = [f64; 5];

/// What the faces have, and what walls do.
#[derive(Clone, Copy)]
pub struct Tensed<'a> {
    pub fractions: Fractions<'a>,
    pub curvatures: FaceCurvatures<'a>,
    pub wetting: Wetting<'a>,
    pub shores: Shores<'a>,
}

/// Work space.
pub struct ClosedSurfaces {
    members: Vec<([isize; 3], f64)>,
    parts: Vec<Part>,
    links: Vec<Link>,
    /// For each part, the first one of its surface and what takes its places to those of that.
    roots: Vec<(usize, DVec3)>,
}

#[inline]
fn centre(grid: &Grid, cell: [isize; 3]) -> DVec3 {
    let along = |axis: usize| if axis < grid.shape.dims { grid.centre(axis, cell[axis] as usize) } else { 0.0 };
    DVec3::new(along(0), along(1), along(2))
}

/// Puts the `shared` entries of all processes in the place of this one's.
fn pool<T: Pod>(team: &Team, list: &mut Vec<T>, is_shared: impl Fn(&T) -> bool) {
    let counts = team.collect([list.iter().filter(|entry| is_shared(entry)).count() as u64]);
    let all: Vec<T> = team.gather(
        counts.iter().map(|[count]| *count as usize * size_of::<T>()),
        |bytes| {
            list.extract_if(.., |entry| is_shared(entry)).for_each(|entry| bytes.extend(bytemuck::bytes_of(&entry)))
        },
        bytemuck::pod_collect_to_vec,
    );
    list.extend(all);
}

impl ClosedSurfaces {
    pub fn new(allocator: &mut Allocator, grid: &Grid) -> Result<Self, OutOfMemory> {
        let members = allocator.reserved(grid.shape.count())?;
        // Only spray outgrows this.
        let count = 64 + grid.shape.count() / 1024;
        let (parts, links, roots) =
            (allocator.reserved(count)?, allocator.reserved(count)?, allocator.reserved(count)?);
        Ok(Self { members, parts, links, roots })
    }

    /// Fills `field` with what is to be taken off the curvature, in every cell next to a rise of α. Until then it holds
    /// the name of the part of each.
    pub fn balance<S: Simd>(
        &mut self,
        sweeper: Sweeper<S>,
        tensed @ Tensed { fractions, .. }: Tensed,
        field: &mut Field,
    ) {
        sweeper.run(
            field.shape().interior(),
            field.rows(),
            #[inline(always)]
            move |at: At<S>, marks| {
                let mut rises = at.zero();
                axes!(fractions.dims(), |axis| {
                    rises += fractions.rise(at, axis).abs() + fractions.rise(at.shift(axis, 1), axis).abs();
                });
                marks.set(0, at, at.splat(UNNAMED).only(rises.gt(0.0)));
            },
        );
        self.find_parts(tensed, field);
        self.join(fractions.geometry.grid, field);
        self.spread(fractions.geometry.grid, field);
    }

    #[inline(never)]
    fn find_parts(&mut self, tensed: Tensed, field: &mut Field) {
        let (grid, shape) = (tensed.fractions.geometry.grid, field.shape());
        self.members.clear();
        self.parts.clear();
        for row @ (j, k) in shape.interior().rows() {
            let mut from = 0;
            while let Some(i) = field.line(0, row, shape.cells[0])[from..].iter().position(|&mark| mark == UNNAMED) {
                from += i;
                let [x, y, z] = [0, 1, 2].map(|axis| grid.block().first[axis] + [from, j, k][axis]);
                let name = (1 + x + grid.whole.cells[0] * (y + grid.whole.cells[1] * z)) as f64;
                let (first, is_cut_off) =
                    (self.members.len(), self.flood([from, j, k].map(|n| n as isize), name, field).into());
                let mut part = Part { cosines: DVec2::splat(-2.0), name, is_cut_off, ..Part::zeroed() };
                self.members[first..].iter().for_each(|&(cell, _)| tensed.add_cell(cell, &mut part));
                self.parts.push(part);
            }
        }
    }

    /// Gives a `name` to the marked cells that are connected to one. Returns whether they reach an end of the block.
    fn flood(&mut self, seed: [isize; 3], name: f64, field: &mut Field) -> bool {
        let (shape, mut next, mut reaches_end) = (field.shape(), self.members.len(), false);
        *field.at_mut(0, seed) = name;
        self.members.push((seed, name));
        while let Some(&(cell, _)) = self.members.get(next) {
            for side in Side::all(shape.dims) {
                let other = shifted(cell, side.axis, side.outward() as isize);
                if !(0..shape.cells[side.axis] as isize).contains(&other[side.axis]) {
                    reaches_end = true;
                } else if field.at(0, other) == UNNAMED {
                    *field.at_mut(0, other) = name;
                    self.members.push((other, name));
                }
            }
            next += 1;
        }
        reaches_end
    }

    fn number(&self, name: f64) -> usize {
        self.parts.partition_point(|part| part.name < name)
    }

    /// Finds the surface of each part, and adds the part to the first one of that.
    #[inline(never)]
    fn join(&mut self, grid: &Grid, field: &mut Field) {
        grid.halo.wrap(field, 1);
        self.links.clear();
        for &(cell, name) in &self.members {
            for axis in
                (0..grid.shape.dims).filter(|&axis| cell[axis] == 0 && grid.halo.sides[axis][0].has_cells_beyond())
            {
                let ([low, high], mut link) =
                    (grid.axes[axis].ends, [field.at(0, shifted(cell, axis, -1)), name, 0.0, 0.0, 0.0]);
                link[2 + axis] = if grid.block().first[axis] == 0 { low - high } else { 0.0 };
                if link[0] > 0.0 && self.links.last() != Some(&link) {
                    self.links.push(link);
                }
            }
        }
        if let Some(team) = grid.team() {
            pool(team, &mut self.parts, |part| part.is_cut_off > 0.0);
            pool(team, &mut self.links, |_| true);
            self.parts.sort_unstable_by(|one, other| one.name.total_cmp(&other.name));
        }
        self.roots.clear();
        self.roots.extend((0..self.parts.len()).map(|n| (n, DVec3::ZERO)));
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for link in &self.links {
                let ([below, above], way) = ([0, 1].map(|n| self.number(link[n])), DVec3::from_slice(&link[2..]));
                let [(low, to_low), (high, to_high)] = [below, above].map(|n| self.roots[n]);
                has_changed |= low != high;
                if low > high {
                    self.roots[below] = (high, to_high + way);
                } else if low < high {
                    self.roots[above] = (low, to_low - way);
                } else {
                    // It may go all the way round a periodic axis.
                    let lap = to_high + way - to_low;
                    self.parts[above].hold(if lap.length() > 0.5 * grid.finest_spacing() {
                        lap.normalize()
                    } else {
                        DVec3::ZERO
                    });
                }
            }
        }
        for (n, &(root, way)) in self.roots.iter().enumerate().filter(|(n, (root, _))| root != n) {
            let own = self.parts[n];
            self.parts[root].add(own, way);
        }
    }

    #[inline(never)]
    fn spread(&mut self, grid: &Grid, field: &mut Field) {
        for same in self.members.chunk_by(|one, other| one.1 == other.1) {
            let (root, way) = self.roots[self.number(same[0].1)];
            let (all, slope) = (&self.parts[root], self.parts[root].slope(grid));
            let origin = all.places / all.size - way;
            same.iter().for_each(|&(cell, _)| *field.at_mut(0, cell) = slope.dot(centre(grid, cell) - origin));
        }
        grid.halo.wrap(field, 1);
    }
}

impl Tensed<'_> {
    /// Adds the low faces of a cell to its part, and what the cell touches.
    fn add_cell(&self, cell: [isize; 3], part: &mut Part) {
        let (Self { fractions, curvatures, .. }, geometry) = (*self, self.fractions.geometry);
        let (at, centre) = (geometry.at(cell), centre(geometry.grid, cell));
        axes!(fractions.dims(), |axis| {
            let rise = fractions.rise(at, axis).first();
            if rise != 0.0 {
                let rise = rise * (geometry.area(at, axis) * geometry.breadth(at, axis)).first();
                let place = centre - DVec3::AXES[axis] * (0.5 / geometry.per_distance(at, axis).first());
                part.rises[axis] += rise;
                part.force[axis] += rise * curvatures.at(at, axis).first();
                part.moments += outer(rise * DVec3::AXES[axis], place);
                (part.size, part.places) = (part.size + rise.abs(), part.places + rise.abs() * place);
            }
        });
        let mut touch = |normal: DVec3, cosine: f64| {
            part.hold(normal);
            part.cosines = part.cosines.max(DVec2::new(cosine, -cosine));
        };
        let shore = geometry.has_bodies().then(|| (self.shores)(cell)).flatten();
        shore.iter().for_each(|shore| touch(shore.normal, shore.cosine));
        if !fractions.may_be_bounded(cell) {
            return;
        }
        for side in Side::all(fractions.dims()).filter(|&side| fractions.is_bounded(cell, side)) {
            let along = (0..fractions.dims()).filter(|&axis| axis != side.axis);
            let mut rises =
                along.flat_map(|axis| [at, at.shift(axis, 1)].map(|face| fractions.rise(face, axis).first()));
            let is_of_body =
                shore.is_some() && geometry.is_covered(shifted(cell, side.axis, side.end as isize), side.axis);
            if !is_of_body && (fractions.is_mixed(cell) || rises.any(|rise| rise != 0.0)) {
                touch(DVec3::AXES[side.axis], (self.wetting)(cell, side));
            }
        }
    }
}
