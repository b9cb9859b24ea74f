//! The volume of a cell's matter as one falling curve of the pressure.
//!
//! For a liquid with a little gas it is far from straight: it cannot go below that of the liquid, and grows without
//! bound as the pressure of the gas falls to zero.

use super::{Matter, Model, Thermo};
use crate::grid::record;
use crate::simd::{Pack, Simd};

/// At the pressure `vacuum + x`, the matter has lost the volume α (1 − x*/x) + c (x − x*).
#[derive(Clone, Copy)]
pub struct VolumeCurve<S: Simd> {
    /// Of the gas.
    alpha: Pack<S>,
    /// x*.
    gas_pressure: Pack<S>,
    pub vacuum: Pack<S>,
    /// c.
    liquid_compliance: Pack<S>,
}
record!(VolumeCurve { alpha, gas_pressure, vacuum, liquid_compliance });

impl<S: Simd> VolumeCurve<S> {
    /// The one whose compliance at `x` is `soft` for the gas and `firm` for the rest.
    #[inline(always)]
    pub(super) fn through(x: Pack<S>, soft: Pack<S>, firm: Pack<S>) -> Self {
        Self { alpha: soft * x, gas_pressure: x, vacuum: x.constant(0.0), liquid_compliance: firm }
    }

    #[inline(always)]
    pub fn compression(&self, x: Pack<S>) -> Pack<S> {
        (self.alpha / x + self.liquid_compliance) * (x - self.gas_pressure)
    }

    /// The slope of that. The gas counts as no softer than if it filled its volume and `more` at the pressure `least`.
    #[inline(always)]
    pub fn compliance(&self, x: Pack<S>, more: Pack<S>, least: f64) -> Pack<S> {
        (self.alpha * self.gas_pressure / (x * x)).min((self.alpha + more) / least) + self.liquid_compliance
    }

    /// The x at which the compression and `k` x add up to `total`.
    #[inline(always)]
    pub fn meet(&self, k: Pack<S>, total: Pack<S>) -> Pack<S> {
        let (a, c) = (self.liquid_compliance + k, self.alpha * self.gas_pressure);
        let b = self.alpha - self.liquid_compliance * self.gas_pressure - total;
        let sum = b.abs() + (b * b + 4.0 * a * c).sqrt();
        b.gt(0.0).select(2.0 * c / sum, sum / (2.0 * a))
    }
}

/// The pair for phases 1 and 2 as a pair for the `gas` and the other, and back.
#[inline(always)]
fn gas_first<S: Simd>(gas: usize, [one, two]: [Pack<S>; 2]) -> [Pack<S>; 2] {
    if gas == 0 { [one, two] } else { [two, one] }
}

impl Model {
    /// Gives matter as much of its `gas` as has the pressure `least`, unless it has more.
    #[inline(always)]
    pub fn top_up<S: Simd>(&self, gas: usize, least: f64, matter: &mut Matter<S>, thermo: &mut Thermo<S>) {
        let ([density, liquid_density], [mass, liquid_mass]) =
            (gas_first(gas, thermo.free_densities), gas_first(gas, matter.masses));
        let pressure = self.gas_pressure(gas, density, *thermo);
        if pressure.lt(least).any() {
            let factor = (least / pressure).max(1.0);
            thermo.free_densities = gas_first(gas, [density * factor, liquid_density]);
            matter.masses = gas_first(gas, [mass * factor, liquid_mass]);
            if self.has_two_temperatures() {
                thermo.p = thermo.p.max(least + self.least_pressure());
            }
        }
    }

    /// The volume fraction of the `gas`, and its pressure from vacuum. In a void, p itself has too few digits for that.
    #[inline(always)]
    pub fn gas_in<S: Simd>(&self, gas: usize, matter: Matter<S>, thermo: Thermo<S>) -> [Pack<S>; 2] {
        let ([alpha, _], [density, _]) =
            (gas_first(gas, [matter.alpha, 1.0 - matter.alpha]), gas_first(gas, thermo.free_densities));
        [alpha, self.gas_pressure(gas, density, thermo)]
    }

    #[inline(always)]
    fn gas_pressure<S: Simd>(&self, gas: usize, density: Pack<S>, thermo: Thermo<S>) -> Pack<S> {
        if self.has_two_temperatures() {
            return thermo.p - self.least_pressure();
        }
        self.phases[gas].gas_constant * density * thermo.t
    }

    /// The curve of matter with what [`Self::gas_in`] has found, whose tangent at `p` has the slope `compliance`.
    /// Pressures count from `level`.
    #[inline(always)]
    pub fn volume_curve<S: Simd>(
        &self,
        gas: usize,
        [alpha, gas_pressure, t]: [Pack<S>; 3],
        (p, level): (Pack<S>, f64),
        compliance: Pack<S>,
    ) -> VolumeCurve<S> {
        // A gas that warms, or that takes time to relax, acts as if its pressure were higher.
        let gas_pressure = gas_pressure.max(alpha / compliance);
        let of_liquid = (1.0 - alpha) / self.phases[1 - gas].stiffness((p + level).max(self.least_pressure()), t);
        let liquid_compliance = (compliance - alpha / gas_pressure).max(of_liquid);
        VolumeCurve { alpha, gas_pressure, vacuum: p - gas_pressure, liquid_compliance }
    }
}
