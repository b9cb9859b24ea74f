//! The solver's own thread pool.

use rayon::{ThreadPool, ThreadPoolBuildError, ThreadPoolBuilder};
use std::thread::JoinHandle;

pub const THREAD_NAME: &str = "rsimex-worker";
/// Stated, so that the host's environment variables have no say in it.
const STACK_BYTES: usize = 4 << 20;

#[derive(Debug)]
pub struct Workers {
    pool: Option<ThreadPool>,
    threads: Vec<JoinHandle<()>>,
    /// Threads do not survive a fork, so a child process must neither use them nor wait for them.
    process: u32,
}

impl Workers {
    /// With a `count` of one, no thread is started.
    pub fn start(count: usize) -> Result<Self, ThreadPoolBuildError> {
        let mut workers = Self { pool: None, threads: Vec::new(), process: std::process::id() };
        if count > 1 {
            let spawn = |worker: rayon::ThreadBuilder| {
                let builder = std::thread::Builder::new().name(THREAD_NAME.into()).stack_size(STACK_BYTES);
                workers.threads.push(without_signals(|| builder.spawn(|| worker.run()))?);
                Ok(())
            };
            workers.pool = Some(ThreadPoolBuilder::new().num_threads(count).spawn_handler(spawn).build()?);
        }
        Ok(workers)
    }

    pub fn count(&self) -> usize {
        self.threads.len().max(1)
    }

    /// The pool, if there is one and its threads are in this process.
    pub fn pool(&self) -> Option<&ThreadPool> {
        self.pool.as_ref().filter(|_| self.process == std::process::id())
    }
}

impl Drop for Workers {
    fn drop(&mut self) {
        let (pool, threads) = (self.pool.take(), std::mem::take(&mut self.threads));
        if pool.is_some() && self.process != std::process::id() {
            return std::mem::forget((pool, threads));
        }
        drop(pool);
        // The host may unload the library next, so no thread may still be inside it.
        threads.into_iter().for_each(|thread| drop(thread.join()));
    }
}

/// Runs `spawn` with the host's asynchronous signals blocked. New threads inherit that, so the
/// host's handlers never run on them.
#[cfg(unix)]
fn without_signals<R>(spawn: impl FnOnce() -> R) -> R {
    // SAFETY: a zeroed `sigset_t` is valid, every pointer is to a live local, and the calling
    // thread's mask is put back before returning.
    unsafe {
        let (mut blocked, mut before) = (std::mem::zeroed(), std::mem::zeroed());
        libc::sigfillset(&mut blocked);
        for fault in [libc::SIGSEGV, libc::SIGBUS, libc::SIGFPE, libc::SIGILL] {
            libc::sigdelset(&mut blocked, fault);
        }
        libc::pthread_sigmask(libc::SIG_BLOCK, &blocked, &mut before);
        let spawned = spawn();
        libc::pthread_sigmask(libc::SIG_SETMASK, &before, std::ptr::null_mut());
        spawned
    }
}

#[cfg(not(unix))]
fn without_signals<R>(spawn: impl FnOnce() -> R) -> R {
    spawn()
}
