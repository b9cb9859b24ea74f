//! One thermodynamic state, as the sides of the grid need it.

use super::Model;
use super::real::Point;
use crate::simd::{Fallback, Pack, every_lane, scalar};

#[derive(Clone, Copy)]
pub struct Mixture {
    pub alpha: f64,
    /// ρ̃_l T_l.
    pub rho_t: [f64; 2],
    pub t: f64,
    /// T_l over `t`.
    pub(super) warmths: [f64; 2],
    /// b of each phase.
    covolumes: [f64; 2],
    /// Of real fluids: p, and the internal energy per mass of each phase.
    p: f64,
    pub energies: [f64; 2],
}

impl Mixture {
    #[inline]
    pub fn new(model: &Model, alpha: f64, rho_t: [f64; 2], t: f64) -> Self {
        let covolumes = model.phases.map(|phase| phase.covolume);
        Self { alpha, rho_t, t, warmths: [1.0; 2], covolumes, p: f64::NAN, energies: [f64::NAN; 2] }
    }

    /// Real fluids from their primitive variables, which need not quite fit each other.
    pub fn of_real_primitives(
        model: &Model,
        [alpha, t, p]: [f64; 3],
        [rho_t, temperatures, energies]: [[f64; 2]; 3],
    ) -> Self {
        let warmths = temperatures.map(|own| own / t);
        Self { warmths, p, energies, ..Self::new(model, alpha, [0, 1].map(|phase| rho_t[phase] * warmths[phase]), t) }
    }

    /// Real fluids at `p` and these `temperatures`.
    pub fn at(model: &Model, alpha: f64, p: f64, temperatures: [f64; 2]) -> Self {
        let real = model.real.as_ref().expect("the fluids are real");
        let own = real.describe(Point { p: scalar(p), temperatures: temperatures.map(scalar) }, every_lane());
        let rho_t = [0, 1].map(|phase| model.phases[phase].freed(own.densities[phase]).first() * temperatures[phase]);
        let mut mixture = Self { p, energies: own.energies.map(Pack::first), ..Self::new(model, alpha, rho_t, 0.0) };
        mixture.set_temperatures(temperatures);
        mixture
    }

    /// That of real fluids.
    pub fn point(&self) -> Point<Fallback> {
        Point { p: scalar(self.p), temperatures: self.temperatures().map(scalar) }
    }

    /// Their ρe.
    pub fn internal(&self) -> f64 {
        let [m1, m2] = self.masses();
        m1 * self.energies[0] + m2 * self.energies[1]
    }

    /// From the primitive variables. With two temperatures it takes `p` to tell them apart.
    #[inline]
    pub fn of_primitives(model: &Model, alpha: f64, rho_t: [f64; 2], t: f64, p: f64) -> Self {
        let mut mixture = Self::new(model, alpha, rho_t, t);
        if model.has_two_temperatures() {
            mixture.set_pressures(model, [p; 2]);
            mixture.warmths = [0, 1].map(|phase| mixture.rho_t[phase] / rho_t[phase]);
        }
        mixture
    }

    /// The way back: ρ̃_l T, and T.
    #[inline]
    pub fn primitives(&self, model: &Model) -> ([f64; 2], f64) {
        if !model.has_two_temperatures() {
            return (self.rho_t, self.t);
        }
        let mean = model.mean_temperature(self.masses().map(scalar), self.temperatures().map(scalar)).first();
        ([0, 1].map(|phase| self.rho_t[phase] * (mean / self.temperatures()[phase])), mean)
    }

    #[inline]
    pub fn temperatures(&self) -> [f64; 2] {
        self.warmths.map(|warmth| warmth * self.t)
    }

    /// At the same pressure. Real fluids need [`Self::set_pressure`] afterwards.
    pub fn set_temperatures(&mut self, [t1, t2]: [f64; 2]) {
        (self.t, self.warmths) = (t1, [1.0, t2 / t1]);
    }

    #[inline]
    pub fn volumes(&self) -> [f64; 2] {
        [self.alpha, 1.0 - self.alpha]
    }

    /// The volumes of the phases over their free volumes.
    pub(super) fn crowdings(&self) -> [f64; 2] {
        [0, 1].map(|phase| 1.0 + self.covolumes[phase] * self.rho_t[phase] / self.temperatures()[phase])
    }

    #[inline]
    pub fn masses(&self) -> [f64; 2] {
        [0, 1].map(|phase| {
            self.volumes()[phase] * self.rho_t[phase]
                / (self.temperatures()[phase] + self.covolumes[phase] * self.rho_t[phase])
        })
    }

    /// b of the mixture.
    pub(super) fn covolume(&self) -> f64 {
        let [m1, m2] = self.masses();
        (m1 * self.covolumes[0] + m2 * self.covolumes[1]) / (m1 + m2)
    }

    #[inline]
    pub fn density(&self) -> f64 {
        self.masses().iter().sum()
    }

    /// p_l + p∞_l.
    pub(super) fn absolute_pressures(&self, model: &Model) -> [f64; 2] {
        [0, 1].map(|phase| model.phases[phase].gas_constant * self.rho_t[phase])
    }

    fn pressures(&self, model: &Model) -> [f64; 2] {
        [0, 1].map(|phase| self.absolute_pressures(model)[phase] - model.phases[phase].p_inf)
    }

    pub fn pressure(&self, model: &Model) -> f64 {
        if model.is_real() {
            return self.p;
        }
        let [p1, p2] = self.pressures(model);
        self.alpha * p1 + (1.0 - self.alpha) * p2
    }

    /// c_p. The enthalpy is c_p `t` + bp.
    pub(super) fn specific_heat(&self, model: &Model) -> f64 {
        let ([one, two], [m1, m2]) = (&model.phases, self.masses());
        (m1 * one.gamma * one.cv * self.warmths[0] + m2 * two.gamma * two.cv * self.warmths[1]) / (m1 + m2)
    }

    /// A phase that cannot exist at its new pressure keeps the old one.
    fn set_pressures(&mut self, model: &Model, pressures: [f64; 2]) {
        for (phase, rho_t) in self.rho_t.iter_mut().enumerate() {
            let new = (pressures[phase] + model.phases[phase].p_inf) / model.phases[phase].gas_constant;
            *rho_t = if new > 0.0 { new } else { *rho_t };
        }
    }

    /// Gives both phases that pressure, at their temperatures.
    pub fn set_pressure(&mut self, model: &Model, p: f64) {
        if !model.is_real() {
            return self.set_pressures(model, [p; 2]);
        }
        *self = Self::at(model, self.alpha, if p > model.least_pressure() { p } else { self.p }, self.temperatures());
    }

    pub fn take_pressures_of(&mut self, model: &Model, other: &Self) {
        if model.is_real() { self.set_pressure(model, other.p) } else { self.rho_t = other.rho_t }
    }

    /// Adds `heat` per mass, at the same pressure.
    pub fn warm(&mut self, model: &Model, heat: f64) {
        self.t += heat / self.specific_heat(model);
        if model.is_real() {
            self.set_pressure(model, self.p);
        }
    }

    pub fn shift_pressure_to(&mut self, model: &Model, p: f64) {
        if model.is_real() {
            return self.set_pressure(model, p);
        }
        let rise = p - self.pressure(model);
        self.set_pressures(model, self.pressures(model).map(|own| own + rise));
    }
}
