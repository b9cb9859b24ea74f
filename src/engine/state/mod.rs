//! All that one step hands to the next, which is also what a checkpoint holds.

pub mod conserved;
mod failure;
pub mod flow;
mod gravity;
pub mod layout;
pub mod ledger;
mod limit;
pub mod points;
pub mod primitive;
mod purity;
mod retry;
pub mod scalars;
pub mod surroundings;
mod survey;

pub use failure::Failure;
pub use gravity::Gravity;
pub use limit::Limit;
pub use purity::Purity;
pub use retry::Retry;
pub use survey::{ACCELERATION, Levels, Survey, survey};

use crate::grid::{Allocator, Field, OutOfMemory, Sheet};
use crate::setup::{Method, Setup};
use layout::{Extra, Extras, Layout, scalar};
use ledger::Ledger;

/// The components of each of [`State::solved`].
pub const UNKNOWNS: Layout =
    Layout(&[scalar("P"), scalar("M").only_with(Extra::Potential), scalar("S").only_with(Extra::Contact)]);
/// The place of the contact pressure among them. It never meets M.
pub const CONTACT: usize = 1;

/// The components of [`State::bulge`]: by what share the section has grown, and the pressure at which it has.
pub const BULGE: [&str; 2] = ["growth", "p"];

/// Steps stay of first order for this long after a [`Retry::Jolt`] that lasts, which spares most of them a retry.
pub const CAUTIOUS_STEPS: u64 = 8;

/// Counts since the solver was created.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Counters {
    pub inner_steps: u64,
    pub retries: u64,
    pub fallback_cells: u64,
    pub linear_solves: u64,
    pub linear_iterations: u64,
    /// Those that had to be, though the second order was asked for.
    pub first_order_steps: u64,
    /// Nonlinear solves that ran out of rounds, and whose result was kept.
    pub unconverged_solves: u64,
}

impl Counters {
    /// The names are those of the statistics, and of the checkpoint format.
    pub fn by_name(&mut self) -> [(&'static str, &mut u64); 7] {
        [
            ("inner_steps", &mut self.inner_steps),
            ("retries", &mut self.retries),
            ("fallback_cells", &mut self.fallback_cells),
            ("linear_solves", &mut self.linear_solves),
            ("linear_iterations", &mut self.linear_iterations),
            ("first_order_steps", &mut self.first_order_steps),
            ("unconverged_solves", &mut self.unconverged_solves),
        ]
    }
}

pub struct State {
    /// See [`conserved`].
    pub q: Field,
    /// See [`points`].
    pub points: Field,
    /// See [`scalars`].
    pub scalars: Field,
    /// See [`BULGE`]. It has its components once a duct has had a compliance, and counts only while it has one.
    pub bulge: Field,
    /// Those of the model. Until the next step, `q` also holds what a host has given of others.
    pub extras: Extras,
    /// See [`flow`].
    pub flow: Field,
    /// With a sharp interface, its mean over the latest step, and the length of that. The length is 0 if the mean was not kept.
    pub mean_flow: Field,
    pub averaged_dt: f64,
    /// The [`UNKNOWNS`] of each stage, less their levels. They start the next step's solves.
    pub solved: [Field; 2],
    /// Those levels, where they are known.
    pub solved_levels: Option<Levels>,
    /// Whether `flow` and `solved` come from a step. Until then they are not read, and
    /// only the default method has them.
    pub has_stepped: bool,
    /// A bound on the next step, which is finite for a while after a step had to be shortened.
    pub step_cap: f64,
    /// How many of the [`CAUTIOUS_STEPS`] are left.
    pub cautious_steps: u64,
    /// See [`surroundings`].
    pub surroundings: Vec<Sheet>,
    pub counters: Counters,
    pub ledger: Ledger,
}

impl State {
    /// Places among its [`Self::fields`].
    pub const SCALARS: usize = 6;
    pub const MEAN_FLOW: usize = 7;

    pub fn new(allocator: &mut Allocator, setup: &Setup) -> Result<Self, OutOfMemory> {
        let (shape, remembers) = (setup.grid.shape, setup.settings.method == Method::RsImex);
        let extras = Extras::of(&setup.model);
        let unknowns = if remembers { UNKNOWNS.count(shape.dims, extras) } else { 0 };
        Ok(Self {
            q: conserved::allocate(allocator, setup)?,
            points: points::LAYOUT.allocate(allocator, shape, extras)?,
            bulge: Field::new(allocator, shape, 0)?,
            scalars: Field::new(allocator, shape, setup.scalars.len())?,
            extras,
            flow: flow::allocate(allocator, setup, remembers)?,
            mean_flow: flow::allocate(allocator, setup, setup.settings.is_sharp)?,
            averaged_dt: 0.0,
            solved: [Field::new(allocator, shape, unknowns)?, Field::new(allocator, shape, unknowns)?],
            solved_levels: None,
            has_stepped: false,
            step_cap: f64::INFINITY,
            cautious_steps: 0,
            surroundings: surroundings::allocate(allocator, setup)?,
            counters: Counters::default(),
            ledger: Ledger::new(allocator, setup)?,
        })
    }

    /// Gives `q` at least so many components.
    pub fn widen(&mut self, allocator: &mut Allocator, components: usize) -> Result<(), OutOfMemory> {
        if self.q.components() < components {
            let mut wider = Field::new(allocator, self.q.shape(), components)?;
            wider.copy_leading(&self.q);
            self.q = wider;
        }
        Ok(())
    }

    pub fn make_room_for_bulge(&mut self, allocator: &mut Allocator) -> Result<(), OutOfMemory> {
        if self.bulge.components() == 0 {
            self.bulge = Field::new(allocator, self.q.shape(), BULGE.len())?;
        }
        Ok(())
    }

    pub fn fields(&self) -> [&Field; 8] {
        [
            &self.q,
            &self.flow,
            &self.solved[0],
            &self.solved[1],
            &self.points,
            &self.bulge,
            &self.scalars,
            &self.mean_flow,
        ]
    }

    pub fn fields_mut(&mut self) -> [&mut Field; 8] {
        let [first, second] = &mut self.solved;
        [
            &mut self.q,
            &mut self.flow,
            first,
            second,
            &mut self.points,
            &mut self.bulge,
            &mut self.scalars,
            &mut self.mean_flow,
        ]
    }

    /// Those that go along with the fluid.
    pub fn of_cells_mut(&mut self) -> [&mut Field; 5] {
        let [q, _, first, second, points, _, scalars, _] = self.fields_mut();
        [q, first, second, points, scalars]
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.fields_mut().into_iter().zip(other.fields()).for_each(|(own, other)| own.copy_leading(other));
        (self.extras, self.averaged_dt) = (other.extras, other.averaged_dt);
        self.ledger.copy_from(&other.ledger);
        (self.has_stepped, self.step_cap, self.counters) = (other.has_stepped, other.step_cap, other.counters);
        (self.cautious_steps, self.solved_levels) = (other.cautious_steps, other.solved_levels);
        self.copy_surroundings(other);
    }

    pub fn copy_surroundings(&mut self, other: &Self) {
        self.surroundings.iter_mut().zip(&other.surroundings).for_each(|(own, other)| own.copy_from(other));
    }

    /// Drops what earlier steps left, as befits a state that the host has replaced.
    pub fn forget_steps(&mut self) {
        (self.has_stepped, self.step_cap, self.cautious_steps) = (false, f64::INFINITY, 0);
        (self.solved_levels, self.averaged_dt) = (None, 0.0);
    }
}
