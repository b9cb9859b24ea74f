//! The prediction of the reference solution: transported and relaxed, but not compressed.

use super::super::stage::Stage;
use super::super::stage::reference::{self, Reference, phases, response, slip};
use super::super::terms::diffusion::Gains;
use super::super::terms::voids::Voids;
use super::carrier::{Carrier, OnFaces};
use super::midpoint::Centring;
use super::pointwise::{self, Cell};
use super::settling::Settling;
use crate::closures::drag;
use crate::forcing::Rates;
use crate::grid::{At, Field, Line, Read, Rows, Slot, Stream, Tally, View, Write, passes};
use crate::linear::{POTENTIAL, PRESSURE};
use crate::model::{Conserved, Matter, Model};
use crate::simd::{Pack, Simd};
use crate::state::{Levels, conserved, flow, primitive};
use crate::transport::faces::Faces;
use crate::transport::fallen::{Fallen, Rung};
use crate::transport::outflow::Outflows;
use crate::transport::slip::{SlipAdvection, SlipOnFace};
use crate::transport::squeeze::{Squeeze, Squeezed};
use std::marker::PhantomData;

/// The first guess for P and M.
#[derive(Clone, Copy)]
pub enum WarmStart<'a> {
    /// p* and μ*, where there is no earlier step.
    Cold,
    Repeat(&'a Field),
    /// The second stage differs from the first as it did in the last step.
    Follow {
        last_step: &'a [Field; 2],
        first_stage: &'a Field,
    },
}

/// What the passes hand to each other.
pub struct Slots<S, const D: usize, const SLIP: bool>(PhantomData<S>);

impl<S: Simd, const D: usize, const SLIP: bool> Slots<S, D, SLIP> {
    const TRANSPORTED: Slot<S, Conserved<S, D, SLIP>> = Slot::at(OnFaces::<S, D, SLIP>::END);
    const SLIPS: Faces<S, SlipOnFace<S, D>, D> = Faces::at(Self::TRANSPORTED.end());
    pub const END: usize = if SLIP { Self::SLIPS.end() } else { Self::TRANSPORTED.end() };
}

