//! A closed surface of segments or triangles, with a tree of boxes that finds the nearest of them.

use super::Bounds;
use glam::DVec3;
use std::ops::Range;

/// The most facets in a leaf of the tree.
const LEAF: usize = 4;
/// Rays run this way, which no surface that a host makes lines up with.
const RAY: DVec3 = DVec3::new(0.817_263_540_918_273_6, 0.491_827_364_550_918_3, 0.300_374_659_102_837_4);

/// Three vertices. A segment has its second one twice.
pub type Facet = [u32; 3];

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
    dims: usize,
    pub facets: Vec<Facet>,
    /// By how much each facet is moved into the fluid, where the body is too thin for the grid.
    pub pads: Vec<f64>,
    pub thickest_pad: f64,
    vertices: Vec<DVec3>,
    /// The facets' numbers in the order of the leaves.
    order: Vec<u32>,
    /// Box 1 holds all facets, and boxes 2n and 2n + 1 hold the halves of those in box n.
    boxes: Vec<Bounds>,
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

/// The nearest facet so far.
struct Best {
    /// From its padded surface, counted towards the side of the point.
    distance: f64,
    facet: usize,
    weights: [f64; 3],
    /// The search passes over facets that are nearer by less.
    slack: f64,
}

/// The two ends of an edge with an odd number of facets, or in 2D such a vertex twice. Equal vertices count as one.
pub fn find_gap(dims: usize, vertices: &[DVec3], facets: &[Facet]) -> Option<[DVec3; 2]> {
    let key = |vertex: u32| (vertices[vertex as usize] + 0.0).to_array().map(f64::to_bits);
    let edge = |facet: &Facet, n: usize| {
        let [one, other] = [key(facet[n]), key(facet[if dims == 2 { n } else { (n + 1) % 3 }])];
        (dims == 2 || one != other).then_some([one.min(other), one.max(other)])
    };
    let mut edges: Vec<_> = facets.iter().flat_map(|facet| (0..dims).filter_map(|n| edge(facet, n))).collect();
    edges.sort_unstable();
    let odd = edges.chunk_by(|one, other| one == other).find(|same| same.len() % 2 == 1)?;
    Some(odd[0].map(|bits| DVec3::from_array(bits.map(f64::from_bits))))
}

fn halves(node: usize, range: &Range<usize>) -> [(usize, Range<usize>); 2] {
    let middle = range.start + range.len() / 2;
    [(2 * node, range.start..middle), (2 * node + 1, middle..range.end)]
}

impl Mesh {
    /// There must be a facet.
    pub fn new(dims: usize, places: &[DVec3], facets: Vec<Facet>) -> Self {
        let count = facets.len();
        let boxes = vec![Bounds::default(); 2 * count.div_ceil(LEAF).next_power_of_two()];
        let (pads, vertices) = (vec![0.0; count], places.to_vec());
        let mut mesh = Self {
            dims,
            facets,
            pads,
            thickest_pad: 0.0,
            vertices,
            order: Vec::new(),
            boxes,
            latest: Sounding::default(),
        };
        let mut order: Vec<_> = (0..count as u32).collect();
        mesh.sort(&mut order);
        mesh.order = order;
        mesh.move_to(|n| places[n]);
        mesh
    }

    fn corners(&self, facet: usize) -> [DVec3; 3] {
        let [a, b, c] = self.facets[facet];
        [self.vertices[a as usize], self.vertices[b as usize], self.vertices[c as usize]]
    }

    fn middle(&self, facet: usize) -> DVec3 {
        self.corners(facet)[..self.dims].iter().sum::<DVec3>() / self.dims as f64
    }

    fn sort(&self, order: &mut [u32]) {
        if order.len() > LEAF {
            let all = Bounds::around(order.iter().map(|&facet| self.middle(facet as usize)));
            let along = |facet: u32| self.middle(facet as usize)[(all.high - all.low).max_position()];
            order.select_nth_unstable_by(order.len() / 2, |&one, &other| along(one).total_cmp(&along(other)));
            let (low, high) = order.split_at_mut(order.len() / 2);
            [low, high].into_iter().for_each(|half| self.sort(half));
        }
    }

    fn fit(&mut self, node: usize, range: Range<usize>) -> Bounds {
        self.boxes[node] = if range.len() > LEAF {
            let [low, high] = halves(node, &range).map(|(node, range)| self.fit(node, range));
            low.and(high)
        } else {
            Bounds::around(self.order[range].iter().flat_map(|&facet| self.corners(facet as usize)))
        };
        self.boxes[node]
    }

