//! Everything about a solver that steps do not change.

mod scalars;
mod sea;
mod sides;

pub use scalars::{EddyModel, K, MAX_NAMED, MAX_SCALARS, OMEGA, Phases, Scalar, Turbulence};
pub use sea::Sea;
pub use sides::{Kind, Preset, Solid, Values, value};

use crate::grid::{Grid, Sweeper, Workers};
use crate::model::Model;
use crate::simd::{Level, Simd};
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Method {
    RsImex,
    RsImexEnergy,
    Explicit,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Limiter {
    Minmod,
    MonotonizedCentral,
    /// Central slopes, for smooth flows.
    Unlimited,
}

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub method: Method,
    /// Whether the fluids stay apart below the cell size.
    pub is_sharp: bool,
    pub order: u8,
    pub limiter: Limiter,
    pub cfl: f64,
    /// Infinite unless sound is to be resolved.
    pub acoustic_cfl: f64,
    pub max_dt: f64,
    pub max_inner_steps: u64,
    pub linear_tolerance: f64,
    pub low_mach_tolerance: f64,
    /// The volume fraction that stands in for an absent phase.
    pub trace: f64,
}

#[derive(Clone, Debug)]
pub struct Setup {
    pub grid: Grid,
    pub presets: [[Preset; 2]; 3],
    pub seas: Vec<Sea>,
    pub solid: Solid,
    pub model: Model,
    pub scalars: Vec<Scalar>,
    pub turbulence: Option<Turbulence>,
    pub settings: Settings,
    pub instructions: Level,
    pub workers: Option<Arc<Workers>>,
}

impl Setup {
    /// Whether heat is conducted to a sharp interface at which the phase changes.
    pub fn has_front(&self) -> bool {
        self.settings.is_sharp && self.model.changes_phase() && self.model.conducts()
    }

    /// Whether the first two scalars are k and ω.
    pub fn has_k_omega(&self) -> bool {
        self.turbulence.is_some_and(|own| own.model == EddyModel::KOmegaSst)
    }

    /// Whether eddies spread a phase that slips.
    pub fn disperses(&self) -> bool {
        self.turbulence.is_some() && self.model.drifts() && !self.model.friction_law.has_time()
    }

    /// Each set of phases that carries a scalar.
    pub fn carriers(&self) -> impl Iterator<Item = Phases> {
        let is_used = |phases: &Phases| self.scalars.iter().any(|scalar| scalar.phases == *phases);
        [Phases::Both, Phases::First, Phases::Second].into_iter().filter(is_used)
    }

    /// What a value of a scalar must be, unless `given` is that.
    pub fn scalar_demand(&self, number: usize, given: f64) -> Option<&'static str> {
        let (is_met, words) = match number {
            K if self.has_k_omega() => (given >= 0.0, "finite, and 0 or more"),
            OMEGA if self.has_k_omega() => (given > 0.0, "positive and finite"),
            _ => (true, "finite"),
        };
        (!(is_met && given.abs() < 1e100)).then_some(words)
    }

    /// The same for any entry of the values of a side.
    pub fn side_demand(&self, entry: usize, given: f64) -> Option<&'static str> {
        match entry.checked_sub(value::SCALARS) {
            Some(number) => self.scalar_demand(number, given),
            None => value::demand(&self.model, entry, given),
        }
    }

    /// Those entries, with their names.
    pub fn side_values(&self) -> impl Iterator<Item = (usize, &'static str)> + Clone {
        let scalars = (value::SCALARS..).zip(self.scalars.iter().map(|scalar| scalar.name));
        value::NAMES.into_iter().enumerate().take(value::count(self.grid.shape.dims)).chain(scalars)
    }

    pub fn sweeper<S: Simd>(&self, simd: S) -> Sweeper<'_, S> {
        Sweeper::new(simd, self.workers.as_ref().and_then(|workers| workers.pool()), self.grid.team())
    }
}

/// Calls `$function::<S, D, SLIP>(sweeper, setup, ...)` for the dimension and model of `$setup`, and for
/// its instruction set unless one is named after `on`.
macro_rules! specialised {
    ($setup:expr, $($function:ident)::+($($argument:expr),*)) => {
        $crate::simd::with_simd!($setup.instructions, simd => {
            $crate::setup::specialised!($setup, $($function)::+($($argument),*) on simd)
        })
    };
    ($setup:expr, $($function:ident)::+($($argument:expr),*) on $simd:expr) => {{
        let setup: &$crate::setup::Setup = &$setup;
        let sweeper = setup.sweeper($simd);
        match (setup.grid.shape.dims, setup.model.has_slip()) {
            (1, false) => $($function)::+::<_, 1, false>(sweeper, setup, $($argument),*),
            (1, true) => $($function)::+::<_, 1, true>(sweeper, setup, $($argument),*),
            (2, false) => $($function)::+::<_, 2, false>(sweeper, setup, $($argument),*),
            (2, true) => $($function)::+::<_, 2, true>(sweeper, setup, $($argument),*),
            (_, false) => $($function)::+::<_, 3, false>(sweeper, setup, $($argument),*),
            (_, true) => $($function)::+::<_, 3, true>(sweeper, setup, $($argument),*),
        }
    }};
}
pub(crate) use specialised;

/// The same for `$function::<S, D>(sweeper, ...)`, which does not depend on the model.
macro_rules! by_dimension {
    ($setup:expr, $($function:ident)::+($($argument:expr),*)) => {
        $crate::simd::with_simd!($setup.instructions, simd => match $setup.grid.shape.dims {
            1 => $($function)::+::<_, 1>($setup.sweeper(simd), $($argument),*),
            2 => $($function)::+::<_, 2>($setup.sweeper(simd), $($argument),*),
            _ => $($function)::+::<_, 3>($setup.sweeper(simd), $($argument),*),
        })
    };
}
pub(crate) use by_dimension;
