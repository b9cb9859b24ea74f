//! The passes that look at each cell's matter alone. They are compiled once for all dimensions.

use super::super::stage::reference::matter;
use crate::grid::{Line, Row, Rows, Slot, Write, passes, record};
use crate::model::{Apart, Matter, Model, Response, Thermo};
use crate::simd::{Pack, Simd};
use std::marker::PhantomData;

/// What `reach` times the transport of a stage leaves of each phase in a cell.
#[derive(Clone, Copy)]
pub struct Brought<S: Simd> {
    pub volumes: [Pack<S>; 2],
    pub masses: [Pack<S>; 2],
    pub energies: [Pack<S>; 2],
    pub reach: Pack<S>,
}
record!(Brought { volumes, masses, energies, reach });

/// The start of every line.
pub struct Cell<S>(PhantomData<S>);

impl<S: Simd> Cell<S> {
    pub const MATTER: Slot<S, Matter<S>> = Slot::at(0);
    pub const THERMO: Slot<S, Thermo<S>> = Slot::at(Self::MATTER.end());
    pub const RESPONSE: Slot<S, Response<S>> = Slot::at(Self::THERMO.end());
    /// μ, and s₁ − s₂.
    pub const POTENTIAL: Slot<S, Pack<S>> = Slot::at(Self::RESPONSE.end());
    const ENTROPY_GAP: Slot<S, Pack<S>> = Slot::at(Self::POTENTIAL.end());
    /// The factor that has undone the compression of `MATTER`.
    pub const RESTORE: Slot<S, Pack<S>> = Slot::at(Self::ENTROPY_GAP.end());
    /// With two temperatures.
    pub const APART: Slot<S, Apart<S>> = Slot::at(Self::RESTORE.end());
    /// Or in its place, for real fluids.
    pub const BROUGHT: Slot<S, Brought<S>> = Slot::at(Self::RESTORE.end());
    pub const END: usize = Self::APART.end();
}

/// Relaxes `MATTER` over `delta`, or with two temperatures from `APART`.
#[inline(never)]
pub fn relax<S: Simd>(row: Row<S>, mut line: Line, model: &Model, delta: f64, is_kept: bool) {
    row.simd.vectorize(
        #[inline(always)]
        move || {
            if model.has_two_temperatures() {
                return passes!(row, |at| {
                    line.put(
                        Cell::MATTER,
                        at,
                        model.settle(line.take(Cell::MATTER, at), line.take(Cell::APART, at), is_kept),
                    );
                });
            }
            passes!(row, |at| {
                line.put(Cell::MATTER, at, model.relax(line.take(Cell::MATTER, at), delta));
            });
        },
    );
}

/// From `MATTER` and `THERMO` to the `RESPONSE` over `delta` and, with slip, the `POTENTIAL`.
#[inline(never)]
pub fn linearise<S: Simd, const SLIP: bool>(row: Row<S>, mut line: Line, model: &Model, delta: f64) {
    row.simd.vectorize(
        #[inline(always)]
        move || {
            if !SLIP && model.has_two_temperatures() {
                return passes!(row, |at| {
                    let (matter, share) = (line.take(Cell::MATTER, at), line.take(Cell::APART, at).exchange.of_new);
                    let stiffness = model.stiffness_apart(matter, line.take(Cell::THERMO, at), share);
                    line.put(Cell::RESPONSE, at, Response { stiffness, beta: at.zero(), schur: at.zero() });
                });
            }
            if SLIP {
                passes!(row, |at| {
                    let thermo =
                        model.without_round_off(line.take(Cell::MATTER, at).alpha, line.take(Cell::THERMO, at));
                    let entropies = model.entropies(thermo);
                    line.put(Cell::POTENTIAL, at, model.potential(thermo, entropies));
                    line.put(Cell::ENTROPY_GAP, at, entropies[0] - entropies[1]);
                });
            }
            passes!(row, |at| {
                let gap = if SLIP { Some(line.take(Cell::ENTROPY_GAP, at)) } else { None };
                let response = model.response(line.take(Cell::MATTER, at), line.take(Cell::THERMO, at), gap, delta);
                line.put(Cell::RESPONSE, at, response);
            });
        },
    );
}

/// From the slots of a linearised cell to its entry in [`super::Reference::matter`].
#[inline(never)]
pub fn describe<S: Simd>(row: Row<S>, line: Line, model: &Model, delta: f64, mut entries: Rows) {
    row.simd.vectorize(
        #[inline(always)]
        move || {
            passes!(row, |at| {
                let (own, thermo) = (line.take(Cell::MATTER, at), line.take(Cell::THERMO, at));
                entries.set(matter::ALPHA, at, own.alpha);
                if model.diffuses() {
                    let (heating, a) = (model.heating(own, thermo, delta), line.take(Cell::RESPONSE, at));
                    // Conduction warms both phases alike.
                    let a = if model.has_two_temperatures() { model.response(own, thermo, None, delta) } else { a };
                    let compression = 1.0 / line.take(Cell::RESTORE, at) - 1.0;
                    entries.set(matter::T, at, thermo.t * (1.0 + heating.gruneisen * compression).max(0.0));
                    entries.set(matter::UNCOMPRESSED_T, at, thermo.t);
                    entries.set(matter::CAPACITY, at, heating.capacity);
                    entries.set(matter::EXPANSIVITY, at, heating.gruneisen / a.stiffness);
                }
            });
        },
    );
}
