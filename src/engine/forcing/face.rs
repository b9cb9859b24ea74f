//! The state on one boundary face, and what that face asks of the implicit solve.

use super::Forcing;
use crate::grid::{Column, Field};
use crate::model::{Conserved, Model, Primitive};
use crate::setup::{Kind, Setup, Values, value};
use crate::simd::{Fallback, Vector, scalar};
use crate::state::primitive;

#[derive(Clone, Copy, Debug)]
pub enum Condition {
    /// A wall at rest.
    Closed,
    /// Nothing is imposed: an open face, or supersonic outflow.
    Free,
    /// The velocity along the axis and, for supersonic inflow, the pressure.
    Velocity(f64, Option<f64>),
    /// The pressure at the velocity of the first cell, and its rise with the outward velocity.
    Pressure(f64, f64),
}

#[derive(Clone, Copy)]
pub struct Face {
    pub alpha: f64,
    pub rho_t: [f64; 2],
    pub t: f64,
    pub v: [f64; 3],
    pub w: [f64; 3],
}

#[inline]
pub fn minmod(a: f64, b: f64) -> f64 {
    a.min(b).max(0.0) + a.max(b).min(0.0)
}

impl Face {
    /// The state of a cell, which may be a ghost.
    pub fn of_cell(setup: &Setup, primitives: &Field, cell: [isize; 3]) -> Self {
        Self::gather(setup, |component| primitives.at(component, cell))
    }

    fn gather(setup: &Setup, read: impl Fn(usize) -> f64) -> Self {
        let dims = setup.grid.shape.dims;
        let vector =
            |first: usize, axes| std::array::from_fn(|axis| if axis < axes { read(first + axis) } else { 0.0 });
        Self {
            alpha: read(primitive::ALPHA),
            rho_t: [read(primitive::RHO_T), read(primitive::RHO_T + 1)],
            t: read(primitive::T),
            v: vector(primitive::V, dims),
            w: vector(primitive::w(dims), if setup.model.has_slip() { dims } else { 0 }),
        }
    }

    /// The state in every lane of a pack.
    pub fn conserved(&self, model: &Model) -> Conserved<Fallback, 3, true> {
        let [v, w] = [self.v, self.w].map(|vector| Vector(vector.map(scalar)));
        model.conserved(Primitive { alpha: scalar(self.alpha), rho_t: self.rho_t.map(scalar), t: scalar(self.t), v, w })
    }

    pub fn masses(&self) -> [f64; 2] {
        [self.alpha * self.rho_t[0] / self.t, (1.0 - self.alpha) * self.rho_t[1] / self.t]
    }

    pub fn density(&self) -> f64 {
        self.masses().iter().sum()
    }

    fn pressures(&self, model: &Model) -> [f64; 2] {
        [0, 1].map(|phase| model.phases[phase].gas_constant * self.rho_t[phase] - model.phases[phase].p_inf)
    }

    pub fn pressure(&self, model: &Model) -> f64 {
        let [p1, p2] = self.pressures(model);
        self.alpha * p1 + (1.0 - self.alpha) * p2
    }

    pub fn sound_speed(&self, model: &Model) -> f64 {
        let matter = self.conserved(model).matter();
        model.fastest_sound::<Fallback, false>(matter, model.thermo(matter)).first()
    }

    /// A phase that cannot exist at its new pressure keeps the old one.
    fn set_pressures(&mut self, model: &Model, pressures: [f64; 2]) {
        for (phase, rho_t) in self.rho_t.iter_mut().enumerate() {
            let new = (pressures[phase] + model.phases[phase].p_inf) / model.phases[phase].gas_constant;
            *rho_t = if new > 0.0 { new } else { *rho_t };
        }
    }

    /// Takes α and T where they are given, at pressure `p`.
    fn fill(&mut self, setup: &Setup, values: &Values, p: f64) {
        let given = |n: usize, otherwise| if values[n].is_nan() { otherwise } else { values[n] };
        let (alpha, trace) = (given(value::ALPHA, self.alpha), setup.settings.trace);
        self.alpha = alpha + trace * (f64::from(alpha == 0.0) - f64::from(alpha == 1.0));
        (self.t, self.w) = (given(value::T, self.t), [0.0; 3]);
        self.set_pressures(&setup.model, [p; 2]);
    }
}

/// The cells behind the boundary faces.
#[derive(Clone, Copy)]
pub struct Interior<'a> {
    pub setup: &'a Setup,
    pub forcing: &'a Forcing,
    pub primitives: &'a Field,
}

