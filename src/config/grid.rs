//! The axes of the grid.

use super::resolve::missing;
use super::{Config, Key, Value};
use crate::Error;
use crate::grid::{AXIS_NAMES, Axis, Grid, Shell, Side};

const EDGES: [&str; 3] = ["grid.edges_x", "grid.edges_y", "grid.edges_z"];
const CORNERS: [&str; 2] = ["grid.lower", "grid.upper"];
/// A corner may be this share of the length away from its edge, as it is if either was in single precision.
const MISFIT: f64 = 1e-6;

impl Config {
    fn given_edges(&self, axis: usize) -> Option<&[f64]> {
        if let Some(Value::Reals(edges)) = self.values.get(EDGES[axis]) { Some(edges) } else { None }
    }

    fn shell(&self) -> Shell {
        match self.choice("grid.geometry") {
            Ok("axisymmetric") => Shell::Cylinder,
            Ok("spherical") => Shell::Sphere,
            _ => Shell::Plane,
        }
    }

    fn dims(&self) -> usize {
        match (self.values.get("grid.cells"), self.values.get("grid.upper")) {
            (Some(Value::Integers(cells)), _) => cells.len(),
            (_, Some(Value::Reals(upper))) => upper.len(),
            _ => (0..3).rfind(|&axis| self.given_edges(axis).is_some()).map_or(0, |last| last + 1),
        }
    }

    /// The defaults that follow from the edges and the geometry. A radius cannot be periodic.
    pub(super) fn implied_by_grid(&self) -> Vec<(&'static str, Value)> {
        let (dims, mut implied) = (self.dims(), Vec::new());
        let edges: Vec<_> = (0..dims).map(|axis| self.given_edges(axis)).collect();
        if edges.iter().any(Option::is_some) {
            implied.push((
                CORNERS[0],
                Value::Reals(edges.iter().map(|edges| edges.map_or(0.0, |edges| edges[0])).collect()),
            ));
        }
        if let Some(all) = edges.into_iter().collect::<Option<Vec<_>>>().filter(|_| dims > 0) {
            implied.push(("grid.cells", Value::Integers(all.iter().map(|edges| edges.len() as i64 - 1).collect())));
            implied.push((CORNERS[1], Value::Reals(all.iter().map(|edges| edges[edges.len() - 1]).collect())));
        }
        for side in Side::all(dims).filter(|side| side.axis + 1 == dims && self.shell() != Shell::Plane) {
            let key = Key::find(&format!("boundary.{}", side.name())).expect("every side has a key");
            implied.push((key.name, "wall".into()));
        }
        implied
    }

    pub(super) fn grid(&self) -> Result<Grid, Error> {
        let Some(Value::Integers(cells)) = self.values.get("grid.cells") else { return Err(missing("grid.cells")) };
        let dims = cells.len();
        if let Some(axis) = (dims..3).find(|&axis| self.given_edges(axis).is_some()) {
            return Err(Error::argument(format!(
                "{} is set, but the grid has no {} axis",
                EDGES[axis], AXIS_NAMES[axis]
            )));
        }
        let lower = self.coordinates(CORNERS[0], dims)?.unwrap_or_default();
        let upper = self.coordinates(CORNERS[1], dims)?.ok_or_else(|| missing(CORNERS[1]))?;
        let axis = |axis: usize| {
            self.axis(
                axis,
                Axis::even(usize::try_from(cells[axis]).unwrap_or(usize::MAX / 2), [lower[axis], upper[axis]]),
            )
        };
        let mut axes = (0..dims).map(axis).collect::<Result<Vec<_>, _>>()?;
        axes[dims - 1].shell = self.shell();
        self.check_radius(&axes)?;
        Ok(Grid::new(&axes, self.edges(dims)?))
    }

    /// The `even` one, or one with edges that fit it.
    fn axis(&self, axis: usize, even: Axis) -> Result<Axis, Error> {
        let (key, name, [lower, upper]) = (EDGES[axis], AXIS_NAMES[axis], even.ends);
        let Some(stretched) = self.given_edges(axis).map(Axis::with_edges) else {
            return (1e-100..=1e100).contains(&even.spacing).then_some(even).ok_or_else(|| Error::argument(format!(
                "grid.upper must exceed grid.lower, with cells from 1e-100 to 1e100 long, but along {name} they are {upper:?} and {lower:?}"
            )));
        };
        if stretched.cells != even.cells {
            return Err(Error::argument(format!(
                "{key} has {} entries, but the {} cells that grid.cells has along {name} need one more than that",
                stretched.cells + 1,
                even.cells
            )));
        }
        let [first, last] = stretched.ends;
        match (0..2).find(|&end| (stretched.ends[end] - even.ends[end]).abs() > MISFIT * (last - first)) {
            Some(end) => Err(Error::argument(format!(
                "{key} runs from {first:?} to {last:?}, but {} is {:?} along {name}",
                CORNERS[end], even.ends[end]
            ))),
            None => Ok(stretched),
        }
    }

    fn check_radius(&self, axes: &[Axis]) -> Result<(), Error> {
        let (geometry, dims) = (self.choice("grid.geometry")?, axes.len());
        let (radius, name) = (&axes[dims - 1], AXIS_NAMES[dims - 1]);
        let refuse = |cause: String| Err(Error::argument(format!("grid.geometry is {geometry:?}, so {cause}")));
        if radius.shell == Shell::Plane {
            return Ok(());
        }
        if dims + radius.shell.bends() > 3 {
            return refuse(format!("the grid may have {} axes at most, but it has {dims}", 3 - radius.shell.bends()));
        }
        if radius.ends[0] < 0.0 {
            return refuse(format!("{name} is a radius and cannot be negative, but it starts at {:?}", radius.ends[0]));
        }
        let [low, high] = ["low", "high"].map(|end| format!("boundary.{name}_{end}"));
        if let Some(key) = [&low, &high].into_iter().find(|key| self.choice(key).is_ok_and(|kind| kind == "periodic")) {
            return refuse(format!("{name} is a radius, and {key} cannot be periodic"));
        }
        let has_values = self.values.keys().any(|key| key.starts_with(&format!("{low}.")));
        if radius.ends[0] == 0.0 && (self.choice(&low)? != "wall" || has_values) {
            return refuse(format!("{low} lies at radius 0, where nothing can cross or rub; leave it out"));
        }
        Ok(())
    }
}
