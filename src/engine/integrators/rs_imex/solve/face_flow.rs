//! The face velocity u and the slip mass flux J, before and after the solve. Both are kept times the face's area.

use super::super::stage::Stage;
use super::super::stage::forces::Push;
use super::super::stage::memory::{Memory, face_momentum};
use super::super::stage::reference::{self, Reference, slip};
use super::super::terms::constriction;
use super::super::terms::diffusion::Lack;
use crate::closures::drag;
use crate::grid::{At, Field, Geometry, Read, Stream, Sweeper, Tally, View, Write, axes};
use crate::integrators::clock::Clock;
use crate::linear::{self, POTENTIAL, PRESSURE};
use crate::setup::Setup;
use crate::simd::{Pack, Simd};
use crate::state::{Purity, flow, primitive};
use crate::transport::fallen::Rung;

/// M is solved for if θ times the squared CFL number of the slip wave exceeds this anywhere. θ
/// measures how much the slip matters, and the floor on it keeps an explicit slip wave stable.
const STIFF_SLIP: f64 = 1e-6;
const LEAST_THETA: f64 = 1e-4;

/// The face flow of a state that no step has produced.
pub fn guess<S: Simd>(
    sweeper: Sweeper<S>,
    setup: &Setup,
    geometry: Geometry,
    memory: Memory,
    dt: f64,
    flow: &mut Field,
) {
    let (cells, dims) = (memory.primitives, setup.grid.shape.dims);
    sweeper.run(
        setup.grid.shape.all_faces(),
        flow.rows(),
        #[inline(always)]
        move |face: At<S>, flow| {
            for axis in 0..dims {
                let unblocked = geometry.unblocked(face, axis);
                flow.set(flow::U + axis, face, memory.mean_flux(face, axis).only(unblocked));
                if setup.model.drifts() {
                    let w = cells.face_mean(primitive::w(dims) + axis, face, axis) * geometry.area(face, axis);
                    flow.set(flow::drift(dims) + axis, face, w.only(geometry.joining(face, axis)));
                } else if setup.model.has_slip() {
                    let (below, above) = cells.across(primitive::c1(dims), face, axis);
                    let c1c2 = (below * (1.0 - above)).min(above * (1.0 - below));
                    let w = cells.face_mean(primitive::w(dims) + axis, face, axis)
                        / drag::resistance(&setup.model, c1c2, dt).divisor();
                    let j = cells.face_mean(primitive::RHO, face, axis) * c1c2 * w.only(unblocked);
                    flow.set(flow::j(dims) + axis, face, j * geometry.area(face, axis));
                }
            }
        },
    );
}

