//! Why a step, or a state, is refused.

use super::conserved;
use crate::grid::{At, Field, Geometry};
use crate::linear::NotConverged;
use crate::setup::Setup;
use crate::simd::Fallback;
use std::fmt;

#[derive(Clone, Copy, Debug)]
pub enum Failure {
    Inadmissible {
        cell: [usize; 3],
        dims: usize,
        quantity: &'static str,
        value: f64,
    },
    /// The solved velocity crosses this many cells in one step.
    TooFast {
        courant: f64,
    },
    /// A void has closed in a step in which sound crosses this many cells.
    Collapse {
        courant: f64,
    },
    /// A linear step has pulled a liquid into tension, or overfilled a void.
    Cavitation,
    /// One step has taken more from a void than it can spare.
    Drained,
    /// A second stage would turn round a flow that the first has stopped.
    Overshoot,
    Overflow,
    NoFluid,
    Linear(NotConverged),
    TooManySteps {
        needed: f64,
        stable_dt: f64,
        limit: u64,
    },
}

/// What must be positive in a cell.
const POSITIVES: [&str; 9] = ["m1", "m2", "alpha1", "1 - alpha1", "rho1", "rho2", "T", "1 - b1 rho1", "1 - b2 rho2"];

impl Failure {
    /// The first fluid cell of the whole grid that is not admissible, and what is wrong with it.
    pub fn inadmissible(setup: &Setup, geometry: Geometry, q: &Field) -> Self {
        let (shape, model, first) = (setup.grid.shape, &setup.model, setup.grid.block().first);
        let found = shape.interior().indices().find_map(|cell| {
            let at = At::new(Fallback::new(), &shape.interior(), cell.map(|index| index as isize));
            let state = conserved::load_in_space(&q.view(), at, shape.dims);
            let (thermo, [m1, m2]) = (model.thermo(state.matter()), state.masses);
            let ([a1, a2], [b1, b2]) = ([state.alpha, 1.0 - state.alpha], model.covolumes(state.masses));
            let positives = [m1, m2, a1, a2, m1 / a1, m2 / a2, thermo.t, (a1 - b1) / a1, (a2 - b2) / a2];
            let wrong = positives.iter().position(|value| !(value.first() > 0.0 && value.first().is_finite()))?;
            let [i, j, k] = [0, 1, 2].map(|axis| (first[axis] + cell[axis]) as u64);
            (!geometry.is_solid(at.index)).then_some([k, j, i, wrong as u64, positives[wrong].first().to_bits()])
        });
        const NONE: [u64; 5] = [u64::MAX; 5];
        let own = found.unwrap_or(NONE);
        match setup.grid.team().and_then(|team| team.collect(own).into_iter().min()).unwrap_or(own) {
            NONE => Self::Overflow,
            [k, j, i, wrong, bits] => Self::Inadmissible {
                cell: [i, j, k].map(|index| index as usize),
                dims: shape.dims,
                quantity: POSITIVES[wrong as usize],
                value: f64::from_bits(bits),
            },
        }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Inadmissible { cell, dims, quantity, value } => {
                write!(f, "{quantity} is {value:?} in cell {:?}, but must be positive and finite", &cell[..dims])
            }
            Self::TooFast { courant } => write!(f, "the flow crosses {courant:.3e} cells in one step"),
            Self::Collapse { courant } => {
                write!(f, "a void collapses while sound crosses {courant:.3e} cells in one step")
            }
            Self::Cavitation => write!(f, "a void opens or closes in the liquid"),
            Self::Drained => write!(f, "a void loses its last matter within one step"),
            Self::Overshoot => write!(f, "friction stops the flow within a fraction of the step"),
            Self::NoFluid => write!(f, "no cell is left to the fluid"),
            Self::Overflow => write!(f, "the state exceeds the range of double precision"),
            Self::Linear(NotConverged { iterations, residual }) => {
                write!(
                    f,
                    "no pressure was found that balances the flow (the linear solver stopped at a residual of {residual:.3e} after {iterations} iterations)"
                )
            }
            Self::TooManySteps { needed, stable_dt, limit } => {
                write!(f, "it needs {needed:.3e} inner steps of {stable_dt:.3e}, and scheme.max_inner_steps is {limit}")
            }
        }
    }
}
