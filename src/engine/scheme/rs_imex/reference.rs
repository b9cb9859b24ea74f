//! The reference solution of a stage: transported and relaxed, but not compressed.

use super::Stage;
use super::passes::{Slots, passes};
use super::transport::{Crossing, Transport};
use crate::grid::{At, Field, GHOSTS, Line, Read, Rows, Tally, View};
use crate::linear::{System, mass};
use crate::model::{Conserved, Matter, Model, Thermo};
use crate::scheme::fallback::Rung;
use crate::scheme::forcing::VOLUME;
use crate::scheme::reconstruction::{Reconstruction, primitive};
use crate::scheme::{conserved, flow};
use crate::simd::{Pack, Simd};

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
    let (grid, predictor) = (&stage.setup.grid, Predictor::<D, SLIP>::new(stage, base));
    let crossing = Crossing { flows: [predictor.flow], times: [stage.past + stage.delta] };
    let (latest, drift) = match start {
        WarmStart::Cold => (None, None),
        WarmStart::Repeat(field) => (Some(field.view()), None),
        WarmStart::Follow { last_step, first_stage } => {
            (Some(first_stage.view()), Some(last_step.each_ref().map(Field::view)))
        }
    };
    let tally = stage.sweeper.reduce_in_passes(
        grid.shape.interior(),
        (reference.rows(), (system.mass.rows(), system.rhs.rows()), guess.rows()),
        stage.scratch,
        #[inline(always)]
        move |row, line, (reference, (masses, rhs), guess), tally| {
            predictor.transport.find_fluxes(row, line, &crossing);
            if SLIP {
                predictor.transport.find_slips(row, line);
            }
            passes!(row, |at| {
                predictor.advance(at, line, masses, rhs);
            } then {
                let matter = Predictor::<D, SLIP>::matter(at, line);
                line.set_all(Predictor::<D, SLIP>::MATTER, at, [predictor.model.relaxed_alpha(matter, predictor.delta)]);
            } then {
                predictor.settle(at, line, reference);
            } then {
                if SLIP {
                    predictor.find_potential(at, line, reference);
                }
            } then {
                let stiffness = predictor.respond(at, line, reference, masses);
                tally.add(at, Tally { sums: [], peaks: [stiffness.only(!predictor.reconstruction.solid.holds(at))] });
                masses.prefetch(D, at, mass::components(1 + usize::from(SLIP)));
                guess.prefetch(D, at, 1 + usize::from(SLIP));
                for b in 0..1 + usize::from(SLIP) {
                    let value = match (latest, drift) {
                        (None, _) => reference.get([P, Slip::<D>::MU][b], at),
                        (Some(latest), Some([first, second])) => latest.get(b, at) + (second.get(b, at) - first.get(b, at)),
                        (Some(latest), None) => latest.get(b, at),
                    };
                    guess.set(b, at, value);
                }
            });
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

/// The passes of [`predict`].
#[derive(Clone, Copy)]
struct Predictor<'a, const D: usize, const SLIP: bool> {
    model: &'a Model,
    inverse_spacing: &'a [f64; 3],
    transport: Transport<'a, D, SLIP>,
    reconstruction: Reconstruction<'a>,
    base: View<'a>,
    carried: View<'a>,
    flow: View<'a>,
    solved: View<'a>,
    sources: Option<View<'a>>,
    levels: [f64; 2],
    past: f64,
    delta: f64,
}

impl<'a, const D: usize, const SLIP: bool> Predictor<'a, D, SLIP> {
    /// In the line: the transported state, and its matter without the compression. Once `settle` has
    /// no more use for the state, its place holds T, the densities and s₁ − s₂.
    const STATE: usize = Slots::<D, SLIP>::STATES[0];
    const MATTER: usize = Slots::<D, SLIP>::STATES[1];

    fn new<S: Simd>(stage: &Stage<'a, S>, base: &'a Field) -> Self {
        Self {
            model: &stage.setup.model,
            inverse_spacing: &stage.setup.grid.inverse_spacing,
            transport: Transport::new(stage),
            reconstruction: stage.reconstruction,
            base: base.view(),
            carried: stage.carried.view(),
            flow: stage.earlier_flow.view(),
            solved: stage.earlier_solved.view(),
            sources: stage.sources.map(Field::view),
            levels: stage.survey.levels,
            past: stage.past,
            delta: stage.delta,
        }
    }

    #[inline(always)]
    fn matter<S: Simd>(at: At<S>, line: &Line) -> Matter<S> {
        let [alpha, m1, m2, internal] = line.get_all(Self::MATTER, at);
        Matter { alpha, masses: [m1, m2], internal }
    }

    /// Transports the state, and undoes the compression and its work.
    #[inline(always)]
    fn advance<S: Simd>(&self, at: At<S>, line: &mut Line, masses: &Rows, rhs: &mut Rows) {
        let (past, delta, span) = (self.past, self.delta, self.past + self.delta);
        self.base.prefetch(D, at, 0..conserved::used(D, SLIP), &[0]);
        self.solved.prefetch(D, at, 0..1, &[0]);
        rhs.prefetch(D, at, 1);
        let mut q = conserved::load::<S, D, SLIP>(&self.base, at).plus(1.0, self.transport.change(at, line));
        if SLIP {
            q.w = q.w + self.transport.slip_rate(at, line) * span;
        }
        // The volume that sources make is no compression. Linearising about it keeps p accurate
        // at low Mach number.
        let mut made = at.zero();
        if let Some(sources) = self.sources {
            made = span * sources.get(VOLUME, at);
            q.w = conserved::load::<S, D, SLIP>(&sources, at).w * span + q.w;
        }
        let expansion = self.flow.divergence::<S, D>(flow::U, at, self.inverse_spacing);
        let (mut slipped, mut unslipped) = (at.zero(), q.masses);
        if SLIP {
            // The momentum and kinetic energy that the predicted J carries stay. Its mass is left to
            // the solve, except for what has already moved. That has moved volume too, β per mass.
            let outflow = self.flow.divergence::<S, D>(flow::j(D), at, self.inverse_spacing);
            unslipped = [q.masses[0] + delta * outflow, q.masses[1] - delta * outflow];
            if past > 0.0 {
                slipped = past * masses.get(mass::BETA, at) * outflow;
            }
        }
        let past_volume = past * expansion + slipped - made;
        let restore = 1.0 / (1.0 - span * expansion - slipped + made);
        let internal = (q.matter().internal + (self.levels[0] + self.solved.get(0, at)) * past_volume) * restore;
        rhs.set(0, at, past_volume);
        conserved::hand_on(line, Self::STATE, at, q);
        line.set_all(Self::MATTER, at, [q.alpha, unslipped[0] * restore, unslipped[1] * restore, internal, restore]);
    }

    /// Makes the relaxed matter admissible, and stores what does not depend on the response.
    #[inline(always)]
    fn settle<S: Simd>(&self, at: At<S>, line: &mut Line, reference: &mut Rows) {
        let (model, mut matter) = (self.model, Self::matter(at, line));
        let mut q: Conserved<S, D, SLIP> = conserved::load_from(line, Self::STATE, at);
        let mut thermo = model.thermo(matter);
        // The reference is only a point to linearise about, so any admissible state may stand in.
        let usable = thermo.is_admissible(matter.alpha) & line.get(Self::MATTER + 4, at).gt(0.0);
        if (!usable & at.inside).any() {
            let (stand_in, its_thermo) = primitive::thermodynamics(model, self.carried, at);
            (matter, thermo) = (matter.or(usable, stand_in), thermo.or(usable, its_thermo));
            q = q.or(q.density().gt(0.0), model.conserved(primitive::load(self.carried, at)));
            line.set_all(Self::MATTER, at, [matter.alpha, matter.masses[0], matter.masses[1], matter.internal]);
        }
        reference.prefetch(D, at, components(D, SLIP));
        reference.set_all(RHO, at, [q.density(), thermo.p - self.levels[0]]);
        reference.set_all(V, at, q.velocity().0);
        line.set_all(Self::STATE, at, [thermo.t, thermo.densities[0], thermo.densities[1]]);
        if SLIP {
            let friction = self.friction(at, matter, thermo, q.w.squared());
            reference.set_all(Slip::<D>::W, at, q.w.0);
            reference.set_all(
                Slip::<D>::ALPHA,
                at,
                [matter.alpha, q.masses[0].max(0.0), q.masses[1].max(0.0), friction],
            );
        }
    }

    /// 1/θ.
    #[inline(always)]
    fn friction<S: Simd>(&self, at: At<S>, matter: Matter<S>, thermo: Thermo<S>, squared_slip: Pack<S>) -> Pack<S> {
        let (model, [one, two], [m1, m2]) = (self.model, &self.model.phases, matter.masses);
        let rarest = (one.gas_constant * thermo.densities[0]).min(two.gas_constant * thermo.densities[1]) * thermo.t;
        let squared_limit = SLIP_MACH_LIMIT.powi(2) * model.squared_sound_per_t() * thermo.t;
        let least_pressure = LEAST_SLIPPING_PRESSURE * one.p_inf.max(two.p_inf);
        let mut friction = model.friction_divisor(m1 * m2 / (m1 + m2).squared(), self.delta);
        if (squared_slip.gt(squared_limit) | rarest.lt(least_pressure)).any() {
            friction = friction
                .max((squared_slip / squared_limit).sqrt())
                .max((least_pressure / rarest).squared().min(LOCKED_FRICTION));
        }
        self.reconstruction.fallen.reaches(Rung::Locked, at).select(at.splat(LOCKED_FRICTION), friction)
    }

    #[inline(always)]
    fn thermo<S: Simd>(at: At<S>, line: &Line) -> Thermo<S> {
        let [t, rho1, rho2] = line.get_all(Self::STATE, at);
        // Nothing that follows reads p.
        Thermo { t, p: at.zero(), densities: [rho1, rho2] }
    }

    #[inline(always)]
    fn find_potential<S: Simd>(&self, at: At<S>, line: &mut Line, reference: &mut Rows) {
        let thermo = Self::thermo(at, line);
        let entropies = self.model.entropies(thermo);
        reference.set(Slip::<D>::MU, at, self.model.potential(thermo.t, entropies) - self.levels[1]);
        line.set_all(Self::STATE + 3, at, [entropies[0] - entropies[1]]);
    }

    /// Stores the matrix A, and returns ρa².
    #[inline(always)]
    fn respond<S: Simd>(&self, at: At<S>, line: &Line, reference: &mut Rows, masses: &mut Rows) -> Pack<S> {
        let gap = if SLIP { Some(line.get(Self::STATE + 3, at)) } else { None };
        let response = self.model.response(Self::matter(at, line), Self::thermo(at, line), gap, self.delta);
        masses.set(mass::C, at, 1.0 / response.stiffness);
        if SLIP {
            masses.set_all(mass::BETA, at, [response.beta, response.schur]);
            reference.set(Slip::<D>::A22, at, response.schur + response.beta.squared() * response.stiffness);
        }
        response.stiffness
    }
}
