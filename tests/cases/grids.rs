//! G1 and G6: rest, uniform flow and order on every kind of grid, and layers on walls.

use super::capillary::top_speed;
use super::coupled::tabulate;
use super::fluids::settle;
use super::viscous::{HeatedCavity, advance, both, gas, lid_case};
use super::*;
use rsimex::When;
use std::f64::consts::{PI, TAU};

pub const AXISYMMETRIC: &str = "grid.geometry = 'axisymmetric'";
pub const SPHERICAL: &str = "grid.geometry = 'spherical'";

/// Edges from 0 to `length`. The middle cells are about `ratio` times as wide as the outermost.
pub fn towards_walls(cells: usize, ratio: f64, length: f64) -> Vec<f64> {
    let strength = ratio.sqrt().acosh();
    let edge = |s: f64| 0.5 * length * (1.0 + (strength * (2.0 * s - 1.0)).tanh() / strength.tanh());
    (0..=cells).map(|face| edge(face as f64 / cells as f64)).collect()
}

/// Edges from 0 to 1 whose widths are periodic, and differ threefold.
pub fn wavy(cells: usize) -> Vec<f64> {
    let edge = |s: f64| s + 0.5 * ((TAU * s + 1.0).sin() - 1f64.sin()) / TAU;
    (0..=cells).map(|face| edge(face as f64 / cells as f64)).collect()
}

/// The keys that make each axis of `cells` [`wavy`].
pub fn all_wavy(cells: &[usize]) -> String {
    cells.iter().zip(AXES).map(|(&n, axis)| format!("grid.edges_{axis} = {:?}\n", wavy(n))).collect()
}

/// Sections that jump, along both axes.
pub fn porous([x, y, _]: [f64; 3]) -> [f64; 1] {
    [if (0.3..0.7).contains(&x) && y < 0.7 { 0.2 } else { 1.0 }]
}

pub fn make_porous(solver: &mut Solver) {
    tabulate(["section"], &solver.centres(), porous, |fields| solver.set_duct(When::Now, fields));
}

/// A name, the cells, further keys, the axis that gravity acts against, and whether it is [`porous`].
pub type Tank = (&'static str, &'static [usize], String, usize, bool);

pub fn tanks() -> [Tank; 6] {
    [
        ("stretched", &[24, 32], all_wavy(&[24, 32]), 1, false),
        ("axisymmetric", &[32, 24], AXISYMMETRIC.into(), 0, false),
        ("axisymmetric and stretched, radial gravity", &[12, 32], all_wavy(&[12, 32]) + AXISYMMETRIC, 1, false),
        ("spherical", &[50], SPHERICAL.into(), 0, false),
        ("porous", &[24, 32], String::new(), 1, true),
        ("porous and stretched, 3D", &[8, 12, 6], all_wavy(&[8, 12, 6]), 1, true),
    ]
}

/// G1: the largest speed of water under air, during steps of 5 ms.
pub fn speed_at_rest((_, cells, keys, up, is_porous): &Tank, steps: usize, options: &str) -> f64 {
    let gravity: Vec<_> = (0..cells.len()).map(|axis| if axis == *up { -GRAVITY } else { 0.0 }).collect();
    let case = Case::new(cells, [AIR, WATER]).bounded(&"xyz"[..cells.len()], "wall").with(keys).with(options);
    let case = case.with(&format!("physics.gravity = {gravity:?}"));
    let mut solver = case.start(["alpha1", "p", "T"], |at| [f64::from(at[*up] > 0.5), 1e5, 300.0]);
    if *is_porous {
        make_porous(&mut solver);
    }
    settle(&mut solver, *up);
    largest((0..steps).map(|_| {
        solver.step(0.005).unwrap();
        top_speed(&solver)
    }))
}

/// G1: a ring of air in water travels half a lap along x. Returns the largest relative changes of v and p, and of the
/// totals.
pub fn carried_ring(n: usize, options: &str) -> [f64; 2] {
    let case = Case::new(&[n, n], [AIR, WATER]).bounded("y", "wall").with(&all_wavy(&[n, n])).with(options);
    let alpha = |[x, y, _]: [f64; 3]| f64::from((x - 0.4).hypot(y - 0.4) < 0.25);
    let mut solver = case.start(["alpha1", "p", "T", "v_x"], |at| [alpha(at), 1e5, 300.0, 10.0]);
    let totals =
        |solver: &Solver| ["m1", "m2", "momentum_x", "energy"].map(|name| solver.count(&format!("total_{name}")));
    let before = totals(&solver);
    solver.step(0.05).unwrap();
    let uneven =
        [("v_x", 10.0), ("p", 1e5)].map(|(name, value)| relative_gap(&solver.field(name), &vec![value; n * n]));
    [largest(uneven), largest(totals(&solver).iter().zip(before).map(|(now, before)| (now / before - 1.0).abs()))]
}

