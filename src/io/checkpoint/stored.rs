//! The types of the format, as docs/checkpoints.md describes their bytes.
//!
//! They are frozen. A new version adds types, and says what an older file stands for.

use super::envelope::MAX_DESCRIPTION_BYTES;
use bincode::config::{Config, standard};
use serde::{Deserialize, Serialize};

pub fn encoding() -> impl Config {
    standard().with_little_endian().with_fixed_int_encoding().with_limit::<MAX_DESCRIPTION_BYTES>()
}

/// For the bodies, which may be larger. They hold no `String`, so nothing is allocated ahead of its bytes.
pub fn unlimited_encoding() -> impl Config {
    standard().with_little_endian().with_fixed_int_encoding()
}

#[derive(Serialize, Deserialize)]
pub struct Description {
    pub settings: Vec<(String, Setting)>,
    pub time: f64,
    /// Absent if no state was set.
    pub progress: Option<Progress>,
    pub arrays: Vec<Array>,
}

#[derive(Serialize, Deserialize)]
pub enum Setting {
    Integer(i64),
    Real(f64),
    Text(String),
    Integers(Vec<i64>),
    Reals(Vec<f64>),
}

#[derive(Serialize, Deserialize)]
pub struct Progress {
    pub has_stepped: bool,
    pub step_cap: f64,
    pub counters: Vec<(String, u64)>,
}

#[derive(Serialize, Deserialize, PartialEq)]
pub struct Array {
    pub name: String,
    pub extent: [u64; 3],
}

/// Follows the description from version 2 on. Version 1 stands for the default.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Coupling {
    /// The sides whose data the host has changed.
    pub sides: Vec<String>,
    pub sources: Vec<String>,
    pub has_mask: bool,
    /// Present with a ledger: the energy and momentum that gravity added in the latest call.
    pub gravity: Option<[f64; 4]>,
    pub host_bytes: u64,
    /// The first cell and the cells of the box that the arrays cover, unless that is the whole grid.
    pub part: Option<[[u64; 3]; 2]>,
}

/// Follows the coupling from version 3 on, which also has more arrays on the sides.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Recent {
    pub cavitating_steps: u64,
    /// The levels of the stored P and M.
    pub levels: Option<[f64; 2]>,
}

/// Ends the description of a solver that has a duct. Before bodies it is empty.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Duct {
    pub properties: Vec<String>,
    /// The energy and momentum that its walls added in the latest call.
    pub added: [f64; 4],
    /// Whether that call changed its sections.
    pub has_moved: bool,
}

/// Ends the description of a solver that has bodies.
#[derive(Serialize, Deserialize)]
pub struct Bodies {
    pub are_cuts_current: bool,
    pub have_jumped: bool,
    pub loads: Vec<f64>,
    pub list: Vec<Body>,
}

#[derive(Serialize, Deserialize)]
pub struct Body {
    pub name: Vec<u8>,
    pub lists: Vec<(Vec<u8>, Vec<f64>)>,
}
