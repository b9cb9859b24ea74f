//! The law of one fluid. Its constants stay inside this folder.

use crate::simd::{Pack, Simd, scalar};

/// A Noble-Abel stiffened gas (Le Métayer and Saurel 2016): a stiffened gas in the volume that its covolume leaves free.
#[derive(Clone, Copy, Debug)]
pub struct Phase {
    pub(super) gamma: f64,
    pub(super) cv: f64,
    pub(super) p_inf: f64,
    /// b.
    pub(super) covolume: f64,
    viscosity: f64,
    conductivity: f64,
    cube_root_of_prandtl: f64,
    /// R = (γ − 1) c_v.
    pub(super) gas_constant: f64,
    /// s = c_v ln T − R ln ρ̃ + this.
    pub(super) entropy_offset: f64,
}

impl Phase {
    /// The s⁰ that stands for the q′ of s = c_v ln(T^γ/(p + p∞)^(γ−1)) + q′.
    pub fn s0_from_literature(gamma: f64, cv: f64, q_prime: f64) -> f64 {
        q_prime - gamma * cv * scalar((gamma - 1.0) * cv).ln().first()
    }

    /// Without covolume, viscosity and conductivity.
    pub fn new(gamma: f64, cv: f64, p_inf: f64, s0: f64) -> Self {
        let gas_constant = (gamma - 1.0) * cv;
        let entropy_offset = cv * scalar(gas_constant).ln().first() + s0;
        Self {
            gamma,
            cv,
            p_inf,
            covolume: 0.0,
            viscosity: 0.0,
            conductivity: 0.0,
            cube_root_of_prandtl: 0.0,
            gas_constant,
            entropy_offset,
        }
    }

    pub fn with_covolume(self, covolume: f64) -> Self {
        Self { covolume, ..self }
    }

    pub fn with_diffusion(self, viscosity: f64, conductivity: f64) -> Self {
        let prandtl = scalar(viscosity * self.specific_heat() / conductivity.max(1e-100));
        Self { viscosity, conductivity, cube_root_of_prandtl: prandtl.powf(1.0 / 3.0).first(), ..self }
    }

    #[inline(always)]
    pub fn cube_root_of_prandtl(&self) -> f64 {
        self.cube_root_of_prandtl
    }

    #[inline(always)]
    pub fn viscosity(&self) -> f64 {
        self.viscosity
    }

    #[inline(always)]
    pub fn conductivity(&self) -> f64 {
        self.conductivity
    }

    /// c_p.
    #[inline(always)]
    pub fn specific_heat(&self) -> f64 {
        self.gamma * self.cv
    }

    /// The pressure at which it has this true `density`.
    #[inline(always)]
    pub fn pressure_at<S: Simd>(&self, density: Pack<S>, t: Pack<S>) -> Pack<S> {
        self.pressure(self.freed(density), t)
    }

    #[inline(always)]
    pub fn above_vacuum<S: Simd>(&self, p: Pack<S>) -> Pack<S> {
        p + self.p_inf
    }

    /// T and p + p∞ of a `mass` that fills a `volume` at `p`.
    #[inline(always)]
    pub fn state_in<S: Simd>(&self, volume: Pack<S>, mass: Pack<S>, p: Pack<S>) -> [Pack<S>; 2] {
        let absolute = p + self.p_inf;
        [absolute * (volume - self.covolume * mass) / (self.gas_constant * mass), absolute]
    }

    /// Its internal energy.
    #[inline(always)]
    pub fn internal_at<S: Simd>(&self, volume: Pack<S>, mass: Pack<S>, p: Pack<S>) -> Pack<S> {
        (volume - self.covolume * mass) * ((p + self.p_inf) * (self.gamma - 1.0).recip() + self.p_inf)
    }

    /// The same from its temperature.
    #[inline(always)]
    pub fn internal_with<S: Simd>(&self, volume: Pack<S>, mass: Pack<S>, t: Pack<S>) -> Pack<S> {
        mass * self.cv * t + (volume - self.covolume * mass) * self.p_inf
    }

    /// ρ̃, from the true `density`.
    #[inline(always)]
    pub(super) fn freed<S: Simd>(&self, density: Pack<S>) -> Pack<S> {
        if self.covolume > 0.0 { density / (1.0 - self.covolume * density) } else { density }
    }

    /// The true density, from the primitive variables.
    #[inline(always)]
    pub fn density_of<S: Simd>(&self, rho_t: Pack<S>, t: Pack<S>) -> Pack<S> {
        rho_t / (t + self.covolume * rho_t)
    }

    /// d ln T/d ln (p + p∞) at constant entropy.
    #[inline(always)]
    pub(super) fn isentropic_exponent(&self) -> f64 {
        1.0 - self.gamma.recip()
    }

    /// The highest pressure and the range of T in which constants stay good that were fitted at `p` and `t`.
    ///
    /// A liquid has by then become a fifth stiffer, or its expansion and its viscosity have changed by half. A gas has
    /// begun to feel its molecules' size, or their vibration.
    pub fn range_of_fit(&self, [p, t]: [f64; 2]) -> (f64, [f64; 2]) {
        if self.p_inf > p { (p + 0.1 * (p + self.p_inf), [0.9 * t, 1.1 * t]) } else { (50.0 * p, [0.5 * t, 2.0 * t]) }
    }

    /// ρa².
    #[inline(always)]
    pub(super) fn stiffness<S: Simd>(&self, p: Pack<S>, t: Pack<S>) -> Pack<S> {
        self.gamma * (p + self.p_inf) * self.crowding(self.free_density(p, t))
    }

    #[inline(always)]
    pub(super) fn free_density<S: Simd>(&self, p: Pack<S>, t: Pack<S>) -> Pack<S> {
        (p + self.p_inf) / (self.gas_constant * t)
    }

    /// The volume over the free volume: 1/(1 − bρ).
    #[inline(always)]
    pub(super) fn crowding<S: Simd>(&self, free_density: Pack<S>) -> Pack<S> {
        1.0 + self.covolume * free_density
    }

    #[inline(always)]
    pub(super) fn density_from<S: Simd>(&self, free_density: Pack<S>) -> Pack<S> {
        if self.covolume > 0.0 { free_density / self.crowding(free_density) } else { free_density }
    }

    #[inline(always)]
    pub fn density<S: Simd>(&self, p: Pack<S>, t: Pack<S>) -> Pack<S> {
        self.density_from(self.free_density(p, t))
    }

    #[inline(always)]
    pub(super) fn pressure<S: Simd>(&self, free_density: Pack<S>, t: Pack<S>) -> Pack<S> {
        self.gas_constant * free_density * t - self.p_inf
    }

    #[inline(always)]
    pub(super) fn enthalpy<S: Simd>(&self, p: Pack<S>, t: Pack<S>) -> Pack<S> {
        self.gamma * self.cv * t + self.covolume * p
    }

    #[inline(always)]
    pub(super) fn sound_speed<S: Simd>(&self, free_density: Pack<S>, t: Pack<S>) -> Pack<S> {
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
    pub(super) fn entropy<S: Simd>(&self, free_density: Pack<S>, ln_t: Pack<S>) -> Pack<S> {
        self.cv * ln_t - self.gas_constant * free_density.ln() + self.entropy_offset
    }
}
