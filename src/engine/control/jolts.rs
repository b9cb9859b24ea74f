//! Calls that start with a sudden push.
//!
//! If a step outruns the sound of that push, its second stage overshoots the pressure. Backward Euler does not.

use super::{Call, Stepper};
use crate::forcing::{Condition, Given};
use crate::setup::Method;
use crate::state::{flow, primitive};

/// The velocity of a side is sudden if it differs from the fluid's by this share of the highest speed.
const SUDDEN: f64 = 0.5;

impl Stepper {
    /// Whether the next step, of `dt`, meets such a push from a wall, a body or a side. All processes find the same.
    pub(super) fn is_jolted(&self, call: Call, dt: f64) -> bool {
        let (setup, forcing) = (&self.setup, &self.forcing);
        if call.taken > 0 || setup.settings.method != Method::RsImex || !self.survey.outruns_sound(setup, dt) {
            return false;
        }
        let least = SUDDEN * self.survey.mixture_speed + self.survey.least_speed;
        let mut faces = forcing.faces_with_values(setup.grid.shape.dims, 0.0);
        let is_sudden = faces.any(|given| self.velocity_jump(&given) > least);
        forcing.jolts(call.length) || !forcing.borders.is_empty() && setup.grid.anywhere(is_sudden)
    }

    fn velocity_jump(&self, given: &Given) -> f64 {
        let (column, axis) = (given.column, given.column.side.axis);
        let wanted = match self.interior().face(given, false).1 {
            _ if self.forcing.is_blocked(column) => return 0.0,
            Condition::Flow { flow, .. } => flow.u,
            Condition::Closed => 0.0,
            Condition::Free | Condition::Opening(_) => return 0.0,
        };
        let present = if self.current.has_stepped {
            self.current.flow.at(flow::U + axis, column.face()) / self.geometry().side_area(column)
        } else {
            self.primitives.at(primitive::flowing(&self.setup) + axis, column.first)
        };
        (wanted - present).abs()
    }
}
