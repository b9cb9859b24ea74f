//! The direct solve on a single row of cells, periodic or not.
//!
//! Cells are eliminated in order, each tied to the next and to the last. The elimination carries
//! row sums in place of diagonals, so a mass far below the couplings is not lost by subtraction.

use super::{System, mass};
use crate::grid::{Allocator, Field, OutOfMemory};
use std::array::from_fn;

type Matrix<const B: usize> = [[f64; B]; B];

pub struct LineSolver {
    /// Per cell, the rule x = offset + by_next · x_next + by_last · x_last.
    rules: Vec<f64>,
}

const fn rule_length(unknowns: usize) -> usize {
    unknowns * (1 + 2 * unknowns)
}

impl LineSolver {
    pub fn new(allocator: &mut Allocator, cells: usize, unknowns: usize) -> Result<Self, OutOfMemory> {
        Ok(Self { rules: allocator.zeroed(&[cells, rule_length(unknowns)], 0)? })
    }

    /// Adds to `x` the solution for the residual in `system.rhs`.
    pub fn correct<const B: usize>(&mut self, system: &System, x: &mut Field) {
        let (dims, last) = (x.shape().dims, x.shape().cells[0] - 1);
        let faces: [_; B] = from_fn(|b| system.coupling.line(super::coupling(b, dims, 0), (0, 0), last + 2));
        let coupling = |i: usize| -> Matrix<B> {
            from_fn(|row| from_fn(|column| if row == column { faces[row][i] } else { 0.0 }))
        };
        let rules = &mut self.rules[..last * rule_length(B)];

        let (mut last_mass, mut last_rhs) = equations::<B>(system, last);
        let (mut inherited_mass, mut inherited_rhs) = ([[0.0; B]; B], [0.0; B]);
        let mut to_last = coupling(0);
        for (i, rule) in rules.chunks_exact_mut(rule_length(B)).enumerate() {
            let (own_mass, own_rhs) = equations::<B>(system, i);
            let (row_sum, rhs) = (sum(own_mass, inherited_mass), add(own_rhs, inherited_rhs));
            let to_next = coupling(i + 1);
            let inverse = invert(sum(row_sum, sum(to_next, to_last)));
            let (offset, by_next, by_last) =
                (apply(inverse, rhs), product(inverse, to_next), product(inverse, to_last));
            rule[..B].copy_from_slice(&offset);
            rule[B..].copy_from_slice([by_next, by_last].as_flattened().as_flattened());

            (inherited_mass, inherited_rhs) = (product(transpose(by_next), row_sum), apply(to_next, offset));
            last_mass = sum(last_mass, product(transpose(by_last), row_sum));
            last_rhs = add(last_rhs, apply(transpose(to_last), offset));
            to_last = product(to_next, by_last);
        }
        let at_last = apply(invert(sum(last_mass, inherited_mass)), add(last_rhs, inherited_rhs));

        let mut correct = |i, change: [f64; B]| (0..B).for_each(|b| *x.value_mut(b, [i, 0, 0]) += change[b]);
        correct(last, at_last);
        let mut next = at_last;
        for (i, rule) in rules.chunks_exact(rule_length(B)).enumerate().rev() {
            let matrix = |first| -> Matrix<B> { from_fn(|row| from_fn(|column| rule[first + row * B + column])) };
            next = add(add(from_fn(|b| rule[b]), apply(matrix(B + B * B), at_last)), apply(matrix(B), next));
            correct(i, next);
        }
    }
}

/// The mass matrix and the right-hand side of cell `i`, in symmetric form.
fn equations<const B: usize>(system: &System, i: usize) -> (Matrix<B>, [f64; B]) {
    let (c, f) = (system.mass.value(mass::C, [i, 0, 0]), system.rhs.value(0, [i, 0, 0]));
    if B == 1 {
        return ([[c; B]; B], [f; B]);
    }
    let [beta, sigma] = [mass::BETA, mass::SIGMA].map(|component| system.mass.value(component, [i, 0, 0]));
    let g = system.rhs.value(1, [i, 0, 0]);
    let entries = [c + beta * beta * sigma, -beta * sigma, sigma];
    (from_fn(|row| from_fn(|column| entries[row + column])), from_fn(|row| [f - beta * g, g][row]))
}

fn invert<const B: usize>(a: Matrix<B>) -> Matrix<B> {
    if B == 1 {
        return [[a[0][0].recip(); B]; B];
    }
    // The floor keeps a last pivot that is singular to round-off from dividing by zero.
    let determinant = (a[0][0] * a[1][1] - a[0][1] * a[1][0]).max(f64::EPSILON * (a[0][0] * a[1][1]).abs());
    let (scale, adjugate) = (determinant.recip(), [[a[1][1], -a[0][1]], [-a[1][0], a[0][0]]]);
    from_fn(|row| from_fn(|column| adjugate[row][column] * scale))
}

fn add<const B: usize>(a: [f64; B], b: [f64; B]) -> [f64; B] {
    from_fn(|n| a[n] + b[n])
}

fn sum<const B: usize>(a: Matrix<B>, b: Matrix<B>) -> Matrix<B> {
    from_fn(|row| add(a[row], b[row]))
}

fn transpose<const B: usize>(a: Matrix<B>) -> Matrix<B> {
    from_fn(|row| from_fn(|column| a[column][row]))
}

fn apply<const B: usize>(a: Matrix<B>, x: [f64; B]) -> [f64; B] {
    from_fn(|row| (1..B).fold(a[row][0] * x[0], |total, n| total + a[row][n] * x[n]))
}

fn product<const B: usize>(a: Matrix<B>, b: Matrix<B>) -> Matrix<B> {
    from_fn(|row| apply(transpose(b), a[row]))
}
