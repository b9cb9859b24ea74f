//! Air and water, in SI units.

use super::*;
use std::f64::consts::PI;

/// A closed unit tank at rest, with gravity along y (along x in 1D) and a discretely hydrostatic pressure.
pub fn tank(cells: &[usize], options: &str, alpha: impl Fn([f64; 3]) -> f64) -> Solver {
    let up = usize::from(cells.len() > 1);
    let gravity: Vec<_> = (0..cells.len()).map(|axis| if axis == up { -GRAVITY } else { 0.0 }).collect();
    let case = Case::new(cells, [AIR, WATER])
        .bounded(&"xyz"[..cells.len()], "wall")
        .with(&format!("physics.gravity = {gravity:?}"));
    let mut solver = case.with(options).start(["alpha1", "p", "T"], |centre| [alpha(centre), 1e5, 300.0]);
    settle(&mut solver, up);
    solver
}

/// Gives a fluid at 300 K the pressure that holds it at rest, with 1 bar at the high end of the axis `up`.
pub fn settle(solver: &mut Solver, up: usize) {
    let (cells, widths) = (solver.geometry().cells, solver.field(&format!("width_{}", AXES[up])));
    let (alpha, stride, height) = (solver.field("alpha1"), cells[..up].iter().product::<usize>(), cells[up]);
    // Density depends on pressure so weakly that a few rounds reach round-off.
    for _ in 0..8 {
        let rho: Vec<_> = solver.field("rho").iter().zip(&widths).map(|(rho, width)| rho * width).collect();
        let mut p = vec![0.0; rho.len()];
        for n in (0..rho.len()).rev() {
            let (p_above, rho_above) =
                if n / stride % height + 1 < height { (p[n + stride], rho[n + stride]) } else { (1e5, 0.0) };
            p[n] = p_above + 0.5 * (rho[n] + rho_above) * GRAVITY;
        }
        solver.load(&[("alpha1", alpha.clone()), ("p", p), ("T", vec![300.0; rho.len()])]);
    }
}

/// R1: the largest speed during 1,000 steps of 5 ms in a tank that should stay at rest.
pub fn speed_at_rest(cells: [usize; 2], level: f64, options: &str) -> f64 {
    let mut solver = tank(&cells, options, |[_, y, _]| ((y - level) * cells[1] as f64 + 0.5).clamp(0.0, 1.0));
    largest((0..1000).map(|_| {
        solver.step(0.005).unwrap();
        largest(solver.field("v_x").iter().zip(solver.field("v_y")).map(|(u, v)| u.hypot(v)))
    }))
}

pub const SLOSHING_STEP: f64 = 0.01;

/// R2: the amplitude of the first sloshing mode after each step.
pub fn sloshing(n: usize, steps: usize, options: &str) -> Vec<f64> {
    let mut solver =
        tank(&[n, n], options, |[x, y, _]| ((y - 0.5 - 0.02 * (PI * x).cos()) * n as f64 + 0.5).clamp(0.0, 1.0));
    let centres = solver.centres();
    let mut advance = || {
        solver.step(SLOSHING_STEP).unwrap();
        2.0 * mean(
            &solver
                .field("alpha1")
                .iter()
                .zip(&centres)
                .map(|(alpha, [x, ..])| (1.0 - alpha) * (PI * x).cos())
                .collect::<Vec<_>>(),
        )
    };
    (0..steps).map(|_| advance()).collect()
}

/// The period between the first and the third zero of `amplitudes`.
pub fn sloshing_period(amplitudes: &[f64]) -> f64 {
    let crossings = (0..).zip(amplitudes.windows(2)).filter(|(_, pair)| pair[0] * pair[1] < 0.0);
    let zeros: Vec<_> = crossings.map(|(n, pair)| f64::from(n) + pair[0] / (pair[0] - pair[1])).collect();
    (zeros[2] - zeros[0]) * SLOSHING_STEP
}

/// Linear theory for two layers of depth 1/2 and wave number π.
pub fn theoretical_period() -> f64 {
    let [air, water] = [AIR, WATER].map(|material| density(material, 1e5, 300.0));
    2.0 * PI / (GRAVITY * PI * (PI / 2.0).tanh() * (water - air) / (water + air)).sqrt()
}

/// R3 at t = 0. In 3D the column fills half the depth.
pub fn dam(cells: &[usize], options: &str) -> Solver {
    tank(cells, options, |[x, y, z]| f64::from(!(x < 0.25 && y < 0.5 && z < 0.5)))
}

pub struct Hammer {
    pub rise: f64,
    pub peak: f64,
    pub speed: f64,
    /// p less its initial value.
    pub profile: Vec<f64>,
}

/// ρaΔv and a of water at 10 bar and 0.1 m/s.
pub fn joukowsky() -> (f64, f64) {
    let sound = (WATER.0 * (WATER.0 - 1.0) * WATER.1 * 300.0).sqrt();
    (density(WATER, 1e6, 300.0) * sound * 0.1, sound)
}

