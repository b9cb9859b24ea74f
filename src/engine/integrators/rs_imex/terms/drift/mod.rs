//! Phases that each obey their own balance of momentum.
//!
//! Drag is implicit. In each cell w then answers to ∇P alone, and so does the flow of volume u = v + κw, with the mobility
//! 1/ρ + θκ(1/ρ₁ − 1/ρ₂). So u obeys the equation of a single fluid, with less inertia and with drag as part of its weight.
//! The solve for P is that of a single fluid too. This term goes there and back.

mod faces;

pub use faces::weights;

use super::super::stage::Stage;
use super::super::stage::forces::Forces;
use super::super::stage::reference::{self, Reference, phases};
use super::diffusion::Gains;
use super::diffusion::rubbing::Rubbing;
use crate::closures::{Closures, Mix, Resistance, drag};
use crate::grid::{Allocator, At, Field, GHOSTS, OutOfMemory, Read, Record, Stream, Tally, View, Write, axes, record};
use crate::model::{Conserved, Model, buoyant_share};
use crate::setup::Setup;
use crate::simd::{Fallback, Pack, Simd, Vector};
use crate::state::{Gravity, Purity, flow, primitive};
use crate::transport::fallen::{Fallen, Rung};

/// A [`Braking`] holds within this share of its speed.
const NEAR: f64 = 0.1;
const MAX_REFITS: usize = 6;
/// The solved flow stands if the true drag would change it by less than this share of the speeds.
const SETTLED: f64 = 0.02;

/// The components of [`Drift::slips`].
pub mod slips {
    pub const ALPHA: usize = 0;
    /// The slip per force, in a steady flow.
    pub const EASE: usize = 1;
    pub const W: usize = 2;
}

/// The components of [`Drift::rest`].
const WORK: usize = 0;
const IMPULSE: usize = 1;

/// The equation for w at the end of the stage, near one speed: (linear + quadratic |w|) w = inertia w* + push.
#[derive(Clone, Copy)]
struct Braking<S: Simd> {
    inertia: Pack<S>,
    linear: Pack<S>,
    quadratic: Pack<S>,
    speed: Pack<S>,
    /// The share of a further push that stays.
    theta: Pack<S>,
}
record!(Braking { inertia, linear, quadratic, speed, theta });

/// The components of [`Drift::tangents`]: the braking, and after it the w that there would be without ∇P.
const UNPUSHED: usize = Braking::<Fallback>::COMPONENTS;

impl<S: Simd> Braking<S> {
    #[inline(always)]
    fn new(inertia: Pack<S>, drag: Resistance<S>, speed: Pack<S>) -> Self {
        let (linear, quadratic) =
            (inertia + (drag.secant - drag.excess).max(0.0), (drag.excess / speed).only(speed.gt(0.0)));
        Self { inertia, linear, quadratic, speed, theta: 1.0 / (inertia + drag.tangent()) }
    }

    /// What it makes of a right-hand side of that `size`.
    #[inline(always)]
    fn share_of(self, size: Pack<S>) -> Pack<S> {
        2.0 / (self.linear + (self.linear.squared() + 4.0 * self.quadratic * size).sqrt())
    }
}

/// A cell of the reference.
#[derive(Clone, Copy)]
pub struct Cell<S: Simd> {
    mix: Mix<S>,
    rho: Pack<S>,
    kappa: Pack<S>,
    /// 1/ρ₁ − 1/ρ₂.
    buoyancy: Pack<S>,
    pub masses: [Pack<S>; 2],
}

impl<S: Simd> Cell<S> {
    #[inline(always)]
    pub fn load(phases: View, at: At<S>) -> Self {
        let [alpha, rho1, rho2, rho] = phases.get_all(phases::ALPHA, at);
        let mix = Mix { alpha, densities: [rho1, rho2], speed: at.zero() };
        let [m1, m2] = mix.masses();
        // The densities are those before the compression, and ρ is that after it.
        let compression = rho / (m1 + m2);
        let buoyancy = (rho2 - rho1) / (rho1 * rho2 * compression);
        Self { mix, rho, kappa: buoyant_share(alpha, [m1, m2]), buoyancy, masses: [m1 * compression, m2 * compression] }
    }
}

/// An acceleration of one phase alone.
#[derive(Clone, Copy)]
pub struct OwnPull<'a> {
    pub phase: usize,
    pub acceleration: View<'a>,
    /// Where that phase takes the viscous force alone.
    pub rubbing: Option<Rubbing<'a>>,
}

