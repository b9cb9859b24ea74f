//! Piecewise cubics in one and in two variables, on uneven knots.
//!
//! Neighbouring cells mostly lie in one piece. So a pack is evaluated once for each piece that it touches, with that
//! piece's coefficients in all lanes.

use crate::grid::{Allocator, OutOfMemory};
use crate::simd::{Mask, Pack, Simd};

const BUCKETS: u64 = 2048;

/// Positive numbers that rise.
pub struct Knots {
    places: Vec<f64>,
    /// The interval in which each bucket starts. Buckets are even in the bits of a number, so nearly in its logarithm.
    buckets: Vec<u32>,
    shift: u32,
}

impl Knots {
    pub fn new(places: Vec<f64>) -> Self {
        let [first, last] = [places[0], places[places.len() - 1]].map(f64::to_bits);
        let shift = u64::BITS - ((last - first) / BUCKETS).leading_zeros();
        let interval = |bucket: u64| {
            let start = f64::from_bits(first + (bucket << shift));
            places[1..places.len() - 1].partition_point(|&place| place <= start) as u32
        };
        Self { buckets: (0..=(last - first) >> shift).map(interval).collect(), places, shift }
    }

    pub fn ends(&self) -> [f64; 2] {
        [self.places[0], self.places[self.places.len() - 1]]
    }

    /// The nearest value between `low` and the last knot, and whether that is `x` itself. A NaN becomes `low`.
    #[inline(always)]
    fn hold<S: Simd>(&self, x: Pack<S>, low: Pack<S>) -> (Pack<S>, Mask<S>) {
        let held = x.gt(low).select(x, low).min(self.ends()[1]);
        (held, !(held.gt(x) | held.lt(x)))
    }

    /// The highest interval that any of the `lanes` of a held `x` lies in, the lanes that do, and the way from its start.
    #[inline(always)]
    fn highest<S: Simd>(&self, x: Pack<S>, lanes: Mask<S>) -> (usize, Mask<S>, Pack<S>) {
        let most = x.only(lanes).peak();
        let mut n = self.buckets[((most.to_bits() - self.places[0].to_bits()) >> self.shift) as usize] as usize;
        while n + 2 < self.places.len() && self.places[n + 1] <= most {
            n += 1;
        }
        (n, lanes & !x.lt(self.places[n]), x - self.places[n])
    }
}

/// The coefficients of the cubic that has this value and slope at each end of an interval.
fn hermite([value, slope]: [f64; 2], [end, end_slope]: [f64; 2], width: f64) -> [f64; 4] {
    let secant = (end - value) / width;
    [
        value,
        slope,
        (3.0 * secant - 2.0 * slope - end_slope) / width,
        (slope + end_slope - 2.0 * secant) / (width * width),
    ]
}

/// The value and the slope.
#[inline(always)]
fn cubic<S: Simd>([c0, c1, c2, c3]: [Pack<S>; 4], x: Pack<S>) -> [Pack<S>; 2] {
    let top = c3 * x;
    let second = top + c2;
    let first = second * x + c1;
    [first * x + c0, (top + second) * x + first]
}

#[inline(always)]
fn spread<S: Simd>(like: Pack<S>, [c0, c1, c2, c3]: [f64; 4]) -> [Pack<S>; 4] {
    [like.constant(c0), like.constant(c1), like.constant(c2), like.constant(c3)]
}

/// A function of one variable. Beyond its ends it keeps its value.
pub struct Curve {
    knots: Knots,
    pieces: Vec<[f64; 4]>,
}

impl Curve {
    /// Through points that have a place, a value and a slope.
    pub fn new(points: &[[f64; 3]]) -> Self {
        let piece =
            |ends: &[[f64; 3]]| hermite([ends[0][1], ends[0][2]], [ends[1][1], ends[1][2]], ends[1][0] - ends[0][0]);
        Self {
            knots: Knots::new(points.iter().map(|point| point[0]).collect()),
            pieces: points.windows(2).map(piece).collect(),
        }
    }

