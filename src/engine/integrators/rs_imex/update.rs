//! The conservative update at the end of a stage.

use super::acceleration::{Acceleration, face_pressure};
use super::cavitation::Cavitation;
use super::diffusion::{Diffusion, Gains};
use super::face_flow::Push;
use super::friction::Drag;
use super::implicit::Implicit;
use super::pointwise::{self, Cell};
use super::reference::{self, slip};
use super::{GAMMA, Solution, Stage};
use crate::forcing::Rates;
use crate::grid::{At, Field, Line, Read, Row, Slot, Stream, Streams, Tally, View, Write, passes, record};
use crate::linear::{POTENTIAL, PRESSURE};
use crate::model::{Conserved, Model};
use crate::simd::{Pack, Simd, Vector};
use crate::state::{Failure, Levels, conserved, flow, primitive};
use crate::transport::faces::Faces;
use crate::transport::fallen::Rung;
use crate::transport::fluxes::{Flux, Transport};
use crate::transport::squeeze::{Squeeze, Squeezed};
use std::marker::PhantomData;

/// The first stage's change times these reaches half the step, and the start of the second stage's implicit part.
const TO_HALF_TIME: f64 = 0.5 / GAMMA;
pub(super) const TO_SECOND_STAGE: f64 = (1.0 - GAMMA) / GAMMA;

/// What P, M, gravity and surface tension do on a face.
#[derive(Clone, Copy)]
struct Action<S: Simd> {
    /// The change of the face velocity, times the face's section.
    kick: Pack<S>,
    /// The mass flux times the acceleration by gravity and surface tension.
    work: Pack<S>,
    /// Pu + MJ.
    power: Pack<S>,
}
record!(Action { kick, work, power });

/// What the passes hand to each other.
pub struct Slots<S, const D: usize, const SLIP: bool>(PhantomData<S>);

impl<S: Simd, const D: usize, const SLIP: bool> Slots<S, D, SLIP> {
    const FLUXES: Faces<S, Flux<S, D>, D> = Faces::at(Cell::<S>::END);
    const ACTIONS: Faces<S, Action<S>, D> = Faces::at(Self::FLUXES.end());
    const HALF_TIME: Slot<S, Conserved<S, D, SLIP>> = Slot::at(Self::ACTIONS.end());
    pub const END: usize = Self::HALF_TIME.end();
}

/// The solved stage: what crosses the faces, and what P, M, gravity and friction do over δ.
#[derive(Clone, Copy)]
pub struct Update<'a, const D: usize, const SLIP: bool> {
    transport: Transport<'a, D, SLIP>,
    stiff: StiffTerms<'a, D, SLIP>,
    sources: Option<Rates<'a>>,
    diffused: Option<Gains<'a>>,
    squeeze: Option<Squeeze<'a>>,
    /// The length of the stage.
    span: f64,
}

/// The implicit part of an [`Update`].
#[derive(Clone, Copy)]
struct StiffTerms<'a, const D: usize, const SLIP: bool> {
    model: &'a Model,
    acceleration: Acceleration<'a>,
    drag: Option<Drag<'a>>,
    flow: View<'a>,
    push: Push<'a, D>,
    levels: Levels,
    delta: f64,
}

