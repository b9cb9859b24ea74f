//! The components of a field of primitive variables.

use super::conserved;
use super::layout::{Extra, Extras, Layout, scalar, vector};
use crate::grid::{Allocator, At, Field, GHOSTS, Geometry, OutOfMemory, Read, Rows, Sparse, Sweeper, View, Write};
use crate::model::real::{Point, RealFluids};
use crate::model::{Conserved, Matter, Model, Phase, Primitive, Thermo};
use crate::setup::Setup;
use crate::simd::{Mask, Pack, Simd, Vector};

pub const LAYOUT: Layout = Layout(&[
    scalar("alpha1"),
    scalar("rho1_T"),
    scalar("rho2_T"),
    scalar("T"),
    scalar("rho"),
    scalar("p"),
    vector("v"),
    vector("w").only_with(Extra::Slip),
    scalar("c1").only_with(Extra::Slip),
    vector("u").only_with(Extra::Slip).only_with(Extra::Drift),
    vector("v1").only_with(Extra::Slip).only_with(Extra::Drift),
    vector("v2").only_with(Extra::Slip).only_with(Extra::Drift),
    scalar("e1").only_with(Extra::Real),
    scalar("e2").only_with(Extra::Real),
    scalar("T1").only_with(Extra::Real),
    scalar("T2").only_with(Extra::Real),
    scalar("cp1").only_with(Extra::Real),
    scalar("cp2").only_with(Extra::Real),
    scalar("viscosity1").only_with(Extra::Real),
    scalar("viscosity2").only_with(Extra::Real),
    scalar("conductivity1").only_with(Extra::Real),
    scalar("conductivity2").only_with(Extra::Real),
]);

/// The pairs that real fluids add. They lie at the end.
#[derive(Clone, Copy)]
pub enum Pair {
    /// Internal, per mass.
    Energies,
    Temperatures,
    SpecificHeats,
    Viscosities,
    Conductivities,
}

impl Pair {
    /// Its first component, among so many.
    #[inline(always)]
    pub const fn place(self, components: usize) -> usize {
        components - 2 * (Self::Conductivities as usize + 1 - self as usize)
    }

    #[inline(always)]
    pub fn get<S: Simd>(self, cells: &impl Read, at: At<S>) -> [Pack<S>; 2] {
        cells.get_all(self.place(cells.components()), at)
    }

    /// The same for any fluids, of a property that is a constant unless they are real.
    #[inline(always)]
    pub fn of<S: Simd>(self, model: &Model, cells: View, at: At<S>) -> [Pack<S>; 2] {
        if model.is_real() {
            return self.get(&cells, at);
        }
        let constant = match self {
            Self::SpecificHeats => Phase::specific_heat,
            Self::Viscosities => Phase::viscosity,
            Self::Conductivities => Phase::conductivity,
            Self::Energies | Self::Temperatures => unreachable!("these are never constants"),
        };
        [at.splat(constant(&model.phases[0])), at.splat(constant(&model.phases[1]))]
    }
}

/// That of real fluids.
#[inline(always)]
pub fn point<S: Simd>(cells: View, at: At<S>) -> Point<S> {
    Point { p: cells.get(P, at), temperatures: Pair::Temperatures.get(&cells, at) }
}

/// Stores all that follows from the `point` of real fluids with these `masses`. Returns where each is within its table.
#[inline(always)]
pub fn store_point<S: Simd>(
    (model, real): (&Model, &RealFluids),
    rows: &mut Rows,
    at: At<S>,
    (point, masses): (Point<S>, [Pack<S>; 2]),
) -> [Mask<S>; 2] {
    let (is_sound, count) = (at.inside & real.admits(point) & masses[0].gt(0.0) & masses[1].gt(0.0), rows.components());
    let own = real.describe(point, is_sound);
    let thermo = model.thermo_at(point, masses, own.densities);
    let [rho1_t, rho2_t] = thermo.rho_t();
    rows.set_all(RHO_T, at, [rho1_t, rho2_t, thermo.t.only(is_sound)]);
    rows.set(P, at, point.p);
    rows.set_all(Pair::Energies.place(count), at, own.energies);
    rows.set_all(Pair::Temperatures.place(count), at, point.temperatures);
    rows.set_all(Pair::SpecificHeats.place(count), at, own.specific_heats);
    // Without diffusion these stay 0.
    if model.diffuses() {
        rows.set_all(Pair::Viscosities.place(count), at, real.diffusion(point, is_sound));
    }
    own.is_known
}

