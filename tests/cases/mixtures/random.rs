//! Random problems in 2D with drag by diameter, vanishing phases, packing and open sides.

use super::*;
use crate::cases::coupled::imbalance;
use fastrand::Rng;

pub struct Outcome {
    pub steps: f64,
    pub retries: f64,
    /// The largest relative error in a balance.
    pub imbalance: f64,
    /// By how much the grains were beyond their limit, at most.
    pub excess: f64,
}

fn between(random: &mut Rng, low: f64, high: f64) -> f64 {
    low * (high / low).powf(random.f64())
}

/// The case of a seed, its size, its speed and the most of phase 2 that it can hold.
pub fn draw(random: &mut Rng) -> (Case, [f64; 3]) {
    let (cells, size) = ([random.usize(7..22), random.usize(7..22)], between(random, 0.05, 2.0));
    let (kind, mut speed) = (random.usize(..4), between(random, 0.01, 3.0));
    // These grains swell with heat as much as a gas does.
    let soft = "phase2.gamma = 3\nphase2.cv = 700\nphase2.p_inf = 1e9".into();
    let grains = if Rng::with_seed(random.get_seed()).bool() { soft } else { dense(2, GLASS) };
    let phases = match kind {
        0 | 1 => [air(1), dense(2, TAP_WATER)],
        2 => [air(1), grains],
        _ => [dense(1, TAP_WATER), grains],
    };
    let law = random.choice(if kind < 2 {
        ["tomiyama", "schiller-naumann", "tomiyama"]
    } else {
        ["gidaspow", "schiller-naumann", "stokes"]
    });
    let mut case = mixture(&cells, &[size, size], phases, law.unwrap()).with("physics.interface_tension = 0.072");
    let diameter = between(random, 2e-5, if law == Some("stokes") { 1e-4 } else { 2e-3 });
    case = case.with(&format!(
        "phase2.diameter = {diameter:?}\nphysics.virtual_mass = {}",
        random.choice([0.0, 0.5]).unwrap()
    ));
    if kind < 2 {
        case = case.with(&format!("phase1.diameter = {:?}", between(random, 1e-4, 6e-3)));
    }
    if law != Some("gidaspow") && random.bool() {
        case = case.with("relaxation.hindrance = 2.65");
    }
    let limit = if kind < 2 { 1.0 } else { 0.5 + 0.15 * random.f64() };
    case = case.with(&format!("phase2.max_packing = {limit:?}"));
    if kind >= 2 && random.u8(..3) == 0 {
        case = case.with("phase2.friction_angle = 22\nphase2.dynamic_friction_angle = 32");
    }
    let heat = [
        "",
        "",
        "relaxation.tau_temperature = inf",
        "relaxation.tau_temperature = 1e-2",
        "relaxation.heat_law = 'ranz-marshall'",
    ];
    case = case.with(&viscous::both("conductivity", [0.03, 0.6])).with(random.choice(heat).unwrap());
    if random.u8(..5) > 0 {
        let angle = if random.bool() { 0.0 } else { random.f64() - 0.5 };
        case = case.with(&format!("physics.gravity = {:?}", [GRAVITY * angle.sin(), -GRAVITY * angle.cos()]));
        speed = speed.min((GRAVITY * size).sqrt());
    }
    case = case.with("scheme.max_inner_steps = 1000");
    let outlet = "{ kind = 'outlet', p = 1e5, alpha1 = 1, T = 290 }";
    let fed = 1.0 - random.choice([0.0, 0.0, 1e-4, 0.05]).unwrap();
    let inflow = format!("{{ kind = 'inflow', v = [0, {:?}], alpha1 = {fed:?}, T = 300 }}", 0.2 * speed);
    let [low, high] = random
        .choice([
            ["'wall'"; 2],
            ["'no_slip'", outlet],
            [&inflow, outlet],
            ["'wall'", "'open'"],
            ["'wall'", "'degassing'"],
        ])
        .unwrap();
    let high = if kind >= 2 && high == "'degassing'" { "'wall'" } else { high };
    case = case.bounded("x", random.choice(["wall", "no_slip", "periodic"]).unwrap());
    (case.with(&format!("boundary.y_low = {low}\nboundary.y_high = {high}")), [size, speed, limit])
}

/// The solver of a seed, with blocks of random mixtures that move at random.
pub fn start(seed: u64) -> (Solver, Case, f64) {
    let random = &mut Rng::with_seed(seed);
    let (case, [size, speed, limit]) = draw(random);
    let mut block = || {
        let share = [0.0, 0.0, 1.0, 1e-7, 1e-3, random.f64(), random.f64()][random.usize(..7)];
        [1.0 - limit * share, ROOM + 20.0 * random.f64(), speed * (random.f64() - 0.5), speed * (random.f64() - 0.5)]
    };
    let (blocks, cuts) = ([(); 4].map(|()| block()), [(); 2].map(|()| size * (0.2 + 0.6 * random.f64())));
    let solver = case.start(["alpha1", "T", "v_x", "v_y", "p"], |[x, y, _]| {
        let [alpha, t, u, v] = blocks[usize::from(x > cuts[0]) + 2 * usize::from(y > cuts[1])];
        [alpha, t, u, v, 1e5]
    });
    (solver, case, limit)
}

/// Runs so many `calls` of very different lengths.
pub fn run(seed: u64, calls: usize) -> Result<Outcome, String> {
    let (mut solver, case, limit) = start(seed);
    let (describe, mut worst, mut excess) = (|what: String| format!("{what} in seed {seed}: {case:?}"), 0f64, 0f64);
    for call in [4.0, 10.0, 1e-4, 1.0, 15.0].into_iter().cycle().take(calls) {
        let dt = call * solver.stable_dt().unwrap().min(0.05);
        let (error, _) = imbalance(&mut solver, dt, [0.0; 6]).map_err(|error| describe(error.to_string()))?;
        excess = excess.max(1.0 - bounds(&solver.field("alpha1")).0 - limit);
        worst = worst.max(error);
    }
    Ok(Outcome { steps: solver.count("inner_steps"), retries: solver.count("retries"), imbalance: worst, excess })
}
