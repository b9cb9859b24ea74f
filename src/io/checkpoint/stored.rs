//! The types of format version 1, as docs/checkpoints.md describes their bytes.
//!
//! They are frozen. A new version gets new types, and a conversion from these.

use super::envelope::MAX_DESCRIPTION_BYTES;
use bincode::config::{Config, standard};
use serde::{Deserialize, Serialize};

pub fn encoding() -> impl Config {
    standard().with_little_endian().with_fixed_int_encoding().with_limit::<MAX_DESCRIPTION_BYTES>()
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
