//! A closed surface of segments or triangles as a signed distance, thickened where it is too thin for the grid.

use super::Bounds;
use super::pieces::Pieces;
use super::tree::{Best, Facet, Query, Tree};
use glam::DVec3;

/// A point of the surface, as weights of three vertices.
#[derive(Clone, Copy, Default)]
pub struct Spot {
    pub vertices: Facet,
    pub weights: [f64; 3],
}

impl Spot {
    pub fn each(self) -> impl Iterator<Item = (usize, f64)> {
        self.vertices.into_iter().map(|vertex| vertex as usize).zip(self.weights)
    }
}

#[derive(Clone)]
pub struct Mesh {
    tree: Tree,
    pieces: Pieces,
    /// By how much each facet is moved into the fluid, where the body is too thin for the grid.
    pub pads: Vec<f64>,
    pub thickest_pad: f64,
    /// That of the solid behind each facet. It is empty once a vertex has moved.
    thicknesses: Vec<f64>,
    /// What the surface enclosed when those were found.
    volume: f64,
    latest: Sounding,
}

/// A point that has been looked up. The next one is mostly close by, so this saves work. It never changes a result.
#[derive(Clone, Copy, Default)]
struct Sounding {
    point: DVec3,
    is_enclosed: bool,
    /// No facet is nearer.
    room: f64,
    facet: usize,
}

impl Mesh {
    /// There must be a facet.
    pub fn new(dims: usize, places: &[DVec3], facets: Vec<Facet>) -> Self {
        let (pads, thicknesses) = (vec![0.0; facets.len()], Vec::with_capacity(facets.len()));
        let (tree, latest) =
            (Tree::new(dims, places, facets), Sounding { room: f64::NEG_INFINITY, ..Sounding::default() });
        Self { pieces: Pieces::new(&tree), tree, pads, thickest_pad: 0.0, thicknesses, volume: 0.0, latest }
    }

    pub fn facets(&self) -> &[Facet] {
        &self.tree.facets
    }

    pub fn move_to(&mut self, place: impl Fn(usize) -> DVec3) {
        self.tree.move_to(place);
        self.forget_thicknesses();
    }

    pub fn forget_thicknesses(&mut self) {
        self.thicknesses.clear();
        self.latest.room = f64::NEG_INFINITY;
    }

    pub fn bounds(&self) -> Bounds {
        self.tree.bounds()
    }

    /// The distance, which is negative in the solid, and the nearest spot. Another may be nearer by `slack`.
    pub fn nearest(&mut self, point: DVec3, holds_fluid: bool, slack: f64) -> (f64, Spot) {
        let Sounding { point: latest, mut is_enclosed, room: latest_room, facet } = self.latest;
        let from_fluid = self.search(point, 1.0, None, (facet, slack));
        let room = from_fluid.distance - slack;
        // Two points lie on one side of every facet if the empty balls around them overlap.
        if latest_room + room < (1.0 + 1e-6) * latest.distance(point) {
            is_enclosed = self.pieces.sound(&self.tree, point);
        }
        self.latest = Sounding { point, is_enclosed, room, facet: from_fluid.facet };

        let (sign, hint) = (if is_enclosed == holds_fluid { 1.0 } else { -1.0 }, (from_fluid.facet, slack));
        let of_piece = |piece: Option<u32>| match piece.is_none_or(|piece| piece == self.pieces.of(hint.0)) {
            true if sign > 0.0 || self.thickest_pad == 0.0 => from_fluid,
            _ => self.search(point, sign, piece, hint),
        };
        // A facet of another piece may be buried here.
        let deepest = self.pieces.enclosing().map(|piece| of_piece(Some(piece)));
        let best =
            deepest.max_by(|one, other| one.distance.total_cmp(&other.distance)).unwrap_or_else(|| of_piece(None));
        let spot = |best: Best| Spot { vertices: self.tree.facets[best.facet], weights: best.weights };
        // A pad reaches over the facets next to it, so the distance has no jump at them.
        if sign < 0.0 && from_fluid.distance < -best.distance {
            return (from_fluid.distance, spot(from_fluid));
        }
        (sign * best.distance, spot(best))
    }

