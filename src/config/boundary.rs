//! The kinds of the sides, and their constant values.

use super::Config;
use super::keys::side_scalar_of;
use crate::Error;
use crate::grid::{AXIS_NAMES, Boundary, Grid, Side};
use crate::model::Model;
use crate::setup::{Kind, Method, Preset, Scalar, Solid, value};

/// The keys of a side's table that each kind reads.
fn keys_of(kind: &str) -> &'static [&'static str] {
    match kind {
        "inflow" => &["v", "v1", "v2", "alpha1", "T", "T1", "T2", "p", "mass_flux", "averaging_time", "k", "omega"],
        "outlet" => &["p", "alpha1", "T", "T1", "T2", "averaging_time", "level", "k", "omega"],
        "waves" => &[
            "level", "height", "period", "current", "spectrum", "seed", "zone", "depth", "ramp", "p", "T", "k", "omega",
        ],
        "wall" | "no_slip" => &["wall_velocity", "wall_v", "wall_T", "wall_heat_flux", "contact_angle", "roughness"],
        _ => &[],
    }
}

fn key_of(side: Side) -> String {
    format!("boundary.{}", side.name())
}

impl Config {
    pub(super) fn edges(&self, dims: usize) -> Result<[[Boundary; 2]; 3], Error> {
        let mut edges = [[Boundary::Periodic; 2]; 3];
        for side @ Side { axis, end } in Side::all(3) {
            let (key, name) = (key_of(side), AXIS_NAMES[axis]);
            let kind = self.choice(&key)?;
            let is_read = |name: &str| {
                keys_of(kind).contains(if side_scalar_of(&format!("{key}.{name}")).is_some() { &"k" } else { &name })
            };
            let mut given = self.values.keys().filter_map(|name| name.strip_prefix(&key)?.strip_prefix('.'));
            if let Some(unused) = given.find(|name| !is_read(name)) {
                let takes = if keys_of(kind).is_empty() { "no values".into() } else { keys_of(kind).join(", ") };
                return Err(Error::argument(format!(
                    "{key}.{unused} is set, but the side's kind is {kind:?}, which takes {takes}"
                )));
            }
            edges[axis][end] = match kind {
                "periodic" => Boundary::Periodic,
                _ if axis >= dims => {
                    return Err(Error::argument(format!("{key} is set, but the grid has no {name} axis")));
                }
                "wall" | "no_slip" => Boundary::Wall,
                _ => Boundary::Open,
            };
            if end == 1 && (edges[axis][0] == Boundary::Periodic) != (edges[axis][1] == Boundary::Periodic) {
                return Err(Error::argument(format!(
                    "boundary.{name}_low and {key} must both be periodic, which is the default, or neither"
                )));
            }
        }
        Ok(edges)
    }

