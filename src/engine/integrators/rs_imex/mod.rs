//! The default integrator: forward/backward Euler, or ARS(2,2,2).
//!
//! A stage predicts a `reference` solution, builds the `system` for P and M about it, solves that,
//! and makes the `update`. docs/method.md has the formulas.

mod acceleration;
mod balances;
mod boundary_faces;
mod cavitation;
mod diffusion;
mod dissipation;
mod face_flow;
mod friction;
mod ghosts;
mod implicit;
mod loads;
mod pointwise;
mod predictor;
mod reference;
mod shock_shear;
mod slip_limit;
mod system;
mod tension;
mod update;

use super::{Attempt, GAMMA};
use crate::forcing::{Forcing, Interior, Rates};
use crate::grid::{Allocator, Field, Geometry, Moment, OutOfMemory, Scratch, Sheet, Sweeper};
use crate::interface::Fractions;
use crate::setup::{Setup, specialised};
use crate::simd::Simd;
use crate::state::ledger::Ledger;
use crate::state::{Failure, Gravity, Levels, Survey, flow, primitive};
use crate::transport::crossings::{Crossing, Crossings};
use crate::transport::fluxes::Transport;
use crate::transport::outflow::{Cut, Outflows};
use crate::transport::reconstruction::Reconstruction;
use crate::transport::squeeze::Squeeze;
use boundary_faces::Pass;
use face_flow::Memory;
use friction::Drag;
use implicit::Implicit;
use predictor::WarmStart;
use reference::Reference;
use update::{TO_SECOND_STAGE, Update};

/// Steps go on expecting voids for this long after they have met one, which spares most of them a retry.
const CAVITATING_STEPS: u64 = 8;

/// Beyond this acoustic CFL number, ARS(2,2,2) answers a sudden push with a pressure of the wrong sign.
const JOLT_CFL: f64 = 2.0;

/// Work space. Nothing in it outlives a step.
pub struct RsImex {
    /// The face flow of the stage that does not write the new state's.
    flow: Field,
    implicit: Implicit,
    /// One component of the velocity, after the viscosity along shocks.
    sheared: Field,
    scratch: Scratch,
}

/// The inputs of one stage. It advances over `past + delta`, and the last `delta` is implicit.
#[derive(Clone, Copy)]
struct Stage<'a, S: Simd> {
    sweeper: Sweeper<'a, S>,
    setup: &'a Setup,
    /// At the end of the stage, as is gravity.
    geometry: Geometry<'a>,
    gravity: Gravity<'a>,
    scratch: &'a Scratch,
    forcing: &'a Forcing,
    surroundings: &'a [Sheet],
    survey: Survey,
    reconstruction: Reconstruction<'a>,
    /// The primitive variables that are transported.
    carried: &'a Field,
    /// The share of the call, and the part of the step, that is done at their time.
    carried_share: f64,
    carried_part: f64,
    /// Where walls move.
    squeeze: Option<Squeeze<'a>>,
    /// The part of the step whose speed they have while the stage is implicit.
    pace: f64,
    /// Whether the stage ends the step.
    is_last: bool,
    /// With a sharp interface.
    cut: Option<Cut<'a>>,
    /// The latest face flow, P and M. That flow predicts the transport, and has itself acted over `past`.
    earlier: Solution<'a>,
    /// Whether that P comes from a solve.
    has_solved: bool,
    /// The levels that the first guess for P and M counts from.
    guessed_levels: Levels,
    past: f64,
    delta: f64,
    /// The whole step.
    dt: f64,
    /// The host's call, and the share of it that is done at the end of the stage.
    call: f64,
    share: f64,
    /// The mean rates of the sources over the stage.
    sources: Option<Rates<'a>>,
    memory: Memory<'a>,
    /// Whether the volume of each cell follows its true curve, and not a tangent.
    is_cavitating: bool,
}

/// What a stage solves for.
#[derive(Clone, Copy)]
struct Solution<'a> {
    flow: &'a Field,
    /// P and M, less their levels.
    unknowns: &'a Field,
}

