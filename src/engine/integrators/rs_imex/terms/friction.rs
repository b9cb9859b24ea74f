//! The friction of a duct's walls, and its local losses: v_t = −(f/2D + K/2Δx) |v| v (Darcy and Weisbach).
//!
//! It acts on the faces, as ∇P does, so the two cancel exactly in a steady flow. It is implicit, by Newton's method.

use super::super::stage::Stage;
use super::super::stage::reference::{self, Drag, Reference};
use crate::closures::{Resistance, viscosity, wall_friction};
use crate::forcing::Property;
use crate::grid::{At, Field, Geometry, Ramp, Read, Sweeper, Tally, View, Write};
use crate::integrators::clock::TO_SECOND_STAGE;
use crate::model::Model;
use crate::simd::{Pack, Simd, baseline};
use crate::state::primitive::Pair;
use crate::state::{flow, primitive};

/// A solved flow stands if the tangent has moved it by less than these shares of itself and of the highest speed.
const SETTLED: [f64; 2] = [1e-2, 1e-3];

#[derive(Clone, Copy)]
struct Friction<'a> {
    model: &'a Model,
    geometry: Geometry<'a>,
    carried: View<'a>,
    predicted: View<'a>,
    diameter: Option<Ramp<'a>>,
    factor: Option<Ramp<'a>>,
    roughness: Option<Ramp<'a>>,
    loss: Option<Ramp<'a>>,
    delta: f64,
}

impl<'a> Friction<'a> {
    fn new<S: Simd>(stage: &Stage<'a, S>, predicted: &'a Field) -> Self {
        let given = |property| stage.forcing.duct.get(property, stage.clock.share);
        Self {
            model: &stage.setup.model,
            geometry: stage.geometry,
            carried: stage.carried.view(),
            predicted: predicted.view(),
            diameter: given(Property::Diameter),
            factor: given(Property::FrictionFactor),
            roughness: given(Property::Roughness),
            loss: given(Property::Loss),
            delta: stage.clock.delta,
        }
    }

    fn density<S: Simd>(&self, at: At<S>) -> Pack<S> {
        if self.model.drifts() { self.carried.get(primitive::RHO, at) } else { self.predicted.get(reference::RHO, at) }
    }

    /// The rate at which a cell loses its velocity along `axis` is the first of these plus the second times `speed`.
    fn rates<S: Simd>(&self, at: At<S>, axis: usize, speed: Pack<S>) -> [Pack<S>; 2] {
        let local = self.loss.map_or(at.zero(), |loss| 0.5 * loss.get(at) * self.geometry.per_width(at, axis));
        let Some(diameter) = self.diameter.map(|diameter| diameter.get(at)) else { return [at.zero(), local] };
        if let Some(factor) = self.factor {
            return [at.zero(), local + wall_friction::with_factor(factor.get(at), diameter)];
        }
        let alpha = self.carried.get(primitive::ALPHA, at);
        let diffusivity =
            viscosity::of_cell(Pair::Viscosities.of(self.model, self.carried, at), alpha) / self.density(at);
        let roughness = self.roughness.map_or(at.zero(), |roughness| roughness.get(at));
        let [linear, quadratic] = wall_friction::with_roughness(roughness, diameter, diffusivity, speed);
        [linear, local + quadratic]
    }

    /// That of a face's two half cells in series, over δ.
    fn resistance<S: Simd>(&self, flux: Pack<S>, face: At<S>, axis: usize) -> Resistance<S> {
        let (geometry, mut sum) = (self.geometry, Resistance { secant: face.zero(), excess: face.zero() });
        let masses = geometry.halves(self.predicted, reference::RHO, face, axis);
        let per_mass = self.delta * geometry.face_section(masses, face, axis) / (masses[0] + masses[1]);
        let through = flux * geometry.per_shell(face, axis) / geometry.aperture(face, axis);
        for (half, section) in geometry.sections(face, axis).into_iter().enumerate() {
            let (at, normal) = (face.shift(axis, half as isize - 1), through / section);
            let v = self.carried.vector_in_space(primitive::V, at, geometry.grid.shape.dims);
            let (speed, weight) = (v.with(axis, normal).squared().sqrt(), masses[half] * per_mass / section);
            // The wall brakes all the mass, whatever part of it the flow of volume has to move.
            let weight = if self.model.drifts() {
                weight * self.density(at) / self.predicted.get(reference::RHO, at)
            } else {
                weight
            };
            let [linear, quadratic] = self.rates(at, axis, speed);
            sum.secant += weight * (linear + quadratic * speed);
            sum.excess += (weight * quadratic * normal.squared() / speed).only(speed.gt(0.0));
        }
        sum
    }

