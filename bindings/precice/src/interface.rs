//! One mesh of the coupling: a side or the volume, and the data that pass through it.

use crate::participant::{Mesh, Participant};
use rsimex::{Input, Layout, Solver, When};
use rsimex_cli::table::Table;
use rsimex_cli::{AXES, Context, Result, field};
use std::ffi::CString;

/// preCICE's name of the data, and ours.
type Link = (CString, String);

/// What the case says of an interface.
pub struct Plan {
    mesh: CString,
    /// None for the volume.
    side: Option<String>,
    reads: Vec<Link>,
    writes: Vec<Link>,
}

impl Plan {
    pub fn new(mut table: Table, solver: &Solver) -> Result<Self> {
        let mut links = |key: &str| -> Result<Vec<Link>> {
            let mut links = table.table(key)?;
            links.keys().into_iter().map(|data| Ok((CString::new(&*data)?, links.required_text(&data)?))).collect()
        };
        let (reads, writes) = (links("read")?, links("write")?);
        let (mesh, place, key) = (table.required_text("mesh"), table.required_text("on"), table.name("on"));
        table.finish()?;
        let side = Some(place?.to_lowercase()).filter(|place| place != "volume");
        side.iter().try_for_each(|side| solver.boundary_size(side).map(drop)).within(key)?;
        Ok(Self { mesh: CString::new(mesh?)?, side, reads, writes })
    }

    /// One value per vertex.
    fn get(&self, solver: &Solver, name: &str) -> Result<Vec<f64>> {
        let Some(side) = &self.side else { return field(solver, name) };
        let mut values = vec![0.0; solver.boundary_size(side)?];
        solver.get_boundary(side, name, &mut values, None)?;
        Ok(values)
    }

    /// `width` values per vertex. A vector has zeros along the axes that the grid lacks.
    fn gather(&self, solver: &Solver, name: &str, width: usize) -> Result<Vec<f64>> {
        if width == 1 {
            return self.get(solver, name);
        }
        let mut values = Vec::new();
        for (axis, suffix) in AXES.into_iter().enumerate().take(solver.geometry().dims) {
            let component = self.get(solver, &format!("{name}_{suffix}"))?;
            values.resize(component.len() * width, 0.0);
            values[axis..].iter_mut().step_by(width).zip(component).for_each(|(place, value)| *place = value);
        }
        Ok(values)
    }

    fn give(&self, solver: &mut Solver, when: When, (name, values): (&str, &[f64]), width: usize) -> Result<()> {
        let (grid, step) = (solver.geometry(), width as i64);
        let is_normal = |axis: usize| self.side.as_ref().is_some_and(|side| side.starts_with(AXES[axis]));
        let [nx, ny] = [0, 1].map(|axis| if is_normal(axis) { 1 } else { grid.cells[axis] as i64 });
        let components: Vec<_> = match (0..3).find(|&axis| is_normal(axis)) {
            _ if width == 1 => vec![(name.into(), 0)],
            Some(axis) if name == "wall_velocity" => vec![(name.into(), axis)],
            _ => (0..grid.dims).map(|axis| (format!("{name}_{}", AXES[axis]), axis)).collect(),
        };
        let layout = |axis: usize| Layout { offset: axis as i64, stride: [step, step * nx, step * nx * ny] };
        let inputs: Vec<_> =
            components.iter().map(|(name, axis)| Input::with_layout(name, values, layout(*axis))).collect();
        Ok(match &self.side {
            Some(side) => solver.set_boundary(side, when, &inputs),
            None => solver.set_sources(when, &inputs),
        }?)
    }

    /// Tells preCICE the vertices, and tries every name, so that no mistake waits for the partner.
    pub fn connect(&self, participant: &Participant, solver: &mut Solver) -> Result<Interface<'_>> {
        let (dims, context) = (participant.mesh_dimensions(&self.mesh), format!("mesh {:?}", self.mesh));
        if dims < solver.geometry().dims {
            return Err(format!("{context} has {dims} dimensions, which is fewer than the grid").into());
        }
        let mesh = participant.add_vertices(&self.mesh, &self.gather(solver, "position", dims)?);
        let mesh = mesh.ok_or("it has too many vertices").within(&context)?;
        let before = solver.snapshot()?;
        for (data, name) in &self.reads {
            let ones = vec![1.0; mesh.vertices() * mesh.width(data)];
            self.give(solver, When::Now, (name, &ones), mesh.width(data))
                .within(format_args!("{context}, reading {data:?}"))?;
        }
        solver.restore(&before)?;
        for (data, name) in &self.writes {
            self.gather(solver, name, mesh.width(data)).within(format_args!("{context}, writing {data:?}"))?;
        }
        Ok(Interface { plan: self, mesh })
    }
}

pub struct Interface<'a> {
    plan: &'a Plan,
    mesh: Mesh<'a>,
}

impl Interface<'_> {
    /// Gives the solver the data of `time` after the start of the step.
    pub fn read(&self, solver: &mut Solver, when: When, time: f64) -> Result<()> {
        self.plan.reads.iter().try_for_each(|(data, name)| {
            let outcome = self.plan.give(solver, when, (name, &self.mesh.read(data, time)), self.mesh.width(data));
            outcome.within(format_args!("reading {data:?} (its exchange may need initialize=\"true\")"))
        })
    }

    pub fn write(&self, solver: &Solver) -> Result<()> {
        for (data, name) in &self.plan.writes {
            self.mesh.write(data, &self.plan.gather(solver, name, self.mesh.width(data))?);
        }
        Ok(())
    }
}
