//! One thermodynamic state, and the waves that lead from it to another.

use super::Model;
use crate::simd::scalar;

/// An expansion goes in jumps of at most this share of the volume. Their entropy is of third order in it.
const EXPANSION_STEP: f64 = 0.05;
/// Enough for the pressure to fall by thirty decades.
const MAX_EXPANSION_STEPS: usize = 100;

#[derive(Clone, Copy)]
pub struct Mixture {
    pub alpha: f64,
    /// ρ̃_l T_l.
    pub rho_t: [f64; 2],
    pub t: f64,
    /// T_l over `t`.
    warmths: [f64; 2],
    /// b of each phase.
    covolumes: [f64; 2],
}

impl Mixture {
    #[inline]
    pub fn new(model: &Model, alpha: f64, rho_t: [f64; 2], t: f64) -> Self {
        Self { alpha, rho_t, t, warmths: [1.0; 2], covolumes: model.phases.map(|phase| phase.covolume) }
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

    /// At the same pressure.
    pub fn set_temperatures(&mut self, [t1, t2]: [f64; 2]) {
        (self.t, self.warmths) = (t1, [1.0, t2 / t1]);
    }

    #[inline]
    pub fn volumes(&self) -> [f64; 2] {
        [self.alpha, 1.0 - self.alpha]
    }

    /// The volumes of the phases over their free volumes.
    fn crowdings(&self) -> [f64; 2] {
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
    fn covolume(&self) -> f64 {
        let [m1, m2] = self.masses();
        (m1 * self.covolumes[0] + m2 * self.covolumes[1]) / (m1 + m2)
    }

    #[inline]
    pub fn density(&self) -> f64 {
        self.masses().iter().sum()
    }

    /// p_l + p∞_l.
    fn absolute_pressures(&self, model: &Model) -> [f64; 2] {
        [0, 1].map(|phase| model.phases[phase].gas_constant * self.rho_t[phase])
    }

    fn pressures(&self, model: &Model) -> [f64; 2] {
        [0, 1].map(|phase| self.absolute_pressures(model)[phase] - model.phases[phase].p_inf)
    }

    pub fn pressure(&self, model: &Model) -> f64 {
        let [p1, p2] = self.pressures(model);
        self.alpha * p1 + (1.0 - self.alpha) * p2
    }

    /// c_p. The enthalpy is c_p `t` + bp.
    pub fn specific_heat(&self, model: &Model) -> f64 {
        let ([one, two], [m1, m2]) = (&model.phases, self.masses());
        (m1 * one.gamma * one.cv * self.warmths[0] + m2 * two.gamma * two.cv * self.warmths[1]) / (m1 + m2)
    }

    /// A phase that cannot exist at its new pressure keeps the old one.
    pub fn set_pressures(&mut self, model: &Model, pressures: [f64; 2]) {
        for (phase, rho_t) in self.rho_t.iter_mut().enumerate() {
            let new = (pressures[phase] + model.phases[phase].p_inf) / model.phases[phase].gas_constant;
            *rho_t = if new > 0.0 { new } else { *rho_t };
        }
    }

    pub fn shift_pressure_to(&mut self, model: &Model, p: f64) {
        let rise = p - self.pressure(model);
        self.set_pressures(model, self.pressures(model).map(|own| own + rise));
    }

    /// This state as sound meets it. The pressures count as equal if they relax before it has crossed `length`.
    pub fn medium<'a>(&self, model: &'a Model, length: f64) -> Medium<'a> {
        let ([x1, x2], [a1, a2]) = (self.absolute_pressures(model), self.volumes());
        let relaxation_time = model.tau_pressure * self.density() * a1 * a2 / (a2 * x1 + a1 * x2);
        Medium { model, state: *self, is_relaxed: relaxation_time < length / model.faster_sound(self.t) }
    }
}

/// A state that waves compress and expand. Its phases share one pressure, or else α is frozen.
#[derive(Clone, Copy)]
pub struct Medium<'a> {
    model: &'a Model,
    pub state: Mixture,
    is_relaxed: bool,
}