    fn linearise<S: Simd>(self, sweeper: Sweeper<S>, flow: View, is_solved: bool, tangents: &mut Field) {
        sweeper.run(self.geometry.grid.shape.all_faces(), tangents.rows(), move |face: At<S>, tangents| {
            for axis in 0..self.geometry.grid.shape.dims {
                let mut flux = flow.get(flow::U + axis, face);
                if is_solved {
                    // Far from the root, the flux that the solved drive would give is the better point.
                    let ([slope, offset], own) =
                        (tangents.get_all(Drag::place(axis), face), self.resistance(flux, face, axis));
                    let (drive, linear) = (flux * (1.0 + slope) - offset, 1.0 + (own.secant - own.excess).max(0.0));
                    let quadratic = (own.excess / flux.abs()).only(flux.abs().gt(0.0));
                    flux = 2.0 * drive / (linear + (linear.squared() + 4.0 * quadratic * drive.abs()).sqrt());
                }
                let (own, passable) = (self.resistance(flux, face, axis), self.geometry.passable(face, axis));
                tangents.set_all(
                    Drag::place(axis),
                    face,
                    [own.tangent().only(passable), (own.excess * flux).only(passable)],
                );
            }
        });
    }

    fn residual<S: Simd>(self, sweeper: Sweeper<S>, flow: View, drag: Drag, least_speed: f64) -> f64 {
        let (geometry, grid) = (self.geometry, self.geometry.grid);
        let tally = sweeper.reduce(grid.shape.all_faces(), (), move |face: At<S>, _| {
            let mut worst = face.zero();
            for axis in 0..grid.shape.dims {
                let flux = flow.get(flow::U + axis, face);
                let own = self.resistance(flux, face, axis);
                let error = (own.secant * flux + drag.change(flux, face, axis)).abs() / own.divisor();
                let allowed = SETTLED[0] * flux.abs() + least_speed * geometry.area(face, axis);
                worst = worst.max((error / allowed).only(grid.has_face(face, axis) & geometry.passable(face, axis)));
            }
            Tally { sums: [], peaks: [worst] }
        });
        tally.peaks[0]
    }
}

/// Sets the tangents of `reference`, if there is friction: at the earlier flow, or nearer to a `solved` one.
pub fn linearise<S: Simd>(stage: &Stage<S>, reference: &mut Reference, solved: Option<&Field>) {
    reference.has_friction = stage.forcing.duct.has_friction();
    if reference.has_friction {
        let (flow, friction) = (solved.unwrap_or(stage.earlier.flow).view(), Friction::new(stage, &reference.cells));
        friction.linearise(stage.sweeper.on(baseline()), flow, solved.is_some(), &mut reference.tangents);
    }
}

/// How far the solved `flow` is from where the tangents touch, over what is allowed.
pub fn residual<S: Simd>(stage: &Stage<S>, reference: &Reference, flow: &Field) -> f64 {
    let least_speed = SETTLED[1] * stage.survey.mixture_speed + stage.survey.least_speed;
    reference.drag().map_or(0.0, |drag| {
        Friction::new(stage, &reference.cells).residual(stage.sweeper.on(baseline()), flow.view(), drag, least_speed)
    })
}

/// Whether friction has braked the `flow` of the first stage so hard that the second would turn it round.
pub fn overshoots<S: Simd>(stage: &Stage<S>, reference: &Reference, flow: &Field) -> bool {
    fn find<S: Simd>(sweeper: Sweeper<S>, geometry: Geometry, drag: Drag, [old, new]: [View; 2], speed: f64) -> bool {
        let tally = sweeper.reduce(geometry.grid.shape.all_faces(), (), move |face: At<S>, _| {
            let mut count = face.zero();
            for axis in 0..geometry.grid.shape.dims {
                let [old, new] = [old, new].map(|flow| flow.get(flow::U + axis, face));
                let is_turned =
                    ((old + TO_SECOND_STAGE * (new - old)) * old).lt(-(speed * geometry.area(face, axis)).squared());
                count += face
                    .splat(1.0)
                    .only(is_turned & drag.slope(face, axis).gt(1.0) & geometry.grid.has_face(face, axis));
            }
            Tally { sums: [count], peaks: [] }
        });
        tally.sums[0] > 0.0
    }
    let (flows, speed) =
        ([stage.earlier.flow.view(), flow.view()], SETTLED[0] * stage.survey.mixture_speed + stage.survey.least_speed);
    reference.drag().is_some_and(|drag| find(stage.sweeper.on(baseline()), stage.geometry, drag, flows, speed))
}
