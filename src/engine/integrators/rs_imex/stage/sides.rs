//! A stage as the passes over the sides see it.

use super::reference::{self, Reference};
use crate::forcing::{Interior, Rates, minmod};
use crate::grid::{Column, Field, Geometry};
use crate::linear::PRESSURE;
use crate::simd::scalar;
use crate::state::{Gravity, Levels, flow};

#[derive(Clone, Copy)]
pub struct Pass<'a> {
    /// Its primitive variables are the transported ones.
    pub interior: Interior<'a>,
    pub geometry: Geometry<'a>,
    pub gravity: Gravity<'a>,
    pub reference: &'a Reference,
    pub sources: Option<Rates<'a>>,
    pub delta: f64,
    pub levels: Levels,
    pub guessed_levels: Levels,
}

impl Pass<'_> {
    pub fn dims(&self) -> usize {
        self.interior.setup.grid.shape.dims
    }

    /// What friction does over δ to the velocity of the face `depth` layers inside, if its flux is that of `flow`, or else 0.
    pub fn braking(&self, column: Column, depth: isize, flow: Option<&Field>) -> f64 {
        let Some(drag) = self.reference.drag() else { return 0.0 };
        let (face, axis) = (self.geometry.at(column.cell(depth - column.side.end as isize)), column.side.axis);
        let flux = flow.map_or(0.0, |flow| flow.at(flow::U + axis, face.index));
        (drag.change(scalar(flux), face, axis) / self.geometry.area(face, axis).max(f64::MIN_POSITIVE)).first()
    }

    /// The pressure that gives a face the acceleration of the faces behind it, or holds it at rest if it is closed.
    pub fn pressure_on(&self, column: Column, is_closed: bool, solved: &Field, flow: &Field) -> f64 {
        let (axis, outward) = (column.side.axis, column.side.outward());
        let p = |depth| solved.at(PRESSURE, column.cell(depth));
        let half_mass = |depth| {
            0.5 * self.geometry.side_width(column, depth) * self.reference.cells.at(reference::RHO, column.cell(depth))
        };
        let weight = |depth| half_mass(depth) * self.gravity.outward(self.geometry, column, depth);
        let braking = |depth| outward * self.braking(column, depth, Some(flow)) / self.delta;
        let acceleration = |depth| {
            let force = weight(depth) + weight(depth - 1) + (p(depth) - p(depth - 1));
            force / (half_mass(depth) + half_mass(depth - 1)) + braking(depth)
        };
        let wanted = if is_closed || !self.interior.is_deep(column) {
            let force = self.sources.map(|rates| rates.force());
            let source = force.map_or(0.0, |force| force.field.at(force.index + axis, column.first));
            -outward * source / self.reference.cells.at(reference::RHO, column.first)
        } else {
            minmod(acceleration(1), acceleration(2))
        };
        p(0) + weight(0) + half_mass(0) * (braking(0) - wanted)
    }
}
