//! The single-temperature two-fluid model, point by point. Nothing here knows a grid.
//!
//! docs/method.md gives the equations in the same names.

mod relaxation;
mod response;
mod state;
#[cfg(test)]
mod tests;
mod thermodynamics;

pub use response::Response;
pub use state::{Conserved, Primitive, kinetic_head};
pub use thermodynamics::{Matter, Thermo};

/// A stiffened gas.
#[derive(Clone, Copy, Debug)]
pub struct Phase {
    pub gamma: f64,
    pub cv: f64,
    pub p_inf: f64,
    /// R = (γ − 1) c_v.
    pub gas_constant: f64,
    /// s = c_v ln T − R ln ρ + this.
    entropy_offset: f64,
}

impl Phase {
    pub fn new(gamma: f64, cv: f64, p_inf: f64, s0: f64) -> Self {
        let gas_constant = (gamma - 1.0) * cv;
        let entropy_offset = cv * crate::simd::scalar(gas_constant).ln().first() + s0;
        Self { gamma, cv, p_inf, gas_constant, entropy_offset }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FrictionLaw {
    /// −c₁c₂ w / τ_w.
    Mixture,
    /// −w / τ_w.
    Linear,
}

#[derive(Clone, Copy, Debug)]
pub struct Model {
    pub phases: [Phase; 2],
    /// 0 and ∞ are exact limits.
    pub tau_pressure: f64,
    pub tau_friction: f64,
    pub friction_law: FrictionLaw,
    /// σ: the interfacial pressure, in units of the least that makes equal pressures hyperbolic.
    pub interfacial_pressure: f64,
    pub gravity: [f64; 3],
}

impl Model {
    /// The squared sound speed of the faster phase, over T.
    #[inline]
    pub fn squared_sound_per_t(&self) -> f64 {
        let [one, two] = &self.phases;
        (one.gamma * one.gas_constant).max(two.gamma * two.gas_constant)
    }

    /// Both phases exist at any pressure above this.
    pub fn least_pressure(&self) -> f64 {
        -self.phases[0].p_inf.min(self.phases[1].p_inf)
    }

    /// The phase that expands into a void where the other is pulled apart. None if they are equally
    /// stiffened, or α is frozen.
    pub fn cavitating_gas(&self) -> Option<usize> {
        let [one, two] = self.phases.map(|phase| phase.p_inf);
        (one != two && self.tau_pressure.is_finite()).then_some(usize::from(two < one))
    }

    /// Whether the phases can move apart. If not, w is zero and kernels leave its terms out.
    #[inline]
    pub fn has_slip(&self) -> bool {
        self.tau_friction > 0.0
    }
}
