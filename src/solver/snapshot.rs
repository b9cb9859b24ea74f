//! Saving a solver in memory, and going back.

use super::Solver;
use crate::grid::Block;
use crate::{Config, Error, control};
use std::sync::Arc;

/// All that a checkpoint would hold, in memory. It fits any solver with the same configuration.
pub struct Snapshot {
    config: Config,
    block: Block,
    saved: Box<control::Snapshot>,
    time: f64,
    host_data: Arc<Vec<u8>>,
}

impl std::fmt::Debug for Snapshot {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Snapshot").field("time", &self.time).finish_non_exhaustive()
    }
}

impl Solver {
    /// A new snapshot of this solver.
    pub fn snapshot(&self) -> Result<Snapshot, Error> {
        let saved = Box::new(self.agree(control::Snapshot::new(&self.stepper).map_err(Error::from))?);
        let mut snapshot =
            Snapshot { config: self.config.clone(), block: self.block(), saved, time: 0.0, host_data: Arc::default() };
        self.save(&mut snapshot).map(|()| snapshot)
    }

    /// Overwrites a snapshot, in the memory that it has.
    pub fn save(&self, snapshot: &mut Snapshot) -> Result<(), Error> {
        let room = self.check_fit(snapshot).and_then(|()| Ok(snapshot.saved.room_to_save(&self.stepper)?));
        snapshot.saved.save(&self.stepper, self.agree(room)?);
        (snapshot.time, snapshot.host_data) = (self.time, self.host_data.clone());
        Ok(())
    }

    /// Goes back to a snapshot. The same calls then give the same bits again.
    pub fn restore(&mut self, snapshot: &Snapshot) -> Result<(), Error> {
        let room = self.check_fit(snapshot).and_then(|()| Ok(snapshot.saved.room_to_restore(&mut self.stepper)?));
        let room = self.agree(room)?;
        crate::error::agree_on(self.team(), "the snapshot's time", snapshot.time)?;
        snapshot.saved.restore(&mut self.stepper, room);
        (self.time, self.host_data) = (snapshot.time, snapshot.host_data.clone());
        Ok(())
    }

    fn check_fit(&self, snapshot: &Snapshot) -> Result<(), Error> {
        if snapshot.config != self.config || snapshot.block != self.block() {
            return Err(Error::argument("the snapshot is of a solver with another configuration or box"));
        }
        Ok(())
    }
}
