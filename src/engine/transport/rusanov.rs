//! MUSCL fluxes with Rusanov's dissipation, for the whole model or for the paper's explicit part.

use super::reconstruction::{Reconstruction, Side};
use crate::grid::{Allocator, At, Field, GHOSTS, OutOfMemory, Read, Record, Sweeper, View, Write};
use crate::model::{Conserved, Model, kinetic_head};
use crate::setup::Setup;
use crate::simd::{Pack, Simd, Vector};
use crate::state::{conserved, primitive};

/// Components of [`Rusanov::waves`].
const SOUND: usize = 0;
const MU: usize = 1;

pub struct Rusanov {
    /// Per axis: the flux of q, then the normal velocity.
    fluxes: Field,
    /// Per cell: the fastest sound speed and, with slip, μ.
    waves: Field,
}

/// The components of [`Rusanov::fluxes`].
const fn flux(dims: usize, slip: bool, axis: usize) -> usize {
    axis * (conserved::used(dims, slip) + 1)
}

const fn velocity(dims: usize, slip: bool, axis: usize) -> usize {
    flux(dims, slip, axis) + conserved::used(dims, slip)
}

#[derive(Clone, Copy, PartialEq)]
pub enum Terms {
    /// The complete fluxes, which move at the speed of sound.
    All,
    /// Without p, μ, J⊗w and the transport of ρE. These move at material speeds.
    Material,
}

/// The rate of change of q under the fluxes that were last computed.
#[derive(Clone, Copy)]
pub struct Rate<'a, const D: usize, const SLIP: bool> {
    fluxes: View<'a>,
    pub primitives: View<'a>,
    inverse_spacing: &'a [f64; 3],
}

impl Rusanov {
    pub fn new(allocator: &mut Allocator, setup: &Setup) -> Result<Self, OutOfMemory> {
        let (shape, slip) = (setup.grid.shape, setup.model.has_slip());
        Ok(Self {
            fluxes: Field::new(allocator, shape, flux(shape.dims, slip, shape.dims))?,
            waves: Field::new(allocator, shape, 1 + usize::from(slip))?,
        })
    }

    pub fn rate<'a, S: Simd, const D: usize, const SLIP: bool>(
        &'a mut self,
        sweeper: Sweeper<S>,
        setup: &'a Setup,
        terms: Terms,
        reconstruction: Reconstruction,
        primitives: &'a Field,
    ) -> Rate<'a, D, SLIP> {
        let (model, cells) = (&setup.model, primitives.view());
        if terms == Terms::All {
            self.find_waves::<S, SLIP>(sweeper, setup, cells);
        }
        let (waves, dims) = ((terms == Terms::All).then(|| self.waves.view()), setup.grid.shape.dims);
        sweeper.run(
            setup.grid.shape.all_faces(),
            self.fluxes.rows(),
            #[inline(always)]
            move |face: At<S>, fluxes| {
                // With `D` for `dims` this loop would be compiled once per axis.
                for axis in 0..dims {
                    let [below, above] = reconstruction.both(face, axis);
                    let below = OneSided::<S, D, SLIP>::new(model, reconstruction, cells, waves, below, axis);
                    let above = OneSided::<S, D, SLIP>::new(model, reconstruction, cells, waves, above, axis);
                    let mut speed = below.speed.max(above.speed);
                    if let Some(waves) = &waves {
                        let (sound_below, sound_above) = waves.across(SOUND, face, axis);
                        speed += sound_below.max(sound_above);
                    }
                    let twice = below.flux.plus(1.0, above.flux).plus(speed, below.state.plus(-1.0, above.state));
                    twice.times(0.5).store(fluxes, flux(D, SLIP, axis), face);
                    fluxes.set(velocity(D, SLIP, axis), face, 0.5 * (below.velocity + above.velocity));
                }
            },
        );
        Rate { fluxes: self.fluxes.view(), primitives: cells, inverse_spacing: &setup.grid.inverse_spacing }
    }

    fn find_waves<S: Simd, const SLIP: bool>(&mut self, sweeper: Sweeper<S>, setup: &Setup, cells: View) {
        let model = &setup.model;
        sweeper.run(
            setup.grid.shape.interior(),
            self.waves.rows(),
            #[inline(always)]
            move |at: At<S>, waves| {
                let (matter, thermo) = primitive::thermodynamics(model, cells, at);
                waves.set(SOUND, at, model.fastest_sound::<S, SLIP>(matter, thermo));
                if SLIP {
                    waves.set(MU, at, model.potential(thermo, model.entropies(thermo)));
                }
            },
        );
        setup.grid.halo.fill(&mut self.waves, GHOSTS, &[]);
    }
}

