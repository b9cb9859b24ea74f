//! Why an attempt at a step does not stand. The step control has a remedy for each.

use crate::linear::NotConverged;
use std::fmt;

#[derive(Clone, Copy, Debug)]
pub enum Retry {
    /// Some cell has lost its mass or its heat.
    Inadmissible,
    /// The solved velocity crosses this many cells in one step.
    TooFast {
        courant: f64,
    },
    /// Something is stopped or set going within a fraction of the step, which a second stage would overshoot.
    Jolt {
        /// Whether the next steps are likely to meet the same.
        lasts: bool,
    },
    /// A void has closed too far, in a step in which sound crosses this many cells.
    Overfilled {
        courant: f64,
    },
    /// Grains are denser than their limit.
    Overpacked,
    Stalled(NotConverged),
}

impl fmt::Display for Retry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Inadmissible => write!(f, "the state is not admissible"),
            Self::TooFast { courant } => write!(f, "the flow crosses {courant:.3e} cells in one step"),
            Self::Jolt { .. } => {
                write!(f, "a void, a contact, friction or conduction acts within a fraction of the step")
            }
            Self::Overfilled { courant } => {
                write!(f, "a void collapses while sound crosses {courant:.3e} cells in one step")
            }
            Self::Overpacked => write!(f, "the grains find no room within max_packing"),
            Self::Stalled(NotConverged { iterations, residual }) => write!(
                f,
                "no pressure was found that balances the flow (the linear solver stopped at a residual of {residual:.3e} after {iterations} iterations)"
            ),
        }
    }
}
