//! One mesh of the coupling, and the data that pass through it.

use crate::lattice::Lattice;
use crate::participant::{Mesh, Participant};
use crate::settings::{Link, Plan};
use crate::surface::Surface;
use rsimex::internal::facets;
use rsimex::{Input, Solver, When};
use rsimex_case::case::Case;
use rsimex_case::ranks::Ranks;
use rsimex_case::{AXES, Context, Result, places};

enum Place {
    Lattice(Lattice),
    Surface(Surface),
}

/// A side, a body or the volume.
struct Part {
    place: Place,
    /// How many points it has in this process, and which of them are vertices of the mesh.
    points: usize,
    chosen: Vec<usize>,
}

/// A mesh that preCICE does not know yet.
pub struct Draft<'a> {
    plan: &'a Plan,
    parts: Vec<Part>,
    vertices: Vec<[f64; 3]>,
}

impl<'a> Draft<'a> {
    /// Needs the solver at time 0, since displacements count from there.
    pub fn new(plan: &'a Plan, case: &Case, solver: &mut Solver) -> Result<Self> {
        let (mut parts, mut vertices) = (Vec::new(), Vec::new());
        for name in &plan.places {
            let body = solver.bodies().find(|body| body.eq_ignore_ascii_case(name)).map(String::from);
            let (place, points) = if let Some(body) = body {
                if case.course(solver)?.moves(&body) {
                    return Err(format!("the case moves the body {body}, so it cannot be coupled").into());
                }
                plan.pressure_offset
                    .iter()
                    .try_for_each(|&p| solver.set_body(&body, When::Now, &[Input::new("reference_p", &[p])]))?;
                let surface = Surface::new(solver, &body)?;
                let points = surface.places();
                (Place::Surface(surface), points)
            } else {
                let side = Some(name.to_lowercase()).filter(|name| name != "volume");
                if side.is_none() && plan.condition.is_some() && !plan.reads.is_empty() {
                    return Err("a mesh that reads in the volume must cover all of it, so it takes no `where`".into());
                }
                let points =
                    places::centres(solver, side.as_deref()).within("it must lie on a side, a body or the volume")?;
                (Place::Lattice(Lattice { side, pressure_offset: plan.pressure_offset.unwrap_or(0.0) }), points)
            };
            let condition = plan.condition.as_ref().map(|value| case.definitions(solver)?.function(value)).transpose();
            let chosen = condition.and_then(|condition| places::chosen(&points, condition));
            let part = Part { place, points: points.len(), chosen: Ranks::of(solver).agree(chosen).within("where")? };
            if Ranks::of(solver).greatest(part.chosen.len() as f64) == 0.0 {
                return Err(format!("`where` holds at no point of {name}").into());
            }
            vertices.extend(part.provided(solver).iter().map(|&n| plan.frame.point(points[n])));
            parts.push(part);
        }
        Ok(Self { plan, parts, vertices })
    }

    /// Tells preCICE the mesh, and tries every name, so that no mistake waits for the partner.
    pub fn connect(self, participant: &Participant, solver: &mut Solver) -> Result<Interface<'a>> {
        let (Self { plan, parts, vertices }, mut first) = (self, 0);
        let dims = participant.mesh_dimensions(&plan.mesh);
        if dims < plan.frame.dims() {
            return Err(format!("it has {dims} dimensions, which is fewer than the grid and its axes need").into());
        }
        let coordinates: Vec<_> = vertices.iter().flat_map(|vertex| &vertex[..dims]).copied().collect();
        let mesh = participant.add_vertices(&plan.mesh, &coordinates).ok_or("it has too many vertices")?;
        for part in parts.iter().filter(|_| mesh.needs_elements()) {
            let own = part.provided(solver);
            let numbers =
                |element: Vec<usize>| element.iter().map(|n| Some(first + own.binary_search(n).ok()?)).collect();
            let elements = match &part.place {
                Place::Lattice(lattice) => lattice.elements(solver),
                Place::Surface(surface) => facets(solver, &surface.body)?,
            };
            mesh.add_elements(&elements.into_iter().filter_map(numbers).collect::<Vec<_>>());
            first += own.len();
        }
        let interface = Interface { plan, parts, mesh, sums: vec![Vec::new(); plan.writes.len()], elapsed: 0.0 };
        interface.try_names(solver).map(|()| interface)
    }
}

impl Part {
    /// Every process knows a whole body, and the first provides it.
    fn provided(&self, solver: &Solver) -> &[usize] {
        if matches!(self.place, Place::Surface(_)) && !Ranks::of(solver).leads() { &[] } else { &self.chosen }
    }
}

/// Whether data says where the walls are. Those must not jump, or fluid would come and go.
fn is_shape(link: &Link) -> bool {
    ["displacement", "section"].contains(&&*link.name)
}

pub struct Interface<'a> {
    plan: &'a Plan,
    parts: Vec<Part>,
    mesh: Mesh<'a>,
    /// The integral of each mean that is written, over the time that has `elapsed` in this window.
    sums: Vec<Vec<f64>>,
    elapsed: f64,
}

