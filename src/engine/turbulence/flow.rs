//! What the models of turbulence start from.

use crate::grid::Field;

/// A state, and the time at which it holds.
#[derive(Clone, Copy)]
pub struct Flow<'a> {
    pub primitives: &'a Field,
    /// With their ghosts.
    pub scalars: &'a Field,
    /// How much of the call is done, and of the step for which the bodies were last cut.
    pub share: f64,
    pub part: f64,
}
