//! What tells a pure cell from a mixed one.

use crate::setup::Settings;
use crate::simd::{Mask, Pack, Simd, Vector};

/// A cell with less of a phase than this, beyond the trace, is pure.
const WISP: f64 = 1e-6;

/// A trace of each phase lies on both sides of a plane.
#[derive(Clone, Copy)]
pub struct Purity {
    pub trace: f64,
    /// What stretches α into a share, and into one without wisps.
    stretches: [f64; 2],
}

impl Purity {
    #[inline]
    pub fn new(settings: &Settings) -> Self {
        let trace = settings.trace;
        Self { trace, stretches: [trace, 2.0 * trace + WISP].map(|least| (1.0 - 2.0 * least).recip()) }
    }

    /// The gas in a liquid swells and shrinks with p, so a second trace is no interface either.
    #[inline(always)]
    pub fn least(self) -> f64 {
        2.0 * self.trace + WISP
    }

    #[inline(always)]
    pub fn mixed<S: Simd>(self, alpha: Pack<S>) -> Mask<S> {
        alpha.min(1.0 - alpha).gt(self.least())
    }

    /// α, stretched so that it is exactly 0 or 1 in pure cells, and does not jump as a cell turns pure.
    #[inline(always)]
    pub fn without_wisps<S: Simd>(self, alpha: Pack<S>) -> Pack<S> {
        (0.5 + (alpha - 0.5) * self.stretches[1]).max(0.0).min(1.0)
    }

    /// How far a phase that fills this share of a volume is there at all, from 0 at two traces to 1 at four.
    #[inline(always)]
    pub fn presence<S: Simd>(self, share: Pack<S>) -> Pack<S> {
        (share * (0.5 / self.trace.max(f64::MIN_POSITIVE)) - 1.0).max(0.0).min(1.0)
    }

    /// The same for the scarcer phase, where phase 1 has `alpha`.
    #[inline(always)]
    pub fn coexistence<S: Simd>(self, alpha: Pack<S>) -> Pack<S> {
        self.presence(alpha.min(1.0 - alpha))
    }

    /// A phase that is not there has no say in the step. Its `slip` may keep up with the `present` one of others, for a
    /// front to run into.
    #[inline(always)]
    pub fn unless_absent<S: Simd, const D: usize>(
        self,
        slip: Vector<S, D>,
        alpha: Pack<S>,
        present: f64,
    ) -> Vector<S, D> {
        let excess = slip.squared().gt(present.powi(2));
        if !excess.any() {
            return slip;
        }
        slip * excess.select(self.coexistence(alpha).max(present / slip.squared().sqrt()), alpha.constant(1.0))
    }

    /// The α of a volume that lies with `share` behind a plane.
    #[inline]
    pub fn alpha(self, share: f64) -> f64 {
        0.5 + (share - 0.5) * (1.0 - 2.0 * self.trace)
    }

    /// The inverse of that.
    #[inline]
    pub fn share(self, alpha: f64) -> f64 {
        (0.5 + (alpha - 0.5) * self.stretches[0]).clamp(0.0, 1.0)
    }
}
