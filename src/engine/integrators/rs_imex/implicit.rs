//! The way from a stage's explicit data to its solved P and M, and the flow that they drive.

use super::boundary_faces::BoundaryFaces;
use super::cavitation::Cavitation;
use super::diffusion::Diffusion;
use super::dissipation::Dissipation;
use super::predictor::{self, WarmStart};
use super::reference::Reference;
use super::tension::Tension;
use super::{Stage, face_flow, friction, slip_limit, system};
use crate::grid::{Allocator, Field, OutOfMemory};
use crate::linear::{Helmholtz, Target};
use crate::setup::Setup;
use crate::simd::Simd;
use crate::state::{Counters, Failure};
use crate::transport::outflow::Outflows;

/// A residual is a relative error of volume, and the state cannot hold one much smaller than this.
const VOLUME_ROUND_OFF: f64 = 2e-15;

/// How often a stage is solved at most, for its voids, its friction and the limit of its slip.
const MAX_ROUNDS: u32 = 12;

pub struct Implicit {
    pub reference: Reference,
    pub helmholtz: Helmholtz,
    /// See [`Dissipation`].
    expansions: Field,
    pub boundary_faces: BoundaryFaces,
    /// Those of the solved flow, once there is one.
    pub outflows: Outflows,
    pub diffusion: Option<Diffusion>,
    tension: Option<Tension>,
}

impl Implicit {
    pub fn new(allocator: &mut Allocator, setup: &Setup) -> Result<Self, OutOfMemory> {
        let unknowns = 1 + usize::from(setup.model.has_slip());
        Ok(Self {
            expansions: Field::new(allocator, setup.grid.shape, unknowns)?,
            reference: Reference::new(allocator, setup)?,
            helmholtz: Helmholtz::new(allocator, &setup.grid, unknowns)?,
            boundary_faces: BoundaryFaces::new(allocator, setup)?,
            outflows: Outflows::new(allocator, setup)?,
            diffusion: Diffusion::new(allocator, setup)?,
            tension: Tension::new(allocator, setup)?,
        })
    }

    /// Fills `flow` and `unknowns`, for a stage that starts from `base`. Returns whether a void opens or closes.
    pub(super) fn solve<S: Simd, const D: usize, const SLIP: bool>(
        &mut self,
        stage: &Stage<S>,
        base: &Field,
        start: WarmStart,
        flow: &mut Field,
        unknowns: &mut Field,
        counters: &mut Counters,
    ) -> Result<bool, Failure> {
        let (survey, cavitation) = (&stage.survey, Cavitation::new(stage).filter(|_| stage.is_cavitating));
        // Speeds may double within a step, but even at a large `cfl` not carry much more than a cell.
        let most_courant = (2.0 * stage.setup.settings.cfl).clamp(0.5, 1.25);
        stage.sweep_planes::<D>(None, base, &mut self.outflows);
        let diffused = self.diffusion.as_ref().and_then(|diffusion| diffusion.earlier_gains(stage));
        predictor::predict::<S, D, SLIP>(stage, base, &self.outflows, diffused, start, &mut self.reference, unknowns);
        if let Some(tension) = &mut self.tension {
            tension.pull(stage, &mut self.reference);
        }
        friction::linearise(stage, &mut self.reference, None);
        if let Some(diffusion) = &mut self.diffusion {
            diffusion.act::<S, D>(stage, &mut self.reference, &mut self.helmholtz, counters)?;
        }
        let is_held = SLIP && survey.slip_limit.is_finite();
        if is_held && slip_limit::may_be_reached(survey) {
            slip_limit::hold(stage, &mut self.reference, stage.earlier.unknowns);
        }
        let (mut meets_void, mut courant) = (false, 0.0);
        for round in 1..=MAX_ROUNDS {
            self.solve_linearised::<S, D, SLIP>(stage, flow, unknowns, counters)?;
            let slip = if is_held { slip_limit::hold(stage, &mut self.reference, unknowns) } else { 0.0 };
            courant = self.correct_flow::<S, D, SLIP>(stage, flow, unknowns);
            let mut is_off =
                slip > 2.0 * survey.slip_limit && slip * stage.dt > most_courant * stage.setup.grid.finest_spacing();
            if let Some(cavitation) = cavitation {
                let is_off_curve =
                    cavitation.relinearise(stage, &mut self.reference, &self.helmholtz.system.coupling, flow);
                self.reference.fill_ghosts(stage.setup);
                (meets_void, is_off) = (meets_void || is_off_curve, is_off || is_off_curve);
            }
            if !(is_off || friction::is_off(stage, &self.reference, flow)) || round == MAX_ROUNDS {
                break;
            }
            friction::linearise(stage, &mut self.reference, Some(flow));
            stage.setup.grid.halo.fill(unknowns, 1, &[]);
        }
        stage.sweep_planes::<D>(Some(flow), base, &mut self.outflows);
        if courant <= most_courant { Ok(meets_void) } else { Err(Failure::TooFast { courant }) }
    }

