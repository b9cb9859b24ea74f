//! Attempts at one inner step, until one stands.

use super::{Call, Stepper, fallback};
use crate::integrators::Attempt;
use crate::integrators::clock::{MOST_GROWTH, Rule};
use crate::simd::with_simd;
use crate::state::layout::Extras;
use crate::state::{CAUTIOUS_STEPS, Failure, Retry, Survey};
use crate::transport::fallen::Fallen;
use crate::turbulence::Eddies;

/// Further attempts at one inner step before the call fails.
const MAX_RETRIES: u64 = 40;
/// How often failing cells fall back before the step is shortened instead.
const FALLBACK_ROUNDS: u32 = 2;
/// Steps that failures have cut to this share of the stable one lead nowhere, so they are not cut again.
const STALLED: f64 = 1e-8;
/// How fast the step may grow back after it was shortened.
const RECOVERY: f64 = 1.2;

/// What has been tried on an inner step that keeps failing.
#[derive(Default)]
struct Remedies {
    retries: u64,
    /// The number of equal steps that the rest of the call is divided into.
    steps: f64,
    is_shortened: bool,
    fallen_cells: u64,
    fallback_rounds: u32,
    mixed: bool,
    is_first_order: bool,
    has_met_jolt: bool,
    /// Whether the step suits the midpoint rule, and whether the attempt is by that. It gets only the first.
    suits_midpoint: bool,
    is_midpoint: bool,
}

impl Remedies {
    /// Shortens a step that overran a limit `excess` times. Speeds grow with the step, hence the root.
    fn shorten(&mut self, excess: f64) {
        let factor = if excess > 4.0 { excess.sqrt().min(100.0) } else { 2.0 };
        (self.steps, self.is_shortened) = ((self.steps * factor).ceil(), true);
        self.fallback_rounds = self.fallback_rounds.min(FALLBACK_ROUNDS - 1);
    }
}

impl Stepper {
    /// Fills the draft with one of `steps` equal steps, or failing that a shorter one.
    pub(super) fn persevere(&mut self, call: Call, steps: f64) -> Result<(f64, Survey), Failure> {
        let mut remedies = Remedies { steps, ..Remedies::default() };
        self.next.counters = self.current.counters;
        let is_stalled = self.current.step_cap < STALLED * self.limit.dt.min(self.survey.first_dt);
        let (must_cut, mut cut_for) = (self.must_cut(call), None);
        let is_jolted = self.is_jolted(call, call.remaining / steps);
        let outcome = loop {
            let dt = call.remaining / remedies.steps;
            if must_cut && cut_for != Some(dt) {
                self.move_bodies(call, dt);
                cut_for = Some(dt);
            }
            self.lead_course(call, dt);
            let is_jolted = is_jolted && self.survey.outruns_sound(&self.setup, dt);
            remedies.suits_midpoint = !is_jolted && self.current.cautious_steps == 0 && self.suits_midpoint(dt);
            remedies.is_midpoint =
                remedies.suits_midpoint && remedies.retries == 0 && dt <= MOST_GROWTH * self.current.averaged_dt;
            match self.attempt(call, dt, &remedies, is_jolted) {
                Ok(survey) => break Ok((dt, survey)),
                Err(retry) if remedies.retries == MAX_RETRIES || (is_stalled && remedies.is_shortened) => {
                    break Err(retry);
                }
                Err(retry) => self.remedy(retry, &mut remedies),
            }
        };
        if remedies.fallen_cells > 0 {
            self.fallen.fill(0.0);
        }
        let (dt, survey) = outcome.map_err(|retry| match retry {
            Retry::Inadmissible => self.inadmissible_draft(),
            _ => Failure::Persistent(retry),
        })?;
        let cap = RECOVERY * if remedies.is_shortened { dt } else { self.step_cap() };
        self.next.step_cap = if cap < survey.stable_dt.min(survey.pushed_rate.recip()) { cap } else { f64::INFINITY };
        self.next.counters.inner_steps += 1;
        self.next.counters.retries += remedies.retries;
        self.next.counters.fallback_cells += remedies.fallen_cells;
        Ok((dt, survey))
    }

