//! One file that several processes write at once, each at its own offsets.

use super::io_error;
use super::replace::{Replacement, check_size_limit};
use crate::Error;
use crate::error::agree;
use crate::grid::{Block, Team};
use std::fs::File;
use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

/// Large enough for few system calls, and small enough to stay in cache for a checksum.
pub const BUFFER_BYTES: usize = 1 << 18;

/// Joins pieces that follow each other into one write.
pub struct Pieces<'a> {
    out: BufWriter<&'a File>,
    position: u64,
}

impl Pieces<'_> {
    pub fn write_at(&mut self, offset: u64, bytes: &[u8]) -> io::Result<()> {
        if offset != self.position {
            self.out.seek(SeekFrom::Start(offset))?;
        }
        self.position = offset + bytes.len() as u64;
        self.out.write_all(bytes)
    }
}

/// The number of values before row (j, k) of `own`, in an array of `extent` with x fastest.
pub fn row_start(extent: [usize; 3], own: Block, (j, k): (usize, usize)) -> u64 {
    let ([nx, ny, _], [i, j, k]) = (extent.map(|n| n as u64), [own.first[0], own.first[1] + j, own.first[2] + k]);
    i as u64 + nx * (j as u64 + ny * k as u64)
}

/// Replaces `path` by a file of `length` bytes, or leaves it as it is if any process fails.
/// `seal` runs once all pieces are on disk, and may add bytes at an offset.
pub fn write(
    team: Option<&Team>,
    path: &Path,
    length: u64,
    body: impl FnOnce(&mut Pieces) -> Result<(), Error>,
    seal: impl FnOnce(&Path) -> Result<(u64, Vec<u8>), Error>,
) -> Result<(), Error> {
    let leads = team.is_none_or(|team| team.rank() == 0);
    let begun = check_size_limit(length).and_then(|()| leads.then(|| Replacement::begin(path, length)).transpose());
    let (replacement, file) = agree(team, begun.map_err(io_error))?.unzip();
    let own = replacement.as_ref().map(|replacement| replacement.temporary.clone());
    let temporary = match team {
        Some(team) => broadcast(team, own),
        None => own.unwrap_or_default(),
    };
    let opened = file.map_or_else(|| File::options().write(true).open(&temporary), Ok);
    let file = agree(team, opened.map_err(|cause| io_error(cause).within("every rank must see the same folder")))?;
    let mut pieces = Pieces { out: BufWriter::with_capacity(BUFFER_BYTES, &file), position: 0 };
    let sync = |pieces: &mut Pieces| pieces.out.flush().and_then(|()| file.sync_all());
    agree(team, body(&mut pieces).and_then(|()| sync(&mut pieces).map_err(io_error)))?;
    let (offset, bytes) = seal(&temporary)?;
    let finish = |replacement: Replacement| {
        if !bytes.is_empty() {
            pieces.write_at(offset, &bytes).and_then(|()| sync(&mut pieces))?;
        }
        replacement.commit()
    };
    agree(team, replacement.map_or(Ok(()), finish).map_err(io_error))
}

fn broadcast(team: &Team, own: Option<PathBuf>) -> PathBuf {
    let own = own.map(|path| std::path::absolute(&path).unwrap_or(path));
    let bytes = team.first_of(own.as_ref().map(|path| path.as_os_str().as_encoded_bytes())).unwrap_or_default().1;
    // SAFETY: they are the encoded bytes of a path, from the same library on the same kind of system.
    unsafe { std::ffi::OsString::from_encoded_bytes_unchecked(bytes) }.into()
}
