//! The frame around a checkpoint: magic number, version, lengths and checksums.
//!
//! The header has this form in every version, so that any release can name a newer file as such.

use super::{VERSION, refuse};
use crate::Error;
use crate::error::agree;
use crate::grid::Team;
use crate::io::io_error;
use crate::io::together::BUFFER_BYTES;
use crc32fast::Hasher;
use std::io::{self, Read, Seek, SeekFrom, Write};

const MAGIC: &[u8; 8] = b"\x89RSIMEX\n";
pub const HEADER_BYTES: usize = 32;
const CHECKSUM_BYTES: usize = 4;
/// Without its bodies. It has room for the most edges on all axes.
pub const MAX_DESCRIPTION_BYTES: usize = 1 << 27;

#[derive(Clone, Copy)]
pub struct Lengths {
    pub description: u64,
    pub arrays: u64,
}

impl Lengths {
    pub fn header(self) -> Vec<u8> {
        let mut header =
            [&MAGIC[..], &VERSION.to_le_bytes(), &self.description.to_le_bytes(), &self.arrays.to_le_bytes()].concat();
        header.extend(crc32fast::hash(&header).to_le_bytes());
        header
    }

    /// Where the last checksum starts.
    pub fn end(self) -> u64 {
        self.total() - CHECKSUM_BYTES as u64
    }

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
    out.write_all(&lengths.header())?;
    let mut buffered = io::BufWriter::with_capacity(BUFFER_BYTES, Summing { inner: out, hasher: Hasher::new() });
    body(&mut buffered)?;
    let Summing { mut inner, hasher } = buffered.into_inner()?;
    inner.write_all(&hasher.finalize().to_le_bytes())
}

/// Checks the whole frame through a small buffer, and returns the version too.
pub fn verify(source: &mut (impl Read + Seek), team: Option<&Team>) -> Result<(u64, Lengths), Error> {
    let (version, lengths) = agree(team, read_header(source))?;
    let (found, mut stored) = (checksum(source, lengths, team)?, [0; CHECKSUM_BYTES]);
    let read =
        source.seek(SeekFrom::Start(lengths.end())).and_then(|_| source.read_exact(&mut stored)).map_err(io_error);
    let intact = (stored == found).then_some((version, lengths));
    agree(team, read.and(intact.ok_or_else(|| refuse("it is damaged: the checksum does not match"))))
}

/// The checksum of the description and the arrays. Each process reads an equal share.
pub fn checksum(source: &mut (impl Read + Seek), lengths: Lengths, team: Option<&Team>) -> Result<[u8; 4], Error> {
    let (rank, size) = team.map_or((0, 1), |team| (team.rank() as u128, team.size() as u128));
    let [start, end] = [rank, rank + 1].map(|n| (u128::from(lengths.description + lengths.arrays) * n / size) as u64);
    let mut summing = Summing { inner: io::sink(), hasher: Hasher::new() };
    let read = source.seek(SeekFrom::Start(HEADER_BYTES as u64 + start)).and_then(|_| {
        io::copy(&mut io::BufReader::with_capacity(BUFFER_BYTES, source.take(end - start)), &mut summing)
    });
    let own = [agree(team, read.map_err(io_error))?, summing.hasher.finalize().into()];
    let mut whole = Hasher::new();
    for [length, sum] in team.map_or(vec![own], |team| team.collect(own)) {
        whole.combine(&Hasher::new_with_initial_len(sum as u32, length));
    }
    Ok(whole.finalize().to_le_bytes())
}

fn read_header(source: &mut (impl Read + Seek)) -> Result<(u64, Lengths), Error> {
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
    Ok((version, lengths))
}
