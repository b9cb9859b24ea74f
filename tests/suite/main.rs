//! The integration tests, in one binary so that the library is linked once.

#[path = "../cases/mod.rs"]
mod cases;

mod advice;
mod bindings;
mod boundaries;
mod capillary;
mod checkpoint;
mod checkpoint_format;
mod configuration;
mod fields;
mod header;
mod layout;
mod methods;
mod named_fluids;
mod open_sides;
mod paper;
mod properties;
mod real_fluids;
mod rollback;
mod sampling;
mod sharp;
mod slip;
mod solids;
mod sources;
mod stepping;
mod surface;
mod viscous;
mod voids;

use rsimex::{Error, ErrorKind};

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

#[track_caller]
fn assert_close(actual: f64, expected: f64, tolerance: f64) {
    assert!(
        (actual - expected).abs() <= tolerance * expected.abs(),
        "{actual} is not within {tolerance:e} of {expected}"
    );
}
