//! Arrays from NumPy's files, after the format's description in `numpy.lib.format`.
//!
//! Only plain arrays of numbers are read. A general parser of Python's literals would weigh on every build.

use crate::Result;
use crate::table::Table;
use std::io::Read;
use std::path::Path;

/// A real header is a hundred bytes long.
const MAX_HEADER_BYTES: usize = 1024;

/// The name in `value`, if that is `{ file = "name.npy" }`.
pub fn named_by(value: &toml::Value) -> Result<Option<String>> {
    match value {
        toml::Value::String(text) if text.to_lowercase().ends_with(".npy") => {
            Err(format!("write {{ file = {text:?} }}").into())
        }
        toml::Value::Table(inner) => {
            let mut inner = Table::new("", inner.clone());
            let file = inner.required_text("file");
            inner.finish().and(file).map(Some)
        }
        _ => Ok(None),
    }
}

/// The values, with x fastest, of an array that is indexed [i, j, k] and has the shape `cells`.
pub fn load(path: &Path, cells: &[usize]) -> Result<Vec<f64>> {
    if !std::fs::metadata(path)?.is_file() {
        return Err("it is not a regular file".into());
    }
    read(std::io::BufReader::new(std::fs::File::open(path)?), cells)
}

pub fn read(mut source: impl Read, cells: &[usize]) -> Result<Vec<f64>> {
    let Header { number, is_fortran, shape } = Header::read(&mut source)?;
    if shape != cells {
        let hint = if shape.iter().rev().eq(cells) { "; save its transpose" } else { "" };
        return Err(format!("it has the shape {shape:?}, but the grid needs {cells:?}, along x, y and z{hint}").into());
    }
    let (is_big_endian, kind) = (number.starts_with('>'), number.trim_start_matches(['<', '>', '|', '=']));
    let (size, convert): (usize, fn([u8; 8]) -> f64) = match kind {
        "f8" => (8, f64::from_le_bytes),
        "f4" => (4, |bytes| f32::from_bits(u64::from_le_bytes(bytes) as u32).into()),
        "i8" => (8, |bytes| i64::from_le_bytes(bytes) as f64),
        "i4" => (4, |bytes| (i64::from_le_bytes(bytes) as i32).into()),
        "u1" => (1, |bytes| bytes[0].into()),
        "b1" => (1, |bytes| (bytes[0] != 0).into()),
        _ => return Err(format!("it holds numbers of type {number}; save it with .astype(float)").into()),
    };
    let next = |_| {
        let mut bytes = [0; 8];
        source.read_exact(&mut bytes[..size]).map_err(|cause| format!("it is truncated or damaged: {cause}"))?;
        if is_big_endian {
            bytes[..size].reverse();
        }
        Ok(convert(bytes))
    };
    let values = (0..cells.iter().product()).map(next).collect::<Result<Vec<f64>>>()?;
    if is_fortran {
        return Ok(values);
    }
    let [nx, ny, nz] = [0, 1, 2].map(|axis| cells.get(axis).copied().unwrap_or(1));
    Ok((0..values.len()).map(|n| values[(n % nx * ny + n / nx % ny) * nz + n / (nx * ny)]).collect())
}

struct Header {
    /// Such as `<f8`.
    number: String,
    is_fortran: bool,
    shape: Vec<usize>,
}

impl Header {
    fn read(source: &mut impl Read) -> Result<Self> {
        const CUT: &str = "its header is truncated, or longer than 1 KiB";
        let (mut start, mut length) = ([0; 8], [0; 4]);
        let length_bytes = match source.read_exact(&mut start).ok().and(start.strip_prefix(b"\x93NUMPY")) {
            Some([1, _]) => 2,
            Some([2 | 3, _]) => 4,
            _ => return Err("it is not a .npy file; write it with numpy.save".into()),
        };
        source.read_exact(&mut length[..length_bytes]).map_err(|_| CUT)?;
        let mut space = [0; MAX_HEADER_BYTES];
        let text = space.get_mut(..u32::from_le_bytes(length) as usize).ok_or(CUT)?;
        source.read_exact(text).map_err(|_| CUT)?;
        let text: String = String::from_utf8_lossy(text).replace('"', "'").split_whitespace().collect();
        if text.contains("'descr':[") {
            return Err("it holds records, not numbers".into());
        }
        Self::parse(&text).ok_or_else(|| "its header is not that of a plain array of numbers".into())
    }

    /// From a dictionary without spaces, as in `{'descr':'<f8','fortran_order':False,'shape':(3,2),}`.
    fn parse(text: &str) -> Option<Self> {
        let between = |start: &str, ends: &[char]| Some(text.split_once(start)?.1.split_once(ends)?.0);
        let is_fortran = match between("'fortran_order':", &[',', '}'])? {
            "True" => true,
            "False" => false,
            _ => return None,
        };
        let shape = between("'shape':(", &[')'])?.split_terminator(',').map(|extent| extent.parse().ok());
        Some(Self { number: between("'descr':'", &['\''])?.into(), is_fortran, shape: shape.collect::<Option<_>>()? })
    }
}
