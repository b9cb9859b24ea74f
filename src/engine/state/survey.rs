//! What is read off a state before a step: its primitive variables, its scales and its stable step.

use super::limit::Limit;
use super::primitive::Pair;
use super::{Purity, State, conserved, points, primitive};
use crate::closures::{drag, viscosity};
use crate::grid::{At, Field, Geometry, Record, Sweeper, Tally, axes};
use crate::model::real::Point;
use crate::model::{FrictionLaw, Model};
use crate::setup::{Method, Setup};
use crate::simd::Simd;

/// Round-off in the pressure drives speeds of about this share of the sound speed. Counting it as
/// the least speed makes the step finite at rest.
const LEAST_MACH: f64 = 1e-8;
/// Linear friction holds the slip to this many times the highest speed of the mixture, or to this share of the
/// slower phase's sound speed if that is more. Under the paper's law only a slip that runs away is held,
/// to as many times the faster sound.
const SLIP_OVER_MIXTURE: f64 = 4.0;
const FREE_SLIP_MACH: f64 = 0.05;
/// The CFL number of an explicit slip wave. Shear layers grow noisy from 0.7 on, and at 1 within a few turns.
const SLIP_WAVE_CFL: f64 = 0.55;
/// In creeping flow the pressure differs between two cells by up to this many times ηv/Δx.
const VISCOUS_JUMP: f64 = 16.0;

/// Beyond this acoustic CFL number, ARS(2,2,2) answers a sudden push with a pressure of the wrong sign.
const RESOLVED_SOUND_CFL: f64 = 2.0;

/// With a sharp interface, `cfl` is set by the errors of the whole flow, so a few fast cells may exceed it. These are the
/// cells whose speed is beyond so many times the 4-norm of the speeds: over the surface, and over the grid.
const SURFACE_OVER_TYPICAL: f64 = 1.5;
const BULK_OVER_TYPICAL: f64 = 3.0;
/// Along no axis do they exceed it by more than this factor.
const MOST_EXCESS: f64 = 1.5;

const FLOW: &str = "the speed of the flow";
pub const ACCELERATION: &str = "the acceleration by gravity or by the pressure";

