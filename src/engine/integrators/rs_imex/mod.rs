//! The default integrator: forward/backward Euler, ARS(2,2,2), or the midpoint rule.
//!
//! A `stage` predicts a reference solution, which its `terms` change. Its `solve` finds P and M about that, and makes
//! the update, which the `ledger` follows. docs/method.md has the formulas.

mod ledger;
mod solve;
mod stage;
mod terms;

use super::Attempt;
use super::clock::{ARS, Clock, EULER, Rule};
use crate::forcing::Property;
use crate::grid::{Allocator, Field, Moment, OutOfMemory, Scratch, Sweeper};

use crate::scalars::{self, Workspace};
use crate::setup::{Setup, specialised};
use crate::simd::Simd;
use crate::state::{CAUTIOUS_STEPS, Retry, State, flow, primitive};

use ledger::{balances, loads};
use solve::predictor::{self, WarmStart};
use solve::turns::Turn;
use solve::update::{self, Update};
use solve::{Implicit, face_flow, ghosts, midpoint};

use stage::{Inputs, Solution, Stage};
use terms::bulge::Bulge;
use terms::contact::Contact;
use terms::layering::Layering;
use terms::rigid::Rigid;
use terms::shock_shear;
use terms::weight::Weight;

/// Work space. Nothing in it outlives a step.
pub struct RsImex {
    /// That of the first of two stages. With a sharp interface, the state has room for it.
    flow: Field,
    implicit: Implicit,
    rigid: Rigid,
    /// One component of the velocity, after the viscosity along shocks.
    sheared: Field,
    scratch: Scratch,
    /// See [`Workspace::fluxes`].
    fluxes: Field,
}

impl RsImex {
    pub fn new(allocator: &mut Allocator, setup: &Setup) -> Result<Self, OutOfMemory> {
        let threads = setup.workers.as_ref().map_or(1, |workers| workers.count());
        Ok(Self {
            flow: flow::allocate(allocator, setup, !setup.settings.is_sharp)?,
            scratch: Scratch::new(allocator, setup.grid.shape, specialised!(setup, line_components()), threads)?,
            sheared: Field::new(allocator, setup.grid.shape, 1)?,
            implicit: Implicit::new(allocator, setup)?,
            rigid: Rigid::default(),
            fluxes: scalars::allocate_fluxes(allocator, setup)?,
        })
    }

