//! Handles are serial numbers in a table, not addresses. So a destroyed or foreign handle, or two
//! calls at once, can be refused without touching freed memory.

use super::{rsimex_config, rsimex_snapshot, rsimex_solver};
use crate::{Config, Error, ErrorKind, Snapshot, Solver};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, RwLock, TryLockError};
use std::time::{Duration, Instant};

pub static CONFIGS: Handles<rsimex_config, Config> = Handles::new("config");
pub static SOLVERS: Handles<rsimex_solver, Solver> = Handles::new("solver");
pub static SNAPSHOTS: Handles<rsimex_snapshot, Snapshot> = Handles::new("snapshot");

/// Shared by all tables, so that a handle of one kind is never valid as another.
static NEXT_NUMBER: AtomicUsize = AtomicUsize::new(0x5253_0000);

/// The table is locked for microseconds, so this long a wait means that its holder is gone.
const PATIENCE: Duration = Duration::from_secs(10);

type Entry<T> = (usize, Arc<RwLock<T>>);

pub struct Handles<H, T> {
    name: &'static str,
    /// In order of their numbers.
    entries: Mutex<Vec<Entry<T>>>,
    handle: std::marker::PhantomData<fn() -> H>,
}

impl<H, T> Handles<H, T> {
    const fn new(name: &'static str) -> Self {
        Self { name, entries: Mutex::new(Vec::new()), handle: std::marker::PhantomData }
    }

    pub fn insert(&self, object: T) -> Result<*mut H, Error> {
        let mut entries = self.entries()?;
        let number = NEXT_NUMBER.fetch_add(16, Ordering::Relaxed);
        entries.push((number, Arc::new(RwLock::new(object))));
        Ok(std::ptr::without_provenance_mut(number))
    }

    /// Does nothing for a null or unknown handle. A call in progress keeps its object until it returns.
    pub fn remove(&self, handle: *mut H) -> Result<(), Error> {
        let mut entries = self.entries()?;
        let removed = position(&entries, handle).map(|index| entries.remove(index));
        entries.shrink_to_fit();
        drop(entries);
        drop(removed);
        Ok(())
    }

    pub fn read<R>(&self, handle: *const H, call: impl FnOnce(&T) -> Result<R, Error>) -> Result<R, Error> {
        call(&*self.find(handle)?.try_read().map_err(|cause| self.refusal(cause))?)
    }

    pub fn change<R>(&self, handle: *mut H, call: impl FnOnce(&mut T) -> Result<R, Error>) -> Result<R, Error> {
        call(&mut *self.find(handle)?.try_write().map_err(|cause| self.refusal(cause))?)
    }

    /// A fork copies the lock but not the thread that holds it, and the child must not wait for ever.
    fn entries(&self) -> Result<MutexGuard<'_, Vec<Entry<T>>>, Error> {
        let mut since = None;
        loop {
            match self.entries.try_lock() {
                Ok(entries) => return Ok(entries),
                Err(TryLockError::Poisoned(poisoned)) => return Ok(poisoned.into_inner()),
                Err(_) if since.get_or_insert_with(Instant::now).elapsed() < PATIENCE => std::thread::yield_now(),
                Err(_) => {
                    return Err(Error::new(
                        ErrorKind::Busy,
                        "this process was forked while another thread was inside the library",
                    ));
                }
            }
        }
    }

    fn find(&self, handle: *const H) -> Result<Arc<RwLock<T>>, Error> {
        let entries = self.entries()?;
        position(&entries, handle).map(|index| entries[index].1.clone()).ok_or_else(|| {
            let cause = if handle.is_null() { "is NULL" } else { "was destroyed, or is no handle of this kind" };
            Error::argument(format!("{} {cause}", self.name))
        })
    }

    fn refusal<G>(&self, cause: TryLockError<G>) -> Error {
        match cause {
            TryLockError::WouldBlock => {
                Error::new(ErrorKind::Busy, format!("the {} is in use by another call", self.name))
            }
            TryLockError::Poisoned(_) => Error::new(
                ErrorKind::Internal,
                format!("the {} met an internal error and can only be destroyed", self.name),
            ),
        }
    }
}

impl Handles<rsimex_solver, Solver> {
    /// As [`Self::read`], for a call that needs the cells as the bodies cut them.
    pub fn read_cut<R>(
        &self,
        handle: *const rsimex_solver,
        call: impl FnOnce(&Solver) -> Result<R, Error>,
    ) -> Result<R, Error> {
        if self.read(handle, |solver| Ok(solver.owes_cut()))? {
            self.change(handle.cast_mut(), |solver| {
                solver.cut_now();
                Ok(())
            })?;
        }
        self.read(handle, call)
    }
}

fn position<H, T>(entries: &[Entry<T>], handle: *const H) -> Option<usize> {
    entries.binary_search_by_key(&handle.addr(), |entry| entry.0).ok()
}
