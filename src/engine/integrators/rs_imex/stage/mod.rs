//! One stage: its inputs, and what its terms, its solve and its ledger share.

pub mod forces;
pub mod memory;
pub mod reference;
pub mod rounds;
pub mod sides;

use crate::closures::Closures;
use crate::closures::eddy::Eddy;
use crate::forcing::{Forcing, Interior, Rates, pushes};
use crate::grid::{Field, Geometry, Moment, Scratch, Sweeper};
use crate::integrators::clock::{ARS, Call, Clock, TO_SECOND_STAGE};
use crate::interface::{Fractions, Interface};
use crate::setup::Setup;
use crate::simd::Simd;
use crate::state::{Gravity, Levels, State, Survey};
use crate::transport::crossings::{Crossing, Crossings};
use crate::transport::fallen::Fallen;
use crate::transport::fluxes::Transport;
use crate::transport::outflow::{Cut, Outflows};
use crate::transport::reconstruction::Reconstruction;
use crate::transport::squeeze::Squeeze;
use memory::Memory;
use reference::Reference;
use sides::Pass;

/// What the stages of one attempt have in common, apart from the forcing. That changes between them if a body is free.
pub struct Inputs<'a, S: Simd> {
    pub sweeper: Sweeper<'a, S>,
    pub setup: &'a Setup,
    pub scratch: &'a Scratch,
    pub from: &'a State,
    pub primitives: &'a Field,
    pub interface: Option<&'a Interface>,
    pub survey: Survey,
    pub fallen: Fallen<'a>,
    pub eddy: Option<Eddy<'a>>,
    pub call: Call,
    /// See [`Memory`].
    pub share_of_stable: f64,
}

impl<S: Simd> Inputs<'_, S> {
    pub fn step<'a>(&'a self, forcing: &'a Forcing) -> Step<'a, S> {
        let Self { sweeper, setup, scratch, from, primitives, interface, survey, fallen, eddy, call, .. } = *self;
        let geometry = forcing.geometry_at(setup, Moment::Start, call.share());
        let memory = Memory::new(setup, from, primitives, geometry, self.share_of_stable);
        let cut = interface.map(|interface| Cut { interface, fractions: Fractions::new(setup, geometry, primitives) });
        Step {
            sweeper: sweeper.within(geometry),
            setup,
            scratch,
            forcing,
            from,
            survey,
            fallen,
            cut,
            eddy,
            memory,
            call,
        }
    }
}

/// The same with the forcing.
#[derive(Clone, Copy)]
pub struct Step<'a, S: Simd> {
    pub sweeper: Sweeper<'a, S>,
    pub setup: &'a Setup,
    pub scratch: &'a Scratch,
    pub forcing: &'a Forcing,
    pub from: &'a State,
    pub survey: Survey,
    pub fallen: Fallen<'a>,
    pub cut: Option<Cut<'a>>,
    pub eddy: Option<Eddy<'a>>,
    pub memory: Memory<'a>,
    pub call: Call,
}

impl<S: Simd> Step<'_, S> {
    /// Fills the `rates` of the sources over a stage. Returns its [`Stage::pushes`].
    pub fn find_rates(&self, clock: Clock, carried: &Field, rates: &mut Field) -> [[f64; 4]; 2] {
        let Self { sweeper, setup, forcing, call, .. } = *self;
        let (geometry, share) = (forcing.geometry_at(setup, clock.moment(), clock.share), clock.sources_share);
        forcing.sources.evaluate(sweeper, setup, geometry, (carried, forcing.duct.heating(share)), share, rates);
        let (space, mut pushes) = ((sweeper, setup, geometry), [[0.0; 4]; 2]);
        if let Some(frame) = &forcing.frame {
            let lead = if clock.is_first() && clock.is_last() { clock.dt } else { 0.0 };
            pushes[0] =
                pushes::coriolis(space, carried, (frame.motion.felt(setup, call.length, share).spin, lead), rates);
        }
        if let Some(zones) = &forcing.zones {
            pushes[1] = pushes::zones(space, carried, (zones, share), rates);
        }
        // The force on a solid cell reads its neighbours'.
        if geometry.has_solids() {
            setup.grid.halo.fill(rates, 1, &[]);
        }
        pushes
    }
}

#[derive(Clone, Copy)]
pub struct Stage<'a, S: Simd> {
    pub sweeper: Sweeper<'a, S>,
    pub setup: &'a Setup,
    pub scratch: &'a Scratch,
    pub forcing: &'a Forcing,
    pub from: &'a State,
    pub survey: Survey,
    pub clock: Clock,
    /// At the end of the stage, as is gravity.
    pub geometry: Geometry<'a>,
    pub gravity: Gravity<'a>,
    /// Where walls move.
    pub squeeze: Option<Squeeze<'a>>,
    /// The mean rates of the sources over the stage.
    pub sources: Option<Rates<'a>>,
    /// The power and the force that a frame, and that zones, have among those.
    pub pushes: [[f64; 4]; 2],
    /// A host's, at the end of the stage and at the time of the transported state.
    pub closures: Closures<'a>,
    pub carried_closures: Closures<'a>,
    /// The primitive variables that are transported.
    pub carried: &'a Field,
    pub reconstruction: Reconstruction<'a>,
    /// With a sharp interface.
    pub cut: Option<Cut<'a>>,
    pub eddy: Option<Eddy<'a>>,
    /// The latest face flow, P and M. That flow predicts the transport, and has itself acted over `past`.
    pub earlier: Solution<'a>,
    /// Whether that P comes from a solve.
    pub has_solved: bool,
    /// The levels that the first guess for P and M counts from.
    pub guessed_levels: Levels,
    pub memory: Memory<'a>,
}

