//! The named scalars, and the model of turbulence.

use super::{Config, Value, keys};
use crate::Error;
use crate::grid::Grid;
use crate::model::Model;
use crate::setup::{EddyModel, MAX_NAMED, Method, Phases, Scalar, Turbulence};

const MODEL: &str = "turbulence.model";
/// The length of the eddies that enter, over the narrowest width of the grid.
const USUAL_LENGTH: f64 = 0.07;

impl Config {
    /// The names of the scalars that its keys declare, in alphabetical order.
    pub(super) fn scalar_names(&self) -> Vec<&'static str> {
        let mut names: Vec<_> = self.values.keys().filter_map(|key| keys::scalar_of(key)).collect();
        names.dedup();
        names
    }

    pub(super) fn turbulence(&self, grid: &Grid, model: &Model) -> Result<Option<Turbulence>, Error> {
        let own = match self.choice(MODEL) {
            Ok("k-omega-sst") => EddyModel::KOmegaSst,
            Ok("wale") => EddyModel::Wale,
            _ => {
                let unread = self
                    .values
                    .keys()
                    .find(|key| key.ends_with(".roughness") && self.real(key).is_ok_and(|own| own > 0.0));
                return unread.map_or(Ok(None), |key| Err(Error::argument(format!("{key} needs a {MODEL}"))));
            }
        };
        if let Some(phase) = model
            .phases
            .iter()
            .position(|phase| phase.viscosity() == 0.0)
            .filter(|_| model.phases.iter().all(|own| own.viscosity() == 0.0))
        {
            return Err(Error::argument(format!(
                "{MODEL} needs a viscosity; set phase{}.viscosity and phase2.viscosity",
                phase + 1
            )));
        }
        if model.mixing.packing.is_some_and(|packing| packing.has_friction()) {
            return Err(Error::argument(format!(
                "{MODEL} needs friction_angle to be left out: the law of the wall does not hold for grains"
            )));
        }
        let widths = |is_bounded: bool| {
            let axes = (0..grid.shape.dims).filter(move |&axis| !(is_bounded && grid.is_periodic(axis)));
            axes.map(|axis| grid.axes[axis].ends[1] - grid.axes[axis].ends[0]).reduce(f64::min)
        };
        let real = |name: &str, default: f64| self.real(&format!("turbulence.{name}")).unwrap_or(default);
        Ok(Some(Turbulence {
            model: own,
            prandtl: real("prandtl", 0.9),
            schmidt: real("schmidt", 0.7),
            intensity: real("intensity", 0.05),
            length: real("length", USUAL_LENGTH * widths(true).or(widths(false)).unwrap_or(1.0)),
        }))
    }

    /// With k and ω in front, if the model has them.
    pub(super) fn scalars(&self, turbulence: Option<Turbulence>, method: Method) -> Result<Vec<Scalar>, Error> {
        let names = self.scalar_names();
        if names.len() > MAX_NAMED {
            return Err(Error::argument(format!(
                "there are {} scalars, but a solver takes at most {MAX_NAMED}",
                names.len()
            )));
        }
        if let Some(name) = names.first().filter(|_| method != Method::RsImex) {
            return Err(Error::argument(format!("scalar.{name} needs scheme.method \"rs-imex\"")));
        }
        let plain = |name| Scalar {
            name: keys::lasting(name),
            phases: Phases::Both,
            diffusivity: 0.0,
            decay: 0.0,
            expansion: 0.0,
        };
        let named = names.into_iter().map(|name| {
            let [diffusivity, decay, expansion] = ["diffusivity", "decay", "expansion"]
                .map(|key| self.real(&format!("scalar.{name}.{key}")).unwrap_or(0.0));
            let phases = match self.get(&format!("scalar.{name}.phase")) {
                Some(Value::Integer(1)) => Phases::First,
                Some(Value::Integer(_)) => Phases::Second,
                _ => Phases::Both,
            };
            Scalar { phases, diffusivity, decay, expansion, ..plain(name) }
        });
        let has_k_omega = turbulence.is_some_and(|own| own.model == EddyModel::KOmegaSst);
        Ok(["k", "omega"].into_iter().filter(|_| has_k_omega).map(plain).chain(named).collect())
    }

    /// Refuses a key of a side that is neither one of its own nor a scalar.
    pub(super) fn check_side_keys(&self) -> Result<(), Error> {
        let names = self.scalar_names();
        let is_stray = |key: &&&str| {
            keys::side_scalar_of(key).is_some_and(|own| !names.iter().any(|name| name.eq_ignore_ascii_case(own)))
        };
        self.values.keys().find(is_stray).map_or(Ok(()), |key| Err(keys::unknown(key)))
    }
}
