//! The passes that find the state of real fluids, from the matter that transport has left in a row. They take the place of
//! those in `pointwise`, and are compiled once for all dimensions too.

use super::super::stage::Stage;
use super::super::stage::reference::{Reference, curve, matter, response};
use super::super::terms::curves::Curves;
use super::super::terms::diffusion::Gains;
use super::contact::{contact, meet_at_plane};
use super::pointwise::{Brought, Cell};
use crate::closures::{Closures, heat_transfer};
use crate::grid::{At, Geometry, Line, Read, Record, Row, Rows, View, Write, passes};
use crate::linear::PRESSURE;
use crate::model::real::{Lag, Parcel, Point, Purpose, RealFluids, Room, Settled, Tangent};
use crate::model::{Exchange, Matter, Model, Response};
use crate::simd::{Mask, Pack, Simd, Vector};
use crate::state::primitive::{self, Pair};
use crate::state::{Purity, conserved};
use crate::transport::fallen::{Fallen, Rung};

/// With a sharp interface, liquid boils in its bulk once the boiling point is lower by this share of its T. It would tear otherwise.
const MOST_SUPERHEAT: f64 = 0.2;

#[derive(Clone, Copy)]
pub struct Settling<'a> {
    model: &'a Model,
    real: &'a RealFluids,
    curves: Curves<'a>,
    geometry: Geometry<'a>,
    closures: &'a Closures<'a>,
    /// The primitive variables at the start of the step, and those that are transported.
    start: View<'a>,
    carried: View<'a>,
    /// The latest P, and its level.
    unknowns: (View<'a>, f64),
    fallen: Fallen<'a>,
    purity: Purity,
    span: f64,
    delta: f64,
    /// That of T over the grid.
    spread: f64,
}

/// What a solved stage adds to that.
#[derive(Clone, Copy)]
pub struct Solved<'a> {
    curves: View<'a>,
    gains: Option<Gains<'a>>,
}

impl<'a> Solved<'a> {
    pub fn new(reference: &'a Reference, gains: Option<Gains<'a>>) -> Self {
        Self { curves: reference.curves.view(), gains }
    }
}

impl<'a> Settling<'a> {
    /// None unless the fluids are real.
    pub fn new<S: Simd>(stage: &'a Stage<'a, S>) -> Option<Self> {
        let model = &stage.setup.model;
        Some(Self {
            model,
            real: model.real.as_deref()?,
            curves: Curves::new(stage)?,
            geometry: stage.geometry,
            closures: &stage.carried_closures,
            start: stage.memory.primitives,
            carried: stage.carried.view(),
            unknowns: (stage.earlier.unknowns.view(), stage.survey.levels.pressure),
            fallen: stage.reconstruction.fallen,
            purity: Purity::new(&stage.setup.settings),
            span: stage.clock.span(),
            delta: stage.clock.delta,
            spread: stage.survey.hottest - stage.survey.coldest,
        })
    }

    /// Lets a `parcel` change its phase where it may, and finds its lag if there are two temperatures.
    #[inline(always)]
    fn prepare<S: Simd>(&self, parcel: Parcel<S>, line: &Line, at: At<S>) -> (Parcel<S>, Option<Lag<S>>) {
        if !(self.real.changes_phase || self.model.has_two_temperatures()) {
            return (parcel, None);
        }
        let (old, thermo) = primitive::thermodynamics(self.model, self.start, at);
        let (densities, mut may_boil, mut lag) = (self.model.densities(thermo), [at.inside; 2], None);
        if self.model.has_two_temperatures() {
            lag = Some(self.lag((line.take(Cell::BROUGHT, at), parcel.masses), (old, densities), &mut may_boil, at));
        }
        (if self.real.changes_phase { parcel.boiling(may_boil, self.purity.trace, densities) } else { parcel }, lag)
    }

