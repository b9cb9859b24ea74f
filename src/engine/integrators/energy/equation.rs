//! The paper's elliptic equation for ρE:
//!
//! ```text
//! ρE + δ div(g₁ (ρv* − δ∇p) + g₂ (w* − δ∇μ)) = ρE*
//! ```
//!
//! p and μ are linear in ρE, with slopes h₁ and h₂. The unknown is the change of ρE from the guess
//! that keeps the lagged pressure. div(g ∇(h ·)) is not symmetric, so GMRES solves it, with the
//! symmetric equation for h₁ρE as its preconditioner.

use super::Stage;
use crate::closures::drag;
use crate::grid::{Allocator, At, Field, Geometry, OutOfMemory, Read, Sweeper, View, Write};
use crate::linear::{Gmres, Helmholtz, NotConverged, POTENTIAL, Preconditioned, Target, mass};
use crate::setup::Setup;
use crate::simd::{Pack, Simd, Vector, with_simd};
use crate::state::{conserved, primitive};

/// The coefficients of each cell. Those of the slip terms follow those of the pressure terms.
const GUESS: usize = 0;
const KINETIC: usize = 1;
const G: usize = 2;
const H: usize = 4;
/// p and μ at the guess.
const DRIVE: usize = 6;
/// g₁ρv* + g₂w*.
const DRIFT: usize = 8;

/// GMRES cannot reduce the residual further than this.
const LEAST_REDUCTION: f64 = 1e-12;
/// The residual to which the preconditioner solves, for a right-hand side of size one.
const INNER_TARGET: f64 = 1e-3;
/// g₂h₂ may be negative. The preconditioner's coupling stays above this share of the pressure's.
const LEAST_COUPLING: f64 = 0.1;

pub struct Equation {
    coefficients: Field,
    rhs: Field,
    change: Field,
    /// The operator times `change`.
    product: Field,
    gmres: Gmres,
    helmholtz: Helmholtz,
}

/// The solved ρE, and the lagged kinetic energy that p was linearised with.
#[derive(Clone, Copy)]
pub struct Solution<'a> {
    coefficients: View<'a>,
    rhs: View<'a>,
    change: View<'a>,
    product: View<'a>,
}

impl Solution<'_> {
    /// Adding the residual gives the flux form, which conserves energy whatever the tolerance.
    #[inline(always)]
    pub fn energies<S: Simd>(&self, at: At<S>) -> (Pack<S>, Pack<S>) {
        let Self { coefficients, rhs, change, product } = self;
        let residual = rhs.get(0, at) - product.get(0, at);
        (coefficients.get(GUESS, at) + (change.get(0, at) + residual), coefficients.get(KINETIC, at))
    }
}

impl Equation {
    pub fn new(allocator: &mut Allocator, setup: &Setup) -> Result<Self, OutOfMemory> {
        let grid = &setup.grid;
        Ok(Self {
            coefficients: Field::new(allocator, grid.shape, DRIFT + grid.shape.dims)?,
            rhs: Field::new(allocator, grid.shape, 1)?,
            change: Field::new(allocator, grid.shape, 1)?,
            product: Field::new(allocator, grid.shape, 1)?,
            gmres: Gmres::new(allocator, grid.shape)?,
            helmholtz: Helmholtz::new(allocator, grid, 1)?,
        })
    }

