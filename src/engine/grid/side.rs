//! The sides of the grid, and the faces on them.

use super::Shape;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Side {
    pub axis: usize,
    /// 0 is low and 1 is high.
    pub end: usize,
}

/// A face on a side, and the line of cells behind it.
#[derive(Clone, Copy)]
pub struct Column {
    pub side: Side,
    /// The cell that touches the face.
    pub first: [isize; 3],
}

impl Side {
    pub const NAMES: [&str; 6] = ["x_low", "x_high", "y_low", "y_high", "z_low", "z_high"];

    pub fn all(dims: usize) -> impl Iterator<Item = Self> + Clone {
        (0..2 * dims).map(|n| Self { axis: n / 2, end: n % 2 })
    }

    pub fn name(self) -> &'static str {
        Self::NAMES[2 * self.axis + self.end]
    }

    /// The outward normal's component along the axis.
    #[inline]
    pub fn outward(self) -> f64 {
        [-1.0, 1.0][self.end]
    }

    /// The faces as a grid that is one cell thick.
    pub fn shape(self, mut cells: Shape) -> Shape {
        cells.cells[self.axis] = 1;
        cells
    }

    /// The face with `index` in [`Self::shape`].
    #[inline]
    pub fn column(self, cells: Shape, mut index: [usize; 3]) -> Column {
        index[self.axis] = self.end * (cells.cells[self.axis] - 1);
        Column { side: self, first: index.map(|n| n as isize) }
    }

    /// The place among [`Self::columns`] of the face that lies in line with `cell`.
    pub fn number(self, cells: Shape, cell: [isize; 3]) -> usize {
        let extent = self.shape(cells).cells;
        (0..3).rev().fold(0, |number, axis| number * extent[axis] + cell[axis] as usize % extent[axis])
    }

    /// Every face, x fastest.
    pub fn columns(self, cells: Shape) -> impl Iterator<Item = Column> {
        self.shape(cells).interior().indices().map(move |index| self.column(cells, index))
    }
}

impl Column {
    /// The cell `depth` layers behind the first. Ghosts have a negative depth.
    #[inline]
    pub fn cell(self, depth: isize) -> [isize; 3] {
        let mut index = self.first;
        index[self.side.axis] += [depth, -depth][self.side.end];
        index
    }

    #[inline]
    pub fn face(self) -> [isize; 3] {
        self.cell(-(self.side.end as isize))
    }
}
