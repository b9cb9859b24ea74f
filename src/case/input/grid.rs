//! The edges of the cells: from a case to the library.

use crate::edges::KEYS;
use crate::formula::{Formula, npy};
use crate::table::{Table, number};
use crate::{Context, Result};
use rsimex::{Config, Value};
use std::path::Path;

/// The library takes no more.
const MAX_CELLS: i64 = 1 << 22;

/// Sets those that the table `grid` has: as a list, a formula in s, which runs from 0 to 1, or a .npy file.
pub(crate) fn apply(config: &mut Config, mut grid: Table, folder: &Path) -> Result<()> {
    for (axis, key) in KEYS.into_iter().enumerate() {
        let counts = if let Some(Value::Integers(counts)) = config.get("grid.cells") { &counts[..] } else { &[] };
        let cells = counts.get(axis).filter(|&&cells| cells <= MAX_CELLS).map(|&cells| cells as usize);
        let cells = cells.ok_or(format!("{key} needs grid.cells, with at most {MAX_CELLS} along that axis"));
        let short = key.trim_start_matches("grid.");
        let Some(given) = grid.take(short)? else { continue };
        let edges: Vec<f64> = match (npy::named_by(&given).within(key)?, given) {
            (Some(file), _) => npy::load(&folder.join(&file), &[cells? + 1]).within(format_args!("{key}: {file}"))?,
            (_, toml::Value::String(text)) => {
                let (formula, cells) = (Formula::parse(&text, &["s".into()]).within(key)?, cells?);
                (0..=cells).map(|face| formula.evaluate(&[face as f64 / cells as f64], &mut Vec::new())).collect()
            }
            (_, value) => value.as_array().and_then(|list| list.iter().map(number).collect()).ok_or_else(|| {
                format!("{key} must be a list of finite numbers, a formula in s in quotes or {{ file = \"name.npy\" }}")
            })?,
        };
        config.set(key, &edges[..])?;
    }
    Ok(())
}