impl Medium<'_> {
    /// The pressures, counted from vacuum, with which the free volumes of the phases fall.
    fn absolute_pressures(&self) -> [f64; 2] {
        let ([x1, x2], [a1, a2]) = (self.state.absolute_pressures(self.model), self.state.volumes());
        let [one, two] = self.state.crowdings();
        if self.is_relaxed { [x1, x2] } else { [one, two].map(|own| (a1 * x1 * one + a2 * x2 * two) / own) }
    }

    /// The state behind a jump of the pressure by `rise`, and the jump's mass flux, which is Δp/Δu.
    ///
    /// With h = c_p T + bp and 1/ρ = b + Σ cRT/(p + p∞), Hugoniot's Δh = Δp · mean(1/ρ) is linear in T.
    pub fn jump(&self, rise: f64) -> (Self, f64) {
        let (x, old, rho) = (self.absolute_pressures(), &self.state, self.state.density());
        let free = [0, 1].map(|phase| old.volumes()[phase] / old.crowdings()[phase]);
        // The free volumes at the old temperature, and their fall per pressure.
        let volumes = [0, 1].map(|phase| free[phase] * x[phase] / (x[phase] + rise));
        let (volume, softness) = (volumes[0] + volumes[1], volumes[0] / x[0] + volumes[1] / x[1]);
        let warming =
            (free[0] + free[1] + volume) / (2.0 * rho * old.specific_heat(self.model) * old.t - rise * volume);
        let (mut warmings, mut warmths, mut swelling) = ([warming; 2], old.warmths, volume * warming);
        if self.model.has_two_temperatures() {
            // A wave leaves no time to trade heat, so each phase has a jump of its own.
            warmings = [0, 1].map(|phase| {
                let enthalpy = free[phase] * x[phase] / self.model.phases[phase].isentropic_exponent();
                (free[phase] + volumes[phase]) / (2.0 * enthalpy - rise * volumes[phase])
            });
            warmths = [0, 1].map(|phase| warmths[phase] * (1.0 + rise * warmings[phase]) / (1.0 + rise * warming));
            swelling = volumes[0] * warmings[0] + volumes[1] * warmings[1];
        }
        let filled =
            [0, 1].map(|phase| volumes[phase] * (1.0 + rise * warmings[phase]) + (old.volumes()[phase] - free[phase]));
        let state = Mixture {
            alpha: (filled[0] / (filled[0] + filled[1])).min(1.0 - f64::EPSILON / 2.0),
            rho_t: [0, 1].map(|phase| old.rho_t[phase] * (1.0 + rise / x[phase])),
            t: old.t * (1.0 + rise * warming),
            warmths,
            ..*old
        };
        (Self { state, ..*self }, (rho / (softness - swelling)).sqrt())
    }

    pub fn sound_speed(&self) -> f64 {
        self.jump(0.0).1 / self.state.density()
    }

    /// The enthalpy per mass that it has given up on the way to `expanded`, over which its pressure had that `fall`.
    pub fn enthalpy_above(&self, expanded: &Self, fall: f64) -> f64 {
        let (old, new) = (&self.state, &expanded.state);
        // Each jump gives up Δp · mean(1/ρ). For small ones that keeps more digits than T does.
        match new.density() / old.density() {
            kept if kept > 0.999 => 0.5 * fall * (1.0 + kept) / new.density(),
            _ if self.model.has_two_temperatures() => {
                old.specific_heat(self.model) * old.t - new.specific_heat(self.model) * new.t + old.covolume() * fall
            }
            _ => old.specific_heat(self.model) * (old.t - new.t) + old.covolume() * fall,
        }
    }

    /// Expands at constant entropy, for as long as `wanted` asks for a further fall of the pressure.
    /// That is given the medium, the fall so far, and the speed that a simple wave has gained by it.
    /// Returns the same three at the end.
    pub fn expand(mut self, wanted: impl Fn(&Self, f64, f64) -> f64) -> (Self, f64, f64) {
        let (mut fall, mut speed) = (0.0, 0.0);
        for _ in 0..MAX_EXPANSION_STEPS {
            let (further, [x1, x2]) = (wanted(&self, fall, speed), self.absolute_pressures());
            if further.is_nan() || further <= 1e-12 * fall {
                break;
            }
            let stiffness = self.state.density() * self.sound_speed().powi(2);
            let step = further.min(EXPANSION_STEP * stiffness).min(0.5 * x1.min(x2));
            let (next, mass_flux) = self.jump(-step);
            (self, fall, speed) = (next, fall + step, speed + step / mass_flux);
        }
        (self, fall, speed)
    }
}
