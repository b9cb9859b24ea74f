//! Phases at one pressure, each with its own temperature.
//!
//! The state needs nothing more for that. With one temperature α follows from the masses and the energy. With two it is
//! free, and tells how the heat is divided. T is then the mean by heat capacity.

use super::{Matter, Model, Thermo};
use crate::grid::record;
use crate::simd::{Pack, Simd};

const MAX_NEWTON_STEPS: usize = 30;
/// Newton's method squares this relative error in the step that is already taken. It adds up over the steps in a state that
/// is kept, but not in one that a stage only passes through.
const KEPT: f64 = 1e-6;
const PASSING: f64 = 1e-2;
/// Heat that is missing takes no phase below this share of the temperature that it would have had.
const COLDEST: f64 = 0.1;

/// What is left of T₁ − T₂ after the phases have traded heat for a while.
#[derive(Clone, Copy)]
pub struct Exchange<S: Simd> {
    /// The share of a difference that was there at the start, and of one that has grown steadily.
    pub of_old: Pack<S>,
    pub of_new: Pack<S>,
}
record!(Exchange { of_old, of_new });

impl<S: Simd> Exchange<S> {
    /// Over so many times its decay time. These are e^−z and (1 − e^−z)/z to second order, and fall to 0 as z grows.
    #[inline(always)]
    pub fn over(z: Pack<S>) -> Self {
        let z = z.min(1e100);
        let of_old = 1.0 / (1.0 + z * (1.0 + 0.5 * z));
        Self { of_old, of_new: of_old * (1.0 + 0.5 * z) }
    }
}

/// The phases as transport has left them, each at a pressure of its own.
#[derive(Clone, Copy)]
pub struct Apart<S: Simd> {
    pub temperatures: [Pack<S>; 2],
    /// p + p∞.
    pub pressures: [Pack<S>; 2],
    /// T₁ − T₂ at the start of the step.
    pub gap: Pack<S>,
    pub exchange: Exchange<S>,
    /// The part of the energy that conduction has brought. It warms both alike.
    pub conducted: Pack<S>,
}
record!(Apart { temperatures, pressures, gap, exchange, conducted });

impl Model {
    /// The part of ρe that is m c_v T, for phases that fill these free volumes at `p`.
    #[inline(always)]
    pub(super) fn heat_at<S: Simd>(&self, free_volumes: [Pack<S>; 2], p: Pack<S>) -> Pack<S> {
        let [one, two] = &self.phases;
        free_volumes[0] * (p + one.p_inf) * (one.gamma - 1.0).recip()
            + free_volumes[1] * (p + two.p_inf) * (two.gamma - 1.0).recip()
    }

    /// The inverse of that.
    #[inline(always)]
    pub(super) fn common_pressure<S: Simd>(&self, free_volumes: [Pack<S>; 2], heat: Pack<S>) -> Pack<S> {
        let [one, two] = &self.phases;
        let slope = free_volumes[0] * (one.gamma - 1.0).recip() + free_volumes[1] * (two.gamma - 1.0).recip();
        (heat - self.heat_at(free_volumes, heat.constant(0.0))) / slope
    }

    /// ρe of phases that fill these `volumes` at `p`.
    #[inline(always)]
    pub fn internal_at<S: Simd>(&self, volumes: [Pack<S>; 2], masses: [Pack<S>; 2], p: Pack<S>) -> Pack<S> {
        self.phases[0].internal_at(volumes[0], masses[0], p) + self.phases[1].internal_at(volumes[1], masses[1], p)
    }

    /// T₁ and T₂.
    #[inline(always)]
    pub fn temperatures<S: Simd>(&self, thermo: Thermo<S>) -> [Pack<S>; 2] {
        if !self.has_two_temperatures() {
            return [thermo.t; 2];
        }
        let [one, two] = &self.phases;
        [
            (thermo.p + one.p_inf) / (one.gas_constant * thermo.free_densities[0]),
            (thermo.p + two.p_inf) / (two.gas_constant * thermo.free_densities[1]),
        ]
    }

    /// The mean of `temperatures` by heat capacity.
    #[inline(always)]
    pub fn mean_temperature<S: Simd>(&self, masses: [Pack<S>; 2], temperatures: [Pack<S>; 2]) -> Pack<S> {
        self.heat_capacity([masses[0] * temperatures[0], masses[1] * temperatures[1]]) / self.heat_capacity(masses)
    }

    /// m₁c_p1 and m₂c_p2.
    #[inline(always)]
    pub fn isobaric_capacities<S: Simd>(&self, masses: [Pack<S>; 2]) -> [Pack<S>; 2] {
        [masses[0] * self.phases[0].specific_heat(), masses[1] * self.phases[1].specific_heat()]
    }

    /// ρa², if the phases keep that `share` of the difference in T which a compression makes. With all of it this is
    /// Wood's, and with none that of one temperature.
    #[inline(always)]
    pub fn stiffness_apart<S: Simd>(&self, matter: Matter<S>, thermo: Thermo<S>, share: Pack<S>) -> Pack<S> {
        let (temperatures, [c1, c2]) = (self.temperatures(thermo), self.isobaric_capacities(matter.masses));
        let (mut wood, mut slopes) = (share.constant(0.0), temperatures);
        for n in 0..2 {
            let (phase, per_pressure) = (&self.phases[n], 1.0 / (thermo.p + self.phases[n].p_inf));
            slopes[n] = per_pressure * phase.isentropic_exponent();
            wood += matter.masses[n] * temperatures[n] * per_pressure.squared() * (phase.gas_constant / phase.gamma);
        }
        let gap = temperatures[0] * slopes[0] - temperatures[1] * slopes[1];
        1.0 / (wood + ((1.0 - share) * gap * (slopes[0] - slopes[1])).max(0.0) * (c1 * c2) / (c1 + c2))
    }

