//! U1 to U7: turbulence, and scalars that ride on a phase.

pub mod eddies;
pub mod scalars;
pub mod walls;

use super::coupled::UNIFORM;
use super::mixtures::{ROOM, TAP_WATER, air, dense, mixture};
use super::*;
use rsimex::When;

pub const SST: &str = "turbulence.model = 'k-omega-sst'";
pub const WALE: &str = "turbulence.model = 'wale'";
/// ρ and ν of that water.
pub const TAP: [f64; 2] = [998.0, 1e-3 / 998.0];

/// Air and water in a periodic box of those `lengths`.
pub fn viscous_box(cells: &[usize], lengths: &[f64]) -> Case {
    mixture(cells, lengths, [air(1), dense(2, TAP_WATER)], "mixture")
}

/// From 0 to `length`, with a `first` width that grows by 15 % per cell, up to `widest`.
pub fn growing(length: f64, first: f64, widest: f64) -> Vec<f64> {
    let (mut edges, mut width) = (vec![0.0, first], first);
    while edges[edges.len() - 1] < length {
        width = (1.15 * width).min(widest.max(first));
        edges.push(edges[edges.len() - 1] + width);
    }
    let stretch = (length - first) / (edges[edges.len() - 1] - first);
    edges.iter().map(|&edge| edge.min(first) + (edge - first).max(0.0) * stretch).collect()
}

pub fn drive(solver: &mut Solver, sources: &[(&str, f64)]) {
    let inputs = sources.iter().map(|(name, value)| Input::with_layout(name, std::slice::from_ref(value), UNIFORM));
    solver.set_sources(When::Now, &inputs.collect::<Vec<_>>()).unwrap();
}

pub fn bulk_speed(solver: &Solver) -> f64 {
    solver.count("total_momentum_x") / solver.count("total_mass")
}
