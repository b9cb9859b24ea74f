//! Which steps take one solve, by the midpoint rule.
//!
//! That rule damps eddies and slow waves more than two stages do, and takes most of what a host imposes at the end of
//! the step. So it is kept to sharp interfaces that move fast, where the errors of their transport are larger.

use super::Stepper;
use crate::forcing::Source;

/// The fastest part of the surface crosses at least so many cells in such a step. So a host that refines the step comes
/// to two stages.
const LEAST_COURANT: f64 = 0.15;
/// The step is at most this share of what the shortest waves allow. So a wave that is a few cells high keeps two stages.
const MOST_OF_WAVES: f64 = 0.25;
/// Sound crosses at least so many in either phase, so the Mach number is low.
const LEAST_SOUND_COURANT: f64 = 8.0;
/// Diffusion is of first order in it, so a cell of either phase may exchange no more than this share of its content.
const MOST_DIFFUSED: f64 = 0.02;

impl Stepper {
    /// All processes find the same.
    pub(super) fn suits_midpoint(&self, dt: f64) -> bool {
        let Self { setup, forcing, survey, .. } = self;
        let (model, settings) = (&setup.model, &setup.settings);
        let slower_sound = model.sound_scales(survey.coldest).into_iter().fold(f64::INFINITY, f64::min);
        let is_plain = !(model.is_real() || model.has_slip()) && model.tau_pressure == 0.0 && self.eddies.is_none();
        let is_imposed = forcing.has_rates()
            || forcing.sources.names().any(Source::is_closure)
            || forcing.cuts.is_some()
            || forcing.duct.given().next().is_some()
            || self.has_course();
        settings.is_sharp
            && settings.order > 1
            && is_plain
            && !is_imposed
            && dt * survey.surface_rate >= LEAST_COURANT
            && dt <= MOST_OF_WAVES * survey.wave_dt
            && dt * slower_sound >= LEAST_SOUND_COURANT * setup.grid.finest_spacing()
            && dt * self.diffusion_rate() <= MOST_DIFFUSED
    }

    /// The share of its momentum or heat that the smallest cell of a pure phase exchanges per time.
    fn diffusion_rate(&self) -> f64 {
        let (model, grid, survey) = (&self.setup.model, &self.setup.grid, &self.survey);
        let diffusivities = model.phases.iter().enumerate().map(|(n, phase)| {
            let density = model.density(n, survey.levels.pressure, survey.hottest).max(f64::MIN_POSITIVE);
            phase.viscosity().max(phase.conductivity() / phase.specific_heat()) / density
        });
        2.0 * grid.shape.dims as f64 * diffusivities.fold(0.0, f64::max) / grid.finest_spacing().powi(2)
    }
}