impl Interior<'_> {
    /// Whether the three cells that an extrapolation takes are there.
    pub fn is_deep(&self, column: Column) -> bool {
        self.setup.grid.whole.cells[column.side.axis] > 2 && !(0..3).any(|n| self.forcing.is_solid(column.cell(n)))
    }

    /// A limited, linear extrapolation to the face.
    fn extrapolate(&self, field: &Field, component: usize, column: Column) -> f64 {
        let own = field.at(component, column.first);
        if self.setup.settings.order == 1 || !self.is_deep(column) {
            return own;
        }
        let [second, third] = [1, 2].map(|depth| field.at(component, column.cell(depth)));
        own - 0.5 * minmod(second - own, third - second)
    }

    /// The normal part on an outlet of the velocity stored from `first` on. Upstream it is not extrapolated.
    pub fn outflow_velocity(&self, field: &Field, first: usize, column: Column) -> f64 {
        let (component, outward) = (first + column.side.axis, column.side.outward());
        let own = field.at(component, column.first);
        if own * outward > 0.0 { self.extrapolate(field, component, column) } else { own }
    }

    /// The state that the cells imply for the face.
    pub fn implied(&self, column: Column) -> Face {
        Face::gather(self.setup, |component| {
            let (own, value) =
                (self.primitives.at(component, column.first), self.extrapolate(self.primitives, component, column));
            match component {
                primitive::ALPHA => value.max(0.5 * own).min(0.5 + 0.5 * own).min(own.max(1.0 - f64::EPSILON)),
                primitive::RHO_T..=primitive::T => value.max(0.5 * own),
                _ => value,
            }
        })
    }

    /// The state on a face and its condition. `enters` tells whether fluid is coming in.
    pub fn face(&self, column: Column, kind: Kind, values: &Values, enters: bool) -> (Face, Condition) {
        let (model, axis, outward) = (&self.setup.model, column.side.axis, column.side.outward());
        let (own, mut face) = (Face::of_cell(self.setup, self.primitives, column.first), self.implied(column));
        let is_solid = self.forcing.is_solid(column.first);
        let condition = match if is_solid { Kind::Wall } else { kind } {
            Kind::Open => return (own, Condition::Free),
            Kind::Wall => {
                let u = if is_solid { 0.0 } else { values[value::WALL_VELOCITY] };
                // An extrapolated state would keep feeding its own gradient.
                if u * outward < 0.0 {
                    face = Face { rho_t: face.rho_t, ..own };
                }
                (face.v[axis], face.w[axis]) = (u, 0.0);
                if u == 0.0 { Condition::Closed } else { Condition::Velocity(u, None) }
            }
            Kind::Inflow => {
                face.v.copy_from_slice(&values[value::V..]);
                let (u, p, mut given) = (face.v[axis], values[value::P], face);
                if !p.is_nan() {
                    given.fill(self.setup, values, p);
                    if -u * outward >= given.sound_speed(model) {
                        return (given, Condition::Velocity(u, Some(p)));
                    }
                }
                if u * outward <= 0.0 {
                    face.fill(self.setup, values, face.pressure(model));
                }
                Condition::Velocity(u, None)
            }
            Kind::Outlet if values[value::P].is_nan() => Condition::Free,
            Kind::Outlet => {
                let (speed, sound, rho) = (own.v[axis] * outward, own.sound_speed(model), own.density());
                let (inside, given) = (own.pressure(model), values[value::P]);
                // Only a shock can carry the pressure upstream against supersonic flow.
                if speed >= sound && given - inside <= rho * (speed * speed - sound * sound) {
                    return (face, Condition::Free);
                }
                // Backflow comes from rest at the given pressure. If it brought its kinetic energy for
                // free, it could feed itself without bound. Like a nozzle, it chokes at about half.
                let head = 0.5 * rho * speed.min(0.0).powi(2);
                let most = 0.5 * (given - model.least_pressure());
                let (given, resistance) =
                    if head < most { (given - head, -rho * speed.min(0.0)) } else { (given - most, 0.0) };
                // A lower pressure than makes the face sonic has no effect: the flow is choked.
                let p = given.max(inside - rho * sound * (sound - speed).max(0.0));
                if enters {
                    let normal = own.v[axis];
                    face = Face { v: [0.0; 3], ..own };
                    face.v[axis] = normal;
                    face.fill(self.setup, values, p);
                } else {
                    let rise = p - face.pressure(model);
                    face.set_pressures(model, face.pressures(model).map(|own| own + rise));
                }
                Condition::Pressure(p, if p == given { resistance } else { 0.0 })
            }
        };
        (face, condition)
    }
}
