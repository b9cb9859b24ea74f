//! MPI as a network.
//!
//! It calls the `mpi` crate's raw layer, because the safe one drops return codes. A failing MPI call
//! panics here, which the C API reports as an internal error, so MPI is never aborted.

use crate::grid::Network;
use crate::{Error, ErrorKind};
use mpi::ffi;
use std::ffi::{c_int, c_void};
use std::mem::MaybeUninit;
use std::ops::Range;
use std::sync::{Mutex, PoisonError};

/// One reduction: the number of sums, the sums, and then the maxima.
type Record = [f64; 1 + crate::grid::MAX_REDUCED];

/// MPI counts in `int`, so more bytes than this go in several messages.
const LONGEST: usize = 1 << 30;

/// Those of a gather.
#[derive(Debug, Default)]
struct Tables {
    /// Where the bytes of each process lie among all.
    places: Vec<Range<usize>>,
    counts: Vec<c_int>,
    displacements: Vec<c_int>,
}

#[derive(Debug)]
pub struct Mpi {
    communicator: ffi::MPI_Comm,
    record: ffi::MPI_Datatype,
    merge: ffi::MPI_Op,
    rank: usize,
    size: usize,
    tables: Mutex<Tables>,
}

// SAFETY: MPI's handles are not tied to a thread. Which threads may call is for the host to settle.
unsafe impl Send for Mpi {}
// SAFETY: as above, and the handles never change.
unsafe impl Sync for Mpi {}

#[track_caller]
fn check(code: c_int) {
    assert!(code == 0, "an MPI call failed with code {code}");
}

/// What `call` writes to its last argument.
///
/// # Safety
/// `call` initialises it whenever it returns success.
unsafe fn fetch<T>(call: impl FnOnce(*mut T) -> c_int) -> T {
    let mut value = MaybeUninit::uninit();
    check(call(value.as_mut_ptr()));
    // SAFETY: the caller's promise.
    unsafe { value.assume_init() }
}

fn count(bytes: usize) -> c_int {
    bytes.try_into().expect("no message is longer than LONGEST")
}

/// The part of some bytes that goes into the message which starts at `first`, counted from there.
fn piece(bytes: &Range<usize>, first: usize) -> Range<usize> {
    let clip = |place: usize| place.saturating_sub(first).min(LONGEST);
    clip(bytes.start)..clip(bytes.end)
}

fn is_running() -> bool {
    // SAFETY: both may be called at any time, and write their flag.
    unsafe { fetch(|flag| ffi::MPI_Initialized(flag)) != 0 && fetch(|flag| ffi::MPI_Finalized(flag)) == 0 }
}

/// # Safety
/// MPI calls it on `length` records.
unsafe extern "C" fn merge(other: *mut c_void, own: *mut c_void, length: *mut c_int, _: *mut ffi::MPI_Datatype) {
    // SAFETY: the contract. MPI's own buffers need not be aligned.
    unsafe {
        for n in 0..*length as usize {
            let (other, own) = (other.cast::<Record>().add(n).read_unaligned(), own.cast::<Record>().add(n));
            let mut merged = own.read_unaligned();
            for entry in 1..merged.len() {
                let is_sum = entry <= merged[0] as usize;
                merged[entry] = if is_sum { merged[entry] + other[entry] } else { merged[entry].max(other[entry]) };
            }
            own.write_unaligned(merged);
        }
    }
}

/// Makes the errors on a host's communicator return, for as long as it lives.
struct Quiet(ffi::MPI_Comm, ffi::MPI_Errhandler);

impl Quiet {
    /// # Safety
    /// MPI is running, and the communicator is valid while the result lives.
    unsafe fn new(communicator: ffi::MPI_Comm) -> Self {
        // SAFETY: the caller's promise, and the first call writes its output.
        unsafe {
            let own = fetch(|handler| ffi::MPI_Comm_get_errhandler(communicator, handler));
            check(ffi::MPI_Comm_set_errhandler(communicator, ffi::RSMPI_ERRORS_RETURN));
            Self(communicator, own)
        }
    }
}