    /// From what transport has `brought` to the `old` matter. A sharp interface narrows where it `may_boil`.
    #[inline(always)]
    fn lag<S: Simd>(
        &self,
        (brought, masses): (Brought<S>, [Pack<S>; 2]),
        (old, densities): (Matter<S>, [Pack<S>; 2]),
        may_boil: &mut [Mask<S>; 2],
        at: At<S>,
    ) -> Lag<S> {
        let (Point { p, temperatures: [t1, t2] }, zero) = (primitive::point(self.start, at), at.zero());
        let mut lag = Lag {
            energies: Pair::Energies.get(&self.start, at),
            volumes: densities,
            p,
            kept: [zero; 2],
            offsets: [zero; 2],
            strays: [zero; 2],
        };
        let (mut presences, mut stayed) = ([zero; 2], [zero; 2]);
        for n in 0..2 {
            // A trace has no temperature of its own.
            let (is_sound, per_mass) =
                (brought.volumes[n].gt(0.0) & brought.masses[n].gt(0.0), 1.0 / brought.masses[n]);
            lag.energies[n] = is_sound.select(brought.energies[n] * per_mass, lag.energies[n]);
            lag.volumes[n] = is_sound.select(brought.volumes[n] * per_mass, 1.0 / densities[n]);
            presences[n] = self.purity.presence(brought.volumes[n]).only(is_sound);
            stayed[n] = (old.masses[n] * per_mass).min(1.0).only(is_sound);
            lag.strays[n] = (presences[n] * (masses[n] * per_mass - 1.0).abs().min(1.0)).only(is_sound);
        }
        let (mut contact, time) = (contact(self.model, &self.geometry, self.carried, at), self.span * brought.reach);
        if self.model.boils_only_at_planes() {
            let [one, two] = [brought.volumes[0].max(self.purity.trace), brought.volumes[1].max(self.purity.trace)];
            *may_boil = meet_at_plane(&mut contact, (&self.geometry, self.purity), (self.start, one / (one + two)), at);
        }
        let (mut rates, mut gaps) = ([zero; 2], [t1 - t2, zero]);
        if self.real.changes_phase {
            let [boiling, _] = self.real.boiling_point(p, at.inside);
            (rates, gaps) = (
                heat_transfer::rates_to_interface(self.model, self.closures, at, contact),
                [t1 - boiling, t2 - boiling],
            );
        } else {
            rates[0] = heat_transfer::rate(
                self.model,
                self.closures,
                at,
                #[inline(always)]
                || contact,
            );
            (presences[0], stayed[0]) = (presences[0].min(presences[1]), stayed[0].min(stayed[1]));
        }
        // A cell that keeps failing comes to equilibrium, where its state is unique.
        let mut has_no_lag = self.fallen.reaches(Rung::Mixed, at);
        if self.model.boils_only_at_planes() {
            has_no_lag = has_no_lag | gaps[1].gt(MOST_SUPERHEAT * t2);
        }
        *may_boil = [may_boil[0] | has_no_lag, may_boil[1] | has_no_lag];
        for n in 0..2 {
            let (Exchange { of_old, of_new }, presence) =
                (Exchange::over(rates[n] * time), presences[n].only(may_boil[0] & !has_no_lag));
            (lag.kept[n], lag.offsets[n]) = (of_new * presence, (of_old - of_new) * presence * stayed[n] * gaps[n]);
        }
        lag
    }

    /// From the slots that the predictor has filled to a tangent of each cell's curve, and to its `MATTER`, `THERMO` and
    /// `RESPONSE` there. `RESTORE` then tells whether that is the predicted matter, and not one that stands in for it.
    #[inline(never)]
    pub fn linearise<S: Simd>(
        &self,
        row: Row<S>,
        mut line: Line,
        [mut own, mut stored]: [Rows; 2],
        mut entries: Option<Rows>,
    ) {
        row.simd.vectorize(
            #[inline(always)]
            move || {
                passes!(row, |at| {
                    // The compression that the predictor has undone is part of the curve.
                    let (restored, size) = (line.take(Cell::MATTER, at), 1.0 / line.take(Cell::RESTORE, at));
                    let past = own.get(response::PAST_VOLUME, at);
                    let internal =
                        restored.internal * size - (self.unknowns.1 + self.unknowns.0.get(PRESSURE, at)) * past;
                    let parcel =
                        Parcel { volume: size + past, ..Parcel::new((Vector(restored.masses) * size).0, internal) };
                    let (mut parcel, mut lag) = self.prepare(parcel, &line, at);
                    let (tangent, is_predicted) = self.touch((&mut parcel, &mut lag), at);

                    let (Settled { point, alpha, masses, evaporated }, volume) =
                        (tangent.after(&parcel, at.zero()), tangent.volume());
                    let masses = (Vector(masses) * (1.0 / volume)).0;
                    let thermo =
                        self.model.thermo_at(point, masses, [1.0 / tangent.volumes[0], 1.0 / tangent.volumes[1]]);
                    let stiffness = 1.0 / self.curves.compliance(&tangent);
                    line.put(Cell::MATTER, at, Matter { alpha, masses, internal });
                    line.put(Cell::THERMO, at, thermo);
                    line.put(Cell::RESPONSE, at, Response { stiffness, beta: at.zero(), schur: at.zero() });
                    line.put(Cell::RESTORE, at, at.splat(1.0).only(is_predicted));
                    own.set(response::PAST_VOLUME, at, parcel.volume - volume);
                    self.curves.note(parcel, &tangent, &mut stored, at);
                    if let Some(lag) = lag {
                        lag.store(&mut stored, curve::LAG, at);
                    }
                    if let Some(entries) = &mut entries {
                        entries.set(matter::ALPHA, at, alpha);
                        if self.model.diffuses() {
                            self.describe(&tangent, [thermo.t, stiffness, evaporated], entries, at);
                        }
                    }
                });
            },
        );
    }