/// Fills `reference`, and the first `guess` for P and M.
pub fn predict<S: Simd, const D: usize, const SLIP: bool>(
    stage: &Stage<S>,
    base: &Field,
    outflows: &Outflows,
    diffused: Option<Gains>,
    start: WarmStart,
    reference: &mut Reference,
    (guess, half_time): (&mut Field, Option<&mut Field>),
) {
    let (grid, predictor, start) =
        (&stage.setup.grid, Predictor::<D, SLIP>::new(stage, base, outflows, diffused), Guess::new(start));
    let reads = || {
        let (base, pressure) = (base.stream().only(0..conserved::used(D, SLIP)), predictor.unknowns.stream());
        let own = [base, pressure.only(PRESSURE..POTENTIAL), Rates::stream(stage.sources), Gains::stream(diffused)];
        (predictor.carrier.transport.streams(), (own, start.streams()))
    };
    let (settling, centring) = (&Settling::new(stage), &Centring::new(stage));
    let (geometry, describes) = (stage.geometry, reference.matter.components() > 0);
    let (model, has_potential) = (predictor.model, SLIP && predictor.model.has_potential());
    let Tally { peaks: [stiffest], sums: [] } = stage.sweeper.reading(&reads).reduce_in_passes(
        grid.shape.interior(),
        (
            (reference.cells.rows(), reference.response.rows()),
            (
                predictor.voids.map(|_| reference.gas.rows()),
                describes.then(|| reference.matter.rows()),
                settling.map(|_| reference.curves.rows()),
            ),
            (guess.rows(), model.drifts().then(|| reference.phases.rows()), half_time.map(Field::rows)),
        ),
        stage.scratch,
        #[inline(always)]
        move |row, line, ((cells, response), (voids, matter, curves), (guess, phases, half_time)), tally| {
            predictor.carrier.cross(row, line);
            if SLIP && has_potential {
                predictor.slip.find_faces(row, line, Slots::<S, D, SLIP>::SLIPS);
            }
            passes!(row, fitted to geometry, |at| { predictor.advance(at, line, response) });
            predictor.carrier.part_phases(
                row,
                line,
                (&predictor.squeeze, None),
                #[inline(always)]
                |at| at.splat(1.0),
            );
            match (settling, curves) {
                (Some(settling), Some(curves)) => settling.linearise(
                    row,
                    line.reborrow(),
                    [response.reborrow(), curves.reborrow()],
                    matter.as_mut().map(Rows::reborrow),
                ),
                _ => pointwise::relax(row, line.reborrow(), predictor.model, predictor.delta, false),
            }
            passes!(row, |at| { predictor.settle(at, line, cells, phases) });
            if SLIP && has_potential {
                pointwise::linearise::<S, true>(row, line.reborrow(), model, predictor.delta);
            } else if settling.is_none() {
                pointwise::linearise::<S, false>(row, line.reborrow(), model, predictor.delta);
            }
            if let Some(matter) = matter.as_mut().filter(|_| settling.is_none()) {
                pointwise::describe(row, line.reborrow(), predictor.model, predictor.delta, matter.reborrow());
            }
            passes!(row, |at| {
                let stiffness = predictor.store_response(at, line, cells, response);
                if let (Some(stored), Some(voids)) = (voids.as_mut(), &predictor.voids) {
                    voids.note(line.take(Cell::MATTER, at), line.take(Cell::THERMO, at), stored, at);
                }
                tally.add(at, Tally { sums: [], peaks: [stiffness.only(geometry.fluid(at))] });
                guess.set(PRESSURE, at, start.of(PRESSURE, at, cells.get(reference::P, at)));
                if SLIP && has_potential {
                    guess.set(POTENTIAL, at, start.of(POTENTIAL, at, cells.get(slip::mu(D), at)));
                }
            });
            if let Some(half_time) = half_time.as_mut().filter(|_| !SLIP) {
                let rows = [cells.reborrow(), response.reborrow(), half_time.reborrow()];
                centring.apply::<S, D>(row, line.reborrow(), rows, matter.as_mut().map(Rows::reborrow));
            }
        },
    );
    (reference.stiffest, reference.moves) = (stiffest, 0);
    // Where the phases drift, the cells are not complete yet.
    if !model.drifts() {
        reference.fill_ghosts(stage.setup);
    }
    grid.halo.fill(guess, 1, &[]);
}

/// A [`WarmStart`] as a kernel reads it.
#[derive(Clone, Copy)]
struct Guess<'a> {
    latest: Option<View<'a>>,
    drift: Option<[View<'a>; 2]>,
}

impl<'a> Guess<'a> {
    fn new(start: WarmStart<'a>) -> Self {
        match start {
            WarmStart::Cold => Self { latest: None, drift: None },
            WarmStart::Repeat(field) => Self { latest: Some(field.view()), drift: None },
            WarmStart::Follow { last_step, first_stage } => {
                Self { latest: Some(first_stage.view()), drift: Some(last_step.each_ref().map(Field::view)) }
            }
        }
    }

    fn streams(&self) -> [Stream; 3] {
        let [first, second] = self.drift.map_or([None; 2], |views| views.map(Some));
        [self.latest, first, second].map(Stream::of)
    }

    #[inline(always)]
    fn of<S: Simd>(&self, unknown: usize, at: At<S>, reference: Pack<S>) -> Pack<S> {
        match (&self.latest, &self.drift) {
            (None, _) => reference,
            (Some(latest), None) => latest.get(unknown, at),
            (Some(latest), Some([first, second])) => {
                latest.get(unknown, at) + (second.get(unknown, at) - first.get(unknown, at))
            }
        }
    }
}

