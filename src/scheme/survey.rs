//! What is read off a state before a step: its primitive variables, its scales and its stable step.

use super::reconstruction::primitive;
use super::{Setup, conserved};
use crate::grid::{At, Field, Read, Sweeper, Tally};
use crate::simd::Simd;

/// Round-off in the pressure drives speeds of about this share of the sound speed. Counting it as
/// the least speed makes the step finite at rest.
const LEAST_MACH: f64 = 1e-8;

#[derive(Clone, Copy, Debug, Default)]
pub struct Survey {
    pub inadmissible_cells: u64,
    /// The means of p and μ. The solves work with deviations from them.
    pub levels: [f64; 2],
    pub pressure_range: f64,
    /// A speed that is indistinguishable from rest.
    pub least_speed: f64,
    pub stable_dt: f64,
}

/// Fills `primitives` from `q`, ghosts included.
pub fn survey<S: Simd, const D: usize, const SLIP: bool>(
    sweeper: Sweeper<S>,
    setup: &Setup,
    q: &Field,
    primitives: &mut Field,
) -> Survey {
    let (model, grid, settings, cells) = (&setup.model, &setup.grid, &setup.settings, q.view());
    let Tally { sums: [inadmissible, total_p, total_mu], peaks: [highest_p, lowest_p, hottest, rate, total_rate] } =
        sweeper.reduce(
            grid.shape.interior(),
            primitives.rows(),
            #[inline(always)]
            move |at: At<S>, primitives| {
                let state = conserved::load::<S, D, SLIP>(&cells, at);
                let thermo = model.thermo(state.matter());
                primitive::store(primitives, at, state, thermo);
                let [v1, v2] = state.phase_velocities();
                let (mut rate, mut total_rate) = (at.zero(), at.zero());
                for axis in 0..D {
                    let along = v1[axis].abs().max(v2[axis].abs()) * grid.inverse_spacing[axis];
                    (rate, total_rate) = (rate.max(along), total_rate + along);
                }
                let mu = if SLIP { model.potential(thermo.t, model.entropies(thermo)) } else { at.zero() };
                let inadmissible = at.splat(1.0).only(!thermo.is_admissible(state.alpha));
                Tally { sums: [inadmissible, thermo.p, mu], peaks: [thermo.p, -thermo.p, thermo.t, rate, total_rate] }
            },
        );
    primitive::fill_ghosts(setup, primitives);
    if inadmissible > 0.0 {
        return Survey { inadmissible_cells: inadmissible as u64, ..Survey::default() };
    }

    let stiffest = model.phases.iter().map(|phase| phase.gamma * phase.gas_constant).fold(0.0, f64::max);
    let least_speed = LEAST_MACH * (stiffest * hottest).sqrt();
    let finest = grid.inverse_spacing[..D].iter().copied().fold(0.0, f64::max);
    let mut limits = [
        settings.max_dt,
        settings.cfl / rate.max(least_speed * finest),
        // However the CFL number is set, no more may leave a cell than it holds.
        total_rate.recip(),
        (settings.cfl / acceleration_rate::<S, D>(sweeper, setup, primitives)).sqrt(),
        f64::INFINITY,
    ];
    if settings.acoustic_cfl.is_finite() {
        limits[4] = settings.acoustic_cfl / acoustic_rate::<S, D, SLIP>(sweeper, setup, q);
    }
    let count = grid.shape.count() as f64;
    Survey {
        inadmissible_cells: 0,
        levels: [total_p / count, total_mu / count],
        pressure_range: highest_p + lowest_p,
        least_speed,
        stable_dt: limits.into_iter().fold(f64::MAX, f64::min),
    }
}

/// The largest acceleration over cell size. Gravity counts even where pressure balances it, since
/// it sets the frequency of the shortest waves on an interface.
fn acceleration_rate<S: Simd, const D: usize>(sweeper: Sweeper<S>, setup: &Setup, primitives: &Field) -> f64 {
    let (grid, gravity, cells) = (&setup.grid, setup.model.gravity, primitives.view());
    let weight = gravity.iter().map(|g| g * g).sum::<f64>().sqrt();
    let tally = sweeper.reduce(
        grid.shape.interior(),
        (),
        #[inline(always)]
        move |at: At<S>, _| {
            let mut rate = at.zero();
            for axis in 0..D {
                let per_length = grid.inverse_spacing[axis];
                let gradient =
                    cells.jump(primitive::P, at, axis) * per_length / cells.face_mean(primitive::RHO, at, axis);
                rate = rate.max((gravity[axis] - gradient).abs().max(weight) * per_length);
            }
            Tally { sums: [], peaks: [rate] }
        },
    );
    tally.peaks[0]
}

/// The largest signal speed over cell size.
fn acoustic_rate<S: Simd, const D: usize, const SLIP: bool>(sweeper: Sweeper<S>, setup: &Setup, q: &Field) -> f64 {
    let (model, grid, cells) = (&setup.model, &setup.grid, q.view());
    let tally = sweeper.reduce(
        grid.shape.interior(),
        (),
        #[inline(always)]
        move |at: At<S>, _| {
            let state = conserved::load::<S, D, SLIP>(&cells, at);
            let sound = model.fastest_sound::<S, SLIP>(state.matter(), model.thermo(state.matter()));
            let [v1, v2] = state.phase_velocities();
            let mut rate = at.zero();
            for axis in 0..D {
                rate = rate.max((v1[axis].abs().max(v2[axis].abs()) + sound) * grid.inverse_spacing[axis]);
            }
            Tally { sums: [], peaks: [rate] }
        },
    );
    tally.peaks[0]
}

/// Marks the inadmissible cells of `primitives`, and their neighbours, in `fallen`. Returns how
/// many cells are marked now.
pub fn mark_fallen<S: Simd, const D: usize, const SLIP: bool>(
    sweeper: Sweeper<S>,
    setup: &Setup,
    primitives: &Field,
    fallen: &mut Field,
) -> u64 {
    let cells = primitives.view();
    let tally = sweeper.reduce(
        setup.grid.shape.interior(),
        fallen.rows(),
        #[inline(always)]
        move |at: At<S>, fallen| {
            let mut coldest = cells.get(primitive::T, at);
            for axis in 0..D {
                coldest = coldest
                    .min(cells.get(primitive::T, at.shift(axis, -1)))
                    .min(cells.get(primitive::T, at.shift(axis, 1)));
            }
            let mark = coldest.gt(0.0).select(fallen.get(0, at), at.splat(1.0));
            fallen.set(0, at, mark);
            Tally { sums: [mark], peaks: [] }
        },
    );
    setup.grid.halo.fill(fallen, 1, &[]);
    tally.sums[0] as u64
}
