//! The conservative update at the end of a stage.

use super::super::stage::forces::{Acceleration, Action, Forces, cell_work};
use super::super::stage::reference::{self, slip};
use super::super::stage::{Solution, Stage};
use super::super::terms::bulge::Bulge;
use super::super::terms::diffusion::exhaust::{self, Exhaust};
use super::super::terms::diffusion::{Diffusion, Gains};
use super::super::terms::drift::Outcome;
use super::super::terms::voids::Overfilling;
use super::Implicit;
use super::carrier::{Carrier, OnFaces, former_size};
use super::pointwise::{self, Cell};
use super::settling::{Settling, Solved};
use crate::forcing::Rates;
use crate::grid::{At, Field, Line, Read, Row, Slot, Stream, Streams, Tally, View, Write, axes, passes};
use crate::integrators::clock::{TO_HALF_TIME, TO_SECOND_STAGE};
use crate::linear::{POTENTIAL, PRESSURE};
use crate::model::{Conserved, Model};
use crate::simd::{Pack, Simd, Vector};
use crate::state::{Purity, Retry, conserved, primitive};
use crate::transport::faces::Faces;
use crate::transport::fallen::Rung;
use crate::transport::squeeze::{Squeeze, Squeezed};
use std::marker::PhantomData;

/// What the passes hand to each other.
pub struct Slots<S, const D: usize, const SLIP: bool>(PhantomData<S>);

impl<S: Simd, const D: usize, const SLIP: bool> Slots<S, D, SLIP> {
    const ACTIONS: Faces<S, Action<S>, D> = Faces::at(OnFaces::<S, D, SLIP>::END);
    /// With the α of the end of the first stage, before it relaxes.
    const HALF_TIME: Slot<S, Conserved<S, D, SLIP>> = Slot::at(Self::ACTIONS.end());
    pub const END: usize = Self::HALF_TIME.end();
}

/// The solved stage: what crosses the faces, and what P, M, gravity and friction do over δ.
#[derive(Clone, Copy)]
pub struct Update<'a, const D: usize, const SLIP: bool> {
    carrier: Carrier<'a, D, SLIP>,
    drift: Option<Outcome<'a>>,
    model: &'a Model,
    stiff: Forces<'a, D>,
    sources: Option<Rates<'a>>,
    diffused: Option<Gains<'a>>,
    exhaust: Option<View<'a>>,
    squeeze: Option<Squeeze<'a>>,
    /// With a compliant wall, and what that has come to.
    bulge: Option<(Bulge<'a>, View<'a>)>,
    solved: Solved<'a>,
    /// The length of the stage.
    span: f64,
    purity: Purity,
    /// The highest slip where there are both phases, at the start of the step.
    present_slip: f64,
}