impl Drop for Quiet {
    fn drop(&mut self) {
        // SAFETY: the promise given to `new`. The reference to the handler is ours.
        unsafe {
            ffi::MPI_Comm_set_errhandler(self.0, self.1);
            ffi::MPI_Errhandler_free(&mut self.1);
        }
    }
}

impl Mpi {
    pub fn duplicate(handle: i32) -> Result<Self, Error> {
        if !is_running() {
            return Err(Error::argument("MPI is not initialised, or is finalised already; the host must see to both"));
        }
        // SAFETY: MPI is running, the communicator is checked before use, and each call writes its output.
        unsafe {
            let given = ffi::RSMPI_Comm_f2c(handle);
            let _quiet = [ffi::RSMPI_COMM_WORLD, ffi::RSMPI_COMM_SELF].map(|communicator| Quiet::new(communicator));
            // Open MPI answers an unknown handle with a null pointer, and MPICH with an error of the first call on it.
            let (mut is_inter, mut communicator) = (0, ffi::RSMPI_COMM_NULL);
            if given == communicator
                || given == std::mem::zeroed()
                || ffi::MPI_Comm_test_inter(given, &mut is_inter) != 0
            {
                return Err(Error::argument(format!("the communicator {handle} is MPI_COMM_NULL, or no communicator")));
            }
            if is_inter != 0 {
                return Err(Error::argument("the communicator is an intercommunicator"));
            }
            let _quiet_too = Quiet::new(given);
            if ffi::MPI_Comm_dup(given, &mut communicator) != 0 {
                let cause = "MPI cannot duplicate the communicator; it may have no communicators left";
                return Err(Error::new(ErrorKind::Memory, cause));
            }
            check(ffi::MPI_Comm_set_errhandler(communicator, ffi::RSMPI_ERRORS_RETURN));
            let mut record =
                fetch(|kind| ffi::MPI_Type_contiguous(count(size_of::<Record>() / 8), ffi::RSMPI_DOUBLE, kind));
            check(ffi::MPI_Type_commit(&mut record));
            Ok(Self {
                communicator,
                record,
                merge: fetch(|operation| ffi::MPI_Op_create(Some(merge), 1, operation)),
                rank: fetch(|rank| ffi::MPI_Comm_rank(communicator, rank)) as usize,
                size: fetch(|size| ffi::MPI_Comm_size(communicator, size)) as usize,
                tables: Mutex::default(),
            })
        }
    }
}

impl Drop for Mpi {
    fn drop(&mut self) {
        // A host's destructors often run after it has finalised MPI.
        if is_running() {
            // SAFETY: the handles are ours, and are not used again.
            unsafe {
                ffi::MPI_Op_free(&mut self.merge);
                ffi::MPI_Type_free(&mut self.record);
                ffi::MPI_Comm_free(&mut self.communicator);
            }
        }
    }
}

impl Network for Mpi {
    fn rank(&self) -> usize {
        self.rank
    }

    fn size(&self) -> usize {
        self.size
    }

    fn exchange(&self, neighbours: [Option<usize>; 2], sent: [&[u8]; 2], received: [&mut [u8]; 2]) {
        for first in (0..sent[0].len().max(sent[1].len())).step_by(LONGEST) {
            let mut codes = [0; 5];
            // SAFETY: the buffers have the stated lengths, and outlive the wait for all requests.
            unsafe {
                let (mut requests, byte) = ([ffi::RSMPI_REQUEST_NULL; 4], ffi::RSMPI_UINT8_T);
                for (end, rank) in (0..2).filter_map(|end| Some((end, neighbours[end]? as c_int))) {
                    let (Some(inbox), Some(outbox)) = (received[end].get_mut(first..), sent[end].get(first..)) else {
                        continue;
                    };
                    // The tag is the end that a message leaves from.
                    let (tag, [room, length]) =
                        (end as c_int, [inbox.len(), outbox.len()].map(|n| count(n.min(LONGEST))));
                    let (inbox, outbox) = (inbox.as_mut_ptr().cast(), outbox.as_ptr().cast());
                    codes[end] =
                        ffi::MPI_Irecv(inbox, room, byte, rank, 1 - tag, self.communicator, &mut requests[end]);
                    codes[2 + end] =
                        ffi::MPI_Isend(outbox, length, byte, rank, tag, self.communicator, &mut requests[2 + end]);
                }
                codes[4] = ffi::MPI_Waitall(4, requests.as_mut_ptr(), ffi::RSMPI_STATUSES_IGNORE);
            }
            codes.into_iter().for_each(check);
        }
    }

