//! The relaxation of the pressures, as one backward Euler step.

use super::{Matter, Model};
use crate::simd::{Pack, Simd};

/// The largest α that leaves room for phase 2.
const ALMOST_ONE: f64 = 1.0 - f64::EPSILON / 2.0;
/// Enough for bisection alone to reach round-off.
const MAX_NEWTON_STEPS: usize = 100;
/// Newton's method squares this relative error in the step that is already taken.
const NEWTON_TOLERANCE: f64 = 1e-9;

impl Model {
    /// The matter after its phases have come closer to each other over `dt`. The mass and the energy stay.
    ///
    /// `matter.alpha` may lie outside (0, 1). The result is meaningless if no admissible α exists.
    #[inline(always)]
    pub fn relax<S: Simd>(&self, matter: Matter<S>, dt: f64) -> Matter<S> {
        Matter { alpha: self.relaxed_alpha(matter, dt, None), ..matter }
    }

    /// The α at which p₁ = p₂, if T₁/T₂ is that `ratio`.
    #[inline(always)]
    pub(super) fn alpha_at_ratio<S: Simd>(&self, matter: Matter<S>, ratio: Pack<S>) -> Pack<S> {
        self.relaxed_alpha(matter, 1.0, Some(ratio))
    }

    #[inline(always)]
    fn relaxed_alpha<S: Simd>(&self, matter: Matter<S>, dt: f64, ratio: Option<Pack<S>>) -> Pack<S> {
        if self.tau_pressure == f64::INFINITY {
            return matter.alpha;
        }
        // Within the free volume, the phases are stiffened gases.
        let ([b1, b2], mut within, mut drag) =
            (self.covolumes(matter.masses), matter, self.relaxation_drag(matter, dt));
        let free = 1.0 - (b1 + b2);
        if self.has_covolume() {
            let (Matter { alpha, masses: [m1, m2], internal }, per_free) = (matter, 1.0 / free);
            let masses = [m1 * per_free, m2 * per_free];
            (within, drag) =
                (Matter { alpha: (alpha - b1) * per_free, masses, internal: internal * per_free }, drag * free);
        }
        if let Some(ratio) = ratio {
            // A warmer phase acts as more of it would at the other's temperature.
            within.masses[0] = within.masses[0] * ratio;
        }
        let equilibrium = self.equilibrium_alpha(within);
        let share = if ratio.is_some() || self.tau_pressure == 0.0 {
            equilibrium
        } else {
            self.approach(within, equilibrium, drag)
        };
        if !self.has_covolume() {
            return share;
        }
        // Rounding α must leave phase 2 some free volume.
        let (first, second) = (b1 + share * free, b2 + ((1.0 - share) * free).max(f64::EPSILON));
        first.lt(second).select(first, 1.0 - second)
    }

    /// The α at which p₁ = p₂, for stiffened gases.
    ///
    /// With T = (ρe + p) / Σ m γ c_v, the volumes m R T / (p + p∞) must add up to one. That is a
    /// quadratic in x = p + p∞ of the softer phase, with one positive root.
    #[inline(always)]
    fn equilibrium_alpha<S: Simd>(&self, matter: Matter<S>) -> Pack<S> {
        let [k1, k2] = self.gas_amounts(matter.masses);
        let (p_inf1, p_inf2) = (self.phases[0].p_inf, self.phases[1].p_inf);
        if p_inf1 == p_inf2 {
            return (k1 / (k1 + k2)).min(ALMOST_ONE);
        }
        let (soft, hard) = if p_inf1 < p_inf2 { (k1, k2) } else { (k2, k1) };
        let (gap, energy) = ((p_inf1 - p_inf2).abs(), matter.internal - p_inf1.min(p_inf2));
        let a = self.heat_capacity(matter.masses);
        let b = gap * (a + hard) - energy * (soft + hard);
        let c = energy * soft * gap;
        let sum = b.abs() + (b * b + 4.0 * a * c).sqrt();
        // x as a fraction, in the form that does not cancel.
        let (top, bottom) = (b.gt(0.0).select(2.0 * c, sum), b.gt(0.0).select(sum, 2.0 * a));
        let (soft, hard) = (soft * (top + gap * bottom), hard * top);
        // The smaller share is the accurate one; rounding the larger from it keeps 1 − α smooth.
        let (first, second) = if p_inf1 < p_inf2 { (soft, hard) } else { (hard, soft) };
        let least = first.min(second) / (first + second);
        first.lt(second).select(least, 1.0 - least).min(ALMOST_ONE)
    }

    /// Solves p₁ − p₂ = `drag` (α − α₀) by Newton's method, kept inside a bracket.
    #[inline(always)]
    fn approach<S: Simd>(&self, matter: Matter<S>, equilibrium: Pack<S>, drag: Pack<S>) -> Pack<S> {
        let (start, [k1, k2]) = (matter.alpha, self.gas_amounts(matter.masses));
        let gap = self.phases[0].p_inf - self.phases[1].p_inf;
        let per_heat = 1.0 / self.heat_capacity(matter.masses);
        let (mut low, mut high) = (start.min(equilibrium).max(0.0), start.max(equilibrium).min(ALMOST_ONE));
        let mut alpha = equilibrium;
        let mut active = low.lt(high);
        for _ in 0..MAX_NEWTON_STEPS {
            // The equation times α (1 − α), which makes it a cubic.
            let (t, both) = ((matter.internal - self.background(alpha)) * per_heat, alpha * (1.0 - alpha));
            let (imbalance, resistance) = (k1 * (1.0 - alpha) - k2 * alpha, gap + drag * (alpha - start));
            let excess = t * imbalance - resistance * both;
            let slope = t * (k1 + k2) + gap * per_heat * imbalance + drag * both + resistance * (1.0 - 2.0 * alpha);
            let rise = (t.gt(0.0) & excess.gt(0.0)) | (!t.gt(0.0) & t.constant(gap).lt(0.0));
            (low, high) = (rise.select(alpha, low), rise.select(high, alpha));
            let newton = alpha + excess / slope;
            let trusted = t.gt(0.0) & slope.gt(0.0) & !newton.lt(low) & !newton.gt(high) & newton.gt(0.0);
            let next = trusted.select(newton, 0.5 * (low + high));
            let tolerance = (NEWTON_TOLERANCE * both).only(trusted) + f64::EPSILON * alpha;
            // A lane stops on its own, so that its result does not depend on its neighbours.
            (alpha, active) = (active.select(next, alpha), active & (next - alpha).abs().gt(tolerance));
            if !active.any() {
                break;
            }
        }
        alpha
    }

    /// τρ / dt: the pressure difference that changes α by one over `dt`.
    #[inline(always)]
    pub(super) fn relaxation_drag<S: Simd>(&self, matter: Matter<S>, dt: f64) -> Pack<S> {
        (matter.masses[0] + matter.masses[1]) * (self.tau_pressure / dt).min(1e100)
    }
}
