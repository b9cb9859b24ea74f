//! The steps of a fast, sharp interface, which take one solve.

use crate::assert_close;
use crate::cases::coupled::{Sides, bytes_of, imbalance};
use crate::cases::fluids::{dam, tank};
use crate::cases::sharp::SHARP;
use crate::cases::*;
use rsimex::{Solver, When};
use std::f64::consts::PI;

fn solves_per_step(solver: &Solver) -> f64 {
    solver.count("linear_solves") / solver.count("inner_steps")
}

fn kinetic_energy(solver: &Solver) -> f64 {
    let of_axis = |axis: &&str| dot(&solver.field(&format!("momentum_{axis}")), &solver.field(&format!("v_{axis}")));
    0.5 * AXES[..solver.geometry().dims].iter().map(of_axis).sum::<f64>()
}

#[test]
fn a_slab_falls_on_its_parabola_in_calls_of_any_length() {
    const N: usize = 203;
    let case = Case::new(&[N], [AIR, WATER]).with(SHARP).with("physics.gravity = [1.5]");
    let slab = |x: f64| f64::from(!(10.0..20.0).contains(&(x * N as f64)));
    let mut solver = case.start(["alpha1", "p", "T", "v_x"], |[x, ..]| [slab(x), 1e5, 300.0, 0.5]);
    let places = solver.field("position_x");
    let place = |solver: &Solver| {
        let water: Vec<_> = solver.field("alpha1").iter().map(|alpha| 1.0 - alpha).collect();
        dot(&water, &places) / water.iter().sum::<f64>() * N as f64
    };
    let first = place(&solver);
    for dt in [0.1, 0.004, 1e-7, 0.002, 0.0031, 0.05, 0.001].repeat(4) {
        solver.step(dt).unwrap();
    }
    // The centroid of the cells' water differs from the slab's by its two mixed cells, which cancel.
    let (t, cells) = (solver.time(), place(&solver) - first);
    assert!((cells - (0.5 * t + 0.75 * t * t) * N as f64).abs() < 1e-3, "{cells} cells by {t}");
    assert!(solves_per_step(&solver) < 1.1);
}

#[test]
fn a_dam_break_is_that_of_short_steps_at_half_the_solves() {
    for cells in [&[45, 37][..], &[19, 22, 13]] {
        let [long, short, first_order] = ["", "scheme.cfl = 0.1", "scheme.order = 1"].map(|options| {
            let mut solver = dam(cells, &format!("{SHARP}\n{options}"));
            solver.step(0.3).unwrap();
            (kinetic_energy(&solver), solves_per_step(&solver))
        });
        // The start from rest takes two stages.
        assert!(long.1 < 1.25 && short.1 == 2.0, "{long:?} {short:?}");
        assert!(
            (long.0 - short.0).abs() < 0.25 * (first_order.0 - short.0).abs(),
            "{long:?} {short:?} {first_order:?}"
        );
    }
}

#[test]
fn a_steep_wave_keeps_its_energy_as_the_rules_take_turns() {
    const N: usize = 48;
    let surface = |[x, y, _]: [f64; 3]| ((y - 0.5 - 0.09 * (PI * x).cos()) * N as f64 + 0.5).clamp(0.0, 1.0);
    let mut solver = tank(&[N, N], &format!("{SHARP}\nscheme.max_dt = 0.007"), surface);
    // The highest kinetic energy of two periods.
    let mut crest = || largest((0..60).map(|_| solver.step(0.04).map(|()| kinetic_energy(&solver)).unwrap()));
    let (first, later): (_, Vec<_>) = (crest(), (0..5).map(|_| crest()).collect());
    assert!(later.iter().all(|own| (0.85..1.01).contains(&(own / first))), "{first} {later:?}");
    assert!((1.1..1.9).contains(&solves_per_step(&solver)), "{}", solves_per_step(&solver));
}

#[test]
fn a_wave_of_a_few_cells_keeps_two_stages() {
    let surface = |[x, y, _]: [f64; 3]| ((y - 0.5 - 0.05 * (PI * x).cos()) * 64.0 + 0.5).clamp(0.0, 1.0);
    let mut solver = tank(&[64, 64], SHARP, surface);
    solver.step(2.4).unwrap();
    assert!(solves_per_step(&solver) > 1.95, "{}", solves_per_step(&solver));
}

/// Water pours through a nozzle onto a block, with all physics that the rule allows.
fn jet(cells: &[usize], options: &str) -> Solver {
    let case =
        Case::named(cells, ["air", "water"]).bounded(&"xyz"[..cells.len()], "no_slip").with(SHARP).with(&format!(
            "physics = {{ gravity = {:?}, surface_tension = 0.072 }}
         boundary.x_low = {{ kind = 'inflow', v = {:?}, alpha1 = 0, T = 330 }}
         boundary.y_high = {{ kind = 'outlet', p = 1e5, alpha1 = 1, T = 300 }}",
            &[0.0, -GRAVITY, 0.5][..cells.len()],
            &[1.0, 0.0, 0.0][..cells.len()]
        ));
    let mut solver = case.with(options).start(["alpha1", "p", "T"], |_| [1.0, 1e5, 300.0]);
    solver.mask(|[x, y, _]| (0.3..0.5).contains(&x) && y < 0.3);
    solver.step(0.1).unwrap();
    solver
}

#[test]
fn the_balances_close_and_every_way_back_gives_the_same_bits() {
    let wavy = grids::all_wavy(&[27, 22]);
    for (cells, options) in [
        (&[27, 22][..], "scalar.dye = {}"),
        (&[27, 22], &wavy),
        (&[27, 22], "relaxation.tau_temperature = 1e-2"),
        (&[13, 14, 9], ""),
    ] {
        let mut solver = jet(cells, options);
        let (bytes, snapshot) = (bytes_of(&solver), solver.snapshot().unwrap());
        let go_on = |solver: &mut Solver| {
            for dt in [0.01, 0.2, 1e-6, 0.03] {
                let (error, total) = imbalance(solver, dt, [0.0; 6]).unwrap();
                assert!(error < 1e-12, "{total}: {error} with {options}");
            }
            solver.fingerprint()
        };
        let straight = go_on(&mut solver);
        assert!(solves_per_step(&solver) < 1.3, "{} with {options}", solves_per_step(&solver));
        assert!(go_on(&mut Solver::restart_from_buffer(&bytes).unwrap()) == straight);
        solver.restore(&snapshot).unwrap();
        assert!(go_on(&mut solver) == straight);
    }
}

#[test]
fn an_inflow_that_changes_lets_in_what_it_is_given() {
    let mut solver = jet(&[27, 22], "");
    let water = solver.on_side("x_low", "outflow_m2").iter().sum::<f64>() / 0.1;
    for (when, speed, mean) in [(When::Now, 1.2, 1.2), (When::EndOfStep, 0.8, 1.0), (When::Now, 0.9, 0.9)] {
        solver.hold("x_low", when, &[("v_x", speed)]);
        assert_eq!(
            Solver::restart_from_buffer(&bytes_of(&solver)).unwrap().stable_dt().unwrap(),
            solver.stable_dt().unwrap()
        );
        solver.step(0.03).unwrap();
        assert_close(solver.on_side("x_low", "outflow_m2").iter().sum::<f64>() / 0.03, water * mean, 1e-4);
    }
}
