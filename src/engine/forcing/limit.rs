//! How short a step the boundary values call for.

use super::{Condition, Interior};

/// The inverse of the step in which a given velocity, or a given pressure, moves fluid by `cfl` cells.
pub fn boundary_rate(interior: Interior) -> f64 {
    let (setup, mut rate) = (interior.setup, 0f64);
    let (grid, model, cfl) = (&setup.grid, &setup.model, setup.settings.cfl);
    for border in interior.forcing.borders.iter().filter(|border| border.has_values()) {
        for (n, column) in border.kinds.columns() {
            for share in [0.0, 1.0].into_iter().take(1 + usize::from(border.is_ramping)) {
                let values = border.values(n, grid.shape.dims, share);
                let pressure = match interior.face(column, border.kind(n), &values, false) {
                    (_, Condition::Closed | Condition::Free) => None,
                    (_, Condition::Pressure(p, _)) => Some(p),
                    (face, Condition::Velocity(_, p)) => {
                        (0..3).for_each(|axis| rate = rate.max(face.v[axis].abs() * grid.inverse_spacing[axis] / cfl));
                        p
                    }
                };
                if let Some(p) = pressure {
                    // As in the survey, pressure can give no more speed than its jump over the impedance.
                    let inside = interior.implied(column);
                    let head = (p - inside.pressure(model)).abs() / inside.density();
                    let speed = (2.0 * head / cfl).sqrt().min(head / (inside.sound_speed(model) * cfl));
                    rate = rate.max(speed * grid.inverse_spacing[column.side.axis]);
                }
            }
        }
    }
    rate
}
