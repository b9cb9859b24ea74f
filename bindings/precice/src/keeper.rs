//! The state at the end of the latest window, which becomes a checkpoint however the run ends.

use rsimex::{Snapshot, Solver};
use rsimex_case::Result;
use signal_hook::consts::{SIGABRT, SIGINT, SIGTERM};
use std::io::Write;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// So many seconds are left to write the checkpoint once preCICE has given up.
const GRACE: u32 = 600;

#[derive(Clone)]
pub struct Keeper {
    snapshot: Arc<Mutex<Snapshot>>,
    pub path: PathBuf,
}

/// Ends the process without the handlers of `exit`, in which preCICE would wait for a partner that may never answer.
pub fn leave(status: u8) -> ! {
    // SAFETY: nothing runs after it. Files are written without buffers.
    unsafe { libc::_exit(status.into()) }
}

extern "C" fn turn_exit_into_abort() {
    std::process::abort();
}

impl Keeper {
    pub fn new(solver: &Solver, path: PathBuf) -> Result<Self> {
        Ok(Self { snapshot: Arc::new(Mutex::new(solver.snapshot()?)), path })
    }

    /// No signal ends the process while this is held.
    pub fn hold(&self) -> MutexGuard<'_, Snapshot> {
        self.snapshot.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Takes `solver` back to the kept state, and writes that. Returns what to tell the user.
    pub fn rescue(&self, snapshot: &Snapshot, solver: &mut Solver) -> String {
        match solver.restore(snapshot).and_then(|()| solver.checkpoint(&self.path)) {
            Ok(()) => format!(
                "Stopped at t = {:?}; the state is in {}. Go on with --resume",
                solver.time(),
                self.path.display()
            ),
            Err(cause) => format!("No checkpoint was written: {cause}"),
        }
    }

    /// From now on, a thread writes the checkpoint and ends the process on a signal, or when preCICE gives up.
    /// The main thread cannot, since it may be waiting in preCICE. The process must end through [`leave`].
    pub fn guard(&self, solver: &Solver) -> Result<()> {
        let (keeper, config) = (self.clone(), solver.config().clone());
        let mut signals = signal_hook::iterator::Signals::new([SIGINT, SIGTERM, SIGABRT])?;
        // SAFETY: `sleep` may be called in a signal handler, and `abort` at exit.
        unsafe {
            signal_hook::low_level::register(SIGABRT, || _ = libc::sleep(GRACE))?;
            libc::atexit(turn_exit_into_abort);
        }
        std::thread::spawn(move || {
            let (signal, snapshot) = (signals.forever().next().unwrap_or(SIGABRT), keeper.hold());
            let words = Solver::new(&config)
                .map_or_else(|cause| cause.to_string(), |mut solver| keeper.rescue(&snapshot, &mut solver));
            drop(writeln!(std::io::stderr(), "rsimex-precice: {words}"));
            leave(if signal == SIGABRT { 1 } else { 128 + signal as u8 })
        });
        Ok(())
    }
}
