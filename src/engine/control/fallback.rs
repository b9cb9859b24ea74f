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
            let mixed = conserved::load_in_space(&from, at, dims).plus(0.125 / dims as f64, gain);
            conserved::store_in_space(to, at, dims, mixed);
        },
    );
}
