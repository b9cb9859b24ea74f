//! The leap: by how much a new cut changes the rate at which the latest face flow expands each cell.
//!
//! A step has the cut of its end throughout. If its first stage had to undo the whole leap, the second would take most of
//! that push back, and end with a pressure of the wrong sign. So the walls yield to the leap, less and less over the step.
//! That also makes the volume which they sweep right to second order.

use super::cutter::{Cutter, Interval};
use super::{Bodies, Cuts, Wall};
use crate::grid::Geometry;
use crate::state::{State, flow};

impl Cutter {
    /// Takes off the part of the walls, before the cut. An attempt that has failed leaves its leaps to the next.
    pub(super) fn leave(&mut self, bodies: &mut Bodies, interval: Interval, cuts: &mut Cuts, state: &State) {
        if !cuts.are_moving {
            self.leaps.fill(0.0);
        }
        bodies.list.iter_mut().for_each(|body| body.take_pose(interval.length, interval.shares[0]));
        for wall in cuts.walls.iter_mut().filter(|_| state.has_stepped) {
            bodies.list[wall.body].set_paces(wall, interval);
            *self.leaps.at_mut(0, wall.cell) -= wall.growth(0.0);
        }
    }

    /// Adds the parts of the new walls and of their faces. The walls hold the rest.
    pub(super) fn land(&mut self, space: Geometry, cuts: &mut Cuts, state: &State) {
        for wall in cuts.walls.iter_mut().filter(|_| state.has_stepped) {
            wall.close(Geometry::new(space.grid).with_openings(&cuts.openings));
            wall.leap += outflow(space, wall, state);
            wall.leap += self.leaps.at(0, wall.cell) + wall.growth(0.0);
            *self.leaps.at_mut(0, wall.cell) = wall.leap;
        }
    }
}

/// What the face flow lets out of a cell, per time and its whole volume.
pub(super) fn outflow(geometry: Geometry, wall: &Wall, state: &State) -> f64 {
    let mut sum = 0.0;
    for (side, face, _) in wall.around(geometry.grid.shape.dims).filter(|_| state.has_stepped) {
        let per_volume = geometry.per_volume(geometry.at(wall.cell), side.axis).first();
        sum += side.outward() * state.flow.at(flow::U + side.axis, face) * per_volume;
    }
    sum
}
