//! Warnings about a set-up, and the causes that a failed step names.

use crate::assert_refused;
use crate::cases::coupled::tabulate;
use crate::cases::*;
use rsimex::{ErrorKind, LogLevel, When};
use std::sync::{Arc, Mutex};

const SLIP: &str = "relaxation.tau_friction = 1e-5\nrelaxation.friction_law = 'linear'";

/// What a host hears that starts to listen after the state is set, and takes two steps.
fn warnings(options: &str) -> Vec<String> {
    let mut solver = Case::new(&[4, 4], [AIR, WATER]).with(options).start(["alpha1", "p", "T"], |_| [0.5, 1e5, 300.0]);
    let heard = Arc::new(Mutex::new(Vec::new()));
    let sink = heard.clone();
    solver.set_log_callback(LogLevel::Warning, Some(Box::new(move |_, text| sink.lock().unwrap().push(text.into()))));
    (0..2).for_each(|_| solver.step(1e-3).unwrap());
    heard.lock().unwrap().clone()
}

#[test]
fn gravity_along_a_periodic_axis_is_warned_of_once() {
    let heard = warnings("physics.gravity = [0, -9.81]");
    assert!(heard.len() == 1 && heard[0].contains("periodic") && heard[0].contains("y_low"), "{heard:?}");
    assert!(warnings("physics.gravity = [0, -9.81]\nboundary = { y_low = 'wall', y_high = 'wall' }").is_empty());
}

#[test]
fn slip_with_unmatched_entropies_is_warned_of_unless_they_were_chosen() {
    let heard = warnings(SLIP);
    assert!(heard.len() == 1 && heard[0].contains("reference_T"), "{heard:?}");
    for mend in ["physics = { reference_p = 2e5, reference_T = 280 }", "phase2.s0 = 0"] {
        assert!(warnings(&format!("{SLIP}\n{mend}")).is_empty(), "{mend}");
    }
    assert!(warnings("").is_empty());
}

#[test]
fn a_covolume_without_pressure_relaxation_is_warned_of() {
    let heard = warnings("phase2.covolume = 1e-4\nrelaxation.tau_pressure = inf");
    assert!(heard.len() == 1 && heard[0].contains("tau_pressure"), "{heard:?}");
}

#[test]
fn a_failed_step_names_a_source_that_takes_too_much() {
    let mut solver = Case::new(&[8], [AIR, WATER]).start(["alpha1", "p", "T"], |_| [1.0, 1e5, 300.0]);
    tabulate(["energy"], &solver.centres(), |_| [-1e6], |rates| solver.set_sources(When::Now, rates));
    assert_refused(solver.step(1.0), ErrorKind::Numerical, &["source", "energy"]);
}

#[test]
fn a_step_that_slip_makes_too_short_names_the_friction_law() {
    let case = Case::new(&[8], [AIR, WATER]).relaxing(0.0, f64::INFINITY).with("scheme.max_inner_steps = 10");
    let mut solver = case.start(["alpha1", "p", "T", "w_x"], |_| [1e-4, 1e5, 300.0, 500.0]);
    assert_refused(solver.step(1.0), ErrorKind::Argument, &["slips", "friction_law"]);
}

#[test]
fn a_value_that_no_face_reads_is_warned_of_once() {
    let mut solver = Case::new(&[4], [AIR; 2]).bounded("x", "wall").start(["alpha1", "p", "T"], |_| [0.5, 1e5, 300.0]);
    let (sink, heard) = std::sync::mpsc::channel();
    solver.set_log_callback(LogLevel::Warning, Some(Box::new(move |_, text| sink.send(text.to_owned()).unwrap())));
    for _ in 0..2 {
        crate::Sides::hold(&mut solver, "x_low", When::EndOfStep, &[("v_x", 1.0), ("wall_velocity", 0.1)]);
        solver.step(1e-3).unwrap();
    }
    assert_eq!(
        heard.try_iter().collect::<Vec<_>>(),
        ["v_x was given on x_low, but no face there is of a kind that reads it"]
    );
}
