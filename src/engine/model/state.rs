//! The conserved and the primitive variables. With `SLIP` false, w is zero and never read.

use super::{Matter, Model, Thermo};
use crate::simd::{Mask, Operand, Pack, Simd, Vector};

/// q = (α, m₁, m₂, ρE, ρv, w), or a change of it.
#[derive(Clone, Copy)]
pub struct Conserved<S: Simd, const D: usize, const SLIP: bool> {
    pub alpha: Pack<S>,
    pub masses: [Pack<S>; 2],
    pub energy: Pack<S>,
    pub momentum: Vector<S, D>,
    pub w: Vector<S, D>,
}

/// The variables that are reconstructed. `rho_t` is ρ̃_l T, which is linear in p_l, so limiting it keeps a
/// uniform pressure uniform across jumps in α and T.
#[derive(Clone, Copy)]
pub struct Primitive<S: Simd, const D: usize, const SLIP: bool> {
    pub alpha: Pack<S>,
    pub rho_t: [Pack<S>; 2],
    pub t: Pack<S>,
    pub v: Vector<S, D>,
    pub w: Vector<S, D>,
}

impl<S: Simd, const D: usize, const SLIP: bool> Conserved<S, D, SLIP> {
    #[inline(always)]
    pub fn zero(simd: S) -> Self {
        let (zero, none) = (Pack::splat(simd, 0.0), Vector::zero(simd));
        Self { alpha: zero, masses: [zero; 2], energy: zero, momentum: none, w: none }
    }

    #[inline(always)]
    pub fn times(self, factor: impl Operand<S, f64>) -> Self {
        Self {
            alpha: self.alpha * factor,
            masses: [self.masses[0] * factor, self.masses[1] * factor],
            energy: self.energy * factor,
            momentum: self.momentum * factor,
            w: if SLIP { self.w * factor } else { self.w },
        }
    }

    /// `self + weight * other`.
    #[inline(always)]
    pub fn plus(self, weight: impl Operand<S, f64>, other: Self) -> Self {
        let other = other.times(weight);
        Self {
            alpha: self.alpha + other.alpha,
            masses: [self.masses[0] + other.masses[0], self.masses[1] + other.masses[1]],
            energy: self.energy + other.energy,
            momentum: self.momentum + other.momentum,
            w: if SLIP { self.w + other.w } else { self.w },
        }
    }

    /// This state where `keep` holds, and `other` elsewhere.
    #[inline(always)]
    pub fn or(self, keep: Mask<S>, other: Self) -> Self {
        Self {
            alpha: keep.select(self.alpha, other.alpha),
            masses: [keep.select(self.masses[0], other.masses[0]), keep.select(self.masses[1], other.masses[1])],
            energy: keep.select(self.energy, other.energy),
            momentum: self.momentum.or(keep, other.momentum),
            w: self.w.or(keep, other.w),
        }
    }

    #[inline(always)]
    pub fn density(&self) -> Pack<S> {
        self.masses[0] + self.masses[1]
    }

    /// c₁ and c₂.
    #[inline(always)]
    pub fn mass_fractions(&self) -> [Pack<S>; 2] {
        let volume = 1.0 / self.density();
        [self.masses[0] * volume, self.masses[1] * volume]
    }

    #[inline(always)]
    pub fn velocity(&self) -> Vector<S, D> {
        self.momentum * (1.0 / self.density())
    }

    /// v₁ and v₂.
    #[inline(always)]
    pub fn phase_velocities(&self) -> [Vector<S, D>; 2] {
        let (v, [c1, c2]) = (self.velocity(), self.mass_fractions());
        if SLIP { [v + self.w * c2, v - self.w * c1] } else { [v; 2] }
    }

    /// The acceleration of the volume per gradient of the pressure, if the phases move `freely` through each other or not.
    #[inline(always)]
    pub fn mobility(&self, freely: bool) -> Pack<S> {
        if freely {
            self.alpha.squared() / self.masses[0] + (1.0 - self.alpha).squared() / self.masses[1]
        } else {
            1.0 / self.density()
        }
    }

    /// α₁v₁ + α₂v₂.
    #[inline(always)]
    pub fn volume_velocity(&self) -> Vector<S, D> {
        self.velocity() + self.w * buoyant_share(self.alpha, self.masses)
    }

    #[inline(always)]
    pub fn kinetic_energy(&self) -> Pack<S> {
        let mut twice = self.momentum.squared();
        if SLIP {
            twice += self.masses[0] * self.masses[1] * self.w.squared();
        }
        0.5 * twice * (1.0 / self.density())
    }

    #[inline(always)]
    pub fn matter(&self) -> Matter<S> {
        Matter { alpha: self.alpha, masses: self.masses, internal: self.energy - self.kinetic_energy() }
    }

    /// The same motion with that `internal` energy.
    #[inline(always)]
    pub fn with_internal(self, internal: Pack<S>) -> Self {
        Self { energy: internal + self.kinetic_energy(), ..self }
    }

    /// The same with the α and the masses of `matter`, whose energy must be its own.
    #[inline(always)]
    pub fn holding(self, matter: Matter<S>) -> Self {
        Self { alpha: matter.alpha, masses: matter.masses, ..self }
    }

    #[inline(always)]
    pub fn primitive(&self, thermo: Thermo<S>) -> Primitive<S, D, SLIP> {
        Primitive { alpha: self.alpha, rho_t: thermo.rho_t(), t: thermo.t, v: self.velocity(), w: self.w }
    }
}

impl Model {
    /// The state with the given partial masses, temperature and velocities.
    #[inline(always)]
    pub fn assemble<S: Simd, const D: usize, const SLIP: bool>(
        &self,
        alpha: Pack<S>,
        masses: [Pack<S>; 2],
        t: Pack<S>,
        v: Vector<S, D>,
        w: Vector<S, D>,
    ) -> Conserved<S, D, SLIP> {
        let rho = masses[0] + masses[1];
        let mut twice_kinetic = rho * v.squared();
        if SLIP {
            twice_kinetic += masses[0] * masses[1] / rho * w.squared();
        }
        let energy = self.internal_energy(alpha, masses, t) + 0.5 * twice_kinetic;
        Conserved { alpha, masses, energy, momentum: v * rho, w }
    }

    #[inline(always)]
    pub fn conserved<S: Simd, const D: usize, const SLIP: bool>(
        &self,
        state: Primitive<S, D, SLIP>,
    ) -> Conserved<S, D, SLIP> {
        let Primitive { alpha, rho_t, t, v, w } = state;
        let [one, two] = if self.has_covolume() {
            [1.0 / (t + self.phases[0].covolume * rho_t[0]), 1.0 / (t + self.phases[1].covolume * rho_t[1])]
        } else {
            [1.0 / t; 2]
        };
        self.assemble(alpha, [alpha * rho_t[0] * one, (1.0 - alpha) * rho_t[1] * two], t, v, w)
    }
}

/// κ = α₁ − c₁: by how much of the slip the volume outruns the mass.
#[inline(always)]
pub fn buoyant_share<S: Simd>(alpha: Pack<S>, [m1, m2]: [Pack<S>; 2]) -> Pack<S> {
    (alpha * m2 - (1.0 - alpha) * m1) / (m1 + m2)
}

/// k = w·v + (1 − 2c₁) |w|² / 2.
#[inline(always)]
pub fn kinetic_head<S: Simd, const D: usize>(v: Vector<S, D>, w: Vector<S, D>, c1: Pack<S>) -> Pack<S> {
    w.dot(v) + (0.5 - c1) * w.squared()
}