/// How a cell answers to such an acceleration.
pub struct Yielding<S: Simd> {
    /// The share of it that becomes slip while u is held.
    pub slipping: Pack<S>,
    /// The share of its force that ∇P then takes up.
    pub borne: Pack<S>,
    /// The share of w that outlasts the stage.
    pub lasting: Pack<S>,
    /// That of u.
    pub mobility: Pack<S>,
    /// By how much more the phase would give way if P were held in place of u.
    pub surplus: Pack<S>,
}

/// How the velocity of one phase comes about.
pub struct Answer<S: Simd, const D: usize> {
    /// Over u, without ∇P.
    pub lead: Vector<S, D>,
    /// Its change per impulse on both phases by their volume, and per impulse on itself.
    pub to_pressure: Pack<S>,
    pub to_own: Pack<S>,
    /// δK.
    pub drag: Pack<S>,
}

/// Work space. Nothing in it outlives a step.
pub struct Drift {
    tangents: Field,
    /// What faces read of their cells, once P is known.
    pub slips: Field,
    /// What the cells gain beyond what a single fluid would.
    rest: Field,
    /// The power and the force of gravity, per unit of volume.
    pub weight: [f64; 4],
}

/// What both passes over the cells read.
#[derive(Clone, Copy)]
struct Inputs<'a, const D: usize> {
    model: &'a Model,
    closures: &'a Closures<'a>,
    phases: View<'a>,
    carried: View<'a>,
    gravity: Gravity<'a>,
    fallen: Fallen<'a>,
    diffused: Option<Gains<'a>>,
    own_pull: Option<OwnPull<'a>>,
    delta: f64,
}

impl<'a, const D: usize> Inputs<'a, D> {
    fn new<S: Simd>(
        stage: &'a Stage<'a, S>,
        phases: &'a Field,
        diffused: Option<Gains<'a>>,
        own_pull: Option<OwnPull<'a>>,
    ) -> Self {
        Self {
            model: &stage.setup.model,
            closures: &stage.closures,
            carried: stage.carried.view(),
            phases: phases.view(),
            gravity: stage.gravity,
            fallen: stage.reconstruction.fallen,
            diffused,
            own_pull,
            delta: stage.clock.delta,
        }
    }

    #[inline(always)]
    fn gravity<S: Simd>(&self, at: At<S>) -> Vector<S, D> {
        let mut gravity = Vector::zero(at.simd);
        for axis in 0..D {
            gravity[axis] = self.gravity.in_cell(at, axis);
        }
        gravity
    }

    #[inline(always)]
    fn drag<S: Simd>(&self, at: At<S>, cell: Cell<S>, speed: Pack<S>) -> Resistance<S> {
        let (mix, gravity) = (Mix { speed, ..cell.mix }, self.gravity(at).squared().sqrt());
        let viscosities = crate::state::primitive::Pair::Viscosities.of(self.model, self.carried, at);
        let own = drag::of_cell(self.model, self.closures, at, (mix, viscosities), gravity, self.delta);
        Resistance { secant: self.fallen.reaches(Rung::Locked, at).select(at.splat(drag::LOCKED), own.secant), ..own }
    }

    /// What an acceleration of one phase does over δ to the momentum, and to the push on w.
    #[inline(always)]
    fn own_pushes<S: Simd>(&self, at: At<S>, cell: Cell<S>) -> [Vector<S, D>; 2] {
        let Some(OwnPull { phase, acceleration, .. }) = self.own_pull else { return [Vector::zero(at.simd); 2] };
        let kick = acceleration.vector(0, at) * self.delta;
        if phase == 0 { [kick * cell.masses[0], kick] } else { [kick * cell.masses[1], kick * -1.0] }
    }

    /// The same for viscosity. It acts on the phases by their volume, as ∇P does, unless grains rub.
    #[inline(always)]
    fn viscous_pushes<S: Simd>(&self, at: At<S>, cell: Cell<S>) -> [Vector<S, D>; 2] {
        let Some(gains) = &self.diffused else { return [Vector::zero(at.simd); 2] };
        let (impulse, mut parting) = (gains.momentum(at), cell.buoyancy);
        if let Some(OwnPull { phase, rubbing: Some(rubbing), .. }) = &self.own_pull {
            parting =
                rubbing.acts(at).select(1.0 / if *phase == 0 { cell.masses[0] } else { -cell.masses[1] }, parting);
        }
        [impulse, impulse * parting]
    }
}

