//! Grains that touch, and so cannot be packed any closer.
//!
//! Their contact pressure S is zero where there is room, and elsewhere just what keeps the room from running out. The solve
//! for P takes the S of the step before as a known force. S is then corrected with the flow of volume held, since only slip
//! packs grains. That takes one stage: a second would bounce the grains off each other.

mod friction;
mod solve;

use super::super::stage::Stage;
use super::super::stage::reference::{Reference, response};
use super::diffusion::rubbing::{self, Rubbing};
use super::drift::{Cell, Drift, OwnPull, Yielding};
use crate::grid::{Allocator, At, Component, Field, Geometry, OutOfMemory, Read, Tally, View, Write};
use crate::linear::{Helmholtz, PRESSURE};
use crate::model::Packing;
use crate::setup::Setup;
use crate::simd::{Pack, Simd, Vector};
use crate::state::{CONTACT, Retry, conserved, primitive};
use crate::transport::fallen::Rung;

/// Grains touch at this share below their limit, which leaves room for errors and for their own expansion.
const MARGIN: f64 = 5e-4;
/// An empty neighbour draws as much of a cell's grains to their common face as one with this volume fraction would.
const EMPTY: f64 = 1e-3;
/// The solve for P stands if the correction changes the slip by less than this share of the speeds.
const SETTLED: f64 = 0.25;

/// Of α.
const ROUND_OFF: f64 = 1e-13;

/// The components of [`Contact::cells`].
mod cell {
    /// The S that the solve for P has known.
    pub const KNOWN: usize = 0;
    /// The part of the new S that ∇P does not take up. It moves the mixture, and walls feel it.
    pub const STRESS: usize = 1;
    /// See [`super::super::drift::Yielding`].
    pub const BORNE: usize = 2;
    pub const SLIPPING: usize = 3;
    pub const LASTING: usize = 4;
    pub const MASS: usize = 5;

    /// The share of that mass which rests on one face.
    pub const fn resting(axis: usize, end: usize) -> usize {
        MASS + 1 + 2 * axis + end
    }
}

/// Work space. Nothing in it outlives a step.
pub struct Contact {
    packing: Packing,
    cells: Field,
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

/// The grains as faces bear them. A cell's grains lie towards its fuller neighbour, so those of a half-filled cell on top
/// of a bed come to rest as well.
#[derive(Clone, Copy)]
struct Grains<'a> {
    geometry: Geometry<'a>,
    cells: View<'a>,
}

impl Grains<'_> {
    /// What the cell below a face, and the cell above, rest on it.
    #[inline(always)]
    fn masses<S: Simd>(&self, face: At<S>, axis: usize) -> [Pack<S>; 2] {
        let (cells, below) = (&self.cells, face.shift(axis, -1));
        [
            cells.get(cell::MASS, below) * cells.get(cell::resting(axis, 1), below),
            cells.get(cell::MASS, face) * cells.get(cell::resting(axis, 0), face),
        ]
    }

    /// The acceleration of a face's grains, per fall of S across it.
    #[inline(always)]
    fn lightness<S: Simd>(&self, face: At<S>, axis: usize) -> Pack<S> {
        let (geometry, [below, above]) = (&self.geometry, self.masses(face, axis));
        (geometry.area(face, axis) * geometry.breadth(face, axis) / (below + above)).only(geometry.joining(face, axis))
    }

    /// That of a cell's grains, by a `component` of `stresses`.
    #[inline(always)]
    fn acceleration<S: Simd, const D: usize>(&self, stresses: View, component: usize, at: At<S>) -> Vector<S, D> {
        let mut sum = Vector::zero(at.simd);
        for axis in 0..D {
            for end in 0..2 {
                let face = at.shift(axis, end as isize);
                sum[axis] -= self.cells.get(cell::resting(axis, end), at)
                    * self.lightness(face, axis)
                    * stresses.jump(component, face, axis);
            }
        }
        sum
    }
}