/// What follows from the matter of a `state`. For real fluids, [`store_point`] must have put it into the `rows`.
#[inline(always)]
pub fn thermo_of<S: Simd, const D: usize, const SLIP: bool>(
    model: &Model,
    rows: &Rows,
    at: At<S>,
    state: Conserved<S, D, SLIP>,
) -> Thermo<S> {
    if !model.is_real() {
        return model.thermo(state.matter());
    }
    let [rho1_t, rho2_t, t, _, p] = rows.get_all(RHO_T, at);
    model.with_primitives(state.alpha, [rho1_t, rho2_t], t.only(state.matter().internal.abs().lt(f64::MAX)), p).1
}

/// The conserved variables that the primitive ones stand for.
#[inline(always)]
pub fn conserved_in_space<S: Simd>(setup: &Setup, cells: View, at: At<S>) -> Conserved<S, 3, true> {
    let state = setup.model.conserved(load_in_space(setup, cells, at));
    if !setup.model.is_real() {
        return state;
    }
    state.with_internal(Vector(state.masses).dot(Vector(Pair::Energies.get(&cells, at))))
}

pub const ALPHA: usize = LAYOUT.place("alpha1").fixed();
pub const RHO_T: usize = LAYOUT.place("rho1_T").fixed();
/// Zero in a cell that is not admissible.
pub const T: usize = LAYOUT.place("T").fixed();
pub const RHO: usize = LAYOUT.place("rho").fixed();
pub const P: usize = LAYOUT.place("p").fixed();
pub const V: usize = LAYOUT.place("v").fixed();

#[inline(always)]
pub const fn w(dims: usize) -> usize {
    const { LAYOUT.place("w") }.at(dims)
}

#[inline(always)]
pub const fn c1(dims: usize) -> usize {
    const { LAYOUT.place("c1") }.at(dims)
}

/// α₁v₁ + α₂v₂, where the phases drift.
#[inline(always)]
const fn u(dims: usize) -> usize {
    const { LAYOUT.place("u") }.at(dims)
}

#[inline(always)]
pub const fn phase_v(dims: usize, phase: usize) -> usize {
    const { LAYOUT.place("v1") }.at(dims) + phase * dims
}

/// The velocity that the face flow stands for, and that viscosity acts on.
pub fn flowing(setup: &Setup) -> usize {
    if setup.model.drifts() { u(setup.grid.shape.dims) } else { V }
}

/// The components that kernels read.
pub const fn components(dims: usize, slip: bool) -> usize {
    if slip { c1(dims) + 1 } else { w(dims) }
}

pub fn allocate(allocator: &mut Allocator, setup: &Setup) -> Result<Field, OutOfMemory> {
    LAYOUT.allocate(allocator, setup.grid.shape, Extras::of(&setup.model))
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
        if rows.components() > u(D) {
            let [v1, v2] = state.phase_velocities();
            rows.set_all(u(D), at, state.volume_velocity().0);
            rows.set_all(phase_v(D, 0), at, v1.0);
            rows.set_all(phase_v(D, 1), at, v2.0);
        }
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
    model.with_primitives(alpha, [rho1_t, rho2_t], t, p)
}

pub fn fill_ghosts(setup: &Setup, field: &mut Field) {
    LAYOUT.with_vectors(setup.grid.shape.dims, Extras::of(&setup.model), |vectors| {
        setup.grid.halo.fill(field, GHOSTS, vectors)
    });
}

/// Fills the ghosts again after a side has changed its kind.
pub fn refill_ghosts(setup: &Setup, field: &mut Field) {
    LAYOUT.with_vectors(setup.grid.shape.dims, Extras::of(&setup.model), |vectors| {
        setup.grid.halo.fill_locally(field, GHOSTS, vectors)
    });
}

/// Brings `primitives` up to date with a `q` that has changed only near the bodies. Real fluids need [`super::points::describe`] first.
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
            if !at.is_clear || model.is_real() {
                let state = conserved::load::<S, D, SLIP>(&cells, at);
                store(primitives, at, state, thermo_of(model, primitives, at, state));
            }
        },
    );
    fill_ghosts(setup, primitives);
}
