//! The open part of a cell or of a face, from the signed distances at its corners.
//!
//! The distance is linear on simplices that fan out from the middle, so a face has one open part for both of its cells.

use glam::DVec3;

/// By the bits of their numbers: bit 0 is set at the high end of x.
pub type Corners = [f64; 8];

/// A place in a cell, from −½ to ½ along each axis, and the distance there.
type Point = (DVec3, f64);

#[derive(Clone, Copy, Default)]
pub struct Part {
    pub share: f64,
    /// That share times the place of its centroid.
    pub moment: DVec3,
}

/// The part of the box that spans the axes whose bits are in `free`, from the corner `first` on.
pub fn open_part(corners: &Corners, first: usize, free: usize) -> Part {
    let (mut part, values) = (Part::default(), within(corners, first, free));
    if values.clone().all(|value| value > 0.0) {
        return Part { share: 1.0, moment: middle(corners, first, free).0 };
    }
    if values.clone().any(|value| value > 0.0) {
        fan(corners, first, free, (&mut [Point::default(); 4], 0), 1.0, &mut part);
    }
    Part { share: part.share.min(1.0), ..part }
}

fn within(corners: &Corners, first: usize, free: usize) -> impl Iterator<Item = f64> + Clone {
    (0..=free).filter(move |bits| bits & !free == 0).map(move |bits| corners[first | bits])
}

fn middle(corners: &Corners, first: usize, free: usize) -> Point {
    let along = |axis: usize| if free >> axis & 1 == 1 { 0.0 } else { (first >> axis & 1) as f64 - 0.5 };
    (
        DVec3::new(along(0), along(1), along(2)),
        within(corners, first, free).sum::<f64>() / f64::from(1 << free.count_ones()),
    )
}

/// Completes simplices that have `count` points so far. They fill that `share` of the whole.
fn fan(
    corners: &Corners,
    first: usize,
    free: usize,
    (points, count): (&mut [Point; 4], usize),
    share: f64,
    part: &mut Part,
) {
    if free.count_ones() <= 1 {
        (points[count], points[count + 1]) = (middle(corners, first, 0), middle(corners, first | free, 0));
        return clip(&mut points[..count + 2], share, part);
    }
    points[count] = middle(corners, first, free);
    for bit in [1, 2, 4].into_iter().filter(|bit| free & bit != 0) {
        for end in [first, first | bit] {
            fan(corners, end, free & !bit, (points, count + 1), share / f64::from(2 * free.count_ones()), part);
        }
    }
}

/// Splits a simplex where an edge crosses the surface, until each piece lies on one side.
fn clip(points: &mut [Point], share: f64, part: &mut Part) {
    let Some(open) = points.iter().position(|point| point.1 > 0.0) else { return };
    let Some(closed) = points.iter().position(|point| point.1 < 0.0) else {
        part.share += share;
        part.moment += points.iter().map(|point| point.0).sum::<DVec3>() * (share / points.len() as f64);
        return;
    };
    let along = points[open].1 / (points[open].1 - points[closed].1);
    let crossing = (points[open].0.lerp(points[closed].0, along), 0.0);
    for (replaced, piece) in [(closed, along), (open, 1.0 - along)] {
        let kept = std::mem::replace(&mut points[replaced], crossing);
        clip(points, share * piece, part);
        points[replaced] = kept;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_plane_cuts_off_its_tetrahedron() {
        let corners = std::array::from_fn(|n: usize| 0.6 - f64::from(n.count_ones()));
        let [point, edge, face, cell] = [0, 1, 3, 7].map(|free| open_part(&corners, 0, free));
        let shares = [point.share - 1.0, edge.share - 0.6, face.share - 0.18, cell.share - 0.036];
        assert!(shares.iter().all(|error| error.abs() < 1e-15), "{shares:?}");
        assert!((cell.moment / cell.share).abs_diff_eq(DVec3::splat(0.15 - 0.5), 1e-14));
    }
}
