//! W1 to W9: water and steam, and other fluids that change their phase.

pub mod fronts;
pub mod pipes;
pub mod properties;
pub mod random;

use super::*;

pub const IAPWS: [&str; 2] = ["iapws-steam", "iapws-water"];
pub const PHASE_CHANGE: &str = "physics.phase_change = true";
pub const NO_DIFFUSION: &str =
    "phase1.viscosity = 0\nphase2.viscosity = 0\nphase1.conductivity = 0\nphase2.conductivity = 0";
pub const AT_PLANES: &str = "scheme.interface = 'sharp'\nrelaxation.heat_law = 'interface'";

/// A periodic box of those `lengths`.
pub fn boiling(cells: &[usize], lengths: &[f64]) -> Case {
    Case::named(cells, IAPWS).with(PHASE_CHANGE).with(&format!("grid.upper = {lengths:?}"))
}

/// By IF97, from the crate itself and not from the library's tables. All is in SI units.
pub mod if97 {
    use seuif97::{OD, OH, OP, OT, pt, px, tx};

    pub fn boiling_point(p: f64) -> f64 {
        px(1e-6 * p, 0.0, OT) + 273.15
    }

    pub fn boiling_pressure(t: f64) -> f64 {
        1e6 * tx(t - 273.15, 0.0, OP)
    }

    /// ρ and h of a stable state, and of a mixture on the boiling curve.
    pub fn single(p: f64, t: f64) -> [f64; 2] {
        [pt(1e-6 * p, t - 273.15, OD), 1e3 * pt(1e-6 * p, t - 273.15, OH)]
    }

    pub fn wet(p: f64, quality: f64) -> [f64; 2] {
        let [liquid, vapour] = [0.0, 1.0].map(|x| [px(1e-6 * p, x, OD).recip(), 1e3 * px(1e-6 * p, x, OH)]);
        let [v, h] = [0, 1].map(|n| liquid[n] + quality * (vapour[n] - liquid[n]));
        [v.recip(), h]
    }
}
