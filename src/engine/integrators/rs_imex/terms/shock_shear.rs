//! Shear viscosity along strong shocks.
//!
//! A front that only a bulk viscosity holds is unstable to ripples some six cells long. A shear viscosity of
//! the same size damps them. It acts along the front and nowhere else, and it is implicit, since cells
//! may be much finer in that direction.

use super::super::stage::Stage;
use crate::grid::{At, Boundary, Field, Geometry, Read, Tally, View, Write};
use crate::linear::{Helmholtz, PRESSURE, Target, mass};
use crate::setup::Setup;
use crate::simd::{Pack, Simd, Vector};
use crate::state::{Counters, Retry, Survey, conserved, primitive};

/// A fall of the velocity over two cells counts from this share of the slower phase's sound speed on.
const LEAST_MACH: f64 = 0.2;
/// The viscosity over ρΔx times the rest of that fall.
const STRENGTH: f64 = 2.0;

/// That least fall, squared and over T.
fn least_fall(setup: &Setup, survey: &Survey) -> f64 {
    let [one, two] = setup.model.sound_scales(survey.coldest);
    (LEAST_MACH * one.min(two)).powi(2) / survey.coldest
}

pub fn may_be_needed(setup: &Setup, survey: &Survey) -> bool {
    setup.grid.shape.dims > 1 && (2.0 * survey.mixture_speed).powi(2) > least_fall(setup, survey) * survey.coldest
}

/// Adds to `q` what the viscosity does over the step to the state that the stage carries.
pub fn apply<S: Simd, const D: usize>(
    stage: &Stage<S>,
    helmholtz: &mut Helmholtz,
    velocity: &mut Field,
    q: &mut Field,
    counters: &mut Counters,
) -> Result<(), Retry> {
    let Some(lightest) = find_couplings::<S, D>(stage, &mut helmholtz.system.coupling) else { return Ok(()) };
    let (sweeper, cells, interior) = (stage.sweeper, stage.carried.view(), stage.setup.grid.shape.interior());
    let target = Target::per_volume(stage.setup.settings.linear_tolerance * lightest * stage.survey.mixture_speed);
    let geometry = stage.memory.geometry;
    for axis in 0..D {
        // ρ v' + L v' = ρ v, with the new velocity in the place of P.
        sweeper.run(
            interior,
            (helmholtz.system.mass.rows().only(1), helmholtz.system.rhs.rows().only(1), velocity.rows()),
            #[inline(always)]
            move |at: At<S>, (masses, rhs, velocity)| {
                let (rho, v) =
                    (cells.get(primitive::RHO, at) * geometry.volume(at), cells.get(primitive::V + axis, at));
                masses.set(mass::C, at, rho);
                rhs.set(PRESSURE, at, rho * v);
                velocity.set(0, at, v);
            },
        );
        counters.linear_solves += 1;
        counters.linear_iterations +=
            u64::from(helmholtz.solve::<S, D, 1>(sweeper, geometry, velocity, target).map_err(Retry::Stalled)?);
        let (k, v) = (helmholtz.system.coupling.view(), velocity.view());
        sweeper.run(
            interior,
            q.rows(),
            #[inline(always)]
            move |at: At<S>, q| {
                let (mut momentum, mut energy) = (at.zero(), at.zero());
                for normal in 0..D {
                    let above = at.shift(normal, 1);
                    let (low, high) =
                        (k.get(normal, at) * v.jump(0, at, normal), k.get(normal, above) * v.jump(0, above, normal));
                    momentum += high - low;
                    energy += high * v.face_mean(0, above, normal) - low * v.face_mean(0, at, normal);
                }
                (momentum, energy) = (geometry.over_volume(momentum, at), geometry.over_volume(energy, at));
                q.set(conserved::MOMENTUM + axis, at, q.get(conserved::MOMENTUM + axis, at) + momentum);
                q.set(conserved::ENERGY, at, q.get(conserved::ENERGY, at) + energy);
            },
        );
    }
    Ok(())
}

/// Sets the coupling of every face. Returns the least density, unless there is no shock.
fn find_couplings<S: Simd, const D: usize>(stage: &Stage<S>, coupling: &mut Field) -> Option<f64> {
    let (geometry, cells, least) = (stage.geometry, stage.carried.view(), least_fall(stage.setup, &stage.survey));
    let (grid, weight) = (geometry.grid, STRENGTH * stage.clock.dt);
    let Tally { peaks: [strongest, lightest], sums: [] } = stage.sweeper.reduce(
        grid.shape.all_faces(),
        coupling.rows().only(D),
        #[inline(always)]
        move |face: At<S>, coupling| {
            let (own, mut peaks) = (diffusivities::<S, D>(geometry, cells, least, face), [face.splat(f64::MIN); 2]);
            for axis in 0..D {
                let other = diffusivities::<S, D>(geometry, cells, least, face.shift(axis, -1));
                let (below, above) = cells.across(primitive::RHO, face, axis);
                let (rho, joins) = (below.min(above), geometry.joining(face, axis) & grid.has_face(face, axis));
                let k = (rho * own[axis].max(other[axis]) * (weight * geometry.conductance(face, axis))).only(joins);
                coupling.set(axis, face, k);
                peaks = [peaks[0].max(k), joins.select(peaks[1].max(-rho), peaks[1])];
            }
            Tally { sums: [], peaks }
        },
    );
    (strongest > 0.0).then_some(-lightest)
}

/// For the faces of each axis: the fall of velocity in a shock whose front lies along that axis, beyond the
/// least that counts, times the size of a cell across the front. A strain that compresses nothing has none.
#[inline(always)]
fn diffusivities<S: Simd, const D: usize>(geometry: Geometry, cells: View, least: f64, at: At<S>) -> Vector<S, D> {
    let (grid, least) = (geometry.grid, (least * cells.get(primitive::T, at)).sqrt());
    let (mut falls, mut compression) = ([at.zero(); D], at.zero());
    for axis in 0..D {
        let v = primitive::V + axis;
        let (below, above, own) = (at.shift(axis, -1), at.shift(axis, 1), cells.get(v, at));
        let mut low = geometry.solid(below).select(-own, cells.get(v, below));
        let mut high = geometry.solid(above).select(-own, cells.get(v, above));
        if geometry.has_bodies() {
            (low, high) =
                (geometry.covered(at, axis).select(own, low), geometry.covered(above, axis).select(own, high));
        }
        // A process does not know the ghosts that a side's values give to its neighbour's cells.
        if grid.halo.sides[axis][0] == Boundary::Open {
            low = at.below(axis, 1).select(own, low);
        }
        if grid.halo.sides[axis][1] == Boundary::Open {
            high = at.below(axis, grid.shape.cells[axis] as isize - 1).select(high, own);
        }
        falls[axis] = low - high;
        compression += falls[axis] * geometry.per_width(at, axis);
    }
    let mut diffusivities = Vector::zero(at.simd);
    for across in 0..D {
        let length = geometry.width(at, across);
        let own: Pack<S> = (falls[across].min(compression * length) - least) * length;
        for axis in 0..D {
            if axis != across {
                diffusivities[axis] = diffusivities[axis].max(own);
            }
        }
    }
    diffusivities
}
