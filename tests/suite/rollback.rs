//! Snapshots, checkpoints in buffers, and landing on a time.

use crate::assert_refused;
use crate::cases::coupled::*;
use crate::cases::*;
use rsimex::{ErrorKind, Input, Solver, When};
use std::ops::ControlFlow;

/// Changes all that a host can change, and returns everything that the solver then knows.
fn go_on(solver: &mut Solver) -> Vec<u8> {
    solver.step(0.01).unwrap();
    solver.hold("x_low", When::EndOfStep, &[("v_x", 5.0), ("T", 310.0)]);
    solver.step(0.004).unwrap();
    solver.clear_sources();
    solver.mask(|_| false);
    solver.set_host_data(&[solver.host_data(), b"later"].concat()).unwrap();
    solver.step(0.003).unwrap();
    bytes_of(solver)
}

#[test]
fn going_back_and_on_gives_the_same_bits() {
    let slip = "relaxation.tau_friction = 1e-3\nrelaxation.friction_law = 'linear'";
    let (inviscid, real) = (
        [(&[30][..], "", 0.0), (&[17, 12], slip, 0.01), (&[9, 8, 5], "", 0.005), (&[17, 12], sharp::SHARP, 0.01)],
        viscous::with_all_physics(),
    );
    let curved = format!("{}{}", grids::all_wavy(&[17, 12]), real[5]);
    let ring = format!("{}\ngrid.lower = [0, 0.1]", grids::AXISYMMETRIC);
    let flat = real.iter().chain([&curved, &ring]).map(|extra| (&[17, 12][..], &**extra, 0.01));
    for (cells, extra, warm_up) in inviscid.into_iter().chain(flat) {
        let mut solver = busy(cells, extra);
        let roughen = |solver: &mut Solver| extra.contains("grid.").then(|| ducts::roughen(solver, true));
        roughen(&mut solver);
        solver.step(warm_up).unwrap();
        roughen(&mut solver);
        solver.hold("x_high", When::EndOfStep, &[("p", 0.9999e5)]);
        if extra.contains("conductivity") {
            solver.hold("y_low", When::EndOfStep, &[("wall_T", 305.0), ("wall_v_x", 0.5), ("contact_angle", 70.0)]);
            solver.set_sources(When::Now, &[Input::with_layout("solid_heat_flux", &[50.0], UNIFORM)]).unwrap();
        }
        solver.set_host_data(b"the host's\0own").unwrap();
        let (mut snapshot, saved) = (solver.snapshot().unwrap(), bytes_of(&solver));
        let file = tempfile::NamedTempFile::new().unwrap();
        solver.checkpoint(&file).unwrap();
        assert!(std::fs::read(&file).unwrap() == saved);
        let (stable_dt, expected) = (solver.stable_dt().unwrap(), go_on(&mut solver));

        let mut other = Solver::new(solver.config()).unwrap();
        other.restore(&snapshot).unwrap();
        solver.restore(&snapshot).unwrap();
        for mut again in [other, Solver::restart(&file).unwrap(), Solver::restart_from_buffer(&saved).unwrap()] {
            assert!(bytes_of(&again) == saved && again.stable_dt().unwrap() == stable_dt);
            assert!(go_on(&mut again) == expected, "{cells:?}");
        }
        assert!(go_on(&mut solver) == expected);

        // The snapshot takes a solver that has lost its mask and its sources.
        solver.save(&mut snapshot).unwrap();
        let later = go_on(&mut solver);
        solver.restore(&snapshot).unwrap();
        assert!(bytes_of(&solver) == expected && go_on(&mut solver) == later);
    }
}

#[test]
fn a_cancelled_step_keeps_the_ramps_and_the_last_outflows() {
    let mut solver = busy(&[12, 9], "");
    solver.step(0.01).unwrap();
    solver.hold("x_low", When::EndOfStep, &[("v_x", 2.0)]);
    let before = bytes_of(&solver);
    solver.set_progress_callback(Some(Box::new(|_, done| {
        if done > 0.5 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    })));
    assert_refused(solver.step(0.05), ErrorKind::Cancelled, &[]);
    solver.set_progress_callback(None);
    assert!(bytes_of(&solver) == before);
    assert!(go_on(&mut solver) == go_on(&mut Solver::restart_from_buffer(&before).unwrap()));
}

#[test]
fn misfits_are_refused() {
    let (mut solver, other) = (busy(&[12], ""), busy(&[13], ""));
    assert_refused(solver.restore(&other.snapshot().unwrap()), ErrorKind::Argument, &["another configuration"]);
    let bytes = bytes_of(&solver);
    let mut short = vec![7; bytes.len() - 1];
    assert_refused(solver.checkpoint_to_buffer(&mut short), ErrorKind::Argument, &[&bytes.len().to_string()]);
    assert!(short.iter().all(|&byte| byte == 7));
    assert_refused(Solver::restart_from_buffer(&bytes[..bytes.len() - 1]), ErrorKind::Checkpoint, &["truncated"]);
    assert_refused(Solver::restart_from_buffer(&[]), ErrorKind::Checkpoint, &["truncated"]);
}

#[test]
fn six_thousand_four_hundred_windows_leave_no_drift_and_no_extra_step() {
    const WINDOW: f64 = 1e-4 / 3.0;
    let mut solver = channel(&[8], 0.0, 1.0, &format!("scheme.max_dt = {WINDOW:?}"));
    for window in 1..=6400 {
        solver.advance_to(f64::from(window) * WINDOW).unwrap();
        assert_eq!(solver.time(), f64::from(window) * WINDOW);
    }
    solver.advance_to(solver.time()).unwrap();
    assert_eq!(solver.count("inner_steps"), 6400.0);
    assert_refused(solver.advance_to(0.1), ErrorKind::Argument, &["at least 0.21"]);
    assert_refused(solver.advance_to(f64::NAN), ErrorKind::Argument, &["NaN"]);
}

#[test]
fn a_slip_that_the_model_lacks_is_kept_until_a_step() {
    let case = Case::new(&[9, 5], [AIR; 2]);
    let plain = case.start(["alpha1", "p", "T"], |_| [0.5, 1e5, 300.0]);
    let mut solver = case.start(["alpha1", "p", "T", "w_y"], |[x, ..]| [0.5, 1e5, 300.0, x]);
    let (given, with_slip) = (solver.field("position_x"), bytes_of(&solver));
    let mut other = case.create().unwrap();
    other.restore(&solver.snapshot().unwrap()).unwrap();
    for again in [&solver, &other, &Solver::restart_from_buffer(&with_slip).unwrap()] {
        assert!(again.field("w_y") == given && bytes_of(again) == with_slip);
    }
    other.restore(&plain.snapshot().unwrap()).unwrap();
    assert!(other.field("w_y") == [0.0; 45] && bytes_of(&other) == bytes_of(&plain));
    solver.step(1e-3).unwrap();
    assert!(solver.field("w_y") == [0.0; 45] && !bytes_of(&solver).windows(4).any(|name| name == b"\0w_y"));
}
