//! The table of keys, with their types, ranges and defaults.

use super::Value;
use crate::Error;
use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

#[derive(Clone, Copy)]
pub struct Key {
    pub name: &'static str,
    kind: Kind,
}

#[derive(Clone, Copy)]
enum Kind {
    /// The range, both ends included, and the default.
    Integer(i64, i64, i64),
    Real(Range, Option<f64>),
    /// The first is the default.
    Choice(&'static [&'static str]),
    /// A choice without a default.
    Name(&'static [&'static str]),
    /// On or off, without a default. It is kept as the text `true` or `false`.
    Flag,
    Path,
    /// 1, 2 or both.
    Phases,
    /// Cells per axis.
    Counts,
    /// A finite number per axis.
    Coordinates,
    /// The faces along one axis.
    Edges,
}

#[derive(Clone, Copy)]
struct Range {
    allows: fn(f64) -> bool,
    words: &'static str,
}

const FINITE: Range = Range { allows: f64::is_finite, words: "a finite number" };
const POSITIVE: Range = Range { allows: |x| x > 0.0 && x.is_finite(), words: "a positive, finite number" };
const NOT_NEGATIVE: Range = Range { allows: |x| x >= 0.0 && x.is_finite(), words: "a finite number, 0 or more" };
const ABOVE_ONE: Range = Range { allows: |x| x > 1.0 && x.is_finite(), words: "a finite number above 1" };
const TIME: Range = Range { allows: |x| x >= 0.0, words: "0, a positive number or inf" };
const LIMIT: Range = Range { allows: |x| x > 0.0, words: "a positive number or inf" };
const FRACTION: Range = Range { allows: |x| x > 0.0 && x <= 1.0, words: "a number above 0 and at most 1" };
const SHARE: Range = Range { allows: |x| (0.0..=1.0).contains(&x), words: "a number from 0 to 1" };
const ANGLE: Range = Range { allows: |x| (0.0..=180.0).contains(&x), words: "an angle from 0 to 180 degrees" };
const SLOPE: Range =
    Range { allows: |x| (0.0..90.0).contains(&x), words: "an angle of 0 or more, and below 90 degrees" };
const SEED: Range =
    Range { allows: |x| (0.0..1e15).contains(&x) && x.fract() == 0.0, words: "a whole number from 0, below 1e15" };
const TRACE: Range = Range { allows: |x| (1e-12..=1e-2).contains(&x), words: "a number from 1e-12 to 1e-2" };

const BOUNDARIES: Kind =
    Kind::Choice(&["periodic", "wall", "open", "inflow", "outlet", "no_slip", "degassing", "waves"]);

const fn key(name: &'static str, kind: Kind) -> Key {
    Key { name, kind }
}

