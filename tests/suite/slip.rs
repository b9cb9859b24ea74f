//! R12 and R13: phases that move apart.

use crate::cases::coupled::Sides;
use crate::cases::random::*;
use crate::cases::slip::*;
use crate::cases::*;
use crate::{METHODS, assert_close, assert_refused};
use rsimex::{ErrorKind, When};

#[test]
fn ransoms_faucet_converges_to_free_fall() {
    let errors = [120, 480, 1920].map(|cells| {
        let solver = faucet(cells, 0.5, "");
        let (ours, exact) = (solver.field("alpha1"), exact_faucet(&solver));
        assert!(bounds(&ours).0 > 0.18 && bounds(&ours).1 < bounds(&exact).1 + 0.01, "{:?}", bounds(&ours));
        l1(&ours, &exact)
    });
    assert!(errors[1] < 0.7 * errors[0] && errors[2] < errors[1], "{errors:?}");
}

#[test]
fn air_enters_an_outlet_against_the_water() {
    for (cells, bound) in [(48, 2e-3), (960, 2e-4)] {
        let solver = faucet(cells, 2.0, "");
        assert!(l1(&solver.field("alpha1"), &exact_faucet(&solver)) < bound, "{cells} cells");
    }
}

#[test]
fn an_inflow_gives_each_phase_its_own_velocity() {
    let mut solver = faucet(48, 0.0, "physics.gravity = [0]");
    solver.hold("x_low", When::Now, &[("v1_x", 4.0)]);
    solver.step(2.0).unwrap();
    solver.step(1.0).unwrap();
    assert_close(-solver.on_side("x_low", "outflow_m1")[0], 0.2 * density(AIR, 1e5, 300.0) * 4.0, 1e-3);
    assert_close(-solver.on_side("x_low", "outflow_m2")[0], 0.8 * density(WATER, 1e5, 300.0) * 10.0, 1e-3);
}

#[test]
fn what_would_be_ignored_is_refused() {
    let case = Case::new(&[8], [AIR, AIR]);
    let one_velocity = case.clone().bounded("x", "open").with("boundary.x_low = { kind = 'inflow', v1 = [1] }");
    assert_refused(one_velocity.create(), ErrorKind::Argument, &["x_low.v1", "tau_friction"]);
    let explicit = case.with(METHODS[2]).with("physics.interfacial_pressure = 1");
    assert_refused(explicit.create(), ErrorKind::Argument, &["interfacial_pressure", "rs-imex"]);
}

#[test]
fn random_channels_neither_fail_nor_crawl() {
    // Seed 104 empties a corner behind the post.
    for seed in (0..16).chain([104]) {
        let attempts = random_channel(seed).unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        assert!(attempts < 4000.0, "seed {seed}: {attempts}");
    }
}

#[test]
fn weak_friction_does_not_let_gas_outrun_its_sound() {
    let channel = Channel { speed: 25.7, layers: [0.0, 1.0], level: 0.388, post: 0.367, friction: 5.7e-4 };
    // At the default CFL number, gas at its speed of sound that is carried at twice the stream's speed sets this many.
    let choked_steps = channel.time() * (sound_speed(AIR, 300.0) + 2.0 * channel.speed) * 32.0 / 0.25;
    let attempts = channel.attempts().unwrap();
    assert!(attempts < choked_steps, "{attempts} against {choked_steps}");
}

#[test]
fn wild_starts_with_linear_friction_neither_fail_nor_crawl() {
    for seed in 0..300 {
        let attempts = wild_slip(seed).unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        assert!(attempts < 5000.0, "seed {seed}: {attempts}");
    }
}

fn with_slip(cells: &[usize], tau: f64) -> Case {
    let keys = "relaxation.friction_law = 'linear'\nphysics.reference_p = 1e5\nphysics.reference_T = 300";
    Case::named(cells, ["air", "water"]).relaxing(0.0, tau).with(keys)
}

#[test]
fn an_absent_phase_neither_moves_the_others_nor_costs_steps() {
    let work = |solver: &rsimex::Solver| ["inner_steps", "retries"].map(|name| solver.count(name));
    let outside = |[x, y, _]: [f64; 3]| f64::from((x - 0.5).hypot(y - 0.5) > 0.25);
    let mut drifting =
        with_slip(&[24, 24], 1e-2).start(["alpha1", "p", "T", "v_x"], |at| [outside(at), 1e5, 300.0, 0.01]);
    drifting.step(30.0).unwrap();
    assert!(work(&drifting) == [29.0, 0.0] && bodies::spread(&drifting.field("v_x"), 0.01) < 1e-7, "{drifting:?}");

    let warm = |x: f64| 300.0 + 20.0 * (-((x / 0.1 - 0.4) / 0.2).powi(2)).exp();
    let case = with_slip(&[32], 1e-5).bounded("x", "wall").with("grid.upper = [0.1]");
    let mut resting = case.start(["alpha1", "p", "T"], |[x, ..]| [0.0, 1e5, warm(x)]);
    resting.step(1.0).unwrap();
    assert_eq!(work(&resting), [1.0, 0.0]);

    for v2 in [0.0, 50.0] {
        let case =
            with_slip(&[50], 2.73e-5).with("boundary.x_low = 'inflow'\nboundary.x_high = { kind = 'outlet', p = 1e5 }");
        let mut blown = case.start(["alpha1", "p", "T", "v_x"], |_| [1.0, 1e5, 300.0, 0.2]);
        blown.hold("x_low", When::Now, &[("alpha1", 1.0), ("T", 300.0), ("v1_x", 0.2), ("v2_x", v2)]);
        blown.step(10.0).unwrap();
        assert!(work(&blown)[0] <= 401.0 && work(&blown)[1] == 0.0, "{blown:?}");
    }
}

#[test]
fn a_column_that_air_blows_empty_keeps_its_pressure() {
    let case = with_slip(&[50], 2.73e-5).with(
        "physics.gravity = [-9.81]\nboundary.x_low = 'inflow'\nboundary.x_high = { kind = 'outlet', p = 1e5, alpha1 = 1, T = 300 }",
    );
    let mut solver =
        case.start(["alpha1", "p", "T"], |[x, ..]| [f64::from(x > 0.5), 1e5 + 9800.0 * (0.5 - x).max(0.0), 300.0]);
    solver.hold("x_low", When::Now, &[("alpha1", 1.0), ("T", 300.0), ("v1_x", 0.5), ("v2_x", 0.0)]);
    for _ in 0..100 {
        solver.step(0.2).unwrap();
        assert!(bodies::spread(&solver.field("p"), 1e5) < 2.0 * 4900.0, "{:?}", bounds(&solver.field("p")));
    }
    assert!(mean(&solver.field("alpha1")) > 0.999 && solver.count("inner_steps") < 10_000.0, "{solver:?}");
}
