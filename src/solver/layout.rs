//! Where the cells lie in a host's array.

use crate::Error;
use crate::grid::Shape;

/// Cell (i, j, k) is `data[offset + i * stride[0] + j * stride[1] + k * stride[2]]`.
///
/// Strides may be negative. In an input they may be zero, which repeats a value along that axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Layout {
    /// The position of cell (0, 0, 0).
    pub offset: i64,
    /// The distance to the next cell along x, y and z. It is ignored on an axis with one cell.
    pub stride: [i64; 3],
}

/// A layout that is known to stay inside its array.
#[derive(Clone, Copy)]
pub struct Placement(Layout);

impl Placement {
    pub fn for_reading(layout: Option<Layout>, shape: Shape, length: usize) -> Result<Self, Error> {
        let [nx, ny, _] = shape.cells.map(|n| n as i64);
        let Some(Layout { offset, stride }) = layout else {
            if length < shape.count() {
                return Err(Error::argument(format!(
                    "the buffer's length is {length}, but the grid has {} cells",
                    shape.count()
                )));
            }
            return Ok(Self(Layout { offset: 0, stride: [1, nx, nx * ny] }));
        };
        let spans = [0, 1, 2].map(|axis| i128::from(stride[axis]) * (shape.cells[axis] as i128 - 1));
        let lowest = i128::from(offset) + spans.iter().filter(|span| span.is_negative()).sum::<i128>();
        let highest = i128::from(offset) + spans.iter().filter(|span| span.is_positive()).sum::<i128>();
        if lowest < 0 || highest >= length as i128 {
            return Err(Error::argument(format!(
                "the layout with offset {offset} and strides {stride:?} reaches from {lowest} to {highest}, outside a buffer of length {length}"
            )));
        }
        Ok(Self(Layout { offset, stride }))
    }

    /// Without a layout the length must be exact, so that an array for another side is noticed.
    pub fn exactly(layout: Option<Layout>, shape: Shape, length: usize) -> Result<Self, Error> {
        Self::check_packed_length(layout, shape, length)?;
        Self::for_reading(layout, shape, length)
    }

    pub fn check_packed_length(layout: Option<Layout>, shape: Shape, length: usize) -> Result<(), Error> {
        if layout.is_none() && length != shape.count() {
            return Err(Error::argument(format!(
                "the buffer's length is {length}, but {} values are needed",
                shape.count()
            )));
        }
        Ok(())
    }

    /// Also refuses a layout that would put two cells in one place.
    pub fn for_writing(layout: Option<Layout>, shape: Shape, length: usize) -> Result<Self, Error> {
        let placement = Self::for_reading(layout, shape, length)?;
        let stride = placement.0.stride;
        let mut axes = [0, 1, 2].map(|axis| (stride[axis].unsigned_abs(), shape.cells[axis] as u64));
        axes.sort_unstable();
        let mut covered = 0;
        for (step, cells) in axes.into_iter().filter(|&(_, cells)| cells > 1) {
            if step <= covered {
                return Err(Error::argument(format!(
                    "the layout's strides {stride:?} overlap on a grid of {:?} cells",
                    shape.cells
                )));
            }
            covered += step * (cells - 1);
        }
        Ok(placement)
    }

    #[inline(always)]
    pub fn position(&self, [i, j, k]: [usize; 3]) -> usize {
        let Layout { offset, stride } = self.0;
        (offset + i as i64 * stride[0] + j as i64 * stride[1] + k as i64 * stride[2]) as usize
    }

    /// Copies cells along x, from `first` on, out of `data`.
    pub fn gather(&self, data: &[f64], [i, j, k]: [usize; 3], line: &mut [f64]) {
        if self.0.stride[0] == 1 {
            return line.copy_from_slice(&data[self.position([i, j, k])..][..line.len()]);
        }
        (i..).zip(line).for_each(|(i, value)| *value = data[self.position([i, j, k])]);
    }

    /// Copies cells along x, from `first` on, into `data`.
    #[inline(always)]
    pub fn scatter(&self, line: &[f64], [i, j, k]: [usize; 3], data: &mut [f64]) {
        if self.0.stride[0] == 1 {
            return data[self.position([i, j, k])..][..line.len()].copy_from_slice(line);
        }
        (i..).zip(line).for_each(|(i, value)| data[self.position([i, j, k])] = *value);
    }
}
