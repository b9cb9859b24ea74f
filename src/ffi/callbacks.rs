//! The calls that register a host's callbacks.

use super::float_environment::as_host;
use super::guard::guard;
use super::handles::SOLVERS;
use super::{RSIMEX_LOG_DEBUG, RSIMEX_LOG_INFO, RSIMEX_LOG_WARNING, rsimex_solver};
use crate::{Error, LogCallback, LogLevel, ProgressCallback};
use std::ffi::{CString, c_char, c_void};
use std::ops::ControlFlow;

/// Receives a message, which is valid until it returns.
pub type rsimex_log_callback = Option<unsafe extern "C" fn(user: *mut c_void, level: i32, message: *const c_char)>;

/// Receives the time reached and the share of the call that is done. Any result but 0 cancels the call.
pub type rsimex_progress_callback = Option<unsafe extern "C" fn(user: *mut c_void, time: f64, done: f64) -> i32>;

/// Sends messages up to level to callback, or to nobody if it is NULL. user is only handed back.
///
/// Callbacks run on the calling thread, in the host's floating-point modes. They must return: no
/// exception or longjmp may leave them. A call on the same solver from inside gets RSIMEX_ERROR_BUSY.
/// They are not part of a checkpoint.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rsimex_set_log_callback(
    solver: *mut rsimex_solver,
    level: i32,
    callback: rsimex_log_callback,
    user: *mut c_void,
) -> i32 {
    guard(|| {
        let level = match level {
            RSIMEX_LOG_WARNING => LogLevel::Warning,
            RSIMEX_LOG_INFO => LogLevel::Info,
            RSIMEX_LOG_DEBUG => LogLevel::Debug,
            _ => return Err(Error::argument(format!("level is {level}, but must be an RSIMEX_LOG_ constant"))),
        };
        let user = user.expose_provenance();
        let forward = callback.map(|callback| -> LogCallback {
            Box::new(move |level, message| {
                let message = CString::new(message).unwrap_or_default();
                // SAFETY: the host gave a function of this type, and the message outlives the call.
                as_host(&mut || unsafe {
                    callback(std::ptr::with_exposed_provenance_mut(user), level as i32, message.as_ptr())
                });
            })
        });
        SOLVERS.change(solver, |solver| {
            solver.set_log_callback(level, forward);
            Ok(())
        })
    })
}

/// Calls callback before each inner step, or nobody if it is NULL. A step that it cancels returns
/// RSIMEX_ERROR_CANCELLED and is undone. The rules of rsimex_set_log_callback apply.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rsimex_set_progress_callback(
    solver: *mut rsimex_solver,
    callback: rsimex_progress_callback,
    user: *mut c_void,
) -> i32 {
    guard(|| {
        let user = user.expose_provenance();
        let forward = callback.map(|callback| -> ProgressCallback {
            Box::new(move |time, done| {
                let mut answer = 0;
                // SAFETY: the host gave a function of this type.
                as_host(&mut || answer = unsafe { callback(std::ptr::with_exposed_provenance_mut(user), time, done) });
                if answer == 0 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            })
        });
        SOLVERS.change(solver, |solver| {
            solver.set_progress_callback(forward);
            Ok(())
        })
    })
}
