//! Fluids by name, and the constants that match a fluid's properties at a working point.

use super::{Config, Value, iapws};
use crate::Error;

/// The last two come from tables.
pub const NAMES: [&str; 9] =
    ["air", "water", "helium", "nitrogen", "hydrogen", "dodecane", "ethanol", iapws::NAMES[0], iapws::NAMES[1]];
/// The [`PROPERTIES`] of the others, then its viscosity and conductivity, at [`STANDARD`] and in SI units.
/// They are from CoolProp 8.1 (Bell et al. 2014), whose water is that of IAPWS.
const TABLE: [[f64; 6]; NAMES.len() - iapws::NAMES.len()] = [
    [1.1616, 347.319, 1006.35, 3.3421e-3, 1.85372e-5, 0.026384],
    [996.556, 1501.52, 4180.64, 2.74804e-4, 8.53743e-4, 0.609499],
    [0.160391, 1019.58, 5193.2, 3.33159e-3, 1.99297e-5, 0.155973],
    [1.12328, 353.159, 1041.33, 3.3416e-3, 1.78489e-5, 0.025972],
    [0.0807709, 1319.33, 14312.8, 3.33217e-3, 8.93846e-6, 0.186697],
    [744.361, 1273.48, 2218.31, 9.94266e-4, 1.31534e-3, 0.134858],
    [783.539, 1135.42, 2449.11, 1.10019e-3, 1.04452e-3, 0.163135],
];
const STANDARD: [f64; 2] = [1e5, 300.0];

const PHASES: [&str; 2] = ["phase1", "phase2"];
const PROPERTIES: [&str; 4] = ["density", "sound_speed", "cp", "thermal_expansion"];
const WORKING_POINT: [&str; 2] = ["working_p", "working_T"];
const CONSTANTS: [&str; 4] = ["gamma", "cv", "p_inf", "covolume"];
/// A fluid whose properties are this close to an ideal gas's is taken for one.
const NEARLY_IDEAL: f64 = 0.02;

/// The free volume of a liquid is its expansion times T. Below this share, the law would stiffen so fast that a water
/// hammer of 5 m/s is more than 3 % too strong.
const LEAST_FREE: f64 = 0.06;
/// Properties that imply a higher ratio of the heat capacities are taken for a mistake.
const MOST_GAMMA: f64 = 10.0;
/// A property that is matched worse than this gets a warning.
const MATCHED: f64 = 0.01;

/// The [`CONSTANTS`] that give the [`PROPERTIES`] at `p` and `t`. The expansion gives way first, and then the sound speed.
fn fit([rho, sound, cp, expansion]: [f64; 4], [p, t]: [f64; 2], keeps_buoyancy: bool) -> [f64; 4] {
    let gamma = |free: f64| 1.0 + t * (free / t * sound).powi(2) / cp;
    let p_inf = |free: f64| rho * sound * sound * free / gamma(free) - p;
    let (exact, cv) = (expansion * t, cp - p / (rho * t));
    let ideal = [cp / cv, cv, 0.0, 0.0];
    if (exact - 1.0).abs().max((p_inf(exact) / p).abs()) < NEARLY_IDEAL {
        return ideal;
    }
    let is_exact = keeps_buoyancy && exact > 0.0 && exact <= 1.0 || gamma(exact) > MOST_GAMMA;
    let mut free = if is_exact { exact } else { exact.clamp(LEAST_FREE, 1.0) };
    if p_inf(free) < 0.0 {
        // The lesser root of p∞ = 0.
        let half = 0.5 * rho * t * cp / p;
        free = (t * cp / (sound * sound)) / (half + (half * half - t * cp / (sound * sound)).sqrt());
        if free > 1.0 || free.is_nan() {
            return ideal;
        }
    }
    [gamma(free), cp / gamma(free), p_inf(free).max(0.0), (1.0 - free) / rho]
}

/// The [`PROPERTIES`] that some [`CONSTANTS`] give at `p` and `t`.
fn properties_of([gamma, cv, p_inf, covolume]: [f64; 4], [p, t]: [f64; 2]) -> [f64; 4] {
    let free_volume = (gamma - 1.0) * cv * t / (p + p_inf);
    let volume = free_volume + covolume;
    [volume.recip(), volume * (gamma * (p + p_inf) / free_volume).sqrt(), gamma * cv, free_volume / (volume * t)]
}

