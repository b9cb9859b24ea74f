//! The kinds of the sides, and their constant values.

use super::Config;
use crate::Error;
use crate::grid::{AXIS_NAMES, Boundary, Grid, Side};
use crate::model::Model;
use crate::setup::{Kind, Method, Preset, value};

/// The keys of a side's table that each kind reads.
fn keys_of(kind: &str) -> &'static [&'static str] {
    match kind {
        "inflow" => &["v", "v1", "v2", "alpha1", "T", "p", "averaging_time"],
        "outlet" => &["p", "alpha1", "T", "averaging_time"],
        "wall" => &["wall_velocity"],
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
            let mut given = self.values.keys().filter_map(|name| name.strip_prefix(&key)?.strip_prefix('.'));
            if let Some(unused) = given.find(|name| !keys_of(kind).contains(name)) {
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
                "wall" => Boundary::Wall,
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

    pub(super) fn presets(&self, grid: &Grid, model: &Model, method: Method) -> Result<[[Preset; 2]; 3], Error> {
        let mut presets = [[Preset { kind: Kind::Wall, values: value::UNSET, averaging_time: 0.0 }; 2]; 3];
        for side in grid.bounded_sides() {
            let (key, Preset { kind, values, averaging_time }) = (key_of(side), &mut presets[side.axis][side.end]);
            *kind = match self.choice(&key)? {
                "wall" => Kind::Wall,
                "open" => Kind::Open,
                "inflow" => Kind::Inflow,
                _ => Kind::Outlet,
            };
            for (value, name) in values.iter_mut().zip(&value::NAMES[..value::V]) {
                *value = self.real(&format!("{key}.{name}")).unwrap_or(*value);
            }
            for (n, name) in ["v", "v1", "v2"].into_iter().enumerate() {
                let Some(vector) = self.coordinates(&format!("{key}.{name}"), grid.shape.dims)? else { continue };
                if let Some(demand) = value::demand(model, value::V + n, 0.0) {
                    return Err(Error::argument(format!("{key}.{name} must be {demand}")));
                }
                (0..3).for_each(|axis| values[value::v(axis) + n] = vector[axis]);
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
}
