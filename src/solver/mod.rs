//! The safe API.

mod fields;
mod initial;
mod layout;
mod observers;
mod statistics;
mod workers;

pub use fields::FieldInfo;
pub use initial::Input;
pub use layout::Layout;
pub use observers::{LogCallback, LogLevel, ProgressCallback};
pub use workers::THREAD_NAME;

use crate::io::checkpoint;
use crate::scheme::Stepper;
use crate::{Config, Error, ErrorKind};
use observers::Observers;
use std::path::Path;
use workers::Workers;

/// The size and place of a solver's grid. Axes beyond `dims` have one cell, from 0 to 0.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Geometry {
    /// 1, 2 or 3.
    pub dims: usize,
    /// Cells along x, y and z.
    pub cells: [usize; 3],
    /// The low corner.
    pub lower: [f64; 3],
    /// The high corner.
    pub upper: [f64; 3],
}

/// One simulation. A call that fails leaves it, and the call's outputs, as they were.
pub struct Solver {
    config: Config,
    stepper: Box<Stepper>,
    workers: Workers,
    observers: Observers,
    has_state: bool,
    time: f64,
}

impl Solver {
    /// Allocates all the memory and starts all the threads that the solver will use.
    pub fn new(config: &Config) -> Result<Self, Error> {
        let config = config.with_defaults();
        let setup = config.resolve()?;
        let stepper = Box::new(Stepper::new(setup)?);
        Ok(Self {
            config,
            stepper,
            workers: Workers::start(setup.threads)?,
            observers: Observers::default(),
            has_state: false,
            time: 0.0,
        })
    }

    /// Replaces the state by one complete set of fields, as listed in docs/fields.md. The time stays.
    pub fn set_state(&mut self, fields: &[Input]) -> Result<(), Error> {
        let stepper = &mut *self.stepper;
        self.workers.run(|| initial::set_state(stepper, fields))?;
        self.has_state = true;
        self.observers
            .log(LogLevel::Info, format_args!("state set; the stable step is {:.3e}", self.stepper.stable_dt()));
        Ok(())
    }

    /// Advances by exactly `dt`, in as many equal inner steps as stability needs.
    pub fn step(&mut self, dt: f64) -> Result<(), Error> {
        if !(dt >= 0.0 && (self.time + dt).is_finite()) {
            return Err(Error::argument(format!("dt must be finite and not negative, but is {dt:?}")));
        }
        self.stepper()?
            .check_length(dt)
            .map_err(|failure| Error::argument(format!("dt = {dt:?} is too long: {failure}")))?;
        let (mut remaining, mut taken) = (dt, 0);
        while remaining > 0.0 {
            remaining = self.inner_step(dt, remaining, taken).inspect_err(|_| self.stepper.roll_back(taken))?;
            taken += 1;
        }
        self.time += dt;
        self.observers.log(LogLevel::Info, format_args!("reached time {:?} in {taken} inner steps", self.time));
        Ok(())
    }

    /// The next inner step of a call that advances by `dt`. Returns what remains after it.
    fn inner_step(&mut self, dt: f64, remaining: f64, taken: u64) -> Result<f64, Error> {
        let (stepper, reached) = (&mut *self.stepper, self.time + (dt - remaining));
        if self.observers.cancels(reached, 1.0 - remaining / dt) {
            return Err(Error::new(
                ErrorKind::Cancelled,
                format!("the step was cancelled at time {reached:?} and undone"),
            ));
        }
        let before = stepper.state().counters;
        let left = self.workers.run(|| stepper.inner_step(remaining, taken)).map_err(|failure| {
            Error::new(ErrorKind::Numerical, format!("the step failed at time {reached:?} and was undone: {failure}"))
        })?;
        self.observers.log_inner_step(self.time + (dt - left), remaining - left, before, stepper.state().counters);
        Ok(left)
    }

    /// Sends messages up to `level` to `callback`, on the calling thread.
    pub fn set_log_callback(&mut self, level: LogLevel, callback: Option<LogCallback>) {
        self.observers.log = callback.map(|callback| (level, callback));
    }

    /// Calls `callback` before each inner step, on the calling thread. A step that it cancels is undone.
    pub fn set_progress_callback(&mut self, callback: Option<ProgressCallback>) {
        self.observers.progress = callback;
    }

    /// The longest inner step that the present state allows. It is positive and finite.
    pub fn stable_dt(&self) -> Result<f64, Error> {
        Ok(self.stepper()?.stable_dt())
    }

    /// The sum of all steps.
    pub fn time(&self) -> f64 {
        self.time
    }

    /// The grid.
    pub fn geometry(&self) -> Geometry {
        let grid = &self.stepper.setup().grid;
        Geometry { dims: grid.shape.dims, cells: grid.shape.cells, lower: grid.lower, upper: grid.upper }
    }

    /// The fields that [`Self::get_field`] knows on this grid.
    pub fn fields(&self) -> impl Iterator<Item = FieldInfo> + use<> {
        fields::list(self.geometry().dims)
    }

    /// Writes a field into `data`, packed with x fastest unless a `layout` is given.
    pub fn get_field(&self, name: &str, data: &mut [f64], layout: Option<Layout>) -> Result<(), Error> {
        let shape = self.stepper.setup().grid.shape;
        let field = fields::find(name, shape.dims)?;
        let placement =
            layout::Placement::for_writing(layout, shape, data.len()).map_err(|error| error.within(name))?;
        fields::write(self.stepper()?, field, data, placement);
        Ok(())
    }

    /// A counter or a total over the grid, by its name in docs/fields.md.
    pub fn statistic(&self, name: &str) -> Result<f64, Error> {
        statistics::read(self.stepper()?, name)
    }

    /// Writes all that [`Self::restart`] needs. The file is replaced in one move, or not at all.
    pub fn checkpoint(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let (path, state) = (path.as_ref(), self.has_state.then(|| self.stepper.state()));
        checkpoint::write(path, &self.config, self.time, self.stepper.setup(), state)
            .map_err(|error| error.within(format_args!("cannot write checkpoint {}", path.display())))
    }

    /// A solver that goes on, bit for bit, from where a checkpoint was written.
    pub fn restart(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        Self::read(path).map_err(|error| error.within(format_args!("cannot restart from {}", path.display())))
    }

    fn read(path: &Path) -> Result<Self, Error> {
        let opened = checkpoint::open(path)?;
        let mut solver = Self::new(&opened.config)?;
        solver.time = opened.time;
        solver.has_state = opened.restore(&mut solver.stepper)?;
        Ok(solver)
    }

    /// The stepper, once it holds a state.
    fn stepper(&self) -> Result<&Stepper, Error> {
        if !self.has_state {
            return Err(Error::new(ErrorKind::NoState, "the solver has no state yet: call set_state first"));
        }
        Ok(&self.stepper)
    }
}

impl std::fmt::Debug for Solver {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Solver").field("config", &self.config).field("time", &self.time).finish_non_exhaustive()
    }
}
