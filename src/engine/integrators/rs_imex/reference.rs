//! The reference solution of a stage, about which the stiff terms are linearised.

use super::cavitation::Void;
use crate::grid::{Allocator, Field, GHOSTS, OutOfMemory, Record};
use crate::setup::Setup;
use crate::simd::Fallback;

pub struct Reference {
    /// What faces read of their cells. The components are the constants of this module.
    pub cells: Field,
    /// What each cell's own equations take. See [`response`].
    pub response: Field,
    /// Where a liquid can cavitate, the [`Void`] of each cell. Only such steps fill it.
    pub voids: Field,
    /// The largest A₁₁ = ρa² of the fluid.
    pub stiffest: f64,
}

pub const RHO: usize = 0;
/// p*, less its level.
pub const P: usize = 1;
pub const V: usize = 2;

/// The components that only slip needs.
pub mod slip {
    pub const fn w(dims: usize) -> usize {
        super::V + dims
    }

    pub const fn alpha(dims: usize) -> usize {
        w(dims) + dims
    }

    pub const fn masses(dims: usize) -> usize {
        alpha(dims) + 1
    }

    /// 1/θ.
    pub const fn friction(dims: usize) -> usize {
        masses(dims) + 2
    }

    /// μ*, less its level.
    pub const fn mu(dims: usize) -> usize {
        friction(dims) + 1
    }

    pub const fn a22(dims: usize) -> usize {
        mu(dims) + 1
    }
}

/// The components of [`Reference::response`]. The last two exist only with slip.
pub mod response {
    /// div U: the volume that has left before the implicit part of the stage.
    pub const PAST_VOLUME: usize = 0;
    /// 1/A₁₁.
    pub const COMPLIANCE: usize = 1;
    /// A₁₂/A₁₁.
    pub const BETA: usize = 2;
    /// A₂₂ − β²A₁₁.
    pub const SCHUR: usize = 3;
}

impl Reference {
    pub fn new(allocator: &mut Allocator, setup: &Setup) -> Result<Self, OutOfMemory> {
        let shape = setup.grid.shape;
        let [cells, response] = if setup.model.has_slip() {
            [slip::a22(shape.dims) + 1, response::SCHUR + 1]
        } else {
            [V + shape.dims, response::COMPLIANCE + 1]
        };
        let (cells, response) = (Field::new(allocator, shape, cells)?, Field::new(allocator, shape, response)?);
        let voids = setup.model.cavitating_gas().map_or(0, |_| Void::<Fallback>::COMPONENTS);
        Ok(Self { cells, response, voids: Field::new(allocator, shape, voids)?, stiffest: 0.0 })
    }

    pub fn fill_ghosts(&mut self, setup: &Setup) {
        if setup.model.has_slip() {
            setup.grid.halo.fill(&mut self.cells, GHOSTS, &[V, slip::w(setup.grid.shape.dims)]);
        } else {
            setup.grid.halo.fill(&mut self.cells, 1, &[V]);
        }
    }
}
