//! Moving data in and out, and memory.

use crate::cases::{AIR, Case, Probe, WATER};
use crate::measure::*;
use crate::steps::developed;
use rsimex::{Input, Layout, Solver};
use std::hint::black_box;
use std::io::{Read, Write};

pub fn against_copies() {
    let mut solver = developed(&[1024, 1024], 0.0, "");
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let (checkpoint, plain) = (folder.path().join("checkpoint"), folder.path().join("plain"));
    solver.checkpoint(&checkpoint).unwrap();
    let bytes = std::fs::read(&checkpoint).unwrap();
    let mut copy = bytes.clone();
    let [written, plainly_written, read, read_afresh, read_again] = side_by_side(7, |n| {
        let mut kept = (None, None);
        seconds(|| match n {
            0 => solver.checkpoint(&checkpoint).unwrap(),
            1 => std::fs::File::create(&plain)
                .and_then(|mut file| file.write_all(&bytes).and_then(|()| file.sync_all()))
                .unwrap(),
            2 => kept.0 = Some(Solver::restart(&checkpoint).unwrap()),
            3 => kept.1 = Some(std::fs::read(&plain).unwrap()),
            _ => std::fs::File::open(&plain).and_then(|mut file| file.read_exact(&mut copy)).unwrap(),
        })
    });

    let mut snapshot = solver.snapshot().unwrap();
    let [saved, restored, bytes_copied] = side_by_side(9, |n| {
        seconds(|| match n {
            0 => solver.save(&mut snapshot).unwrap(),
            1 => solver.restore(&snapshot).unwrap(),
            _ => black_box(&mut copy).copy_from_slice(&bytes),
        })
    });

    let fields = solver.conserved();
    let (inputs, mut copies): (Vec<_>, Vec<_>) =
        fields.iter().map(|(name, values)| (Input::new(name, values), values.clone())).unzip();
    let [set, got, copied] = side_by_side(9, |n| {
        let pairs = fields.iter().zip(black_box(&mut copies));
        seconds(|| match n {
            0 => solver.set_state(&inputs).unwrap(),
            1 => pairs.for_each(|((name, _), copy)| solver.get_field(name, copy, None).unwrap()),
            _ => pairs.for_each(|((_, values), copy)| copy.copy_from_slice(values)),
        })
    });
    for (work, ours, name, theirs, target) in [
        ("`set_state`, 1024²", set, "memcpy", copied, Target::AtMost(3.0)),
        ("`get_field` of the same fields", got, "memcpy", copied, Target::AtMost(3.0)),
        ("Checkpoint", written, "write and sync", plainly_written, Target::AtMost(2.0)),
        ("Restart", read, "read into memory in use", read_again, Target::AtMost(2.0)),
        ("The same", read, "read into a new buffer", read_afresh, Target::None),
        ("Saving a snapshot", saved, "memcpy of a checkpoint", bytes_copied, Target::None),
        ("Restoring it", restored, "the same", bytes_copied, Target::None),
    ] {
        row(work, &format!("{:.1} ms", ours * 1e3), &format!("{name}: {:.1} ms", theirs * 1e3), ours / theirs, target);
    }
}

/// Runs in a process of its own, with inputs that take next to no memory.
pub fn print_peak_memory(cells: &[usize]) {
    let peak = || {
        let status = std::fs::read_to_string("/proc/self/status").unwrap();
        status
            .lines()
            .find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next()?.parse::<f64>().ok())
            .unwrap()
            * 1024.0
    };
    let (before, wave): (f64, Vec<_>) = (peak(), (0..cells[0]).map(|i| 0.5 + 0.3 * (i as f64 / 20.0).sin()).collect());
    let mut solver = Case::new(cells, [AIR, WATER]).create().unwrap();
    let along = |name, values, stride| Input::with_layout(name, values, Layout { offset: 0, stride });
    solver
        .set_state(&[
            along("alpha1", &wave, [1, 0, 0]),
            along("v_x", &wave, [0, 1, 0]),
            along("p", &[1e5], [0; 3]),
            along("T", &[300.0], [0; 3]),
        ])
        .unwrap();
    // Several inner steps in one call use every buffer.
    (0..2).for_each(|_| solver.step(2.5 * solver.stable_dt().unwrap()).unwrap());
    println!("{}", (peak() - before) / cells.iter().product::<usize>() as f64);
}

pub fn memory() {
    for (cells, limit) in [(&[1024, 1024][..], 600.0), (&[128, 128, 128], 800.0)] {
        let mut command = std::process::Command::new(std::env::current_exe().unwrap());
        let output = command.arg("peak-memory").args(cells.iter().map(usize::to_string)).output().unwrap();
        let bytes: f64 = String::from_utf8_lossy(&output.stdout).trim().parse().unwrap();
        row(
            &format!("Peak memory, {}", label(cells)),
            &format!("{bytes:.0} bytes"),
            &format!("{limit} bytes"),
            bytes / limit,
            Target::AtMost(1.0),
        );
    }
}
