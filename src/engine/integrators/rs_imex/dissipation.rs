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
use super::face_flow::Push;
use super::reference::{self, Reference, Slip, response};
use crate::grid::{At, Field, Geometry, Grid, Read, Stream, View, Write};
use crate::linear::{POTENTIAL, PRESSURE};
use crate::simd::{Pack, Simd};
use crate::state::flow;

/// The full viscosity ρaΔx equals the diffusion of an upwind scheme. Expansions get this share.
const EXPANSION_SHARE: f64 = 0.6;

/// The acoustic CFL numbers between which the viscosity fades out. Beyond them the forecast is
/// poor, and the implicit step damps short waves by itself.
const FADING: [f64; 2] = [1.5, 3.0];

#[derive(Clone, Copy)]
pub struct Dissipation<'a> {
    /// Forecasts for the end of the stage: div u + β div J and, with slip, div J.
    rates: View<'a>,
    geometry: Geometry<'a>,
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

#[derive(Clone, Copy)]
pub struct WaveSpeeds<S: Simd> {
    pub pressure: Pack<S>,
    pub slip: Pack<S>,
}

impl<S: Simd> WaveSpeeds<S> {
    #[inline(always)]
    pub fn squared<const D: usize, const SLIP: bool>(cells: View, own: View, at: At<S>) -> Self {
        let (rho, compliance) = (cells.get(reference::RHO, at), own.get(response::COMPLIANCE, at));
        if !SLIP {
            return Self { pressure: 1.0 / (rho * compliance), slip: at.zero() };
        }
        let ([m1, m2], beta) = (cells.get_all(Slip::<D>::MASSES, at), own.get(response::BETA, at));
        // The mobility θρc₁c₂, times ρ.
        let (mobility, per_rho) = (m1 * m2 / cells.get(Slip::<D>::FRICTION, at), 1.0 / rho);
        let pressure = (1.0 + beta * beta * mobility) * per_rho / compliance;
        Self { pressure, slip: own.get(response::SCHUR, at) * mobility * per_rho }
    }
}

/// What the rates are forecast from.
#[derive(Clone, Copy)]
struct Flows<'a, const D: usize> {
    grid: &'a Grid,
    predicted: View<'a>,
    earlier: View<'a>,
    push: Push<'a, D>,
}

impl<const D: usize> Flows<'_, D> {
    /// The forecast for the vector from `first` on, which the gradient of `unknown` drives.
    #[inline(always)]
    fn divergence<S: Simd>(&self, unknown: usize, first: usize, at: At<S>, trust: Pack<S>) -> Pack<S> {
        let per_length = &self.grid.inverse_spacing;
        let mut forecast = self.predicted.divergence::<S, D>(first, at, per_length);
        for axis in 0..D {
            forecast +=
                (self.push.of(unknown, at.shift(axis, 1), axis) - self.push.of(unknown, at, axis)) * per_length[axis];
        }
        let latest = self.earlier.divergence::<S, D>(first, at, per_length);
        latest + trust * (forecast - latest)
    }
}

impl<'a> Dissipation<'a> {
    /// Fills `rates`. The latest flow lags, which would cost the second order in time. The
    /// `predicted` flow, pushed by the `guess` for P and M, does not, but is only as good as the
    /// step resolves sound. So the forecast is a blend.
    pub(super) fn new<S: Simd, const D: usize, const SLIP: bool>(
        stage: &Stage<'a, S>,
        reference: &Reference,
        predicted: &Field,
        coupling: &Field,
        guess: &Field,
        rates: &'a mut Field,
    ) -> Self {
        let (grid, cells, own) = (&stage.setup.grid, reference.cells.view(), reference.response.view());
        let push = Push::<D>::new(stage, coupling, guess);
        let flows = Flows { grid, predicted: predicted.view(), earlier: stage.earlier.flow.view(), push };
        let length = grid.finest_spacing();
        let resolution = 2.0 * (stage.delta / length).powi(2);
        let reads = || {
            [
                predicted.stream().only(flow::fluxes(D, SLIP)).on_faces(),
                flows.earlier.stream().only(flow::fluxes(D, SLIP)).on_faces(),
                coupling.stream().on_faces(),
                guess.stream().with_neighbours(),
                cells.stream().only(reference::RHO..reference::P),
                cells.stream().only(Slip::<D>::MASSES..Slip::<D>::MU).when(SLIP),
                own.stream().only(response::COMPLIANCE..reference.response.components()),
            ]
        };
        stage.sweeper.reading(&reads).run(
            grid.shape.interior(),
            rates.rows(),
            #[inline(always)]
            move |at: At<S>, rates| {
                let speeds = WaveSpeeds::squared::<D, SLIP>(cells, own, at);
                let trust = 1.0 / (1.0 + resolution * (speeds.pressure + speeds.slip));
                let mut expansion = flows.divergence(PRESSURE, flow::U, at, trust);
                if SLIP {
                    let outflow = flows.divergence(POTENTIAL, flow::j(D), at, trust);
                    expansion += own.get(response::BETA, at) * outflow;
                    rates.set(POTENTIAL, at, outflow);
                }
                rates.set(PRESSURE, at, expansion);
            },
        );
        grid.halo.fill(rates, 1, &[]);
        Self { rates: rates.view(), geometry: stage.geometry, length, grid_speed: length / stage.dt }
    }

    pub fn stream(&self) -> Stream {
        self.rates.stream().with_neighbours()
    }

    /// The stress of the pressure wave over A₁₁. Strong shocks get a quadratic term.
    #[inline(always)]
    pub fn pressure<S: Simd, const D: usize>(&self, at: At<S>, squared_speed: Pack<S>) -> Stress<S> {
        let crossing = self.crossing_time(squared_speed);
        let mach_jump = crossing * self.unshared::<S, D>(PRESSURE, at);
        let shock = (-mach_jump).max(0.0);
        let stress = EXPANSION_SHARE * mach_jump.max(0.0) - shock * (1.0 + shock);
        let slope = crossing * (1.0 + 2.0 * shock);
        Stress { slope, offset: stress - slope * self.rates.get(PRESSURE, at) }
    }

    /// The stress of the slip wave over A₂₂ − β²A₁₁.
    #[inline(always)]
    pub fn slip<S: Simd, const D: usize>(&self, at: At<S>, squared_speed: Pack<S>) -> Stress<S> {
        let slope = self.crossing_time(squared_speed).only(squared_speed.gt(0.0));
        Stress { slope, offset: slope * (self.unshared::<S, D>(POTENTIAL, at) - self.rates.get(POTENTIAL, at)) }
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
            let below = self.geometry.solid(below).select(own, self.rates.get(wave, below));
            let above = self.geometry.solid(above).select(own, self.rates.get(wave, above));
            let mean = 0.5 * (below + above);
            let highest = (2.0 * below.min(above)).min(mean).max(0.0);
            let lowest = (2.0 * below.max(above)).max(mean).min(0.0);
            shared = shared.min(highest).max(lowest);
        }
        own - shared
    }
}
