//! Voids that open and close within a step that does not resolve the liquid's sound.
//!
//! The volume of a liquid with a little gas is far from linear in p: it cannot go below that of the liquid,
//! and grows without bound as p falls to zero. A linearised step overfills a void that closes, and holds a
//! tension that is not real. ARS(2,2,2) also bounces off both bounds. So a step that meets one is taken again
//! by backward Euler, with Newton's method for the true volume.

use super::Stage;
use super::reference::{self, Reference, response};
use crate::grid::{At, Field, Read, Record, Tally, Write, record};
use crate::model::{Matter, Model, Phase, Thermo};
use crate::simd::{Pack, Simd, scalar};
use crate::state::{Failure, flow};
use crate::transport::fluxes::least_density;
use crate::transport::squeeze::Squeeze;

/// The largest acoustic CFL numbers at which a linear step may close a void, and open one.
const COLLAPSE_CFL: f64 = 2.0;
const TENSION_CFL: f64 = 1.0;
/// The shares of the range of pressure below which a spike, and tension, are let pass.
const NEGLIGIBLE_SPIKE: f64 = 1e-2;
const NEGLIGIBLE_TENSION: f64 = 1e-4;
/// Newton's method stops below these shares of a water hammer's pressure, and of the range of pressure.
const CONVERGED_SPIKE: f64 = 0.1;
const CONVERGED_TENSION: f64 = 1e-2;
/// A step that it has solved stands unless a cell overshoots by this share of a hammer's pressure.
const TOLERATED_HAMMER: f64 = 0.5;
/// Gas counts as having at least this share of the highest pressure, so that a void's compliance stays finite.
const LEAST_GAS_PRESSURE: f64 = 1e-8;

#[derive(Clone, Copy)]
pub struct Cavitation<'a> {
    gas: usize,
    model: &'a Model,
    /// The pressure at which the gas has no density, and the same less the level of P.
    vacuum: f64,
    relative_vacuum: f64,
    pressure_range: f64,
    least_gas_pressure: f64,
    least_density: f64,
}

/// The volume that a cell loses as P rises. With x = P − `vacuum` it is α (1 − x*/x) + c (x − x*).
#[derive(Clone, Copy)]
pub struct Void<S: Simd> {
    alpha: Pack<S>,
    /// x*.
    gas_pressure: Pack<S>,
    vacuum: Pack<S>,
    /// c.
    liquid_compliance: Pack<S>,
}
record!(Void { alpha, gas_pressure, vacuum, liquid_compliance });

impl<S: Simd> Void<S> {
    #[inline(always)]
    fn compression(&self, x: Pack<S>) -> Pack<S> {
        (self.alpha / x + self.liquid_compliance) * (x - self.gas_pressure)
    }

    /// The x at which the compression and `k` x add up to `total`.
    #[inline(always)]
    fn solve(&self, k: Pack<S>, total: Pack<S>) -> Pack<S> {
        let (a, c) = (self.liquid_compliance + k, self.alpha * self.gas_pressure);
        let b = self.alpha - self.liquid_compliance * self.gas_pressure - total;
        let sum = b.abs() + (b * b + 4.0 * a * c).sqrt();
        b.gt(0.0).select(2.0 * c / sum, sum / (2.0 * a))
    }
}

impl<'a> Cavitation<'a> {
    pub(super) fn new<S: Simd>(stage: &Stage<'a, S>) -> Option<Self> {
        let (model, survey) = (&stage.setup.model, &stage.survey);
        let (gas, vacuum) = (model.cavitating_gas()?, model.least_pressure());
        let (relative_vacuum, pressure_range) = (vacuum - survey.levels.pressure, survey.pressure_range);
        let least_gas_pressure = LEAST_GAS_PRESSURE * (pressure_range - relative_vacuum);
        let least_density = least_density(stage.setup, survey, &model.phases[1 - gas]);
        Some(Self { gas, model, vacuum, relative_vacuum, pressure_range, least_gas_pressure, least_density })
    }

    #[inline(always)]
    fn liquid(&self) -> &Phase {
        &self.model.phases[1 - self.gas]
    }

    /// The pair for phases 1 and 2 as a pair for the gas and the liquid, and back.
    #[inline(always)]
    fn gas_first<S: Simd>(&self, [one, two]: [Pack<S>; 2]) -> [Pack<S>; 2] {
        if self.gas == 0 { [one, two] } else { [two, one] }
    }

    /// Gives a drained void some gas, in a state that is only linearised about.
    #[inline(always)]
    pub fn top_up<S: Simd>(&self, matter: &mut Matter<S>, thermo: &mut Thermo<S>) {
        let ([density, liquid_density], [mass, liquid_mass]) =
            (self.gas_first(thermo.free_densities), self.gas_first(matter.masses));
        let pressure = self.model.phases[self.gas].gas_constant * density * thermo.t;
        if pressure.lt(self.least_gas_pressure).any() {
            let factor = (self.least_gas_pressure / pressure).max(1.0);
            thermo.free_densities = self.gas_first([density * factor, liquid_density]);
            matter.masses = self.gas_first([mass * factor, liquid_mass]);
        }
    }

    /// The curve whose tangent at `p`, less its level, has the slope `compliance`.
    #[inline(always)]
    pub fn void<S: Simd>(&self, matter: Matter<S>, thermo: Thermo<S>, p: Pack<S>, compliance: Pack<S>) -> Void<S> {
        let ([alpha, filled], [density, liquid_density]) =
            (self.gas_first([matter.alpha, 1.0 - matter.alpha]), self.gas_first(thermo.free_densities));
        // A gas that warms, or that takes time to relax, acts as if its pressure were higher.
        let gas_pressure = (self.model.phases[self.gas].gas_constant * density * thermo.t).max(alpha / compliance);
        let liquid = self.liquid();
        let of_liquid =
            filled / (liquid.gamma * liquid.gas_constant * liquid_density * thermo.t * liquid.crowding(liquid_density));
        let liquid_compliance = (compliance - alpha / gas_pressure).max(of_liquid);
        Void { alpha, gas_pressure, vacuum: p - gas_pressure, liquid_compliance }
    }

