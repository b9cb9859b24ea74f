//! The scalars that ride on the phases, and the model of turbulence, whose k and ω are two of them.

/// The most scalars of a host, and those with k and ω.
pub const MAX_NAMED: usize = 16;
pub const MAX_SCALARS: usize = MAX_NAMED + 2;
/// Their places, if they are there.
pub const K: usize = 0;
pub const OMEGA: usize = 1;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Phases {
    First,
    Second,
    Both,
}

impl Phases {
    /// Their part of two masses.
    #[inline(always)]
    pub fn of<T: std::ops::Add<Output = T>>(self, [one, two]: [T; 2]) -> T {
        match self {
            Self::First => one,
            Self::Second => two,
            Self::Both => one + two,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Scalar {
    /// A NUL follows it in memory, so that the C API can hand out its address.
    pub name: &'static str,
    pub phases: Phases,
    pub diffusivity: f64,
    pub decay: f64,
    pub expansion: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum EddyModel {
    KOmegaSst,
    Wale,
}

#[derive(Clone, Copy, Debug)]
pub struct Turbulence {
    pub model: EddyModel,
    pub prandtl: f64,
    pub schmidt: f64,
    pub intensity: f64,
    pub length: f64,
}

impl Turbulence {
    /// The k of a flow at that `speed`. At rest it makes an eddy viscosity of about half the `kinematic` one, which can grow.
    pub fn usual_k(&self, speed: f64, kinematic: f64) -> f64 {
        (1.5 * (self.intensity * speed).powi(2)).max((kinematic / self.length).powi(2))
    }

    /// The ω that goes with a k.
    pub fn usual_omega(&self, k: f64, kinematic: f64) -> f64 {
        k.sqrt().max(kinematic / self.length) / (0.3f64.sqrt() * self.length)
    }
}