    /// One linear solve about the reference.
    fn solve_linearised<S: Simd, const D: usize, const SLIP: bool>(
        &mut self,
        stage: &Stage<S>,
        flow: &mut Field,
        unknowns: &mut Field,
        counters: &mut Counters,
    ) -> Result<(), Failure> {
        let (reference, equations) = (&self.reference, &mut self.helmholtz.system);
        let withheld = self.diffusion.as_ref().and_then(Diffusion::withheld);
        let solves_potential =
            face_flow::predict::<S, D, SLIP>(stage, reference, withheld, flow, &mut equations.coupling);
        self.diffusion.iter().for_each(|diffusion| face_flow::make_up(stage, reference, &diffusion.lacks, flow));
        let pass = stage.on_sides(reference);
        self.boundary_faces.predict(pass, stage.share, &stage.memory, flow, &mut equations.coupling, unknowns);
        let dissipation =
            Dissipation::new::<S, D, SLIP>(stage, reference, flow, &equations.coupling, unknowns, &mut self.expansions);
        system::assemble::<S, D, SLIP>(stage, reference, flow, dissipation, solves_potential, equations, unknowns);
        self.boundary_faces.anchor(pass, solves_potential, equations);

        let target = target(stage, reference.stiffest);
        let iterations = if SLIP && solves_potential {
            self.helmholtz.solve::<S, D, 2>(stage.sweeper, stage.geometry, unknowns, target)
        } else {
            self.helmholtz.solve::<S, D, 1>(stage.sweeper, stage.geometry, unknowns, target)
        };
        counters.linear_solves += 1;
        counters.linear_iterations += u64::from(iterations.map_err(Failure::Linear)?);
        Ok(())
    }

    /// Lets the solved `unknowns` act on the `flow`. Returns the cells that the faster phase then crosses in the step.
    fn correct_flow<S: Simd, const D: usize, const SLIP: bool>(
        &mut self,
        stage: &Stage<S>,
        flow: &mut Field,
        unknowns: &mut Field,
    ) -> f64 {
        let (reference, coupling) = (&self.reference, &mut self.helmholtz.system.coupling);
        let pass = stage.on_sides(reference);
        let rate = face_flow::correct::<S, D, SLIP>(stage, reference, coupling, unknowns, flow);
        self.boundary_faces.correct(pass, flow, coupling, unknowns);
        stage.dt * stage.setup.grid.peak(rate.max(self.boundary_faces.rate(pass, flow)))
    }
}

/// When the solve for P may stop, by the two errors that a residual causes. `stiffest` is the highest ρa².
///
/// A residual is an error of volume. The pressure of its cell is then off by that times the cell's ρa², until the next
/// step. The P that moves the fluid is off by less, by the factor by which the cell's couplings outweigh its mass.
fn target<S: Simd>(stage: &Stage<S>, stiffest: f64) -> Target {
    let Stage { setup, survey, delta, .. } = *stage;
    let (settings, sound) = (&setup.settings, setup.model.faster_sound(survey.hottest));
    let of_flow = settings.linear_tolerance * survey.pressure_range;
    let couplings = 2.0 * setup.grid.shape.dims as f64 * (sound * delta / setup.grid.finest_spacing()).powi(2);
    // A fluid that is nearly at rest must stay so, however great its weight.
    let dynamic_pressure = survey.pressure_range.min(stiffest * (survey.mixture_speed / sound).powi(2));
    let of_x = (of_flow * couplings).min(settings.low_mach_tolerance * dynamic_pressure).max(of_flow);
    Target { of_x, per_volume: (of_x / stiffest).max(VOLUME_ROUND_OFF) }
}