#[inline(always)]
fn grain_fraction<S: Simd>(packing: &Packing, alpha: Pack<S>) -> Pack<S> {
    if packing.phase == 0 { alpha } else { 1.0 - alpha }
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
    pub fn stress(&self) -> Option<Component<'_>> {
        self.is_on.then_some(Component { field: &self.cells, index: cell::STRESS })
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
        let (carried, phases) = (stage.carried.view(), reference.phases.view());
        stage.sweeper.run(
            grid.shape.interior(),
            self.cells.rows(),
            #[inline(always)]
            move |at: At<S>, cells| {
                let [m1, m2] = Cell::load(phases, at).masses;
                cells.set(cell::MASS, at, if packing.phase == 0 { m1 } else { m2 } * geometry.volume(at));
                for axis in 0..D {
                    let mut draws = [at.zero(); 2];
                    for end in 0..2 {
                        let (face, neighbour) = (at.shift(axis, end as isize), at.shift(axis, 2 * end as isize - 1));
                        let fullness = grain_fraction(&packing, carried.get(primitive::ALPHA, neighbour)) + EMPTY;
                        draws[end] = (fullness * geometry.aperture(face, axis)).only(geometry.joining(face, axis));
                    }
                    let per_sum = 1.0 / (draws[0] + draws[1]).max(f64::MIN_POSITIVE);
                    cells.set_all(cell::resting(axis, 0), at, [draws[0] * per_sum, draws[1] * per_sum]);
                }
            },
        );
        self.take_as_known::<S, D>(stage, unknowns);
    }

    /// Hands the S of `unknowns` to the next solve for P.
    pub fn take_as_known<S: Simd, const D: usize>(&mut self, stage: &Stage<S>, unknowns: &Field) {
        let grid = &stage.setup.grid;
        for row in grid.shape.interior().rows() {
            let length = grid.shape.cells[0];
            self.cells.line_mut(cell::KNOWN, row, length).copy_from_slice(unknowns.line(CONTACT, row, length));
        }
        grid.halo.fill(&mut self.cells, 1, &[]);
        let grains = Grains { geometry: stage.geometry, cells: self.cells.view() };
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
        let (grains, known) = (Grains { geometry, cells: self.cells.view() }, self.acceleration.view());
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
        largest / (SETTLED * (survey.slip_speed + survey.mixture_speed) + survey.least_speed)
    }

    /// Keeps only that `share` of the correction in the S of `unknowns`. Long waves in a gas change u rather than P, so
    /// with u held the correction has come out too large. In full it would rock the bed from step to step.
    fn temper<S: Simd>(&self, stage: &Stage<S>, unknowns: &mut Field, share: f64) {
        let (cells, balance) = (self.cells.view(), self.balance.view());
        stage.sweeper.run(
            stage.setup.grid.shape.interior(),
            unknowns.rows(),
            #[inline(always)]
            move |at: At<S>, solved| {
                let (known, new) = (cells.get(cell::KNOWN, at), solved.get(CONTACT, at));
                let is_packed = new.gt(0.0)
                    | balance.get(solve::balance::BEFORE, at).max(balance.get(solve::balance::EXCESS, at)).gt(-MARGIN);
                solved.set(CONTACT, at, (known + share * (new - known)).only(is_packed));
            },
        );
        stage.setup.grid.halo.wrap(unknowns, 1);
    }

    /// Once the step is done, takes from the P of `unknowns` what S has come to bear. The next step starts from both, and
    /// a stiff viscosity would long remember a force between them that is not balanced.
    pub fn relieve<S: Simd>(&mut self, stage: &Stage<S>, unknowns: &mut Field) {
        if !self.is_on {
            return;
        }
        let (geometry, grid) = (stage.geometry, &stage.setup.grid);
        for row in grid.shape.interior().rows() {
            let length = grid.shape.cells[0];
            self.change.line_mut(0, row, length).copy_from_slice(unknowns.line(CONTACT, row, length));
        }
        grid.halo.fill(&mut self.change, 1, &[]);
        let (grains, new) = (Grains { geometry, cells: self.cells.view() }, self.change.view());
        stage.sweeper.run(
            grid.shape.interior(),
            unknowns.rows(),
            #[inline(always)]
            move |at: At<S>, solved| {
                // A cell feels the S of its faces, so it is their mean that P gives way to.
                let mut gained = new.get(0, at) - grains.cells.get(cell::KNOWN, at);
                for axis in 0..grid.shape.dims {
                    for end in 0..2 {
                        let face = at.shift(axis, end);
                        let [below, above] = grains.masses(face, axis);
                        let rise = new.jump(0, face, axis) - grains.cells.jump(cell::KNOWN, face, axis);
                        let own = if end == 0 { -above } else { below };
                        gained += (0.5 * rise * own / (below + above)).only(geometry.joining(face, axis));
                    }
                }
                solved.set(PRESSURE, at, solved.get(PRESSURE, at) - grains.cells.get(cell::BORNE, at) * gained);
            },
        );
    }

    /// Refuses a new state `q` whose grains have come too close.
    pub fn check<S: Simd>(&self, stage: &Stage<S>, q: &Field) -> Result<(), Retry> {
        let (packing, geometry, old, new) = (self.packing, stage.geometry, stage.memory.primitives, q.view());
        let bound = packing.limit * if self.is_on { 1.0 } else { 1.0 - MARGIN };
        let Tally { peaks: [excess], sums: [] } = stage.sweeper.reduce(
            geometry.grid.shape.interior(),
            (),
            #[inline(always)]
            move |at: At<S>, _| {
                let [old, new] = [old.get(primitive::ALPHA, at), new.get(conserved::ALPHA, at)];
                let excess = grain_fraction(&packing, new) - grain_fraction(&packing, old).max(bound);
                Tally { sums: [], peaks: [excess.only(geometry.fluid(at))] }
            },
        );
        match (excess > ROUND_OFF, self.is_on) {
            (false, _) => Ok(()),
            (true, true) => Err(Retry::Overpacked),
            (true, false) => Err(Retry::Jolt { lasts: true }),
        }
    }
}
