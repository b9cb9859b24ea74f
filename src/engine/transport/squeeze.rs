//! Cells whose volume changes within a step, as a duct or a body moves.
//!
//! A stage counts everything per volume of its own end. The wall is one more face, which no fluid crosses.

use crate::forcing::Forcing;
use crate::grid::{At, Field, Geometry, Ramp, Read};
use crate::simd::{Pack, Simd};

/// What changes, at the start of the step, at the end of an earlier stage, and at the end of this one.
#[derive(Clone, Copy)]
pub struct Squeeze<'a> {
    sections: Option<[Ramp<'a>; 3]>,
    capacities: Option<[&'a Field; 3]>,
    /// How many times the earlier stage's change has acted before the implicit part of this one.
    times: f64,
}

/// In one cell.
#[derive(Clone, Copy)]
pub struct Squeezed<S: Simd> {
    /// The volume at the start of the step.
    pub ratio: Pack<S>,
    /// The volume that the walls give way by in the implicit part of the stage, and the part of bodies in that.
    pub yielded: Pack<S>,
    pub swept: Pack<S>,
}

impl<'a> Squeeze<'a> {
    /// From the geometries of those three times. None if nothing moves.
    pub fn new(forcing: &Forcing, [start, earlier, end]: [Geometry<'a>; 3], times: f64) -> Option<Self> {
        let sections = || Some([start.all_sections()?, earlier.all_sections()?, end.all_sections()?]);
        let capacities = || Some([start.all_capacities()?, earlier.all_capacities()?, end.all_capacities()?]);
        let sections = sections().filter(|_| forcing.duct.is_moving());
        let capacities = capacities().filter(|_| forcing.are_bodies_moving());
        (sections.is_some() || capacities.is_some()).then_some(Self { sections, capacities, times })
    }

    /// None where the kernel knows that no moving wall is near.
    #[inline(always)]
    pub fn of<S: Simd>(squeeze: &Option<Self>, at: At<S>) -> Option<Squeezed<S>> {
        let this = squeeze.as_ref().filter(|this| !(at.is_plain || at.is_clear && this.sections.is_none()))?;
        let (mut shares, mut swept) = ([at.splat(1.0); 3], at.zero());
        if let (Some([start, earlier, end]), false) = (this.capacities, at.is_clear) {
            shares = [start.view().get(0, at), earlier.view().get(0, at), end.view().get(0, at)];
            swept = this.given_way(shares);
        }
        let mut yielded = swept;
        if let Some([start, earlier, end]) = &this.sections {
            shares = [shares[0] * start.get(at), shares[1] * earlier.get(at), shares[2] * end.get(at)];
            yielded = this.given_way(shares);
        }
        Some(Squeezed { ratio: shares[0] / shares[2], yielded, swept })
    }

    #[inline(always)]
    fn given_way<S: Simd>(&self, [start, earlier, end]: [Pack<S>; 3]) -> Pack<S> {
        ((end - start) - self.times * (earlier - start)) / end
    }
}
