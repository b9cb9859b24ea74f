//! The default integrator: forward/backward Euler, or ARS(2,2,2).
//!
//! A stage predicts a `reference` solution, builds the `system` for P and M about it, solves that,
//! and makes the `update`. docs/method.md has the formulas.

mod account;
mod borders;
mod cavitation;
mod damping;
mod faces;
mod passes;
mod reference;
mod system;
mod transport;
mod update;

use super::control::Attempt;
use super::forcing::{Forcing, Interior};
use super::reconstruction::{Reconstruction, primitive};
use super::state::flow;
use super::survey::Survey;
use super::{Counters, Failure, Setup};
use crate::grid::{Allocator, Field, OutOfMemory, Scratch, Sweeper};
use crate::linear::Helmholtz;
use crate::simd::Simd;
use account::Solved;
use borders::{Borders, Pass};
use reference::WarmStart;
use std::f64::consts::FRAC_1_SQRT_2;

/// The implicit weight of ARS(2,2,2).
pub const GAMMA: f64 = 1.0 - FRAC_1_SQRT_2;
/// A residual is a relative error of volume, and the state cannot hold one much smaller than this.
const VOLUME_ROUND_OFF: f64 = 2e-15;

/// Work space. Nothing in it outlives a step.
pub struct RsImex {
    /// The face flow of the stage that does not write the new state's.
    flow: Field,
    implicit: Implicit,
    scratch: Scratch,
}

/// What leads from a stage's explicit data to its solved P and M.
struct Implicit {
    rates: Field,
    reference: Field,
    helmholtz: Helmholtz,
    borders: Borders,
}

/// The inputs of one stage. It advances over `past + delta`, and the last `delta` is implicit.
#[derive(Clone, Copy)]
struct Stage<'a, S: Simd> {
    sweeper: Sweeper<'a, S>,
    setup: &'a Setup,
    scratch: &'a Scratch,
    forcing: &'a Forcing,
    survey: Survey,
    reconstruction: Reconstruction<'a>,
    /// The primitive variables that are transported.
    carried: &'a Field,
    /// The latest face flow. It predicts the transport, and has itself acted over `past`.
    earlier_flow: &'a Field,
    /// The latest P and M.
    earlier_solved: &'a Field,
    past: f64,
    delta: f64,
    /// The whole step.
    dt: f64,
    /// The host's call, and the share of it that is done at the end of the stage.
    call: f64,
    share: f64,
    /// The mean rates of the sources over the stage.
    sources: Option<&'a Field>,
    memory: faces::Memory<'a>,
}

impl RsImex {
    pub fn new(allocator: &mut Allocator, setup: &Setup) -> Result<Self, OutOfMemory> {
        let (grid, slip) = (&setup.grid, setup.model.has_slip());
        let (dims, unknowns) = (grid.shape.dims, 1 + usize::from(slip));
        let threads = setup.workers.as_ref().map_or(1, |workers| workers.count());
        Ok(Self {
            flow: flow::allocate(allocator, setup)?,
            scratch: Scratch::new(allocator, grid.shape, passes::components(dims, slip), threads)?,
            implicit: Implicit {
                rates: Field::new(allocator, grid.shape, unknowns)?,
                reference: Field::new(allocator, grid.shape, reference::components(dims, slip))?,
                helmholtz: Helmholtz::new(allocator, grid, unknowns)?,
                borders: Borders::new(allocator, setup)?,
            },
        })
    }
}

