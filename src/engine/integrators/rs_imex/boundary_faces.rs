//! Boundary values in a stage.
//!
//! The kernels treat a side with values as open. These passes over its faces then put the conditions
//! into the ghosts, the face flow and the linear system, so they cost nothing inside the grid.

use super::reference;
use crate::forcing::{Condition, Face, Forcing, Interior, Rates, minmod};
use crate::grid::{Allocator, Column, Field, OutOfMemory};
use crate::linear::{PRESSURE, System, mass};
use crate::setup::Setup;
use crate::state::{flow, primitive};
use crate::transport::reconstruction::Reconstruction;

/// Sets the ghosts of `primitives` for the values after `share` of the call. The latest `flow`, if
/// there is one, tells where fluid enters.
pub fn fill_ghosts(setup: &Setup, forcing: &Forcing, share: f64, flow: Option<&Field>, primitives: &mut Field) {
    let dims = setup.grid.shape.dims;
    for border in forcing.borders.iter().filter(|border| border.has_values()) {
        let axis = border.side().axis;
        for (n, column) in border.kinds.columns() {
            let u = flow.map_or(primitives.at(primitive::V + axis, column.first), |flow| flow.at(axis, column.face()));
            let (interior, values) = (Interior { setup, forcing, primitives }, border.values(n, dims, share));
            let (face, condition) = interior.face(column, border.kind(n), &values, u * column.side.outward() <= 0.0);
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
}

/// A component of the primitive variables on the face, and how far it is from its bounds.
fn reconstructed(face: &Face, dims: usize, component: usize) -> Option<(f64, f64)> {
    let (fraction, positive) = (|value: f64| (value, value.min(1.0 - value)), |value| (value, value));
    Some(match component {
        primitive::ALPHA => fraction(face.alpha),
        primitive::T => positive(face.t),
        primitive::RHO | primitive::P => return None,
        _ if component < primitive::T => positive(face.rho_t[component - primitive::RHO_T]),
        _ if component < primitive::w(dims) => (face.v[component - primitive::V], f64::INFINITY),
        _ if component < primitive::c1(dims) => (face.w[component - primitive::w(dims)], f64::INFINITY),
        _ => fraction(face.masses()[0] / face.density()),
    })
}

/// What the passes need to know of a stage.
#[derive(Clone, Copy)]
pub struct Pass<'a> {
    /// Its primitive variables are the transported ones.
    pub interior: Interior<'a>,
    pub reference: &'a Field,
    pub sources: Option<Rates<'a>>,
    pub delta: f64,
    /// The level of P.
    pub level: f64,
}

/// The faces with values, and their conditions in the present stage.
pub struct BoundaryFaces(Vec<(Column, Condition)>);

impl Pass<'_> {
    /// δ²/(ρΔx²), as between the first cell and a ghost of its density.
    fn coupling(&self, column: Column) -> f64 {
        let ratio = self.delta * self.interior.setup.grid.inverse_spacing[column.side.axis];
        ratio * ratio / self.reference.at(reference::RHO, column.first)
    }

    /// The share of a pressure difference that is left at an outlet, once the flow has yielded to it.
    fn firmness(&self, column: Column, resistance: f64) -> f64 {
        let ratio = self.delta * self.interior.setup.grid.inverse_spacing[column.side.axis];
        1.0 / (1.0 + 2.0 * resistance * ratio / self.reference.at(reference::RHO, column.first))
    }

    /// The pressure on an outlet, less its level, that would be `p` at the predicted velocity.
    fn at_outlet(&self, column: Column, p: f64, resistance: f64, solved: &Field) -> f64 {
        let inside = solved.at(PRESSURE, column.first);
        inside + (p - self.level - inside) * self.firmness(column, resistance)
    }

    /// Makes the kernels see the pressure `p`, less its level, on the face.
    fn impose(&self, column: Column, p: f64, coupling: &mut Field, solved: &mut Field) {
        *coupling.at_mut(column.side.axis, column.face()) = self.coupling(column);
        *solved.at_mut(PRESSURE, column.cell(-1)) = 2.0 * p - solved.at(PRESSURE, column.first);
    }

    /// The pressure that gives a face the acceleration of the faces behind it, or holds it at rest if it is closed.
    fn pressure_on(&self, column: Column, is_closed: bool, solved: &Field) -> f64 {
        let (setup, axis) = (self.interior.setup, column.side.axis);
        let (length, gravity) = (setup.grid.spacing[axis], -column.side.outward() * setup.model.gravity[axis]);
        let (p, rho) =
            (|depth| solved.at(PRESSURE, column.cell(depth)), |n| self.reference.at(reference::RHO, column.cell(n)));
        let inward = |depth| gravity - 2.0 * (p(depth) - p(depth - 1)) / (length * (rho(depth) + rho(depth - 1)));
        let force = self.sources.map(|rates| rates.force());
        let source = force.map_or(0.0, |force| force.field.at(force.index + axis, column.first));
        let held = column.side.outward() * source / rho(0);
        let acceleration =
            if is_closed || !self.interior.is_deep(column) { held } else { minmod(inward(1), inward(2)) };
        p(0) + 0.5 * length * rho(0) * (acceleration - gravity)
    }
}

