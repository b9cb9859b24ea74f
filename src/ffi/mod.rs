//! The C API, and the only place where a host's pointers are followed.
//!
//! cbindgen turns the doc comments of the exports into those of include/rsimex.h. The conventions
//! that hold for every call, which are also the safety contract, stand once in cbindgen.toml.

#![allow(non_camel_case_types)]
// The version constants exist for the header.
#![allow(dead_code)]

mod arguments;
// The C tests cover these. Leaving them out spares the unit tests from compiling every kernel.
#[cfg(not(test))]
mod bodies;
#[cfg(not(test))]
mod callbacks;
#[cfg(not(test))]
mod config;
#[cfg(not(test))]
mod coupling;
#[cfg(not(test))]
mod files;
mod float_environment;
mod guard;
mod handles;
#[cfg(not(test))]
mod parallel;
#[cfg(not(test))]
mod snapshot;
#[cfg(not(test))]
mod solver;

use std::ffi::c_char;

/// The version of this header.
pub const RSIMEX_VERSION_MAJOR: i32 = 0;
pub const RSIMEX_VERSION_MINOR: i32 = 1;
pub const RSIMEX_VERSION_PATCH: i32 = 0;

/// Success.
pub const RSIMEX_OK: i32 = 0;
/// A wrong argument, name, buffer or configuration.
pub const RSIMEX_ERROR_ARGUMENT: i32 = 1;
/// The given state is not physically admissible.
pub const RSIMEX_ERROR_INADMISSIBLE: i32 = 2;
/// A step failed, whatever was tried. The solver is as it was before the call.
pub const RSIMEX_ERROR_NUMERICAL: i32 = 3;
/// A file could not be read or written.
pub const RSIMEX_ERROR_IO: i32 = 4;
/// A file is not an intact checkpoint that this version can read.
pub const RSIMEX_ERROR_CHECKPOINT: i32 = 5;
/// The system lacks the memory or the threads.
pub const RSIMEX_ERROR_MEMORY: i32 = 6;
/// A defect in the library. An object that the call was changing can only be destroyed.
pub const RSIMEX_ERROR_INTERNAL: i32 = 7;
/// The call needs a state, and rsimex_set_state has not succeeded yet.
pub const RSIMEX_ERROR_NO_STATE: i32 = 8;
/// Another call is using the same handle.
pub const RSIMEX_ERROR_BUSY: i32 = 9;
/// The progress callback stopped the step. The solver is as it was before the call.
pub const RSIMEX_ERROR_CANCELLED: i32 = 10;

/// Log a suspect set-up, and inner steps that had to be tried again.
pub const RSIMEX_LOG_WARNING: i32 = 1;
/// Also log each call that sets a state or advances it.
pub const RSIMEX_LOG_INFO: i32 = 2;
/// Also log every inner step.
pub const RSIMEX_LOG_DEBUG: i32 = 3;

/// The values hold from now on.
pub const RSIMEX_NOW: i32 = 1;
/// The next step goes to the values linearly from the present ones. They hold after it.
pub const RSIMEX_END_OF_STEP: i32 = 2;

/// A free-slip wall, at rest unless wall_velocity is given.
pub const RSIMEX_BOUNDARY_WALL: i32 = 1;
/// Sound leaves into the fluid that was there at the start.
pub const RSIMEX_BOUNDARY_OPEN: i32 = 2;
/// Given v, alpha1 and T, and p if it is supersonic.
pub const RSIMEX_BOUNDARY_INFLOW: i32 = 3;
/// Given p, and optionally alpha1 and T for what flows back.
pub const RSIMEX_BOUNDARY_OUTLET: i32 = 4;
/// A wall that a viscous fluid sticks to.
pub const RSIMEX_BOUNDARY_NO_SLIP: i32 = 5;
/// A wall for the continuous phase, and an outlet for the dispersed one.
pub const RSIMEX_BOUNDARY_DEGASSING: i32 = 6;

/// A configuration.
pub struct rsimex_config;

/// One simulation.
pub struct rsimex_solver;

/// A copy of a solver in memory.
pub struct rsimex_snapshot;

/// Cell (i,j,k) is data[offset + i*stride[0] + j*stride[1] + k*stride[2]].
/// A NULL layout means packed with x fastest: Fortran's a(nx,ny,nz), C's a[nz][ny][nx].
#[repr(C)]
#[derive(Clone, Copy)]
pub struct rsimex_layout {
    pub offset: i64,
    pub stride: [i64; 3],
}

/// One field of a state, a side or the sources. length counts the doubles behind data; every access is checked against it.
#[repr(C)]
pub struct rsimex_input {
    pub name: *const c_char,
    pub data: *const f64,
    pub length: i64,
    pub layout: *const rsimex_layout,
}

/// The message of the calling thread's latest failed call, or "" if none has failed.
/// It is never NULL, and stays valid until that thread's next call fails.
#[unsafe(no_mangle)]
pub extern "C" fn rsimex_last_error() -> *const c_char {
    guard::last_error()
}

/// Fails unless the loaded library can serve a program built against the given version.
/// Pass RSIMEX_VERSION_MAJOR and RSIMEX_VERSION_MINOR.
#[unsafe(no_mangle)]
pub extern "C" fn rsimex_check_version(major: i32, minor: i32) -> i32 {
    guard::guard(|| {
        if major == RSIMEX_VERSION_MAJOR && minor <= RSIMEX_VERSION_MINOR {
            return Ok(());
        }
        Err(crate::Error::argument(format!(
            "the program needs rsimex {major}.{minor}, but {} is loaded",
            env!("CARGO_PKG_VERSION")
        )))
    })
}

/// The version of the library that is loaded, as "major.minor.patch".
#[unsafe(no_mangle)]
pub extern "C" fn rsimex_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}