/// Sets the flow that there would be without ∇P and ∇M, and the couplings through which they act.
/// Returns whether M must be solved for.
pub fn predict<S: Simd, const D: usize, const SLIP: bool>(
    stage: &Stage<S>,
    reference: &Reference,
    withheld: Option<View>,
    flow: &mut Field,
    coupling: &mut Field,
) -> bool {
    let Stage { setup, geometry, memory, reconstruction, clock: Clock { delta, .. }, .. } = *stage;
    let gravity = reference.felt(stage.gravity);
    let (grid, cells, unknowns) = (&setup.grid, reference.cells.view(), stage.earlier.unknowns.view());
    let (purity, least_speed) = (Purity::new(&setup.settings), stage.survey.least_speed);
    let (pull, drag, is_midpoint) = (reference.pull(), reference.drag(), stage.clock.row.is_midpoint);
    let reads = || {
        [
            cells.stream(),
            unknowns.stream().when(SLIP),
            memory.primitives.stream().only(primitive::RHO..primitive::components(D, SLIP)).when(memory.kept > 0.0),
            memory.flow.stream().when(memory.kept > 0.0),
            Stream::of(pull),
        ]
    };
    let sweeper = if SLIP { stage.sweeper } else { stage.sweeper.local() };
    let tally = sweeper.reading(&reads).fitted_to(geometry).reduce(
        grid.shape.all_faces(),
        (flow.rows(), coupling.rows()),
        #[inline(always)]
        move |face: At<S>, (flow, coupling)| {
            let mut slip_number = face.zero();
            axes!(D, |axis| {
                let (passable, joining) = (geometry.passable(face, axis), geometry.joining(face, axis));
                let (ratio, breadth) =
                    (delta * geometry.per_distance(face, axis), delta * geometry.breadth(face, axis));
                let masses = geometry.halves(cells, reference::RHO, face, axis);
                let (area, per_rho) = (geometry.area_for(masses, face, axis), 1.0 / (masses[0] + masses[1]));
                let mut u = face_momentum(masses, cells, reference::V, face, axis) * per_rho;
                if !SLIP && is_midpoint {
                    // The velocities are those of the end of the step, and so must their weights be.
                    let old = geometry.halves(memory.primitives, primitive::RHO, face, axis);
                    let new = [(masses[0] - 0.5 * old[0]).max(0.0), (masses[1] - 0.5 * old[1]).max(0.0)];
                    u = face_momentum(new, cells, reference::V, face, axis) / (new[0] + new[1]);
                }
                u += delta * gravity.on_face(masses, face, axis);
                if let Some(pull) = &pull {
                    u += delta * pull.get(axis, face);
                }
                if geometry.has_sections() && !face.is_plain {
                    u += delta * constriction::lack(&geometry, stage.carried.view(), masses, face, axis);
                }
                if let Some(withheld) = &withheld {
                    u -= withheld.get(axis, face);
                }
                let (mut flux, mut k) = (u * area + memory.flux(masses, face, axis), ratio * breadth * area * per_rho);
                if let (Some(drag), false) = (&drag, face.is_plain) {
                    let kept = 1.0 / (1.0 + drag.slope(face, axis));
                    (flux, k) = ((flux + drag.change(face.zero(), face, axis)) * kept, k * kept);
                }
                flow.set(flow::U + axis, face, flux.only(passable));
                coupling.set(linear::coupling(PRESSURE, D, axis), face, k.only(joining));
                if SLIP {
                    // ρc₁c₂ for either direction of slip, each phase taken from the side that it leaves.
                    let (alpha_below, alpha_above) = cells.across(slip::alpha(D), face, axis);
                    let [below, above] = reconstruction.both(face, axis);
                    let masses_below = reconstruction.pair(cells, slip::masses(D), below);
                    let masses_above = reconstruction.pair(cells, slip::masses(D), above);
                    let rising =
                        slip_mass(masses_below[0], masses_above[1], alpha_below.min(1.0 - alpha_above), purity);
                    let sinking =
                        slip_mass(masses_above[0], masses_below[1], alpha_above.min(1.0 - alpha_below), purity);

                    // The direction is a forecast. Where it is in doubt, or has gone wrong before,
                    // the lesser mass is safe for both.
                    let w = (cells.face_mean(slip::w(D) + axis, face, axis) + memory.slip::<S, D>(face, axis))
                        .only(passable);
                    let forecast = w - ratio * unknowns.jump(POTENTIAL, face, axis);
                    let fallen = reconstruction.fallen.touches(Rung::FirstOrder, face, axis);
                    let doubtful = fallen | forecast.abs().lt(least_speed);
                    let mobility = doubtful.select(rising.min(sinking), forecast.gt(0.0).select(rising, sinking));

                    let theta = 1.0 / cells.face_mean(slip::friction(D), face, axis);
                    let (area, k) = (geometry.area(face, axis), (ratio * theta * mobility).only(joining));
                    flow.set(flow::j(D) + axis, face, theta * mobility * w * area);
                    flow.set(flow::w(D) + axis, face, w);
                    coupling.set(linear::coupling(POTENTIAL, D, axis), face, k * breadth * area);
                    let number = k * ratio * cells.face_mean(slip::a22(D), face, axis) * theta.max(LEAST_THETA);
                    slip_number = slip_number.max(number.only(grid.has_face(face, axis)));
                }
            });
            Tally { sums: [], peaks: [slip_number] }
        },
    );
    tally.peaks[0] > STIFF_SLIP
}

