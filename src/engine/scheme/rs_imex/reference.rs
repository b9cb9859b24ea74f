//! The reference solution of a stage: transported and relaxed, but not compressed.

use super::Stage;
use super::transport::{Crossing, Transport};
use crate::grid::{At, Field, GHOSTS, Read, Tally};
use crate::linear::{System, mass};
use crate::model::Matter;
use crate::scheme::fallback::Rung;
use crate::scheme::forcing::VOLUME;
use crate::scheme::reconstruction::primitive;
use crate::scheme::{conserved, flow};
use crate::simd::Simd;

/// Slip beyond this many sound speeds of the faster phase meets as much friction as holds it there.
/// It arises in a trace phase, whose slip costs no energy, and would otherwise run away.
const SLIP_MACH_LIMIT: f64 = 3.0;
/// Friction also stops slip from emptying a void below this share of p∞, where the pressure of the
/// gas would drown in the round-off of the liquid's.
const LEAST_SLIPPING_PRESSURE: f64 = 1e-9;
/// 1/θ in a cell that has fallen to [`Rung::Locked`].
const LOCKED_FRICTION: f64 = 1e30;

pub const RHO: usize = 0;
/// p*, less its level.
pub const P: usize = 1;
pub const V: usize = 2;

/// The components that only slip needs.
pub struct Slip<const D: usize>;

impl<const D: usize> Slip<D> {
    pub const W: usize = V + D;
    pub const ALPHA: usize = Self::W + D;
    pub const MASSES: usize = Self::ALPHA + 1;
    /// 1/θ.
    pub const FRICTION: usize = Self::MASSES + 2;
    /// μ*, less its level.
    pub const MU: usize = Self::FRICTION + 1;
    pub const A22: usize = Self::MU + 1;
}

pub const fn components(dims: usize, slip: bool) -> usize {
    if slip { Slip::<0>::A22 + 1 + 2 * dims } else { V + dims }
}

/// The first guess for P and M.
#[derive(Clone, Copy)]
pub enum WarmStart<'a> {
    /// p* and μ*, where there is no earlier step.
    Cold,
    Repeat(&'a Field),
    /// The second stage differs from the first as it did in the last step.
    Follow {
        last_step: &'a [Field; 2],
        first_stage: &'a Field,
    },
}

