//! Dust in air, and the limits of both relaxations.

use super::*;
use std::f64::consts::TAU;

/// Glass of 10 µm.
const DIAMETER: f64 = 1e-5;
const VISCOSITY: f64 = 1.8e-5;
const CONDUCTIVITY: f64 = 0.024;
/// That of a lone grain.
pub const STOKES_TIME: f64 = 2500.0 * DIAMETER * DIAMETER / (18.0 * VISCOSITY);

pub fn dusty(cells: &[usize], lengths: &[f64], law: &str) -> Case {
    mixture(cells, lengths, [air(1), dense(2, GLASS)], law).with(&format!("phase2.diameter = {DIAMETER:?}"))
}

/// D2: the error of v_x in dust without drag that has crossed half a period of it, on `n` cells.
pub fn crossing_error(n: usize) -> f64 {
    let case = dusty(&[3, n], &[1.0, 1.0], "linear").with(
        "relaxation.tau_friction = inf\nphysics.slip = 'momentum'\nphase1.viscosity = 0\nscheme.limiter = 'none'",
    );
    let mut solver =
        case.start(["alpha1", "p", "T", "v2_x", "v2_y"], |[_, y, _]| [0.9996, 1e5, ROOM, (TAU * y).sin(), 1.0]);
    solver.step(0.5).unwrap();
    l1(&solver.field("v2_x"), &solver.centres().iter().map(|at| (TAU * (at[1] - 0.5)).sin()).collect::<Vec<_>>())
}

/// D2: the rate at which slip decays at a mass loading of 1, times the Stokes time.
pub fn decay_rate() -> f64 {
    let case = dusty(&[4], &[1.0], "stokes").with(&format!("scheme.max_dt = {:?}", 0.02 * STOKES_TIME));
    let mut solver = case.start(["alpha1", "p", "T", "w_x"], |_| [1.0 - 1.2 / 2500.0, 1e5, ROOM, 0.1]);
    solver.step(STOKES_TIME).unwrap();
    (0.1 / solver.field("w_x")[0]).ln()
}

const ATMOSPHERE: f64 = 101325.0;
const COLD: f64 = 270.0;
const GAS: f64 = ATMOSPHERE / (287.0 * COLD);

/// D3: a tube of that `length`, whose diaphragm is at 0.4 of it.
pub fn tube(cells: usize, length: f64) -> Solver {
    let case = dusty(&[cells], &[length], "schiller-naumann").bounded("x", "wall").with(&format!(
        "relaxation.heat_law = 'ranz-marshall'\nphase1.conductivity = {CONDUCTIVITY:?}\nphase2.working_T = {COLD:?}"
    ));
    case.start(["alpha1", "p", "T"], |[x, ..]| {
        if x < 0.4 * length { [1.0, 10.0 * ATMOSPHERE, COLD] } else { [1.0 - GAS / 2500.0, ATMOSPHERE, COLD] }
    })
}

/// D3: the pressure ratio behind the shock, before the dust has moved.
pub fn frozen_ratio() -> f64 {
    let mut solver = tube(400, 1e-3);
    solver.step(8e-7).unwrap();
    at(&solver, "p", &[7.2e-4]) / ATMOSPHERE
}

