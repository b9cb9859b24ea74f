//! The way from a stage's explicit data to its solved P and M, the flow that they drive, and the new state.

mod boundary_faces;
mod carrier;
mod contact;
pub mod face_flow;
pub mod ghosts;
pub mod midpoint;
mod pointwise;
pub mod predictor;
mod settling;
mod system;
pub mod turns;
pub mod update;

use super::stage::forces::Forces;
use super::stage::reference::{Drag, Reference};
use super::stage::{Solution, Stage, rounds};
use super::terms::bulge::Bulge;
use super::terms::contact::Contact;
use super::terms::curves::Curves;
use super::terms::diffusion::Diffusion;
use super::terms::dissipation::Dissipation;
use super::terms::drift::Drift;
use super::terms::layering::Layering;
use super::terms::rigid::Rigid;
use super::terms::tension::Tension;
use super::terms::voids::Voids;
use super::terms::weight::Weight;
use super::terms::{friction, slip_limit};
use crate::bodies::{Cuts, Wall};
use crate::forcing::{Forcing, Property};
use crate::grid::{Allocator, Field, GHOSTS, OutOfMemory};
use crate::integrators::clock::Clock;
use crate::linear::{Helmholtz, Target};
use crate::setup::Setup;
use crate::simd::Simd;
use crate::state::{Counters, Retry, primitive};
use crate::transport::outflow::Outflows;
use boundary_faces::BoundaryFaces;
use predictor::WarmStart;
use turns::Turn;

/// A residual is a relative error of volume, and the state cannot hold one much smaller than this.
const VOLUME_ROUND_OFF: f64 = 2e-15;

/// The midpoint rule is for flows whose steps have errors far beyond the tolerances, so it takes those this many times.
const MIDPOINT_SLACK: f64 = 100.0;

pub struct Implicit {
    pub reference: Reference,
    pub helmholtz: Helmholtz,
    /// See [`Dissipation`]. Surface tension has it before the solve.
    expansions: Field,
    pub boundary_faces: BoundaryFaces,
    /// Those of the solved flow, once there is one.
    pub outflows: Outflows,
    pub diffusion: Option<Diffusion>,
    tension: Option<Tension>,
    pub layering: Option<Layering>,
    pub weight: Option<Weight>,
    pub drift: Option<Drift>,
    pub contact: Option<Contact>,
}

impl Implicit {
    pub fn new(allocator: &mut Allocator, setup: &Setup) -> Result<Self, OutOfMemory> {
        let unknowns = 1 + usize::from(setup.model.has_potential());
        let mut this = Self {
            expansions: Field::new(allocator, setup.grid.shape, unknowns)?,
            reference: Reference::new(allocator, setup)?,
            helmholtz: Helmholtz::new(allocator, &setup.grid, unknowns)?,
            boundary_faces: BoundaryFaces::new(allocator, setup)?,
            outflows: Outflows::new(allocator, setup)?,
            diffusion: Diffusion::new(allocator, setup)?,
            tension: Tension::new(allocator, setup)?,
            layering: None,
            weight: Weight::new(allocator, setup)?,
            drift: Drift::new(allocator, setup)?,
            contact: Contact::new(allocator, setup)?,
        };
        if this.tension.is_some() || this.weight.is_some() {
            this.reference.make_room_for_pull(allocator, setup)?;
        }
        if setup.model.gravity != [0.0; 3] {
            this.make_room_for(allocator, setup, Property::Gravity)?;
        }
        Ok(this)
    }

    pub fn make_room_for_bodies(&mut self, allocator: &mut Allocator, setup: &Setup) -> Result<(), OutOfMemory> {
        if self.reference.swept.components() == 0 {
            self.reference.swept = Field::new(allocator, setup.grid.shape, 1)?;
        }
        self.tension.iter_mut().try_for_each(|tension| tension.curvatures.make_room_for_bodies(allocator, setup))
    }

    /// Allocates the work space that a `property` of a duct needs.
    pub fn make_room_for(
        &mut self,
        allocator: &mut Allocator,
        setup: &Setup,
        property: Property,
    ) -> Result<(), OutOfMemory> {
        if property.makes_friction() && self.reference.tangents.components() == 0 {
            self.reference.tangents = Drag::allocate(allocator, setup)?;
        }
        if property == Property::Gravity && Layering::can_act(setup) && self.layering.is_none() {
            let layering = Layering::new(allocator, setup)?;
            self.reference.make_room_for_pull(allocator, setup)?;
            self.layering = Some(layering);
        }
        Ok(())
    }

