//! Scalars follow a step that stands: they ride on the mass that has crossed each face in it, and then diffuse.

mod advection;
mod passage;
mod sides;
mod spreading;

pub use passage::{Passage, Workspace};

use crate::grid::{Field, Sweeper};
use crate::simd::Simd;
use crate::state::{Retry, State};

/// Fills the scalars of a draft, which is complete otherwise.
pub fn advance<S: Simd, const D: usize>(
    sweeper: Sweeper<S>,
    passage: Passage,
    mut work: Workspace,
    to: &mut State,
) -> Result<(), Retry> {
    let sweeper = sweeper.within(passage.forcing.geometry(passage.setup));
    for number in 0..passage.setup.scalars.len() {
        advection::carry::<S, D>(sweeper, passage, number, &mut work, to);
        spreading::spread::<S, D>(sweeper, passage, number, &mut work, to)?;
    }
    Ok(())
}

/// Room for the mass that crosses each face in a step, for each set of phases that carries a scalar.
pub fn allocate_fluxes(
    allocator: &mut crate::grid::Allocator,
    setup: &crate::setup::Setup,
) -> Result<Field, crate::grid::OutOfMemory> {
    Field::new(allocator, setup.grid.shape, setup.carriers().count() * setup.grid.shape.dims)
}
