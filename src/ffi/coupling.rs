//! The calls that exchange data with a host between steps.

use super::arguments::{self, buffer, inputs, text, values};
use super::guard::guard;
use super::handles::SOLVERS;
use super::solver::{change, query};
use super::*;
use crate::{BoundaryKind, Error, Layout, When};

pub(super) fn moment(when: i32) -> Result<When, Error> {
    match when {
        RSIMEX_NOW => Ok(When::Now),
        RSIMEX_END_OF_STEP => Ok(When::EndOfStep),
        _ => Err(Error::argument(format!("when is {when}, but must be RSIMEX_NOW or RSIMEX_END_OF_STEP"))),
    }
}

fn kind((index, &code): (usize, &i32)) -> Result<BoundaryKind, Error> {
    match code {
        RSIMEX_BOUNDARY_WALL => Ok(BoundaryKind::Wall),
        RSIMEX_BOUNDARY_OPEN => Ok(BoundaryKind::Open),
        RSIMEX_BOUNDARY_INFLOW => Ok(BoundaryKind::Inflow),
        RSIMEX_BOUNDARY_OUTLET => Ok(BoundaryKind::Outlet),
        RSIMEX_BOUNDARY_NO_SLIP => Ok(BoundaryKind::NoSlip),
        RSIMEX_BOUNDARY_DEGASSING => Ok(BoundaryKind::Degassing),
        _ => Err(Error::argument(format!("kinds[{index}] is {code}, but must be an RSIMEX_BOUNDARY_ constant"))),
    }
}

/// count (out): the number of faces on a side that is not periodic: "x_low", "x_high", "y_low" and so on.
/// An array on a side is laid out as one on a grid that is one cell thick along the side's axis.
/// Without a layout, its length must be exactly this.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rsimex_boundary_size(
    solver: *const rsimex_solver,
    side: *const c_char,
    count: *mut i64,
) -> i32 {
    // SAFETY: the header's conventions.
    guard(|| unsafe { query(solver, "count", count, |solver| Ok(solver.boundary_size(text("side", side)?)? as i64)) })
}

/// Sets the kind of each face of a side. kinds: one RSIMEX_BOUNDARY_ constant per face, packed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rsimex_set_boundary_kinds(
    solver: *mut rsimex_solver,
    side: *const c_char,
    kinds: *const i32,
    length: i64,
) -> i32 {
    guard(|| {
        // SAFETY: the header's conventions.
        let given = || unsafe { Ok((text("side", side)?, values("kinds", kinds, length)?)) };
        let given = given()
            .and_then(|(side, codes)| Ok((side, codes.iter().enumerate().map(kind).collect::<Result<Vec<_>, _>>()?)));
        change(solver, given, |solver, (side, kinds)| solver.set_boundary_kinds(side, &kinds))
    })
}

/// Sets values on each face of a side. Inflows and outlets read alpha1, p, T, T1, T2 and scalars, and inflows also
/// mass_flux and the components of v, v1 and v2, such as v_x. Walls read wall_velocity, the components of wall_v,
/// wall_T, wall_heat_flux and contact_angle. The others stay. when: RSIMEX_NOW or RSIMEX_END_OF_STEP.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rsimex_set_boundary(
    solver: *mut rsimex_solver,
    side: *const c_char,
    when: i32,
    fields: *const rsimex_input,
    count: i64,
) -> i32 {
    // SAFETY: the header's conventions.
    let given = || unsafe { Ok((text("side", side)?, moment(when)?, inputs(fields, count)?)) };
    guard(|| change(solver, given(), |solver, (side, when, fields)| solver.set_boundary(side, when, &fields)))
}

/// Copies one value per face of a side to data (out). layout may be NULL. name is one of:
///
///   a field, such as p, v_x, alpha1, T or position_x, for its present value on the face;
///   area, for the face's area that is open to the fluid;
///   outflow_m1, outflow_m2, outflow_momentum_x (_y, _z) or outflow_energy, for the amount that
///   left through the face in the latest step;
///   force, for that of the pressure on the face along the side's axis, as a mean over that step;
///   end_force_x (_y, _z), for the present force of the pressure and of a wall's friction.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rsimex_get_boundary(
    solver: *const rsimex_solver,
    side: *const c_char,
    name: *const c_char,
    data: *mut f64,
    length: i64,
    layout: *const rsimex_layout,
) -> i32 {
    guard(|| {
        // SAFETY: the header's conventions.
        let (side, name, data, layout) = unsafe {
            (text("side", side)?, text("name", name)?, buffer("data", data, length)?, arguments::layout(layout))
        };
        SOLVERS.read_cut(solver, |solver| solver.get_boundary(side, name, data, layout))
    })
}

