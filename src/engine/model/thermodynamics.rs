//! The equation of state of the mixture.

use super::Model;
use super::real::Point;
use crate::grid::record;
use crate::simd::{Mask, Pack, Simd, Vector, scalar};

/// What fixes the thermodynamic state of a cell.
#[derive(Clone, Copy)]
pub struct Matter<S: Simd> {
    pub alpha: Pack<S>,
    pub masses: [Pack<S>; 2],
    /// ρe.
    pub internal: Pack<S>,
}
record!(Matter { alpha, masses, internal });

/// What follows from [`Matter`] without logarithms.
#[derive(Clone, Copy)]
pub struct Thermo<S: Simd> {
    pub t: Pack<S>,
    pub p: Pack<S>,
    /// ρ̃_l = ρ_l/(1 − b_l ρ_l): the mass of a phase over its free volume.
    pub(super) free_densities: [Pack<S>; 2],
}
record!(Thermo { t, p, free_densities });

impl Model {
    /// What must be positive in a cell.
    pub const POSITIVES: [&str; 9] =
        ["m1", "m2", "alpha1", "1 - alpha1", "rho1", "rho2", "T", "1 - b1 rho1", "1 - b2 rho2"];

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
    pub(super) fn background<S: Simd>(&self, alpha: Pack<S>) -> Pack<S> {
        alpha * self.phases[0].p_inf + (1.0 - alpha) * self.phases[1].p_inf
    }

