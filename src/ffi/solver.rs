//! The calls on a solver.

use super::arguments::{self, Output, buffer, text};
use super::guard::guard;
use super::handles::{CONFIGS, SOLVERS};
use super::{rsimex_config, rsimex_input, rsimex_layout, rsimex_solver};
use crate::{Error, Solver};
use std::ffi::c_char;

/// Makes a solver, with the memory and the threads that its steps will use. out: the new handle.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rsimex_create(config: *const rsimex_config, out: *mut *mut rsimex_solver) -> i32 {
    guard(|| {
        // SAFETY: the header's conventions.
        let out = unsafe { Output::new("out", out) }?;
        CONFIGS.read(config, Solver::new).and_then(|solver| SOLVERS.insert(solver)).map(|handle| out.write(handle))
    })
}

/// Replaces the state by one complete set of count fields, in any order. The time stays.
///
///   alpha1, p, T             with v and w, or v1 and v2
///   alpha1, rho1, rho2, T    with v and w, or v1 and v2
///   alpha1, m1, m2, energy   with momentum and w
///
/// A vector has one field per axis, such as "v_x". An absent one is zero.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rsimex_set_state(solver: *mut rsimex_solver, fields: *const rsimex_input, count: i64) -> i32 {
    // SAFETY: the header's conventions.
    guard(|| change(solver, unsafe { arguments::inputs(fields, count) }, |solver, inputs| solver.set_state(&inputs)))
}

/// Changes a solver, once the `arguments` of every process have proved sound.
pub(super) fn change<A>(
    solver: *mut rsimex_solver,
    arguments: Result<A, Error>,
    call: impl FnOnce(&mut Solver, A) -> Result<(), Error>,
) -> Result<(), Error> {
    SOLVERS.change(solver, |solver| solver.agree(arguments).and_then(|arguments| call(solver, arguments)))
}

/// Advances by exactly dt, in as many equal inner steps as stability needs. dt = 0 does nothing.
#[unsafe(no_mangle)]
pub extern "C" fn rsimex_step(solver: *mut rsimex_solver, dt: f64) -> i32 {
    guard(|| SOLVERS.change(solver, |solver| solver.step(dt)))
}

/// As rsimex_step, but the time is exactly time afterwards, so rounding errors do not add up.
#[unsafe(no_mangle)]
pub extern "C" fn rsimex_advance_to(solver: *mut rsimex_solver, time: f64) -> i32 {
    guard(|| SOLVERS.change(solver, |solver| solver.advance_to(time)))
}

/// Copies a field to the host. data (out): length doubles, of which only the cells' are written.
/// layout may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rsimex_get_field(
    solver: *const rsimex_solver,
    name: *const c_char,
    data: *mut f64,
    length: i64,
    layout: *const rsimex_layout,
) -> i32 {
    guard(|| {
        // SAFETY: the header's conventions.
        let (name, data, layout) =
            unsafe { (text("name", name)?, buffer("data", data, length)?, arguments::layout(layout)) };
        SOLVERS.read_cut(solver, |solver| solver.get_field(name, data, layout))
    })
}

/// Frees a solver and ends its threads. NULL is allowed.
#[unsafe(no_mangle)]
pub extern "C" fn rsimex_destroy(solver: *mut rsimex_solver) {
    guard(|| SOLVERS.remove(solver));
}

/// Answers a question about a solver with one value.
///
/// # Safety
/// `out` is null or can be written.
pub(super) unsafe fn query<T>(
    solver: *const rsimex_solver,
    name: &str,
    out: *mut T,
    ask: impl FnOnce(&Solver) -> Result<T, Error>,
) -> Result<(), Error> {
    // SAFETY: the caller's promise.
    let out = unsafe { Output::new(name, out) }?;
    SOLVERS.read(solver, ask).map(|value| out.write(value))
}

/// dt (out): the longest inner step that the present state allows. It is positive and finite.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rsimex_stable_dt(solver: *const rsimex_solver, dt: *mut f64) -> i32 {
    // SAFETY: the header's conventions.
    guard(|| unsafe { query(solver, "dt", dt, Solver::stable_dt) })
}

/// time (out): the sum of all steps.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rsimex_time(solver: *const rsimex_solver, time: *mut f64) -> i32 {
    // SAFETY: the header's conventions.
    guard(|| unsafe { query(solver, "time", time, |solver| Ok(solver.time())) })
}

/// value (out): a counter, such as "inner_steps", or a total, such as "total_energy".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rsimex_get_statistic(
    solver: *const rsimex_solver,
    name: *const c_char,
    value: *mut f64,
) -> i32 {
    // SAFETY: the header's conventions.
    guard(|| unsafe { query(solver, "value", value, |solver| solver.statistic(text("name", name)?)) })
}

/// Describes the whole grid. dims (out): 1, 2 or 3. cells, lower, upper (out): three values each; an axis
/// beyond dims has one cell, from 0 to 0. Any output may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rsimex_get_grid(
    solver: *const rsimex_solver,
    dims: *mut i64,
    cells: *mut i64,
    lower: *mut f64,
    upper: *mut f64,
) -> i32 {
    guard(|| {
        let geometry = SOLVERS.read(solver, |solver| Ok(solver.geometry()))?;
        // SAFETY: the header's conventions, and the sizes stated above.
        unsafe {
            Output::optional(dims).write(geometry.dims as i64);
            Output::optional(cells.cast()).write(geometry.cells.map(|n| n as i64));
            Output::optional(lower.cast()).write(geometry.lower);
            Output::optional(upper.cast()).write(geometry.upper);
        }
        Ok(())
    })
}

/// count (out): the number of fields that rsimex_get_field knows on this grid.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rsimex_field_count(solver: *const rsimex_solver, count: *mut i64) -> i32 {
    // SAFETY: the header's conventions.
    guard(|| unsafe { query(solver, "count", count, |solver| Ok(solver.fields().count() as i64)) })
}

/// Describes field number index, from 0. name, unit, description (out): strings that last as long
/// as the library is loaded. Any output may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rsimex_field_info(
    solver: *const rsimex_solver,
    index: i64,
    name: *mut *const c_char,
    unit: *mut *const c_char,
    description: *mut *const c_char,
) -> i32 {
    guard(|| {
        let info = SOLVERS.read(solver, |solver| {
            let found = usize::try_from(index).ok().and_then(|index| solver.fields().nth(index));
            found.ok_or_else(|| {
                Error::argument(format!("index is {index}, but there are {} fields", solver.fields().count()))
            })
        })?;
        // The table of fields keeps a NUL after each of its texts.
        for (out, text) in [(name, info.name), (unit, info.unit), (description, info.description)] {
            // SAFETY: the header's conventions.
            unsafe { Output::optional(out) }.write(text.as_ptr().cast());
        }
        Ok(())
    })
}
