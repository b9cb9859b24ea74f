//! The way from a host's communicator to a network. Without the `mpi` feature there is none.

#[cfg(feature = "mpi")]
mod network;
#[cfg(feature = "mpi")]
mod session;

#[cfg(feature = "mpi")]
pub use session::Session;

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

#[cfg(not(feature = "mpi"))]
pub struct Session;

#[cfg(not(feature = "mpi"))]
impl Session {
    /// Each process would run the whole case, into the same files.
    pub fn start() -> Result<(Self, Option<i32>), Error> {
        let sizes = ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE"].map(|name| std::env::var(name).ok()?.parse::<u32>().ok());
        if sizes.into_iter().any(|size| size > Some(1)) {
            return connect(0).map(|_| (Self, None));
        }
        Ok((Self, None))
    }
}