macro_rules! side_keys {
    ($($side:literal),*) => {
        &[$(
            key(concat!("boundary.", $side), BOUNDARIES),
            key(concat!("boundary.", $side, ".v"), Kind::Coordinates),
            key(concat!("boundary.", $side, ".v1"), Kind::Coordinates),
            key(concat!("boundary.", $side, ".v2"), Kind::Coordinates),
            key(concat!("boundary.", $side, ".averaging_time"), Kind::Real(NOT_NEGATIVE, None)),
            key(concat!("boundary.", $side, ".alpha1"), Kind::Real(SHARE, None)),
            key(concat!("boundary.", $side, ".T"), Kind::Real(POSITIVE, None)),
            key(concat!("boundary.", $side, ".T1"), Kind::Real(POSITIVE, None)),
            key(concat!("boundary.", $side, ".T2"), Kind::Real(POSITIVE, None)),
            key(concat!("boundary.", $side, ".mass_flux"), Kind::Real(FINITE, None)),
            key(concat!("boundary.", $side, ".p"), Kind::Real(FINITE, None)),
            key(concat!("boundary.", $side, ".wall_velocity"), Kind::Real(FINITE, None)),
            key(concat!("boundary.", $side, ".wall_v"), Kind::Coordinates),
            key(concat!("boundary.", $side, ".wall_T"), Kind::Real(POSITIVE, None)),
            key(concat!("boundary.", $side, ".wall_heat_flux"), Kind::Real(FINITE, None)),
            key(concat!("boundary.", $side, ".contact_angle"), Kind::Real(ANGLE, None)),
            key(concat!("boundary.", $side, ".roughness"), Kind::Real(NOT_NEGATIVE, None)),
            key(concat!("boundary.", $side, ".level"), Kind::Real(FINITE, None)),
            key(concat!("boundary.", $side, ".height"), Kind::Real(NOT_NEGATIVE, None)),
            key(concat!("boundary.", $side, ".period"), Kind::Real(POSITIVE, None)),
            key(concat!("boundary.", $side, ".current"), Kind::Real(FINITE, None)),
            key(concat!("boundary.", $side, ".spectrum"), Kind::Name(&["none", "jonswap"])),
            key(concat!("boundary.", $side, ".seed"), Kind::Real(SEED, None)),
            key(concat!("boundary.", $side, ".zone"), Kind::Real(NOT_NEGATIVE, None)),
            key(concat!("boundary.", $side, ".depth"), Kind::Real(POSITIVE, None)),
            key(concat!("boundary.", $side, ".ramp"), Kind::Real(NOT_NEGATIVE, None)),
            key(concat!("boundary.", $side, ".k"), Kind::Real(NOT_NEGATIVE, None)),
            key(concat!("boundary.", $side, ".omega"), Kind::Real(POSITIVE, None)),
        )*]
    };
}

macro_rules! phase_keys {
    ($($phase:literal),*) => {
        &[$(
            key(concat!($phase, ".fluid"), Kind::Name(&super::fluids::NAMES)),
            key(concat!($phase, ".gamma"), Kind::Real(ABOVE_ONE, None)),
            key(concat!($phase, ".cv"), Kind::Real(POSITIVE, None)),
            key(concat!($phase, ".p_inf"), Kind::Real(NOT_NEGATIVE, Some(0.0))),
            key(concat!($phase, ".covolume"), Kind::Real(NOT_NEGATIVE, Some(0.0))),
            key(concat!($phase, ".s0"), Kind::Real(FINITE, Some(0.0))),
            key(concat!($phase, ".q"), Kind::Real(FINITE, None)),
            key(concat!($phase, ".entropy_convention"), Kind::Name(&["paper", "literature"])),
            key(concat!($phase, ".table"), Kind::Path),
            key(concat!($phase, ".viscosity"), Kind::Real(NOT_NEGATIVE, Some(0.0))),
            key(concat!($phase, ".conductivity"), Kind::Real(NOT_NEGATIVE, Some(0.0))),
            key(concat!($phase, ".diameter"), Kind::Real(POSITIVE, None)),
            key(concat!($phase, ".max_packing"), Kind::Real(FRACTION, None)),
            key(concat!($phase, ".friction_angle"), Kind::Real(SLOPE, None)),
            key(concat!($phase, ".dynamic_friction_angle"), Kind::Real(SLOPE, None)),
            key(concat!($phase, ".inertial_number"), Kind::Real(POSITIVE, None)),
            key(concat!($phase, ".density"), Kind::Real(POSITIVE, None)),
            key(concat!($phase, ".sound_speed"), Kind::Real(POSITIVE, None)),
            key(concat!($phase, ".cp"), Kind::Real(POSITIVE, None)),
            key(concat!($phase, ".thermal_expansion"), Kind::Real(FINITE, None)),
            key(concat!($phase, ".working_p"), Kind::Real(POSITIVE, None)),
            key(concat!($phase, ".working_T"), Kind::Real(POSITIVE, None)),
        )*]
    };
}

const PHASE_KEYS: &[Key] = phase_keys!("phase1", "phase2");
const SIDE_KEYS: &[Key] = side_keys!("x_low", "x_high", "y_low", "y_high", "z_low", "z_high");

