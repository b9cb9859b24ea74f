//! Random starts of water and steam between 0.05 and 150 bar, in 1D and 2D.

use super::*;
use crate::cases::coupled::imbalance;
use fastrand::Rng;

const PRESSURES: [f64; 2] = [5e3, 150e5];

fn between(random: &mut Rng, [low, high]: [f64; 2]) -> f64 {
    low * (high / low).powf(random.f64())
}

/// α, p and T. Pure water may be cold or superheated, and pure steam hot.
fn matter(random: &mut Rng, pressures: [f64; 2]) -> [f64; 3] {
    let (p, alpha) = (
        between(random, pressures),
        [0.0, 0.0, 1.0, 1.0, 1e-6, 1e-3, random.f64(), random.f64(), 0.999][random.usize(..9)],
    );
    let boiling = if97::boiling_point(p);
    let t = match alpha {
        0.0 => [boiling, 280.0 + (boiling - 280.0) * random.f64(), (boiling + 5.0).min(620.0)][random.usize(..3)],
        1.0 => [boiling, boiling + 200.0 * random.f64()][random.usize(..2)],
        _ => boiling,
    };
    [alpha, p, t]
}

/// The solver of a seed, with four blocks of random matter that move at random, and the size of its cells.
pub fn start(seed: u64, options: &str) -> (Solver, Case, f64) {
    let random = &mut Rng::with_seed(seed);
    let cells = if random.bool() { vec![random.usize(20..70)] } else { vec![random.usize(6..18), random.usize(6..18)] };
    let (dims, size, usual) = (cells.len(), between(random, [0.01, 10.0]), between(random, PRESSURES));
    let pressures =
        if random.u8(..5) < 3 { PRESSURES } else { [(0.7 * usual).max(PRESSURES[0]), (1.4 * usual).min(PRESSURES[1])] };
    let time = format!("relaxation.tau_temperature = {:?}", between(random, [1e-5, 1.0]));
    let heat = random.choice(["", "", "", &time, "relaxation.heat_law = 'ranz-marshall'", AT_PLANES]).unwrap();
    let mut case = boiling(&cells, &vec![size; dims]).with(heat).with("scheme.max_inner_steps = 2000").with(options);
    case = case.with(&viscous::both("diameter", [(); 2].map(|()| between(random, [1e-4, 3e-3]))));
    case = case.with(match random.u8(..20) {
        0..3 => sharp::SHARP,
        3..9 if heat != AT_PLANES => "relaxation.friction_law = 'schiller-naumann'",
        _ => "",
    });
    if random.bool() {
        case = case.with(&format!("physics.gravity = {:?}", &[0.0, -GRAVITY][2 - dims..]));
    }
    for axis in &AXES[..dims] {
        let (kind, [alpha, p, t]) = (
            random.choice(["periodic", "wall", "wall", "no_slip", "open", "outlet"]).unwrap(),
            matter(random, pressures),
        );
        let outlet = format!("boundary.{axis}_high = {{ kind = 'outlet', p = {p:?}, alpha1 = {alpha:?}, T = {t:?} }}");
        case = if kind == "outlet" { case.bounded(axis, "wall").with(&outlet) } else { case.bounded(axis, kind) };
    }
    let speed = random.choice([0.0, 1.0, 10.0, 50.0]).unwrap();
    let blocks = [(); 4].map(|()| (matter(random, pressures), [(); 2].map(|()| speed * (2.0 * random.f64() - 1.0))));
    let (cuts, mut solver) = ([(); 2].map(|()| size * (0.2 + 0.6 * random.f64())), case.create().unwrap());
    let chosen: Vec<_> = solver
        .centres()
        .iter()
        .map(|at| blocks[usize::from(at[0] > cuts[0]) + 2 * usize::from(at[dims - 1] > cuts[1])])
        .collect();
    let of_matter = ["alpha1", "p", "T"]
        .into_iter()
        .enumerate()
        .map(|(n, name)| (name, chosen.iter().map(|block| block.0[n]).collect()));
    let of_motion =
        ["v_x", "v_y"].into_iter().enumerate().map(|(n, name)| (name, chosen.iter().map(|block| block.1[n]).collect()));
    solver.load(&of_matter.chain(of_motion.take(dims)).collect::<Vec<_>>());
    (solver, case, size / cells[0] as f64)
}

/// Runs so many `calls` of very different lengths. Returns the steps, the retries and the largest relative error in a balance.
pub fn run(seed: u64, calls: usize) -> Result<[f64; 3], String> {
    let ((mut solver, case, width), mut worst) = (start(seed, ""), 0f64);
    for call in [4.0, 10.0, 1e-4, 1.0, 15.0, 30.0].into_iter().cycle().take(calls) {
        let dt = call * solver.stable_dt().unwrap().min(width);
        worst = worst
            .max(imbalance(&mut solver, dt, [0.0; 6]).map_err(|error| format!("{error} in seed {seed}: {case:?}"))?.0);
    }
    Ok([solver.count("inner_steps"), solver.count("retries"), worst])
}
