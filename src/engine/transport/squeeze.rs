//! Cells whose volume changes within a step, as a duct or a body moves.
//!
//! A stage counts everything per volume of its own end. The wall is one more face, which no fluid crosses.

use crate::grid::{At, Ramp};
use crate::simd::{Pack, Simd};

#[derive(Clone, Copy)]
pub struct Squeeze<'a> {
    /// The sections at the start of the step, and at the end of the stage.
    pub start: Ramp<'a>,
    pub end: Ramp<'a>,
    /// Those at the end of an earlier stage, and how many times its change has acted before the implicit part.
    pub earlier: (Ramp<'a>, f64),
}

/// In one cell.
#[derive(Clone, Copy)]
pub struct Squeezed<S: Simd> {
    /// The volume at the start of the step.
    pub ratio: Pack<S>,
    /// The volume that the wall gives way by in the implicit part of the stage.
    pub yielded: Pack<S>,
}

impl Squeeze<'_> {
    /// None where the kernel knows that no wall is near.
    #[inline(always)]
    pub fn of<S: Simd>(squeeze: &Option<Self>, at: At<S>) -> Option<Squeezed<S>> {
        let (Some(Self { start, end, earlier: (earlier, times) }), false) = (squeeze, at.is_plain || at.is_clear)
        else {
            return None;
        };
        let (start, end) = (start.get(at), end.get(at));
        Some(Squeezed { ratio: start / end, yielded: ((end - start) - *times * (earlier.get(at) - start)) / end })
    }
}
