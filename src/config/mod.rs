//! A solver's configuration: a set of keys, each checked as it is given.

mod boundary;
mod fluids;
mod grid;
mod iapws;
mod keys;
mod mixing;
mod phases;
mod resolve;
mod scalars;
mod seas;
pub mod sheet;
pub(crate) mod tables;
mod text;

use crate::Error;
use keys::Key;
use std::collections::BTreeMap;
use std::path::Path;

/// The text of a file in UTF-8 or UTF-16, without a byte-order mark and with plain line ends.
pub fn decode_text(bytes: &[u8]) -> String {
    text::normalise(&text::decode(bytes))
}

/// The value of a configuration key. Integers are accepted for reals.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// A count, such as `scheme.order`.
    Integer(i64),
    /// A number, such as `scheme.cfl`.
    Real(f64),
    /// A choice, such as `scheme.limiter`.
    Text(String),
    /// One count per axis, such as `grid.cells`.
    Integers(Vec<i64>),
    /// One number per axis or per face, such as `grid.upper`.
    Reals(Vec<f64>),
}

/// Writes the value as TOML.
impl std::fmt::Display for Value {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Integer(n) => write!(f, "{n}"),
            Self::Real(x) => write!(f, "{x:?}"),
            Self::Text(text) => write!(f, "{text:?}"),
            Self::Integers(list) => write!(f, "{list:?}"),
            Self::Reals(list) => write!(f, "{list:?}"),
        }
    }
}

macro_rules! value_from {
    ($($source:ty => $variant:ident),*) => {$(
        impl From<$source> for Value {
            fn from(value: $source) -> Self {
                Self::$variant(value.into())
            }
        }
    )*};
}
value_from!(i64 => Integer, f64 => Real, &str => Text,  &[i64] => Integers, &[f64] => Reals);

impl From<bool> for Value {
    fn from(value: bool) -> Self {
        Self::Text(value.to_string())
    }
}

/// The keys of docs/configuration.md. Whether they fit together is checked by [`crate::Solver::new`].
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Config {
    values: BTreeMap<&'static str, Value>,
    /// The entries of each phase's table, once they are given or read.
    pub(crate) tables: [Option<std::sync::Arc<Vec<crate::model::real::Entry>>>; 2],
}

impl Config {
    /// A configuration with no key set.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads TOML text.
    pub fn parse(toml: &str) -> Result<Self, Error> {
        Self::parse_except(toml, &[]).and_then(|config| config.check_side_keys().map(|()| config))
    }

    /// Reads TOML text that also holds a host's own `tables` or dotted keys, and passes over those.
    pub fn parse_except(toml: &str, tables: &[&str]) -> Result<Self, Error> {
        let mut config = Self::new();
        for (name, value) in text::entries(toml, tables)? {
            let key = Key::find(&name)?;
            let value = value
                .filter(|value| key.is_flag() || ![true, false].map(Value::from).contains(value))
                .ok_or_else(|| key.refuse("a value of another type"))?;
            if config.values.insert(key.name, key.check(value)?).is_some() {
                return Err(Error::argument(format!("{} is given twice", key.name)));
            }
        }
        Ok(config)
    }

    /// Reads a TOML file in UTF-8 or UTF-16. Comments may be in a legacy code page. The files that it names are found
    /// from its folder.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        let text = Self::read_text(&path)?;
        let mut config = Self::parse(&text).map_err(|error| error.within(path.as_ref().display()))?;
        config.find_tables_from(path.as_ref().parent().unwrap_or(Path::new(""))).map(|()| config)
    }

    /// The text of a file as [`Self::load`] decodes it, without a byte-order mark and with plain line ends.
    pub fn read_text(path: impl AsRef<Path>) -> Result<String, Error> {
        let path = path.as_ref();
        text::read(path).map(|bytes| decode_text(&bytes)).map_err(|error| error.within(path.display()))
    }

    #[cfg(not(test))]
    pub(crate) fn parse_bytes(bytes: &[u8]) -> Result<Self, Error> {
        Self::parse(&text::decode(bytes))
    }

    #[cfg(not(test))]
    pub(crate) fn check_count(key: &str, count: i64) -> Result<i64, Error> {
        Key::find(key)?.check_count(count)
    }

    /// Sets a key by its dotted name, such as `"phase1.gamma"`.
    pub fn set(&mut self, key: &str, value: impl Into<Value>) -> Result<&mut Self, Error> {
        let key = Key::find(key)?;
        self.values.insert(key.name, key.check(value.into())?);
        if let Some(phase) = tables::KEYS.iter().position(|&name| name == key.name) {
            self.tables[phase] = None;
        }
        Ok(self)
    }

    /// The same configuration with the defaults written out, so that it means the same in any release.
    pub(crate) fn with_defaults(&self) -> Self {
        let defaults = Key::all().filter_map(|key| Some((key.name, key.default()?)));
        // The paper's scheme was made for minmod, and does not survive its second Riemann problem without.
        let is_the_papers = self.values.get("scheme.method") == Some(&"rs-imex-energy".into());
        let defaults = defaults.chain(is_the_papers.then(|| ("scheme.limiter", "minmod".into())));
        // With slip at equal pressures the model has no solution that a finer grid would approach, unless this is set.
        // 1 would do only for phases that cannot be compressed.
        let is_zero = |key| self.values.get(key).is_none_or(|tau| *tau == Value::Real(0.0));
        let is_ill_posed = is_zero("relaxation.tau_pressure")
            && (!is_zero("relaxation.tau_friction") || !self.friction_law().has_time());
        let is_the_default = self.values.get("scheme.method").is_none_or(|method| *method == "rs-imex".into());
        let defaults = defaults
            .chain((is_ill_posed && is_the_default).then_some(("physics.interfacial_pressure", Value::Real(1.1))));
        // Beyond this, planes that move along a diagonal lose their shape. Slopes lose their order sooner.
        let is_sharp = self.values.get("scheme.interface") == Some(&"sharp".into());
        let defaults = defaults.chain(is_sharp.then_some(("scheme.cfl", Value::Real(0.4))));
        // A tolerance that is given holds at every Mach number.
        let tolerance = self.values.get("scheme.linear_tolerance");
        let defaults = defaults.chain(tolerance.map(|given| ("scheme.low_mach_tolerance", given.clone())));
        let defaults = defaults.chain(self.implied_by_grid());
        let mut given = self.clone();
        let mut bare = given.write_out_materials();
        bare.extend((0..2).filter(|&phase| self.has_table(phase)).map(|phase| ["phase1", "phase2"][phase]));
        // Defaults would hide what is wrong with a phase, and take the place of a table.
        let defaults = defaults.filter(|(key, _)| !bare.iter().any(|phase| key.starts_with(phase)));
        Self { values: defaults.chain(given.values).collect(), tables: given.tables }
    }

    /// The value of a key, if it is set.
    pub fn get(&self, key: &str) -> Option<&Value> {
        self.values.get(Key::find(key).ok()?.name)
    }

    /// The keys that are set, in alphabetical order.
    pub fn entries(&self) -> impl Iterator<Item = (&'static str, &Value)> {
        self.values.iter().map(|(name, value)| (*name, value))
    }
}
