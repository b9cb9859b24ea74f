//! The volume that crosses the faces over a stage.

use crate::grid::{At, Read, View};
use crate::simd::{Pack, Simd};

/// A face flow, and how long it acts.
#[derive(Clone, Copy)]
pub struct Crossing<'a> {
    pub flow: View<'a>,
    pub time: f64,
}

/// One or two of them, one after the other.
#[derive(Clone, Copy)]
pub struct Crossings<'a> {
    pub first: Crossing<'a>,
    pub then: Option<Crossing<'a>>,
}

impl Crossings<'_> {
    #[inline(always)]
    pub fn time(&self) -> f64 {
        self.first.time + self.then.map_or(0.0, |then| then.time)
    }

    /// The integral over time of one component of the face flow.
    #[inline(always)]
    pub fn get<S: Simd>(&self, component: usize, face: At<S>) -> Pack<S> {
        let first = self.first.time * self.first.flow.get(component, face);
        match &self.then {
            Some(then) => first + then.time * then.flow.get(component, face),
            None => first,
        }
    }

    /// The same on one face.
    #[inline(always)]
    pub fn at(&self, component: usize, face: [isize; 3]) -> f64 {
        let first = self.first.time * self.first.flow.at(component, face);
        self.then.as_ref().map_or(first, |then| first + then.time * then.flow.at(component, face))
    }
}
