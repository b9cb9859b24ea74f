//! One grid of the multigrid hierarchy, and how its coefficients derive from the finer one.

use super::operator::{Operator, coupling_sum, mass_moments};
use super::{System, mass};
use crate::grid::{Allocator, At, Field, Halo, OutOfMemory, Read, Shape, Sweeper, Tally};
use crate::simd::{Pack, Simd};

/// Scaled masses are held within this factor of one, well inside single precision.
const MASS_RANGE: f64 = 1e24;

/// The symmetric system on one grid, scaled and in single precision.
pub struct Level {
    pub shape: Shape,
    pub mass: Field<f32>,
    pub coupling: Field<f32>,
    /// The diagonal's inverse as (d₁, γ, d₂): P = d₁ (f + γ g), M = γ P + d₂ g.
    pub inverse: Field<f32>,
    pub rhs: Field<f32>,
    pub x: Field<f32>,
    /// The iterate before `x`.
    pub earlier: Field<f32>,
}

/// How the cells of a fine grid merge into those of a coarse one.
#[derive(Clone, Copy)]
pub struct Merge {
    pub fine: Shape,
    /// Fine cells per coarse cell, 1 or 2. The last coarse cell of an odd axis has only one.
    pub factors: [usize; 3],
    /// The width of the last fine cell of each axis, over that of the others.
    pub last_width: [f64; 3],
}

/// The sum over the fine cells of the coarse pack `$at` of `$value`, an array of packs at `$child`.
/// Along `$face`, an `Option` of an axis, only the lowest layer of them counts.
macro_rules! sum_children {
    ($merge:expr, $at:expr, $face:expr, $count:expr, |$child:ident| $value:expr) => {{
        let (merge, at, face): (Merge, At<S, f32>, Option<usize>) = ($merge, $at, $face);
        let mut sums = [at.zero(); $count];
        for k in merge.children(at, 2, face) {
            for j in merge.children(at, 1, face) {
                let mut halves = [[at.zero(); $count]; 2];
                for half in 0..merge.factors[0] {
                    let i = at.index[0] * merge.factors[0] as isize + (half * Pack::<S, f32>::LANES) as isize;
                    let $child = At::<S, f32>::new(at.simd, &merge.fine.interior(), [i, j, k]);
                    let values = $value;
                    for n in 0..$count {
                        halves[half][n] = values[n].only($child.inside);
                    }
                }
                for n in 0..$count {
                    let (even, odd) = halves[0][n].deinterleave(halves[1][n]);
                    sums[n] += match (merge.factors[0], face) {
                        (1, _) => halves[0][n],
                        (_, Some(0)) => even,
                        _ => even + odd,
                    };
                }
            }
        }
        sums
    }};
}
pub(super) use sum_children;

impl Merge {
    pub fn coarse(&self) -> Shape {
        let cells = std::array::from_fn(|axis| self.fine.cells[axis].div_ceil(self.factors[axis]));
        Shape { cells, ..self.fine }
    }

    pub fn coarse_last_width(&self, axis: usize) -> f64 {
        let whole_cells = (self.fine.cells[axis] - 1) % self.factors[axis];
        (whole_cells as f64 + self.last_width[axis]) / self.factors[axis] as f64
    }

    /// Fine over coarse distance between centres: at the periodic seam, at the low face of the last
    /// cell, and at every other face.
    fn distance_ratios(&self, axis: usize) -> [f32; 3] {
        if self.coarse().cells[axis] == 1 {
            return [0.0; 3];
        }
        let factor = self.factors[axis] as f64;
        let (fine, coarse) = (1.0 + self.last_width[axis], factor * (1.0 + self.coarse_last_width(axis)));
        let last_is_alone = (self.fine.cells[axis] - 1).is_multiple_of(self.factors[axis]);
        [fine / coarse, if last_is_alone { fine } else { 2.0 } / coarse, 1.0 / factor].map(|ratio| ratio as f32)
    }

    #[inline(always)]
    pub fn children<S: Simd>(&self, at: At<S, f32>, axis: usize, face: Option<usize>) -> std::ops::Range<isize> {
        let first = at.index[axis] * self.factors[axis] as isize;
        let count = if face == Some(axis) { 1 } else { self.factors[axis] as isize };
        first..(first + count).min(self.fine.cells[axis] as isize)
    }
}

