//! The tableaus, and the times of a stage that follow from them.

use crate::grid::Moment;
use std::f64::consts::FRAC_1_SQRT_2;

/// The implicit weight of ARS(2,2,2).
pub const GAMMA: f64 = 1.0 - FRAC_1_SQRT_2;
/// The first stage's change times these reaches half the step, and the start of the second stage's implicit part.
pub const TO_HALF_TIME: f64 = 0.5 / GAMMA;
pub const TO_SECOND_STAGE: f64 = (1.0 - GAMMA) / GAMMA;

/// The midpoint rule's share of the new flow in the mean over a step. At a half, the divergence of the flow would swing
/// from step to step without end. With more, the shortest capillary waves would need a shorter step.
pub const NEW_FLOW: f64 = 0.57;
/// That rule follows a step which was at most this many times shorter.
pub const MOST_GROWTH: f64 = 2.0;

/// How far a host's call has come.
#[derive(Clone, Copy)]
pub struct Call {
    pub length: f64,
    pub remaining: f64,
    /// The inner steps so far.
    pub taken: u64,
}

impl Call {
    /// How much of it is done.
    pub fn share(&self) -> f64 {
        (self.length - self.remaining) / self.length
    }
}

/// One stage, in parts of the step.
#[derive(Clone, Copy)]
pub struct Row {
    /// The time of the state that it transports.
    pub carried: f64,
    /// How long the implicit terms of the stage before have acted, and how long its own do.
    past: f64,
    implicit: f64,
    /// How long its own act in the whole step.
    weight: f64,
    pub end: f64,
    /// The time whose speed the walls have while it is implicit.
    pub pace: f64,
    /// The time of its sources.
    sources: f64,
    /// Whether it is the midpoint rule. Its solve is then that of backward Euler, about another reference.
    pub is_midpoint: bool,
}

const WHOLE: Row =
    Row { carried: 0.0, past: 0.0, implicit: 1.0, weight: 1.0, end: 1.0, pace: 0.5, sources: 0.5, is_midpoint: false };
pub const EULER: &[Row] = &[WHOLE];
const MIDPOINT: &[Row] = &[Row { is_midpoint: true, ..WHOLE }];

/// At low Mach number a stage's flow follows its sources at once. With those of time γ in the first stage, and their
/// mean in the whole step, the last flow fits the end of the step.
pub const ARS: &[Row] = &[
    Row { implicit: GAMMA, weight: 1.0 - GAMMA, end: GAMMA, pace: GAMMA, sources: GAMMA, ..WHOLE },
    Row { carried: 0.5, past: 1.0 - GAMMA, implicit: GAMMA, weight: GAMMA, pace: 1.0, ..WHOLE },
];

/// How a step advances in time.
#[derive(Clone, Copy, PartialEq)]
pub enum Rule {
    Euler,
    Midpoint,
    Ars,
}

impl Rule {
    pub fn tableau(self) -> &'static [Row] {
        match self {
            Self::Euler => EULER,
            Self::Midpoint => MIDPOINT,
            Self::Ars => ARS,
        }
    }
}

/// The times of one stage. It advances over `past + delta`, and the last `delta` is implicit.
#[derive(Clone, Copy)]
pub struct Clock {
    pub row: Row,
    /// The whole step, and the host's call.
    pub dt: f64,
    pub call: f64,
    pub past: f64,
    pub delta: f64,
    /// How long its implicit terms act in the whole step.
    pub weight: f64,
    /// How much of the call is done at the end of the stage, and at the times of the transported state and of the
    /// sources.
    pub share: f64,
    pub carried_share: f64,
    pub sources_share: f64,
}

impl Clock {
    pub fn new(row: Row, call: Call, dt: f64) -> Self {
        let [share, carried_share, sources_share] =
            [row.end, row.carried, row.sources].map(|part| (call.length - call.remaining + part * dt) / call.length);
        let [past, delta, weight] = [row.past, row.implicit, row.weight].map(|part| part * dt);
        Self { row, dt, call: call.length, past, delta, weight, share, carried_share, sources_share }
    }

    pub fn is_first(&self) -> bool {
        self.row.past == 0.0
    }

    pub fn is_last(&self) -> bool {
        self.row.end == 1.0
    }

    pub fn is_euler(&self) -> bool {
        self.is_first() && self.is_last() && !self.row.is_midpoint
    }

    /// That of its end.
    pub fn moment(&self) -> Moment {
        if self.is_last() { Moment::End } else { Moment::FirstStage }
    }

    pub fn span(&self) -> f64 {
        self.past + self.delta
    }
}