impl BoundaryFaces {
    pub fn new(allocator: &mut Allocator, setup: &Setup) -> Result<Self, OutOfMemory> {
        allocator.reserved(setup.grid.boundary_faces()).map(Self)
    }

    /// Finds the conditions after `share` of the call, and puts them into the predicted `flow`.
    /// `remembered` is what an outlet keeps of the last step's face velocity.
    pub fn predict(
        &mut self,
        pass: Pass,
        share: f64,
        remembered: &dyn Fn(Column) -> f64,
        flow: &mut Field,
        coupling: &mut Field,
        guess: &mut Field,
    ) {
        let Interior { setup, forcing, .. } = pass.interior;
        let dims = setup.grid.shape.dims;
        self.0.clear();
        for border in forcing.borders.iter().filter(|border| border.has_values()) {
            for (n, column) in border.kinds.columns() {
                let (axis, face, values) = (column.side.axis, column.face(), border.values(n, dims, share));
                let (_, mut condition) = pass.interior.face(column, border.kind(n), &values, false);
                match &mut condition {
                    Condition::Free => {}
                    Condition::Pressure(p, resistance) => {
                        let u = pass.interior.outflow_velocity(pass.reference, reference::V, column);
                        *flow.at_mut(axis, face) = u + remembered(column) + pass.delta * setup.model.gravity[axis];
                        // From here on `p` belongs to the predicted velocity.
                        let gain = flow.at(axis, face) - pass.interior.primitives.at(primitive::V + axis, column.first);
                        *p += *resistance * gain * column.side.outward();
                        pass.impose(column, pass.at_outlet(column, *p, *resistance, guess), coupling, guess);
                    }
                    given => {
                        *flow.at_mut(axis, face) = if let Condition::Velocity(u, _) = given { *u } else { 0.0 };
                        let slips = [flow::j(dims), flow::w(dims)].into_iter().filter(|_| setup.model.has_slip());
                        slips.for_each(|first| *flow.at_mut(first + axis, face) = 0.0);
                    }
                }
                self.0.push((column, condition));
            }
        }
    }

    /// Ties the cells at outlets to the given pressure, half a cell away.
    pub fn anchor(&self, pass: Pass, system: &mut System) {
        for &(column, condition) in &self.0 {
            if let Condition::Pressure(p, resistance) = condition {
                let coupling = 2.0
                    * pass.firmness(column, resistance)
                    * std::mem::take(system.coupling.at_mut(column.side.axis, column.face()));
                *system.mass.at_mut(mass::C, column.first) += coupling;
                *system.rhs.at_mut(PRESSURE, column.first) += coupling * (p - pass.level);
            }
        }
    }

    /// Sets the pressure of each face for the update, and lets it drive the outlets.
    pub fn correct(&self, pass: Pass, flow: &mut Field, coupling: &mut Field, solved: &mut Field) {
        for &(column, condition) in &self.0 {
            let p = match condition {
                Condition::Free => continue,
                Condition::Pressure(p, resistance) => pass.at_outlet(column, p, resistance, solved),
                Condition::Velocity(_, Some(p)) => p - pass.level,
                _ => pass.pressure_on(column, matches!(condition, Condition::Closed), solved),
            };
            pass.impose(column, p, coupling, solved);
            if let Condition::Pressure(..) = condition {
                let (axis, rise) =
                    (column.side.axis, 2.0 * (p - solved.at(PRESSURE, column.first)) * column.side.outward());
                let ratio = pass.delta * pass.interior.setup.grid.inverse_spacing[axis];
                *flow.at_mut(axis, column.face()) -= ratio * rise / pass.reference.at(reference::RHO, column.first);
            }
        }
    }

    /// The largest speed through an outlet, over the cell size.
    pub fn outlet_rate(&self, setup: &Setup, flow: &Field) -> f64 {
        let outlets = self.0.iter().filter(|(_, condition)| matches!(condition, Condition::Pressure(..)));
        let rate =
            |column: &Column| flow.at(column.side.axis, column.face()) * setup.grid.inverse_spacing[column.side.axis];
        outlets.fold(0.0, |most, (column, _)| rate(column).abs().max(most))
    }
}