/// What a stage solves for.
#[derive(Clone, Copy)]
pub struct Solution<'a> {
    pub flow: &'a Field,
    /// P and M, less their levels.
    pub unknowns: &'a Field,
}

impl<'a> Solution<'a> {
    /// That of the step which has led to a `state`.
    pub fn last_of(state: &'a State) -> Self {
        Self { flow: &state.flow, unknowns: &state.solved[1] }
    }
}

impl<'a, S: Simd> Stage<'a, S> {
    /// `rates` and `pushes` are what [`Step::find_rates`] has found, if there are sources.
    pub fn new(
        step: &Step<'a, S>,
        clock: Clock,
        carried: &'a Field,
        earlier: Solution<'a>,
        (rates, pushes): (Option<&'a Field>, [[f64; 4]; 2]),
    ) -> Self {
        let Step { sweeper, setup, scratch, forcing, from, survey, fallen, cut, eddy, memory, call } = *step;
        let moment = clock.moment();
        let (start, geometry) = (memory.geometry, forcing.geometry_at(setup, moment, clock.share));
        let (between, times) = if clock.is_first() {
            (start, 0.0)
        } else {
            (forcing.geometry_at(setup, Moment::FirstStage, Clock::new(ARS[0], call, clock.dt).share), TO_SECOND_STAGE)
        };
        Self {
            sweeper,
            setup,
            scratch,
            forcing,
            from,
            survey,
            clock,
            geometry,
            gravity: forcing.gravity_at(setup, moment, clock.share),
            pushes,
            squeeze: Squeeze::new(forcing, [start, between, geometry], times),
            sources: rates.map(Rates::new),
            closures: forcing.sources.closures(clock.share),
            carried_closures: forcing.sources.closures(clock.carried_share),
            carried,
            reconstruction: Reconstruction::new(&setup.settings, fallen, geometry),
            cut,
            eddy,
            earlier,
            has_solved: from.has_stepped || !clock.is_first(),
            guessed_levels: from.solved_levels.filter(|_| clock.is_first()).unwrap_or(survey.levels),
            memory: if clock.is_first() && from.has_stepped && forcing.are_bodies_moving() {
                memory.after(clock.row.end)
            } else {
                memory
            },
        }
    }

    /// Speeds may double within a step, but even at a large `cfl` not carry much more than a cell.
    pub fn most_courant(&self) -> f64 {
        (2.0 * self.setup.settings.cfl).clamp(0.5, 1.25)
    }

    pub fn on_sides(&self, reference: &'a Reference) -> Pass<'a> {
        let Self { setup, geometry, gravity, forcing, from, sources, clock, guessed_levels, .. } = *self;
        let interior = Interior {
            setup,
            forcing,
            primitives: self.carried,
            surroundings: &from.surroundings,
            elapsed: clock.span(),
            eddy: self.eddy,
        };
        Pass {
            interior,
            geometry,
            gravity: reference.felt(gravity),
            reference,
            sources,
            delta: clock.delta,
            levels: self.survey.levels,
            guessed_levels,
        }
    }

    /// The flow over the stage: the earlier one alone, or with the `solved` one over `delta`.
    fn crossings(&self, solved: Option<&'a Field>) -> Crossings<'a> {
        let time = if solved.is_some() { self.clock.past } else { self.clock.span() };
        let first = Crossing { flow: self.earlier.flow.view(), time };
        Crossings { first, then: solved.map(|flow| Crossing { flow: flow.view(), time: self.clock.delta }) }
    }

    /// Finds what that flow takes from the mixed cells of `base`, if the interface is sharp.
    pub fn sweep_planes<const D: usize>(
        &self,
        solved: Option<(&'a Field, &Reference)>,
        base: &Field,
        outflows: &mut Outflows,
    ) {
        if let Some(cut) = self.cut {
            let expected = solved.filter(|_| self.setup.has_front()).map(|(_, reference)| reference.matter.view());
            outflows.find::<D>(
                cut,
                self.crossings(solved.map(|(flow, _)| flow)),
                (base, expected),
                self.reconstruction.fallen,
                solved.is_some() && self.clock.row.is_midpoint,
            );
        }
    }

    /// The transport by that flow.
    pub fn transport<const D: usize, const SLIP: bool>(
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
