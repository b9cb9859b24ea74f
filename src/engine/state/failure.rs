//! Why a step, or a state, is refused.

use super::{Retry, conserved};
use crate::grid::{At, Field, Geometry, Record};
use crate::model::Model;
use crate::model::real::Point;
use crate::setup::Setup;
use crate::simd::{Fallback, scalar};
use std::fmt;

#[derive(Clone, Copy, Debug)]
pub enum Failure {
    Inadmissible {
        cell: [usize; 3],
        dims: usize,
        quantity: &'static str,
        value: f64,
    },
    /// No remedy has helped.
    Persistent(Retry),
    Overflow,
    NoFluid,
    TooManySteps {
        needed: f64,
        stable_dt: f64,
        limit: u64,
    },
}

impl Failure {
    /// The first fluid cell of the whole grid that is not admissible, and what is wrong with it.
    pub fn inadmissible(setup: &Setup, geometry: Geometry, [q, points]: [&Field; 2]) -> Self {
        let (shape, model, first) = (setup.grid.shape, &setup.model, setup.grid.block().first);
        let found = shape.interior().indices().find_map(|cell| {
            let at = At::new(Fallback::new(), &shape.interior(), cell.map(|index| index as isize));
            let state = conserved::load_in_space(&q.view(), at, shape.dims);
            let t = match &model.real {
                Some(real) => {
                    scalar(1.0).only(real.admits(Point::load(&points.view(), 0, at))) + 0.0 * state.matter().internal
                }
                None => model.thermo(state.matter()).t,
            };
            let positives = model.positives(state.matter(), t);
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
                quantity: Model::POSITIVES[wrong as usize],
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
            Self::Persistent(retry) => retry.fmt(f),
            Self::NoFluid => write!(f, "no cell is left to the fluid"),
            Self::Overflow => write!(f, "the state exceeds the range of double precision"),
            Self::TooManySteps { needed, stable_dt, limit } => {
                write!(f, "it needs {needed:.3e} inner steps of {stable_dt:.3e}, and scheme.max_inner_steps is {limit}")
            }
        }
    }
}
