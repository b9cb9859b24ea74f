//! The solver against faer's dense LU, and its iteration counts.

use super::{Helmholtz, mass};
use crate::grid::{Allocator, Axis, Boundary, Field, Geometry, Grid, Shape, Sweeper};
use crate::simd::{Level, with_simd};
use faer::Mat;
use faer::prelude::Solve;

#[derive(Clone, Copy, Debug)]
struct Problem {
    cells: &'static [usize],
    /// The lengths of a cell.
    spacing: [f64; 3],
    /// The cells in the middle of each axis are about this much wider than those at its ends.
    stretch: f64,
    boundary: Boundary,
    /// Coupling over mass: the squared acoustic CFL number.
    stiffness: f64,
    /// The density inside a central ellipsoid; it is 1 outside.
    density: f64,
    /// β and σ / c of a block system.
    block: Option<(f64, f64)>,
}

const PLAIN: Problem = Problem {
    cells: &[64, 64],
    spacing: [1.0; 3],
    stretch: 1.0,
    boundary: Boundary::Periodic,
    stiffness: 1e6,
    density: 1.0,
    block: None,
};

impl Problem {
    fn unknowns(&self) -> usize {
        1 + usize::from(self.block.is_some())
    }

    fn grid(&self) -> Grid {
        let axis = |(&cells, spacing): (&usize, f64)| {
            let (length, strength) = (spacing * cells as f64, self.stretch.sqrt().acosh());
            let edge = |face: usize| {
                0.5 * length * (strength * (2.0 * face as f64 / cells as f64 - 1.0)).tanh() / strength.tanh()
            };
            if strength > 0.0 {
                Axis::with_edges(&(0..=cells).map(edge).collect::<Vec<_>>())
            } else {
                Axis::even(cells, [0.0, length])
            }
        };
        let mut grid =
            Grid::new(&self.cells.iter().zip(self.spacing).map(axis).collect::<Vec<_>>(), [[self.boundary; 2]; 3]);
        grid.tabulate(&mut Allocator::new()).unwrap();
        grid
    }

    fn build(&self) -> Helmholtz {
        let (shape, grid) = (Shape::new(self.cells), self.grid());
        let geometry = Geometry::new(&grid);
        let at = |index: [usize; 3]| geometry.at(index.map(|n| n as isize));
        let mut solver = Helmholtz::new(&mut Allocator::new(), &grid, self.unknowns()).unwrap();
        let system = &mut solver.system;
        let offset = |cell: [usize; 3], axis: usize| (cell[axis] as f64 + 0.5) / shape.cells[axis] as f64 - 0.5;
        let density = |cell| {
            if (0..3).map(|axis| offset(cell, axis).powi(2)).sum::<f64>() < 0.09 { self.density } else { 1.0 }
        };
        let mut random = fastrand::Rng::with_seed(7);
        for cell in shape.interior().indices() {
            let c = geometry.volume(at(cell)).first() / (density(cell) * self.stiffness);
            *system.mass.value_mut(mass::C, cell) = c;
            if let Some((beta, ratio)) = self.block {
                *system.mass.value_mut(mass::BETA, cell) = beta * (1.0 + 0.2 * (6.0 * offset(cell, 0)).cos());
                *system.mass.value_mut(mass::SIGMA, cell) = c * ratio;
            }
            for b in 0..self.unknowns() {
                *system.rhs.value_mut(b, cell) =
                    (random.f64() - 0.5 + (6.0 * offset(cell, b)).sin()) * geometry.volume(at(cell)).first();
            }
        }
        // A mean source would make a solution that is all constant at high stiffness.
        for b in 0..self.unknowns() {
            let total: f64 = shape.interior().indices().map(|cell| system.rhs.value(b, cell)).sum();
            shape.interior().indices().for_each(|cell| {
                *system.rhs.value_mut(b, cell) -= total / shape.count() as f64 * geometry.volume(at(cell)).first()
            });
        }
        for axis in 0..shape.dims {
            let n = shape.cells[axis];
            for face in shape.faces(axis).indices() {
                let (mut below, mut above) = (face, face);
                (below[axis], above[axis]) = ((face[axis] + n - 1) % n, face[axis] % n);
                let joins = above[axis] > 0 || (n > 1 && self.boundary == Boundary::Periodic);
                let k = f64::from(joins) * 2.0 / (density(below) + density(above))
                    * geometry.conductance(at(face), axis).first();
                for b in 0..self.unknowns() {
                    *system.coupling.value_mut(b * shape.dims + axis, face) = k * [1.0, 0.3][b];
                }
            }
        }
        solver
    }

    fn solve(&self) -> (Field, u32) {
        let mut solver = self.build();
        let mut x = Field::new(&mut Allocator::new(), Shape::new(self.cells), self.unknowns()).unwrap();
        let iterations = with_simd!(Level::new(), simd => {
            let solve = match (self.cells.len(), self.unknowns()) {
                (1, 1) => Helmholtz::solve::<_, 1, 1>,
                (1, _) => Helmholtz::solve::<_, 1, 2>,
                (2, 1) => Helmholtz::solve::<_, 2, 1>,
                (2, _) => Helmholtz::solve::<_, 2, 2>,
                (_, 1) => Helmholtz::solve::<_, 3, 1>,
                _ => Helmholtz::solve::<_, 3, 2>,
            };
            solve(&mut solver, Sweeper::serial(simd), Geometry::new(&self.grid()), &mut x, super::Target::per_volume(1e-10))
        });
        (x, iterations.unwrap_or_else(|failure| panic!("{self:?}: {failure:?}")))
    }

