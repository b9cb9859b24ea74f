//! Thickens the plates and shells of a signed distance that are too thin for the grid.
//!
//! Across such a part the distance is a V, whose sides tell its middle and its thickness even if no point lies inside.

use super::Lattice;
use crate::grid::{Allocator, OutOfMemory};
use glam::DVec3;

/// The two faces of a plate are at most 18° from parallel. A blunter wedge keeps its tip.
const PARALLEL: f64 = 0.95;
/// A V fits the lowest point to within this share of the spacing.
const FIT: f64 = 0.1;
/// Less than this share of it is no thickness, but the skin that remains where a cut-out is flush with a face.
const SKIN: f64 = 1e-9;
/// The rim of a plate is within so many diagonals of the lattice from its last patch.
const RIM: f64 = 2.0;
/// So many times the nearest patch is handed on along all axes.
const PASSES: usize = 2;

/// A point in the middle of a plate.
struct Patch {
    centre: DVec3,
    /// The rise of the values per length.
    slope: f64,
    /// Half of the thickness that the plate has, and of that which it should have.
    depths: [f64; 2],
}

impl Patch {
    /// What a `value` at a point becomes. The surface moves outwards as a whole, so the rim of a plate that bends does
    /// not jump from point to point. That ends at `margin` from the new faces, to spare the rest of the body.
    fn pad(&self, value: f64, point: DVec3, margin: f64) -> f64 {
        let [own, least] = self.depths;
        let beyond = self.slope * (self.centre.distance(point) - least - margin);
        (value - self.slope * (least - own)).max(beyond).min(value)
    }
}

/// The values with the solid as thick as `least` says for each place and normal, or None if it is so already.
/// Times `sign`, they are negative in the solid.
pub fn thickened(
    lattice: &Lattice,
    sign: f64,
    least: impl Fn(DVec3, DVec3) -> f64,
) -> Result<Option<Vec<f64>>, OutOfMemory> {
    let (shape, mut patches) = (lattice.points, Vec::new());
    for (n, index) in shape.interior().indices().enumerate() {
        patches.extend((0..shape.dims).find_map(|axis| find_patch(lattice, sign, index, axis, &least)).map(|p| (n, p)));
    }
    if patches.is_empty() {
        return Ok(None);
    }
    let index =
        |n: usize| [n % shape.cells[0], n / shape.cells[0] % shape.cells[1], n / shape.cells[0] / shape.cells[1]];
    let mut nearest = Allocator::new().reserved(shape.count())?;
    nearest.resize(shape.count(), None::<&Patch>);
    patches.iter().for_each(|(n, patch)| nearest[*n] = Some(patch));
    for axis in (0..shape.dims).cycle().take(PASSES * shape.dims) {
        let stride: usize = shape.cells[..axis].iter().product();
        let pairs = (0..shape.count()).filter(|&n| index(n)[axis] > 0).map(|n| [n - stride, n]);
        for [from, to] in pairs.clone().chain(pairs.rev().map(|[low, high]| [high, low])) {
            let way = |patch: Option<&Patch>| {
                patch.map_or(f64::MAX, |patch| patch.centre.distance_squared(lattice.place(index(to))))
            };
            if way(nearest[from]) < way(nearest[to]) {
                nearest[to] = nearest[from];
            }
        }
    }
    let mut values = Allocator::new().reserved(shape.count())?;
    values.extend(shape.interior().indices().zip(nearest).map(|(index, patch)| {
        let (value, margin) = (sign * lattice.value(index), RIM * lattice.spacing.length());
        sign * patch.map_or(value, |patch| patch.pad(value, lattice.place(index), margin))
    }));
    Ok(Some(values))
}

/// The patch next to a point, if that is the lowest of a V along `axis`, and no other axis is nearer to the normal.
fn find_patch(
    lattice: &Lattice,
    sign: f64,
    index: [usize; 3],
    axis: usize,
    least: impl Fn(DVec3, DVec3) -> f64,
) -> Option<Patch> {
    let (spacing, cells) = (lattice.spacing, lattice.points.cells);
    if index[axis] < 2 || index[axis] + 2 >= cells[axis] {
        return None;
    }
    let moved = |mut index: [usize; 3], axis: usize, by: isize| {
        index[axis] = index[axis].saturating_add_signed(by).min(cells[axis] - 1);
        index
    };
    let along = |by: isize| sign * lattice.value(moved(index, axis, by));
    if along(0) > along(-1) || along(0) >= along(1) {
        return None;
    }
    // Differences that lead uphill keep clear of the kink.
    let [below, above] = [-1, 1].map(|side| {
        let (far, mut slope) = (moved(index, axis, 2 * side), DVec3::ZERO);
        for other in 0..lattice.points.dims {
            let [down, up] = [-1, 1].map(|by| sign * lattice.value(moved(far, other, by)) - along(2 * side));
            slope[other] = if up > down { up } else { -down } / spacing[other];
        }
        slope[axis] = side as f64 * (along(2 * side) - along(side)) / spacing[axis];
        slope
    });
    let (normal, slope) = ((above - below).try_normalize()?, 0.5 * (above - below).length());
    let [low, high] = [along(-1) + below[axis] * spacing[axis], along(1) - above[axis] * spacing[axis]];
    let offset = (low - high) / (above[axis] - below[axis]);
    let (centre, depth) = (lattice.place(index) + offset * DVec3::AXES[axis], -(high + above[axis] * offset) / slope);
    let rises = (normal * spacing).abs();
    let is_plate = above.dot(below) < -PARALLEL * above.length() * below.length()
        && normal[axis] > 0.0
        && rises[axis] >= (1.0 - FIT) * rises.max_element()
        && (low.max(high) - along(0)).abs() <= FIT * slope * spacing[axis]
        && depth.abs() > SKIN * spacing[axis];
    let least = is_plate.then(|| 0.5 * least(centre, normal))?;
    (-FIT * spacing[axis]..least).contains(&depth).then_some(Patch { centre, slope, depths: [depth, least] })
}
