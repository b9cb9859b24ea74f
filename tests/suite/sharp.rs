//! S1 to S6 of docs/verification.md, on small grids. The files of other topics run their cases with both interfaces.

use crate::cases::coupled::{Sides, busy};
use crate::cases::paper::AIR_BUBBLE;
use crate::cases::sharp::*;
use crate::cases::*;
use crate::{METHODS, assert_close, assert_refused};
use rsimex::{ErrorKind, When};
use std::collections::BTreeSet;

#[test]
fn a_vortex_brings_a_ball_back() {
    // At second order, half the cells allow four times the error.
    for (n, dims, bound) in [(64, 2, 8e-3), (32, 3, 1.2e-2)] {
        let [start, stretched, end] = vortex(n, dims);
        assert!(l1(&start, &stretched) > mean(&start) && l1(&start, &end) < bound, "{}", l1(&start, &end));
    }
}

#[test]
fn the_water_of_a_broken_dam_stays_water() {
    for cells in [&[40, 40][..], &[16, 16, 16]] {
        let mut solver = sharp_dam(cells);
        let masses = ["total_m1", "total_m2"].map(|name| (name, solver.count(name)));
        solver.step(2.0).unwrap();
        masses.into_iter().for_each(|(name, before)| assert_close(solver.count(name), before, 1e-12));
        let [pure, low] = [water_where(&solver, |_, alpha| alpha < 0.01), water_where(&solver, |y, _| y < 0.25)];
        // In 3D the pool is one cell deep, so no cell need be pure.
        assert!(
            (cells.len() == 3 || pure > 0.6) && low > 0.9 && mixed_cells(&solver) < 0.15,
            "{pure} {low} {}",
            mixed_cells(&solver)
        );
    }
}

#[test]
fn a_collapsing_column_has_a_surface_of_one_cell() {
    // Until it splashes, the surface falls away from the corner along every axis. Such a surface meets no more cells
    // than its shadows along the axes cover.
    const N: usize = 32;
    for cells in [&[N; 2][..], &[N; 3]] {
        let [sharp, diffuse] = [SHARP, ""].map(|interface| {
            let mut solver = fluids::dam(cells, interface);
            solver.step(0.15).unwrap();
            let alphas = solver.field("alpha1");
            (0..alphas.len()).filter(|&n| (0.01..0.99).contains(&alphas[n])).collect::<Vec<_>>()
        });
        let shadow = |stride: usize| sharp.iter().map(|n| n - n / stride % N * stride).collect::<BTreeSet<_>>().len();
        let most: usize = [1, N, N * N][..cells.len()].iter().copied().map(shadow).sum();
        assert!(sharp.len() <= most && most < diffuse.len(), "{} {most} {}", sharp.len(), diffuse.len());
    }
}

#[test]
fn a_jet_fills_a_tank() {
    let (solver, kept) = filling(32, |_| {});
    let low = water_where(&solver, |y, _| y < 0.45);
    assert!(kept > 0.95 && kept < 1.001 && low > 0.9, "{kept} {low}");
}

#[test]
fn trapped_air_is_nearly_an_adiabatic_spring() {
    let rises = [100, 200, 400].map(|n| cushion(n, SHARP));
    assert!(rises[0] > 0.93 && rises.is_sorted() && rises[2] < 1.0, "{rises:?}");
}

#[test]
fn a_bubble_keeps_its_shape_in_a_uniform_stream() {
    let [sharp, diffuse] = [SHARP, ""].map(|options| AIR_BUBBLE.lap(64, options).unwrap());
    assert!(largest(sharp.departures) < 1e-7, "{:?}", sharp.departures);
    // On so few cells the start is a staircase, so both are compared with the disc.
    let disc: Vec<_> =
        sharp.solver.centres().into_iter().map(|at| filled(at, &[1.0 / 64.0; 2], ball(&[0.5; 2], 0.2))).collect();
    let errors = [sharp, diffuse].map(|lap| l1(&lap.solver.field("alpha1"), &disc));
    assert!(errors[0] < 0.1 * errors[1], "{errors:?}");
}

