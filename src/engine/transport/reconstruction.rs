//! The limited values of the primitive variables on the faces.

use super::fallen::{Fallen, Rung};
use crate::forcing::minmod;
use crate::grid::{At, Geometry, Read, View};
use crate::model::Primitive;
use crate::setup::{Limiter, Settings};
use crate::simd::{Mask, Pack, Simd, Vector};
use crate::state::primitive;

/// Limited linear reconstruction.
#[derive(Clone, Copy)]
pub struct Reconstruction<'a> {
    /// How many times a one-sided difference the slope may be.
    steepness: f64,
    /// A slope that is always allowed.
    slack: f64,
    pub fallen: Fallen<'a>,
    pub geometry: Geometry<'a>,
}

/// Which of a face's two cells is reconstructed, lane by lane.
#[derive(Clone, Copy)]
pub struct Side<S: Simd> {
    pub face: At<S>,
    pub axis: usize,
    from_below: Mask<S>,
    /// From the centre to the face, in cells; zero at first order.
    reach: Pack<S>,
    /// Whether the cell behind, and the cell ahead, is solid and stands for a mirror image.
    mirrors: [Mask<S>; 2],
}

impl<S: Simd> Side<S> {
    /// The same side, at first order in the lanes of `mask`.
    #[inline(always)]
    pub fn flattened(self, mask: Mask<S>) -> Self {
        Self { reach: self.reach.only(!mask), ..self }
    }

    /// The value in that cell.
    #[inline(always)]
    pub fn cell(self, field: View, component: usize) -> Pack<S> {
        let (below, above) = field.across(component, self.face, self.axis);
        self.from_below.select(below, above)
    }

    /// Of that cell's values for its low and its high end, from `first` on, the one for this face.
    #[inline(always)]
    pub fn end_of_cell(self, field: View, first: usize) -> Pack<S> {
        self.from_below.select(field.get(first + 1, self.face.shift(self.axis, -1)), field.get(first, self.face))
    }

    /// Whether a body covers any of the face behind that cell, or of this one.
    #[inline(always)]
    pub fn is_cut(self, geometry: &Geometry) -> Mask<S> {
        let aperture = |shift: isize| geometry.aperture(self.face.shift(self.axis, shift), self.axis);
        self.from_below.select(aperture(-1), aperture(1)).min(aperture(0)).lt(1.0)
    }

    #[inline(always)]
    pub fn is_fluid(self, geometry: &Geometry) -> Mask<S> {
        (self.from_below & geometry.fluid(self.face.shift(self.axis, -1)))
            | (!self.from_below & geometry.fluid(self.face))
    }

    /// Whether that cell is a real one, and not a ghost beyond a side.
    #[inline(always)]
    pub fn is_inside(self, geometry: Geometry) -> Mask<S> {
        let [below, above] = geometry.has_cells(self.face, self.axis);
        (self.from_below & below) | (!self.from_below & above)
    }
}

impl<'a> Reconstruction<'a> {
    pub fn new(settings: &Settings, fallen: Fallen<'a>, geometry: Geometry<'a>) -> Self {
        let (steepness, slack) = match settings.limiter {
            _ if settings.order == 1 => (0.0, 0.0),
            Limiter::Minmod => (1.0, 0.0),
            Limiter::MonotonizedCentral => (2.0, 0.0),
            Limiter::Unlimited => (0.0, f64::INFINITY),
        };
        Self { steepness, slack, fallen, geometry }
    }

    /// The same, for a kernel that knows that no cell has fallen.
    #[inline(always)]
    pub fn without_fallen(self) -> Self {
        Self { fallen: Fallen(None), ..self }
    }

    /// Two ghosts that reconstruct to `value` on a boundary face, and continue the slope of the
    /// first two `cells` as far as `room` allows.
    pub fn ghosts(settings: &Settings, value: f64, room: f64, cells: [f64; 2]) -> [f64; 2] {
        if settings.order == 1 {
            return [value; 2];
        }
        let slope = minmod(2.0 * (cells[0] - value), cells[1] - cells[0]).max(-room).min(room);
        let near = value - 0.5 * slope;
        let central = 2.0 * slope - (cells[0] - near);
        let back = match settings.limiter {
            Limiter::Minmod => slope,
            Limiter::MonotonizedCentral if (central - 0.5 * slope) * slope <= 0.0 => 0.5 * slope,
            _ => central,
        };
        [near, near - back]
    }