impl Drift {
    /// None unless the phases drift.
    pub fn new(allocator: &mut Allocator, setup: &Setup) -> Result<Option<Self>, OutOfMemory> {
        if !setup.model.drifts() {
            return Ok(None);
        }
        let mut field = |scalars: usize| Field::new(allocator, setup.grid.shape, scalars + setup.grid.shape.dims);
        Ok(Some(Self { tangents: field(UNPUSHED)?, slips: field(slips::W)?, rest: field(IMPULSE)?, weight: [0.0; 4] }))
    }

    /// Makes the cells of `reference` those of the single fluid. The drag is linearised at the transported w, or if the
    /// stage `has_solved` at the latest one.
    pub fn linearise<S: Simd, const D: usize>(
        &mut self,
        stage: &Stage<S>,
        reference: &mut Reference,
        (diffused, own_pull): (Option<Gains>, Option<OwnPull>),
        has_solved: bool,
    ) {
        let inputs = Inputs::<D>::new(stage, &reference.phases, diffused, own_pull);
        let (latest, first) =
            if has_solved { (self.slips.view(), slips::W) } else { (stage.carried.view(), primitive::w(D)) };
        let reads = || [inputs.phases.stream(), latest.stream().only(first..first + D)];
        let per_delta = inputs.delta.recip().min(1e200);
        stage.sweeper.reading(&reads).run(
            stage.setup.grid.shape.interior(),
            (reference.cells.rows(), self.tangents.rows()),
            #[inline(always)]
            move |at: At<S>, (cells, tangents)| {
                let (cell, near) = (Cell::load(inputs.phases, at), latest.vector::<S, D>(first, at));
                let (speed, [impulse, push]) = (near.squared().sqrt(), inputs.own_pushes(at, cell));
                let drag = inputs.drag(at, cell, speed);
                let braking = Braking::new(1.0 + drag::added_mass(inputs.model, cell.mix), drag, speed);
                let (v, w) =
                    (inputs.phases.vector::<S, D>(phases::V, at), inputs.phases.vector::<S, D>(phases::w(D), at));
                // In this form a short step keeps the digits of the change.
                let braked = (near * drag.excess + push - w * drag.tangent()) * braking.theta;
                let per_rho = 1.0 / cell.rho;
                let mobility = per_rho + braking.theta * cell.kappa * cell.buoyancy;
                cells.set(reference::RHO, at, 1.0 / mobility);
                let [viscous, parting] = inputs.viscous_pushes(at, cell);
                cells.set_all(reference::V, at, (v + viscous * per_rho + (w + parting * braking.theta) * cell.kappa).0);
                let felt = inputs.gravity(at) + (braked * cell.kappa + impulse * per_rho) * per_delta;
                cells.set_all(reference::felt(D), at, felt.0);
                braking.store(tangents, 0, at);
                tangents.set_all(UNPUSHED, at, (w + braked).0);
            },
        );
        reference.fill_ghosts(stage.setup);
    }

