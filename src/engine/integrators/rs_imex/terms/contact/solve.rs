//! The S at which no cell has too many grains, by Newton's method on the set of cells that touch.

use super::super::super::stage::reference::{Reference, phases};
use super::super::super::stage::{Stage, rounds};
use super::super::diffusion::withheld_share;
use super::super::drift::{Cell, Drift, Outcome, slips, weights};
use super::grains::{Grains, Openings, cell};
use super::{Contact, MARGIN, grain_fraction, of_grains};
use crate::grid::{At, Component, Field, Read, Tally, View, Write, axes};
use crate::linear::{self, PRESSURE, Target, mass};
use crate::simd::{Pack, Simd};
use crate::state::{CONTACT, Counters, Retry, conserved, flow, primitive};
use crate::transport::fallen::Rung;
use crate::transport::outflow::Outflows;

/// A cell that is off its packing makes up this share of that in a step. At once it would jolt the whole bed.
const MENDING: f64 = 0.2;
/// A cell may miss its packing by this share of the margin, and a linear solve by this share of that.
const TOLERANCE: [f64; 2] = [2e-2, 1e-2];
/// Keeps a face that no grains cross at present in the system, as a share of one between two packed cells.
const LEAST_SLOPE: f64 = 0.03;
/// A coupling keeps this share of its value in the round before. Else faces would turn their flow to and fro without end.
const RECALL: f64 = 0.5;
/// Keeps the system definite where grains fill a closed space, as a share of the stiffness of the longest wave.
const GIVE: f64 = 1e-3;

/// What [`Contact::faces`] holds for each axis.
pub mod face {
    /// The face's slip is this, less the next times the jump of S.
    pub const FREE: usize = 0;
    /// The volume of grains that crosses at the latest S, and the coupling that is its slope.
    pub const GRAINS: usize = 2;
    pub const COUPLING: usize = 3;
    pub const COMPONENTS: usize = 4;
}

/// The components of [`Contact::balance`].
pub mod balance {
    /// The volume of grains too many, without the fluxes and with them.
    pub const BEFORE: usize = 0;
    pub const EXCESS: usize = 1;
    /// 1 where the grains touch.
    pub const TOUCHES: usize = 2;
    pub const COMPONENTS: usize = 3;
}

const fn on(axis: usize, component: usize) -> usize {
    axis * face::COMPONENTS + component
}

impl Contact {
    /// Corrects the S of `unknowns`, and with it the slip of the `flow` and of the cells, in a stage that starts from
    /// `base`. Returns how much that has changed them, over what the solve for P allows.
    pub fn correct<S: Simd, const D: usize>(
        &mut self,
        stage: &Stage<S>,
        (drift, reference): (&mut Drift, &Reference),
        (base, outflows, viscosities): (&Field, &Outflows, Option<Component>),
        (flow, unknowns): (&mut Field, &mut Field),
        counters: &mut Counters,
    ) -> Result<f64, Retry> {
        // A very short step must not undo what a long one has left.
        let pace = (stage.clock.dt / stage.survey.first_dt.min(stage.survey.stable_dt)).min(1.0);
        let tolerance = TOLERANCE[0] * MARGIN * pace.max(1e-6);
        self.prepare_cells::<S, D>(stage, drift.outcome(reference), (base, outflows), MENDING * pace);
        self.prepare_faces::<S, D>(stage, drift, flow, viscosities.filter(|_| self.packing.has_friction()));
        rounds::converge(counters, |round, counters| {
            self.cross::<S, D>(stage, outflows, (flow, unknowns), round > 0);
            let residual = self.weigh::<S, D>(stage, unknowns) / tolerance;
            if !self.touches && residual == 0.0 || round > 0 && residual <= 1.0 {
                return Ok(0.0);
            }
            self.assemble::<S, D>(stage, unknowns);
            self.change.fill(0.0);
            let target = Target::per_volume(TOLERANCE[1] * tolerance);
            let iterations = self.helmholtz.solve::<S, D, 1>(stage.sweeper, stage.geometry, &mut self.change, target);
            counters.linear_solves += 1;
            counters.linear_iterations += u64::from(iterations.map_err(Retry::Stalled)?);
            self.add_change(stage, unknowns, f64::MIN);
            Ok(f64::INFINITY)
        })?;
        self.change.fill(0.0);
        self.add_change(stage, unknowns, 0.0);
        Ok(self.act::<S, D>(stage, drift, reference, unknowns))
    }