/// Fills `reference` and `guess`, and returns the largest ρa². For `system::complete` it leaves
/// 1/A₁₁, β and A₂₂ − β²A₁₁ in the masses, and the volume that has already left in the right-hand side.
pub fn predict<S: Simd, const D: usize, const SLIP: bool>(
    stage: &Stage<S>,
    base: &Field,
    start: WarmStart,
    reference: &mut Field,
    system: &mut System,
    guess: &mut Field,
) -> f64 {
    let Stage { setup, past, delta, reconstruction, .. } = *stage;
    let sources = stage.sources.map(Field::view);
    let (model, grid, levels, span) = (&setup.model, &setup.grid, stage.survey.levels, past + delta);
    let (base, carried, flow, solved) =
        (base.view(), stage.carried.view(), stage.earlier_flow.view(), stage.earlier_solved.view());
    let transport = Transport::<D, SLIP>::new(stage);
    let crossing = Crossing { flows: [flow], times: [span] };
    let (latest, drift) = match start {
        WarmStart::Cold => (None, None),
        WarmStart::Repeat(field) => (Some(field.view()), None),
        WarmStart::Follow { last_step, first_stage } => {
            (Some(first_stage.view()), Some(last_step.each_ref().map(Field::view)))
        }
    };
    let squared_slip_limit = SLIP_MACH_LIMIT.powi(2) * model.squared_sound_per_t();
    let least_pressure = LEAST_SLIPPING_PRESSURE * model.phases[0].p_inf.max(model.phases[1].p_inf);
    let tally = stage.sweeper.reduce(
        grid.shape.interior(),
        (reference.rows(), (system.mass.rows(), system.rhs.rows()), guess.rows()),
        #[inline(always)]
        move |at: At<S>, (reference, (masses, rhs), guess)| {
            base.prefetch(D, at, 0);
            reference.prefetch(D, at);
            let mut q = conserved::load::<S, D, SLIP>(&base, at).plus(1.0, transport.change(at, &crossing));
            if SLIP {
                q.w = q.w + transport.slip_rate(at) * span;
            }
            // The volume that sources make is no compression. Linearising about it keeps p accurate
            // at low Mach number.
            let mut made = at.zero();
            if let Some(sources) = sources {
                made = span * sources.get(VOLUME, at);
                q.w = conserved::load::<S, D, SLIP>(&sources, at).w * span + q.w;
            }

            // Undo the compression and its work. The slip flux has moved volume too, β per mass.
            let expansion = flow.divergence::<S, D>(flow::U, at, &grid.inverse_spacing);
            let (mut slipped, mut unslipped) = (at.zero(), q.masses);
            if SLIP {
                // The momentum and kinetic energy that the predicted J carries stay. Its mass is
                // left to the solve, except for what has already moved.
                let outflow = flow.divergence::<S, D>(flow::j(D), at, &grid.inverse_spacing);
                unslipped = [q.masses[0] + delta * outflow, q.masses[1] - delta * outflow];
                if past > 0.0 {
                    slipped = past * masses.get(mass::BETA, at) * outflow;
                }
            }
            let past_volume = past * expansion + slipped - made;
            let restore = 1.0 / (1.0 - span * expansion - slipped + made);
            let internal = (q.matter().internal + (levels[0] + solved.get(0, at)) * past_volume) * restore;
            let mut matter =
                Matter { alpha: q.alpha, masses: [unslipped[0] * restore, unslipped[1] * restore], internal };
            matter.alpha = model.relaxed_alpha(matter, delta);
            let mut thermo = model.thermo(matter);

            // The reference is only a point to linearise about, so any admissible state may stand in.
            let usable = thermo.is_admissible(matter.alpha) & restore.gt(0.0);
            if (!usable & at.inside).any() {
                let (stand_in, its_thermo) = primitive::thermodynamics(model, carried, at);
                (matter, thermo) = (matter.or(usable, stand_in), thermo.or(usable, its_thermo));
                q = q.or(q.density().gt(0.0), model.conserved(primitive::load(carried, at)));
            }
            reference.set(RHO, at, q.density());
            reference.set_all(V, at, q.velocity().0);

            let entropies = if SLIP { model.entropies(thermo) } else { [at.zero(); 2] };
            let response = model.response(matter, thermo, SLIP.then_some(entropies[0] - entropies[1]), delta);
            reference.set(P, at, thermo.p - levels[0]);
            masses.set(mass::C, at, 1.0 / response.stiffness);
            rhs.set(0, at, past_volume);
            if SLIP {
                let [m1, m2] = matter.masses;
                let friction = model.friction_divisor(m1 * m2 / (m1 + m2).squared(), delta);
                let rarest = (model.phases[0].gas_constant * thermo.densities[0])
                    .min(model.phases[1].gas_constant * thermo.densities[1])
                    * thermo.t;
                let friction = friction
                    .max((q.w.squared() / (squared_slip_limit * thermo.t)).sqrt())
                    .max((least_pressure / rarest).squared().min(LOCKED_FRICTION));
                let friction =
                    reconstruction.fallen.reaches(Rung::Locked, at).select(at.splat(LOCKED_FRICTION), friction);
                let mu = model.potential(thermo.t, entropies) - levels[1];
                let a22 = response.schur + response.beta.squared() * response.stiffness;
                masses.set_all(mass::BETA, at, [response.beta, response.schur]);
                reference.set_all(Slip::<D>::W, at, q.w.0);
                reference.set_all(
                    Slip::<D>::ALPHA,
                    at,
                    [matter.alpha, q.masses[0].max(0.0), q.masses[1].max(0.0), friction, mu, a22],
                );
            }
            for b in 0..1 + usize::from(SLIP) {
                guess.set(
                    b,
                    at,
                    match (latest, drift) {
                        (None, _) => reference.get([P, Slip::<D>::MU][b], at),
                        (Some(latest), Some([first, second])) => {
                            latest.get(b, at) + (second.get(b, at) - first.get(b, at))
                        }
                        (Some(latest), None) => latest.get(b, at),
                    },
                );
            }
            Tally { sums: [], peaks: [response.stiffness.only(!reconstruction.solid.holds(at))] }
        },
    );
    if SLIP {
        grid.halo.fill(reference, GHOSTS, &[V, Slip::<D>::W]);
    } else {
        grid.halo.fill(reference, 1, &[V]);
    }
    grid.halo.fill(guess, 1, &[]);
    tally.peaks[0]
}
