//! How p and μ answer a compression and a slip flux.
//!
//! At constant entropy a change of state is a vector x = (d ln ρ̃₁, d ln ρ̃₂, d ln T), and the second
//! derivative of the energy is the inner product T (m₁R₁ x₁y₁ + m₂R₂ x₂y₂ + Σmc_v x₃y₃). So A is a
//! Gram matrix, and letting α relax projects out the direction in which α changes. Cross products
//! give that projection without the cancellation that a trace phase would cause.

use super::real::{Lag, Parcel, Point, RealFluids};
use super::{Matter, Model, Thermo};
use crate::grid::record;
use crate::simd::{Mask, Pack, Simd, Vector};

/// The matrix A in factored form.
#[derive(Clone, Copy)]
pub struct Response<S: Simd> {
    /// A₁₁ = ρa².
    pub stiffness: Pack<S>,
    /// A₁₂ / A₁₁.
    pub beta: Pack<S>,
    /// A₂₂ − A₁₂² / A₁₁, which is zero where A is singular.
    pub schur: Pack<S>,
}
record!(Response { stiffness, beta, schur });

/// How T answers a compression, and heat.
#[derive(Clone, Copy)]
pub struct Heating<S: Simd> {
    /// Γ = ∂ ln T/∂ ln ρ at constant entropy, which is also ∂p/∂(ρe) at constant volume.
    pub gruneisen: Pack<S>,
    /// ∂(ρe)/∂T at constant volume.
    pub capacity: Pack<S>,
}

/// The changes of state that a compression and a change of α make.
struct Directions<S: Simd> {
    metric: Vector<S, 3>,
    compress: Vector<S, 3>,
    /// A change of α by α (1 − α).
    shift: Vector<S, 3>,
    /// The share of that direction which is not projected out, and the rest over its squared length.
    frozen: Pack<S>,
    relaxed: Pack<S>,
}

impl Model {
    #[inline(always)]
    fn directions<S: Simd>(&self, matter: Matter<S>, thermo: Thermo<S>, dt: f64) -> Directions<S> {
        let ([k1, k2], heat) = (self.gas_amounts(matter.masses), self.heat_capacity(matter.masses));
        let (alpha, [one, two], per_heat) = (matter.alpha, self.crowdings(thermo.free_densities), 1.0 / heat);
        let (metric, [k1, k2]) = (Vector([k1, k2, heat]), [k1 * one, k2 * two]);
        let compress = Vector([one, two, (k1 + k2) * per_heat]);
        let shift = Vector([(alpha - 1.0) * one, alpha * two, (k2 * alpha - k1 * (1.0 - alpha)) * per_heat]);
        let (frozen, relaxed) = if self.tau_pressure == 0.0 {
            (heat.constant(0.0), 1.0 / inner(metric, shift, shift))
        } else if self.tau_pressure == f64::INFINITY {
            (heat.constant(1.0), heat.constant(0.0))
        } else {
            let drag = self.relaxation_drag(matter, dt) * (alpha * (1.0 - alpha)).squared();
            let share = 1.0 / (drag + thermo.t * inner(metric, shift, shift));
            (drag * share, thermo.t * share)
        };
        Directions { metric, compress, shift, frozen, relaxed }
    }

    /// The heating while α relaxes over `dt`.
    #[inline(always)]
    pub fn heating<S: Simd>(&self, matter: Matter<S>, thermo: Thermo<S>, dt: f64) -> Heating<S> {
        let Directions { metric, compress, shift, relaxed, .. } = self.directions(matter, thermo, dt);
        Heating {
            gruneisen: compress[2] - relaxed * shift[2] * inner(metric, compress, shift),
            capacity: metric[2] / (1.0 - relaxed * metric[2] * shift[2].squared()),
        }
    }

