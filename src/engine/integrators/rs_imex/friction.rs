//! The friction of a duct's walls, and its local losses: v_t = −(f/2D + K/2Δx) |v| v (Darcy and Weisbach).
//!
//! It acts on the faces, as ∇P does, so the two cancel exactly in a steady flow. It is implicit, by Newton's method.

use super::Stage;
use super::reference::{self, Reference};
use super::update::TO_SECOND_STAGE;
use crate::forcing::Property;
use crate::grid::{Allocator, At, Field, Geometry, OutOfMemory, Ramp, Read, Sweeper, Tally, View, Write};
use crate::model::Model;
use crate::setup::Setup;
use crate::simd::{Pack, Simd, baseline};
use crate::state::{flow, primitive};

/// The Reynolds numbers between which the laminar law gives way to Colebrook's.
const TRANSITION: [f64; 2] = [2000.0, 4000.0];
/// A solved flow stands if the tangent has moved it by less than these shares of itself and of the highest speed.
const SETTLED: [f64; 2] = [1e-2, 1e-3];

/// The tangent on each face: over the implicit part of a stage, friction changes the flux by offset − slope × flux.
#[derive(Clone, Copy)]
pub struct Drag<'a>(pub View<'a>);

const fn slope(axis: usize) -> usize {
    2 * axis
}

impl Drag<'_> {
    pub fn allocate(allocator: &mut Allocator, setup: &Setup) -> Result<Field, OutOfMemory> {
        Field::new(allocator, setup.grid.shape, slope(setup.grid.shape.dims))
    }

    #[inline(always)]
    pub fn slope<S: Simd>(&self, face: At<S>, axis: usize) -> Pack<S> {
        self.0.get(slope(axis), face)
    }

    #[inline(always)]
    pub fn change<S: Simd>(&self, flux: Pack<S>, face: At<S>, axis: usize) -> Pack<S> {
        let [slope, offset] = self.0.get_all(slope(axis), face);
        offset - slope * flux
    }
}