    fn prepare_cells<S: Simd, const D: usize>(
        &mut self,
        stage: &Stage<S>,
        outcome: Outcome,
        (base, outflows): (&Field, &Outflows),
        mending: f64,
    ) {
        let (Stage { setup, geometry, clock, .. }, packing) = (*stage, self.packing);
        let (base, old, earlier) = (base.view(), stage.earlier.unknowns.view(), stage.earlier.flow.view());
        let transport = stage.transport::<D, true>(None, outflows);
        stage.sweeper.run(
            setup.grid.shape.interior(),
            (self.cells.rows(), self.balance.rows()),
            #[inline(always)]
            move |at: At<S>, (cells, balance)| {
                let yielding = outcome.yielding(at, packing.phase);
                cells.set_all(cell::SLIPPING, at, [yielding.slipping, yielding.lasting]);
                // What the predictor has found, without its fluxes: the grains after sources, walls and heat.
                let mut held = of_grains(&packing, Cell::load(outcome.phases, at).masses)
                    / outcome.phases.get(phases::DENSITIES + packing.phase, at);
                axes!(D, |axis| {
                    for (face, sign) in [(at, -clock.delta), (at.shift(axis, 1), clock.delta)] {
                        let parting = transport.parting(
                            earlier.get(flow::U + axis, face),
                            earlier.get(flow::drift(D) + axis, face),
                            face,
                            axis,
                        );
                        held += sign * of_grains(&packing, parting.volumes) * geometry.per_volume(at, axis);
                    }
                });
                let start = grain_fraction(&packing, base.get(conserved::ALPHA, at));
                let excess = start - packing.limit * (1.0 - MARGIN);
                let is_packed = excess.gt(0.0) | old.get(CONTACT, at).gt(0.0) & excess.gt(-MARGIN);
                balance.set(balance::BEFORE, at, held - start + is_packed.select(excess * mending, excess));
            },
        );
        setup.grid.halo.fill(&mut self.cells, 1, &[]);
    }

    /// The slip of a face answers to the jump of S across it, and not to the mean of its cells. That keeps S smooth.
    fn prepare_faces<S: Simd, const D: usize>(
        &mut self,
        stage: &Stage<S>,
        drift: &Drift,
        flow: &Field,
        viscosities: Option<Component>,
    ) {
        let (Stage { setup, geometry, memory, reconstruction, clock, .. }, slips) = (*stage, drift.slips.view());
        let (grains, known, flow) =
            (Grains::new(stage.geometry, &self.cells, &self.openings), self.acceleration.view(), flow.view());
        let time = self.packing.sign() * clock.delta;
        stage.sweeper.run(
            setup.grid.shape.all_faces(),
            self.faces.rows(),
            #[inline(always)]
            move |face: At<S>, faces| {
                axes!(D, |axis| {
                    // Between grains that touch, each side has the say of its mass, as it has in the force.
                    let (touched, area) =
                        (grains.cells.face_mean(cell::KNOWN, face, axis).gt(0.0), geometry.area(face, axis));
                    let ([below, above], loose) = (grains.masses(face, axis), weights(&geometry, slips, face, axis));
                    let lower = touched.select(below / (below + above), loose[0]);
                    let (upper, own, w) =
                        (1.0 - lower, flow.get(flow::drift(D) + axis, face), slips.across(slips::W + axis, face, axis));
                    let mut change = (area * (lower * w.0 + upper * w.1) - own).only(touched);
                    let (slipping, pulls) =
                        (grains.cells.across(cell::SLIPPING, face, axis), known.across(axis, face, axis));
                    let yielding =
                        time * area * (lower * slipping.0 + upper * slipping.1) * grains.lightness(face, axis);
                    let mut pushed = time * area * (lower * slipping.0 * pulls.0 + upper * slipping.1 * pulls.1);
                    if let Some(viscosities) = &viscosities {
                        // Friction takes back the difference, or a heap would leak through its surface.
                        let mass = geometry.over_volume(below + above, face);
                        let share = withheld_share(&geometry, *viscosities, (mass, clock.delta), face, axis);
                        pushed += share * (-yielding * grains.jump((grains.cells, cell::KNOWN), face, axis) - pushed);
                    }
                    change -= pushed;
                    if memory.kept > 0.0 {
                        // As for u, a short step keeps what the last one has added to the mean of the cells.
                        let (lasting, w) = (
                            grains.cells.across(cell::LASTING, face, axis),
                            memory.primitives.across(primitive::w(D) + axis, face, axis),
                        );
                        let added = memory.flow.get(flow::drift(D) + axis, face) - area * (lower * w.0 + upper * w.1);
                        let (below, above) = grains.cells.across(cell::KNOWN, face, axis);
                        change += (memory.kept * lasting.0.min(lasting.1) * added).only(below.min(above).gt(0.0));
                    }
                    let is_free = grains.pass(face, axis) & !reconstruction.fallen.touches(Rung::Mixed, face, axis);
                    faces.set_all(on(axis, face::FREE), face, [own + change.only(is_free), yielding.only(is_free)]);
                });
            },
        );
    }

