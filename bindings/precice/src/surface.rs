//! A part of a mesh at the vertices of a body.

use glam::DVec3;
use rsimex::internal::facets;
use rsimex::{Input, Solver, When};
use rsimex_case::ranks::sample;
use rsimex_case::{Context, Result};
use std::collections::BTreeSet;

/// A vertex that coasts would miss its goal. Its velocity changes by this multiple of that miss over the step.
/// With 2 it would arrive exactly, but its velocity would flicker for ever. With this, a flicker halves in each step,
/// and the vertex lags by a sixth of its acceleration times the step squared.
const GAIN: f64 = 1.5;
/// A triangle whose height is less than this share of its length is a line, in the single precision of STL.
const SLIVER: f64 = 1e-6;

/// Those from the first corner of a facet. A segment is a wall along z.
fn sides(points: &[[f64; 3]], facet: &[usize]) -> [DVec3; 2] {
    [1, 2].map(|n| facet.get(n).map_or(DVec3::Z, |&to| DVec3::from(points[to]) - DVec3::from(points[facet[0]])))
}

pub struct Surface {
    pub body: String,
    /// The vertices before any displacement.
    rest: Vec<f64>,
    dims: usize,
}

impl Surface {
    pub fn new(solver: &Solver, body: &str) -> Result<Self> {
        let rest = solver.get_body(body, "vertices").ok().filter(|rest| !rest.is_empty());
        let rest = rest.ok_or(format!("the body {body} has no vertices; give it as a polygon or a file"))?;
        Ok(Self { body: body.into(), rest, dims: solver.geometry().dims })
    }

    fn points(&self, vertices: &[f64]) -> Vec<[f64; 3]> {
        vertices
            .chunks(self.dims)
            .map(|vertex| [0, 1, 2].map(|axis| vertex.get(axis).copied().unwrap_or(0.0)))
            .collect()
    }

    pub fn places(&self) -> Vec<[f64; 3]> {
        self.points(&self.rest)
    }

    /// Lets displacements count from where the body is, which after a restart is not where it began.
    pub fn start_from_here(&mut self, solver: &Solver) -> Result<()> {
        self.rest = solver.get_body(&self.body, "vertices")?;
        Ok(())
    }

    /// Its facets, each once. preCICE refuses those without an area, which only close the surface.
    pub fn elements(&self, solver: &Solver) -> Result<Vec<Vec<usize>>> {
        let (points, mut seen, mut elements) = (self.places(), BTreeSet::new(), facets(solver, &self.body)?);
        elements.retain(|facet| {
            let ([one, other], sorted) = (sides(&points, facet), BTreeSet::from_iter(facet.iter().copied()));
            let longest = if self.dims == 3 { one.length_squared().max(other.length_squared()) } else { 0.0 };
            one.cross(other).length() > SLIVER * longest && seen.insert(sorted)
        });
        Ok(elements)
    }

    /// The present area that belongs to each vertex.
    fn areas(&self, solver: &Solver) -> Result<Vec<f64>> {
        let points = self.points(&solver.get_body(&self.body, "vertices")?);
        let is_turned = solver.config().get("grid.geometry") == Some(&"axisymmetric".into());
        let mut areas = vec![0.0; points.len()];
        for facet in facets(solver, &self.body)? {
            let [one, other] = sides(&points, &facet);
            let share = one.cross(other).length() / if self.dims == 3 { 6.0 } else { 2.0 };
            let radii: f64 = facet.iter().map(|&n| points[n][1].abs()).sum();
            let turn =
                |n: usize| if is_turned { std::f64::consts::TAU * (radii + points[n][1].abs()) / 3.0 } else { 1.0 };
            facet.iter().for_each(|&n| areas[n] += share * turn(n));
        }
        Ok(areas)
    }