    /// The nearest padded facet, of one `piece` or of all, for a point in the fluid or with a negative `sign` in the solid.
    fn search(&self, point: DVec3, sign: f64, piece: Option<u32>, (guess, slack): (usize, f64)) -> Best {
        let counts = |facet: usize| piece.is_none_or(|piece| piece == self.pieces.of(facet));
        let handicap = |facet: usize| if counts(facet) { -sign * self.pads[facet] } else { f64::INFINITY };
        let guess = piece.filter(|_| !counts(guess)).map_or(guess, |piece| piece as usize);
        self.tree.nearest(Query { point, handicap, least: -sign.max(0.0) * self.thickest_pad, slack }, guess)
    }

    /// The normal of a facet that points into its piece, if it has the piece on one side, and the thickness of the solid behind it.
    fn probe(&mut self, facet: usize, holds_fluid: bool) -> (DVec3, f64) {
        let Self { tree, pieces, .. } = self;
        let (middle, own, Bounds { low, high }) = (tree.middle(facet), pieces.of(facet), tree.bounds());
        let (normal, hair) = (tree.area(facet).normalize_or_zero(), 1e-12 * low.abs().max(high.abs()).max_element());
        let [front, back] = [hair, -hair].map(|way| {
            let is_enclosed = pieces.sound(tree, middle + way * normal);
            if holds_fluid { is_enclosed } else { pieces.enclosing().any(|piece| piece == own) }
        });
        if front == back {
            let is_sheet = !front && !holds_fluid && normal != DVec3::ZERO;
            return (DVec3::ZERO, if is_sheet { 0.0 } else { f64::INFINITY });
        }
        let (inward, mut thickness) = (if front { normal } else { -normal }, f64::INFINITY);
        // The tilt keeps the ray from running along an edge.
        tree.cast(middle, if holds_fluid { -inward } else { inward } + 1e-3 * tree.ray(), |other, distance| {
            if distance > hair && (holds_fluid || pieces.of(other) == own) {
                thickness = thickness.min(distance);
            }
        });
        (inward, thickness)
    }

    /// Thickens the solid behind each facet to what `least` says for its place and its normal.
    pub fn pad(&mut self, holds_fluid: bool, least: impl Fn(DVec3, DVec3) -> f64) {
        if self.thicknesses.is_empty() {
            self.volume = 0.0;
            for facet in 0..self.pads.len() {
                let ((inward, thickness), tree) = (self.probe(facet, holds_fluid), &self.tree);
                self.volume -= inward.dot(tree.middle(facet)) * tree.area(facet).length() / tree.dims as f64;
                self.thicknesses.push(thickness);
            }
            self.latest.room = f64::NEG_INFINITY;
        }
        let mut pads = std::mem::take(&mut self.pads);
        for (facet, (pad, thickness)) in pads.iter_mut().zip(&self.thicknesses).enumerate() {
            *pad =
                0.5 * (least(self.tree.middle(facet), self.tree.area(facet).normalize_or_zero()) - thickness).max(0.0);
        }
        self.set_pads(pads);
    }

    pub fn set_pads(&mut self, pads: Vec<f64>) {
        (self.thickest_pad, self.pads) = (pads.iter().copied().fold(0.0, f64::max), pads);
    }

    /// Roughly, the volume that it encloses and that of its pads. None unless it has just been padded.
    pub fn volumes(&self) -> Option<[f64; 2]> {
        let added = self.pads.iter().enumerate().map(|(facet, pad)| pad * self.tree.area(facet).length());
        (!self.thicknesses.is_empty()).then(|| [self.volume, added.sum()])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn earlier_searches_do_not_change_a_result() {
        let spoke = |n: u32| DVec3::new(f64::from(n).cos(), f64::from(n).sin(), 0.0) * [0.3, 1.0][n as usize % 2];
        let places: Vec<_> = (0..12).map(|n| spoke(n % 6) + 0.2 * DVec3::X * f64::from(n / 6)).collect();
        let next = |n: u32| n / 6 * 6 + (n + 1) % 6;
        let mut fresh = Mesh::new(2, &places, (0..12).map(|n| [n, next(n), next(n)]).collect());
        for pad in [0.0, 0.05] {
            fresh.set_pads((0..12).map(|n| pad * f64::from(n % 3)).collect());
            let mut mesh = fresh.clone();
            for n in (0..2000).map(f64::from) {
                let point = DVec3::new((0.031 * n).sin(), (0.047 * n).cos(), 0.0);
                mesh.nearest(0.9 * point, false, 0.2);
                assert_eq!(mesh.nearest(point, false, 0.0).0, fresh.clone().nearest(point, false, 0.0).0);
            }
        }
    }
}
