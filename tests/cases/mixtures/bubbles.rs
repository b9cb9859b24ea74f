//! Bubbles and sand in water.

use super::*;
use crate::cases::coupled::{Sides, tabulate};
use rsimex::When;

/// D1: diameters, and the speeds at which Tomiyama's law lets them rise.
pub const TERMINAL_SPEEDS: [[f64; 2]; 3] = [[1e-3, 0.1123], [2e-3, 0.2082], [4e-3, 0.2360]];

pub fn bubbly(cells: &[usize], lengths: &[f64], diameter: f64) -> Case {
    mixture(cells, lengths, [air(1), dense(2, TAP_WATER)], "tomiyama")
        .with(&format!("phase1.diameter = {diameter:?}\nphysics.interface_tension = 0.072"))
}

/// Dilute bubbles at rest in water of that `depth`, under an open top.
pub fn tank(case: Case, depth: f64) -> Solver {
    let case = case.upright(1).with("boundary.x_high = { kind = 'outlet', p = 1e5 }");
    case.start(["alpha1", "p", "T"], |[x, ..]| [1e-4, 1e5 + 998.0 * GRAVITY * (depth - x), ROOM])
}

/// D1: the speed 8 m and 1 m down after 5 s, and the solver.
pub fn rise(diameter: f64) -> ([f64; 2], Solver) {
    let mut solver = tank(bubbly(&[100], &[10.0], diameter), 10.0);
    solver.step(5.0).unwrap();
    ([2.0, 9.0].map(|x| at(&solver, "w_x", &[x])), solver)
}

/// D1: sand of 0.2 mm in a metre of water whose T rises by `gradient` per height.
pub fn sand(gradient: f64) -> Solver {
    let case =
        mixture(&[100], &[1.0], [dense(1, [2650.0, 5000.0, 800.0, 0.0]), dense(2, TAP_WATER)], "schiller-naumann");
    let state = |[x, ..]: [f64; 3]| [0.01, 1e5 + 1014.5 * GRAVITY * (1.0 - x), ROOM + gradient * (x - 0.5)];
    case.upright(1).with("phase1.diameter = 2e-4").start(["alpha1", "p", "T"], state)
}

/// Its terminal speed.
pub fn speed_of_sand() -> f64 {
    root(|w| 18e-3 / 4e-8 * sphere_drag(0.99 * 998.0 * w * 0.2) * w - 0.99 * 1652.0 * GRAVITY, [0.0, 1.0])
}

/// D2: the first acceleration of a bubble, over g.
pub fn start_of_a_bubble() -> f64 {
    let mut solver = tank(bubbly(&[20], &[1.0], 4e-3).with("physics.virtual_mass = 0.5"), 1.0);
    solver.step(1e-4).unwrap();
    at(&solver, "v1_x", &[0.5]) / (1e-4 * GRAVITY)
}

/// D8: the speed of bubbles of 4 mm under a host's own copy of Tomiyama's law.
pub fn rise_under_a_host() -> f64 {
    let mut solver =
        tank(mixture(&[50], &[2.0], [air(1), dense(2, TAP_WATER)], "host").with("physics.virtual_mass = 0.5"), 2.0);
    let eotvos = GRAVITY * 996.8 * 16e-6 / 0.072;
    for _ in 0..100 {
        let [alpha, w] = ["alpha1", "w_x"].map(|name| solver.field(name));
        let drag = |n: usize| {
            let reynolds = 998.0 * w[n].abs() * 4.0;
            18e-3 / 16e-6 * alpha[n] * sphere_drag(reynolds).max(reynolds * eotvos / (9.0 * (eotvos + 4.0)))
        };
        let values: Vec<_> = (0..50).map(drag).collect();
        solver.set_closures(When::Now, &[Input::new("drag", &values)]).unwrap();
        solver.step(0.02).unwrap();
    }
    at(&solver, "w_x", &[1.5])
}

/// D6: a metre of water under a metre of air, with gas blown in at `speed`.
pub fn column(cells: &[usize], speed: f64) -> Solver {
    column_with(cells, speed, "")
}

pub fn column_with(cells: &[usize], speed: f64, options: &str) -> Solver {
    let dims = cells.len();
    let case = bubbly(cells, &[0.25, 2.0][2 - dims..], 4e-3).with("phase2.diameter = 1e-3\nphysics.virtual_mass = 0.5");
    let case = case.aerated(dims, speed).bounded(&"x"[..dims - 1], "no_slip").with(options);
    case.start(["alpha1", "p", "T"], |at| {
        let depth = 1.0 - at[dims - 1];
        [f64::from(depth < 0.0), 1e5 + 998.0 * GRAVITY * depth.max(0.0), ROOM]
    })
}

/// D6 in 1D: the hold-up half a metre up over that of the drift at the local pressure, the water that has left, and the
/// largest share of water in the air.
pub fn hold_up(speed: f64) -> [f64; 3] {
    let mut solver = column(&[100], speed);
    let water = solver.count("total_m2");
    solver.step(30.0).unwrap();
    let expanded = speed * solver.on_side("x_low", "p")[0] / at(&solver, "p", &[0.5]);
    let alpha = solver.field("alpha1");
    let surface = alpha.iter().position(|&alpha| alpha > 0.6).unwrap();
    let hanging = largest(alpha[surface + 2..].iter().map(|alpha| 1.0 - alpha));
    [
        at(&solver, "alpha1", &[0.5]) * TERMINAL_SPEEDS[2][1] / expanded,
        (solver.count("total_m2") / water - 1.0).abs(),
        hanging,
    ]
}

/// D6 in 2D: where the gas is across the column at half the depth, in widths from the middle, twice a second.
pub fn plume(across: usize, end: f64) -> (Vec<f64>, Solver) {
    let mut solver = column(&[across, 8 * across], 0.0);
    let nozzle = |[x, ..]: [f64; 3]| [if (x - 0.124).abs() < 0.02 { 0.03 } else { 0.0 }];
    tabulate(["v_y"], &solver.face_centres("y_low"), nozzle, |fields| solver.set_boundary("y_low", When::Now, fields));
    let offsets: Vec<_> = (0..across).map(|n| (n as f64 + 0.5) / across as f64 - 0.5).collect();
    let places = (0..(2.0 * end) as usize).map(|_| {
        solver.step(0.5).unwrap();
        let row = &solver.field("alpha1")[2 * across * across..][..across];
        dot(row, &offsets) / row.iter().sum::<f64>()
    });
    (places.collect(), solver)
}
