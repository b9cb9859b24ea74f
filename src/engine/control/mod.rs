//! Inner steps: their size, what is tried when one fails, and the way back.

mod bodies;
mod course;
mod diagnosis;
mod fallback;
mod host_input;
mod jolts;
mod midpoint;
mod remedies;
mod scalars;
mod snapshot;

pub use crate::integrators::clock::Call;
pub use snapshot::{Room, Snapshot};

use crate::forcing::{Forcing, Interior, boundary_rate};
use crate::grid::{Allocator, Field, Geometry, OutOfMemory};
use crate::integrators::Integrator;
use crate::interface::{Fractions, Interface, Surface};
use crate::setup::{Method, Setup, specialised};
use crate::simd::with_simd;
use crate::state::{self, Failure, Limit, State, Survey, primitive};
use crate::turbulence::Eddies;
use std::mem::swap;

/// A step may exceed the stable one by this much, so that round-off adds no inner step.
const SLACK: f64 = 1e-9;

pub struct Stepper {
    setup: Setup,
    has_state: bool,
    current: State,
    primitives: Field,
    /// The planes of the current state, if the interface is sharp.
    interface: Option<Interface>,
    /// Its turbulence, and whether that has yet to follow a change of the mask, the bodies or the kinds of a side.
    eddies: Option<Eddies>,
    has_new_walls: bool,
    /// How much of a call is done at the time of the current state.
    share: f64,
    present: course::Present,
    survey: Survey,
    forcing: Forcing,
    /// The stable step of the survey, or a shorter one that the forcing calls for.
    limit: Limit,
    /// The inverse of the step that this process's sources call for.
    source_rate: f64,
    source_rates: Option<Field>,
    next: State,
    spare: Field,
    /// The state at the start of a call that takes several inner steps.
    backup: State,
    /// Whether that is a copy from before bodies moved in the present call.
    is_backed_up: bool,
    workshop: Option<bodies::Workshop>,
    fallen: Field,
    integrator: Integrator,
    /// What it has allocated for its fields and its bodies.
    bytes: f64,
}

impl Stepper {
    pub fn new(mut setup: Setup) -> Result<Self, OutOfMemory> {
        let allocator = &mut Allocator::new();
        // The state is not written to here, so a grid that is far too large is refused at once.
        let current = State::new(allocator, &setup)?;
        setup.grid.tabulate(allocator)?;
        let mut stepper = Self {
            has_state: false,
            current,
            primitives: primitive::allocate(allocator, &setup)?,
            interface: allocator.sparsely(|allocator| Interface::new(allocator, &setup))?,
            eddies: Eddies::new(allocator, &setup)?,
            has_new_walls: true,
            share: 0.0,
            present: Default::default(),
            survey: Survey::default(),
            forcing: Forcing::new(allocator, &setup)?,
            limit: Limit::default(),
            bytes: 0.0,
            source_rate: 0.0,
            source_rates: None,
            next: State::new(allocator, &setup)?,
            spare: primitive::allocate(allocator, &setup)?,
            backup: State::new(allocator, &setup)?,
            is_backed_up: false,
            workshop: None,
            fallen: Field::new(allocator, setup.grid.shape, 1)?,
            integrator: Integrator::new(allocator, &setup)?,
            setup,
        };
        stepper.bytes = allocator.granted();
        stepper.follow_forcing();
        stepper.make_room(false, stepper.forcing.has_rates())?;
        Ok(stepper)
    }

    pub fn setup(&self) -> &Setup {
        &self.setup
    }

    /// Whether a draft has been adopted.
    pub fn has_state(&self) -> bool {
        self.has_state
    }

    pub fn state(&self) -> &State {
        &self.current
    }

    pub fn survey(&self) -> &Survey {
        &self.survey
    }

    pub fn forcing(&self) -> &Forcing {
        &self.forcing
    }

