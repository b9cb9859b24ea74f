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
