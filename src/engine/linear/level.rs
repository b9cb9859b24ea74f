//! One grid of the multigrid hierarchy, and how its coefficients derive from the finer one.

use super::merge::Merge;
use super::operator::{Operator, coupling_sum, mass_moments};
use super::{POTENTIAL, PRESSURE, System, mass};
use crate::grid::{Allocator, At, Block, Field, Halo, OutOfMemory, Read, Row, Shape, Stream, Sweeper, Tally, Write};
use crate::simd::{Pack, Simd};

/// Where couplings have less than this share of every diagonal, smoothing needs no coarser grid.
pub const SMOOTHING_SUFFICES: f64 = 0.75;

/// Scaled masses are held within this factor of one, well inside single precision.
const MASS_RANGE: f64 = 1e24;

/// The symmetric system on one grid, scaled and in single precision.
pub struct Level {
    pub shape: Shape,
    /// Where this process's cells start in the whole grid.
    pub first: [usize; 3],
    pub halo: Halo,
    /// The layers of ghosts that are kept up. It is 2 where a coarse cell has children in two processes.
    pub depth: usize,
    pub mass: Field<f32>,
    pub coupling: Field<f32>,
    /// The diagonal's inverse as (d₁, γ, d₂): P = d₁ (f + γ g), M = γ P + d₂ g.
    pub inverse: Field<f32>,
    pub rhs: Field<f32>,
    pub x: Field<f32>,
    /// The iterate before `x`.
    pub earlier: Field<f32>,
    /// Only a level that has had graphs below it has this.
    pub residual: Option<Field<f32>>,
}

impl Level {
    pub fn new(
        allocator: &mut Allocator,
        dims: usize,
        own: Block,
        halo: Halo,
        unknowns: usize,
    ) -> Result<Self, OutOfMemory> {
        let shape = Shape { dims, cells: own.cells };
        let mut field = |components| Field::new(allocator, shape, components);
        Ok(Self {
            shape,
            first: own.first,
            halo,
            depth: 1,
            mass: field(mass::components(unknowns))?,
            coupling: field(unknowns * shape.dims)?,
            inverse: field(mass::components(unknowns))?,
            rhs: field(unknowns)?,
            x: field(unknowns)?,
            earlier: field(unknowns)?,
            residual: None,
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
        sweeper.reading(&|| operator.streams(Stream::default())).run(
            self.shape.interior(),
            (self.mass.rows().only(mass::components(B)), self.coupling.rows().only(B * D)),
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
        merge: &Merge,
    ) {
        let (fine_mass, fine_coupling) = (fine.mass.view(), fine.coupling.view());
        sweeper.run_rows(
            self.shape.interior(),
            (self.mass.rows().only(mass::components(B)), self.coupling.rows().only(B * D)),
            #[inline(always)]
            move |row: Row<S, f32>, (masses, coupling)| {
                merge.each_with_sums(
                    row,
                    None,
                    #[inline(always)]
                    |child| mass_moments::<S, f32, B>(fine_mass, child),
                    #[inline(always)]
                    |at, [c, moment, sigma]| {
                        masses.set(mass::C, at, c);
                        if B == 2 {
                            masses.set_all(mass::BETA, at, [moment / sigma, sigma]);
                        }
                    },
                );
                for (face, axis) in (0..B * D).map(|face| (face, face % D)) {
                    let ratios = &merge.axes[axis].ratios[..];
                    merge.each_with_sums(
                        row,
                        Some(axis),
                        #[inline(always)]
                        |child| [fine_coupling.get(face, child)],
                        #[inline(always)]
                        |at, [sum]| {
                            let ratios = &ratios[at.index[axis] as usize..][..Pack::<S, f32>::LANES];
                            let ratio = if axis == 0 { Pack::read(at.simd, ratios) } else { at.splat(ratios[0]) };
                            coupling.set(face, at, sum * ratio);
                        },
                    );
                }
            },
        );
    }

    /// Inverts the diagonal, and returns the largest share that the couplings have in it.
    pub fn invert_diagonal<S: Simd, const D: usize, const B: usize>(&mut self, sweeper: Sweeper<S>) -> f64 {
        self.halo.wrap(&mut self.coupling, self.depth);
        if self.depth > 1 {
            self.halo.wrap(&mut self.mass, 1);
        }
        let sweeper = if self.halo.team.is_some() { sweeper } else { sweeper.local() };
        let (masses, coupling) = (self.mass.view(), self.coupling.view());
        let tally = sweeper.reduce(
            self.shape.interior(),
            self.inverse.rows().only(mass::components(B)),
            #[inline(always)]
            move |at: At<S, f32>, inverse| {
                let mut coupled = coupling_sum::<S, f32, D>(coupling, PRESSURE, at);
                let mut share = at.zero();
                if B == 2 {
                    let [beta, sigma] = masses.get_all(mass::BETA, at);
                    let second = coupling_sum::<S, f32, D>(coupling, POTENTIAL, at);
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
