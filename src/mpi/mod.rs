//! The way from a host's communicator to a network. Without the `mpi` feature there is none.

#[cfg(feature = "mpi")]
mod network;

use crate::Error;
use crate::grid::Network;

/// Duplicates the communicator with the Fortran handle `communicator`.
#[cfg(feature = "mpi")]
pub fn connect(communicator: i32) -> Result<Box<dyn Network>, Error> {
    Ok(Box::new(network::Mpi::duplicate(communicator)?))
}

#[cfg(not(feature = "mpi"))]
pub fn connect(_: i32) -> Result<Box<dyn Network>, Error> {
    Err(Error::argument("this library was built without MPI; build it with `cargo build --release --features mpi`"))
}
