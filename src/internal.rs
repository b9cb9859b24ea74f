//! What the command and the preCICE adapter share with the library. It is not a public interface.

use crate::bodies::Outline;

use crate::solver::Share;
use crate::{Error, Input, Solver, When, mpi};
use std::path::Path;
use std::sync::Arc;

pub use crate::config::{decode_text, sheet};
pub use crate::control::count_steps;
pub use crate::error::unknown_name;
pub use crate::grid::{Block, Team};
pub use crate::solver::{is_read, warnings};

/// All processes of a program that owns MPI. Dropping it finalises MPI.
pub struct World {
    /// None in a single process.
    pub team: Option<Arc<Team>>,
    _session: mpi::Session,
}

impl World {
    /// Initialises MPI, if the library has it.
    pub fn start() -> Result<Self, Error> {
        let (session, communicator) = mpi::Session::start()?;
        let team = communicator.map(mpi::connect).transpose()?.map(Team::new);
        Ok(Self { team: team.filter(|team| team.size() > 1).map(Arc::new), _session: session })
    }

    pub fn restart(&self, path: &Path) -> Result<Solver, Error> {
        Solver::restart_shared(path, self.team.clone().map(|team| Share { team, block: None }).as_ref())
    }
}

pub fn team(solver: &Solver) -> Option<&Team> {
    solver.team()
}

/// The cells of this process.
pub fn block(solver: &Solver) -> Block {
    solver.block()
}

/// Lets the tables that `config` names be found from `folder`.
pub fn find_tables_from(config: &mut crate::Config, folder: &Path) -> Result<(), Error> {
    config.find_tables_from(folder)
}

/// Those of the two phases.
pub fn densities(solver: &Solver, p: f64, t: f64) -> [f64; 2] {
    [0, 1].map(|phase| solver.model().density(phase, p, t))
}

/// As [`Solver::set_boundary`], but a NaN leaves its face as it is.
pub fn set_on_some_faces(solver: &mut Solver, side: &str, when: When, fields: &[Input]) -> Result<(), Error> {
    solver.give_boundary(side, when, fields, true)
}

/// The numbers of the vertices of each facet of a body, if it is a surface.
pub fn facets(solver: &Solver, body: &str) -> Result<Vec<Vec<usize>>, Error> {
    let Outline::Surface(mesh) = &solver.body(body)?.1.outline else { return Ok(Vec::new()) };
    Ok(mesh
        .facets()
        .iter()
        .map(|facet| facet[..solver.geometry().dims].iter().map(|&n| n as usize).collect())
        .collect())
}

/// The warnings that steps have given rise to since the last call, other than those of retries.
pub fn take_news(solver: &mut Solver) -> Vec<String> {
    solver.take_news()
}

/// Makes `changes` to bodies, and cuts the grid once after them.
pub fn with_one_cut<T>(solver: &mut Solver, changes: impl FnOnce(&mut Solver) -> T) -> T {
    let outcome = solver.before_cutting(changes);
    solver.cut_now();
    outcome
}

/// The scalars of a solver, with k and ω if it has them.
pub fn scalar_names(solver: &Solver) -> impl Iterator<Item = &'static str> {
    solver.setup().scalars.iter().map(|scalar| scalar.name)
}

/// Those of the whole grid along an axis.
pub fn edges(solver: &Solver, axis: usize) -> Vec<f64> {
    let axis = &solver.setup().grid.axes[axis];
    (0..=axis.cells).map(|face| axis.edge(face)).collect()
}

/// The gravity along an axis in each cell, if the grid moves.
pub fn gravity_in_frame(solver: &Solver, axis: usize) -> Option<Vec<f64>> {
    let felt = solver.frame()?.gravity(crate::grid::Moment::Start);
    Some(solver.setup().grid.shape.interior().indices().map(|cell| felt.field.value(felt.index + axis, cell)).collect())
}
