//! Shock dissipation.
//!
//! It is a bulk viscosity, so it leaves material interfaces and shear layers as they are, and it
//! vanishes with div u at low Mach number. A limiter confines it to the part of div u that the
//! neighbours do not share, and spares all of it while the sound is smooth. The slip wave gets the same in div J.
//!
//! The limited stress is evaluated at a forecast of the rate, and the solve adds a linear term in
//! the forecast's error. Dividing the stress by the forecast to get a viscosity would be simpler,
//! but it amplifies round-off until flows lose their symmetry.

use super::super::stage::Stage;
use super::super::stage::forces::Push;
use super::super::stage::reference::{self, Reference, response, slip};
use crate::grid::{At, Axis, Field, Geometry, Grid, Read, Stream, Tally, View, Write, axes};
use crate::linear::{POTENTIAL, PRESSURE};
use crate::simd::{Pack, Simd};
use crate::state::{flow, primitive};
use crate::transport::squeeze::Squeeze;

/// The full viscosity ρaΔx equals the diffusion of an upwind scheme. Expansions get this share.
const EXPANSION_SHARE: f64 = 0.6;

/// Where the velocity falls over one cell by much more than this share of the sound speed, the limiter spares nothing.
const STEEP_COMPRESSION: f64 = 0.03;
/// Where the (kΔx)² of the pressure is below this, which is a wave of 22 cells, the limiter is off. From twice this on it acts in full.
const SMOOTH: f64 = 0.08;
/// The same for the range of the pressure, over ρa². A stronger wave soon steepens.
const WEAK: f64 = 0.01;

/// The acoustic CFL numbers between which the viscosity fades out. Beyond them the forecast is
/// poor, and the implicit step damps short waves by itself.
const FADING: [f64; 2] = [1.5, 3.0];

#[derive(Clone, Copy)]
pub struct Dissipation<'a> {
    /// Forecasts for the end of the stage: div u + β div J and, with slip, div J.
    rates: View<'a>,
    geometry: Geometry<'a>,
    width: Width<'a>,
    dt: f64,
    /// How far the limiter acts on the pressure wave.
    roughness: f64,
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
    pub fn squared<const D: usize, const SLIP: bool>(cells: View, own: View, compliance: Pack<S>, at: At<S>) -> Self {
        let rho = cells.get(reference::RHO, at);
        if !SLIP {
            return Self { pressure: 1.0 / (rho * compliance), slip: at.zero() };
        }
        let ([m1, m2], beta) = (cells.get_all(slip::masses(D), at), own.get(response::BETA, at));
        // The mobility θρc₁c₂, times ρ.
        let (mobility, per_rho) = (m1 * m2 / cells.get(slip::friction(D), at), 1.0 / rho);
        let pressure = (1.0 + beta * beta * mobility) * per_rho / compliance;
        Self { pressure, slip: own.get(response::SCHUR, at) * mobility * per_rho }
    }
}

/// The size of a cell in the direction in which the flow compresses or expands it.
#[derive(Clone, Copy)]
struct Width<'a> {
    /// None where cells are as long as they are wide.
    flow: Option<View<'a>>,
}

impl<'a> Width<'a> {
    fn new(grid: &Grid, flow: View<'a>) -> Self {
        let is_long = |axis: &Axis| {
            axis.cells > 1 && (axis.edges.is_some() || axis.spacing > grid.finest_spacing() * (1.0 + 1e-9))
        };
        Self { flow: grid.axes.iter().any(is_long).then_some(flow) }
    }

    /// In any direction.
    #[inline(always)]
    fn longest<S: Simd, const D: usize>(&self, geometry: &Geometry, at: At<S>) -> Pack<S> {
        if self.flow.is_none() {
            return geometry.least_width(at);
        }
        let mut longest = at.zero();
        axes!(D, |axis| { longest = longest.max(geometry.width(at, axis)) });
        longest
    }

    #[inline(always)]
    fn at<S: Simd, const D: usize>(&self, geometry: &Geometry, at: At<S>) -> Pack<S> {
        let Some(flow) = &self.flow else { return geometry.least_width(at) };
        // Squares keep a small cross flow from changing it.
        let (mut weights, mut weighed) = (at.zero(), at.zero());
        for axis in 0..D {
            let (rise, width) = (flow.jump(flow::U + axis, at.shift(axis, 1), axis), geometry.width(at, axis));
            let weight = (rise * geometry.per_volume(at, axis) * width).squared();
            (weights, weighed) = (weights + weight, weighed + weight * width);
        }
        weights.gt(0.0).select(weighed / weights, geometry.least_width(at))
    }
}