const OTHER_KEYS: &[Key] = &[
    key("grid.cells", Kind::Counts),
    key("grid.lower", Kind::Coordinates),
    key("grid.upper", Kind::Coordinates),
    key("grid.geometry", Kind::Choice(&["cartesian", "axisymmetric", "spherical"])),
    key("grid.edges_x", Kind::Edges),
    key("grid.edges_y", Kind::Edges),
    key("grid.edges_z", Kind::Edges),
    key("solid.kind", Kind::Choice(&["no_slip", "wall"])),
    key("solid.wall_T", Kind::Real(POSITIVE, None)),
    key("solid.wall_heat_flux", Kind::Real(FINITE, None)),
    key("solid.contact_angle", Kind::Real(ANGLE, None)),
    key("solid.roughness", Kind::Real(NOT_NEGATIVE, None)),
    key("turbulence.model", Kind::Name(&["none", "k-omega-sst", "wale"])),
    key("turbulence.prandtl", Kind::Real(POSITIVE, None)),
    key("turbulence.schmidt", Kind::Real(POSITIVE, None)),
    key("turbulence.intensity", Kind::Real(NOT_NEGATIVE, None)),
    key("turbulence.length", Kind::Real(POSITIVE, None)),
    key("relaxation.tau_pressure", Kind::Real(TIME, Some(0.0))),
    key("relaxation.tau_friction", Kind::Real(TIME, Some(0.0))),
    key("relaxation.friction_law", Kind::Choice(&super::mixing::FRICTION_LAWS)),
    key("relaxation.hindrance", Kind::Real(NOT_NEGATIVE, None)),
    key("relaxation.tau_temperature", Kind::Real(TIME, None)),
    key("relaxation.heat_law", Kind::Name(&["constant", "ranz-marshall", "interface", "host"])),
    key("physics.slip", Kind::Name(&["potential", "momentum"])),
    key("physics.phase_change", Kind::Flag),
    key("physics.virtual_mass", Kind::Real(NOT_NEGATIVE, None)),
    key("physics.interface_tension", Kind::Real(NOT_NEGATIVE, None)),
    key("physics.gravity", Kind::Coordinates),
    key("physics.interfacial_pressure", Kind::Real(NOT_NEGATIVE, Some(0.0))),
    key("physics.surface_tension", Kind::Real(NOT_NEGATIVE, Some(0.0))),
    key("physics.reference_p", Kind::Real(FINITE, None)),
    key("physics.reference_T", Kind::Real(POSITIVE, None)),
    key("scheme.method", Kind::Choice(&["rs-imex", "rs-imex-energy", "explicit"])),
    key("scheme.interface", Kind::Choice(&["diffuse", "sharp"])),
    key("scheme.order", Kind::Integer(1, 2, 2)),
    key("scheme.limiter", Kind::Choice(&["mc", "minmod", "none"])),
    key("scheme.cfl", Kind::Real(FRACTION, Some(0.25))),
    key("scheme.acoustic_cfl", Kind::Real(LIMIT, Some(f64::INFINITY))),
    key("scheme.max_dt", Kind::Real(LIMIT, Some(f64::INFINITY))),
    key("scheme.max_inner_steps", Kind::Integer(1, 1 << 40, 1_000_000)),
    key("scheme.linear_tolerance", Kind::Real(FRACTION, Some(1e-9))),
    key("scheme.low_mach_tolerance", Kind::Real(FRACTION, Some(1e-5))),
    key("scheme.trace", Kind::Real(TRACE, Some(1e-8))),
    key("parallel.threads", Kind::Integer(1, 1024, 1)),
    key("parallel.simd", Kind::Choice(&["auto", "avx2", "baseline"])),
];

/// Far beyond any memory, and small enough that no index computation overflows.
/// Each follows `scalar.` and a name.
const SCALAR_KEYS: [Key; 4] = [
    key("phase", Kind::Phases),
    key("diffusivity", Kind::Real(NOT_NEGATIVE, None)),
    key("decay", Kind::Real(NOT_NEGATIVE, None)),
    key("expansion", Kind::Real(FINITE, None)),
];
const LONGEST_NAME: usize = 32;

