//! What the face flow of a duct needs where its section jumps.
//!
//! The fluid gains its speed on that face, and so does the pressure fall. But transport hands the gain to the cells, from
//! which the next faces would take a share that no pressure answers. So the faces get it back, as they have gravity.

use crate::grid::{At, Geometry, View};
use crate::simd::{Pack, Simd};
use crate::state::primitive;

/// The acceleration −v ∂v/∂x that a steady flow has on a face, by the change of the section alone.
#[inline(always)]
fn convection<S: Simd>(geometry: &Geometry, carried: View, face: At<S>, axis: usize) -> Pack<S> {
    let ([below, above], (v_below, v_above)) =
        (geometry.sections(face, axis), carried.across(primitive::V + axis, face, axis));
    let flow = 0.5 * (v_below * below + v_above * above);
    let change = 0.5 * ((flow / below).squared() - (flow / above).squared());
    (change * geometry.per_distance(face, axis)).only(geometry.unblocked(face, axis))
}

/// By how much that exceeds the mean of the face's cells, whose halves have these `masses`. It is of second order in a smooth duct.
#[inline(always)]
pub fn lack<S: Simd>(geometry: &Geometry, carried: View, masses: [Pack<S>; 2], face: At<S>, axis: usize) -> Pack<S> {
    let (own, mut weighted, mut lent) = (convection(geometry, carried, face, axis), [face.zero(); 3], face.zero());
    for n in 0..3 {
        let other = face.shift(axis, n as isize - 1);
        let acceleration = if n == 1 { own } else { convection(geometry, carried, other, axis) };
        weighted[n] = acceleration * geometry.face_section([face.splat(0.5); 2], other, axis);
    }
    for n in 0..2 {
        lent += masses[n] * (weighted[n] + weighted[n + 1]) / geometry.section(face.shift(axis, n as isize - 1));
    }
    (own - 0.5 * lent / (masses[0] + masses[1])).only(geometry.joining(face, axis))
}