/// What the rates are forecast from.
#[derive(Clone, Copy)]
struct Flows<'a, const D: usize> {
    predicted: View<'a>,
    earlier: View<'a>,
    push: Push<'a, D>,
}

impl<const D: usize> Flows<'_, D> {
    /// The forecast for the vector from `first` on, which the gradient of `unknown` drives.
    #[inline(always)]
    fn divergence<S: Simd>(&self, unknown: usize, first: usize, at: At<S>, trust: Pack<S>) -> Pack<S> {
        let geometry = &self.push.geometry;
        let forecast = geometry.divergence::<S, D>(self.predicted, first, at) + self.push.divergence(unknown, at);
        let latest = geometry.divergence::<S, D>(self.earlier, first, at);
        latest + trust * (forecast - latest)
    }
}

/// From 1 down to 0 where all the sound on the grid is weak and smooth. A limiter would clip its crests.
///
/// It is one number for the grid. A weight for each cell would hand noise from step to step with a gain.
fn roughness<S: Simd>(stage: &Stage<S>, reference: &Reference) -> f64 {
    let (Stage { setup, geometry, .. }, cells) = (*stage, stage.carried.view());
    let slower_sound = setup.model.sound_scales(stage.survey.coldest).into_iter().fold(f64::INFINITY, f64::min);
    let strength = (stage.survey.pressure_range / (WEAK * reference.stiffest) - 1.0).max(0.0);
    if strength >= 1.0 || slower_sound * stage.clock.dt > FADING[1] * setup.grid.finest_spacing() {
        return 1.0;
    }
    let Tally { peaks: [second, fourth], sums: [] } = stage.sweeper.reduce(
        setup.grid.shape.interior(),
        (),
        #[inline(always)]
        move |at: At<S>, _| {
            let (own, mut peaks) = (cells.get(primitive::P, at), [at.zero(); 2]);
            for axis in 0..setup.grid.shape.dims {
                let (mut bends, mut is_fluid) = ([at.zero(); 2], geometry.fluid(at));
                for n in 0..2 {
                    let (below, above) = (at.shift(axis, -1 - n as isize), at.shift(axis, 1 + n as isize));
                    bends[n] = (cells.get(primitive::P, below) - own) + (cells.get(primitive::P, above) - own);
                    is_fluid = is_fluid & geometry.fluid(below) & geometry.fluid(above);
                }
                let differences = [bends[0], bends[1] - 4.0 * bends[0]];
                peaks = [
                    peaks[0].max(differences[0].abs().only(is_fluid)),
                    peaks[1].max(differences[1].abs().only(is_fluid)),
                ];
            }
            Tally { sums: [], peaks }
        },
    );
    if fourth < 2.0 * SMOOTH * second { (fourth / (SMOOTH * second) - 1.0).max(strength) } else { 1.0 }
}

impl<'a> Dissipation<'a> {
    /// Fills `rates`. The latest flow lags, which would cost the second order in time. The
    /// `predicted` flow, pushed by the `guess` for P and M, does not, but is only as good as the
    /// step resolves sound. So the forecast is a blend.
    pub fn new<S: Simd, const D: usize, const SLIP: bool>(
        stage: &Stage<'a, S>,
        reference: &Reference,
        predicted: &Field,
        coupling: &Field,
        guess: &Field,
        rates: &'a mut Field,
    ) -> Self {
        let (grid, cells, own) = (&stage.setup.grid, reference.cells.view(), reference.response.view());
        let width = Width::new(grid, stage.earlier.flow.view());
        let roughness = roughness(stage, reference);
        if reference.has_fixed_viscosity() {
            return Self { rates: rates.view(), geometry: stage.geometry, width, dt: stage.clock.dt, roughness };
        }
        let push = Push::<D>::new(stage, coupling, guess);
        let flows = Flows { predicted: predicted.view(), earlier: stage.earlier.flow.view(), push };
        let (squeeze, delta) = (stage.squeeze, stage.clock.delta);
        let reads = || {
            [
                predicted.stream().only(flow::fluxes(D, SLIP)).on_faces(),
                flows.earlier.stream().only(flow::fluxes(D, SLIP)).on_faces(),
                coupling.stream().on_faces(),
                guess.stream().with_neighbours(),
                cells.stream().only(reference::RHO..reference::P),
                cells.stream().only(slip::masses(D)..slip::mu(D)).when(SLIP),
                own.stream().only(response::COMPLIANCE..reference.response.components()),
            ]
        };
        stage.sweeper.reading(&reads).run(
            grid.shape.interior(),
            rates.rows(),
            #[inline(always)]
            move |at: At<S>, rates| {
                let speeds = WaveSpeeds::squared::<D, SLIP>(cells, own, own.get(response::COMPLIANCE, at), at);
                let area = push.geometry.least_width(at).squared();
                let trust = area / (area + 2.0 * delta * delta * (speeds.pressure + speeds.slip));
                let mut expansion = flows.divergence(PRESSURE, flow::U, at, trust);
                // A body can drive a shock along the grid, which the wall of a duct cannot.
                if let Some(squeezed) = Squeeze::of(&squeeze, at) {
                    expansion += squeezed.swept / delta;
                }
                if SLIP {
                    let outflow = flows.divergence(POTENTIAL, flow::j(D), at, trust);
                    expansion += own.get(response::BETA, at) * outflow;
                    rates.set(POTENTIAL, at, outflow);
                }
                rates.set(PRESSURE, at, expansion);
            },
        );
        grid.halo.fill(rates, 1, &[]);
        Self { rates: rates.view(), geometry: stage.geometry, width, dt: stage.clock.dt, roughness }
    }

