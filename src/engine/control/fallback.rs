//! Local remedies for cells that a step has left inadmissible.
//!
//! Each failure of a cell or of a neighbour moves the cell one rung down. All rungs conserve mass,
//! momentum and energy, and last for one step.

use crate::grid::{At, Field, Geometry, Read, Side, Sweeper, Tally, Write};
use crate::model::Conserved;
use crate::setup::Setup;
use crate::simd::Simd;
use crate::state::{conserved, primitive};
use crate::transport::fallen::{Fallen, Rung};

/// The share of their difference that two cells trade, times the dimension.
const MIXED: f64 = 0.125;

/// Moves the inadmissible cells of `primitives`, and their neighbours, one rung down. Returns how
/// many cells have fallen so far, and whether any is to be mixed.
pub fn mark<S: Simd>(sweeper: Sweeper<S>, setup: &Setup, primitives: &Field, rungs: &mut Field) -> (u64, bool) {
    let cells = primitives.view();
    let tally = sweeper.reduce(
        setup.grid.shape.interior(),
        rungs.rows(),
        #[inline(always)]
        move |at: At<S>, rungs| {
            let mut coldest = cells.get(primitive::T, at);
            for axis in 0..setup.grid.shape.dims {
                coldest = coldest
                    .min(cells.get(primitive::T, at.shift(axis, -1)))
                    .min(cells.get(primitive::T, at.shift(axis, 1)));
            }
            let rung = rungs.get(0, at) + at.splat(1.0).only(!coldest.gt(0.0));
            rungs.set(0, at, rung);
            Tally { sums: [rung.min(1.0)], peaks: [rung] }
        },
    );
    setup.grid.halo.fill(rungs, 1, &[]);
    (tally.sums[0] as u64, tally.peaks[0] >= f64::from(Rung::Mixed as u8))
}

/// Writes `from`, whose primitive variables are given, after [`Rung::Mixed`] has acted on it.
pub fn mix<S: Simd>(
    sweeper: Sweeper<S>,
    setup: &Setup,
    geometry: Geometry,
    fallen: Fallen,
    [from, primitives]: [&Field; 2],
    to: &mut Field,
) {
    let (dims, from, cells) = (setup.grid.shape.dims, from.view(), primitives.view());
    sweeper.run(
        setup.grid.shape.interior(),
        to.rows(),
        #[inline(always)]
        move |at: At<S>, to| {
            let own = primitive::conserved_in_space(setup, cells, at);
            let mut gain = Conserved::zero(at.simd);
            for Side { axis, end } in Side::all(dims) {
                let (face, neighbour) = (at.shift(axis, end as isize), at.shift(axis, 2 * end as isize - 1));
                let other = primitive::conserved_in_space(setup, cells, neighbour);
                let trades = fallen.touches(Rung::Mixed, face, axis) & geometry.joining(face, axis);
                let share = (geometry.volume(neighbour) / geometry.volume(at)).min(1.0).only(trades);
                gain = gain.plus(share, other.plus(-1.0, own).or(trades, Conserved::zero(at.simd)));
            }
            let mixed = conserved::load_in_space(&from, at, dims).plus(MIXED / dims as f64, gain);
            conserved::store_in_space(to, at, dims, mixed);
        },
    );
}

/// Adds the mass that [`mix`] has moved to the `fluxes` of the scalars.
pub fn add_mixed_mass<S: Simd>(
    sweeper: Sweeper<S>,
    setup: &Setup,
    geometry: Geometry,
    fallen: Fallen,
    primitives: &Field,
    fluxes: &mut Field,
) {
    let (dims, cells) = (setup.grid.shape.dims, primitives.view());
    for (n, phases) in setup.carriers().enumerate() {
        sweeper.run(
            setup.grid.shape.all_faces(),
            fluxes.rows(),
            #[inline(always)]
            move |face: At<S>, fluxes| {
                for axis in 0..dims {
                    let below = face.shift(axis, -1);
                    let low = phases.of(primitive::thermodynamics(&setup.model, cells, below).0.masses);
                    let high = phases.of(primitive::thermodynamics(&setup.model, cells, face).0.masses);
                    let volume = geometry.volume(below).min(geometry.volume(face)) * geometry.per_breadth(face, axis);
                    let trades = fallen.touches(Rung::Mixed, face, axis) & geometry.joining(face, axis);
                    let moved = (MIXED / dims as f64 * volume * (low - high)).only(trades);
                    fluxes.set(n * dims + axis, face, fluxes.get(n * dims + axis, face) + moved);
                }
            },
        );
    }
}