    pub fn solution(&self) -> Solution<'_> {
        let [coefficients, rhs, change, product] =
            [&self.coefficients, &self.rhs, &self.change, &self.product].map(Field::view);
        Solution { coefficients, rhs, change, product }
    }

    /// Solves with the coefficients of the primitive variables `lagged`. Returns the iterations.
    pub(super) fn solve<S: Simd, const D: usize, const SLIP: bool>(
        &mut self,
        stage: &Stage<S>,
        lagged: &Field,
    ) -> Result<u32, NotConverged> {
        self.linearise::<S, D, SLIP>(stage, lagged);
        self.assemble::<S, D, SLIP>(stage);
        let Stage { sweeper, setup, delta, .. } = *stage;
        let mut problem = Problem::<S, D, SLIP> {
            sweeper,
            setup,
            delta,
            coefficients: self.coefficients.view(),
            helmholtz: &mut self.helmholtz,
        };
        let stop = (setup.settings.linear_tolerance * stage.pressure_range, LEAST_REDUCTION);
        let iterations = with_simd!(setup.instructions, simd => {
            self.gmres.solve(setup.sweeper(simd), &mut problem, &self.rhs, &mut self.change, stop)
        })?;
        problem.apply(&mut self.change, &mut self.product);
        Ok(iterations)
    }

    fn linearise<S: Simd, const D: usize, const SLIP: bool>(&mut self, stage: &Stage<S>, lagged: &Field) {
        let Stage { setup, reference, delta, .. } = *stage;
        let (model, explicit, lagged) = (&setup.model, stage.explicit.view(), lagged.view());
        let [heat1, heat2] = reference.heat_capacities;
        stage.sweeper.run(
            setup.grid.shape.interior(),
            self.coefficients.rows(),
            #[inline(always)]
            move |at: At<S>, out| {
                let (new, old) = (
                    conserved::load::<S, D, SLIP>(&explicit, at),
                    model.conserved(primitive::load::<S, D, SLIP>(lagged, at)),
                );
                let (old_matter, old_thermo) = primitive::thermodynamics(model, lagged, at);
                // φ_p − 1 from the new masses. The old ones would spoil a moving interface.
                let h1 = model.ideal_pressure_slope(new.masses);
                let (internal, g1) = (old_thermo.p / h1, (old.energy + old_thermo.p) / new.density());
                out.set_all(GUESS, at, [internal + old.kinetic_energy(), old.kinetic_energy(), g1]);
                out.set(H, at, h1);
                out.set(DRIVE, at, old_thermo.p);
                let mut drift = new.momentum * g1;
                if SLIP {
                    let (mu, [c1, c2]) =
                        (model.potential(old_thermo, model.entropies(old_thermo)), new.mass_fractions());
                    let g2 = mu * new.masses[0] * c2 / drag::resistance(model, c1 * c2, delta).divisor();
                    let h2 = reference.potential_slope / (new.alpha * heat1 + (1.0 - new.alpha) * heat2);
                    let old_h2 = reference.potential_slope / (old.alpha * heat1 + (1.0 - old.alpha) * heat2);
                    out.set(G + POTENTIAL, at, g2);
                    out.set(H + POTENTIAL, at, h2);
                    // The linear part μ̂ at the guess, plus the lagged remainder μ̄.
                    out.set(DRIVE + POTENTIAL, at, mu + (h2 * internal - old_h2 * old_matter.internal));
                    drift =
                        drift + new.w * g2 - slip_stress(setup, explicit, lagged, primitive::w(D), at) * (g1 * delta);
                }
                out.set_all(DRIFT, at, drift.0);
            },
        );
        setup.grid.halo.fill(&mut self.coefficients, 1, &[DRIFT]);
    }

    /// Sets the right-hand side and the preconditioner.
    fn assemble<S: Simd, const D: usize, const SLIP: bool>(&mut self, stage: &Stage<S>) {
        let (grid, delta, system) = (&stage.setup.grid, stage.delta, &mut self.helmholtz.system);
        let (cells, explicit, geometry) = (self.coefficients.view(), stage.explicit.view(), Geometry::new(grid));
        stage.sweeper.run(
            grid.shape.interior(),
            (self.rhs.rows(), system.mass.rows(), system.coupling.rows()),
            #[inline(always)]
            move |at: At<S>, (rhs, masses, coupling)| {
                let mut total = explicit.get(conserved::ENERGY, at) - cells.get(GUESS, at);
                for axis in 0..D {
                    let ratio = delta * grid.inverse_spacing[axis];
                    let mut fluxes = [at.zero(); 2];
                    for side in 0..2 {
                        let face = at.shift(axis, side as isize);
                        fluxes[side] = cells.face_mean(DRIFT + axis, face, axis);
                        for b in 0..1 + usize::from(SLIP) {
                            fluxes[side] -=
                                ratio * cells.face_mean(G + b, face, axis) * cells.jump(DRIVE + b, face, axis);
                        }
                    }
                    total -= ratio * (fluxes[1] - fluxes[0]);

                    let mut k = cells.face_mean(G, at, axis);
                    if SLIP {
                        let slip = cells.face_mean(G + POTENTIAL, at, axis) * cells.face_mean(H + POTENTIAL, at, axis)
                            / cells.face_mean(H, at, axis);
                        k = (k + slip).max(LEAST_COUPLING * k);
                    }
                    coupling.set(axis, at, (ratio * ratio * k).only(geometry.joining(at, axis)));
                }
                rhs.set(0, at, total);
                masses.set(mass::C, at, 1.0 / cells.get(H, at));
            },
        );
        grid.halo.wrap(&mut system.coupling, 1);
    }
}