/// Sets sources per volume and time: any of m1, m2, energy, momentum_x (_y, _z) for the mixture, and
/// momentum1_x, momentum2_x (_y, _z) for one phase. The others stay. when: as for rsimex_set_boundary.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rsimex_set_sources(
    solver: *mut rsimex_solver,
    when: i32,
    fields: *const rsimex_input,
    count: i64,
) -> i32 {
    // SAFETY: the header's conventions.
    let given = || unsafe { Ok((moment(when)?, inputs(fields, count)?)) };
    guard(|| change(solver, given(), |solver, (when, fields)| solver.set_sources(when, &fields)))
}

/// Removes all sources.
#[unsafe(no_mangle)]
pub extern "C" fn rsimex_clear_sources(solver: *mut rsimex_solver) -> i32 {
    guard(|| {
        SOLVERS.change(solver, |solver| {
            solver.clear_sources();
            Ok(())
        })
    })
}

/// Sets the host's own closures in each cell: any of drag, heat_transfer, diameter1, diameter2, viscosity and
/// conductivity. All act implicitly. The others stay. when: as for rsimex_set_boundary.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rsimex_set_closures(
    solver: *mut rsimex_solver,
    when: i32,
    fields: *const rsimex_input,
    count: i64,
) -> i32 {
    // SAFETY: the header's conventions.
    let given = || unsafe { Ok((moment(when)?, inputs(fields, count)?)) };
    guard(|| change(solver, given(), |solver, (when, fields)| solver.set_closures(when, &fields)))
}

/// Describes a pipe or a porous body in each cell, by any of section, diameter, friction_factor, roughness,
/// loss, gravity_x, compliance and wall_heat_flux. The others stay. when: as for rsimex_set_boundary.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rsimex_set_duct(
    solver: *mut rsimex_solver,
    when: i32,
    fields: *const rsimex_input,
    count: i64,
) -> i32 {
    // SAFETY: the header's conventions.
    let given = || unsafe { Ok((moment(when)?, inputs(fields, count)?)) };
    guard(|| change(solver, given(), |solver, (when, fields)| solver.set_duct(when, &fields)))
}

/// Lets the grid accelerate and turn. Each of `fields` is packed, and what is not named stays.
/// when: as for rsimex_set_boundary. Vectors are along the axes that are fixed in space, as gravity is.
///
///   acceleration                   one value per axis
///   rotation, angular_velocity     one value in 1D and 2D, and a vector along the axis in 3D
///   centre                         the point of the grid that it turns about, for now only
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rsimex_set_frame(
    solver: *mut rsimex_solver,
    when: i32,
    fields: *const rsimex_input,
    count: i64,
) -> i32 {
    // SAFETY: the header's conventions.
    let given = || unsafe { Ok((moment(when)?, inputs(fields, count)?)) };
    guard(|| change(solver, given(), |solver, (when, fields)| solver.set_frame(when, &fields)))
}

/// Makes the cells solid where mask is not 0, and all others fluid. layout may be NULL.
/// A NULL mask of length 0 makes every cell fluid.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rsimex_set_solid(
    solver: *mut rsimex_solver,
    mask: *const i32,
    length: i64,
    layout: *const rsimex_layout,
) -> i32 {
    guard(|| {
        let given = match (mask.is_null(), length) {
            (true, 0) => Ok((&[0][..], Some(Layout { offset: 0, stride: [0; 3] }))),
            // SAFETY: the header's conventions.
            _ => unsafe { values("mask", mask, length).map(|mask| (mask, arguments::layout(layout))) },
        };
        change(solver, given, |solver, (mask, layout)| solver.set_solid(mask, layout))
    })
}

/// force (out): three components of the force of the fluid's pressure and stress on target, which is a side, or
/// "solid" for the mask and all bodies, as a mean over the latest step. Until there is one, it is the present force.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rsimex_get_force(solver: *const rsimex_solver, target: *const c_char, force: *mut f64) -> i32 {
    // SAFETY: the header's conventions, and the size stated above.
    guard(|| unsafe { query(solver, "force", force.cast(), |solver| solver.force(text("target", target)?)) })
}

/// Interpolates a field linearly at count points. points: length doubles, with one coordinate per axis
/// of the grid for each point in turn. data (out): count doubles.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rsimex_sample(
    solver: *const rsimex_solver,
    name: *const c_char,
    points: *const f64,
    length: i64,
    data: *mut f64,
    count: i64,
) -> i32 {
    guard(|| {
        // SAFETY: the header's conventions.
        let (name, points, data) =
            unsafe { (text("name", name)?, values("points", points, length)?, buffer("data", data, count)?) };
        SOLVERS.read_cut(solver, |solver| solver.sample(name, points, data))
    })
}