/// D3: the same in equilibrium, and the largest relative error of p, the dust's velocity and its T on the way there.
pub fn relaxation_zone(cells: usize) -> ([f64; 2], Solver) {
    const RATIO: f64 = 3.3535;
    let (mut solver, width) = (tube(cells, 12.0), 12.0 / cells as f64);
    solver.step(0.016).unwrap();
    // In the frame of the shock. Together the two are a gas with γ = 1.2.
    let speed = ((1.0 + (RATIO - 1.0) * 2.2 / 2.4) * 0.6 * 287.0 * COLD).sqrt();
    let gas = |[u_dust, t_dust]: [f64; 2]| {
        let (momentum, enthalpy) = (
            ATMOSPHERE / (GAS * speed) + 2.0 * speed - u_dust,
            (1004.5 + 718.0) * COLD + speed * speed - 718.0 * t_dust - 0.5 * u_dust * u_dust,
        );
        let u = (3.5 * momentum - (12.25 * momentum * momentum - 12.0 * enthalpy).sqrt()) / 6.0;
        [u, u * (momentum - u) / 287.0, GAS * speed * (momentum - u)]
    };
    let slopes = |_, dust @ [u_dust, t_dust]: [f64; 2]| {
        let [u, t, _] = gas(dust);
        let reynolds = GAS * speed / u * (u - u_dust).abs() * DIAMETER / VISCOSITY;
        let nusselt = 2.0 + 0.6 * reynolds.sqrt() * (VISCOSITY * 1004.5 / CONDUCTIVITY).cbrt();
        let warming = 6.0 * nusselt * CONDUCTIVITY / (2500.0 * 718.0 * DIAMETER * DIAMETER);
        [sphere_drag(reynolds) * (u - u_dust) / (STOKES_TIME * u_dust), warming * (t - t_dust) / u_dust]
    };
    let advance = |dust: &mut [f64; 2], _| Some(*dust).inspect(|_| *dust = runge_kutta(slopes, 0.0, *dust, 1e-3));
    let profile: Vec<_> = (0..1000).scan([speed, COLD], advance).collect();
    // The two are laid over each other 3 cm behind the shock, where the profile is steep but smooth.
    let (p, middle) = (solver.field("p"), gas(profile[30])[2]);
    let last = p.iter().rposition(|&p| p > middle).unwrap();
    let front = 0.03 + width * (last as f64 + 0.5 + (p[last] - middle) / (p[last] - p[last + 1]));
    let mut error = 0f64;
    for (step, dust) in (0..).zip(profile) {
        let ours = ["p", "v2_x", "T2"].map(|name| at(&solver, name, &[front - 1e-3 * f64::from(step)]));
        if 1e-3 * f64::from(step) > 6.0 * width {
            let errors = [ours[0] / gas(dust)[2], (speed - ours[1]) / dust[0], ours[2] / dust[1]];
            error = largest(errors.map(|ratio| (ratio - 1.0).abs())).max(error);
        }
    }
    ([at(&solver, "p", &[front - 1.5]) / ATMOSPHERE, error], solver)
}

/// D3: how far the cloud's edge has moved after 0.1 ms, and how far a lone grain has in the same gas.
pub fn edge_of_the_cloud(cells: usize) -> [f64; 2] {
    let (mut solver, mut grain) = (tube(cells, 0.125), [0.05, 0.0]);
    for _ in 0..1000 {
        solver.step(1e-7).unwrap();
        let [u, rho] = ["v1_x", "rho1"].map(|name| at(&solver, name, &[grain[0]]));
        let slopes =
            |_, [_, v]: [f64; 2]| [v, sphere_drag(rho * (u - v).abs() * DIAMETER / VISCOSITY) * (u - v) / STOKES_TIME];
        grain = runge_kutta(slopes, 0.0, grain, 1e-7);
    }
    let first = solver.field("m2").iter().position(|&mass| mass > 0.5 * GAS).unwrap();
    [0.125 * first as f64 / cells as f64 - 0.05, grain[0] - 0.05]
}

/// D10: a strong, smooth wave in dusty air under the linear law, whose slip and T₁ − T₂ decay in those `times`.
pub fn wave([of_slip, of_heat]: [f64; 2], cells: usize) -> Solver {
    let case = dusty(&[cells], &[1.0], "linear").with(&format!(
        "relaxation.tau_friction = {of_slip:?}\nrelaxation.tau_temperature = {of_heat:?}\nphysics.slip = 'momentum'
         phase1.viscosity = 0\nscheme.limiter = 'none'\nscheme.max_dt = {:?}",
        0.5 * WAVE_TIME / cells as f64
    ));
    case.start(["alpha1", "p", "T", "v_x"], |[x, ..]| {
        [1.0 - 5e-4 * (1.0 + 0.3 * (TAU * x).cos()), 1e5, ROOM, 10.0 + 20.0 * (TAU * x).sin()]
    })
}

pub const WAVE_TIME: f64 = 3e-3;

pub fn after_wave(times: [f64; 2], cells: usize, name: &str) -> Vec<f64> {
    let mut solver = wave(times, cells);
    solver.step(WAVE_TIME).unwrap();
    solver.field(name)
}

/// D10: the order of a field, as cells and steps shrink together.
pub fn order(name: &str) -> f64 {
    let [coarse, middle, fine] = [128, 256, 512].map(|cells| after_wave([1e-3, 1e-3], cells, name));
    let halved = |values: &[f64]| values.chunks(2).map(mean).collect::<Vec<_>>();
    (l1(&coarse, &halved(&middle)) / l1(&middle, &halved(&fine))).log2()
}

/// D10: the least gain of entropy in one of many steps, over the gain of the whole run.
pub fn least_gain_of_entropy(times: [f64; 2]) -> f64 {
    let mut solver = wave(times, 50);
    let totals: Vec<_> = (0..100)
        .map(|_| {
            solver.step(WAVE_TIME / 100.0).unwrap();
            mean(&solver.field("entropy"))
        })
        .collect();
    -largest(totals.windows(2).map(|pair| pair[0] - pair[1])) / (totals[99] - totals[0]).abs()
}
