//! The components of [`super::State::points`]: p, T₁ and T₂ of real fluids.

use super::layout::{Extra, Layout, scalar};
use super::{Purity, conserved, primitive};
use crate::grid::{At, Field, Geometry, Read, Record, Sweeper, Tally, Write};
use crate::model::real::{Parcel, Point};
use crate::setup::Setup;
use crate::simd::{Mask, Pack, Simd};

pub const LAYOUT: Layout = Layout(&[
    scalar("p").only_with(Extra::Real),
    scalar("T1").only_with(Extra::Real),
    scalar("T2").only_with(Extra::Real),
]);

/// Whether a phase counts enough for its table to matter, with so much of the volume.
#[inline(always)]
pub fn matters<S: Simd>(alpha: Pack<S>, phase: usize) -> Mask<S> {
    if phase == 0 { alpha } else { 1.0 - alpha }.gt(0.01)
}

/// Fills those `primitives` that follow from the `points`, if the fluids are real. Returns the number of cells in which each
/// phase is beyond its table.
pub fn describe<S: Simd>(
    sweeper: Sweeper<S>,
    setup: &Setup,
    geometry: Geometry,
    [q, points]: [&Field; 2],
    primitives: &mut Field,
) -> [u64; 2] {
    let Some(real) = setup.model.real.as_deref() else { return [0; 2] };
    let (cells, points) = (q.view(), points.view());
    let tally = sweeper.reduce(
        setup.grid.shape.interior(),
        primitives.rows(),
        #[inline(always)]
        move |at: At<S>, primitives| {
            let ([alpha, m1, m2], mut sums) = (cells.get_all(conserved::ALPHA, at), [at.zero(); 2]);
            let is_known =
                primitive::store_point((&setup.model, real), primitives, at, (Point::load(&points, 0, at), [m1, m2]));
            for n in 0..2 {
                sums[n] = at.splat(1.0).only(geometry.fluid(at) & matters(alpha, n) & !is_known[n]);
            }
            Tally { sums, peaks: [] }
        },
    );
    tally.sums.map(|count| count as u64)
}

/// Makes α and the `points` fit a `q` that something other than a step has changed. The masses and T₁ − T₂ stay.
pub fn renew<S: Simd>(sweeper: Sweeper<S>, setup: &Setup, geometry: Geometry, [q, points]: [&mut Field; 2]) {
    let Some(real) = setup.model.real.as_deref() else { return };
    sweeper.run(
        setup.grid.shape.interior(),
        (q.rows(), points.rows()),
        #[inline(always)]
        move |at: At<S>, (q, points)| {
            let (matter, old) =
                (conserved::load_in_space(q, at, setup.grid.shape.dims).matter(), Point::load(points, 0, at));
            let gap =
                (old.temperatures[0] - old.temperatures[1]) * Purity::new(&setup.settings).coexistence(matter.alpha);
            let lanes = at.inside & geometry.fluid(at) & real.admits(old);
            let new = real.with_gap(&Parcel::new(matter.masses, matter.internal), gap, (old, lanes));
            q.set(conserved::ALPHA, at, lanes.select(new.alpha, matter.alpha));
            new.point.or(lanes, old).store(points, 0, at);
        },
    );
}
