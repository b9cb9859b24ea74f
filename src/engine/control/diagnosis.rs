//! What in the flow or in the set-up is likely to blame for a step that fails.

use super::Stepper;
use crate::model::FrictionLaw;
use crate::setup::{Limiter, Method};
use crate::state::{Failure, Survey};

/// A pressure with less than this share of the highest one, both counted from vacuum, is nearly none.
const NEAR_VACUUM: f64 = 1e-6;
/// Slip of this many times the speed of the mixture is that of a phase with hardly any mass.
const RUNAWAY_SLIP: f64 = 10.0;
/// A call that needs this many times the steps that it may take has met a flow that goes wrong.
const CRAWL: f64 = 100.0;
/// The CFL number up to which limited slopes keep masses positive in one dimension.
const SAFE_CFL: f64 = 0.5;

impl Stepper {
    /// What makes the stable step short, if it is more than the flow itself.
    pub fn diagnose_step(&self) -> Option<String> {
        let (model, Survey { slip_speed, mixture_speed, least_speed, .. }) = (&self.setup.model, self.survey);
        (model.friction_law.has_time() && slip_speed > RUNAWAY_SLIP * mixture_speed.max(least_speed)).then(|| {
            let remedy = if model.friction_law == FrictionLaw::Linear && model.tau_friction.is_finite() {
                "A shorter relaxation.tau_friction"
            } else {
                "relaxation.friction_law = \"linear\" with a finite tau_friction"
            };
            format!("A dilute phase slips at {slip_speed:.1e} while the mixture moves at {mixture_speed:.1e}. {remedy} holds it")
        })
    }

    /// The likeliest physical cause of `failure` from the present state, and its remedy. All processes find the same.
    pub fn diagnose(&self, failure: &Failure) -> String {
        let (model, settings, survey) = (&self.setup.model, &self.setup.settings, &self.survey);
        let (lowest, above_vacuum) = (survey.lowest_pressure, survey.lowest_pressure - model.least_pressure());
        let is_too_long =
            matches!(*failure, Failure::TooManySteps { needed, limit, .. } if needed < CRAWL * limit as f64);
        let has_sources = self.forcing.has_rates();
        let suspects = [
            self.diagnose_step(),
            is_too_long.then(|| "Take shorter calls, or raise that limit".into()),
            (above_vacuum < 0.0 && model.tau_pressure > 0.0).then(|| {
                format!("A liquid is in tension, at p = {lowest:.1e}. With relaxation.tau_pressure = 0 it cavitates instead")
            }),
            has_sources.then(|| {
                "A source may take more mass or energy than its cell holds, or add more than can leave. Scale it to what is there".into()
            }),
            (self.forcing.bodies.rate_during(&self.setup, 1.0) > 0.0).then(|| {
                "A moving body may have trapped fluid against a wall or another solid. Stop it a cell short, and leave a liquid a way out".into()
            }),
            (above_vacuum < NEAR_VACUUM * (above_vacuum + survey.pressure_range)).then(|| {
                format!("The fluid has expanded to nearly a vacuum, at p = {lowest:.1e}. See whether a side draws out more than can follow")
            }),
            (settings.limiter == Limiter::Unlimited && settings.order > 1)
                .then(|| "Unlimited slopes overshoot at jumps. Leave scheme.limiter at its default".into()),
            (settings.method != Method::RsImex)
                .then(|| "This method is there for comparison. scheme.method = \"rs-imex\" survives more".into()),
            (settings.cfl > SAFE_CFL).then(|| "More may leave a cell than it holds. Lower scheme.cfl".into()),
        ];
        suspects.into_iter().flatten().next().unwrap_or_else(|| {
            format!(
                "The flow has p from {lowest:.1e} to {:.1e}, T from {:.1e} to {:.1e}, and speeds up to {:.1e}. \
                 If that is not meant, see whether the sides push in or draw out more than the fluid can take",
                lowest + survey.pressure_range,
                survey.coldest,
                survey.hottest,
                survey.mixture_speed
            )
        })
    }
}
