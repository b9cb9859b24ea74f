//! How the phases of a cell touch each other, for the laws of their heat transfer.

use crate::closures::Mix;
use crate::closures::heat_transfer::Contact;
use crate::grid::{At, Geometry, Read, View};
use crate::model::Model;
use crate::simd::{Mask, Pack, Simd};
use crate::state::Purity;
use crate::state::primitive::{self, Pair};

/// A plane counts in full once its cell has this much vapour, over the liquid in its driest neighbour.
const EXPOSED: f64 = 0.03;
/// Liquid evaporates only in or beside a cell with this much vapour.
const RESOLVED: f64 = 0.1;

/// From the primitive variables. A sharp interface lies across the whole cell.
#[inline(always)]
pub fn contact<S: Simd>(model: &Model, geometry: &Geometry, cells: View, at: At<S>) -> Contact<S> {
    let ([alpha, rho1_t, rho2_t, t], dims) = (cells.get_all(primitive::ALPHA, at), geometry.grid.shape.dims);
    let speed = cells.vector_in_space(primitive::w(dims), at, if model.has_slip() { dims } else { 0 }).squared().sqrt();
    let depth = geometry.least_width(at);
    Contact {
        mix: Mix { alpha, densities: model.densities_of([rho1_t, rho2_t], t), speed },
        viscosities: Pair::Viscosities.of(model, cells, at),
        conductivities: Pair::Conductivities.of(model, cells, at),
        specific_heats: Pair::SpecificHeats.of(model, cells, at),
        area: 1.0 / depth,
        depth,
    }
}

/// Puts the plane into `contact` that a cell has once transport has brought it to `alpha`, from the primitive variables at the
/// `start` of the step. Returns where vapour may condense on it, and where liquid may evaporate. A pure cell has a plane on a face,
/// if the other phase lies beyond that.
///
/// A plane that cuts off only a corner has little area, and so has a wisp behind another plane. A wisp on its own is no nucleus.
#[inline(always)]
pub fn meet_at_plane<S: Simd>(
    contact: &mut Contact<S>,
    (geometry, purity): (&Geometry, Purity),
    (start, alpha): (View, Pack<S>),
    at: At<S>,
) -> [Mask<S>; 2] {
    let own = start.get(primitive::ALPHA, at);
    let mut driest = own;
    let (mut steepest, mut squares, mut widths, mut jump) = (at.zero(), at.zero(), at.zero(), at.zero());
    for axis in 0..geometry.grid.shape.dims {
        let above = at.shift(axis, 1);
        let low = start.jump(primitive::ALPHA, at, axis).only(geometry.unblocked(at, axis));
        let high = start.jump(primitive::ALPHA, above, axis).only(geometry.unblocked(above, axis));
        let square = (low + high).squared();
        (steepest, squares, widths) =
            (steepest.max(square), squares + square, widths + square * geometry.width(at, axis));
        (jump, driest) = (jump.max(low.abs()).max(high.abs()), driest.max(own - low).max(own + high));
    }
    let (has_normal, is_on_face) = (squares.gt(purity.least().powi(2)), jump.gt(1.0 - 2.0 * purity.least()));
    // The largest part of the unit normal, and the length of the rest.
    let across = has_normal.select(steepest / squares, at.splat(1.0));
    let (across, along, width) =
        (across.sqrt(), (1.0 - across).sqrt(), has_normal.select(widths / squares, contact.depth));
    let corner = (2.0 * alpha.min(1.0 - alpha) / (across * along + 1e-100)).sqrt();
    let area = is_on_face.select(at.splat(1.0), corner.min(1.0 / across));
    let exposed = is_on_face.select(at.splat(1.0), (alpha / (EXPOSED * (1.0 - driest))).min(1.0));
    (contact.mix.alpha, contact.area, contact.depth) =
        (alpha, exposed * area / width, width * (1.0 / area).min(across + along));
    let has_plane = is_on_face | purity.mixed(alpha) | purity.mixed(own);
    [has_plane, has_plane & driest.gt(RESOLVED)]
}
