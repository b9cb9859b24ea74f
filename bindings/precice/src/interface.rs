//! One mesh of the coupling, and the data that pass through it.

use crate::lattice::Lattice;
use crate::participant::{Mesh, Participant};
use crate::schemes::Schemes;
use crate::settings::{Link, Plan};
use crate::surface::Surface;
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
    pub fn connect(self, participant: &Participant, schemes: &Schemes, solver: &mut Solver) -> Result<Interface<'a>> {
        let (Self { plan, mut parts, vertices }, mut first) = (self, 0);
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
                Place::Surface(surface) => surface.elements(solver)?,
            };
            mesh.add_elements(&elements.into_iter().filter_map(numbers).collect::<Vec<_>>());
            first += own.len();
        }
        let long_window = |link: &Link| {
            schemes
                .long_window(&link.data.to_string_lossy(), &plan.mesh.to_string_lossy())
                .within(format_args!("{:?}", link.data))
        };
        for link in plan.reads.iter().filter(|link| link.name == DELTA) {
            if long_window(link)?.is_some() {
                return Err(format!(
                    "{:?} is a displacement per window, so no window of another scheme may end within its own",
                    link.data
                )
                .into());
            }
            for part in &mut parts {
                if let Place::Surface(surface) = &mut part.place {
                    surface.start_from_here(solver)?;
                }
            }
        }
        let mean = |link: &Link| {
            let window = if link.name.starts_with("mean_") { long_window(link)? } else { None };
            Ok(Mean { window, ..Mean::default() })
        };
        let means = plan.writes.iter().map(mean).collect::<Result<_>>()?;
        let interface =
            Interface { plan, parts, mesh, progress: Progress { means, travels: vec![Vec::new(); plan.reads.len()] } };
        interface.try_names(solver).map(|()| interface)
    }
}

impl Part {
    /// Every process knows a whole body, and the first provides it.
    fn provided(&self, solver: &Solver) -> &[usize] {
        if matches!(self.place, Place::Surface(_)) && !Ranks::of(solver).leads() { &[] } else { &self.chosen }
    }
}

const DELTA: &str = "displacement_delta";

fn is_displacement(link: &Link) -> bool {
    ["displacement", DELTA].contains(&&*link.name)
}

/// Whether data says where the walls are. Those must not jump, or fluid would come and go.
fn is_shape(link: &Link) -> bool {
    is_displacement(link) || link.name == "section"
}

/// The integral of written data over the time that has `elapsed` in its window.
#[derive(Clone, Default)]
struct Mean {
    sums: Vec<f64>,
    elapsed: f64,
    /// The length of that window, unless it ends whenever any window does.
    window: Option<f64>,
}

/// What an interface remembers, and must forget when a window is repeated.
#[derive(Clone)]
pub struct Progress {
    /// For each link that is written.
    means: Vec<Mean>,
    /// For each link that is read as a displacement per window, the sum over the windows that have ended.
    travels: Vec<Vec<f64>>,
}

pub struct Interface<'a> {
    plan: &'a Plan,
    parts: Vec<Part>,
    mesh: Mesh<'a>,
    pub progress: Progress,
}

impl Interface<'_> {
    fn try_names(&self, solver: &mut Solver) -> Result<()> {
        let before = solver.snapshot()?;
        for link in &self.plan.reads {
            let (width, context) = (self.mesh.width(&link.data), format!("reading {:?}", link.data));
            let trial = if is_displacement(link) { 0.0 } else { link.scale };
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
        self.plan.reads.iter().any(is_displacement)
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
                Place::Surface(surface) => surface.give(
                    solver,
                    (when, dt),
                    if is_displacement(link) { "displacement" } else { &link.name },
                    &components,
                ),
            }?;
        }
        Ok(())
    }

    /// Gives the solver the data of now, or of the end of a step of `dt`.
    pub fn read(&self, solver: &mut Solver, when: When, dt: f64) -> Result<()> {
        let takes_shapes = |link: &Link| when != When::Now || solver.time() == 0.0 && link.name != DELTA;
        let links: Vec<_> = self
            .plan
            .reads
            .iter()
            .zip(&self.progress.travels)
            .filter(|(link, _)| takes_shapes(link) || !is_shape(link))
            .collect();
        links.into_iter().try_for_each(|(link, travel)| {
            let mut values = self.mesh.read(&link.data, dt);
            values.iter_mut().zip(travel).for_each(|(value, earlier)| *value += earlier);
            let outcome = self.give(solver, (when, dt), link, &values);
            outcome.within(format_args!("reading {:?} (its exchange may need initialize=\"true\")", link.data))
        })
    }

    /// After a window of any scheme. The start of the next has the partner's last word on it, so no error adds up.
    pub fn end_window(&mut self) {
        for mean in &mut self.progress.means {
            if mean.window.is_none_or(|length| mean.elapsed > (1.0 - 1e-9) * length) {
                *mean = Mean { window: mean.window, ..Mean::default() };
            }
        }
        for (link, travel) in
            self.plan.reads.iter().zip(&mut self.progress.travels).filter(|(link, _)| link.name == DELTA)
        {
            let latest = self.mesh.read(&link.data, 0.0);
            travel.resize(latest.len(), 0.0);
            travel.iter_mut().zip(latest).for_each(|(sum, delta)| *sum += delta);
        }
    }

    /// After a step of `dt`, which is 0 before the first.
    pub fn write(&mut self, solver: &Solver, dt: f64) -> Result<()> {
        for (n, link) in self.plan.writes.iter().enumerate() {
            let (mut values, Mean { sums, elapsed, .. }) = (self.gather(solver, link)?, &mut self.progress.means[n]);
            if link.name.starts_with("mean_") && dt > 0.0 {
                sums.resize(values.len(), 0.0);
                *elapsed += dt;
                for (sum, value) in sums.iter_mut().zip(&mut values) {
                    *sum += dt * *value;
                    *value = *sum / *elapsed;
                }
            }
            self.mesh.write(&link.data, &values);
        }
        Ok(())
    }
}
