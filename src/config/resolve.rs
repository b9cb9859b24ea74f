//! From single keys to a consistent set-up.

use super::{Config, Value};
use crate::Error;
use crate::model::Model;
use crate::setup::{Limiter, Method, Settings, Setup};
use crate::simd::{self, Level};

pub(super) fn missing(key: &str) -> Error {
    Error::argument(format!("{key} is missing from the configuration"))
}

impl Config {
    /// Needs [`Config::with_defaults`].
    pub(crate) fn resolve(&self) -> Result<Setup, Error> {
        self.check_side_keys()?;
        let grid = self.grid()?;
        let settings = Settings {
            method: match self.choice("scheme.method")? {
                "rs-imex" => Method::RsImex,
                "rs-imex-energy" => Method::RsImexEnergy,
                _ => Method::Explicit,
            },
            is_sharp: self.choice("scheme.interface")? == "sharp",
            order: self.integer("scheme.order")? as u8,
            limiter: match self.choice("scheme.limiter")? {
                "minmod" => Limiter::Minmod,
                "mc" => Limiter::MonotonizedCentral,
                _ => Limiter::Unlimited,
            },
            cfl: self.real("scheme.cfl")?,
            acoustic_cfl: self.real("scheme.acoustic_cfl")?,
            max_dt: self.real("scheme.max_dt")?,
            max_inner_steps: self.integer("scheme.max_inner_steps")? as u64,
            linear_tolerance: self.real("scheme.linear_tolerance")?,
            low_mach_tolerance: self.real("scheme.low_mach_tolerance")?,
            trace: self.real("scheme.trace")?,
        };
        let instructions = match self.choice("parallel.simd")? {
            "baseline" => Level::baseline(),
            "avx2" => simd::at_most_avx2(),
            _ => Level::new(),
        };
        if !simd::has_kernels(instructions) {
            return Err(Error::argument(
                "this build has kernels for AVX2 alone, which parallel.simd or the processor rules out",
            ));
        }
        let model = self.model(grid.shape.dims)?;
        self.check_real_fluids(&model, &settings)?;
        self.check_mixing(&model, &settings)?;
        if settings.method == Method::RsImexEnergy {
            let beyond_the_paper = [
                ("phase1.p_inf", self.real("phase1.p_inf")? != 0.0),
                ("phase2.p_inf", self.real("phase2.p_inf")? != 0.0),
                ("physics.gravity", model.gravity != [0.0; 3]),
            ];
            if let Some((key, _)) = beyond_the_paper.into_iter().find(|&(_, is_set)| is_set) {
                return Err(Error::argument(format!(
                    "{key} must be 0: scheme.method \"rs-imex-energy\" is for ideal gases without gravity"
                )));
            }
        }
        let of_phases = ["covolume", "viscosity", "conductivity"].map(|key| [1, 2].map(|n| format!("phase{n}.{key}")));
        let of_both = ["physics.interfacial_pressure", "physics.surface_tension"];
        let mut extensions = of_phases.iter().flatten().map(String::as_str).chain(of_both);
        if settings.method != Method::RsImex
            && let Some(key) = extensions.find(|key| self.real(key).is_ok_and(|value| value > 0.0))
        {
            return Err(Error::argument(format!("{key} needs scheme.method \"rs-imex\", unless it is set to 0")));
        }
        if settings.method != Method::RsImex && !grid.is_even() {
            return Err(Error::argument("grid.geometry and grid.edges_x, _y and _z need scheme.method \"rs-imex\""));
        }
        if model.has_tension() && !settings.is_sharp {
            return Err(Error::argument(
                "physics.surface_tension needs scheme.interface \"sharp\": a diffuse interface has no curvature",
            ));
        }
        if settings.is_sharp && settings.method != Method::RsImex {
            return Err(Error::argument("scheme.interface \"sharp\" needs scheme.method \"rs-imex\""));
        }
        if settings.is_sharp && model.has_slip() {
            return Err(Error::argument(
                "scheme.interface \"sharp\" needs relaxation.tau_friction = 0, and no other friction_law: slip moves the phases through each \
                 other within a cell, which a sharp interface rules out",
            ));
        }
        let turbulence = self.turbulence(&grid, &model)?;
        let scalars = self.scalars(turbulence, settings.method)?;
        let presets = self.presets(&grid, (&model, &scalars), settings.method)?;
        Ok(Setup {
            seas: self.seas(&grid, &model)?,
            grid,
            presets,
            solid: self.solid(&model)?,
            model,
            scalars,
            turbulence,
            settings,
            instructions,
            workers: None,
        })
    }

    pub(crate) fn threads(&self) -> Result<usize, Error> {
        self.integer("parallel.threads").map(|count| count as usize)
    }

    fn model(&self, dims: usize) -> Result<Model, Error> {
        let (phases, real) = self.phases()?;
        let mut model = Model {
            phases,
            real,
            tau_pressure: self.real("relaxation.tau_pressure")?,
            tau_friction: self.real("relaxation.tau_friction")?,
            friction_law: self.friction_law(),
            interfacial_pressure: self.real("physics.interfacial_pressure")?,
            gravity: self.coordinates("physics.gravity", dims)?.unwrap_or_default(),
            surface_tension: self.real("physics.surface_tension")?,
            mixing: self.mixing()?,
        };
        let [p, t] = ["physics.reference_p", "physics.reference_T"].map(|key| self.real(key));
        if p.is_ok() || t.is_ok() {
            let (p, t) = (p?, t?);
            if self.real("phase2.s0").is_ok_and(|s0| s0 != 0.0) {
                return Err(Error::argument(
                    "phase2.s0 follows from physics.reference_p and physics.reference_T, so it cannot be set too",
                ));
            }
            if p <= model.least_pressure() {
                return Err(Error::argument(format!(
                    "physics.reference_p must exceed -p_inf of both phases, but is {p:?}"
                )));
            }
            model.match_entropies(p, t);
        }
        Ok(model)
    }

    fn integer(&self, key: &str) -> Result<i64, Error> {
        if let Some(&Value::Integer(n)) = self.values.get(key) { Ok(n) } else { Err(missing(key)) }
    }

    pub(super) fn real(&self, key: &str) -> Result<f64, Error> {
        if let Some(&Value::Real(x)) = self.values.get(key) { Ok(x) } else { Err(missing(key)) }
    }

    pub(super) fn choice(&self, key: &str) -> Result<&str, Error> {
        if let Some(Value::Text(text)) = self.values.get(key) { Ok(text) } else { Err(missing(key)) }
    }

    pub(super) fn coordinates(&self, key: &str, dims: usize) -> Result<Option<[f64; 3]>, Error> {
        let Some(Value::Reals(list)) = self.values.get(key) else { return Ok(None) };
        if list.len() != dims {
            let hint = if list.len() > dims { "; a decimal comma would do that" } else { "" };
            return Err(Error::argument(format!("{key} has {} entries, but grid.cells has {dims}{hint}", list.len())));
        }
        Ok(Some(std::array::from_fn(|axis| list.get(axis).copied().unwrap_or_default())))
    }
}