    /// Finds w under the solved `forces`. Returns how far the drag then is from its tangent, over what is allowed.
    pub fn respond<S: Simd, const D: usize>(
        &mut self,
        stage: &Stage<S>,
        (reference, forces): (&Reference, Forces<D>),
        (diffused, own_pull): (Option<Gains>, Option<OwnPull>),
    ) -> f64 {
        let inputs = Inputs::<D>::new(stage, &reference.phases, diffused, own_pull);
        let (Stage { setup, geometry, survey, .. }, cells, tangents) =
            (*stage, reference.cells.view(), self.tangents.view());
        let (purity, delta, floor) =
            (Purity::new(&setup.settings), inputs.delta, survey.mixture_speed + survey.least_speed);
        let is_linear = setup.model.friction_law.is_linear();
        let reads = || {
            let solved = [forces.push.coupling.stream().on_faces(), forces.push.unknowns.stream().with_neighbours()];
            (
                [
                    inputs.phases.stream(),
                    tangents.stream(),
                    cells.stream().with_neighbours(),
                    forces.flow.stream().only(0..D).on_faces(),
                ],
                solved,
            )
        };
        let Tally { sums, peaks: [error] } = stage.sweeper.reading(&reads).fitted_to(geometry).reduce(
            setup.grid.shape.interior(),
            (self.slips.rows(), self.rest.rows()),
            #[inline(always)]
            move |at: At<S>, (slips, rest)| {
                let (cell, inertia) = (Cell::load(inputs.phases, at), cells.get(reference::RHO, at));
                let weight = cells.vector::<S, D>(reference::felt(D), at) * (delta * inertia);
                let (mut pushed, mut u) = (weight * -1.0, weight);
                axes!(D, |axis| {
                    pushed[axis] += inertia * forces.cell_kick(at, axis);
                    let mean = forces.flow.face_mean(flow::U + axis, at.shift(axis, 1), axis);
                    u[axis] = mean * geometry.width(at, axis) * geometry.per_volume(at, axis);
                });
                let (mut braking, [impulse, push]) = (Braking::load(&tangents, 0, at), inputs.own_pushes(at, cell));
                let parting = pushed * cell.buoyancy + inputs.viscous_pushes(at, cell)[1];
                let on_tangent = tangents.vector(UNPUSHED, at) + parting * braking.theta;
                let (mut w, fluid) = (on_tangent, geometry.fluid(at));
                if !is_linear {
                    let drive = inputs.phases.vector(phases::w(D), at) * braking.inertia + parting + push;
                    let (size, mut active) =
                        (drive.squared().sqrt(), purity.coexistence(cell.mix.alpha).gt(0.0) & at.inside);
                    let mut share = braking.share_of(size);
                    for _ in 0..MAX_REFITS {
                        active = active & (share * size - braking.speed).abs().gt(NEAR * braking.speed);
                        if !active.any() {
                            break;
                        }
                        braking = Braking::new(braking.inertia, inputs.drag(at, cell, share * size), share * size)
                            .or(active, braking);
                        share = braking.share_of(size);
                    }
                    w = drive * share;
                }
                let speed = w.squared().sqrt();
                let error = (w - on_tangent).squared().sqrt() * cell.kappa.abs() / (speed * cell.kappa.abs() + floor);
                let drag = (braking.linear - braking.inertia + braking.quadratic * speed)
                    * cell.mix.densities[0]
                    * cell.mix.densities[1];
                slips.set_all(slips::ALPHA, at, [cell.mix.alpha, (cell.rho / drag).min(1e100)]);
                w = purity.unless_absent(w, cell.mix.alpha, survey.slip_speed);
                slips.set_all(slips::W, at, Vector::zero(at.simd).or(!fluid, w).0);

                let (force, volume) = (inputs.gravity(at) * cell.rho, geometry.volume(at));
                let power = force.dot(u - w * cell.kappa);
                rest.set(WORK, at, delta * power - weight.dot(u));
                rest.set_all(IMPULSE, at, (force * delta + impulse - weight).0);
                let mut sums = [(power * volume).only(fluid), at.zero(), at.zero(), at.zero()];
                for axis in 0..D {
                    sums[1 + axis] = (force[axis] * volume).only(fluid);
                }
                Tally { sums, peaks: [error.only(fluid)] }
            },
        );
        self.weight = sums;
        setup.grid.halo.fill(&mut self.slips, GHOSTS, &[]);
        error / SETTLED
    }

    /// Multiplies what a cut cell gains by a `factor`, apart from the weight of the single fluid over `delta`.
    pub fn rescale(&mut self, reference: &Reference, delta: f64, cell: [isize; 3], factor: f64) {
        let (dims, inertia) = (self.rest.shape().dims, reference.cells.at(reference::RHO, cell));
        *self.rest.at_mut(WORK, cell) *= factor;
        for axis in 0..dims {
            let (weight, rest) = (
                reference.cells.at(reference::felt(dims) + axis, cell) * (delta * inertia),
                self.rest.at_mut(IMPULSE + axis, cell),
            );
            *rest += (*rest + weight) * (factor - 1.0);
        }
    }

    pub fn outcome<'a>(&'a self, reference: &'a Reference) -> Outcome<'a> {
        Outcome {
            phases: reference.phases.view(),
            tangents: self.tangents.view(),
            slips: self.slips.view(),
            rest: self.rest.view(),
        }
    }