    /// The matter once the phases that were `apart` have come to one pressure. The mass and the energy stay.
    ///
    /// Each follows its isentrope. What the energy holds beyond that is the heat of shocks and friction. It goes by mass
    /// times volume, so neither dust nor bubbles take more than a sliver of it.
    #[inline(always)]
    pub fn settle<S: Simd>(&self, matter: Matter<S>, apart: Apart<S>, is_kept: bool) -> Matter<S> {
        let differ = apart.exchange.of_new.gt(0.0);
        if !differ.any() {
            return Matter { alpha: self.alpha_at_ratio(matter, matter.alpha.constant(1.0)), ..matter };
        }
        let soft = usize::from(self.phases[1].p_inf < self.phases[0].p_inf);
        let offsets = [self.phases[0].p_inf + self.least_pressure(), self.phases[1].p_inf + self.least_pressure()];
        let (amounts, [b1, b2]) = (self.gas_amounts(matter.masses), self.covolumes(matter.masses));
        let (free, mut x) = (1.0 - (b1 + b2), if soft == 0 { apart.pressures[0] } else { apart.pressures[1] });
        let (mut temperatures, mut active) = (apart.temperatures, differ & x.gt(0.0));
        for _ in 0..MAX_NEWTON_STEPS {
            // With straight lines for T, the volumes m R T/(p + p∞) fill the cell at the root of a quadratic.
            let [mut t, mut slopes] = self.temperatures_at(matter, apart, x + self.least_pressure());
            let (mut fixed, mut room) = (t, free);
            for n in 0..2 {
                let own = x + offsets[n];
                slopes[n] = slopes[n].max(0.0).min(0.9 * t[n] / own);
                (fixed[n], room) = (amounts[n] * (t[n] - slopes[n] * own), room - amounts[n] * slopes[n]);
            }
            let (gap, room) = (offsets[0] + offsets[1], room.max(0.05 * free));
            let (b, c) = (room * gap - (fixed[0] + fixed[1]), if soft == 0 { fixed[0] } else { fixed[1] } * gap);
            let sum = b.abs() + (b * b + 4.0 * room * c).sqrt();
            let next = b.gt(0.0).select(2.0 * c, sum) / b.gt(0.0).select(sum, 2.0 * room);
            for n in 0..2 {
                t[n] += slopes[n] * (next - x);
                temperatures[n] = active.select(t[n], temperatures[n]);
            }
            // A lane stops on its own, so that its result does not depend on its neighbours.
            (x, active) = (next, active & (next - x).abs().gt(if is_kept { KEPT } else { PASSING } * next));
            if !active.any() {
                break;
            }
        }
        let ratio = differ.select(temperatures[0] / temperatures[1], x.constant(1.0));
        Matter { alpha: self.alpha_at_ratio(matter, ratio), ..matter }
    }

    /// T₁ and T₂ if the pressure turns out as `p`, and their slopes.
    #[inline(always)]
    fn temperatures_at<S: Simd>(&self, matter: Matter<S>, apart: Apart<S>, p: Pack<S>) -> [[Pack<S>; 2]; 2] {
        let ([c1, c2], [b1, b2]) = (self.isobaric_capacities(matter.masses), self.covolumes(matter.masses));
        let (mut t, mut slopes, free) = (apart.temperatures, apart.temperatures, 1.0 - (b1 + b2));
        for n in 0..2 {
            // The isentrope to second order. It stays within bounds, however far the pressure has moved.
            let (exponent, start, end) =
                (self.phases[n].isentropic_exponent(), apart.pressures[n], p + self.phases[n].p_inf);
            let per_mean = 1.0 / (start + (0.5 - 0.5 * exponent) * (end - start));
            let rate = t[n] * exponent * per_mean;
            (t[n], slopes[n]) = (t[n] + rate * (end - start), rate * start * per_mean);
        }
        let volumes = [matter.alpha, 1.0 - matter.alpha];
        let per_weight = 1.0 / (matter.masses[0] * volumes[0] + matter.masses[1] * volumes[1]);
        let gap_per_heat = per_weight
            * (volumes[0] * self.phases[0].specific_heat().recip()
                - volumes[1] * self.phases[1].specific_heat().recip());
        let enthalpy = matter.internal + p * free;
        let heat = [enthalpy - apart.conducted - (c1 * t[0] + c2 * t[1]), free - (c1 * slopes[0] + c2 * slopes[1])];
        let Exchange { of_old, of_new } = apart.exchange;
        let gap = of_old * apart.gap + of_new * (t[0] - t[1] + gap_per_heat * heat[0] - apart.gap);
        let (widening, per_capacity) = (of_new * (slopes[0] - slopes[1] + gap_per_heat * heat[1]), 1.0 / (c1 + c2));
        let least = COLDEST * t[0].min(t[1]);
        [
            [((enthalpy + c2 * gap) * per_capacity).max(least), ((enthalpy - c1 * gap) * per_capacity).max(least)],
            [(free + c2 * widening) * per_capacity, (free - c1 * widening) * per_capacity],
        ]
    }
}
