//! The waves that lead from one thermodynamic state to another.

use super::Model;
use super::mixture::Mixture;
use super::real::{Lag, Parcel, RealFluids};
use crate::simd::{every_lane, scalar};

/// An expansion goes in jumps of at most this share of the volume. Their entropy is of third order in it.
const EXPANSION_STEP: f64 = 0.05;
/// Enough for the pressure to fall by thirty decades.
const MAX_EXPANSION_STEPS: usize = 100;

/// A jump of real fluids that changes the volume by less than this has the speed of sound.
const WEAK: f64 = 1e-4;
/// An expansion of a liquid goes beyond its boiling pressure by this share of it.
const FLASHED: f64 = 1e-6;

/// A state that waves compress and expand. Its phases share one pressure, or else α is frozen.
#[derive(Clone, Copy)]
pub struct Medium<'a> {
    model: &'a Model,
    pub state: Mixture,
    is_relaxed: bool,
    /// Of real fluids.
    sound: Sound,
}

#[derive(Clone, Copy, Default)]
struct Sound {
    /// ρa.
    impedance: f64,
    boils: bool,
    /// The fall of the pressure that a liquid surely takes without boiling.
    leeway: Option<f64>,
}

impl<'a> Medium<'a> {
    /// A `state` as sound meets it. The pressures count as equal if they relax before it has crossed `length`.
    pub fn new(model: &'a Model, state: Mixture, length: f64) -> Self {
        let medium = Self { model, state, is_relaxed: true, sound: Sound::default() };
        if let Some(real) = &model.real {
            return medium.real_jump(real, 0.0).0;
        }
        let ([x1, x2], [a1, a2]) = (state.absolute_pressures(model), state.volumes());
        let relaxation_time = model.tau_pressure * state.density() * a1 * a2 / (a2 * x1 + a1 * x2);
        Self { is_relaxed: relaxation_time < length / model.faster_sound(state.t), ..medium }
    }

    /// As [`Self::jump`]. With one temperature the phases stay in equilibrium, and with two they have no time to trade anything.
    fn real_jump(&self, real: &RealFluids, rise: f64) -> (Self, f64) {
        let (model, old, lanes) = (self.model, &self.state, every_lane());
        let (masses, start) = (old.masses().map(scalar), old.point());
        let own = real.describe(start, lanes);
        let mut parcel = Parcel::new(masses, masses[0] * own.energies[0] + masses[1] * own.energies[1]);
        // The primitive variables of a face need not fit its p and T.
        parcel.volume = masses[0] / own.densities[0] + masses[1] / own.densities[1];
        if real.changes_phase && !model.has_two_temperatures() {
            parcel = parcel.boiling([lanes; 2], old.alpha.min(1.0 - old.alpha).min(1e-12), own.densities);
        }
        let lag = model.has_two_temperatures().then(|| Lag::insulated(start.p, &own, scalar(1.0)));
        let behind = |volume| Parcel { internal: parcel.internal + 0.5 * rise * (volume - parcel.volume), ..parcel };
        let end = super::real::Point { p: start.p + rise, ..start };
        let tangent = real.at_pressure(behind, lag.as_ref(), (end, lanes));
        let (new, volume, mass) = (tangent.after(&parcel, scalar(0.0)), tangent.volume().first(), old.density());
        let sound = Sound {
            impedance: (mass / tangent.compliance.first()).sqrt(),
            boils: tangent.boils.any(),
            leeway: tangent
                .may_flash(&parcel)
                .any()
                .then(|| tangent.leeway(&parcel, end.p - model.least_pressure())[0].first()),
        };
        let state = Mixture::at(model, new.alpha.first(), end.p.first(), new.point.temperatures.map(|t| t.first()));
        let lost = parcel.volume.first() - volume;
        let mass_flux =
            if rise != 0.0 && lost * rise.signum() > WEAK { (mass * rise / lost).sqrt() } else { sound.impedance };
        (Self { state, sound, ..*self }, mass_flux)
    }

    /// If it is a liquid that boils before its pressure has fallen by `most`: what it is then, and the speed that it has gained.
    pub fn until_boiling(&self, most: f64) -> Option<(Self, f64)> {
        self.sound.leeway.filter(|&leeway| leeway < most)?;
        let (end, _, gained) = self.expand(|now, fall, _| if now.sound.boils { 0.0 } else { most - fall });
        end.sound.boils.then_some((end, gained))
    }
}

impl Medium<'_> {
    /// The pressures, counted from vacuum, with which the free volumes of the phases fall.
    fn absolute_pressures(&self) -> [f64; 2] {
        if self.model.is_real() {
            return [self.state.pressure(self.model) - self.model.least_pressure(); 2];
        }
        let ([x1, x2], [a1, a2]) = (self.state.absolute_pressures(self.model), self.state.volumes());
        let [one, two] = self.state.crowdings();
        if self.is_relaxed { [x1, x2] } else { [one, two].map(|own| (a1 * x1 * one + a2 * x2 * two) / own) }
    }

    /// The state behind a jump of the pressure by `rise`, and the jump's mass flux, which is Δp/Δu.
    ///
    /// With h = c_p T + bp and 1/ρ = b + Σ cRT/(p + p∞), Hugoniot's Δh = Δp · mean(1/ρ) is linear in T.
    pub fn jump(&self, rise: f64) -> (Self, f64) {
        if let Some(real) = &self.model.real {
            return if rise == 0.0 { (*self, self.sound.impedance) } else { self.real_jump(real, rise) };
        }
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
        let mut state = *old;
        state.alpha = (filled[0] / (filled[0] + filled[1])).min(1.0 - f64::EPSILON / 2.0);
        state.rho_t = [0, 1].map(|phase| old.rho_t[phase] * (1.0 + rise / x[phase]));
        (state.t, state.warmths) = (old.t * (1.0 + rise * warming), warmths);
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
            _ if self.model.is_real() => {
                let enthalpy = |state: &Mixture| (state.internal() + state.pressure(self.model)) / state.density();
                enthalpy(old) - enthalpy(new)
            }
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
            let to_boiling = self.sound.leeway.map_or(f64::INFINITY, |leeway| leeway + FLASHED * x1);
            let step = further.min(EXPANSION_STEP * stiffness).min(0.5 * x1.min(x2)).min(to_boiling);
            let (next, mass_flux) = self.jump(-step);
            (self, fall, speed) = (next, fall + step, speed + step / mass_flux);
        }
        (self, fall, speed)
    }
}
