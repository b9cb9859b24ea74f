//! Coverage-guided fuzzing of everything that reads a user's file. `make fuzz` runs it.
//!
//! An input is a checkpoint, an array, an STL file, a series, a table or a case, by its first bytes.

#![no_main]

use rsimex::{ErrorKind, Solver};
use rsimex_case::case::Case;
use std::ops::ControlFlow::{Break, Continue};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if bytes.starts_with(b"\x89RS") && bytes.len() >= 36 {
        checkpoint(bytes.to_vec());
    } else if bytes.starts_with(b"\x93") {
        drop(rsimex_case::formula::npy::read(bytes, &[3, 2]));
    } else if bytes.starts_with(b"solid") {
        drop(rsimex_case::input::bodies::stl::read(bytes.to_vec()));
    } else if bytes.starts_with(b"time") {
        drop(
            rsimex_case::formula::series::Series::read(&String::from_utf8_lossy(bytes), "p")
                .map(|series| series.at(0.5)),
        );
    } else if bytes.starts_with(b"p,") {
        table(bytes);
    } else {
        let small = ["grid.cells = [3, 2]".into(), "parallel.threads = 1".into()];
        let case = Case::parse(String::from_utf8_lossy(bytes).into(), &small, "case");
        drop(case.and_then(|case| case.start("absent".as_ref())));
    }
});

fn table(bytes: &[u8]) {
    std::fs::write("table.csv", bytes).unwrap();
    let keys = "grid = { cells = [2], upper = [1] }\nphase1.fluid = 'air'\nphase2.table = 'table.csv'";
    drop(Solver::new(&rsimex::Config::parse(keys).unwrap()));
}

/// Makes the checksums right, so that the fuzzer gets past them.
fn checkpoint(mut bytes: Vec<u8>) {
    let end = bytes.len() - 4;
    let (header, body) = (crc32fast::hash(&bytes[..28]), crc32fast::hash(&bytes[32..end]));
    bytes[28..32].copy_from_slice(&header.to_le_bytes());
    bytes[end..].copy_from_slice(&body.to_le_bytes());
    match Solver::restart_from_buffer(&bytes) {
        Ok(mut solver) => {
            // A forged body may be on its way across a million cells.
            let mut steps = 0..2;
            solver.set_progress_callback(Some(Box::new(move |_, _| steps.next().map_or(Break(()), |_| Continue(())))));
            drop(solver.stable_dt().and_then(|dt| solver.step(1e-3 * dt)));
        }
        Err(error) => assert!(matches!(error.kind(), ErrorKind::Checkpoint | ErrorKind::Memory), "{error}"),
    }
}