    /// The side that a flow of the sign of `flow` comes from.
    #[inline(always)]
    pub fn upwind<S: Simd>(&self, face: At<S>, axis: usize, flow: Pack<S>) -> Side<S> {
        let from_below = flow.gt(0.0);
        let mut fallen = (from_below & self.fallen.reaches(Rung::FirstOrder, face.shift(axis, -1)))
            | (!from_below & self.fallen.reaches(Rung::FirstOrder, face));
        let mut mirrors = [Mask::first(face.simd, 0); 2];
        if self.geometry.may_meet_solids(face) {
            for (n, (below, above)) in [(0, (-2, 1)), (1, (0, -1))] {
                mirrors[n] = (from_below & self.geometry.solid(face.shift(axis, below)))
                    | (!from_below & self.geometry.solid(face.shift(axis, above)));
            }
        }
        if self.geometry.may_meet_bodies(face) {
            // A body's surface is no mirror, since it may slant and move.
            fallen = fallen
                | (from_below & self.geometry.covered(face.shift(axis, -1), axis))
                | (!from_below & self.geometry.covered(face.shift(axis, 1), axis))
                | self.geometry.covered(face, axis);
        }
        Side { face, axis, from_below, reach: face.splat(0.5).only(!fallen), mirrors }
    }

    /// The side below a face and the side above it.
    #[inline(always)]
    pub fn both<S: Simd>(&self, face: At<S>, axis: usize) -> [Side<S>; 2] {
        [self.upwind(face, axis, face.splat(1.0)), self.upwind(face, axis, face.splat(-1.0))]
    }

    #[inline(always)]
    pub fn value<S: Simd>(&self, field: View, component: usize, side: Side<S>) -> Pack<S> {
        self.limited(field, component, side, false)
    }

    /// The part across the face of the vector stored from `first` on.
    #[inline(always)]
    pub fn normal<S: Simd>(&self, field: View, first: usize, side: Side<S>) -> Pack<S> {
        self.limited(field, first + side.axis, side, true)
    }

    /// A mirror image has the same value, which leaves no slope, or if `is_normal` the opposite one.
    #[inline(always)]
    fn limited<S: Simd>(&self, field: View, component: usize, side: Side<S>, is_normal: bool) -> Pack<S> {
        let (Side { face, axis, .. }, (below, above)) = (side, field.across(component, side.face, side.axis));
        self.between(
            [field.get(component, face.shift(axis, -2)), below, above, field.get(component, face.shift(axis, 1))],
            side,
            is_normal,
        )
    }

    /// The normal velocity in a duct. It jumps with the section, so the flow is what is reconstructed. A jump then
    /// gives the face the mean of the two velocities, with which the pressure follows Bernoulli's law.
    #[inline(always)]
    pub fn velocity_in_duct<S: Simd>(&self, primitives: View, first: usize, side: Side<S>) -> Pack<S> {
        let (Side { face, axis, .. }, mut flows) = (side, [side.face.zero(); 4]);
        for n in 0..4 {
            let at = face.shift(axis, n as isize - 2);
            flows[n] = primitives.get(first + axis, at) * self.geometry.section(at);
        }
        self.between(flows, side, true) / self.geometry.face_section([face.splat(0.5); 2], face, axis)
    }

    /// From the values of the two cells on either side of the face.
    #[inline(always)]
    fn between<S: Simd>(
        &self,
        [lowest, below, above, highest]: [Pack<S>; 4],
        side: Side<S>,
        is_normal: bool,
    ) -> Pack<S> {
        let Side { from_below, mut reach, mirrors, .. } = side;
        let behind = from_below.select(lowest, highest);
        let (own, ahead) = (from_below.select(below, above), from_below.select(above, below));
        let (mut back, mut forth) = (own - behind, ahead - own);
        if is_normal {
            (back, forth) = (mirrors[0].select(2.0 * own, back), mirrors[1].select(-2.0 * own, forth));
        } else {
            reach = reach.only(!(mirrors[0] | mirrors[1]));
        }
        let highest = (self.steepness * back.min(forth)).max(self.slack);
        let lowest = (self.steepness * back.max(forth)).min(-self.slack);
        own + reach * (0.5 * (back + forth)).min(highest).max(lowest)
    }

    #[inline(always)]
    pub fn pair<S: Simd>(&self, field: View, first: usize, side: Side<S>) -> [Pack<S>; 2] {
        [self.value(field, first, side), self.value(field, first + 1, side)]
    }

    #[inline(always)]
    pub fn vector<S: Simd, const D: usize>(&self, field: View, first: usize, side: Side<S>) -> Vector<S, D> {
        let mut vector = Vector::zero(side.face.simd);
        for axis in 0..D {
            vector[axis] = self.limited(field, first + axis, side, axis == side.axis);
        }
        vector
    }

    #[inline(always)]
    pub fn state<S: Simd, const D: usize, const SLIP: bool>(
        &self,
        primitives: View,
        side: Side<S>,
    ) -> Primitive<S, D, SLIP> {
        Primitive {
            alpha: self.value(primitives, primitive::ALPHA, side),
            rho_t: self.pair(primitives, primitive::RHO_T, side),
            t: self.value(primitives, primitive::T, side),
            v: self.vector(primitives, primitive::V, side),
            w: if SLIP { self.vector(primitives, primitive::w(D), side) } else { Vector::zero(side.face.simd) },
        }
    }
}