/// A copy of `text` that lasts as long as the library is loaded, and that a NUL follows. Equal texts share one.
pub fn lasting(text: &str) -> &'static str {
    static KEPT: Mutex<BTreeSet<&str>> = Mutex::new(BTreeSet::new());
    let mut kept = KEPT.lock().unwrap_or_else(PoisonError::into_inner);
    let copy = kept.get(text).copied().unwrap_or_else(|| &format!("{text}\0").leak()[..text.len()]);
    kept.insert(copy);
    copy
}

fn is_name(text: &str) -> bool {
    text.len() <= LONGEST_NAME
        && text.starts_with(|first: char| first.is_ascii_alphabetic())
        && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
}

/// The scalar that a key declares.
pub fn scalar_of(key: &str) -> Option<&str> {
    Some(key.strip_prefix("scalar.")?.split_once('.')?.0)
}

/// The name in a key of a side that is not among the fixed ones.
pub fn side_scalar_of(key: &str) -> Option<&str> {
    Some(key.strip_prefix("boundary.")?.split_once('.')?.1).filter(|_| SIDE_KEYS.iter().all(|own| own.name != key))
}

pub fn unknown(name: &str) -> Error {
    Error::unknown("key", name, Key::all().map(|key| key.name))
}

const MAX_CELLS_PER_AXIS: i64 = 1 << 60;
/// Every process holds all edges, and so does the description of a checkpoint.
const MAX_EDGES: usize = (1 << 22) + 1;

