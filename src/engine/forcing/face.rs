//! The state on one boundary face.

use crate::closures::drag;
use crate::grid::{Field, Sheet, Side};
use crate::model::{Conserved, Medium, Mixture, Model, Primitive};
use crate::setup::{Setup, Values, value};
use crate::simd::{Fallback, Vector, scalar};
use crate::state::{Purity, primitive, surroundings};

#[derive(Clone, Copy)]
pub struct Face {
    pub mix: Mixture,
    pub v: [f64; 3],
    pub w: [f64; 3],
}

impl Face {
    /// The state of a cell, which may be a ghost.
    pub fn of_cell(setup: &Setup, primitives: &Field, cell: [isize; 3]) -> Self {
        Self::gather(setup, primitives.components(), |component| primitives.at(component, cell))
    }

    /// From the components of the primitive variables.
    pub(super) fn gather(setup: &Setup, components: usize, read: impl Fn(usize) -> f64) -> Self {
        use primitive::{ALPHA, P, Pair, RHO_T, T, V, w};
        let (model, pair) = (&setup.model, |first: usize| [read(first), read(first + 1)]);
        let mix = if model.is_real() {
            let [temperatures, energies] = [Pair::Temperatures, Pair::Energies].map(|own| pair(own.place(components)));
            let (t, rho_t) = (read(T), pair(RHO_T));
            let temperatures = if model.has_two_temperatures() { temperatures } else { [t; 2] };
            Mixture::of_real_primitives(model, [read(ALPHA), t, read(P)], [rho_t, temperatures, energies])
        } else {
            let p = if model.has_two_temperatures() { read(P) } else { f64::NAN };
            Mixture::of_primitives(model, read(ALPHA), pair(RHO_T), read(T), p)
        };
        Self::moving(setup, mix, [V, w(setup.grid.shape.dims)], read)
    }

    /// The state beyond face `n` of a sheet of [`surroundings`].
    pub(super) fn beyond(setup: &Setup, sheet: &Sheet, n: usize) -> Self {
        use surroundings::{ALPHA, RHO_T, T, V, w};
        let stored = |component: usize| sheet.component(component)[n];
        // The stored p is that on the face. The fluid's own follows from the rest.
        let own_p = || {
            let ([alpha, t], none) = ([ALPHA, T].map(|n| scalar(stored(n))), Vector::<_, 1>::zero(Fallback::new()));
            let rho_t = [RHO_T, RHO_T + 1].map(|n| scalar(stored(n)));
            let state = setup.model.conserved(Primitive::<_, 1, false> { alpha, rho_t, t, v: none, w: none });
            setup.model.thermo(state.matter()).p.first()
        };
        let mix = if setup.model.is_real() {
            let [p, t1, t2] = [0, 1, 2].map(|n| stored(surroundings::point(setup) + n));
            Mixture::at(&setup.model, stored(ALPHA), p, [t1, t2])
        } else {
            let p = if setup.model.has_two_temperatures() { own_p() } else { f64::NAN };
            Mixture::of_primitives(&setup.model, stored(ALPHA), [stored(RHO_T), stored(RHO_T + 1)], stored(T), p)
        };
        Self::moving(setup, mix, [V, w(setup.grid.shape.dims)], stored)
    }

    #[inline]
    fn moving(setup: &Setup, mix: Mixture, [v, w]: [usize; 2], read: impl Fn(usize) -> f64) -> Self {
        let dims = setup.grid.shape.dims;
        let vector =
            |first: usize, axes| std::array::from_fn(|axis| if axis < axes { read(first + axis) } else { 0.0 });
        Self { mix, v: vector(v, dims), w: vector(w, if setup.model.has_slip() { dims } else { 0 }) }
    }

    /// The state in every lane of a pack.
    pub fn conserved(&self, model: &Model) -> Conserved<Fallback, 3, true> {
        let [v, w] = [self.v, self.w].map(|vector| Vector(vector.map(scalar)));
        let (rho_t, t) = self.mix.primitives(model);
        let state =
            model.conserved(Primitive { alpha: scalar(self.mix.alpha), rho_t: rho_t.map(scalar), t: scalar(t), v, w });
        if model.is_real() { state.with_internal(scalar(self.mix.internal())) } else { state }
    }

