//! Transport where the phases drift: each crosses a face with its own density and velocity.

use super::faces::Faces;
use super::fluxes::{Flux, Transport};
use super::parting::{Parting, part};
use super::slip::weighed_jump;
use crate::grid::{At, Line, Read, View, axes, record};
use crate::model::Conserved;
use crate::simd::{Pack, Simd, Vector};
use crate::state::{flow, primitive};

/// A phase that stands still while the other passes would keep any zigzag of its velocity, which the faces cannot see. So
/// it trades momentum as if it moved at this share of the slip and of the zigzag itself.
const STIRRING: f64 = 0.25;

/// What crosses a face, per breadth.
#[derive(Clone, Copy)]
pub struct PhaseFlux<S: Simd, const D: usize> {
    pub volumes: [Pack<S>; 2],
    pub masses: [Pack<S>; 2],
    energy: Pack<S>,
    first_momentum: Vector<S, D>,
    second_momentum: Vector<S, D>,
    /// See [`weighed_jump`].
    jump: Pack<S>,
}
record!(PhaseFlux<D> { volumes, masses, energy, first_momentum, second_momentum, jump });

impl<S: Simd, const D: usize> PhaseFlux<S, D> {
    /// Both phases together.
    pub fn joined(self) -> Flux<S, D> {
        let (volume, momentum) = (self.volumes[0] + self.volumes[1], self.first_momentum + self.second_momentum);
        Flux { volume, alpha: self.volumes[0] / volume, masses: self.masses, energy: self.energy, momentum }
    }
}

/// A phase that runs at `v` into a face that it does not cross, as grains onto a floor, loses its `slip` there. Else it
/// would lie still and yet speed up until drag bears it. This is that loss per time and per cell.
#[inline(always)]
fn impact<S: Simd>(v: Pack<S>, slip: Pack<S>, [low, high]: [Pack<S>; 2]) -> Pack<S> {
    let (rising, falling) = (v.min(slip).max(0.0).only(!high.gt(0.0)), v.max(slip).min(0.0).only(!low.lt(0.0)));
    rising.squared() - falling.squared()
}

/// What a second stage knows of the first.
#[derive(Clone, Copy)]
pub struct FirstStage<'a> {
    /// The primitive variables before it.
    pub start: View<'a>,
    /// Its part of the step.
    pub share: f64,
}

