//! The reference solution of a stage, about which the stiff terms are linearised.

use crate::grid::{Allocator, Field, OutOfMemory};
use crate::setup::Setup;

pub struct Reference {
    /// What faces read of their cells. The components are the constants of this module.
    pub cells: Field,
    /// What each cell's own equations take. See [`response`].
    pub response: Field,
    /// The largest A₁₁ = ρa² of the fluid.
    pub stiffest: f64,
}

pub const RHO: usize = 0;
/// p*, less its level.
pub const P: usize = 1;
pub const V: usize = 2;

/// The components that only slip needs.
pub struct Slip<const D: usize>;

impl<const D: usize> Slip<D> {
    pub const W: usize = V + D;
    pub const ALPHA: usize = Self::W + D;
    pub const MASSES: usize = Self::ALPHA + 1;
    /// 1/θ.
    pub const FRICTION: usize = Self::MASSES + 2;
    /// μ*, less its level.
    pub const MU: usize = Self::FRICTION + 1;
    pub const A22: usize = Self::MU + 1;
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
            [Slip::<0>::A22 + 1 + 2 * shape.dims, response::SCHUR + 1]
        } else {
            [V + shape.dims, response::COMPLIANCE + 1]
        };
        let (cells, response) = (Field::new(allocator, shape, cells)?, Field::new(allocator, shape, response)?);
        Ok(Self { cells, response, stiffest: 0.0 })
    }
}