    /// The velocity along `axis` that the face flow stands for.
    pub fn flowing(&self, model: &Model, axis: usize) -> f64 {
        if !model.drifts() {
            return self.v[axis];
        }
        let ([v1, v2], [a1, a2]) = (self.phase_velocities(axis), self.mix.volumes());
        a1 * v1 + a2 * v2
    }

    /// The phase that a degassing side lets out: the one with a diameter, or else the lighter.
    pub(super) fn dispersed(&self, model: &Model) -> usize {
        let ([m1, m2], [a1, a2]) = (self.mix.masses(), self.mix.volumes());
        match model.mixing.diameters {
            [Some(_), None] => 0,
            [None, Some(_)] => 1,
            _ => usize::from(m1 * a2 > m2 * a1),
        }
    }

    /// v₁ and v₂ along `axis`.
    pub fn phase_velocities(&self, axis: usize) -> [f64; 2] {
        let ([m1, m2], slip) = (self.mix.masses(), self.w[axis] / self.mix.density());
        [self.v[axis] + m2 * slip, self.v[axis] - m1 * slip]
    }

    /// ρc₁c₂, which makes J of w.
    pub fn slip_mass(&self) -> f64 {
        self.mix.masses().iter().product::<f64>() / self.mix.density()
    }

    /// Takes α and T where they are given, at pressure `p`.
    pub(super) fn fill(&mut self, setup: &Setup, values: &Values, p: f64) {
        let given = |n: usize, otherwise| if values[n].is_nan() { otherwise } else { values[n] };
        let (alpha, trace) = (given(value::ALPHA, self.mix.alpha), setup.settings.trace);
        self.mix.alpha = alpha + trace * (f64::from(alpha == 0.0) - f64::from(alpha == 1.0));
        let own = self.mix.temperatures();
        self.mix.set_temperatures([0, 1].map(|phase| given(value::PHASE_T + phase, given(value::T, own[phase]))));
        self.mix.set_pressure(&setup.model, p);
    }

    /// Takes the given velocities, of which a mass flux through the `side` sets the normal one. A phase without one of its own has that of the mixture, and an absent one that of the other.
    pub(super) fn set_velocities(&mut self, setup: &Setup, values: &Values, side: Side) {
        let c1 = self.mix.masses()[0] / self.mix.density();
        let presence = Purity::new(&setup.settings).coexistence(scalar(self.mix.alpha)).first();
        for axis in 0..setup.grid.shape.dims {
            let own = |phase| Some(values[value::phase_v(phase, axis)]).filter(|v| !v.is_nan());
            let [v1, v2] = [0, 1].map(|phase| own(phase).unwrap_or(values[value::v(axis)]));
            (self.v[axis], self.w[axis]) = (v2 + c1 * (v1 - v2), presence * (v1 - v2));
        }
        if !values[value::MASS_FLUX].is_nan() {
            self.v[side.axis] = -side.outward() * values[value::MASS_FLUX] / self.mix.density();
            self.w[side.axis] = 0.0;
        }
    }

    /// This state as sound meets it.
    pub(super) fn medium<'a>(&self, setup: &'a Setup) -> Medium<'a> {
        Medium::new(&setup.model, self.mix, setup.grid.finest_spacing())
    }

    /// The same motion in what a wave has made of it.
    pub(super) fn behind(&self, wave: Medium) -> Self {
        Self { mix: wave.state, ..*self }
    }

    /// β, and the share of ρa that is the impedance of u + βJ. Slip lets the lighter phase give way.
    pub(super) fn slip_response(&self, setup: &Setup) -> (f64, f64) {
        let (model, rho) = (&setup.model, self.mix.density());
        if !model.has_slip() {
            return (0.0, 1.0);
        }
        if model.drifts() {
            // Sound is too quick for drag by diameter.
            let ([m1, m2], [a1, a2]) = (self.mix.masses(), self.mix.volumes());
            return (0.0, (rho * (a1 * a1 / m1 + a2 * a2 / m2)).sqrt().recip());
        }
        let (matter, crossing_time) =
            (self.conserved(model).matter(), setup.grid.finest_spacing() / model.faster_sound(self.mix.t));
        let (thermo, mobility) = (model.thermo(matter), self.slip_mass());
        let [s1, s2] = model.entropies(thermo);
        let beta = model.response(matter, thermo, Some(s1 - s2), crossing_time).beta.first();
        let friction = drag::resistance(model, scalar(mobility / rho), crossing_time).divisor().first();
        (beta, (1.0 + rho * beta * beta * mobility / friction).sqrt().recip())
    }
}
