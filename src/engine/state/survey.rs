//! What is read off a state before a step: its primitive variables, its scales and its stable step.

use super::{conserved, primitive};
use crate::grid::{At, Field, Geometry, Sweeper, Tally};
use crate::setup::{Method, Setup};
use crate::simd::Simd;

/// Round-off in the pressure drives speeds of about this share of the sound speed. Counting it as
/// the least speed makes the step finite at rest.
const LEAST_MACH: f64 = 1e-8;

/// The means of p and μ. The solves work with deviations from them.
#[derive(Clone, Copy, Debug, Default)]
pub struct Levels {
    pub pressure: f64,
    pub potential: f64,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Survey {
    pub inadmissible_cells: u64,
    pub levels: Levels,
    pub pressure_range: f64,
    /// A speed that is indistinguishable from rest.
    pub least_speed: f64,
    pub stable_dt: f64,
}

/// Fills `primitives` from `q`, ghosts included.
pub fn survey<S: Simd, const D: usize, const SLIP: bool>(
    sweeper: Sweeper<S>,
    setup: &Setup,
    geometry: Geometry,
    q: &Field,
    primitives: &mut Field,
) -> Survey {
    let (model, grid, settings, cells) = (&setup.model, &setup.grid, &setup.settings, q.view());
    let Tally {
        sums: [inadmissible, count, total_p, total_mu],
        peaks: [highest_p, lowest_p, hottest, rate, total_rate],
    } = sweeper.reading(&|| [q.stream().only(0..conserved::used(D, SLIP))]).reduce(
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
            let (fluid, none) = (geometry.fluid(at), at.splat(f64::NEG_INFINITY));
            let [highest, lowest] = [fluid.select(thermo.p, none), fluid.select(-thermo.p, none)];
            Tally {
                sums: [inadmissible, at.splat(1.0).only(fluid), thermo.p.only(fluid), mu.only(fluid)],
                peaks: [highest, lowest, thermo.t.only(fluid), rate, total_rate],
            }
        },
    );
    primitive::fill_ghosts(setup, primitives);
    if inadmissible > 0.0 {
        return Survey { inadmissible_cells: inadmissible as u64, ..Survey::default() };
    }

    let least_speed = LEAST_MACH * (model.squared_sound_per_t() * hottest).sqrt();
    let explicit_cfl =
        if settings.method == Method::Explicit { settings.cfl.min(1.0 / D as f64) } else { f64::INFINITY };
    let acoustic_cfl = settings.acoustic_cfl.min(explicit_cfl);
    let limits = [
        settings.max_dt,
        settings.cfl / rate.max(least_speed / grid.finest_spacing()),
        // However the CFL number is set, no more may leave a cell than it holds.
        total_rate.recip(),
        acceleration_rate::<S, D>(sweeper, setup, geometry, primitives, highest_p + lowest_p).recip(),
        if acoustic_cfl.is_finite() {
            acoustic_cfl / acoustic_rate::<S, SLIP>(sweeper, setup, geometry, q)
        } else {
            f64::INFINITY
        },
    ];
    Survey {
        inadmissible_cells: 0,
        levels: Levels { pressure: total_p / count, potential: total_mu / count },
        pressure_range: highest_p + lowest_p,
        least_speed,
        stable_dt: limits.into_iter().fold(f64::MAX, f64::min),
    }
}

/// The inverse of the step in which pressure or gravity would move fluid at rest by `cfl` cells.
///
/// Gravity counts even where pressure balances it, since it sets the frequency of the shortest
/// waves on an interface. Pressure can give no more speed than its range over the impedance.
fn acceleration_rate<S: Simd, const D: usize>(
    sweeper: Sweeper<S>,
    setup: &Setup,
    geometry: Geometry,
    primitives: &Field,
    pressure_range: f64,
) -> f64 {
    let (grid, cfl, cells) = (&setup.grid, setup.settings.cfl, primitives.view());
    let least_pressure = setup.model.least_pressure();
    let tally = sweeper.reading(&|| [cells.stream().only(primitive::RHO..primitive::V)]).reduce(
        grid.shape.interior(),
        (),
        #[inline(always)]
        move |at: At<S>, _| {
            let mut squared = at.zero();
            for axis in 0..D {
                // ρa² is at least this.
                let stiffness = cells.face_mean(primitive::P, at, axis) - least_pressure;
                let (pushed, capped) = (
                    cells.jump(primitive::P, at, axis).abs().only(geometry.unblocked(at, axis)),
                    pressure_range * pressure_range / cfl,
                );
                let limited = (pushed * stiffness).gt(capped);
                let divisor = cells.face_mean(primitive::RHO, at, axis) * limited.select(stiffness, at.splat(1.0));
                squared = squared
                    .max(limited.select(at.splat(capped), pushed) * grid.inverse_spacing[axis].powi(2) / divisor);
            }
            Tally { sums: [], peaks: [squared] }
        },
    );
    let weight = setup.model.gravity.iter().map(|g| g * g).sum::<f64>().sqrt();
    (tally.peaks[0].max(weight / grid.finest_spacing()) / cfl).sqrt()
}

/// The largest signal speed over cell size.
fn acoustic_rate<S: Simd, const SLIP: bool>(sweeper: Sweeper<S>, setup: &Setup, geometry: Geometry, q: &Field) -> f64 {
    let (model, grid, cells) = (&setup.model, &setup.grid, q.view());
    let tally = sweeper.reduce(
        grid.shape.interior(),
        (),
        #[inline(always)]
        move |at: At<S>, _| {
            let state = conserved::load_in_space(&cells, at, grid.shape.dims);
            let sound = model.fastest_sound::<S, SLIP>(state.matter(), model.thermo(state.matter()));
            let [v1, v2] = state.phase_velocities();
            let mut rate = at.zero();
            for axis in 0..3 {
                let per_length = if axis < grid.shape.dims { grid.inverse_spacing[axis] } else { 0.0 };
                rate = rate.max((v1[axis].abs().max(v2[axis].abs()) + sound) * per_length);
            }
            Tally { sums: [], peaks: [rate.only(geometry.fluid(at))] }
        },
    );
    tally.peaks[0]
}