/// R6: water meets a closed end, with sound resolved at the given CFL number.
pub fn water_hammer(n: usize, acoustic_cfl: f64, options: &str) -> Hammer {
    const TIME: f64 = 4e-4;
    let case = Case::new(&[n], [AIR, WATER]).with("boundary.x_low = 'open'\nboundary.x_high = 'wall'");
    let case = case.with(&format!("scheme.acoustic_cfl = {acoustic_cfl}")).with(options);
    let mut solver = case.start(["alpha1", "p", "T", "v_x"], |_| [0.0, 1e6, 300.0, 0.1]);
    solver.step(TIME).unwrap();
    let profile: Vec<_> = solver.field("p").iter().map(|p| p - 1e6).collect();
    let rise = mean(&profile[n - n / 4..]);
    let front = profile.iter().position(|&p| p > 0.5 * rise).unwrap();
    let behind = (profile[front] - 0.5 * rise) / (profile[front] - profile[front - 1]);
    Hammer { rise, peak: bounds(&profile).1, speed: (1.0 - (front as f64 + 0.5 - behind) / n as f64) / TIME, profile }
}

pub const COLUMN_TAU: f64 = 2.5e-5;

/// R7 at t = 0.
pub fn bubble_column(cells: &[usize]) -> Solver {
    let options = format!(
        "relaxation.tau_friction = {COLUMN_TAU}\nrelaxation.friction_law = 'linear'\nphysics.reference_p = 1e5\nphysics.reference_T = 300"
    );
    tank(cells, &options, |_| 0.2)
}

/// The slip at mid-height of a 1D column, and what Stokes drag and buoyancy make it.
pub fn column_slip(solver: &Solver) -> (f64, f64) {
    let [w, rho, rho1, rho2] =
        ["w_x", "rho", "rho1", "rho2"].map(|name| solver.field(name)[solver.geometry().cells[0] / 2]);
    (w, COLUMN_TAU * GRAVITY * rho * (1.0 / rho1 - 1.0 / rho2))
}

/// The share of the cells that hold more water than air.
pub fn water_level(solver: &Solver) -> f64 {
    mean(&solver.field("alpha1").iter().map(|&alpha| f64::from(alpha < 0.5)).collect::<Vec<_>>())
}

/// R8 at one time: α and w, ours and from the ordinary differential equations.
pub struct Relaxed {
    pub ours: [f64; 2],
    pub exact: [f64; 2],
    pub energy: f64,
    pub entropy: f64,
}

pub const RELAXATION_STEP: f64 = 0.005;

/// R8: a uniform box of a gas and a stiffened gas out of equilibrium, at t = 0 and after each of 200 steps.
pub fn relaxation(law: &str, options: &str) -> Vec<Relaxed> {
    let (phases, tau_pressure, tau_friction) = ([(1.4, 1.0, 0.0), (2.0, 1.5, 0.5)], 0.6, 0.15);
    let case = Case::new(&[4], phases)
        .relaxing(tau_pressure, tau_friction)
        .with(&format!("relaxation.friction_law = {law:?}"));
    let (mut state, [m1, m2]) = ([0.3, 0.8], [0.6, 1.4]);
    let mut solver = case.with(options).start(["alpha1", "rho1", "rho2", "T", "w_x"], |_| [0.3, 2.0, 2.0, 1.0, 0.8]);
    let (rho, energy) = (m1 + m2, solver.field("energy")[0]);
    let slopes = |_, [alpha, w]: [f64; 2]| {
        let t = (energy - 0.5 * m1 * m2 / rho * w * w - (1.0 - alpha) * 0.5) / (m1 + 1.5 * m2);
        let friction = if law == "linear" { 1.0 } else { m1 * m2 / (rho * rho) };
        [
            (0.4 * m1 / alpha * t - (1.5 * m2 / (1.0 - alpha) * t - 0.5)) / (tau_pressure * rho),
            -friction * w / tau_friction,
        ]
    };
    let mut record = || {
        let ours = ["alpha1", "w_x"].map(|name| solver.field(name)[0]);
        let now = Relaxed {
            ours,
            exact: state,
            energy: solver.count("total_energy"),
            entropy: solver.count("total_entropy"),
        };
        solver.step(RELAXATION_STEP).unwrap();
        (0..10).for_each(|_| state = runge_kutta(slopes, 0.0, state, RELAXATION_STEP / 10.0));
        now
    };
    (0..=200).map(|_| record()).collect()
}

/// R9 at t = 0: a Mach 1.22 shock in air, 15 mm before a helium cylinder of radius 25 mm.
pub fn shock_and_bubble(ny: usize, options: &str) -> Solver {
    let case = Case::new(&[3 * ny, ny], [AIR, (5.0 / 3.0, 3116.0, 0.0)])
        .with("grid.lower = [0, -0.0445]\ngrid.upper = [0.267, 0.0445]");
    let (mach, sound) = (1.22_f64, (1.4 * 287.0 * 300.0_f64).sqrt());
    let (p_ratio, rho_ratio) = (1.0 + 2.8 / 2.4 * (mach * mach - 1.0), 2.4 * mach * mach / (0.4 * mach * mach + 2.0));
    case.bounded("x", "open").bounded("y", "wall").with(options).start(["alpha1", "p", "T", "v_x"], |[x, y, _]| {
        if x < 0.03 {
            return [1.0, 1e5 * p_ratio, 300.0 * p_ratio / rho_ratio, mach * sound * (1.0 - 1.0 / rho_ratio)];
        }
        [f64::from((x - 0.07).hypot(y) > 0.025), 1e5, 300.0, 0.0]
    })
}

/// The largest relative difference of ρ, p and v_x from their mirror images in y.
pub fn asymmetry(solver: &Solver) -> f64 {
    largest(["rho", "p", "v_x"].map(|name| {
        let values = solver.field(name);
        relative_gap(&values.rchunks(solver.geometry().cells[0]).flatten().copied().collect::<Vec<_>>(), &values)
    }))
}
