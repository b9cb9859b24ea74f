//! The two fluids together, at one pressure.

use super::boiling;
use super::fluid::Fluid;
use super::spline::Curve;
use super::table::Properties;
use crate::grid::record;
use crate::simd::{Mask, Pack, Simd};

pub struct RealFluids {
    pub fluids: [Fluid; 2],
    boiling_curve: Option<Curve>,
    /// Whether phase 1 is the vapour of phase 2.
    pub changes_phase: bool,
}

impl std::fmt::Debug for RealFluids {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("RealFluids").field("changes_phase", &self.changes_phase).finish_non_exhaustive()
    }
}

/// What all properties follow from.
#[derive(Clone, Copy)]
pub struct Point<S: Simd> {
    pub p: Pack<S>,
    /// T₁ and T₂. Both are 0 where no state was found.
    pub temperatures: [Pack<S>; 2],
}
record!(Point { p, temperatures });

impl<S: Simd> Point<S> {
    /// This one where `keep` holds, and `other` elsewhere.
    #[inline(always)]
    pub fn or(self, keep: Mask<S>, other: Self) -> Self {
        let ([t1, t2], [other1, other2]) = (self.temperatures, other.temperatures);
        Self { p: keep.select(self.p, other.p), temperatures: [keep.select(t1, other1), keep.select(t2, other2)] }
    }
}

/// The phases at a point.
#[derive(Clone, Copy)]
pub struct Described<S: Simd> {
    pub densities: [Pack<S>; 2],
    /// Internal, per mass.
    pub energies: [Pack<S>; 2],
    /// c_p.
    pub specific_heats: [Pack<S>; 2],
    /// Whether the point lies within each one's table.
    pub is_known: [Mask<S>; 2],
}

impl RealFluids {
    /// None if it `changes_phase`, but the fluids have no boiling curve. One is sought only if it `is_meant`.
    pub fn new(fluids: [Fluid; 2], changes_phase: bool, is_meant: bool) -> Option<Self> {
        let boiling_curve = is_meant.then(|| boiling::find(&fluids)).flatten();
        (boiling_curve.is_some() || !changes_phase).then_some(Self { fluids, boiling_curve, changes_phase })
    }

    pub fn has_boiling_curve(&self) -> bool {
        self.boiling_curve.is_some()
    }

    /// The pressure at which the softer phase has no density.
    #[inline(always)]
    pub(super) fn vacuum(&self) -> f64 {
        -self.fluids[0].constants.p_inf.min(self.fluids[1].constants.p_inf)
    }

    /// The boiling point at `p` in those `lanes`, and its slope. They are NaN without a curve.
    #[inline(always)]
    pub fn boiling_point<S: Simd>(&self, p: Pack<S>, lanes: Mask<S>) -> [Pack<S>; 2] {
        match &self.boiling_curve {
            Some(curve) => curve.at(p - self.vacuum(), lanes),
            None => [p.constant(f64::NAN); 2],
        }
    }

    /// Whether any state has that `point`.
    #[inline(always)]
    pub fn admits<S: Simd>(&self, Point { p, temperatures: [t1, t2] }: Point<S>) -> Mask<S> {
        p.gt(self.vacuum()) & t1.gt(0.0) & t2.gt(0.0) & (p + t1 + t2).lt(f64::MAX)
    }

    /// c_p. Where a table is continued far beyond its entries, that may need a floor.
    #[inline(always)]
    pub(super) fn capacity<S: Simd>(&self, phase: usize, own: &Properties<S>, p: Pack<S>) -> Pack<S> {
        own.capacity(p).max(0.01 * self.fluids[phase].constants.cv)
    }

    #[inline(never)]
    pub fn describe<S: Simd>(&self, point: Point<S>, lanes: Mask<S>) -> Described<S> {
        point.p.simd().vectorize(
            #[inline(always)]
            || {
                let none = [point.p; 2];
                let mut found =
                    Described { densities: none, energies: none, specific_heats: none, is_known: [lanes; 2] };
                for n in 0..2 {
                    let own;
                    (own, found.is_known[n]) = self.fluids[n].at(point.p, point.temperatures[n], lanes);
                    (found.densities[n], found.energies[n]) = (1.0 / own.volume[0], own.energy[0]);
                    found.specific_heats[n] = self.capacity(n, &own, point.p);
                }
                found
            },
        )
    }

    /// η₁ and η₂, then λ₁ and λ₂.
    #[inline(always)]
    pub fn diffusion<S: Simd>(&self, point: Point<S>, lanes: Mask<S>) -> [Pack<S>; 4] {
        let mut found = [point.p; 4];
        for n in 0..2 {
            [found[n], found[2 + n]] = self.fluids[n].diffusion(point.p, point.temperatures[n], lanes);
        }
        found
    }

    /// s₁ and s₂.
    pub fn entropies<S: Simd>(&self, point: Point<S>, lanes: Mask<S>) -> [Pack<S>; 2] {
        [0, 1].map(|n| self.fluids[n].entropy(point.p, point.temperatures[n], lanes))
    }

    pub fn phase_sound_speed<S: Simd>(&self, point: Point<S>, phase: usize, lanes: Mask<S>) -> Pack<S> {
        self.fluids[phase].at(point.p, point.temperatures[phase], lanes).0.squared_sound(point.p).sqrt()
    }
}