    /// The tangent near the transported pressure, and whether it is that of the `parcel` as it was given.
    #[inline(always)]
    fn touch<S: Simd>(&self, (parcel, lag): (&mut Parcel<S>, &mut Option<Lag<S>>), at: At<S>) -> (Tangent<S>, Mask<S>) {
        let (guess, dims) = (primitive::point(self.carried, at), self.geometry.grid.shape.dims as f64);
        let inertia = self.carried.get(primitive::RHO, at) * self.geometry.least_width(at).squared();
        let room = Room { volume: at.splat(1.0), p: guess.p, slope: 2.0 * dims * self.delta.powi(2) / inertia };
        let mut is_predicted = self.geometry.fluid(at) & (parcel.masses[0] + parcel.masses[1]).gt(0.0);
        loop {
            // The reference is only a point to linearise about, so any admissible state may stand in.
            if (at.inside & !is_predicted).any() {
                let masses = Vector(primitive::thermodynamics(self.model, self.carried, at).0.masses);
                let internal = masses.dot(Vector(Pair::Energies.get(&self.carried, at)));
                let limits = [parcel.limits[0].only(is_predicted), parcel.limits[1].only(is_predicted)];
                let own = Parcel::new(
                    Vector(parcel.masses).or(is_predicted, masses).0,
                    is_predicted.select(parcel.internal, internal),
                );
                *parcel = Parcel { volume: is_predicted.select(parcel.volume, own.volume), limits, ..own };
                if let Some(lag) = lag {
                    (lag.kept[0], lag.offsets[0]) = (lag.kept[0].only(is_predicted), lag.offsets[0].only(is_predicted));
                }
            }
            let flash = self.real.flash((parcel, lag.as_ref()), &room, (guess, at.inside), Purpose::Tangent);
            let is_sound = flash.is_found & flash.tangent.masses[0].gt(0.0) & flash.tangent.masses[1].gt(0.0);
            if !(at.inside & is_predicted & !is_sound).any() {
                return (flash.tangent, is_predicted);
            }
            is_predicted = is_predicted & is_sound;
        }
    }

    /// Fills a cell's entry in [`Reference::matter`].
    #[inline(always)]
    fn describe<S: Simd>(
        &self,
        tangent: &Tangent<S>,
        [t, stiffness, evaporated]: [Pack<S>; 3],
        entries: &mut Rows,
        at: At<S>,
    ) {
        // Boiling holds T only while there is liquid. So conduction counts on no more than would use that up.
        let latent = tangent.masses[1] * tangent.latent_heat / self.spread.max(1e-100);
        let least = (1.0 / (tangent.capacities[0] + tangent.capacities[1] + latent)).only(tangent.boils);
        let (per_capacity, gruneisen) = (tangent.per_capacity().max(least), tangent.expansivity * stiffness);
        entries.set(matter::T, at, t * (1.0 + gruneisen * (tangent.volume() - 1.0)).max(0.0));
        entries.set(matter::UNCOMPRESSED_T, at, t);
        entries.set(matter::CAPACITY, at, 1.0 / (per_capacity + t * gruneisen * tangent.expansivity));
        entries.set(matter::EXPANSIVITY, at, tangent.expansivity);
        if entries.components() > matter::EVAPORATION {
            // The vapour of a front leaves its cell, so conduction starts at constant pressure. What boils in the bulk stays.
            let at_plane = if self.model.boils_only_at_planes() { evaporated } else { at.zero() };
            entries.set(matter::T, at, t);
            entries.set_all(
                matter::EVAPORATION,
                at,
                [at_plane, tangent.evaporation_per_heat(), tangent.volumes[0], tangent.vapour_enthalpy],
            );
        }
    }