    /// Fills `flow` and `unknowns`, for a stage that starts from `base`, and for the midpoint rule the state at `half_time`. Returns whether the next steps are to be
    /// of first order: grains touch, or a void has opened or closed faster than its sound is followed.
    pub fn solve<S: Simd, const D: usize, const SLIP: bool>(
        &mut self,
        stage: &Stage<S>,
        (base, start): (&Field, WarmStart),
        (flow, unknowns, half_time): (&mut Field, &mut Field, Option<&mut Field>),
        rigid: &mut Rigid,
        counters: &mut Counters,
    ) -> Result<bool, Retry> {
        self.give(Turn::Transport);
        stage.sweep_planes::<D>(None, base, &mut self.outflows);
        let diffused = self.diffusion.as_ref().and_then(|diffusion| diffusion.earlier_gains(stage));
        predictor::predict::<S, D, SLIP>(
            stage,
            base,
            &self.outflows,
            diffused,
            start,
            &mut self.reference,
            (unknowns, half_time),
        );
        Bulge::new(stage).into_iter().for_each(|bulge| bulge.soften(stage, &mut self.reference));
        if const { SLIP }
            && let Some(drift) = &mut self.drift
        {
            self.contact.iter_mut().for_each(|contact| contact.begin::<S, D>(stage, &self.reference, unknowns));
            drift.linearise::<S, D>(
                stage,
                &mut self.reference,
                (None, self.contact.as_ref().and_then(Contact::own_pull)),
                false,
            );
            self.contact.iter_mut().for_each(|contact| contact.prepare_friction::<S, D>(stage, drift, &self.reference));
        }
        if self.reference.pull().is_some() {
            stage.setup.grid.halo.fill(
                &mut self.reference.matter,
                if self.tension.is_some() { GHOSTS } else { 1 },
                &[],
            );
        }
        self.give(Turn::Tension);
        self.tension.iter_mut().for_each(|tension| tension.pull(stage, &mut self.reference, &mut self.expansions));
        self.give(Turn::Layering);
        self.layering.iter_mut().for_each(|layering| layering.pull(stage, &mut self.reference));
        let has_others = self.tension.is_some() || self.layering.is_some();
        self.weight.iter_mut().for_each(|weight| weight.pull(stage, &mut self.reference, has_others));
        friction::linearise(stage, &mut self.reference, None);
        if rigid.is_on() {
            rigid.begin_stage(stage, &self.reference);
            self.reference.swept.fill(0.0);
        }
        self.give(Turn::Diffusion);
        if let Some(diffusion) = &mut self.diffusion {
            let rubbing = self.contact.as_ref().and_then(Contact::rubbing);
            let bodies = (&mut *rigid, self.contact.as_ref().and_then(Contact::stress));
            diffusion.act::<S, D>(stage, (&mut self.reference, rubbing), bodies, &mut self.helmholtz, counters)?;
        }
        let (courant, meets_void) = if const { SLIP } && self.drift.is_none() {
            self.newton::<S, D, true>(stage, base, (flow, unknowns), rigid, counters)?
        } else {
            self.newton::<S, D, false>(stage, base, (flow, unknowns), rigid, counters)?
        };
        let boiled = self.diffusion.as_ref().map_or(0.0, |diffusion| diffusion.boiled(stage, &self.reference));
        let courant = if boiled > courant { boiled } else { courant };
        if courant > stage.most_courant() || courant.is_nan() {
            return Err(Retry::TooFast { courant });
        }
        if !stage.clock.is_last() && friction::overshoots(stage, &self.reference, flow) {
            return Err(Retry::Jolt { lasts: true });
        }

        Ok(meets_void || self.contact.as_ref().is_some_and(|contact| contact.touches))
    }

