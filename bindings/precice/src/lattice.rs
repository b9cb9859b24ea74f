//! A part of a mesh at the centres of the faces of a side, or of the cells.

use rsimex::internal::{block, is_read, set_on_some_faces};
use rsimex::{Input, Solver, When};
use rsimex_case::{AXES, Result, places};

pub struct Lattice {
    /// None for the cells.
    pub side: Option<String>,
    pub pressure_offset: f64,
}

impl Lattice {
    fn normal(&self) -> Option<usize> {
        AXES.iter().position(|axis| self.side.as_ref().is_some_and(|side| side.starts_with(axis)))
    }

    /// The edges, triangles or tetrahedra that fill the space between the centres of this process.
    pub fn elements(&self, solver: &Solver) -> Vec<Vec<usize>> {
        let mut counts = block(solver).cells;
        self.normal().inspect(|&axis| counts[axis] = 1);
        let strides = [1, counts[0], counts[0] * counts[1]];
        let axes: Vec<_> = (0..3).filter(|&axis| counts[axis] > 1).collect();
        let is_corner = |n: &usize| {
            !axes.is_empty() && axes.iter().all(|&axis| n / strides[axis] % counts[axis] + 1 < counts[axis])
        };
        // Each order of the axes gives a way to the opposite corner, and each way a simplex.
        let mut ways = vec![vec![]];
        for &axis in &axes {
            let longer =
                |way: Vec<usize>| (0..=way.len()).map(move |n| [&way[..n], &[strides[axis]], &way[n..]].concat());
            ways = ways.into_iter().flat_map(longer).collect();
        }
        let walk =
            |corner: usize, way: &[usize]| (0..=way.len()).map(|n| corner + way[..n].iter().sum::<usize>()).collect();
        (0..counts.iter().product())
            .filter(is_corner)
            .flat_map(|corner| ways.iter().map(move |way| walk(corner, way)))
            .collect()
    }

    /// A scalar, or the component of a vector along an `axis`. Forces are those at the end of the call, or its `mean`.
    pub fn get(&self, solver: &Solver, name: &str, axis: Option<usize>, mean: bool) -> Result<Vec<f64>> {
        let (side, suffix) = (self.side.as_deref(), axis.map_or(String::new(), |axis| format!("_{}", AXES[axis])));
        let own = |name: &str| places::values(solver, side, name);
        let changed = |name: &str, change: &dyn Fn(f64) -> f64| Ok(own(name)?.into_iter().map(change).collect());
        match (name, side) {
            ("p", _) if axis.is_none() => changed("p", &|p| p - self.pressure_offset),
            ("temperature", _) => own(&format!("T{suffix}")),
            ("heat_flux", Some(_)) => changed(&format!("wall_heat_flux{suffix}"), &|flux| -flux),
            ("force" | "stress", Some(side)) => {
                let forces = own(&format!("{}force{suffix}", if mean { "" } else { "end_" }))?;
                let outward = if side.ends_with("low") { -1.0 } else { 1.0 };
                let offset = if axis.is_none() || axis == self.normal() { outward * self.pressure_offset } else { 0.0 };
                let load = |((force, area), solid): ((f64, f64), f64)| match force - offset * area {
                    _ if area == 0.0 || solid != 0.0 => 0.0,
                    force if name == "stress" => force / area,
                    force => force,
                };
                Ok(forces.into_iter().zip(own("area")?).zip(own("solid")?).map(load).collect())
            }
            _ => own(&format!("{name}{suffix}")),
        }
    }

    /// A scalar, or a vector by its components. A NaN leaves its face as it is.
    pub fn give(
        &self,
        solver: &mut Solver,
        when: When,
        name: &str,
        mut parts: Vec<Vec<f64>>,
        is_vector: bool,
    ) -> Result<()> {
        if name == "p" {
            parts[0].iter_mut().for_each(|p| *p += self.pressure_offset);
        }
        let named = self.library_names(solver, name, is_vector)?;
        let inputs: Vec<_> = named.iter().map(|(name, part)| Input::new(name, &parts[*part])).collect();
        Ok(match &self.side {
            Some(side) => set_on_some_faces(solver, side, when, &inputs),
            None if name == "section" => solver.set_duct(when, &inputs),
            None => solver.set_sources(when, &inputs),
        }?)
    }

    /// What the library calls each component that it takes.
    fn library_names(&self, solver: &Solver, name: &str, is_vector: bool) -> Result<Vec<(String, usize)>> {
        let name = match (name, &self.side) {
            ("temperature", Some(side)) => {
                if is_read(solver, side, "wall_T")? {
                    "wall_T"
                } else {
                    "T"
                }
            }
            ("heat_flux", Some(_)) => "wall_heat_flux",
            _ => name,
        };
        Ok(match self.normal() {
            _ if !is_vector => vec![(name.into(), 0)],
            Some(axis) if name == "wall_velocity" => vec![(name.into(), axis)],
            _ => (0..solver.geometry().dims).map(|axis| (format!("{name}_{}", AXES[axis]), axis)).collect(),
        })
    }

    /// Refuses data that would have no effect.
    pub fn check_is_read(&self, solver: &Solver, name: &str, is_vector: bool) -> Result<()> {
        let Some(side) = &self.side else { return Ok(()) };
        for (name, _) in self.library_names(solver, name, is_vector)? {
            if is_read(solver, side, &name)? {
                return Ok(());
            }
        }
        Err(format!("no face of {side} is of a kind that reads {name}; a wall moves by wall_velocity or wall_v").into())
    }
}
