//! Restarts, and files that must be refused.

use crate::cases::paper::{SHEAR_LAYERS, kelvin_helmholtz};
use crate::cases::*;
use crate::{METHODS, assert_refused};
use rsimex::{ErrorKind, Solver};
use std::fs;

fn small() -> Solver {
    let mut solver = kelvin_helmholtz(&[3, 2], SHEAR_LAYERS[0], "");
    solver.step(0.1).unwrap();
    solver
}

#[test]
fn a_restart_goes_on_bit_for_bit_from_any_step() {
    let torn = Case::new(&[60], [AIR, WATER]).bounded("x", "wall");
    let mut runs = vec![
        (fluids::dam(&[19, 14], ""), 0.07),
        (fluids::dam(&[7, 8, 5], "scheme.order = 1\nparallel.threads = 2"), 0.1),
        (sharp::sharp_dam(&[19, 14]), 0.1),
        (sharp::sharp_dam(&[7, 8, 5]), 0.1),
        (fluids::bubble_column(&[30]), 0.3),
        (fluids::shock_and_bubble(9, "relaxation.tau_pressure = 1\nrelaxation.tau_friction = 1e-7"), 4e-5),
        // Steps are shortened and retried here.
        (torn.start(["alpha1", "p", "T", "v_x"], |[x, ..]| [0.0, 1e5, 300.0, 10f64.copysign(x - 0.5)]), 7e-4),
    ];
    runs.extend(METHODS.map(|method| (kelvin_helmholtz(&[16, 11], SHEAR_LAYERS[0], method), 0.05)));
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run.ckpt");
    for (mut solver, dt) in runs {
        for share in [1.0, 0.01, 0.6, 1.0] {
            solver.checkpoint(&path).unwrap();
            let mut restarted = Solver::restart(&path).unwrap();
            assert_eq!(restarted.fingerprint(), solver.fingerprint());
            solver.step(share * dt).and_then(|()| restarted.step(share * dt)).unwrap();
            assert!(restarted.fingerprint() == solver.fingerprint(), "{solver:?}");
        }
    }
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

#[test]
fn a_solver_without_a_state_restarts_without_one() {
    let file = tempfile::NamedTempFile::new().unwrap();
    Case::new(&[5, 6], [AIR, WATER]).create().unwrap().checkpoint(&file).unwrap();
    let mut restarted = Solver::restart(&file).unwrap();
    assert_eq!(restarted.geometry().cells, [5, 6, 1]);
    assert_refused(restarted.step(1.0), ErrorKind::NoState, &[]);
}

#[test]
fn every_truncation_and_every_altered_byte_is_refused() {
    let file = tempfile::NamedTempFile::new().unwrap();
    small().checkpoint(&file).unwrap();
    let intact = fs::read(&file).unwrap();
    let refused = |bytes: &[u8], cause| {
        fs::write(&file, bytes).unwrap();
        assert_refused(Solver::restart(&file), ErrorKind::Checkpoint, &[cause]);
    };
    for position in 0..intact.len() {
        refused(&intact[..position], "truncated");
        let mut altered = intact.clone();
        altered[position] ^= 1 << (position % 8);
        refused(&altered, if position < 8 { "not an rsimex checkpoint" } else { "checksum" });
    }
    refused(&[&intact[..], b"\n"].concat(), "after its end");
}

#[test]
fn a_failed_write_names_the_path_and_harms_nothing() {
    let (folder, solver) = (tempfile::tempdir().unwrap(), small());
    assert_refused(solver.checkpoint(folder.path().join("absent/run.ckpt")), ErrorKind::Io, &["absent/run.ckpt"]);
    assert_refused(solver.checkpoint(folder.path()), ErrorKind::Io, &["not a regular file"]);
    assert_refused(solver.checkpoint(""), ErrorKind::Io, &["no file name"]);
    assert_refused(Solver::restart(folder.path().join("absent.ckpt")), ErrorKind::Io, &["absent.ckpt"]);
    assert_refused(Solver::restart(folder.path()), ErrorKind::Io, &["not a regular file"]);
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
}

#[cfg(unix)]
#[test]
fn a_link_is_written_through_and_permissions_stay() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = tempfile::tempdir().unwrap();
    let (target, link) = (folder.path().join("x".repeat(255)), folder.path().join("latest"));
    fs::write(&target, "old").and_then(|()| fs::set_permissions(&target, fs::Permissions::from_mode(0o600))).unwrap();
    symlink(&target, &link).unwrap();
    small().checkpoint(&link).unwrap();
    assert!(link.is_symlink());
    assert_eq!(target.metadata().unwrap().permissions().mode() & 0o777, 0o600);
    assert_eq!(Solver::restart(&target).unwrap().fingerprint(), small().fingerprint());
}

#[test]
#[cfg(unix)]
fn a_link_to_a_file_that_is_yet_to_be_stays_a_link() {
    let folder = tempfile::tempdir().unwrap();
    let [link, circle] = [("latest", "first"), ("circle", "circle")].map(|(name, target)| {
        std::os::unix::fs::symlink(target, folder.path().join(name)).unwrap();
        folder.path().join(name)
    });
    small().checkpoint(&link).unwrap();
    assert!(link.is_symlink() && Solver::restart(folder.path().join("first")).is_ok());
    assert_refused(small().checkpoint(circle), ErrorKind::Io, &["loop"]);
}

#[test]
fn a_series_takes_the_names_that_xml_can_hold() {
    let folder = tempfile::tempdir().unwrap();
    assert_refused(
        small().write_vtk(folder.path().join("a\x01.pvd"), &[]),
        ErrorKind::Argument,
        &["control character"],
    );
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
    let index = folder.path().join("a\t\r&.pvd");
    small().write_vtk(&index, &[]).unwrap();
    assert!(fs::read_to_string(index).unwrap().contains("a&#9;&#13;&#38;_00000.vti"));
}
