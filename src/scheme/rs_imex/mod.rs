//! The default integrator: forward/backward Euler, or ARS(2,2,2).
//!
//! A stage predicts a `reference` solution, builds the `system` for P and M about it, solves that,
//! and makes the `update`. docs/method.md has the formulas.

mod cavitation;
mod damping;
mod faces;
mod reference;
mod system;
mod transport;
mod update;

use super::control::Attempt;
use super::reconstruction::{Reconstruction, primitive};
use super::state::flow;
use super::survey::Survey;
use super::{Counters, Failure, Setup};
use crate::grid::{Allocator, Field, OutOfMemory, Sweeper};
use crate::linear::Helmholtz;
use crate::simd::Simd;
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
}

/// What leads from a stage's explicit data to its solved P and M.
struct Implicit {
    rates: Field,
    reference: Field,
    helmholtz: Helmholtz,
}

/// The inputs of one stage. It advances over `past + delta`, and the last `delta` is implicit.
#[derive(Clone, Copy)]
struct Stage<'a, S: Simd> {
    sweeper: Sweeper<S>,
    setup: &'a Setup,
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
    memory: faces::Memory<'a>,
}

impl RsImex {
    pub fn new(allocator: &mut Allocator, setup: &Setup) -> Result<Self, OutOfMemory> {
        let (grid, slip) = (&setup.grid, setup.model.has_slip());
        let (dims, unknowns) = (grid.shape.dims, 1 + usize::from(slip));
        Ok(Self {
            flow: flow::allocate(allocator, setup)?,
            implicit: Implicit {
                rates: Field::new(allocator, grid.shape, unknowns)?,
                reference: Field::new(allocator, grid.shape, reference::components(dims, slip))?,
                helmholtz: Helmholtz::new(allocator, grid.shape, grid.halo, grid.spacing, unknowns)?,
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
    let Attempt { from, primitives, survey, to, spare, fallen, mixed, dt, cautious } = attempt;
    let RsImex { flow, implicit } = work;
    to.has_stepped = true;
    let [first_solved, last_solved] = &mut to.solved;
    let memory = faces::Memory::new(from, primitives, dt / survey.stable_dt);
    let one_stage = setup.settings.order == 1 || cautious;
    let (guess, first_flow) = if one_stage { (&mut *flow, &mut to.flow) } else { (&mut to.flow, &mut *flow) };
    if !from.has_stepped {
        last_solved.fill(0.0);
        faces::guess_flow::<S, D, SLIP>(sweeper, setup, memory, dt, guess);
    }
    let first = Stage {
        sweeper,
        setup,
        survey,
        reconstruction: Reconstruction::new(&setup.settings, fallen),
        carried: primitives,
        earlier_flow: if from.has_stepped { &from.flow } else { guess },
        earlier_solved: if from.has_stepped { &from.solved[1] } else { last_solved },
        past: 0.0,
        delta: if one_stage { dt } else { GAMMA * dt },
        dt,
        memory,
    };
    let start = if from.has_stepped { WarmStart::Repeat(&from.solved[0]) } else { WarmStart::Cold };
    implicit.solve::<S, D, SLIP>(
        &first,
        if mixed { &to.q } else { &from.q },
        start,
        first_flow,
        first_solved,
        &mut to.counters,
    )?;
    let forces = update::Forces::new(&first, implicit, first_flow, first_solved);
    if one_stage {
        update::finish::<S, D, SLIP>(&first, forces, (!mixed).then_some(&from.q), &mut to.q)?;
        last_solved.copy_from(first_solved);
        return Ok(());
    }
    update::prepare_second_stage::<S, D, SLIP>(&first, forces, &from.q, &mut to.q, spare);
    primitive::fill_ghosts(setup, spare);

    let second = Stage {
        sweeper,
        setup,
        survey,
        reconstruction: Reconstruction::new(&setup.settings, fallen),
        carried: spare,
        earlier_flow: flow,
        earlier_solved: first_solved,
        past: (1.0 - GAMMA) * dt,
        delta: GAMMA * dt,
        dt,
        memory,
    };
    let start = if from.has_stepped {
        WarmStart::Follow { last_step: &from.solved, first_stage: first_solved }
    } else {
        WarmStart::Repeat(first_solved)
    };
    implicit.solve::<S, D, SLIP>(&second, &to.q, start, &mut to.flow, last_solved, &mut to.counters)?;
    let forces = update::Forces::new(&second, implicit, &to.flow, last_solved);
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
        let damping =
            damping::Damping::new::<S, D, SLIP>(stage, &self.reference, flow, equations, solved, &mut self.rates);
        system::complete::<S, D, SLIP>(stage, &self.reference, flow, damping, slip_is_stiff, equations, solved);

        // A residual comes back as a pressure error, multiplied by ρa².
        let target = (settings.linear_tolerance * stage.survey.pressure_range / stiffest).max(VOLUME_ROUND_OFF);
        let iterations = if SLIP && slip_is_stiff {
            self.helmholtz.solve::<S, D, 2>(stage.sweeper, solved, target)
        } else {
            self.helmholtz.solve::<S, D, 1>(stage.sweeper, solved, target)
        };
        counters.linear_solves += 1;
        counters.linear_iterations += u64::from(iterations.map_err(Failure::Linear)?);

        let courant =
            faces::correct_flow::<S, D, SLIP>(stage, &self.reference, &self.helmholtz.system.coupling, solved, flow);
        // Speeds may double within a step, but even at a large `cfl` not carry much more than a cell.
        if courant <= (2.0 * settings.cfl).clamp(0.5, 1.25) { Ok(()) } else { Err(Failure::TooFast { courant }) }
    }
}
