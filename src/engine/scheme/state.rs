//! All that one step hands to the next, which is also what a checkpoint holds.

use super::ledger::Ledger;
use super::{Method, Setup};
use crate::grid::{Allocator, Field, OutOfMemory};

/// Counts since the solver was created.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Counters {
    pub inner_steps: u64,
    pub retries: u64,
    pub fallback_cells: u64,
    pub linear_solves: u64,
    pub linear_iterations: u64,
}

impl Counters {
    /// The names are those of the statistics, and of the checkpoint format.
    pub fn by_name(&mut self) -> [(&'static str, &mut u64); 5] {
        [
            ("inner_steps", &mut self.inner_steps),
            ("retries", &mut self.retries),
            ("fallback_cells", &mut self.fallback_cells),
            ("linear_solves", &mut self.linear_solves),
            ("linear_iterations", &mut self.linear_iterations),
        ]
    }
}

pub struct State {
    /// See [`conserved`].
    pub q: Field,
    /// See [`flow`].
    pub flow: Field,
    /// P and, with slip, M of each stage, less their levels. They start the next step's solves.
    pub solved: [Field; 2],
    /// Whether `flow` and `solved` come from a step. Until then they are not read, and
    /// only the default method has them.
    pub has_stepped: bool,
    /// A bound on the next step, which is finite for a while after a step had to be shortened.
    pub step_cap: f64,
    pub counters: Counters,
    pub ledger: Ledger,
}

impl State {
    pub fn new(allocator: &mut Allocator, setup: &Setup) -> Result<Self, OutOfMemory> {
        let (shape, remembers) = (setup.grid.shape, setup.settings.method == Method::RsImex);
        let unknowns = if remembers { 1 + usize::from(setup.model.has_slip()) } else { 0 };
        Ok(Self {
            q: conserved::allocate(allocator, shape)?,
            flow: if remembers { flow::allocate(allocator, setup)? } else { Field::new(allocator, shape, 0)? },
            solved: [Field::new(allocator, shape, unknowns)?, Field::new(allocator, shape, unknowns)?],
            has_stepped: false,
            step_cap: f64::INFINITY,
            counters: Counters::default(),
            ledger: Ledger::new(allocator, setup)?,
        })
    }

    pub fn fields(&self) -> [&Field; 4] {
        [&self.q, &self.flow, &self.solved[0], &self.solved[1]]
    }

    pub fn fields_mut(&mut self) -> [&mut Field; 4] {
        let [first, second] = &mut self.solved;
        [&mut self.q, &mut self.flow, first, second]
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.fields_mut().into_iter().zip(other.fields()).for_each(|(own, other)| own.copy_from(other));
        self.ledger.copy_from(&other.ledger);
        (self.has_stepped, self.step_cap, self.counters) = (other.has_stepped, other.step_cap, other.counters);
    }

    /// Drops what earlier steps left, as befits a state that the host has replaced.
    pub fn forget_steps(&mut self) {
        (self.has_stepped, self.step_cap) = (false, f64::INFINITY);
    }
}

/// The components of [`State::flow`], one per axis each, on that axis's faces.
pub mod flow {
    use super::{Allocator, Field, OutOfMemory, Setup};

    pub const U: usize = 0;

    /// The slip mass flux. Only with slip, as is `w`.
    pub const fn j(dims: usize) -> usize {
        dims
    }

    pub const fn w(dims: usize) -> usize {
        2 * dims
    }

    pub fn allocate(allocator: &mut Allocator, setup: &Setup) -> Result<Field, OutOfMemory> {
        let shape = setup.grid.shape;
        Field::new(allocator, shape, if setup.model.has_slip() { 3 * shape.dims } else { shape.dims })
    }
}

/// The components of [`State::q`].
pub mod conserved {
    use crate::grid::{Allocator, At, Field, Line, OutOfMemory, Read, Rows, Shape};
    use crate::model::Conserved;
    use crate::simd::{Simd, Vector};

    pub const ALPHA: usize = 0;
    pub const MASSES: usize = 1;
    pub const ENERGY: usize = 3;
    pub const MOMENTUM: usize = 4;

    pub const fn w(dims: usize) -> usize {
        MOMENTUM + dims
    }

    /// The components that kernels read.
    pub const fn used(dims: usize, slip: bool) -> usize {
        w(dims) + if slip { dims } else { 0 }
    }

    pub fn allocate(allocator: &mut Allocator, shape: Shape) -> Result<Field, OutOfMemory> {
        Field::new(allocator, shape, w(shape.dims) + shape.dims)
    }

    #[inline(always)]
    pub fn load<S: Simd, const D: usize, const SLIP: bool>(q: &impl Read, at: At<S>) -> Conserved<S, D, SLIP> {
        load_from(q, 0, at)
    }

    /// As `load`, for a state whose components start at `first`.
    #[inline(always)]
    pub fn load_from<S: Simd, const D: usize, const SLIP: bool>(
        q: &impl Read,
        first: usize,
        at: At<S>,
    ) -> Conserved<S, D, SLIP> {
        Conserved {
            alpha: q.get(first + ALPHA, at),
            masses: q.get_all(first + MASSES, at),
            energy: q.get(first + ENERGY, at),
            momentum: q.vector(first + MOMENTUM, at),
            w: if SLIP { q.vector(first + w(D), at) } else { Vector::zero(at.simd) },
        }
    }

    #[inline(always)]
    pub fn store<S: Simd, const D: usize, const SLIP: bool>(q: &mut Rows, at: At<S>, state: Conserved<S, D, SLIP>) {
        q.set_all(ALPHA, at, [state.alpha, state.masses[0], state.masses[1], state.energy]);
        q.set_all(MOMENTUM, at, state.momentum.0);
        q.set_all(w(D), at, state.w.0);
    }

    /// Puts a state where `load_from` finds it.
    #[inline(always)]
    pub fn hand_on<S: Simd, const D: usize, const SLIP: bool>(
        line: &mut Line,
        first: usize,
        at: At<S>,
        state: Conserved<S, D, SLIP>,
    ) {
        line.set_all(first + ALPHA, at, [state.alpha, state.masses[0], state.masses[1], state.energy]);
        line.set_all(first + MOMENTUM, at, state.momentum.0);
        if SLIP {
            line.set_all(first + w(D), at, state.w.0);
        }
    }

    /// As `load`, for code that is compiled once for all grids. Absent axes read as zero.
    #[inline(always)]
    pub fn load_in_space<S: Simd>(q: &impl Read, at: At<S>, dims: usize) -> Conserved<S, 3, true> {
        let [alpha, m1, m2, energy] = q.get_all(ALPHA, at);
        let mut state = Conserved { alpha, masses: [m1, m2], energy, ..Conserved::zero(at.simd) };
        for axis in 0..3 {
            if axis < dims {
                (state.momentum[axis], state.w[axis]) = (q.get(MOMENTUM + axis, at), q.get(w(dims) + axis, at));
            }
        }
        state
    }

    #[inline(always)]
    pub fn store_in_space<S: Simd>(q: &mut Rows, at: At<S>, dims: usize, state: Conserved<S, 3, true>) {
        q.set_all(ALPHA, at, [state.alpha, state.masses[0], state.masses[1], state.energy]);
        for axis in 0..dims {
            q.set(MOMENTUM + axis, at, state.momentum[axis]);
            q.set(w(dims) + axis, at, state.w[axis]);
        }
    }
}