    /// A step that has ended needs none of this.
    pub fn lend(&mut self) -> Workspace<'_> {
        let Implicit { reference, helmholtz, .. } = &mut self.implicit;
        let (values, slopes) = (&mut reference.response, &mut reference.cells);
        Workspace { fluxes: &mut self.fluxes, values, slopes, spare: &mut self.sheared, helmholtz }
    }

    pub fn make_room_for_bodies(&mut self, allocator: &mut Allocator, setup: &Setup) -> Result<(), OutOfMemory> {
        self.implicit.make_room_for_bodies(allocator, setup)
    }

    pub fn make_room_for(
        &mut self,
        allocator: &mut Allocator,
        setup: &Setup,
        property: Property,
    ) -> Result<(), OutOfMemory> {
        self.implicit.make_room_for(allocator, setup, property)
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
) -> Result<(), Retry> {
    let Attempt {
        from,
        primitives,
        interface,
        eddy,
        forcing,
        mut source_rates,
        call,
        survey,
        to,
        spare,
        fallen,
        mixed,
        dt,
        rule,
        keeps_mean,
    } = attempt;
    let RsImex { flow: own_flow, implicit, rigid, sheared, scratch, fluxes } = work;
    (to.has_stepped, to.solved_levels, to.averaged_dt) = (true, Some(survey.levels), if keeps_mean { dt } else { 0.0 });

    let State {
        q,
        flow: last_flow,
        mean_flow,
        solved: [first_unknowns, last_unknowns],
        points,
        bulge,
        surroundings,
        counters,
        ledger,
        ..
    } = to;
    let first_flow = if setup.settings.is_sharp { mean_flow } else { own_flow };
    forcing.bodies.clear_end_loads(&mut ledger.bodies);
    rigid.begin_step(setup, forcing, &ledger.bodies, [call.length, dt]);

    if let Some(cuts) = forcing.cuts.as_mut().filter(|_| rigid.is_on()) {
        // An earlier attempt may have moved them.
        rigid.tell_flights(&mut forcing.bodies);
        cuts.sweep(&setup.grid, &forcing.bodies, dt, [Some(ARS[0].end), Some(1.0)]);
    }
    let geometry = forcing.geometry_at(setup, Moment::Start, call.share());
    implicit.helmholtz.find_pockets(geometry, &mut rigid.cells(forcing));
    implicit.contact.iter_mut().for_each(|contact| contact.helmholtz.find_pockets(geometry, &mut std::iter::empty()));
    ghosts::fill(setup, forcing, from, call.share(), from.has_stepped.then_some(&from.flow), primitives);

    let is_layered = implicit.layering.is_some() && forcing.gravity(setup, 0.0).acts();
    let memory_time = if is_layered { Layering::memory_time(setup, &survey) } else { survey.stable_dt };
    let inputs = Inputs {
        sweeper,
        setup,
        scratch,
        from,
        primitives,
        interface,
        survey,
        fallen,
        eddy,
        call,
        share_of_stable: dt / memory_time,
    };

    for clock in rule.tableau().iter().map(|&row| Clock::new(row, call, dt)) {
        let step = inputs.step(forcing);
        let (first, last) = ((&mut *first_flow, &mut *first_unknowns), (&mut *last_flow, &mut *last_unknowns));
        let ((flow, unknowns), (other_flow, other_unknowns)) =
            if clock.is_last() { (last, first) } else { (first, last) };
        if clock.is_first() && !from.has_stepped {
            other_unknowns.fill(0.0);
            face_flow::guess(step.sweeper, setup, step.memory.geometry, step.memory, dt, other_flow);
        }
        let (earlier, start) = latest(from, clock, Solution { flow: other_flow, unknowns: other_unknowns });
        // The first stage leaves the state at half time in `spare`.
        let (carried, mut half_time): (&Field, _) = if clock.is_first() {
            (primitives, Some(&mut *spare))
        } else {
            primitive::fill_ghosts(setup, spare);
            ghosts::fill(setup, forcing, from, clock.carried_share, Some(earlier.flow), spare);
            (spare, None)
        };
        let mut centred = half_time.take_if(|_| !SLIP && clock.row.is_midpoint);
        let mut pushes =
            source_rates.as_mut().map_or_else(Default::default, |rates| step.find_rates(clock, carried, rates));
        let stage = Stage::new(&step, clock, carried, earlier, (source_rates.as_deref(), pushes));

        let mut starts_from_draft = mixed || !clock.is_first();
        if const { D > 1 } && clock.is_last() && shock_shear::may_be_needed(setup, &survey) {
            if !starts_from_draft {
                q.copy_from(&from.q);
            }
            shock_shear::apply::<S, D>(&stage, &mut implicit.helmholtz, sheared, q, counters)?;
            starts_from_draft = true;
        }
        let base = if starts_from_draft { &*q } else { &from.q };
        if implicit.solve::<S, D, SLIP>(
            &stage,
            (base, start),
            (flow, unknowns, centred.as_deref_mut()),
            rigid,
            counters,
        )? {
            to.cautious_steps = CAUTIOUS_STEPS;
        }
        if rigid.is_on() {
            implicit.move_free_bodies(rigid, setup, forcing, clock);
            source_rates.iter_mut().for_each(|rates| pushes = inputs.step(forcing).find_rates(clock, carried, rates));
        }

        let step = inputs.step(forcing);
        let mut solution = Solution { flow, unknowns };
        if centred.is_some() {
            midpoint::average(&step, clock, flow, other_flow);
            solution.flow = other_flow;
        }
        let (earlier, _) = latest(from, clock, Solution { flow: other_flow, unknowns: other_unknowns });
        let mut stage = Stage::new(&step, clock, carried, earlier, (source_rates.as_deref(), pushes));
        let geometry = stage.memory.geometry;
        let end = forcing.geometry_at(setup, Moment::End, Clock::new(EULER[0], call, dt).share);
        match &mut implicit.diffusion {
            Some(diffusion) if clock.is_last() => diffusion.record::<S, D>(&stage, ledger),
            Some(diffusion) => diffusion.end_first_stage::<S, D>(&stage, end, ledger),
            None => {}
        }

        implicit.give(Turn::Transport);
        if let Some(half_time) = centred {
            implicit.complete_half_time::<S, D>(&stage, solution, half_time);
            stage.carried = half_time;
        }
        stage.sweep_planes::<D>(Some((solution.flow, &implicit.reference)), base, &mut implicit.outflows);

        let of_wall = Bulge::new(&stage).map_or(0.0, |wall| wall.follow(&stage, &implicit.reference, flow, bulge));
        let (update, forces) =
            (Update::<D, SLIP>::new(&stage, implicit, solution, bulge), implicit.forces(&stage, solution));
        let contact = implicit.contact.as_ref().and_then(Contact::stress);
        balances::record_forces::<S, D, SLIP>(&stage, forces, (&implicit.reference, unknowns), contact, ledger);
        let of_gravity =
            [implicit.layering.as_ref().and_then(Layering::own_pull), implicit.weight.as_ref().map(Weight::own_pull)];
        balances::record_pulls(&stage, forces, (implicit.drift.as_ref().map(|drift| drift.weight), of_gravity), ledger);
        if let Some(half_time) = half_time.filter(|_| !clock.is_last()) {
            update.prepare_second_stage(&stage, &from.q, q, half_time);
            loads::record(&stage, forces, (&implicit.reference, None), (q, geometry), rigid, ledger);
            if rigid.is_on() {
                rigid.retain(&stage, &ledger.bodies);
            }
        } else {
            let transport = stage.transport::<D, SLIP>(Some(solution.flow), &implicit.outflows);
            balances::record_transport(setup, &transport, ledger);

            implicit.boundary_faces.follow(stage.on_sides(&implicit.reference), flow, unknowns, surroundings);
            balances::record_pushes(&stage, ledger);
            ledger.duct[0] += of_wall + balances::heat_of_duct(&stage);
            update.finish(
                &stage,
                (!starts_from_draft).then_some(&from.q),
                [q, points, &mut ledger.evaporation, fluxes],
            )?;
            balances::complete_fluxes(setup, &transport, fluxes);
            implicit.contact.iter().try_for_each(|contact| contact.check(&stage, q))?;
            loads::record(&stage, forces, (&implicit.reference, contact), (q, end), rigid, ledger);
            implicit.end_step(&stage, unknowns);
            if keeps_mean && rule == Rule::Ars {
                midpoint::average(&step, clock, flow, other_flow);
            }
        }
    }
    rigid.tell_flights(&mut forcing.bodies);
    if rule != Rule::Ars {
        first_unknowns.copy_from(last_unknowns);
    }
    Ok(())
}

/// The latest solution before a stage, and the first guess for its own. The `other` fields are those that it does not
/// solve for.
fn latest<'a>(from: &'a State, clock: Clock, other: Solution<'a>) -> (Solution<'a>, WarmStart<'a>) {
    match (clock.is_first(), from.has_stepped) {
        (true, true) => (Solution::last_of(from), WarmStart::Repeat(&from.solved[0])),
        (true, false) => (other, WarmStart::Cold),
        (false, true) => (other, WarmStart::Follow { last_step: &from.solved, first_stage: other.unknowns }),
        (false, false) => (other, WarmStart::Repeat(other.unknowns)),
    }
}