/// What a phase's name and properties stand for.
#[derive(Default)]
pub(super) struct Material {
    /// By their keys within its table.
    values: Vec<(&'static str, f64)>,
    /// A warning for each property that is not matched.
    misfits: Vec<String>,
}

impl Config {
    pub(super) fn material(&self, phase: &str) -> Result<Material, Error> {
        if self.has_table(usize::from(phase == PHASES[1])) {
            return Ok(Material::default());
        }
        let given = |key: &str| self.real(&format!("{phase}.{key}")).ok();
        let first_of = |keys: &[&'static str]| keys.iter().copied().find(|key| given(key).is_some());
        let name = self.choice(&format!("{phase}.fluid")).ok();
        let row = NAMES.iter().position(|&known| Some(known) == name).map(|n| TABLE[n]);
        // Beside constants, a working point only says where they hold.
        let point = first_of(&WORKING_POINT).filter(|_| first_of(&CONSTANTS).is_none());
        let property = first_of(&PROPERTIES).or(point);
        if let (Some(property), Some(constant)) = (property, first_of(&CONSTANTS)) {
            return Err(Error::argument(format!(
                "{phase}.{constant} follows from {phase}.{property} and the other properties, so it cannot be set too"
            )));
        }
        if row.is_none() && property.is_none() {
            return Ok(Material::default());
        }
        let mut properties = [0.0; 4];
        for (n, key) in PROPERTIES.into_iter().enumerate() {
            let listed = row.filter(|_| point.is_none()).map(|row| row[n]);
            properties[n] = given(key).or(listed).ok_or_else(|| {
                Error::argument(format!(
                    "{phase}.{key} is missing. A fluid needs all of {}; a name gives them at 1 bar and 300 K only",
                    PROPERTIES.join(", ")
                ))
            })?;
        }
        let point = [0, 1].map(|n| given(WORKING_POINT[n]).filter(|_| point.is_some()).unwrap_or(STANDARD[n]));
        let has_weight = matches!(self.get("physics.gravity"), Some(Value::Reals(g)) if g.iter().any(|&g| g != 0.0));
        let keeps_buoyancy = has_weight && !self.real("scheme.acoustic_cfl").is_ok_and(f64::is_finite);
        let constants @ [gamma, cv, p_inf, covolume] = fit(properties, point, keeps_buoyancy);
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
        let point_keys = WORKING_POINT.into_iter().zip(point).filter(|_| row.is_none());
        let pairs = PROPERTIES.into_iter().zip(properties).zip(properties_of(constants, point));
        let misfits = pairs.filter(|((_, given), got)| (got - given).abs() > MATCHED * given.abs()).map(|((key, given), got)| {
            format!("no fluid of this model suits all four properties of {phase}, so its {key} is {got:.4e} and not {given:.4e}")
        });
        let values = CONSTANTS.into_iter().zip(constants).chain(transport).chain(point_keys).collect();
        Ok(Material { values, misfits: misfits.collect() })
    }

    /// Warnings for the given properties that the constants will not match.
    pub(crate) fn misfits(&self) -> Vec<String> {
        PHASES.into_iter().flat_map(|phase| self.material(phase).unwrap_or_default().misfits).collect()
    }

    /// The p and T that a phase has been fitted at, if it has.
    pub(crate) fn working_point(&self, phase: usize) -> Option<[f64; 2]> {
        let [name, p, t] = ["fluid", WORKING_POINT[0], WORKING_POINT[1]].map(|key| format!("{}.{key}", PHASES[phase]));
        let is_fitted = [&name, &p, &t].iter().any(|key| self.get(key).is_some());
        (is_fitted && !self.has_table(phase))
            .then(|| [self.real(&p).unwrap_or(STANDARD[0]), self.real(&t).unwrap_or(STANDARD[1])])
    }

    /// Puts constants in the place of a phase's properties. Returns the phases that have none, for `resolve` to refuse.
    pub(super) fn write_out_materials(&mut self) -> Vec<&'static str> {
        let mut faulty = Vec::new();
        for phase in PHASES {
            let Ok(Material { values, .. }) = self.material(phase) else {
                faulty.push(phase);
                continue;
            };
            let is_property = |key: &str| PROPERTIES.iter().any(|name| key == format!("{phase}.{name}"));
            self.values.retain(|key, _| !is_property(key));
            for (name, value) in values {
                let key = super::Key::find(&format!("{phase}.{name}")).expect("every phase has these keys");
                self.values.entry(key.name).or_insert(Value::Real(value));
            }
        }
        faulty
    }
}