impl Level {
    pub fn new(allocator: &mut Allocator, shape: Shape, unknowns: usize) -> Result<Self, OutOfMemory> {
        let mut field = |components| Field::new(allocator, shape, components);
        Ok(Self {
            shape,
            mass: field(mass::components(unknowns))?,
            coupling: field(unknowns * shape.dims)?,
            inverse: field(mass::components(unknowns))?,
            rhs: field(unknowns)?,
            x: field(unknowns)?,
            earlier: field(unknowns)?,
        })
    }

    /// Takes the coefficients of the finest grid, with each unknown's row and column times `units`.
    pub fn copy_system<S: Simd, const D: usize, const B: usize>(
        &mut self,
        sweeper: Sweeper<S>,
        system: &System,
        units: [f64; B],
    ) {
        let operator = Operator::<D, B>::new(&system.mass, &system.coupling);
        sweeper.run(
            self.shape.interior(),
            (self.mass.rows(), self.coupling.rows()),
            #[inline(always)]
            move |at: At<S>, (masses, coupling)| {
                for b in 0..B {
                    let component = [mass::C, mass::SIGMA][b];
                    let scaled = operator.mass.get(component, at) * (units[b] * units[b]);
                    masses.set(component, at, scaled.min(MASS_RANGE).max(1.0 / MASS_RANGE));
                    for face in b * D..(b + 1) * D {
                        coupling.set(face, at, operator.coupling.get(face, at) * (units[b] * units[b]));
                    }
                }
                if B == 2 {
                    masses.set(mass::BETA, at, operator.mass.get(mass::BETA, at) * (units[0] / units[1]));
                }
            },
        );
    }

    /// Discretises the equation again on this coarser grid.
    ///
    /// Masses add up. Couplings add up over a face and fall with the distance between centres. β is
    /// averaged: adding up the mass matrices instead would pin P wherever σ is large and β varies.
    pub fn coarsen<S: Simd, const D: usize, const B: usize>(
        &mut self,
        sweeper: Sweeper<S>,
        fine: &Level,
        merge: Merge,
    ) {
        let (fine_mass, fine_coupling) = (fine.mass.view(), fine.coupling.view());
        let (ratios, cells) = ([0, 1, 2].map(|axis| merge.distance_ratios(axis)), self.shape.cells);
        sweeper.run(
            self.shape.interior(),
            (self.mass.rows(), self.coupling.rows()),
            #[inline(always)]
            move |at: At<S, f32>, (masses, coupling)| {
                let [c, moment, sigma] =
                    sum_children!(merge, at, None, 3, |child| mass_moments::<S, f32, B>(fine_mass, child));
                masses.set(mass::C, at, c);
                if B == 2 {
                    masses.set_all(mass::BETA, at, [moment / sigma, sigma]);
                }
                for face in 0..B * D {
                    let axis = face % D;
                    let [sum] = sum_children!(merge, at, Some(axis), 1, |child| [fine_coupling.get(face, child)]);
                    let [seam, last, regular] = ratios[axis];
                    let inner = at.below(axis, cells[axis] as isize - 1).select(sum * regular, sum * last);
                    coupling.set(face, at, at.below(axis, 1).select(sum * seam, inner));
                }
            },
        );
    }

    /// Inverts the diagonal, and returns the largest share that the couplings have in it.
    pub fn invert_diagonal<S: Simd, const D: usize, const B: usize>(
        &mut self,
        sweeper: Sweeper<S>,
        halo: &Halo,
    ) -> f64 {
        halo.wrap(&mut self.coupling);
        let (masses, coupling) = (self.mass.view(), self.coupling.view());
        let tally = sweeper.reduce(
            self.shape.interior(),
            self.inverse.rows(),
            #[inline(always)]
            move |at: At<S, f32>, inverse| {
                let mut coupled = coupling_sum::<S, f32, D>(coupling, 0, at);
                let mut share = at.zero();
                if B == 2 {
                    let [beta, sigma] = masses.get_all(mass::BETA, at);
                    let second = coupling_sum::<S, f32, D>(coupling, 1, at);
                    let d2 = at.splat(1.0) / (sigma + second);
                    let gamma = beta * (sigma * d2);
                    inverse.set_all(1, at, [gamma, d2]);
                    coupled += beta * gamma * second;
                    share = second * d2;
                }
                let d1 = at.splat(1.0) / (masses.get(mass::C, at) + coupled);
                inverse.set(0, at, d1);
                Tally { sums: [], peaks: [share.max(coupled * d1)] }
            },
        );
        tally.peaks[0]
    }
}