    /// The value and the slope in those `lanes`.
    #[inline(always)]
    pub fn at<S: Simd>(&self, x: Pack<S>, mut lanes: Mask<S>) -> [Pack<S>; 2] {
        let ((x, is_inside), mut found) = (self.knots.hold(x, x.constant(self.knots.ends()[0])), [x; 2]);
        while lanes.any() {
            let (n, these, way) = self.knots.highest(x, lanes);
            let [value, slope] = cubic(spread(x, self.pieces[n]), way);
            (found, lanes) = ([these.select(value, found[0]), these.select(slope, found[1])], lanes & !these);
        }
        [found[0], found[1].only(is_inside)]
    }
}

/// The slope at knot `n` of the parabola through the three nearest values. A NaN stands for a missing one.
pub fn slope(places: &[f64], value: impl Fn(usize) -> f64, n: usize) -> f64 {
    let secant = |first: usize| match first < places.len() - 1 {
        true => (value(first + 1) - value(first)) / (places[first + 1] - places[first]),
        false => f64::NAN,
    };
    let parabola = |first: usize| {
        let (low, high) = (secant(first), secant(first.saturating_add(1)));
        (!(low + high).is_nan()).then(|| {
            low + (high - low) * (2.0 * places[n] - places[first] - places[first + 1])
                / (places[first + 2] - places[first])
        })
    };
    let line = || [n, n.wrapping_sub(1)].map(secant).into_iter().find(|secant| !secant.is_nan());
    [n.wrapping_sub(1), n.wrapping_sub(2), n].into_iter().find_map(parabola).or_else(line).unwrap_or(0.0)
}

/// Where functions of two variables are known: on lines of constant b, each from its own least a up to the last knot.
pub struct Domain {
    /// Those of a and of b.
    pub knots: [Knots; 2],
    /// The least a on each line. It is linear between them.
    pub edge: Vec<f64>,
}

/// The value of a function, and its slopes along a and b.
pub type Sloped<S> = [Pack<S>; 3];

/// N such functions. Beyond their domain they keep the values of its border.
pub struct Surface<const N: usize> {
    strips: Vec<Strip>,
    /// For each function and each power of a, a cubic in b.
    pieces: Vec<[[[f64; 4]; 4]; N]>,
}

/// What lies between two lines.
#[derive(Clone, Copy)]
struct Strip {
    /// Added to an interval of a, it gives the piece.
    offset: usize,
    edge: f64,
    edge_slope: f64,
}

impl<const N: usize> Surface<N> {
    /// Through the `values` at the knots with these numbers, which are NaN on the missing part of a line.
    pub fn new(domain: &Domain, values: impl Fn([usize; 2]) -> [f64; N]) -> Result<Self, OutOfMemory> {
        let [a, b] = domain.knots.each_ref().map(|knots| &knots.places[..]);
        let values: Vec<_> = (0..a.len() * b.len()).map(|n| values([n % a.len(), n / a.len()])).collect();
        // The value, its slope along a, and the slopes of both along b.
        let line = |j: usize| -> [Vec<[f64; 4]>; N] {
            std::array::from_fn(|f| {
                let value = |i: usize, j: usize| values[j * a.len() + i][f];
                let across: Vec<_> = (0..a.len())
                    .map(|i| if value(i, j).is_nan() { f64::NAN } else { slope(b, |j| value(i, j), j) })
                    .collect();
                let first = across.iter().position(|slope| !slope.is_nan()).unwrap_or(0);
                let corner = |wanted: usize| {
                    let i = wanted.max(first);
                    let [along, twist] = [slope(a, |i| value(i, j), i), slope(a, |i| across[i], i)];
                    [value(i, j) + along * (a[wanted] - a[i]), along, across[i] + twist * (a[wanted] - a[i]), twist]
                };
                (0..a.len()).map(corner).collect()
            })
        };
        let first_interval =
            |j: usize| a[1..a.len() - 1].partition_point(|&a| a < domain.edge[j].min(domain.edge[j + 1]));
        let count = (0..b.len() - 1).map(|j| a.len() - 1 - first_interval(j)).sum();
        let (mut this, mut low) = (Self { strips: Vec::new(), pieces: Allocator::new().reserved(count)? }, line(0));
        for j in 0..b.len() - 1 {
            let (high, width, first) = (line(j + 1), b[j + 1] - b[j], first_interval(j));
            let (edge, edge_slope) = (domain.edge[j], (domain.edge[j + 1] - domain.edge[j]) / width);
            this.strips.push(Strip { offset: this.pieces.len().wrapping_sub(first), edge, edge_slope });
            this.pieces.extend((first..a.len() - 1).map(|i| {
                std::array::from_fn(|f| {
                    let along = |line: &[[f64; 4]], n: usize| {
                        hermite([line[i][n], line[i][n + 1]], [line[i + 1][n], line[i + 1][n + 1]], a[i + 1] - a[i])
                    };
                    let [start, end] = [&low[f], &high[f]].map(|line| [along(line, 0), along(line, 2)]);
                    std::array::from_fn(|n| hermite([start[0][n], start[1][n]], [end[0][n], end[1][n]], width))
                })
            }));
            low = high;
        }
        Ok(this)
    }

