//! The two laws that the time τ_w sets.

use super::super::Resistance;
use crate::model::{FrictionLaw, Matter, Model, Thermo};
use crate::simd::{Pack, Simd};

/// The divisor of a slip that is not to move at all.
pub const LOCKED: f64 = 1e30;
/// Slip beyond this many sound speeds of the faster phase meets as much friction as holds it there.
/// It arises in a trace phase, whose slip costs no energy, and would otherwise run away.
const SLIP_MACH_LIMIT: f64 = 3.0;
/// Friction also stops slip from emptying a void below this share of the liquid's tensile strength, where the
/// pressure of the gas would drown in the round-off of the liquid's.
const LEAST_SLIPPING_PRESSURE: f64 = 1e-9;

/// That of w over `dt`. Both laws are linear, so their tangent is their secant.
#[inline(always)]
pub fn resistance<S: Simd>(model: &Model, c1c2: Pack<S>, dt: f64) -> Resistance<S> {
    let rate = (dt / model.tau_friction).min(1e200);
    let secant = if model.friction_law == FrictionLaw::Mixture { c1c2 * rate } else { c1c2.constant(rate) };
    Resistance { secant, excess: c1c2.constant(0.0) }
}

/// Its divisor in a cell, raised where a scarce phase would run away.
#[inline(always)]
pub fn guarded_divisor<S: Simd>(
    model: &Model,
    (matter, thermo): (Matter<S>, Thermo<S>),
    squared_slip: Pack<S>,
    dt: f64,
) -> Pack<S> {
    let ([one, two], [m1, m2]) = (&model.phases, matter.masses);
    let rarest = model.absolute_pressure(thermo, 0).min(model.absolute_pressure(thermo, 1));
    let squared_limit =
        SLIP_MACH_LIMIT.powi(2) * one.squared_sound_scale(thermo.t).max(two.squared_sound_scale(thermo.t));
    let least_pressure = LEAST_SLIPPING_PRESSURE * model.tensile_strength();
    let divisor = resistance(model, m1 * m2 / (m1 + m2).squared(), dt).divisor();
    if !(squared_slip.gt(squared_limit) | rarest.lt(least_pressure)).any() {
        return divisor;
    }
    divisor.max((squared_slip / squared_limit).sqrt()).max((least_pressure / rarest).squared().min(LOCKED))
}
