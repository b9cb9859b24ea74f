//! The calls on snapshots.

use super::arguments::Output;
use super::guard::guard;
use super::handles::{SNAPSHOTS, SOLVERS};
use super::{rsimex_snapshot, rsimex_solver};

/// Saves all that a checkpoint would hold in a new snapshot. out: the new handle.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rsimex_snapshot_create(solver: *const rsimex_solver, out: *mut *mut rsimex_snapshot) -> i32 {
    guard(|| {
        SOLVERS.read(solver, |solver| {
            // SAFETY: the header's conventions.
            let out = solver.agree(unsafe { Output::new("out", out) })?;
            SNAPSHOTS.insert(solver.snapshot()?).map(|handle| out.write(handle))
        })
    })
}

/// Overwrites a snapshot, in the memory that it has.
#[unsafe(no_mangle)]
pub extern "C" fn rsimex_snapshot_save(solver: *const rsimex_solver, snapshot: *mut rsimex_snapshot) -> i32 {
    guard(|| {
        SOLVERS.read(solver, |solver| {
            solver.agree(SNAPSHOTS.change(snapshot, |_| Ok(())))?;
            SNAPSHOTS.change(snapshot, |snapshot| solver.save(snapshot))
        })
    })
}

/// Puts a solver back to a snapshot, its own or that of one with the same configuration. The same
/// calls then give the same bits again.
#[unsafe(no_mangle)]
pub extern "C" fn rsimex_snapshot_restore(solver: *mut rsimex_solver, snapshot: *const rsimex_snapshot) -> i32 {
    guard(|| {
        SOLVERS.change(solver, |solver| {
            solver.agree(SNAPSHOTS.read(snapshot, |_| Ok(())))?;
            SNAPSHOTS.read(snapshot, |snapshot| solver.restore(snapshot))
        })
    })
}

/// Frees a snapshot. NULL is allowed.
#[unsafe(no_mangle)]
pub extern "C" fn rsimex_snapshot_destroy(snapshot: *mut rsimex_snapshot) {
    guard(|| SNAPSHOTS.remove(snapshot));
}
