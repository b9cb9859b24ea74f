//! An embeddable solver for the single-temperature two-fluid model of Lukáčová-Medvid'ová, Peshkov
//! and Thomann, at every Mach number.
//!
//! This is the safe Rust API. The C API in `include/rsimex.h` is a thin layer over it.
//!
//! ```
//! use rsimex::{Config, Input, Solver};
//!
//! let config = Config::parse(
//!     "grid = { cells = [100], upper = [1.0] }
//!      phase1 = { gamma = 1.4, cv = 717.5 }
//!      phase2 = { gamma = 2.8, cv = 1495.0, p_inf = 8.5e8 }",
//! )?;
//! let mut solver = Solver::new(&config)?;
//!
//! // A slug of air in water, carried along at 1 m/s.
//! let mut alpha: Vec<f64> = (0..100).map(|i| f64::from((20..40).contains(&i))).collect();
//! solver.set_state(&[
//!     Input::new("alpha1", &alpha),
//!     Input::new("p", &[1e5; 100]),
//!     Input::new("T", &[300.0; 100]),
//!     Input::new("v_x", &[1.0; 100]),
//! ])?;
//! solver.step(0.3)?;
//! solver.get_field("alpha1", &mut alpha, None)?;
//! assert!(alpha[60] > 0.99 && alpha[30] < 0.01);
//! # Ok::<(), rsimex::Error>(())
//! ```

#![warn(missing_docs)]
#![cfg_attr(not(test), deny(clippy::print_stdout, clippy::print_stderr, clippy::exit))]

mod body;
mod config;
mod error;
mod ffi;
#[doc(hidden)]
#[cfg(not(test))]
pub mod internal;
mod io;
#[cfg(not(test))]
mod mpi;
mod solver;

use rsimex_engine::{bodies, closures, control, forcing, grid, interface, model, setup, simd, state, waves};

pub use body::shapes::Distances;
pub use config::{Config, Value};
pub use error::{Error, ErrorKind};
pub use solver::{
    BoundaryKind, FieldInfo, Geometry, Input, Layout, LogCallback, LogLevel, ProgressCallback, Snapshot, Solver, When,
};
