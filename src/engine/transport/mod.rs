//! The explicit part of every integrator: states on the faces, and what crosses them.

pub mod crossings;
pub mod faces;
pub mod fallen;
pub mod fluxes;
pub mod outflow;
pub mod parting;
pub mod phases;
pub mod reconstruction;
pub mod rusanov;
pub mod slip;
pub mod squeeze;
