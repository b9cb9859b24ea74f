//! With ρE known: w, then the momentum, then α, each with its full nonlinear flux or source.

use super::Stage;
use super::equation::{Equation, slip_stress};
use crate::closures::drag;
use crate::grid::{Allocator, At, Field, OutOfMemory, Read, View, Write};
use crate::model::Matter;
use crate::setup::Setup;
use crate::simd::{Simd, Vector};
use crate::state::{conserved, primitive};

const P: usize = 0;
const MU: usize = 1;

pub struct Completion {
    potentials: Field,
    slip: Field,
}

impl Completion {
    pub fn new(allocator: &mut Allocator, setup: &Setup) -> Result<Self, OutOfMemory> {
        let shape = setup.grid.shape;
        Ok(Self { potentials: Field::new(allocator, shape, 2)?, slip: Field::new(allocator, shape, shape.dims)? })
    }

    /// Writes the stage's state and its primitive variables.
    pub(super) fn complete<S: Simd, const D: usize, const SLIP: bool>(
        &mut self,
        stage: &Stage<S>,
        equation: &Equation,
        q: &mut Field,
        primitives: &mut Field,
    ) {
        let Stage { sweeper, setup, delta, .. } = *stage;
        let (model, grid, explicit, solution) = (&setup.model, &setup.grid, stage.explicit.view(), equation.solution());
        sweeper.run(
            grid.shape.interior(),
            self.potentials.rows(),
            #[inline(always)]
            move |at: At<S>, potentials| {
                let (state, (energy, kinetic)) = (conserved::load::<S, D, SLIP>(&explicit, at), solution.energies(at));
                let matter = Matter { alpha: state.alpha, masses: state.masses, internal: energy - kinetic };
                // μ needs the relaxed α. With the transported one it would drive the frozen slip wave explicitly.
                let thermo = model.thermo(if SLIP { model.relax(matter, delta) } else { matter });
                potentials.set(P, at, thermo.p);
                if SLIP {
                    potentials.set(MU, at, model.potential(thermo, model.entropies(thermo)));
                }
            },
        );
        grid.halo.fill(&mut self.potentials, 1, &[]);
        let potentials = self.potentials.view();
        if SLIP {
            sweeper.run(
                grid.shape.interior(),
                self.slip.rows(),
                #[inline(always)]
                move |at: At<S>, slip| {
                    let state = conserved::load::<S, D, SLIP>(&explicit, at);
                    let [c1, c2] = state.mass_fractions();
                    let driven = state.w - gradient(setup, potentials, MU, at) * delta;
                    slip.set_all(0, at, (driven * (1.0 / drag::resistance(model, c1 * c2, delta).divisor())).0);
                },
            );
            grid.halo.fill(&mut self.slip, 1, &[0]);
        }
        let slip = self.slip.view();
        sweeper.run(
            grid.shape.interior(),
            (q.rows(), primitives.rows()),
            #[inline(always)]
            move |at: At<S>, (q, primitives)| {
                let mut state = conserved::load::<S, D, SLIP>(&explicit, at);
                state.energy = solution.energies(at).0;
                state.momentum = state.momentum - gradient(setup, potentials, P, at) * delta;
                if SLIP {
                    state.w = slip.vector(0, at);
                    state.momentum = state.momentum - slip_stress(setup, explicit, slip, 0, at) * delta;
                }
                state = state.holding(model.relax(state.matter(), delta));
                conserved::store(q, at, state);
                primitive::store(primitives, at, state, model.thermo(state.matter()));
            },
        );
        primitive::fill_ghosts(setup, primitives);
    }
}

#[inline(always)]
fn gradient<S: Simd, const D: usize>(setup: &Setup, cells: View, component: usize, at: At<S>) -> Vector<S, D> {
    let mut gradient = Vector::zero(at.simd);
    for axis in 0..D {
        let rise = cells.get(component, at.shift(axis, 1)) - cells.get(component, at.shift(axis, -1));
        gradient[axis] = rise * (0.5 * setup.grid.inverse_spacing[axis]);
    }
    gradient
}