    pub fn stream(&self) -> Stream {
        self.rates.stream().with_neighbours()
    }

    /// The stress of the pressure wave over A₁₁. Strong shocks get a quadratic term.
    #[inline(always)]
    pub fn pressure<S: Simd, const D: usize>(&self, at: At<S>, squared_speed: Pack<S>) -> Stress<S> {
        let longest = self.width.longest::<S, D>(&self.geometry, at);
        if !(squared_speed * self.dt.powi(2)).lt((FADING[1] * longest).squared()).any() {
            return Stress { slope: at.zero(), offset: at.zero() };
        }
        let crossing = self.crossing_time::<S, D>(at, squared_speed);
        let rate = self.rates.get(PRESSURE, at);
        let steepness = (crossing * rate).min(0.0) * (1.0 / STEEP_COMPRESSION);
        let shared = self.shared::<S, D>(PRESSURE, at) * self.roughness + rate * (1.0 - self.roughness);
        let mach_jump = crossing * (rate - shared / (1.0 + steepness.squared()));
        let shock = (-mach_jump).max(0.0);
        let stress = EXPANSION_SHARE * mach_jump.max(0.0) - shock * (1.0 + shock);
        let slope = crossing * (1.0 + 2.0 * shock);
        Stress { slope, offset: stress - slope * rate }
    }

    /// The stress of the slip wave over A₂₂ − β²A₁₁.
    #[inline(always)]
    pub fn slip<S: Simd, const D: usize>(&self, at: At<S>, squared_speed: Pack<S>) -> Stress<S> {
        let slope = self.crossing_time::<S, D>(at, squared_speed).only(squared_speed.gt(0.0));
        Stress { slope, offset: -slope * self.shared::<S, D>(POTENTIAL, at) }
    }

    /// The time in which a wave crosses a cell, faded out where that is much less than a step.
    #[inline(always)]
    fn crossing_time<S: Simd, const D: usize>(&self, at: At<S>, squared_speed: Pack<S>) -> Pack<S> {
        let (speed, width) = (squared_speed.sqrt(), self.width.at::<S, D>(&self.geometry, at));
        // The fade times the width.
        let faded = (FADING[1] * width - speed * self.dt) * (1.0 / (FADING[1] - FADING[0]));
        faded.max(0.0).min(width) / speed
    }

    /// The part of a cell's rate that is shared by its neighbours on every axis: their minmod. A wider
    /// limiter would hand noise from cell to cell with a gain, and ripple a plane shock.
    #[inline(always)]
    fn shared<S: Simd, const D: usize>(&self, wave: usize, at: At<S>) -> Pack<S> {
        let own = self.rates.get(wave, at);
        let mut shared = own;
        axes!(D, |axis| {
            let (below, above) = (at.shift(axis, -1), at.shift(axis, 1));
            let below = self.geometry.solid(below).select(own, self.rates.get(wave, below));
            let above = self.geometry.solid(above).select(own, self.rates.get(wave, above));
            shared = shared.min(below.min(above).max(0.0)).max(below.max(above).min(0.0));
        });
        shared
    }
}
