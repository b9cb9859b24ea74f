//! Everything about a solver that steps do not change.

mod sides;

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
    pub solid: Solid,
    pub model: Model,
    pub settings: Settings,
    pub instructions: Level,
    pub workers: Option<Arc<Workers>>,
}

impl Setup {
    /// Whether heat is conducted to a sharp interface at which the phase changes.
    pub fn has_front(&self) -> bool {
        self.settings.is_sharp && self.model.changes_phase() && self.model.conducts()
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