    pub fn geometry(&self) -> Geometry<'_> {
        self.forcing.geometry(&self.setup)
    }

    pub fn interior(&self) -> Interior<'_> {
        let Self { setup, forcing, primitives, current, .. } = self;
        Interior {
            setup,
            forcing,
            primitives,
            surroundings: &current.surroundings,
            elapsed: 0.0,
            eddy: self.eddies().map(Eddies::eddy),
        }
    }

    /// None where the interface is diffuse.
    pub fn surface(&self) -> Option<Surface<'_>> {
        let fractions = Fractions::new(&self.setup, self.geometry(), &self.primitives);
        self.interface.as_ref().map(|interface| Surface { interface, fractions })
    }

    pub fn stable_dt(&self) -> f64 {
        self.step_limit().dt
    }

    pub fn step_limit(&self) -> Limit {
        let cause =
            if self.current.has_stepped { "the slow growth after a short step" } else { "the start of the flow" };
        self.limit.and(self.step_cap(), cause)
    }

    pub fn bytes(&self) -> f64 {
        self.bytes
    }

    fn step_cap(&self) -> f64 {
        if self.current.has_stepped { self.current.step_cap } else { self.current.step_cap.min(self.survey.first_dt) }
    }

    /// Refuses a call that would take too many inner steps at the present stable step.
    pub fn check_length(&self, dt: f64) -> Result<(), Failure> {
        let limit = self.setup.settings.max_inner_steps;
        let stable_dt = self.limit.dt.min(self.moving_rate(dt.max(f64::MIN_POSITIVE)).recip());
        let needed = count_steps(dt, stable_dt);
        if dt > 0.0 && needed > limit as f64 { Err(Failure::TooManySteps { needed, stable_dt, limit }) } else { Ok(()) }
    }

    /// The inverse of the step that bodies and the frame allow in a call of that `length`.
    fn moving_rate(&self, length: f64) -> f64 {
        self.forcing.bodies.rate_during(&self.setup, length).max(self.course_rate(length))
    }

    fn too_many_steps(&self, remaining: f64, taken: u64) -> Failure {
        let (stable_dt, limit) = (self.stable_dt(), self.setup.settings.max_inner_steps);
        Failure::TooManySteps { needed: taken as f64 + count_steps(remaining, stable_dt), stable_dt, limit }
    }

    /// Takes the first of the equal steps that the rest of the call needs, and returns what remains then.
    /// After any number of steps of one call, [`Self::roll_back`] leads to the state before them.
    pub fn inner_step(&mut self, call: Call) -> Result<f64, Failure> {
        let Call { remaining, taken, .. } = call;
        // Only steps that were really taken count here, since a very short stable step is often transient.
        if taken >= self.setup.settings.max_inner_steps {
            return Err(self.too_many_steps(remaining, taken));
        }
        // As a source does, a moving duct changes no volume by more than `cfl`.
        let squeezing_dt = self.setup.settings.cfl * call.length / self.forcing.duct.strain(&self.setup, call.share());
        let moving_dt = squeezing_dt.min(self.moving_rate(call.length).recip());
        if taken == 0 && self.must_cut(call) {
            self.backup.copy_from(&self.current);
            self.is_backed_up = self.back_up_cuts();
        }
        let (dt, survey) = self.persevere(call, count_steps(remaining, self.stable_dt().min(moving_dt)))?;
        if self.forcing.duct.is_moving() {
            self.spare_trapped_fluid([call.share(), Call { remaining: remaining - dt, ..call }.share()]);
        }
        self.share = if dt < remaining { Call { remaining: remaining - dt, ..call }.share() } else { 0.0 };
        (self.present.elapsed, self.present.length) = (call.length - (remaining - dt), call.length);
        if self.forcing.bodies.has_free() {
            let interval = self.interval(call, dt);
            self.forcing.bodies.end_step(interval);
        }
        self.accept(survey);
        if taken == 0 && dt < remaining && !self.is_backed_up {
            swap(&mut self.next, &mut self.backup);
        }
        Ok(remaining - dt)
    }

    pub fn roll_back(&mut self, taken: u64) {
        (self.share, self.present) = (0.0, course::Present::between_calls(self.present.time));
        if std::mem::take(&mut self.is_backed_up) {
            self.restore_cuts();
            self.forcing.bodies.roll_back();
            self.has_new_walls = true;
        } else if taken == 0 {
            return self.follow_course();
        }
        swap(&mut self.next, &mut self.backup);
        let survey = self.survey_draft();
        self.accept(survey);
    }

    fn survey_draft(&mut self) -> Survey {
        specialised!(self.setup, state::survey(self.forcing.geometry(&self.setup), &self.next, &mut self.spare))
    }

    pub fn inadmissible_draft(&self) -> Failure {
        Failure::inadmissible(&self.setup, self.geometry(), [&self.next.q, &self.next.points])
    }

    fn accept(&mut self, survey: Survey) {
        self.forcing.cuts.iter_mut().for_each(|cuts| cuts.end_step());
        swap(&mut self.current, &mut self.next);
        swap(&mut self.primitives, &mut self.spare);
        (self.survey, self.has_state) = (survey, true);
        self.follow_course();
        self.cut_planes();
        self.renew_eddies(1.0);
        self.find_limit();
    }

    fn cut_planes(&mut self) {
        if let Some(interface) = &mut self.interface {
            interface.cut(Fractions::new(&self.setup, self.forcing.geometry(&self.setup), &self.primitives));
        }
    }

    /// After a change of the state or of the sources.
    fn find_limit(&mut self) {
        let (sources, geometry) = (&self.forcing.sources, self.forcing.geometry(&self.setup));
        self.source_rate = 0.0;
        if let Some(rates) = self.source_rates.as_mut().filter(|_| self.forcing.has_rates()) {
            for share in
                [0.0, 1.0].into_iter().take(1 + usize::from(sources.is_ramping() || self.forcing.duct.is_ramping()))
            {
                let cells = (&self.primitives, self.forcing.duct.heating(share));
                self.source_rate = self.source_rate.max(with_simd!(self.setup.instructions, simd => {
                    sources.evaluate(self.setup.sweeper(simd), &self.setup, geometry, cells, share, rates)
                }));
            }
        }
        self.limit_by_borders();
    }

    fn limit_by_borders(&mut self) {
        // The other methods give open sides zero gradients.
        let on_sides = if self.setup.settings.method == Method::RsImex { boundary_rate(self.interior()) } else { 0.0 };
        let fall = self.setup.settings.cfl * self.setup.grid.finest_spacing();
        // A flow that suits the midpoint rule has long followed its pressure. What jumps that has are errors of the step.
        let pushed = if self.current.averaged_dt > 0.0 { 0.0 } else { self.survey.pushed_rate };
        let rates = [
            (pushed, state::ACCELERATION),
            (self.setup.grid.peak(self.source_rate.max(on_sides)), "a source or the values on a side"),
            ((self.forcing.duct.strongest_gravity() / fall).sqrt(), "the gravity along the duct"),
            (self.course_rate(0.0), "the frame or the zone of a side with waves"),
            (self.forcing.bodies.present_rate(&self.setup), "the speed of a body"),
            (self.eddies().map_or(0.0, |own| own.rate), "turbulent dispersion"),
        ];
        let limit = Limit { dt: self.survey.stable_dt, cause: self.survey.cause };
        self.limit = rates.into_iter().fold(limit, |limit, (rate, cause)| limit.and(rate.recip(), cause));
        self.limit.dt = self.limit.dt.max(f64::MIN_POSITIVE);
    }
}

/// The fewest equal steps, no longer than `stable_dt`, that make up `dt`.
pub fn count_steps(dt: f64, stable_dt: f64) -> f64 {
    (dt / stable_dt * (1.0 - SLACK)).ceil().max(1.0)
}