    pub(super) fn presets(
        &self,
        grid: &Grid,
        (model, known): (&Model, &[Scalar]),
        method: Method,
    ) -> Result<[[Preset; 2]; 3], Error> {
        let mut presets = [[Preset {
            kind: Kind::Wall,
            values: value::UNSET,
            averaging_time: 0.0,
            scalars: [f64::NAN; _],
            roughness: 0.0,
        }; 2]; 3];
        for side in grid.bounded_sides() {
            let (key, Preset { kind, values, averaging_time, scalars, roughness }) =
                (key_of(side), &mut presets[side.axis][side.end]);
            *kind = match self.choice(&key)? {
                "wall" => Kind::Wall,
                "no_slip" => Kind::NoSlip,
                "open" => Kind::Open,
                "inflow" => Kind::Inflow,
                "degassing" if model.drifts() => Kind::Degassing,
                "degassing" => return Err(Error::argument(format!("{key} \"degassing\" {}", Kind::DEGASSING_NEEDS))),
                _ => Kind::Outlet,
            };
            for (value, name) in values.iter_mut().zip(&value::NAMES[..value::V]) {
                *value = self.real(&format!("{key}.{name}")).unwrap_or(*value);
            }
            for n in [value::ALPHA, value::PHASE_T, value::PHASE_T + 1].into_iter().filter(|&n| !values[n].is_nan()) {
                if let Some(demand) = value::demand(model, n, values[n]) {
                    return Err(Error::argument(format!("{key}.{} must be {demand}", value::NAMES[n])));
                }
            }
            for (n, name) in value::VELOCITIES.into_iter().enumerate() {
                let Some(vector) = self.coordinates(&format!("{key}.{name}"), grid.shape.dims)? else { continue };
                if let Some(demand) = value::demand(model, value::V + n, 0.0) {
                    return Err(Error::argument(format!("{key}.{name} must be {demand}")));
                }
                (0..3).for_each(|axis| values[value::stored(value::v(axis) + n, side.axis)] = vector[axis]);
            }
            let has_speed = |n: usize| values[value::v(side.axis) + n].abs() > 0.0;
            if let Some(n) = (0..3).find(|&n| has_speed(n) && !values[value::MASS_FLUX].is_nan()) {
                return Err(Error::argument(format!(
                    "{key}.mass_flux and {key}.{} both set the flow through the side, but it takes one",
                    value::VELOCITIES[n]
                )));
            }
            self.check_wall(&key, model)?;
            *roughness = self.real(&format!("{key}.roughness")).unwrap_or(0.0);
            for (value, scalar) in scalars.iter_mut().zip(known) {
                *value = self.real(&format!("{key}.{}", scalar.name.to_ascii_lowercase())).unwrap_or(f64::NAN);
            }
            let is_stray =
                |name: &&str| self.real(&format!("{key}.{name}")).is_ok() && known.iter().all(|own| own.name != *name);
            if let Some(name) = ["k", "omega"].into_iter().find(is_stray) {
                return Err(Error::argument(format!("{key}.{name} needs turbulence.model \"k-omega-sst\"")));
            }
            *averaging_time = self.real(&format!("{key}.averaging_time")).unwrap_or(0.0);
            if values[value::P] <= model.least_pressure() {
                return Err(Error::argument(format!(
                    "{key}.p must exceed -p_inf of both phases, but is {:?}",
                    values[value::P]
                )));
            }
            if method != Method::RsImex && (!kind.needs().is_empty() || values[value::WALL_VELOCITY] != 0.0) {
                return Err(Error::argument(format!("{key} carries values, which needs scheme.method \"rs-imex\"")));
            }
        }
        Ok(presets)
    }

    pub(super) fn solid(&self, model: &Model) -> Result<Solid, Error> {
        self.check_wall("solid", model)?;
        Ok(Solid {
            sticks: self.choice("solid.kind")? == "no_slip",
            t: self.real("solid.wall_T").ok(),
            roughness: self.real("solid.roughness").unwrap_or(0.0),
            heat_flux: self.real("solid.wall_heat_flux").unwrap_or(0.0),
            contact_angle: self.real("solid.contact_angle").unwrap_or(value::UNSET[value::CONTACT_ANGLE]),
        })
    }

    /// Whether the keys in a wall's `table` fit together.
    fn check_wall(&self, table: &str, model: &Model) -> Result<(), Error> {
        let is_set = |name: &str| self.values.contains_key(format!("{table}.{name}").as_str());
        if let Some([one, other]) = [["wall_T", "wall_heat_flux"], ["wall_v", "wall_velocity"]]
            .into_iter()
            .find(|pair| pair.iter().all(|name| is_set(name)))
        {
            return Err(Error::argument(format!(
                "{table}.{one} and {table}.{other} are both set, but a wall takes one"
            )));
        }
        let mut thermal = [value::WALL_T, value::WALL_HEAT_FLUX].into_iter().filter(|&n| is_set(value::NAMES[n]));
        match thermal.find_map(|n| Some((value::NAMES[n], value::demand(model, n, 1.0)?))) {
            Some((name, demand)) => Err(Error::argument(format!("{table}.{name} must be {demand}"))),
            None => Ok(()),
        }
    }
}