/// The passes of [`predict`].
#[derive(Clone, Copy)]
struct Predictor<'a, const D: usize, const SLIP: bool> {
    model: &'a Model,
    carrier: Carrier<'a, D, SLIP>,
    slip: SlipAdvection<'a, D>,
    fallen: Fallen<'a>,
    voids: Option<Voids<'a>>,
    base: View<'a>,
    carried: View<'a>,
    flow: View<'a>,
    unknowns: View<'a>,
    sources: Option<Rates<'a>>,
    squeeze: Option<Squeeze<'a>>,
    /// What the first stage's diffusion adds to this one.
    diffused: Option<Gains<'a>>,
    levels: Levels,
    past: f64,
    delta: f64,
}

impl<'a, const D: usize, const SLIP: bool> Predictor<'a, D, SLIP> {
    fn new<S: Simd>(
        stage: &'a Stage<'a, S>,
        base: &'a Field,
        outflows: &'a Outflows,
        diffused: Option<Gains<'a>>,
    ) -> Self {
        Self {
            model: &stage.setup.model,
            carrier: Carrier::new(stage, None, outflows),
            slip: SlipAdvection {
                reconstruction: stage.reconstruction,
                carried: stage.carried.view(),
                model: &stage.setup.model,
            },
            fallen: stage.reconstruction.fallen,
            voids: Voids::new(stage),
            base: base.view(),
            carried: stage.carried.view(),
            flow: stage.earlier.flow.view(),
            unknowns: stage.earlier.unknowns.view(),
            sources: stage.sources,
            squeeze: stage.squeeze,
            diffused,
            levels: stage.survey.levels,
            past: stage.clock.past,
            delta: stage.clock.delta,
        }
    }

    /// Transports the state, and undoes the compression and its work.
    #[inline(always)]
    fn advance<S: Simd>(&self, at: At<S>, line: &mut Line, response: &mut Rows) {
        let (past, delta, span) = (self.past, self.delta, self.past + self.delta);
        let (base, squeezed) = (conserved::load::<S, D, SLIP>(&self.base, at), Squeeze::of(&self.squeeze, at));
        let mut change = self.carrier.change(at, line, base, squeezed);
        let mut from_sources = Conserved::zero(at.simd);
        // The volume that sources make is no compression. Linearising about it keeps p accurate
        // at low Mach number.
        let mut made = at.zero();
        if let Some(sources) = &self.sources {
            (from_sources, made) = (sources.of_state::<S, D, SLIP>(at).times(span), span * sources.volume(at));
            change = change.plus(1.0, from_sources);
        }
        let mut q = base.plus(1.0, change);
        let geometry = self.carrier.transport.geometry();
        let expansion = geometry.divergence::<S, D>(self.flow, flow::U, at);
        let (mut slipped, mut unslipped) = (at.zero(), q.masses);
        if SLIP && !self.carrier.drifts() {
            q.w = base.w + self.slip.rate(at, line, Slots::<S, D, SLIP>::SLIPS) * span + from_sources.w;
            // The momentum and kinetic energy that the predicted J carries stay. Its mass is left to
            // the solve, except for what has already moved. That has moved volume too, β per mass,
            // with the β that the first stage has left.
            let outflow = geometry.divergence::<S, D>(self.flow, flow::j(D), at);
            unslipped = [q.masses[0] + delta * outflow, q.masses[1] - delta * outflow];
            if past > 0.0 {
                slipped = past * response.get(response::BETA, at) * outflow;
            }
        }
        let mut past_volume = past * expansion + slipped - made;
        if let Some(Squeezed { ratio, yielded, .. }) = squeezed {
            (made, past_volume) = (made + (ratio - 1.0), past_volume - ((ratio - 1.0) + yielded));
        }
        let restore = 1.0 / (1.0 - span * expansion - slipped + made);
        let pressure = self.levels.pressure + self.unknowns.get(PRESSURE, at);
        // The base has had the first stage's ∇P. Without the stress that held it, its kinetic energy would be far off.
        let held = if let Some(gains) = &self.diffused { q.plus(1.0, gains.of_motion(at)) } else { q };
        let internal = (held.matter().internal + pressure * past_volume) * restore;
        let matter = Matter { alpha: q.alpha, masses: [unslipped[0] * restore, unslipped[1] * restore], internal };
        response.set(response::PAST_VOLUME, at, past_volume);
        line.put(Slots::<S, D, SLIP>::TRANSPORTED, at, q);
        line.put(Cell::RESTORE, at, restore);
        line.put(Cell::MATTER, at, matter);
    }