    fn iterations(&self) -> u32 {
        let iterations = self.solve().1;
        println!("{iterations:3} iterations for {self:?}");
        iterations
    }

    /// The equations of the module's description, written out and solved by LU.
    fn dense_solution(&self) -> Mat<f64> {
        let (system, shape, unknowns) = (self.build().system, Shape::new(self.cells), self.unknowns());
        let size = shape.count() * unknowns;
        let first_row = |[i, j, k]: [usize; 3]| unknowns * (i + shape.cells[0] * (j + shape.cells[1] * k));
        let (mut matrix, mut rhs) = (Mat::<f64>::zeros(size, size), Mat::<f64>::zeros(size, 1));
        for cell in shape.interior().indices() {
            let row = first_row(cell);
            matrix[(row, row)] += system.mass.value(mass::C, cell);
            // Each Laplacian as (row, unknown, factor).
            let mut laplacians = vec![(row, 0, 1.0)];
            if unknowns == 2 {
                let (beta, sigma) = (system.mass.value(mass::BETA, cell), system.mass.value(mass::SIGMA, cell));
                matrix[(row + 1, row + 1)] += sigma;
                matrix[(row + 1, row)] -= sigma * beta;
                laplacians.extend([(row, 1, beta), (row + 1, 1, 1.0)]);
            }
            for (equation, b, factor) in laplacians {
                rhs[(row + b, 0)] = system.rhs.value(b, cell);
                for (axis, side) in (0..shape.dims).flat_map(|axis| [(axis, 0), (axis, 1)]) {
                    let (n, mut face, mut neighbour) = (shape.cells[axis], cell, cell);
                    face[axis] += side;
                    neighbour[axis] = (cell[axis] + n + 2 * side - 1) % n;
                    let k = factor * system.coupling.value(b * shape.dims + axis, face);
                    matrix[(equation, row + b)] += k;
                    matrix[(equation, first_row(neighbour) + b)] -= k;
                }
            }
        }
        matrix.partial_piv_lu().solve(rhs)
    }
}

#[test]
fn solutions_match_a_dense_factorisation() {
    let shapes: [&[usize]; 11] =
        [&[2], &[3], &[37], &[19, 1], &[1, 19], &[2, 2], &[17, 13], &[35, 3], &[7, 5, 6], &[1, 1, 23], &[2, 9, 1]];
    for cells in shapes {
        for boundary in [Boundary::Periodic, Boundary::Wall] {
            for (block, stretch) in
                [None, Some((0.7, 2.0)), Some((-3.0, 1e6))].into_iter().flat_map(|block| [(block, 1.0), (block, 20.0)])
            {
                let problem = Problem {
                    cells,
                    spacing: [1.0, 0.6, 2.5],
                    stretch,
                    boundary,
                    stiffness: 300.0,
                    density: 50.0,
                    block,
                };
                let (expected, (x, _)) = (problem.dense_solution(), problem.solve());
                let values = Shape::new(cells)
                    .interior()
                    .indices()
                    .flat_map(|cell| (0..problem.unknowns()).map(move |b| (b, cell)));
                for (row, (b, cell)) in values.enumerate() {
                    let error = (x.value(b, cell) - expected[(row, 0)]).abs();
                    assert!(error < 1e-7 * expected.norm_max(), "{problem:?}: off by {error:e} in {cell:?}");
                }
            }
        }
    }
}

#[test]
fn iterations_do_not_grow_with_the_grid() {
    let families: [&[&[usize]]; 4] = [
        &[&[32, 32], &[128, 128], &[512, 512]],
        &[&[67, 33], &[509, 257], &[1025, 513]],
        &[&[16, 16, 16], &[64, 64, 64]],
        &[&[19, 11, 13], &[67, 41, 53]],
    ];
    for family in families {
        for block in [None, Some((0.7, 2.0))] {
            let counts: Vec<_> = family.iter().map(|cells| Problem { cells, block, ..PLAIN }.iterations()).collect();
            assert!(counts.iter().all(|&count| count <= (counts[0] + 3).min(12)), "{counts:?}");
        }
    }
}

#[test]
fn iterations_level_off_in_the_incompressible_limit() {
    for block in [None, Some((0.7, 2.0))] {
        let counts = [1e4, 1e8, 1e12, 1e16].map(|stiffness| Problem { stiffness, block, ..PLAIN }.iterations());
        assert!(counts.iter().all(|&count| count <= counts[0] + 2), "{counts:?}");
    }
}

#[test]
fn iterations_grow_little_with_jumps_stretched_cells_or_a_stiff_constraint() {
    for cells in [&[256, 256][..], &[48, 48, 48]] {
        let plain = Problem { cells, boundary: Boundary::Wall, ..PLAIN };
        let counts = [
            plain,
            Problem { density: 1e3, ..plain },
            Problem { density: 1e-3, ..plain },
            Problem { spacing: [1.0, 30.0, 3.0], ..plain },
            Problem { spacing: [1.4, 1.0, 1.4], ..plain },
            Problem { stretch: 10.0, ..plain },
            Problem { stretch: 100.0, ..plain },
            Problem { stretch: 100.0, density: 1e3, ..plain },
            Problem { block: Some((3.0, 1e9)), ..plain },
            Problem { block: Some((15.0, 1e5)), density: 1e3, ..plain },
        ]
        .map(|problem| problem.iterations());
        assert!(counts.iter().all(|&count| count <= 2 * counts[0]), "{counts:?}");
    }
}
