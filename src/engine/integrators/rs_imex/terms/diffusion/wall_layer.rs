//! The flow through the faces next to a body that the fluid sticks to.
//!
//! A face takes the mean velocity of its two cells. But its open part lies at another depth than theirs, and in a
//! boundary layer that matters: on a slanted wall the mean would let too much fluid through.

use super::bodies::Surfaces;
use crate::bodies::{DVec3, Wall};
use crate::forcing::minmod;
use crate::grid::{Field, Geometry, Side};

/// The shear is at most this many times that between the centres of the cells. So it vanishes where the layer is too
/// thin for the grid. The depths of two cells may differ by only a quarter of what their centres' do.
const STEEPNESS: f64 = 4.0;

/// What one face's flow lacks.
#[derive(Clone, Copy)]
pub struct Lack {
    pub face: [isize; 3],
    pub axis: usize,
    /// A velocity times the face's area.
    pub flow: f64,
}

/// Lists the lacks. `halves` is work space with a component for each side of a cell.
pub(super) fn find_lacks(surfaces: Surfaces, geometry: Geometry, halves: &mut Field, lacks: &mut Vec<Lack>) {
    let (grid, slot) = (geometry.grid, |side: Side, end: usize| 2 * side.axis + end);
    for wall in surfaces.walls() {
        let shear = if surfaces.body(wall).sticks { outward_shear(surfaces, geometry, wall) } else { DVec3::ZERO };
        for (side, face, other) in uneven_faces(geometry, wall) {
            let [of_face, of_cells] = depths(geometry, wall, side, face);
            let lead = 0.5 * (surfaces.lead(wall, wall.cell) + surfaces.lead(wall, other))[side.axis];
            let shear = minmod(lead / of_cells, STEEPNESS * shear[side.axis]);
            *halves.at_mut(slot(side, side.end), wall.cell) = 0.5 * shear * (of_face - of_cells);
        }
    }
    grid.halo.wrap(halves, 1);
    for wall in surfaces.walls() {
        let is_own = |side: Side| side.end == 0 || wall.cell[side.axis] + 1 == grid.shape.cells[side.axis] as isize;
        for (side, face, other) in uneven_faces(geometry, wall).filter(|(side, ..)| is_own(*side)) {
            let lack = halves.at(slot(side, side.end), wall.cell) + halves.at(slot(side, 1 - side.end), other);
            lacks.push(Lack {
                face,
                axis: side.axis,
                flow: lack * geometry.area(geometry.at(face), side.axis).first(),
            });
        }
    }
}

/// Those of [`Wall::around`] that may lack something. The cell beyond such a face has a wall too, and lists it.
fn uneven_faces(geometry: Geometry, wall: &Wall) -> impl Iterator<Item = (Side, [isize; 3], [isize; 3])> {
    wall.around(geometry.grid.shape.dims).filter(|(side, ..)| wall.is_uneven[side.axis][side.end])
}

/// The derivative of the velocity away from the body, from the cells that lie farther from it.
fn outward_shear(surfaces: Surfaces, geometry: Geometry, wall: &Wall) -> DVec3 {
    let mut shear = DVec3::ZERO;
    for (side, face, other) in wall.around(geometry.grid.shape.dims) {
        let (face, along) = (geometry.at(face), wall.normal[side.axis] * side.outward());
        if along > 0.0 && geometry.joining(face, side.axis).in_first_lane() {
            let per_distance = geometry.per_distance(face, side.axis).first();
            let turning = surfaces.spin(wall).cross(DVec3::AXES[side.axis] * side.outward());
            shear += ((surfaces.lead(wall, other) - surfaces.lead(wall, wall.cell)) * per_distance - turning) * along;
        }
    }
    shear
}

/// The mean distance from the body of a face's open part, and of the values of its two cells.
fn depths(geometry: Geometry, wall: &Wall, side: Side, face: [isize; 3]) -> [f64; 2] {
    let rise = wall.normal[side.axis] * side.outward() / geometry.per_distance(geometry.at(face), side.axis).first();
    let others = (0..geometry.grid.shape.dims).filter(|&axis| axis != side.axis);
    let length = others.map(|axis| wall.normal[axis].abs() * geometry.width(geometry.at(wall.cell), axis).first());
    let next = (wall.depth + rise + wall.shifts[side.axis][side.end]).max(0.0);
    [Wall::mean_depth(wall.distance + 0.5 * rise, length.sum()), 0.5 * (wall.depth + next)]
}
