//! Files.

pub mod checkpoint;
mod replace;

use crate::{Error, ErrorKind};

fn io_error(cause: std::io::Error) -> Error {
    Error::new(ErrorKind::Io, cause.to_string())
}
