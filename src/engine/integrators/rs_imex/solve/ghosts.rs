//! Ghost cells from which the limiter reconstructs the state of each boundary face.

use crate::forcing::{Condition, Face, Forcing, Interior};
use crate::grid::Field;
use crate::setup::Setup;
use crate::state::{State, flow, primitive};
use crate::transport::reconstruction::Reconstruction;

/// Sets the ghosts of `primitives` for the values after `share` of the call, in a step that starts `from`
/// a state. The latest `flow`, if there is one, tells where fluid enters.
pub fn fill(setup: &Setup, forcing: &Forcing, from: &State, share: f64, flow: Option<&Field>, primitives: &mut Field) {
    let dims = setup.grid.shape.dims;
    for given in forcing.faces_with_values(dims, share) {
        let (column, axis) = (given.column, given.column.side.axis);
        let own = primitives.at(primitive::V + axis, column.first);
        let u = flow.map_or(own, |flow| flow.at(flow::U + axis, column.face()));
        let interior = Interior { setup, forcing, primitives, surroundings: &from.surroundings, elapsed: 0.0 };
        let (face, condition) = interior.face(&given, u * column.side.outward() <= 0.0);
        let second = isize::from(interior.is_deep(column));
        for component in 0..primitives.components() {
            let cells = [0, second].map(|depth| primitives.at(component, column.cell(depth)));
            let is_normal = [primitive::V, primitive::w(dims)].contains(&component.wrapping_sub(axis));
            let ghosts = match (condition, reconstructed(&face, dims, component)) {
                (Condition::Closed, _) => cells.map(|value| if is_normal { -value } else { value }),
                (_, Some((value, room))) => Reconstruction::ghosts(&setup.settings, value, room, cells),
                (_, None) => [cells[0]; 2],
            };
            (0..2).for_each(|n| *primitives.at_mut(component, column.cell(-1 - n as isize)) = ghosts[n]);
        }
    }
}

/// A component of the primitive variables on the face, and how far it is from its bounds.
fn reconstructed(face: &Face, dims: usize, component: usize) -> Option<(f64, f64)> {
    let (fraction, positive) = (|value: f64| (value, value.min(1.0 - value)), |value| (value, value));
    Some(match component {
        primitive::ALPHA => fraction(face.mix.alpha),
        primitive::T => positive(face.mix.t),
        primitive::RHO | primitive::P => return None,
        _ if component < primitive::T => positive(face.mix.rho_t[component - primitive::RHO_T]),
        _ if component < primitive::w(dims) => (face.v[component - primitive::V], f64::INFINITY),
        _ if component < primitive::c1(dims) => (face.w[component - primitive::w(dims)], f64::INFINITY),
        _ => fraction(face.mix.masses()[0] / face.mix.density()),
    })
}