/// Adds to the predicted `flow` what it lacks next to bodies. The memory already holds its share of that.
pub fn make_up<S: Simd>(stage: &Stage<S>, reference: &Reference, lacks: &[Lack], flow: &mut Field) {
    for &Lack { face, axis, flow: lack } in lacks {
        let braking = reference.drag().map_or(0.0, |drag| drag.slope(stage.geometry.at(face), axis).first());
        *flow.at_mut(flow::U + axis, face) += (1.0 - stage.memory.kept) * lack / (1.0 + braking);
    }
}

/// m₁m₂/ρ, fading out as the scarcer phase drains to a trace.
#[inline(always)]
pub fn slip_mass<S: Simd>(m1: Pack<S>, m2: Pack<S>, scarcer_volume: Pack<S>, purity: Purity) -> Pack<S> {
    (m1 * m2 * purity.presence(scarcer_volume) / (m1 + m2)).only((m1 * m2).gt(0.0))
}

/// Lets ∇P and ∇M act on the flow. Returns this process's largest speed of a phase, over the cell size.
pub fn correct<S: Simd, const D: usize, const SLIP: bool>(
    stage: &Stage<S>,
    reference: &Reference,
    coupling: &Field,
    unknowns: &Field,
    flow: &mut Field,
) -> f64 {
    let Stage { setup, geometry, clock: Clock { past, delta, .. }, .. } = *stage;
    let (grid, earlier, push) = (&setup.grid, stage.earlier.flow.view(), Push::<D>::new(stage, coupling, unknowns));
    let (cells, carried) = (reference.cells.view(), stage.carried.view());
    let (old_share, new_share) = (past / (past + delta), delta / (past + delta));
    let reads = || {
        [
            earlier.stream().only(flow::U..flow::j(D)),
            push.coupling.stream(),
            push.unknowns.stream(),
            cells.stream().only(slip::friction(D)..slip::mu(D)).when(SLIP),
            carried.stream().only(primitive::c1(D)..primitive::components(D, true)).when(SLIP),
        ]
    };
    let tally = stage.sweeper.local().reading(&reads).fitted_to(geometry).reduce(
        grid.shape.all_faces(),
        flow.rows(),
        #[inline(always)]
        move |face: At<S>, flow| {
            let mut rate = face.zero();
            axes!(D, |axis| {
                let u = flow.get(flow::U + axis, face) + push.of(PRESSURE, face, axis);
                flow.set(flow::U + axis, face, u);
                let mean = old_share * earlier.get(flow::U + axis, face) + new_share * u;
                let mut speed = mean.abs();
                if SLIP {
                    let (j, w) = (flow::j(D) + axis, flow::w(D) + axis);
                    flow.set(j, face, flow.get(j, face) + push.of(POTENTIAL, face, axis));
                    let driven = flow.get(w, face)
                        - delta * geometry.per_distance(face, axis) * push.unknowns.jump(POTENTIAL, face, axis);
                    let slip =
                        (driven / cells.face_mean(slip::friction(D), face, axis)).only(geometry.unblocked(face, axis));
                    flow.set(w, face, slip);
                    let c1 = carried.face_mean(primitive::c1(D), face, axis);
                    let (below, above) = cells.across(slip::alpha(D), face, axis);
                    let scarcer = below.min(1.0 - above).max(above.min(1.0 - below));
                    let slip = slip * geometry.area(face, axis) * Purity::new(&setup.settings).presence(scarcer);
                    speed = (mean + (1.0 - c1) * slip).abs().max((mean - c1 * slip).abs());
                }
                // The conditions of the sides have yet to act on their faces.
                let [below, above] = geometry.has_cells(face, axis);
                let per_volume =
                    geometry.per_crossing(face.shift(axis, -1), axis).max(geometry.per_crossing(face, axis));
                rate = rate.max((speed * per_volume).only(grid.has_face(face, axis) & below & above));
            });
            Tally { sums: [], peaks: [rate] }
        },
    );
    tally.peaks[0]
}