    /// The functions in those `lanes`, and which of them lie inside the `domain`.
    #[inline(always)]
    pub fn at<S: Simd>(&self, domain: &Domain, [a, b]: [Pack<S>; 2], mut lanes: Mask<S>) -> ([Sloped<S>; N], Mask<S>) {
        let [of_a, of_b] = &domain.knots;
        let (b, b_is_inside) = of_b.hold(b, b.constant(of_b.ends()[0]));
        let (mut found, mut is_inside) = ([[a.constant(1.0); 3]; N], lanes & b_is_inside);
        while lanes.any() {
            let (j, mut on_strip, across) = of_b.highest(b, lanes);
            let (Strip { offset, edge, edge_slope }, next_edge) = (self.strips[j], domain.edge[j + 1]);
            let (held, a_is_inside) = of_a.hold(a, (across * edge_slope + edge).max(edge.min(next_edge)));
            let following = a.constant(edge_slope).only(a.lt(held));
            (lanes, is_inside) = (lanes & !on_strip, is_inside & (a_is_inside | !on_strip));
            while on_strip.any() {
                let (i, these, along) = of_a.highest(held, on_strip);
                let piece = &self.pieces[offset.wrapping_add(i)];
                for f in 0..N {
                    let (mut values, mut slopes) = ([a; 4], [a; 4]);
                    for n in 0..4 {
                        [values[n], slopes[n]] = cubic(spread(a, piece[f][n]), across);
                    }
                    let ([value, by_a], [by_b, _]) = (cubic(values, along), cubic(slopes, along));
                    let own = [value, by_a.only(a_is_inside), (by_b + by_a * following).only(b_is_inside)];
                    for n in 0..3 {
                        found[f][n] = these.select(own[n], found[f][n]);
                    }
                }
                on_strip = on_strip & !these;
            }
        }
        (found, is_inside)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::{every_lane, scalar};

    #[test]
    fn a_product_of_parabolas_is_exact_and_is_held_beyond_the_edge() {
        let (a, b) = ([1.0, 1.5, 3.0, 4.0, 4.5, 7.0], [0.1, 0.2, 0.5, 0.6]);
        let exact =
            |a: f64, b: f64| [(a * a - a) * (1.0 + b * b), (2.0 * a - 1.0) * (1.0 + b * b), (a * a - a) * 2.0 * b];
        let domain = Domain { knots: [Knots::new(a.into()), Knots::new(b.into())], edge: vec![1.0, 1.0, 1.0, 1.5] };
        let surface =
            Surface::new(&domain, |[i, j]| [if (i, j) == (0, 3) { f64::NAN } else { exact(a[i], b[j])[0] }]).unwrap();
        let at = |a, b| {
            let ([found], is_inside) = surface.at(&domain, [scalar(a), scalar(b)], every_lane());
            (found.map(Pack::first), is_inside.in_first_lane())
        };
        for (a, b) in [(1.0, 0.1), (2.2, 0.33), (7.0, 0.6), (4.25, 0.55)] {
            assert!(at(a, b).1 && (0..3).all(|n| (at(a, b).0[n] - exact(a, b)[n]).abs() < 1e-12), "{a} {b}");
        }
        let ([value, by_a, by_b], is_inside) = at(0.5, 0.55);
        assert!(!is_inside && by_a == 0.0 && (value - at(1.25, 0.55).0[0]).abs() < 1e-12);
        assert!((by_b - (at(0.5, 0.55 + 1e-7).0[0] - value) / 1e-7).abs() < 1e-4);
    }
}
