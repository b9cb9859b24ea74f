//! The paper's own schemes, against the same references as the default one.

use crate::cases::paper::*;
use crate::cases::riemann::*;
use crate::cases::*;
use crate::{METHODS, assert_close, assert_refused};
use rsimex::ErrorKind;

const ENERGY: &str = METHODS[1];
const EXPLICIT: &str = METHODS[2];

#[test]
fn vortex_converges_at_second_order() {
    // Minmod, the energy method's limiter, clips extrema and holds the order somewhat below 2.
    let resolving_slip = format!("{ENERGY}\nscheme.acoustic_cfl = 0.5");
    for (gases, options) in [(0, ENERGY), (1, &resolving_slip), (0, EXPLICIT)] {
        let [coarse, fine] = [64, 128].map(|n| vortex_errors(VORTEX_GASES[gases], n, options).unwrap());
        assert!(
            coarse.iter().zip(fine).all(|(coarse, fine)| (coarse / fine).log2() > 1.6),
            "{options}: {coarse:?} {fine:?}"
        );
    }
}

#[test]
fn riemann_problems_converge() {
    for method in [ENERGY, EXPLICIT] {
        for (problem, order) in [(0, 1), (0, 2), (1, 1), (1, 2)] {
            let options = format!("{method}\nscheme.cfl = 0.4");
            let [coarse, fine] =
                [500, 2000].map(|n| riemann_problem(problem, n, order, &options).unwrap().worst_error());
            assert!(
                fine < 0.65 * coarse && (order == 1 || fine < 2.5e-3),
                "{method} RP{} order {order}: {coarse} {fine}",
                problem + 1
            );
        }
    }
}

#[test]
fn time_stepping_is_second_order() {
    // The explicit method relaxes by backward Euler, which is first order at a finite rate.
    let cases = RELAXATIONS.map(|taus| (ENERGY, taus)).into_iter().chain([0, 3].map(|n| (EXPLICIT, RELAXATIONS[n])));
    for (method, taus) in cases {
        let orders = orders_in_time(taus, &format!("{method}\nscheme.limiter = 'none'"));
        assert!(orders.iter().all(|&order| order >= 1.85), "{method} {taus:?}: {orders:?}");
    }
}

#[test]
fn the_energy_method_carries_a_bubble_and_keeps_a_slow_vortex() {
    for bubble in BUBBLES {
        let lap = bubble.lap(48, ENERGY).unwrap();
        assert!(lap.departures[0] < 0.02 && lap.departures[2] < 0.02, "{:?}", lap.departures);
        assert!(l1(&lap.solver.field("alpha1"), &lap.initial_alpha) < 0.05);
    }
    let runs = [1e-1, 1e-3].map(|mach| low_mach(mach, (0.0, 0.0), ENERGY));
    assert!(runs.iter().all(|run| run.energy_kept > 0.94 && run.steps < 65.0));
}

#[test]
fn the_energy_method_rolls_up_the_shear_layer_like_the_default() {
    let [coarse, fine] = [40, 120].map(|n| {
        let [ours, theirs] = ["", ENERGY].map(|method| {
            let options = format!("{method}\nscheme.limiter = 'minmod'");
            let mut solver = kelvin_helmholtz(&[n, n], (SHEAR_LAYERS[1].0, 0.0), &options);
            solver.step(1.0).unwrap();
            solver.field("alpha1")
        });
        l1(&ours, &theirs)
    });
    assert!(fine < 0.6 * coarse, "{coarse} {fine}");
}

#[test]
fn the_explicit_method_handles_interfaces_shocks_and_water() {
    assert!(largest(BUBBLES[0].lap(16, EXPLICIT).unwrap().departures) < 1e-10);
    for tube in GAS_TUBES {
        let [coarse, fine] = [250, 1000].map(|n| largest(tube.errors(&tube.run(n, EXPLICIT))));
        assert!(fine < 0.5 * coarse, "{}: {coarse} {fine}", tube.name);
    }
    assert_close(fluids::water_hammer(200, 1.0, EXPLICIT).rise, fluids::joukowsky().0, 0.01);
    let tube = water_air_tube();
    let [coarse, fine] = [250, 1000].map(|n| tube.errors(&tube.run(n, EXPLICIT))[1]);
    assert!(fine < 0.6 * coarse, "{coarse} {fine}");
}

#[test]
fn the_energy_method_refuses_what_the_paper_lacks() {
    assert_refused(
        Case::new(&[8], [AIR, WATER]).with(ENERGY).create(),
        ErrorKind::Argument,
        &["phase2.p_inf", "rs-imex-energy"],
    );
    let falling = Case::new(&[8], [AIR, AIR]).with(ENERGY).with("physics.gravity = [1]");
    assert_refused(falling.create(), ErrorKind::Argument, &["physics.gravity"]);
}

#[test]
fn the_energy_method_follows_its_slip_wave_by_default() {
    let [coarse, fine] = [64, 128].map(|n| vortex_errors(VORTEX_GASES[1], n, ENERGY).unwrap());
    assert!(coarse.iter().zip(fine).all(|(coarse, fine)| (coarse / fine).log2() > 1.6), "{coarse:?} {fine:?}");
    let [ours, papers] = ["", ENERGY].map(|method| {
        let mut solver = kelvin_helmholtz(&[64, 64], SHEAR_LAYERS[0], method);
        solver.step(3.0).unwrap();
        density_drift(&solver)[0]
    });
    assert_close(papers, ours, 0.1);
}