impl<const D: usize, const SLIP: bool> StiffTerms<'_, D, SLIP> {
    #[inline(always)]
    fn action<S: Simd>(&self, face: At<S>, axis: usize) -> Action<S> {
        let (unknowns, flux, geometry) =
            (self.push.unknowns, self.flow.get(flow::U + axis, face), &self.acceleration.geometry);
        let masses = self.acceleration.masses(face, axis);
        let mut power = flux * (self.levels.pressure + face_pressure(unknowns, masses, face, axis));
        if SLIP {
            let potential = self.levels.potential + unknowns.face_mean(POTENTIAL, face, axis);
            power += self.flow.get(flow::j(D) + axis, face) * potential;
        }
        let (acceleration, mut pushed) =
            (self.acceleration.of_body(masses, face, axis), self.push.of(PRESSURE, face, axis));
        if let (Some(drag), false) = (&self.drag, face.is_plain) {
            // The coupling holds what friction has left of the push.
            pushed += pushed * drag.slope(face, axis) + drag.change(flux, face, axis);
        }
        let kick =
            pushed * geometry.per_shell(face, axis) + self.delta * acceleration * geometry.openness(masses, face, axis);
        Action {
            kick: kick.only(geometry.passable(face, axis)),
            work: (masses[0] + masses[1]) * flux * acceleration,
            power,
        }
    }

    /// The change of momentum, energy and w.
    ///
    /// A cell's acceleration is the mean of its faces'. With the mean from centre to centre for the face
    /// density that conserves momentum, and keeps a fluid at hydrostatic rest across any jump.
    #[inline(always)]
    fn change<S: Simd>(&self, at: At<S>, line: &Line) -> Conserved<S, D, SLIP> {
        let (mut change, mut potential_slope) = (Conserved::zero(at.simd), Vector::zero(at.simd));
        let Acceleration { geometry, predicted, .. } = &self.acceleration;
        for axis in 0..D {
            let ((low, high), half) =
                (Slots::<S, D, SLIP>::ACTIONS.around(line, at, axis), geometry.face_weight(at, axis));
            let work = 0.5 * geometry.width(at, axis) * (low.work + high.work);
            change.momentum[axis] = half * (low.kick + high.kick) * predicted.get(reference::RHO, at);
            change.energy += self.delta * (work + (low.power - high.power)) * geometry.per_volume(at, axis);
            if SLIP {
                potential_slope[axis] =
                    half * (self.potential_slope(at, axis) + self.potential_slope(at.shift(axis, 1), axis));
            }
        }
        if SLIP {
            let (w, friction) = (predicted.vector(slip::w(D), at), predicted.get(slip::friction(D), at));
            change.w = (w - potential_slope * self.delta) * (1.0 / friction) - w;
        }
        change
    }

    /// Times the face's section.
    #[inline(always)]
    fn potential_slope<S: Simd>(&self, face: At<S>, axis: usize) -> Pack<S> {
        let geometry = &self.acceleration.geometry;
        let slope = self.push.unknowns.jump(POTENTIAL, face, axis) * geometry.per_distance(face, axis);
        (slope * geometry.openness(geometry.shares(face, axis), face, axis)).only(geometry.unblocked(face, axis))
    }
}

/// A cell at the end of a stage, before α relaxes.
struct Advanced<S: Simd, const D: usize, const SLIP: bool> {
    new: Conserved<S, D, SLIP>,
    /// The part of its change that is implicit.
    stiff: Conserved<S, D, SLIP>,
}

impl<'a, const D: usize, const SLIP: bool> Update<'a, D, SLIP> {
    pub(super) fn new<S: Simd>(stage: &Stage<'a, S>, implicit: &'a Implicit, solution: Solution<'a>) -> Self {
        let stiff = StiffTerms {
            model: &stage.setup.model,
            acceleration: Acceleration::new(stage, &implicit.reference),
            drag: implicit.reference.drag(),
            flow: solution.flow.view(),
            push: Push::new(stage, &implicit.helmholtz.system.coupling, solution.unknowns),
            levels: stage.survey.levels,
            delta: stage.delta,
        };
        let transport = stage.transport(Some(solution.flow), &implicit.outflows);
        let diffused = implicit.diffusion.as_ref().map(Diffusion::gains);
        Self {
            transport,
            stiff,
            sources: stage.sources,
            diffused,
            squeeze: stage.squeeze,
            span: stage.past + stage.delta,
        }
    }

    /// What an update reads that starts from `base`.
    fn streams(&self, base: Option<&Field>) -> impl Streams {
        let cells = self.stiff.acceleration.predicted.stream();
        let own = [
            self.stiff.push.coupling.stream().only(0..D).on_faces(),
            self.stiff.push.unknowns.stream().with_neighbours(),
            cells.only(reference::RHO..reference::P).with_neighbours(),
            cells.only(slip::w(D)..slip::alpha(D)).when(SLIP),
            cells.only(slip::friction(D)..slip::mu(D)).when(SLIP),
            base.map(|base| base.stream().only(0..conserved::used(D, SLIP))).unwrap_or_default(),
            Stream::of(self.stiff.acceleration.pull).on_faces(),
            Rates::stream(self.sources),
            Gains::stream(self.diffused),
        ];
        (self.transport.streams(), own)
    }