    /// Adds to the slip and to the momentum of each cell what `changes` returns. Returns the largest change of the slip of
    /// phases that are both there.
    pub fn amend<S: Simd, const D: usize>(
        &mut self,
        stage: &Stage<S>,
        changes: impl Fn(At<S>) -> [Vector<S, D>; 2] + Copy + Sync,
    ) -> f64 {
        let (purity, present) = (Purity::new(&stage.setup.settings), stage.survey.slip_speed);
        let tally = stage.sweeper.reduce(
            stage.setup.grid.shape.interior(),
            (self.slips.rows(), self.rest.rows()),
            #[inline(always)]
            move |at: At<S>, (slips, rest)| {
                let [slip, impulse] = changes(at);
                let w = purity.unless_absent(slips.vector(slips::W, at) + slip, slips.get(slips::ALPHA, at), present);
                slips.set_all(slips::W, at, w.0);
                rest.set_all(IMPULSE, at, (rest.vector(IMPULSE, at) + impulse).0);
                Tally { sums: [], peaks: [slip.squared() * purity.coexistence(slips.get(slips::ALPHA, at))] }
            },
        );
        stage.setup.grid.halo.fill(&mut self.slips, 1, &[]);
        tally.peaks[0].sqrt()
    }
}

impl<S: Simd> Braking<S> {
    #[inline(always)]
    fn or(self, keep: crate::simd::Mask<S>, other: Self) -> Self {
        let (linear, quadratic) =
            (keep.select(self.linear, other.linear), keep.select(self.quadratic, other.quadratic));
        Self { linear, quadratic, speed: keep.select(self.speed, other.speed), ..other }
    }
}

/// A solved stage, as kernels read it.
#[derive(Clone, Copy)]
pub struct Outcome<'a> {
    pub phases: View<'a>,
    tangents: View<'a>,
    pub slips: View<'a>,
    rest: View<'a>,
}

impl Outcome<'_> {
    pub fn streams(outcome: Option<Self>) -> [Stream; 2] {
        [outcome.map(|own| own.slips), outcome.map(|own| own.rest)].map(Stream::of)
    }

    /// What the implicit terms do beyond those of a single fluid, in a cell that transport has left with the slip `w`.
    #[inline(always)]
    pub fn change<S: Simd, const D: usize, const SLIP: bool>(
        &self,
        at: At<S>,
        w: Vector<S, D>,
    ) -> Conserved<S, D, SLIP> {
        // The solved flow has carried a little more or less than the predicted one.
        let Braking { inertia, theta, .. } = Braking::load(&self.tangents, 0, at);
        let new = self.slips.vector(slips::W, at) + (w - self.phases.vector(phases::w(D), at)) * (inertia * theta);
        Conserved {
            energy: self.rest.get(WORK, at),
            momentum: self.rest.vector(IMPULSE, at),
            w: new - w,
            ..Conserved::zero(at.simd)
        }
    }

    #[inline(always)]
    pub fn answer<S: Simd, const D: usize>(&self, at: At<S>, phase: usize) -> Answer<S, D> {
        let (cell, Braking { inertia, theta, .. }) =
            (Cell::load(self.phases, at), Braking::load(&self.tangents, 0, at));
        let ([m1, m2], alpha, per_rho) = (cell.masses, cell.mix.alpha, 1.0 / cell.rho);
        let (own, other, lead) = if phase == 0 { (m1, m2, 1.0 - alpha) } else { (-m2, -m1, -alpha) };
        Answer {
            lead: self.tangents.vector(UNPUSHED, at) * lead,
            to_pressure: (1.0 + theta * other * cell.buoyancy) * per_rho,
            to_own: (1.0 + theta * other / own) * per_rho,
            drag: (1.0 / theta - inertia) * (m1 * m2 * per_rho),
        }
    }

    #[inline(always)]
    pub fn yielding<S: Simd>(&self, at: At<S>, phase: usize) -> Yielding<S> {
        let (cell, Braking { inertia, theta, .. }) =
            (Cell::load(self.phases, at), Braking::load(&self.tangents, 0, at));
        let (mass, room, sign) = if phase == 0 {
            (cell.masses[0], 1.0 - cell.mix.alpha, 1.0)
        } else {
            (cell.masses[1], cell.mix.alpha, -1.0)
        };
        let mobility = 1.0 / cell.rho + theta * cell.kappa * cell.buoyancy;
        let per_mobility = 1.0 / (cell.rho * mobility);
        let slipping = theta * (1.0 - sign * mass * cell.buoyancy) * per_mobility;
        let borne = (1.0 + sign * theta * cell.kappa * cell.rho / mass) * per_mobility;
        Yielding {
            slipping,
            borne,
            lasting: inertia * theta,
            mobility,
            surplus: borne.squared() * mobility * mass / (room * slipping),
        }
    }
}