    /// One step of Newton's method: moves each cell's tangent to where its curve meets the solved `flow`,
    /// with the neighbours' held. Returns whether the solution is too far from the curves to stand.
    pub(super) fn relinearise<S: Simd>(
        &self,
        stage: &Stage<S>,
        reference: &mut Reference,
        coupling: &Field,
        flow: &Field,
    ) -> bool {
        let (geometry, dims, this) = (stage.geometry, stage.setup.grid.shape.dims, *self);
        let (voids, coupling, flow) = (reference.voids.view(), coupling.view(), flow.view());
        let (spike, tension) = (CONVERGED_SPIKE * self.hammer(stage), CONVERGED_TENSION * self.pressure_range);
        let Stage { squeeze, delta, .. } = *stage;
        let tally = stage.sweeper.reduce(
            geometry.grid.shape.interior(),
            (reference.cells.rows(), reference.response.rows()),
            #[inline(always)]
            move |at: At<S>, (cells, own)| {
                let void = Void::load(&voids, 0, at);
                let (mut compression, mut k) = (-own.get(response::PAST_VOLUME, at), at.zero());
                if let Some(squeezed) = Squeeze::of(&squeeze, at) {
                    compression -= squeezed.yielded;
                }
                for axis in 0..dims {
                    let above = at.shift(axis, 1);
                    let mut outflow = flow.jump(flow::U + axis, above, axis);
                    if this.model.has_slip() {
                        outflow += own.get(response::BETA, at) * flow.jump(flow::j(dims) + axis, above, axis);
                    }
                    compression -= outflow * (delta * geometry.per_volume(at, axis));
                    k += geometry.over_volume(2.0 * coupling.face_mean(axis, above, axis), at);
                }
                // P also holds the viscous stress, so the pressure is taken from the tangent.
                let x = cells.get(reference::P, at) - void.vacuum + compression / own.get(response::COMPLIANCE, at);
                let new = void.solve(k, compression + k * x);
                let softest = (void.alpha + compression.abs()) / this.least_gas_pressure;
                let compliance = (void.alpha * void.gas_pressure / (new * new)).min(softest) + void.liquid_compliance;
                own.set(response::COMPLIANCE, at, compliance);
                cells.set(reference::P, at, void.vacuum + new - void.compression(new) / compliance);
                let excess = void.solve(at.zero(), compression) - x;
                let is_off = excess.gt(spike + x.abs()) | x.lt(-tension);
                Tally { sums: [at.splat(1.0).only(is_off & geometry.fluid(at))], peaks: [] }
            },
        );
        tally.sums[0] > 0.0
    }

    /// The pressure of a water hammer at the highest speed that the flow has, or that its pressure can give.
    fn hammer<S: Simd>(&self, stage: &Stage<S>) -> f64 {
        let t = scalar(stage.survey.hottest);
        let density = self.liquid().density(scalar(self.vacuum), t).first();
        let speed = stage.survey.mixture_speed.max((self.pressure_range / density).sqrt());
        density * self.liquid().squared_sound_scale(t).first().sqrt() * speed
    }

    /// By how much a pressure may exceed what the solve has expected.
    pub(super) fn tolerated_spike<S: Simd>(&self, stage: &Stage<S>) -> f64 {
        if stage.is_cavitating { TOLERATED_HAMMER * self.hammer(stage) } else { NEGLIGIBLE_SPIKE * self.pressure_range }
    }

    /// The temperature of the cells that have collapsed and of those in tension; zero in the rest.
    /// `predicted` and `solved` are p* and P, less their level.
    #[inline(always)]
    pub fn watch<S: Simd>(&self, new: Thermo<S>, predicted: Pack<S>, solved: Pack<S>, spike: f64) -> [Pack<S>; 2] {
        let expected = solved.max(predicted) - self.relative_vacuum;
        let collapsed = (new.p - self.vacuum - expected).gt(expected.abs() + spike);
        let torn = solved.lt(self.relative_vacuum - NEGLIGIBLE_TENSION * self.pressure_range);
        [new.t.only(collapsed), new.t.only(torn)]
    }

    /// Positive where the density has fallen from `old` to less than a void keeps.
    #[inline(always)]
    pub fn overdrawn<S: Simd>(&self, old: Pack<S>, new: Matter<S>) -> Pack<S> {
        (self.least_density - (new.masses[0] + new.masses[1])).min(old - self.least_density)
    }

    /// Whether the step can stand, given the maxima of [`Self::watch`] and of [`Self::overdrawn`].
    pub(super) fn judge<S: Simd>(&self, stage: &Stage<S>, [temperatures @ .., lack]: [f64; 3]) -> Result<(), Failure> {
        let per_speed = stage.dt / stage.setup.grid.finest_spacing();
        let [courant, torn] =
            temperatures.map(|t| if t > 0.0 { self.model.sound_scales(t)[1 - self.gas] * per_speed } else { 0.0 });
        match stage.is_cavitating {
            true if courant > COLLAPSE_CFL => Err(Failure::Collapse { courant }),
            false if courant > COLLAPSE_CFL || torn > TENSION_CFL => Err(Failure::Cavitation),
            _ if lack > 0.0 => Err(Failure::Drained),
            _ => Ok(()),
        }
    }
}