    /// The state of the `MATTER` of a solved stage, in the fluid.
    #[inline(always)]
    fn settle<S: Simd>(&self, solved: &Solved, line: &Line, at: At<S>, purpose: Purpose) -> Settled<S> {
        let Matter { masses, internal, .. } = line.take(Cell::MATTER, at);
        let (mut parcel, lag) = self.prepare(Parcel::new(masses, internal), line, at);
        if let (Some(gains), true) = (&solved.gains, lag.is_some()) {
            parcel.conducted = gains.heat(at) * line.take(Cell::BROUGHT, at).reach;
            parcel.internal -= parcel.conducted;
        }
        let lanes = at.inside & self.geometry.fluid(at) & (masses[0] + masses[1]).gt(0.0);
        let guess = (Point::load(&solved.curves, curve::POINT, at), lanes);
        self.real.flash((&parcel, lag.as_ref()), &Room::fixed(parcel.volume), guess, purpose).settled(&parcel)
    }

    /// Settles the `MATTER` at half time, and stores the `primitives` that follow from it. `RESTORE` then tells whether that has
    /// been possible. Elsewhere they are those at the start.
    #[inline(never)]
    pub fn pass_through<S: Simd>(&self, row: Row<S>, mut line: Line, solved: &Solved, mut primitives: Rows) {
        row.simd.vectorize(
            #[inline(always)]
            move || {
                passes!(row, |at| {
                    let Settled { point, alpha, masses, .. } = self.settle(solved, &line, at, Purpose::Passing);
                    let usable = self.real.admits(point) & !self.fallen.reaches(Rung::FirstOrder, at);
                    let (mut point, mut matter) = (point, Matter { alpha, masses, internal: at.zero() });
                    if (at.inside & !usable).any() {
                        point = point.or(usable, primitive::point(self.start, at));
                        matter = matter.or(usable, primitive::thermodynamics(self.model, self.start, at).0);
                    }
                    primitive::store_point((self.model, self.real), &mut primitives, at, (point, matter.masses));
                    line.put(Cell::MATTER, at, matter);
                    line.put(Cell::RESTORE, at, at.splat(1.0).only(usable));
                });
            },
        );
    }

    /// Settles the `MATTER` at the end of a step, in the line and in `q`. Puts its p into `THERMO`, and the mass that has evaporated
    /// into `RESTORE`.
    #[inline(never)]
    pub fn finish<S: Simd>(&self, row: Row<S>, mut line: Line, solved: &Solved, [mut q, mut points]: [Rows; 2]) {
        row.simd.vectorize(
            #[inline(always)]
            move || {
                passes!(row, |at| {
                    let (old, fluid, dims) =
                        (line.take(Cell::MATTER, at), self.geometry.fluid(at), self.geometry.grid.shape.dims);
                    let Settled { point, alpha, masses, evaporated } = self.settle(solved, &line, at, Purpose::Kept);
                    let (point, new) = (
                        point.or(fluid, primitive::point(self.start, at)),
                        Matter { alpha, masses, ..old }.or(fluid, old),
                    );
                    point.store(&mut points, 0, at);
                    q.set_all(conserved::MASSES, at, new.masses);
                    if self.real.changes_phase && self.model.drifts() {
                        // The mass that changes its phase brings its velocity along.
                        let (receiving, gained) =
                            (evaporated.gt(0.0).select(old.masses[0], old.masses[1]).max(0.0), evaporated.abs());
                        let kept = (fluid & gained.gt(0.0)).select(receiving / (receiving + gained), at.splat(1.0));
                        q.set_in_space(
                            conserved::w(dims),
                            at,
                            dims,
                            q.vector_in_space(conserved::w(dims), at, dims) * kept,
                        );
                    }
                    line.put(Cell::MATTER, at, new);
                    line.put(Cell::THERMO, at, self.model.thermo_at(point, new.masses, new.masses));
                    line.put(Cell::RESTORE, at, evaporated.only(fluid));
                });
            },
        );
    }
}
