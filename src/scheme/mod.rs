//! Time integration: reconstruction, the integrators, and step control.

mod control;
mod energy;
mod explicit;
mod failure;
mod fallback;
mod integrator;
mod reconstruction;
mod rs_imex;
mod rusanov;
mod state;
mod survey;

pub use control::Stepper;
pub use failure::Failure;
pub use integrator::Method;
pub use reconstruction::Limiter;
pub use state::{Counters, State, conserved, flow};

use crate::grid::{Grid, Sweeper};
use crate::model::Model;
use crate::simd::{Level, Simd};

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub method: Method,
    pub order: u8,
    pub limiter: Limiter,
    pub cfl: f64,
    /// Infinite unless sound is to be resolved.
    pub acoustic_cfl: f64,
    pub max_dt: f64,
    pub max_inner_steps: u64,
    pub linear_tolerance: f64,
    /// The volume fraction that stands in for an absent phase.
    pub trace: f64,
}

/// Everything about a solver that never changes.
#[derive(Clone, Copy, Debug)]
pub struct Setup {
    pub grid: Grid,
    pub model: Model,
    pub settings: Settings,
    pub instructions: Level,
    pub threads: usize,
}

impl Setup {
    /// Outside the solver's pool the same sweeps run on the calling thread.
    pub fn sweeper<S: Simd>(&self, simd: S) -> Sweeper<S> {
        Sweeper { simd, threaded: self.threads > 1 && rayon::current_thread_index().is_some() }
    }
}

/// Calls `$function::<S, D, SLIP>(sweeper, setup, ...)` for the instruction set, dimension and
/// model of `$setup`.
macro_rules! specialised {
    ($setup:expr, $($function:ident)::+($($argument:expr),*)) => {{
        let setup: &$crate::scheme::Setup = $setup;
        $crate::simd::with_simd!(setup.instructions, simd => {
            let sweeper = setup.sweeper(simd);
            match (setup.grid.shape.dims, setup.model.has_slip()) {
                (1, false) => $($function)::+::<_, 1, false>(sweeper, setup, $($argument),*),
                (1, true) => $($function)::+::<_, 1, true>(sweeper, setup, $($argument),*),
                (2, false) => $($function)::+::<_, 2, false>(sweeper, setup, $($argument),*),
                (2, true) => $($function)::+::<_, 2, true>(sweeper, setup, $($argument),*),
                (_, false) => $($function)::+::<_, 3, false>(sweeper, setup, $($argument),*),
                (_, true) => $($function)::+::<_, 3, true>(sweeper, setup, $($argument),*),
            }
        })
    }};
}
pub(crate) use specialised;