    fn reduce(&self, sums: &mut [f64], peaks: &mut [f64]) {
        // Every collective call starts with a reduction, and MPI would abort.
        assert!(is_running(), "MPI was finalised while a solver was still in use");
        let (mut own, middle) = (Record::default(), 1 + sums.len());
        own[0] = sums.len() as f64;
        own[1..middle].copy_from_slice(sums);
        own[middle..][..peaks.len()].copy_from_slice(peaks);
        // SAFETY: both buffers hold one record, and the call writes all of the second.
        let all: Record = unsafe {
            fetch(|all: *mut Record| {
                ffi::MPI_Allreduce(own.as_ptr().cast(), all.cast(), 1, self.record, self.merge, self.communicator)
            })
        };
        sums.copy_from_slice(&all[1..middle]);
        peaks.copy_from_slice(&all[middle..][..peaks.len()]);
    }

    fn gather(&self, own: &[u8], lengths: &mut dyn Iterator<Item = usize>, all: &mut [u8]) {
        let Tables { places, counts, displacements } = &mut *self.tables.lock().unwrap_or_else(PoisonError::into_inner);
        places.clear();
        places.extend(lengths.scan(0, |end, length| Some(std::mem::replace(end, *end + length)..*end)));
        assert!(places.len() == self.size && places[self.size - 1].end == all.len());
        assert_eq!(own.len(), places[self.rank].len());
        for first in (0..all.len()).step_by(LONGEST) {
            counts.clear();
            displacements.clear();
            for Range { start, end } in places.iter().map(|place| piece(place, first)) {
                counts.push(count(end - start));
                displacements.push(count(start));
            }
            let sent =
                &own[first.saturating_sub(places[self.rank].start).min(own.len())..][..counts[self.rank] as usize];
            // SAFETY: the tables have an entry per rank, each piece lies within `all`, and our own is `sent`.
            check(unsafe {
                let (byte, target) = (ffi::RSMPI_UINT8_T, all[first..].as_mut_ptr().cast());
                let (counts, displacements) = (counts.as_ptr(), displacements.as_ptr());
                ffi::MPI_Allgatherv(
                    sent.as_ptr().cast(),
                    count(sent.len()),
                    byte,
                    target,
                    counts,
                    displacements,
                    byte,
                    self.communicator,
                )
            });
        }
    }

    fn objection(&self, threads: usize) -> Option<String> {
        if !is_running() {
            return None;
        }
        // SAFETY: MPI is running, any thread may ask both, and they write their outputs. The levels are constants.
        let (granted, is_main, funneled) = unsafe {
            let granted = fetch(|level| ffi::MPI_Query_thread(level));
            (granted, fetch(|flag| ffi::MPI_Is_thread_main(flag)) != 0, ffi::RSMPI_THREAD_FUNNELED)
        };
        let (need, cause) = match (is_main, threads) {
            (false, _) if granted <= funneled => {
                ("SERIALIZED", "a call from another thread than MPI's main one".into())
            }
            (true, 2..) if granted < funneled => ("FUNNELED", format!("parallel.threads = {threads}")),
            _ => return None,
        };
        Some(format!("{cause} needs MPI_THREAD_{need}, which MPI has not granted; ask MPI_Init_thread for it"))
    }
}
