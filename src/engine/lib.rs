//! The numerics of rsimex.
//!
//! They take minutes to compile. As a crate of their own they are compiled once, for the plain
//! library, the MPI build and the command alike.

#![cfg_attr(not(test), deny(clippy::print_stdout, clippy::print_stderr, clippy::exit))]

pub mod grid;
pub mod linear;
pub mod model;
pub mod scheme;
pub mod simd;