    /// Makes the relaxed matter admissible, and stores what does not depend on the response.
    #[inline(always)]
    fn settle<S: Simd>(&self, at: At<S>, line: &mut Line, cells: &mut Rows, phases: &mut Option<Rows>) {
        let model = self.model;
        let mut matter = line.take(Cell::MATTER, at);
        let mut q = line.take(Slots::<S, D, SLIP>::TRANSPORTED, at);
        let mut thermo = if model.is_real() { line.take(Cell::THERMO, at) } else { model.thermo(matter) };
        // The reference is only a point to linearise about, so any admissible state may stand in.
        let usable = thermo.is_admissible(matter.alpha) & line.take(Cell::RESTORE, at).gt(0.0);
        if (!usable & at.inside).any() {
            let (stand_in, its_thermo) = primitive::thermodynamics(model, self.carried, at);
            (matter, thermo) = (matter.or(usable, stand_in), thermo.or(usable, its_thermo));
            q = q.or(q.density().gt(0.0), model.conserved(primitive::load(self.carried, at)));
        }
        cells.set(reference::RHO, at, q.density());
        cells.set(reference::P, at, thermo.p - self.levels.pressure);
        cells.set_all(reference::V, at, q.velocity().0);
        if let Some(phases) = phases.as_mut().filter(|_| SLIP) {
            let [rho1, rho2] = model.densities(thermo);
            phases.set_all(phases::ALPHA, at, [matter.alpha, rho1, rho2, q.density()]);
            phases.set_all(phases::V, at, q.velocity().0);
            phases.set_all(phases::w(D), at, q.w.0);
        } else if SLIP {
            cells.set_all(slip::w(D), at, q.w.0);
            cells.set(slip::alpha(D), at, matter.alpha);
            cells.set_all(slip::masses(D), at, [q.masses[0].max(0.0), q.masses[1].max(0.0)]);
            let friction = drag::guarded_divisor(model, (matter, thermo), q.w.squared(), self.delta);
            cells.set(
                slip::friction(D),
                at,
                self.fallen.reaches(Rung::Locked, at).select(at.splat(drag::LOCKED), friction),
            );
        }
        if let Some(voids) = &self.voids {
            voids.top_up(&mut matter, &mut thermo);
        }
        line.put(Cell::MATTER, at, matter);
        line.put(Cell::THERMO, at, thermo);
    }

    /// Stores μ* and the matrix A, and returns A₁₁.
    #[inline(always)]
    fn store_response<S: Simd>(&self, at: At<S>, line: &Line, cells: &mut Rows, stored: &mut Rows) -> Pack<S> {
        let a = line.take(Cell::RESPONSE, at);
        stored.set(response::COMPLIANCE, at, 1.0 / a.stiffness);
        if SLIP && !self.carrier.drifts() {
            stored.set(response::BETA, at, a.beta);
            stored.set(response::SCHUR, at, a.schur);
            cells.set(slip::mu(D), at, line.take(Cell::POTENTIAL, at) - self.levels.potential);
            cells.set(slip::a22(D), at, a.schur + a.beta.squared() * a.stiffness);
        }
        a.stiffness
    }
}
