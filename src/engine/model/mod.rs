//! The two-fluid model, point by point. Nothing here knows a grid.
//!
//! Only this folder knows what law a fluid follows. The rest asks for properties, and takes `rho_t` for a measure of a
//! phase's pressure that may be interpolated. docs/method.md gives the equations in the same names.

mod medium;
mod mixing;
mod mixture;
mod phase;
pub mod real;
mod relaxation;
mod response;
mod state;
mod temperatures;
#[cfg(test)]
mod tests;
mod thermodynamics;
mod volume;

pub use medium::Medium;
pub use mixing::{HeatLaw, Mixing, Packing};
pub use mixture::Mixture;
pub use phase::Phase;
pub use response::{Heating, Response};
pub use state::{Conserved, Primitive, buoyant_share, kinetic_head};
pub use temperatures::{Apart, Exchange};
pub use thermodynamics::{Matter, Thermo};
pub use volume::VolumeCurve;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FrictionLaw {
    /// −c₁c₂ w / τ_w.
    Mixture,
    /// −w / τ_w.
    Linear,
    /// These four follow from a diameter.
    Stokes,
    SchillerNaumann,
    Tomiyama,
    Gidaspow,
    /// A host gives K in each cell.
    Host,
}

impl FrictionLaw {
    /// Whether τ_w sets it.
    #[inline]
    pub fn has_time(self) -> bool {
        matches!(self, Self::Mixture | Self::Linear)
    }

    /// Whether K does not depend on w.
    pub fn is_linear(self) -> bool {
        self.has_time() || matches!(self, Self::Stokes | Self::Host)
    }

    pub fn needs_diameter(self) -> bool {
        !self.has_time() && self != Self::Host
    }
}

#[derive(Clone, Debug)]
pub struct Model {
    /// Where there are `real` fluids, these give only scales, and whether a property is there at all.
    pub phases: [Phase; 2],
    /// Where a fluid comes from a table, has an energy constant, or changes its phase.
    pub real: Option<std::sync::Arc<real::RealFluids>>,
    /// 0 and ∞ are exact limits.
    pub tau_pressure: f64,
    pub tau_friction: f64,
    pub friction_law: FrictionLaw,
    /// ς: the interfacial pressure, in units of the least that makes equal pressures hyperbolic.
    pub interfacial_pressure: f64,
    pub gravity: [f64; 3],
    pub surface_tension: f64,
    pub mixing: Mixing,
}

impl Model {
    /// The sound speed of the faster phase, as a scale.
    pub fn faster_sound(&self, t: f64) -> f64 {
        let [one, two] = self.sound_scales(t);
        one.max(two)
    }

    /// See [`Phase::squared_sound_scale`].
    pub fn sound_scales(&self, t: f64) -> [f64; 2] {
        self.phases.map(|phase| phase.squared_sound_scale(crate::simd::scalar(t)).first().sqrt())
    }

    /// The true density of a phase.
    pub fn density(&self, phase: usize, p: f64, t: f64) -> f64 {
        let (p, t) = (crate::simd::scalar(p), crate::simd::scalar(t));
        match &self.real {
            Some(real) => {
                real.describe(real::Point { p, temperatures: [t; 2] }, crate::simd::every_lane()).densities[phase]
            }
            None => self.phases[phase].density(p, t),
        }
        .first()
    }

    #[inline]
    pub fn is_real(&self) -> bool {
        self.real.is_some()
    }

    #[inline]
    pub fn changes_phase(&self) -> bool {
        self.real.as_ref().is_some_and(|real| real.changes_phase)
    }

    /// Whether the phase changes at a sharp interface, and nowhere else.
    pub fn boils_only_at_planes(&self) -> bool {
        self.changes_phase() && self.mixing.heat_law == Some(HeatLaw::Interface)
    }

    #[inline(always)]
    pub fn has_covolume(&self) -> bool {
        self.phases[0].covolume + self.phases[1].covolume > 0.0
    }

    pub fn is_viscous(&self) -> bool {
        self.phases.iter().any(|phase| phase.viscosity() > 0.0)
            || self.mixing.packing.is_some_and(|packing| packing.has_friction())
    }

    pub fn conducts(&self) -> bool {
        self.phases.iter().any(|phase| phase.conductivity() > 0.0)
    }

    /// Whether momentum or heat diffuses.
    pub fn diffuses(&self) -> bool {
        self.is_viscous() || self.conducts()
    }

    pub fn has_tension(&self) -> bool {
        self.surface_tension > 0.0
    }

    /// Both phases exist at any pressure above this.
    #[inline]
    pub fn least_pressure(&self) -> f64 {
        -self.phases[0].p_inf.min(self.phases[1].p_inf)
    }

    /// The pull that tears the stronger phase apart.
    #[inline(always)]
    pub fn tensile_strength(&self) -> f64 {
        self.phases[0].p_inf.max(self.phases[1].p_inf)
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
        self.tau_friction > 0.0 || !self.friction_law.has_time()
    }

    /// Whether they slip by the paper's equation, in which μ drives w.
    #[inline]
    pub fn has_potential(&self) -> bool {
        self.has_slip() && !self.mixing.has_own_momenta
    }

    /// Whether they slip, each by its own balance of momentum.
    #[inline]
    pub fn drifts(&self) -> bool {
        self.has_slip() && self.mixing.has_own_momenta
    }

    #[inline(always)]
    pub fn has_two_temperatures(&self) -> bool {
        self.mixing.heat_law.is_some()
    }
}