impl<'a, S: Simd> Stage<'a, S> {
    /// The same, ending after `share` of the call. An `earlier` stage has ended in that geometry.
    fn ending(mut self, share: f64, earlier: Option<Geometry<'a>>) -> Self {
        let (start, moment) = (self.geometry, if self.is_last { Moment::End } else { Moment::FirstStage });
        (self.share, self.geometry) = (share, self.forcing.geometry_at(self.setup, moment, share));
        (self.gravity, self.reconstruction.geometry) = (self.forcing.gravity(self.setup, share), self.geometry);
        let earlier = earlier.and_then(|geometry| geometry.all_sections()).map(|sections| (sections, TO_SECOND_STAGE));
        let ends = start.all_sections().zip(self.geometry.all_sections()).filter(|_| self.forcing.is_squeezing());
        self.squeeze = ends.map(|(start, end)| Squeeze { start, end, earlier: earlier.unwrap_or((start, 0.0)) });
        self
    }

    /// Fills `rates` with those of the sources after `share` of the call.
    fn find_rates(&self, share: f64, rates: Option<&mut Field>) {
        let (Self { sweeper, setup, geometry, forcing, carried, .. }, Some(rates)) = (*self, rates) else { return };
        forcing.sources.evaluate(sweeper, setup, geometry, carried, share, rates);
        // The force on a solid cell reads its neighbours'.
        if geometry.has_solids() {
            setup.grid.halo.fill(rates, 1, &[]);
        }
    }

    fn on_sides(&self, reference: &'a Reference) -> Pass<'a> {
        let Self { setup, geometry, gravity, forcing, surroundings, sources, delta, guessed_levels, .. } = *self;
        let interior = Interior { setup, forcing, primitives: self.carried, surroundings, elapsed: self.past + delta };
        Pass { interior, geometry, gravity, reference, sources, delta, levels: self.survey.levels, guessed_levels }
    }

    /// Enters what the `solution` of the last stage carries through the sides.
    fn close<const D: usize, const SLIP: bool>(
        &self,
        implicit: &'a Implicit,
        solution: Solution<'a>,
        ledger: &mut Ledger,
        surroundings: &mut [Sheet],
    ) {
        let transport = self.transport::<D, SLIP>(Some(solution.flow), &implicit.outflows);
        balances::record_transport(self.setup, &transport, ledger);
        implicit.diffusion.iter().for_each(|diffusion| diffusion.record::<S, D>(self, ledger));
        let pass = self.on_sides(&implicit.reference);
        implicit.boundary_faces.follow(pass, solution.flow, solution.unknowns, surroundings);
    }

    /// The flow over the stage: the earlier one alone, or with the `solved` one over `delta`.
    fn crossings(&self, solved: Option<&'a Field>) -> Crossings<'a> {
        let time = if solved.is_some() { self.past } else { self.past + self.delta };
        let first = Crossing { flow: self.earlier.flow.view(), time };
        Crossings { first, then: solved.map(|flow| Crossing { flow: flow.view(), time: self.delta }) }
    }

    /// Finds what that flow takes from the mixed cells of `base`, if the interface is sharp.
    fn sweep_planes<const D: usize>(&self, solved: Option<&'a Field>, base: &Field, outflows: &mut Outflows) {
        if let Some(cut) = self.cut {
            outflows.find::<D>(cut, self.crossings(solved), base, self.reconstruction.fallen);
        }
    }

    /// The transport by that flow.
    fn transport<const D: usize, const SLIP: bool>(
        &self,
        solved: Option<&'a Field>,
        outflows: &'a Outflows,
    ) -> Transport<'a, D, SLIP> {
        let outflow = self.cut.map(|cut| outflows.of(cut));
        Transport::new(
            self.setup,
            &self.survey,
            self.reconstruction,
            self.carried.view(),
            self.crossings(solved),
            outflow,
        )
    }
}

impl RsImex {
    pub fn new(allocator: &mut Allocator, setup: &Setup) -> Result<Self, OutOfMemory> {
        let threads = setup.workers.as_ref().map_or(1, |workers| workers.count());
        Ok(Self {
            flow: flow::allocate(allocator, setup)?,
            scratch: Scratch::new(allocator, setup.grid.shape, specialised!(setup, line_components()), threads)?,
            sheared: Field::new(allocator, setup.grid.shape, 1)?,
            implicit: Implicit::new(allocator, setup)?,
        })
    }

