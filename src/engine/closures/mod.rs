//! What the equations leave open, cell by cell. Each law is found here and nowhere else.

pub mod conductivity;
pub mod drag;
pub mod eddy;
mod given;
pub mod grain_friction;
pub mod heat_transfer;
pub mod sato;
mod swarm;
pub mod viscosity;
pub mod wall_friction;
pub mod wall_law;

pub use given::{Closure, Closures};
pub use swarm::Mix;

use crate::simd::{Pack, Simd};

/// Over some time, friction takes `secant` times a velocity, and `secant + excess` times a small change of it.
#[derive(Clone, Copy)]
pub struct Resistance<S: Simd> {
    pub secant: Pack<S>,
    pub excess: Pack<S>,
}

impl<S: Simd> Resistance<S> {
    #[inline(always)]
    fn times(self, factor: Pack<S>) -> Self {
        Self { secant: self.secant * factor, excess: self.excess * factor }
    }

    #[inline(always)]
    pub fn tangent(self) -> Pack<S> {
        self.secant + self.excess
    }

    /// What backward Euler divides a push by. It is 1/θ.
    #[inline(always)]
    pub fn divisor(self) -> Pack<S> {
        1.0 + self.secant + self.excess
    }
}