impl Key {
    pub fn all() -> impl Iterator<Item = &'static Key> {
        OTHER_KEYS.iter().chain(PHASE_KEYS).chain(SIDE_KEYS)
    }

    pub fn find(name: &str) -> Result<Key, Error> {
        // In a side's table, `kind` holds what is otherwise the side's own value.
        let lower = name.to_ascii_lowercase();
        let wanted =
            lower.strip_suffix(".kind").filter(|side| side.starts_with("boundary.") && side.ends_with(['w', 'h']));
        let found = Self::all().find(|key| key.name.eq_ignore_ascii_case(wanted.unwrap_or(name)));
        if let Some(key) = found {
            return Ok(*key);
        }
        let [table, middle, last] = name.split('.').collect::<Vec<_>>()[..] else { return Err(unknown(name)) };
        let side = format!("{table}.{middle}").to_ascii_lowercase();
        if is_name(last) && SIDE_KEYS.iter().any(|own| own.name == side) {
            return Ok(key(lasting(&format!("{side}.{}", last.to_ascii_lowercase())), Kind::Real(FINITE, None)));
        }
        if !table.eq_ignore_ascii_case("scalar") {
            return Err(unknown(name));
        }
        if !is_name(middle) {
            return Err(Error::argument(format!(
                "the name of a scalar is a letter and then letters, digits or _, {LONGEST_NAME} at most, and not {middle:.80?}"
            )));
        }
        let found = SCALAR_KEYS.iter().find(|own| own.name.eq_ignore_ascii_case(last));
        let found = found.ok_or_else(|| {
            Error::unknown(&format!("key of scalar.{middle}"), last, SCALAR_KEYS.iter().map(|own| own.name))
        })?;
        Ok(key(lasting(&format!("scalar.{middle}.{}", found.name)), found.kind))
    }

    /// Whether TOML's `true` and `false` are among its values.
    pub fn is_flag(&self) -> bool {
        matches!(self.kind, Kind::Flag)
    }

    pub fn default(&self) -> Option<Value> {
        match self.kind {
            Kind::Integer(_, _, default) => Some(Value::Integer(default)),
            Kind::Real(_, default) => default.map(Value::Real),
            Kind::Choice(choices) => Some(choices[0].into()),
            Kind::Phases | Kind::Name(_) | Kind::Flag | Kind::Path | Kind::Counts | Kind::Coordinates | Kind::Edges => {
                None
            }
        }
    }

    /// Refuses a host's wild `count` before a list is read by it.
    #[cfg(not(test))]
    pub fn check_count(&self, count: i64) -> Result<i64, Error> {
        match self.kind {
            Kind::Edges if (2..=MAX_EDGES as i64).contains(&count) => Ok(count),
            Kind::Edges => Err(self.refuse(&format!("a list of {count}"))),
            _ if (1..=3).contains(&count) => Ok(count),
            _ => Err(Error::argument(format!("count must be 1, 2 or 3, but is {count}"))),
        }
    }

    /// `value` in the key's own type and spelling, if it is allowed.
    pub fn check(&self, value: Value) -> Result<Value, Error> {
        let per_axis = |length: usize| (1..=3).contains(&length);
        let checked = match (&self.kind, &value) {
            (Kind::Real(..), &Value::Integer(n)) => return self.check(Value::Real(n as f64)),
            (Kind::Coordinates | Kind::Edges, Value::Integers(list)) => {
                return self.check(Value::Reals(list.iter().map(|&n| n as f64).collect()));
            }
            (Kind::Choice(choices) | Kind::Name(choices), Value::Text(text)) => {
                choices.iter().find(|choice| choice.eq_ignore_ascii_case(text)).map(|&choice| choice.into())
            }
            (Kind::Flag, &Value::Integer(n @ (0 | 1))) => Some((n == 1).into()),
            (Kind::Flag, Value::Text(text)) => text.to_ascii_lowercase().parse::<bool>().ok().map(Value::from),
            (Kind::Phases, Value::Integer(1 | 2)) => Some(value.clone()),
            (Kind::Phases, Value::Text(text)) if text.eq_ignore_ascii_case("both") => Some("both".into()),
            (Kind::Path, Value::Text(text)) if !text.is_empty() => Some(value.clone()),
            (Kind::Integer(least, most, _), Value::Integer(n)) if (least..=most).contains(&n) => Some(value.clone()),
            (Kind::Real(range, _), &Value::Real(x)) if (range.allows)(x) => Some(value.clone()),
            (Kind::Counts, Value::Integers(list)) => (per_axis(list.len())
                && list.iter().all(|n| (1..=MAX_CELLS_PER_AXIS).contains(n)))
            .then(|| value.clone()),
            (Kind::Coordinates, Value::Reals(list)) => {
                (per_axis(list.len()) && list.iter().all(|x| x.is_finite())).then(|| value.clone())
            }
            (Kind::Edges, Value::Reals(list)) if (2..=MAX_EDGES).contains(&list.len()) => {
                let is_a_cell = |ends: &[f64]| (1e-100..=1e100).contains(&(ends[1] - ends[0]));
                let Some(n) = list.windows(2).position(|ends| !is_a_cell(ends)) else { return Ok(value) };
                return Err(Error::argument(format!(
                    "{} must rise, by 1e-100 to 1e100 per cell, but edge {n} is {:?} and the next is {:?}",
                    self.name,
                    list[n],
                    list[n + 1]
                )));
            }
            _ => None,
        };
        checked.ok_or_else(|| self.refuse(&value.to_string()))
    }

    pub fn refuse(&self, given: &str) -> Error {
        // A misspelt key of a side is taken for a scalar at first.
        if side_scalar_of(self.name).is_some() && !matches!(given, "NaN" | "inf" | "-inf") {
            return unknown(self.name);
        }
        let wanted = match &self.kind {
            Kind::Integer(least, most, _) => format!("an integer from {least} to {most}"),
            Kind::Real(range, _) => range.words.into(),
            Kind::Choice(choices) | Kind::Name(choices) => format!("one of {choices:?}"),
            Kind::Flag => "true or false".into(),
            Kind::Path => "the name of a file".into(),
            Kind::Phases => "1, 2 or \"both\"".into(),
            Kind::Counts => "a list of 1 to 3 positive integers, each at most 2^60".into(),
            Kind::Coordinates => "a list of 1 to 3 finite numbers".into(),
            Kind::Edges => format!("a list of 2 to {MAX_EDGES} rising numbers"),
        };
        Error::argument(format!("{} must be {wanted}, not {given:.200}", self.name))
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_manual_lists_every_key() {
        let manual = include_str!("../../docs/configuration.md");
        let is_repeated =
            |name: &str| name.starts_with("phase2") || (name.matches('.').count() == 2 && !name.contains("x_low"));
        for key in super::Key::all().filter(|key| !is_repeated(key.name)) {
            assert!(manual.contains(&format!("`{}`", key.name)), "{}", key.name);
        }
    }
}
