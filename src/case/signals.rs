//! Signals that ask a run to stop.

use crate::Result;
use crate::ranks::Ranks;
use signal_hook::consts::{SIGINT, SIGTERM};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

pub struct Signals(Arc<AtomicUsize>);

impl Signals {
    /// A second Ctrl-C ends the process at once.
    pub fn watch() -> Result<Self> {
        let (received, is_stopping) = (Arc::new(AtomicUsize::new(0)), Arc::new(AtomicBool::new(false)));
        // Schedulers and `timeout` may send SIGTERM twice, so only Ctrl-C can insist.
        signal_hook::flag::register_conditional_default(SIGINT, is_stopping.clone())?;
        signal_hook::flag::register(SIGINT, is_stopping)?;
        for signal in [SIGINT, SIGTERM] {
            signal_hook::flag::register_usize(signal, received.clone(), signal as usize)?;
        }
        Ok(Self(received))
    }

    /// The exit status that stands for a signal, if any process has had one.
    pub fn status(&self, ranks: Ranks) -> Option<u8> {
        let signal = ranks.greatest(self.0.load(Ordering::Relaxed) as f64) as u8;
        (signal > 0).then_some(128 + signal)
    }
}