impl<const D: usize, const SLIP: bool> Update<'_, D, SLIP> {
    /// The change of momentum, energy and w.
    ///
    /// A cell's acceleration is the mean of its faces'. With the mean from centre to centre for the face
    /// density that conserves momentum, and keeps a fluid at hydrostatic rest across any jump.
    #[inline(always)]
    fn implicit_change<S: Simd>(&self, at: At<S>, line: &Line) -> Conserved<S, D, SLIP> {
        let (mut change, mut potential_slope) = (Conserved::zero(at.simd), Vector::zero(at.simd));
        let Acceleration { geometry, predicted, .. } = &self.stiff.acceleration;
        axes!(D, |axis| {
            let ((low, high), half) =
                (Slots::<S, D, SLIP>::ACTIONS.around(line, at, axis), geometry.face_weight(at, axis));
            change.momentum[axis] = half * (low.kick + high.kick) * predicted.get(reference::RHO, at);
            change.energy += self.stiff.delta
                * (cell_work(geometry, at, axis, [low.work, high.work]) + (low.power - high.power))
                * geometry.per_volume(at, axis);
            if SLIP && self.drift.is_none() {
                potential_slope[axis] =
                    half * (self.potential_slope(at, axis) + self.potential_slope(at.shift(axis, 1), axis));
            }
        });
        if SLIP && self.drift.is_none() {
            let (w, friction) = (predicted.vector(slip::w(D), at), predicted.get(slip::friction(D), at));
            let driven = (w - potential_slope * self.stiff.delta) * (1.0 / friction);
            change.w = self.purity.unless_absent(driven, predicted.get(slip::alpha(D), at), self.present_slip) - w;
        }
        change
    }

    /// Times the face's section.
    #[inline(always)]
    fn potential_slope<S: Simd>(&self, face: At<S>, axis: usize) -> Pack<S> {
        let geometry = &self.stiff.acceleration.geometry;
        let slope = self.stiff.push.unknowns.jump(POTENTIAL, face, axis) * geometry.per_distance(face, axis);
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
    pub fn new<S: Simd>(
        stage: &'a Stage<'a, S>,
        implicit: &'a Implicit,
        solution: Solution<'a>,
        bulge: &'a Field,
    ) -> Self {
        let stiff = implicit.forces(stage, solution);
        let carrier = Carrier::new(stage, Some(solution.flow), &implicit.outflows);
        let diffused = implicit.diffusion.as_ref().map(Diffusion::gains);
        Self {
            model: &stage.setup.model,
            carrier,
            drift: implicit.drift.as_ref().map(|drift| drift.outcome(&implicit.reference)),
            stiff,
            sources: stage.sources,
            diffused,
            exhaust: implicit.diffusion.as_ref().and_then(|diffusion| diffusion.exhaust.as_ref()).map(Exhaust::gains),
            squeeze: stage.squeeze,
            bulge: Bulge::new(stage).map(|wall| (wall, bulge.view())),
            solved: Solved::new(&implicit.reference, diffused),
            span: stage.clock.span(),
            purity: Purity::new(&stage.setup.settings),
            present_slip: stage.survey.slip_speed,
        }
    }

    /// What an update reads that starts from `base`.
    fn streams(&self, base: Option<&Field>) -> impl Streams {
        let cells = self.stiff.acceleration.predicted.stream();
        let own = [
            self.stiff.push.coupling.stream().only(0..D).on_faces(),
            self.stiff.push.unknowns.stream().with_neighbours(),
            cells.only(reference::RHO..reference::P).with_neighbours(),
            cells.only(slip::w(D)..slip::alpha(D)).when(SLIP && self.drift.is_none()),
            cells.only(slip::friction(D)..slip::mu(D)).when(SLIP && self.drift.is_none()),
            base.map(|base| base.stream().only(0..conserved::used(D, SLIP))).unwrap_or_default(),
            Stream::of(self.stiff.acceleration.pull).on_faces(),
            Rates::stream(self.sources),
            Gains::stream(self.diffused),
        ];
        (self.carrier.transport.streams(), (own, Outcome::streams(self.drift)))
    }

    /// The passes over the faces of a row.
    #[inline(always)]
    fn cross_faces<S: Simd>(&self, row: Row<S>, line: &mut Line) {
        self.carrier.cross(row, line);
        Slots::<S, D, SLIP>::ACTIONS.fill_fitted(
            row,
            line.reborrow(),
            (&self.stiff, &self.stiff.acceleration.geometry),
            #[inline(always)]
            |stiff, face, axis| stiff.action::<S, SLIP>(face, axis),
        );
    }

    #[inline(always)]
    fn advance<S: Simd>(&self, at: At<S>, line: &Line, start: Conserved<S, D, SLIP>) -> Advanced<S, D, SLIP> {
        let (geometry, mut stiff) = (&self.stiff.acceleration.geometry, self.implicit_change(at, line));
        let squeezed = Squeeze::of(&self.squeeze, at);
        let mut explicit = self.carrier.change(at, line, start, squeezed);
        if let Some(Squeezed { yielded, .. }) = squeezed {
            stiff.energy -= yielded * (self.stiff.levels.pressure + self.stiff.push.unknowns.get(PRESSURE, at));
        }
        if let Some(rates) = &self.sources {
            let added = rates.of_state(at);
            explicit = explicit
                .plus(self.span, Conserved { w: if self.carrier.drifts() { added.w } else { explicit.w }, ..added });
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
            if let (Some(exhaust), false) = (self.exhaust, SLIP) {
                explicit = explicit.plus(1.0, exhaust::change(exhaust, at));
            }
        }
        let mut base = start;
        if let Some(drift) = self.drift.as_ref().filter(|_| SLIP) {
            stiff = stiff.plus(1.0, drift.change(at, start.w + explicit.w));
        } else if SLIP {
            // The reference holds w after its explicit terms.
            base.w = self.stiff.acceleration.predicted.vector(slip::w(D), at);
        }
        let (mut new, solid) = (base.plus(1.0, stiff.plus(1.0, explicit)), geometry.solid(at));
        if let (Some((wall, bulge)), false) = (&self.bulge, at.is_plain) {
            new = wall.share(*bulge, at, (new, former_size(at, squeezed)));
        }
        if solid.any() {
            return Advanced { new: start.or(solid, new), stiff: Conserved::zero(at.simd).or(solid, stiff) };
        }
        Advanced { new, stiff }
    }

    /// How far the first stage's change of matter is continued. A mixed cell may have lost most of a phase already.
    #[inline(always)]
    fn reach<S: Simd>(&self, at: At<S>) -> Pack<S> {
        match self.carrier.transport.outflow() {
            Some(outflow) => outflow.mixed(at).select(at.splat(1.0), at.splat(TO_HALF_TIME)),
            None => at.splat(TO_HALF_TIME),
        }
    }

    /// With two temperatures, finds what the phases relax from: at the end of the stage, or else `at_half_time`.
    #[inline(always)]
    fn part_phases<S: Simd>(&self, row: Row<S>, line: &mut Line, at_half_time: bool) {
        self.carrier.part_phases(
            row,
            line,
            (&self.squeeze, self.diffused.as_ref()),
            #[inline(always)]
            |at| if at_half_time { self.reach(at) } else { at.splat(1.0) },
        );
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
        match self.carrier.transport.outflow() {
            Some(outflow) if outflow.mixed(at).any() => {
                let v = old.velocity() + (new.velocity() - old.velocity()) * TO_HALF_TIME;
                let energy = new.matter().internal + 0.5 * new.density() * v.squared();
                Conserved { energy, momentum: v * new.density(), ..new }.or(outflow.mixed(at), half)
            }
            _ => half,
        }
    }

    /// Ends the step. Without a `base`, the stage starts from what `q` holds.
    pub fn finish<S: Simd>(
        self,
        stage: &Stage<S>,
        base: Option<&Field>,
        [q, points, evaporation, fluxes]: [&mut Field; 4],
    ) -> Result<(), Retry> {
        let (settling, weight) = (&Settling::new(stage), stage.setup.grid.unit_volume() / stage.clock.call);
        let (mut carriers, mut used) = ([None; 3], stage.setup.carriers());
        carriers.fill_with(|| used.next());
        let (reads, base) = (|| self.streams(base), base.map(Field::view));
        let (model, delta, geometry) = (self.model, self.stiff.delta, stage.geometry);
        let (predicted, solved, overfilling) =
            (self.stiff.acceleration.predicted, self.stiff.push.unknowns, Overfilling::new(stage));
        let Tally { peaks: [excess], sums: [] } = stage.sweeper.reading(&reads).reduce_in_passes(
            geometry.grid.shape.interior(),
            (
                q.rows(),
                settling.map(|_| points.rows()),
                (model.changes_phase().then(|| evaporation.rows()), carriers[0].map(|_| fluxes.rows())),
            ),
            stage.scratch,
            #[inline(always)]
            move |row, line, (q, points, (evaporation, fluxes)), tally| {
                self.cross_faces(row, line);
                if let Some(fluxes) = fluxes {
                    for (n, phases) in carriers.into_iter().flatten().enumerate() {
                        passes!(row, |at| {
                            for axis in 0..D {
                                fluxes.set(n * D + axis, at, phases.of(self.carrier.amounts(at, line, axis)[0][1]));
                            }
                        });
                    }
                }
                passes!(row, fitted to geometry, |at| {
                    let base = match &base {
                        Some(base) => conserved::load(base, at),
                        None => conserved::load(q, at),
                    };
                    let new = self.advance(at, line, base).new;
                    conserved::store(q, at, new);
                    line.put(Cell::MATTER, at, new.matter());
                });
                self.part_phases(row, line, false);
                match (settling, points) {
                    (Some(settling), Some(points)) => {
                        settling.finish(row, line.reborrow(), &self.solved, [q.reborrow(), points.reborrow()])
                    }
                    _ => pointwise::relax(row, line.reborrow(), model, delta, true),
                }
                if let Some(evaporation) = evaporation {
                    passes!(row, |at| {
                        let size = match &self.bulge {
                            Some((_, bulge)) => geometry.volume(at) * (1.0 + bulge.get(0, at)),
                            None => geometry.volume(at),
                        };
                        evaporation.set(0, at, evaporation.get(0, at) + line.take(Cell::RESTORE, at) * size * weight);
                    });
                }
                passes!(row, |at| {
                    let (matter, fluid) = (line.take(Cell::MATTER, at), geometry.fluid(at));
                    q.set(conserved::ALPHA, at, fluid.select(matter.alpha, q.get(conserved::ALPHA, at)));
                    if let Some(overfilling) = &overfilling {
                        let excess = overfilling.excess(
                            if model.is_real() { line.take(Cell::THERMO, at) } else { model.thermo(matter) }.p,
                            predicted.get(reference::P, at),
                            solved.get(PRESSURE, at),
                        );
                        tally.add(at, Tally { sums: [], peaks: [excess.only(fluid)] });
                    }
                });
            },
        );
        if excess > 0.0 {
            let way = stage.clock.dt * model.faster_sound(stage.survey.mean_temperature);
            return Err(Retry::Overfilled { courant: way / stage.setup.grid.finest_spacing() });
        }
        Ok(())
    }

    /// Ends the first stage of ARS(2,2,2). The second starts from `base`, which has had the first
    /// stage's implicit terms for (1 − γ) Δt, and transports the state at half time.
    pub fn prepare_second_stage<S: Simd>(
        self,
        stage: &Stage<S>,
        start: &Field,
        base: &mut Field,
        half_time: &mut Field,
    ) {
        let settling = &Settling::new(stage);
        let (reads, start, fallen) = (|| self.streams(Some(start)), start.view(), stage.reconstruction.fallen);
        let (model, delta, geometry) = (self.model, self.stiff.delta, stage.geometry);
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
                    line.put(slot, at, Conserved { alpha: new.alpha, ..half });
                    line.put(Cell::MATTER, at, if is_instantaneous { half } else { new }.matter());
                });
                self.part_phases(row, line, true);
                if let Some(settling) = settling {
                    settling.pass_through(row, line.reborrow(), &self.solved, half_time.reborrow());
                    return passes!(row, |at| {
                        let half = line.take(slot, at).holding(line.take(Cell::MATTER, at));
                        let half = half.or(line.take(Cell::RESTORE, at).gt(0.0), conserved::load(&start, at));
                        primitive::store(half_time, at, half, primitive::thermo_of(model, half_time, at, half));
                    });
                }
                pointwise::relax(row, line.reborrow(), model, delta, false);
                passes!(row, |at| {
                    let (mut half, relaxed) = (line.take(slot, at), line.take(Cell::MATTER, at).alpha);
                    if is_instantaneous {
                        half.alpha = relaxed;
                    } else {
                        // A finite relaxation is one of the implicit terms.
                        let (old, new) = (start.get(conserved::ALPHA, at), half.alpha);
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
