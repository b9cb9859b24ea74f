//! What the scalars know of a step, and the storage that they borrow from it.

use crate::forcing::{Forcing, Property};
use crate::grid::{At, Field, Geometry, Moment, Read, View};
use crate::linear::Helmholtz;
use crate::setup::Setup;
use crate::simd::{Pack, Simd};
use crate::state::State;
use crate::turbulence::Eddies;

#[derive(Clone, Copy)]
pub struct Passage<'a> {
    pub setup: &'a Setup,
    pub forcing: &'a Forcing,
    pub from: &'a State,
    /// The primitive variables of `from`, and its turbulence.
    pub primitives: &'a Field,
    pub eddies: Option<&'a Eddies>,
    pub dt: f64,
    /// How much of the call is done at the start of the step, and at its end.
    pub shares: [f64; 2],
}

impl<'a> Passage<'a> {
    /// At the start and at the end.
    pub fn geometries(&self) -> [Geometry<'a>; 2] {
        let at = |moment, share| self.forcing.geometry_at(self.setup, moment, share);
        [at(Moment::Start, self.shares[0]), at(Moment::End, self.shares[1])]
    }

    pub fn halfway(&self) -> f64 {
        0.5 * (self.shares[0] + self.shares[1])
    }

    pub fn swelling<'b>(&self, bulge: &'b Field) -> Swelling<'b> {
        Swelling(self.forcing.duct.has(Property::Compliance).then(|| bulge.view()))
    }
}

/// How many times its own volume a cell holds, with what a compliant wall has added.
#[derive(Clone, Copy)]
pub struct Swelling<'a>(Option<View<'a>>);

impl Swelling<'_> {
    #[inline(always)]
    pub fn times<S: Simd>(&self, amount: Pack<S>, at: At<S>) -> Pack<S> {
        match &self.0 {
            Some(bulge) => amount * (1.0 + bulge.get(0, at)),
            None => amount,
        }
    }

    #[inline(always)]
    pub fn over<S: Simd>(&self, amount: Pack<S>, at: At<S>) -> Pack<S> {
        match &self.0 {
            Some(bulge) => amount / (1.0 + bulge.get(0, at)),
            None => amount,
        }
    }
}

pub struct Workspace<'a> {
    /// The mass that has crossed each face, per breadth. It has an axis after another for each of [`Setup::carriers`].
    pub fluxes: &'a mut Field,
    /// With at least two components, one for each axis and one more, and one.
    pub values: &'a mut Field,
    pub slopes: &'a mut Field,
    pub spare: &'a mut Field,
    pub helmholtz: &'a mut Helmholtz,
}
