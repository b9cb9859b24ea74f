//! What the latest P and friction, gravity and surface tension would do to the velocity over the implicit part of a stage.
//!
//! A stiff stress must be found with them, or a steady flow would depend on the step.

use super::super::super::stage::Stage;
use super::super::super::stage::forces::Acceleration;
use super::super::super::stage::reference::{self, Drag, Reference};
use super::fluxes::harmonic_mean;
use super::rubbing::Rubbing;
use crate::closures::viscosity;
use crate::grid::{Allocator, At, Component, Field, Geometry, OutOfMemory, Read, Write, axes};
use crate::integrators::clock::Clock;
use crate::linear::PRESSURE;
use crate::setup::{Setup, value};
use crate::simd::{Pack, Simd};
use crate::state::{flow, primitive};

pub struct Kicks {
    pub pressure: Field,
    /// The mean over the two faces of each axis, as in the update.
    pub of_cells: Field,
    /// What viscosity takes back of the difference between a face's own kick and that of its cells.
    ///
    /// That difference keeps P smooth. In full it would let a creeping flow leak through every steep ∇P.
    pub withheld: Field,
}

impl Kicks {
    pub fn new(allocator: &mut Allocator, setup: &Setup) -> Result<Self, OutOfMemory> {
        let (shape, viscous) = (setup.grid.shape, usize::from(setup.model.is_viscous()));
        let mut field = |count: usize| Field::new(allocator, shape, viscous * count);
        Ok(Self { pressure: field(1)?, of_cells: field(shape.dims)?, withheld: field(shape.dims)? })
    }

    pub(super) fn find<S: Simd>(
        &mut self,
        stage: &Stage<S>,
        reference: &Reference,
        viscosities: Component,
        rubbing: Option<Rubbing>,
    ) {
        self.take_pressure(stage, reference);
        let (Stage { setup, geometry, sweeper, sources, clock: Clock { delta, .. }, .. }, predicted) =
            (*stage, reference.cells.view());
        let (grid, dims) = (&setup.grid, setup.grid.shape.dims);
        let faces = OnFaces {
            acceleration: Acceleration::new(stage, reference),
            pressure: &self.pressure,
            drag: reference.drag(),
            flow: stage.earlier.flow,
            delta,
        };
        sweeper.fitted_to(geometry).run(
            grid.shape.interior(),
            self.of_cells.rows(),
            #[inline(always)]
            move |at: At<S>, kicks| {
                axes!(dims, |axis| {
                    let (mut on_walls, mut sum) = (at.zero(), at.zero());
                    if let Some(sources) = &sources {
                        on_walls = -delta * sources.force_along(axis, at) / predicted.get(reference::RHO, at);
                    }
                    for face in [at, at.shift(axis, 1)] {
                        let open = geometry.openness(faces.acceleration.masses(face, axis), face, axis);
                        let kick = faces.kick(face, axis) * open * geometry.face_weight(at, axis);
                        sum += geometry.passable(face, axis).select(kick, on_walls * geometry.bearing(at, face, axis));
                    }
                    kicks.set(axis, at, sum);
                });
            },
        );
        grid.halo.fill(&mut self.of_cells, 1, &[]);
        let of_cells = self.of_cells.view();
        sweeper.fitted_to(geometry).run(
            grid.shape.all_faces(),
            self.withheld.rows(),
            #[inline(always)]
            move |face: At<S>, withheld| {
                axes!(dims, |axis| {
                    let (masses, (below, above)) =
                        (faces.acceleration.masses(face, axis), of_cells.across(axis, face, axis));
                    let rho = masses[0] + masses[1];
                    let mean = (masses[0] * below + masses[1] * above) / rho;
                    let braked = faces.drag.map_or(rho, |drag| rho * (1.0 + drag.slope(face, axis)));
                    let mut share = withheld_share(&geometry, viscosities, (braked, delta), face, axis);
                    if let Some(rubbing) = &rubbing {
                        // The fluid passes between grains, however firmly they stand.
                        share = share.only(!(rubbing.acts(face) | rubbing.acts(face.shift(axis, -1))));
                    }
                    let difference = faces.kick(face, axis) - mean;
                    withheld.set(axis, face, (share * difference).only(geometry.joining(face, axis)));
                });
            },
        );
    }

