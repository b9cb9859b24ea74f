//! The calls on checkpoints and output files.

use super::arguments::{self, Output, buffer, text, values};
use super::guard::guard;
use super::handles::SOLVERS;
use super::rsimex_solver;
use super::solver::query;
use crate::{Error, Solver};
use std::ffi::{c_char, c_void};

/// Writes all that rsimex_restart needs. The file is replaced in one move, or not at all.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rsimex_checkpoint(solver: *const rsimex_solver, path: *const c_char) -> i32 {
    // SAFETY: the header's conventions.
    guard(|| SOLVERS.read_cut(solver, |solver| solver.checkpoint(solver.agree(unsafe { arguments::path(path) })?)))
}

/// Makes a solver that goes on, bit for bit, from a checkpoint. out: the new handle.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rsimex_restart(path: *const c_char, out: *mut *mut rsimex_solver) -> i32 {
    guard(|| {
        // SAFETY: the header's conventions.
        let (path, out) = unsafe { (arguments::path(path)?, Output::new("out", out)?) };
        Solver::restart(path).and_then(|solver| SOLVERS.insert(solver)).map(|handle| out.write(handle))
    })
}

/// bytes (out): the length that a checkpoint in a buffer would have now.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rsimex_checkpoint_size(solver: *const rsimex_solver, bytes: *mut i64) -> i32 {
    guard(|| {
        SOLVERS.read_cut(solver, |_| Ok(()))?;
        // SAFETY: the header's conventions.
        unsafe { query(solver, "bytes", bytes, |solver| Ok(solver.checkpoint_size()? as i64)) }
    })
}

/// Writes a checkpoint to the start of data (out), which has room for capacity bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rsimex_checkpoint_to_buffer(
    solver: *const rsimex_solver,
    data: *mut c_void,
    capacity: i64,
) -> i32 {
    guard(|| {
        // SAFETY: the header's conventions.
        let data = unsafe { buffer("data", data.cast(), capacity) }?;
        SOLVERS.read_cut(solver, |solver| solver.checkpoint_to_buffer(data).map(drop))
    })
}

/// As rsimex_restart, from exactly the bytes of a checkpoint. out: the new handle.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rsimex_restart_from_buffer(
    data: *const c_void,
    bytes: i64,
    out: *mut *mut rsimex_solver,
) -> i32 {
    guard(|| {
        // SAFETY: the header's conventions.
        let (data, out) = unsafe { (values("data", data.cast(), bytes)?, Output::new("out", out)?) };
        Solver::restart_from_buffer(data).and_then(|solver| SOLVERS.insert(solver)).map(|handle| out.write(handle))
    })
}

/// Keeps a copy of the host's own bytes in the solver, its snapshots and its checkpoints.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rsimex_set_host_data(solver: *mut rsimex_solver, data: *const c_void, bytes: i64) -> i32 {
    // SAFETY: the header's conventions.
    guard(|| SOLVERS.change(solver, |solver| solver.set_host_data(unsafe { values("data", data.cast(), bytes) }?)))
}

/// bytes (out): the length of what rsimex_set_host_data was given, or 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rsimex_host_data_size(solver: *const rsimex_solver, bytes: *mut i64) -> i32 {
    // SAFETY: the header's conventions.
    guard(|| unsafe { query(solver, "bytes", bytes, |solver| Ok(solver.host_data().len() as i64)) })
}

/// Copies the host's own bytes to the start of data (out), which has room for capacity bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rsimex_get_host_data(solver: *const rsimex_solver, data: *mut c_void, capacity: i64) -> i32 {
    guard(|| {
        // SAFETY: the header's conventions.
        let data: &mut [u8] = unsafe { buffer("data", data.cast(), capacity) }?;
        SOLVERS.read(solver, |solver| {
            let kept = solver.host_data();
            let short =
                || Error::argument(format!("capacity is {capacity}, but the host's data has {} bytes", kept.len()));
            data.get_mut(..kept.len()).ok_or_else(short).map(|data| data.copy_from_slice(kept))
        })
    })
}

/// Writes fields as a VTK image if path ends in .vti, or as a rectilinear grid, which stretched cells need,
/// if it ends in .vtr. If it ends in .pvd, the one that fits goes beside that
/// index of a time series, and replaces its entries of this or later times.
///
/// names: fields or whole vectors, apart by commas or blanks, as in "alpha1, p, v". NULL or "" means
/// alpha1, rho, p, T and v, with w and solid where they matter.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rsimex_write_vtk(
    solver: *const rsimex_solver,
    path: *const c_char,
    names: *const c_char,
) -> i32 {
    // SAFETY: the header's conventions.
    let given = || unsafe { Ok((arguments::path(path)?, if names.is_null() { "" } else { text("names", names)? })) };
    guard(|| {
        SOLVERS.read_cut(solver, |solver| {
            let (path, names) = solver.agree(given())?;
            solver.write_vtk(path, &names.split([',', ' ']).filter(|name| !name.is_empty()).collect::<Vec<_>>())
        })
    })
}