/// G1: the L1 errors of v and α, after a stream has carried V2's vortex and a pattern of α over [`wavy`] cells.
pub fn carried_vortex(n: usize, viscosity: f64) -> [f64; 2] {
    const END: f64 = 0.25;
    let case = Case::new(&[n, n], [gas(1.0, 1e8); 2]).with(&all_wavy(&[n, n])).with(&both("viscosity", [viscosity; 2]));
    let exact = |[x, y, _]: [f64; 3], t: f64| {
        let (x, y, size) = (TAU * (x - t), TAU * (y - 0.5 * t), (-8.0 * PI * PI * viscosity * t).exp());
        let p = 1e8 + 0.25 * size * size * ((2.0 * x).cos() + (2.0 * y).cos());
        [0.5 + 0.3 * x.sin() * y.sin(), p, 300.0, 1.0 + size * x.sin() * y.cos(), 0.5 - size * x.cos() * y.sin()]
    };
    let mut solver = case.start(["alpha1", "p", "T", "v_x", "v_y"], |at| exact(at, 0.0));
    advance(&mut solver, END, 4 * n);
    [("v_x", 3), ("alpha1", 0)].map(|(name, k)| {
        l1(&solver.field(name), &solver.centres().into_iter().map(|at| exact(at, END)[k]).collect::<Vec<_>>())
    })
}

/// G1: the relative L1 error of p after one period of the lowest standing sound wave in a unit cylinder or sphere.
pub fn standing_sound(n: usize, geometry: &str) -> f64 {
    let bessel = |x: f64| (1..30).rev().fold(1.0, |rest, k| 1.0 - rest * (0.5 * x / f64::from(k)).powi(2));
    let shape = |x: f64| if geometry == SPHERICAL { x.sin() / x } else { bessel(x) };
    let number = if geometry == SPHERICAL { 4.493_409_457_9 } else { 3.831_705_970_2 };
    let case = Case::new(&[n], [AIR; 2]).with(geometry).with(&all_wavy(&[n]));
    let state = |rise: f64| [0.5, 1e5 + rise, 300.0 * (1.0 + rise / 1e5).powf(0.4 / 1.4)];
    let mut solver = case.start(["alpha1", "p", "T"], |[r, ..]| state(1e-2 * shape(number * r)));
    let before = solver.field("p");
    advance(&mut solver, TAU / (number * sound_speed(AIR, 300.0)), 4 * n);
    l1(&solver.field("p"), &before) / 1e-2
}

/// The state of `coarse` on the grid of `case`.
pub fn resampled(coarse: &Solver, case: &Case) -> Solver {
    let mut solver = case.create().unwrap();
    let points: Vec<_> = solver.centres().into_iter().flat_map(|[x, y, _]| [x, y]).collect();
    solver.load(&["alpha1", "p", "T", "v_x", "v_y"].map(|name| {
        let mut values = vec![0.0; points.len() / 2];
        coarse.sample(name, &points, &mut values).unwrap();
        (name, values)
    }));
    solver
}

fn layered(case: Case, n: usize, ratio: f64, length: f64) -> Case {
    (0..2).filter(|_| ratio > 1.0).fold(case, |case, axis| case.with_edges(axis, &towards_walls(n, ratio, length)))
}

/// G6: V3 on cells that narrow towards the walls by `ratio`.
pub fn lid_with_layers(n: usize, ratio: f64) -> Case {
    layered(lid_case(n, 1e3), n, ratio, 1.0)
}

/// G6: the same for V5.
pub fn heated_with_layers(cavity: &HeatedCavity, n: usize, ratio: f64) -> Case {
    layered(cavity.case(n), n, ratio, cavity.length())
}

/// G6: the iterations per solve in the first steps of V3, and of a dam break.
pub fn iterations_with_layers(n: usize, ratio: f64) -> [f64; 2] {
    let lid = lid_with_layers(n, ratio).start(["alpha1", "p", "T"], |_| [0.5, 1e6, 300.0]);
    let edges = |axis| format!("grid.edges_{axis} = {:?}\n", towards_walls(n, ratio, 1.0));
    let dam = fluids::dam(&[n, n], &if ratio > 1.0 { edges("x") + &edges("y") } else { String::new() });
    [lid, dam].map(|mut solver| {
        (0..40).for_each(|_| solver.step(solver.stable_dt().unwrap()).unwrap());
        solver.iterations_per_solve()
    })
}
