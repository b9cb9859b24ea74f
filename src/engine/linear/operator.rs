//! The Helmholtz operator in double precision, and the size of its residual.

use super::{System, mass};
use crate::grid::{At, Field, Geometry, Read, Stream, Sweeper, Tally, View, Write};
use crate::simd::{Pack, Precision, Simd};

/// A cell's residual counts per its volume, or per `softness` times its c if that is more.
#[derive(Clone, Copy)]
pub struct Gauge<'a> {
    pub geometry: Geometry<'a>,
    pub softness: f64,
}

#[derive(Clone, Copy)]
pub struct Operator<'a, const D: usize, const B: usize> {
    pub mass: View<'a>,
    pub coupling: View<'a>,
}

impl<'a, const D: usize, const B: usize> Operator<'a, D, B> {
    pub fn new(mass: &'a Field, coupling: &'a Field) -> Self {
        Self { mass: mass.view(), coupling: coupling.view() }
    }

    /// What a sweep reads of the operator, and of the field `x` that it is applied to.
    pub fn streams(&self, x: Stream) -> [Stream; 3] {
        let (masses, coupling) = (self.mass.stream(), self.coupling.stream());
        [masses.only(0..mass::components(B)), coupling.only(0..B * D).on_faces(), x.only(0..B).with_neighbours()]
    }

    /// Takes `factors` times the couplings of `x`, and the masses times `own`, from `residual`.
    #[inline(always)]
    pub fn subtract<S: Simd, T: Precision>(
        &self,
        at: At<S>,
        x: View<T>,
        factors: [f64; B],
        own: [Pack<S>; B],
        mut residual: [Pack<S>; B],
    ) -> [Pack<S>; B] {
        let mut product = [at.zero(); B];
        for b in 0..B {
            let centre = x.get(b, at);
            for axis in 0..D {
                let (below, above) = (at.shift(axis, -1), at.shift(axis, 1));
                product[b] += self.coupling.get(b * D + axis, at) * (centre - x.get(b, below))
                    + self.coupling.get(b * D + axis, above) * (centre - x.get(b, above));
            }
            product[b] = product[b] * factors[b];
        }
        if B == 2 {
            product[0] += self.mass.get(mass::BETA, at) * product[1];
        }
        let stored = times_mass(self.mass, at, own);
        for b in 0..B {
            residual[b] -= product[b] + stored[b];
        }
        residual
    }

    /// The squared size of a residual: the first row, and a second row weighed to equal energy.
    #[inline(always)]
    pub fn squared_size<S: Simd>(&self, gauge: Gauge, at: At<S>, residual: [Pack<S>; B]) -> Pack<S> {
        let mut size = residual[0].squared();
        if B == 2 {
            size += residual[1].squared() * self.mass.get(mass::C, at) / self.mass.get(mass::SIGMA, at);
        }
        let volume = if gauge.geometry.is_plain(at) { at.splat(1.0) } else { gauge.geometry.volume(at) };
        size / volume.max(gauge.softness * self.mass.get(mass::C, at)).squared()
    }

    /// The residual of the symmetric form.
    #[inline(always)]
    pub fn symmetric<S: Simd>(&self, at: At<S>, mut residual: [Pack<S>; B]) -> [Pack<S>; B] {
        if B == 2 {
            residual[0] -= self.mass.get(mass::BETA, at) * residual[1];
        }
        residual
    }
}

/// c P and σ (M − β P).
#[inline(always)]
pub fn times_mass<S: Simd, T: Precision, const B: usize>(
    masses: View<T>,
    at: At<S, T>,
    mut x: [Pack<S, T>; B],
) -> [Pack<S, T>; B] {
    if B == 2 {
        x[1] = masses.get(mass::SIGMA, at) * (x[1] - masses.get(mass::BETA, at) * x[0]);
    }
    x[0] = masses.get(mass::C, at) * x[0];
    x
}

/// The sum of unknown `b`'s couplings over the faces of a cell.
#[inline(always)]
pub fn coupling_sum<S: Simd, T: Precision, const D: usize>(coupling: View<T>, b: usize, at: At<S, T>) -> Pack<S, T> {
    let mut sum = at.zero();
    for axis in 0..D {
        sum += coupling.get(b * D + axis, at) + coupling.get(b * D + axis, at.shift(axis, 1));
    }
    sum
}

/// c, βσ and σ.
#[inline(always)]
pub fn mass_moments<S: Simd, T: Precision, const B: usize>(masses: View<T>, at: At<S, T>) -> [Pack<S, T>; 3] {
    let c = masses.get(mass::C, at);
    if B == 1 {
        return [c, at.zero(), at.zero()];
    }
    let [beta, sigma] = masses.get_all(mass::BETA, at);
    [c, beta * sigma, sigma]
}

/// Magnitudes at the start of a solve.
pub struct Start {
    pub residual: f64,
    /// Per unknown, a typical diagonal entry.
    pub diagonal: [f64; 2],
    /// Per row of the symmetric form, the largest residual.
    pub largest: [f64; 2],
    /// The sum of the first row's residual.
    pub total_residual: f64,
    pub total_c: f64,
    pub total_sigma: f64,
    pub total_beta_sigma: f64,
}

pub fn replace_rhs_by_residual<S: Simd, const D: usize, const B: usize>(
    sweeper: Sweeper<S>,
    gauge: Gauge,
    system: &mut System,
    x: &Field,
) -> Start {
    let operator = Operator::<D, B>::new(&system.mass, &system.coupling);
    let (region, x) = (x.shape().interior(), x.view());
    let reads = || operator.streams(x.stream());
    let Tally { sums: [total_residual, total_c, total_beta_sigma, total_sigma], peaks } =
        sweeper.reading(&reads).reduce(
            region,
            system.rhs.rows().only(B),
            #[inline(always)]
            move |at, rhs| {
                let residual = operator.subtract(at, x, [1.0; B], x.get_all(0, at), rhs.get_all(0, at));
                rhs.set_all(0, at, residual);
                let (size, symmetric) = (operator.squared_size(gauge, at, residual), operator.symmetric(at, residual));
                let mut peaks = [size; 7];
                for b in 0..B {
                    peaks[1 + b] = coupling_sum::<S, f64, D>(operator.coupling, b, at);
                    peaks[3 + b] = -operator.mass.get([mass::C, mass::SIGMA][b], at);
                    peaks[5 + b] = symmetric[b].abs();
                }
                let [c, beta_sigma, sigma] = mass_moments::<S, f64, B>(operator.mass, at);
                Tally { sums: [residual[0], c, beta_sigma, sigma], peaks }
            },
        );
    Start {
        residual: if (total_residual + total_beta_sigma).is_nan() { f64::NAN } else { peaks[0].sqrt() },
        diagonal: [peaks[1] - peaks[3], peaks[2] - peaks[4]],
        largest: [peaks[5], peaks[6]],
        total_residual,
        total_c,
        total_sigma,
        total_beta_sigma,
    }
}
