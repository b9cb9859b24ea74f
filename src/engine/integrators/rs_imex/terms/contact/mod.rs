//! Grains that touch, and so cannot be packed any closer.
//!
//! Their contact pressure S is zero where there is room, and elsewhere just what keeps the room from running out. The solve
//! for P takes the S of the step before as a known force. S is then corrected with the flow of volume held, since only slip
//! packs grains. That takes one stage: a second would bounce the grains off each other.

mod friction;
mod grains;
mod solve;

use super::super::stage::Stage;
use super::super::stage::reference::{Reference, response};
use super::diffusion::rubbing::{self, Rubbing};
use super::drift::{Cell, Drift, OwnPull, Yielding};
use crate::forcing::Condition;
use crate::grid::{Allocator, At, Column, Component, Field, OutOfMemory, Read, Tally, Write, axes};
use crate::linear::{Helmholtz, PRESSURE};
use crate::model::Packing;
use crate::setup::{Kind, Setup};
use crate::simd::{Pack, Simd};
use crate::state::ledger::Stress;
use crate::state::{CONTACT, Retry, conserved, primitive};
use crate::transport::fallen::Rung;
use grains::{Grains, Openings, cell};

/// Grains touch at this share below their limit, which leaves room for errors and for their own expansion.
const MARGIN: f64 = 5e-4;
/// An empty neighbour draws as much of a cell's grains to their common face as one with this volume fraction would.
const EMPTY: f64 = 1e-3;
/// The solve for P stands if the correction changes the slip by less than this share of the speeds.
const SETTLED: f64 = 0.25;

/// Of α.
const ROUND_OFF: f64 = 1e-13;

/// Work space. Nothing in it outlives a step.
pub struct Contact {
    packing: Packing,
    /// See [`Grains`].
    cells: Field,
    openings: Field,
    /// Of the grains, by the known S.
    acceleration: Field,
    /// See [`solve`].
    faces: Field,
    balance: Field,
    change: Field,
    /// See [`rubbing`].
    rubbing: Field,
    pub helmholtz: Helmholtz,
    /// Whether the present stage has contacts at all, and whether any S is positive.
    pub is_on: bool,
    pub touches: bool,
}

#[inline(always)]
fn grain_fraction<S: Simd>(packing: &Packing, alpha: Pack<S>) -> Pack<S> {
    of_grains(packing, [alpha, 1.0 - alpha])
}

#[inline(always)]
fn of_grains<S: Simd>(packing: &Packing, [one, two]: [Pack<S>; 2]) -> Pack<S> {
    if packing.phase == 0 { one } else { two }
}

impl Contact {
    /// None without a packing limit.
    pub fn new(allocator: &mut Allocator, setup: &Setup) -> Result<Option<Self>, OutOfMemory> {
        let Some(packing) = setup.model.mixing.packing else { return Ok(None) };
        let (helmholtz, dims) = (Helmholtz::new(allocator, &setup.grid, 1)?, setup.grid.shape.dims);
        let mut field = |count| Field::new(allocator, setup.grid.shape, count);
        Ok(Some(Self {
            packing,
            cells: field(cell::resting(dims, 0))?,
            openings: field(dims)?,
            acceleration: field(dims)?,
            faces: field(solve::face::COMPONENTS * dims)?,
            balance: field(solve::balance::COMPONENTS)?,
            change: field(1)?,
            rubbing: field(if packing.has_friction() { rubbing::forecast(dims) + dims } else { 0 })?,
            helmholtz,
            is_on: false,
            touches: false,
        }))
    }