/// The state on one side of a face, and its flux.
struct OneSided<S: Simd, const D: usize, const SLIP: bool> {
    state: Conserved<S, D, SLIP>,
    flux: Conserved<S, D, SLIP>,
    velocity: Pack<S>,
    /// Of the faster phase.
    speed: Pack<S>,
}

impl<S: Simd, const D: usize, const SLIP: bool> OneSided<S, D, SLIP> {
    #[inline(always)]
    fn new(
        model: &Model,
        reconstruction: Reconstruction,
        cells: View,
        waves: Option<View>,
        side: Side<S>,
        axis: usize,
    ) -> Self {
        let primitive = reconstruction.state::<S, D, SLIP>(cells, side);
        let (state, velocity) = (model.conserved(primitive), primitive.v.along(axis));
        let (zero, mut speed) = (velocity.constant(0.0), velocity.abs());
        let mut flux = Conserved { w: Vector::zero(velocity.simd()), ..state.times(velocity) };
        if waves.is_some() {
            let p = model.stiffened_pressure(state.alpha, state.masses, primitive.t);
            flux.momentum = flux.momentum.with(axis, flux.momentum.along(axis) + p);
            flux.energy += p * velocity;
        } else {
            flux.energy = zero;
        }
        if SLIP {
            let ([c1, c2], w) = (state.mass_fractions(), primitive.w);
            let (slip, normal) = (state.masses[0] * c2 * w.along(axis), w.along(axis));
            let potential = match waves {
                Some(waves) => reconstruction.value(waves, MU, side),
                None => zero,
            };
            let head = kinetic_head(primitive.v, w, c1) + potential;
            flux.masses = [flux.masses[0] + slip, flux.masses[1] - slip];
            flux.energy += slip * head;
            flux.w = flux.w.with(axis, head);
            if waves.is_some() {
                flux.momentum = flux.momentum + w * slip;
            }
            speed = (velocity + c2 * normal).abs().max((velocity - c1 * normal).abs());
        }
        Self { state, flux, velocity, speed }
    }
}

impl<const D: usize, const SLIP: bool> Rate<'_, D, SLIP> {
    #[inline(always)]
    pub fn at<S: Simd>(&self, at: At<S>) -> Conserved<S, D, SLIP> {
        let (alpha, v) = (self.primitives.get(primitive::ALPHA, at), self.primitives.vector::<S, D>(primitive::V, at));
        let mut rate = Conserved::zero(at.simd);
        for axis in 0..D {
            let (first, above) = (flux(D, SLIP, axis), at.shift(axis, 1));
            let mut inflow = Conserved::<S, D, SLIP>::load(&self.fluxes, first, at)
                .plus(-1.0, Conserved::<S, D, SLIP>::load(&self.fluxes, first, above));
            // α is advected, not conserved.
            inflow.alpha += alpha * self.fluxes.jump(velocity(D, SLIP, axis), above, axis);
            if SLIP {
                // −(curl w) × v.
                let w = primitive::w(D);
                let rise = (self.primitives.vector(w, above) - self.primitives.vector(w, at.shift(axis, -1))) * 0.5;
                inflow.w = inflow.w - rise * v[axis];
                inflow.w[axis] += v.dot(rise);
            }
            rate = rate.plus(self.inverse_spacing[axis], inflow);
        }
        rate
    }
}
