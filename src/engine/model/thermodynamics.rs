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
    /// ρ̃_l = ρ_l/(1 − b_l ρ_l): the mass of a phase over its free volume.
    pub free_densities: [Pack<S>; 2],
}

impl Phase {
    #[inline(always)]
    pub fn free_density<S: Simd>(&self, p: Pack<S>, t: Pack<S>) -> Pack<S> {
        (p + self.p_inf) / (self.gas_constant * t)
    }

    /// The volume over the free volume: 1/(1 − bρ).
    #[inline(always)]
    pub fn crowding<S: Simd>(&self, free_density: Pack<S>) -> Pack<S> {
        1.0 + self.covolume * free_density
    }

    #[inline(always)]
    pub fn density_from<S: Simd>(&self, free_density: Pack<S>) -> Pack<S> {
        if self.covolume > 0.0 { free_density / self.crowding(free_density) } else { free_density }
    }

    #[inline(always)]
    pub fn density<S: Simd>(&self, p: Pack<S>, t: Pack<S>) -> Pack<S> {
        self.density_from(self.free_density(p, t))
    }

    #[inline(always)]
    pub fn pressure<S: Simd>(&self, free_density: Pack<S>, t: Pack<S>) -> Pack<S> {
        self.gas_constant * free_density * t - self.p_inf
    }

    #[inline(always)]
    pub fn enthalpy<S: Simd>(&self, p: Pack<S>, t: Pack<S>) -> Pack<S> {
        self.gamma * self.cv * t + self.covolume * p
    }

    #[inline(always)]
    pub fn sound_speed<S: Simd>(&self, free_density: Pack<S>, t: Pack<S>) -> Pack<S> {
        (self.gamma * self.gas_constant * t).sqrt() * self.crowding(free_density)
    }

    /// The squared sound speed at p = 0. Without a covolume it is that at every pressure.
    #[inline(always)]
    pub fn squared_sound_scale<S: Simd>(&self, t: Pack<S>) -> Pack<S> {
        let squared = self.gamma * self.gas_constant * t;
        if self.covolume > 0.0 {
            squared * self.crowding(self.free_density(t.constant(0.0), t)).squared()
        } else {
            squared
        }
    }

    #[inline(always)]
    fn entropy<S: Simd>(&self, free_density: Pack<S>, ln_t: Pack<S>) -> Pack<S> {
        self.cv * ln_t - self.gas_constant * free_density.ln() + self.entropy_offset
    }
}

impl Model {
    /// Shifts the entropy of phase 2 so that it equals that of phase 1 at `p` and `t`.
    pub fn match_entropies(&mut self, p: f64, t: f64) {
        self.phases[1].entropy_offset += self.entropy_gap(scalar(p), scalar(t)).first();
    }

    /// s₁ − s₂ with both phases at `p` and `t`.
    pub fn entropy_gap<S: Simd>(&self, p: Pack<S>, t: Pack<S>) -> Pack<S> {
        let [s1, s2] = self.phases.map(|phase| phase.entropy(phase.free_density(p, t), t.ln()));
        s1 - s2
    }

    /// α₁p∞₁ + α₂p∞₂.
    #[inline(always)]
    pub fn background<S: Simd>(&self, alpha: Pack<S>) -> Pack<S> {
        alpha * self.phases[0].p_inf + (1.0 - alpha) * self.phases[1].p_inf
    }

    /// m₁b₁ and m₂b₂.
    #[inline(always)]
    pub fn covolumes<S: Simd>(&self, masses: [Pack<S>; 2]) -> [Pack<S>; 2] {
        [masses[0] * self.phases[0].covolume, masses[1] * self.phases[1].covolume]
    }

    /// ρe.
    #[inline(always)]
    pub fn internal_energy<S: Simd>(&self, alpha: Pack<S>, masses: [Pack<S>; 2], t: Pack<S>) -> Pack<S> {
        self.heat_capacity(masses) * t + self.cold_energy(alpha, masses)
    }

    /// The part of ρe that does not depend on T: p∞ times the free volume, for each phase.
    #[inline(always)]
    fn cold_energy<S: Simd>(&self, alpha: Pack<S>, masses: [Pack<S>; 2]) -> Pack<S> {
        if !self.has_covolume() {
            return self.background(alpha);
        }
        let [b1, b2] = self.covolumes(masses);
        (alpha - b1) * self.phases[0].p_inf + (1.0 - alpha - b2) * self.phases[1].p_inf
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
        let t = (internal - self.cold_energy(alpha, masses)) / self.heat_capacity(masses);
        let (mut amounts, mut free_volumes) = (self.gas_amounts(masses), [alpha, 1.0 - alpha]);
        if self.has_covolume() {
            free_volumes = (Vector(free_volumes) - Vector(self.covolumes(masses))).0;
        }
        let free_densities = [masses[0] / free_volumes[0], masses[1] / free_volumes[1]];
        if self.has_covolume() {
            let [one, two] = self.crowdings(free_densities);
            amounts = [amounts[0] * one, amounts[1] * two];
        }
        Thermo { t, p: (amounts[0] + amounts[1]) * t - self.background(alpha), free_densities }
    }

    #[inline(always)]
    pub fn crowdings<S: Simd>(&self, free_densities: [Pack<S>; 2]) -> [Pack<S>; 2] {
        [self.phases[0].crowding(free_densities[0]), self.phases[1].crowding(free_densities[1])]
    }

    /// ρ₁ and ρ₂.
    #[inline(always)]
    pub fn densities<S: Simd>(&self, free_densities: [Pack<S>; 2]) -> [Pack<S>; 2] {
        [self.phases[0].density_from(free_densities[0]), self.phases[1].density_from(free_densities[1])]
    }

    /// s₁ and s₂.
    #[inline(always)]
    pub fn entropies<S: Simd>(&self, thermo: Thermo<S>) -> [Pack<S>; 2] {
        let ln_t = thermo.t.ln();
        [self.phases[0].entropy(thermo.free_densities[0], ln_t), self.phases[1].entropy(thermo.free_densities[1], ln_t)]
    }

    /// μ = μ₁ − μ₂.
    #[inline(always)]
    pub fn potential<S: Simd>(&self, thermo: Thermo<S>, entropies: [Pack<S>; 2]) -> Pack<S> {
        let ([one, two], Thermo { t, free_densities: [free1, free2], .. }) = (&self.phases, thermo);
        let thermal = (one.gamma * one.cv - two.gamma * two.cv - (entropies[0] - entropies[1])) * t;
        if !self.has_covolume() {
            return thermal;
        }
        thermal + one.covolume * one.pressure(free1, t) - two.covolume * two.pressure(free2, t)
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
        let free_densities = Vector(self.free_densities).or(keep, Vector(other.free_densities)).0;
        Self { t: keep.select(self.t, other.t), p: keep.select(self.p, other.p), free_densities }
    }

    /// Positive, finite densities and temperature. Pressure may be negative in a stiffened gas.
    #[inline(always)]
    pub fn is_admissible(&self, alpha: Pack<S>) -> Mask<S> {
        let [rho1, rho2] = self.free_densities;
        let finite = (self.t + rho1 + rho2).lt(f64::MAX);
        alpha.gt(0.0) & alpha.lt(1.0) & rho1.gt(0.0) & rho2.gt(0.0) & self.t.gt(0.0) & finite
    }
}
