//! The velocity and the temperature at the end of a stage, where explicit fluxes would be unstable.
//!
//! Each unknown x has the equation m (x − forecast) = gain(x), which is linear. One scalar solve corrects x by its
//! residual. The stress couples the velocities, so their solves are repeated.

use super::super::super::stage::forces::Forces;
use super::super::super::stage::reference::{self, Reference, matter};
use super::super::super::stage::rounds;
use super::super::super::stage::{Solution, Stage};
use super::super::rigid::Rigid;
use super::expansion::capacity;
use super::fluxes::{NORMAL, harmonic_mean, hoop_rate, narrowness};
use super::front::Front;
use super::rubbing::{self, Rubbing};
use super::{Diffusion, cell, gain};
use crate::closures::eddy::{self, Eddy};
use crate::forcing::SolidHeat;
use crate::grid::{At, Component, Read, Tally, Write, axes};
use crate::linear::{Helmholtz, PRESSURE, SOLID_SHARE, System, Target, mass};
use crate::simd::Simd;
use crate::state::ledger::Stress;
use crate::state::{Counters, Retry, flow};

/// The rounds over the velocities end once they change by less than this share of what the first changed.
const SETTLED: f64 = 0.05;
/// So a solve for the velocity may leave an error of this share of the largest change that it is to make.
const SOLVED_SHARE: f64 = 0.01;
/// T itself is not known better than this.
const ROUND_OFF: f64 = 1e-15;

#[derive(Clone, Copy, PartialEq)]
enum Unknown {
    Temperature,
    Velocity(usize),
}

impl Unknown {
    /// The components of the cells that hold it, and its coefficient.
    fn components(self) -> [usize; 2] {
        match self {
            Self::Temperature => [cell::T, cell::CONDUCTIVITY],
            Self::Velocity(axis) => [cell::V + axis, cell::VISCOSITY],
        }
    }

    /// The factor on its coefficient, through the faces of `axis`.
    fn factor(self, axis: usize) -> f64 {
        if self == Self::Velocity(axis) { NORMAL } else { 1.0 }
    }
}

impl Diffusion {
    /// Makes `cells` the state at the end of the stage, and finds its gains.
    pub(super) fn solve<S: Simd, const D: usize>(
        &mut self,
        stage: &Stage<S>,
        (reference, rubbing): (&Reference, Option<Rubbing>),
        (rigid, contact): (&mut Rigid, Option<Stress>),
        helmholtz: &mut Helmholtz,
        counters: &mut Counters,
    ) -> Result<(), Retry> {
        if stage.setup.model.is_viscous() {
            self.kicks.find(stage, reference, Component { field: &self.cells, index: cell::VISCOSITY }, rubbing);
            if rigid.is_on() {
                let latest = Solution { flow: stage.earlier.flow, unknowns: &self.kicks.pressure };
                let mut forces = Forces::<D>::new(stage, reference, &helmholtz.system.coupling, latest);
                forces.levels = stage.guessed_levels;
                let friction = |wall: &_| self.surfaces(stage).friction(wall, self.span(stage));
                rigid.begin_towing(
                    stage,
                    &|wall| forces.on_wall(stage, (reference, contact), wall),
                    &friction,
                    &mut helmholtz.low_rank,
                );
            }
            let (is_coupled, mut first) = (D + stage.setup.grid.shell().bends() > 1 && !self.is_mild, None);
            rounds::converge(counters, |_, counters| {
                self.find_gradients::<S, D>(stage);
                self.find_gains::<S, D>(stage);
                let mut change = 0f64;
                for axis in 0..D {
                    if rigid.is_on() {
                        // The last solve has moved the bodies, and so changed their friction along this axis too.
                        rigid.tell_shifts_along(axis, &mut self.shifts);
                        self.edges.fill_cells(stage.setup, &mut self.cells);
                        self.find_gains::<S, D>(stage);
                        let friction = |wall: &_| self.surfaces(stage).friction(wall, self.span(stage));
                        rigid.tow(stage, &friction, axis, &mut helmholtz.low_rank);
                    }
                    change = change.max(self.correct::<S, D>(
                        stage,
                        (reference, rubbing),
                        Unknown::Velocity(axis),
                        helmholtz,
                        counters,
                    )?);
                    rigid.follow(&helmholtz.low_rank, Some(axis));
                    rigid.tell_shifts_along(axis, &mut self.shifts);
                }
                self.edges.fill_cells(stage.setup, &mut self.cells);
                Ok(if is_coupled && change > 0.0 { change / (SETTLED * *first.get_or_insert(change)) } else { 0.0 })
            })?;
        }
        // The gradients stay those that the last round has used, so the gains lead to the velocity that it has found.
        self.find_gains::<S, D>(stage);
        if stage.setup.model.conducts() { self.conduct::<S, D>(stage, reference, helmholtz, counters) } else { Ok(()) }
    }