    pub fn move_to(&mut self, place: impl Fn(usize) -> DVec3) {
        self.vertices.iter_mut().enumerate().for_each(|(n, vertex)| *vertex = place(n));
        self.fit(1, 0..self.facets.len());
        self.latest.room = f64::NEG_INFINITY;
    }

    pub fn bounds(&self) -> Bounds {
        self.boxes[1]
    }

    /// Hands `visit` the distance to each facet that a ray crosses, in lengths of its `direction`.
    fn cast(&self, (node, range): (usize, Range<usize>), ray: [DVec3; 2], visit: &mut impl FnMut(usize, f64)) {
        let [origin, direction] = ray;
        if !self.boxes[node].meets(origin, direction) {
            return;
        }
        if range.len() > LEAF {
            return halves(node, &range).into_iter().for_each(|half| self.cast(half, ray, visit));
        }
        for facet in self.order[range].iter().map(|&facet| facet as usize) {
            // Möller and Trumbore (1997). A segment is a wall along z.
            let [a, b, c] = self.corners(facet);
            let (first, second) = (b - a, if self.dims == 2 { DVec3::Z } else { c - a });
            let (across, aside) = (direction.cross(second), (origin - a).cross(first));
            let [u, v, distance] =
                [(origin - a).dot(across), direction.dot(aside), second.dot(aside)].map(|x| x / first.dot(across));
            if u >= 0.0 && v >= 0.0 && u + v < 1.0 && distance > 0.0 {
                visit(facet, distance);
            }
        }
    }

    fn root(&self) -> (usize, Range<usize>) {
        (1, 0..self.facets.len())
    }

    fn ray(&self) -> DVec3 {
        if self.dims == 2 { RAY.with_z(0.0) } else { RAY }
    }

    /// A ray from inside crosses the surface an odd number of times, whichever way its facets face.
    fn encloses(&self, point: DVec3) -> bool {
        let mut is_inside = false;
        self.cast(self.root(), [point, self.ray()], &mut |_, _| is_inside = !is_inside);
        is_inside
    }

    /// The distance, which is negative in the solid, and the nearest spot. Another may be nearer by `slack`.
    pub fn nearest(&mut self, point: DVec3, holds_fluid: bool, slack: f64) -> (f64, Spot) {
        let sign = |is_enclosed: bool| if is_enclosed == holds_fluid { 1.0 } else { -1.0 };
        let Sounding { point: latest, mut is_enclosed, room, facet } = self.latest;
        let mut best = self.best(point, sign(is_enclosed), facet, slack);
        // Two points lie on one side if the empty balls around them overlap.
        let are_apart = room + self.room(&best) < (1.0 + 1e-6) * latest.distance(point);
        if are_apart && self.encloses(point) != is_enclosed {
            is_enclosed = !is_enclosed;
            if self.thickest_pad > 0.0 {
                best = self.best(point, sign(is_enclosed), best.facet, slack);
            }
        }
        self.latest = Sounding { point, is_enclosed, room: self.room(&best), facet: best.facet };
        (sign(is_enclosed) * best.distance, Spot { vertices: self.facets[best.facet], weights: best.weights })
    }

    fn room(&self, best: &Best) -> f64 {
        best.distance - best.slack - self.thickest_pad
    }

    fn best(&self, point: DVec3, sign: f64, guess: usize, slack: f64) -> Best {
        let mut best = Best { distance: f64::INFINITY, facet: 0, weights: [0.0; 3], slack };
        self.try_facet(guess, point, sign, &mut best);
        self.search(self.root(), point, sign, &mut best);
        best
    }

    fn search(&self, (node, range): (usize, Range<usize>), point: DVec3, sign: f64, best: &mut Best) {
        if range.len() <= LEAF {
            return self.order[range].iter().for_each(|&facet| self.try_facet(facet as usize, point, sign, best));
        }
        let squares = [self.boxes[2 * node].squared_distance(point), self.boxes[2 * node + 1].squared_distance(point)];
        let (halves, nearer) = (halves(node, &range), usize::from(squares[0] > squares[1]));
        for half in [nearer, 1 - nearer] {
            if self.may_beat(squares[half], best) {
                self.search(halves[half].clone(), point, sign, best);
            }
        }
    }

    fn may_beat(&self, squared_distance: f64, best: &Best) -> bool {
        let reach = best.distance + self.thickest_pad - best.slack;
        (1.0 - 1e-9) * squared_distance <= reach * reach.abs()
    }