impl<const D: usize, const SLIP: bool> Transport<'_, D, SLIP> {
    /// How a `flow` and a `slip` would divide on a face.
    #[inline(always)]
    pub fn parting<S: Simd>(&self, flow: Pack<S>, slip: Pack<S>, face: At<S>, axis: usize) -> Parting<S> {
        let [below, above] = self.reconstruction.both(face, axis);
        let alphas = [
            self.reconstruction.value(self.carried, primitive::ALPHA, below),
            self.reconstruction.value(self.carried, primitive::ALPHA, above),
        ];
        part(flow, slip, alphas, self.trace)
    }

    #[inline(always)]
    pub fn phase_flux<S: Simd>(&self, face: At<S>, axis: usize) -> PhaseFlux<S, D> {
        let (flow, slip) = (self.crossings.get(flow::U + axis, face), self.crossings.get(flow::drift(D) + axis, face));
        let (volumes, (below, above)) =
            (self.parting(flow, slip, face, axis).volumes, self.carried.across(primitive::ALPHA, face, axis));
        let joining = self.geometry().joining(face, axis);
        let stirred =
            [slip.abs().only(joining), (self.geometry().area(face, axis) * self.crossings.time()).only(joining)];
        let one = self.carry_phase(0, [volumes[0], below.min(above)], stirred, face, axis);
        let two = self.carry_phase(1, [volumes[1], 1.0 - below.max(above)], stirred, face, axis);
        let jump = match self.model.interfacial_pressure > 0.0 {
            true => weighed_jump(self.model, self.carried, self.geometry(), face, axis),
            false => face.zero(),
        };
        PhaseFlux {
            volumes,
            masses: [one.0, two.0],
            energy: one.1 + two.1,
            first_momentum: one.2,
            second_momentum: two.2,
            jump,
        }
    }

    /// The mass, the energy and the momentum in a `volume` of one phase. Both cells hold the `shared` fraction of it.
    #[inline(always)]
    fn carry_phase<S: Simd>(
        &self,
        phase: usize,
        [volume, shared]: [Pack<S>; 2],
        [slip, per_speed]: [Pack<S>; 2],
        face: At<S>,
        axis: usize,
    ) -> (Pack<S>, Pack<S>, Vector<S, D>) {
        let (reconstruction, cells, fluid) = (&self.reconstruction, self.carried, &self.model.phases[phase]);
        let side = reconstruction.upwind(face, axis, volume);
        let t = reconstruction.value(cells, primitive::T, side);
        let density = fluid.density_of(reconstruction.value(cells, primitive::RHO_T + phase, side), t);
        let (mass, first) = (volume * density, primitive::phase_v(D, phase));
        let internal = match self.model.has_two_temperatures() {
            _ if self.model.is_real() => mass * self.energy_leaving(phase, side),
            true => fluid.internal_at(volume, mass, reconstruction.value(cells, primitive::P, side)),
            false => fluid.internal_with(volume, mass, t),
        };
        let (v, rises) = (reconstruction.vector(cells, first, side), volume.gt(0.0));
        let downwind = reconstruction.upwind(face, axis, rises.select(face.splat(-1.0), face.splat(1.0)));
        let (own, other) = (v.along(axis), reconstruction.normal(cells, first, downwind));
        let stirred = STIRRING * shared * (slip + (own - other).abs() * per_speed);
        let (v, traded) =
            (self.through_duct(side, v, first), stirred * density * rises.select(own - other, other - own));
        let momentum = (v * mass).with(axis, v.along(axis) * mass + traded);
        (mass, internal + 0.5 * (mass * v.squared() + traded * (own + other)), momentum)
    }

    /// The change of `base` by the fluxes over `span`, in a cell that was `ratio` times as large. It includes that of w.
    #[inline(always)]
    pub fn change_by_phase<S: Simd>(
        &self,
        at: At<S>,
        line: &Line,
        fluxes: Faces<S, PhaseFlux<S, D>, D>,
        (base, ratio): (Conserved<S, D, SLIP>, Pack<S>),
        (first_stage, span): (&Option<FirstStage>, f64),
    ) -> Conserved<S, D, SLIP> {
        let mut change = base.times(ratio - 1.0);
        let (mut momenta, mut braking) = ([Vector::<S, D>::zero(at.simd); 2], at.zero());
        let (w, mut stopping) = (self.carried.vector::<S, D>(primitive::w(D), at), Vector::zero(at.simd));
        axes!(D, |axis| {
            let ((low, high), per_volume) = (fluxes.around(line, at, axis), self.geometry().per_volume(at, axis));
            change.masses[0] += (low.masses[0] - high.masses[0]) * per_volume;
            change.masses[1] += (low.masses[1] - high.masses[1]) * per_volume;
            change.energy += (low.energy - high.energy) * per_volume;
            momenta[0] = momenta[0] + (low.first_momentum - high.first_momentum) * per_volume;
            momenta[1] = momenta[1] + (low.second_momentum - high.second_momentum) * per_volume;
            let per_width = self.geometry().per_width(at, axis);
            braking += w[axis] * (low.jump + high.jump) * per_width;
            let own = self.carried.get(primitive::phase_v(D, 0) + axis, at);
            let stopped = impact(own, w[axis], [low.volumes[0], high.volumes[0]])
                - impact(own - w[axis], -w[axis], [low.volumes[1], high.volumes[1]]);
            stopping[axis] = stopped * per_width;
        });
        change.momentum = change.momentum + momenta[0] + momenta[1];

        let (old, gained) = ([base.masses[0] * ratio, base.masses[1] * ratio], change.masses);
        let mut velocities = base.phase_velocities();
        let mut impulses = [Vector::zero(at.simd); 2];
        if let Some(FirstStage { start, share }) = *first_stage {
            // The first stage's forces have acted on the masses that it has left.
            velocities = [start.vector(primitive::phase_v(D, 0), at), start.vector(primitive::phase_v(D, 1), at)];
            let [m1, m2] = [base.masses[0] + share * gained[0], base.masses[1] + share * gained[1]];
            let (pushed, per_rho) = (base.momentum - start.vector(primitive::V, at) * base.density(), 1.0 / (m1 + m2));
            let parted = (base.w - start.vector(primitive::w(D), at)) * (m1 * m2 * per_rho);
            impulses = [pushed * (ratio * m1 * per_rho) + parted, pushed * (ratio * m2 * per_rho) - parted];
        }
        for n in 0..2 {
            let mass = base.masses[n] + gained[n];
            let surplus = momenta[n] + impulses[n] - velocities[n] * (mass - old[n]);
            velocities[n] = velocities[n] + surplus * (1.0 / mass).only(mass.gt(0.0));
        }
        let braked = w * (braking * (0.5 * span * self.model.interfacial_pressure)) + stopping * span;
        Conserved { alpha: at.zero(), w: velocities[0] - velocities[1] - braked - base.w, ..change }
    }
}
