//! The midpoint rule, which takes one solve in a step.
//!
//! The flow at the end of the step is solved for as by backward Euler. But the forces are those of the surface in the
//! middle of the step, and the mean flow carries the state of that time. The mean of the flow, and that of the pressure,
//! is interpolated between the new value and the mean over the step before. That damps what the step does not resolve.

use super::super::stage::forces::Forces;
use super::super::stage::reference::{self, matter, response};
use super::super::stage::{Stage, Step};
use super::super::terms::diffusion::Gains;
use super::pointwise::Cell;
use crate::grid::{At, Field, Geometry, Line, Read, Row, Rows, Sparse, Stream, View, Write, axes, passes};
use crate::integrators::clock::{Clock, GAMMA, NEW_FLOW};
use crate::linear::PRESSURE;
use crate::simd::{Simd, Vector};
use crate::state::{State, flow, primitive};
use crate::transport::outflow::Outflows;

/// The part of the mean flow that is known before the solve: two flows with their weights.
fn known_flow(from: &State, dt: f64) -> [(View<'_>, f64); 2] {
    let of_last = (2.0 * NEW_FLOW - 1.0) * dt / from.averaged_dt;
    [(from.flow.view(), 1.0 - NEW_FLOW - of_last), (from.mean_flow.view(), of_last)]
}

/// Turns the prediction of the end of a step into the reference of the midpoint rule.
#[derive(Clone, Copy)]
pub struct Centring<'a> {
    geometry: Geometry<'a>,
    start: View<'a>,
    flows: [(View<'a>, f64); 2],
    /// The share of the new pressure in P.
    new_share: f64,
    last_unknowns: View<'a>,
    /// The level of those, less the present one.
    rise: f64,
    dt: f64,
}

impl<'a> Centring<'a> {
    pub fn new<S: Simd>(stage: &Stage<'a, S>) -> Self {
        let (dt, last_dt) = (stage.clock.dt, stage.from.averaged_dt);
        Self {
            geometry: stage.geometry,
            start: stage.memory.primitives,
            flows: known_flow(stage.from, dt),
            new_share: (dt + last_dt) / (2.0 * dt + last_dt),
            last_unknowns: stage.from.solved[0].view(),
            rise: stage.guessed_levels.pressure - stage.survey.levels.pressure,
            dt,
        }
    }

    /// Changes a `row` of the reference, and fills that of the state at `half_time`, which has had no forces yet.
    #[inline(never)]
    pub fn apply<S: Simd, const D: usize>(
        &self,
        row: Row<S>,
        line: Line,
        [mut cells, mut own, mut half_time]: [Rows; 3],
        mut matter: Option<Rows>,
    ) {
        row.simd.vectorize(
            #[inline(always)]
            move || {
                let Self { geometry, start, flows, new_share, last_unknowns, rise, dt } = *self;
                passes!(row, |at| {
                    let (thermo, alpha) = (line.take(Cell::THERMO, at), line.take(Cell::MATTER, at).alpha);
                    let ([one, two], rho) = (thermo.rho_t(), cells.get(reference::RHO, at));
                    let mut means: [_; primitive::V] = [alpha, one, two, thermo.t, rho, thermo.p];
                    for n in 0..primitive::V {
                        means[n] = 0.5 * (start.get(n, at) + means[n]);
                    }
                    half_time.set_all(primitive::ALPHA, at, means);
                    let v = cells.vector::<S, D>(reference::V, at) + start.vector(primitive::V, at);
                    half_time.set_all(primitive::V, at, (v * 0.5).0);

                    cells.set(reference::RHO, at, means[primitive::RHO]);
                    if let Some(matter) = &mut matter {
                        matter.set(matter::ALPHA, at, means[primitive::ALPHA]);
                    }
                    // Backward Euler's equation for the volume, written for P and divided by the share of the new flow.
                    let last = last_unknowns.get(PRESSURE, at) + rise;
                    cells.set(reference::P, at, last + new_share * (cells.get(reference::P, at) - last));
                    own.set(
                        response::COMPLIANCE,
                        at,
                        own.get(response::COMPLIANCE, at) * (1.0 / (NEW_FLOW * new_share)),
                    );
                    let expansion = flows[0].1 * geometry.divergence::<S, D>(flows[0].0, flow::U, at)
                        + flows[1].1 * geometry.divergence::<S, D>(flows[1].0, flow::U, at);
                    own.set(response::PAST_VOLUME, at, expansion * (dt / NEW_FLOW));
                });
            },
        );
    }
}

/// Fills the `mean` of the flow over a step that has `solved` for its end. After two stages, it holds that of the first.
pub fn average<S: Simd>(step: &Step<S>, clock: Clock, solved: &Field, mean: &mut Field) {
    let (shape, new) = (step.setup.grid.shape, solved.view());
    let known = clock.row.is_midpoint.then(|| known_flow(step.from, clock.dt));
    let reads = || [new.stream(), Stream::of(known.map(|flows| flows[0].0)), Stream::of(known.map(|flows| flows[1].0))];
    step.sweeper.reading(&reads).run(
        shape.all_faces(),
        mean.rows(),
        #[inline(always)]
        move |face: At<S>, mean| {
            axes!(shape.dims, |axis| {
                let (u, new) = (flow::U + axis, new.get(flow::U + axis, face));
                let value = match &known {
                    Some([one, two]) => NEW_FLOW * new + one.1 * one.0.get(u, face) + two.1 * two.0.get(u, face),
                    None => GAMMA * new + (1.0 - GAMMA) * mean.get(u, face),
                };
                mean.set(u, face, value);
            });
        },
    );
}

/// Lets the `forces` and the `gains` of the step act on the velocity at `half_time`, and on what leaves mixed cells.
///
/// A cell gains momentum for the mass that it has in between. With half of the kick in what leaves, the rest gets
/// the cell's acceleration, however light it is.
pub fn push<S: Simd, const D: usize>(
    stage: &Stage<S>,
    (forces, gains): (Forces<D>, Option<Gains>),
    half_time: &mut Field,
    outflows: &mut Outflows,
) {
    let Some(cut) = stage.cut else { return };
    let (geometry, predicted, fractions) = (stage.geometry, forces.acceleration.predicted, cut.fractions);
    let reads = || {
        [
            forces.push.coupling.stream().on_faces(),
            forces.push.unknowns.stream().with_neighbours(),
            predicted.stream().only(reference::RHO..reference::P).with_neighbours(),
            Stream::of(forces.acceleration.pull).on_faces(),
            Gains::stream(gains),
        ]
    };
    stage.sweeper.reading(&reads).fitted_to(geometry).run(
        geometry.grid.shape.interior(),
        (half_time.rows(), Sparse(outflows.kicks())),
        #[inline(always)]
        move |at: At<S>, (half_time, Sparse(kicks))| {
            let mut kick = Vector::<S, D>::zero(at.simd);
            axes!(D, |axis| {
                kick[axis] = forces.cell_kick(at, axis);
            });
            if let Some(gains) = &gains {
                kick = kick + gains.momentum(at) * (1.0 / predicted.get(reference::RHO, at)).only(geometry.fluid(at));
            }
            half_time.set_all(primitive::V, at, (half_time.vector(primitive::V, at) + kick * 0.5).0);
            if fractions.purity.mixed(fractions.primitives.get(primitive::ALPHA, at)).any() {
                kicks.set_all(Outflows::KICK, at, (kick * 0.5).0);
            }
        },
    );
}
