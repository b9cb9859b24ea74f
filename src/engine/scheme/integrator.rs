//! The choice among the three integrators.

use super::control::Attempt;
use super::energy::{self, EnergyImex};
use super::rs_imex::{self, RsImex};
use super::rusanov::Rusanov;
use super::{Failure, Setup, explicit, specialised};
use crate::grid::{Allocator, OutOfMemory};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Method {
    RsImex,
    RsImexEnergy,
    Explicit,
}

/// The work space of one method.
pub enum Integrator {
    RsImex(Box<RsImex>),
    RsImexEnergy(Box<EnergyImex>),
    Explicit(Box<Rusanov>),
}

impl Integrator {
    pub fn new(allocator: &mut Allocator, setup: &Setup) -> Result<Self, OutOfMemory> {
        Ok(match setup.settings.method {
            Method::RsImex => Self::RsImex(RsImex::new(allocator, setup)?.into()),
            Method::RsImexEnergy => Self::RsImexEnergy(EnergyImex::new(allocator, setup)?.into()),
            Method::Explicit => Self::Explicit(Rusanov::new(allocator, setup)?.into()),
        })
    }

    /// Fills `attempt.to`. Whether that is admissible is for the caller to find out.
    pub fn step(&mut self, setup: &Setup, attempt: Attempt) -> Result<(), Failure> {
        match self {
            Self::RsImex(work) => specialised!(setup, rs_imex::step(work, attempt)),
            Self::RsImexEnergy(work) => specialised!(setup, energy::step(work, attempt)),
            Self::Explicit(work) => {
                specialised!(setup, explicit::step(work, attempt));
                Ok(())
            }
        }
    }
}