    /// Sets the slip of the `flow` for the S of `unknowns`, and finds the grains that then cross.
    fn cross<S: Simd, const D: usize>(
        &mut self,
        stage: &Stage<S>,
        outflows: &Outflows,
        (flow, unknowns): (&mut Field, &Field),
        recalls: bool,
    ) {
        let (Stage { setup, geometry, clock, .. }, packing, solved) = (*stage, self.packing, unknowns.view());
        let openings = Openings(self.openings.view());
        let (transport, least_slope) =
            (stage.transport::<D, true>(None, outflows), LEAST_SLOPE * packing.limit * (1.0 - packing.limit));
        stage.sweeper.run(
            setup.grid.shape.all_faces(),
            (self.faces.rows(), flow.rows()),
            #[inline(always)]
            move |face: At<S>, (faces, flow)| {
                axes!(D, |axis| {
                    let [free, yielding] = faces.get_all(on(axis, face::FREE), face);
                    let w = free - yielding * openings.jump(&geometry, (solved, CONTACT), face, axis);
                    flow.set(flow::drift(D) + axis, face, w);
                    let parting = transport.parting(flow.get(flow::U + axis, face), w, face, axis);
                    let grains = of_grains(&packing, parting.volumes);
                    let mut coupling =
                        parting.slope.max(least_slope) * yielding.abs() * geometry.breadth(face, axis) * clock.delta;
                    if recalls {
                        coupling = coupling.max(RECALL * faces.get(on(axis, face::COUPLING), face));
                    }
                    let exists = setup.grid.has_face(face, axis);
                    faces.set_all(
                        on(axis, face::GRAINS),
                        face,
                        [(grains * clock.delta).only(exists), coupling.only(exists)],
                    );
                });
            },
        );
    }

    /// Finds the cells that touch. Returns the largest volume by which a cell has too many grains, or too few for its S.
    fn weigh<S: Simd, const D: usize>(&mut self, stage: &Stage<S>, unknowns: &Field) -> f64 {
        let (geometry, faces, solved) = (stage.geometry, self.faces.view(), unknowns.view());
        let Tally { peaks: [residual, touches], sums: [] } = stage.sweeper.reduce(
            geometry.grid.shape.interior(),
            self.balance.rows(),
            #[inline(always)]
            move |at: At<S>, balance| {
                let mut excess = balance.get(balance::BEFORE, at);
                axes!(D, |axis| {
                    excess -=
                        faces.jump(on(axis, face::GRAINS), at.shift(axis, 1), axis) * geometry.per_volume(at, axis);
                });
                let couplings = geometry.over_volume(couplings::<S, D>(faces, at), at);
                let (expelled, can_yield) = (solved.get(CONTACT, at) * couplings, couplings.gt(0.0));
                let touches = at.splat(1.0).only((expelled + excess).gt(0.0) & can_yield);
                balance.set_all(balance::EXCESS, at, [excess, touches]);
                Tally { sums: [], peaks: [expelled.min(-excess).abs().only(can_yield), touches] }
            },
        );
        geometry.grid.halo.fill(&mut self.balance, 1, &[]);
        self.touches = touches > 0.0;
        residual
    }

