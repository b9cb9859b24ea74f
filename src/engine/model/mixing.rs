//! The settings of a mixture whose phases have their own momentum or temperature.

/// The default is the paper's model.
#[derive(Clone, Copy, Debug, Default)]
pub struct Mixing {
    pub has_own_momenta: bool,
    /// Of each phase that can be dispersed.
    pub diameters: [Option<f64>; 2],
    pub hindrance: f64,
    pub virtual_mass: f64,
    /// σ, for the closures.
    pub tension: f64,
    /// None with one temperature.
    pub heat_law: Option<HeatLaw>,
    pub packing: Option<Packing>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum HeatLaw {
    /// The time in which T₁ − T₂ decays.
    Constant(f64),
    RanzMarshall,
    Interface,
    Host,
}

/// The phase that consists of grains.
#[derive(Clone, Copy, Debug)]
pub struct Packing {
    pub phase: usize,
    /// Its largest volume fraction.
    pub limit: f64,
    /// μ at rest and in fast flow, and the inertial number at which it is halfway.
    pub friction: [f64; 2],
    pub inertial_number: f64,
}

impl Packing {
    /// Grains that a host gives right at their limit may swell by this much, as the heat of an impact makes them.
    pub const SLACK: f64 = 1e-6;

    /// Turns a slip into the velocity of the grains through the fluid.
    #[inline(always)]
    pub fn sign(&self) -> f64 {
        if self.phase == 0 { 1.0 } else { -1.0 }
    }

    /// Whether that α₁ is beyond the limit.
    pub fn is_exceeded(&self, alpha: f64) -> bool {
        [alpha, 1.0 - alpha][self.phase] > self.limit + Self::SLACK
    }

    pub fn has_friction(&self) -> bool {
        self.friction[1] > 0.0
    }
}