/// The means of p and μ. The solves work with deviations from them.
#[derive(Clone, Copy, Debug, Default)]
pub struct Levels {
    pub pressure: f64,
    pub potential: f64,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Survey {
    pub inadmissible_cells: u64,
    /// The cells in which each phase is beyond its table.
    pub cells_beyond: [u64; 2],
    pub levels: Levels,
    pub lowest_pressure: f64,
    pub pressure_range: f64,
    /// A speed that is indistinguishable from rest.
    pub least_speed: f64,
    /// The cells that a sharp interface crosses per time at most, as far as they count for the step.
    pub surface_rate: f64,
    /// The step that its shortest waves call for.
    pub wave_dt: f64,
    /// The inverse of the step that the pressure calls for, with a sharp interface. `stable_dt` then leaves that out.
    pub pushed_rate: f64,
    pub stable_dt: f64,
    /// See [`Limit::cause`].
    pub cause: &'static str,
    /// Where the phases drift, that follows their speeds. This is the step of a flow that is yet to be set going.
    pub first_dt: f64,
    pub coldest: f64,
    pub hottest: f64,
    /// Weighted by mass.
    pub mean_temperature: f64,
    /// The highest speed of the mixture's mass or of its volume, and the highest slip where there are both phases.
    pub mixture_speed: f64,
    pub slip_speed: f64,
    /// Infinite unless extra friction holds the slip to it.
    pub slip_limit: f64,
}

impl Survey {
    /// Whether a step of `dt` is too long to follow the sound of a sudden push.
    pub fn outruns_sound(&self, setup: &Setup, dt: f64) -> bool {
        dt * setup.model.faster_sound(self.hottest) > RESOLVED_SOUND_CFL * setup.grid.finest_spacing()
    }
}

/// Fills `primitives` from a `state`, ghosts included.
pub fn survey<S: Simd, const D: usize, const SLIP: bool>(
    sweeper: Sweeper<S>,
    setup: &Setup,
    geometry: Geometry,
    state: &State,
    primitives: &mut Field,
) -> Survey {
    let (q, cells_beyond) =
        (&state.q, points::describe(sweeper, setup, geometry, [&state.q, &state.points], primitives));
    let (model, grid, settings, cells) = (&setup.model, &setup.grid, &setup.settings, q.view());
    let sweeper = sweeper.within(geometry);

    let purity = (!SLIP && settings.is_sharp).then(|| Purity::new(settings));
    let Tally {
        sums: [inadmissible, count, total_p, total_mu, mass, warmth, surface, sweeping, rushing],
        peaks:
            [
                highest_p,
                lowest_p,
                hottest,
                coldest,
                mut rate,
                total_rate,
                mixed_rate,
                squared_speed,
                squared_slip,
                of_gas @ ..,
            ],
    } = sweeper.reading(&|| [q.stream().only(0..conserved::used(D, SLIP))]).reduce(
        grid.shape.interior(),
        primitives.rows(),
        #[inline(always)]
        move |at: At<S>, primitives| {
            let state = conserved::load::<S, D, SLIP>(&cells, at);
            let thermo = primitive::thermo_of(model, primitives, at, state);
            primitive::store(primitives, at, state, thermo);
            let [v1, v2] = state.phase_velocities();
            let (mut rate, mut total_rate) = (at.zero(), at.zero());
            for axis in 0..D {
                let along = v1[axis].abs().max(v2[axis].abs()) * geometry.per_width(at, axis);
                (rate, total_rate) = (rate.max(along), total_rate + along);
            }
            let mut surface = at.zero();
            if let Some(purity) = purity {
                surface = (state.alpha * (1.0 - state.alpha)).only(purity.mixed(state.alpha) & geometry.fluid(at));
            }
            let (mut squared_speed, [mut squared_slip, mut flux, mut gas_flux, mut gas_speed]) =
                (state.velocity().squared(), [at.zero(); 4]);
            if SLIP {
                let [c1, c2] = state.mass_fractions();
                (squared_slip, flux) = (state.w.squared(), (v2 + state.w * state.alpha).squared());
                squared_speed += c1 * c2 * squared_slip;
                squared_slip = squared_slip * Purity::new(settings).coexistence(state.alpha).squared();
                // The pressure weighs how much gas moves, so that a near vacuum does not count.
                let weight = thermo.p - model.least_pressure();
                (gas_flux, gas_speed) = (flux * weight, squared_speed * weight);
            }
            let mu = if SLIP && model.has_potential() {
                model.potential(thermo, model.entropies(thermo))
            } else {
                at.zero()
            };
            let inadmissible = at.splat(1.0).only(!thermo.is_admissible(state.alpha));
            let (fluid, none) = (geometry.fluid(at), at.splat(f64::NEG_INFINITY));
            let rho = state.density().only(fluid);
            let [highest, lowest] = [fluid.select(thermo.p, none), fluid.select(-thermo.p, none)];
            Tally {
                sums: [
                    inadmissible,
                    at.splat(1.0).only(fluid),
                    thermo.p.only(fluid),
                    mu.only(fluid),
                    rho,
                    rho * thermo.t,
                    surface,
                    surface * total_rate.squared().squared(),
                    rate.squared().squared().only(fluid),
                ],
                peaks: [
                    highest,
                    lowest,
                    thermo.t.only(fluid),
                    fluid.select(-thermo.t, none),
                    rate,
                    total_rate,
                    total_rate.only(surface.gt(0.0)),
                    squared_speed,
                    squared_slip,
                    flux,
                    gas_flux,
                    gas_speed,
                ],
            }
        },
    );
    primitive::fill_ghosts(setup, primitives);
    if inadmissible > 0.0 {
        return Survey { inadmissible_cells: inadmissible as u64, ..Survey::default() };
    }

    let least_speed = LEAST_MACH * model.faster_sound(hottest);
    let explicit_cfl =
        if settings.method == Method::Explicit { settings.cfl.min(1.0 / D as f64) } else { f64::INFINITY };
    let acoustic_cfl = settings.acoustic_cfl.min(explicit_cfl);
    let pushed =
        acceleration_rate::<S, D>(sweeper, setup, geometry, primitives, highest_p + lowest_p, squared_speed.sqrt());
    let [waves, parting] = match purity {
        _ if SLIP && model.drifts() => drift_rates::<S, D>(sweeper, setup, geometry, primitives),
        Some(_) => [falling_rate(setup); 2],
        None => [pushed; 2],
    };
    if purity.is_some() {
        let typical = |sum: f64, weight: f64| (sum / weight.max(f64::MIN_POSITIVE)).powf(0.25);
        let of_surface = mixed_rate.min(SURFACE_OVER_TYPICAL * typical(sweeping, surface));
        rate = rate.min(BULK_OVER_TYPICAL * typical(rushing, count)).max(of_surface).max(rate / MOST_EXCESS);
    }
    let sound = if acoustic_cfl.is_finite() { acoustic_rate::<S, SLIP>(sweeper, setup, geometry, state) } else { 0.0 };
    let capillary_dt = capillary_step(setup, total_p / count, hottest);
    let mut limit = Limit::least([
        (settings.max_dt, "scheme.max_dt"),
        (settings.cfl / rate.max(least_speed / grid.finest_spacing()), FLOW),
        // However the CFL number is set, no more may leave a cell than it holds.
        (total_rate.recip(), FLOW),
        (waves.recip(), ACCELERATION),
        (capillary_dt, "surface tension"),
        (acoustic_cfl / sound, "the speed of sound"),
    ]);
    if SLIP && settings.method == Method::RsImexEnergy {
        limit = limit.and(slip_wave_rate(sweeper, setup, primitives, limit.dt).recip(), "the wave of the slip");
    }
    let survey = Survey {
        coldest: -coldest,
        hottest,
        mean_temperature: warmth / mass,
        mixture_speed: squared_speed.sqrt(),
        slip_speed: squared_slip.sqrt(),
        slip_limit: f64::INFINITY,
        inadmissible_cells: 0,
        cells_beyond,
        levels: Levels { pressure: total_p / count, potential: total_mu / count },
        lowest_pressure: -lowest_p,
        pressure_range: highest_p + lowest_p,
        least_speed,
        surface_rate: rate.min(mixed_rate),
        wave_dt: capillary_dt.min(waves.recip()),
        pushed_rate: if purity.is_some() { pushed } else { 0.0 },
        stable_dt: limit.dt,
        cause: limit.cause,
        first_dt: if model.drifts() { pushed.max(parting).recip() } else { f64::INFINITY },
    };
    if SLIP && model.has_potential() {
        Survey { slip_limit: slip_limit(model, &survey, of_gas), ..survey }
    } else {
        survey
    }
}

/// The slip that extra friction holds to. `flux` is the highest squared speed of the volume, `gas_flux` the highest
/// product of that and the gas's pressure, and `gas_speed` the same for the speed of the mass.
fn slip_limit(model: &Model, survey: &Survey, [flux, gas_flux, gas_speed]: [f64; 3]) -> f64 {
    let mean_weight = survey.levels.pressure - model.least_pressure();
    let speed = survey.mixture_speed.max(flux.min(gas_flux / mean_weight).sqrt());
    if model.friction_law == FrictionLaw::Linear && model.tau_friction.is_finite() {
        let slower_sound = |t| model.sound_scales(t).into_iter().fold(f64::INFINITY, f64::min);
        // The slip is part of that speed, and would raise its own limit without end.
        let bulk = survey.mixture_speed.min((gas_speed / mean_weight).sqrt());
        let choked = slower_sound(survey.mean_temperature).max(SLIP_OVER_MIXTURE * bulk);
        return (SLIP_OVER_MIXTURE * speed).max(FREE_SLIP_MACH * slower_sound(survey.hottest)).min(choked);
    }
    // A runaway heats the cells around it, so their sound is no measure of it.
    let runaway = SLIP_OVER_MIXTURE * model.sound_scales(survey.coldest).into_iter().fold(speed, f64::max);
    if 2.0 * survey.slip_speed > runaway { runaway } else { f64::INFINITY }
}

/// The inverse of the step in which pressure or gravity would move fluid at rest by `cfl` cells.
///
/// Gravity counts even where pressure balances it, since it sets the frequency of the shortest
/// waves on an interface. Pressure can give no more speed than its range over the impedance.
/// The part of it that viscosity can hold at the present `speed` moves nothing.
fn acceleration_rate<S: Simd, const D: usize>(
    sweeper: Sweeper<S>,
    setup: &Setup,
    geometry: Geometry,
    primitives: &Field,
    pressure_range: f64,
    speed: f64,
) -> f64 {
    let (grid, cfl, cells) = (&setup.grid, setup.settings.cfl, primitives.view());
    let least_pressure = setup.model.least_pressure();
    let is_held = setup.model.is_viscous() && speed > 0.0;
    let tally = sweeper.reading(&|| [cells.stream().only(primitive::RHO..primitive::V)]).reduce(
        grid.shape.interior(),
        (),
        #[inline(always)]
        move |at: At<S>, _| {
            let mut squared = at.zero();
            axes!(D, |axis| {
                // ρa² is at least this.
                let stiffness = cells.face_mean(primitive::P, at, axis) - least_pressure;
                let (mut pushed, capped) = (
                    cells.jump(primitive::P, at, axis).abs().only(geometry.unblocked(at, axis)),
                    pressure_range * pressure_range / cfl,
                );
                if is_held {
                    let alphas = cells.across(primitive::ALPHA, at, axis);
                    let held = viscosity::least_times(
                        Pair::Viscosities.of(&setup.model, cells, at),
                        alphas,
                        VISCOUS_JUMP * speed,
                    );
                    pushed = (pushed - held / geometry.least_width(at)).max(0.0);
                }
                let limited = (pushed * stiffness).gt(capped);
                let divisor = cells.face_mean(primitive::RHO, at, axis) * limited.select(stiffness, at.splat(1.0));
                squared = squared.max(
                    limited.select(at.splat(capped), pushed) * geometry.per_distance(at, axis).squared() / divisor,
                );
            });
            Tally { sums: [], peaks: [squared] }
        },
    );
    (tally.peaks[0] / cfl).sqrt().max(falling_rate(setup))
}

/// The same for gravity alone.
fn falling_rate(setup: &Setup) -> f64 {
    let weight = setup.model.gravity.iter().map(|g| g * g).sum::<f64>().sqrt();
    (weight / setup.grid.finest_spacing() / setup.settings.cfl).sqrt()
}

/// Where the phases drift, the inverse of the step that the shortest wave on a jump of the density calls for. And that of
/// the step in which gravity alone would part the phases by `cfl` cells.
fn drift_rates<S: Simd, const D: usize>(
    sweeper: Sweeper<S>,
    setup: &Setup,
    geometry: Geometry,
    primitives: &Field,
) -> [f64; 2] {
    let (grid, cells) = (&setup.grid, primitives.view());
    let falling = falling_rate(setup);
    if falling == 0.0 || D == 1 {
        return [0.0, falling];
    }
    let tally = sweeper.reading(&|| [cells.stream().only(primitive::RHO..primitive::P)]).reduce(
        grid.shape.interior(),
        (),
        #[inline(always)]
        move |at: At<S>, _| {
            let mut steepest = at.zero();
            for axis in 0..D {
                let (below, above) = cells.across(primitive::RHO, at, axis);
                steepest = steepest.max(((above - below).abs() / (above + below)).only(geometry.unblocked(at, axis)));
            }
            Tally { sums: [], peaks: [steepest] }
        },
    );
    [tally.peaks[0].sqrt() * falling, falling]
}

/// The step in which the shortest capillary wave stays stable (Brackbill, Kothe and Zemach 1992).
fn capillary_step(setup: &Setup, p: f64, t: f64) -> f64 {
    let (model, length) = (&setup.model, setup.grid.finest_spacing());
    if !model.has_tension() || setup.grid.shape.dims + setup.grid.shell().bends() == 1 {
        return f64::INFINITY;
    }
    let both: f64 = (0..2).map(|phase| model.density(phase, p, t).max(0.0)).sum();
    (both * length.powi(3) / (std::f64::consts::TAU * model.surface_tension)).sqrt()
}

/// The largest signal speed over cell size.
fn acoustic_rate<S: Simd, const SLIP: bool>(
    sweeper: Sweeper<S>,
    setup: &Setup,
    geometry: Geometry,
    state: &State,
) -> f64 {
    let (model, grid, cells, points) = (&setup.model, &setup.grid, state.q.view(), state.points.view());
    let tally = sweeper.reduce(
        grid.shape.interior(),
        (),
        #[inline(always)]
        move |at: At<S>, _| {
            let state = conserved::load_in_space(&cells, at, grid.shape.dims);
            let sound = match &model.real {
                Some(real) => {
                    let stiffness = model.stiffness_at(
                        real,
                        state.matter(),
                        (Point::load(&points, 0, at), at.inside),
                        setup.settings.trace,
                    );
                    (stiffness * state.mobility(SLIP)).sqrt()
                }
                None => model.fastest_sound::<S, SLIP>(state.matter(), model.thermo(state.matter())),
            };
            let [v1, v2] = state.phase_velocities();
            let mut rate = at.zero();
            for axis in 0..3 {
                if axis < grid.shape.dims {
                    rate = rate.max((v1[axis].abs().max(v2[axis].abs()) + sound) * geometry.per_width(at, axis));
                }
            }
            Tally { sums: [], peaks: [rate.only(geometry.fluid(at))] }
        },
    );
    tally.peaks[0]
}

/// The inverse of the longest step in which an explicit slip wave is stable. α relaxes over `dt`.
///
/// Friction leaves the share θ = 1/(1 + rΔt) of its squared speed s², so θ(sΔt/Δx)² is what must be bounded.
fn slip_wave_rate<S: Simd>(sweeper: Sweeper<S>, setup: &Setup, primitives: &Field, dt: f64) -> f64 {
    let (model, grid, cells) = (&setup.model, &setup.grid, primitives.view());
    let per_area: f64 = grid.inverse_spacing[..grid.shape.dims].iter().map(|per_length| per_length.powi(2)).sum();
    let tally = sweeper.reduce(
        grid.shape.interior(),
        (),
        #[inline(always)]
        move |at: At<S>, _| {
            let (matter, thermo) = primitive::thermodynamics(model, cells, at);
            let ([s1, s2], [m1, m2]) = (model.entropies(thermo), matter.masses);
            let (a, mobility) = (model.response(matter, thermo, Some(s1 - s2), dt), m1 * m2 / (m1 + m2));
            let squared = a.schur * mobility * (per_area / SLIP_WAVE_CFL.powi(2));
            let friction = (drag::resistance(model, mobility / (m1 + m2), dt).divisor() - 1.0) / dt;
            let rate = 2.0 * squared / (friction + (friction.squared() + 4.0 * squared).sqrt());
            Tally { sums: [], peaks: [rate.only(squared.gt(0.0))] }
        },
    );
    tally.peaks[0]
}
