//! Facets in a tree of boxes, which finds the nearest of them and those that a ray crosses.

use super::Bounds;
use glam::DVec3;
use std::ops::Range;

/// The most facets in a leaf of the tree.
const LEAF: usize = 4;
/// Rays run this way, which no surface that a host makes lines up with.
const RAY: DVec3 = DVec3::new(0.817_263_540_918_273_6, 0.491_827_364_550_918_3, 0.300_374_659_102_837_4);

/// Three vertices. A segment has its second one twice.
pub type Facet = [u32; 3];

#[derive(Clone)]
pub struct Tree {
    pub dims: usize,
    pub facets: Vec<Facet>,
    pub vertices: Vec<DVec3>,
    /// The facets' numbers in the order of the leaves.
    order: Vec<u32>,
    /// Box 1 holds all facets, and boxes 2n and 2n + 1 hold the halves of those in box n.
    boxes: Vec<Bounds>,
}

/// A box, and the places of its facets in the order of the leaves.
type Node = (usize, Range<usize>);

/// The nearest facet so far.
#[derive(Clone, Copy)]
pub struct Best {
    pub distance: f64,
    pub facet: usize,
    pub weights: [f64; 3],
}

/// What a search looks for.
#[derive(Clone, Copy)]
pub struct Query<F> {
    pub point: DVec3,
    /// What is added to the distance of each facet. An infinity leaves the facet out.
    pub handicap: F,
    /// No handicap is less.
    pub least: f64,
    /// The search passes over facets that are nearer by less.
    pub slack: f64,
}

impl<F> Query<F> {
    fn may_beat(&self, squared_distance: f64, best: &Best) -> bool {
        let reach = best.distance - self.least - self.slack;
        (1.0 - 1e-9) * squared_distance <= reach * reach.abs()
    }
}

fn halves((node, range): &Node) -> [Node; 2] {
    let middle = range.start + range.len() / 2;
    [(2 * node, range.start..middle), (2 * node + 1, middle..range.end)]
}

impl Tree {
    /// There must be a facet.
    pub fn new(dims: usize, places: &[DVec3], facets: Vec<Facet>) -> Self {
        let mut order: Vec<_> = (0..facets.len() as u32).collect();
        let boxes = vec![Bounds::default(); 2 * facets.len().div_ceil(LEAF).next_power_of_two()];
        let mut tree = Self { dims, facets, vertices: places.to_vec(), order: Vec::new(), boxes };
        tree.sort(&mut order);
        tree.order = order;
        tree.move_to(|n| places[n]);
        tree
    }

    pub fn corners(&self, facet: usize) -> [DVec3; 3] {
        let [a, b, c] = self.facets[facet];
        [self.vertices[a as usize], self.vertices[b as usize], self.vertices[c as usize]]
    }

    pub fn middle(&self, facet: usize) -> DVec3 {
        self.corners(facet)[..self.dims].iter().sum::<DVec3>() / self.dims as f64
    }

    /// The normal of a facet, times its area.
    pub fn area(&self, facet: usize) -> DVec3 {
        let [a, b, c] = self.corners(facet);
        (b - a).cross(if self.dims == 2 { DVec3::Z } else { 0.5 * (c - a) })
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

    fn fit(&mut self, node: Node) -> Bounds {
        self.boxes[node.0] = if node.1.len() > LEAF {
            let [low, high] = halves(&node).map(|half| self.fit(half));
            low.and(high)
        } else {
            Bounds::around(self.order[node.1].iter().flat_map(|&facet| self.corners(facet as usize)))
        };
        self.boxes[node.0]
    }

    pub fn move_to(&mut self, place: impl Fn(usize) -> DVec3) {
        self.vertices.iter_mut().enumerate().for_each(|(n, vertex)| *vertex = place(n));
        self.fit(self.root());
    }

    pub fn bounds(&self) -> Bounds {
        self.boxes[1]
    }

    fn root(&self) -> Node {
        (1, 0..self.facets.len())
    }

    /// A direction that runs along no edge.
    pub fn ray(&self) -> DVec3 {
        if self.dims == 2 { RAY.with_z(0.0) } else { RAY }
    }

    /// Hands `visit` each facet that a ray crosses, with the distance in lengths of its `direction`.
    pub fn cast(&self, origin: DVec3, direction: DVec3, mut visit: impl FnMut(usize, f64)) {
        self.cast_into(self.root(), [origin, direction], &mut visit);
    }

    fn cast_into(&self, node: Node, ray @ [origin, direction]: [DVec3; 2], visit: &mut impl FnMut(usize, f64)) {
        if !self.boxes[node.0].meets(origin, direction) {
            return;
        }
        if node.1.len() > LEAF {
            return halves(&node).into_iter().for_each(|half| self.cast_into(half, ray, visit));
        }
        for facet in self.order[node.1].iter().map(|&facet| facet as usize) {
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

    /// Hands `visit` each facet that is nearer to a point than `reach`.
    pub fn visit_within(&self, point: DVec3, reach: f64, mut visit: impl FnMut(usize)) {
        self.visit_from(self.root(), point, reach * reach, &mut visit);
    }

    fn visit_from(&self, node: Node, point: DVec3, squared_reach: f64, visit: &mut impl FnMut(usize)) {
        if self.boxes[node.0].squared_distance(point) > squared_reach {
        } else if node.1.len() > LEAF {
            halves(&node).into_iter().for_each(|half| self.visit_from(half, point, squared_reach, visit));
        } else {
            let facets = self.order[node.1].iter().map(|&facet| facet as usize);
            facets.filter(|&facet| nearest_on(self.corners(facet), point).0 <= squared_reach).for_each(visit);
        }
    }

    /// A good `guess` of the facet saves work.
    pub fn nearest(&self, query: Query<impl Fn(usize) -> f64>, guess: usize) -> Best {
        let mut best = Best { distance: f64::INFINITY, facet: 0, weights: [0.0; 3] };
        self.try_facet(guess, &query, &mut best);
        self.search(self.root(), &query, &mut best);
        best
    }

    fn search(&self, node: Node, query: &Query<impl Fn(usize) -> f64>, best: &mut Best) {
        if node.1.len() <= LEAF {
            return self.order[node.1].iter().for_each(|&facet| self.try_facet(facet as usize, query, best));
        }
        let squares = [0, 1].map(|half| self.boxes[2 * node.0 + half].squared_distance(query.point));
        let (halves, nearer) = (halves(&node), usize::from(squares[0] > squares[1]));
        for half in [nearer, 1 - nearer] {
            if query.may_beat(squares[half], best) {
                self.search(halves[half].clone(), query, best);
            }
        }
    }

    /// Of equals the first facet wins, so the order of the trials has no say in the result.
    #[inline(always)]
    fn try_facet(&self, facet: usize, query: &Query<impl Fn(usize) -> f64>, best: &mut Best) {
        let (squared, weights) = nearest_on(self.corners(facet), query.point);
        if !query.may_beat(squared, best) {
            return;
        }
        let distance = squared.sqrt() + (query.handicap)(facet);
        if (distance, facet) < (best.distance, best.facet) {
            *best = Best { distance, facet, weights };
        }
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
