//! Ghost cells from which the limiter reconstructs the state of each boundary face.

use crate::forcing::{Condition, Face, Forcing, Interior};
use crate::grid::Field;
use crate::setup::Setup;
use crate::state::primitive::Pair;
use crate::state::{State, flow, primitive};
use crate::transport::reconstruction::Reconstruction;

/// Sets the ghosts of `primitives` for the values after `share` of the call, in a step that starts `from`
/// a state. The latest `flow`, if there is one, tells where fluid enters.
pub fn fill(setup: &Setup, forcing: &Forcing, from: &State, share: f64, flow: Option<&Field>, primitives: &mut Field) {
    let dims = setup.grid.shape.dims;
    let count = primitives.components();
    let end_of_vectors = if setup.model.is_real() { Pair::Energies.place(count) } else { count };
    for given in forcing.faces_with_values(dims, share) {
        let (column, axis) = (given.column, given.column.side.axis);
        let own = primitives.at(primitive::V + axis, column.first);
        let u = flow.map_or(own, |flow| flow.at(flow::U + axis, column.face()));
        let interior =
            Interior { setup, forcing, primitives, surroundings: &from.surroundings, elapsed: 0.0, eddy: None };
        let (face, condition) = interior.face(&given, interior.admits(&given, u * column.side.outward()));
        let second = isize::from(interior.is_deep(column));
        for component in 0..primitives.components() {
            let cells = [0, second].map(|depth| primitives.at(component, column.cell(depth)));
            let vectors = [
                primitive::V,
                primitive::w(dims),
                primitive::flowing(setup),
                primitive::phase_v(dims, 0),
                primitive::phase_v(dims, 1),
            ];
            let is_normal = component < end_of_vectors && vectors.contains(&component.wrapping_sub(axis));
            let ghosts = match (condition, reconstructed(setup, &face, [component, primitives.components()])) {
                (Condition::Closed, _) => cells.map(|value| if is_normal { -value } else { value }),
                (_, Some((value, room))) => Reconstruction::ghosts(&setup.settings, value, room, cells),
                (_, None) => [cells[0]; 2],
            };
            (0..2).for_each(|n| *primitives.at_mut(component, column.cell(-1 - n as isize)) = ghosts[n]);
        }
    }
}

/// A component of the primitive variables on the face, and how far it is from its bounds.
fn reconstructed(setup: &Setup, face: &Face, [component, components]: [usize; 2]) -> Option<(f64, f64)> {
    let (fraction, positive) = (|value: f64| (value, value.min(1.0 - value)), |value| (value, value));
    let (model, dims, unbounded) = (&setup.model, setup.grid.shape.dims, |value| (value, f64::INFINITY));
    if model.is_real() && component >= Pair::Energies.place(components) {
        let (place, [t1, t2]) = (component - Pair::Energies.place(components), face.mix.temperatures());
        return face.mix.energies.map(unbounded).into_iter().chain([t1, t2].map(positive)).nth(place);
    }
    Some(match component {
        primitive::ALPHA => fraction(face.mix.alpha),
        primitive::T => positive(face.mix.primitives(model).1),
        primitive::P if model.has_two_temperatures() || model.is_real() => {
            let p = face.mix.pressure(model);
            (p, p - model.least_pressure())
        }
        primitive::RHO | primitive::P => return None,
        _ if component < primitive::T => positive(face.mix.primitives(model).0[component - primitive::RHO_T]),
        _ if component < primitive::w(dims) => unbounded(face.v[component - primitive::V]),
        _ if component < primitive::c1(dims) => unbounded(face.w[component - primitive::w(dims)]),
        _ if component == primitive::c1(dims) => fraction(face.mix.masses()[0] / face.mix.density()),
        _ => match component.checked_sub(primitive::phase_v(dims, 0)) {
            Some(n) => unbounded(face.phase_velocities(n % dims)[n / dims]),
            None => unbounded(face.flowing(model, component - primitive::flowing(setup))),
        },
    })
}