pub fn step<S: Simd, const D: usize, const SLIP: bool>(
    sweeper: Sweeper<S>,
    setup: &Setup,
    work: &mut RsImex,
    attempt: Attempt,
) -> Result<(), Failure> {
    let Attempt { from, primitives, forcing, mut source_rates, call, survey, to, spare, fallen, mixed, dt, cautious } =
        attempt;
    let RsImex { flow, implicit, scratch } = work;
    to.has_stepped = true;
    let [first_solved, last_solved] = &mut to.solved;
    let share_at = |part: f64| (call.length - call.remaining + part * dt) / call.length;
    borders::fill_ghosts(setup, forcing, share_at(0.0), from.has_stepped.then_some(&from.flow), primitives);
    let memory = faces::Memory::new(from, primitives, dt / survey.stable_dt);
    let one_stage = setup.settings.order == 1 || cautious;
    let (guess, first_flow) = if one_stage { (&mut *flow, &mut to.flow) } else { (&mut to.flow, &mut *flow) };
    if !from.has_stepped {
        last_solved.fill(0.0);
        faces::guess_flow::<S, D, SLIP>(sweeper, setup, (memory, forcing.solid()), dt, guess);
    }
    // At low Mach number a stage's flow follows its sources at once. With those of time γ in the
    // first stage, and their mean in the whole step, the last flow fits the end of the step.
    let find_sources = |carried: &Field, part: f64, rates: &mut Option<&mut Field>| {
        if let Some(rates) = rates {
            forcing.sources.evaluate(sweeper, setup, (carried, forcing.solid()), share_at(part), rates);
            // The force on a solid cell reads its neighbours'.
            if forcing.solid.is_some() {
                setup.grid.halo.fill(rates, 1, &[]);
            }
        }
    };
    find_sources(primitives, if one_stage { 0.5 } else { GAMMA }, &mut source_rates);
    let implicit_part = if one_stage { 1.0 } else { GAMMA };
    // The fields that differ between the stages are filled in below.
    let common = Stage {
        sweeper,
        setup,
        scratch,
        forcing,
        survey,
        reconstruction: Reconstruction::new(&setup.settings, fallen, forcing.solid()),
        carried: primitives,
        earlier_flow: &from.flow,
        earlier_solved: &from.solved[1],
        past: 0.0,
        delta: implicit_part * dt,
        dt,
        call: call.length,
        share: share_at(implicit_part),
        sources: None,
        memory,
    };
    let mut first = Stage { sources: source_rates.as_deref(), ..common };
    if !from.has_stepped {
        (first.earlier_flow, first.earlier_solved) = (&*guess, &*last_solved);
    }
    let start = if from.has_stepped { WarmStart::Repeat(&from.solved[0]) } else { WarmStart::Cold };
    let base = if mixed { &to.q } else { &from.q };
    implicit.solve::<S, D, SLIP>(&first, base, start, first_flow, first_solved, &mut to.counters)?;
    let forces = update::Forces::new(&first, implicit, first_flow, first_solved);
    let solved = Solved { reference: &implicit.reference, flow: first_flow, unknowns: first_solved };
    let span = if one_stage { dt } else { (1.0 - GAMMA) * dt };
    account::record::<S, D, SLIP>(&first, solved, span, one_stage.then_some(&forces), &mut to.ledger);
    if one_stage {
        update::finish::<S, D, SLIP>(&first, forces, (!mixed).then_some(&from.q), &mut to.q)?;
        last_solved.copy_from(first_solved);
        return Ok(());
    }
    update::prepare_second_stage::<S, D, SLIP>(&first, forces, &from.q, &mut to.q, spare);
    primitive::fill_ghosts(setup, spare);
    borders::fill_ghosts(setup, forcing, share_at(0.5), Some(flow), spare);
    find_sources(spare, 0.5, &mut source_rates);

    let second = Stage {
        carried: spare,
        earlier_flow: flow,
        earlier_solved: first_solved,
        past: span,
        share: share_at(1.0),
        sources: source_rates.as_deref(),
        ..common
    };
    let start = if from.has_stepped {
        WarmStart::Follow { last_step: &from.solved, first_stage: first_solved }
    } else {
        WarmStart::Repeat(first_solved)
    };
    implicit.solve::<S, D, SLIP>(&second, &to.q, start, &mut to.flow, last_solved, &mut to.counters)?;
    let forces = update::Forces::new(&second, implicit, &to.flow, last_solved);
    let solved = Solved { reference: &implicit.reference, flow: &to.flow, unknowns: last_solved };
    account::record::<S, D, SLIP>(&second, solved, second.delta, Some(&forces), &mut to.ledger);
    update::finish::<S, D, SLIP>(&second, forces, None, &mut to.q)
}

impl Implicit {
    /// Finds the stage's P and M, and the flow that they drive, for a stage that starts from `base`.
    fn solve<S: Simd, const D: usize, const SLIP: bool>(
        &mut self,
        stage: &Stage<S>,
        base: &Field,
        start: WarmStart,
        flow: &mut Field,
        solved: &mut Field,
        counters: &mut Counters,
    ) -> Result<(), Failure> {
        let (settings, equations) = (&stage.setup.settings, &mut self.helmholtz.system);
        let stiffest = reference::predict::<S, D, SLIP>(stage, base, start, &mut self.reference, equations, solved);
        let slip_is_stiff = faces::predict_flow::<S, D, SLIP>(stage, &self.reference, flow, &mut equations.coupling);
        let interior = Interior { setup: stage.setup, forcing: stage.forcing, primitives: stage.carried };
        let pass = Pass {
            interior,
            reference: &self.reference,
            sources: stage.sources,
            delta: stage.delta,
            level: stage.survey.levels[0],
        };
        let remembered = |column| stage.memory.at_outlet(interior, column);
        self.borders.predict(pass, stage.share, &remembered, flow, &mut equations.coupling, solved);
        let damping =
            damping::Damping::new::<S, D, SLIP>(stage, &self.reference, flow, equations, solved, &mut self.rates);
        system::complete::<S, D, SLIP>(
            stage,
            &self.reference,
            flow,
            damping,
            (slip_is_stiff, stiffest),
            equations,
            solved,
        );
        self.borders.anchor(pass, equations);

        // A residual comes back as a pressure error, multiplied by ρa².
        let target = (settings.linear_tolerance * stage.survey.pressure_range / stiffest).max(VOLUME_ROUND_OFF);
        let iterations = if SLIP && slip_is_stiff {
            self.helmholtz.solve::<S, D, 2>(stage.sweeper, solved, target)
        } else {
            self.helmholtz.solve::<S, D, 1>(stage.sweeper, solved, target)
        };
        counters.linear_solves += 1;
        counters.linear_iterations += u64::from(iterations.map_err(Failure::Linear)?);

        let coupling = &mut self.helmholtz.system.coupling;
        let rate = faces::correct_flow::<S, D, SLIP>(stage, &self.reference, coupling, solved, flow);
        self.borders.correct(pass, flow, coupling, solved);
        let courant = stage.dt * stage.setup.grid.peak(rate.max(self.borders.outlet_rate(stage.setup, flow)));
        // Speeds may double within a step, but even at a large `cfl` not carry much more than a cell.
        if courant <= (2.0 * settings.cfl).clamp(0.5, 1.25) { Ok(()) } else { Err(Failure::TooFast { courant }) }
    }
}
