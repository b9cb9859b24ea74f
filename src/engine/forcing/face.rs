//! The state on one boundary face, and the waves that lead from one such state to another.

use crate::grid::{Field, Sheet};
use crate::model::{Conserved, Model, Primitive};
use crate::setup::{Setup, Values, value};
use crate::simd::{Fallback, Vector, scalar};
use crate::state::{primitive, surroundings};

/// An expansion goes in jumps of at most this share of the volume. Their entropy is of third order in it.
const EXPANSION_STEP: f64 = 0.05;
/// Enough for the pressure to fall by thirty decades.
const MAX_EXPANSION_STEPS: usize = 100;

#[derive(Clone, Copy)]
pub struct Face {
    pub alpha: f64,
    pub rho_t: [f64; 2],
    pub t: f64,
    pub v: [f64; 3],
    pub w: [f64; 3],
    /// b of each phase.
    pub(super) covolumes: [f64; 2],
}

impl Face {
    /// The state of a cell, which may be a ghost.
    pub fn of_cell(setup: &Setup, primitives: &Field, cell: [isize; 3]) -> Self {
        Self::gather(setup, |component| primitives.at(component, cell))
    }

    pub(super) fn gather(setup: &Setup, read: impl Fn(usize) -> f64) -> Self {
        let dims = setup.grid.shape.dims;
        let vector =
            |first: usize, axes| std::array::from_fn(|axis| if axis < axes { read(first + axis) } else { 0.0 });
        Self {
            alpha: read(primitive::ALPHA),
            rho_t: [read(primitive::RHO_T), read(primitive::RHO_T + 1)],
            t: read(primitive::T),
            v: vector(primitive::V, dims),
            w: vector(primitive::w(dims), if setup.model.has_slip() { dims } else { 0 }),
            covolumes: setup.model.phases.map(|phase| phase.covolume),
        }
    }

    /// The state beyond face `n` of a sheet of [`surroundings`].
    pub(super) fn beyond(setup: &Setup, sheet: &Sheet, n: usize) -> Self {
        let dims = setup.grid.shape.dims;
        let read = |component| sheet.component(component)[n];
        let vector = |first: usize| std::array::from_fn(|axis| if axis < dims { read(first + axis) } else { 0.0 });
        Self {
            alpha: read(surroundings::ALPHA),
            rho_t: [read(surroundings::RHO_T), read(surroundings::RHO_T + 1)],
            t: read(surroundings::T),
            v: vector(surroundings::V),
            w: vector(surroundings::w(dims)),
            covolumes: setup.model.phases.map(|phase| phase.covolume),
        }
    }

    /// The state in every lane of a pack.
    pub fn conserved(&self, model: &Model) -> Conserved<Fallback, 3, true> {
        let [v, w] = [self.v, self.w].map(|vector| Vector(vector.map(scalar)));
        model.conserved(Primitive { alpha: scalar(self.alpha), rho_t: self.rho_t.map(scalar), t: scalar(self.t), v, w })
    }

    pub fn volumes(&self) -> [f64; 2] {
        [self.alpha, 1.0 - self.alpha]
    }

    /// The volumes of the phases over their free volumes.
    fn crowdings(&self) -> [f64; 2] {
        [0, 1].map(|phase| 1.0 + self.covolumes[phase] * self.rho_t[phase] / self.t)
    }

    pub fn masses(&self) -> [f64; 2] {
        [0, 1].map(|phase| {
            self.volumes()[phase] * self.rho_t[phase] / (self.t + self.covolumes[phase] * self.rho_t[phase])
        })
    }

    /// b of the mixture.
    pub(super) fn covolume(&self) -> f64 {
        let [m1, m2] = self.masses();
        (m1 * self.covolumes[0] + m2 * self.covolumes[1]) / (m1 + m2)
    }

    pub fn density(&self) -> f64 {
        self.masses().iter().sum()
    }

