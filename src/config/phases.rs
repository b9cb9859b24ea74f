//! The law of each phase: constants or a table, and whether one phase is the vapour of the other.

use super::{Config, iapws, tables};
use crate::Error;
use crate::model::real::{Fluid, RealFluids};
use crate::model::{Model, Phase};
use crate::setup::{Method, Settings};
use std::sync::Arc;

const PHASE_CHANGE: &str = "physics.phase_change";
/// The keys of a phase that a table stands for.
#[rustfmt::skip]
const OF_THE_LAW: [&str; 13] = [
    "gamma", "cv", "p_inf", "covolume", "s0", "q", "entropy_convention", "density", "sound_speed", "cp", "thermal_expansion",
    "working_p", "working_T",
];

fn key(phase: usize, name: &str) -> String {
    format!("phase{}.{name}", phase + 1)
}

impl Config {
    fn iapws(&self, phase: usize) -> Option<usize> {
        iapws::NAMES.iter().position(|&name| self.choice(&key(phase, "fluid")).is_ok_and(|own| own == name))
    }

    pub(super) fn has_table(&self, phase: usize) -> bool {
        self.tables[phase].is_some() || self.values.contains_key(tables::KEYS[phase]) || self.iapws(phase).is_some()
    }

    fn changes_phase(&self) -> bool {
        self.choice(PHASE_CHANGE).is_ok_and(|flag| flag == "true")
    }

    /// The first setting that makes the fluids real, if one does.
    pub(super) fn what_is_real(&self) -> Option<String> {
        let of_phase = |phase: usize| match self.iapws(phase) {
            Some(n) => Some(format!("{} {:?}", key(phase, "fluid"), iapws::NAMES[n])),
            None if self.has_table(phase) => Some(key(phase, "table")),
            None => self.real(&key(phase, "q")).is_ok_and(|q| q != 0.0).then(|| key(phase, "q")),
        };
        self.changes_phase().then(|| PHASE_CHANGE.into()).or_else(|| (0..2).find_map(of_phase))
    }

    fn fluid(&self, phase: usize) -> Result<Fluid, Error> {
        let real = |name| self.real(&key(phase, name));
        if !self.has_table(phase) {
            self.material(&format!("phase{}", phase + 1))?;
            let (gamma, cv, mut s0) = (real("gamma")?, real("cv")?, real("s0")?);
            if self.choice(&key(phase, "entropy_convention")).is_ok_and(|convention| convention == "literature") {
                s0 = Phase::s0_from_literature(gamma, cv, s0);
            }
            let constants = Phase::new(gamma, cv, real("p_inf")?, s0).with_covolume(real("covolume")?);
            return Ok(Fluid::of_constants(
                constants.with_diffusion(real("viscosity")?, real("conductivity")?),
                real("q").unwrap_or(0.0),
            ));
        }
        let rivals = OF_THE_LAW.into_iter().chain(self.tables[phase].is_some().then_some("fluid"));
        if let Some(rival) = rivals.map(|name| key(phase, name)).find(|key| self.get(key).is_some()) {
            return Err(Error::argument(format!(
                "{rival} cannot be set, since phase {} comes from a table",
                phase + 1
            )));
        }
        let name = |number| format!("entry {number}");
        let table = match (&self.tables[phase], self.iapws(phase)) {
            (Some(entries), _) => tables::build(entries, name),
            (None, Some(n)) => tables::build(&[iapws::steam, iapws::water][n](), name),
            (None, None) => Err(Error::argument("its entries are missing")),
        };
        let table = table.map_err(|error| error.within(tables::KEYS[phase]))?;
        Ok(Fluid::of_table(table, ["viscosity", "conductivity"].map(|name| real(name).ok())))
    }

    /// See [`Model::phases`] and [`Model::real`].
    pub(super) fn phases(&self) -> Result<([Phase; 2], Option<Arc<RealFluids>>), Error> {
        let fluids = [self.fluid(0)?, self.fluid(1)?];
        let phases = fluids.each_ref().map(|fluid| fluid.constants);
        if self.what_is_real().is_none() {
            return Ok((phases, None));
        }
        // Without any q, whatever curve the constants imply is an accident.
        let constants = || (0..2).filter(|&phase| !self.has_table(phase));
        let is_meant = constants().count() == 0 || constants().any(|phase| self.get(&key(phase, "q")).is_some());
        let real = RealFluids::new(fluids, self.changes_phase(), is_meant).ok_or_else(|| {
            Error::argument(format!(
                "{PHASE_CHANGE} is on, but the phases have no boiling curve. Phase 1 must be the vapour of phase 2: at some p and T \
                 it needs the same Gibbs energy, with more enthalpy and more volume. For constants that takes q and s0. Two tables \
                 must overlap there, and count h and s from the same state"
            ))
        })?;
        Ok((phases, Some(Arc::new(real))))
    }

    /// Refuses what real fluids do not go together with.
    pub(super) fn check_real_fluids(&self, model: &Model, settings: &Settings) -> Result<(), Error> {
        let Some(subject) = self.what_is_real() else { return Ok(()) };
        let needs = [
            (settings.method == Method::RsImex, "scheme.method \"rs-imex\""),
            (model.tau_pressure == 0.0, "relaxation.tau_pressure = 0"),
            (!model.has_potential(), "physics.slip = \"momentum\""),
            (!(model.changes_phase() && model.mixing.packing.is_some()), "max_packing to be left out"),
            (self.get("physics.reference_p").is_none(), "physics.reference_p and physics.reference_T to be left out"),
        ];
        needs
            .iter()
            .find(|(is_met, _)| !is_met)
            .map_or(Ok(()), |(_, what)| Err(Error::argument(format!("{subject} needs {what}"))))
    }
}
