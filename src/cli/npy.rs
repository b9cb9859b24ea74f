//! Arrays from NumPy's files.

use crate::Result;
use npyz::{DType, NpyFile, Order, TypeChar};
use std::io::Read;
use std::path::Path;

/// A real header is a hundred bytes long. The parser recurses, and allocates what the file claims.
const MAX_HEADER_BYTES: usize = 1024;
const MAX_BRACKETS: usize = 4;
/// It also multiplies the extents without a check.
const MAX_DIGITS: usize = 18;

/// The values, with x fastest, of an array that is indexed [i, j, k] and has the shape `cells`.
pub fn load(path: &Path, cells: &[usize]) -> Result<Vec<f64>> {
    if !std::fs::metadata(path)?.is_file() {
        return Err("it is not a regular file".into());
    }
    read(std::io::BufReader::new(std::fs::File::open(path)?), cells)
}

pub fn read(mut source: impl Read, cells: &[usize]) -> Result<Vec<f64>> {
    let mut start = Vec::new();
    source.by_ref().take(12 + MAX_HEADER_BYTES as u64).read_to_end(&mut start)?;
    check_header(&start)?;
    let file = NpyFile::new(start.chain(source))?;
    let (shape, order) = (file.shape(), file.order());
    if !shape.iter().copied().eq(cells.iter().map(|&n| n as u64)) {
        let hint =
            if shape.iter().rev().copied().eq(cells.iter().map(|&n| n as u64)) { "; save its transpose" } else { "" };
        return Err(format!("it has the shape {shape:?}, but the grid's, along x, y and z, is {cells:?}{hint}").into());
    }
    let DType::Plain(kind) = file.dtype() else { return Err("it holds records, not numbers".into()) };
    macro_rules! widened {
        ($number:ty) => {
            file.into_vec::<$number>().map(|values| values.into_iter().map(|value| value as f64).collect())
        };
    }
    let values: std::io::Result<Vec<f64>> = match (kind.type_char(), kind.size_field()) {
        (TypeChar::Float, 8) => file.into_vec(),
        (TypeChar::Float, 4) => widened!(f32),
        (TypeChar::Int, 8) => widened!(i64),
        (TypeChar::Int, 4) => widened!(i32),
        (TypeChar::Uint, 1) => widened!(u8),
        (TypeChar::Bool, 1) => file.into_vec::<bool>().map(|values| values.into_iter().map(f64::from).collect()),
        _ => return Err(format!("it holds numbers of type {kind}; save it with .astype(float)").into()),
    };
    let values = values.map_err(|cause| format!("it is truncated or damaged: {cause}"))?;
    if order == Order::Fortran {
        return Ok(values);
    }
    let [nx, ny, nz] = [0, 1, 2].map(|axis| cells.get(axis).copied().unwrap_or(1));
    Ok((0..values.len()).map(|n| values[(n % nx * ny + n / nx % ny) * nz + n / (nx * ny)]).collect())
}

fn check_header(start: &[u8]) -> Result<()> {
    let (length, rest) = match start.strip_prefix(b"\x93NUMPY") {
        Some([1, _, a, b, rest @ ..]) => (u32::from_le_bytes([*a, *b, 0, 0]), rest),
        Some([2 | 3, _, a, b, c, d, rest @ ..]) => (u32::from_le_bytes([*a, *b, *c, *d]), rest),
        _ => return Err("it is not a .npy file; write it with numpy.save".into()),
    };
    let header = rest.get(..length as usize).ok_or("its header is truncated, or longer than 1 KiB")?;
    let count = |is_counted: fn(&u8) -> bool| header.iter().filter(|byte| is_counted(byte)).count();
    if count(|byte| b"([{".contains(byte)) > MAX_BRACKETS || count(u8::is_ascii_digit) > MAX_DIGITS {
        return Err("its header is not that of a plain array of numbers".into());
    }
    Ok(())
}