/// Friction takes `secant` times a flux, and `secant + excess` times a small change of it.
#[derive(Clone, Copy)]
struct Resistance<S: Simd> {
    secant: Pack<S>,
    excess: Pack<S>,
}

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
        let given = |property| stage.forcing.duct.get(property, stage.share);
        Self {
            model: &stage.setup.model,
            geometry: stage.geometry,
            carried: stage.carried.view(),
            predicted: predicted.view(),
            diameter: given(Property::Diameter),
            factor: given(Property::FrictionFactor),
            roughness: given(Property::Roughness),
            loss: given(Property::Loss),
            delta: stage.delta,
        }
    }

    /// The rate at which a cell loses its velocity along `axis` is the first of these plus the second times `speed`.
    fn rates<S: Simd>(&self, at: At<S>, axis: usize, speed: Pack<S>) -> [Pack<S>; 2] {
        let local = self.loss.map_or(at.zero(), |loss| 0.5 * loss.get(at) * self.geometry.per_width(at, axis));
        let Some(diameter) = self.diameter.map(|diameter| diameter.get(at)) else { return [at.zero(), local] };
        if let Some(factor) = self.factor {
            return [at.zero(), local + 0.5 * factor.get(at) / diameter];
        }
        let alpha = self.carried.get(primitive::ALPHA, at);
        let diffusivity = self.model.viscosity(alpha) / self.predicted.get(reference::RHO, at);
        let reynolds = speed * diameter / diffusivity.max(f64::MIN_POSITIVE);
        let turbulent = ((reynolds - TRANSITION[0]) / (TRANSITION[1] - TRANSITION[0])).max(0.0).min(1.0);
        let roughness = self.roughness.map_or(at.zero(), |roughness| roughness.get(at) / diameter);
        let factor = colebrook(reynolds.max(TRANSITION[1]), roughness);
        [(1.0 - turbulent) * 32.0 * diffusivity / diameter.squared(), local + turbulent * 0.5 * factor / diameter]
    }

    /// That of a face's two half cells in series, over δ.
    fn resistance<S: Simd>(&self, flux: Pack<S>, face: At<S>, axis: usize) -> Resistance<S> {
        let (geometry, mut sum) = (self.geometry, Resistance { secant: face.zero(), excess: face.zero() });
        let masses = geometry.halves(self.predicted, reference::RHO, face, axis);
        let per_mass = self.delta * geometry.openness(masses, face, axis) / (masses[0] + masses[1]);
        for (half, section) in geometry.sections(face, axis).into_iter().enumerate() {
            let (at, normal) = (face.shift(axis, half as isize - 1), flux * geometry.per_shell(face, axis) / section);
            let v = self.carried.vector_in_space(primitive::V, at, geometry.grid.shape.dims);
            let (speed, weight) = (v.with(axis, normal).squared().sqrt(), masses[half] * per_mass / section);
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
                        (tangents.get_all(slope(axis), face), self.resistance(flux, face, axis));
                    let (drive, linear) = (flux * (1.0 + slope) - offset, 1.0 + (own.secant - own.excess).max(0.0));
                    let quadratic = (own.excess / flux.abs()).only(flux.abs().gt(0.0));
                    flux = 2.0 * drive / (linear + (linear.squared() + 4.0 * quadratic * drive.abs()).sqrt());
                }
                let (Resistance { secant, excess }, passable) =
                    (self.resistance(flux, face, axis), self.geometry.passable(face, axis));
                tangents.set_all(slope(axis), face, [(secant + excess).only(passable), (excess * flux).only(passable)]);
            }
        });
    }

    fn is_off<S: Simd>(self, sweeper: Sweeper<S>, flow: View, drag: Drag, least_speed: f64) -> bool {
        let (geometry, grid) = (self.geometry, self.geometry.grid);
        let tally = sweeper.reduce(grid.shape.all_faces(), (), move |face: At<S>, _| {
            let mut count = face.zero();
            for axis in 0..grid.shape.dims {
                let flux = flow.get(flow::U + axis, face);
                let Resistance { secant, excess } = self.resistance(flux, face, axis);
                let error = (secant * flux + drag.change(flux, face, axis)).abs() / (1.0 + secant + excess);
                let is_off = error.gt(SETTLED[0] * flux.abs() + least_speed * geometry.area(face, axis));
                count += face.splat(1.0).only(is_off & grid.has_face(face, axis) & geometry.passable(face, axis));
            }
            Tally { sums: [count], peaks: [] }
        });
        tally.sums[0] > 0.0
    }
}

/// The f of 1/√f = −2 log₁₀(`roughness`/3.7 + 2.51/(Re √f)), by Newton's method.
fn colebrook<S: Simd>(reynolds: Pack<S>, roughness: Pack<S>) -> Pack<S> {
    const SCALE: f64 = 2.0 / std::f64::consts::LN_10;
    let (rough, smooth) = (roughness.min(1.0) / 3.7, 2.51 / reynolds.min(1e100));
    let mut root = reynolds.constant(7.0);
    for _ in 0..3 {
        let sum = rough + smooth * root;
        root -= (root + SCALE * sum.ln()) / (1.0 + SCALE * smooth / sum);
    }
    1.0 / root.squared()
}

/// Sets the tangents of `reference`, if there is friction: at the earlier flow, or nearer to a `solved` one.
pub(super) fn linearise<S: Simd>(stage: &Stage<S>, reference: &mut Reference, solved: Option<&Field>) {
    reference.has_friction = stage.forcing.duct.has_friction();
    if reference.has_friction {
        let (flow, friction) = (solved.unwrap_or(stage.earlier.flow).view(), Friction::new(stage, &reference.cells));
        friction.linearise(stage.sweeper.on(baseline()), flow, solved.is_some(), &mut reference.tangents);
    }
}

/// Whether the solved `flow` is too far from where the tangents touch.
pub(super) fn is_off<S: Simd>(stage: &Stage<S>, reference: &Reference, flow: &Field) -> bool {
    let least_speed = SETTLED[1] * stage.survey.mixture_speed + stage.survey.least_speed;
    reference.drag().is_some_and(|drag| {
        Friction::new(stage, &reference.cells).is_off(stage.sweeper.on(baseline()), flow.view(), drag, least_speed)
    })
}

/// Whether friction has braked the `flow` of the first stage so hard that the second would turn it round.
pub(super) fn overshoots<S: Simd>(stage: &Stage<S>, reference: &Reference, flow: &Field) -> bool {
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
