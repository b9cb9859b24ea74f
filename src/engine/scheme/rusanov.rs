//! MUSCL fluxes with Rusanov's dissipation, for the whole model or for the paper's explicit part.

use super::reconstruction::{Reconstruction, Side, primitive};
use super::{Setup, conserved};
use crate::grid::{Allocator, At, Field, GHOSTS, OutOfMemory, Read, Sweeper, View};
use crate::model::{Conserved, Model, kinetic_head};
use crate::simd::{Pack, Simd, Vector};

/// Components of [`Rusanov::waves`].
const SOUND: usize = 0;
const MU: usize = 1;

pub struct Rusanov {
    /// Per axis: the flux of q, then the normal velocity.
    fluxes: Field,
    /// Per cell: the fastest sound speed and, with slip, μ.
    waves: Field,
}

/// The components that the fluxes of one axis take.
const fn per_axis(dims: usize, slip: bool) -> usize {
    conserved::w(dims) + 1 + if slip { dims } else { 0 }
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
            fluxes: Field::new(allocator, shape, shape.dims * per_axis(shape.dims, slip))?,
            waves: Field::new(allocator, shape, 1 + usize::from(slip))?,
        })
    }

    /// With `STIFF` the fluxes are complete, and move at the speed of sound. Without it they lack
    /// p, μ, J⊗w and the transport of ρE, and move at material speeds.
    pub fn rate<'a, S: Simd, const D: usize, const SLIP: bool, const STIFF: bool>(
        &'a mut self,
        sweeper: Sweeper<S>,
        setup: &'a Setup,
        reconstruction: Reconstruction,
        primitives: &'a Field,
    ) -> Rate<'a, D, SLIP> {
        let (model, cells) = (&setup.model, primitives.view());
        if STIFF {
            self.find_waves::<S, D, SLIP>(sweeper, setup, cells);
        }
        let waves = self.waves.view();
        sweeper.run(
            setup.grid.shape.all_faces(),
            self.fluxes.rows(),
            #[inline(always)]
            move |face: At<S>, fluxes| {
                for axis in 0..D {
                    let [below, above] = reconstruction.both(face, axis);
                    let below = OneSided::<S, D, SLIP>::new::<STIFF>(model, reconstruction, cells, waves, below, axis);
                    let above = OneSided::<S, D, SLIP>::new::<STIFF>(model, reconstruction, cells, waves, above, axis);
                    let mut speed = below.speed.max(above.speed);
                    if STIFF {
                        let (sound_below, sound_above) = waves.across(SOUND, face, axis);
                        speed += sound_below.max(sound_above);
                    }
                    let twice = below.flux.plus(1.0, above.flux).plus(speed, below.state.plus(-1.0, above.state));
                    let (flux, first) = (twice.times(0.5), axis * per_axis(D, SLIP));
                    fluxes.set_all(first, face, [flux.alpha, flux.masses[0], flux.masses[1], flux.energy]);
                    fluxes.set_all(first + conserved::MOMENTUM, face, flux.momentum.0);
                    if SLIP {
                        fluxes.set_all(first + conserved::w(D), face, flux.w.0);
                    }
                    fluxes.set(first + per_axis(D, SLIP) - 1, face, 0.5 * (below.velocity + above.velocity));
                }
            },
        );
        Rate { fluxes: self.fluxes.view(), primitives: cells, inverse_spacing: &setup.grid.inverse_spacing }
    }

    fn find_waves<S: Simd, const D: usize, const SLIP: bool>(
        &mut self,
        sweeper: Sweeper<S>,
        setup: &Setup,
        cells: View,
    ) {
        let model = &setup.model;
        sweeper.run(
            setup.grid.shape.interior(),
            self.waves.rows(),
            #[inline(always)]
            move |at: At<S>, waves| {
                let (matter, thermo) = primitive::thermodynamics(model, cells, at);
                waves.set(SOUND, at, model.fastest_sound::<S, SLIP>(matter, thermo));
                if SLIP {
                    waves.set(MU, at, model.potential(thermo.t, model.entropies(thermo)));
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
    fn new<const STIFF: bool>(
        model: &Model,
        reconstruction: Reconstruction,
        cells: View,
        waves: View,
        side: Side<S>,
        axis: usize,
    ) -> Self {
        let primitive = reconstruction.state::<S, D, SLIP>(cells, side);
        let (state, velocity) = (model.conserved(primitive), primitive.v[axis]);
        let (zero, mut speed) = (velocity.constant(0.0), velocity.abs());
        let mut flux = Conserved { w: Vector::zero(velocity.simd()), ..state.times(velocity) };
        if STIFF {
            let [k1, k2] = model.gas_amounts(state.masses);
            let p = (k1 + k2) * primitive.t - model.background(state.alpha);
            flux.momentum[axis] += p;
            flux.energy += p * velocity;
        } else {
            flux.energy = zero;
        }
        if SLIP {
            let ([c1, c2], w) = (state.mass_fractions(), primitive.w);
            let slip = state.masses[0] * c2 * w[axis];
            let head =
                kinetic_head(primitive.v, w, c1) + if STIFF { reconstruction.value(waves, MU, side) } else { zero };
            flux.masses = [flux.masses[0] + slip, flux.masses[1] - slip];
            flux.energy += slip * head;
            flux.w[axis] = head;
            if STIFF {
                flux.momentum = flux.momentum + w * slip;
            }
            speed = (velocity + c2 * w[axis]).abs().max((velocity - c1 * w[axis]).abs());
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
            let (first, above) = (axis * per_axis(D, SLIP), at.shift(axis, 1));
            let mut inflow = conserved::load_from(&self.fluxes, first, at)
                .plus(-1.0, conserved::load_from(&self.fluxes, first, above));
            // α is advected, not conserved.
            inflow.alpha += alpha * self.fluxes.jump(first + per_axis(D, SLIP) - 1, above, axis);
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