    /// The same for T alone.
    pub(super) fn conduct<S: Simd, const D: usize>(
        &mut self,
        stage: &Stage<S>,
        reference: &Reference,
        helmholtz: &mut Helmholtz,
        counters: &mut Counters,
    ) -> Result<(), Retry> {
        self.correct::<S, D>(stage, (reference, None), Unknown::Temperature, helmholtz, counters)?;
        self.edges.fill_cells(stage.setup, &mut self.cells);
        self.find_gains::<S, D>(stage);
        Ok(())
    }

    /// Returns the largest change.
    fn correct<S: Simd, const D: usize>(
        &mut self,
        stage: &Stage<S>,
        reference: (&Reference, Option<Rubbing>),
        unknown: Unknown,
        helmholtz: &mut Helmholtz,
        counters: &mut Counters,
    ) -> Result<f64, Retry> {
        let target = self.assemble(stage, reference, unknown, &mut helmholtz.system);
        self.correction.fill(0.0);
        let iterations = helmholtz.solve::<S, D, 1>(stage.sweeper, stage.geometry, &mut self.correction, target);
        counters.linear_solves += 1;
        counters.linear_iterations += u64::from(iterations.map_err(Retry::Stalled)?);
        Ok(self.add_correction(stage, unknown))
    }

    /// Fills `system` for the correction of an unknown. Returns the residual at which its solve may stop.
    fn assemble<S: Simd>(
        &self,
        stage: &Stage<S>,
        (reference, rubbing): (&Reference, Option<Rubbing>),
        unknown: Unknown,
        system: &mut System,
    ) -> Target {
        let (Stage { setup, geometry, sweeper, .. }, span) = (*stage, self.span(stage));
        let (grid, dims, [own, coefficient]) = (&setup.grid, setup.grid.shape.dims, unknown.components());
        let (cells, gains, predicted, properties) =
            (self.cells.view(), self.gains.view(), reference.cells.view(), reference.matter.view());
        let factors = [0, 1, 2].map(|axis| unknown.factor(axis));
        let front = Front::new(stage).filter(|_| unknown == Unknown::Temperature);
        sweeper.fitted_to(geometry).run(
            grid.shape.all_faces(),
            system.coupling.rows().only(dims),
            #[inline(always)]
            move |face: At<S>, coupling| {
                axes!(dims, |axis| {
                    let (below, above) = match front {
                        Some(front) => front.across(cells, &geometry, face, axis),
                        None => cells.across(coefficient, face, axis),
                    };
                    let [lower, upper] = narrowness(&geometry, face, axis);
                    let reach = factors[axis] * geometry.conductance(face, axis);
                    let k = harmonic_mean(below * lower, above * upper) * span.on(cells, face, axis) * reach;
                    coupling.set(axis, face, k.only(geometry.joining(face, axis) & grid.has_face(face, axis)));
                });
            },
        );
        let is_fixed_on_solids = [0, 1, 2].map(|axis| match unknown {
            Unknown::Temperature => SolidHeat::new(setup, stage.forcing).is_temperature,
            Unknown::Velocity(along) => setup.solid.sticks || along == axis,
        });
        let (kicks, latest, drag) = (self.kicks.of_cells.view(), stage.earlier.flow.view(), reference.drag());
        let (eddy, what) = (stage.eddy, if unknown == Unknown::Temperature { eddy::HEAT } else { eddy::MOMENTUM });
        let (response, is_isobaric) = (reference.response.view(), self.is_isobaric);
        let is_radial = grid.shell().bends() > 0 && unknown == Unknown::Velocity(dims - 1);
        let Tally { peaks: [lightest, highest, lowest, largest], sums: [] } = sweeper.fitted_to(geometry).reduce(
            grid.shape.interior(),
            (system.mass.rows().only(1), system.rhs.rows().only(1)),
            #[inline(always)]
            move |at: At<S>, (masses, rhs)| {
                let (mut inertia, mut forecast, gained) = match unknown {
                    Unknown::Temperature => (
                        capacity(properties, response, is_isobaric, at),
                        properties.get(matter::T, at),
                        gains.get(gain::HEAT, at),
                    ),
                    Unknown::Velocity(axis) => (
                        predicted.get(reference::RHO, at),
                        predicted.get(reference::V + axis, at) + kicks.get(axis, at),
                        gains.get(gain::MOMENTUM + axis, at),
                    ),
                };
                if let (Some(rubbing), Unknown::Velocity(axis)) = (&rubbing, unknown) {
                    let of_grains = rubbing.get(rubbing::forecast(dims) + axis, at)
                        + rubbing.get(rubbing::FOLLOWS, at) * kicks.get(axis, at);
                    inertia = rubbing.acts(at).select(rubbing.get(rubbing::INERTIA, at), inertia);
                    forecast = rubbing.acts(at).select(of_grains, forecast);
                }
                let (x, k, fluid) = (cells.get(own, at), cells.get(coefficient, at), geometry.fluid(at));
                let (mut residual, mut diagonal, mut stiffest) =
                    (inertia * (forecast - x) + gained, inertia, at.zero());
                if let (Some(drag), Unknown::Velocity(axis)) = (&drag, unknown) {
                    // The kicks hold the friction of the latest flow, and this what a change of that flow adds.
                    let braking = 0.5 * inertia * (drag.slope(at, axis) + drag.slope(at.shift(axis, 1), axis));
                    let mut held = at.zero();
                    for face in [at, at.shift(axis, 1)] {
                        let through = latest.get(flow::U + axis, face) * geometry.per_shell(face, axis);
                        held += (drag.slope(face, axis) * through).only(geometry.passable(face, axis));
                    }
                    residual += inertia * held * geometry.face_weight(at, axis) - braking * x;
                    diagonal += braking;
                }
                if is_radial {
                    let time = span.everywhere + span.keeping_mass * cells.get(cell::KEEPS_MASS, at);
                    diagonal += k * hoop_rate(&geometry, at) * time;
                }
                axes!(dims, |axis| {
                    stiffest += 4.0 * factors[axis] * span.everywhere * geometry.per_width(at, axis).squared();
                    if geometry.may_meet_solids(at) && is_fixed_on_solids[axis] {
                        for face in [at, at.shift(axis, 1)] {
                            let mut tie = 2.0
                                * factors[axis]
                                * geometry.area(face, axis)
                                * geometry.per_width(at, axis)
                                * geometry.per_volume(at, axis)
                                * k
                                * span.on(cells, face, axis);
                            if let Some(eddy) = &eddy {
                                tie = tie * eddy.on_face(what, &geometry, face, axis);
                            }
                            diagonal += tie.only(!geometry.unblocked(face, axis));
                        }
                    }
                });
                masses.set(mass::C, at, fluid.select(diagonal, SOLID_SHARE * inertia) * geometry.volume(at));
                rhs.set(PRESSURE, at, (residual * geometry.volume(at)).only(fluid));
                let (change, none) = ((residual / (inertia + stiffest * k)).abs(), at.splat(f64::MIN));
                let peaks = [
                    fluid.select(-inertia, none),
                    fluid.select(x + change, none),
                    fluid.select(change - x, none),
                    change.only(fluid),
                ];
                Tally { sums: [], peaks }
            },
        );
        for column in self.edges.fixing(own) {
            let [k, keeps_mass] =
                [coefficient, cell::KEEPS_MASS].map(|component| self.cells.at(component, column.first));
            let k = k * Eddy::factor(eddy, what, column.side.axis, column.first);
            let time = span.everywhere + span.keeping_mass * keeps_mass;
            let conductance = geometry.conductance(geometry.at(column.face()), column.side.axis).first();
            system.tie_pressure(column.first, 2.0 * factors[column.side.axis] * conductance * k * time, 0.0);
        }
        let surfaces = self.surfaces(stage);
        for wall in surfaces.walls() {
            system.tie_pressure(
                wall.cell,
                surfaces.tie(wall, own) * surfaces.time(wall, span) / grid.unit_volume(),
                0.0,
            );
        }
        let range = if unknown == Unknown::Temperature { highest + lowest } else { highest.max(lowest) };
        let scale = if unknown == Unknown::Temperature { range } else { range.max(stage.survey.mixture_speed) };
        let of_x = (setup.settings.linear_tolerance * scale).max(ROUND_OFF * highest);
        let loose = if unknown == Unknown::Temperature { 0.0 } else { SOLVED_SHARE * largest };
        Target { of_x: if loose > 0.0 { of_x.max(loose) } else { 0.0 }, per_volume: -lightest * of_x }
    }

    /// Returns its largest magnitude.
    fn add_correction<S: Simd>(&mut self, stage: &Stage<S>, unknown: Unknown) -> f64 {
        let (geometry, correction, [own, _]) = (stage.geometry, self.correction.view(), unknown.components());
        let Tally { peaks: [largest], sums: [] } = stage.sweeper.reduce(
            geometry.grid.shape.interior(),
            self.cells.rows(),
            #[inline(always)]
            move |at: At<S>, cells| {
                let change = correction.get(0, at).only(geometry.fluid(at));
                cells.set(own, at, cells.get(own, at) + change);
                Tally { sums: [], peaks: [change.abs()] }
            },
        );
        largest
    }
}