    pub fn own_pull(&self) -> Option<OwnPull<'_>> {
        self.is_on.then(|| OwnPull {
            phase: self.packing.phase,
            acceleration: self.acceleration.view(),
            rubbing: self.rubbing(),
        })
    }

    pub fn rubbing(&self) -> Option<Rubbing<'_>> {
        (self.is_on && self.packing.has_friction()).then_some(Rubbing { cells: &self.rubbing, packing: self.packing })
    }

    /// What adds to the pressure on walls.
    pub fn stress(&self) -> Option<Stress<'_>> {
        self.is_on.then_some(Stress {
            of_cells: Component { field: &self.cells, index: cell::STRESS },
            openings: &self.openings,
        })
    }

    /// Starts the S of `unknowns` from the step before.
    pub fn begin<S: Simd, const D: usize>(&mut self, stage: &Stage<S>, reference: &Reference, unknowns: &mut Field) {
        (self.is_on, self.touches) = (stage.clock.is_first() && stage.clock.is_last(), false);
        let (grid, packing, geometry) = (&stage.setup.grid, self.packing, stage.geometry);
        for row in grid.shape.interior().rows() {
            let (line, length) = (unknowns.line_mut(CONTACT, row, grid.shape.cells[0]), grid.shape.cells[0]);
            if self.is_on {
                line.copy_from_slice(stage.earlier.unknowns.line(CONTACT, row, length))
            } else {
                line.fill(0.0)
            }
        }
        if !self.is_on {
            return;
        }
        grid.halo.wrap(unknowns, 1);
        let interior = stage.on_sides(reference).interior;
        for given in stage.forcing.faces(D, stage.clock.share) {
            let (Column { side, .. }, face) = (given.column, given.column.face());
            let is_open = matches!(given.kind, Kind::Outlet | Kind::Open)
                && !matches!(interior.face(&given, false).1, Condition::Flow { .. });
            *self.openings.at_mut(side.axis, face) = f64::from(is_open);
        }
        let (carried, phases, openings) =
            (stage.carried.view(), reference.phases.view(), Openings(self.openings.view()));
        stage.sweeper.run(
            grid.shape.interior(),
            self.cells.rows(),
            #[inline(always)]
            move |at: At<S>, cells| {
                cells.set(cell::MASS, at, of_grains(&packing, Cell::load(phases, at).masses) * geometry.volume(at));
                axes!(D, |axis| {
                    let mut draws = [at.zero(); 2];
                    for end in 0..2 {
                        let (face, neighbour) = (at.shift(axis, end as isize), at.shift(axis, 2 * end as isize - 1));
                        let fullness = grain_fraction(&packing, carried.get(primitive::ALPHA, neighbour)) + EMPTY;
                        draws[end] =
                            (fullness * geometry.aperture(face, axis)).only(openings.pass(&geometry, face, axis));
                    }
                    let per_sum = 1.0 / (draws[0] + draws[1]).max(f64::MIN_POSITIVE);
                    cells.set_all(cell::resting(axis, 0), at, [draws[0] * per_sum, draws[1] * per_sum]);
                });
            },
        );
        self.take_as_known::<S, D>(stage, unknowns);
    }

    /// Hands the S of `unknowns` to the next solve for P.
    pub fn take_as_known<S: Simd, const D: usize>(&mut self, stage: &Stage<S>, unknowns: &Field) {
        let grid = &stage.setup.grid;
        for row in grid.shape.interior().rows() {
            let length = grid.shape.cells[0];
            // Free bodies feel it before it is corrected.
            for own in [cell::KNOWN, cell::STRESS] {
                self.cells.line_mut(own, row, length).copy_from_slice(unknowns.line(CONTACT, row, length));
            }
        }
        grid.halo.fill(&mut self.cells, 1, &[]);
        let grains = Grains::new(stage.geometry, &self.cells, &self.openings);
        stage.sweeper.run(
            grid.shape.interior(),
            self.acceleration.rows(),
            #[inline(always)]
            move |at: At<S>, rows| rows.set_all(0, at, grains.acceleration::<S, D>(grains.cells, cell::KNOWN, at).0),
        );
        grid.halo.fill(&mut self.acceleration, 1, &[]);
    }

    /// Lets the corrected S of `unknowns` act on the cells. Returns the size of that, over what the solve for P allows.
    fn act<S: Simd, const D: usize>(
        &mut self,
        stage: &Stage<S>,
        drift: &mut Drift,
        reference: &Reference,
        unknowns: &mut Field,
    ) -> f64 {
        let (Stage { setup, geometry, survey, clock, .. }, packing) = (*stage, self.packing);
        let (outcome, solved, own) = (drift.outcome(reference), unknowns.view(), reference.response.view());
        let longest = setup.grid.axes[..D].iter().map(|axis| axis.ends[1] - axis.ends[0]).fold(0.0, f64::max);
        let slowest_wave = (clock.delta / longest).powi(2);
        let Tally { peaks: [overshoot], sums: [] } = stage.sweeper.reduce(
            setup.grid.shape.interior(),
            self.cells.rows(),
            #[inline(always)]
            move |at: At<S>, cells| {
                let (known, new) = (cells.get(cell::KNOWN, at), solved.get(CONTACT, at));
                let Yielding { borne, mobility, surplus, .. } = outcome.yielding(at, packing.phase);
                cells.set_all(cell::STRESS, at, [known + (1.0 - borne) * (new - known), borne]);
                let compliance = own.get(response::COMPLIANCE, at);
                let overshoot = surplus * compliance / (compliance + mobility * slowest_wave);
                let counts = (known + new).gt(0.0) & !stage.reconstruction.fallen.reaches(Rung::Locked, at);
                Tally { sums: [], peaks: [overshoot.only(counts)] }
            },
        );
        setup.grid.halo.fill(&mut self.cells, 1, &[]);
        let (grains, known) = (Grains::new(stage.geometry, &self.cells, &self.openings), self.acceleration.view());
        let largest = drift.amend::<S, D>(
            stage,
            #[inline(always)]
            move |at: At<S>| {
                let (cells, known) = (grains.cells, known.vector::<S, D>(0, at));
                let slip = (grains.acceleration(solved, CONTACT, at) - known)
                    * (cells.get(cell::SLIPPING, at) * (packing.sign() * clock.delta));
                let mass = geometry.over_volume(cells.get(cell::MASS, at), at);
                [slip, (grains.acceleration(cells, cell::STRESS, at) - known) * (mass * clock.delta)]
            },
        );
        self.temper(stage, unknowns, 1.0 / (1.0 + overshoot));
        largest / (1.0 + overshoot) / (SETTLED * (survey.slip_speed + survey.mixture_speed) + survey.least_speed)
    }

    /// Keeps only that `share` of the correction in the S of `unknowns`. Long waves in a gas change u rather than P, so
    /// with u held the correction has come out too large. In full it would rock the bed from step to step.
    fn temper<S: Simd>(&mut self, stage: &Stage<S>, unknowns: &mut Field, share: f64) {
        let (cells, balance, solved) = (self.cells.view(), self.balance.view(), unknowns.view());
        stage.sweeper.run(
            stage.setup.grid.shape.interior(),
            self.change.rows(),
            #[inline(always)]
            move |at: At<S>, change| {
                let (known, new) = (cells.get(cell::KNOWN, at), solved.get(CONTACT, at));
                let is_packed = new.gt(0.0)
                    | balance.get(solve::balance::BEFORE, at).max(balance.get(solve::balance::EXCESS, at)).gt(-MARGIN);
                change.set(0, at, (known + share * (new - known)).only(is_packed));
            },
        );
        self.put_change(stage, unknowns);
    }

    /// Makes [`Self::change`] the S of `unknowns`. A sweep would write beyond the end of a row, into the ghosts of P that hold
    /// the pressures on the sides.
    fn put_change<S: Simd>(&self, stage: &Stage<S>, unknowns: &mut Field) {
        let (grid, length) = (&stage.setup.grid, stage.setup.grid.shape.cells[0]);
        for row in grid.shape.interior().rows() {
            unknowns.line_mut(CONTACT, row, length).copy_from_slice(self.change.line(0, row, length));
        }
        grid.halo.wrap(unknowns, 1);
    }

    /// Once the step is done, takes from the P of `unknowns` what S has come to bear. The next step starts from both, and
    /// a stiff viscosity would long remember a force between them that is not balanced.
    pub fn relieve<S: Simd>(&mut self, stage: &Stage<S>, unknowns: &mut Field) {
        if !self.is_on {
            return;
        }
        let grid = &stage.setup.grid;
        for row in grid.shape.interior().rows() {
            let length = grid.shape.cells[0];
            self.change.line_mut(0, row, length).copy_from_slice(unknowns.line(CONTACT, row, length));
        }
        grid.halo.fill(&mut self.change, 1, &[]);
        let (grains, new) = (Grains::new(stage.geometry, &self.cells, &self.openings), self.change.view());
        stage.sweeper.run(
            grid.shape.interior(),
            unknowns.rows(),
            #[inline(always)]
            move |at: At<S>, solved| {
                // A cell feels the S of its faces, so it is their mean that P gives way to.
                let mut gained = new.get(0, at) - grains.cells.get(cell::KNOWN, at);
                axes!(grid.shape.dims, |axis| {
                    for end in 0..2 {
                        let face = at.shift(axis, end);
                        let [below, above] = grains.masses(face, axis);
                        let rise =
                            grains.jump((new, 0), face, axis) - grains.jump((grains.cells, cell::KNOWN), face, axis);
                        let own = if end == 0 { -above } else { below };
                        gained += (0.5 * rise * own / (below + above)).only(grains.pass(face, axis));
                    }
                });
                solved.set(PRESSURE, at, solved.get(PRESSURE, at) - grains.cells.get(cell::BORNE, at) * gained);
            },
        );
    }

    /// Refuses a new state `q` whose grains have come too close. Grains that touch may swell where they are, since a
    /// shorter step would not keep them from it. The next steps make room for that.
    pub fn check<S: Simd>(&self, stage: &Stage<S>, q: &Field) -> Result<(), Retry> {
        let (packing, geometry, old, new) = (self.packing, stage.geometry, stage.memory.primitives, q.view());
        let bound = if self.is_on { packing.limit + Packing::SLACK } else { packing.limit * (1.0 - MARGIN) };
        let (may_swell, mass_share) = (self.is_on, primitive::c1(geometry.grid.shape.dims));
        let Tally { peaks: [excess], sums: [] } = stage.sweeper.reduce(
            geometry.grid.shape.interior(),
            (),
            #[inline(always)]
            move |at: At<S>, _| {
                let before = grain_fraction(&packing, old.get(primitive::ALPHA, at));
                let mut after = grain_fraction(&packing, new.get(conserved::ALPHA, at));
                if may_swell {
                    let mass = old.get(primitive::RHO, at) * grain_fraction(&packing, old.get(mass_share, at));
                    after = after.min(before * new.get(conserved::MASSES + packing.phase, at) / mass);
                }
                Tally { sums: [], peaks: [(after - before.max(bound)).only(geometry.fluid(at))] }
            },
        );
        match (excess > ROUND_OFF, self.is_on) {
            (false, _) => Ok(()),
            (true, true) => Err(Retry::Overpacked),
            (true, false) => Err(Retry::Jolt { lasts: true }),
        }
    }
}
