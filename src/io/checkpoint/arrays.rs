//! Which arrays of a state a checkpoint holds, and their bytes.

use super::stored;
use crate::grid::{AXIS_NAMES, Region};
use crate::scheme::{Setup, State, conserved, flow};
use std::io::{Read, Result, Write};

/// One component of one of [`State::fields`].
pub struct Array {
    name: String,
    field: usize,
    component: usize,
    region: Region,
}

/// The arrays in the order of the file.
pub fn list(setup: &Setup, has_stepped: bool) -> Vec<Array> {
    let (shape, unknowns) = (setup.grid.shape, 1 + usize::from(setup.model.has_slip()));
    let (cells, axes) = (shape.interior(), &AXIS_NAMES[..shape.dims]);
    let mut arrays = Vec::new();
    let mut add =
        |name: &str, field, component, region| arrays.push(Array { name: name.into(), field, component, region });
    let scalars = [
        ("alpha1", conserved::ALPHA),
        ("m1", conserved::MASSES),
        ("m2", conserved::MASSES + 1),
        ("energy", conserved::ENERGY),
    ];
    scalars.into_iter().for_each(|(name, component)| add(name, 0, component, cells));
    for (vector, first) in [("momentum", conserved::MOMENTUM), ("w", conserved::w(shape.dims))] {
        axes.iter().enumerate().for_each(|(axis, suffix)| add(&format!("{vector}_{suffix}"), 0, first + axis, cells));
    }
    if has_stepped {
        let flows = [("face_v", flow::U), ("face_J", flow::j(shape.dims)), ("face_w", flow::w(shape.dims))];
        for (vector, first) in flows.into_iter().take(2 * unknowns - 1) {
            for (axis, suffix) in axes.iter().enumerate() {
                add(&format!("{vector}_{suffix}"), 1, first + axis, shape.faces(axis));
            }
        }
        for (b, unknown) in ["P", "M"].into_iter().enumerate().take(unknowns) {
            (1..=2).for_each(|stage| add(&format!("{unknown}_{stage}"), 1 + stage, b, cells));
        }
    }
    arrays
}

pub fn bytes(arrays: &[Array]) -> u64 {
    let values = |array: &Array| {
        array.region.extent.iter().fold(size_of::<f64>() as u64, |product, &n| product.saturating_mul(n as u64))
    };
    arrays.iter().map(values).fold(0, u64::saturating_add)
}

impl Array {
    pub fn stored(&self) -> stored::Array {
        stored::Array { name: self.name.clone(), extent: self.region.extent.map(|n| n as u64) }
    }

    pub fn write(&self, state: &State, out: &mut dyn Write) -> Result<()> {
        self.region.rows().try_for_each(|row| {
            let line = state.fields()[self.field].line(self.component, row, self.region.extent[0]);
            if cfg!(target_endian = "little") {
                out.write_all(bytemuck::cast_slice(line))
            } else {
                line.iter().try_for_each(|value| out.write_all(&value.to_le_bytes()))
            }
        })
    }

    pub fn read(&self, state: &mut State, source: &mut impl Read) -> Result<()> {
        self.region.rows().try_for_each(|row| {
            let line = state.fields_mut()[self.field].line_mut(self.component, row, self.region.extent[0]);
            source.read_exact(bytemuck::cast_slice_mut(line))?;
            line.iter_mut().for_each(|value| *value = f64::from_bits(u64::from_le(value.to_bits())));
            Ok(())
        })
    }
}