    /// Of equals the first facet wins, so the order of the trials has no say in the result.
    #[inline(always)]
    fn try_facet(&self, facet: usize, point: DVec3, sign: f64, best: &mut Best) {
        let (squared, weights) = nearest_on(self.corners(facet), point);
        if !self.may_beat(squared, best) {
            return;
        }
        let distance = squared.sqrt() - sign * self.pads[facet];
        if (distance, facet) < (best.distance, best.facet) {
            *best = Best { distance, facet, weights, ..*best };
        }
    }

    /// Thickens the solid behind each facet to what `least` says for that place.
    pub fn pad(&mut self, holds_fluid: bool, least: impl Fn(DVec3) -> f64) {
        let pad = |facet: usize| {
            let ([a, b, c], middle) = (self.corners(facet), self.middle(facet));
            let (least, mut thickness) = (least(middle), f64::INFINITY);
            let Some(normal) = (b - a).cross(if self.dims == 2 { DVec3::Z } else { c - a }).try_normalize() else {
                return 0.0;
            };
            let inward = if self.encloses(middle + 1e-7 * least * normal) == holds_fluid { -normal } else { normal };
            // The tilt keeps the ray from running along an edge.
            self.cast(self.root(), [middle, inward + 1e-3 * self.ray()], &mut |other, distance| {
                thickness = if other == facet { thickness } else { thickness.min(distance) };
            });
            0.5 * (least - thickness).max(0.0)
        };
        self.set_pads((0..self.facets.len()).map(pad).collect());
    }

    pub fn set_pads(&mut self, pads: Vec<f64>) {
        (self.thickest_pad, self.pads) = (pads.iter().copied().fold(0.0, f64::max), pads);
    }
}

/// The squared distance to a facet, and the weights of its corners at the nearest point.
#[inline(always)]
fn nearest_on([a, b, c]: [DVec3; 3], point: DVec3) -> (f64, [f64; 3]) {
    let (a, b, c) = (a - point, b - point, c - point);
    let (squared, share) = nearest_between(a, b);
    let mut best = (squared, [1.0 - share, share, 0.0]);
    if b == c {
        return best;
    }
    let normal = (b - a).cross(c - a);
    let weights = DVec3::new(b.cross(c).dot(normal), c.cross(a).dot(normal), a.cross(b).dot(normal));
    if weights.min_element() > 0.0 {
        return (a.dot(normal).powi(2) / normal.length_squared(), (weights / weights.element_sum()).to_array());
    }
    for (n, (from, to)) in [(1, (b, c)), (2, (c, a))] {
        let (squared, share) = nearest_between(from, to);
        if squared < best.0 {
            best = (squared, [0.0; 3]);
            (best.1[n], best.1[(n + 1) % 3]) = (1.0 - share, share);
        }
    }
    best
}

/// The squared distance of a segment from the origin, and how far along it that is.
#[inline(always)]
fn nearest_between(from: DVec3, to: DVec3) -> (f64, f64) {
    let (along, squared_length) = (-from.dot(to - from), from.distance_squared(to));
    if along <= 0.0 {
        (from.length_squared(), 0.0)
    } else if along >= squared_length {
        (to.length_squared(), 1.0)
    } else {
        (from.lerp(to, along / squared_length).length_squared(), along / squared_length)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn earlier_searches_do_not_change_a_result() {
        let spoke = |n: u32| DVec3::new(f64::from(n).cos(), f64::from(n).sin(), 0.0) * [0.3, 1.0][n as usize % 2];
        let mut mesh =
            Mesh::new(2, &[0, 1, 2, 3, 4, 5].map(spoke), (0..6).map(|n| [n, (n + 1) % 6, (n + 1) % 6]).collect());
        for pad in [0.0, 0.05] {
            mesh.set_pads((0..6).map(|n| pad * f64::from(n % 3)).collect());
            for n in (0..2000).map(f64::from) {
                let point = DVec3::new((0.031 * n).sin(), (0.047 * n).cos(), 0.0);
                let side = if mesh.encloses(point) { -1.0 } else { 1.0 };
                let each =
                    (0..6).map(|facet| nearest_on(mesh.corners(facet), point).0.sqrt() - side * mesh.pads[facet]);
                let expected = side * each.fold(f64::INFINITY, f64::min);
                mesh.nearest(0.9 * point, false, 0.2);
                assert_eq!(mesh.nearest(point, false, 0.0).0, expected);
            }
        }
    }
}
