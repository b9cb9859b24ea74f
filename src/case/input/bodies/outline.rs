//! From a formula to the signed distances that the library takes.

use crate::{Result, edges};
use glam::DVec3;
use rsimex::{Distances, Solver, When};

/// The cells that a lattice reaches beyond the surface.
const MARGIN: f64 = 5.0;
/// A lattice has at most so many points, or as many per cell of the grid.
const MOST_POINTS: [f64; 2] = [4e6, 8.0];
const BISECTIONS: usize = 50;

pub type Distance<'a> = &'a mut dyn FnMut(DVec3) -> f64;

/// Values at the points of a box.
struct Table {
    /// Along each axis.
    lines: [Vec<f64>; 3],
    values: Vec<f64>,
}

impl Table {
    fn new(lines: [Vec<f64>; 3], distance: Distance) -> Result<Self> {
        let mut table = Self { lines, values: Vec::new() };
        for n in 0..table.lines.iter().map(Vec::len).product() {
            let (place, value) = (table.place(n), distance(table.place(n)));
            if !value.is_finite() {
                return Err(format!(
                    "it is {value:?} at {place}, and must be a number a few cells beyond the grid too"
                )
                .into());
            }
            table.values.push(value);
        }
        Ok(table)
    }

    fn place(&self, n: usize) -> DVec3 {
        let [x, y, z] = &self.lines;
        DVec3::new(x[n % x.len()], y[n / x.len() % y.len()], z[n / (x.len() * y.len())])
    }

    /// The ends of each stretch that the surface crosses, with the inner one first.
    fn crossings(&self, distance: Distance) -> Vec<[DVec3; 2]> {
        let (mut crossings, mut stride) = (Vec::new(), 1);
        for line in &self.lines {
            for n in (0..self.values.len()).filter(|n| n / stride % line.len() + 1 < line.len()) {
                match (self.values[n] > 0.0, self.values[n + stride] > 0.0) {
                    (false, true) => crossings.push([self.place(n), self.place(n + stride)]),
                    (true, false) => crossings.push([self.place(n + stride), self.place(n)]),
                    (true, true) if n / stride % line.len() > 0 => {
                        // A plate may lie between two points.
                        let [before, own, after] = [n - stride, n, n + stride].map(|n| self.values[n]);
                        let ends = [n - stride, n + stride].map(|n| self.place(n));
                        let inner = (before >= own && own < after).then(|| inner_point(ends, distance)).flatten();
                        crossings.extend(inner.into_iter().flat_map(|inner| ends.map(|outer| [inner, outer])));
                    }
                    _ => {}
                }
            }
            stride *= line.len();
        }
        crossings
    }
}

/// A point of the body between two places, if the distance has a single dip there.
fn inner_point(ends: [DVec3; 2], distance: Distance) -> Option<DVec3> {
    let [low, high] = (0..BISECTIONS).fold(ends, |[low, high], _| {
        let [first, second] = [0.45, 0.55].map(|share| low.lerp(high, share));
        if distance(first) < distance(second) { [low, second] } else { [first, high] }
    });
    Some(low.midpoint(high)).filter(|&lowest| distance(lowest) <= 0.0)
}

/// The edges of the cells, and `beyond` times the grid's length again at each end.
fn search_lines(solver: &Solver, beyond: f64) -> [Vec<f64>; 3] {
    let grid = solver.geometry();
    std::array::from_fn(|axis| {
        if axis >= grid.dims {
            return vec![0.0];
        }
        let (count, length) = ((beyond * grid.cells[axis] as f64 / 2.0).ceil(), grid.upper[axis] - grid.lower[axis]);
        let ways = || (1..=count as usize).map(|n| beyond * length * n as f64 / count);
        let low = ways().rev().map(|way| grid.lower[axis] - way);
        low.chain(edges::of(solver, axis)).chain(ways().map(|way| grid.upper[axis] + way)).collect()
    })
}

/// Points of the surface on the grid. For a body that `moves`, the search goes on around the grid if it must.
pub fn surface_points(solver: &Solver, moves: bool, distance: Distance) -> Result<Vec<DVec3>> {
    let (grid, mut crossings) =
        (solver.geometry(), Table::new(search_lines(solver, 0.0), distance)?.crossings(distance));
    let is_on_side =
        |end: &DVec3| (0..grid.dims).any(|axis| end[axis] <= grid.lower[axis] || end[axis] >= grid.upper[axis]);
    if moves && (crossings.is_empty() || crossings.iter().any(|[inner, _]| is_on_side(inner))) {
        crossings =
            Table::new(search_lines(solver, 1.0), distance).map_or(crossings, |table| table.crossings(distance));
    }
    let mut halve = |[inner, outer]: [DVec3; 2], _| {
        let middle = inner.midpoint(outer);
        if distance(middle) > 0.0 { [inner, middle] } else { [middle, outer] }
    };
    Ok(crossings.into_iter().map(|ends| (0..BISECTIONS).fold(ends, &mut halve)[0]).collect())
}

/// The low and the high corner of the box around some points.
pub fn bounds(points: impl Iterator<Item = DVec3>) -> Option<[DVec3; 2]> {
    points.map(|point| [point; 2]).reduce(|all, own| [all[0].min(own[0]), all[1].max(own[1])])
}

pub fn finest_spacing(solver: &Solver) -> DVec3 {
    let least = |axis: usize| edges::of(solver, axis).windows(2).map(|ends| ends[1] - ends[0]).fold(f64::MAX, f64::min);
    DVec3::from_array([0, 1, 2].map(|axis| if axis < solver.geometry().dims { least(axis) } else { f64::MAX }))
}

/// Gives a body the shape of `distance`, whose surface has these `points`.
pub fn give(solver: &mut Solver, body: &str, when: When, points: &[DVec3], distance: Distance) -> Result<()> {
    let grid = solver.geometry();
    let (dims, origin) = (grid.dims, DVec3::from_array(grid.lower));
    let [low, high] = bounds(points.iter().copied()).unwrap_or([origin; 2]);
    // On an even grid these points include the corners of the cells.
    let mut spacing = 0.5 * finest_spacing(solver);
    let ends = |spacing: DVec3| {
        [((low - origin) / spacing).floor() - 2.0 * MARGIN, ((high - origin) / spacing).ceil() + 2.0 * MARGIN]
    };
    let most = MOST_POINTS[0].max(MOST_POINTS[1] * grid.cells.iter().product::<usize>() as f64);
    while (ends(spacing)[1] - ends(spacing)[0]).to_array()[..dims].iter().product::<f64>() > most {
        spacing *= 2.0;
    }
    let [first, last] = ends(spacing);
    let line = |axis: usize| {
        (first[axis] as i64..=last[axis] as i64).map(|n| origin[axis] + n as f64 * spacing[axis]).collect()
    };
    let Table { lines, values } =
        Table::new([0, 1, 2].map(|axis| if axis < dims { line(axis) } else { vec![0.0] }), distance)?;
    let (counts, lower, upper) = (
        lines.each_ref().map(Vec::len),
        lines.each_ref().map(|line| line[0]),
        lines.each_ref().map(|line| line[line.len() - 1]),
    );
    let distances =
        Distances { values: &values, points: &counts[..dims], lower: &lower[..dims], upper: &upper[..dims] };
    Ok(solver.set_body_distance(body, when, distances)?)
}
