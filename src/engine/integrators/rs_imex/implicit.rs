//! The way from a stage's explicit data to its solved P and M, and the flow that they drive.

use super::boundary_faces::{BoundaryFaces, Pass};
use super::dissipation::Dissipation;
use super::predictor::{self, WarmStart};
use super::reference::Reference;
use super::{Stage, face_flow, system};
use crate::forcing::Interior;
use crate::grid::{Allocator, Field, OutOfMemory};
use crate::linear::Helmholtz;
use crate::setup::Setup;
use crate::simd::Simd;
use crate::state::{Counters, Failure};

/// A residual is a relative error of volume, and the state cannot hold one much smaller than this.
const VOLUME_ROUND_OFF: f64 = 2e-15;

pub struct Implicit {
    pub reference: Reference,
    pub helmholtz: Helmholtz,
    /// See [`Dissipation`].
    expansions: Field,
    boundary_faces: BoundaryFaces,
}

impl Implicit {
    pub fn new(allocator: &mut Allocator, setup: &Setup) -> Result<Self, OutOfMemory> {
        let unknowns = 1 + usize::from(setup.model.has_slip());
        Ok(Self {
            expansions: Field::new(allocator, setup.grid.shape, unknowns)?,
            reference: Reference::new(allocator, setup)?,
            helmholtz: Helmholtz::new(allocator, &setup.grid, unknowns)?,
            boundary_faces: BoundaryFaces::new(allocator, setup)?,
        })
    }

    /// Fills `flow` and `unknowns`, for a stage that starts from `base`.
    pub(super) fn solve<S: Simd, const D: usize, const SLIP: bool>(
        &mut self,
        stage: &Stage<S>,
        base: &Field,
        start: WarmStart,
        flow: &mut Field,
        unknowns: &mut Field,
        counters: &mut Counters,
    ) -> Result<(), Failure> {
        let (settings, equations) = (&stage.setup.settings, &mut self.helmholtz.system);
        predictor::predict::<S, D, SLIP>(stage, base, start, &mut self.reference, unknowns);
        let reference = &self.reference;
        let solves_potential = face_flow::predict::<S, D, SLIP>(stage, reference, flow, &mut equations.coupling);
        let interior = Interior { setup: stage.setup, forcing: stage.forcing, primitives: stage.carried };
        let pass = Pass {
            interior,
            reference: &reference.cells,
            sources: stage.sources,
            delta: stage.delta,
            level: stage.survey.levels.pressure,
        };
        let remembered = |column| stage.memory.at_outlet(interior, column);
        self.boundary_faces.predict(pass, stage.share, &remembered, flow, &mut equations.coupling, unknowns);
        let dissipation =
            Dissipation::new::<S, D, SLIP>(stage, reference, flow, &equations.coupling, unknowns, &mut self.expansions);
        system::assemble::<S, D, SLIP>(stage, reference, flow, dissipation, solves_potential, equations, unknowns);
        self.boundary_faces.anchor(pass, equations);

        // A residual comes back as a pressure error, multiplied by ρa².
        let target =
            (settings.linear_tolerance * stage.survey.pressure_range / reference.stiffest).max(VOLUME_ROUND_OFF);
        let iterations = if SLIP && solves_potential {
            self.helmholtz.solve::<S, D, 2>(stage.sweeper, unknowns, target)
        } else {
            self.helmholtz.solve::<S, D, 1>(stage.sweeper, unknowns, target)
        };
        counters.linear_solves += 1;
        counters.linear_iterations += u64::from(iterations.map_err(Failure::Linear)?);

        let coupling = &mut self.helmholtz.system.coupling;
        let rate = face_flow::correct::<S, D, SLIP>(stage, reference, coupling, unknowns, flow);
        self.boundary_faces.correct(pass, flow, coupling, unknowns);
        let courant = stage.dt * stage.setup.grid.peak(rate.max(self.boundary_faces.outlet_rate(stage.setup, flow)));
        // Speeds may double within a step, but even at a large `cfl` not carry much more than a cell.
        if courant <= (2.0 * settings.cfl).clamp(0.5, 1.25) { Ok(()) } else { Err(Failure::TooFast { courant }) }
    }
}
