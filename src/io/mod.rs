//! Files.

pub mod checkpoint;
mod replace;
mod together;
pub mod vtk;

use crate::{Error, ErrorKind};

fn io_error(cause: std::io::Error) -> Error {
    Error::new(ErrorKind::Io, cause.to_string())
}