    /// The passes over the faces of a row.
    #[inline(always)]
    fn cross_faces<S: Simd>(&self, row: Row<S>, line: &mut Line) {
        self.transport.find_fluxes(row, line, Slots::<S, D, SLIP>::FLUXES);
        let (actions, line) = (Slots::<S, D, SLIP>::ACTIONS, line.reborrow());
        if self.stiff.acceleration.geometry.irregular(row).is_empty() {
            actions.fill(
                row,
                line,
                &self.stiff,
                #[inline(always)]
                |stiff, face, axis| stiff.action(face.plain(), axis),
            );
        } else {
            actions.fill(
                row,
                line,
                &self.stiff,
                #[inline(always)]
                |stiff, face, axis| stiff.action(face, axis),
            );
        }
    }

    #[inline(always)]
    fn advance<S: Simd>(&self, at: At<S>, line: &Line, start: Conserved<S, D, SLIP>) -> Advanced<S, D, SLIP> {
        let (geometry, mut stiff) = (&self.stiff.acceleration.geometry, self.stiff.change(at, line));
        let squeezed = Squeeze::of(&self.squeeze, at);
        let mut explicit = self.transport.change(at, line, Slots::<S, D, SLIP>::FLUXES, (start, squeezed));
        if let Some(Squeezed { yielded, .. }) = squeezed {
            stiff.energy -= yielded * (self.stiff.levels.pressure + self.stiff.push.unknowns.get(PRESSURE, at));
        }
        if let Some(rates) = &self.sources {
            explicit = explicit.plus(self.span, Conserved { w: explicit.w, ..rates.of_state(at) });
            for axis in 0..D {
                // A wall bears the source of half a cell, as it does the weight.
                for face in [at, at.shift(axis, 1)] {
                    let borne = geometry.bearing(at, face, axis) * self.stiff.delta * rates.force_along(axis, at);
                    stiff.momentum[axis] -= borne.only(!geometry.passable(face, axis));
                }
            }
        }
        if let Some(gains) = &self.diffused {
            explicit = explicit.plus(1.0, gains.of_state(at));
        }
        let mut base = start;
        if SLIP {
            // The reference holds w after its explicit terms.
            base.w = self.stiff.acceleration.predicted.vector(slip::w(D), at);
        }
        let (new, solid) = (base.plus(1.0, stiff.plus(1.0, explicit)), geometry.solid(at));
        if solid.any() {
            return Advanced { new: start.or(solid, new), stiff: Conserved::zero(at.simd).or(solid, stiff) };
        }
        Advanced { new, stiff }
    }

    /// How far the first stage's change of matter is continued. A mixed cell may have lost most of a phase already.
    #[inline(always)]
    fn reach<S: Simd>(&self, at: At<S>) -> Pack<S> {
        match self.transport.outflow() {
            Some(outflow) => outflow.mixed(at).select(at.splat(1.0), at.splat(TO_HALF_TIME)),
            None => at.splat(TO_HALF_TIME),
        }
    }

    /// The state at half time, from those at the start and at the end of the first stage.
    #[inline(always)]
    fn at_half_time<S: Simd>(
        &self,
        at: At<S>,
        old: Conserved<S, D, SLIP>,
        new: Conserved<S, D, SLIP>,
    ) -> Conserved<S, D, SLIP> {
        let half = old.plus(TO_HALF_TIME, new.plus(-1.0, old));
        match self.transport.outflow() {
            Some(outflow) if outflow.mixed(at).any() => {
                let v = old.velocity() + (new.velocity() - old.velocity()) * TO_HALF_TIME;
                let energy = new.matter().internal + 0.5 * new.density() * v.squared();
                Conserved { energy, momentum: v * new.density(), ..new }.or(outflow.mixed(at), half)
            }
            _ => half,
        }
    }