    /// Adds to the solved P of `unknowns` what a stiff viscosity would have taken to let its change act (Timmermans, Minev
    /// and Van de Vosse 1996). Without that, the kicks of the next steps would long keep the error of this one's.
    pub fn anticipate<S: Simd>(
        &mut self,
        stage: &Stage<S>,
        (coupling, rubbing): (&Field, Option<Rubbing>),
        unknowns: &mut Field,
    ) {
        let (Stage { setup, geometry, sweeper, clock, .. }, solved) = (*stage, unknowns.view());
        let (grid, dims, carried) = (&setup.grid, setup.grid.shape.dims, stage.carried.view());
        sweeper.run(
            grid.shape.interior(),
            self.pressure.rows(),
            #[inline(always)]
            move |at: At<S>, rows| rows.set(PRESSURE, at, solved.get(PRESSURE, at) - rows.get(PRESSURE, at)),
        );
        grid.halo.fill(&mut self.pressure, 1, &[]);
        let (change, coupling) = (self.pressure.view(), coupling.view());
        sweeper.run(
            grid.shape.interior(),
            unknowns.rows(),
            #[inline(always)]
            move |at: At<S>, solved| {
                let (mut outflow, mut least) = (at.zero(), at.splat(f64::MAX));
                for axis in 0..dims {
                    for (face, sign) in [(at, 1.0), (at.shift(axis, 1), -1.0)] {
                        outflow += sign * coupling.get(axis, face) * change.jump(PRESSURE, face, axis);
                        least = least.min(viscosity::least_times(
                            primitive::Pair::Viscosities.of(&setup.model, carried, at),
                            carried.across(primitive::ALPHA, face, axis),
                            1.0,
                        ));
                        // The fluid's viscosity holds nothing back at an opening, or among grains that rub.
                        least = least.only(geometry.joining(face, axis) | !geometry.passable(face, axis));
                        if let Some(rubbing) = &rubbing {
                            least = least.only(!(rubbing.acts(face) | rubbing.acts(face.shift(axis, -1))));
                        }
                    }
                }
                let stress = least * geometry.over_volume(outflow, at) * clock.delta.recip();
                solved.set(PRESSURE, at, solved.get(PRESSURE, at) + stress.only(geometry.fluid(at)));
            },
        );
    }

    fn take_pressure<S: Simd>(&mut self, stage: &Stage<S>, reference: &Reference) {
        let (field, component) =
            if stage.has_solved { (stage.earlier.unknowns, PRESSURE) } else { (&reference.cells, reference::P) };
        let (grid, pass) = (&stage.setup.grid, stage.on_sides(reference));
        for row in grid.shape.interior().rows() {
            let length = grid.shape.cells[0];
            self.pressure.line_mut(PRESSURE, row, length).copy_from_slice(field.line(component, row, length));
        }
        grid.halo.fill(&mut self.pressure, 1, &[]);
        for given in stage.forcing.faces_with_values(grid.shape.dims, stage.clock.share) {
            let is_closed = given.kind.is_wall() && given.values[value::WALL_VELOCITY] == 0.0;
            let on_face = pass.pressure_on(given.column, is_closed, &self.pressure, stage.earlier.flow);
            *self.pressure.at_mut(PRESSURE, given.column.cell(-1)) =
                2.0 * on_face - self.pressure.at(PRESSURE, given.column.first);
        }
    }
}

/// The share of a kick on one face alone that viscosity takes back from that `inertia` over `delta`.
#[inline(always)]
pub fn withheld_share<S: Simd>(
    geometry: &Geometry,
    viscosities: Component,
    (inertia, delta): (Pack<S>, f64),
    face: At<S>,
    axis: usize,
) -> Pack<S> {
    let mut reach = face.zero();
    for other in 0..geometry.grid.shape.dims {
        let per_length =
            if other == axis { geometry.per_distance(face, axis) } else { geometry.per_width(face, other) };
        reach += 2.0 * delta * per_length.squared();
    }
    let (below, above) = viscosities.field.view().across(viscosities.index, face, axis);
    let friction = reach * harmonic_mean(below, above);
    friction / (friction + inertia)
}

#[derive(Clone, Copy)]
struct OnFaces<'a> {
    acceleration: Acceleration<'a>,
    pressure: &'a Field,
    drag: Option<Drag<'a>>,
    flow: &'a Field,
    delta: f64,
}

impl OnFaces<'_> {
    #[inline(always)]
    fn kick<S: Simd>(&self, face: At<S>, axis: usize) -> Pack<S> {
        let kick = self.delta * self.acceleration.with_pressure(self.pressure.view(), face, axis);
        let (Some(drag), false) = (&self.drag, face.is_plain) else { return kick };
        let area = self.acceleration.geometry.area_for(self.acceleration.masses(face, axis), face, axis);
        kick + drag.change(self.flow.view().get(flow::U + axis, face), face, axis) / area
    }
}