struct Problem<'a, S: Simd, const D: usize, const SLIP: bool> {
    sweeper: Sweeper<'a, S>,
    setup: &'a Setup,
    delta: f64,
    coefficients: View<'a>,
    helmholtz: &'a mut Helmholtz,
}

impl<S: Simd, const D: usize, const SLIP: bool> Preconditioned for Problem<'_, S, D, SLIP> {
    fn apply(&mut self, x: &mut Field, product: &mut Field) {
        let (grid, delta, cells) = (&self.setup.grid, self.delta, self.coefficients);
        grid.halo.fill(x, 1, &[]);
        let x = x.view();
        self.sweeper.run(
            grid.shape.interior(),
            product.rows(),
            #[inline(always)]
            move |at: At<S>, product| {
                let mut total = x.get(0, at);
                for b in 0..1 + usize::from(SLIP) {
                    let own = cells.get(H + b, at) * x.get(0, at);
                    for axis in 0..D {
                        let (below, above) = (at.shift(axis, -1), at.shift(axis, 1));
                        let outflow = cells.face_mean(G + b, at, axis)
                            * (own - cells.get(H + b, below) * x.get(0, below))
                            + cells.face_mean(G + b, above, axis) * (own - cells.get(H + b, above) * x.get(0, above));
                        total += outflow * (delta * grid.inverse_spacing[axis]).powi(2);
                    }
                }
                product.set(0, at, total);
            },
        );
    }

    fn approximate(&mut self, rhs: &Field, x: &mut Field) -> Result<(), NotConverged> {
        self.helmholtz.system.rhs.copy_from(rhs);
        x.fill(0.0);
        with_simd!(self.setup.instructions, simd => {
            self.helmholtz.solve::<_, D, 1>(self.setup.sweeper(simd), Geometry::new(&self.setup.grid), x, Target::per_volume(INNER_TARGET))
        })?;
        let cells = self.coefficients;
        self.sweeper.run(
            x.shape().interior(),
            x.rows(),
            #[inline(always)]
            move |at: At<S>, x| x.set(0, at, x.get(0, at) / cells.get(H, at)),
        );
        Ok(())
    }
}

/// div(ρc₁c₂ w⊗w), with the masses of `q` and the w that starts at component `first` of `slip`.
#[inline(always)]
pub fn slip_stress<S: Simd, const D: usize>(
    setup: &Setup,
    q: View,
    slip: View,
    first: usize,
    at: At<S>,
) -> Vector<S, D> {
    let mut divergence = Vector::zero(at.simd);
    for axis in 0..D {
        for (offset, sign) in [(-1, -0.5), (1, 0.5)] {
            let there = at.shift(axis, offset);
            let ([m1, m2], w) = (q.get_all(conserved::MASSES, there), slip.vector::<S, D>(first, there));
            divergence = divergence + w * (w[axis] * m1 * m2 / (m1 + m2) * (sign * setup.grid.inverse_spacing[axis]));
        }
    }
    divergence
}