    /// A scalar, or the component of a vector along an `axis`. Loads are those at the end of the call, or its `mean`.
    pub fn get(&self, solver: &Solver, name: &str, axis: Option<usize>, mean: bool) -> Result<Vec<f64>> {
        let load = |name: &str| solver.get_body(&self.body, &format!("{}{name}", if mean { "" } else { "end_" }));
        let along =
            |vectors: Vec<f64>, axis: usize| vectors.into_iter().skip(axis).step_by(self.dims).collect::<Vec<_>>();
        let per_area = |loads: Vec<f64>| {
            Ok(loads.iter().zip(self.areas(solver)?).map(|(load, area)| load / area.max(f64::MIN_POSITIVE)).collect())
        };
        match (name, axis) {
            ("force", Some(axis)) => Ok(along(load("vertex_forces")?, axis)),
            ("stress", Some(axis)) => per_area(along(load("vertex_forces")?, axis)),
            ("heat_flux", None) => per_area(load("vertex_heats")?),
            ("p", None) => {
                let offset = solver.get_body(&self.body, "reference_p")?[0];
                Ok(self.nearby(solver, "p")?.into_iter().map(|p| p - offset).collect())
            }
            ("temperature", None) => self.temperatures(solver),
            (_, Some(axis)) => self.nearby(solver, &format!("{name}_{}", rsimex_case::AXES[axis])),
            (_, None) => self.nearby(solver, name),
        }
    }

    fn temperatures(&self, solver: &Solver) -> Result<Vec<f64>> {
        match solver.get_body(&self.body, "wall_T") {
            Ok(given) => Ok(given.into_iter().cycle().take(self.rest.len() / self.dims).collect()),
            Err(_) => self.nearby(solver, "T"),
        }
    }

    /// A field of the fluid next to each vertex.
    fn nearby(&self, solver: &Solver, name: &str) -> Result<Vec<f64>> {
        let (grid, mut points) = (solver.geometry(), solver.get_body(&self.body, "vertices")?);
        let axes = (0..self.dims).cycle();
        points.iter_mut().zip(axes).for_each(|(point, axis)| *point = point.clamp(grid.lower[axis], grid.upper[axis]));
        sample(solver, name, &points)
    }

    /// A scalar, or a vector by its components, for now or for the end of a step of `dt`. A NaN stands for no change.
    pub fn give(&self, solver: &mut Solver, (when, dt): (When, f64), name: &str, parts: &[Vec<f64>]) -> Result<()> {
        let or_zero = |value: f64| if value.is_nan() { 0.0 } else { value };
        let (name, values): (_, Vec<_>) = match (name, parts.len()) {
            ("displacement", 2..) => {
                let goals =
                    self.rest.iter().enumerate().map(|(n, rest)| rest + or_zero(parts[n % self.dims][n / self.dims]));
                if when == When::Now {
                    ("vertices", goals.collect())
                } else {
                    // A constant acceleration makes the force at the end of the step tell the partner of the added mass.
                    let (places, velocities) =
                        (solver.get_body(&self.body, "vertices")?, solver.get_body(&self.body, "vertex_velocities")?);
                    let steer = |((goal, place), v): ((f64, f64), f64)| v + GAIN * ((goal - place) / dt - v);
                    ("vertex_velocities", goals.zip(places).zip(velocities).map(steer).collect())
                }
            }
            ("heat_flux" | "wall_heat_flux", 1) => ("wall_heat_flux", parts[0].iter().copied().map(or_zero).collect()),
            ("temperature" | "wall_T", 1) => {
                let present = if parts[0].iter().any(|t| t.is_nan()) { &self.temperatures(solver)? } else { &parts[0] };
                (
                    "wall_T",
                    parts[0]
                        .iter()
                        .zip(present)
                        .map(|(&given, &present)| if given.is_nan() { present } else { given })
                        .collect(),
                )
            }
            _ => return Err("a body reads a vector of displacement, or a scalar of temperature or heat_flux".into()),
        };
        solver.set_body(&self.body, when, &[Input::new(name, &values)]).within(name)
    }
}
