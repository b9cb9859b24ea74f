//! Signals, resuming and inspecting.

use crate::*;
use std::io::{BufRead, BufReader};
use std::process::Stdio;

fn files(folder: &Path) -> Vec<(std::ffi::OsString, Vec<u8>)> {
    let mut paths: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths.into_iter().map(|path| (path.file_name().unwrap().into(), std::fs::read(path).unwrap())).collect()
}

#[test]
fn a_run_that_signals_stop_ends_with_the_same_files() {
    let (desk, case) = (Desk::new(), example("dam_break"));
    desk.ends_with(0, &["run", &case, "-s", "grid.cells = [48, 48]", "-o", "whole"]);
    let attempts = [
        (&["run", &case, "-s", "grid.cells = [48, 48]"][..], "-INT", 130),
        (&["resume", "dam_break.out"], "-TERM", 143),
    ];
    for (arguments, signal, code) in attempts {
        let mut child = desk.command(arguments).stderr(Stdio::piped()).spawn().unwrap();
        let mut log = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
        assert!(log.nth(1).unwrap().contains("%  t = "));
        assert!(Command::new("sh").args(["-c", &format!("kill {signal} {}", child.id())]).status().unwrap().success());
        assert!(log.last().unwrap().ends_with("rsimex resume dam_break.out"));
        assert_eq!(child.wait().unwrap().code(), Some(code));
    }
    desk.ends_with(0, &["resume", "dam_break.out/checkpoint.ckpt"]);
    assert!(files(&desk.path("dam_break.out")) == files(&desk.path("whole")));
}

#[test]
fn a_finished_run_can_go_further_and_a_second_run_spares_its_checkpoint() {
    let (desk, case) = (Desk::new(), example("water_hammer"));
    let expected = field(&desk.run(&case, &["run.end_time = 0.1"]), "p");
    desk.run(&case, &["run.end_time = 0.05"]);
    assert_eq!(rsimex::Solver::restart(desk.path("out/previous.ckpt")).unwrap().time(), 0.1);
    assert!(desk.ends_with(1, &["resume", "out"]).contains("--set run.end_time"));
    assert!(desk.ends_with(1, &["resume", "out", "-s", "scheme.cfl = 0.1"]).contains("only keys of run and output"));
    desk.ends_with(0, &["resume", "out", "-s", "run.end_time = 0.1"]);
    assert_eq!(field(&rsimex::Solver::restart(desk.path("out/checkpoint.ckpt")).unwrap(), "p"), expected);
    assert!(desk.column("out/probes.csv", "time").is_sorted_by(|earlier, later| earlier < later));
}

#[test]
fn a_hosts_checkpoint_is_inspected_and_resumed_but_never_changed() {
    let desk = Desk::new();
    let mut bytes =
        std::fs::read(format!("{}/../../tests/data/checkpoint-v1-dam-3d.ckpt", env!("CARGO_MANIFEST_DIR"))).unwrap();
    std::fs::write(desk.path("checkpoint.ckpt"), &bytes).unwrap();
    let report = desk.ends_with(0, &["inspect", "checkpoint.ckpt"]);
    ["checksums match", "time = 0.125", "grid.cells = [4, 4, 2]", "momentum_z"]
        .iter()
        .for_each(|words| assert!(report.contains(words)));
    desk.ends_with(0, &["resume", "checkpoint.ckpt", "-s", "run.end_time = 0.15"]);
    assert!(
        desk.path("checkpoint.out/alpha1_00001.png").exists()
            && std::fs::read(desk.path("checkpoint.ckpt")).unwrap() == bytes
    );

    bytes[2000] ^= 4;
    std::fs::write(desk.path("checkpoint.ckpt"), &bytes).unwrap();
    assert!(desk.ends_with(1, &["inspect", "checkpoint.ckpt"]).contains("checksum does not match"));
}