impl Interface<'_> {
    fn try_names(&self, solver: &mut Solver) -> Result<()> {
        let before = solver.snapshot()?;
        for link in &self.plan.reads {
            let (width, context) = (self.mesh.width(&link.data), format!("reading {:?}", link.data));
            let trial = if link.name == "displacement" { 0.0 } else { link.scale };
            self.give(solver, (When::Now, 0.0), link, &vec![trial; self.mesh.vertices() * width]).within(&context)?;
            for part in &self.parts {
                if let Place::Lattice(lattice) = &part.place {
                    lattice.check_is_read(solver, &link.name, width > 1).within(&context)?;
                }
            }
        }
        solver.restore(&before)?;
        self.plan
            .writes
            .iter()
            .try_for_each(|link| self.gather(solver, link).map(drop).within(format_args!("writing {:?}", link.data)))
    }

    /// Whether the partner moves a body. Its path has a kink at the end of each window, which only whole windows pass smoothly.
    pub fn needs_whole_windows(&self) -> bool {
        self.plan.reads.iter().any(|link| link.name == "displacement")
    }

    /// For each of our components, its axis if it has one, its place among the partner's, and their value over ours.
    fn components(&self, link: &Link) -> Vec<(Option<usize>, usize, f64)> {
        if self.mesh.width(&link.data) == 1 {
            return vec![(None, 0, link.scale)];
        }
        self.plan
            .frame
            .axes
            .iter()
            .enumerate()
            .map(|(ours, &(theirs, sign))| (Some(ours), theirs, sign * link.scale))
            .collect()
    }

    /// The values as the partner takes them. A vector has zeros along the axes that the grid lacks.
    fn gather(&self, solver: &Solver, link: &Link) -> Result<Vec<f64>> {
        let (name, mean) = link.name.strip_prefix("mean_").map_or((&*link.name, false), |name| (name, true));
        let named_axis =
            (0..3).find(|&axis| ["force", "stress"].iter().any(|load| name == format!("{load}_{}", AXES[axis])));
        let name = if named_axis.is_some() { &name[..name.len() - 2] } else { name };
        let width = self.mesh.width(&link.data);
        let mut values = vec![0.0; self.mesh.vertices() * width];
        for (axis, place, factor) in self.components(link) {
            let mut slots = values.iter_mut().skip(place).step_by(width);
            for part in &self.parts {
                let all = match &part.place {
                    Place::Lattice(lattice) => lattice.get(solver, name, axis.or(named_axis), mean),
                    Place::Surface(surface) => surface.get(solver, name, axis.or(named_axis), mean),
                }?;
                part.provided(solver).iter().zip(&mut slots).for_each(|(&n, slot)| *slot = factor * all[n]);
            }
        }
        Ok(values)
    }

    fn give(&self, solver: &mut Solver, (when, dt): (When, f64), link: &Link, mut values: &[f64]) -> Result<()> {
        let (width, gap) = (self.mesh.width(&link.data), values.iter().position(|value| value.is_nan()));
        Ranks::of(solver)
            .agree(gap.map_or(Ok(()), |n| Err(format!("the value at vertex {} is not a number", n / width).into())))?;
        for part in &self.parts {
            let own;
            (own, values) = values.split_at(part.provided(solver).len() * width);
            let own = if matches!(part.place, Place::Surface(_)) {
                &Ranks::of(solver).gather(own.into()).concat()
            } else {
                own
            };
            let component = |(_, place, factor): (_, usize, f64)| {
                let mut all = vec![f64::NAN; part.points];
                part.chosen.iter().zip(own.chunks(width)).for_each(|(&n, vertex)| all[n] = vertex[place] / factor);
                all
            };
            let components: Vec<_> = self.components(link).into_iter().map(component).collect();
            match &part.place {
                Place::Lattice(lattice) => lattice.give(solver, when, &link.name, components, width > 1),
                Place::Surface(surface) => surface.give(solver, (when, dt), &link.name, &components),
            }?;
        }
        Ok(())
    }

    /// Gives the solver the data of now, or of the end of a step of `dt`.
    pub fn read(&self, solver: &mut Solver, when: When, dt: f64) -> Result<()> {
        let takes_shapes = when != When::Now || solver.time() == 0.0;
        self.plan.reads.iter().filter(|link| takes_shapes || !is_shape(link)).try_for_each(|link| {
            let outcome = self.give(solver, (when, dt), link, &self.mesh.read(&link.data, dt));
            outcome.within(format_args!("reading {:?} (its exchange may need initialize=\"true\")", link.data))
        })
    }

    pub fn start_window(&mut self) {
        self.elapsed = 0.0;
    }

    /// After a step of `dt`, which is 0 before the first.
    pub fn write(&mut self, solver: &Solver, dt: f64) -> Result<()> {
        for (n, link) in self.plan.writes.iter().enumerate() {
            let mut values = self.gather(solver, link)?;
            if link.name.starts_with("mean_") && dt > 0.0 {
                self.sums[n].resize(values.len(), 0.0);
                for (sum, value) in self.sums[n].iter_mut().zip(&mut values) {
                    *sum = dt * *value + if self.elapsed > 0.0 { *sum } else { 0.0 };
                    *value = *sum / (self.elapsed + dt);
                }
            }
            self.mesh.write(&link.data, &values);
        }
        self.elapsed += dt;
        Ok(())
    }
}
