//! The quantities that follow from the state of a cell.

use crate::forcing::Face;
use crate::grid::{At, Record};
use crate::model::Conserved;
use crate::model::real::{Point, RealFluids};
use crate::setup::Setup;
use crate::simd::{Mask, Pack, Simd, Vector, every_lane};
use crate::state::{State, conserved};

/// Phases count from 0, and so do axes.
#[derive(Clone, Copy, PartialEq)]
pub enum Quantity {
    Alpha,
    Density(usize),
    MixtureDensity,
    Mass(usize),
    Temperature,
    PhaseTemperature(usize),
    MixturePressure,
    Pressure(usize),
    Potential,
    Entropy,
    Energy,
    SoundSpeed,
    MixtureMach,
    Mach(usize),
    MixtureVelocity { axis: usize },
    Velocity { phase: usize, axis: usize },
    Slip { axis: usize },
    Momentum { axis: usize },
    BoilingPoint,
    Quality,
}
use Quantity::*;

impl Quantity {
    /// The component of the state that holds it, if one does.
    pub fn stored(self, dims: usize) -> Option<usize> {
        match self {
            Alpha => Some(conserved::ALPHA),
            Mass(phase) => Some(conserved::MASSES + phase),
            Energy => Some(conserved::ENERGY),
            Momentum { axis } => Some(conserved::MOMENTUM + axis),
            Slip { axis } => Some(conserved::w(dims) + axis),
            _ => None,
        }
    }

    #[inline(always)]
    pub fn in_cell<S: Simd>(self, setup: &Setup, state: &State, at: At<S>) -> Pack<S> {
        let own = conserved::load_in_space(&state.q.view(), at, setup.grid.shape.dims);
        match &setup.model.real {
            Some(real) => {
                self.of_real_fluids((setup, real), own, (Point::load(&state.points.view(), 0, at), at.inside))
            }
            None => self.evaluate(setup, own),
        }
    }

    pub fn on_face(self, setup: &Setup, face: &Face) -> f64 {
        let state = face.conserved(&setup.model);
        match &setup.model.real {
            Some(real) => self.of_real_fluids((setup, real), state, (face.mix.point(), every_lane())),
            None => self.evaluate(setup, state),
        }
        .first()
    }

    #[inline(never)]
    fn of_real_fluids<S: Simd>(
        self,
        (setup, real): (&Setup, &RealFluids),
        state: Conserved<S, 3, true>,
        (point, lanes): (Point<S>, Mask<S>),
    ) -> Pack<S> {
        let (model, Point { p, temperatures }) = (&setup.model, point);
        let sound = || {
            (model.stiffness_at(real, state.matter(), (point, lanes), setup.settings.trace) / state.density()).sqrt()
        };
        p.simd().vectorize(
            #[inline(always)]
            || match self {
                Density(phase) => real.describe(point, lanes).densities[phase],
                Temperature => model.thermo_at(point, state.masses, state.masses).t,
                PhaseTemperature(phase) => temperatures[phase],
                MixturePressure | Pressure(_) => p,
                Potential => {
                    let (own, entropies) = (real.describe(point, lanes), real.entropies(point, lanes));
                    let [one, two] =
                        [0, 1].map(|n| own.energies[n] + p / own.densities[n] - temperatures[n] * entropies[n]);
                    one - two
                }
                Entropy => Vector(state.masses).dot(Vector(real.entropies(point, lanes))),
                SoundSpeed => sound(),
                MixtureMach => state.velocity().squared().sqrt() / sound(),
                Mach(phase) => {
                    state.phase_velocities()[phase].squared().sqrt() / real.phase_sound_speed(point, phase, lanes)
                }
                BoilingPoint => real.boiling_point(p, lanes)[0],
                _ => self.evaluate(setup, state),
            },
        )
    }

    #[inline(always)]
    fn evaluate<S: Simd>(self, setup: &Setup, state: Conserved<S, 3, true>) -> Pack<S> {
        let model = &setup.model;
        let thermo = model.thermo(state.matter());
        match self {
            Alpha => state.alpha,
            Density(phase) => model.densities(thermo)[phase],
            MixtureDensity => state.density(),
            Mass(phase) => state.masses[phase],
            Temperature => thermo.t,
            PhaseTemperature(phase) => model.temperatures(thermo)[phase],
            MixturePressure => thermo.p,
            Pressure(phase) => model.phase_pressure(thermo, phase),
            Potential => model.potential(thermo, model.entropies(thermo)),
            Entropy => {
                let [s1, s2] = model.entropies(thermo);
                state.masses[0] * s1 + state.masses[1] * s2
            }
            Energy => state.energy,
            SoundSpeed => model.fastest_sound::<S, false>(state.matter(), thermo),
            MixtureMach => state.velocity().squared().sqrt() / model.fastest_sound::<S, false>(state.matter(), thermo),
            Mach(phase) => state.phase_velocities()[phase].squared().sqrt() / model.phase_sound_speed(thermo, phase),
            MixtureVelocity { axis } => state.velocity()[axis],
            Velocity { phase, axis } => state.phase_velocities()[phase][axis],
            Slip { axis } => state.w[axis],
            Momentum { axis } => state.momentum[axis],
            BoilingPoint => state.alpha.constant(f64::NAN),
            Quality => state.mass_fractions()[0],
        }
    }
}
