//! The sections of the format, as docs/checkpoints.md describes their bytes.
//!
//! Their types are frozen. New physics adds a section, whose absence stands for what held before it.

use super::envelope::MAX_DESCRIPTION_BYTES;
use super::{malformed, refuse};
use crate::{Error, ErrorKind};
use bincode::config::{Config, standard};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

pub fn limited() -> impl Config {
    standard().with_little_endian().with_fixed_int_encoding().with_limit::<MAX_DESCRIPTION_BYTES>()
}

/// For the bodies and the tables, which may be larger. They hold no `String`, so nothing is allocated ahead of its bytes.
pub fn unlimited() -> impl Config {
    standard().with_little_endian().with_fixed_int_encoding()
}

/// Each field is a section, tagged with its name.
macro_rules! sections {
    ($($(#[$doc:meta])* $tag:ident: $type:ty = $encoding:ident,)*) => {
        #[derive(Default)]
        pub struct Description {
            $($(#[$doc])* pub $tag: Option<$type>,)*
        }

        impl Description {
            pub fn encode(&self) -> Result<Vec<u8>, Error> {
                let mut bytes = Vec::new();
                $(self.$tag.iter().try_for_each(|content| put_section(stringify!($tag), content, &mut bytes))?;)*
                Ok(bytes)
            }

            /// Returns whether the section was there already.
            fn take_section(&mut self, tag: &str, content: &mut &[u8]) -> Result<bool, Error> {
                match tag {
                    $(stringify!($tag) => Ok(self.$tag.replace(take(content, $encoding())?).is_some()),)*
                    _ => Err(refuse(format!("it holds a section {tag:.80?} that this library does not know, perhaps from a newer one"))),
                }
            }
        }
    };
}

sections! {
    settings: Vec<(String, Setting)> = limited,
    /// For each phase, the entries of its table. There are none unless a host or a file has given it.
    tables: [Vec<[f64; 7]>; 2] = unlimited,
    time: f64 = limited,
    arrays: Vec<Array> = limited,
    /// Once a state is set.
    progress: Progress = limited,
    /// Those that the conserved variables have.
    extras: Vec<String> = limited,
    cautious_steps: u64 = limited,
    /// Those of the stored P and M.
    levels: [f64; 2] = limited,
    /// The length of the step that the stored mean flow belongs to.
    averaged_dt: f64 = limited,
    /// With a ledger: the energy and momentum that gravity added in the latest call.
    gravity: [f64; 4] = limited,
    tension: [f64; 4] = limited,
    /// The sides whose data the host has changed.
    sides: Vec<String> = limited,
    /// Whether those sides store a mass flux.
    mass_flux: () = limited,
    sources: Vec<String> = limited,
    mask: () = limited,
    duct: Duct = limited,
    bodies: Bodies = unlimited,
    leaps: () = limited,
    frame: Frame = limited,
    /// The energy and momentum that zones added in the latest call.
    zone: [f64; 4] = limited,
    host_bytes: u64 = limited,
    /// The first cell and the cells of the box that the arrays cover, unless that is the whole grid.
    part: [[u64; 3]; 2] = limited,
}

impl Description {
    pub fn decode(mut bytes: &[u8]) -> Result<Self, Error> {
        let mut description = Self::default();
        while !bytes.is_empty() {
            let (tag, length): (String, u64) = take(&mut bytes, limited())?;
            let misfit = || malformed(format!("its section {tag:.80?} has a wrong length, or is there twice"));
            let mut content = bytes.split_off(..length as usize).ok_or_else(misfit)?;
            if description.take_section(&tag, &mut content)? || !content.is_empty() {
                return Err(misfit());
            }
        }
        Ok(description)
    }
}

/// Takes one value off the start of `bytes`.
pub fn take<T: DeserializeOwned>(bytes: &mut &[u8], encoding: impl Config) -> Result<T, Error> {
    let (value, used) = bincode::serde::decode_from_slice(bytes, encoding).map_err(malformed)?;
    *bytes = &bytes[used..];
    Ok(value)
}

fn put_section(tag: &str, content: impl Serialize, bytes: &mut Vec<u8>) -> Result<(), Error> {
    let written = bincode::serde::encode_into_std_write((tag, 0u64, content), bytes, unlimited());
    let length =
        written.map_err(|cause| Error::new(ErrorKind::Internal, cause.to_string()))? - tag.len() - 2 * size_of::<u64>();
    let start = bytes.len() - length;
    bytes[start - size_of::<u64>()..start].copy_from_slice(&(length as u64).to_le_bytes());
    Ok(())
}

/// The content of a section that is left out where it would say nothing.
pub fn unless_empty<T: Default + PartialEq>(content: T) -> Option<T> {
    (content != T::default()).then_some(content)
}

#[derive(Serialize, Deserialize)]
pub enum Setting {
    Integer(i64),
    Real(f64),
    Text(String),
    Integers(Vec<i64>),
    Reals(Vec<f64>),
}

#[derive(Debug, Serialize, Deserialize)]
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

#[derive(Default, PartialEq, Serialize, Deserialize)]
pub struct Duct {
    pub properties: Vec<String>,
    /// The energy and momentum that its walls added in the latest call.
    pub added: [f64; 4],
    /// Whether that call changed its sections.
    pub has_moved: bool,
}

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

#[derive(Debug, Serialize, Deserialize)]
pub struct Frame {
    pub centre: [f64; 3],
    /// Now, and at the end of the next call.
    pub acceleration: [[f64; 3]; 2],
    /// The rotation and the angular velocity.
    pub turning: [[f64; 3]; 2],
    pub end_turning: [Option<[f64; 3]>; 2],
    pub coasts: bool,
}
