//! The equation of state.

use super::{Model, Phase};
use crate::simd::{Mask, Pack, Simd, Vector, scalar};

/// What fixes the thermodynamic state of a cell.
#[derive(Clone, Copy)]
pub struct Matter<S: Simd> {
    pub alpha: Pack<S>,
    pub masses: [Pack<S>; 2],
    /// ρe.
    pub internal: Pack<S>,
}

/// What follows from [`Matter`] without logarithms.
#[derive(Clone, Copy)]
pub struct Thermo<S: Simd> {
    pub t: Pack<S>,
    pub p: Pack<S>,
    pub densities: [Pack<S>; 2],
}

impl Phase {
    #[inline(always)]
    pub fn density<S: Simd>(&self, p: Pack<S>, t: Pack<S>) -> Pack<S> {
        (p + self.p_inf) / (self.gas_constant * t)
    }

    #[inline(always)]
    pub fn pressure<S: Simd>(&self, density: Pack<S>, t: Pack<S>) -> Pack<S> {
        self.gas_constant * density * t - self.p_inf
    }

    #[inline(always)]
    pub fn sound_speed<S: Simd>(&self, t: Pack<S>) -> Pack<S> {
        (self.gamma * self.gas_constant * t).sqrt()
    }

    #[inline(always)]
    fn entropy<S: Simd>(&self, density: Pack<S>, ln_t: Pack<S>) -> Pack<S> {
        self.cv * ln_t - self.gas_constant * density.ln() + self.entropy_offset
    }
}

impl Model {
    /// Shifts the entropy of phase 2 so that it equals that of phase 1 at `p` and `t`.
    pub fn match_entropies(&mut self, p: f64, t: f64) {
        self.phases[1].entropy_offset += self.entropy_gap(scalar(p), scalar(t)).first();
    }

    /// s₁ − s₂ with both phases at `p` and `t`.
    pub fn entropy_gap<S: Simd>(&self, p: Pack<S>, t: Pack<S>) -> Pack<S> {
        let [s1, s2] = self.phases.map(|phase| phase.entropy(phase.density(p, t), t.ln()));
        s1 - s2
    }

    /// α₁p∞₁ + α₂p∞₂.
    #[inline(always)]
    pub fn background<S: Simd>(&self, alpha: Pack<S>) -> Pack<S> {
        alpha * self.phases[0].p_inf + (1.0 - alpha) * self.phases[1].p_inf
    }

    /// m₁c_v1 + m₂c_v2.
    #[inline(always)]
    pub fn heat_capacity<S: Simd>(&self, masses: [Pack<S>; 2]) -> Pack<S> {
        masses[0] * self.phases[0].cv + masses[1] * self.phases[1].cv
    }

    /// m₁R₁ and m₂R₂.
    #[inline(always)]
    pub fn gas_amounts<S: Simd>(&self, masses: [Pack<S>; 2]) -> [Pack<S>; 2] {
        [masses[0] * self.phases[0].gas_constant, masses[1] * self.phases[1].gas_constant]
    }

    #[inline(always)]
    pub fn thermo<S: Simd>(&self, matter: Matter<S>) -> Thermo<S> {
        let Matter { alpha, masses, internal } = matter;
        let (background, [k1, k2]) = (self.background(alpha), self.gas_amounts(masses));
        let t = (internal - background) / self.heat_capacity(masses);
        Thermo { t, p: (k1 + k2) * t - background, densities: [masses[0] / alpha, masses[1] / (1.0 - alpha)] }
    }

    /// s₁ and s₂.
    #[inline(always)]
    pub fn entropies<S: Simd>(&self, thermo: Thermo<S>) -> [Pack<S>; 2] {
        let ln_t = thermo.t.ln();
        [self.phases[0].entropy(thermo.densities[0], ln_t), self.phases[1].entropy(thermo.densities[1], ln_t)]
    }

    /// μ = μ₁ − μ₂.
    #[inline(always)]
    pub fn potential<S: Simd>(&self, t: Pack<S>, entropies: [Pack<S>; 2]) -> Pack<S> {
        let [one, two] = &self.phases;
        (one.gamma * one.cv - two.gamma * two.cv - (entropies[0] - entropies[1])) * t
    }
}

impl<S: Simd> Matter<S> {
    /// This state where `keep` holds, and `other` elsewhere.
    #[inline(always)]
    pub fn or(self, keep: Mask<S>, other: Self) -> Self {
        Self {
            alpha: keep.select(self.alpha, other.alpha),
            masses: Vector(self.masses).or(keep, Vector(other.masses)).0,
            internal: keep.select(self.internal, other.internal),
        }
    }
}

impl<S: Simd> Thermo<S> {
    /// These values where `keep` holds, and `other` elsewhere.
    #[inline(always)]
    pub fn or(self, keep: Mask<S>, other: Self) -> Self {
        let densities = Vector(self.densities).or(keep, Vector(other.densities)).0;
        Self { t: keep.select(self.t, other.t), p: keep.select(self.p, other.p), densities }
    }

    /// Positive, finite densities and temperature. Pressure may be negative in a stiffened gas.
    #[inline(always)]
    pub fn is_admissible(&self, alpha: Pack<S>) -> Mask<S> {
        let [rho1, rho2] = self.densities;
        let finite = (self.t + rho1 + rho2).lt(f64::MAX);
        alpha.gt(0.0) & alpha.lt(1.0) & rho1.gt(0.0) & rho2.gt(0.0) & self.t.gt(0.0) & finite
    }
}
