//! The friction and the heat of the bodies' surfaces.
//!
//! The values of a cut cell are taken to lie at its [`Wall::depth`]. Its tie to the surface makes up for what the
//! faces, which take them to lie at the centres, get wrong. So a linear profile on a plane is exact.

use super::super::super::stage::Stage;
use super::fluxes::{Cells, NORMAL, Span};
use super::{cell, gain};
use crate::bodies::loads::{Bookkeeper, Load};
use crate::bodies::{Bodies, Body, DVec3, Wall};
use crate::closures::eddy::{self, Eddy};
use crate::grid::{Field, Geometry};
use crate::simd::Simd;
use crate::state::ledger::Ledger;

#[derive(Clone, Copy)]
pub struct Surfaces<'a> {
    walls: &'a [Wall],
    bodies: &'a Bodies,
    geometry: Geometry<'a>,
    cells: &'a Field,
    eddy: Option<Eddy<'a>>,
    /// How much of the step, and of the call, is done at the time of `cells`.
    part: f64,
    share: f64,
    call: f64,
}

impl<'a> Surfaces<'a> {
    pub(super) fn new<S: Simd>(stage: &Stage<'a, S>, cells: &'a Field, is_stiff: bool) -> Self {
        let (part, share) = if is_stiff {
            (stage.clock.row.pace, stage.clock.share)
        } else {
            (stage.clock.row.carried, stage.clock.carried_share)
        };
        let walls = stage.forcing.cuts.as_ref().map_or(&[][..], |cuts| &cuts.walls);
        Self {
            walls,
            bodies: &stage.forcing.bodies,
            geometry: stage.geometry,
            cells,
            eddy: stage.eddy,
            part,
            share,
            call: stage.clock.call,
        }
    }

    /// Those that diffusion must heed.
    pub fn walls(&self) -> impl Iterator<Item = &'a Wall> + use<'a> {
        self.walls.iter().filter(|wall| !wall.is_aloof)
    }

    pub fn body(&self, wall: &Wall) -> &Body {
        &self.bodies.list[wall.body]
    }

    fn section(&self, wall: &Wall) -> f64 {
        self.geometry.section(self.geometry.at(wall.cell)).first()
    }

    fn velocity(&self, cell: [isize; 3]) -> DVec3 {
        let mut velocity = DVec3::ZERO;
        (0..self.geometry.grid.shape.dims).for_each(|axis| velocity[axis] = self.cells.at(cell::V + axis, cell));
        velocity
    }

    /// The velocity of a cell, less that of a wall.
    pub fn lead(&self, wall: &Wall, cell: [isize; 3]) -> DVec3 {
        self.velocity(cell) - wall.velocity.at(self.part)
    }

    pub fn spin(&self, wall: &Wall) -> DVec3 {
        wall.spin.at(self.part)
    }

    /// What leaves a cell per time, over the excess of one `component` of its values.
    pub fn tie(&self, wall: &Wall, component: usize) -> f64 {
        let (coefficient, holds, skew) = match component.checked_sub(cell::V) {
            Some(axis) => (cell::VISCOSITY, self.body(wall).sticks, (NORMAL - 1.0) * wall.skews[axis]),
            None => (cell::CONDUCTIVITY, self.body(wall).has_temperature, 0.0),
        };
        let area = if holds { wall.area.length() + wall.skews.element_sum() + skew } else { 0.0 };
        self.cells.at(coefficient, wall.cell) * area.max(0.0) / wall.depth
            * self.section(wall)
            * self.factor(wall, component)
    }

    /// What the law of the wall makes of a tie.
    fn factor(&self, wall: &Wall, component: usize) -> f64 {
        let what = if component == cell::T { eddy::HEAT } else { eddy::MOMENTUM };
        Eddy::factor(self.eddy, what, self.geometry.grid.shape.dims, wall.cell)
    }

    pub fn time(&self, wall: &Wall, span: Span) -> f64 {
        span.everywhere + span.keeping_mass * self.cells.at(cell::KEEPS_MASS, wall.cell)
    }

    /// The load on the body, and the power that it takes from the fluid.
    fn load(&self, wall: &Wall) -> (Load, f64) {
        let (body, mut load) = (self.body(wall), Load { offset: wall.foot(), ..Load::default() });
        let (given, lead) = (body.heat_at(wall.spot, self.share), self.lead(wall, wall.cell));
        for axis in 0..self.geometry.grid.shape.dims {
            load.force[axis] = self.tie(wall, cell::V + axis) * lead[axis];
        }
        let excess = self.cells.at(cell::T, wall.cell) - given;
        load.heat = if body.has_temperature {
            self.tie(wall, cell::T) * excess
        } else {
            -given * wall.area.length() * self.section(wall)
        };
        (load, load.heat + load.force.dot(wall.velocity.at(self.part) + self.spin(wall).cross(wall.foot())))
    }

    /// Adds what the surfaces bring per volume of `target`.
    pub fn add_to(&self, gains: &mut Field, target: Geometry, span: Span) {
        for wall in self.walls() {
            let ((load, power), weight) = (self.load(wall), -self.time(wall, span) / target.cell_volume(wall.cell));
            let work = load.force.dot(self.velocity(wall.cell));
            let amounts = [(gain::WORK, work), (gain::HEAT, power - work)].into_iter();
            for (component, amount) in amounts.chain((gain::MOMENTUM..gains.components()).zip(load.force.to_array())) {
                *gains.at_mut(component, wall.cell) += weight * amount;
            }
        }
    }

    pub fn record(&self, span: Span, is_last: bool, ledger: &mut Ledger) {
        let mut keeper = Bookkeeper {
            bodies: self.bodies,
            geometry: self.geometry,
            entries: &mut ledger.bodies,
            call: self.call,
            is_last,
        };
        for wall in self.walls() {
            let ((load, power), time) = (self.load(wall), self.time(wall, span));
            keeper.enter(wall, load, time, -time * power);
        }
    }

    /// Finds the gradients near the bodies again, from the open faces alone.
    pub fn correct<const D: usize>(&self, cells: Cells<D>, gradients: &mut Field) {
        for wall in self.walls() {
            let shear = if self.body(wall).sticks {
                self.lead(wall, wall.cell) / wall.depth * self.factor(wall, cell::V)
            } else {
                DVec3::ZERO
            };
            let (mut sums, mut weights) = ([DVec3::ZERO; 3], [0.0; 3]);
            for (side, face, _) in wall.around(D) {
                let (face, axis) = (self.geometry.at(face), side.axis);
                let (below, above) = cells.across(face, axis);
                let weight = (self.geometry.aperture(face, axis) * [below, above][side.end].viscosity).first();
                let mut rise = -shear * wall.shifts[axis][side.end] * side.outward();
                (0..D).for_each(|component| rise[component] += (above.v - below.v)[component].first());
                sums[axis] += rise * (weight * self.geometry.per_distance(face, axis).first());
                weights[axis] += weight;
            }
            for axis in 0..D {
                let slope = if weights[axis] > 0.0 { sums[axis] / weights[axis] } else { shear * wall.normal[axis] };
                (0..D).for_each(|component| *gradients.at_mut(component * D + axis, wall.cell) = slope[component]);
            }
        }
    }
}
