//! Why a step, or a state, is refused.

use super::{Setup, conserved};
use crate::grid::{At, Field};
use crate::linear::NotConverged;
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
    /// A second-order step has pulled a liquid below the pressure at which its gas expands freely.
    Tension,
    Overflow,
    Linear(NotConverged),
    TooManySteps {
        needed: f64,
        stable_dt: f64,
        limit: u64,
    },
}

impl Failure {
    /// The first cell of `q` that is not admissible, and what is wrong with it.
    pub fn inadmissible(setup: &Setup, q: &Field) -> Self {
        let (shape, model) = (setup.grid.shape, &setup.model);
        let found = shape.interior().indices().find_map(|cell| {
            let at = At::new(Fallback::new(), &shape.interior(), cell.map(|index| index as isize));
            let state = conserved::load_in_space(&q.view(), at, shape.dims);
            let thermo = model.thermo(state.matter());
            let positives = [
                ("m1", state.masses[0]),
                ("m2", state.masses[1]),
                ("alpha1", state.alpha),
                ("1 - alpha1", 1.0 - state.alpha),
                ("rho1", thermo.densities[0]),
                ("rho2", thermo.densities[1]),
                ("T", thermo.t),
            ];
            let (quantity, value) =
                positives.into_iter().find(|(_, value)| !(value.first() > 0.0 && value.first().is_finite()))?;
            Some(Self::Inadmissible { cell, dims: shape.dims, quantity, value: value.first() })
        });
        found.unwrap_or(Self::Overflow)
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
            Self::Tension => write!(f, "a liquid is pulled into tension"),
            Self::Overflow => write!(f, "the state exceeds the range of double precision"),
            Self::Linear(NotConverged { iterations, residual }) => {
                write!(f, "the linear solver stopped at a residual of {residual:.3e} after {iterations} iterations")
            }
            Self::TooManySteps { needed, stable_dt, limit } => {
                write!(f, "it needs {needed:.3e} inner steps of {stable_dt:.3e}, and scheme.max_inner_steps is {limit}")
            }
        }
    }
}
