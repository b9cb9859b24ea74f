//! λ = α₁λ₁ + α₂λ₂.

pub use super::viscosity::of_cell;
