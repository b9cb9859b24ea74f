//! Shock dissipation.
//!
//! It is a bulk viscosity ν ρa², made implicit by lengthening the implicit time δ to δ + ν in the
//! pressure equation. It acts on div u alone, so it leaves material interfaces and shear layers as
//! they are, and it vanishes with div u at low Mach number.

use crate::grid::{At, Grid, Read, View};
use crate::scheme::knob;
use crate::scheme::reconstruction::primitive;
use crate::simd::{Pack, Simd};

#[derive(Clone, Copy)]
pub struct Damping<'a> {
    pub grid: &'a Grid,
    pub primitives: View<'a>,
    pub dt: f64,
    pub k: [f64; 7],
}
pub fn knobs() -> [f64; 7] {
    [
        knob("K0", 0.5),
        knob("K1", 0.0),
        knob("K2", 1.0),
        knob("K3", 0.05),
        knob("K4", 4.0),
        knob("K5", 1e-6),
        knob("K6", 0.5),
    ]
}

impl Damping<'_> {
    /// ν, given ρa², ρ and the rate of expansion.
    #[inline(always)]
    pub fn time<S: Simd, const D: usize>(
        &self,
        at: At<S>,
        stiffness: Pack<S>,
        rho: Pack<S>,
        expansion: Pack<S>,
    ) -> Pack<S> {
        let k = self.k;
        let slowness = (rho / stiffness).sqrt();
        let mut time = at.zero();
        for axis in 0..D {
            let mut p = [at.zero(); 5];
            for n in 0..5 {
                p[n] = self.primitives.get(primitive::P, at.shift(axis, n as isize - 2));
            }
            let bends = [(p[0] + p[2]) - 2.0 * p[1], (p[1] + p[3]) - 2.0 * p[2], (p[2] + p[4]) - 2.0 * p[3]];
            let kink = ((bends[0] + bends[2]) - 2.0 * bends[1]).abs();
            let scale = (bends[0].abs() + bends[2].abs())
                + 2.0 * bends[1].abs()
                + k[6] * (p[3] - p[1]).abs()
                + k[5] * stiffness;
            let roughness = ((kink / scale - k[3]) * k[4]).max(0.0).min(1.0);
            let crossing = self.grid.spacing[axis] * slowness;
            let shock = (-expansion).max(0.0) * crossing;
            time = time.max(roughness * (k[0] * crossing + k[1] * self.dt) + k[2] * shock * crossing);
        }
        time
    }
}
