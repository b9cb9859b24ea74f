//! Fluids by name, and the constants that match a fluid's properties at a working point.

use super::{Config, Value};
use crate::Error;

pub const NAMES: [&str; 7] = ["air", "water", "helium", "nitrogen", "hydrogen", "dodecane", "ethanol"];
/// The [`PROPERTIES`] of each, then its viscosity and conductivity, at [`STANDARD`] and in SI units.
/// They are from CoolProp 8.1 (Bell et al. 2014), whose water is that of IAPWS.
const TABLE: [[f64; 6]; NAMES.len()] = [
    [1.1616, 347.319, 1006.35, 3.3421e-3, 1.85372e-5, 0.026384],
    [996.556, 1501.52, 4180.64, 2.74804e-4, 8.53743e-4, 0.609499],
    [0.160391, 1019.58, 5193.2, 3.33159e-3, 1.99297e-5, 0.155973],
    [1.12328, 353.159, 1041.33, 3.3416e-3, 1.78489e-5, 0.025972],
    [0.0807709, 1319.33, 14312.8, 3.33217e-3, 8.93846e-6, 0.186697],
    [744.361, 1273.48, 2218.31, 9.94266e-4, 1.31534e-3, 0.134858],
    [783.539, 1135.42, 2449.11, 1.10019e-3, 1.04452e-3, 0.163135],
];
const STANDARD: [f64; 2] = [1e5, 300.0];

const PROPERTIES: [&str; 4] = ["density", "sound_speed", "cp", "thermal_expansion"];
const WORKING_POINT: [&str; 2] = ["working_p", "working_T"];
const CONSTANTS: [&str; 4] = ["gamma", "cv", "p_inf", "covolume"];
/// A fluid whose properties are this close to an ideal gas's is taken for one.
const NEARLY_IDEAL: f64 = 0.02;

/// The [`CONSTANTS`] that give the [`PROPERTIES`] at `p` and `t`.
fn fit([rho, sound, cp, expansion]: [f64; 4], [p, t]: [f64; 2]) -> [f64; 4] {
    let (free, gamma) = (expansion * t, 1.0 + t * (expansion * sound).powi(2) / cp);
    let p_inf = rho * sound * sound * free / gamma - p;
    if (free - 1.0).abs().max((p_inf / p).abs()) < NEARLY_IDEAL {
        let cv = cp - p / (rho * t);
        return [cp / cv, cv, 0.0, 0.0];
    }
    [gamma, cp / gamma, p_inf, (1.0 - free) / rho]
}

impl Config {
    /// The values that a phase's name and properties stand for, by their keys within its table.
    pub(super) fn material(&self, phase: &str) -> Result<Vec<(&'static str, f64)>, Error> {
        let given = |key: &str| self.real(&format!("{phase}.{key}")).ok();
        let first_of = |keys: &[&'static str]| keys.iter().copied().find(|key| given(key).is_some());
        let name = self.choice(&format!("{phase}.fluid")).ok();
        let row = NAMES.iter().position(|&known| Some(known) == name).map(|n| TABLE[n]);
        let property = first_of(&PROPERTIES).or(first_of(&WORKING_POINT));
        if let (Some(property), Some(constant)) = (property, first_of(&CONSTANTS)) {
            return Err(Error::argument(format!(
                "{phase}.{constant} follows from {phase}.{property} and the other properties, so it cannot be set too"
            )));
        }
        if row.is_none() && property.is_none() {
            return Ok(Vec::new());
        }
        let mut properties = [0.0; 4];
        for (n, key) in PROPERTIES.into_iter().enumerate() {
            let listed = row.filter(|_| first_of(&WORKING_POINT).is_none()).map(|row| row[n]);
            properties[n] = given(key).or(listed).ok_or_else(|| {
                Error::argument(format!(
                    "{phase}.{key} is missing. A fluid needs all of {}; a name gives them at 1 bar and 300 K only",
                    PROPERTIES.join(", ")
                ))
            })?;
        }
        let point = [0, 1].map(|n| given(WORKING_POINT[n]).unwrap_or(STANDARD[n]));
        let constants @ [gamma, cv, p_inf, covolume] = fit(properties, point);
        if !(gamma > 1.0 && cv > 0.0 && p_inf >= 0.0 && covolume >= 0.0 && (gamma + p_inf + covolume).is_finite()) {
            return Err(Error::argument(format!(
                "no fluid of this model has the {} of {phase} at p = {:?} and T = {:?}: they give gamma = {gamma:?}, \
                 p_inf = {p_inf:.3e} and covolume = {covolume:.3e}",
                PROPERTIES.join(", "),
                point[0],
                point[1]
            )));
        }
        let transport = row.into_iter().flat_map(|row| [("viscosity", row[4]), ("conductivity", row[5])]);
        Ok(CONSTANTS.into_iter().zip(constants).chain(transport).collect())
    }

    /// Puts constants in the place of a phase's properties. Returns the phases that have none, for `resolve` to refuse.
    pub(super) fn write_out_materials(&mut self) -> Vec<&'static str> {
        let mut faulty = Vec::new();
        for phase in ["phase1", "phase2"] {
            let Ok(values) = self.material(phase) else {
                faulty.push(phase);
                continue;
            };
            let is_property =
                |key: &str| PROPERTIES.iter().chain(&WORKING_POINT).any(|name| key == format!("{phase}.{name}"));
            self.values.retain(|key, _| !is_property(key));
            for (name, value) in values {
                let key = super::Key::find(&format!("{phase}.{name}")).expect("every phase has these keys");
                self.values.entry(key.name).or_insert(Value::Real(value));
            }
        }
        faulty
    }
}