    /// v₁ and v₂ along `axis`.
    pub fn phase_velocities(&self, axis: usize) -> [f64; 2] {
        let ([m1, m2], slip) = (self.masses(), self.w[axis] / self.density());
        [self.v[axis] + m2 * slip, self.v[axis] - m1 * slip]
    }

    /// ρc₁c₂, which makes J of w.
    pub fn slip_mass(&self) -> f64 {
        self.masses().iter().product::<f64>() / self.density()
    }

    /// p_l + p∞_l.
    fn absolute_pressures(&self, model: &Model) -> [f64; 2] {
        [0, 1].map(|phase| model.phases[phase].gas_constant * self.rho_t[phase])
    }

    fn pressures(&self, model: &Model) -> [f64; 2] {
        [0, 1].map(|phase| self.absolute_pressures(model)[phase] - model.phases[phase].p_inf)
    }

    pub fn pressure(&self, model: &Model) -> f64 {
        let [p1, p2] = self.pressures(model);
        self.alpha * p1 + (1.0 - self.alpha) * p2
    }

    /// c_p. The enthalpy is c_p T + bp.
    pub(super) fn specific_heat(&self, model: &Model) -> f64 {
        let ([one, two], [m1, m2]) = (&model.phases, self.masses());
        (m1 * one.gamma * one.cv + m2 * two.gamma * two.cv) / (m1 + m2)
    }

    /// A phase that cannot exist at its new pressure keeps the old one.
    fn set_pressures(&mut self, model: &Model, pressures: [f64; 2]) {
        for (phase, rho_t) in self.rho_t.iter_mut().enumerate() {
            let new = (pressures[phase] + model.phases[phase].p_inf) / model.phases[phase].gas_constant;
            *rho_t = if new > 0.0 { new } else { *rho_t };
        }
    }

    pub(super) fn shift_pressure_to(&mut self, model: &Model, p: f64) {
        let rise = p - self.pressure(model);
        self.set_pressures(model, self.pressures(model).map(|own| own + rise));
    }

    /// Takes α and T where they are given, at pressure `p`.
    pub(super) fn fill(&mut self, setup: &Setup, values: &Values, p: f64) {
        let given = |n: usize, otherwise| if values[n].is_nan() { otherwise } else { values[n] };
        let (alpha, trace) = (given(value::ALPHA, self.alpha), setup.settings.trace);
        self.alpha = alpha + trace * (f64::from(alpha == 0.0) - f64::from(alpha == 1.0));
        self.t = given(value::T, self.t);
        self.set_pressures(&setup.model, [p; 2]);
    }

    /// Takes the given velocities. A phase without one of its own has that of the mixture.
    pub(super) fn set_velocities(&mut self, setup: &Setup, values: &Values) {
        let c1 = self.masses()[0] / self.density();
        for axis in 0..setup.grid.shape.dims {
            let own = |phase| Some(values[value::phase_v(phase, axis)]).filter(|v| !v.is_nan());
            let [v1, v2] = [0, 1].map(|phase| own(phase).unwrap_or(values[value::v(axis)]));
            (self.v[axis], self.w[axis]) = (v2 + c1 * (v1 - v2), v1 - v2);
        }
    }

    /// This state as sound meets it.
    pub(super) fn medium<'a>(&self, setup: &'a Setup) -> Medium<'a> {
        let ([x1, x2], [a1, a2]) = (self.absolute_pressures(&setup.model), self.volumes());
        // The pressures count as equal if they relax before sound has crossed a cell.
        let relaxation_time = setup.model.tau_pressure * self.density() * a1 * a2 / (a2 * x1 + a1 * x2);
        let crossing_time = setup.grid.finest_spacing() / setup.model.faster_sound(self.t);
        Medium { model: &setup.model, state: *self, is_relaxed: relaxation_time < crossing_time, crossing_time }
    }
}

/// A state that waves compress and expand. Its phases share one pressure, or else α is frozen.
#[derive(Clone, Copy)]
pub(super) struct Medium<'a> {
    model: &'a Model,
    pub state: Face,
    is_relaxed: bool,
    crossing_time: f64,
}

