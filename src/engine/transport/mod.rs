//! The explicit part of every integrator: states on the faces, and what crosses them.

pub mod fallen;
pub mod fluxes;
pub mod planes;
pub mod reconstruction;
pub mod rusanov;
pub mod slip;