    /// Newton's method for all that is not linear in the solved flow: drag, the limit of the slip, voids, phase change and a duct's
    /// friction. Implicit conduction and contacts, which are solved for apart, join its rounds. `SLIP` is the paper's here.
    /// Returns the cells that the faster phase crosses in the step, and the same as [`Self::solve`].
    fn newton<S: Simd, const D: usize, const SLIP: bool>(
        &mut self,
        stage: &Stage<S>,
        base: &Field,
        (flow, unknowns): (&mut Field, &mut Field),
        rigid: &mut Rigid,
        counters: &mut Counters,
    ) -> Result<(f64, bool), Retry> {
        let Stage { setup, survey, clock, .. } = stage;
        let is_held = SLIP && survey.slip_limit.is_finite();
        if is_held && slip_limit::may_be_reached(survey) {
            slip_limit::hold(stage, &mut self.reference, stage.earlier.unknowns);
        }
        let (voids, curves, mut is_bent, mut courant) = (Voids::new(stage), Curves::new(stage), false, 0.0);
        let is_sudden = survey.outruns_sound(setup, clock.dt);
        rounds::converge(counters, |round, counters| {
            if round > 0 {
                if let Some(voids) = voids.filter(|_| is_bent) {
                    voids.follow(stage, &mut self.reference, &self.helmholtz.system.coupling, flow);
                }
                if let Some(curves) = curves.filter(|_| is_bent) {
                    let solved = (&*flow, self.diffusion.as_ref().map(Diffusion::gains));
                    curves.follow(stage, &mut self.reference, &self.helmholtz.system.coupling, solved);
                }
                if const { !SLIP }
                    && let Some(drift) = &mut self.drift
                {
                    let mut contact = self.contact.as_mut().filter(|contact| contact.is_on);
                    contact.iter_mut().for_each(|contact| contact.take_as_known::<S, D>(stage, unknowns));
                    let pushes =
                        (self.diffusion.as_ref().map(Diffusion::gains), contact.and_then(|contact| contact.own_pull()));
                    drift.linearise::<S, D>(stage, &mut self.reference, pushes, true);
                }
                friction::linearise(stage, &mut self.reference, Some(flow));
                if let Some(diffusion) = &mut self.diffusion {
                    diffusion.follow::<S, D>(stage, &mut self.reference, &mut self.helmholtz, counters)?;
                }
                setup.grid.halo.fill(unknowns, 1, &[]);
            }
            self.solve_linearised::<S, D, SLIP>(stage, (flow, unknowns), rigid, counters)?;
            let mut of_slip = if is_held { slip_limit::hold(stage, &mut self.reference, unknowns) } else { 0.0 };
            courant = self.correct_flow::<S, D, SLIP>(stage, flow, unknowns);
            if const { !SLIP } && self.drift.is_some() {
                let rate;
                (of_slip, rate) = self.part_phases::<S, D>(stage, base, (flow, unknowns), counters)?;
                courant = courant.max(clock.dt * setup.grid.peak(rate));
            }
            let of_voids = match (voids, curves) {
                (Some(voids), _) => voids.residual(stage, &self.reference, flow, unknowns),
                // A flow that is far too fast will not come to fit the curves.
                (_, Some(_)) if round > 1 && courant > 4.0 * stage.most_courant() => {
                    return Err(Retry::TooFast { courant });
                }
                (_, Some(curves)) => {
                    curves.residual(stage, &self.reference, (flow, self.diffusion.as_ref().map(Diffusion::gains)))
                }
                (None, None) => 0.0,
            };
            is_bent |= of_voids > 1.0;
            // The second order would bounce off the bend.
            if is_bent && is_sudden && !clock.is_euler() {
                return Err(Retry::Jolt { lasts: true });
            }
            let of_heat =
                self.diffusion.as_mut().map_or(Ok(0.0), |heat| heat.residual(stage, &self.reference, unknowns))?;
            let mut of_bodies = 0.0;
            if rigid.is_on() {
                let forces = Forces::<D>::new(
                    stage,
                    &self.reference,
                    &self.helmholtz.system.coupling,
                    Solution { flow, unknowns },
                );
                let given = (&self.reference, self.contact.as_ref().and_then(Contact::stress));
                of_bodies = rigid.residual(stage, &|wall| forces.on_wall(stage, given, wall), unknowns)?;
            }
            Ok(of_slip.max(of_bodies).max(of_voids).max(of_heat).max(friction::residual(stage, &self.reference, flow)))
        })?;
        Ok((courant, is_bent && is_sudden))
    }