    pub fn make_room_for_friction(&mut self, allocator: &mut Allocator, setup: &Setup) -> Result<(), OutOfMemory> {
        if self.implicit.reference.tangents.components() == 0 {
            self.implicit.reference.tangents = Drag::allocate(allocator, setup)?;
        }
        Ok(())
    }
}

fn line_components<S: Simd, const D: usize, const SLIP: bool>(_: Sweeper<S>, _: &Setup) -> usize {
    predictor::Slots::<S, D, SLIP>::END.max(update::Slots::<S, D, SLIP>::END)
}

pub fn step<S: Simd, const D: usize, const SLIP: bool>(
    sweeper: Sweeper<S>,
    setup: &Setup,
    work: &mut RsImex,
    attempt: Attempt,
) -> Result<(), Failure> {
    let Attempt {
        is_cavitating,
        from,
        primitives,
        interface,
        forcing,
        mut source_rates,
        call,
        survey,
        to,
        spare,
        fallen,
        mixed,
        dt,
        cautious,
    } = attempt;
    let (RsImex { flow, implicit, sheared, scratch }, geometry) =
        (work, forcing.geometry_at(setup, Moment::Start, call.share()));
    let sweeper = sweeper.within(geometry);
    (to.has_stepped, to.solved_levels) = (true, Some(survey.levels));
    implicit.helmholtz.find_pockets(geometry);
    forcing.bodies.clear_end_loads(&mut to.ledger.bodies);
    let [first_unknowns, last_unknowns] = &mut to.solved;
    let share_at = |part: f64| (call.length - call.remaining + part * dt) / call.length;
    ghosts::fill(setup, forcing, from, share_at(0.0), from.has_stepped.then_some(&from.flow), primitives);
    let memory = Memory::new(from, primitives, geometry, dt / survey.stable_dt);
    let is_jolted = call.taken == 0
        && forcing.jolts(call.length)
        && dt * setup.model.faster_sound(survey.hottest) > JOLT_CFL * setup.grid.finest_spacing();
    let one_stage = setup.settings.order == 1 || cautious || is_cavitating || is_jolted;
    let (guess, first_flow) = if one_stage { (&mut *flow, &mut to.flow) } else { (&mut to.flow, &mut *flow) };
    if !from.has_stepped {
        last_unknowns.fill(0.0);
        face_flow::guess(sweeper, setup, geometry, memory, dt, guess);
    }
    let implicit_part = if one_stage { 1.0 } else { GAMMA };
    let common = Stage {
        sweeper,
        setup,
        geometry,
        gravity: forcing.gravity(setup, call.share()),
        scratch,
        forcing,
        surroundings: &from.surroundings,
        survey,
        reconstruction: Reconstruction::new(&setup.settings, fallen, geometry),
        carried: primitives,
        carried_share: share_at(0.0),
        has_solved: from.has_stepped,
        cut: interface.map(|interface| Cut { interface, fractions: Fractions::new(setup, geometry, primitives) }),
        earlier: Solution { flow: &from.flow, unknowns: &from.solved[1] },
        guessed_levels: survey.levels,
        past: 0.0,
        delta: implicit_part * dt,
        dt,
        call: call.length,
        share: call.share(),
        sources: None,
        memory,
        is_cavitating,
        carried_part: 0.0,
        squeeze: None,
        pace: if one_stage { 0.5 } else { GAMMA },
        is_last: one_stage,
    };

    let (earlier, start) = if from.has_stepped {
        (common.earlier, WarmStart::Repeat(&from.solved[0]))
    } else {
        (Solution { flow: guess, unknowns: last_unknowns }, WarmStart::Cold)
    };
    let guessed_levels = from.solved_levels.unwrap_or(survey.levels);
    let has_moved = from.has_stepped && forcing.cuts.as_ref().is_some_and(|cuts| cuts.are_moving);
    let memory = if has_moved { memory.after(implicit_part) } else { memory };
    let first = Stage { earlier, guessed_levels, memory, ..common }.ending(share_at(implicit_part), None);
    // At low Mach number a stage's flow follows its sources at once. With those of time γ in the
    // first stage, and their mean in the whole step, the last flow fits the end of the step.
    first.find_rates(share_at(first.pace), source_rates.as_deref_mut());
    let first = Stage { sources: source_rates.as_deref().map(Rates::new), ..first };
    let has_shocks = const { D > 1 } && shock_shear::may_be_needed(setup, &survey);
    if has_shocks && one_stage {
        if !mixed {
            to.q.copy_from(&from.q);
        }
        shock_shear::apply::<S, D>(&first, &mut implicit.helmholtz, sheared, &mut to.q, &mut to.counters)?;
    }
    let starts_from_draft = mixed || (has_shocks && one_stage);
    let base = if starts_from_draft { &to.q } else { &from.q };
    let meets_void = implicit.solve::<S, D, SLIP>(&first, base, start, first_flow, first_unknowns, &mut to.counters)?;
    if !one_stage && friction::overshoots(&first, &implicit.reference, first_flow) {
        return Err(Failure::Overshoot);
    }
    let is_new = is_cavitating && from.cavitating_steps == 0;
    to.cavitating_steps = if meets_void || is_new { CAVITATING_STEPS } else { from.cavitating_steps.saturating_sub(1) };
    let solution = Solution { flow: first_flow, unknowns: first_unknowns };
    let update = Update::<D, SLIP>::new(&first, implicit, solution);
    let past = if one_stage { dt } else { (1.0 - GAMMA) * dt };
    balances::record_forces::<S, D>(&first, &implicit.reference, solution, past, &mut to.ledger);
    if one_stage {
        first.close::<D, SLIP>(implicit, solution, &mut to.ledger, &mut to.surroundings);
        update.finish(&first, (!starts_from_draft).then_some(&from.q), &mut to.q)?;
        loads::record(&first, &implicit.reference, solution, past, (&mut to.q, first.geometry), &mut to.ledger);
        last_unknowns.copy_from(first_unknowns);
        return Ok(());
    }
    update.prepare_second_stage(&first, &from.q, &mut to.q, spare);
    loads::record(&first, &implicit.reference, solution, past, (&mut to.q, geometry), &mut to.ledger);
    let end = forcing.geometry_at(setup, Moment::End, share_at(1.0));
    implicit
        .diffusion
        .iter_mut()
        .for_each(|diffusion| diffusion.end_first_stage::<S, D>(&first, past, end, &mut to.ledger));
    let after_first = forcing.geometry_at(setup, Moment::FirstStage, share_at(GAMMA));
    primitive::fill_ghosts(setup, spare);
    ghosts::fill(setup, forcing, from, share_at(0.5), Some(flow), spare);

    let earlier = Solution { flow, unknowns: first_unknowns };
    let second = Stage { carried: spare, carried_share: share_at(0.5), has_solved: true, earlier, past, ..common };
    let second =
        Stage { carried_part: 0.5, pace: 1.0, is_last: true, ..second }.ending(share_at(1.0), Some(after_first));
    second.find_rates(share_at(0.5), source_rates.as_deref_mut());
    let second = Stage { sources: source_rates.as_deref().map(Rates::new), ..second };
    let start = if from.has_stepped {
        WarmStart::Follow { last_step: &from.solved, first_stage: first_unknowns }
    } else {
        WarmStart::Repeat(first_unknowns)
    };
    if has_shocks {
        shock_shear::apply::<S, D>(&second, &mut implicit.helmholtz, sheared, &mut to.q, &mut to.counters)?;
    }
    implicit.solve::<S, D, SLIP>(&second, &to.q, start, &mut to.flow, last_unknowns, &mut to.counters)?;
    let solution = Solution { flow: &to.flow, unknowns: last_unknowns };
    let update = Update::<D, SLIP>::new(&second, implicit, solution);
    balances::record_forces::<S, D>(&second, &implicit.reference, solution, second.delta, &mut to.ledger);
    second.close::<D, SLIP>(implicit, solution, &mut to.ledger, &mut to.surroundings);
    update.finish(&second, None, &mut to.q)?;
    loads::record(&second, &implicit.reference, solution, second.delta, (&mut to.q, end), &mut to.ledger);
    Ok(())
}
