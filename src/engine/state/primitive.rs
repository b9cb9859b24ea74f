//! The components of a field of primitive variables.

use super::conserved;
use crate::grid::{
    Allocator, At, Field, GHOSTS, Geometry, OutOfMemory, Read, Rows, Sparse, Sweeper, View, Write, record,
};
use crate::model::{Conserved, Matter, Model, Primitive, Thermo};
use crate::setup::Setup;
use crate::simd::{Simd, Vector};

record!(Matter { alpha, masses, internal });
record!(Thermo { t, p, free_densities });

pub const ALPHA: usize = 0;
pub const RHO_T: usize = 1;
/// Zero in a cell that is not admissible.
pub const T: usize = 3;
pub const RHO: usize = 4;
pub const P: usize = 5;
pub const V: usize = 6;

/// Only with slip, as is `c1`.
pub const fn w(dims: usize) -> usize {
    V + dims
}

pub const fn c1(dims: usize) -> usize {
    V + 2 * dims
}

pub const fn components(dims: usize, slip: bool) -> usize {
    if slip { c1(dims) + 1 } else { w(dims) }
}

pub fn allocate(allocator: &mut Allocator, setup: &Setup) -> Result<Field, OutOfMemory> {
    Field::new(allocator, setup.grid.shape, components(setup.grid.shape.dims, setup.model.has_slip()))
}

#[inline(always)]
pub fn store<S: Simd, const D: usize, const SLIP: bool>(
    rows: &mut Rows,
    at: At<S>,
    state: Conserved<S, D, SLIP>,
    thermo: Thermo<S>,
) {
    let Primitive { alpha, rho_t, t, v, w: slip } = state.primitive(thermo);
    rows.set_all(
        ALPHA,
        at,
        [alpha, rho_t[0], rho_t[1], t.only(thermo.is_admissible(alpha)), state.density(), thermo.p],
    );
    rows.set_all(V, at, v.0);
    if SLIP {
        rows.set_all(w(D), at, slip.0);
        rows.set(c1(D), at, state.mass_fractions()[0]);
    }
}

#[inline(always)]
pub fn load<S: Simd, const D: usize, const SLIP: bool>(cells: View, at: At<S>) -> Primitive<S, D, SLIP> {
    let [alpha, rho1_t, rho2_t, t] = cells.get_all(ALPHA, at);
    let slip = if SLIP { cells.vector(w(D), at) } else { Vector::zero(at.simd) };
    Primitive { alpha, rho_t: [rho1_t, rho2_t], t, v: cells.vector(V, at), w: slip }
}

/// As [`load`], for code that is compiled once for all grids and models.
#[inline(always)]
pub fn load_in_space<S: Simd>(setup: &Setup, cells: View, at: At<S>) -> Primitive<S, 3, true> {
    let ([alpha, rho1_t, rho2_t, t], dims) = (cells.get_all(ALPHA, at), setup.grid.shape.dims);
    let slip = cells.vector_in_space(w(dims), at, if setup.model.has_slip() { dims } else { 0 });
    Primitive { alpha, rho_t: [rho1_t, rho2_t], t, v: cells.vector_in_space(V, at, dims), w: slip }
}

#[inline(always)]
pub fn thermodynamics<S: Simd>(model: &Model, cells: View, at: At<S>) -> (Matter<S>, Thermo<S>) {
    let [alpha, rho1_t, rho2_t, t, _, p] = cells.get_all(ALPHA, at);
    let free_densities = (Vector([rho1_t, rho2_t]) * (1.0 / t)).0;
    let densities = model.densities(free_densities);
    let masses = [alpha * densities[0], (1.0 - alpha) * densities[1]];
    let internal = model.internal_energy(alpha, masses, t);
    (Matter { alpha, masses, internal }, Thermo { t, p, free_densities })
}

pub fn fill_ghosts(setup: &Setup, field: &mut Field) {
    let vectors = [V, w(setup.grid.shape.dims)];
    setup.grid.halo.fill(field, GHOSTS, &vectors[..1 + usize::from(setup.model.has_slip())]);
}

/// Fills the ghosts again after a side has changed its kind.
pub fn refill_ghosts(setup: &Setup, field: &mut Field) {
    let vectors = [V, w(setup.grid.shape.dims)];
    setup.grid.halo.fill_locally(field, GHOSTS, &vectors[..1 + usize::from(setup.model.has_slip())]);
}

/// Brings `primitives` up to date with a `q` that has changed only near the bodies.
pub fn renew_near_bodies<S: Simd, const D: usize, const SLIP: bool>(
    sweeper: Sweeper<S>,
    setup: &Setup,
    geometry: Geometry,
    q: &Field,
    primitives: &mut Field,
) {
    let (model, cells) = (&setup.model, q.view());
    sweeper.within(geometry).run(
        setup.grid.shape.interior(),
        Sparse(primitives.rows()),
        #[inline(always)]
        move |at: At<S>, Sparse(primitives)| {
            if !at.is_clear {
                let state = conserved::load::<S, D, SLIP>(&cells, at);
                store(primitives, at, state, model.thermo(state.matter()));
            }
        },
    );
    fill_ghosts(setup, primitives);
}