    /// The system for the change of S. Where grains do not touch, that change is known.
    fn assemble<S: Simd, const D: usize>(&mut self, stage: &Stage<S>, unknowns: &Field) {
        let (geometry, faces, balance, solved) =
            (stage.geometry, self.faces.view(), self.balance.view(), unknowns.view());
        let (system, openings) = (&mut self.helmholtz.system, Openings(self.openings.view()));
        let give = GIVE / geometry.grid.whole.cells.iter().map(|&count| (count as f64).powi(2)).sum::<f64>();
        let Tally { peaks: [strongest], sums: [] } = stage.sweeper.reduce(
            geometry.grid.shape.all_faces(),
            system.coupling.rows(),
            #[inline(always)]
            move |face: At<S>, coupling| {
                let mut strongest = face.zero();
                axes!(D, |axis| {
                    let ((below, above), k) =
                        (balance.across(balance::TOUCHES, face, axis), faces.get(on(axis, face::COUPLING), face));
                    coupling.set(
                        linear::coupling(PRESSURE, D, axis),
                        face,
                        k.only((below * above).gt(0.0) & geometry.joining(face, axis)),
                    );
                    strongest = strongest.max(k.only((below + above).gt(0.0)));
                });
                Tally { sums: [], peaks: [strongest] }
            },
        );
        let idle = if strongest > 0.0 { give * strongest } else { 1.0 };
        stage.sweeper.run(
            geometry.grid.shape.interior(),
            (system.mass.rows(), system.rhs.rows()),
            #[inline(always)]
            move |at: At<S>, (masses, rhs)| {
                let (mut tied, mut load) =
                    (give * couplings::<S, D>(faces, at), balance.get(balance::EXCESS, at) * geometry.volume(at));
                axes!(D, |axis| {
                    for end in 0..2 {
                        let (face, neighbour) = (at.shift(axis, end), at.shift(axis, 2 * end - 1));
                        let (k, is_loose) = (
                            faces.get(on(axis, face::COUPLING), face),
                            !balance.get(balance::TOUCHES, neighbour).gt(0.0),
                        );
                        tied += k.only(is_loose | openings.are(face, axis));
                        load -= (k * solved.get(CONTACT, neighbour)).only(is_loose);
                    }
                });
                let touches = balance.get(balance::TOUCHES, at).gt(0.0);
                masses.set(mass::C, at, touches.select(tied, at.splat(idle)));
                rhs.set(PRESSURE, at, load.only(touches));
            },
        );
    }

    /// Adds the solved change to S, and keeps that above `least`.
    fn add_change<S: Simd>(&mut self, stage: &Stage<S>, unknowns: &mut Field, least: f64) {
        let (balance, solved) = (self.balance.view(), unknowns.view());
        stage.sweeper.run(
            stage.setup.grid.shape.interior(),
            self.change.rows(),
            #[inline(always)]
            move |at: At<S>, change| {
                let new = (solved.get(CONTACT, at) + change.get(0, at)).max(least);
                change.set(0, at, new.only(balance.get(balance::TOUCHES, at).gt(0.0)));
            },
        );
        self.put_change(stage, unknowns);
    }
}

#[inline(always)]
fn couplings<S: Simd, const D: usize>(faces: View, at: At<S>) -> Pack<S> {
    let mut sum = at.zero();
    axes!(D, |axis| {
        sum += 2.0 * faces.face_mean(on(axis, face::COUPLING), at.shift(axis, 1), axis);
    });
    sum
}
