//! The k-ω SST model of Menter, Kuntz and Langtry (2003), with the buoyancy and the limiter of Larsen and Fuhrman (2018).

use super::flow::Flow;
use super::strain::Strain;
use crate::closures::{eddy, viscosity};
use crate::forcing::Forcing;
use crate::grid::{At, Field, Geometry, Read, Rows, View, Write, axes};
use crate::setup::{K, OMEGA, Setup};
use crate::simd::{Pack, Simd};
use crate::state::primitive::{self, Pair};
use crate::state::{Gravity, scalars};

pub const BETA_STAR: f64 = 0.09;
const A1: f64 = 0.31;
/// Near a wall, and far from it.
const GAMMA: [f64; 2] = [5.0 / 9.0, 0.44];
const BETA: [f64; 2] = [0.075, 0.0828];
const SIGMA: [[f64; 2]; 2] = [[0.85, 1.0], [0.5, 0.856]];
/// The production of k is at most so many times its dissipation.
const MOST_PRODUCED: f64 = 10.0;
/// α_b* and λ₂.
const BUOYANCY: f64 = 1.36;
const POTENTIAL_FLOW: f64 = 0.05;
/// Neither k nor ω counts as less, so that their ratios stay defined.
pub const LEAST: f64 = 1e-60;

/// Each of the two has a diffusivity, a gain per time, and a share that is lost per time. The ω at which a wall holds its
/// cell follows, or 0.
const FIRST: [usize; 2] = [eddy::COMPONENTS, eddy::COMPONENTS + 3];
const HELD: usize = FIRST[OMEGA] + 3;
pub const COMPONENTS: usize = HELD + 1;

/// The equation of k or of ω, per mass.
#[derive(Clone, Copy)]
pub struct Terms<'a> {
    cells: View<'a>,
    scalar: usize,
}

impl<'a> Terms<'a> {
    pub(super) fn new(cells: &'a Field, scalar: usize) -> Self {
        Self { cells: cells.view(), scalar }
    }

    #[inline(always)]
    pub fn diffusivity<S: Simd>(&self, at: At<S>) -> Pack<S> {
        self.cells.get(FIRST[self.scalar], at)
    }

    /// The gain and the share that is lost over `time`. A wall holds ω against a cell that exchanges that `share` of its content.
    #[inline(always)]
    pub fn sources<S: Simd>(&self, at: At<S>, time: f64, share: f64) -> [Pack<S>; 2] {
        let [gain, loss] = self.cells.get_all(FIRST[self.scalar] + 1, at);
        let held = if self.scalar == OMEGA { self.cells.get(HELD, at) } else { at.zero() };
        let (is_held, grip) = (held.gt(0.0), at.splat(1e4 * (1.0 + share)));
        [is_held.select(grip * held, gain * time), is_held.select(grip, loss * time)]
    }
}

/// A net production as a gain and a loss. It falls as the `value` outgrows the present one, so that a step of any length
/// at most doubles that, and leaves a steady one as it is.
#[inline(always)]
fn implicit<S: Simd>(production: Pack<S>, per_value: Pack<S>) -> [Pack<S>; 2] {
    [2.0 * production.max(0.0), production.abs() * per_value]
}

/// Replaces the terms of a cell at a wall, from its viscosities, its k, the production of that, and its ω.
pub fn hold(cells: &mut Field, cell: [isize; 3], [own, eddies]: [f64; 2], [k, production, omega]: [f64; 3]) {
    for scalar in [K, OMEGA] {
        *cells.at_mut(FIRST[scalar], cell) = own + SIGMA[scalar][0] * eddies;
    }
    let [gain, loss] = implicit(crate::simd::scalar(production), crate::simd::scalar(k.recip())).map(Pack::first);
    (*cells.at_mut(FIRST[K] + 1, cell), *cells.at_mut(FIRST[K] + 2, cell)) = (gain, loss + BETA_STAR * omega);
    *cells.at_mut(HELD, cell) = omega;
}

#[inline(always)]
fn tanh<S: Simd>(positive: Pack<S>) -> Pack<S> {
    1.0 - 2.0 / ((2.0 * positive.min(15.0)).exp() + 1.0)
}

#[derive(Clone, Copy)]
pub struct Inputs<'a, const D: usize> {
    setup: &'a Setup,
    geometry: Geometry<'a>,
    gravity: Gravity<'a>,
    primitives: View<'a>,
    scalars: View<'a>,
    distances: View<'a>,
}

