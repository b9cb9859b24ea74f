//! The numerics of rsimex. docs/architecture.md is the map.
//!
//! As a crate of their own they are compiled once, for the plain library, the MPI build and the
//! command alike. Each module imports only from those that are listed before it.

#![cfg_attr(not(test), deny(clippy::print_stdout, clippy::print_stderr, clippy::exit))]

pub mod simd;

pub mod grid;
pub mod model;

pub mod closures;

pub mod linear;
pub mod waves;

pub mod setup;

pub mod state;

pub mod interface;

pub mod bodies;

pub mod forcing;

mod transport;

pub mod turbulence;

mod scalars;

mod integrators;

pub mod control;
