//! The keys of mixtures whose phases have their own momentum or temperature.

use super::Config;
use crate::Error;
use crate::model::{FrictionLaw, HeatLaw, Mixing, Model, Packing};
use crate::setup::{Method, Settings};

pub const FRICTION_LAWS: [&str; 7] =
    ["mixture", "linear", "stokes", "schiller-naumann", "tomiyama", "gidaspow", "host"];
const OWN_MOMENTA: &str = "slip, with physics.slip = \"momentum\"";

impl Config {
    pub(super) fn friction_law(&self) -> FrictionLaw {
        use FrictionLaw::*;
        let number =
            FRICTION_LAWS.iter().position(|&law| self.choice("relaxation.friction_law").is_ok_and(|own| own == law));
        [Mixture, Linear, Stokes, SchillerNaumann, Tomiyama, Gidaspow, Host][number.unwrap_or(0)]
    }

    pub(super) fn mixing(&self) -> Result<Mixing, Error> {
        let or_zero = |key: &str| self.real(key).unwrap_or(0.0);
        let time = or_zero("relaxation.tau_temperature");
        let heat_law = match self.choice("relaxation.heat_law").unwrap_or("constant") {
            "constant" => (time > 0.0).then_some(HeatLaw::Constant(time)),
            law if time > 0.0 => {
                return Err(Error::argument(format!(
                    "relaxation.heat_law {law:?} takes no relaxation.tau_temperature"
                )));
            }
            "ranz-marshall" => Some(HeatLaw::RanzMarshall),
            "interface" => Some(HeatLaw::Interface),
            _ => Some(HeatLaw::Host),
        };
        let packing = match [self.packing(0)?, self.packing(1)?] {
            [Some(_), Some(_)] => {
                return Err(Error::argument(
                    "phase1.max_packing and phase2.max_packing are both below 1, but only one phase can be grains",
                ));
            }
            [one, two] => one.or(two),
        };
        let is_beyond_the_paper =
            heat_law.is_some() || packing.is_some() || !self.friction_law().has_time() || self.what_is_real().is_some();
        Ok(Mixing {
            has_own_momenta: self.choice("physics.slip").map_or(is_beyond_the_paper, |slip| slip == "momentum"),
            diameters: ["phase1.diameter", "phase2.diameter"].map(|key| self.real(key).ok()),
            hindrance: or_zero("relaxation.hindrance"),
            virtual_mass: or_zero("physics.virtual_mass"),
            tension: self.real("physics.interface_tension").or(self.real("physics.surface_tension"))?,
            heat_law,
            packing,
        })
    }

    fn packing(&self, phase: usize) -> Result<Option<Packing>, Error> {
        let key = |name: &str| format!("phase{}.{name}", phase + 1);
        let (limit, at_rest) =
            (self.real(&key("max_packing")).unwrap_or(1.0), self.real(&key("friction_angle")).unwrap_or(0.0));
        let in_flow = self.real(&key("dynamic_friction_angle")).unwrap_or(at_rest);
        let complaint = if in_flow < at_rest {
            format!("{} must be at least {}", key("dynamic_friction_angle"), key("friction_angle"))
        } else if in_flow > 0.0 && limit == 1.0 {
            format!("friction between grains needs {} below 1", key("max_packing"))
        } else if in_flow > at_rest && self.real(&key("diameter")).is_err() {
            format!("{} needs {}", key("dynamic_friction_angle"), key("diameter"))
        } else {
            let friction = [at_rest, in_flow].map(|degrees| degrees.to_radians().tan());
            let inertial_number = self.real(&key("inertial_number")).unwrap_or(0.3);
            return Ok((limit < 1.0).then_some(Packing { phase, limit, friction, inertial_number }));
        };
        Err(Error::argument(complaint))
    }

    /// Refuses a law that lacks what it is made of, and what does not go together.
    pub(super) fn check_mixing(&self, model: &Model, settings: &Settings) -> Result<(), Error> {
        let need = |is_met: bool, subject: &str, what: &str| {
            if is_met { Ok(()) } else { Err(Error::argument(format!("{subject} needs {what}"))) }
        };
        let (law, mixing) = (model.friction_law, &model.mixing);
        let friction = format!("relaxation.friction_law {:?}", self.choice("relaxation.friction_law")?);
        let heat = match self.choice("relaxation.heat_law") {
            Ok(name) if name != "constant" => format!("relaxation.heat_law {name:?}"),
            _ => "relaxation.tau_temperature".into(),
        };
        let is_ranz_marshall = mixing.heat_law == Some(HeatLaw::RanzMarshall);
        for (subject, _) in
            [(&friction, law.needs_diameter()), (&heat, is_ranz_marshall)].into_iter().filter(|own| own.1)
        {
            need(mixing.diameters != [None; 2], subject, "phase1.diameter or phase2.diameter")?;
            for carrier in (0..2).filter(|carrier| mixing.diameters[1 - carrier].is_some()) {
                let (phase, key) = (&model.phases[carrier], |name| {
                    format!("phase{}.{name}, of the fluid around phase {}", carrier + 1, 2 - carrier)
                });
                need(phase.viscosity() > 0.0, subject, &key("viscosity"))?;
                need(phase.conductivity() > 0.0 || subject != &heat, subject, &key("conductivity"))?;
            }
        }
        need(law != FrictionLaw::Tomiyama || mixing.tension > 0.0, &friction, "physics.interface_tension")?;
        need(law.has_time() || model.tau_friction == 0.0, &friction, "relaxation.tau_friction to be left out")?;
        need(law.has_time() || model.drifts(), &friction, "physics.slip = \"momentum\"")?;
        let can_be_hindered = law.needs_diameter() && law != FrictionLaw::Gidaspow;
        need(
            mixing.hindrance == 0.0 || can_be_hindered,
            "relaxation.hindrance",
            "the friction_law \"stokes\", \"schiller-naumann\" or \"tomiyama\"",
        )?;
        need(mixing.virtual_mass == 0.0 || model.drifts(), "physics.virtual_mass", OWN_MOMENTA)?;
        if let Some(packing) = mixing.packing {
            need(model.drifts(), &format!("phase{}.max_packing", packing.phase + 1), OWN_MOMENTA)?;
        }
        if mixing.heat_law == Some(HeatLaw::Interface) {
            need(settings.is_sharp, &heat, "scheme.interface \"sharp\"")?;
            need(
                model.phases.iter().all(|phase| phase.conductivity() > 0.0),
                &heat,
                "phase1.conductivity and phase2.conductivity",
            )?;
        }
        need(!(model.has_two_temperatures() && model.has_potential()), &heat, "physics.slip = \"momentum\"")?;
        let drift = if law.has_time() { "physics.slip \"momentum\"" } else { &friction };
        for (subject, _) in
            [(drift, model.drifts()), (&heat, model.has_two_temperatures())].into_iter().filter(|own| own.1)
        {
            need(settings.method == Method::RsImex, subject, "scheme.method \"rs-imex\"")?;
            need(model.tau_pressure == 0.0, subject, "relaxation.tau_pressure = 0")?;
        }
        Ok(())
    }
}
