//! The closures that a host gives cell by cell.

use crate::grid::{At, Ramp};
use crate::model::{FrictionLaw, HeatLaw, Model};
use crate::simd::{Pack, Simd};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Closure {
    /// K and H.
    Drag,
    HeatTransfer,
    Diameter1,
    Diameter2,
    /// Both are added to the fluids' own.
    Viscosity,
    Conductivity,
}

impl Closure {
    pub const ALL: [Self; 6] =
        [Self::Drag, Self::HeatTransfer, Self::Diameter1, Self::Diameter2, Self::Viscosity, Self::Conductivity];

    pub fn name(self) -> &'static str {
        ["drag", "heat_transfer", "diameter1", "diameter2", "viscosity", "conductivity"][self as usize]
    }

    /// The setting that `model` lacks, if it does not read this closure.
    pub fn lack(self, model: &Model) -> Option<&'static str> {
        let (is_read, setting) = match self {
            Self::Drag => (model.friction_law == FrictionLaw::Host, "relaxation.friction_law = \"host\""),
            Self::HeatTransfer => (model.mixing.heat_law == Some(HeatLaw::Host), "relaxation.heat_law = \"host\""),
            Self::Diameter1 => (model.mixing.diameters[0].is_some(), "phase1.diameter"),
            Self::Diameter2 => (model.mixing.diameters[1].is_some(), "phase2.diameter"),
            Self::Viscosity => (model.is_viscous(), "phase1.viscosity or phase2.viscosity, however small"),
            Self::Conductivity => (model.conducts(), "phase1.conductivity or phase2.conductivity, however small"),
        };
        (!is_read).then_some(setting)
    }

    /// Whether `model` cannot step without it.
    pub fn is_needed(self, model: &Model) -> bool {
        matches!(self, Self::Drag | Self::HeatTransfer) && self.lack(model).is_none()
    }

    /// What a value must be, unless `given` is that.
    pub fn demand(self, given: f64) -> Option<&'static str> {
        let (is_met, words) = match self {
            Self::Diameter1 | Self::Diameter2 => (given > 0.0, "positive and finite"),
            _ => (given >= 0.0, "finite, and 0 or more"),
        };
        (!(is_met && given.is_finite())).then_some(words)
    }
}

/// Those that are given, at one time.
#[derive(Clone, Copy)]
pub struct Closures<'a>(pub [Option<Ramp<'a>>; Closure::ALL.len()]);

impl<'a> Closures<'a> {
    #[inline(always)]
    pub fn get(&self, closure: Closure) -> Option<&Ramp<'a>> {
        self.0[closure as usize].as_ref()
    }

    /// Zero unless it is given.
    #[inline(always)]
    pub fn added<S: Simd>(&self, closure: Closure, at: At<S>) -> Pack<S> {
        match self.get(closure) {
            Some(values) => values.get(at),
            None => at.zero(),
        }
    }
}
