//! Shock dissipation.
//!
//! It is a bulk viscosity, so it leaves material interfaces and shear layers as they are, and it
//! vanishes with div u at low Mach number. A limiter confines it to the part of div u that the
//! neighbours do not share, so smooth waves keep second order. The slip wave gets the same in div J.
//!
//! The limited stress is evaluated at a forecast of the rate, and the solve adds a linear term in
//! the forecast's error. Dividing the stress by the forecast to get a viscosity would be simpler,
//! but it amplifies round-off until flows lose their symmetry.

use super::Stage;
use super::faces::Push;
use super::reference::{self, Slip};
use crate::grid::{At, Field, Read, View};
use crate::linear::{System, mass};
use crate::scheme::flow;
use crate::scheme::forcing::Solid;
use crate::simd::{Pack, Simd};

/// The full viscosity ρaΔx equals the diffusion of an upwind scheme. Expansions get this share.
const EXPANSION_SHARE: f64 = 0.6;

/// The acoustic CFL numbers between which the viscosity fades out. Beyond them the forecast is
/// poor, and the implicit step damps short waves by itself.
const FADING: [f64; 2] = [1.5, 3.0];

#[derive(Clone, Copy)]
pub struct Damping<'a> {
    /// Forecasts for the end of the stage: div u + β div J and, with slip, div J.
    rates: View<'a>,
    solid: Solid<'a>,
    /// The shortest cell size. A longer one would overdamp waves along the other axes.
    length: f64,
    /// The speed at which a wave crosses that in one step.
    grid_speed: f64,
}

/// A viscous stress, linear in the rate that the stage solves for: `slope * rate + offset`.
#[derive(Clone, Copy)]
pub struct Stress<S: Simd> {
    pub slope: Pack<S>,
    pub offset: Pack<S>,
}

/// The squared speeds of the pressure wave and of the slip wave.
#[inline(always)]
pub fn squared_speeds<S: Simd, const D: usize, const SLIP: bool>(
    reference: View,
    masses: &impl Read,
    at: At<S>,
) -> [Pack<S>; 2] {
    let (rho, compliance) = (reference.get(reference::RHO, at), masses.get(mass::C, at));
    if !SLIP {
        return [1.0 / (rho * compliance), at.zero()];
    }
    let ([m1, m2, friction], [beta, schur]) =
        (reference.get_all(Slip::<D>::MASSES, at), masses.get_all(mass::BETA, at));
    // The mobility θρc₁c₂, times ρ.
    let (mobility, per_rho) = (m1 * m2 / friction, 1.0 / rho);
    [(1.0 + beta * beta * mobility) * per_rho / compliance, schur * mobility * per_rho]
}

impl<'a> Damping<'a> {
    /// Fills `rates`. The latest flow lags, which would cost the second order in time. The
    /// `predicted` flow, pushed by the `guess` for P and M, does not, but is only as good as the
    /// step resolves sound. So the forecast is a blend.
    pub fn new<S: Simd, const D: usize, const SLIP: bool>(
        stage: &Stage<'a, S>,
        reference: &Field,
        predicted: &Field,
        system: &System,
        guess: &Field,
        rates: &'a mut Field,
    ) -> Self {
        let (grid, predicted, earlier) = (&stage.setup.grid, predicted.view(), stage.earlier_flow.view());
        let (cells, masses, push) =
            (reference.view(), system.mass.view(), Push::<D>::new(stage, &system.coupling, guess));
        let length = grid.finest_spacing();
        let resolution = 2.0 * (stage.delta / length).powi(2);
        stage.sweeper.run(
            grid.shape.interior(),
            rates.rows(),
            #[inline(always)]
            move |at: At<S>, out| {
                for view in [predicted, earlier, push.coupling] {
                    view.prefetch_faces(D, at, 1 + usize::from(SLIP));
                }
                for (view, plane) in [(cells, 0), (masses, 0), (push.solved, 1)] {
                    view.prefetch(D, at, 0..1, &[plane]);
                }
                out.prefetch(D, at, 1 + usize::from(SLIP));
                let speeds = squared_speeds::<S, D, SLIP>(cells, &masses, at);
                let trust = 1.0 / (1.0 + resolution * (speeds[0] + speeds[1]));
                let mut rates = [at.zero(); 2];
                for b in 0..1 + usize::from(SLIP) {
                    let first = [flow::U, flow::j(D)][b];
                    let mut forecast = predicted.divergence::<S, D>(first, at, &grid.inverse_spacing);
                    for axis in 0..D {
                        forecast +=
                            (push.of(b, at.shift(axis, 1), axis) - push.of(b, at, axis)) * grid.inverse_spacing[axis];
                    }
                    let latest = earlier.divergence::<S, D>(first, at, &grid.inverse_spacing);
                    rates[b] = latest + trust * (forecast - latest);
                }
                if SLIP {
                    rates[0] += masses.get(mass::BETA, at) * rates[1];
                    out.set(1, at, rates[1]);
                }
                out.set(0, at, rates[0]);
            },
        );
        grid.halo.fill(rates, 1, &[]);
        Self { rates: rates.view(), solid: stage.reconstruction.solid, length, grid_speed: length / stage.dt }
    }

    /// The stress of the pressure wave over A₁₁. Strong shocks get a quadratic term.
    #[inline(always)]
    pub fn pressure<S: Simd, const D: usize>(&self, at: At<S>, squared_speed: Pack<S>) -> Stress<S> {
        self.rates.prefetch(D, at, 0..1, &[1]);
        let crossing = self.crossing_time(squared_speed);
        let mach_jump = crossing * self.unshared::<S, D>(0, at);
        let shock = (-mach_jump).max(0.0);
        let stress = EXPANSION_SHARE * mach_jump.max(0.0) - shock * (1.0 + shock);
        let slope = crossing * (1.0 + 2.0 * shock);
        Stress { slope, offset: stress - slope * self.rates.get(0, at) }
    }

    /// The stress of the slip wave over A₂₂ − β²A₁₁.
    #[inline(always)]
    pub fn slip<S: Simd, const D: usize>(&self, at: At<S>, squared_speed: Pack<S>) -> Stress<S> {
        let slope = self.crossing_time(squared_speed).only(squared_speed.gt(0.0));
        Stress { slope, offset: slope * (self.unshared::<S, D>(1, at) - self.rates.get(1, at)) }
    }

    /// The time in which a wave crosses a cell, faded out where that is much less than a step.
    #[inline(always)]
    fn crossing_time<S: Simd>(&self, squared_speed: Pack<S>) -> Pack<S> {
        let speed = squared_speed.sqrt();
        let fade = (FADING[1] - speed * self.grid_speed.recip()) * (1.0 / (FADING[1] - FADING[0]));
        fade.max(0.0).min(1.0) * self.length / speed
    }

    /// The part of a cell's rate that is not shared by its neighbours on every axis.
    #[inline(always)]
    fn unshared<S: Simd, const D: usize>(&self, wave: usize, at: At<S>) -> Pack<S> {
        let own = self.rates.get(wave, at);
        let mut shared = own;
        for axis in 0..D {
            let (below, above) = (at.shift(axis, -1), at.shift(axis, 1));
            let below = self.solid.holds(below).select(own, self.rates.get(wave, below));
            let above = self.solid.holds(above).select(own, self.rates.get(wave, above));
            let mean = 0.5 * (below + above);
            let highest = (2.0 * below.min(above)).min(mean).max(0.0);
            let lowest = (2.0 * below.max(above)).max(mean).min(0.0);
            shared = shared.min(highest).max(lowest);
        }
        own - shared
    }
}
