//! Inner steps: their size, what is tried when one fails, and the way back.

use super::reconstruction::primitive;
use super::rs_imex::{self, RsImex};
use super::survey::{self, Survey};
use super::{Counters, Failure, Setup, State, specialised};
use crate::grid::{Allocator, Field, OutOfMemory};
use std::mem::swap;

/// Attempts at one inner step before the call fails.
const MAX_ATTEMPTS: u32 = 40;
/// How often the first-order region may grow before the step is shortened instead.
const FALLBACK_ROUNDS: u32 = 2;
/// How fast the step may grow back after it was shortened.
const RECOVERY: f64 = 1.2;
/// A step may exceed the stable one by this much, so that round-off adds no inner step.
const SLACK: f64 = 1e-9;

/// One try at an inner step.
pub struct Attempt<'a> {
    pub from: &'a State,
    /// The primitive variables of `from`.
    pub primitives: &'a Field,
    pub survey: Survey,
    pub to: &'a mut State,
    /// A second field of primitive variables, for the integrator's own use.
    pub spare: &'a mut Field,
    /// Non-zero in the cells that are to be first order.
    pub fallen: Option<&'a Field>,
    pub dt: f64,
    /// Make the whole step first order in time.
    pub cautious: bool,
}

pub struct Stepper {
    setup: Setup,
    current: State,
    primitives: Field,
    survey: Survey,
    next: State,
    spare: Field,
    /// The state at the start of a call that takes several inner steps.
    backup: State,
    fallen: Field,
    integrator: RsImex,
}

impl Stepper {
    pub fn new(setup: Setup) -> Result<Self, OutOfMemory> {
        let allocator = &mut Allocator::new();
        Ok(Self {
            current: State::new(allocator, &setup)?,
            primitives: primitive::allocate(allocator, &setup)?,
            survey: Survey::default(),
            next: State::new(allocator, &setup)?,
            spare: primitive::allocate(allocator, &setup)?,
            backup: State::new(allocator, &setup)?,
            fallen: Field::new(allocator, setup.grid.shape, 1)?,
            integrator: RsImex::new(allocator, &setup)?,
            setup,
        })
    }

    pub fn setup(&self) -> &Setup {
        &self.setup
    }

    pub fn state(&self) -> &State {
        &self.current
    }

    /// Where a new state is put together, until [`Self::adopt`] takes it.
    pub fn draft(&mut self) -> &mut State {
        &mut self.next
    }

    /// Makes the draft the current state, if it is admissible.
    pub fn adopt(&mut self) -> Result<(), Failure> {
        let survey = self.survey_draft();
        if survey.inadmissible_cells > 0 {
            return Err(self.inadmissible_draft());
        }
        self.accept(survey);
        Ok(())
    }

    pub fn stable_dt(&self) -> f64 {
        self.survey.stable_dt.min(self.current.step_cap)
    }

    /// The number of equal inner steps that `dt` needs, if that is allowed after `taken` others.
    pub fn plan(&self, dt: f64, taken: u64) -> Result<f64, Failure> {
        let (stable_dt, limit) = (self.stable_dt(), self.setup.settings.max_inner_steps);
        let steps = count_steps(dt, stable_dt);
        let needed = steps + taken as f64;
        if needed <= limit as f64 { Ok(steps) } else { Err(Failure::TooManySteps { needed, stable_dt, limit }) }
    }

    /// Takes the first of the equal steps that `remaining` needs, and returns what remains then.
    /// After `taken` > 0 steps of one call, [`Self::roll_back`] leads to the state before them.
    pub fn inner_step(&mut self, remaining: f64, taken: u64) -> Result<f64, Failure> {
        let (dt, survey) = self.persevere(remaining, self.plan(remaining, taken)?)?;
        self.accept(survey);
        if taken == 0 && dt < remaining {
            swap(&mut self.next, &mut self.backup);
        }
        Ok(remaining - dt)
    }

    pub fn roll_back(&mut self) {
        swap(&mut self.next, &mut self.backup);
        let survey = self.survey_draft();
        self.accept(survey);
    }

    /// Fills the draft with a step of `remaining / steps`, or failing that a shorter one.
    fn persevere(&mut self, remaining: f64, mut steps: f64) -> Result<(f64, Survey), Failure> {
        let (mut fallen_cells, mut rounds, mut shortenings) = (0, 0, 0);
        self.next.counters = self.current.counters;
        let mut attempts = 0;
        let outcome = loop {
            attempts += 1;
            let dt = remaining / steps;
            let attempt = Attempt {
                from: &self.current,
                primitives: &self.primitives,
                survey: self.survey,
                to: &mut self.next,
                spare: &mut self.spare,
                fallen: (fallen_cells > 0).then_some(&self.fallen),
                dt,
                cautious: shortenings >= 2,
            };
            let outcome =
                specialised!(&self.setup, rs_imex::step(&mut self.integrator, attempt)).map(|()| self.survey_draft());
            if super::knob("DEBUG", 0.0) > 0.0 && !matches!(outcome, Ok(Survey { inadmissible_cells: 0, .. })) {
                eprintln!(
                    "step {} att {attempts} dt {dt:e} {:?} {:?}",
                    self.current.counters.inner_steps,
                    outcome.map(|s| s.inadmissible_cells),
                    Failure::inadmissible(&self.setup, &self.next.q)
                );
            }
            let shrink = match outcome {
                Ok(survey) if survey.inadmissible_cells == 0 => break Ok((dt, survey)),
                _ if attempts == MAX_ATTEMPTS => break Err(outcome.err().unwrap_or_else(|| self.inadmissible_draft())),
                Ok(_) if rounds < FALLBACK_ROUNDS => {
                    fallen_cells = specialised!(&self.setup, survey::mark_fallen(&self.spare, &mut self.fallen));
                    rounds += 1;
                    continue;
                }
                Err(Failure::TooFast { courant }) => (courant / self.setup.settings.cfl).sqrt().clamp(2.0, 100.0),
                _ => 2.0,
            };
            (steps, shortenings, rounds) = ((steps * shrink).ceil(), shortenings + 1, FALLBACK_ROUNDS - 1);
        };
        if fallen_cells > 0 {
            self.fallen.fill(0.0);
        }
        let (dt, survey) = outcome?;
        let cap = RECOVERY * if shortenings > 0 { dt } else { self.current.step_cap };
        self.next.step_cap = if cap < survey.stable_dt { cap } else { f64::INFINITY };
        self.next.has_stepped = true;
        let Counters { inner_steps, retries, fallback_cells, .. } = &mut self.next.counters;
        *inner_steps += 1;
        *retries += u64::from(attempts - 1);
        *fallback_cells += fallen_cells;
        Ok((dt, survey))
    }

    fn survey_draft(&mut self) -> Survey {
        specialised!(&self.setup, survey::survey(&self.next.q, &mut self.spare))
    }

    fn inadmissible_draft(&self) -> Failure {
        Failure::inadmissible(&self.setup, &self.next.q)
    }

    fn accept(&mut self, survey: Survey) {
        swap(&mut self.current, &mut self.next);
        swap(&mut self.primitives, &mut self.spare);
        self.survey = survey;
    }
}

fn count_steps(dt: f64, stable_dt: f64) -> f64 {
    (dt / stable_dt * (1.0 - SLACK)).ceil().max(1.0)
}