    /// Ends the step. Without a `base`, the stage starts from what `q` holds.
    pub(super) fn finish<S: Simd>(self, stage: &Stage<S>, base: Option<&Field>, q: &mut Field) -> Result<(), Failure> {
        let (reads, base, cavitation) = (|| self.streams(base), base.map(Field::view), Cavitation::new(stage));
        let spike = cavitation.map_or(0.0, |cavitation| cavitation.tolerated_spike(stage));
        let StiffTerms { model, acceleration: Acceleration { geometry, predicted, .. }, push, delta, .. } = self.stiff;
        let start = stage.memory.primitives;
        let Tally { peaks, sums: [] } = stage.sweeper.reading(&reads).reduce_in_passes(
            geometry.grid.shape.interior(),
            q.rows(),
            stage.scratch,
            #[inline(always)]
            move |row, line, q, tally| {
                self.cross_faces(row, line);
                passes!(row, fitted to geometry, |at| {
                    let base = match &base {
                        Some(base) => conserved::load(base, at),
                        None => conserved::load(q, at),
                    };
                    let new = self.advance(at, line, base).new;
                    conserved::store(q, at, new);
                    line.put(Cell::MATTER, at, new.matter());
                });
                pointwise::relax(row, line.reborrow(), model, delta);
                passes!(row, |at| {
                    let (mut matter, fluid) = (line.take(Cell::MATTER, at), geometry.fluid(at));
                    matter.alpha = fluid.select(line.take(Cell::RELAXED_ALPHA, at), matter.alpha);
                    q.set(conserved::ALPHA, at, matter.alpha);
                    if let Some(cavitation) = &cavitation {
                        let (predicted, solved) = (predicted.get(reference::P, at), push.unknowns.get(PRESSURE, at));
                        let [collapsed, torn] = cavitation.watch(model.thermo(matter), predicted, solved, spike);
                        // A cell that the step has left inadmissible has remedies of its own.
                        let lack = cavitation.overdrawn(start.get(primitive::RHO, at), matter);
                        let lack = lack.only(matter.masses[0].min(matter.masses[1]).gt(0.0));
                        tally.add(at, Tally { sums: [], peaks: [collapsed.only(fluid), torn.only(fluid), lack] });
                    }
                });
            },
        );
        cavitation.map_or(Ok(()), |cavitation| cavitation.judge(stage, peaks))
    }

    /// Ends the first stage of ARS(2,2,2). The second starts from `base`, which has had the first
    /// stage's implicit terms for (1 − γ) Δt, and transports the state at half time.
    pub(super) fn prepare_second_stage<S: Simd>(
        self,
        stage: &Stage<S>,
        start: &Field,
        base: &mut Field,
        half_time: &mut Field,
    ) {
        let (reads, start, fallen) = (|| self.streams(Some(start)), start.view(), stage.reconstruction.fallen);
        let (StiffTerms { model, delta, .. }, geometry) = (self.stiff, stage.geometry);
        stage.sweeper.reading(&reads).reduce_in_passes::<_, 0, 0>(
            geometry.grid.shape.interior(),
            (base.rows(), half_time.rows()),
            stage.scratch,
            #[inline(always)]
            move |row, line, (base, half_time), _| {
                let (slot, is_instantaneous) = (Slots::<S, D, SLIP>::HALF_TIME, model.tau_pressure == 0.0);
                self.cross_faces(row, line);
                passes!(row, fitted to geometry, |at| {
                    let old = conserved::load::<S, D, SLIP>(&start, at);
                    let Advanced { new, mut stiff } = self.advance(at, line, old);
                    if let Some(Squeezed { ratio, .. }) = Squeeze::of(&self.squeeze, at) {
                        // The base is counted per volume at the start of the step.
                        stiff = Conserved { w: stiff.w, ..stiff.times(1.0 / ratio) };
                    }
                    let half = self.at_half_time(at, old, new);
                    conserved::store(base, at, old.plus(TO_SECOND_STAGE, stiff));
                    line.put(slot, at, half);
                    line.put(Cell::MATTER, at, if is_instantaneous { half } else { new }.matter());
                });
                pointwise::relax(row, line.reborrow(), model, delta);
                passes!(row, |at| {
                    let (mut half, relaxed) = (line.take(slot, at), line.take(Cell::RELAXED_ALPHA, at));
                    if is_instantaneous {
                        half.alpha = relaxed;
                    } else {
                        // A finite relaxation is one of the implicit terms.
                        let (old, new) = (start.get(conserved::ALPHA, at), line.take(Cell::MATTER, at).alpha);
                        let gain = (relaxed - new).only(relaxed.gt(0.0) & relaxed.lt(1.0) & geometry.fluid(at));
                        base.set(conserved::ALPHA, at, old + TO_SECOND_STAGE * gain);
                        half.alpha = old + self.reach(at) * (new + gain - old);
                    }
                    let mut thermo = model.thermo(half.matter());
                    let usable = thermo.is_admissible(half.alpha) & !fallen.reaches(Rung::FirstOrder, at);
                    if (!usable & at.inside).any() {
                        half = half.or(usable, conserved::load(&start, at));
                        thermo = model.thermo(half.matter());
                    }
                    primitive::store(half_time, at, half, thermo);
                });
            },
        );
    }
}
