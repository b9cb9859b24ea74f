//! The frame around a checkpoint: magic number, version, lengths and checksums.
//!
//! The header has this form in every version, so that any release can name a newer file as such.

use super::{VERSION, refuse};
use crate::Error;
use crate::io::io_error;
use crc32fast::Hasher;
use std::io::{self, Read, Seek, SeekFrom, Write};

const MAGIC: &[u8; 8] = b"\x89RSIMEX\n";
const HEADER_BYTES: usize = 32;
const CHECKSUM_BYTES: usize = 4;
pub const MAX_DESCRIPTION_BYTES: usize = 1 << 20;
/// Large enough for few system calls, and small enough to stay in cache for the checksum.
pub const BUFFER_BYTES: usize = 1 << 18;

#[derive(Clone, Copy)]
pub struct Lengths {
    pub description: u64,
    pub arrays: u64,
}

impl Lengths {
    pub fn total(self) -> u64 {
        self.description.saturating_add(self.arrays).saturating_add((HEADER_BYTES + CHECKSUM_BYTES) as u64)
    }
}

/// Passes bytes on, and sums them.
struct Summing<W> {
    inner: W,
    hasher: Hasher,
}

impl<W: Write> Write for Summing<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.inner.write(bytes)?;
        self.hasher.update(&bytes[..written]);
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}

/// Frames what `body` writes: the description, then the arrays.
pub fn write(
    mut out: impl Write,
    lengths: Lengths,
    body: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let mut header =
        [&MAGIC[..], &VERSION.to_le_bytes(), &lengths.description.to_le_bytes(), &lengths.arrays.to_le_bytes()]
            .concat();
    header.extend(crc32fast::hash(&header).to_le_bytes());
    out.write_all(&header)?;
    let mut buffered = io::BufWriter::with_capacity(BUFFER_BYTES, Summing { inner: out, hasher: Hasher::new() });
    body(&mut buffered)?;
    let Summing { mut inner, hasher } = buffered.into_inner()?;
    inner.write_all(&hasher.finalize().to_le_bytes())
}

/// Checks the whole frame through a small buffer, and leaves `source` at the description.
pub fn verify(source: &mut (impl Read + Seek)) -> Result<Lengths, Error> {
    let actual = source.seek(SeekFrom::End(0)).and_then(|length| source.rewind().map(|()| length)).map_err(io_error)?;
    let mut header = Vec::new();
    source.take(HEADER_BYTES as u64).read_to_end(&mut header).map_err(io_error)?;
    if !header.iter().zip(MAGIC).all(|(byte, magic)| byte == magic) {
        return Err(refuse("it is not an rsimex checkpoint: the magic number is wrong"));
    }
    if header.len() < HEADER_BYTES {
        return Err(refuse(format!("it is truncated: {actual} bytes do not hold a header")));
    }
    let number = |start: usize, bytes: usize| {
        header[start..][..bytes].iter().rev().fold(0, |sum, &byte| sum << 8 | u64::from(byte))
    };
    let (version, lengths) = (number(8, 4), Lengths { description: number(12, 8), arrays: number(20, 8) });
    let intact = number(28, 4) == u64::from(crc32fast::hash(&header[..28]));
    if version > u64::from(VERSION) {
        let doubt = if intact { "" } else { ", or else its header is damaged: the checksum does not match" };
        return Err(refuse(format!("it has format version {version}, newer than this library's {VERSION}{doubt}")));
    }
    if !intact || version == 0 {
        return Err(refuse("it is damaged: the header's checksum or version is wrong"));
    }
    if actual != lengths.total() {
        let cause = if actual < lengths.total() { "is truncated" } else { "is damaged, with bytes after its end" };
        return Err(refuse(format!("it {cause}: it has {actual} bytes and should have {}", lengths.total())));
    }

    let mut summing = Summing { inner: io::sink(), hasher: Hasher::new() };
    let mut stored = [0; CHECKSUM_BYTES];
    let body = source.take(lengths.description + lengths.arrays);
    io::copy(&mut io::BufReader::with_capacity(BUFFER_BYTES, body), &mut summing).map_err(io_error)?;
    source
        .read_exact(&mut stored)
        .and_then(|()| source.seek(SeekFrom::Start(HEADER_BYTES as u64)))
        .map_err(io_error)?;
    if stored != summing.hasher.finalize().to_le_bytes() {
        return Err(refuse("it is damaged: the checksum does not match"));
    }
    Ok(lengths)
}
