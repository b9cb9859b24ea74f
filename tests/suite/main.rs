//! The integration tests, in one binary so that the library is linked once.

#[path = "../cases/mod.rs"]
mod cases;

mod advice;
mod bindings;
mod bodies;
mod bodies_in_ducts;
mod body_input;
mod boundaries;
mod capillary;
mod checkpoint;
mod checkpoint_format;
mod closures;
mod combinations;
mod conduction;
mod configuration;
mod ducts;
mod fields;
mod frames;
mod free_bodies;
mod geometry;
mod header;
mod layout;
mod loads;
mod methods;
mod midpoint;
mod mixtures;
mod named_fluids;
mod open_sides;
mod paper;
mod properties;
mod real_fluids;
mod rollback;
mod sampling;
mod scalars;
mod seas;
mod shapes;
mod sharp;
mod slip;
mod solids;
mod sources;
mod steam;
mod stepping;
mod surface;
mod tables;
mod turbulence;
mod viscous;
mod voids;
mod waves;
mod wetting;

use cases::Probe;
use cases::coupled::Sides;
use rsimex::{Error, ErrorKind, LogLevel, Solver};
use std::sync::{Arc, Mutex};

const METHODS: [&str; 3] =
    ["scheme.method = 'rs-imex'", "scheme.method = 'rs-imex-energy'", "scheme.method = 'explicit'"];
const INTERFACES: [&str; 2] = ["", cases::sharp::SHARP];

/// Asserts that a call failed with `kind`, and that its message holds all of `words`.
#[track_caller]
fn assert_refused<T: std::fmt::Debug>(outcome: Result<T, Error>, kind: ErrorKind, words: &[&str]) {
    let error = outcome.expect_err("the call should have failed");
    assert_eq!(error.kind(), kind, "{error}");
    words.iter().for_each(|word| assert!(error.to_string().contains(word), "no {word:?} in: {error}"));
}

/// Asserts that a step of `dt` changes each total by what the solver says it has exchanged, and by the `sources` of
/// m₁, m₂, the energy and the momentum.
#[track_caller]
fn assert_balanced(solver: &mut Solver, dt: f64, sources: [f64; 6]) {
    let (error, name) = cases::coupled::imbalance(solver, dt, sources).unwrap();
    assert!(error < 1e-13, "{name}: {error:e} in {solver:?}");
}

/// The same for two steps of [`cases::coupled::busy`], whose sources rise from nothing in the first.
#[track_caller]
fn assert_busy_is_balanced(solver: &mut Solver) {
    let shape: Vec<_> =
        solver.centres().into_iter().map(|[x, y, z]| 1.0 + (5.0 * x + 4.0 * y - 3.0 * z).sin()).collect();
    let volumes: Vec<_> =
        solver.field("volume").iter().zip(solver.field("solid")).map(|(v, solid)| v * (1.0 - solid)).collect();
    for share in [0.5, 1.0] {
        let source = share * 0.02 * cases::dot(&shape, &volumes);
        assert_balanced(solver, 0.02, [0.5, 0.0, 2e4, 30.0, 0.0, 0.0].map(|rate| rate * source));
    }
    assert!(solver.count("inner_steps") > 4.0 && solver.outflow("m1") != 0.0);
}

/// Sets a log callback. The result gives its warnings so far, a line each.
fn listen(solver: &mut Solver) -> impl Fn() -> String + use<> {
    let heard = Arc::new(Mutex::new(String::new()));
    let kept = heard.clone();
    let note = move |_, warning: &str| *kept.lock().unwrap() += &format!("{warning}\n");
    solver.set_log_callback(LogLevel::Warning, Some(Box::new(note)));
    move || heard.lock().unwrap().clone()
}

#[track_caller]
fn assert_close(actual: f64, expected: f64, tolerance: f64) {
    assert!(
        (actual - expected).abs() <= tolerance * expected.abs(),
        "{actual} is not within {tolerance:e} of {expected}"
    );
}