impl<'a, const D: usize> Inputs<'a, D> {
    pub fn new(setup: &'a Setup, forcing: &'a Forcing, flow: Flow<'a>, distances: &'a Field) -> Self {
        Self {
            setup,
            geometry: forcing.geometry(setup),
            gravity: forcing.gravity(setup, flow.share),
            primitives: flow.primitives.view(),
            scalars: flow.scalars.view(),
            distances: distances.view(),
        }
    }

    /// k, ω, and the weight per volume over g.
    #[inline(always)]
    fn values<S: Simd>(&self, at: At<S>) -> [Pack<S>; 3] {
        let (rho, [k, omega]) = (self.primitives.get(primitive::RHO, at), self.scalars.get_all(K, at));
        let per_rho = 1.0 / rho;
        [
            (k * per_rho).max(LEAST),
            (omega * per_rho).max(LEAST),
            rho + scalars::added_weight(self.setup, self.scalars, at),
        ]
    }

    /// Stores the [`Terms`], and returns the kinematic eddy viscosity.
    #[inline(always)]
    pub fn evaluate<S: Simd>(&self, strain: &Strain<S>, rows: &mut Rows, at: At<S>) -> Pack<S> {
        let ([k, omega, weight], [shear, spin]) = (self.values(at), strain.invariants());
        let (mut product, mut layering) = (at.zero(), at.zero());
        axes!(D, |axis| {
            let [low, high] = self.geometry.slope_weights(at, axis);
            let (below, above, mut slopes) =
                (self.values(at.shift(axis, -1)), self.values(at.shift(axis, 1)), [k, omega, weight]);
            for n in 0..3 {
                slopes[n] = (low * (slopes[n] - below[n])).only(low.gt(0.0))
                    + (high * (above[n] - slopes[n])).only(high.gt(0.0));
            }
            product += slopes[K] * slopes[OMEGA];
            layering += slopes[2] * self.gravity.in_cell(at, axis);
        });
        let (per_k, per_omega, per_rho) = (1.0 / k, 1.0 / omega, 1.0 / self.primitives.get(primitive::RHO, at));
        let viscosities = Pair::Viscosities.of(&self.setup.model, self.primitives, at);
        let own = viscosity::of_cell(viscosities, self.primitives.get(primitive::ALPHA, at)) * per_rho;

        let (per_distance, cross) = (1.0 / self.distances.get(0, at), 2.0 * SIGMA[OMEGA][1] * product * per_omega);
        let length = k.sqrt() * per_omega * per_distance * BETA_STAR.recip();
        let sublayer = 500.0 * own * per_omega * per_distance.squared();
        let fringe = 4.0 * SIGMA[OMEGA][1] * k * per_distance.squared() / cross.max(1e-10);
        let near = tanh(length.max(sublayer).min(fringe).min(10.0).squared().squared());
        let in_layer = tanh((2.0 * length).max(sublayer).min(10.0).squared());
        let [gamma, beta] = [GAMMA[1] + near * (GAMMA[0] - GAMMA[1]), BETA[1] + near * (BETA[0] - BETA[1])];

        // Without its last bound, the eddy viscosity would grow without end where the flow has strain but no rotation.
        let potential = POTENTIAL_FLOW / BETA_STAR * beta * shear / (gamma * (spin + 1e-30 * shear + 1e-300));
        let rate = (omega * potential.max(1.0)).max(in_layer * shear.sqrt() * A1.recip());
        let eddies = k / rate;
        let of_shear = shear.min(MOST_PRODUCED * BETA_STAR * omega * rate);
        let [gain, loss] = implicit(eddies * (of_shear - BUOYANCY * layering * per_rho), per_k);
        let diffusivity = own + eddies * (SIGMA[K][1] + near * (SIGMA[K][0] - SIGMA[K][1]));
        rows.set_all(FIRST[K], at, [diffusivity, gain, loss + BETA_STAR * omega]);
        let [gain, loss] = implicit(gamma * of_shear + (1.0 - near) * cross, per_omega);
        let diffusivity = own + eddies * (SIGMA[OMEGA][1] + near * (SIGMA[OMEGA][0] - SIGMA[OMEGA][1]));
        rows.set_all(FIRST[OMEGA], at, [diffusivity, gain, loss + beta * omega, at.zero()]);
        eddies
    }
}