    /// Finds the slip that goes with a solved P. Returns its residual, and this process's largest speed of a phase over
    /// the cell size.
    fn part_phases<S: Simd, const D: usize>(
        &mut self,
        stage: &Stage<S>,
        base: &Field,
        (flow, unknowns): (&mut Field, &mut Field),
        counters: &mut Counters,
    ) -> Result<(f64, f64), Retry> {
        let (Some(drift), reference) = (&mut self.drift, &self.reference) else { return Ok((0.0, 0.0)) };
        let forces = Forces::new(stage, reference, &self.helmholtz.system.coupling, Solution { flow, unknowns });
        let pushes = (self.diffusion.as_ref().map(Diffusion::gains), self.contact.as_ref().and_then(Contact::own_pull));
        let mut residual = drift.respond::<S, D>(stage, (reference, forces), pushes);
        drift.spread::<S, D>(stage, flow);
        self.boundary_faces.set_drift(stage.on_sides(reference), flow);
        if let Some(contact) = self.contact.as_mut().filter(|contact| contact.is_on) {
            let start = (base, &self.outflows, self.diffusion.as_ref().map(Diffusion::viscosities));
            residual =
                residual.max(contact.correct::<S, D>(stage, (drift, reference), start, (flow, unknowns), counters)?);
        }
        Ok((residual, drift.rate::<S, D>(stage, flow)))
    }

    /// Lets the cut cells have the volumes that the free bodies have swept in a solved stage. What the cells have gained
    /// per volume is counted anew.
    pub fn move_free_bodies(&mut self, rigid: &mut Rigid, setup: &Setup, forcing: &mut Forcing, clock: Clock) {
        rigid.end_solves(clock, &mut forcing.bodies);
        let Forcing { cuts: Some(cuts), bodies, .. } = forcing else { return };
        let mut rescale = |cuts: &Cuts, of_capacity: fn(f64) -> f64| {
            for &Wall { cell, .. } in &cuts.walls {
                let factor = of_capacity(cuts.openings.capacities[clock.moment() as usize].at(0, cell));
                self.diffusion.iter_mut().for_each(|diffusion| diffusion.rescale(cell, factor));
                self.drift.iter_mut().for_each(|drift| drift.rescale(&self.reference, clock.delta, cell, factor));
            }
        };
        rescale(cuts, |capacity| capacity);
        cuts.sweep(&setup.grid, bodies, clock.dt, [(!clock.is_last()).then_some(clock.row.end), Some(1.0)]);
        rescale(cuts, f64::recip);
    }

    /// Makes the `unknowns` of the last stage the best start for the next step.
    pub fn end_step<S: Simd>(&mut self, stage: &Stage<S>, unknowns: &mut Field) {
        let given = (&self.helmholtz.system.coupling, self.contact.as_ref().and_then(Contact::rubbing));
        self.diffusion.iter_mut().for_each(|diffusion| diffusion.end_step(stage, given, unknowns));
        self.contact.iter_mut().for_each(|contact| contact.relieve(stage, unknowns));
    }

    /// Lets the midpoint rule's `solution` act on the state at `half_time`.
    pub fn complete_half_time<S: Simd, const D: usize>(
        &mut self,
        stage: &Stage<S>,
        solution: Solution,
        half_time: &mut Field,
    ) {
        let forces = Forces::<D>::new(stage, &self.reference, &self.helmholtz.system.coupling, solution);
        midpoint::push(stage, (forces, self.diffusion.as_ref().map(Diffusion::gains)), half_time, &mut self.outflows);
        primitive::fill_ghosts(stage.setup, half_time);
        ghosts::fill(stage.setup, stage.forcing, stage.from, stage.clock.share, Some(solution.flow), half_time);
    }

