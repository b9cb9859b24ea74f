//! Two things that a long, linearised step gets wrong where a liquid cavitates.
//!
//! A cell with a void counts as soft, even once the void has closed. Its pressure then overshoots,
//! and such spikes feed each other for ever. A collapse is an acoustic event, so the step must
//! resolve the liquid's sound.
//!
//! ARS(2,2,2) undershoots behind an unresolved rarefaction. A liquid cannot pull back from that, and
//! opens voids that are not real. Backward Euler does not undershoot.

use super::Stage;
use crate::model::{Phase, Thermo};
use crate::simd::{Pack, Simd, scalar};
use crate::state::Failure;

/// The largest acoustic CFL numbers at which a void may collapse, and open at second order.
const COLLAPSE_CFL: f64 = 2.0;
const TENSION_CFL: f64 = 1.0;
/// The shares of the range of pressure below which a spike, and tension, are let pass.
const NEGLIGIBLE_SPIKE: f64 = 1e-2;
const NEGLIGIBLE_TENSION: f64 = 1e-4;

#[derive(Clone, Copy)]
pub struct Cavitation<'a> {
    liquid: &'a Phase,
    /// The pressure at which the gas has no density, and the same less the level of P.
    vacuum: f64,
    relative_vacuum: f64,
    pressure_range: f64,
}

impl<'a> Cavitation<'a> {
    /// None if the phases are equally stiffened, or α is frozen.
    pub(super) fn new<S: Simd>(stage: &Stage<'a, S>) -> Option<Self> {
        let [one, two] = &stage.setup.model.phases;
        let (gas, liquid) = if one.p_inf < two.p_inf { (one, two) } else { (two, one) };
        (gas.p_inf < liquid.p_inf && stage.setup.model.tau_pressure.is_finite()).then_some(Self {
            liquid,
            vacuum: -gas.p_inf,
            relative_vacuum: -gas.p_inf - stage.survey.levels.pressure,
            pressure_range: stage.survey.pressure_range,
        })
    }

    /// The temperature of the cells that have collapsed and of those in tension; zero in the rest.
    /// `predicted` and `solved` are p* and P, less their level.
    #[inline(always)]
    pub fn watch<S: Simd>(&self, new: Thermo<S>, predicted: Pack<S>, solved: Pack<S>) -> [Pack<S>; 2] {
        let expected = solved.max(predicted) - self.relative_vacuum;
        let collapsed = (new.p - self.vacuum - expected).gt(expected.abs() + NEGLIGIBLE_SPIKE * self.pressure_range);
        let torn = solved.lt(self.relative_vacuum - NEGLIGIBLE_TENSION * self.pressure_range);
        [new.t.only(collapsed), new.t.only(torn)]
    }

    /// Whether the step can stand, given the maxima of [`Self::watch`].
    pub(super) fn judge<S: Simd>(&self, stage: &Stage<S>, temperatures: [f64; 2]) -> Result<(), Failure> {
        let per_speed = stage.dt / stage.setup.grid.finest_spacing();
        let [courant, torn] = temperatures.map(|t| self.liquid.sound_speed(scalar(t)).first() * per_speed);
        if stage.past > 0.0 && torn > TENSION_CFL {
            return Err(Failure::Tension);
        }
        if courant > COLLAPSE_CFL { Err(Failure::Collapse { courant }) } else { Ok(()) }
    }
}
