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
mod configuration;
mod ducts;
mod fields;
mod geometry;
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

use cases::Probe;
use cases::coupled::Sides;
use rsimex::{Error, ErrorKind, Solver};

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
    let names = &["m1", "m2", "energy", "momentum_x", "momentum_y", "momentum_z"][..3 + solver.geometry().dims];
    let before: Vec<_> = names.iter().map(|name| solver.count(&format!("total_{name}"))).collect();
    solver.step(dt).unwrap();
    let is_curved = solver.config().get("grid.geometry") != Some(&"cartesian".into());
    // The pressure's impulse on one side is the largest term of the momentum.
    let impulse = 1e5 * dt * solver.field("volume").iter().sum::<f64>();
    for (n, (name, before)) in names.iter().zip(before).enumerate().take(names.len() - usize::from(is_curved)) {
        let mut gain = sources[n] - solver.outflow(name);
        if n >= 2 {
            gain += ["gravity", "tension", "duct"].map(|by| solver.count(&format!("{by}_{name}"))).iter().sum::<f64>();
            gain += if n == 2 { solver.count("body_energy") } else { 0.0 };
            gain -= dt
                * if n == 2 { solver.field("solid_heat").iter().sum() } else { solver.force("solid").unwrap()[n - 3] };
        }
        // More may have passed through than is there.
        let held = before + solver.on_side("x_low", &format!("outflow_{name}")).iter().sum::<f64>().abs();
        let (error, scale) =
            (solver.count(&format!("total_{name}")) - before - gain, if n < 3 { held } else { impulse });
        assert!(error.abs() < 1e-13 * scale, "{name}: {error:e} of {scale:e} in {solver:?}");
    }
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

#[track_caller]
fn assert_close(actual: f64, expected: f64, tolerance: f64) {
    assert!(
        (actual - expected).abs() <= tolerance * expected.abs(),
        "{actual} is not within {tolerance:e} of {expected}"
    );
}