    /// Those of a `solution` that [`Self::solve`] has found.
    pub fn forces<'a, S: Simd, const D: usize>(
        &'a self,
        stage: &Stage<'a, S>,
        solution: Solution<'a>,
    ) -> Forces<'a, D> {
        Forces::new(stage, &self.reference, &self.helmholtz.system.coupling, solution)
    }

    /// One linear solve about the reference.
    fn solve_linearised<S: Simd, const D: usize, const SLIP: bool>(
        &mut self,
        stage: &Stage<S>,
        (flow, unknowns): (&mut Field, &mut Field),
        rigid: &mut Rigid,
        counters: &mut Counters,
    ) -> Result<(), Retry> {
        let (reference, equations) = (&self.reference, &mut self.helmholtz.system);
        let withheld = self.diffusion.as_ref().and_then(Diffusion::withheld);
        let solves_potential =
            face_flow::predict::<S, D, SLIP>(stage, reference, withheld, flow, &mut equations.coupling);
        self.diffusion.iter().for_each(|diffusion| face_flow::make_up(stage, reference, &diffusion.lacks, flow));
        let pass = stage.on_sides(reference);
        self.boundary_faces.predict(pass, stage.clock, &stage.memory, flow, &mut equations.coupling, unknowns);
        let dissipation =
            Dissipation::new::<S, D, SLIP>(stage, reference, flow, &equations.coupling, unknowns, &mut self.expansions);
        system::assemble::<S, D, SLIP>(stage, reference, flow, dissipation, solves_potential, equations, unknowns);
        self.boundary_faces.anchor(pass, solves_potential, equations);

        if rigid.is_on() {
            let forces = Forces::<D>::new(stage, reference, &equations.coupling, Solution { flow, unknowns });
            let given = (reference, self.contact.as_ref().and_then(Contact::stress));
            rigid.press(stage, &|wall| forces.on_wall(stage, given, wall), unknowns, &mut self.helmholtz.low_rank);
        }

        let target = target(stage, reference.stiffest);
        let iterations = if SLIP && solves_potential {
            self.helmholtz.solve::<S, D, 2>(stage.sweeper, stage.geometry, unknowns, target)
        } else {
            self.helmholtz.solve::<S, D, 1>(stage.sweeper, stage.geometry, unknowns, target)
        };
        rigid.follow(&self.helmholtz.low_rank, None);
        rigid.note_swept(stage, &mut self.reference.swept);
        counters.linear_solves += 1;
        counters.linear_iterations += u64::from(iterations.map_err(Retry::Stalled)?);
        Ok(())
    }

    /// Lets the solved `unknowns` act on the `flow`. Returns the cells that the faster phase then crosses in the step.
    fn correct_flow<S: Simd, const D: usize, const SLIP: bool>(
        &mut self,
        stage: &Stage<S>,
        flow: &mut Field,
        unknowns: &mut Field,
    ) -> f64 {
        let (reference, coupling) = (&self.reference, &mut self.helmholtz.system.coupling);
        let pass = stage.on_sides(reference);
        let rate = face_flow::correct::<S, D, SLIP>(stage, reference, coupling, unknowns, flow);
        self.boundary_faces.correct(pass, flow, coupling, unknowns);
        stage.clock.dt * stage.setup.grid.peak(rate.max(self.boundary_faces.rate(pass, flow)))
    }
}

/// When the solve for P may stop, by the two errors that a residual causes. `stiffest` is the highest ρa².
///
/// A residual is an error of volume. The pressure of its cell is then off by that times the cell's ρa², until the next
/// step. The P that moves the fluid is off by less, by the factor by which the cell's couplings outweigh its mass.
fn target<S: Simd>(stage: &Stage<S>, stiffest: f64) -> Target {
    let Stage { setup, survey, clock: Clock { delta, .. }, .. } = *stage;
    let (settings, sound) = (&setup.settings, setup.model.faster_sound(survey.hottest));
    let of_flow = settings.linear_tolerance * survey.pressure_range;
    let couplings = 2.0 * setup.grid.shape.dims as f64 * (sound * delta / setup.grid.finest_spacing()).powi(2);
    // A fluid that is nearly at rest must stay so, however great its weight.
    let dynamic_pressure = survey.pressure_range.min(stiffest * (survey.mixture_speed / sound).powi(2));
    let of_x = (of_flow * couplings).min(settings.low_mach_tolerance * dynamic_pressure).max(of_flow);
    let of_x = if stage.clock.row.is_midpoint { MIDPOINT_SLACK * of_x } else { of_x };
    Target { of_x, per_volume: (of_x / stiffest).max(VOLUME_ROUND_OFF) }
}
