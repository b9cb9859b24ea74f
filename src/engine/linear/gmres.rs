//! Restarted flexible GMRES for one unknown per cell, for operators that are not symmetric.

use super::NotConverged;
use crate::grid::{Allocator, At, Field, OutOfMemory, Read, Shape, Sweeper, Tally, Write};
use crate::simd::Simd;

const RESTART: usize = 12;
const MAX_ITERATIONS: u32 = 10 * RESTART as u32;

pub trait Preconditioned {
    /// Writes the operator times `x`, whose ghosts it may fill.
    fn apply(&mut self, x: &mut Field, product: &mut Field);
    /// Writes an approximate solution for `rhs`, whose root mean square is one. It need not be linear.
    fn approximate(&mut self, rhs: &Field, x: &mut Field) -> Result<(), NotConverged>;
}

pub struct Gmres {
    /// Orthonormal in the mean over cells.
    basis: Vec<Field>,
    directions: Vec<Field>,
}

impl Gmres {
    pub fn new(allocator: &mut Allocator, shape: Shape) -> Result<Self, OutOfMemory> {
        let mut fields = |count| (0..count).map(|_| Field::new(allocator, shape, 1)).collect::<Result<Vec<_>, _>>();
        Ok(Self { basis: fields(RESTART + 1)?, directions: fields(RESTART)? })
    }

    /// Solves from a zero start, until the root mean square of the residual is `target` or has
    /// fallen by `reduction`. Returns the number of iterations.
    pub fn solve<S: Simd>(
        &mut self,
        sweeper: Sweeper<S>,
        problem: &mut dyn Preconditioned,
        rhs: &Field,
        x: &mut Field,
        (target, reduction): (f64, f64),
    ) -> Result<u32, NotConverged> {
        x.fill(0.0);
        let (target, mut iterations) = (target.max(reduction * mean_product(sweeper, rhs, rhs).sqrt()), 0);
        loop {
            problem.apply(x, &mut self.basis[0]);
            combine(sweeper, &mut self.basis[0], -1.0, 1.0, rhs);
            let mut residuals = [0.0; RESTART + 1];
            residuals[0] = normalise(sweeper, &mut self.basis[0]);
            // The Hessenberg matrix by columns, kept triangular by Givens rotations.
            let (mut columns, mut rotations, mut size) = ([[0.0; RESTART + 1]; RESTART], [(0.0, 0.0); RESTART], 0);
            while size < RESTART && residuals[size].abs() > target {
                let (known, rest) = self.basis.split_at_mut(size + 1);
                let (column, new) = (&mut columns[size], &mut rest[0]);
                problem.approximate(&known[size], &mut self.directions[size])?;
                problem.apply(&mut self.directions[size], new);
                for (entry, vector) in column.iter_mut().zip(&*known) {
                    *entry = mean_product(sweeper, vector, new);
                    combine(sweeper, new, 1.0, -*entry, vector);
                }
                column[size + 1] = normalise(sweeper, new);
                (0..size).for_each(|row| rotate(column, row, rotations[row]));
                let length = (column[size] * column[size] + column[size + 1] * column[size + 1]).sqrt();
                rotations[size] = (column[size] / length, column[size + 1] / length);
                rotate(column, size, rotations[size]);
                rotate(&mut residuals, size, rotations[size]);
                (size, iterations) = (size + 1, iterations + 1);
            }
            for n in (0..size).rev() {
                let weight = residuals[n] / columns[n][n];
                (0..n).for_each(|row| residuals[row] -= weight * columns[n][row]);
                combine(sweeper, x, 1.0, weight, &self.directions[n]);
            }
            let residual = residuals[size].abs();
            if residual <= target {
                return Ok(iterations);
            }
            if iterations >= MAX_ITERATIONS || !residual.is_finite() {
                return Err(NotConverged { iterations, residual });
            }
        }
    }
}

fn rotate(values: &mut [f64], row: usize, (cos, sin): (f64, f64)) {
    (values[row], values[row + 1]) =
        (cos * values[row] + sin * values[row + 1], cos * values[row + 1] - sin * values[row]);
}

fn mean_product<S: Simd>(sweeper: Sweeper<S>, a: &Field, b: &Field) -> f64 {
    let (shape, a, b) = (a.shape(), a.view(), b.view());
    let tally = sweeper.reduce(
        shape.interior(),
        (),
        #[inline(always)]
        move |at: At<S>, _| Tally { sums: [a.get(0, at) * b.get(0, at), at.splat(1.0)], peaks: [] },
    );
    tally.sums[0] / tally.sums[1]
}

/// `target = keep * target + weight * other`.
fn combine<S: Simd>(sweeper: Sweeper<S>, target: &mut Field, keep: f64, weight: f64, other: &Field) {
    let other = other.view();
    sweeper.run(
        target.shape().interior(),
        target.rows(),
        #[inline(always)]
        move |at: At<S>, target| target.set(0, at, keep * target.get(0, at) + weight * other.get(0, at)),
    );
}

/// Scales `vector` to a root mean square of one, and returns what that was.
fn normalise<S: Simd>(sweeper: Sweeper<S>, vector: &mut Field) -> f64 {
    let size = mean_product(sweeper, vector, vector).sqrt();
    sweeper.run(
        vector.shape().interior(),
        vector.rows(),
        #[inline(always)]
        move |at: At<S>, vector| vector.set(0, at, vector.get(0, at) * size.recip()),
    );
    size
}
