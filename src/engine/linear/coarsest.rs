//! The direct solve on the coarsest grid, by faer's Cholesky factorisation.
//!
//! The second unknown is N = M − βP here, which keeps a huge σ on the diagonal.

use super::level::Level;
use super::mass;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt;
use faer::{Mat, Par};

/// The least mass, as a share of the couplings. It keeps single-precision noise in the residual from
/// growing along the constant, which the iteration finds by other means.
const LEAST_MASS: f64 = 1e-6;

pub struct Coarsest {
    factor: Mat<f64>,
    column: Mat<f64>,
    scratch: MemBuffer,
}

impl Coarsest {
    pub fn new(size: usize) -> Self {
        let scratch = llt::factor::cholesky_in_place_scratch::<f64>(size, Par::Seq, Default::default());
        Self { factor: Mat::zeros(size, size), column: Mat::zeros(size, 1), scratch: MemBuffer::new(scratch) }
    }

    pub fn factorise(&mut self, level: &Level, unknowns: usize) {
        let (shape, size) = (level.shape, level.shape.count() * unknowns);
        let first_row = |[i, j, k]: [usize; 3]| unknowns * (i + shape.cells[0] * (j + shape.cells[1] * k));
        let mass_at = |component, cell| f64::from(level.mass.value(component, cell));
        let mut matrix = self.factor.submatrix_mut(0, 0, size, size);
        matrix.fill(0.0);
        let mut add_square = |coupling: f32, jump: &[(usize, f64)]| {
            for &(row, left) in jump {
                for &(column, right) in jump {
                    matrix[(row, column)] += f64::from(coupling) * left * right;
                }
            }
        };
        for cell in shape.interior().indices() {
            for axis in 0..shape.dims {
                let mut below = cell;
                below[axis] = (cell[axis] + shape.cells[axis] - 1) % shape.cells[axis];
                let (own, other) = (first_row(cell), first_row(below));
                add_square(level.coupling.value(axis, cell), &[(own, 1.0), (other, -1.0)]);
                if unknowns == 2 {
                    let (own_beta, other_beta) = (mass_at(mass::BETA, cell), mass_at(mass::BETA, below));
                    let jump = [(own + 1, 1.0), (own, own_beta), (other + 1, -1.0), (other, -other_beta)];
                    add_square(level.coupling.value(shape.dims + axis, cell), &jump);
                }
            }
        }
        for cell in shape.interior().indices() {
            for (row, &component) in (first_row(cell)..).zip(&[mass::C, mass::SIGMA][..unknowns]) {
                matrix[(row, row)] += mass_at(component, cell).max(LEAST_MASS * matrix[(row, row)]);
            }
        }
        let stack = MemStack::new(&mut self.scratch);
        if llt::factor::cholesky_in_place(matrix, Default::default(), Par::Seq, stack, Default::default()).is_err() {
            // Only a NaN gets here. Passing it on makes the iteration report the failure.
            self.factor.fill(f64::NAN);
        }
    }

    pub fn solve(&mut self, level: &mut Level, unknowns: usize) {
        let size = level.shape.count() * unknowns;
        let cells = || (0..).step_by(unknowns).zip(level.shape.interior().indices());
        let beta = |cell| f64::from(level.mass.value(mass::BETA, cell));
        for (row, cell) in cells() {
            self.column[(row, 0)] = level.rhs.value(0, cell).into();
            if unknowns == 2 {
                self.column[(row + 1, 0)] = level.rhs.value(1, cell).into();
                self.column[(row, 0)] += beta(cell) * self.column[(row + 1, 0)];
            }
        }
        let (factor, column) = (self.factor.submatrix(0, 0, size, size), self.column.subrows_mut(0, size));
        llt::solve::solve_in_place(factor, column, Par::Seq, MemStack::new(&mut self.scratch));
        for (row, cell) in cells() {
            *level.x.value_mut(0, cell) = self.column[(row, 0)] as f32;
            if unknowns == 2 {
                *level.x.value_mut(1, cell) = (self.column[(row + 1, 0)] + beta(cell) * self.column[(row, 0)]) as f32;
            }
        }
    }
}
