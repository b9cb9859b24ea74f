//! The gradient of the velocity in a cell.

use crate::grid::{At, Geometry, Read, View};
use crate::simd::{Pack, Simd};

/// ∂v_i/∂x_j. On a curved grid, the axes that it lacks hold the stretching around the axis or the centre.
pub struct Strain<S: Simd>(pub [[Pack<S>; 3]; 3]);

impl<S: Simd> Strain<S> {
    /// Of the velocity that is stored from `first` on.
    #[inline(always)]
    pub fn of<const D: usize>(geometry: &Geometry, cells: View, first: usize, at: At<S>) -> Self {
        let mut gradient = [[at.zero(); 3]; 3];
        for axis in 0..D {
            let weights = geometry.slope_weights(at, axis);
            for n in 0..D {
                gradient[n][axis] = cells.slope(first + n, at, axis, weights);
            }
        }
        if const { D < 3 } && !at.is_plain {
            let hoop = cells.get(first + D - 1, at) * geometry.per_radius(at);
            for n in D..3 {
                gradient[n][n] = if n < D + geometry.grid.shell().bends() { hoop } else { at.zero() };
            }
        }
        Self(gradient)
    }

    /// 2S:S and 2Ω:Ω, of its symmetric part without the expansion, and of the rest.
    #[inline(always)]
    pub fn invariants(&self) -> [Pack<S>; 2] {
        let g = &self.0;
        let (mut shear, mut spin) = (g[0][0].constant(0.0), g[0][0].constant(0.0));
        for (i, j) in [(0, 1), (1, 2), (2, 0)] {
            shear += (g[i][j] + g[j][i]).squared() + (2.0 / 3.0) * (g[i][i] - g[j][j]).squared();
            spin += (g[i][j] - g[j][i]).squared();
        }
        [shear, spin]
    }
}
