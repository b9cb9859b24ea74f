//! A grid, seen as the graph of its cells. They are numbered with x fastest.

use super::border::Border;
use super::level::Finer;
use super::parts::Node;
use crate::grid::Boundary;
use crate::linear::level::Level;
use crate::linear::{coupling, mass};
use std::array::from_fn;

pub struct Cells<'a, const B: usize>(pub &'a Level, pub &'a Border);

impl<const B: usize> Cells<'_, B> {
    /// Each unknown's couplings on the low or the high faces of a row of cells.
    #[inline]
    fn faces(&self, axis: usize, end: usize, (j, k): (usize, usize)) -> [&[f32]; B] {
        let (shape, shift) = (self.0.shape, [0, 1, 2].map(|along| end * usize::from(along == axis)));
        let (row, length) = ((j + shift[1], k + shift[2]), shape.cells[0] + shift[0]);
        from_fn(|b| &self.0.coupling.line(coupling(b, shape.dims, axis), row, length)[shift[0]..])
    }
}

impl<const B: usize> Finer for Cells<'_, B> {
    fn size(&self) -> [usize; 2] {
        [1, self.0.shape.dims].map(|per_cell| per_cell * self.0.shape.count())
    }

    #[inline(always)]
    fn each_node(&self, mut visit: impl FnMut(Node, bool)) {
        let Level { shape, first, mass: masses, .. } = self.0;
        for row @ (j, k) in shape.interior().rows() {
            // An axis that the grid lacks repeats its last.
            let faces: [_; 6] = from_fn(|n| self.faces((n / 2).min(shape.dims - 1), n % 2, row));
            let [c, beta, sigma] =
                [mass::C, mass::BETA, mass::SIGMA].map(|n| masses.line(n * (B - 1), row, shape.cells[0]));
            for i in 0..shape.cells[0] {
                let larger = |largest, k| if k > largest { k } else { largest };
                let strongest: [_; B] = from_fn(|b| faces.iter().map(|face| face[b][i]).fold(0.0, larger));
                let [c, beta, sigma] = [c[i], beta[i], sigma[i]].map(f64::from);
                let moments = if B == 2 { [c, beta * sigma, sigma] } else { [c, 0.0, 0.0] };
                let place = [first[0] + i, first[1] + j, first[2] + k].map(|index| index as u32);
                visit(Node { place, moments, strongest: strongest[0] }, strongest.iter().any(|&k| k > 0.0));
            }
        }
    }

    #[inline(always)]
    fn each_edge(&self, mut visit: impl FnMut([usize; 2], [f32; 2])) {
        let Level { shape, halo, .. } = self.0;
        let strides = [1, shape.cells[0], shape.cells[0] * shape.cells[1]];
        for (row @ (j, k), start) in shape.interior().rows().zip((0..).step_by(shape.cells[0])) {
            for axis in 0..shape.dims {
                let (faces, wraps) = (self.faces(axis, 0, row), halo.sides[axis][0] == Boundary::Periodic);
                for i in 0..shape.cells[0] {
                    let (n, is_first) = (start + i, [i, j, k][axis] == 0);
                    let k = from_fn(|b| if b < B { faces[b][i] } else { 0.0 });
                    if (k[0] > 0.0 || k[1] > 0.0) && (wraps || !is_first) {
                        visit([n + usize::from(is_first) * shape.cells[axis] * strides[axis] - strides[axis], n], k);
                    }
                }
            }
        }
    }

    fn border(&self) -> &Border {
        self.1
    }
}