    fn remedy(&mut self, retry: Retry, remedies: &mut Remedies) {
        remedies.retries += 1;

        match retry {
            _ if remedies.is_midpoint => {}
            Retry::Inadmissible if remedies.fallback_rounds < FALLBACK_ROUNDS => {
                (remedies.fallen_cells, remedies.mixed) = with_simd!(self.setup.instructions, simd => {
                    fallback::mark(self.setup.sweeper(simd), &self.setup, &self.spare, &mut self.fallen)
                });
                remedies.fallback_rounds += 1;
            }
            Retry::Jolt { lasts: true } => remedies.has_met_jolt = true,
            Retry::Jolt { lasts: false } => remedies.is_first_order = true,
            Retry::Overfilled { courant } => remedies.shorten(courant),
            Retry::TooFast { courant } => remedies.shorten(courant / self.setup.settings.cfl),
            Retry::Inadmissible | Retry::Overpacked | Retry::Stalled(_) => {
                // A shorter step has not helped, so the second stage itself may be the trouble.
                remedies.is_first_order |= remedies.is_shortened;
                remedies.shorten(0.0);
            }
        }
    }

    fn attempt(&mut self, call: Call, dt: f64, remedies: &Remedies, is_jolted: bool) -> Result<Survey, Retry> {
        let fallen = Fallen((remedies.fallen_cells > 0).then_some(&self.fallen));
        if remedies.mixed {
            let geometry = self.forcing.geometry(&self.setup).after(call.share());
            let old = [&self.current.q, &self.primitives];
            with_simd!(self.setup.instructions, simd => {
                fallback::mix(self.setup.sweeper(simd), &self.setup, geometry, fallen, old, &mut self.next.q)
            });
        }
        let (from, to) = (&self.current, &mut self.next);
        to.extras = Extras::of(&self.setup.model);
        to.copy_surroundings(from);
        if call.taken == 0 {
            to.ledger.bodies.clone_from(&from.ledger.bodies);
            to.ledger.clear()
        } else {
            to.ledger.copy_from(&from.ledger)
        }
        to.cautious_steps = if remedies.has_met_jolt { CAUTIOUS_STEPS } else { from.cautious_steps.saturating_sub(1) };
        let is_cautious =
            is_jolted || remedies.has_met_jolt || from.cautious_steps > 0 || remedies.is_first_order || remedies.mixed;
        let rule = match remedies.is_midpoint {
            true => Rule::Midpoint,
            false if is_cautious || self.setup.settings.order == 1 => Rule::Euler,
            false => Rule::Ars,
        };
        // These two count what is kept, and not what is thrown away.
        to.counters.first_order_steps =
            from.counters.first_order_steps + u64::from(is_cautious && self.setup.settings.order > 1);
        to.counters.unconverged_solves = from.counters.unconverged_solves;
        let source_rates = self.source_rates.as_mut().filter(|_| self.forcing.has_rates());
        let attempt = Attempt {
            from,
            primitives: &mut self.primitives,
            interface: self.interface.as_ref(),
            eddy: self.eddies.as_ref().map(Eddies::eddy),
            forcing: &mut self.forcing,
            source_rates,
            call,
            survey: Survey { stable_dt: self.limit.dt, ..self.survey },
            to,
            spare: &mut self.spare,
            fallen,
            mixed: remedies.mixed,
            dt,
            rule,
            keeps_mean: remedies.suits_midpoint && rule != Rule::Euler,
        };
        self.integrator.step(&self.setup, attempt)?;
        let survey =
            Some(self.survey_draft()).filter(|survey| survey.inadmissible_cells == 0).ok_or(Retry::Inadmissible)?;
        self.carry_scalars(call, dt, remedies.mixed).map(|()| survey)
    }
}
