//! Starting and ending MPI, for the command and the adapter. The library itself does neither.

use crate::Error;
use mpi::ffi;

pub struct Session(());

impl Session {
    /// Also returns the Fortran handle of all processes.
    pub fn start() -> Result<(Self, Option<i32>), Error> {
        let (none, mut granted) = (std::ptr::null_mut(), 0);
        // SAFETY: MPI takes null for the arguments of the program, and the handle is converted once it runs.
        unsafe {
            if ffi::MPI_Init_thread(none, none.cast(), ffi::RSMPI_THREAD_FUNNELED, &mut granted) != 0 {
                return Err(Error::argument("MPI could not be initialised"));
            }
            Ok((Self(()), Some(ffi::RSMPI_Comm_c2f(ffi::RSMPI_COMM_WORLD))))
        }
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        // A process that has panicked must not wait for the others. Its exit ends them.
        if !std::thread::panicking() {
            // SAFETY: `start` has initialised it, and nothing else finalises it.
            unsafe { ffi::MPI_Finalize() };
        }
    }
}