    /// m₁b₁ and m₂b₂.
    #[inline(always)]
    pub(super) fn covolumes<S: Simd>(&self, masses: [Pack<S>; 2]) -> [Pack<S>; 2] {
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
    pub(super) fn gas_amounts<S: Simd>(&self, masses: [Pack<S>; 2]) -> [Pack<S>; 2] {
        [masses[0] * self.phases[0].gas_constant, masses[1] * self.phases[1].gas_constant]
    }

    #[inline(always)]
    pub fn temperature<S: Simd>(&self, matter: Matter<S>) -> Pack<S> {
        (matter.internal - self.cold_energy(matter.alpha, matter.masses)) / self.heat_capacity(matter.masses)
    }

    #[inline(always)]
    pub fn thermo<S: Simd>(&self, matter: Matter<S>) -> Thermo<S> {
        let Matter { alpha, masses, internal } = matter;
        let t = self.temperature(matter);
        let (mut amounts, mut free_volumes) = (self.gas_amounts(masses), [alpha, 1.0 - alpha]);
        if self.has_covolume() {
            free_volumes = (Vector(free_volumes) - Vector(self.covolumes(masses))).0;
        }
        let free_densities = [masses[0] / free_volumes[0], masses[1] / free_volumes[1]];
        if self.has_two_temperatures() {
            let p = self.common_pressure(free_volumes, internal - self.cold_energy(alpha, masses));
            return Thermo { t: t.only(p.gt(self.least_pressure())), p, free_densities };
        }
        if self.has_covolume() {
            let [one, two] = self.crowdings(free_densities);
            amounts = [amounts[0] * one, amounts[1] * two];
        }
        Thermo { t, p: (amounts[0] + amounts[1]) * t - self.background(alpha), free_densities }
    }

    #[inline(always)]
    pub(super) fn crowdings<S: Simd>(&self, free_densities: [Pack<S>; 2]) -> [Pack<S>; 2] {
        [self.phases[0].crowding(free_densities[0]), self.phases[1].crowding(free_densities[1])]
    }

    /// The matter that has these primitive variables.
    #[inline(always)]
    pub fn with_primitives<S: Simd>(
        &self,
        alpha: Pack<S>,
        rho_t: [Pack<S>; 2],
        t: Pack<S>,
        p: Pack<S>,
    ) -> (Matter<S>, Thermo<S>) {
        let thermo = Thermo { t, p, free_densities: (Vector(rho_t) * (1.0 / t)).0 };
        let densities = self.densities(thermo);
        let masses = [alpha * densities[0], (1.0 - alpha) * densities[1]];
        (Matter { alpha, masses, internal: self.internal_energy(alpha, masses, t) }, thermo)
    }

    /// The state of real fluids that have these `masses`, and these true `densities` at that `point`.
    #[inline(always)]
    pub fn thermo_at<S: Simd>(&self, point: Point<S>, masses: [Pack<S>; 2], densities: [Pack<S>; 2]) -> Thermo<S> {
        let t = match self.has_two_temperatures() {
            true => self.mean_temperature(masses, point.temperatures),
            false => point.temperatures[0],
        };
        Thermo {
            t,
            p: point.p,
            free_densities: [self.phases[0].freed(densities[0]), self.phases[1].freed(densities[1])],
        }
    }

    /// ρ₁ and ρ₂.
    #[inline(always)]
    pub fn densities<S: Simd>(&self, thermo: Thermo<S>) -> [Pack<S>; 2] {
        let [one, two] = thermo.free_densities;
        [self.phases[0].density_from(one), self.phases[1].density_from(two)]
    }

    /// The same from primitive variables.
    #[inline(always)]
    pub fn densities_of<S: Simd>(&self, rho_t: [Pack<S>; 2], t: Pack<S>) -> [Pack<S>; 2] {
        self.densities(Thermo { t, p: t, free_densities: (Vector(rho_t) * (1.0 / t)).0 })
    }

    /// Two numbers in the ratio of those, which spares the divisions.
    #[inline(always)]
    pub fn density_ratio<S: Simd>(&self, rho_t: [Pack<S>; 2], t: Pack<S>) -> [Pack<S>; 2] {
        if !self.has_covolume() {
            return rho_t;
        }
        [rho_t[0] * (t + self.phases[1].covolume * rho_t[1]), rho_t[1] * (t + self.phases[0].covolume * rho_t[0])]
    }

    /// p₁ or p₂.
    #[inline(always)]
    pub fn phase_pressure<S: Simd>(&self, thermo: Thermo<S>, phase: usize) -> Pack<S> {
        self.phases[phase].pressure(thermo.free_densities[phase], self.temperatures(thermo)[phase])
    }

    /// The same, counted from the pressure at which that phase has no density.
    #[inline(always)]
    pub fn absolute_pressure<S: Simd>(&self, thermo: Thermo<S>, phase: usize) -> Pack<S> {
        self.phases[phase].gas_constant * thermo.free_densities[phase] * thermo.t
    }

    #[inline(always)]
    pub fn phase_sound_speed<S: Simd>(&self, thermo: Thermo<S>, phase: usize) -> Pack<S> {
        self.phases[phase].sound_speed(thermo.free_densities[phase], self.temperatures(thermo)[phase])
    }

    /// p, for fluids without a covolume.
    #[inline(always)]
    pub fn stiffened_pressure<S: Simd>(&self, alpha: Pack<S>, masses: [Pack<S>; 2], t: Pack<S>) -> Pack<S> {
        let [k1, k2] = self.gas_amounts(masses);
        (k1 + k2) * t - self.background(alpha)
    }

    /// p over ρe, for ideal gases.
    #[inline(always)]
    pub fn ideal_pressure_slope<S: Simd>(&self, masses: [Pack<S>; 2]) -> Pack<S> {
        let [k1, k2] = self.gas_amounts(masses);
        (k1 + k2) / self.heat_capacity(masses)
    }

    /// ρ_l c_vl, and ∂μ/∂T at constant `densities`, for ideal gases.
    pub fn ideal_heating(&self, densities: [f64; 2], t: f64) -> ([f64; 2], f64) {
        let [s1, s2] = self.entropies(Thermo { t: scalar(t), p: scalar(0.0), free_densities: densities.map(scalar) });
        let [one, two] = &self.phases;
        ([densities[0] * one.cv, densities[1] * two.cv], one.gas_constant - two.gas_constant - (s1 - s2).first())
    }

    /// The volume that added `masses` take at constant pressure, and the same once the `internal` energy is added too.
    #[inline(always)]
    pub fn added_volumes<S: Simd>(
        &self,
        (matter, thermo): (Matter<S>, Thermo<S>),
        masses: [Pack<S>; 2],
        internal: Pack<S>,
    ) -> [Pack<S>; 2] {
        let (mut heat, mut capacity, mut volume) = (internal, internal.constant(0.0), internal.constant(0.0));
        let (densities, [b1, b2]) = (self.densities(thermo), self.covolumes(matter.masses));
        let temperatures = self.temperatures(thermo);
        for (n, phase) in self.phases.iter().enumerate() {
            heat -= masses[n] * phase.enthalpy(thermo.p, temperatures[n]);
            capacity += matter.masses[n] * phase.specific_heat();
            volume += masses[n] / densities[n];
        }
        // Only the free volume expands.
        [volume, volume + heat * (1.0 - (b1 + b2)) / (capacity * thermo.t)]
    }

    /// The values of [`Self::POSITIVES`].
    pub fn positives<S: Simd>(&self, matter: Matter<S>, t: Pack<S>) -> [Pack<S>; Self::POSITIVES.len()] {
        let ([m1, m2], [a1, a2]) = (matter.masses, [matter.alpha, 1.0 - matter.alpha]);
        let [b1, b2] = self.covolumes(matter.masses);
        [m1, m2, a1, a2, m1 / a1, m2 / a2, t, (a1 - b1) / a1, (a2 - b2) / a2]
    }

    /// The same state, with the pressure of phase 2 as near to that of phase 1 as the round-off of 1 − α allows.
    /// In a trace of water that is 20 Pa, and would drive a slip.
    #[inline(always)]
    pub fn without_round_off<S: Simd>(&self, alpha: Pack<S>, thermo: Thermo<S>) -> Thermo<S> {
        let ([one, two], Thermo { t, free_densities: [first, second], .. }) = (&self.phases, thermo);
        let doubt = (second * (1.0 + two.covolume * second) * (16.0 * f64::EPSILON) / (1.0 - alpha)).min(0.5 * second);
        let matched = two.free_density(one.pressure(first, t), t);
        Thermo { free_densities: [first, matched.max(second - doubt).min(second + doubt)], ..thermo }
    }

    /// s₁ and s₂.
    #[inline(always)]
    pub fn entropies<S: Simd>(&self, thermo: Thermo<S>) -> [Pack<S>; 2] {
        let [t1, t2] = self.temperatures(thermo);
        let first = t1.ln();
        let second = if self.has_two_temperatures() { t2.ln() } else { first };
        [
            self.phases[0].entropy(thermo.free_densities[0], first),
            self.phases[1].entropy(thermo.free_densities[1], second),
        ]
    }

    /// μ = μ₁ − μ₂.
    #[inline(always)]
    pub fn potential<S: Simd>(&self, thermo: Thermo<S>, entropies: [Pack<S>; 2]) -> Pack<S> {
        let ([one, two], Thermo { t, free_densities: [free1, free2], .. }) = (&self.phases, thermo);
        if self.has_two_temperatures() {
            let [t1, t2] = self.temperatures(thermo);
            return one.enthalpy(thermo.p, t1) - t1 * entropies[0] - (two.enthalpy(thermo.p, t2) - t2 * entropies[1]);
        }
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
    /// The primitive variables ρ̃_l T.
    #[inline(always)]
    pub fn rho_t(&self) -> [Pack<S>; 2] {
        [self.free_densities[0] * self.t, self.free_densities[1] * self.t]
    }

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
