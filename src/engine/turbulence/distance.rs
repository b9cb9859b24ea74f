//! The exact distance from each cell to the nearest wall that the fluid sticks to.
//!
//! Every process knows all walls, so the distance does not depend on how the grid is shared.

use super::walls::Face;
use crate::bodies::{Bodies, DVec3, Query, Tree};
use crate::forcing::Forcing;
use crate::grid::{Allocator, Field, Grid, OutOfMemory, Side};
use crate::setup::{Kind, Setup};

/// The distance where there is no wall.
const ENDLESS: f64 = 1e30;
/// A centre that lies in a body counts as this share of a cell away from it.
const NEAREST: f64 = 1e-3;

pub struct Distances {
    /// To the sides and the mask.
    to_fixed: Field,
    pub to_all: Field,
}

fn centre(grid: &Grid, cell: [usize; 3]) -> DVec3 {
    DVec3::from_array([0, 1, 2].map(|axis| if axis < grid.shape.dims { grid.centre(axis, cell[axis]) } else { 0.0 }))
}

/// The faces of all processes, each as the index of its low corner and its axis.
fn gather(grid: &Grid, faces: impl Iterator<Item = Face>) -> Vec<[u64; 4]> {
    let corner = |Face { cell, side, .. }: Face| {
        let [i, j, k] =
            [0, 1, 2].map(|n| grid.block().first[n] + cell[n] as usize + side.end * usize::from(n == side.axis));
        [i, j, k, side.axis].map(|n| n as u64)
    };
    let own: Vec<_> = faces.map(corner).collect();
    let Some(team) = grid.team() else { return own };
    let lengths = team.collect([size_of_val(&own[..]) as u64]);
    team.gather(
        lengths.iter().map(|&[length]| length as usize),
        |bytes| bytes.extend(bytemuck::cast_slice(&own)),
        bytemuck::pod_collect_to_vec,
    )
}

/// None without a face.
fn plant(grid: &Grid, faces: &[[u64; 4]]) -> Option<Tree> {
    let (dims, mut vertices, mut facets) = (grid.shape.dims, Vec::new(), Vec::new());
    for face in faces {
        let (axis, first) = (face[3] as usize, vertices.len() as u32);
        for corner in 0..4 {
            let index = |n: usize| face[n] as usize + (corner << 1 >> ((n + dims - axis) % dims) & 1);
            vertices
                .push(DVec3::from_array([0, 1, 2].map(|n| if n < dims { grid.axes[n].edge(index(n)) } else { 0.0 })));
        }
        let shapes: &[[u32; 3]] = if dims == 3 { &[[0, 1, 2], [1, 3, 2]] } else { &[[0, 1, 1]] };
        facets.extend(shapes.iter().map(|facet| facet.map(|n| first + n)));
    }
    (!facets.is_empty()).then(|| Tree::new(dims, &vertices, facets))
}

/// No shift, and those to the neighbouring images of a periodic grid.
fn shifts(grid: &Grid) -> Vec<DVec3> {
    (0..grid.shape.dims).filter(|&axis| grid.is_periodic(axis)).fold(vec![DVec3::ZERO], |shifts, axis| {
        let period = DVec3::AXES[axis] * (grid.axes[axis].ends[1] - grid.axes[axis].ends[0]);
        [0.0, -1.0, 1.0].iter().flat_map(|&times| shifts.iter().map(move |&shift| shift + times * period)).collect()
    })
}

impl Distances {
    pub fn new(allocator: &mut Allocator, setup: &Setup) -> Result<Self, OutOfMemory> {
        let mut field = || Field::new(allocator, setup.grid.shape, 1);
        Ok(Self { to_fixed: field()?, to_all: field()? })
    }

    pub fn find_fixed(&mut self, setup: &Setup, forcing: &Forcing, faces: &[Face]) {
        let grid = &setup.grid;
        let borders = forcing.borders.iter();
        let whole = borders.filter(|own| !grid.anywhere((0..own.kinds.faces()).any(|n| own.kind(n) != Kind::NoSlip)));
        let planes: Vec<Side> = whole.map(|border| border.side()).collect();
        let others = faces.iter().copied().filter(|face| face.number.is_none() || !planes.contains(&face.side));
        let (tree, shifts, mut guess) = (plant(grid, &gather(grid, others)), shifts(grid), 0);
        for cell in grid.shape.interior().indices() {
            let point = centre(grid, cell);
            let to_planes = planes.iter().map(|side| (point[side.axis] - grid.axes[side.axis].ends[side.end]).abs());
            let mut distance = to_planes.fold(ENDLESS, f64::min);
            for (tree, point) in tree.iter().flat_map(|tree| shifts.iter().map(move |&shift| (tree, point + shift))) {
                if tree.bounds().squared_distance(point) < distance * distance {
                    let best = tree.nearest(Query { point, handicap: |_| 0.0, least: 0.0, slack: 0.0 }, guess);
                    (distance, guess) = (distance.min(best.distance), best.facet);
                }
            }
            *self.to_fixed.value_mut(0, cell) = distance;
        }
    }

    pub fn add_bodies(&mut self, setup: &Setup, bodies: &mut Bodies) {
        let grid = &setup.grid;
        self.to_all.copy_from(&self.to_fixed);
        for body in bodies.list.iter_mut().filter(|body| body.sticks) {
            for cell in grid.shape.interior().indices() {
                let own = body.distance(grid, centre(grid, cell)).max(NEAREST * grid.finest_spacing());
                *self.to_all.value_mut(0, cell) = self.to_all.value(0, cell).min(own);
            }
        }
    }
}
