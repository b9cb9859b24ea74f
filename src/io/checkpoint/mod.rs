//! Checkpoints: from the working types to the stored ones, and back.

mod arrays;
mod bodies;
mod envelope;
mod frame;
mod legacy;
mod read;
mod stored;
mod write;

pub use read::{Opened, open_buffer, open_file};
pub use write::Contents;

use crate::{Error, ErrorKind};

const VERSION: u32 = 4;

fn refuse(cause: impl Into<String>) -> Error {
    Error::new(ErrorKind::Checkpoint, cause)
}

/// For a file with right checksums and wrong contents.
fn malformed(cause: impl std::fmt::Display) -> Error {
    refuse(format!("it is malformed: {cause}"))
}
