//! The calls that share a grid among the ranks of an MPI communicator. Every build exports them.

use super::arguments::{self, Output, values};
use super::guard::guard;
use super::handles::{CONFIGS, SOLVERS};
use super::{rsimex_config, rsimex_solver};
use crate::error::agree;
use crate::grid::{Block, Team};
use crate::solver::Share;
use crate::{Error, Solver, mpi};
use std::ffi::{c_char, c_void};
use std::sync::Arc;

/// Makes a solver on `communicator`, once the `arguments` of every rank have proved sound.
///
/// # Safety
/// `first` and `cells` are null or point to three values each, and `out` is null or can be written.
unsafe fn start<A>(
    communicator: i32,
    [first, cells]: [*const i64; 2],
    arguments: Result<A, Error>,
    out: *mut *mut rsimex_solver,
    make: impl FnOnce(A, Option<&Share>) -> Result<Solver, Error>,
) -> Result<(), Error> {
    let team = Arc::new(Team::new(mpi::connect(communicator)?));
    let counts = |name, pointer| {
        // SAFETY: the caller's promise.
        let given: &[i64] = unsafe { values(name, pointer, 3) }?;
        let negative = || Error::argument(format!("{name} is {given:?}, but must not be negative"));
        given.iter().all(|&n| n >= 0).then(|| [0, 1, 2].map(|axis| given[axis] as usize)).ok_or_else(negative)
    };
    let check = || {
        let is_ours_to_choose = first.is_null() && cells.is_null();
        let block = if is_ours_to_choose {
            None
        } else {
            Some(Block { first: counts("first", first)?, cells: counts("cells", cells)? })
        };
        // SAFETY: the caller's promise.
        Ok((arguments?, block, unsafe { Output::new("out", out) }?))
    };
    let (arguments, block, out) = agree(Some(&team), check())?;
    SOLVERS.insert(make(arguments, Some(&Share { team, block }))?).map(|handle| out.write(handle))
}

/// 1 if the library was built with MPI. If not, 0, and the rsimex_mpi_ calls fail.
#[unsafe(no_mangle)]
pub extern "C" fn rsimex_has_mpi() -> i32 {
    cfg!(feature = "mpi").into()
}

/// As rsimex_create, for a grid that the ranks of a communicator share. communicator is a Fortran
/// handle; rsimex_mpi.h has the same calls for an MPI_Comm.
///
/// first, cells: three values each, for this rank's box of a Cartesian decomposition. first counts
/// from 0, and an axis beyond the grid's has 0 and 1. With NULL for both, the library chooses.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rsimex_mpi_create_f(
    config: *const rsimex_config,
    communicator: i32,
    first: *const i64,
    cells: *const i64,
    out: *mut *mut rsimex_solver,
) -> i32 {
    guard(|| {
        let config = CONFIGS.read(config, |config| Ok(config.clone()));
        // SAFETY: the header's conventions, and the sizes stated above.
        unsafe { start(communicator, [first, cells], config, out, |config, share| Solver::create(&config, share)) }
    })
}

/// As rsimex_restart, with the arguments of rsimex_mpi_create_f. The checkpoint may come from any
/// number of ranks, or from a run without MPI.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rsimex_mpi_restart_f(
    path: *const c_char,
    communicator: i32,
    first: *const i64,
    cells: *const i64,
    out: *mut *mut rsimex_solver,
) -> i32 {
    // SAFETY: the header's conventions, and the sizes that rsimex_mpi_create_f states.
    guard(|| unsafe { start(communicator, [first, cells], arguments::path(path), out, Solver::restart_shared) })
}

/// As rsimex_restart_from_buffer. Each rank passes a buffer that one rank wrote, and gets that box again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rsimex_mpi_restart_from_buffer_f(
    data: *const c_void,
    bytes: i64,
    communicator: i32,
    out: *mut *mut rsimex_solver,
) -> i32 {
    // SAFETY: the header's conventions.
    guard(|| unsafe {
        start(
            communicator,
            [std::ptr::null(); 2],
            values("data", data.cast(), bytes),
            out,
            Solver::restart_shared_from_buffer,
        )
    })
}

/// The cells that this rank's arrays cover; without MPI, the whole grid. first, cells (out): three
/// values each. Either may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rsimex_get_box(solver: *const rsimex_solver, first: *mut i64, cells: *mut i64) -> i32 {
    guard(|| {
        let block = SOLVERS.read(solver, |solver| Ok(solver.block()))?;
        for (out, counts) in [(first, block.first), (cells, block.cells)] {
            // SAFETY: the header's conventions, and the sizes stated above.
            unsafe { Output::optional(out.cast()) }.write(counts.map(|n| n as i64));
        }
        Ok(())
    })
}
