//! A value in each cell that is linear in time over a host's call.

use super::{At, Field, Read};
use crate::simd::{Pack, Simd};

#[derive(Clone, Copy)]
pub struct Ramp<'a> {
    /// At the start and at the end of the call.
    pub ends: [&'a Field; 2],
    /// How much of the call is done.
    pub share: f64,
}

impl Ramp<'_> {
    /// It counts from the nearer end, so it is exact at both.
    #[inline(always)]
    pub fn get<S: Simd>(&self, at: At<S>) -> Pack<S> {
        let [near, far] = if self.share > 0.5 { [self.ends[1], self.ends[0]] } else { self.ends };
        if self.share == 0.0 {
            return near.view().get(0, at);
        }
        let (from, to) = (near.view().get(0, at), far.view().get(0, at));
        from + (to - from) * self.share.min(1.0 - self.share)
    }
}