#[test]
fn a_dense_drop_flies_on_cells_of_any_aspect() {
    for (cells, speed) in [(&[20][..], 1.0), (&[96, 16], 1.0), (&[16, 64], 900.0), (&[12, 16, 24], 30.0)] {
        let sizes: Vec<_> = cells.iter().map(|&n| 1.0 / n as f64).collect();
        let drop = |at| 1.0 - filled(at, &sizes, ball(&[0.51; 3][..cells.len()], 0.3));
        let mut solver = Case::new(cells, [AIR, WATER]).with(SHARP).create().unwrap();
        let (start, count): (Vec<_>, _) = (solver.centres().into_iter().map(drop).collect(), cells.iter().product());
        let uniform = [("p", 1e5), ("T", 300.0), ("v_x", speed), ("v_y", -speed), ("v_z", speed)];
        let uniform = &uniform[..2 + cells.len()];
        let state = uniform.iter().map(|&(name, value)| (name, vec![value; count])).chain([("alpha1", start.clone())]);
        solver.load(&state.collect::<Vec<_>>());
        solver.step(1.0 / speed).unwrap();
        for &(name, value) in uniform {
            assert!(relative_gap(&solver.field(name), &vec![value; count]) < 1e-7, "{name} on {cells:?}");
        }
        let shift = l1(&solver.field("alpha1"), &start) / solver.count("interface_area") / largest(sizes);
        assert!(shift < 0.15, "the surface is {shift} cells off on {cells:?}");
    }
}

#[test]
fn a_wave_strikes_a_box_when_and_as_hard_as_measured() {
    let [time, p] = peak(&impact(0.04, 0.5).0);
    assert!((time - 0.415).abs() < 0.05 && (p / 11.2e3 - 1.0).abs() < 0.3, "{p} Pa at {time} s");
}

#[test]
fn a_front_enters_and_leaves_sharp() {
    let mut solver = coupled::channel(&[40, 3], 1.0, 1.0, SHARP);
    for (alpha, water) in [(0.0, 1.25), (1.0, 1.25), (1.0, 1.25), (1.0, 0.25), (1.0, 0.0)] {
        solver.hold("x_low", When::Now, &[("alpha1", alpha)]);
        solver.step(1.25).unwrap();
        let alpha = solver.field("alpha1");
        assert!((4.0 * (1.0 - mean(&alpha)) - water).abs() < 1e-4 && mixed_cells(&solver) <= 0.05, "{alpha:?}");
    }
}

#[test]
fn the_balances_close_with_everything_at_once() {
    for cells in [&[30][..], &[17, 12], &[9, 8, 5]] {
        let mut solver = busy(cells, SHARP);
        solver.clear_sources();
        let before = ["m1", "m2", "energy"].map(|name| (name, solver.count(&format!("total_{name}"))));
        solver.step(0.05).unwrap();
        for (name, before) in before {
            let gained = if name == "energy" { solver.count("gravity_energy") } else { 0.0 };
            assert_close(solver.count(&format!("total_{name}")) + solver.outflow(name) - gained, before, 1e-12);
        }
    }
}

#[test]
fn a_mirrored_and_transposed_splash_stays_so() {
    const N: usize = 24;
    let case = Case::new(&[N, N], [AIR, WATER]).bounded("xy", "wall").with(SHARP);
    let mut solver = case.start(["alpha1", "p", "T", "v_x", "v_y"], |[x, y, _]| {
        let [a, b] = [x, y].map(|x| ((x - 0.5) * N as f64 * 2.0).round() / (2 * N) as f64);
        let water = (N as f64 * (0.12 - (a.abs() - 0.25).hypot(b.abs() - 0.25)) + 0.5).clamp(0.0, 1.0);
        [1.0 - water, 1e5, 300.0, -a.signum() * water.ceil(), -b.signum() * water.ceil()]
    });
    solver.step(0.25).unwrap();
    let alpha = solver.field("alpha1");
    let image = |place: fn(usize, usize) -> usize| (0..N * N).map(|n| alpha[place(n % N, n / N)]).collect::<Vec<_>>();
    for image in [image(|i, j| N - 1 - i + N * j), image(|i, j| i + N * (N - 1 - j)), image(|i, j| j + N * i)] {
        assert!(relative_gap(&image, &alpha) < 1e-8, "{}", relative_gap(&image, &alpha));
    }
    assert!((N / 2..N).any(|j| alpha[N / 2 + N * j] < 0.5), "the drops should have met");
}

#[test]
fn threads_do_not_change_a_bit() {
    let [one, three] = [1, 3].map(|threads| {
        let mut solver = fluids::dam(&[170, 151], &format!("{SHARP}\nparallel.threads = {threads}"));
        solver.step(0.05).unwrap();
        solver.fingerprint()
    });
    assert!(one == three);
}

#[test]
fn slip_and_the_other_methods_are_refused() {
    let case = Case::new(&[8], [AIR, AIR]).with(SHARP);
    assert_refused(case.clone().relaxing(0.0, 1e-3).create(), ErrorKind::Argument, &["sharp", "tau_friction", "slip"]);
    for method in &METHODS[1..] {
        assert_refused(case.clone().with(method).create(), ErrorKind::Argument, &["sharp", "\"rs-imex\""]);
    }
}
