//! The three integrators, and what they share: each turns an [`Attempt`] into a new state.

pub mod clock;
mod energy;
mod explicit;
mod rs_imex;

use crate::closures::eddy::Eddy;
use crate::forcing::{Forcing, Property};
use crate::grid::{Allocator, Field, OutOfMemory};
use crate::interface::Interface;
use crate::scalars::Workspace;
use crate::setup::{Method, Setup, specialised};
use crate::simd::baseline;
use crate::state::{Retry, State, Survey};
use crate::transport::fallen::Fallen;
use crate::transport::rusanov::Rusanov;
use clock::{Call, Rule};
use energy::EnergyImex;
use rs_imex::RsImex;

/// One try at an inner step.
pub struct Attempt<'a> {
    pub from: &'a State,
    /// The primitive variables of `from`. The integrator may change their ghosts.
    pub primitives: &'a mut Field,
    /// The planes of `from`, if the interface is sharp.
    pub interface: Option<&'a Interface>,
    pub eddy: Option<Eddy<'a>>,
    /// The integrator changes the paces of free bodies, and the capacities that go with them.
    pub forcing: &'a mut Forcing,
    /// Space for the rates of the sources, if there are any.
    pub source_rates: Option<&'a mut Field>,
    pub call: Call,
    pub survey: Survey,
    pub to: &'a mut State,
    /// A second field of primitive variables, for the integrator's own use.
    pub spare: &'a mut Field,
    pub fallen: Fallen<'a>,
    /// Start from `to.q`, which holds `from.q` with some cells mixed.
    pub mixed: bool,
    pub dt: f64,
    pub rule: Rule,
    /// Whether the next step may be by the midpoint rule, which needs the mean flow of this one.
    pub keeps_mean: bool,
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

    pub fn make_room_for_bodies(&mut self, allocator: &mut Allocator, setup: &Setup) -> Result<(), OutOfMemory> {
        if let Self::RsImex(work) = self { work.make_room_for_bodies(allocator, setup) } else { Ok(()) }
    }

    pub fn make_room_for(
        &mut self,
        allocator: &mut Allocator,
        setup: &Setup,
        property: Property,
    ) -> Result<(), OutOfMemory> {
        if let Self::RsImex(work) = self { work.make_room_for(allocator, setup, property) } else { Ok(()) }
    }

    /// What scalars need after a step. Only the default method has them.
    pub fn lend(&mut self) -> Option<Workspace<'_>> {
        if let Self::RsImex(work) = self { Some(work.lend()) } else { None }
    }

    /// Fills `attempt.to`. Whether that is admissible is for the caller to find out.
    pub fn step(&mut self, setup: &Setup, attempt: Attempt) -> Result<(), Retry> {
        match self {
            Self::RsImex(work) => specialised!(setup, rs_imex::step(work, attempt)),
            // Its time goes into the linear solvers, which choose their own instruction set.
            Self::RsImexEnergy(work) => specialised!(setup, energy::step(work, attempt) on baseline()),
            Self::Explicit(work) => {
                specialised!(setup, explicit::step(work, attempt));
                Ok(())
            }
        }
    }
}
