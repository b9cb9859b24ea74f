//! The host's log and progress callbacks.

use crate::grid::Side;
use crate::state::Counters;
use std::fmt;
use std::ops::ControlFlow;

/// How much a log callback hears. Each level includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum LogLevel {
    /// The set-up is suspect, or an inner step had to be tried again or has not converged.
    Warning = 1,
    /// A call has set a state or advanced it.
    Info = 2,
    /// Every inner step.
    Debug = 3,
}

/// Receives a message and its level.
pub type LogCallback = Box<dyn FnMut(LogLevel, &str) + Send + Sync>;
/// Receives the time reached and the share of the call that is done. `Break` cancels the call.
pub type ProgressCallback = Box<dyn FnMut(f64, f64) -> ControlFlow<()> + Send + Sync>;

#[derive(Default)]
pub struct Observers {
    pub log: Option<(LogLevel, LogCallback)>,
    /// Whether the log callback has yet to hear what is suspect about the set-up.
    pub awaits_warnings: bool,
    pub progress: Option<ProgressCallback>,
    /// For each side, a bit for each value that has been given, and for each that has been looked into.
    pub given: [[u64; 2]; 3],
    pub examined: [[u64; 2]; 3],
    pub has_new_values: bool,
}

impl Observers {
    pub fn note_given(&mut self, Side { axis, end }: Side, entries: impl Iterator<Item = usize>) {
        entries.for_each(|entry| self.given[axis][end] |= 1 << entry);
        self.has_new_values = true;
    }

    /// Formats nothing unless someone listens.
    pub fn log(&mut self, level: LogLevel, message: fmt::Arguments) {
        if let Some((_, callback)) = self.log.as_mut().filter(|(wanted, _)| level <= *wanted) {
            callback(level, &message.to_string());
        }
    }

    pub fn cancels(&mut self, time: f64, done: f64) -> bool {
        self.progress.as_mut().is_some_and(|callback| callback(time, done).is_break())
    }

    pub fn log_inner_step(&mut self, time: f64, dt: f64, before: Counters, after: Counters) {
        let (retries, cells) = (after.retries - before.retries, after.fallback_cells - before.fallback_cells);
        if retries > 0 {
            self.log(
                LogLevel::Warning,
                format_args!("the step to time {time:?} took {retries} retries, and {cells} cells fell back"),
            );
        }
        if after.unconverged_solves > before.unconverged_solves {
            self.log(
                LogLevel::Warning,
                format_args!("the step to time {time:?} kept a nonlinear solve that had not converged"),
            );
        }
        let (number, iterations) = (after.inner_steps, after.linear_iterations - before.linear_iterations);
        self.log(
            LogLevel::Debug,
            format_args!("inner step {number}: dt {dt:.3e}, time {time:?}, {iterations} linear iterations"),
        );
    }
}
