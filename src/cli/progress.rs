//! A bar on a terminal, and plain lines anywhere else.

use indicatif::{ProgressBar, ProgressStyle};
use rsimex::Solver;
use std::io::{IsTerminal, Write};
use std::time::{Duration, Instant};

const TICKS: f64 = 1e6;
/// A log gets a line with each frame, and after this long without one.
const SILENCE: Duration = Duration::from_secs(30);

pub struct Progress {
    bar: Option<ProgressBar>,
    end: f64,
    started: Instant,
    spoke: Instant,
    /// Under MPI, one process speaks for all.
    is_silent: bool,
}

impl Progress {
    pub fn new(time: f64, end: f64, is_silent: bool) -> Self {
        let style =
            ProgressStyle::with_template("{wide_bar} {percent:>3}%  {msg}  {eta} left").expect("the template is valid");
        let bar = || ProgressBar::new(TICKS as u64).with_style(style).with_position((TICKS * time / end) as u64);
        let bar = (std::io::stderr().is_terminal() && !is_silent)
            .then(bar)
            .filter(|bar| !bar.is_hidden())
            .inspect(ProgressBar::reset_eta);
        Self { bar, end, started: Instant::now(), spoke: Instant::now(), is_silent }
    }

    pub fn show(&mut self, solver: &Solver, wrote_frame: bool) {
        let (time, steps) = (solver.time(), solver.statistic("inner_steps").unwrap_or_default());
        let status = || format!("t = {time:.4e}, step {steps}, dt = {:.2e}", solver.stable_dt().unwrap_or_default());
        if let Some(bar) = &self.bar {
            bar.set_position((TICKS * time / self.end) as u64);
            bar.set_message(status());
        } else if wrote_frame || self.spoke.elapsed() > SILENCE {
            self.spoke = Instant::now();
            self.say(&format!(
                "{:3.0}%  {}, {:.1} s",
                100.0 * time / self.end,
                status(),
                self.started.elapsed().as_secs_f64()
            ));
        }
    }

    /// Any process may have one.
    pub fn warn(&self, warning: &str) {
        let write = || drop(writeln!(std::io::stderr(), "warning: {warning}"));
        self.bar.as_ref().map_or_else(write, |bar| bar.suspend(write));
    }

    /// A run goes on even if nobody reads its log.
    fn say(&self, line: &str) {
        if !self.is_silent {
            drop(writeln!(std::io::stderr(), "{line}"));
        }
    }

    pub fn finish(self, line: &str) {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
        self.say(line);
    }
}
