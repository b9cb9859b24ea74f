//! The wall-adapting local eddy viscosity of Nicoud and Ducros (1999). It vanishes in a plain shear.

use super::strain::Strain;
use crate::grid::{At, Geometry};
use crate::simd::{Pack, Simd};

const COEFFICIENT: f64 = 0.325;

/// It is kinematic. The eddies are as large as the mean width of the cell.
#[inline(always)]
pub fn viscosity<S: Simd, const D: usize>(geometry: &Geometry, strain: &Strain<S>, at: At<S>) -> Pack<S> {
    let (g, mut square) = (&strain.0, strain.0);
    for i in 0..3 {
        for j in 0..3 {
            square[i][j] = g[i][0] * g[0][j] + g[i][1] * g[1][j] + g[i][2] * g[2][j];
        }
    }
    let (own, of_square) = (0.5 * strain.invariants()[0], 0.5 * Strain(square).invariants()[0]);
    let root = of_square.sqrt();
    let rate = of_square * root / (own.squared() * own.sqrt() + of_square * root.sqrt() + 1e-300);
    let [first, last] = [geometry.width(at, 0), geometry.width(at, D - 1)];
    let area = match D {
        3 if geometry.is_plain(at) => at.splat(geometry.grid.squared_mean_width),
        3 => (first * geometry.width(at, 1) * last).powf(2.0 / 3.0),
        _ => first * last,
    };
    COEFFICIENT * COEFFICIENT * area * rate
}
