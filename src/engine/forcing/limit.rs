//! How short a step the boundary values call for.

use super::{Condition, Interior};
use crate::grid::Column;
use crate::setup::value;

/// The inverse of the step in which a given velocity, or a given pressure, moves fluid by `cfl` cells.
pub fn boundary_rate(interior: Interior) -> f64 {
    let (setup, mut rate) = (interior.setup, 0f64);
    let (grid, model, cfl) = (&setup.grid, &setup.model, setup.settings.cfl);
    let geometry = interior.geometry();
    let per_width = |column: Column, axis| geometry.per_width(geometry.at(column.first), axis).first();
    for share in [0.0, 1.0].into_iter().take(1 + usize::from(interior.forcing.is_ramping())) {
        for given in interior.forcing.faces_with_values(grid.shape.dims, share) {
            let (p, resistance) = match interior.face(&given, false) {
                (_, Condition::Closed | Condition::Free) => continue,
                (_, Condition::Opening(opening)) => (Some(opening.p), opening.resistance),
                (face, Condition::Flow { p, .. }) => {
                    for axis in 0..grid.shape.dims {
                        let [v1, v2] = face.phase_velocities(axis);
                        rate = rate.max(v1.abs().max(v2.abs()) * per_width(given.column, axis) / cfl);
                    }
                    (p, 0.0)
                }
            };
            let Some(p) = p else { continue };
            // As in the survey, pressure can give no more speed than its jump over the impedance.
            let inside = interior.implied(given.column);
            let (jump, impedance) = ((p - inside.mix.pressure(model)).abs(), inside.medium(setup).jump(0.0).1);
            let speed =
                (2.0 * jump / (inside.mix.density() * cfl)).sqrt().min(jump / (impedance.max(resistance) * cfl));
            rate = rate.max(speed * per_width(given.column, given.column.side.axis));
        }
    }
    // A wall that slides gives its speed to the fluid.
    for sheet in interior.forcing.borders.iter().flat_map(|border| &border.values).filter(|_| model.is_viscous()) {
        for axis in 0..grid.shape.dims {
            let speeds = sheet.component(value::wall_v(axis));
            if speeds.iter().any(|&speed| speed != 0.0) {
                rate = sheet
                    .columns()
                    .fold(rate, |rate, (n, column)| rate.max(speeds[n].abs() * per_width(column, axis) / cfl));
            }
        }
    }
    rate
}