    /// The response while α relaxes over `dt`. Without `entropy_gap` = s₁ − s₂, only `stiffness` is set.
    #[inline(always)]
    pub fn response<S: Simd>(
        &self,
        matter: Matter<S>,
        thermo: Thermo<S>,
        entropy_gap: Option<Pack<S>>,
        dt: f64,
    ) -> Response<S> {
        let Directions { metric, compress, shift, frozen, relaxed } = self.directions(matter, thermo, dt);
        let ([k1, k2, heat], zero) = (metric.0, frozen.constant(0.0));
        let cross_metric = Vector([k2 * heat, k1 * heat, k1 * k2]);
        let compress_across = cross(compress, shift);
        let a11 = frozen * inner(metric, compress, compress)
            + relaxed * inner(cross_metric, compress_across, compress_across);
        let mut response = Response { stiffness: thermo.t * a11, beta: zero, schur: zero };
        if let Some(entropy_gap) = entropy_gap {
            let (r1, r2) = (self.phases[0].gas_constant * compress[0], self.phases[1].gas_constant * compress[1]);
            let warming = (r1 - r2 - entropy_gap) * (1.0 / heat);
            let exchange = Vector([compress[0] / matter.masses[0], -compress[1] / matter.masses[1], warming]);
            let a12 = frozen * inner(metric, compress, exchange)
                + relaxed * inner(cross_metric, compress_across, cross(exchange, shift));
            let area = cross(compress, exchange);
            let volume = k1 * k2 * heat * area.dot(shift).squared();
            let determinant = frozen * inner(cross_metric, area, area) + relaxed * volume;
            let per_a11 = 1.0 / a11;
            (response.beta, response.schur) = (a12 * per_a11, thermo.t * determinant * per_a11);
        }
        response
    }

    /// ρa² of real fluids at their `point`, with any finite exchange frozen. They boil only if they hold more than four times the
    /// `trace` of each phase.
    pub fn stiffness_at<S: Simd>(
        &self,
        real: &RealFluids,
        matter: Matter<S>,
        (point, lanes): (Point<S>, Mask<S>),
        trace: f64,
    ) -> Pack<S> {
        let own = real.describe(point, lanes);
        let parcel = Parcel::new(matter.masses, Vector(matter.masses).dot(Vector(own.energies)));
        if self.has_two_temperatures() {
            return 1.0
                / real
                    .tangent(&parcel, Some(&Lag::insulated(point.p, &own, point.p.constant(1.0))), point, lanes)
                    .compliance;
        }
        let has_both = matter.alpha.min(1.0 - matter.alpha).gt(4.0 * trace);
        let parcel = if real.changes_phase { parcel.boiling([has_both; 2], trace, own.densities) } else { parcel };
        1.0 / real.tangent(&parcel, None, point, lanes).compliance
    }

    /// The speed of the fastest wave relative to the fluid, with any finite relaxation frozen.
    #[inline(always)]
    pub fn fastest_sound<S: Simd, const SLIP: bool>(&self, matter: Matter<S>, thermo: Thermo<S>) -> Pack<S> {
        let rho = matter.masses[0] + matter.masses[1];
        if !(SLIP && self.has_potential()) {
            let stiffness = match self.has_two_temperatures() {
                true => self.stiffness_apart(matter, thermo, rho.constant(1.0)),
                false => self.response(matter, thermo, None, 0.0).stiffness,
            };
            let (alpha, [m1, m2]) = (matter.alpha, matter.masses);
            return if SLIP {
                stiffness * (alpha.squared() / m1 + (1.0 - alpha).squared() / m2)
            } else {
                stiffness / rho
            }
            .sqrt();
        }
        let [s1, s2] = self.entropies(thermo);
        let Response { stiffness, beta, schur } = self.response(matter, thermo, Some(s1 - s2), 0.0);
        // The larger eigenvalue of A diag(1/ρ, ρc₁c₂).
        let mobility = matter.masses[0] * matter.masses[1] / rho;
        let (first, second) = (stiffness / rho, (schur + beta * beta * stiffness) * mobility);
        let coupling = (beta * stiffness).squared() * mobility / rho;
        (0.5 * (first + second) + (0.25 * (first - second).squared() + coupling).sqrt()).sqrt()
    }
}

#[inline(always)]
fn inner<S: Simd>(metric: Vector<S, 3>, x: Vector<S, 3>, y: Vector<S, 3>) -> Pack<S> {
    metric[0] * x[0] * y[0] + metric[1] * x[1] * y[1] + metric[2] * x[2] * y[2]
}

#[inline(always)]
fn cross<S: Simd>(x: Vector<S, 3>, y: Vector<S, 3>) -> Vector<S, 3> {
    Vector([x[1] * y[2] - x[2] * y[1], x[2] * y[0] - x[0] * y[2], x[0] * y[1] - x[1] * y[0]])
}