impl Medium<'_> {
    /// The pressures, counted from vacuum, with which the free volumes of the phases fall.
    fn absolute_pressures(&self) -> [f64; 2] {
        let ([x1, x2], [a1, a2]) = (self.state.absolute_pressures(self.model), self.state.volumes());
        let [one, two] = self.state.crowdings();
        if self.is_relaxed { [x1, x2] } else { [one, two].map(|own| (a1 * x1 * one + a2 * x2 * two) / own) }
    }

    /// The state behind a jump of the pressure by `rise`, and the jump's mass flux, which is Δp/Δu.
    ///
    /// With h = c_p T + bp and 1/ρ = b + Σ cRT/(p + p∞), Hugoniot's Δh = Δp · mean(1/ρ) is linear in T.
    pub fn jump(&self, rise: f64) -> (Self, f64) {
        let (x, old, rho) = (self.absolute_pressures(), &self.state, self.state.density());
        let free = [0, 1].map(|phase| old.volumes()[phase] / old.crowdings()[phase]);
        // The free volumes at the old temperature, and their fall per pressure.
        let volumes = [0, 1].map(|phase| free[phase] * x[phase] / (x[phase] + rise));
        let (volume, softness) = (volumes[0] + volumes[1], volumes[0] / x[0] + volumes[1] / x[1]);
        let warming =
            (free[0] + free[1] + volume) / (2.0 * rho * old.specific_heat(self.model) * old.t - rise * volume);
        let filled = [0, 1].map(|phase| volumes[phase] * (1.0 + rise * warming) + (old.volumes()[phase] - free[phase]));
        let state = Face {
            alpha: (filled[0] / (filled[0] + filled[1])).min(1.0 - f64::EPSILON / 2.0),
            rho_t: [0, 1].map(|phase| old.rho_t[phase] * (1.0 + rise / x[phase])),
            t: old.t * (1.0 + rise * warming),
            ..*old
        };
        (Self { state, ..*self }, (rho / (softness - volume * warming)).sqrt())
    }

    pub fn sound_speed(&self) -> f64 {
        self.jump(0.0).1 / self.state.density()
    }

    /// β, and the share of ρa that is the impedance of u + βJ. Slip lets the lighter phase give way.
    pub fn slip_response(&self) -> (f64, f64) {
        let (model, rho) = (self.model, self.state.density());
        if !model.has_slip() {
            return (0.0, 1.0);
        }
        let matter = self.state.conserved(model).matter();
        let (thermo, mobility) = (model.thermo(matter), self.state.slip_mass());
        let [s1, s2] = model.entropies(thermo);
        let beta = model.response(matter, thermo, Some(s1 - s2), self.crossing_time).beta.first();
        let friction = model.friction_divisor(scalar(mobility / rho), self.crossing_time).first();
        (beta, (1.0 + rho * beta * beta * mobility / friction).sqrt().recip())
    }

    /// Expands at constant entropy, for as long as `wanted` asks for a further fall of the pressure.
    /// That is given the medium, the fall so far, and the speed that a simple wave has gained by it.
    /// Returns the same three at the end.
    pub fn expand(mut self, wanted: impl Fn(&Self, f64, f64) -> f64) -> (Self, f64, f64) {
        let (mut fall, mut speed) = (0.0, 0.0);
        for _ in 0..MAX_EXPANSION_STEPS {
            let (further, [x1, x2]) = (wanted(&self, fall, speed), self.absolute_pressures());
            if further.is_nan() || further <= 1e-12 * fall {
                break;
            }
            let stiffness = self.state.density() * self.sound_speed().powi(2);
            let step = further.min(EXPANSION_STEP * stiffness).min(0.5 * x1.min(x2));
            let (next, mass_flux) = self.jump(-step);
            (self, fall, speed) = (next, fall + step, speed + step / mass_flux);
        }
        (self, fall, speed)
    }
}
